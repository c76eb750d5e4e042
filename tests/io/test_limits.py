"""Sizes past the memory are refused before they are allocated, and nothing expands unasked."""

import gzip
import struct
import subprocess
import sys
import tarfile
import zlib

import numpy as np
import pytest

from blporder import FormatError
from blporder.io import read_numbers
from blporder.io.input import source
from tests.support.files import VALUES, boeing, mat, mtx, octave, read, saved, tar, zipped

CAP = 2 << 30
READ_UNDER_A_CAP = f"""
import resource, sys
from blporder import FormatError, read_matrix
resource.setrlimit(resource.RLIMIT_AS, ({CAP}, {CAP}))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
for path in sys.argv[1:]:
    try:
        print(read_matrix(path).shape)
    except FormatError as error:
        print(error)
"""


def bomb(start, filler):
    """`start`, and then twice the cap of `filler`."""
    start = start.encode() if isinstance(start, str) else start
    piece = filler * ((1 << 22) // len(filler))
    return gzip.compress(start) + gzip.compress(piece) * (2 * CAP // len(piece))


def tar_header(size, kind=tarfile.REGTYPE):
    info = tarfile.TarInfo("a.mtx")
    info.size, info.type = size, kind
    return info.tobuf(tarfile.GNU_FORMAT)


def oversized_variable():
    plain = mat({"A": VALUES}, compressed=False)
    packed = zlib.compress(plain[128:] + bytes(1 << 24))
    return plain[:128] + struct.pack("=II", 15, len(packed)) + packed


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_under_a_cap_on_memory_and_time(tmp_path, monkeypatch):
    element = " ".join(map(str, range(1, 101))) + "\n"
    cases = [
        (mtx("2000000000 2000000000 1\n1 1 1\n"), "needs at least 64.0 GB"),
        (bomb(mtx("9 9 90000000000\n"), b"1 1 1\n"), "90,000,000,000 entries needs at least"),
        (bomb(mtx("900000 900000\n", "array real general"), b"0\n"), "needs at least"),
        (bomb(mtx("9 9 2\n"), b"1 1 1\n"), "line 5: more entries"),
        (bomb(mtx("9 9 2\n"), b"\n"), "expands"),
        (bomb(mtx("9 9 1\n1 1 1\n"), b"% filler\n"), "expands"),
        (bomb(mtx("9 9 1\n1 1 "), b"1"), "expands"),
        (bomb("# SNAP\n1 2\n", b" "), "expands"),
        (bomb("1 1 1.5\n", b" "), "expands"),
        (bomb("p tw 9 1\n1 2\n", b"c filler\n"), "expands"),
        ("p tw 2000000000 1\n1 2\n", "needs at least"),
        ("1 1 1.5\n2000000000 2000000000 0\n", "needs at least"),
        (octave(VALUES).replace("rows: 4", "rows: 2000000000"), "needs at least"),
        (np.array([1211216, 9, 9, 2 * 10**9], ">i4").tobytes(), "needs at least"),
        ("2000000000 0\n\n1\n", "needs at least"),
        (boeing("PSE", "100 1 90000 0", "(2I9) (100I4)", "1 90001\n" + element * 900), "needs"),
        (bomb(tar_header(2**50), b"\0"), "far more than would fit"),
        (bomb(tar_header(2**31, tarfile.GNUTYPE_LONGNAME), b"a"), "impossible size"),
        (bomb(tar({"a.mtx": mtx("1 1 0\n")}), b"\0"), "goes on after"),
        (bomb(b"PK\x03\x04", b"\0"), "decompress it first"),
        (zipped({"a.mtx": mtx("1 1 0\n") + " " * (1 << 25)}), "expands"),
        (bomb(mat({"A": VALUES}), b"\0"), "no variable"),
        (oversized_variable(), "not of its declared length"),
        (mtx("20000000 20000000 1\n1 1 1\n"), "(20000000, 20000000)"),
    ]
    paths = [saved(tmp_path, content, str(k)) for k, (content, _) in enumerate(cases)]
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    command = [sys.executable, "-c", READ_UNDER_A_CAP, *paths]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    for line, (_, expected) in zip(lines, cases, strict=True):
        assert expected in line


def test_lists_without_a_header_stop_at_the_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "memory_limit", lambda: 10_000)
    with pytest.raises(FormatError, match="edges needs at least"):
        read(tmp_path, "1 2\n" * 1000, "a.edges")
    with pytest.raises(FormatError, match="numbers needs at least"):
        read_numbers(saved(tmp_path, "1\n" * 1000))


def test_declared_entries_may_expand(tmp_path, monkeypatch):
    monkeypatch.setattr("blporder.io.input.text.BLOCK", 100)
    monkeypatch.setattr("blporder.io.input.text.FREE_BYTES", 200)
    for name, text in {
        "a.mtx": mtx("1 1 999\n" + "1 1 1\n" * 999),
        "a.edges": "".join(f"0 {k}\n" for k in range(999)),
    }.items():
        assert read(tmp_path, gzip.compress(text.encode()), name).matrix.nnz == 999


def test_the_memory_is_known():
    assert 1e8 < source.memory_limit() < np.inf
