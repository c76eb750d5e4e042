"""Make large unstructured meshes with Gmsh, as a folder that the other benchmarks take.

    python benchmarks/meshes.py FOLDER [--coarsen FACTOR]

It needs the `meshes` extra, and a few minutes. Nothing is downloaded. Two nodes are neighbours if
they share an element.
"""

import math
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import gmsh
import numpy as np
import scipy.sparse as sp
from suite import graph_of, script_parser, write_folder

HXT = 10  # Gmsh's number for its fastest mesher of volumes.


def ball(shapes):
    shapes.addSphere(0, 0, 0, 1)


def flange(shapes):
    """A short pipe on a disc with six bolt holes."""
    disc, pipe = (
        shapes.addCylinder(0, 0, 0, 0, 0, 0.3, 1),
        shapes.addCylinder(0, 0, 0, 0, 0, 1.2, 0.55),
    )
    body, _ = shapes.fuse([(3, disc)], [(3, pipe)])
    angles = [k * math.pi / 3 for k in range(6)]
    holes = [(0, 0, 0.3), *((0.78 * math.cos(a), 0.78 * math.sin(a), 0.08) for a in angles)]
    shapes.cut(body, [(3, shapes.addCylinder(x, y, -1, 0, 0, 3, radius)) for x, y, radius in holes])


def junction(shapes):
    """The fluid in a pipe and its branch."""
    main, branch = (
        shapes.addCylinder(-2, 0, 0, 4, 0, 0, 0.5),
        shapes.addCylinder(0, 0, 0, 1, 1.8, 0, 0.35),
    )
    shapes.fuse([(3, main)], [(3, branch)])


def dam(shapes):
    shapes.addWedge(0, 0, 0, 1, 1.2, 2.5, ltx=0.2)


def sieve(shapes):
    """A disc with a ring of holes."""
    centres = [(0.6 * math.cos(k * math.pi / 4), 0.6 * math.sin(k * math.pi / 4)) for k in range(8)]
    holes = [(2, shapes.addDisk(x, y, 0, 0.1, 0.1)) for x, y in centres]
    shapes.cut([(2, shapes.addDisk(0, 0, 0, 1, 1))], holes)


class Mesh(NamedTuple):
    draw: Callable
    dimension: int  # 2 gives a solid's surface.
    edge: float  # The length of an element's.
    degree: int = 1


MESHES = {
    "ball": Mesh(ball, 3, 0.023),
    "flange": Mesh(flange, 3, 0.017),
    "junction": Mesh(junction, 3, 0.023),
    "dam_quadratic": Mesh(dam, 3, 0.036, degree=2),
    "sieve": Mesh(sieve, 2, 0.003),
    "flange_shell_quadratic": Mesh(flange, 2, 0.014, degree=2),
}


def elements_of(mesh, coarsening):
    """A row of node numbers for each element."""
    gmsh.initialize()
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.option.setNumber("Mesh.MeshSizeMax", mesh.edge * coarsening)
        gmsh.option.setNumber("Mesh.Algorithm3D", HXT)
        gmsh.option.setNumber("Mesh.SecondOrderLinear", 1)  # Only the pattern is wanted.
        mesh.draw(gmsh.model.occ)
        gmsh.model.occ.synchronize()
        gmsh.model.mesh.generate(mesh.dimension)
        gmsh.model.mesh.setOrder(mesh.degree)
        _, [elements], [nodes] = gmsh.model.mesh.getElements(mesh.dimension)
    finally:
        gmsh.finalize()
    return np.unique(nodes, return_inverse=True)[1].reshape(len(elements), -1)


def pattern_of(elements):
    return sp.tril(graph_of(elements, elements.max() + 1)).astype(np.int8)


def main():
    parser = script_parser(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--coarsen", type=float, default=1.0, help="make the edges so much longer")
    args = parser.parse_args()
    named = (
        (name, f"mesh{mesh.dimension}d", pattern_of(elements_of(mesh, args.coarsen)))
        for name, mesh in MESHES.items()
    )
    write_folder(args.folder, named)


if __name__ == "__main__":
    main()
