"""The commands, the C++ samples and the links of the manual. tests/package has its Python.

Long commands are stopped once they have accepted their options and begun. With
FDMSTAR_WHOLE_MANUAL set, as by `make test-manual`, they run to their end.
"""

import os
import re
import shutil
import signal
import subprocess

import pytest

from conftest import BUILD, ROOT, TIMEOUT, build_examples, launcher, output_of
from gmsh_meshes import mesh_with_gmsh

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
LONG = re.compile(r"fdmstar (compare|study|ceed|profile) |benchmark_filter")
# These install or build something. The fixtures and the other tests do the same.
NOT_RUN = re.compile(r"cmake |pip install|ngsolve|pytest|fdmstar_tests")

PART = """
Point(1) = {0, 0, 0};
edge[] = Extrude {1, 0, 0} { Point{1}; Layers{2}; };
bottom[] = Extrude {0, 1, 0} { Curve{edge[1]}; Layers{2}; Recombine; };
lower[] = Extrude {0, 0, 1} { Surface{bottom[1]}; Layers{1}; Recombine; };
upper[] = Extrude {0, 0, 1} { Surface{lower[0]}; Layers{1}; Recombine; };
Physical Volume("steel") = {lower[1]}; Physical Volume("foam") = {upper[1]};
Physical Surface("base") = {bottom[1]}; Physical Surface("cold") = {bottom[1]};
Physical Surface("top") = {upper[0]}; Physical Surface("heated") = {upper[0]};
Physical Surface("inlet") = {lower[2]};
"""

# The names that the samples take from the program around them.
PROGRAM = """
#include <fdmstar/solver.hpp>
int main() {
  const auto mesh = fdmstar::box_mesh(2, 2);
  const double dt = 0.1, initial_over_dt = 10;
  const int steps = 3;
  std::vector<std::int64_t> my_cell_nodes;
  for (int k = 0; k < 4 * 64; ++k)
    my_cell_nodes.push_back(k %% 8 + 7 * (k / 64 %% 2) + 15 * (k / 8 %% 8 + 7 * (k / 128)));
  std::vector<double> residual(15 * 15, 1), correction(15 * 15);
  %s
}
"""


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [line for line in lines if line.strip() and not NOT_RUN.search(line)]


@pytest.fixture
def folder(tmp_path, examples):
    """It has the files that the manual takes for granted."""
    mesh_with_gmsh(tmp_path, PART, dim=3).rename(tmp_path / "part.msh")
    (tmp_path / "build").symlink_to(BUILD)
    (tmp_path / "out").symlink_to(examples)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for name in ("before", "after"):
        shutil.copytree(ROOT / "results" / "reference", tmp_path / "results" / name)
    return tmp_path


def run_command(command, folder):
    if command.startswith("make "):
        output_of("sh", "-c", command.replace("make", "make --dry-run", 1), cwd=ROOT)
        return
    if command.startswith("mpirun"):
        command = re.sub(r"mpirun -n \d+", " ".join([*launcher(), "2"]), command)
    environment = os.environ | {
        "PATH": f"{BUILD / 'bin'}:{folder / 'out'}:{os.environ['PATH']}",
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    }
    cut_short = LONG.search(command) and "FDMSTAR_WHOLE_MANUAL" not in os.environ
    with open(folder / "log", "w") as log:
        streams = dict(stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        process = subprocess.Popen(
            command, shell=True, cwd=folder, env=environment, start_new_session=True, **streams
        )
    try:
        status = process.wait(1.5 if cut_short else TIMEOUT)
    except subprocess.TimeoutExpired:
        os.killpg(process.pid, signal.SIGTERM)
        process.wait()
        status = 0 if cut_short else "timed out"
    assert status == 0, (command, (folder / "log").read_text()[-2000:])


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_the_commands_run(page, folder):
    for command in commands(page):
        run_command(command, folder)
    for text in blocks(page, "ini"):
        (folder / "case.ini").write_text(text)
        run_command("fdmstar solve --config case.ini", folder)


def test_the_cpp_samples_build_against_the_installed_library_and_run(folder, prefix):
    page = ROOT / "docs" / "library.md"
    samples = [f"{{{sample}}}" for sample in blocks(page, "cpp")]
    assert len(samples) >= 3
    (folder / "main.cpp").write_text(PROGRAM % "\n".join(samples))
    (folder / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.21)\nproject(samples CXX)\n"
        "add_executable(my_program main.cpp)\n" + blocks(page, "cmake")[0]
    )
    output_of(build_examples(folder, prefix, folder / "samples") / "my_program", cwd=folder)
    assert (folder / "u.vtu").exists()


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
