"""Relaxations from outside, built against the installed package."""

import json
import os
import shutil

import pytest

from conftest import fdmstar, output_of, read_rows, refusal, solve

NAMES = ["surrogate-jacobi", "star-gauss-seidel"]

FAULTY = """
#include <fdmstar/relaxation.hpp>
using namespace fdmstar;
struct Faulty : UserRelaxation {
  Faulty(const RelaxationContext& c, int fault) : d(c.diagonal(MatrixKind::exact)), fault(fault) {
    d.resize(c.free_size());
    if (fault == 4) throw NotApplicable("it needs luck");
  }
  void apply(std::span<const double> r, std::span<double> z) override {
    for (std::size_t i = 0; i < d.size(); ++i) z[i] = r[i] / d[i];
    if (fault == 1) z[0] += 0.1 * z[1];
    if (fault == 2) z[0] += 3 * r[1] / d[0], z[1] += 3 * r[0] / d[0];
    if (fault == 3) z[0] += z[1] * z[2];
  }
  std::vector<double> d;
  int fault;
};
void fdmstar_register_relaxations() {
  int k = 0;
  for (const char* name : {"sound", "lopsided", "indefinite", "nonlinear", "never"}) {
    const auto make = [k](const RelaxationContext& c) { return std::make_unique<Faulty>(c, k); };
    register_relaxation({name, make, RelaxationBasis::lobatto});
    ++k;
  }
}
"""


@pytest.fixture(scope="module")
def plugins(examples):
    return [f"--plugin={examples}/lib{name.replace('-', '_')}.so" for name in NAMES]


def test_compare_ranks_both_plugins_beside_our_relaxations(prefix, plugins):
    case = ("--dim=2", "--degree=4", "--mesh=kershaw", "--repeats=1", "--format=json")
    names = "--relaxation=fdm," + ",".join(NAMES)
    output = output_of(prefix / "bin" / "fdmstar", "compare", *plugins, names, "--cells=6", *case)
    found = {record["relaxation"]: record for record in json.loads(output)}
    assert [record["rank"] for record in found.values()] == [1, 1, 1]  # one round tells nothing
    for name in NAMES:
        assert found[name]["energy"] == pytest.approx(found["fdm"]["energy"], rel=1e-8)
    assert found["surrogate-jacobi"]["flops"] > 0 and found["star-gauss-seidel"]["flops"] is None


@pytest.mark.parametrize(
    "case",
    [
        "--problem=mixed",
        "--problem=elasticity --cycle=halving --degree=4",
        "--neumann=xmin=0 --source=x-0.5",
    ],
)
def test_a_plugin_serves_other_problems_and_cycles(plugins, case):
    record = solve(*plugins, "--relaxation=star-gauss-seidel", *case.split())
    expected = solve(*case.split())
    assert record["energy"] == pytest.approx(expected["energy"], rel=1e-6)


def test_profile_loads_a_plugin_by_a_relative_path(examples, tmp_path):
    shutil.copy(examples / "libstar_gauss_seidel.so", tmp_path / "my plugin.so")
    case = ("--plugin=my plugin.so", "--relaxation=star-gauss-seidel", "--name=run")
    result = fdmstar("profile", *case, cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    rows = {row["region"]: row for row in read_rows(tmp_path / "results/run/profile.csv")}
    assert float(rows["relaxation"]["seconds"]) > 0 and rows["relaxation"]["flops"] == "unavailable"


def test_check_passes_the_examples(plugins):
    result = fdmstar("check", *plugins, "--format=json")
    assert result.returncode == 0, result.stdout
    assert [row["status"] for row in json.loads(result.stdout)] == ["ok"] * 10


def test_check_names_each_fault(prefix, tmp_path):
    compiler = (os.environ.get("CXX", "c++"), "-std=c++20", "-shared", "-fPIC", "-xc++", "-")
    output_of(*compiler, f"-I{prefix}/include", "-o", tmp_path / "faulty.so", input=FAULTY)
    for name, said in [
        ("lopsided", "not symmetric"),
        ("indefinite", "not positive definite"),
        ("nonlinear", "not linear"),
        ("never", "it needs luck"),
        ("sound", "ok: asymmetry 0"),
    ]:
        result = fdmstar("check", "--plugin", tmp_path / "faulty.so", "--relaxation", name)
        assert (result.returncode, result.stdout.count(said)) == (name != "sound", 5), result.stdout


def test_a_file_that_is_no_plugin_is_refused(prefix, tmp_path):
    assert "cannot load the plug-in" in refusal("--plugin", tmp_path / "missing.so")
    assert "is no plug-in" in refusal("--plugin", prefix / "lib" / "libfdmstar.so")
