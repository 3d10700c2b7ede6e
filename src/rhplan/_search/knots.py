"""Knots: sets of units of which at least one is unstable in every legal order.

Knots that share no unit each add a jig to the bound, until a plan has let one of their units go unheld.
"""

import random
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from rhplan._search.bits import mask_of, members
from rhplan._search.keepers import IMPOSSIBLE, UNDECIDED, Holds, can_all_be_held
from rhplan._search.packed import Packed
from rhplan._search.reduction import Reduction
from rhplan._search.sets import Ints, converse, lists_of

_MOST_KNOTS = 62
_MOST_TRIALS = 150
_WORK = 12_000_000
"""In options looked at. A count, unlike a time, is the same on every machine."""
_WORK_PER_CALL = 1500
_MOST_IDLE_ROUNDS = 3


class Knots(NamedTuple):
    """Sets of knots are bits of one word."""

    units: Ints
    """Rows of a unit and the knots that it is in."""
    overlaps: Ints
    """For each knot, those that share a unit with it."""
    excusable: int
    """The knots with a unit that may be the last of its place, and so needs no holder."""


def knot_table(knots: Sequence[int], may_be_last: int) -> Knots:
    def touching(units: int) -> int:
        return mask_of(number for number, knot in enumerate(knots) if knot & units)

    rows = [(unit, touching(1 << unit)) for unit in sorted({u for knot in knots for u in members(knot)})]
    overlaps = np.array([touching(knot) for knot in knots], np.int64)
    return Knots(np.array(rows, np.int64).reshape(-1, 2), overlaps, touching(may_be_last))


class KnotFinder:
    def __init__(self, reduction: Reduction, packed: Packed) -> None:
        self.options, self.size = packed.options, len(packed.work)
        self.holders = [unit.holders for unit in reduction.layout.units]
        self.at_risk = [unit for unit in np.flatnonzero(packed.holding.risk).tolist() if self.holders[unit]]
        scratch = (packed.everything.copy(), np.zeros(self.size, np.int64), np.zeros(self.size, np.int64))
        self.holds = Holds(lists_of(self.holders), converse(self.holders), packed.everything, *scratch)
        self.work = _WORK
        self.is_late: Callable[[], bool] = bool

    def warm_up(self) -> None:
        self._verdict([])

    def knots(self, is_late: Callable[[], bool] = bool) -> list[int]:
        """The largest family found that shares no unit, and then the others, smallest first."""
        self.is_late = is_late
        dice, found = random.Random(0), set[int]()
        best: list[int] = []
        idle = 0
        while self.work > 0 and idle < _MOST_IDLE_ROUNDS:
            count = len(found)
            ranks = {
                unit: self.holders[unit].bit_count() + 2 * dice.random() * bool(found)
                for unit in self.at_risk
            }
            found.update(self._family(sorted(ranks, key=ranks.__getitem__)))
            for _ in range(10):
                best = max(best, _disjoint(found, dice), key=len)
            idle = idle + 1 if len(found) == count else 0
            if not found:
                break
        return [*best, *sorted(found - set(best), key=lambda knot: (knot.bit_count(), knot))][:_MOST_KNOTS]

    def _family(self, candidates: list[int]) -> list[int]:
        """Watch more and more units. Each time that they cannot all be held, take a knot out of them."""
        family: list[int] = []
        watched: list[int] = []
        for unit in candidates:
            if self.work <= 0:
                break
            verdict = self._verdict([*watched, unit])
            if verdict == IMPOSSIBLE:
                knot = [unit, *self._needed([unit], watched)]
                family.append(mask_of(knot))
                watched = [other for other in watched if other not in knot]
            elif verdict != UNDECIDED:
                watched.append(unit)
        return family

    def _needed(self, kept: list[int], others: list[int]) -> list[int]:
        """Few of `others` that are impossible together with `kept`, as all of them are. Found by halving."""
        if not others or self._verdict(kept) == IMPOSSIBLE:
            return []
        if len(others) == 1:
            return others
        first, second = others[: len(others) // 2], others[len(others) // 2 :]
        of_second = self._needed(kept + first, second)
        return of_second + self._needed(kept + of_second, first)

    def _verdict(self, units: list[int]) -> int:
        if self.is_late():
            self.work = 0
            return UNDECIDED
        watched = np.zeros(self.size, np.int64)
        watched[units] = 1
        verdict, trials = can_all_be_held(self.options, self.holds, watched, _MOST_TRIALS)
        self.work -= _WORK_PER_CALL + trials * len(self.options.unit)
        return verdict


def _disjoint(knots: set[int], dice: random.Random) -> list[int]:
    family, used = [], 0
    for knot in sorted(sorted(knots), key=lambda knot: knot.bit_count() * (1 + dice.random())):
        if not knot & used:
            family.append(knot)
            used |= knot
    return family
