"""Sweep every moving part of a plan past everything then in place."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from rhplan._model.plan import Plan
from rhplan._model.problem import Problem
from rhplan._model.record import Vector
from rhplan._replay.motions import Motion, motions
from rhplan._support.cores import usable_cores
from rhplan._support.errors import InputError, named
from rhplan._support.progress import announce, status

if TYPE_CHECKING:
    from rhplan._replay.shapes import Shape

DEFAULT_TOLERANCE = 0.1
"""In mm, for a problem that states none."""


@dataclass(frozen=True)
class Collision:
    """A moving part runs into another. Lengths are in mm."""

    step: int
    """Counted from 1."""
    part: str
    obstacle: str
    access: str
    travel: float
    """How far the part is from its assembled position when they touch."""
    depth: float
    """How far they come to overlap along the path at `point`: the thickness of the thinner there."""
    point: Vector
    """Where the obstacle is struck."""

    def __str__(self) -> str:
        point = ", ".join(f"{round(coordinate, 1) + 0:.1f}" for coordinate in self.point)
        return (
            f"step {self.step}: `{self.part}` hits `{self.obstacle}` {self.travel:.1f} mm out along "
            f"{self.access}, at ({point}), and cuts {self.depth:.1f} mm deep"
        )


def replay(problem: Problem, plan: Plan) -> list[Collision]:
    """Every collision that the plan does not waive, in the order of its steps and then of travel."""
    by_access = defaultdict(list)
    for motion in motions(problem, plan):
        by_access[motion.access].append(motion)
    shapes = _read_shapes(problem)
    collisions: list[Collision] = []
    done, total = 0, sum(map(len, by_access.values()))
    for access, alike in by_access.items():
        for found in _sweep_all(problem, shapes, access, alike):
            collisions += found
            done += 1
            status(f"Replaying motion {done} of {total}")
    return sorted(collisions, key=lambda collision: (collision.step, collision.travel))


def _read_shapes(problem: Problem) -> dict[str, "Shape"]:
    from rhplan._replay.shapes import read_shape

    status("Reading meshes for the replay")
    paths = {part.id: problem._mesh_path(part.id) for part in problem.parts}
    shapes = {id: read_shape(path) for id, path in paths.items() if path}
    if not shapes:
        source = problem._source.path or "the problem"
        raise InputError(
            f"{source}: has no meshes to replay; give the CAD model, or a problem extracted from it"
        )
    if missing := [id for id in paths if id not in shapes]:
        announce(f"Left out of the replay, for want of a mesh: {named(missing)}.")
    return shapes


def _sweep_all(
    problem: Problem, shapes: Mapping[str, "Shape"], access: str, alike: list[Motion]
) -> Iterator[list[Collision]]:
    """The collisions of each motion along one direction."""
    import numpy as np

    from rhplan._replay.shapes import bounds_in, frame_along, view_in
    from rhplan._replay.sweep import Hit, first_hit

    tolerance = problem.tolerance or DEFAULT_TOLERANCE
    frame = frame_along(problem._unit_vector(access))
    bounds = cache(lambda id: bounds_in(frame, shapes[id]))
    view = cache(lambda id: view_in(frame, shapes[id]))

    @cache  # A replacement goes along each path twice.
    def hit(part: str, obstacle: str) -> Hit | None:
        own, other = bounds(part), bounds(obstacle)
        window = np.array([np.maximum(own[0], other[0]), np.minimum(own[1], other[1])])
        if other[1, 2] - own[0, 2] <= tolerance or (window[1, :2] - window[0, :2]).min() <= tolerance:
            return None
        return first_hit(view(part), view(obstacle), window, tolerance)

    def sweep(motion: Motion) -> list[Collision]:
        found = []
        for obstacle in motion.obstacles if motion.part in shapes else ():
            if obstacle in shapes and (first := hit(motion.part, obstacle)):
                point = tuple((first.point @ frame).tolist())
                found.append(
                    Collision(motion.step, motion.part, obstacle, access, first.travel, first.depth, point)
                )
        return found

    with ThreadPoolExecutor(min(usable_cores(), 8)) as threads:
        yield from threads.map(sweep, alike)
