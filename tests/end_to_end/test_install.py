"""The installed tree, after a move, and the examples built against it."""

import json
import re

import meshio
import pytest

from conftest import BUILD, ROOT, mpirun, output_of, solve
from gmsh_meshes import quarter_ring


def test_the_installed_command_solves_compares_and_reports(prefix, tmp_path):
    def command(*arguments):
        return output_of(prefix / "bin" / "fdmstar", *arguments, cwd=tmp_path)

    assert json.loads(command("solve", "--format=json"))["energy"] == solve()["energy"]
    assert "jacobi" in command("compare", "--dim=2", "--degree=3", "--relaxation=jacobi")
    command("reproduce", "--only=figure1", "--name=run")
    assert "Figure 1" in (tmp_path / "results" / "run" / "report.html").read_text()


def test_no_program_or_library_searches_the_current_folder(prefix):
    for tree in (BUILD, prefix):
        for pattern in ("bin/*", "libexec/fdmstar/*", "lib/*.so"):
            files = list(tree.glob(pattern))
            assert files
            for file in files:
                for path in re.findall(r"PATH\).*\[(.*)\]", output_of("readelf", "-d", file)):
                    entries = path.split(":")
                    assert all(entry.startswith(("/", "$ORIGIN")) for entry in entries), file


def test_the_heat_example_gives_what_the_command_does(examples, tmp_path):
    mesh = quarter_ring(tmp_path, 2, 3)
    output_of(examples / "heat", mesh, tmp_path / "library.vtu")
    case = ("--degree=6", "--coefficient=1+x^2", "--source=0", "--dirichlet=cold=20")
    solve("--mesh", mesh, *case, "--neumann=heated=100*exp(-y)", "--output", tmp_path / "u.vtu")
    found, expected = (meshio.read(tmp_path / f).point_data["u"] for f in ("library.vtu", "u.vtu"))
    assert found == pytest.approx(expected, rel=1e-7) and max(found) > 30
    assert len((ROOT / "examples" / "heat.cpp").read_text().splitlines()) <= 25


def test_the_time_steps_leave_the_slowest_mode(examples):
    found = re.match(
        r"peak (\S+), of the slowest mode (\S+);", output_of(examples / "time_steps", 4, 6)
    )
    assert float(found[1]) == pytest.approx(float(found[2]), rel=0.01)


def test_the_library_has_no_harness_and_keeps_its_eigen_to_itself(prefix):
    symbols = output_of("readelf", "-W", "--dyn-syms", prefix / "lib" / "libfdmstar.so")
    assert "register_relaxation" in symbols
    assert not re.search(r" (fork|execvp)@|ResultFolder|run_sweep|parse_config|5Eigen", symbols)


def test_the_preconditioner_serves_a_krylov_method_of_ones_own(examples):
    found = re.fullmatch(r"(\d+) iterations, error (\S+)\n", output_of(examples / "own_krylov"))
    assert int(found[1]) < 30 and float(found[2]) < 1e-6


@pytest.mark.parametrize("processes", [1, 3])
def test_petsc_drives_the_shell_matrix_and_the_registered_preconditioner(examples, processes):
    def run(*options):
        result = mpirun(processes, examples / "with_petsc", "-ksp_rtol", "1e-8", *options)
        assert result.returncode == 0, result.stderr
        found = re.search(r"(\d+) iterations, energy (\S+)", result.stdout)
        return int(found[1]), float(found[2]), result.stdout

    expected = solve("--dim=3", "--degree=5")
    cg = ("-fdmstar_degree", 5, "-ksp_type", "cg", "-ksp_norm_type", "unpreconditioned")
    iterations, energy, output = run(*cg, "-ksp_monitor", "-ksp_view", "-log_view")
    assert iterations == expected["iterations"] == output.count("KSP Residual norm") - 1
    assert energy == pytest.approx(expected["energy"], rel=1e-9)
    assert "type: fdmstar" in output and "FDM/incomplete" in output
    assert (
        re.search(rf"\nMatMult +{iterations} \S+ \S+ \S+ [1-9]", output)
        and "FdmstarSetUp" in output
    )
    assert run(*cg, "-pc_type", "none")[0] > 3 * iterations
    mixed = run("-fdmstar_problem", "mixed", "-fdmstar_degree", 2, "-ksp_type", "minres")
    assert mixed[1] == pytest.approx(
        solve("--dim=3", "--cells=6", "--degree=2", "--problem=mixed")["energy"]
    )
    for problem in ("hcurl", "hdiv"):
        energy = run("-fdmstar_problem", problem, "-fdmstar_degree", 3, "-ksp_type", "cg")[1]
        expected = solve("--dim=3", "--cells=6", "--degree=3", f"--problem={problem}")
        assert energy == pytest.approx(expected["energy"])


def test_the_installed_command_runs_in_parallel(prefix):
    result = mpirun(2, prefix / "bin" / "fdmstar", "solve", "--format=json")
    assert json.loads(result.stdout)["processes"] == 2
