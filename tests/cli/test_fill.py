from dataclasses import asdict
from pathlib import Path

import pytest

from blporder import fill_stats, nested_dissection
from tests.support.cli import run


def test_the_table_of_an_arrow():
    Path("arrow.mtx").write_text(
        "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 3\n2 1\n3 1\n4 1\n"
    )
    assert run("fill arrow.mtx").out.splitlines() == [
        "n                    4",
        "nnz(L)              10",
        "flops               30",
        "fill ratio        1.43",
        "tree height          4",
        "largest column       4",
        "critical flops      30",
        "memory          0.2 kB",
    ]
    assert run("fill arrow.mtx - --json", stdin=b"1\n2\n3\n0\n").json["nnz"] == 7


@pytest.mark.parametrize("source", ["grid.mtx", "edges.txt"])
@pytest.mark.parametrize(
    "form",
    [
        "p.txt",
        "p.txt.gz --base 1",
        "p.txt --inverse",
        "p.txt --no-ids",
        "p.npy",
        "p.npy --inverse --base 1",
        "p.iperm",
    ],
)
def test_it_reads_back_each_form_that_order_writes(grid, ids, source, form):
    assert run(f"order {source} -o {form}").code == 0
    expected = {"matrix": source} | asdict(fill_stats(grid, nested_dissection(grid)))
    assert run(f"fill {source} {form} --json").json == expected


def test_modes_and_weights(grid, tall, weights):
    assert run("fill tall.mtx --mode ata --json").json["nnz"] == fill_stats(tall, mode="ata").nnz
    assert run("fill weighted.graph --json").json["nnz"] == fill_stats(grid, weights=weights).nnz
