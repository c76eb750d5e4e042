"""Write, then read: permutations, lists of numbers and reordered matrices."""

import gzip

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from blporder import FormatError, MatrixFile, read_file, read_permutation, write_permutation
from blporder.io import read_numbers, write_matrix, write_numbers
from tests.support import files
from tests.support.files import read, saved

permutations = st.integers(0, 9).flatmap(lambda n: st.permutations(range(n)))


@pytest.mark.parametrize("suffix", [".txt", ".npy", ".txt.gz", ".npy.xz", ".bz2"])
@given(p=permutations, inverse=st.booleans(), base=st.integers(0, 1), has_ids=st.booleans())
def test_permutation_round_trip(tmp_path_factory, suffix, p, inverse, base, has_ids):
    path = tmp_path_factory.getbasetemp() / f"p{suffix}"
    ids = 2**60 - 7 * np.arange(len(p)) if has_ids else None
    write_permutation(path, p, inverse=inverse, base=base, ids=ids)
    result = read_permutation(path, inverse=inverse, base=base, ids=ids)
    assert (result.dtype, result.tolist()) == (np.intp, p)


@pytest.mark.parametrize(
    ("name", "options", "text"),
    [
        ("p.txt", {}, b"2\n0\n1\n"),
        ("p.txt", {"base": 1}, b"3\n1\n2\n"),
        ("p.txt", {"inverse": True}, b"1\n2\n0\n"),
        ("p.txt", {"ids": [10, 20, 30], "base": 1}, b"30\n10\n20\n"),
        ("p.txt", {"ids": [10, 20, 30], "inverse": True}, b"10 1\n20 2\n30 0\n"),
        ("a.graph.iperm", {}, b"1\n2\n0\n"),
        ("a.iperm", {"inverse": True, "ids": [10, 20, 30]}, b"1\n2\n0\n"),
    ],
)
def test_permutation_forms(tmp_path, name, options, text):
    write_permutation(tmp_path / name, [2, 0, 1], **options)
    assert (tmp_path / name).read_bytes() == text
    assert read_permutation(tmp_path / name, **options).tolist() == [2, 0, 1]


def test_others_can_read_our_files(tmp_path):
    write_permutation(tmp_path / "p.npy", [2, 0, 1])
    write_permutation(tmp_path / "p.gz", [2, 0, 1])
    assert np.load(tmp_path / "p.npy").tolist() == [2, 0, 1]
    assert gzip.decompress((tmp_path / "p.gz").read_bytes()) == b"2\n0\n1\n"


@pytest.mark.parametrize(
    "content",
    [
        "2 0 1",
        "2,0,1\n",
        "# made by hand\nperm\n2\n\n0\n1",
        "2.000000000000000000e+00\n0.000000000000000000e+00\n1.000000000000000000e+00\n",
        "2\r\n0\r\n1\r\n".encode("utf-16"),
    ],
)
def test_permutations_as_others_save_them(tmp_path, content):
    assert read_permutation(saved(tmp_path, content)).tolist() == [2, 0, 1]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("3\n1\n2\n", {}, "seems to start from 1"),
        ("2\n0\n1\n", {"base": 1}, "seems to start from 0"),
        ("0\n1\n7\n", {}, "runs from 0 to 7"),
        ("1\n3\n3\n", {"base": 1}, "lists 3 more than once"),
        ("0\n1.5\n", {}, "line 2: '1.5' is not a whole number"),
        ("0 1\n1 0\n", {}, "line 1: expected one number"),
        ("5\n7\n", {"ids": [5, 6]}, "7, which is not an id"),
        ("5\n", {"ids": [5, 6]}, "lists 1 ids"),
        ("words\n", {}, "no numbers"),
    ],
)
def test_bad_permutation_files(tmp_path, text, options, message):
    with pytest.raises(FormatError, match=message):
        read_permutation(saved(tmp_path, text), **options)


@pytest.mark.parametrize(
    ("name", "p", "options", "message"),
    [
        ("p", [1, 2], {}, "start from 1"),
        ("p", [0, 1], {"base": 2}, "base must be"),
        ("p", [0, 1], {"ids": [4, 4]}, "distinct"),
        ("p", [0, 1], {"ids": [4, 5, 6]}, "2 entries"),
        ("p.iperm", [0, 1], {"base": 1}, "counts from 0"),
    ],
)
def test_bad_arguments_write_nothing(tmp_path, name, p, options, message):
    with pytest.raises(ValueError, match=message):
        write_permutation(tmp_path / name, p, **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["x.txt", "x.npy"])
