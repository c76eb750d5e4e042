"""Programs that call SciPy's sparse solver through other packages, with and without the patch.

    pip install ".[scipy-users]"
    OPENBLAS_NUM_THREADS=1 OMP_THREAD_LIMIT=1 python benchmarks/from_scipy.py [NAME ...]

Each run is a new process, so loading blporder counts. A time is the least of three runs, taken
by turns. The memory is over SciPy's, without CHOLMOD, and needs Linux. Keep the machine idle.
"""

import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import scipy.sparse as sp
import scipy.sparse.linalg as sla
from suite import clocked, print_table, script_parser, with_peak

ROUNDS = 3
os.environ["FIPY_SOLVERS"] = "scipy"


def grid_laplacian(*sides):
    return -sla.LaplacianNd(sides, boundary_conditions="dirichlet", dtype=float).tosparse().tocsc()


# Each function sets a problem up, and returns the part that is timed.
def scikit_fem():
    """scikit-fem: a block under its own weight"""
    import skfem
    from skfem.models.elasticity import linear_elasticity

    mesh = skfem.MeshTet.init_tensor(*(np.linspace(0, k, 12 * k + 1) for k in (3, 1, 1)))
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTetP1()))
    stiffness = linear_elasticity().assemble(basis)
    weight = skfem.LinearForm(lambda v, _: -v[2]).assemble(basis)
    clamped = basis.get_dofs(lambda x: x[0] == 0)
    return lambda: skfem.solve(*skfem.condense(stiffness, weight, D=clamped))


def fipy():
    """FiPy: five steps of diffusion in 3D"""
    import fipy

    mesh = fipy.Grid3D(nx=30, ny=24, nz=20)
    heat = fipy.CellVariable(mesh=mesh, value=np.sin(mesh.cellCenters[0].value))
    equation = fipy.TransientTerm() == fipy.DiffusionTerm(0.5)

    def steps():
        for _ in range(5):
            equation.solve(heat, dt=2.0, solver=fipy.LinearLUSolver())
        return heat.value

    return steps


def scikit_image():
    """scikit-image: inpainting a square of 300 × 300"""
    from skimage.restoration import inpaint_biharmonic

    image, hole = np.random.default_rng(0).random((340, 340)), np.zeros((340, 340), bool)
    hole[20:-20, 20:-20] = True
    return lambda: inpaint_biharmonic(image, hole)


def eigsh_3d():
    """`eigsh`: the 10 lowest modes in 3D"""
    A = grid_laplacian(31, 27, 23)
    return lambda: np.sort(sla.eigsh(A, 10, sigma=0, v0=np.cos(np.arange(A.shape[0])))[0])


def eigsh_2d():
    """`eigsh`: 50 interior modes in 2D"""
    A = grid_laplacian(301, 283)
    return lambda: np.sort(sla.eigsh(A, 50, sigma=1.3, v0=np.cos(np.arange(A.shape[0])))[0])


def solve_ivp():
    """`solve_ivp`: Allen-Cahn in 3D, by Radau"""
    from scipy.integrate import solve_ivp

    A = grid_laplacian(19, 20, 21)
    start = 0.5 * np.cos(np.arange(A.shape[0]) / 7)

    def jacobian(t, u):
        return sp.csc_array(sp.diags_array(1 - 3 * u**2) - A)

    def slope(t, u):
        return u - u**3 - A @ u

    return lambda: solve_ivp(slope, (0, 1), start, "Radau", jac=jacobian).y[:, -1]


def scikit_learn():
    """scikit-learn: `SpectralEmbedding` of 20,000 points"""
    from sklearn.manifold import SpectralEmbedding

    points = np.random.default_rng(0).random((20_000, 3)) * [1, 1.3, 1.9]
    embedding = SpectralEmbedding(n_neighbors=10, random_state=0)
    return lambda: abs(embedding.fit_transform(points))


def trimesh():
    """trimesh: implicit smoothing of a sphere"""
    import trimesh

    mesh = trimesh.creation.icosphere(6)
    mesh.vertices += np.random.default_rng(0).normal(0, 0.002, mesh.vertices.shape)
    smooth = trimesh.smoothing.filter_laplacian
    return lambda: np.array(smooth(mesh, iterations=5, implicit_time_integration=True).vertices)


def qutip():
    """QuTiP: the steady state of two driven cavities"""
    import qutip

    a = qutip.tensor(qutip.destroy(10), qutip.qeye(10))
    b = qutip.tensor(qutip.qeye(10), qutip.destroy(10))
    drive = 0.5 * a + a.dag() * b + 0.1 * (a.dag() * a) ** 2
    return lambda: qutip.steadystate((drive + drive.dag()).to("CSR"), [a, 0.5 * b]).full()


def findiff():
    """findiff: one Poisson problem of 230 × 230"""
    import findiff

    shape, walls = (230, 230), findiff.BoundaryConditions((230, 230))
    for end in 0, -1:
        walls[end, :] = walls[:, end] = 0.0
    operator = findiff.Diff(0, 0.01) ** 2 + findiff.Diff(1, 0.01) ** 2
    return findiff.PDE(operator, np.ones(shape), walls).solve


PROGRAMS = {
    program.__name__: program
    for program in (
        *(scikit_fem, fipy, scikit_image, eigsh_3d, eigsh_2d, solve_ivp),
        *(scikit_learn, trimesh, qutip, findiff),
    )
}


def measure(name, setting):
    """The seconds, the megabytes and the result."""
    if setting != "CHOLMOD":
        sys.modules.update(sksparse=None, cvxopt=None)
    step = PROGRAMS[name]()

    def run():
        if setting != "SciPy":
            from blporder.linalg import patch_scipy

            patch_scipy()
        return step()

    (result, seconds), megabytes = with_peak(clocked, run)
    return seconds, megabytes, np.asarray(result)


def row(name):
    settings, context = ("SciPy", "SuperLU", "CHOLMOD"), multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        runs = [[pool.submit(measure, name, s).result() for s in settings] for _ in range(ROUNDS)]
    expected, *found = (result for *_, result in runs[0])
    difference = np.abs(found - expected).max() / np.abs(expected).max()
    scipys, plain, cholmod = np.min([[run[:2] for run in turn] for turn in runs], axis=0)
    figures = scipys[0], plain[0], cholmod[0], plain[1] / scipys[1]
    return [PROGRAMS[name].__doc__, *figures, f"{difference:.0e}"]


def main():
    parser = script_parser(__doc__)
    parser.add_argument("names", nargs="*", help=f"default: all of {', '.join(PROGRAMS)}")
    rows = [row(name) for name in parser.parse_args().names or PROGRAMS]
    heading = ["seconds without", "with blporder", "and with CHOLMOD", "memory", "difference"]
    print_table(["program", *heading], rows)


if __name__ == "__main__":
    main()
