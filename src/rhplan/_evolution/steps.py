"""The rules for one step, where `left` is the set of units in place, the moving one included."""

from typing import Any

import numpy as np

from rhplan._evolution.arrays import Words
from rhplan._evolution.terrain import Terrain
from rhplan._search.layout import ALWAYS
from rhplan._support.jit import helper


@helper
def bit(index: int) -> np.uint64:
    return np.uint64(1) << np.uint64(index & 63)


@helper
def fill(left: Words) -> None:
    for word in range(len(left)):
        left[word] = ~np.uint64(0)


@helper
def clear(words: Words) -> None:
    for word in range(len(words)):
        words[word] = 0


@helper
def take(left: Words, unit: int) -> None:
    left[unit >> 6] &= ~bit(unit)


@helper
def _has(left: Words, unit: int) -> bool:
    return bool(left[unit >> 6] & bit(unit))


@helper
def any_left(sets: Words, row: int, left: Words) -> bool:
    if len(left) == 1:
        return bool(sets[row, 0] & left[0])
    for word in range(len(left)):  # noqa: SIM110 (Numba has no `any` over a generator)
        if sets[row, word] & left[word]:
            return True
    return False


@helper
def breaks_order(sets: Words, unit: Any, left: Words) -> bool:
    """Whether the step breaks an `after`, base or module rule."""
    broken = np.uint64(0)
    for word in range(len(left)):
        broken |= sets[unit.before, word] & left[word] | sets[unit.needs, word] & ~left[word]
    return bool(broken)


@helper
def is_unstable(sets: Words, unit: Any, left: Words) -> bool:
    """Algorithm 1."""
    held = unit.anchored | any_left(sets, unit.holders, left)
    alone = unit.lone_is_stable & (not any_left(sets, unit.neighbours, left))
    return not held | alone


@helper
def rate_of(terrain: Terrain, moving: int, left: Words) -> float:
    """What a unit of the step's effort costs: 1, or mGy a minute."""
    total = terrain.background
    for radiator in terrain.radiators:
        if radiator.place != terrain.units[moving].place:
            continue
        if radiator.carrier == ALWAYS or _has(left, radiator.carrier):
            rate = radiator.rate
            for index in range(radiator.first, radiator.end):
                shield = terrain.shields[index]
                if shield.unit != moving and _has(left, shield.unit):
                    rate *= shield.factor
            total += rate
    return total
