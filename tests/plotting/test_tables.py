import pytest

from fdmstar.plotting.costs import compare_costs
from fdmstar.plotting.csv_input import InputError, read_csv
from fdmstar.plotting.grid import Grid
from fdmstar.plotting.run_folder import Run
from fdmstar.plotting.verdicts import Verdict, judge

CLEAN = "mesh,dofs,seconds\nkershaw,17466,0.25\n'=a.msh,12,not run\n"


@pytest.mark.parametrize(
    "quantity, ours, published, rebuilt, verdict",
    [
        ("iterations", 8, 7, False, "reproduced"),
        ("iterations", 9, 7, False, "differs"),
        ("iterations", 63, 60, False, "reproduced"),
        ("iterations", 56, 60, False, "differs"),
        ("condition", 2.19, 2, False, "reproduced"),
        ("condition", 2.21, 2, False, "differs"),
        ("iterations", 10, 10, True, "comparable"),
        ("iterations", 7, 10, True, "comparable"),
        ("iterations", 14, 10, True, "differs"),
        ("dofs", 17466, 17466, True, "reproduced"),
        ("dofs", 17467, 17466, True, "differs"),
        ("iterations", None, 7, False, "not run"),
    ],
)
def test_bands(quantity, ours, published, rebuilt, verdict):
    assert judge(quantity, ours, published, rebuilt) is Verdict(verdict)


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("dofs", "DoFs").encode(),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace(",", ";").replace("0.25", "0,25").encode(),
        b"sep=;\n" + CLEAN.replace(",", ";").encode(),
        CLEAN.replace("0.25", '"0,25"').encode(),
        CLEAN.replace("\n", ",,\n,,,,\n").encode(),
        b"seconds\tmesh\tdofs\n2.50E-01\tkershaw\t17466\nnot run\t'=a.msh\t12\n",
    ],
)
def test_files_from_spreadsheets_read_the_same(tmp_path, data):
    (tmp_path / "a.csv").write_bytes(data)
    rows = [
        (row.text("mesh"), row.integer("dofs"), row.optional("seconds"))
        for row in read_csv(tmp_path / "a.csv")
    ]
    assert rows == [("kershaw", 17466, 0.25), ("=a.msh", 12, None)]


@pytest.mark.parametrize(
    "data, words",
    [
        (CLEAN.replace("17466", '"17,466"').encode(), "line 2: dofs is '17,466'"),
        (CLEAN.replace("17466", "17.000").encode(), "thousands"),
        (CLEAN.replace("0.25", "0,25").encode(), "line 2: 4 cells"),
        (CLEAN.replace("dofs", "unknowns").encode(), "no column 'dofs'"),
        (CLEAN.replace("kershaw", "k\xe9").encode("latin-1"), "not UTF-8"),
    ],
)
def test_ambiguous_files_are_refused_with_the_cause(tmp_path, data, words):
    (tmp_path / "a.csv").write_bytes(data)
    with pytest.raises(InputError, match=words):
        [row.integer("dofs") for row in read_csv(tmp_path / "a.csv")]


def test_text_stays_text():
    grid = Grid(["name"])
    grid.add("=<b>&_\\x%")
    assert "=&lt;b&gt;&amp;_" in grid.to_html()
    assert r"=$<$b$>$\&\_\textbackslash{}x\%" in grid.to_latex()
    assert grid.to_csv() == "name\n'=<b>&_\\x%\n"


def stored_run(folder, table, *lines):
    folder.mkdir()
    (folder / "format.json").write_text('{"format": 1}')
    (folder / f"{table}.csv").write_text("\n".join(lines))
    return Run(folder)


def test_times_are_compared_over_the_cases_that_both_runs_solved(tmp_path):
    def run(name, *rows):
        header = "dim,degree,status,wall_seconds,peak_bytes"
        return stored_run(tmp_path / name, "table6", header, *rows)

    ours = run("ours", "2,3,ok,1,5e6", "2,7,ok,2,9e6", "2,15,ok,40,7e6", "3,3,skipped,1,not run")
    reference = run("reference", "2,3,ok,2,1", "2,7,ok,10,1", "2,15,failed,1,1", "3,3,ok,99,1")
    assert compare_costs(ours, reference).to_csv().splitlines()[1] == "Table 6,3,43.0,9,0.25"
    assert compare_costs(ours, None).to_csv().endswith(",unavailable\n")


def test_a_study_tells_problems_and_sizes_on_one_mesh_apart(tmp_path):
    def run(name, *rows):
        header = "problem,cells,total_seconds,mesh,refine,degree,relaxation,status,peak_bytes"
        lines = (f"{row},shaken,0,3,fdm,ok,1e6" for row in rows)
        return stored_run(tmp_path / name, "compare", header, *lines)

    ours = run("ours", "poisson,8,1", "elasticity,8,3", "poisson,16,20")
    reference = run("reference", "poisson,8,2", "elasticity,8,6", "poisson,12,5")
    row = compare_costs(ours, reference).to_csv().splitlines()[1]
    assert row == "The relaxation study,3,24.0,1,0.50"
