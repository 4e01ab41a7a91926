"""What the fast preset makes of layers, thin parts and varying coefficients."""

import json

import pytest

from conftest import COMMAND, DATA, fdmstar, mpirun, read_rows, refusal, solve

FIELD = DATA / "field"
STEEL = ("--problem=elasticity", "--mu=8.0769e10", "--lambda=1.2115e11", "--dirichlet=xmin")
PLATE = ("--problem=elasticity", "--mesh=plate", "--dim=3", "--cells=4", "--eps=0.02")
WAVY = "exp(4*sin(12*x)*sin(11*y)*sin(13*z))"


@pytest.mark.parametrize(
    "case, energy",
    [
        (("--mesh", FIELD / "wake.msh"), 714594.642),
        (("--mesh", FIELD / "wall_layer.msh", "--degree=7", "--dirichlet=xmax"), 1 / 3),
        (("--mesh=boundary-layer", "--dim=3", "--eps=1e-6", "--dirichlet=xmax"), 1 / 3),
        (("--mesh=boundary-layer", "--cells=20", "--degree=11", "--dirichlet=xmax"), 1 / 3),
    ],
)
def test_boundary_layers_get_merged_patches(case, energy):
    record = solve(*case, "--source=1")
    assert record["energy"] == pytest.approx(energy, rel=1e-7) and record["iterations"] <= 50
    assert record["patches"] == "merged" and "stretched" in record["choice"]


def test_other_meshes_and_the_papers_preset_keep_vertex_stars():
    assert solve("--mesh=shaken")["patches"] == "vertex"
    record = solve("--mesh=boundary-layer", "--preset=paper")
    assert (record["patches"], record["coarse-degree"], record["choice"]) == ("vertex", 1, "")


@pytest.mark.parametrize(
    "mesh, force, energy, tolerance",
    [
        ("strip_1m_5mm", "0,-77000", 3.07287, 1e-5),
        ("bar_1m_10mm", "0,0,-77000", 0.01685907, 1e-5),
        ("plate_1m_10mm", "0,0,-77000", 1.563272, 1e-5),
        ("plate_1m_2mm", "0,0,-77000", 7.814, 1e-3),
    ],
)
def test_thin_parts_converge_at_once(mesh, force, energy, tolerance):
    record = solve("--mesh", FIELD / f"{mesh}.msh", *STEEL, f"--body-force={force}")
    assert record["energy"] == pytest.approx(energy, rel=tolerance) and record["iterations"] <= 80
    assert "thin part" in record["choice"]


@pytest.mark.parametrize("eps", [1e-3, 3e-4])
def test_a_foil_whose_matrix_rounds_to_an_indefinite_one_still_bends_as_a_beam(eps):
    data = ("--mu=0.5", "--lambda=0", "--body-force=0,-1")
    record = solve("--problem=elasticity", "--mesh=plate", f"--eps={eps}", "--degree=6", *data)
    # The load's work on a cantilever is q^2 L^5 / (20 E I), with q = t, E = 1 and I = t^3 / 12.
    assert record["energy"] == pytest.approx(0.6 / (eps / 8), rel=1e-3)


@pytest.mark.parametrize("problem", ["elasticity", "mixed"])
def test_a_plate_needs_both_coupled_patches_and_a_quadratic_coarse_level(problem):
    def iterations(relaxation, degree):
        options = (f"--relaxation={relaxation}", f"--coarse-degree={degree}")
        return solve(*wider, f"--problem={problem}", *options)["iterations"]

    wider = ("--mesh=plate", "--dim=3", "--cells=6", "--eps=0.02")
    both = iterations("coupled", 2)
    assert both <= 100
    assert 2 * both < min(iterations("coupled", 1), iterations("fdm-weighted", 2))


@pytest.mark.parametrize("cycle", ["additive", "hybrid", "halving"])
@pytest.mark.parametrize("coarse", ["direct", "amg"])
def test_a_quadratic_coarse_level_solves_the_same(cycle, coarse):
    case = ("--problem=elasticity", "--mesh=shaken", "--degree=6")
    record = solve(*case, "--coarse-degree=2", f"--cycle={cycle}", f"--coarse={coarse}")
    assert record["energy"] == pytest.approx(solve(*case)["energy"], rel=1e-9)
    assert record["coarse-degree"] == 2


def test_coarse_degrees_that_cannot_work_are_refused_or_named():
    assert "--coarse direct or amg" in refusal("--coarse-degree=2", "--coarse=geometric")
    assert "1 or 2" in refusal("--coarse-degree=3")
    assert "--coarse-degree does not apply" in solve("--coarse-degree=2", "--degree=1")["message"]
    assert "--patches does not apply" in solve("--patches=merged", "--relaxation=jacobi")["message"]


