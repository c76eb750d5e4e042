"""Call Debian's ordering libraries as a solver would: python host.py FILE.

The file holds a pickled function name and its arguments, and gets the result. Each call goes
through the program's global symbols, where a preloaded library comes first.
"""

import ctypes
import pickle
import sys
import sysconfig
from pathlib import Path

import numpy as np

GLOBAL = ctypes.CDLL(None)
FOLDER = Path("/usr/lib", sysconfig.get_config_var("MULTIARCH"))


def load(*names):
    for name in names:
        ctypes.CDLL(str(FOLDER / name), ctypes.RTLD_GLOBAL | 1)  # RTLD_LAZY


def call(name, *arguments):
    def as_word(given):
        if isinstance(given, np.ndarray):
            return ctypes.c_void_p(given.ctypes.data)
        return ctypes.c_int64(given) if isinstance(given, int) else given

    return getattr(GLOBAL, name)(*map(as_word, arguments))


def amd(name, dtype, xadj, adjncy, has_info=True):
    load("libamd.so")
    n, room = len(xadj) - 1, 2 * len(adjncy) + len(xadj)
    pe, lengths = xadj[:-1].astype(dtype), np.diff(xadj).astype(dtype)
    pe[lengths == 0] = -7  # AMD ignores these.
    lists, info = np.resize(adjncy, room).astype(dtype), np.full(20, -1.0)
    nv, inverse, perm, _, fronts, *_ = work = np.zeros((7, n), dtype)
    call(name, n, pe, lists, lengths, room, len(adjncy), *work, None, info if has_info else None)
    return perm, inverse, pe, nv, fronts, info


def amd_order(name, dtype, starts, rows, library="libamd.so"):
    load(library)
    perm, info = np.zeros(len(starts) - 1, dtype), np.zeros(20)
    code = call(name, len(perm), starts.astype(dtype), rows.astype(dtype), perm, None, info)
    return code, perm, info


def load_scotch(dtype):
    folder = f"scotch-{np.dtype(dtype).name}"
    load(*(f"{folder}/lib{name}.so" for name in ("scotcherr", "scotch", "esmumps")))


def mumps_tree(name, dtype, xadj, adjncy, weights):
    n, pe, lists = len(weights), (xadj + 1).astype(dtype), (adjncy + 1).astype(dtype)
    nv, entries = weights.astype(dtype), len(adjncy)
    if name.startswith("esmumps"):
        load_scotch(dtype)
        work = np.zeros((2, n), dtype)
        code = call(name, n, entries, pe, entries + 1, np.diff(pe), lists, nv, *work)
    elif name.startswith("mumps_pordf"):
        load("libmumps_common_seq.so")
        *sizes, status, total = np.array([[n], [entries], [9], [nv.sum()]], dtype)
        call(name, *sizes, pe, lists, nv, status, total)
        code = status[0]
    else:
        load("libmumps_common_seq.so")
        code = call(name, n, entries, pe, lists, nv, np.array([nv.sum()], dtype))
    return code, pe[:n], nv


def scotch(
    dtype, base, xadj, adjncy, listed=None, strategy=None, is_bound=False, wants_blocks=False
):
    load_scotch(dtype)
    n, starts, lists = len(xadj) - 1, (xadj + base).astype(dtype), (adjncy + base).astype(dtype)
    graph, bound, context, plan = np.zeros((4, 64))
    call("SCOTCH_graphInit", graph)
    call("SCOTCH_graphBuild", graph, base, n, starts, None, None, None, len(lists), lists, None)
    call("SCOTCH_stratInit", plan)
    if strategy:
        call("SCOTCH_stratGraphOrder", plan, strategy)
    if is_bound:
        call("SCOTCH_contextInit", context)
        call("SCOTCH_graphInit", bound)
        call("SCOTCH_contextBindGraph", context, graph, bound)
        graph = bound
    inverse, perm, *blocks = np.zeros((5, n + 1), dtype)
    outputs = inverse, perm, *(blocks if wants_blocks else 3 * [None])
    if listed is None:
        code = call("SCOTCH_graphOrder", graph, plan, *outputs)
    else:
        some = (listed + base).astype(dtype)
        code = call("SCOTCH_graphOrderList", graph, len(some), some, plan, *outputs)
    return code, perm[:n] - base, inverse[:n] - base, blocks


def node_ndp(xadj, adjncy, leaves):
    load("libmetis.so")
    n, lists = len(xadj) - 1, (xadj.astype(np.int32), adjncy.astype(np.int32))
    perm, inverse, sizes = np.zeros((3, max(n, 2 * leaves)), np.int32)
    code = call("METIS_NodeNDP", n, *lists, None, leaves, None, perm, inverse, sizes)
    return code, perm[:n], inverse[:n], sizes[: 2 * leaves - 1]


def scotch_as_metis(dtype, xadj, adjncy):
    load_scotch(dtype)
    load(f"scotch-{np.dtype(dtype).name}/libscotchmetisv5.so")
    perm, inverse = np.zeros((2, len(xadj) - 1), dtype)
    arrays = (np.array(each, dtype) for each in ([len(perm)], xadj, adjncy))
    return call("METIS_NodeND", *arrays, None, None, perm, inverse), perm


if __name__ == "__main__":
    file = Path(sys.argv[1])
    function, given = pickle.loads(file.read_bytes())
    file.write_bytes(pickle.dumps(globals()[function](*given)))
