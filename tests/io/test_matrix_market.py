import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from blporder import FormatError, read_matrix
from blporder.io.formats import matrix_market
from tests.support.files import dense, mtx, read
from tests.support.files import matrix_market as as_text

SYMMETRIC = "coordinate real symmetric"


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ("2 1 1.5D+02\n", 150),
        ("2 1 1.5d2\n", 150),
        ("2 1 .5Q-1\n", 0.05),
        ("2 1 1,5\n", 1.5),
        ("2 1 -0,125\n", -0.125),
        ("2 1 1,5E+02\n", 150),
        ("2 1 1.5-101\n", 1.5e-101),
        ("2 1 -.5+101\n", -0.5e101),
        ("2 1 1 ", 1),
        ("2 1 1\t", 1),
        ("2 1 1\r", 1),
        ("2.0 1e0 3\n", 3),
        ("+2 +1 +3.\n", 3),
        ("2,1,3.5\n", 3.5),
        ("2, 1, 3.5\n", 3.5),
        ("2;1;3,5\n", 3.5),
        ('2,1,"3,5"\n', 3.5),
        ("2 1 \N{MINUS SIGN}3\n", -3),
        ("2 1 3 % why\n", 3),
        ("\n% a\n  # b\n2 1 3\n\n% c", 3),
        ("2 1 1E310\n", np.inf),
        ("2 1 -Infinity\n", -np.inf),
        ("2 1 1e-400\n", 0),
        (f"2 1 0.{'3' * 200}\n", 1 / 3),
        ("1 2 3\n", 3),
    ],
)
def test_spellings_of_an_entry(tmp_path, line, value):
    assert dense(tmp_path, mtx(f"2 2 1\n{line}", SYMMETRIC)) == [[0, value], [value, 0]]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("9 9 90000000000\n2 1 1\n", "promises 90,000,000,000 entries"),
        ("2 2 2\n2 1 1\n", "promises 2 entries, but the file has 1"),
        ("2 2 1\n2 1 1\n\n2 2 1\n", "line 5: more entries than the 1"),
        ("2 2 0\n2 1 1\n", "line 3: more entries"),
        ("2 2 1\n0 0 1\n", "line 3: .* seem to start from 0"),
        ("2 2 1\n1 0 1\n", "line 3: column 0 .* start from 0"),
        ("2 2 1\n3 1 1\n", "line 3: row 3 is not between 1 and 2"),
        ("2 2 1\n4294967297 1 1\n", "line 3: row 4294967297"),
        ("2 2 1\n2 1.5 1\n", "line 3: '1.5' is not a whole number"),
        ("2 2 1\n2 1.5\n", "line 3: expected 'row, column, value'"),
        ("2 2 1\n2 1-5\n", "line 3: expected"),
        ("2 2 1\n2 1 1 2\n", "line 3: expected"),
        ("2 2 1\n2 1 1,234\n", "line 3: '1,234' is ambiguous"),
        ("2 2 2\n2 1 1.5\n2 2 1,234\n", "line 4: '1,234' is ambiguous"),
        ("3000 3000 2\n2.000 1 1\n7 1 1\n", "line 3: '2.000' is ambiguous"),
        ("2 2 2\n1 2 1\n2 1 2\n", r"line 4: entries \(2, 1\) and \(1, 2\) disagree"),
        ("2 3 0\n", "not square"),
        ("2 2\n", "line 2: expected rows, columns and entries"),
        ("2 -2 0\n", "line 2: '-2' cannot be a size"),
        ("3000000000 3000000000 0\n", "the limit is 2,147,483,646"),
        ("% nothing\n", "ends before"),
    ],
)
def test_refusals_name_the_cause(tmp_path, body, message):
    with pytest.raises(FormatError, match=message):
        read(tmp_path, mtx(body, SYMMETRIC))


