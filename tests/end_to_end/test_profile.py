import json
import os
import subprocess

import pytest

from conftest import BUILD, fdmstar, read_rows

# Writes what likwid 5.2's printOutput does for one thread, and runs the program.
FAKE_LIKWID = """#!/bin/sh
while [ "${1#-}" != "$1" ]; do
  case $1 in -o) output=$2; shift;; -C|-g) shift;; esac
  shift
done
[ -z "$output" ] || cat > "$output" <<END
STRUCT,Info,3,,
CPU name:,Some CPU,,,
TABLE,Region operator,Group 1 Raw,FLOPS_DP,1
Region Info,HWThread 0,,,
call count,7,,,
Event,Counter,HWThread 0,,
RETIRED_SSE_AVX_FLOPS_ALL,PMC2,1234567,,
TABLE,Region operator,Group 1 Metric,FLOPS_DP,2
Metric,HWThread 0,,,
DP [MFLOP/s],8.5e+03,,,
CPI,-,,,
END
exec "$@"
"""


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


@pytest.mark.parametrize(
    "script",
    [FAKE_LIKWID, "#!/bin/sh\necho Unsupported Processor >&2\nexit 1\n"],
    ids=["working", "failing"],
)
def test_profile_completes_with_or_without_likwid(tmp_path, script):
    (tmp_path / "likwid-perfctr").write_text(script)
    (tmp_path / "likwid-perfctr").chmod(0o755)
    result = fdmstar(
        "profile",
        "--group=FLOPS_DP",
        "--results",
        tmp_path,
        "--name=run",
        "--memory-limit=250MB",
        env=dict(os.environ, PATH=f"{tmp_path}:{os.environ['PATH']}"),
    )
    assert result.returncode == 0, result.stderr
    assert (tmp_path / "run" / "figures" / "roofline.png").exists()
    row = next(
        row for row in read_rows(tmp_path / "run" / "profile.csv") if row["region"] == "operator"
    )
    assert float(row["seconds"]) > 0 and float(row["flops"]) > 0
    if script == FAKE_LIKWID:
        assert (float(row["RETIRED_SSE_AVX_FLOPS_ALL"]), float(row["DP [MFLOP/s]"])) == (
            1234567,
            8500,
        )
        assert "CPI" not in row
    else:
        assert row["likwid"] == "unavailable" and result.stderr.count("Unsupported Processor") == 1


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
