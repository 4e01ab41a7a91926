import os
import re
import subprocess

import pytest

from conftest import COMMAND, ROOT, fdmstar, read_rows

# Only the cases that fit in this memory run, which keeps the test short.
PART = ("--only=figure1,table3,table6", "--memory-limit=100MB")
FILES = ("tables/table3.csv", "tables/table3_values.csv", "tables/table6.csv", "figure1.csv")


def reproduce(results, name, *more):
    result = fdmstar("reproduce", *PART, "--results", results, "--name", name, *more)
    assert result.returncode == 0, result.stderr[-2000:]
    return sum(map(int, re.findall(r"(\d+) to run", result.stderr)))


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    results = tmp_path_factory.mktemp("whole")
    return results / "run", reproduce(results, "run")


def expect_the_same(folder, whole):
    for name in FILES:
        assert (folder / name).read_text() == (whole / name).read_text(), name
    assert sum(row["status"] == "ok" for row in read_rows(folder / "table3.csv")) >= 10
    assert (folder / "report.html").exists()


def test_the_tasks_of_a_slurm_array_fill_one_folder_at_once(tmp_path, whole):
    def start(task):
        array = {"ID": task, "MIN": "0", "MAX": "1"}
        environment = {f"SLURM_ARRAY_TASK_{name}": value for name, value in array.items()}
        script = ["bash", ROOT / "scripts" / "reproduce.slurm", *PART, "--name=run"]
        environment.update(os.environ, FDMSTAR=str(COMMAND))
        return subprocess.Popen(script, cwd=tmp_path, env=environment, stderr=subprocess.PIPE)

    tasks = [start(task) for task in "01"]
    outputs = [task.communicate()[1].decode() for task in tasks]
    assert [task.returncode for task in tasks] == [0, 0], outputs
    expect_the_same(tmp_path / "results" / "run", whole[0])
    loads = [float(re.search(r"(\d+)% of the estimated", output)[1]) for output in outputs]
    assert loads == pytest.approx([50, 50], abs=3)


def test_shards_share_the_cases_and_merge_later(tmp_path, whole):
    counts = [reproduce(tmp_path, k, f"--shard={k}/2", f"--threads={k}") for k in (1, 2)]
    assert sum(counts) == whole[1] and min(counts) > 0
    assert "another shard" in (tmp_path / "1" / "table3.csv").read_text()
    assert reproduce(tmp_path, "all", "--merge", tmp_path / "1", tmp_path / "2") == 0
    expect_the_same(tmp_path / "all", whole[0])

    (tmp_path / "2" / "build.json").write_text('{"fingerprint": "other"}')
    result = fdmstar("reproduce", "--results", tmp_path, "--name=new", "--merge", tmp_path / "2")
    assert result.returncode == 2 and "other sources" in result.stderr


@pytest.mark.parametrize("shard", ["0/2", "3/2", "1", "1/", "a/b", "1/2/3"])
def test_a_shard_that_does_not_exist_is_refused(tmp_path, shard):
    result = fdmstar("reproduce", "--shard", shard, cwd=tmp_path)
    assert result.returncode == 2 and "k/n" in result.stderr and not list(tmp_path.iterdir())
