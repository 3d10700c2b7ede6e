"""What the parts that stay, or may stay, add to a replacement: jigs, and the dose that they give."""

import math
from collections import defaultdict
from typing import NamedTuple

from rhplan._search.bits import mask_of, members
from rhplan._search.layout import MACHINE
from rhplan._search.selection import Selection, Selector
from rhplan._search.tariff import Tariff

_OUT_AND_BACK = 2 / 60
"""From mGy/h to mGy for each minute of removal."""


class Tolls(NamedTuple):
    jigs: float
    """For parts that stay for certain."""
    least: float
    """What the undecided pieces cost, whether they go or stay."""
    dearest: int | None
    """The undecided piece that is most worth deciding."""


class TollKeeper:
    def __init__(self, tariff: Tariff, selector: Selector) -> None:
        self.catalog, self.selector, self.dosed = tariff.catalog, selector, tariff.objective == "dose"
        problem = self.catalog.problem
        self.least_rate = (problem.cell.background or 0) * _OUT_AND_BACK if self.dosed else 1.0
        self.jig = tariff.unstable * (self.least_rate / 2 if self.dosed else 1)
        self.glow: dict[int, float] = defaultdict(float)
        """The least dose a minute from each hot piece while it is in place."""
        for part in problem.parts if self.dosed else ():
            if part.dose_rate and not part.fixed:
                rate = part.dose_rate * math.prod(part.shielded_by.values())
                self.glow[self.catalog.piece_of[part.id]] += rate * _OUT_AND_BACK

    def tolls(self, selection: Selection) -> Tolls:
        selector, places = self.selector, self.selector.places(selection)
        unsure, shared = selector.unsure(selection), selector.in_unsure_modules(selection)
        stranded = mask_of(piece for piece, _ in places.stranded(selection.going))
        stay = dict.fromkeys(members(stranded & unsure), self.jig)
        work = {
            place: selector.work_of(places.carriers(self.catalog.everything, place) & selection.going)
            for place in (places.content if self.glow else ())
        }
        for piece, rate in self.glow.items():
            if unsure >> piece & 1:
                stay[piece] = stay.get(piece, 0) + rate * work[places.home[piece]]
        go = {
            piece: 0
            if shared >> piece & 1
            else selector.work[piece] * (self.least_rate + self.glow.get(piece, 0))
            for piece in stay
        }
        least = sum(min(stay[piece], go[piece]) for piece in stay)
        if self.glow:
            hot = [piece for piece in self.glow if places.home[piece] == MACHINE and not shared >> piece & 1]
            least = max(least, self._cooling(selection, hot, work[MACHINE]))
        dearest = max(stay, key=lambda piece: (stay[piece] > go[piece], stay[piece]), default=None)
        return Tolls(0 if self.dosed else self.jig * (stranded & ~unsure).bit_count(), least, dearest)

    def _cooling(self, selection: Selection, hot: list[int], work: float) -> float:
        """The least dose from the undecided `hot` pieces, if some are taken out before `work` is done.

        Each is imagined to fade evenly as it is removed. The best to take are then the first by Smith's rule.
        """
        minutes, glow, unsure = self.selector.work, self.glow, self.selector.unsure(selection)
        lasting = self.least_rate + sum(glow[piece] for piece in hot if selection.staying >> piece & 1)
        pieces = [piece for piece in hot if unsure >> piece & 1 and glow[piece]]
        rate, spent = sum(glow[piece] for piece in pieces), 0.0
        least = rate * work
        for piece in sorted(pieces, key=lambda piece: minutes[piece] / glow[piece]):
            spent += minutes[piece] * (lasting + rate - glow[piece] / 2)
            rate = max(0.0, rate - glow[piece])
            least = min(least, spent + rate * work)
        return least
