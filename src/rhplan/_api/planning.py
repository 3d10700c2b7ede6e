"""The planning tasks. docs/api.md explains the options."""

from collections.abc import Mapping, Sequence
from typing import Any

from rhplan._api.files import Input, read
from rhplan._evolution.parameters import SOLVERS, Parameters
from rhplan._model.patterns import matching
from rhplan._model.plan import Plan
from rhplan._model.problem import Problem
from rhplan._model.record import Objective, Task
from rhplan._model.survey import Survey
from rhplan._read.dispatch import CAD_OPTIONS, TABLE_OPTIONS
from rhplan._study.request import Request
from rhplan._study.solving import solve, solve_as_published
from rhplan._support.errors import InputError, suggestion


def assemble(
    problem: Input,
    *,
    objective: Objective = "changes",
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    **options: Any,
) -> Plan:
    """The cheapest order to build the whole assembly."""
    common = {"objective": objective, "time_limit": time_limit, "seed": seed}
    return _plan(read(problem), "assemble", (), solver, common | options)


def dismantle(
    problem: Input,
    *,
    objective: Objective = "changes",
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    **options: Any,
) -> Plan:
    """The cheapest order to take it all apart."""
    common = {"objective": objective, "time_limit": time_limit, "seed": seed}
    return _plan(read(problem), "dismantle", (), solver, common | options)


def replace(
    problem: Input,
    parts: str | Sequence[str],
    *,
    objective: Objective = "changes",
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    **options: Any,
) -> Plan:
    """The cheapest way to swap `parts`, each given by id, name or pattern."""
    common = {"objective": objective, "time_limit": time_limit, "seed": seed}
    problem = read(problem)
    return _plan(problem, "replace", targets_of(problem, parts), solver, common | options)


def survey(
    problem: Input,
    *,
    objective: Objective = "changes",
    time_limit: float | None = None,
    seed: int = 0,
    iterations: int | None = None,
    memory: float | None = None,
    workers: int | None = None,
    cluster: str | None = None,
) -> Survey:
    """`replace` for every part, ranked. The limits hold for each part."""
    from rhplan._study.survey import survey_parts

    problem = read(problem)
    limits = {"time_limit": time_limit, "iterations": iterations, "memory": memory, "workers": workers}
    request = Request.checked(problem, {"objective": objective, "seed": seed, **limits})
    return survey_parts(problem, request, cluster)


def targets_of(problem: Problem, patterns: str | Sequence[str]) -> tuple[str, ...]:
    place = f"{problem._source.path or 'the problem'}, --part"
    targets: list[str] = []
    for pattern in [patterns] if isinstance(patterns, str | int) else patterns:
        movable = [id for id in matching(problem, str(pattern), place) if not problem.part(id).fixed]
        if not movable:
            raise InputError(f"{place}: `{pattern}` is fixed and never moves; name another part")
        targets += movable
    if not targets:
        raise InputError(f"{place}: name at least one part to replace")
    return tuple(dict.fromkeys(targets))


def _plan(
    problem: Problem, task: Task, targets: Sequence[str], solver: str, options: Mapping[str, Any]
) -> Plan:
    if solver not in ("auto", *SOLVERS):
        raise InputError(f"solver: `{solver}` is unknown{suggestion(str(solver), ('auto', *SOLVERS))}")
    given = {name: value for name, value in options.items() if value is not None}
    known = Request.model_fields | Parameters.model_fields
    for name in given.keys() - set(known):
        is_for_reading = name in ("job", "find_modules", *CAD_OPTIONS, *TABLE_OPTIONS)
        remedy = "; give it to `rhplan.read`" if is_for_reading else suggestion(name, known)
        raise InputError(f"option: `{name}` is unknown{remedy}")
    settings = {name: value for name, value in given.items() if name not in Request.model_fields}
    request = Request.checked(problem, {name: given[name] for name in given.keys() - settings.keys()})
    if solver == "auto":
        if settings:
            flag = min(settings).replace("_", "-")
            raise InputError(
                f"--{flag} is a setting of the paper's solvers; add --solver sfla-ga, or leave it out"
            )
        return solve(problem, task, targets, request)
    if task == "replace":
        raise InputError(f"solver: `{solver}` orders all parts and cannot choose which to remove; use `auto`")
    return solve_as_published(problem, task, solver, request, settings)
