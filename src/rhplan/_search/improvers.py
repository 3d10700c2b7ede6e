"""Local searches that improve the incumbent, each in episodes of annealing."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from rhplan._search.bits import members
from rhplan._search.budget import Budget
from rhplan._search.floors import possible_part_costs
from rhplan._search.incumbent import Incumbent
from rhplan._search.order_annealing import Steps, anneal_order
from rhplan._search.packed import Packed, options_by_unit
from rhplan._search.reduction import Reduction
from rhplan._search.run_annealing import anneal_runs
from rhplan._search.runs import Chain, Runs
from rhplan._search.sets import Floats, Ints, dense
from rhplan._search.tour_annealing import Tour, anneal_tour
from rhplan._support.dice import Dice

_OPENING_EPISODES = (8, 32)
_FORBIDDEN_FACTOR = 20


class Improver(ABC):
    """Two short episodes give a good plan early. Later ones are long, and the last cools with the budget."""

    hot: float
    cold: float
    episode_slices: float

    def __init__(self, reduction: Reduction, incumbent: Incumbent, dice: Dice) -> None:
        self.reduction, self.incumbent, self.dice = reduction, incumbent, dice
        self.packed = _with_finite_costs(incumbent.packed)
        self.size = len(self.packed.work)
        self.best, self.best_cost = np.zeros(self.size, np.int64), math.inf
        self._episodes = self._slices = 0
        self._budget: Budget | None = None
        self._used_at_start = 0.0
        self._prepare()

    def warm_up(self) -> None:
        self._restart(self.incumbent.best[0])
        self._anneal(self.cold, 0)

    def advance(self, budget: Budget) -> None:
        if not self._slices or budget is not self._budget:
            self._slices, self._budget, self._used_at_start = 0, budget, budget.used
            self.best_cost = math.inf
            self._restart(self.incumbent.best[0])
        self._slices += 1
        if self._episodes < len(_OPENING_EPISODES):
            progress = self._slices / _OPENING_EPISODES[self._episodes]
        else:
            left = max(1e-9, 1 - self._used_at_start)
            progress = max(self._slices / self.episode_slices, (budget.used - self._used_at_start) / left)
        cost = self._anneal(self.hot * (self.cold / self.hot) ** min(1, progress), 1)
        if cost < self.best_cost:
            self.best_cost = cost
            self.incumbent.offer(self.best)
        if progress >= 1:
            self._episodes, self._slices = self._episodes + 1, 0

    @abstractmethod
    def _prepare(self) -> None:
        """Allocate, and set the temperatures and the length of an episode."""

    @abstractmethod
    def _restart(self, order: Ints) -> None:
        """Make `order` the current plan."""

    @abstractmethod
    def _anneal(self, temperature: float, slices: int) -> float:
        """Return the episode's least cost, and leave its order in `best`."""


class RunImprover(Improver):
    """For tools, directions and stability. It ignores a parts table, and minimises time in place of dose."""

    def _prepare(self) -> None:
        size, packed = self.size, self.packed
        self.by_unit = options_by_unit(packed)
        starts, held = _converse([unit.holders for unit in self.reduction.layout.units])
        chains = [
            Chain(
                _zeros(size + 2),
                _snapshots(packed),
                np.zeros(size + 4),
                _zeros(size + 4),
                _zeros(size),
                _zeros(1),
            )
            for _ in range(2)
        ]
        self.runs = Runs(chains[0], chains[1], _zeros(size + 4), packed.everything.copy(), held, starts)
        self.scale = _typical_change(self.incumbent.packed)
        self.hot, self.cold, self.episode_slices = 0.4 * self.scale, 0.1 * self.scale, 40 + size**2 / 25

    def _restart(self, order: Ints) -> None:
        units, options = self.reduction.layout.units, self.packed.options
        left, unstable = (1 << self.size) - 1, 0
        for unit in options.unit[order].tolist():
            unstable |= (not units[unit].holders & left) << unit
            left ^= 1 << unit
        # With every unit jigged the runs always complete; with fewer, a holder can wait for ever.
        for jigged in (dense(unstable, self.size), self.packed.everything):
            self.runs.jigged[:], self.runs.draft[: self.size] = jigged, options.mode[order]
            if self._call(self.cold, 1, self.size, math.inf) < math.inf:
                return

    def _anneal(self, temperature: float, slices: int) -> float:
        return self._call(temperature, 15_000 * slices, 0, self.best_cost)

    def _call(self, temperature: float, work: int, drafted: int, best_cost: float) -> float:
        packed, slack = self.packed, 2 * self.scale
        return anneal_runs(
            packed,
            self.runs,
            self.by_unit,
            self.dice,
            temperature,
            slack,
            work,
            drafted,
            self.best,
            best_cost,
        )


