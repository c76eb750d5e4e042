"""What the benchmarks share: a folder of matrices, time, memory and Markdown tables.

The folder holds Matrix Market files. It may have an ``index.tsv`` with the columns ``name``,
``class`` and ``suites``, the last a list with commas. Without one, the classes are those of
``matrices.md``.
"""

import argparse
import csv
import ctypes
import re
import time
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp

import blporder


def script_parser(description):
    return argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )


def folder_parser(description, suite=None):
    parser = script_parser(description)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help="default: all of the suite")
    parser.add_argument("--suite", default=suite, help="a suite in index.tsv (%(default)s)")
    return parser


def read_table(path):
    """The rows of a tab-separated file by their name, or none if there is no such file."""
    if not path.exists():
        return {}
    with path.open(encoding="utf-8") as lines:
        return {row.pop("name"): row for row in csv.DictReader(lines, delimiter="\t")}


def matrices(args):
    """The name, class and matrix of each file that the arguments choose."""
    files = {path.name.partition(".mtx")[0]: path for path in sorted(args.folder.glob("*.mtx*"))}
    index, names = read_table(args.folder / "index.tsv"), args.names
    if not names and index and args.suite:
        names = [name for name, row in index.items() if args.suite in row["suites"].split(",")]
    elif not names:
        names = list(files)
    if unknown := [name for name in names if name not in files]:
        raise SystemExit(f"{args.folder} has no Matrix Market file for {', '.join(unknown)}")
    if not names:
        raise SystemExit(f"{args.folder} has no such matrices")
    listing = Path(__file__).with_name("matrices.md").read_text(encoding="utf-8")
    listed = dict(re.findall(r"(?m)^\| (\S+) \| (\w+) \| \d", listing))
    for name in names:
        kind = index.get(name, {}).get("class") or listed.get(name, "other")
        yield name, kind, blporder.read_matrix(files[name]).tocsr()


def write_folder(folder, named):
    """Write each name, class and matrix as a pattern, with an index."""
    folder.mkdir(parents=True, exist_ok=True)
    index = ["name\tclass\tsuites"]
    for name, kind, A in named:
        lower = sp.tril(abs(A) + abs(A.T)).astype(bool).astype(np.int8)
        scipy.io.mmwrite(folder / f"{name}.mtx", lower, field="pattern", symmetry="symmetric")
        index.append(f"{name}\t{kind}\tfill")
        print(f"{name}: {lower.shape[0]:,} rows", flush=True)
    (folder / "index.tsv").write_text("\n".join(index) + "\n", encoding="utf-8")


def graph_of(cells, n):
    """Two of the n nodes are neighbours if they share a cell. Each row of `cells` lists one."""
    owners = np.repeat(np.arange(len(cells)), cells.shape[1])
    incidence = sp.csr_array((np.ones(cells.size, bool), (owners, cells.ravel())), (len(cells), n))
    return (incidence.T @ incidence).sorted_indices()


def clocked(function, *arguments, **options):
    start = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - start


def resident_megabytes(key):
    return int(re.search(rf"{key}:\s+(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def with_peak(function, *arguments, **options):
    """The result, and by how many megabytes the resident memory rose at most. It needs Linux."""
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before = resident_megabytes("VmRSS")
    return function(*arguments, **options), round(resident_megabytes("VmHWM") - before)


def print_table(heading, rows, digits=2):
    print()
    for row in [heading, ["---"] * len(heading), *rows]:
        cells = (f"{cell:.{digits}f}" if isinstance(cell, float) else str(cell) for cell in row)
        print("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |", flush=True)
