"""METIS graphs and edge lists, and telling the two apart."""

import pytest

from blporder import FormatError
from tests.support.files import dense, read

PATH = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
WEIGHTED_PATH = [[0, 5, 0], [5, 0, 7], [0, 7, 0]]
TRIANGLE = "3 3\n2 3\n1 3\n1 2\n"


@pytest.mark.parametrize(
    ("text", "matrix", "weights"),
    [
        ("3 2\n2\n% a comment\n1 3\n2\n", PATH, None),
        ("3 2 0\n2.0\n1.0 3.0\n2.0\n\n\n", PATH, None),
        ("3 2 001\n2 5\n1 5 3 7\n2 7\n", WEIGHTED_PATH, None),
        ("3 2 10\n4 2\n0 1 3\n6 2\n", PATH, [4, 0, 6]),
        ("3 2 100\n9 2\n9 1 3\n9 2\n", PATH, None),
        ("3 2 111 1\n9 4 2 5\n9 1 1 5 3 7\n9 6 2 7\n", WEIGHTED_PATH, [4, 1, 6]),
        ("3 1\n\n3\n2\n", [[0, 0, 0], [0, 0, 1], [0, 1, 0]], None),
        ("3 1\n2\n1", [[0, 1, 0], [1, 0, 0], [0, 0, 0]], None),
        ("2 2\n1 2\n1\n", [[1, 1], [1, 0]], None),
        ("0 0\n", [], None),
    ],
)
def test_metis(tmp_path, text, matrix, weights):
    file = read(tmp_path, text, "a.graph")
    assert file.matrix.toarray().tolist() == matrix
    assert (None if file.weights is None else file.weights.tolist()) == weights


def test_metis_with_several_weights_gives_the_first(tmp_path):
    with pytest.warns(UserWarning, match="2 weights"):
        assert read(tmp_path, "2 1 10 2\n3 4 2\n5 6 1\n", "a.graph").weights.tolist() == [3, 5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 2\n2\n\n1 3\n2\n", "line 5: more vertices .*a blank line is a vertex"),
        ("3 2\n1\n0 2\n1\n", "line 3: .* start from 0"),
        ("3 2\n2\n1 3\n1\n", "line 4: vertex 3 lists 1 more often"),
        ("3 2\n2\n1 3\n", "promises 3 vertices, but the file has 2"),
        ("3 4\n2\n1 3\n2\n", "promises 4 edges, but the lines list 2"),
        ("3 1\n2\n1 3\n2\n", "more edges than the 1"),
        ("2 1 1\n2\n1 5\n", "line 2: a weight"),
        ("2 1 1\n2 4\n1 5\n", "line 2: .* another weight"),
        ("2 1 2\n2\n1\n", "line 1: expected a METIS header"),
        ("2 1 0 2\n2\n1\n", "ncon is 2"),
        ("9 90000000000\n2\n", "promises 9 vertices and 90,000,000,000 edges"),
    ],
)
def test_metis_refusals(tmp_path, text, message):
    with pytest.raises(FormatError, match=message):
        read(tmp_path, text, "a.graph")


@pytest.mark.parametrize(
    "text",
    [
        "# Nodes: 3\n70\t0\n0\t9007199254740993\n70\t0\n",
        "70 0 -1 1407470400\n0 9007199254740993 1 1407470401\n",
        "id_1,id_2\n70,0\n0,9007199254740993\n",
        'sep=;\nA report\n"from";"to"\n"70";"0"\n0;9007199254740993.0\n',
        "% sym\n70 0 0,5\n\n0 9007199254740993 friend_of\n",
    ],
)
def test_edge_lists_keep_their_ids(tmp_path, text):
    file = read(tmp_path, text, "a.txt")
    assert file.ids.tolist() == [0, 70, 2**53 + 1]
    assert file.matrix.toarray().tolist() == [[0, 0, 1], [1, 0, 0], [0, 0, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2\n3\n", "line 2: expected two ids"),
        ("1,2\nabout 3,4\n", "line 2: expected two ids"),
        ("1,2\n#DIV/0!,4\n", "line 2: '#DIV/0!' is not a number"),
        ('1,"2,000"\n3,"4,000"\n', "line 1: '2,000' is ambiguous"),
        ("1;2.000\n2.000;7\n", "line 1: '2.000' is ambiguous"),
        (f"1,{10**20}\n", "line 1: .* is too large"),
        ("# nothing\n", "no edges"),
    ],
)
def test_edge_list_refusals(tmp_path, text, message):
    with pytest.raises(FormatError, match=message):
        read(tmp_path, text, "a.csv")


@pytest.mark.parametrize(
    ("text", "name", "format"),
    [
        ("3 2\n2\n1 3\n2\n", "a.txt", "metis"),
        ("1 2\n2 3\n3 4\n4 5\n", "a.txt", "edges"),
        (TRIANGLE, "a.GRAPH", "metis"),
        (TRIANGLE, "a.edges", "edges"),
        (f"# SNAP\n{TRIANGLE}", "a.txt", "edges"),
        ("# SNAP\n10 20\n20 30\n", "a.graph", "edges"),
    ],
)
def test_one_reading(tmp_path, text, name, format):
    assert read(tmp_path, text, name).format == format


@pytest.mark.parametrize("text", [TRIANGLE, "4 2\n0 1\n2 3\n"])
def test_two_readings_need_a_format(tmp_path, text):
    with pytest.raises(FormatError, match="--format"):
        read(tmp_path, text, "a.txt")
    assert read(tmp_path, text, "a.txt", format="edges").format == "edges"


def test_the_format_overrules_the_name(tmp_path):
    assert dense(tmp_path, TRIANGLE, "a.edges", format="metis") == [[0, 1, 1], [1, 0, 1], [1, 1, 0]]


def test_no_reading_gives_the_reason_of_the_reader_that_got_farthest(tmp_path):
    with pytest.raises(FormatError, match="'metis', the likeliest, the header promises 3"):
        read(tmp_path, "3 2\n2\n1 3\n")
