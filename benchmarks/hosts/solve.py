"""Solve one system through a compiled solver, with the ordering that it chooses itself.

    python benchmarks/hosts/solve.py SOLVER MATRIX.npz

`solvers.py` runs it. It prints the seconds from matrix to solution, and the solver's own flops.
"""

import sys
import time

import numpy as np
import scipy.sparse as sp


def by_mumps(A, b):
    import mumps

    yield
    solver = mumps.Context()
    solver.set_matrix(sp.coo_array(A), symmetric=True)
    solver.analyze()
    solver.factor(reuse_analysis=True)
    yield solver.solve(b), solver.mumps_instance.rinfog[3]


def by_ipopt(A, b):
    """Minimise xᵀAx / 2 − bᵀx under a bound that is slack. MUMPS prints its own flops."""
    import cyipopt

    lower = sp.tril(A, format="coo")

    class Quadratic:
        def objective(self, x):
            return x @ (A @ x / 2 - b)

        def gradient(self, x):
            return A @ x - b

        def hessianstructure(self):
            return lower.row, lower.col

        def hessian(self, x, multipliers, factor):
            return factor * lower.data

    yield
    problem = cyipopt.Problem(len(b), 0, Quadratic(), lb=np.full(len(b), -100.0))
    options = {"linear_solver": "mumps", "mumps_print_level": 2}
    for name, value in options.items():
        problem.add_option(name, value)
    yield problem.solve(np.zeros(len(b)))[0], None


def by_petsc(A, b, options):
    from petsc4py import PETSc

    PETSc.Options().insertString(f"-ksp_type preonly {options}")
    x = PETSc.Vec().createMPI(len(b))
    rows, right = A[slice(*x.owner_range)], x.duplicate()
    right.array[:] = b[slice(*x.owner_range)]
    lists = rows.indptr.astype(PETSc.IntType), rows.indices.astype(PETSc.IntType), rows.data
    matrix = PETSc.Mat().createAIJ(2 * [x.sizes], csr=lists)
    yield
    solver = PETSc.KSP().create()
    solver.setOperators(matrix)
    solver.setFromOptions()
    solver.solve(right, x)
    flops = solver.pc.getFactorMatrix().getMumpsRinfog(3) if "mumps" in options else None
    yield x.array, flops


PETSC_OPTIONS = {
    "petsc-mumps": "-pc_type cholesky -pc_factor_mat_solver_type mumps",
    "petsc-superlu_dist": "-pc_type lu -pc_factor_mat_solver_type superlu_dist "
    "-options_left 0 -mat_superlu_dist_statprint -mat_superlu_dist_printstat",
}


def main(name, path):
    A = sp.csr_array(sp.load_npz(path))
    b = A @ np.ones(A.shape[0])
    if name in PETSC_OPTIONS:
        steps = by_petsc(A, b, PETSC_OPTIONS[name])
    else:
        steps = {"mumps": by_mumps, "ipopt": by_ipopt}[name](A, b)
    next(steps)  # Its imports and the assembly are not timed.
    start = time.perf_counter()
    x, flops = next(steps)
    seconds = time.perf_counter() - start
    assert np.allclose(x, 1, atol=1e-4), "the solution is wrong"
    print(f"\nseconds: {seconds}\n" + (f"flops: {flops}\n" if flops else ""), end="", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
