"""What scripts/test-wheel runs in an installation. The argument is tests/data."""

import math
import shutil
import subprocess
import sys
from pathlib import Path

import fdmstar

data = Path(sys.argv[1])
package = Path(fdmstar.__file__).parent
assert package.is_relative_to(sys.prefix)
assert (package / "_core.pyi").exists() and (package / "py.typed").exists()

strip = fdmstar.read_mesh(data / "field" / "wall_layer.msh")
linear = fdmstar.Problem(strip, source=0, dirichlet={"boundary": lambda x: x[0]}, exact="x")
assert fdmstar.solve(linear).l2_error < 1e-8

bars = fdmstar.read_mesh(data / "two_bars.inp")
sets = dict(coefficient={"STEEL": 1, "COPPER": 3}, dirichlet={"COLD": 0, "HOT": 4})
assert math.isclose(fdmstar.solve(fdmstar.Problem(bars, source=0, **sets)).at([1, 0, 0]).u, 3)

run = shutil.copytree(data / "release-0.1" / "results", "run", dirs_exist_ok=True)
report = [sys.executable, "-m", "fdmstar.plotting", "report", run]
assert "reproduced" in subprocess.run(report, check=True, capture_output=True, text=True).stdout
print("fdmstar", fdmstar.__version__, "solves on a Gmsh mesh and on an Abaqus mesh, and draws.")
