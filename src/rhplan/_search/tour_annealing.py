"""Simulated annealing for sequential ordering: exchange two adjacent blocks, keeping precedence.

Positions 0 and n + 1 of the path hold a depot, numbered n, that costs nothing to leave or reach.
"""

import math
from typing import NamedTuple

from rhplan._search.sets import Floats, Ints, copy
from rhplan._support.dice import Dice, below, uniform
from rhplan._support.jit import helper, kernel


class Tour(NamedTuple):
    cost: Floats
    cheap_next: Ints
    """For each unit, the units that are cheapest to go to. `cheap_previous` holds those to come from."""
    cheap_previous: Ints
    before_starts: Ints
    before: Ints
    """Each unit's nearest forerunners. `after` is the converse."""
    after_starts: Ints
    after: Ints
    path: Ints
    position: Ints
    spare: Ints


@helper
def _cheap(tour: Tour, table: Ints, dice: Dice, position: int) -> int:
    """The position of a cheap neighbour of the unit at `position`."""
    return int(tour.position[table[tour.path[position], below(dice, 1 + below(dice, table.shape[1]))]])


@helper
def _short(dice: Dice, most: int) -> int:
    return 1 + below(dice, 1 + below(dice, most))


@helper
def _propose(tour: Tour, dice: Dice) -> tuple[int, int, int]:
    """Where the first block starts, where the second starts, and where that ends. Often out of order."""
    here, kind = below(dice, len(tour.path) - 1), below(dice, 8)
    if kind >= 6:
        middle = here + 1 + _short(dice, 5 + 35 * (kind & 1))
        return here + 1, middle, middle + _short(dice, 40 - 35 * (kind & 1))
    there = _cheap(tour, tour.cheap_next, dice, here)
    if there > here:
        if kind < 2:
            return here + 1, there, _cheap(tour, tour.cheap_next, dice, there - 1)
        if kind < 4:
            return here + 1, there, _cheap(tour, tour.cheap_previous, dice, here + 1) + 1
        if kind == 4:
            return here + 1, there, there + _short(dice, 4)
        return here + 1 - _short(dice, 4), here + 1, there
    if kind < 2:
        return there, _cheap(tour, tour.cheap_next, dice, there - 1), here + 1
    if kind < 4:
        return there, _cheap(tour, tour.cheap_previous, dice, here + 1) + 1, here + 1
    return there, there + _short(dice, 4) if kind == 4 else here + 1 - _short(dice, 4), here + 1


@helper
def _keeps_precedence(tour: Tour, first: int, middle: int, end: int) -> bool:
    if end - middle <= middle - first:
        for position in range(middle, end):
            unit = tour.path[position]
            for entry in range(tour.before_starts[unit], tour.before_starts[unit + 1]):
                if first <= tour.position[tour.before[entry]] < middle:
                    return False
    else:
        for position in range(middle - 1, first - 1, -1):
            unit = tour.path[position]
            for entry in range(tour.after_starts[unit], tour.after_starts[unit + 1]):
                if middle <= tour.position[tour.after[entry]] < end:
                    return False
    return True


@helper
def _exchange(tour: Tour, first: int, middle: int, end: int) -> None:
    for position in range(first, end):
        tour.spare[position] = tour.path[position]
    for position in range(first, end):
        source = position + middle - first
        unit = tour.path[position] = tour.spare[source if source < end else source - end + first]
        tour.position[unit] = position


@kernel
def anneal_tour(tour: Tour, dice: Dice, temperature: float, work: int, best: Ints, best_cost: float) -> float:
    """Try `work` exchanges. Returns the least cost seen; if that is below `best_cost`, its path is in `best`."""
    path, cost, total = tour.path, tour.cost, 0.0
    for position in range(len(path) - 1):
        total += cost[path[position], path[position + 1]]
    for _ in range(work):
        first, middle, end = _propose(tour, dice)
        if not 0 < first < middle < end < len(path):
            continue
        a, b, c, d, e, f = (
            path[first - 1],
            path[first],
            path[middle - 1],
            path[middle],
            path[end - 1],
            path[end],
        )
        extra = cost[a, d] + cost[e, b] + cost[c, f] - cost[a, b] - cost[c, d] - cost[e, f]
        if extra > 16 * temperature or (extra > 0 and uniform(dice) > math.exp(-extra / temperature)):
            continue
        if _keeps_precedence(tour, first, middle, end):
            _exchange(tour, first, middle, end)
            total += extra
            if total < best_cost * (1 - 1e-11):
                best_cost = total
                copy(path, best)
    return best_cost
