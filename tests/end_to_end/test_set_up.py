"""scripts/set-up for a user who cannot install Debian's packages."""

import shutil
import subprocess

import pytest

from conftest import ROOT

TOOLS = "sh cat cksum dirname fold grep mkdir mv rm sed tr xargs echo"


@pytest.fixture
def set_up(tmp_path):
    """It runs with a PATH of basic tools and these scripts, and returns what conda was told."""
    checkout, path = tmp_path / "my checkout", tmp_path / "bin"
    shutil.copytree(ROOT / "scripts", checkout / "scripts")
    shutil.copy(ROOT / "environment.yml", checkout)
    (checkout / "scripts" / "install-packages").write_text("#!/bin/sh\nexit 3\n")
    path.mkdir()
    for tool in TOOLS.split():
        (path / tool).symlink_to(shutil.which(tool))

    def run(**scripts):
        for name, body in scripts.items():
            (path / name).write_text(f"#!/bin/sh\n{body}\n")
            (path / name).chmod(0o755)
        command = [checkout / "scripts" / "set-up", "build", "build"]
        result = subprocess.run(command, capture_output=True, text=True, env={"PATH": str(path)})
        return result, (checkout / "build" / "environment.sh").read_text()

    return run


def cmake_missing(packages):
    return {"ninja": "", "cmake": f'mkdir "$4"; echo {packages} > "$4/missing.txt"'}


def test_without_conda_it_says_what_to_install(set_up):
    result, _ = set_up(**cmake_missing("hypre libhwy"))
    assert result.returncode == 1 and "too old here: hypre libhwy" in result.stderr
    assert "micromamba" in result.stderr and "mumps-mpi" in result.stderr


@pytest.mark.parametrize("tool", ["micromamba", "mamba", "conda"])
def test_without_a_compiler_it_makes_the_whole_environment_once(set_up, tool):
    result, settings = set_up(**{tool: 'echo "$@"'})
    assert "petsc>=3.22=real*" in result.stdout and "--override-channels" in result.stdout
    shown = subprocess.run(["sh", "-c", settings + 'echo "$CXX"'], capture_output=True, text=True)
    assert shown.stdout.strip().endswith("my checkout/build/environment/bin/g++")
    assert set_up()[0].stdout == ""


def test_what_modules_provide_is_used_as_it_is(set_up):
    result, settings = set_up(conda='echo "$@"', **cmake_missing(""))
    assert (result.returncode, result.stdout, settings) == (0, "", "")


def test_small_libraries_are_added_to_those_of_modules(set_up):
    result, settings = set_up(conda='echo "$@"', **cmake_missing("libhwy muparser"))
    assert result.stdout.endswith("conda-forge libhwy muparser\n") and "CXX=" not in settings