class OrderImprover(Improver):
    """For anything."""

    def _prepare(self) -> None:
        size, packed = self.size, self.packed
        self.by_unit = options_by_unit(packed)
        self.plan, self.trial = (
            Steps(_zeros(size), np.zeros(size), np.zeros(size), _snapshots(packed)) for _ in range(2)
        )
        cost = self.incumbent.cost
        scale = (
            cost / size if packed.dosed and 0 < cost < math.inf else _typical_change(self.incumbent.packed)
        )
        self.hot, self.cold, self.episode_slices = 0.5 * scale, 0.005 * scale, 40 + size**2 / 5

    def _restart(self, order: Ints) -> None:
        self.plan.order[:] = order

    def _anneal(self, temperature: float, slices: int) -> float:
        work = slices * 100_000 // (1 + len(self.packed.exposure.rate) // 8)
        arrays = (self.packed, self.by_unit, self.plan, self.trial, self.dice)
        return anneal_order(*arrays, temperature, work, self.best, self.best_cost)


class TourImprover(Improver):
    """For a parts table, when each unit has one option and the order does not affect stability."""

    def _prepare(self) -> None:
        size, options, changes = self.size, self.packed.options, self.packed.changes
        self.option_of = np.argsort(options.unit)
        tools, directions = (keys[options.mode[self.option_of]] for keys in (changes.tool, changes.direction))
        cost = changes.part_cost + changes.tool_cost[np.ix_(tools, tools)]
        cost += changes.direction_cost[np.ix_(directions, directions)]
        possible = np.where(np.isinf(possible_part_costs(self.reduction)), np.inf, cost)
        after_starts, after = _converse(self.reduction.nearest)
        before_starts, before = _lists([list(members(mask)) for mask in self.reduction.nearest])
        paths = (_zeros(size + 2), _zeros(size + 1), _zeros(size + 2))
        cheap = (self._cheapest(possible), self._cheapest(possible.T))
        self.tour = Tour(np.pad(cost, (0, 1)), *cheap, before_starts, before, after_starts, after, *paths)
        self.best_path = _zeros(size + 2)
        scale = _typical_detour(possible)
        self.hot, self.cold, self.episode_slices = 0.7 * scale, 0.05 * scale, 40 + size**2 / 8

    def _cheapest(self, possible: Floats) -> Ints:
        """Ties are broken at random, so that no unit is everyone's neighbour. The depot has none."""
        noise = np.random.default_rng(int(self.dice[0])).random(possible.shape)
        ranked = np.lexsort((noise, possible))[:, : min(self.size, 16)]
        return np.ascontiguousarray(np.vstack([ranked, ranked[0]]), np.int64)

    def _restart(self, order: Ints) -> None:
        units = self.packed.options.unit[order]
        self.tour.path[:] = np.concatenate([[self.size], units, [self.size]])
        self.tour.position[units] = np.arange(1, self.size + 1)

    def _anneal(self, temperature: float, slices: int) -> float:
        cost = anneal_tour(
            self.tour, self.dice, temperature, 120_000 * slices, self.best_path, self.best_cost
        )
        if cost < self.best_cost:
            self.best[:] = self.option_of[self.best_path[1:-1]]
        return cost


def is_tour(reduction: Reduction, packed: Packed) -> bool:
    simple = all(len(unit.options) == 1 and not unit.holders for unit in reduction.layout.units)
    return simple and bool(packed.changes.part_cost.size) and not packed.dosed


def _zeros(length: int) -> Ints:
    return np.zeros(length, np.int64)


def _snapshots(packed: Packed) -> Ints:
    return np.tile(packed.everything, (len(packed.work) + 4, 1))


def _lists(lists: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
    starts = np.cumsum([0, *map(len, lists)], dtype=np.int64)
    return starts, np.array([entry for entries in lists for entry in entries], np.int64)


def _converse(masks: Sequence[int]) -> tuple[Ints, Ints]:
    lists: list[list[int]] = [[] for _ in masks]
    for index, mask in enumerate(masks):
        for member in members(mask):
            lists[member].append(index)
    return _lists(lists)


def _positive(cost: Floats) -> Floats:
    return cost[(cost > 0) & np.isfinite(cost)]


def _typical_change(packed: Packed) -> float:
    changes = packed.changes
    tables = (changes.tool_cost, changes.direction_cost, changes.part_cost, packed.holding.risk)
    medians = [float(np.median(costs)) for costs in map(_positive, tables) if costs.size]
    return math.prod(medians) ** (1 / len(medians)) * 0.8 if medians else 1.0


def _typical_detour(possible: Floats) -> float:
    """How much dearer than its cheapest a unit's next few successors are."""
    ranked = np.sort(possible, axis=1)
    ranked = ranked[np.isfinite(ranked[:, 0])]
    detours = [_positive(row - row[0])[:3] for row in ranked]
    means = [detour.mean() for detour in detours if detour.size]
    return float(np.median(means)) if means else 1.0


def _with_finite_costs(packed: Packed) -> Packed:
    """A forbidden changeover becomes very dear, so that annealing can work its way out of one."""
    changes = packed.changes
    tables = {name: getattr(changes, name) for name in ("tool_cost", "direction_cost", "part_cost")}
    dearest = sum(_positive(cost).max(initial=0) for cost in [*tables.values(), packed.holding.risk]) or 1
    finite = {name: np.minimum(cost, _FORBIDDEN_FACTOR * dearest) for name, cost in tables.items()}
    return packed._replace(changes=changes._replace(**finite))
