"""Small files in every format, from plain writers that share no code with the readers."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
from importlib.util import find_spec

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

from blporder import read_file

COMPRESSORS = {".gz": gzip.compress, ".bz2": bz2.compress, ".xz": lzma.compress}
VALUES = np.array([[4, -1.5, 0, 0], [-1.5, 0, 0, 2500.25], [0, 0, 0, 0], [0, 2500.25, 0, 1e-101]])


def saved(folder, content, name="matrix"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(folder, content, name="matrix", **options):
    return read_file(saved(folder, content, name), **options)


def dense(folder, content, name="matrix", **options):
    return read(folder, content, name, **options).matrix.toarray().tolist()


def mtx(body, kind="coordinate real general"):
    return f"%%MatrixMarket matrix {kind}\n{body}"


def matrix_market(A):
    A = sp.coo_array(A)
    entries = zip(A.row + 1, A.col + 1, A.data, strict=True)
    lines = "".join(f"{i} {j} {value}\n" for i, j, value in entries)
    return mtx(f"% a comment\n{A.shape[0]} {A.shape[1]} {A.nnz}\n{lines}")


def boeing(kind, sizes, formats, body):
    return f"{'A title':<72}KEY\n{0:14}{0:14}{0:14}{0:14}\n{kind:<14}{sizes}\n{formats}\n{body}\n"


def harwell_boeing(A, kind="RUA"):
    def cards(numbers, spec, per_line):
        starts = range(0, len(numbers), per_line)
        return ["".join(format(x, spec) for x in numbers[k : k + per_line]) for k in starts]

    A = sp.csc_array(A)
    body = cards(A.indptr + 1, "3", 4) + cards(A.indices + 1, "2", 5) + cards(A.data, "24.16E", 3)
    sizes = f"{A.shape[0]:14}{A.shape[1]:14}{A.nnz:14}{0:14}"
    return boeing(kind, sizes, f"{'(4I3)':16}{'(5I2)':16}(3E24.16)", "\n".join(body))


def metis(A):
    links = (np.asarray(A) != 0) & ~np.eye(len(A), dtype=bool)
    lines = "".join(" ".join(map(str, np.flatnonzero(row) + 1)) + "\n" for row in links)
    return f"% a comment\n{len(A)} {links.sum() // 2}\n{lines}"


def triplets(A, base=1, separator=" "):
    A = sp.coo_array(A)
    entries = zip(A.row + base, A.col + base, A.data, strict=True)
    return "".join(separator.join(map(str, entry)) + "\n" for entry in entries)


def octave(A, name="A"):
    sizes = f"# nnz: {np.count_nonzero(A)}\n# rows: {A.shape[0]}\n# columns: {A.shape[1]}\n"
    return f"# name: {name}\n# type: sparse matrix\n{sizes}{triplets(A)}\n\n"


def table(A, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in A)


def petsc(A, index=">i4", vectors=0):
    A = sp.csr_array(A)
    value = ">c16" if A.dtype.kind == "c" else ">f8"
    head = np.array([1211216, *A.shape, A.nnz, *np.diff(A.indptr), *A.indices], index)
    vector = np.array([1211214, A.shape[0]], index).tobytes() + np.ones(A.shape[0], value).tobytes()
    return head.tobytes() + A.data.astype(value).tobytes() + vectors * vector


def npz(A, format="csr", compressed=True):
    file = io.BytesIO()
    sp.save_npz(file, sp.coo_array(A).asformat(format), compressed)
    return file.getvalue()


def mat(variables, compressed=True):
    file = io.BytesIO()
    scipy.io.savemat(file, variables, do_compression=compressed)
    return b"MATLAB 5.0 MAT-file".ljust(116) + file.getvalue()[116:]  # Without the date.


def mat_7_3(variables):
    h5py, stream = pytest.importorskip("h5py"), io.BytesIO()
    with h5py.File(stream, "w", userblock_size=512) as file:
        for name, A in variables.items():
            A, group = sp.csc_array(A), file.create_group(name)
            group.attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=A.shape[0])
            group.update(data=A.data, ir=A.indices.astype("u8"), jc=A.indptr.astype("u8"))
        file["elsewhere"] = h5py.ExternalLink("other.h5", "/A")
    return b"MATLAB 7.3 MAT-file".ljust(512) + stream.getvalue()[512:]


def tar(members):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w") as archive:
        for name, text in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(text.encode())
            archive.addfile(info, io.BytesIO(text.encode()))
    return file.getvalue()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return file.getvalue()


def text_samples():
    """One file of each text format, by name."""
    return {
        "a.mtx": matrix_market(VALUES),
        "array.mtx": mtx("2 2\n1 0\n2.5 -1\n3 0\n", "array complex hermitian"),
        "a.rsa": harwell_boeing(np.tril(VALUES), "RSA"),
        "a.rse": boeing(
            "RSE", "3 2 4 6", "(3I2) (4I2) (6F3.0)", "1 3 5\n1 2 3 2\n1. 2. 3. 4. 5. 6."
        ),
        "a.graph": metis(VALUES),
        "weighted.graph": "% a comment\n3 2 11\n4 2 5\n1 1 5 3 7\n9 2 7\n",
        "edges.txt": "# a comment\n10\t2000\n2000\t7\n7\t10\n",
        "triplets.txt": triplets(VALUES),
        "sized.tri": "4 4 3 -1\n" + triplets(np.tril(VALUES)[:, :3]) + "\n",
        "octave.txt": "# Created by Octave\n" + octave(VALUES),
        "dense.csv": table(VALUES),
        "abaqus.mtx": "1,1, 1,1,  2.50e+00\n7,2, 1,1, -1.25e+00\n7,2, 7,2,  4.00e+00\n",
        "a.col": "c a comment\np edge 4 2\ne 1 2\ne 4 2\n",
    }


def all_samples():
    """One file of each format and each container, by name."""
    text, A = matrix_market(VALUES), sp.csc_array(VALUES)
    return {
        **{name: content.encode() for name, content in text_samples().items()},
        **{f"{f}.npz": npz(A, f, f == "csr") for f in ("csr", "csc", "coo", "bsr", "dia")},
        "a.mat": mat({"Problem": {"name": "a", "A": A, "b": np.ones(4)}}),
        "plain.mat": mat({"Problem": {"A": A * 1j, "Zeros": A}, "x": VALUES}, compressed=False),
        **({"7.3.mat": mat_7_3({"A": A})} if find_spec("h5py") else {}),
        "petsc.bin": petsc(VALUES, vectors=1),
        "a.tar": tar({"a/a_b.mtx": text, "a/a.mtx": text})[:3072],
        "a.zip": zipped({"a.mtx": text}),
        "a.mtx.gz": gzip.compress(text.encode(), mtime=0),
        "a.mtx.bz2": bz2.compress(text.encode()),
        "a.mtx.xz": lzma.compress(text.encode(), preset=0),
    }


_SPLINTERS = [
    *(b'0 1 -1 2147483646 4294967296 99999999999999999999 1e400 nan . , e - % # ; " ('.split()),
    *(b" ", b"\n", b"\r", b"\0", b"\xff", b"\xff\xff\xff\x7f", b"\xff\xff\xff\xff", b"\0\0\0\0"),
]


def damaged(data, random):
    """The bytes after a few cuts, repeats, flipped bits, insertions and overwrites."""
    data = bytearray(data)
    for _ in range(random.choice([1, 1, 2, 4])):
        at, splinter = random.randrange(len(data) + 1), random.choice(_SPLINTERS)
        span = slice(at, at + random.choice([1, 2, 8, 40]))
        match random.randrange(8):
            case 0:
                del data[at:]
            case 1:
                del data[span]
            case 2:
                data[at:at] = data[span]
            case 3:
                data[at:at] = splinter
            case 4 | 5:
                data[at : at + len(splinter)] = splinter
            case _ if at < len(data):
                data[at] ^= 1 << random.randrange(8)
    return bytes(data)