@pytest.mark.parametrize(
    "word",
    [
        "1x",
        "1e",
        "1e+",
        "1.2.3",
        "1-2",
        "1_0",
        "0x1p3",
        "1/2",
        "50%",
        "1.#INF",
        "1,234.5",
        "-",
        ".",
    ],
)
def test_no_part_of_a_word_is_taken_for_a_number(tmp_path, word):
    with pytest.raises(FormatError, match=r"line 3: .* is not a number"):
        read(tmp_path, mtx(f"2 2 1\n2 1 {word}\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 2 1\n1 1 1\n", "banner is missing"),
        ("%%MatrixMarket vector coordinate real general\n2 1\n1 1\n", "a vector"),
        (mtx("1 1 0\n", "coordinate real"), "nothing in place of general or"),
        (mtx("1 1 0\n", "coordinate octal general"), "'octal' in place of"),
        (mtx("1 1\n", "array pattern general"), "cannot be a pattern"),
        (mtx("2 2\n1.0\n2.0\n3.0\n", "array real general"), "promises 4 entries"),
        (mtx("1 1\n1\n2\n", "array real general"), "line 4: more entries"),
        (mtx("2 2 1\n1 1 5\n", "coordinate pattern general"), "the banner says pattern"),
        (mtx("2 2 1\n1 1 5\n", "coordinate complex general"), "imaginary part"),
    ],
)
def test_banner_and_body_must_agree(tmp_path, text, message):
    with pytest.raises(FormatError, match=message):
        read(tmp_path, text, "a.mtx")


@pytest.mark.parametrize(
    ("kind", "body", "expected"),
    [
        ("array real general", "2 3\n1\n2\n3\n0\n5\n6\n", [[1, 3, 5], [2, 0, 6]]),
        ("array integer symmetric", "2 2\n1\n2\n3\n", [[1, 2], [2, 3]]),
        ("array real skew-symmetric", "3 3\n1\n2\n3\n", [[0, -1, -2], [1, 0, -3], [2, 3, 0]]),
        ("array complex hermitian", "2 2\n1 0\n2 3\n4 0\n", [[1, 2 - 3j], [2 + 3j, 4]]),
        ("array real general", "0 0\n", []),
        ("coordinate complex symmetric", "2 2 1\n2 1 2 3\n", [[0, 2 + 3j], [2 + 3j, 0]]),
        ("coordinate pattern symmetric", "2 2 2\n1 1\n2 1\n", [[1, 1], [1, 0]]),
        ("coordinate integer general", f"1 1 1\n1 1 {2**63 - 1}\n", [[2**63 - 1]]),
        ("coordinate integer general", f"1 1 1\n1 1 {2**70}\n", [[2.0**70]]),
        ("coordinate integer general", "1 2 2\n1 1 1.5\n1 2 1e3\n", [[1.5, 1000]]),
        ("coordinate double general", "1 1 2\n1 1 1\n1 1 2\n", [[3]]),
        ("coordinate real general", "1 2 2\n1 1 1,234\n1 2 0,5\n", [[1.234, 0.5]]),
        (SYMMETRIC, "3 3 2\n2 1 1\n2 3 2\n", [[0, 1, 0], [1, 0, 2], [0, 2, 0]]),
    ],
)
@pytest.mark.parametrize("ending", ["", "% this sends it down the careful path\n"])
@pytest.mark.filterwarnings("error")
def test_fields_and_symmetries(tmp_path, kind, body, expected, ending):
    assert dense(tmp_path, mtx(body + ending, kind)) == expected


