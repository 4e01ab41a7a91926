"""The real PAPI, with the event tables of several CPUs, on the stand-in of pmu_stand_in.cpp."""

import errno
import json
import os
import platform
import resource

import pytest

from conftest import BUILD, COMMAND, fdmstar, machine, mpirun, needs, read_rows, solve

AMD = ("amd64_fam19h_zen3", "amd64_fam19h_zen4")
INTEL = ("skx", "icx", "spr")
CASE = ("--degree=5", "--mesh=kershaw", "--threads=1")


def stand_in(cpu="icx", **settings):
    variables = {f"STAND_IN_{name.upper()}": str(value) for name, value in settings.items()}
    variables |= {"LD_PRELOAD": str(BUILD / "tests" / "libpmu_stand_in.so")}
    variables |= {"ASAN_OPTIONS": "detect_leaks=0:verify_asan_link_order=0"}
    return os.environ | variables | {"LIBPFM_FORCE_PMU": cpu}


@pytest.fixture(scope="module")
def papi():
    needs("PAPI")
    if platform.machine() != "x86_64":
        pytest.skip("the stand-in uses the event tables of x86-64")
    message = solve("--counters=cycles", env=stand_in())["message"]
    if "the kernel denies" in message or "has no perf events" in message:
        pytest.skip(message)


@pytest.mark.parametrize("cpu", AMD + INTEL)
def test_each_quantity_resolves_to_the_events_of_this_cpu(papi, cpu):
    record = solve(*CASE, "--counters=all", env=stand_in(cpu))
    formulas = dict(part.split(" = ") for part in record["counter_events"].split("; "))
    for name in ("cycles", "instructions", "flops_measured", "cache_misses", "memory_traffic"):
        assert record[f"operator.{name}"] > 0, record["message"]
    if cpu in AMD:
        assert formulas["flops"] == "RETIRED_SSE_AVX_FLOPS:ANY"
        assert record["operator.flops_double"] is None
        assert "do not tell the precisions apart" in record["message"]
    else:
        assert "16 FP_ARITH_INST_RETIRED:512B_PACKED_SINGLE" in formulas["flops"]
        parts = record["relaxation.flops_double"] + record["relaxation.flops_single"]
        assert record["relaxation.flops_measured"] == parts and record["message"] == ""


def test_zen_5_has_all_quantities(papi):
    record = solve(*CASE, "--counters=all", env=stand_in("amd64_fam1ah_zen5"))
    if "RETIRED_SSE_AVX_FLOPS" not in record["counter_events"]:
        pytest.skip("this PAPI has no table for Zen 5; that of PAPI 7.2 has")
    assert record["message"] == ""
    assert "FLOP_TYPE_PACKED_DOUBLE" in record["counter_events"]
    assert "L2_PREFETCH_MISS_L3:L2_HW_PF" in record["counter_events"]


@pytest.mark.parametrize("counters, passes", [(4, 2), (3, 2), (1, 6)])
def test_events_that_do_not_fit_together_are_counted_in_passes(papi, counters, passes):
    wanted = "--counters=PAPI_TOT_CYC,instructions,flops_double"
    record = solve(*CASE, wanted, env=stand_in("skx", counters=counters))
    assert (record["counter_passes"], record["message"]) == (passes, "")
    for name in ("PAPI_TOT_CYC", "instructions", "flops_double"):
        assert record[f"solve.{name}"] >= record[f"operator.{name}"] > 0
    assert record["operator.calls"] == solve(*CASE, "--counters=none")["operator.calls"]


@pytest.mark.parametrize(
    "setting, cause",
    [
        ({"errno": errno.ENOENT}, "virtual PMU"),
        ({"errno": errno.EACCES}, "perf_event_paranoid is"),
        ({"cpu": "no_such_cpu"}, "newer PAPI"),
    ],
)
def test_the_true_cause_is_named(papi, setting, cause):
    record = solve("--counters=cycles,PAPI_DP_OPS", env=stand_in(**setting))
    assert record["operator.cycles"] is None and record["message"].count(cause) == 1
    found = json.loads(fdmstar("machine", "--format=json", env=stand_in(**setting)).stdout)
    assert found["counter_cycles"] is None and cause in found["counter_advice"]


def test_a_build_without_papi_says_so():
    message = solve("--counters=NO_SUCH_EVENT")["message"]
    assert ("built without PAPI" in message) == ("PAPI" not in machine()["optional_libraries"])


@pytest.mark.parametrize("files, counted", [(128, True), (80, False)])
def test_a_low_limit_on_open_files_costs_passes_and_never_the_output(
    papi, tmp_path, files, counted
):
    def limit():
        resource.setrlimit(resource.RLIMIT_NOFILE, (files, files))

    case = ("--cells=2", "--threads=28", "--output", tmp_path / "u.vtu")
    wanted = "--counters=cycles,instructions,cache_misses"
    record = solve(*case, wanted, env=stand_in(), preexec_fn=limit)
    assert (tmp_path / "u.vtu").exists() and (record["solve.cycles"] is not None) == counted
    assert record["counter_passes"] > 1 if counted else "ulimit -n" in record["message"]


def test_regions_are_summed_over_the_processes(papi):
    case = (*CASE, "--counters=cycles", "--relaxation=jacobi")
    record = json.loads(mpirun(2, COMMAND, "solve", "--format=json", *case, env=stand_in()).stdout)
    alone = solve(*case)
    assert record["solve.flops"] == record["flops"] and record["operator.cycles"] > 0
    per_call = [r["operator.flops"] / r["operator.calls"] for r in (record, alone)]
    assert per_call[0] == pytest.approx(per_call[1], rel=0.01)


def test_the_profile_takes_any_case_and_keeps_the_earlier_ones(papi, tmp_path):
    folder = ("--results", tmp_path, "--name=run")
    result = fdmstar("profile", *CASE, "--threads=2", *folder, env=stand_in("spr"))
    assert result.returncode == 0, result.stderr
    result = mpirun(2, COMMAND, "profile", "--problem=elasticity", *folder, env=stand_in("spr"))
    assert result.returncode == 0, result.stderr
    rows = [
        row for row in read_rows(tmp_path / "run" / "profile.csv") if row["region"] == "operator"
    ]
    found = [(row["problem"], row["threads"], row["processes"]) for row in rows]
    assert found == [("poisson", "2", "1"), ("elasticity", "1", "2")]
    table = read_rows(tmp_path / "run" / "tables" / "profile.csv")
    for row, shown in zip(rows, (row for row in table if row["region"] == "operator"), strict=True):
        ipc = float(row["instructions"]) / float(row["cycles"])
        flops = float(row["flops_measured"]) / float(row["flops"])
        assert float(shown["IPC"]) == pytest.approx(ipc, rel=0.01)
        assert float(shown["measured / analytic flops"]) == pytest.approx(flops, rel=0.01)
        assert shown["roof"] in ("L1", "L2", "L3", "memory", "peak") and shown["cores"] == "2"
