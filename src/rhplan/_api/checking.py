"""Verify and score a plan from anywhere."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from rhplan._api.files import Input, PathLike, read
from rhplan._api.planning import targets_of
from rhplan._check.claims import agree, false_claims
from rhplan._check.scoring import score
from rhplan._check.typed import moves_for
from rhplan._model.plan import Move, Plan
from rhplan._model.problem import Problem
from rhplan._model.record import Note, Objective, Task
from rhplan._model.verdict import Verdict
from rhplan._read.order import order_from, order_from_text, read_plan_or_order
from rhplan._study.request import Request
from rhplan._study.solving import solve
from rhplan._support.errors import InputError, suggestion

_TASKS = ("assemble", "dismantle", "replace")


def check(
    problem: Input,
    plan: Plan | PathLike | Sequence[str],
    *,
    task: Task | None = None,
    parts: str | Sequence[str] = (),
    objective: Objective | None = None,
    time_limit: float | None = None,
    replay: bool = True,
    encoding: str | None = None,
) -> Verdict:
    """Verify a plan, a plan file or part ids in order, and compare it with the best plan.

    An order is taken as an assembly, or with `parts` as the removals that replace them. A `time_limit` of 0
    skips the search for the best. With `replay`, the motions are also swept on the meshes, if there are any.
    """
    problem, given, source = _opened(read(problem), plan, encoding)
    targets = targets_of(problem, parts) if parts else ()
    stated = given if isinstance(given, Plan) else None
    if stated:
        _require_same_job(stated, task, targets, source)
        targets, objective = stated.targets, objective or stated.objective
    job = stated.task if stated else task or ("replace" if targets else "assemble")
    if job not in _TASKS:
        raise InputError(f"task: `{job}` is unknown{suggestion(job, _TASKS)}")
    if (job == "replace") != bool(targets):
        raise InputError(f"{source}: a replacement, and only that, needs its targets; give them with --part")
    request = Request.checked(problem, {"objective": objective, "time_limit": time_limit})
    if isinstance(given, Plan):
        scored = _score_stated(problem, given, request.objective, source)
    else:
        scored = _score_order(problem, job, given, request.objective, targets, task_is_assumed=task is None)
    replayed = replay and bool(scored.steps) and any(part.mesh for part in problem.parts)
    scored, collisions = _replayed(problem, scored) if replayed else (scored, ())
    best = None if time_limit == 0 else solve(problem, job, targets, request)
    if stated and (claims := tuple(false_claims(stated, scored, best))):
        scored = scored._changed(status="unknown", faults=(*scored.faults, *claims))
    return Verdict(plan=_bounded(scored, best), best=best, replayed=replayed, collisions=collisions)


def _opened(
    problem: Problem, plan: Plan | PathLike | Sequence[str], encoding: str | None
) -> tuple[Problem, Plan | list[str], object]:
    if isinstance(plan, Plan):
        return problem, plan, "the plan"
    if not isinstance(plan, str | os.PathLike):
        return problem, order_from(list(plan), problem, "the order"), "the order"
    if isinstance(plan, str) and "," in plan and not os.path.exists(plan):  # noqa: PTH110 (it never raises)
        return problem, order_from_text(plan, problem, "the order"), "the order"
    path = Path(plan)
    guarded = problem._from(replace(problem._source, inputs=(*problem._source.inputs, path)))
    return guarded, read_plan_or_order(path, problem, encoding), path


def _require_same_job(stated: Plan, task: Task | None, targets: Sequence[str], source: object) -> None:
    if task not in (None, stated.task):
        raise InputError(f"{source}: is a plan to {stated.task}, not to {task}; leave out --task")
    if targets and set(targets) != set(stated.targets):
        raise InputError(f"{source}: is not a plan to replace those parts; leave out --part")


def _score_stated(problem: Problem, stated: Plan, objective: Objective, source: object) -> Plan:
    for id in set(stated.targets) - problem._by_id.keys():
        raise InputError(f"{source}: targets: unknown part `{id}`{suggestion(id, problem._by_id)}")
    faults = []
    for number, step in enumerate(stated.steps, 1):
        unknown = [f"part `{id}`" for id in step.parts if id not in problem._by_id]
        unknown += [f"direction `{step.access}`"] * (step.access not in problem.directions)
        faults += [f"step {number} has {name}, which this problem has not" for name in unknown]
        faults += [f"step {number} moves no part"] * (not step.parts)
    moves = [Move(step.parts, step.tool, step.access, step.on) for step in stated.steps]
    scored = score(problem, stated.task, [] if faults else moves, objective, stated.targets)
    return scored._changed(status="unknown", faults=tuple(faults), cost=None) if faults else scored


def _score_order(
    problem: Problem,
    task: Task,
    order: Sequence[str],
    objective: Objective,
    targets: Sequence[str],
    task_is_assumed: bool,
) -> Plan:
    def scored_as(task: Task) -> Plan:
        return score(problem, task, moves_for(problem, task, order, objective, targets), objective, targets)

    scored = scored_as(task)
    text = f"The order was read as one to {task}, with the best tools and directions for it."
    if task_is_assumed and task == "assemble" and not scored.feasible and scored_as("dismantle").feasible:
        text += " It is legal as a dismantling: if that was meant, add --task dismantle."
    return scored._changed(notes=(*scored.notes, Note(kind="assumption", text=text)))


def _replayed(problem: Problem, plan: Plan) -> tuple[Plan, tuple[str, ...]]:
    from rhplan._replay import replay

    collisions, steps = replay(problem, plan), list(plan.steps)
    for collision in collisions:
        step = steps[collision.step - 1]
        fault = f"in the replay, {str(collision).partition(': ')[2]}"
        steps[collision.step - 1] = step.model_copy(update={"faults": (*step.faults, fault)})
    status = "unknown" if collisions else plan.status
    return plan._changed(status=status, steps=tuple(steps)), tuple(map(str, collisions))


def _bounded(plan: Plan, best: Plan | None) -> Plan:
    if not plan.feasible or plan.cost is None or best is None or best.bound is None:
        return plan
    if plan.cost <= best.bound * (1 + 1e-9) and agree(plan.cost, best.bound):
        return plan._changed(status="optimal", bound=plan.cost)
    return plan._changed(bound=best.bound)
