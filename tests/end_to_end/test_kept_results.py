"""Nothing is overwritten, stale or run unasked."""

import json
import os
import resource
import shutil
import signal
import subprocess
import time

import meshio
import pytest

from conftest import COMMAND, ROOT, SANITIZED, fdmstar, mpirun, read_rows, refusal, solve


def study(folder, name, text, *options):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text(text)
    options += ("--repeats=1", "--results", folder, "--name=run")
    return fdmstar("study", folder / name, *options)


SMALL = "dim = 2\ncells = 3\ndegree = 2\n"


def test_two_studies_in_one_folder_keep_their_results(tmp_path):
    for name, method in [("a.study", "fdm"), ("b/a.study", "jacobi"), ("a.study", "chebyshev")]:
        assert study(tmp_path, name, f"{SMALL}relaxation = {method}").returncode == 0
    rows = read_rows(tmp_path / "run" / "study.csv")
    assert {row["study"]: row["relaxation"] for row in rows} == {
        "../a.study": "chebyshev",
        "../b/a.study": "jacobi",
    }
    assert len({row["case"] for row in read_rows(tmp_path / "run" / "tables" / "study.csv")}) == 2


def test_a_table_that_a_spreadsheet_saved_is_not_replaced(tmp_path):
    study(tmp_path, "a.study", f"{SMALL}relaxation = fdm")
    table = tmp_path / "run" / "study.csv"
    table.write_text(text := table.read_text().replace(",", ";"))
    result = study(tmp_path, "b.study", f"{SMALL}relaxation = fdm")
    assert result.returncode == 2 and "move it away" in result.stderr and table.read_text() == text


def test_a_stored_study_keeps_its_rows_beside_a_new_one(tmp_path, released):
    folder = shutil.copytree(released / "format1-study", tmp_path / "run")
    subprocess.run(["chmod", "-R", "u+w", folder], check=True)
    stored = read_rows(folder / "study.csv")
    assert study(tmp_path, "new.study", f"{SMALL}relaxation = fdm").returncode == 0
    rows = read_rows(folder / "study.csv")
    assert [{name: row[name] for name in stored[0]} for row in rows[:-1]] == stored


def test_a_study_runs_again_after_its_plug_in_has_changed(tmp_path, examples):
    plugin = shutil.copy(examples / "libsurrogate_jacobi.so", tmp_path)
    text = f"{SMALL}relaxation = surrogate-jacobi\nplugin = {plugin}"
    assert f"--plugin '{plugin}'" in study(tmp_path, "a.study", text).stderr

    def is_resumed():
        result = study(tmp_path, "a.study", text, "--plugin", plugin)
        assert result.returncode == 0, result.stderr
        return "done before" in result.stderr

    assert [is_resumed(), is_resumed()] == [False, True]
    with open(plugin, "ab") as file:
        file.write(b"\0")
    assert not is_resumed()


def test_a_file_cannot_run_code(tmp_path, examples):
    plugin = examples / "libsurrogate_jacobi.so"
    record = solve("--plugin", plugin, "--relaxation=surrogate-jacobi")
    (tmp_path / "run.json").write_text(json.dumps(record))
    assert f"--plugin '{plugin}'" in refusal("--config", tmp_path / "run.json")
    again = solve("--config", tmp_path / "run.json", "--plugin", plugin)
    assert again["iterations"] == record["iterations"]
    (tmp_path / "case.ini").write_text(f"external = other=touch {tmp_path}/ran\n")
    result = fdmstar("compare", "--config", tmp_path / "case.ini", "--degree=2", "--cells=2")
    assert result.returncode == 2 and "--external 'other=touch" in result.stderr
    assert not (tmp_path / "ran").exists()


def test_a_ranking_shows_the_settings_in_which_methods_differ(examples):
    plugin = ("--plugin", examples / "libstar_gauss_seidel.so")
    case = ("--mesh=boundary-layer", "--dim=2", "--cells=4", "--degree=3", "--repeats=1")
    table = fdmstar("compare", *plugin, *case, "--relaxation=star-gauss-seidel,fdm").stdout
    merged = {line.split()[1]: "patches merged" in line for line in table.splitlines()[-2:]}
    assert merged == {"fdm": True, "star-gauss-seidel": False}


