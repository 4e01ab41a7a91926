"""Rollers, Robin conditions, tensors, periodic sides, Young's modulus and probes."""

import math
import shutil

import meshio
import numpy
import pytest

from conftest import DATA, ROOT, fdmstar, output_of, refusal, solve
from gmsh_meshes import TWO_MATERIALS, mesh_with_gmsh

ELASTIC = ("--problem=elasticity", "--body-force=0")


def vector(dim, *components):
    return ",".join([*components, "0"][:dim])


def rollers(dim, sides=("min", "max")):
    return [
        f"--dirichlet={'xyz'[a]}{side}=" + ",".join("0" if c == a else "free" for c in range(dim))
        for a in range(dim)
        for side in sides
    ]


def gradient_field(dim, waves, modulus):
    """u = (sin cos, cos sin) is a gradient, so f = (lambda + 2 mu) 2 k^2 u."""
    k = f"{waves}*pi"
    u = [f"sin({k}*x)*cos({k}*y)", f"cos({k}*x)*sin({k}*y)"]
    f = [f"{modulus}*2*({k})^2*{component}" for component in u]
    return [f"--exact={vector(dim, *u)}", f"--body-force={vector(dim, *f)}"]


def manufactured(name, dim):
    """The options, and those of the same mesh without the new one."""
    u, ux = "sin(x)*exp(y)", "cos(x)*exp(y)"
    plain = [f"--exact={u}", "--source=0", f"--dirichlet=boundary={u}"]
    wave = "sin(2*pi*x)*sin(pi*y)"
    clamped = ["--problem=elasticity", *gradient_field(dim, 1, 3), "--dirichlet=boundary"]
    if name == "robin":
        return [*plain[:2], f"--robin=boundary=2+x,{ux}*nx+{u}*ny+(2+x)*{u}"], plain
    if name == "tensor":
        u, ux = "sin(x)*exp(y+z)", "cos(x)*exp(y+z)"
        tensor, rest = ("2+x,3,0.5", f"3*{u}+{ux}")
        if dim == 3:
            tensor, rest = ("2+x,3,4,0.5,0.3,-0.2", f"7.6*{u}+0.6*{ux}")
        source = f"--source=(2+x)*{u}-{ux}-({rest})"
        data = [f"--exact={u}", source, f"--dirichlet=boundary={u}"]
        return [*data, f"--coefficient={tensor}"], data
    if name == "periodic":
        data = [f"--exact={wave}", f"--source=5*pi^2*{wave}"]
        data += ["--dirichlet=ymin", "--dirichlet=ymax"]
        return [*data, "--periodic=x"], [*data, "--dirichlet=xmin", "--dirichlet=xmax"]
    if name == "torus":
        axes = ",".join("xyz"[:dim])
        return [clamped[0], *gradient_field(dim, 2, 3), f"--periodic={axes}"], clamped
    if name == "rollers":
        return [*clamped[:-1], *rollers(dim)], clamped
    if name == "mixed":
        mixed = ["--problem=mixed", "--young=2.5", "--poisson-ratio=0.25", *clamped[1:]]
        return [*mixed[:-1], *rollers(dim)], mixed
    sheet = ["--young=2.5", "--poisson-ratio=0.25", *["--plane-stress"] * (dim == 2)]
    data = gradient_field(dim, 1, "8/3" if dim == 2 else 3)
    return [clamped[0], *data, *sheet, *rollers(dim)], clamped


NAMES = ["robin", "tensor", "periodic", "torus", "rollers", "mixed", "young"]


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("name", NAMES)
def test_manufactured_solutions_converge_exponentially(name, dim):
    options, _ = manufactured(name, dim)
    case = ("--mesh=shaken", "--cells=4", "--dim", dim, "--rtol=1e-12", *options)
    errors = [solve(*case, "--degree", p)["h1_error"] for p in (2, 4, 6)]
    assert errors[1] < errors[0] / 10 and errors[2] < errors[1] / 20


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("name", NAMES)
def test_the_new_options_cost_few_iterations(name, dim):
    case = ("--mesh=shaken", "--cells=5", "--dim", dim, "--degree=5")
    new, plain = (solve(*case, *options)["iterations"] for options in manufactured(name, dim))
    assert new <= 1.5 * plain


