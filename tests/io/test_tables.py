"""Bare tables, and the formats that solvers and scripts write."""

import csv
import re

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.linalg import block_diag

from blporder import FormatError, read_file, read_matrix, read_permutation
from tests.support import files
from tests.support.files import VALUES, dense, read, saved, table, triplets

WHOLE, WIDE = VALUES.tolist(), [[0, 2.5, 0], [0, 0, 0]]
PADDED = [*WIDE, [0, 0, 0]]
FULL = "# name: F\n# type: complex matrix\n# rows: 2\n# columns: 2\n"
INTEGERS = "# name: N\n# type: int32 matrix\n# ndims: 2\n 2 2\n  1\n  -2\n  3\n  0\n\n\n"
LABELLED = "".join(f"r{i},{line}" for i, line in enumerate(table(VALUES).splitlines(True)))
NUMBERED = "".join(f"{i},{line}" for i, line in enumerate(table(VALUES).splitlines(True)))


@pytest.mark.parametrize(
    ("text", "format", "expected"),
    [
        (triplets(VALUES), "triplets", WHOLE),
        (triplets(VALUES, 0, ","), "triplets", WHOLE),
        ("row,col,data\n" + triplets(VALUES, 0, ","), "triplets", WHOLE),
        ("# exported\nrow,col,data\n" + triplets(VALUES, 0, ","), "triplets", WHOLE),
        ("# exported\n" + triplets(VALUES), "triplets", WHOLE),
        ("# columns: j i x\n2 1 2.5\n3 1 0\n1 2 0\n", "triplets", PADDED),
        ("col,row,value\n2,1,2.5\n3,2,0\n", "triplets", WIDE),
        ("value,row,col\n2.5,1,2\n0,2,3\n", "triplets", WIDE),
        ("Value;Row index;Column index\n2,5;1;2\n0;2;3\n", "triplets", WIDE),
        ('note,row,col,k\n"one, two",1,2,2.5\n#3 of 4,2,3,0\n', "triplets", WIDE),
        (",row,col,value,error\n0,1,2,2.5,0.1\n1,2,3,0,0.1\n", "triplets", WIDE),
        ("imag,real,row,col\n3,2,1,1\n", "triplets", [[2 + 3j]]),
        ("# K\n" + table(VALUES, " "), "dense", WHOLE),
        (INTEGERS, "octave", [[1, 3], [-2, 0]]),
        ("V1,V2,V3\n" + triplets(VALUES, 1, ","), "triplets", WHOLE),
        (",i,j,x\n0,1,2,2.5\n1,2,3,0\n", "triplets", WIDE),
        ("4 4 6\n" + triplets(VALUES), "triplets", WHOLE),
        ("4 6\n" + triplets(VALUES), "triplets", WHOLE),
        ("% title\n4 4 4 -1\n" + triplets(np.tril(VALUES)), "triplets", WHOLE),
        (triplets(np.tril(VALUES)), "triplets", np.tril(VALUES).tolist()),
        ("1.0e+00 2.0e+00 2.5e+00\n2.0e+00 3.0e+00 0\n", "triplets", WIDE),
        ("1 1 1\n2 2 5\n", "triplets", [[1, 0], [0, 5]]),
        ("1 2 2.5\n1 3 0\n2 1 0\n", "triplets", PADDED),
        (table(VALUES), "dense", WHOLE),
        (table(VALUES, " "), "dense", WHOLE),
        ("4 4\n" + table(VALUES, " "), "dense", WHOLE),
        ("0,1,2,3\n" + table(VALUES), "dense", WHOLE),
        (",0,1,2,3\n" + NUMBERED, "dense", WHOLE),
        ('"",a,b,c,d\n' + LABELLED, "dense", WHOLE),
        ("1.5 2\n3 4\n", "dense", [[1.5, 2], [3, 4]]),
        ("2 -1 0\n-1 2 -1\n0 -1 2\n", "dense", [[2, -1, 0], [-1, 2, -1], [0, -1, 2]]),
        (files.octave(VALUES), "octave", WHOLE),
        (FULL + " (1,2) (0,0)\n (0,0) (3,0)\n", "octave", [[1 + 2j, 0], [0, 3]]),
        ("c x\np edge 3 1\nn 1 5\ne 1 2\n", "dimacs", [[0, 1, 0], [1, 0, 0], [0, 0, 0]]),
        ("p tw 2 1\n2 1\n", "dimacs", [[0, 1], [1, 0]]),
        ("p sp 2 1\na 1 2 7\n", "dimacs", [[0, 7], [0, 0]]),
    ],
)  # fmt: skip
@pytest.mark.parametrize("name", ["a.txt", "a.csv"])
def test_the_values_and_the_shape_are_kept(tmp_path, name, text, format, expected):
    file = read(tmp_path, text, name)
    assert (file.format, file.matrix.toarray().tolist()) == (format, expected)


