"""Verify moves and work out their cost, minutes and dose."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import fsum
from typing import Any

from rhplan._check.assumptions import assumptions, has_dose_rates, has_minutes
from rhplan._check.rules import Rules
from rhplan._check.stages import Stage, removals, spares, stages
from rhplan._check.teardown import Teardown
from rhplan._model.plan import Counts, Move, Plan, Step
from rhplan._model.problem import Problem
from rhplan._model.record import Objective, Task
from rhplan._support.errors import named
from rhplan._support.version import PROGRAM


def blank(problem: Problem, task: Task, objective: Objective, targets: Sequence[str] = ()) -> Plan:
    """A plan with no steps yet."""
    return Plan(
        name=problem.name,
        task=task,
        targets=tuple(targets),
        objective=objective,
        input_sha256=problem._source.sha256,
        program=PROGRAM,
        notes=(*problem.notes, *assumptions(problem, objective, targets)),
    )._for(problem)


def score(
    problem: Problem,
    task: Task,
    moves: Sequence[Move],
    objective: Objective = "changes",
    targets: Sequence[str] = (),
) -> Plan:
    """The plan that makes `moves`, in working order: `feasible` if it is legal, otherwise `unknown`."""
    rules = Rules(problem, task)
    teardown, new = Teardown(rules), spares(rules, targets)
    out = removals(moves, task)
    entries = [
        _Entry(rules, move, stage) for move, stage in zip(out, stages(teardown, out, new), strict=True)
    ]
    if task == "assemble":
        entries.reverse()
    elif task == "replace":
        entries += [entry.refitted(new) for entry in reversed(entries)]
    for earlier, later in pairwise(entries):
        later.follow(earlier)
    faults = tuple(_plan_faults(teardown, moves, new))
    counts = Counts(
        interference=sum(bool(entry.faults) for entry in entries),
        unstable=sum(entry.holds for entry in entries),
        tool_change=sum("tool_change" in entry.changes for entry in entries),
        direction_change=sum("direction_change" in entry.changes for entry in entries),
    )
    breakdown = _totals(entries, objective)
    if counts.interference:
        breakdown["interference"] = counts.interference * problem.weights.interference
    timed = has_minutes(problem)
    dosed = timed and has_dose_rates(problem)
    return blank(problem, task, objective, targets)._changed(
        status="unknown" if faults or counts.interference else "feasible",
        cost=tidy(fsum(breakdown.values())),
        counts=counts,
        breakdown={term: tidy(value) for term, value in breakdown.items()},
        minutes=tidy(fsum(_totals(entries, "time").values())) if timed else None,
        dose=tidy(fsum(_totals(entries, "dose").values())) if dosed else None,
        faults=faults,
        modules=teardown.modules,
        steps=tuple(entry.step(timed, dosed) for entry in entries),
    )


def tidy(value: float) -> float:
    """Without the noise that sums of binary fractions leave."""
    return float(f"{value:.13g}")


class _Entry:
    """One step while it is being worked out."""

    def __init__(self, rules: Rules, move: Move, stage: Stage, refit: bool = False) -> None:
        self.rules, self.move, self.stage = rules, move, stage
        self.changes: dict[str, float] = {}
        self.inserts, self.spare = refit or rules.task == "assemble", False
        self.rate = stage.rate_with_spares if refit else stage.rate
        # A jig is set up once: it is still there when the part comes back.
        self.holds = 0 if refit else stage.unstable + stage.jigs
        self.jig = () if refit else stage.jig
        self.faults: list[str] = []
        self.waived: dict[str, str] = {}
        if not refit:
            self.faults += stage.faults
            self.faults += rules.equipment_faults(stage.body, move.tool, move.access)
            self.faults += rules.path_faults(stage.body, move.tool, move.access, stage.others)
            self.waived = rules.interference(stage.body, move.access, stage.others)[1]

    def refitted(self, new: set[str]) -> "_Entry":
        entry = _Entry(self.rules, self.move, self.stage, refit=True)
        entry.waived, entry.faults = self.waived, list(self.faults)
        entry.spare = new.issuperset(self.move.parts) and not self.stage.body.is_module
        return entry

    def follow(self, earlier: "_Entry") -> None:
        for kind, cost in self.rules.changeover(earlier.move, self.move).items():
            self.changes[kind] = cost or 0.0
            if cost is None:
                label = earlier.stage.body.label
                self.faults.append(
                    f"the changeover table forbids this {kind.replace('_', ' ')} after {label}"
                )

    def terms(self, objective: Objective) -> dict[str, float]:
        weights, cell = self.rules.problem.weights, self.rules.problem.cell
        if objective == "changes":
            step = {"step": weights.step} if self.rules.task == "replace" else {}
            others = {"unstable": self.holds * weights.unstable, "tool_change": 0.0, "direction_change": 0.0}
            return step | others | self.changes
        minutes = {
            "step": self.stage.body.minutes,
            "unstable": self.holds * cell.hold_minutes,
            "tool_change": cell.tool_change_minutes * ("tool_change" in self.changes),
            "direction_change": cell.direction_change_minutes * ("direction_change" in self.changes),
        }
        return minutes if objective == "time" else {k: value / 60 * self.rate for k, value in minutes.items()}

    def step(self, timed: bool, dosed: bool) -> Step:
        group = self.stage.body.group
        fields: dict[str, Any] = self.move._asdict()
        return Step(
            action="insert" if self.inserts else "remove",
            **fields,
            vector=self.rules.problem._unit_vector(self.move.access),
            waived=tuple(self.waived),
            waiver_reasons=self.waived,
            group=group.id if group else None,
            spare=self.spare,
            tool_change="tool_change" in self.changes,
            direction_change="direction_change" in self.changes,
            unstable=self.stage.unstable,
            jig=self.jig,
            minutes=tidy(sum(self.terms("time").values())) if timed else None,
            dose=tidy(sum(self.terms("dose").values())) if dosed else None,
            faults=tuple(self.faults),
        )


def _totals(entries: Sequence[_Entry], objective: Objective) -> dict[str, float]:
    terms = [entry.terms(objective) for entry in entries]
    names = dict.fromkeys(name for step in terms for name in step)
    return {name: fsum(step.get(name, 0) for step in terms) for name in names}


def _plan_faults(teardown: Teardown, moves: Sequence[Move], new: set[str]) -> Iterator[str]:
    rules = teardown.rules
    due = new if rules.task == "replace" else teardown.everything - rules.fixed
    if missing := sorted(due - teardown.gone):
        yield f"no step moves {named(missing)}"
    if rules.task == "replace":
        alike = [move._replace(parts=tuple(sorted(move.parts))) for move in moves]
        if len(moves) % 2 or alike != alike[::-1]:
            yield "the refit is not the removal in reverse, with the same tools and directions"