def test_the_reference_study_has_no_chained_ranks():
    rows = read_rows(ROOT / "results" / "reference" / "compare.csv")
    slow = [
        r
        for r in rows
        if r["status"] == "ok" and r["ratio_low"] != "unavailable" and float(r["ratio_low"]) > 2.02
    ]
    assert slow and all(int(row["rank"]) > 1 for row in slow)


def test_output_keeps_a_files_mode_and_follows_links(tmp_path):
    private, link = tmp_path / "private.vtu", tmp_path / "link.vtu"
    private.touch(mode=0o600)
    link.symlink_to("private.vtu")
    solve("--output", link)
    assert link.is_symlink() and private.stat().st_mode & 0o777 == 0o600
    assert len(meshio.read(private).points) == 19 * 19


def test_parallel_output_replaces_its_own_files_and_no_others(tmp_path):
    (tmp_path / "u_1.vtu").write_text("unrelated")
    solve("--output", tmp_path / "u.vtu")
    for processes in (3, 2):
        assert mpirun(processes, COMMAND, "solve", "--output", tmp_path / "u.vtu").returncode == 0
    index = (tmp_path / "u.pvtu").read_text()
    others = {path.name for path in tmp_path.iterdir() if path.name not in index}
    assert others == {"u_1.vtu"} and len(list(tmp_path.iterdir())) == 4
    assert (tmp_path / "u_1.vtu").read_text() == "unrelated"


def test_parallel_output_that_fails_on_one_process_leaves_the_old_result(tmp_path):
    assert mpirun(2, COMMAND, "solve", "--output", tmp_path / "u.vtu").returncode == 0
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    # MPI's own files need some megabytes.
    limited = 'test "${OMPI_COMM_WORLD_RANK:-$PMI_RANK}" = 1 && ulimit -f 20000; exec "$@"'
    case = ("solve", "--dim=3", "--cells=10", "--degree=8", "--output", tmp_path / "u.vtu")
    result = mpirun(2, "sh", "-c", limited, "sh", COMMAND, *case)
    assert result.returncode == 2 and "cannot write" in result.stderr
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_killed_output_leaves_no_draft_for_good(tmp_path):
    case = ("solve", "--dim=3", "--cells=12", "--degree=7", "--output", tmp_path / "u.vtu")
    with subprocess.Popen([COMMAND, *case], stdout=subprocess.DEVNULL) as process:
        listing = ["ls", "-l", f"/proc/{process.pid}/fd"]
        while bytes(tmp_path) not in subprocess.run(listing, capture_output=True).stdout:
            assert process.poll() is None
            time.sleep(0.005)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    (tmp_path / "u.vtu.0123abcd.part").touch()  # as on a file system without unnamed files
    (tmp_path / "u.vtu.mine.part").touch()
    solve("--output", tmp_path / "u.vtu")
    assert sorted(os.listdir(tmp_path)) == ["u.vtu", "u.vtu.mine.part"]


@pytest.mark.skipif(SANITIZED, reason="the sanitizers change the use of memory")
@pytest.mark.parametrize(
    "problem", ["poisson --cells=14", "elasticity --cells=8", "hcurl --cells=7"]
)
def test_output_stays_within_the_memory_that_the_solve_was_allowed(tmp_path, problem):
    case = ("--dim=3", "--degree=7", "--format=json", "--problem", *problem.split())
    command = [COMMAND, "solve", *case, "--output", tmp_path / "u.vtu"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        record = json.load(process.stdout)
    assert process.returncode == 0 and (tmp_path / "u.vtu").stat().st_size > 0
    assert record["peak_bytes"] <= record["estimated_bytes"]


@pytest.mark.skipif(SANITIZED, reason="the sanitizers need a large address space")
@pytest.mark.parametrize("kilobytes", [200_000, 250_000, 300_000, 400_000, 1_000_000])
def test_a_limit_on_the_address_space_ends_with_a_result_or_a_message(kilobytes):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (1024 * kilobytes,) * 2)

    command = [COMMAND, "solve", "--cells=4", "--threads=2"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=120, preexec_fn=limit)
    assert result.returncode == 0 or (result.stderr and kilobytes < 1_000_000)
