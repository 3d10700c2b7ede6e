"""Complete an order of part ids with the best tools and directions for it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rhplan._check.rules import Rules
from rhplan._check.stages import Stage, spares, stages
from rhplan._check.teardown import Teardown
from rhplan._model.plan import Move
from rhplan._model.problem import Problem
from rhplan._model.record import Objective, Task


class _Path(NamedTuple):
    forbidden: int
    cost: float
    move: Move
    earlier: "_Path | None"


def moves_for(
    problem: Problem, task: Task, order: Sequence[str], objective: Objective, targets: Sequence[str]
) -> list[Move]:
    """A replacement's order is that of its removals; the refit may be typed too."""
    rules = Rules(problem, task)
    bodies = list(_bodies(rules, order))
    if task == "replace" and len(bodies) > 1 and bodies == bodies[::-1]:
        bodies = bodies[: (len(bodies) + 1) // 2]
    placed = list(_placed(rules, bodies[::-1] if task == "assemble" else bodies))
    paths: list[_Path] = []
    previous = None
    for move, stage in zip(placed, stages(Teardown(rules), placed, spares(rules, targets)), strict=True):
        choices = _least_faulty(rules, move, stage)
        if previous is None:
            paths = [_Path(0, 0, choice, None) for choice in choices]
        else:
            paths = [
                min((_extended(rules, objective, path, previous, choice, stage) for path in paths), key=_rank)
                for choice in choices
            ]
        previous = stage
    back, path = [], min(paths, key=_rank, default=None)
    while path:
        back.append(path.move)
        path = path.earlier
    return {"assemble": back, "dismantle": back[::-1], "replace": back[::-1] + back}[task]


def _rank(path: _Path) -> tuple[int, float]:
    return path.forbidden, path.cost


def _bodies(rules: Rules, order: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """The members of a rigid group, typed one after another, are one step."""
    groups = {group.id: group.parts for group in rules.problem.groups}
    unnamed: set[str] = set()
    for id in order:
        if id in unnamed:
            unnamed.remove(id)
            continue
        parts = groups.get(id) or (rules.rigid[id].parts if id in rules.rigid else (id,))
        unnamed = set(parts) - {id} if id in rules.rigid else set()
        yield parts


def _placed(rules: Rules, bodies: Sequence[tuple[str, ...]]) -> Iterator[Move]:
    teardown = Teardown(rules)
    for parts in bodies:
        on = teardown.place_of(parts[0])
        teardown.take(rules.body(parts), on, is_last=False)
        yield Move(parts, None, "", on)


def _least_faulty(rules: Rules, move: Move, stage: Stage) -> list[Move]:
    """The legal ways to make the step or, if there are none, those with the fewest parts in the way."""
    body, ranked = stage.body, {}
    directions = [name for name in rules.problem.directions if body.may_use(name)]
    for direction in directions or rules.problem.directions:
        blockers = len(rules.interference(body, direction, stage.others)[0])
        for tool in body.tools:
            unfit = len(list(rules.equipment_faults(body, tool, direction)))
            obstructed = len(list(rules.path_faults(body, tool, direction, stage.others)))
            ranked[move._replace(tool=tool, access=direction)] = (unfit, obstructed, blockers)
    least = min(ranked.values())
    return [choice for choice, rank in ranked.items() if rank == least]


def _extended(
    rules: Rules, objective: Objective, path: _Path, last: Stage, move: Move, stage: Stage
) -> _Path:
    """`move` follows `path` in teardown order."""
    out, back = (path.move, move, stage.rate), (move, path.move, last.rate)
    refit = (move, path.move, last.rate_with_spares)
    cell, forbidden, cost = rules.problem.cell, path.forbidden, path.cost
    minutes = {"tool_change": cell.tool_change_minutes, "direction_change": cell.direction_change_minutes}
    for earlier, later, rate in {"assemble": [back], "dismantle": [out], "replace": [out, refit]}[rules.task]:
        for kind, price in rules.changeover(earlier, later).items():
            forbidden += price is None
            if objective == "changes":
                cost += price or 0
            else:
                cost += minutes.get(kind, 0) * (rate if objective == "dose" else 1)
    return _Path(forbidden, cost, move, path)
