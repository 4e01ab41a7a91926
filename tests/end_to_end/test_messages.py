"""Refusals name the true cause, and nothing that was given or left out acts silently."""

import gzip
import json

import meshio
import pytest

from conftest import COMMAND, DATA, mpirun, refusal, solve

FIELD = DATA / "field"
STRIP = ("--mesh", FIELD / "strip_mm.msh", "--problem=elasticity", "--mu=105000", "--lambda=0")


@pytest.mark.parametrize(
    "name, place", [("hanging_node", "hanging node at (1, 0.5)"), ("unmatched", "at (1, ")]
)
def test_a_crack_is_refused_and_located_unless_it_is_allowed(name, place):
    case = ("--mesh", FIELD / f"{name}.msh", "--source=0", "--dirichlet=xmin=1")
    message = refusal(*case)
    assert place in message and "element" in message and "--allow-cracks" in message
    record = solve(*case, "--allow-cracks", "--dirichlet=xmax=0")
    assert record["allow-cracks"] and "warning: the mesh is not conforming" in record["message"]


def test_several_processes_refuse_a_crack_once():
    result = mpirun(2, COMMAND, "solve", "--mesh", FIELD / "unmatched.msh")
    assert result.returncode == 2 and result.stderr.count("not conforming") == 1


@pytest.mark.parametrize("preset", ["fast", "paper"])
def test_the_papers_load_does_not_act_beside_users_data(preset):
    record = solve(*STRIP, "--dirichlet=xmin", "--traction=xmax=1,0", "--preset", preset)
    assert record["energy"] == pytest.approx(0.0047619, rel=1e-5)
    assert (record["source"], record["message"]) == ("0", "")


@pytest.mark.parametrize(
    "case, unused",
    [
        ("--factors=single", "factors"),
        ("--relaxation=jacobi --surrogate=witte", "surrogate"),
        ("--relaxation=lor-amg --cycle=none --coarse=amg", "coarse"),
        ("--cycle=additive --smoothing=1", "smoothing"),
        ("--mesh=unstructured --cells=3", "cells"),
        ("--allow-cracks", "allow-cracks"),
    ],
)
def test_an_option_without_effect_is_named_and_not_recorded(case, unused):
    record = solve(*case.split())
    assert f"--{unused} does not apply" in record["message"] and record[unused] is None


def test_a_record_has_only_the_settings_that_were_used():
    assert solve("--relaxation=chebyshev")["surrogate"] is None
    assert solve("--relaxation=tensor-fdm")["surrogate"] == "witte"


def test_a_condition_that_another_replaces_is_named():
    record = solve("--source=1", "--dirichlet=xmax=1", "--dirichlet=xmax=2")
    assert "--dirichlet on 'xmax' has no effect" in record["message"]


def test_nearly_incompressible_elasticity_points_to_the_mixed_problem():
    assert "--problem mixed" in solve("--problem=elasticity", "--lambda=5000")["message"]
    assert solve("--problem=elasticity", "--lambda=10")["message"] == ""


def test_a_group_of_another_dimension_is_said_to_exist():
    case = ("--mesh", FIELD / "edge_support.msh", "--problem=elasticity", "--dirichlet=end")
    assert "'edge' exists, but it is a curve" in refusal(*case, "--traction=edge=0,0,1")
    assert "'end' exists, but it is a surface" in refusal(*case, "--mu=end=1")


@pytest.mark.parametrize(
    "file_format, name",
    [
        ("ansys", "ANSYS Fluent"),
        ("vtk", "VTK"),
        ("vtu", "VTK"),
        ("abaqus", "Abaqus"),
        ("medit", "Medit"),
        ("su2", "SU2"),
        ("nastran", "Nastran"),
        ("tecplot", "Tecplot"),
    ],
)
def test_foreign_formats_are_named(tmp_path, file_format, name):
    corners = [[x, y, z] for z in (0.0, 1.0) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
    cube = meshio.Mesh(corners, [("hexahedron", [list(range(8))])])
    meshio.write(tmp_path / "part.msh", cube, file_format=file_format)
    message = refusal("--mesh", tmp_path / "part.msh")
    assert name in message and message.isascii()
    assert "gmsh FILE" in message or "fdmstar.read_mesh" in message


def test_messages_hold_no_raw_bytes(tmp_path):
    text = (FIELD / "strip_mm.msh").read_bytes()
    damaged = [
        gzip.compress(text),
        bytes(range(256)),
        text.replace(b"$Nodes\n", b"$Nodes\n\x1b\xff"),
    ]
    for contents in damaged:
        (tmp_path / "part.msh").write_bytes(contents)
        assert refusal("--mesh", tmp_path / "part.msh").strip().isprintable()
    assert r"\x1b" in refusal("--dirichlet", "\x1b[2J")


@pytest.mark.parametrize(
    "text",
    [
        "PROBLEM = Elasticity\nDegree = 2.0\n",
        "--problem elasticity\r\n--degree +2\r\n",
        '{"Problem": " ELASTICITY ", "degree": 2.0}',
        "\ufeffproblem,degree\r\n\r\nelasticity , 2\r\n,\r\n",
        "sep=;\nProblem;Degree;rtol\nelasticity;2;1,0E-08\n",
        "Runs of May,,\n,,\n,problem,degree\n0,elasticity,2.0\n",
        "problem\tdegree\nelasticity\t2\n",
    ],
)
def test_a_configuration_is_read_as_people_save_it(tmp_path, text):
    (tmp_path / "case").write_bytes(text.encode())
    record = solve("--config", tmp_path / "case")
    assert (record["problem"], record["degree"], record["rtol"]) == ("elasticity", 2, 1e-8)


@pytest.mark.parametrize(
    "text, cause",
    [
        ("problem,degree\npoisson,2\npoisson,3\n", "exactly one row"),
        ("problem,degree,rtol\npoisson", "cut off"),
        ("colour,size\nred,2\n", "looks like CSV"),
        ("degree = 2.5\n", "whole number"),
    ],
)
def test_a_configuration_that_cannot_be_read_gets_its_true_cause(tmp_path, text, cause):
    (tmp_path / "case").write_text(text)
    assert cause in refusal("--config", tmp_path / "case")


def test_a_record_with_a_flag_runs_again(tmp_path):
    record = solve("--mesh", FIELD / "hanging_node.msh", "--allow-cracks")
    (tmp_path / "run.json").write_text(json.dumps(record))
    assert solve("--config", tmp_path / "run.json")["energy"] == record["energy"]
