"""Which data apply where, and which are refused."""

import json
import math

import pytest

from conftest import DATA, refusal, solve

FIELD = DATA / "field"


def probed(options, *more, field="u"):
    return solve(*options.split(), *more)[f"probe1.{field}"]


@pytest.mark.parametrize(
    "options, field, expected",
    [
        ("--dirichlet xmin=0 --dirichlet xmax=1 --probe .5,.5", "u", 0.5),
        ("--problem elasticity --dirichlet xmin --traction xmax=0.01,0 --probe 1,.5", "u_y", 0),
        (
            "--dirichlet xmin=0 --robin boundary=1,4 --neumann ymin=0 --neumann ymax=0 "
            "--probe 1,.5",
            "u",
            2,
        ),
        ("--dirichlet xmax=1 --dirichlet boundary=0 --probe 1,.5", "u", 1),
        ("--dirichlet xmax=1 --dirichlet BOUNDARY=0 --probe 1,1", "u", 1),
        ("--dirichlet boundary=x --neumann xmax=1 --probe 1,.5", "u", 1),
        ("--dirichlet xmin=3 --neumann boundary=nx --probe 1,.5", "u", 4),
    ],
)
def test_given_data_are_all_that_acts(options, field, expected):
    assert probed(options, field=field) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    "options, source",
    [
        ("", "1"),
        ("--dirichlet xmin=1", "0"),
        ("--problem mixed --dim 3 --cells 2", "0,-0.02,0"),
        ("--problem hcurl", "x*y+1,x-y*y"),
        ("--problem hdiv --dim 3 --cells 2", "y*z+1,x-z*z,x*y+z"),
    ],
)
def test_a_record_states_its_load_and_runs_again_with_it(tmp_path, options, source):
    record = solve(*options.split())
    (tmp_path / "run.json").write_text(json.dumps(record))
    assert record["source"] == source
    assert solve("--config", tmp_path / "run.json")["energy"] == pytest.approx(record["energy"])


INCOMPRESSIBLE = "--problem mixed --dirichlet boundary --cells 20"


@pytest.mark.parametrize(
    "options, words",
    [
        ("--dirichlet xmin", "nothing loads the problem. Give --source"),
        ("--dirichlet xmin=0 --neumann xmax=1 --robin xmax=1,4", "only one kind"),
        ("--dirichlet xmax=0 --neumann xmax=1", "only one kind"),
        ("--dirichlet boundary=1 --robin boundary=1,4", "only one kind"),
        (
            "--problem elasticity --dirichlet xmin --dirichlet xmax=0,free --traction xmax=1,1",
            "kind",
        ),
        ("--neumann xmin=1", "add up to 1"),
        ("--periodic x,y", "do not balance"),
        ("--cells 40 --neumann xmin=y<.05 --neumann xmax=-1.01*(y<.05)", "add up to -0.0005"),
        (f"{INCOMPRESSIBLE} --dirichlet xmin=y*(1-y),0", "net volume of 0.166667 into"),
        (
            f"{INCOMPRESSIBLE} --dirichlet ymax=1e3,0 --dirichlet xmin=y<.1?y*(.1-y):0,0 "
            "--dirichlet xmax=y<.1?1.01*y*(.1-y):0,0",
            "out of it",
        ),
        ("--lambda 5", "--lambda is for elasticity"),
        ("--problem hcurl --lambda x", "--lambda is for elasticity"),
        ("--problem elasticity --mu 80e9", "--mu needs --lambda"),
    ],
)
def test_data_that_cannot_be_meant_are_refused(options, words):
    assert words in refusal(*options.split())


@pytest.mark.parametrize(
    "options",
    [
        "--neumann boundary=0 --cells 2 --degree 1 --source exp(5*x)-(exp(5)-1)/5",
        "--neumann boundary=0 --mesh shaken --source (x<.3)-.3",
        "--problem mixed --mesh shaken --dirichlet boundary --dirichlet ymax=1,0",
        "--problem mixed --dirichlet boundary --dirichlet xmin=1,0 --dirichlet xmax=6*y*(1-y),0",
        "--problem elasticity --dirichlet xmin --dirichlet ymin=free,0 --traction ymin=1,0",
    ],
)
def test_balanced_data_are_not_refused_for_their_quadrature(options):
    assert solve(*options.split())["status"] == "ok"


def test_the_command_line_overrides_a_file_by_group(tmp_path):
    config = tmp_path / "case.ini"
    config.write_text("dirichlet = xmin=0\ndirichlet = xmax=1\nreaction = 7\nprobe = .5,.5\n")
    assert solve("--config", config, "--dirichlet=ymin=1")["dirichlet"] == "xmin=0; xmax=1; ymin=1"
    assert probed("--reaction=0 --dirichlet=xmax=3 --config", config) == pytest.approx(1.5)
    assert probed("--reaction=0 --neumann=xmax=4 --config", config) == pytest.approx(2)
    mesh = FIELD / "mfem_unquoted.mesh"
    config.write_text(f"mesh = {mesh}\ncoefficient = 1=2\ncoefficient = 2=3\n")
    assert solve("--config", config, "--coefficient=2=5")["coefficient"] == "1=2; 2=5"
    assert solve("--config", config, "--coefficient=5")["coefficient"] == "5"


