"""Runs the exact search in slices, within a memory cap."""

from collections.abc import Sequence

import numpy as np

from rhplan._search.astar import BEST_COST, CUTOFF, Desk, Policy, search
from rhplan._search.floors import floors_of, with_knots
from rhplan._search.frontier import LEAST, QUEUED, bytes_per_node, enlarged, new_frontier
from rhplan._search.incumbent import RELATIVE_TOLERANCE, Incumbent
from rhplan._search.packed import allows_closure
from rhplan._search.reduction import Reduction
from rhplan._search.steps import NONE

_TIE = 1e-7
_GROWTH = 4
_PROMISING_GAP = 0.1
_WORK_PER_SLICE = 200_000


class Prover:
    def __init__(
        self,
        reduction: Reduction,
        incumbent: Incumbent,
        memory: int,
        knots: Sequence[int] = (),
        prunes: bool = True,
    ) -> None:
        self.incumbent, self.packed = incumbent, incumbent.packed
        packed, size, words = self.packed, len(self.packed.work), len(self.packed.everything)
        self.floors = floors_of(reduction, packed)
        remembers = bool(packed.changes.part_cost.size) or (
            packed.dosed and reduction.layout.task != "dismantle"
        )
        self.policy = Policy(prunes and allows_closure(packed), remembers, prunes, 0.0, _TIE)
        keys = max(
            size, len(packed.changes.tool), len(packed.changes.tool_cost), len(reduction.layout.directions)
        )
        self.desk = Desk(
            left=packed.everything.copy(),
            scratch=np.zeros(keys // 64 + 1, np.int64),
            trail=np.zeros(size, np.int64),
            siblings=np.zeros(len(packed.changes.tool), np.int64),
            best=np.zeros(size + 1, np.int64),
            best_values=np.full(2, np.inf),
        )
        self.order = np.zeros(size, np.int64)
        # While the store grows, the old one is still held.
        self.most_nodes = min(int(memory / bytes_per_node(words) / (1 + 1 / _GROWTH)), 2**29)
        self.restart(knots)

    def restart(self, knots: Sequence[int]) -> None:
        self.floors = with_knots(self.floors, knots)
        children = len(self.packed.options.unit) + 1
        self.capacity, self.growths, self.active = max(self.most_nodes, children), 0, True
        while self.capacity > _GROWTH * max(2000, children):
            self.capacity //= _GROWTH
            self.growths += 1
        self.frontier = frontier = new_frontier(len(self.packed.everything), self.capacity)
        frontier.left[0], frontier.links[0], frontier.values[0] = self.packed.everything, NONE, 0
        frontier.values[0, LEAST] = self.floors.least.sum()
        frontier.tied[0] = (1 << len(self.floors.knots.overlaps)) - 1
        frontier.queue[0], frontier.priority[0] = 0, 0
        frontier.counts[:] = 1

    @property
    def is_promising(self) -> bool:
        return self.incumbent.bound >= (1 - _PROMISING_GAP) * self.incumbent.target

    def warm_up(self) -> None:
        search(self.packed, self.floors, self.policy, self.frontier, self.desk, self.order, 0)

    def advance(self) -> None:
        incumbent, values = self.incumbent, self.desk.best_values
        target = incumbent.target
        margin = max(incumbent.grain / 2, RELATIVE_TOLERANCE * target if target < np.inf else 0)
        values[BEST_COST], values[CUTOFF] = target, min(incumbent.cutoff, target - margin / 2)
        policy = self.policy._replace(margin=float(margin))
        work = _WORK_PER_SLICE // (30 + len(self.packed.work))
        has_room = search(self.packed, self.floors, policy, self.frontier, self.desk, self.order, work)
        if values[BEST_COST] < target:
            incumbent.offer(self.order)
        lowest = self.frontier.priority[0] / (1 + _TIE) if self.frontier.counts[QUEUED] else np.inf
        incumbent.raise_bound(min(float(lowest), incumbent.target))
        if not has_room:
            self._grow()

    def _grow(self) -> None:
        if not self.growths:
            self.retire()
            return
        self.growths -= 1
        self.capacity *= _GROWTH
        try:
            self.frontier = enlarged(self.frontier, self.capacity)
        except MemoryError:
            self.retire()

    def retire(self) -> None:
        """Give the memory back. The bound reached so far stands."""
        self.active = False
        self.frontier = new_frontier(1, 1)
