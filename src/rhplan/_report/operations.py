"""A plan's steps as an operator reads them: consecutive identical fasteners are one operation."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from rhplan._model.plan import Plan, Step
from rhplan._model.problem import Part, Problem
from rhplan._report.wording import NO_TOOL, counted, listed, number

_FASTENER = re.compile(r"(?<![a-z])(screw|bolt|nut|washer|pin|dowel|rivet|stud)s?(?![a-z])", re.IGNORECASE)
# The 2 of `bolt-2` or `bolt (2)` counts instances. That of `M2` or `M6x2` is a size.
_INSTANCE = re.compile(r"([\s_.:#-]+\d+|\s*[(<\[]\d+[)>\]]|(?<=[a-z]{3})\d+)$", re.IGNORECASE)
_SHARED_FIELDS = ("action", "tool", "access", "on", "spare", "unstable")
_SAME_SIZE = 1e-3
_VERTICAL = 0.999


@dataclass(frozen=True)
class Operation:
    first: int
    """The number of its first step, from 1."""
    steps: tuple[Step, ...]
    parts: tuple[Part, ...]
    verb: str
    subject: str
    direction: str
    """Such as `towards +z (up)`."""
    bench: str | None
    """The module that this operation carries to or from its bench."""

    @property
    def step(self) -> Step:
        """The first step. The others share its action, tool, direction and place."""
        return self.steps[0]

    @property
    def numbers(self) -> str:
        last = self.first + len(self.steps) - 1
        return str(last) if last == self.first else f"{self.first}–{last}"

    @property
    def title(self) -> str:
        return f"{self.verb} {self.subject}"

    @property
    def ids(self) -> list[str]:
        return [part.id for part in self.parts]

    @property
    def which(self) -> str:
        """What the subject leaves unsaid: which fasteners of that size, or a group's main part."""
        if self.step.group:
            return f"with {max(self.parts, key=lambda part: (part.mass or 0, part.volume or 0)).id}"
        stem, *others = {_INSTANCE.sub("", id) for id in self.ids}
        return "" if others or stem in self.subject else stem

    @property
    def tool(self) -> str:
        return self.step.tool or NO_TOOL

    @property
    def mass(self) -> float | None:
        """What one step lifts."""
        return total([part for part in self.parts if part.id in self.step.parts], "mass")

    @property
    def minutes(self) -> float | None:
        return total(self.steps, "minutes")

    @property
    def dose(self) -> float | None:
        return total(self.steps, "dose")

    @property
    def guessed(self) -> set[str]:
        return {field for part in self.parts for field in part.guessed}

    @property
    def carry(self) -> str:
        if self.bench is None:
            return ""
        return "Then carry it to its bench." if self.step.action == "remove" else "Bring it from its bench."

    @property
    def jig(self) -> str:
        own = ["Nothing in place holds it: use a jig."] if self.step.unstable else []
        loose = [id for step in self.steps for id in step.jig]
        others = [f"First hold {listed(loose, len(loose))} in a jig."] if loose else []
        return " ".join(own + others)

    @property
    def waivers(self) -> list[str]:
        passed: dict[str, dict[str, None]] = {}
        for step in self.steps:
            for id in step.waived:
                passed.setdefault(step.waiver_reasons.get(id, "no reason given"), {})[id] = None
        return [f"{listed(list(ids), len(ids))}: {reason}" for reason, ids in passed.items()]


def total(records: Iterable[Part | Step], field: str) -> float | None:
    """The sum of a field, unless a value is missing: a partial sum would pass for the whole."""
    values = [getattr(record, field) for record in records]
    return None if None in values else math.fsum(values)


def part_label(part: Part) -> str:
    """Its id, which users type, and its name where that says more."""
    letters = [re.sub(r"[\W_]", "", text.casefold()) for text in (part.name or "", part.id)]
    if letters[0] not in letters[1]:
        return f"{part.name} ({part.id})"
    return f"part {part.id}" if part.id.isdigit() else part.id


def operations(plan: Plan, problem: Problem, *, merged: bool = True) -> list[Operation]:
    runs: list[tuple[int, list[Step]]] = []
    for position, step in enumerate(plan.steps, 1):
        if merged and runs and _alike(runs[-1][1][0], step, problem):
            runs[-1][1].append(step)
        else:
            runs.append((position, [step]))
    return [_operation(first, steps, plan, problem) for first, steps in runs]


def _operation(first: int, steps: list[Step], plan: Plan, problem: Problem) -> Operation:
    step = steps[0]
    parts = tuple(problem.part(id) for each in steps for id in each.parts)
    bench = step.group if step.group in plan.modules else None
    if len(steps) > 1:
        subject = f"{len(steps)} × {_fastener_name(parts[0])}"
    elif step.group:
        kind = "module" if bench else "rigid group"
        name = step.group if step.group.startswith(kind) else f"{kind} {step.group}"
        subject = f"{name} ({counted(len(parts), 'part')})"
    else:
        subject = listed([part_label(part) for part in parts])
    verb = "Remove" if step.action == "remove" else "Refit" if plan.task == "replace" else "Fit"
    verb = "Fit new" if step.spare else verb
    return Operation(first, tuple(steps), parts, verb, subject, _direction(step, problem), bench)


def _alike(one: Step, other: Step, problem: Problem) -> bool:
    if any(len(step.parts) != 1 or step.group or step.faults for step in (one, other)):
        return False
    if any(getattr(one, field) != getattr(other, field) for field in _SHARED_FIELDS):
        return False
    a, b = problem.part(one.parts[0]), problem.part(other.parts[0])
    same_size = all(
        math.isclose(x or 0, y or 0, rel_tol=_SAME_SIZE) for x, y in [(a.volume, b.volume), (a.mass, b.mass)]
    )
    is_fastener = a.kind or _FASTENER.search(a.name or a.id)
    return bool(is_fastener) and same_size and _fastener_name(a) == _fastener_name(b)


def _fastener_name(part: Part) -> str:
    if part.kind and part.size:
        return f"{part.size} {part.kind.replace('retaining-', 'retaining ')}"
    name = part.name or part.id
    # A name's last number may be a length, so it is dropped only where the volume tells sizes apart.
    if name != part.id and part.volume is None:
        return name
    return _INSTANCE.sub("", name) or name


def _direction(step: Step, problem: Problem) -> str:
    vector = step.vector or problem._unit_vector(step.access)
    rise = sum(a * b for a, b in zip(vector, problem.up, strict=True)) / math.hypot(*problem.up)
    leaves = step.action == "remove"
    words = f"{'towards' if leaves else 'from'} {step.access}"
    if abs(rise) > _VERTICAL:
        upper, lower = ("up", "down") if leaves else ("above", "below")
        return f"{words} ({upper if rise > 0 else lower})"
    if re.fullmatch(r"[+-][xyz]", step.access, re.IGNORECASE):
        return words
    return f"{words} ({', '.join(number(round(value, 3)) for value in vector)})"
