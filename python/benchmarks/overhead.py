"""The time of a solve with a callable coefficient, from Python over that from C++.

The argument is the program of twin.cpp. Both processes stay alive and take turns, and each time
has the set-up and the solve of about a million unknowns.
"""

import math
import statistics
import subprocess
import sys
import time
from itertools import product

import numpy

import fdmstar

ROUNDS = 7
COEFFICIENTS = {
    "polynomial": lambda x: 1 + x[0] * x[1],
    "sines": lambda x: 2 + numpy.sin(3 * x[0]) * numpy.sin(2 * x[1] + x[2]),
}


def in_python(name: str, cells: int, degree: int, threads: int) -> tuple[float, float]:
    mesh = fdmstar.box_mesh(3, cells)
    start = time.perf_counter()
    problem = fdmstar.Problem(mesh, degree=degree, coefficient=COEFFICIENTS[name])
    energy = fdmstar.solve(problem, threads=threads).energy
    return time.perf_counter() - start, energy


def in_cpp(twin: subprocess.Popen[str], *case: object) -> tuple[float, float]:
    assert twin.stdin and twin.stdout
    print(*case, file=twin.stdin, flush=True)
    seconds, energy = map(float, twin.stdout.readline().split())
    return seconds, energy


def main() -> None:
    threads = fdmstar.solve(fdmstar.Problem(fdmstar.box_mesh(2, 1))).record["threads"]
    print(f"Medians of {ROUNDS} interleaved rounds, after one to warm up.")
    print("coefficient   p  threads  C++ (s)  Python (s)  ratio  its range")
    pipe = subprocess.PIPE
    with subprocess.Popen([sys.argv[1]], stdin=pipe, stdout=pipe, text=True) as twin:
        sizes = [(33, 3), (15, 7), (7, 15)]
        for name, (cells, degree), team in product(COEFFICIENTS, sizes, sorted({1, threads})):
            case = name, cells, degree, team
            runs = [(in_cpp(twin, *case), in_python(*case)) for _ in range(ROUNDS + 1)][1:]
            if not all(math.isclose(cpp[1], python[1], rel_tol=1e-9) for cpp, python in runs):
                sys.exit(f"The energies differ: {runs}")
            ratios = [python[0] / cpp[0] for cpp, python in runs]
            cpp, python = (statistics.median(run[side][0] for run in runs) for side in (0, 1))
            print(
                f"{name:11} {degree:3} {team:8} {cpp:8.3f} {python:11.3f} "
                f"{statistics.median(ratios):6.2f}  {min(ratios):.2f} to {max(ratios):.2f}"
            )


main()
