import csv
import functools
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / os.environ.get("FDMSTAR_BUILD", "build")
COMMAND = BUILD / "bin" / "fdmstar"
DATA = ROOT / "tests" / "data"
# The package of the build tree has the compiled module too.
HAS_MODULE = any(BUILD.glob("python/fdmstar/_core*.so"))
PACKAGE = (BUILD if HAS_MODULE else ROOT) / "python"
sys.path.insert(0, str(PACKAGE))
# Without it, the package's tests cannot be imported. test_module.py stays, to show the skip.
package_tests = (ROOT / "tests" / "package").glob("test_*.py")
collect_ignore = [path for path in package_tests if not HAS_MODULE and path.stem != "test_module"]
SANITIZED = "FDMSTAR_SANITIZED" in os.environ
# The sanitizers slow a solve about forty times, so a reproduction keeps to its small cases there.
CASE_LIMIT = ["--memory-limit=65MB"] if SANITIZED else []
needs_large_cases = pytest.mark.skipif(SANITIZED, reason="large cases are too slow under ASan")
# Only a guard against hangs.
TIMEOUT = 3600 if SANITIZED else 1500


def fdmstar(*arguments, **options):
    return subprocess.run(
        [COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=TIMEOUT, **options
    )


@functools.cache
def machine():
    return json.loads(fdmstar("machine", "--format=json").stdout)


def needs(library):
    if library not in machine()["optional_libraries"]:
        pytest.skip(f"this build has no {library}")


def launcher():
    """What the number of processes follows. Only Open MPI limits it to the cores."""
    needs("PETSc")
    return ["mpirun", *["--oversubscribe"] * ("Open MPI" in machine()["mpi"]), "-n"]


def mpirun(processes, *command, **options):
    environment = options.pop("env", os.environ) | {
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    }
    words = [*launcher(), str(processes), *map(str, command)]
    return subprocess.run(
        words, capture_output=True, text=True, timeout=TIMEOUT / 2, env=environment, **options
    )


def solve(*arguments, status=0, **options):
    result = fdmstar("solve", "--format=json", *arguments, **options)
    assert status in (None, result.returncode), result.stderr
    return json.loads(result.stdout)


def refusal(*arguments, **options):
    """The message of a solve that must exit 2."""
    result = fdmstar("solve", *arguments, **options)
    assert (result.returncode, result.stdout) == (2, ""), result.stderr
    return result.stderr


def output_of(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout[-2000:] + result.stderr[-2000:]
    return result.stdout


def read_rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="session")
def meshes():
    if "FDMSTAR_MESHES" not in os.environ:
        pytest.skip("FDMSTAR_MESHES does not name a folder of public meshes with its index.tsv")
    return Path(os.environ["FDMSTAR_MESHES"])


@pytest.fixture(scope="session")
def released():
    if "FDMSTAR_RELEASED" not in os.environ:
        pytest.skip("FDMSTAR_RELEASED does not name a folder of results that releases stored")
    return Path(os.environ["FDMSTAR_RELEASED"])


@pytest.fixture(scope="session")
def quick_run(tmp_path_factory):
    """The folder and the output of one whole quick run, under an awkward name."""
    results, name = tmp_path_factory.mktemp("results"), '<b>&"x $y_%'
    result = fdmstar("reproduce", *CASE_LIMIT, "--results", results, "--name", name)
    assert result.returncode == 0, result.stderr[-2000:]
    return results / name, result.stdout


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    """An installed tree that was then moved."""
    folder = tmp_path_factory.mktemp("install")
    output_of("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


def build_examples(source, prefix, folder):
    output_of("cmake", "-S", source, "-B", folder, "-GNinja", f"-DCMAKE_PREFIX_PATH={prefix}")
    output_of("cmake", "--build", folder)
    return folder


@pytest.fixture(scope="session")
def examples(prefix, tmp_path_factory):
    """Built against the installed package, outside the checkout."""
    source = prefix / "share" / "doc" / "fdmstar" / "examples"
    return build_examples(source, prefix, tmp_path_factory.mktemp("examples"))