@pytest.mark.parametrize("name", ["robin", "tensor", "periodic", "torus", "rollers"])
@pytest.mark.parametrize("mesh", ["cartesian", "shaken"])
def test_every_relaxation_solves_the_same_problem(mesh, name):
    case = ("--mesh", mesh, "--cells=3", "--refine=1", *manufactured(name, 2)[0], "--rtol=1e-10")
    expected = solve(*case, "--preset=paper", "--quadrature=gauss")["energy"]
    relaxations = "fdm fdm-weighted fdm-incomplete jacobi chebyshev femsem lor-amg coupled direct"
    if "--problem=elasticity" not in case:
        relaxations += " femsem-ilu cell-fdm tensor-fdm huismann hierarchical dense"
    for relaxation in relaxations.split():
        record = solve(*case, "--relaxation", relaxation)
        assert record["energy"] == pytest.approx(expected, rel=1e-8), relaxation
        assert record["iterations"] < 100, relaxation


@pytest.mark.parametrize("tensor", ["1e6,1", "1,1e6", "1e6,1,1", "1,1e6,1e6", "1e6,1e3,1"])
def test_a_strong_anisotropy_on_boxes(tensor):
    dim = tensor.count(",") + 1
    assert solve("--dim", dim, "--degree=5", f"--coefficient={tensor}")["iterations"] <= 50


@pytest.mark.parametrize("problem", ["elasticity", "mixed"])
def test_half_a_model_has_half_the_energy(tmp_path, problem):
    def energy(width, cells, *more):
        geometry = f"""Point(1) = {{0, 0, 0}};
            line[] = Extrude{{2, 0, 0}}{{Point{{1}}; Layers{{2}};}};
            base[] = Extrude{{0, {width}, 0}}{{Line{{line[1]}}; Layers{{{cells}}}; Recombine;}};
            Extrude{{0, 0, 1}}{{Surface{{base[1]}}; Layers{{2}}; Recombine;}}\n"""
        mesh = mesh_with_gmsh(tmp_path, geometry, dim=3)
        load = ("--body-force=0,0,-1", "--dirichlet=xmin", "--rtol=1e-11")
        return solve("--mesh", mesh, "--problem", problem, *load, *more)["energy"]

    half = energy(1, 2, "--dirichlet=ymax=free,0,free")
    assert half == pytest.approx(energy(2, 4) / 2, rel=1e-9)


@pytest.mark.parametrize(
    "supports, motion",
    [
        (["xmin=0,free"], "translation along y"),
        (["xmin=free,0", "ymax=0,free"], "rotation about z, around the point (0, 1)"),
        (["xmin=0,free,free", "ymin=free,0,free"], "translation along z"),
        (["xmin=0,free,free", "ymin=free,free,0", "zmin=free,0,free"], "rotation about x"),
    ],
)
def test_the_free_motion_is_named(supports, motion):
    dim = supports[0].count(",") + 1
    message = refusal(*ELASTIC, "--dim", dim, *(f"--dirichlet={text}" for text in supports))
    assert "not held" in message and motion in message


def test_a_hinge_does_not_hold_but_adds_to_a_support():
    case = ("--mesh", DATA / "field" / "edge_support.msh", "--problem=elasticity")
    case += ("--body-force=0,-0.02,0",)
    assert "rotation about" in refusal(*case, "--dirichlet=edge")
    propped = solve(*case, "--dirichlet=end", "--dirichlet=edge", "--refine=1")
    assert 0 < propped["energy"] < solve(*case, "--dirichlet=end", "--refine=1")["energy"]


def test_points_hold_a_stretched_sheet(tmp_path):
    geometry = TWO_MATERIALS + 'Physical Point("first", 8) = {1}; Physical Point(9) = {3};\n'
    loads = ("--traction=xmin=-3,0", "--traction=xmax=3,0")
    pins = ("--dirichlet=first=7,8", "--dirichlet=9=free,8")
    sheet = ("--young=6", "--poisson-ratio=0.3", "--plane-stress", "--refine=1")
    mesh = mesh_with_gmsh(tmp_path, geometry)
    record = solve("--mesh", mesh, *ELASTIC, *loads, *pins, *sheet, "--exact=7+x/2,8-0.15*y")
    assert record["h1_error"] < 1e-6


