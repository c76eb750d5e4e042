import csv
import io
import json

import numpy as np
import pytest

from blporder import Row
from blporder._text import show_seconds
from blporder.comparison.table import Comparison, csv_text

PERM = np.arange(3)


def table(method="amd", name="grid"):
    rows = [Row("natural", PERM, 12_345, 10**20), Row(method, PERM, 6, 14, order_seconds=0.0123)]
    return Comparison(rows, n=3, name=name, notes=["A <note>."])


def test_text_is_aligned_and_leaves_out_empty_columns():
    assert repr(table()).splitlines()[:5] == [
        "grid, n = 3",
        "method   nnz(L)     flops  ordering",
        "natural  12,345  1.00e+20         -",
        "amd           6  1.40e+01   12.3 ms",
        "A <note>.",
    ]


def test_records_are_json_with_exact_counts():
    first, second = json.loads(json.dumps(table().to_records()))
    assert (first["matrix"], first["n"], first["flops"]) == ("grid", 3, 10**20)
    assert (second["method"], second["order_seconds"], second["skipped"]) == ("amd", 0.0123, None)


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("=1+1", "'=1+1"),
        (" @x", "' @x"),
        ("-2", "'-2"),
        ('a,"b" [red] $é', 'a,"b" [red] $é'),
        ("a\r\nb", "a\\r\\nb"),
        ("\udce9.mtx", "\\udce9.mtx"),
    ],
)
def test_names_stay_text_in_csv(name, cell):
    records = list(csv.DictReader(io.StringIO(table(name, name).to_csv())))
    assert (records[1]["matrix"], records[1]["method"], records[1]["nnz"]) == (cell, cell, "6")


def test_many_tables_share_one_heading():
    records = csv.DictReader(io.StringIO(csv_text([table(name="a"), table(name="b")])))
    assert [record["matrix"] for record in records] == ["a", "a", "b", "b"]


def test_names_stay_text_in_html_and_on_a_terminal():
    marked = table("<b>$x$", "\x1b[31m")
    page = marked._repr_html_()
    assert "<td>&lt;b&gt;<span>$</span>x<span>$</span></td>" in page
    assert "A &lt;note&gt;." in page
    assert repr(marked).startswith("\\x1b[31m, n = 3")


@pytest.mark.parametrize(
    ("seconds", "text"), [(0.00012, "0.12 ms"), (0.9994, "999 ms"), (0.99996, "1.00 s")]
)
def test_times_take_a_fitting_unit(seconds, text):
    assert show_seconds(seconds) == text
