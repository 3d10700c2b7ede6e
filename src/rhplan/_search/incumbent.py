"""The best order so far and the best bound, shared by the searches of one layout."""

import math
import threading

import numpy as np

from rhplan._search.packed import Packed
from rhplan._search.sets import Ints
from rhplan._search.steps import order_cost

RELATIVE_TOLERANCE = 1e-10
_FINEST_GRAIN = 1e-6


class Incumbent:
    """Only orders cheaper than `ceiling` are of interest."""

    def __init__(self, packed: Packed, start: Ints, allowed: bool, ceiling: float) -> None:
        self.packed = packed
        self.best: tuple[Ints, float | None] = (start, None)
        """An order, and its cost once a kernel has been compiled to work it out."""
        self.allowed = allowed
        self.bound = 0.0
        self.grain = _grain(packed)
        self.ceiling = self._rounded_up(ceiling)
        self._lock = threading.Lock()

    @property
    def cost(self) -> float:
        return math.inf if self.best[1] is None else self.best[1]

    @property
    def target(self) -> float:
        return min(self.cost, self.ceiling)

    @property
    def cutoff(self) -> float:
        """A bound this high proves that nothing is better than `target`."""
        return self.target * (1 - RELATIVE_TOLERANCE)

    @property
    def settled(self) -> bool:
        return self.bound >= self.cutoff

    def offer(self, order: Ints) -> float:
        """Keep the order if it is the best. Its cost is worked out afresh, and returned."""
        cost = order_cost(self.packed, order, self.packed.everything.copy())
        with self._lock:
            if cost < self.cost * (1 - RELATIVE_TOLERANCE):
                self.best, self.allowed = (order.copy(), cost), True
        return cost

    def raise_bound(self, bound: float) -> None:
        with self._lock:
            self.bound = max(self.bound, self._rounded_up(bound))

    def lower_ceiling(self, ceiling: float) -> None:
        self.ceiling = min(self.ceiling, self._rounded_up(ceiling))

    def _rounded_up(self, cost: float) -> float:
        if not self.grain or math.isinf(cost):
            return cost
        return max(cost, math.ceil(cost / self.grain * (1 - RELATIVE_TOLERANCE)) * self.grain)


def _grain(packed: Packed) -> float:
    """A number of which every plan's cost is a whole multiple, or 0."""
    changes = packed.changes
    tables = (changes.tool_cost, changes.direction_cost, changes.part_cost, packed.work, packed.holding.risk)
    values = np.unique(np.concatenate([table.ravel() for table in tables]))
    scaled = values[np.isfinite(values)] / _FINEST_GRAIN
    if packed.dosed or scaled.max() > 2**52 or not np.allclose(scaled, scaled.round(), rtol=1e-14, atol=0):
        return 0
    return int(np.gcd.reduce(scaled.round().astype(np.int64))) * _FINEST_GRAIN
