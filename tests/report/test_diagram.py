"""The diagram of what must come before what, against the checker."""

import random
from itertools import combinations, permutations

import pytest

from rhplan._check.scoring import score
from rhplan._model.plan import Move
from rhplan._model.problem import Problem
from rhplan._report.html.diagram import BOX_HEIGHT, diagram
from rhplan._report.html.precedence import precedence
from rhplan._report.operations import operations


def random_plan(task, count, seed):
    """A legal plan, and its problem: each part is blocked only by earlier ones, and needs only later ones."""
    dice, ids = random.Random(seed), [f"p{n}" for n in range(count)]

    def some(others):
        return [id for id in others if dice.random() < 0.25]

    parts = [
        {"id": id, "blocked_by": {"+z": some(ids[:n])}, "after": some(ids[n + 1 :])}
        for n, id in enumerate(ids)
    ]
    problem = Problem._parse({"parts": parts}, "test")
    moves = [Move((id,), None, "+z") for id in (ids[::-1] if task == "assemble" else ids)]
    return score(problem, task, moves), problem, moves


@pytest.mark.parametrize("task", ["assemble", "dismantle"])
@pytest.mark.parametrize("seed", range(4))
def test_an_order_is_legal_exactly_when_it_follows_the_arrows(task, seed):
    plan, problem, moves = random_plan(task, 5, seed)
    edges = precedence(plan, problem, operations(plan, problem)).edges
    for order in permutations(range(5)):
        follows = all(order.index(one) < order.index(other) for one, other in edges)
        assert score(problem, task, [moves[n] for n in order]).feasible == follows


def test_arrows_run_to_the_right_and_no_boxes_overlap():
    plan, problem, _ = random_plan("dismantle", 40, 0)
    graph = precedence(plan, problem, operations(plan, problem))
    boxes = diagram(graph).boxes
    assert graph.edges and all(boxes[a].x + boxes[a].width < boxes[b].x for a, b in graph.edges)
    assert all(a.x != b.x or abs(a.y - b.y) > BOX_HEIGHT for a, b in combinations(boxes, 2))
