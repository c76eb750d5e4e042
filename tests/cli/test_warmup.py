"""After ``warmup`` nothing compiles.

It runs in a new process, where a kernel has a signature only if that process compiled it or loaded
it from the cache. So a cache that other tests have filled hides nothing.
"""

import ast
import importlib
import inspect
import json
import pkgutil

import numpy as np
import pytest
import scipy.sparse as sp

import blporder
from blporder import gallery
from blporder._kernel.compiled import Compiled
from tests.support.cli import python, run


def all_modules():
    found = pkgutil.walk_packages(blporder.__path__, "blporder.")
    return [
        importlib.import_module(module.name) for module in found if ".compiler" not in module.name
    ]


def kernels_that_python_calls():
    """The compiled functions that are named in the body of a plain one."""
    kernels = set()
    for module in all_modules():
        compiled = {name: x for name, x in vars(module).items() if isinstance(x, Compiled)}
        for node in ast.parse(inspect.getsource(module)).body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name not in compiled:
                parts = (part for part in ast.walk(node) if isinstance(part, ast.Name))
                names = {part.id for part in parts if isinstance(part.ctx, ast.Load)}
                kernels.update(compiled[name] for name in names & compiled.keys())
    return kernels


def use_everything():
    """Other matrices, types and options than those of the warm-up."""
    A = gallery.kkt(30, 30)
    n = A.shape[0]
    wide = sp.csr_array(
        (A.data.astype(complex), A.indices.astype(np.int64), A.indptr.astype(np.int64))
    )
    for array in (wide.data, wide.indices, wide.indptr):
        array.flags.writeable = False
    sizes = (1 + np.arange(n) % 3).astype(np.uint8)
    for matrix in (wide, sp.tril(A).tocsc(), A.toarray(), sp.eye_array(n)):
        p = blporder.nested_dissection(matrix, weights=sizes, last=[5, 2], workers=2, seed=2**70)
        blporder.fill_stats(matrix, p.astype(np.int16), weights=sizes)
        blporder.vertex_separator(matrix, costs=sizes / 3, weights=sizes, fm=True, shortcut=True)
    blporder.dissect(A[:100], mode="aat", preset="strong")
    blporder.vertex_separator(A, bounds=((1, 2), (1, n)), preset="paper", matching="random")
    blporder.compare(A, weights=sizes)
    blporder.factorize(gallery.laplacian(30, 30)).solve(np.ones(900))
    blporder.factorize(wide, kind="lu").solve(np.ones(n))
    blporder.plot.fill(A[:100], mode="ata", pixels=16)


def signatures_after_warmup_and_after_use():
    assert run("warmup").code == 0
    kernels = {f"{x.__module__}.{x.__name__}": x for x in kernels_that_python_calls()}

    def show():
        print(json.dumps({name: len(x.runners) for name, x in kernels.items()}))

    show()
    use_everything()
    show()


def test_warmup_compiles_each_kernel_once_and_for_all():
    pytest.importorskip("matplotlib")
    result = python(f"import {__name__} as t; t.signatures_after_warmup_and_after_use()")
    assert result.code == 0, result.err
    warmed, used = map(json.loads, result.out.splitlines())
    assert "blporder.symbolic.counts.column_counts" in warmed
    assert {name: count for name, count in warmed.items() if count != 1} == {
        "blporder.solve.hermitian._gather": 2,  # For real and for complex values.
        "blporder.solve.lu.factors._subtract_product": 2,
    }
    assert used == warmed


def test_warmup_says_when_it_has_nothing_to_do():
    assert run("warmup").err == "blporder: nothing to do: all kernels are ready\n"
