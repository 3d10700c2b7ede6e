"""One ray along the motion: the stretches of it inside each solid, and whether they run into each other."""

import math
from typing import NamedTuple

import numpy as np

from rhplan._replay.shapes import Floats, Integers, View
from rhplan._support.jit import helper

MISS = math.inf


class Body(NamedTuple):
    """A view, with the space to cast rays at it."""

    seen: View
    sense: float
    """-1 reverses the rays."""
    near: Integers
    """For each level of the quadtree, the triangles near the current cell."""
    near_count: Integers
    crossings: Floats
    """Distance and `entering` of each triangle that the last ray crossed, in order."""
    spans: Floats
    """Start and end of each stretch of the last ray that is inside the solid, in order."""


def body(view: View, sense: float, levels: int) -> Body:
    size = len(view.corners)
    near, count = np.empty((levels + 1, size), np.int64), np.full(levels + 1, size, np.int64)
    near[0] = np.arange(size)
    return Body(view, sense, near, count, np.empty((size, 2)), np.empty((size, 2)))


@helper
def left_of(corners: Floats, triangle: int, edge: int, x: float, y: float) -> float:
    """Twice the area between an edge and a point; positive on the triangle's side."""
    end = edge + 1 if edge < 2 else 0
    x0, y0 = corners[triangle, edge, 0], corners[triangle, edge, 1]
    area: float = (corners[triangle, end, 0] - x0) * (y - y0) - (corners[triangle, end, 1] - y0) * (x - x0)
    return area


@helper
def _cross(solid: Body, level: int, x: float, y: float) -> int:
    """Fill `crossings`, and count them."""
    corners, crossings, found = solid.seen.corners, solid.crossings, 0
    for index in range(solid.near_count[level]):
        triangle = solid.near[level, index]
        total = distance = 0.0
        for edge in range(3):
            weight = left_of(corners, triangle, edge, x, y)
            if weight <= 0:
                break
            total += weight
            distance += weight * corners[triangle, edge - 1, 2]
        else:
            distance *= solid.sense / total
            slot = found
            while slot and crossings[slot - 1, 0] > distance:
                crossings[slot, 0], crossings[slot, 1] = crossings[slot - 1, 0], crossings[slot - 1, 1]
                slot -= 1
            crossings[slot, 0], crossings[slot, 1] = distance, solid.sense * solid.seen.entering[triangle]
            found += 1
    return found


@helper
def _cast(solid: Body, level: int, x: float, y: float) -> int:
    """Fill `spans`, and count them. A face of an open mesh that has no partner is a span of no length."""
    crossings, found = solid.crossings, _cross(solid, level, x, y)
    balance = 0.0
    for index in range(found):
        if solid.seen.by_parity:
            crossings[index, 1] = -1 if index % 2 else 1
        balance += crossings[index, 1]
    first = count = 0
    while first < found:
        last = first
        if balance == 0:
            winding = crossings[first, 1]
            while winding:
                last += 1
                winding += crossings[last, 1]
        elif first + 1 < found and crossings[first, 1] > 0 > crossings[first + 1, 1]:
            last += 1
        solid.spans[count, 0], solid.spans[count, 1] = crossings[first, 0], crossings[last, 0]
        first, count = last + 1, count + 1
    return count


@helper
def _first_outside(start: float, end: float, spans: Floats, count: int, tolerance: float) -> float:
    """The first point from `start` on that is outside `spans`."""
    # Noise must neither leave a sliver of a thick part outside, nor swallow a shim that only touches.
    margin = tolerance if end - start > 2 * tolerance else -tolerance / 2
    for index in range(count):
        if spans[index, 0] - margin <= start <= spans[index, 1] + margin:
            start = spans[index, 1] + margin
    return start


@helper
def strike(
    mover: Body, obstacle: Body, level: int, x: float, y: float, tolerance: float
) -> tuple[float, float, float]:
    """How the mover's material, less what is inside the obstacle at rest, meets the obstacle on one ray.

    Returns the travel before it does or MISS, where on the ray, and how far they come to overlap.
    """
    travel, where, depth = MISS, 0.0, 0.0
    own = _cast(mover, level, x, y)
    others = _cast(obstacle, level, x, y) if own else 0
    for index in range(own):
        start, end = mover.spans[index, 0], mover.spans[index, 1]
        start = _first_outside(start, end, obstacle.spans, others, tolerance)
        if start > end:
            continue
        for other in range(others):
            front, back = obstacle.spans[other, 0], obstacle.spans[other, 1]
            if back > start + tolerance and max(front - end, 0.0) < travel:
                travel, where = max(front - end, 0.0), front
                depth = min(back - front, end - mover.spans[index, 0])
    return travel, where, depth
