"""The paper's relaxation in SciPy, inside fdmstar's cycle. It draws tutorial.png."""

from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh
from scipy.sparse.linalg import splu

import fdmstar

Vector = NDArray[np.float64]
p = 7
figure, (left, middle, right) = plt.subplots(1, 3, figsize=(13, 4.2), layout="constrained")

# 1. The interior FDM functions are the eigenfunctions of the Laplacian among the polynomials.
lobatto = fdmstar.Basis("lobatto", p)
eigenvalues, modes = eigh(lobatto.stiffness[1:-1, 1:-1], lobatto.mass[1:-1, 1:-1])
assert np.allclose(eigenvalues, np.diag(fdmstar.Basis("fdm", p).stiffness)[1:-1])
x = np.linspace(-1, 1, 200)
left.plot(x, lobatto.tabulate(x)[:, 1:-1] @ modes)
left.set(title=f"The interior FDM functions, $p = {p}$", xlabel="$x$")

# 2. In that basis, the surrogate's matrix on a vertex star is sparse.
mesh = fdmstar.generated_mesh("shaken", dim=2, cells=8)
problem = fdmstar.Problem(mesh, degree=p, coefficient=lambda x: 1 + x[0] * x[1])
level = fdmstar.Solver(problem).level
star = level.star_matrix(int(np.argmax([len(unknowns) for unknowns in level.stars])))
middle.spy(star, markersize=1.5)
middle.set(title=f"A star: {star.shape[0]} unknowns, {star.nnz} entries")


# 3. The relaxation solves on each star, and adds the corrections.
def scipy_stars(level: fdmstar.Level) -> Callable[[Vector], Vector]:
    factors = [splu(level.star_matrix(k).tocsc()) for k in range(len(level.stars))]

    def relax(residual: Vector) -> Vector:
        correction = np.zeros(level.size)
        for unknowns, factor in zip(level.stars, factors):
            correction[unknowns] += factor.solve(residual[unknowns])
        return correction

    return relax


fdmstar.register_relaxation("scipy-stars", scipy_stars)

# 4. It converges as fdmstar's own does. Its time is Python's.
for name, style in [("jacobi", ":"), ("fdm", "-"), ("scipy-stars", "o")]:
    history: list[float] = []
    solver = fdmstar.Solver(problem, relaxation=name, preset="paper")
    solver.solve(monitor=lambda iteration, residual: history.append(residual))
    right.semilogy(history, style, label=name)
right.set(title="Convergence", xlabel="Iteration", ylabel="Relative residual")
right.legend()
figure.savefig("tutorial.png", dpi=110)

for record in fdmstar.compare(problem, ["fdm", "scipy-stars"], preset="paper", repeats=3):
    line = "{relaxation}: {iterations} iterations, {total_seconds:.3f} s in {timed_in}"
    print(line.format(**record))
