"""Each rule by which a table with no banner is told, as docs/formats.md gives them."""

import numpy as np
import pytest

from blporder import FormatError, read_file


def lines(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def counting(rows, columns):
    return 1 + np.arange(rows * columns).reshape(rows, columns)


def labelled(table):
    """As pandas writes it, with a label for each row and each column."""
    titled = [["", *range(table.shape[1])], *([k, *row] for k, row in enumerate(table))]
    return "".join(",".join(map(str, row)) + "\n" for row in titled)


@pytest.fixture
def read(tmp_path):
    def read(text, name="table.txt", **options):
        (tmp_path / name).write_text(text, "utf-8")
        return read_file(tmp_path / name, **options)

    return read


@pytest.mark.parametrize(
    ("write", "table"),
    [
        (lines, counting(7, 7)),
        (lines, counting(3, 17)),
        (lines, -counting(4, 4)),
        (lines, counting(4, 4).astype(float)),
        (lines, counting(3, 5) + 0.5),
        (lines, counting(3, 8) + 0.5),
        (labelled, counting(3, 3)),
        (labelled, counting(4, 4)),
        (labelled, counting(6, 5)),
        (lambda table: lines([f"node{k}", *row] for k, row in enumerate(table)), counting(3, 3)),
        (lambda table: lines([range(17), *table]), counting(17, 17)),
        (lines, np.arange(2 * 17).reshape(2, 17)),
    ],
)
def test_a_table_that_cannot_be_an_edge_list_is_dense(read, write, table):
    file = read(write(table))
    assert file.format == "dense"
    assert np.array_equal(file.matrix.toarray(), table)


@pytest.mark.parametrize(
    "table",
    [
        counting(4, 4),
        counting(3, 7),
        -counting(3, 4),
        [[0, 0, 1, 2], [0, 0, 3, 4], [0, 1, 5, 6]],
        [[1, 2, 3, 4], [-1, 2, 3, 4], [5, 6, 7, 8]],
    ],
)
def test_a_table_that_may_be_either_is_refused(read, table):
    with pytest.raises(FormatError, match="both as 'dense' and as 'edges'"):
        read(lines(table))


@pytest.mark.parametrize(
    "text",
    [
        "row col\n10 20\n20 30\n",
        "10:20\n20:30\n",
        "10 20 2024-01-05\n20 30 2024-01-06\n",
        "# source target weight\n10 20 1.5\n20 30 2.5\n",
        "source,target,note\n10,20,two words\n20,30,\n",
        "10 20 1 1999\n20 30 1 2001\n",
    ],
)
def test_edge_lists(read, text):
    file = read(text)
    assert (file.format, file.ids.tolist()) == ("edges", [10, 20, 30])
    assert file.matrix.toarray().tolist() == [[0, 1, 0], [0, 0, 1], [0, 0, 0]]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("1 2 1 7\n2 3.5 1 8\n3 4 1 9\n", {}, "line 2: '3.5' is not a whole number"),
        ("one 1.5 2\n3 4 5\n6 7 8\n", {}, "line 1: 'one' is not a number"),
        ("% only a comment\n", {"format": "dense"}, "holds no numbers"),
        ("1 1 1,234\n2 2 5\n", {"format": "triplets"}, "line 1: '1,234' is ambiguous"),
        ("3,3,\n1,1,1\n2,2,2\n3,3,3\n", {}, "both as 'triplets' and as 'dense'"),
        ("\0\1\2\3\4", {"name": "table.npz"}, "not a zip archive"),
    ],
)
def test_a_damaged_table_is_not_read_as_something_else(read, text, options, cause):
    with pytest.raises(FormatError, match=cause):
        read(text, **options)


def test_named_triplets_may_have_indices_far_apart(read):
    assert read("1 1 2.5\n5000 5000 1.5\n", format="triplets").matrix.shape == (5000, 5000)


def test_complex_triplets_are_mirrored_as_hermitian(read):
    file = read("2 2 3 1\n1 1 4 0\n2 1 1.5 2\n2 2 5 0\n", format="triplets")
    assert file.matrix.toarray().tolist() == [[4, 1.5 - 2j], [1.5 + 2j, 5]]


def test_a_metis_graph_may_start_with_two_lines_of_two_numbers(read):
    file = read("4 4\n2 3\n1 3 4\n1 2\n2\n")
    assert (file.format, file.matrix.nnz) == ("metis", 8)


def test_a_line_of_sizes_keeps_a_first_row_that_looks_like_titles(read):
    table = np.arange(4 * 3).reshape(4, 3)
    assert np.array_equal(read(lines([(4, 3), *table]), format="dense").matrix.toarray(), table)


def test_the_suffix_of_an_edge_list_outweighs_the_look_of_abaqus(read):
    text = "10,1,20,1,1.5e+00\n20,1,30,1,2.5e+00\n"
    assert read(text).format == "abaqus"
    assert read(text, name="table.edges").format == "edges"


@pytest.mark.parametrize("form", ["[{0},{0}] 4", "（{0},{0}） 4", "a({0},{0}) 4"])
def test_entries_in_unknown_brackets_are_no_dense_column(read, form):
    with pytest.raises(FormatError, match="line 1"):
        read("\n".join(map(form.format, range(5))))


def test_a_file_that_fits_no_format_gets_one_guess(read):
    with pytest.raises(FormatError, match="fits no known format") as error:
        read("3 3 3 0\n1 1 1.5\n2 2 2.5\n3 3 1.5 7 7\n")
    assert [name in str(error.value) for name in ("'metis'", "'triplets'", "'dense'")].count(
        True
    ) == 1
    assert "line 4" in str(error.value)
