import json
import os
import shutil
import subprocess

import pytest

from conftest import BUILD, fdmstar, output_of, read_rows

# Like likwid 5.2, it talks in a restricted CPU set, and splits its command at spaces. It writes
# what its printOutput does for two threads.
FAKE_LIKWID = """#!/bin/sh
while [ "${1#-}" != "$1" ]; do
  case $1 in -o) output=$2; shift;; -C|-g) shift;; esac
  shift
done
echo "INFO: You are running LIKWID in a cpuset with 1 CPUs."
[ -z "$output" ] || cat > "$output" <<END
STRUCT,Info,3,,
CPU name:,Some CPU,,,
TABLE,Region operator,Group 1 Raw,FLOPS_DP,1
Region Info,HWThread 0,HWThread 1,,
call count,7,7,,
Event,Counter,HWThread 0,HWThread 1,
RETIRED_SSE_AVX_FLOPS_ALL,PMC2,1234000,567,
TABLE,Region operator,Group 1 Metric,FLOPS_DP,3
Metric,HWThread 0,HWThread 1,,
DP [MFLOP/s],8.0e+03,500,,
Clock [MHz],3000,2000,,
CPI,-,-,,
END
exec $*
"""

# The marker library of likwid, which writes the regions that it saw when the program ends.
FAKE_MARKERS = """
#include <cstdlib>
#include <fstream>
#include <string>
static std::string& seen = *new std::string;
extern "C" {
void likwid_markerInit() {}
void likwid_markerThreadInit() {}
int likwid_markerStartRegion(const char* name) { return seen.append(name).append(" "), 0; }
int likwid_markerStopRegion(const char*) { return 0; }
void likwid_markerClose() { std::ofstream(std::getenv("LIKWID_FILEPATH")) << seen; }
}
"""


def with_likwid(folder, script):
    (folder / "likwid-perfctr").write_text(script)
    (folder / "likwid-perfctr").chmod(0o755)
    return dict(os.environ, PATH=f"{folder}:{os.environ['PATH']}")


def test_unavailable_events_are_said_once_and_never_zero():
    result = fdmstar(
        "solve", "--preset=paper", "--counters=NO_SUCH_EVENT,NOR_THIS", "--format=json"
    )
    record = json.loads(result.stdout)
    assert result.returncode == 0 and result.stderr.count("unavailable") == 1
    assert record["operator.NO_SUCH_EVENT"] is None and record["operator.flops"] > 0
    # Lanczos, three for each iteration, and three for the final residual and its error bound.
    assert record["operator.calls"] == 8 + 3 * record["iterations"] + 3
    assert "unavailable" in fdmstar("solve", "--counters=NO_SUCH_EVENT", "--format=csv").stdout


def operator_row(folder):
    return next(row for row in read_rows(folder / "profile.csv") if row["region"] == "operator")


def test_the_standard_profile_completes_where_likwid_fails(tmp_path):
    environment = with_likwid(tmp_path, "#!/bin/sh\necho Unsupported Processor >&2\nexit 1\n")
    folder = ("--results", tmp_path, "--name=run")
    result = fdmstar(
        "profile", "--group=FLOPS_DP", *folder, "--memory-limit=250MB", env=environment
    )
    assert result.returncode == 0, result.stderr
    assert (tmp_path / "run" / "figures" / "roofline.png").exists()
    row = operator_row(tmp_path / "run")
    assert float(row["seconds"]) > 0 and float(row["flops"]) > 0
    assert row["likwid"] == "unavailable" and result.stderr.count("Unsupported Processor") == 1


def test_likwid_works_in_a_cpu_set_and_with_spaces_in_paths_and_options(prefix, tmp_path):
    moved = shutil.copytree(prefix, tmp_path / "my tools", symlinks=True)
    case = ("--source=1 + x", "--threads=2", "--results", tmp_path, "--name=my run")
    environment = with_likwid(tmp_path, FAKE_LIKWID)
    output_of(moved / "bin" / "fdmstar", "profile", "--group=FLOPS_DP", *case, env=environment)
    row = operator_row(tmp_path / "my run")
    found = [
        float(row[name]) for name in ("RETIRED_SSE_AVX_FLOPS_ALL", "DP [MFLOP/s]", "Clock [MHz]")
    ]
    assert found == [1234567, 8500, 2500] and "CPI" not in row


def test_under_likwids_markers_compare_reports_every_method(tmp_path):
    compiler = (os.environ.get("CXX", "c++"), "-shared", "-fPIC", "-xc++", "-")
    output_of(*compiler, "-o", tmp_path / "liblikwid.so.5", input=FAKE_MARKERS)
    markers = {"LIKWID_FILEPATH": str(tmp_path / "markers"), "LD_LIBRARY_PATH": str(tmp_path)}
    case = ("--dim=2", "--degree=2", "--threads=1", "--relaxation=jacobi,fdm-weighted")
    assert fdmstar("compare", *case, "--cells=6", env=os.environ | markers).returncode == 0
    regions = set((tmp_path / "markers").read_text().split())
    assert {"jacobi_p2_operator", "fdm_weighted_p2_operator"} <= regions


def test_benchmarks_take_the_usual_flags_and_report_rates():
    output = subprocess.run(
        [
            BUILD / "bin" / "fdmstar-bench",
            "--benchmark_format=json",
            "--benchmark_min_time=0.01",
            "--benchmark_filter=poisson/cartesian/p:7/threads:1",
        ],
        capture_output=True,
        check=True,
    ).stdout
    runs = json.loads(output)["benchmarks"]
    assert {run["name"].split("/")[0] for run in runs} == {
        "operator",
        "relaxation",
        "factorisation",
        "transfer",
    }
    for run in runs:
        assert run["unknowns"] == 85**3
        for counter in ("flops", "bytes", "unknowns"):
            assert run[f"{counter}_per_second"] == pytest.approx(
                1e3 * run[counter] / run["real_time"]
            )
