"""Where to cast rays: a quadtree across the motion, finest along the outlines of the two solids."""

import math
from typing import NamedTuple

import numpy as np

from rhplan._replay.rays import MISS, Body, body, left_of, strike
from rhplan._replay.shapes import Floats, View
from rhplan._support.jit import helper, kernel

FINEST_PITCH = 0.5
"""The spacing of rays along outlines, in tolerances."""
OPEN_LEVELS = 6
"""Away from outlines, the shared shadow is halved this many times."""
RING = 8
"""A hit counts when this many rays round it hit too."""
RING_RADIUS = 0.5 / math.cos(math.pi / RING)
"""In tolerances. The ring's polygon just holds a circle one tolerance across."""


class Hit(NamedTuple):
    travel: float
    point: Floats
    depth: float


def first_hit(mover: View, obstacle: View, window: Floats, tolerance: float) -> Hit | None:
    """The mover's earliest collision within `window`, the bounds of the shadow that the two share.

    Solids that overlap at rest collide only if the mover, less the overlap, runs into the obstacle, and
    the obstacle, less the overlap, is run into by the mover.
    """
    x, y = window[:, :2].mean(axis=0)
    pitch = FINEST_PITCH * tolerance
    levels = 1 + max(0, math.ceil(math.log2(np.ptp(window[:, :2], axis=0).max() / pitch)))
    cells = np.empty((3 * levels + 1, 4))

    def search(moving: View, still: View, sense: float) -> Hit | None:
        cells[0] = 1, x, y, pitch * 2.0 ** (levels - 2)
        bodies = body(moving, sense, levels), body(still, sense, levels)
        travel, *point, depth = _search(*bodies, cells, tolerance)
        return None if travel == MISS else Hit(travel, np.array(point), depth)

    forwards = search(mover, obstacle, 1.0)
    backwards = forwards and search(obstacle, mover, -1.0)
    if not forwards or not backwards:
        return None
    if backwards.travel <= forwards.travel + tolerance:
        return forwards
    # The earlier hit is only the overlap sliding apart. The reversed ray's point is on the mover at rest.
    return backwards._replace(point=backwards.point * (1, 1, -1) + (0, 0, backwards.travel))


@kernel
def _search(
    mover: Body, obstacle: Body, cells: Floats, tolerance: float
) -> tuple[float, float, float, float, float]:
    """Travel, point and depth of a hit. `cells` is a stack of (level, x, y, half width) holding the root."""
    best = (MISS, 0.0, 0.0, 0.0, 0.0)
    waiting, last_level = 1, len(mover.near_count) - 1
    while waiting:
        waiting -= 1
        level, x, y, half = int(cells[waiting, 0]), cells[waiting, 1], cells[waiting, 2], cells[waiting, 3]
        reach = half + RING_RADIUS * tolerance
        rear, front, own_outline = _narrow(mover, level, x, y, reach)
        if rear > front:
            continue
        nearest, farthest, other_outline = _narrow(obstacle, level, x, y, reach)
        if farthest <= rear + tolerance or nearest - front >= best[0] - tolerance:
            continue
        travel, where, depth = strike(mover, obstacle, level, x, y, tolerance)
        if travel < best[0] - tolerance and _ring_hits(mover, obstacle, level, x, y, tolerance):
            best = (travel, x, y, where, depth)
            if travel <= tolerance:
                break
        if level < last_level and (own_outline or other_outline or level <= OPEN_LEVELS):
            for quarter in range(4):
                cells[waiting, 0], cells[waiting, 3] = level + 1, half / 2
                cells[waiting, 1] = x + half * (quarter % 2 - 0.5)
                cells[waiting, 2] = y + half * (quarter // 2 - 0.5)
                waiting += 1
    return best


@helper
def _ring_hits(mover: Body, obstacle: Body, level: int, x: float, y: float, tolerance: float) -> bool:
    for ray in range(RING):
        angle, radius = 2 * math.pi * ray / RING, RING_RADIUS * tolerance
        ring_x, ring_y = x + radius * math.cos(angle), y + radius * math.sin(angle)
        if strike(mover, obstacle, level, ring_x, ring_y, tolerance)[0] == MISS:
            return False
    return True


@helper
def _narrow(solid: Body, level: int, x: float, y: float, reach: float) -> tuple[float, float, bool]:
    """Keep the triangles that touch a square. Return their extent along the rays, and if an outline does."""
    corners = solid.seen.corners
    low, high, outlined, kept = math.inf, -math.inf, False, 0
    for index in range(solid.near_count[level - 1]):
        triangle = solid.near[level - 1, index]
        if _beside(corners, triangle, 0, x, reach) or _beside(corners, triangle, 1, y, reach):
            continue
        on_outline = False
        for edge in range(3):
            end = edge + 1 if edge < 2 else 0
            run = abs(corners[triangle, end, 0] - corners[triangle, edge, 0])
            rise = abs(corners[triangle, end, 1] - corners[triangle, edge, 1])
            side, slack = left_of(corners, triangle, edge, x, y), reach * (run + rise)
            if side < -slack:
                break
            on_outline |= side <= slack and solid.seen.contour[triangle, edge]
        else:
            solid.near[level, kept] = triangle
            kept += 1
            outlined |= on_outline
            for corner in range(3):
                distance = solid.sense * corners[triangle, corner, 2]
                low, high = min(low, distance), max(high, distance)
    solid.near_count[level] = kept
    return low, high, outlined


@helper
def _beside(corners: Floats, triangle: int, axis: int, centre: float, reach: float) -> bool:
    a, b, c = corners[triangle, 0, axis], corners[triangle, 1, axis], corners[triangle, 2, axis]
    return bool(min(a, b, c) > centre + reach or max(a, b, c) < centre - reach)