@pytest.mark.parametrize(
    ("kind", "entries", "expected"),
    [
        ("real symmetric", ["1 2 1", "2 1 1"], [[0, 1], [1, 0]]),
        ("real symmetric", ["1 2 3", "2 1 1", "2 1 2"], [[0, 3], [3, 0]]),
        ("integer skew-symmetric", ["1 2 -1", "2 1 1"], [[0, -1], [1, 0]]),
        ("complex hermitian", ["1 2 1 -2", "2 1 1 2"], [[0, 1 - 2j], [1 + 2j, 0]]),
        ("pattern symmetric", ["1 2", "1 2", "2 1"], [[0, 1], [1, 0]]),
    ],
)
def test_both_triangles_count_once(tmp_path, kind, entries, expected):
    text = mtx("\n".join([f"2 2 {len(entries)}", *entries]), f"coordinate {kind}")
    with pytest.warns(UserWarning, match="line 3: .* both triangles") as caught:
        assert dense(tmp_path, text) == expected
    assert "blporder/io" not in caught[0].filename


def test_stored_zeros_stay(tmp_path):
    assert read(tmp_path, mtx("2 2 1\n2 1 0\n", SYMMETRIC)).matrix.nnz == 2


@pytest.fixture(scope="module")
def large():
    """A matrix whose text spans several blocks."""
    rng = np.random.default_rng(0)
    rows, columns = rng.integers(10**5, size=(2, 70_000))
    A = sp.coo_array((rng.normal(size=len(rows)), (rows, columns)), shape=(10**5, 10**5))
    return A, as_text(A)


def test_a_clean_file_is_read_once_and_can_be_indexed(tmp_path, monkeypatch, large):
    monkeypatch.delattr(matrix_market, "_read_closely")
    A, text = large
    p = np.arange(A.shape[0])[::-1]
    B = read(tmp_path, text.replace(" ", "  \t").replace("\n", " \r\n") + "\r\n").matrix
    assert (B[p][:, p] != A.tocsr()[p][:, p]).nnz == 0


def test_a_flaw_in_the_last_block_is_seen(tmp_path, large):
    A, text = large
    start = text.rsplit(" ", 1)[0]
    assert read(tmp_path, f"{start} 1.5D+02").matrix.data.tolist() == [*A.data[:-1], 150]
    with pytest.raises(FormatError, match="line 70003: '1x'"):
        read(tmp_path, f"{start} 1x")


def test_ctrl_c_passes_through_scipy(tmp_path, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr("blporder.io.formats.matrix_market.are_clean", interrupt)
    with pytest.raises(KeyboardInterrupt):
        read(tmp_path, mtx("1 1 1\n1 1 1\n"))


@settings(max_examples=300)
@given(word=st.text("0159.eE+-", min_size=1, max_size=7))
def test_a_value_is_what_python_reads(tmp_path_factory, word):
    folder, text = tmp_path_factory.getbasetemp(), mtx(f"1 1 1\n1 1 {word}\n")
    try:
        value = float(word)
    except ValueError:
        mantissa, sign, exponent = word.rpartition("-" if "-" in word[1:] else "+")
        try:
            value = float(f"{mantissa}e{sign}{exponent}") if "." in mantissa else None
        except ValueError:
            value = None
        if value is None or len(exponent) > 3:
            with pytest.raises(FormatError, match="is not a number"):
                read(folder, text)
            return
    assert dense(folder, text) == [[value]]


EJML = "% Matrix Market Coordinate file written by EJML 0.41\n% printf format used '%.1e'\n"


@pytest.mark.parametrize("name", ["a.mtx", "a.txt"])
def test_a_body_under_comments_with_no_banner_is_triplets(tmp_path, name):
    (path := tmp_path / name).write_text(
        f"{EJML}   3   4   2\n   1   2 1.5e+00\n   2   1 2.0e+00\n"
    )
    assert read_matrix(path).toarray().tolist() == [[0, 1.5, 0, 0], [2, 0, 0, 0], [0, 0, 0, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{EJML}3 3 3\n1 1 1\n2 2 1\n", "does not fit the 2 entries"),
        ("% real symmetric\n2 2 1\n2 1 1.5\n", "banner is missing"),
    ],
)
def test_a_body_with_no_banner_must_be_whole(tmp_path, text, message):
    (path := tmp_path / "a.mtx").write_text(text)
    with pytest.raises(FormatError, match=message):
        read_matrix(path)
