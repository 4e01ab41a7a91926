"""A status of ok means a right answer, and a right answer gets that status."""

import json

import meshio
import pytest

from conftest import COMMAND, DATA, mpirun, solve

FIELD = DATA / "field"
STEEL = ("--problem=elasticity", "--mu=8.0769e10", "--lambda=1.2115e11", "--dirichlet=xmin")
both_presets = pytest.mark.parametrize("preset", ["--preset=fast", "--preset=paper"])


def wall_layer(degree, offset):
    """The solution is offset + y, on cells that are very thin at y = 0."""
    data = (f"--dirichlet=ymin={offset}", f"--dirichlet=ymax={offset + 1}", f"--exact={offset}+y")
    return ("--mesh", FIELD / "wall_layer.msh", f"--degree={degree}", "--source=0", *data)


@both_presets
@pytest.mark.parametrize("degree, offset, limit", [(7, 300, 1e-5), (3, 101325, 1e-3)])
def test_an_offset_on_thin_cells_does_not_hide_the_error(preset, degree, offset, limit):
    record = solve(*wall_layer(degree, offset), preset)
    assert record["h1_error"] < min(limit, 10 * record["error_estimate"])


@both_presets
def test_the_offset_changes_neither_the_count_nor_the_error(preset):
    plain, shifted = (solve(*wall_layer(3, offset), preset) for offset in (0, 256))
    assert shifted["iterations"] == pytest.approx(plain["iterations"], rel=0.05)
    assert shifted["h1_error"] < 1e-6 and plain["h1_error"] < 1e-6


@pytest.mark.parametrize("krylov", ["cg", "minres", "gmres"])
def test_data_that_vary_along_thin_cells_do_not_hide_it_either(krylov):
    data = ("--source=0", "--dirichlet=boundary=300*x+y", "--exact=300*x+y", "--krylov", krylov)
    record = solve("--mesh", FIELD / "wall_layer.msh", *data)
    assert record["h1_error"] / 300 < 10 * record["error_estimate"] < 2e-5


@both_presets
def test_several_processes_bound_the_error_too(preset):
    result = mpirun(3, COMMAND, "solve", "--format=json", *wall_layer(3, 101325), preset)
    record = json.loads(result.stdout)
    assert (record["status"], record["processes"]) == ("ok", 3)
    assert record["h1_error"] < 10 * record["error_estimate"] < 1e-3


@pytest.mark.parametrize("problem", ["elasticity", "mixed"])
def test_a_rigid_motion_in_the_data_does_not_change_the_solve(problem):
    def solved(x, y):
        u = f"{x}+0.001*y^2,{y}"
        data = ("--body-force=-0.002,0", f"--dirichlet=boundary={u}", f"--exact={u}")
        return solve("--problem", problem, "--mesh=unstructured", *data)

    plain, moved = solved("0", "0"), solved("500-30*y", "30*x-200")
    assert abs(moved["iterations"] - plain["iterations"]) <= 1
    assert moved["h1_error"] < 1e-9


@both_presets
def test_a_slender_bar_is_solved_as_well_as_rounding_allows(tmp_path, preset):
    load = ("--body-force=0,0,-77000", "--output", tmp_path / "bar.vtu")
    record = solve("--mesh", FIELD / "bar_1m_10mm.msh", *STEEL, *load, preset)
    assert record["energy"] == pytest.approx(0.01685907, rel=2e-6)  # by a sparse direct solver
    limited = record["relative_residual"] > 1e-6 or record["error_estimate"] > 2e-6
    assert record["message"].startswith("note: rounding") == limited
    assert limited or record["relaxation"] == "direct"
    tip = meshio.read(tmp_path / "bar.vtu").point_data["u"][:, 2].min()
    assert tip == pytest.approx(-77000 * 1e-4 / (8 * 2.1e11 * 1e-8 / 12), rel=0.01)  # q L^4 / 8 E I


@both_presets
def test_a_stiff_layer_is_solved(preset):
    data = ("--source=0", "--dirichlet=xmin=1", "--dirichlet=xmax=0")
    exact = "--exact=x<1/3?1-1.5*x:x<2/3?0.5:1.5-1.5*x"
    layer = ("--coefficient=abs(x-0.5)<1/6?1e12:1", "--probe=0.45,0.3")
    record = solve("--degree=4", *layer, *data, exact, preset)
    assert record["probe1.flux_x"] == pytest.approx(1.5, rel=1e-6)
    assert record["l2_error"] < 1e-7 and record["error_estimate"] < 1e-6


@both_presets
@pytest.mark.parametrize("contrast", [1e15, 1e17, 1e20, 1e30])
def test_a_contrast_beyond_double_precision_is_never_ok_and_wrong(preset, contrast):
    data = ("--source=0", "--dirichlet=xmin=1", "--dirichlet=xmax=0", "--max-iterations=500")
    exact = "--exact=x<1/3?1-1.5*x:x<2/3?0.5:1.5-1.5*x"
    coefficient = f"--coefficient=abs(x-0.5)<1/6?{contrast}:1"
    record = solve(coefficient, *data, exact, preset, status=None)
    assert record["status"] != "ok" or record["h1_error"] < 10 * record["error_estimate"] < 1e-2


@both_presets
def test_a_residual_that_grew_is_said_to_have_grown(preset):
    load = ("--body-force=0,0,-77000", "--max-iterations=100", "--patches=vertex")
    load += ("--coarse-degree=1",)
    record = solve("--mesh", FIELD / "plate_1m_2mm.msh", *STEEL, *load, preset, status=1)
    assert record["relative_residual"] > 1 and "had grown" in record["message"]