@given(numbers=st.lists(st.floats()) | st.lists(st.integers(-(2**63), 2**63 - 1)))
def test_number_round_trip(tmp_path_factory, name, numbers):
    path = tmp_path_factory.getbasetemp() / name
    write_numbers(path, numbers)
    np.testing.assert_array_equal(read_numbers(path), numbers)


def test_number_lists(tmp_path):
    assert read_numbers(saved(tmp_path, "cost\n1,5\n2\n")).tolist() == [1.5, 2]
    assert read_numbers(saved(tmp_path, "1.0\n2.0\n")).dtype == np.int64
    with pytest.raises(FormatError, match="line 2: '1,500' is ambiguous"):
        read_numbers(saved(tmp_path, "2\n1,500\n"))
    np.save(tmp_path / "table.npy", np.eye(2))
    with pytest.raises(FormatError, match=r"shape \(2, 2\)"):
        read_numbers(tmp_path / "table.npy")


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric", "hermitian"])
@pytest.mark.parametrize(
    "value",
    [
        st.floats(),
        st.integers(-(2**62), 2**62),
        st.complex_numbers(allow_nan=False, allow_infinity=False),
    ],
    ids=["real", "integer", "complex"],
)
@given(p=permutations, data=st.data())
def test_matrix_round_trip(tmp_path_factory, symmetry, value, p, data):
    n, path = len(p), tmp_path_factory.getbasetemp() / "reordered.mtx"
    places = [(i, j) for i in range(n) for j in range(n) if i > j or symmetry == "general"]
    entries = data.draw(st.dictionaries(st.sampled_from(places), value)) if places else {}
    mirror = {"symmetric": lambda x: x, "skew-symmetric": np.negative, "hermitian": np.conj}
    if symmetry != "general":
        entries |= {(j, i): mirror[symmetry](x) for (i, j), x in entries.items()}
    rows, columns = np.array(list(entries), int).reshape(-1, 2).T
    A = sp.coo_array((list(entries.values()), (rows, columns)), shape=(n, n))

    write_matrix(path, MatrixFile(A, "mtx", symmetry), p)
    file = read_file(path)
    assert (file.symmetry, file.matrix.nnz, file.matrix.dtype) == (symmetry, A.nnz, A.dtype)
    np.testing.assert_array_equal(file.matrix.toarray(), A.toarray()[p][:, p])


@given(p=permutations.filter(len), seed=st.integers(0, 2**32))
def test_every_format_reads_back(tmp_path_factory, p, seed):
    rng, n, folder = np.random.default_rng(seed), len(p), tmp_path_factory.getbasetemp()
    half = np.tril(rng.normal(size=(n, n)) * (rng.random((n, n)) < 0.4), -1)
    A = half + half.T
    for content in (
        files.matrix_market(A),
        files.harwell_boeing(half, "RSA"),
        files.npz(A),
        files.mat({"A": sp.csc_array(A)}),
    ):
        assert files.dense(folder, content) == A.tolist()
    assert files.dense(folder, files.metis(A), "a.graph") == (A != 0).tolist()


@pytest.mark.filterwarnings("ignore:The default value for `spmatrix`")
def test_scipy_reads_a_reordered_rectangle(tmp_path):
    A = files.VALUES[:, :2]
    file = read(tmp_path, files.matrix_market(A))
    write_matrix(tmp_path / "out.mtx.gz", file, [1, 0], mode="ata")
    assert np.array_equal(scipy.io.mmread(tmp_path / "out.mtx.gz").toarray(), A[:, [1, 0]])


def test_a_reordered_edge_list_keeps_its_ids(tmp_path):
    write_matrix(tmp_path / "out.mtx", read(tmp_path, "# SNAP\n10 30\n30 20\n"), [2, 0, 1])
    lines = (tmp_path / "out.mtx").read_text().splitlines()
    assert lines[0].endswith("pattern general")
    assert lines[2:] == ["% 30", "% 10", "% 20", "3 3 2", "2 1", "1 3"]
