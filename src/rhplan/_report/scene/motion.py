"""How far each operation's parts travel, and where the benches stand."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rhplan._model.problem import Problem
from rhplan._report.operations import Operation
from rhplan._report.scene.model import Model, frame
from rhplan._report.scene.surface import Floats

MACHINE = 0
_CLEARANCE = 0.2
"""The gap left at the end of a travel, as a share of the size of what is in place."""
_FURTHEST = 5
"""In sizes of the moving part. Any further, and it would be lost in a picture of its whole travel."""


class Place(NamedTuple):
    """The machine, or a module's bench."""

    module: str | None
    offset: Floats
    """What is added to the assembled position of the parts there."""
    low: Floats
    high: Floats
    """The box around its parts, offset included, in upright coordinates."""


class Motion(NamedTuple):
    on: int
    """The place where the operation happens."""
    bench: int | None
    """The place where its parts are while they are out. None: out of sight."""
    vector: Floats
    travel: float


class Staging(NamedTuple):
    places: list[Place]
    motions: list[Motion]
    start: dict[str, int | None]
    """Each part's place before the first operation."""


def staging(work: Sequence[Operation], problem: Problem, model: Model) -> Staging:
    modules = dict.fromkeys(name for each in work for name in (each.bench, each.step.on) if name)
    index: dict[str | None, int] = {name: n for n, name in enumerate([None, *modules])}
    start: dict[str, int | None] = dict.fromkeys(model.instances, MACHINE)
    routes = [(index[each.step.on], index[each.bench] if each.bench else None) for each in work]
    for operation, (on, bench) in zip(reversed(work), reversed(routes), strict=True):
        start |= dict.fromkeys(operation.ids, on if operation.step.action == "remove" else bench)
    movable = [id for id in model.instances if not problem.part(id).fixed]
    motions, where = [], dict(start)
    for operation, (on, bench) in zip(work, routes, strict=True):
        vector = np.array(operation.step.vector or problem._unit_vector(operation.step.access), float)
        moving = set(operation.ids)
        others = [id for id in movable if where[id] == on and id not in moving]
        travel = _travel(_corners(operation.ids, model), _corners(others, model), vector)
        motions.append(Motion(on, bench, vector, travel))
        where |= dict.fromkeys(moving, bench if operation.step.action == "remove" else on)
    return Staging(_places(list(modules), work, movable or list(model.instances), model), motions, start)


def _corners(ids: Sequence[str], model: Model) -> Floats:
    return np.array([model.instances[id].corners for id in ids if id in model.instances]).reshape(-1, 8, 3)


def _travel(moving: Floats, others: Floats, vector: Floats) -> float:
    """Far enough to be clear of every box in the way, if that is not too far to show."""
    if not len(moving):
        return 0.0
    axes = frame(vector).T
    own, theirs = moving @ axes, others @ axes
    low, high = own.min(axis=(0, 1)), own.max(axis=(0, 1))
    in_line = ((theirs.min(axis=1) < high) & (theirs.max(axis=1) > low))[:, [0, 2]].all(axis=1)
    ahead = theirs[in_line, :, 1].max(initial=low[1]) - low[1]
    whole = np.linalg.norm(np.ptp(np.concatenate([own, theirs]), axis=(0, 1)))
    largest = np.linalg.norm(np.ptp(own, axis=1), axis=1).max()
    return float(min(ahead + min(_CLEARANCE * whole, 2 * largest), _FURTHEST * largest))


def _places(modules: list[str], work: Sequence[Operation], machine: list[str], model: Model) -> list[Place]:
    """Benches stand in a row beside the machine, on its floor. One that has been cleared is used again."""

    def box(ids: Sequence[str]) -> tuple[Floats, Floats]:
        points = _corners(ids, model).reshape(-1, 3) @ model.upright.T
        return (points.min(axis=0), points.max(axis=0)) if len(points) else (np.zeros(3), np.zeros(3))

    low, high = box(machine)
    places = [Place(None, np.zeros(3), low, high)]
    gap = 0.3 * float(np.linalg.norm(high - low))
    taken: list[tuple[int, int, float, float]] = []
    for module in modules:
        uses = [n for n, operation in enumerate(work) if module in (operation.bench, operation.step.on)]
        own_low, own_high = box(list(dict.fromkeys(id for n in uses for id in work[n].ids)))
        width, left = own_high[0] - own_low[0] + gap, high[0] + gap
        for begin, end in sorted(
            (a, b) for first, last, a, b in taken if first <= uses[-1] and uses[0] <= last
        ):
            if left + width > begin:
                left = max(left, end)
        taken.append((uses[0], uses[-1], left, left + width))
        depth = (low[2] + high[2] - own_low[2] - own_high[2]) / 2
        shift = np.array([left - own_low[0], low[1] - own_low[1], depth])
        places.append(Place(module, shift @ model.upright, own_low + shift, own_high + shift))
    return places
