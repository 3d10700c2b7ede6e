"""Local searches that improve the incumbent, each in episodes of annealing."""

import math
from abc import ABC, abstractmethod

import numpy as np

from rhplan._search.budget import Budget
from rhplan._search.duals import prices, with_depot
from rhplan._search.floors import ends, possible_part_costs
from rhplan._search.incumbent import Incumbent
from rhplan._search.order_annealing import Steps, anneal_order
from rhplan._search.packed import Packed, options_by_unit
from rhplan._search.reduction import Reduction
from rhplan._search.run_annealing import anneal_runs
from rhplan._search.runs import Chain, Runs
from rhplan._search.sets import Floats, Ints, converse, dense, lists_of
from rhplan._search.tour import Tour
from rhplan._search.tour_annealing import LONGEST_CHAIN, anneal_tour
from rhplan._support.dice import Dice

_FORBIDDEN_FACTOR = 20
_FIRST_EPISODE_SLICES = 8


class Improver(ABC):
    """Each episode reheats a good plan and cools it. Many short ones beat one long one, on rugged problems."""

    hot: float
    cold: float
    episode_slices: float

    def __init__(self, reduction: Reduction, incumbent: Incumbent, dice: Dice) -> None:
        self.reduction, self.incumbent, self.dice = reduction, incumbent, dice
        self.packed = _with_finite_costs(incumbent.packed)
        self.size = len(self.packed.work)
        self.best, self.best_cost = np.zeros(self.size, np.int64), math.inf
        self._true_cost = math.inf
        self._episodes, self._slices, self._progress = 0, 0, 0.0
        self._budget: Budget | None = None
        self._used_at_start = 0.0
        self._prepare()

    def warm_up(self) -> None:
        self._restart(self.incumbent.best[0])
        self._anneal(self.cold, 0)

    def advance(self, budget: Budget) -> None:
        if not self._slices or budget is not self._budget:
            # A plan nearly as good as the best is a fresher place to start.
            is_near = self._true_cost <= self.incumbent.cost + self.hot and self._true_cost < math.inf
            start = self.best.copy() if is_near else self.incumbent.best[0]
            self._slices, self._progress, self._budget, self._used_at_start = 0, 0, budget, budget.used
            self._restart(start)
        self._slices += 1
        spent = (budget.used - self._used_at_start) / max(1e-9, 1 - self._used_at_start)
        progress = min(1, max(self._slices / self._episode_length(), spent))
        if self._progress < 0.5:  # Forget the start, so that the episode has a result of its own.
            self.best_cost = math.inf
        self._progress = progress
        cost = self._anneal(self.hot * (self.cold / self.hot) ** progress, 1)
        if cost < self.best_cost:
            self.best_cost, self._true_cost = cost, self.incumbent.offer(self.best)
        if progress >= 1:
            self._episodes, self._slices = self._episodes + 1, 0

    def _episode_length(self) -> float:
        """Every second episode is twice as long, every fourth four times, and so on."""
        number = self._episodes
        return self.episode_slices * (number & -number) if number else _FIRST_EPISODE_SLICES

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
        holders = [unit.holders for unit in self.reduction.layout.units]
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
        self.runs = Runs(
            plan=chains[0],
            trial=chains[1],
            draft=_zeros(size + 4),
            jigged=packed.everything.copy(),
            held=converse(holders),
            holders=lists_of(holders),
            options=options_by_unit(packed),
            last_run=_zeros(len(packed.changes.tool)),
        )
        self.scale = _typical_change(self.incumbent.packed)
        self.hot, self.cold, self.episode_slices = 0.37 * self.scale, 0.13 * self.scale, 6 + size**2 / 5000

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
        packed, saving = self.packed, 1.25 * self.scale
        return anneal_runs(
            packed,
            self.runs,
            self.dice,
            temperature,
            saving,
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
        self.hot, self.cold, self.episode_slices = 0.5 * scale, 0.005 * scale, 6 + size**2 / 300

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
        possible = with_depot(possible, *ends(self.reduction))
        # Less its prices, a step's cost says how much it really adds. No plan's rank changes.
        leaving, entering = prices(possible)
        possible = np.maximum(0, possible - leaving[:, None] - entering)
        self.tour = Tour(
            cost=np.pad(cost, (0, 1)) - leaving[:, None] - entering,
            cheap_next=self._cheapest(possible),
            cheap_previous=self._cheapest(possible.T),
            before=lists_of(self.reduction.nearest),
            after=converse(self.reduction.nearest),
            path=_zeros(size + 2),
            position=np.full(size + 1, size + 1, np.int64),
            spare=_zeros(size + 2),
            chain=np.zeros((LONGEST_CHAIN, 5), np.int64),
        )
        self.best_path = _zeros(size + 2)
        scale = _typical_detour(possible)
        self.hot, self.cold, self.episode_slices = 2.8 * scale, 0.1 * scale, 6 + size**2 / 1000

    def _cheapest(self, possible: Floats) -> Ints:
        """Ties are broken at random, so that no unit is everyone's neighbour."""
        noise = np.random.default_rng(int(self.dice[0])).random(possible.shape)
        ranked = np.lexsort((noise, possible))[:, : min(self.size, 16)]
        return np.ascontiguousarray(ranked, np.int64)

    def _restart(self, order: Ints) -> None:
        units = self.packed.options.unit[order]
        self.tour.path[:] = np.concatenate([[self.size], units, [self.size]])
        self.tour.position[units] = np.arange(1, self.size + 1)

    def _anneal(self, temperature: float, slices: int) -> float:
        cost = anneal_tour(self.tour, self.dice, temperature, 60_000 * slices, self.best_path, self.best_cost)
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
    detours = [_positive(np.round(row - row[0], 9))[:3] for row in ranked]
    means = [detour.mean() for detour in detours if detour.size]
    return float(np.median(means)) if means else 1.0


def _with_finite_costs(packed: Packed) -> Packed:
    """A forbidden changeover becomes very dear, so that annealing can work its way out of one."""
    changes = packed.changes
    tables = {name: getattr(changes, name) for name in ("tool_cost", "direction_cost", "part_cost")}
    dearest = sum(_positive(cost).max(initial=0) for cost in [*tables.values(), packed.holding.risk]) or 1
    finite = {name: np.minimum(cost, _FORBIDDEN_FACTOR * dearest) for name, cost in tables.items()}
    return packed._replace(changes=changes._replace(**finite))
