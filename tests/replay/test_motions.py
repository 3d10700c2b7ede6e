"""Which parts are in the way of a step: order, benches, groups, fixed parts and waivers."""

import logging

import pytest
from meshed import block, meshed_problem

from rhplan._model.plan import Plan, Step
from rhplan._model.problem import Problem
from rhplan._replay import replay
from rhplan._support.errors import InputError

STACK = {id: block((0, 10), (0, 10), (10 * level, 10 * level + 10)) for level, id in enumerate("abcd")}


def out(parts, access="+z", **fields):
    return Step(action="remove", parts=tuple(parts), access=access, **fields)


def back(parts, access="+z", **fields):
    return Step(action="insert", parts=tuple(parts), access=access, **fields)


def hits(problem, task, *steps, **fields):
    return [(c.step, c.part, c.obstacle) for c in replay(problem, Plan(task=task, steps=steps, **fields))]


@pytest.fixture
def stack(tmp_path):
    return meshed_problem(tmp_path, STACK)


def test_only_parts_in_place_obstruct(stack):
    assert hits(stack, "dismantle", *map(out, "dcba")) == []
    assert hits(stack, "dismantle", *map(out, "dbca")) == [(2, "b", "c")]
    assert hits(stack, "assemble", *map(back, "abcd")) == []
    assert hits(stack, "assemble", *map(back, "acdb")) == [(4, "b", "c"), (4, "b", "d")]


def test_a_replacement_is_replayed_both_ways(stack):
    assert hits(stack, "replace", out("d"), out("c"), back("c"), back("d")) == []
    assert hits(stack, "replace", out("d"), out("c"), back("d"), back("c")) == [(4, "c", "d")]


def test_every_member_of_a_group_is_swept_but_not_against_the_others(stack):
    assert hits(stack, "dismantle", out("cd")) == []
    assert hits(stack, "dismantle", out("db")) == [(1, "b", "c")]


def test_on_a_bench_only_the_module_obstructs(stack):
    modules = {"m": ("b", "c")}
    lift, refit = out("bc", "+x", group="m"), back("bc", "+x", group="m")
    for id, expected in [("c", []), ("b", [(2, "b", "c"), (3, "b", "c")])]:
        swap = out(id, on="m"), back(id, on="m")
        assert hits(stack, "replace", lift, *swap, refit, modules=modules) == expected
    assert hits(stack, "dismantle", lift, out("a"), modules=modules) == [(2, "a", "d")]
    built = back("d"), back("b", on="m"), back("c", on="m"), refit, back("a")
    assert hits(stack, "assemble", *built, modules=modules) == [(5, "a", id) for id in "bcd"]


def test_a_fixed_part_obstructs_from_the_start(tmp_path):
    problem = meshed_problem(tmp_path, STACK, {"d": {"fixed": True}})
    assert hits(problem, "assemble", back("a"), back("b", "+x")) == [(1, "a", "d")]


def test_a_waiver_excuses_only_its_own_pair(tmp_path):
    problem = meshed_problem(tmp_path, STACK, waivers=[{"part": "b", "through": "c", "reason": "elastic"}])
    assert hits(problem, "dismantle", out("b", waived=("c",))) == [(1, "b", "d")]
    assert hits(problem, "dismantle", out("d"), out("ab", waived=("c",))) == [(2, "a", "c")]
    assert hits(problem, "dismantle", out("d"), out("b")) == [(2, "b", "c")]


def test_a_part_without_a_mesh_is_named(tmp_path, caplog):
    problem = meshed_problem(tmp_path, STACK, {"d": {"mesh": None}})
    with caplog.at_level(logging.INFO, "rhplan"):
        assert hits(problem, "dismantle", out("c")) == []
    assert "for want of a mesh: `d`" in caplog.text


def test_bad_input_is_refused(stack, tmp_path):
    with pytest.raises(InputError, match="has no meshes"):
        hits(Problem(parts=[{"id": "a"}]), "dismantle", out("a"))
    with pytest.raises(InputError, match="step 1: unknown part `e`"):
        hits(stack, "dismantle", out("e"))
    with pytest.raises(InputError, match="step 1: unknown direction `up`"):
        hits(stack, "dismantle", out("a", "up"))
    for spoil in (lambda path: path.write_bytes(b"\xff" * 90), lambda path: path.unlink()):
        spoil(tmp_path / "b.stl")
        with pytest.raises(InputError, match=r"b\.stl: .*extract the model again"):
            hits(stack, "dismantle", out("a"))
