"""--damping, and the eigenvalue bounds behind its default."""

import json

import pytest

from conftest import fdmstar, refusal, solve

PAPER = ("--preset=paper", "--mesh=shaken", "--degree=4")


def test_the_default_is_the_papers_formula_of_the_recorded_bounds():
    record = solve(*PAPER)
    low, high = record["eigenvalue_min"], record["eigenvalue_max"]
    assert record["damping"] == pytest.approx(2 / (1.25 * high + 0.75 * low))
    assert solve(*PAPER, "--damping=0.1", "--damping=auto")["damping"] == record["damping"]


def test_exact_stars_on_squares_overlap_four_times():
    assert solve("--preset=paper")["eigenvalue_max"] == pytest.approx(4, rel=0.02)


@pytest.mark.parametrize(
    "method",
    [
        PAPER,
        (*PAPER, "--cycle=halving"),
        (*PAPER, "--smoothing=3"),
        ("--mesh=shaken", "--degree=4"),
        ("--mesh=shaken", "--degree=4", "--relaxation=cell-fdm", "--krylov=gmres"),
    ],
    ids=" ".join,
)
def test_a_number_changes_the_iterations_but_not_the_solution(method):
    default = solve(*method)
    same = solve(*method, f"--damping={default['damping']}")
    assert (same["iterations"], same["damping_from"]) == (default["iterations"], "given")
    weak = solve(*method, "--damping=0.02")
    assert weak["damping"] == 0.02 and weak["iterations"] > default["iterations"]
    assert weak["energy"] == pytest.approx(default["energy"], rel=1e-8)


def test_an_indefinite_cycle_fails_and_names_the_limit():
    limit = 2 / solve(*PAPER)["eigenvalue_max"]
    record = solve(*PAPER, "--damping=1", status=1)
    assert record["status"] == "failed" and f"at most {limit:.3g}" in record["message"]


@pytest.mark.parametrize("value", ["0", "-1", "inf", "nan", "some"])
def test_other_values_are_refused(value):
    assert "positive and finite, or auto" in refusal(f"--damping={value}")


def test_a_record_keeps_only_a_damping_that_was_given(tmp_path):
    file = tmp_path / "record.json"
    file.write_text(json.dumps(solve(*PAPER)))
    other = "--relaxation=jacobi"
    assert solve("--config", file, other)["damping"] == solve(*PAPER, other)["damping"]
    file.write_text(json.dumps(solve(*PAPER, "--damping=0.1")))
    assert solve("--config", file, other)["damping"] == 0.1


def test_help_lists_it_under_the_preconditioner():
    text = fdmstar("solve", "--help").stdout
    assert text.index("\nPreconditioner:") < text.index("--damping") < text.index("\nIteration:")
