"""Solves the default Poisson problem with NGSolve, for `fdmstar compare --external`.

    pip install ngsolve
    fdmstar compare --degree 3 --cells 8 --external "ngsolve=python3 examples/ngsolve_bddc.py"

It condenses the cells' interiors, and runs CG with BDDC. It takes the straight-sided hexahedra of
generated meshes.
"""

import json
import sys
import time
from itertools import takewhile
from pathlib import Path

import ngsolve
from netgen import meshing

HEXAHEDRON = 5
FACES = ((0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7))


def section(lines: list[str], name: str) -> list[list[str]]:
    body = takewhile(lambda line: not line.startswith("$"), lines[lines.index(name) + 2 :])
    return [line.split() for line in body]


def read_mesh(path: Path) -> ngsolve.Mesh:
    lines = path.read_text(errors="replace").splitlines()
    elements = section(lines, "$Elements") if lines[1].startswith("2.2 0") else []
    if {int(words[1]) for words in elements} != {HEXAHEDRON}:
        sys.exit("this example reads only straight-sided hexahedra in Gmsh's format 2.2")
    mesh = meshing.Mesh(dim=3)
    points = {
        tag: mesh.Add(meshing.MeshPoint(meshing.Pnt(*map(float, position))))
        for tag, *position in section(lines, "$Nodes")
    }
    body, surface = mesh.AddRegion("body", dim=3), mesh.AddRegion("surface", dim=2)
    unpaired: dict[frozenset[str], list[str]] = {}
    for corners in (words[-8:] for words in elements):
        mesh.Add(meshing.Element3D(body, [points[tag] for tag in corners]))
        for face in ([corners[k] for k in face] for face in FACES):
            if not unpaired.pop(frozenset(face), None):
                unpaired[frozenset(face)] = face
    for face in unpaired.values():
        mesh.Add(meshing.Element2D(surface, [points[tag] for tag in face]))
    return ngsolve.Mesh(mesh)


def solve(mesh: ngsolve.Mesh, degree: int, rtol: float) -> dict[str, float]:
    start = time.perf_counter()
    space = ngsolve.H1(mesh, order=degree, dirichlet="surface")
    trial, test = space.TnT()
    gauss = ngsolve.IntegrationRule(ngsolve.HEX, 2 * degree + 3)  # p + 2 points per direction
    volume = ngsolve.dx(intrules={ngsolve.HEX: gauss})
    form = ngsolve.BilinearForm(
        ngsolve.grad(trial) * ngsolve.grad(test) * volume, condense=True, symmetric=True
    )
    bddc = ngsolve.Preconditioner(form, "bddc", inverse="sparsecholesky")
    form.Assemble()
    load = ngsolve.LinearForm(test * volume).Assemble().vec
    ready = time.perf_counter()

    condensed = (load + form.harmonic_extension_trans * load).Evaluate()
    cg = ngsolve.solvers.CGSolver(form.mat, bddc.mat, tol=rtol, maxiter=10000)
    solution = (cg * condensed).Evaluate()
    solution += (form.harmonic_extension * solution + form.inner_solve * load).Evaluate()
    return {
        "setup_seconds": ready - start,
        "solve_seconds": time.perf_counter() - ready,
        "energy": ngsolve.InnerProduct(load, solution),
        "iterations": cg.iterations,
        "dofs": space.ndof,
    }


def main() -> None:
    case = json.loads(Path(sys.argv[2]).read_text())
    mesh = read_mesh(Path(sys.argv[1]))
    ngsolve.SetNumThreads(case["threads"])
    ngsolve.SetHeapSize(max(10**8, 400 * (case["degree"] + 2) ** 6))
    with ngsolve.TaskManager():
        print(json.dumps(solve(mesh, case["degree"], case["rtol"])))


main()
