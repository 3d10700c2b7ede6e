"""The timeline: runs of one tool, direction or place, and the dose as it adds up."""

from collections.abc import Callable, Sequence
from itertools import accumulate, groupby
from math import floor, log10
from typing import NamedTuple

from rhplan._report.operations import Operation
from rhplan._report.wording import number

HUES = 8
"""The number of `hue-N` classes in the style sheet."""


class Run(NamedTuple):
    label: str
    hue: int
    left: float
    width: float
    """In percent."""
    first: int
    """The index of its first operation."""


class Timeline(NamedTuple):
    unit: str
    edges: list[float]
    """Where each operation starts, and the last one ends, in percent."""
    ticks: list[tuple[float, str]]
    lanes: dict[str, list[Run]]
    dose_points: str
    """An SVG polyline in a square of 100, or nothing if no dose is known."""


def timeline(work: Sequence[Operation]) -> Timeline:
    # On an axis of minutes, a step that takes none would vanish.
    timed = all(operation.minutes for operation in work)
    ends = [0.0, *accumulate((each.minutes or 0) if timed else len(each.steps) for each in work)]
    edges = [round(100 * end / ends[-1], 3) for end in ends]
    labels: dict[str, Callable[[Operation], str]] = {
        "Tool": lambda each: each.tool,
        "Direction": lambda each: each.step.access,
        "Bench": lambda each: each.step.on or "",
        "Jig": lambda each: "jig" if each.jig else "",
        "Illegal": lambda each: "illegal" if each.step.faults else "",
    }
    lanes = {name: runs for name, label in labels.items() if (runs := _runs(list(map(label, work)), edges))}
    return Timeline("min" if timed else "steps", edges, _ticks(ends[-1], timed), lanes, _dose(work, edges))


def _runs(labels: list[str], edges: list[float]) -> list[Run]:
    hues = {label: n % HUES for n, label in enumerate(dict.fromkeys(filter(None, labels)))}
    runs, first = [], 0
    for label, members in groupby(labels):
        end = first + len(list(members))
        if label:
            runs.append(Run(label, hues[label], edges[first], round(edges[end] - edges[first], 3), first))
        first = end
    return runs


def _ticks(length: float, fractional: bool) -> list[tuple[float, str]]:
    rough = length / 7 if fractional else max(1, length / 7)
    decade = 10.0 ** floor(log10(rough))
    spacing = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= rough)
    marks = [n * spacing for n in range(int(length / spacing) + 1)]
    return [(round(100 * mark / length, 3), number(mark)) for mark in marks]


def _dose(work: Sequence[Operation], edges: list[float]) -> str:
    totals = [0.0, *accumulate(operation.dose or 0 for operation in work)]
    if not totals[-1]:
        return ""
    return " ".join(f"{x},{100 - 100 * dose / totals[-1]:.2f}" for x, dose in zip(edges, totals, strict=True))