def test_boomeramg_with_rigid_motions_stays_near_the_direct_coarse_solver():
    strip = ("--problem=elasticity", "--mesh=plate", "--cells=20", "--eps=1", "--refine=3")
    # Without them it takes 108.
    assert solve(*strip, "--degree=2", "--coarse=amg", "--precision=double")["iterations"] < 90


def test_a_coefficient_that_varies_inside_cells_is_rescaled():
    record = solve("--dim=3", "--degree=7", f"--coefficient={WAVY}")
    assert record["energy"] == pytest.approx(0.0151977050135, rel=1e-9)
    assert record["iterations"] <= 70 and record["surrogate"] == "nodal"


def test_rescaling_leaves_jumps_between_cells_to_the_stars():
    smooth = "exp(4*sin(12*x)*sin(11*y))"
    plain, jumping = (
        solve("--degree=7", "--relaxation=fdm-incomplete", f"--coefficient={k}")
        for k in (smooth, f"(x<0.5?1:1e6)*{smooth}")
    )
    assert jumping["surrogate"] == "nodal" and jumping["iterations"] < 1.5 * plain["iterations"]
    assert solve("--coefficient=x<0.5?1:1e6")["surrogate"] == "mean"


SLOW = ("--problem=elasticity", "--mesh=shaken", "--lambda=1e4", "--degree=4")


def test_a_slow_solve_switches_and_repeats_exactly():
    first, second = (solve(*SLOW, "--history") for _ in range(2))
    assert first["relaxation"] == "direct" and "switched from fdm-incomplete" in first["choice"]
    assert first["residuals"] == second["residuals"] and first["iterations"] < 100
    chosen = solve(*SLOW, "--relaxation=fdm-incomplete")
    assert "switched" not in chosen["choice"] and chosen["iterations"] > 400
    assert first["energy"] == pytest.approx(chosen["energy"], rel=1e-8)


def test_the_preset_takes_less_memory_rather_than_refuse():
    case = ("--problem=elasticity", "--mesh=plate", "--dim=3", "--cells=4", "--eps=0.2")
    case += ("--threads=1",)
    free = solve(*case)
    limit = solve(*case, "--relaxation=fdm-incomplete", "--coarse-degree=1", "--patches=vertex")
    record = solve(*case, f"--memory-limit={limit['estimated_bytes'] + 1e5}")
    assert (free["relaxation"], record["relaxation"]) == ("direct", "fdm-incomplete")
    assert record["energy"] == pytest.approx(free["energy"], rel=1e-7)


@pytest.mark.parametrize(
    "case",
    [
        ("--mesh", FIELD / "wake.msh"),
        ("--mesh=boundary-layer", "--dim=3", "--refine=1", "--cells=4", "--relaxation=fdm"),
        (*PLATE, "--relaxation=coupled"),
        PLATE,
        SLOW,
        ("--mesh=shaken", "--dim=3", f"--coefficient={WAVY}"),
        ("--problem=elasticity", "--mesh=shaken", "--cells=16", "--coarse=amg"),
    ],
)
def test_three_processes_agree_with_one(case):
    expected = solve(*case)
    result = mpirun(3, COMMAND, "solve", "--format=json", *case)
    assert result.returncode == 0, result.stderr
    record = json.loads(result.stdout)
    assert (record["dofs"], record["relaxation"]) == (expected["dofs"], expected["relaxation"])
    assert record["energy"] == pytest.approx(expected["energy"], rel=1e-6)
    assert record["iterations"] <= 1.5 * expected["iterations"] + 1


def test_the_mesh_command_gives_groups_and_distributions():
    def describe(*arguments):
        return json.loads(fdmstar("mesh", *arguments, "--format=json").stdout)

    plate = describe("plate", "--dim=3", "--cells=5", "--eps=0.01")
    assert (plate["cells"], plate["vertices"], plate["boundary_facets"]) == (25, 72, 70)
    assert plate["aspect_ratio_min"] == pytest.approx(100) and plate["shear_degrees_max"] == 0
    shaken = describe("shaken")
    assert 0 < shaken["shear_degrees_median"] < shaken["shear_degrees_max"] < 70
    assert "end" in describe(FIELD / "edge_support.msh")["facet_groups"]
    assert fdmstar("mesh", "missing.msh").returncode == 2


def test_the_experiment_on_thresholds_runs_again(tmp_path):
    result = fdmstar("thresholds", "--only=stretch", "--results", tmp_path, "--name=a")
    assert result.returncode == 0 and "flat cells of 100:1" in result.stdout
    rows = read_rows(tmp_path / "a" / "thresholds.csv")
    chosen = [row["patches"] for row in rows if row["candidate"] == "preset"]
    assert (chosen[0], chosen[-1]) == ("vertex", "merged")