@pytest.mark.parametrize("problem", ["elasticity", "mixed"])
@pytest.mark.parametrize("dim, plane_stress", [(2, False), (2, True), (3, False)])
def test_the_stress_of_uniaxial_tension(tmp_path, problem, dim, plane_stress):
    record = solve(
        *("--mesh=shaken", "--cells=3", "--dim", dim, "--problem", problem, "--body-force=0"),
        *("--young=200", "--poisson-ratio=0.3", *["--plane-stress"] * plane_stress),
        *(*rollers(dim, ["min"]), f"--traction=xmax={vector(dim, '10', '0')}", "--rtol=1e-11"),
        *(f"--probe={vector(dim, '1', '0.4')}", "--output", tmp_path / "u.vtu"),
    )
    across = 3 if dim == 2 and not plane_stress else 0
    von_mises = math.sqrt(100 - 10 * across + across**2)
    assert record["probe1.u_x"] == pytest.approx((10 - 0.3 * across) / 200)
    found = [record[f"probe1.{name}"] for name in ("stress_xx", "stress_zz", "von_mises")]
    assert found == pytest.approx([10, across, von_mises], abs=1e-6)
    arrays = meshio.read(tmp_path / "u.vtu").point_data
    assert numpy.allclose(arrays["stress"], [10, 0, across, 0, 0, 0], atol=1e-6)
    assert numpy.allclose(arrays["von_mises"], von_mises)


def test_the_stress_of_raviart_thomas_elements_is_that_of_continuous_ones():
    case = ("--problem=elasticity", "--degree=6", "--probe=0.55,0.3")
    broken, continuous = solve(*case, "--element=rt"), solve(*case)
    for name in ("u_y", "stress_xx", "stress_xy"):
        assert broken[f"probe1.{name}"] == pytest.approx(continuous[f"probe1.{name}"], rel=2e-3)


def test_the_flux_of_a_tensor(tmp_path):
    record = solve(
        *("--mesh=kershaw", "--dim=3", "--coefficient=2,3,4,0.5,0.3,-0.2", "--source=0"),
        *("--dirichlet=boundary=x+2*y-z", "--probe=0.3,0.4,0.5", "--probe=1,1,1"),
        *("--rtol=1e-12", "--output", tmp_path / "u.vtu"),
    )
    flux = -numpy.array([[2, 0.5, -0.2], [0.5, 3, 0.3], [-0.2, 0.3, 4]]) @ [1, 2, -1]
    assert [record["probe1.u"], record["probe2.u"]] == pytest.approx([0.6, 2])
    assert [record[f"probe1.flux_{axis}"] for axis in "xyz"] == pytest.approx(flux)
    assert numpy.allclose(meshio.read(tmp_path / "u.vtu").point_data["flux"], flux)


def test_the_flux_is_continuous_where_the_coefficient_jumps():
    wall = ("--coefficient=x<0.5?1:3", "--source=0", "--dirichlet=xmin=2", "--dirichlet=xmax=0")
    assert solve(*wall, "--probe=0.5,0.5")["probe1.flux_x"] == pytest.approx(3, rel=1e-6)


@pytest.mark.parametrize("h", [1e-6, 1, 1e12])
def test_convection_keeps_the_digits_of_a_large_ambient_value(h):
    cooled = (f"--robin=xmin={h},{h}*300-1", f"--robin=xmax={h},{h}*301+1")
    record = solve("--mesh=shaken", "--degree=5", "--source=0", *cooled, "--exact=300+x")
    assert record["h1_error"] < 1e-5


def test_springs_hold_an_elastic_body():
    springs = ("--robin=xmin=4,0", "--traction=xmax=2,0", "--lambda=0")
    assert solve(*ELASTIC, *springs, "--exact=0.5+x,0")["h1_error"] < 1e-6


def test_the_links_of_a_file_are_followed(tmp_path):
    wave = "sin(2*pi*x+1)*sin(pi*y)"
    case = ("--mesh", DATA / "field" / "periodic_x.msh", "--degree=8")
    case += (f"--source=5*pi^2*{wave}", f"--exact={wave}")
    assert solve(*case, "--periodic=none")["l2_error"] > 0.1
    for sides in ([], ["--periodic=file"], ["--periodic=x"], ["--periodic=x,none"]):
        record = solve(*case, *sides, "--output", tmp_path / "u.vtu")
        assert record["l2_error"] < 1e-6 and record["message"] == "" and record["periodic"]
    assert meshio.read(tmp_path / "u.vtu").points[:, 0].max() == pytest.approx(1)


