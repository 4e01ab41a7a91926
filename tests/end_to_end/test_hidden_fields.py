"""Problems whose energy norm hides a field that the user reads."""

import pytest

from conftest import DATA, solve

FIELD = DATA / "field"
CURL = ("--problem=hcurl", "--coefficient=795775")
WATER = ("--problem=mixed", "--mu=1e-3", "--body-force=0,-9810", "--probe=.4,.6")


def test_water_flows_the_right_way_under_its_own_weight():
    record = solve(*WATER, "--dirichlet=boundary=1e-3*y,0")
    bound = 10 * record["error_estimate"] * 6e-4
    assert [record["probe1.u_x"], record["probe1.u_y"]] == pytest.approx([6e-4, 0], abs=bound)
    assert record["error_estimate"] < 1e-5


@pytest.mark.parametrize("walls", ["--dirichlet=boundary", "--dirichlet=boundary --neumann=ymax=0"])
@pytest.mark.parametrize("mesh", ["cartesian", "shaken"])
def test_water_at_rest_is_ok(walls, mesh):
    record = solve(*WATER, *walls.split(), "--mesh", mesh)
    assert abs(record["probe1.u_x"]) + abs(record["probe1.u_y"]) < 1e-8
    assert record["probe1.stress_xx"] == pytest.approx(981 if "ymax" not in walls else -3924)


def test_a_flow_below_the_rounding_of_its_pressure_is_not_ok():
    record = solve(*WATER, "--dirichlet=boundary=1e-12*y,0", status=1)
    assert "cannot resolve u" in record["message"] and "pressure" in record["message"]


def test_a_slowly_converging_saddle_point_ends():
    young = "--young=sin(6*pi*x)*sin(6*pi*y)>0?1e6:1"
    solve("--problem=mixed", "--degree=5", "--mesh=unstructured", young, "--poisson-ratio=0.5")


@pytest.mark.parametrize("size", [1e-6, 1e-9, 1e-12])
@pytest.mark.parametrize("support", ["reaction", "robin"])
def test_the_estimate_covers_a_mean_that_is_weakly_held(support, size):
    data = {
        "reaction": f"--neumann=boundary=0 --reaction={size} "
        f"--source={size}+(pi^2+{size})*cos(pi*x)",
        "robin": f"--robin=boundary={size},{size}*(1+cos(pi*x)) --source=pi^2*cos(pi*x)",
    }[support]
    record = solve("--mesh=shaken", "--degree=7", *data.split(), "--exact=1+cos(pi*x)", status=None)
    assert record["l2_error"] < 10 * record["error_estimate"] + 1e-10
    assert record["status"] == "ok" or size == 1e-12


def test_a_support_that_rounding_hides_is_named():
    record = solve("--neumann=boundary=0", "--reaction=1e-19", "--source=x", status=1)
    assert "--reaction" in record["message"]


def test_a_weak_reaction_does_not_amplify_the_quadrature_of_the_load():
    def error(c):
        wave = "sin(pi*y)*sin(pi*z)"
        data = (f"--reaction={c}", f"--source=(2*pi^2+{c})*{wave},0,0", f"--exact={wave},0,0")
        return solve("--problem=hcurl", "--dim=3", "--mesh=kershaw", *data)["l2_error"]

    assert error(1e-6) < 1.1 * error(1) < 0.1


@pytest.mark.parametrize("air, status", [(1e-6, 1), (1, 0)])
def test_the_field_in_the_air_beside_a_conductor_is_right_or_refused(air, status):
    case = ("--mesh", FIELD / "slab.msh", "--degree=4", "--probe=.07,.03,.03")
    case += ("--reaction=metal=5.8e9", f"--reaction=air={air}", "--dirichlet=xmax=0,0,1e-3")
    record = solve(
        *CURL, *case, *(f"--dirichlet={s}" for s in ("xmin", "zmin", "zmax")), status=status
    )
    u = [record[f"probe1.u_{axis}"] for axis in "xyz"]
    assert status or u == pytest.approx([0, 0, 5.138e-4], abs=1e-7)
    assert not status or "cannot resolve u in the material of element" in record["message"]


def test_a_current_that_the_cells_do_not_follow_is_refused_with_a_tiny_reaction():
    density = "(x^2+y^2>1e-4&&x^2+y^2<4e-4&&abs(z)<.01)*1e6/sqrt(x^2+y^2+1e-30)"
    case = ("--mesh", FIELD / "coil.msh", "--degree=2", "--reaction=1e-8")
    record = solve(*CURL, *case, f"--source=-y*{density},x*{density},0", status=1)
    assert "cannot be integrated accurately enough" in record["message"]


@pytest.mark.parametrize("k, status", [(1e8, 0), (1e16, 1)])
def test_the_flux_of_a_nearly_rigid_field_is_right_or_refused(k, status):
    walls = [f"--dirichlet={axis}{end}" for axis in "yz" for end in ("min", "max")]
    case = ("--problem=hdiv", "--dim=3", "--cells=4", f"--coefficient={k}", "--neumann=xmin=-1")
    record = solve(*case, *walls, "--probe=.3,.3,.3", status=status)
    assert status or record["probe1.flux"] == pytest.approx(-0.7, rel=1e-4)
    assert not status or "cannot resolve the flux" in record["message"]


@pytest.mark.parametrize("c", [1e2, 1e4, 1e5, 1e6, 1e8])
def test_a_material_that_the_solution_hardly_reaches_is_ok(c):
    layers = ("--coefficient=x<.75?1:3", f"--reaction={c}", "--cells=24", "--degree=6")
    assert solve(*layers, "--dirichlet=xmin=1")["error_estimate"] < 1e-3


@pytest.mark.parametrize(
    "options",
    [
        "--coefficient=x<.5?1:1e6 --dirichlet=xmin=300",
        "--coefficient=x<.5?1:1e6 --robin=boundary=2,600",
        "--coefficient=x<.5?1:1e3 --reaction=2 --source=6 --neumann=boundary=0",
        "--coefficient=x<.5?1:1e6 --source=x<.5 --dirichlet=xmin",
        "--problem=elasticity --dirichlet=xmin=-y,free --dirichlet=ymin=free,x",
        "--problem=mixed --dirichlet=boundary=y,0 --mu=y<2?1e3:1",
        "--problem=hcurl --source=1,2 --dirichlet=boundary=1,2",
        "--problem=hdiv --source=y,x --dirichlet=boundary=y,x",
    ],
)
def test_a_flux_or_a_pressure_that_is_truly_zero_is_ok(options):
    assert solve(*options.split())["error_estimate"] < 1e-6
