"""What work and changeovers cost for one task and objective, in dismantling order."""

import copy
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rhplan._model.problem import CostTable
from rhplan._model.record import Objective
from rhplan._search.catalog import Catalog

Matrix = NDArray[np.float64]
_MOST_NAMES_FOR_SHORTCUTS = 400


class Tariff:
    """A replacement's way back is included, except for dose, where it has rates of its own."""

    def __init__(self, catalog: Catalog, objective: Objective) -> None:
        self.catalog, self.objective = catalog, objective
        weights, cell, tables = catalog.problem.weights, catalog.problem.cell, catalog.problem.changeover
        if objective == "changes":
            tool, direction, self.unstable = weights.tool_change, weights.direction_change, weights.unstable
        else:
            tool, direction = cell.tool_change_minutes, cell.direction_change_minutes
            self.unstable = cell.hold_minutes
        self.tool_cost = self._oriented(self._matrix(catalog.tools, tables.tools, tool))
        self.direction_cost = self._oriented(self._matrix(catalog.directions, tables.directions, direction))

    def work(self, mover: int) -> float:
        replacing = self.catalog.task == "replace"
        if self.objective == "changes":
            return 2 * self.catalog.problem.weights.step if replacing else 0
        return self.catalog.movers[mover].minutes * (2 if replacing and self.objective == "time" else 1)

    def with_shortcuts(self) -> "Tariff":
        """Each change at its cheapest by way of others. Leaving steps out of a plan then never adds cost."""
        lenient = copy.copy(self)
        lenient.tool_cost, lenient.direction_cost = _shortest(self.tool_cost), _shortest(self.direction_cost)
        lenient._mover_cost = None if self._mover_cost is None else _shortest(self._mover_cost)
        return lenient

    def part_cost(self, movers: Sequence[int]) -> Matrix | None:
        return None if self._mover_cost is None else self._mover_cost[np.ix_(movers, movers)]

    @cached_property
    def _mover_cost(self) -> Matrix | None:
        problem = self.catalog.problem
        if not problem.changeover.parts:
            return None
        index = {part.id: number for number, part in enumerate(problem.parts)}
        cost = self._matrix(list(index), problem.changeover.parts, 0)
        rows = [[index[id] for id in mover.parts] for mover in self.catalog.movers]
        # Between groups, the dearest pair of their parts counts.
        for _ in range(2):
            cost = np.array([cost[row].max(axis=0) for row in rows]).T
        np.fill_diagonal(cost, 0)
        return self._oriented(cost) if cost.any() else None

    def _matrix(self, names: Sequence[str | None], table: CostTable, default: float) -> Matrix:
        index = {name: number for number, name in enumerate(names)}
        cost = np.full((len(names), len(names)), float(default))
        for earlier in table.keys() & index.keys():
            row = cost[index[earlier]]
            for later, entry in table[earlier].items():
                if later in index and (entry is None or self.objective == "changes"):
                    row[index[later]] = np.inf if entry is None else entry
        np.fill_diagonal(cost, 0)
        return cost

    def _oriented(self, cost: Matrix) -> Matrix:
        if self.catalog.task == "replace":
            return np.maximum(cost, cost.T) if self.objective == "dose" else cost + cost.T
        return np.ascontiguousarray(cost.T if self.catalog.task == "assemble" else cost)


def _shortest(cost: Matrix) -> Matrix:
    if len(cost) > _MOST_NAMES_FOR_SHORTCUTS:
        return cost.clip(max=cost[~np.eye(len(cost), dtype=bool)].min())
    for via in range(len(cost)):
        cost = np.minimum(cost, cost[:, [via]] + cost[via])
    return cost