@pytest.mark.parametrize("options", ["-format msh22", "-format msh22 -bin", "-bin"])
def test_a_sector_is_joined_by_a_rotation(tmp_path, options):
    geometry = """Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0};
        Point(4) = {0, 2, 0}; Point(5) = {0, 1, 0};
        Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {5, 4}; Circle(4) = {2, 1, 5};
        Curve Loop(1) = {1, 2, -3, -4}; Plane Surface(1) = {1};
        Transfinite Curve{1:4} = 7; Transfinite Surface{1}; Recombine Surface{1};
        Periodic Curve{3} = {1} Rotate{{0, 0, 1}, {0, 0, 0}, Pi/2};\n"""
    mesh = mesh_with_gmsh(tmp_path, geometry, "-order", 3, *options.split())
    case = ("--mesh", mesh, "--periodic=file", "--source=0")
    u = "x^3*y-x*y^3"
    record = solve(*case, "--degree=8", f"--dirichlet=boundary={u}", f"--exact={u}")
    assert record["h1_error"] < 1e-4
    assert "only translations" in refusal(*case, "--problem=elasticity")


@pytest.mark.parametrize("element", ["q", "dq"])
def test_a_torus_has_zero_mean(element):
    wave = "cos(2*pi*x)*sin(2*pi*y+1)"
    case = ("--periodic=x,y", "--degree=8", f"--source=8*pi^2*{wave}", "--probe=0,0")
    assert solve(*case, "--element", element)["probe1.u"] == pytest.approx(math.sin(1), rel=1e-6)


@pytest.mark.parametrize(
    "arguments, words",
    [
        ("--coefficient=1,1,2", "positive definite"),
        ("--coefficient=1,x-0.5", "positive definite"),
        ("--coefficient=1,2,3,4", "kxx,kyy[,kxy]"),
        ("--robin=xmin=1", "GROUP=H,G"),
        ("--robin=xmin=-1,0", "not negative"),
        ("--robin=xmin=1,0 --element=dq", "a Robin condition"),
        ("--dirichlet=xmin=free", "every component free"),
        ("--problem=elasticity --dirichlet=xmin=free", "2 components"),
        ("--periodic=z", "the axes x, y,"),
        ("--periodic=file", "no periodic links"),
        ("--periodic=x --cells=2", "at least 3 cells"),
        ("--periodic=x --cells=1", "at least 3 cells"),
        ("--periodic=x --mesh=kershaw", "do not match"),
        ("--periodic=x --dim=3 --problem=elasticity", "rotation about x"),
        ("--young=1 --poisson-ratio=0.3", "--problem elasticity"),
        ("--problem=elasticity --young=1", "give both"),
        ("--problem=elasticity --young=1 --poisson-ratio=0.3 --lambda=2", "neither --mu"),
        ("--problem=elasticity --young=1 --poisson-ratio=0.5", "--problem mixed"),
        ("--problem=elasticity --dim=3 --plane-stress", "in 2D"),
        ("--probe=0.5,1.1", "outside the mesh"),
        ("--probe=0.5", "2 components"),
    ],
)
def test_bad_input_is_refused_with_its_cause(arguments, words):
    assert words in refusal(*arguments.split())


def test_a_record_with_the_new_options_runs_again(tmp_path):
    case = (*manufactured("young", 2)[0], "--robin=xmax=1,2,3", "--probe=0.1,0.2", "--probe=1,1")
    (tmp_path / "run.json").write_text(fdmstar("solve", "--format=json", *case).stdout)
    assert solve("--config", tmp_path / "run.json")["probe2.u_y"] == solve(*case)["probe2.u_y"]


@pytest.mark.parametrize(
    "name, field, reference",
    [("t4", "u", 18.25), ("le1", "stress_yy", 92.7), ("le10", "stress_yy", -5.38)],
)
def test_the_nafems_benchmarks(tmp_path, name, field, reference):
    folder = shutil.copytree(ROOT / "examples" / "nafems", tmp_path / "nafems")
    output_of("gmsh", "-3", folder / f"{name}.geo")
    record = solve("--config", folder / f"{name}.ini")
    assert record[f"probe1.{field}"] == pytest.approx(reference, rel=0.02)