def test_decimal_commas_are_read_unless_they_could_separate_components(tmp_path):
    assert "'1,5' is ambiguous" in refusal("--config", FIELD / "decimal_comma.csv")
    config = tmp_path / "case.csv"
    config.write_text("degree;source;reaction\n3;2,25;0,5*x\n")
    assert (
        solve("--config", config)["energy"] == solve("--source=2.25", "--reaction=.5*x")["energy"]
    )
    config.write_text("degree;coefficient\n3;1, 5\n")
    assert solve("--config", config)["energy"] == pytest.approx(0.01198, abs=1e-5)
    config.write_text("problem;source\nelasticity;0,5\n")
    assert "is ambiguous" in refusal("--config", config)


def old_record(folder, **fields):
    record = json.loads((DATA / "record_with_default_load.json").read_text()) | fields
    (folder / "old.json").write_text(json.dumps(record))
    return folder / "old.json"


def test_a_record_of_the_release_runs_as_it_did(tmp_path):
    assert probed("--config", old_record(tmp_path)) == pytest.approx(0.625)
    replaced = {"dirichlet": "xmax=1; boundary=0", "source": "0", "probe": "1,.5"}
    replaced["message"] = (
        "warning: --dirichlet on 'xmax' has no effect: all its facets have a later"
    )
    assert probed("--config", old_record(tmp_path, **replaced)) == 0
    linked = {"mesh": str(FIELD / "periodic.msh"), "cells": None}
    linked["message"] = "warning: the file's periodic links are ignored: their sides are boundary"
    assert probed("--config", old_record(tmp_path, **linked)) == pytest.approx(0.625)
    cracked = {"mesh": str(FIELD / "unmerged.msh"), "cells": None, "source": "0", "probe": ".25,.5"}
    cracked["message"] = "warning: nodes 3 and 9 coincide but are not merged, so the mesh has"
    assert probed("--config", old_record(tmp_path, **cracked)) == pytest.approx(0, abs=1e-8)
    added = {"robin": "boundary=1,4", "neumann": "ymin=1"}
    assert "were added" in refusal("--config", old_record(tmp_path, **added))


def test_a_side_keeps_the_nodes_that_rounding_moved():
    options = "--dirichlet xmin=0 --neumann xmax=1 --probe 1,.5 --mesh"
    assert probed(options, FIELD / "ulp.msh") == pytest.approx(1, rel=1e-6)


def test_unmerged_nodes_need_permission():
    case = ("--mesh", FIELD / "unmerged.msh", "--dirichlet=xmin=0", "--dirichlet=xmax=1")
    assert "--allow-cracks" in refusal(*case)
    assert probed("--allow-cracks --probe .25,.5", *case) == pytest.approx(0, abs=1e-8)


def test_periodic_links_are_followed_unless_ignored():
    case = ("--mesh", FIELD / "periodic.msh", "--probe=0,.5")
    assert probed("", *case) == pytest.approx(0.125) and solve(*case)["periodic"] == "file"
    assert probed("--periodic=none", *case) == pytest.approx(0, abs=1e-12)


def test_a_condition_on_a_periodic_side_is_refused(tmp_path):
    text = (FIELD / "periodic.msh").read_text()
    count = int(text.split("$Elements\n")[1].split()[0])
    text = text.replace(f"$Elements\n{count}\n", f"$Elements\n{count + 1}\n999 1 2 77 77 1 2\n")
    (tmp_path / "side.msh").write_text(text)
    assert "--periodic none" in refusal("--mesh", tmp_path / "side.msh", "--neumann=77=1")


def test_a_group_with_a_stray_element_is_refused_only_when_it_is_used():
    case = ("--mesh", FIELD / "stray.msh", "--dirichlet=xmin=0", "--probe=1,.5")
    assert "its element 19 lies on no edge" in refusal(*case, "--neumann=right=1")
    assert probed("--neumann=xmax=1", *case) == pytest.approx(1)


def test_a_mesh_in_another_plane_keeps_its_axes():
    case = ("--mesh", FIELD / "yz.msh", "--dirichlet=ymin=0", "--dirichlet=ymax=1")
    record = solve(*case, "--exact=y", "--probe=.25,.5")
    assert record["l2_error"] < 1e-8
    assert [record[f"probe1.{name}"] for name in ("u", "flux_y")] == pytest.approx([0.25, -1])
    assert "xmin" in refusal(*case, "--dirichlet=xmin") and "y, z" in refusal(*case, "--source=x")
    waves = ("--periodic=z", "--source=sin(2*pi*z)", "--reaction=1", "--neumann=boundary=0")
    record = solve("--mesh", FIELD / "yz.msh", "--degree=8", *waves, "--probe=.3,.25")
    assert record["probe1.u"] == pytest.approx(1 / (1 + 4 * math.pi**2))


@pytest.mark.parametrize(
    "name", ["Problem::my_part.msh", "Problem::source", "a --rtol b", "it's Cycle::none x"]
)
def test_the_users_text_is_not_reworded(name):
    assert f"'{name}'" in refusal("--mesh", name)
    assert f"'{name}'" in refusal("--source=1", f"--dirichlet={name}")
