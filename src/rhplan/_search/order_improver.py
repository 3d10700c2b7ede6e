"""Sets up and drives the annealing of single steps."""

import math

import numpy as np

from rhplan._search.improver import Improver, snapshots, typical_change, zeros
from rhplan._search.order_annealing import Steps, anneal_order
from rhplan._search.packed import options_by_unit
from rhplan._search.sets import Ints


class OrderImprover(Improver):
    """For anything."""

    def _prepare(self) -> None:
        size, packed = self.size, self.packed
        self.by_unit = options_by_unit(packed)
        self.plan, self.trial = (
            Steps(zeros(size), np.zeros(size), np.zeros(size), snapshots(packed)) for _ in range(2)
        )
        cost = self.incumbent.cost
        scale = cost / size if packed.dosed and 0 < cost < math.inf else typical_change(self.incumbent.packed)
        self.hot, self.cold, self.episode_slices = 0.5 * scale, 0.005 * scale, 6 + size**2 / 300

    def _restart(self, order: Ints) -> None:
        self.plan.order[:] = order

    def _anneal(self, temperature: float, slices: int) -> float:
        work = slices * 100_000 // (1 + len(self.packed.exposure.rate) // 8)
        arrays = (self.packed, self.by_unit, self.plan, self.trial, self.dice)
        return anneal_order(*arrays, temperature, work, self.best, self.best_cost)