def test_triplets_that_are_named_end_at_their_last_row_and_column(tmp_path):
    assert dense(tmp_path, "1 2 2.5\n", format="triplets") == [[0, 2.5]]
    assert dense(tmp_path, "1 1 2 3\n", format="triplets") == [[2 + 3j]]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("1 2 0.5\n2 5 0.5\n", "a.edges"),
        ("# from to weight\n1 2 0.5\n2 5 0.5\n", "a.txt"),
        ("# Nodes: 3 Edges: 2\n1 2 1\n2 5 -1\n", "a.txt"),
        ("# a graph\n1 2\n2 5\n", "a.txt"),
        ("weight,source,target\n0.5,1,2\n0.5,2,5\n", "a.csv"),
        ('source,target,note\n1,2,old friend\n2,5,"one, two"\n', "a.csv"),
        ("source,target,weight\n1,2,0.5\n2,5,0.5\n", "a.csv"),
        ('"","V1","V2"\n"1",1,2\n"2",2,5\n', "a.csv"),
        ("1 2 {}\n2 5 {'weight': 2.5, 'kind': 'a b'}\n", "a.txt"),
        ("1:2:{}\n2:5:{}\n", "a.txt"),
        ("1 2 friend\n2 5 foe\n", "a.txt"),
        ("1 2 1 1407470400\n2 5 -1 1407470401\n", "a.txt"),
    ],
)
def test_what_marks_an_edge_list(tmp_path, text, name):
    file = read(tmp_path, text, name)
    assert (file.format, file.ids.tolist(), file.matrix.nnz) == ("edges", [1, 2, 5], 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2 3 4\n" * 4, "'dense' and as 'edges'.*--format"),
        ("n/a,2.5,3,4\n" + "1,2,3,4\n" * 3, "'n/a' is not a number"),
        (",-1.5,0,0\n" + "1.5,2,3,4\n" * 3, "line [12]"),
        ("row,col,mass,stiffness\n1,1,2,3\n", "which column holds the values"),
        ("1,1,\n2,2,3.5\n3,3,1\n", "line 1: a value is missing"),
        ("row,col,value\n1,1,\n2,2,3.5\n", "line 2: a value is missing"),
        ("value,row,col\n,1,1\n3.5,2,2\n", "line 2: the column 'value' is empty"),
        ("value,row,col\n1,1,1\n3.5,2\n", "line 3: expected 3 columns"),
        ("1 1 1\n2 2 n/a\n3 3 1\n4 4 1\n", "line 2: 'n/a' is not a number"),
        ("9 9 5\n1 1 0.5\n2 2 0.5\n", "may promise 5"),
        ("1 1 1\n2 2 1\n3.5 3 1\n4 4 1\n", "line 3: '3.5' is not a whole"),
        ("0 2 0 2\n0 0 1.0\n1 1 1.0\n2 2 1.0\n", "hypre"),
        ("Mat Object: 1 MPI process\n  type: seqaij\nrow 0: (0, 5.)\n", "binary viewer"),
        ("0\n2 2\n0 000\n1 1\n1 0\n", "Scotch"),
        ("Source,Target,weight\nann,bob,3\n", "names as ids"),
        ("ann bob\nbob cy\n", "names as ids"),
        ("1\xa0000 2\xa0000\n2\xa0000 3\xa0000\n", "no-break space"),
        ("p edge 3 3\ne 1 2\n", "promises 3 edges"),
        ("p edge 3 1\ne 1 4\n", "line 2: vertex 4"),
        (files.octave(VALUES).replace("nnz: 6", "nnz: 7"), "promises 7"),
        (files.petsc(VALUES)[:-3], "cut short"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(tmp_path, text, message):
    with pytest.raises(FormatError, match=message):
        read(tmp_path, text, "a.txt")


def test_abaqus_rows_are_its_nodes_and_dofs(tmp_path):
    file = read(tmp_path, files.text_samples()["abaqus.mtx"], "k.mtx")
    assert file.dofs.tolist() == [[1, 1], [7, 2]]
    assert file.matrix.toarray().tolist() == [[2.5, -1.25], [-1.25, 4]]
    assert dense(tmp_path, triplets(VALUES), "k.mtx") == WHOLE


@pytest.mark.parametrize("index", [">i4", ">i8"])
@pytest.mark.parametrize("vectors", [0, 1, 3])
@pytest.mark.parametrize("A", [np.triu(VALUES)[:3], VALUES * (1 + 2j)])
def test_petsc(tmp_path, A, index, vectors):
    assert dense(tmp_path, files.petsc(A, index, vectors)) == A.tolist()


@pytest.mark.parametrize("kind", ["octave", "mat", "7.3"])
def test_one_of_several_matrices(tmp_path, kind):
    both = {"K": VALUES, "M": np.triu(VALUES)[:3]}
    content = {
        "octave": lambda: "".join(files.octave(A, name) for name, A in both.items()),
        "mat": lambda: files.mat({name: sp.csc_array(A) for name, A in both.items()}),
        "7.3": lambda: files.mat_7_3(both),
    }[kind]()
    for name, A in both.items():
        assert dense(tmp_path, content, variable=name) == A.tolist()
    for variable in None, "C":
        with pytest.raises(FormatError, match="'K', 'M'"):
            read(tmp_path, content, variable=variable)
    with pytest.raises(FormatError, match="only MATLAB and Octave"):
        read(tmp_path, triplets(VALUES), variable="K")


def test_a_fortran_card_may_have_old_text_and_a_blank_for_a_sign(tmp_path):
    body = " 1 2 3       9 9\n 1 2     junk\n 1.0D 00-2.5D 01"
    text = files.boeing("RUA", "2 2 2 0", "(8I2) (8I2) (4D8.1)", body)
    assert dense(tmp_path, text) == [[1, 0], [0, -25]]


@pytest.mark.parametrize(
    ("name", "text", "inverse"),
    [
        ("p.txt", "4\n1\n2\n", False),
        ("p.txt", "1 1\n2 2\n4 0\n", True),
        ("p.iperm", "1\n2\n0\n", False),
    ],
)
def test_a_permutation_without_the_empty_rows_of_triplets(tmp_path, name, text, inverse):
    ids = read(tmp_path, triplets(VALUES)).ids
    assert ids.tolist() == [1, 2, 3, 4]
    path = saved(tmp_path, text, name)
    assert read_permutation(path, ids=ids, inverse=inverse).tolist() == [3, 0, 1, 2]
    with pytest.raises(FormatError, match="3, which is not an id"):
        read_permutation(saved(tmp_path, "3\n1\n2\n", "cut.txt"), ids=ids)


def test_the_public_files(shared):
    with (shared / "files" / "expected.tsv").open() as lines:
        rows = [row for row in csv.DictReader(lines, delimiter="\t") if row["may_refuse"] == "no"]
    assert rows
    for row in rows:
        A = sp.csr_array(read_matrix(shared / "files" / row["file"]))
        assert A.shape == (int(row["rows"]), int(row["cols"])), row["file"]
        assert row["checksum"] == "graph" or A.count_nonzero() == int(row["entries"]), row["file"]
    assert read_file(shared / "files" / "west0067").ids[0] == 0


@pytest.mark.parametrize("header", ["row col value", "i, j, v", "my stiffness matrix"])
@pytest.mark.parametrize("options", [{}, {"fmt": "%d"}, {"delimiter": ","}, {"comments": "% "}])
def test_triplets_from_savetxt_keep_their_values_and_their_old_permutations(
    tmp_path, header, options
):
    entries = [(0, 0, 4), (0, 1, -1), (1, 0, -1), (1, 1, 4), (4, 4, 9)]
    np.savetxt(tmp_path / "a.txt", entries, header=header, **options)
    file = read_file(tmp_path / "a.txt")
    assert np.array_equal(file.matrix.toarray(), block_diag([[4, -1], [-1, 4]], 0, 0, 9))
    # Read as an edge list, it had the three ids 0, 1 and 4.
    for text, name in ("4\n0\n1\n", "p.txt"), ("1\n2\n0\n", "p.iperm"):
        perm = read_permutation(saved(tmp_path, text, name), ids=file.ids)
        assert perm.tolist() == [4, 0, 1, 2, 3]


@pytest.mark.parametrize("lost", ["n/a", "NA", "#N/A", "null", "None", "?"])
def test_a_lost_first_number_is_no_title(tmp_path, lost):
    with pytest.raises(FormatError, match=f"line 1: '{re.escape(lost)}' is not a number"):
        read_permutation(saved(tmp_path, f"{lost}\n0\n1\n", "p.txt"))
    assert read_permutation(saved(tmp_path, "name\n0\n1\n", "p.txt")).tolist() == [0, 1]


def test_an_hdf5_file_is_known_by_its_version_field(tmp_path):
    header = b"MATLAB 7.0 MAT-file".ljust(124) + b"\0\2IM"
    assert dense(tmp_path, header + files.mat_7_3({"A": VALUES})[128:]) == WHOLE


def test_the_fields_of_octaves_structs(tmp_path):
    def struct(name, *fields):
        head = f"# name: {name}\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: {len(fields)}\n"
        return head + "".join(fields)

    cell = "# name: c\n# type: cell\n# rows: 1\n# columns: 1\n" + files.octave(np.eye(2), "<cell>")
    zeros = files.octave(np.diag([0, 0, 1, 0]), "Zeros")
    inner = struct("aux", files.octave(np.eye(3), "A"))
    text = struct("Problem", inner, cell, files.octave(VALUES), zeros) + files.octave(
        np.eye(5), "B"
    )
    matrix = read(tmp_path, text).matrix
    assert (matrix.toarray().tolist(), matrix.nnz) == (WHOLE, 7)
    for variable, n in {"Problem.aux.A": 3, "B": 5, "Zeros": 4}.items():
        assert read(tmp_path, text, variable=variable).matrix.shape == (n, n)


def test_octaves_integers_give_way_to_another_matrix(tmp_path):
    text = INTEGERS + FULL + " (1,2) (0,0)\n (0,0) (3,0)\n"
    assert dense(tmp_path, text) == [[1 + 2j, 0], [0, 3]]
    assert dense(tmp_path, text, variable="N") == [[1, 3], [-2, 0]]


COO = "#  HashMatrix Matrix (COO) 0x55\n#    n       m        nnz     half     fortran   state  \n"
MORSE = "# Sparse Matrix (Morse)  0x55\n# first line: n m (is symmetic) nnz \n"


@pytest.mark.parametrize("name", ["a.txt", "a.matrix"])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (COO + "3 2 1 0 0 2 1 \n   1   1 2.5\n", [[0, 0], [0, 2.5], [0, 0]]),
        (COO + "2 2 1 0 1 2 1 \n   1   1 2.5\n", [[2.5, 0], [0, 0]]),
        (COO + "2 2 2 1 0 2 1 \n   0   0 4\n   1   0 -1\n", [[4, -1], [-1, 0]]),
        (COO + "1 2 0 0 0 0 1 \n", [[0, 0]]),
        (MORSE + "2 2 1  2\n   1   1 4\n   2   1 -1\n", [[4, -1], [-1, 0]]),
        (MORSE + "2 3 0  1\n   2   1 -1\n", [[0, 0, 0], [-1, 0, 0]]),
        ("(0,0) 4\n(0,1) -1.5\n", [[4, -1.5], [0, 0]]),
        ("  (1, 1)\t1\n  (0, 0)\t2\n", [[2, 0], [0, 1]]),  # The first line gives no sizes.
    ],
)
def test_triplets_of_freefem_and_deal_ii(tmp_path, name, text, expected):
    assert read_matrix(saved(tmp_path, text, name)).toarray().tolist() == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (COO + "2 2 2 0 0 2 1\n0 0 1\n", "promises 2 entries, but 1 follow"),
        (COO + "2 2 1 0 0 2 1\n0 2 1\n", "line 4: the entry lies outside"),
        (MORSE + "2 2 0 1\n0 1 1\n", "line 4: the entry lies outside"),
        (MORSE + "2 2 1\n1 1 1\n", "line of sizes"),
        (MORSE, "line of sizes"),
        (MORSE + "-2 2 0 0\n", "negative"),
        (MORSE + "2 2 0 1\n1 1 (1,2)\n", "line 4"),
        ("(0,0) 4\n(0,1)\n", "line 2"),
    ],
)
def test_damaged_triplets_of_freefem_and_deal_ii(tmp_path, text, cause):
    with pytest.raises(FormatError, match=cause):
        read_matrix(saved(tmp_path, text, "a.txt"))
