"""Finds the best order of one layout: a greedy plan at once, then annealing beside the exact search."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

from rhplan._search import duals
from rhplan._search.budget import Budget, Settings
from rhplan._search.greedy import greedy_order
from rhplan._search.improver import Improver
from rhplan._search.incumbent import Incumbent
from rhplan._search.knots import KnotFinder
from rhplan._search.layout import Layout, Pick
from rhplan._search.order_improver import OrderImprover
from rhplan._search.packed import allows_closure, pack, picks
from rhplan._search.prover import Prover
from rhplan._search.reduction import Reduction, reduce
from rhplan._search.run_improver import RunImprover
from rhplan._search.tour_improver import TourImprover
from rhplan._search.tour_prover import TourProver, suits_tour_prover
from rhplan._search.tour_table import is_tour
from rhplan._search.warm_up import compile_all
from rhplan._support.dice import new_dice

_PROOF_ONLY_SLICES = 4
_OPENING_SLICES = 80
_OPENING_PROOF_SLICES = 4
_MOST_UNITS_FOR_OPENING = 100
_MOST_THREADS = 8


class Sequencer:
    def __init__(self, reduction: Reduction, settings: Settings, ceiling: float = math.inf) -> None:
        self.reduction, self.settings, self.layout = reduction, settings, reduction.layout
        self.packed = pack(reduction)
        self.incumbent = Incumbent(self.packed, *greedy_order(reduction, self.packed), ceiling)
        self._improvers: list[Improver] = []
        self._prover: Prover | TourProver | None = None
        self._upgrade: KnotFinder | TourProver | None = None
        """What strengthens the proof, unless the problem is so easy that it is done before."""
        self._enough = 0.0
        self._knots: list[int] | None = None

    @classmethod
    def of(cls, layout: Layout, settings: Settings, ceiling: float = math.inf) -> "Sequencer | None":
        """None if the units lock each other."""
        reduction = reduce(layout, order_twins=True)
        return cls(reduction, settings, ceiling) if reduction else None

    def result(self) -> tuple[tuple[Pick, ...], float | None]:
        order, cost = self.incumbent.best
        return picks(self.packed, order), cost

    def release(self) -> None:
        """Free the searches' memory. The plan and the bound stand."""
        self._prover, self._upgrade, self._improvers = None, None, []

    def run(self, budget: Budget, until_cheaper_than: float = 0) -> None:
        """Search until the incumbent is settled or the budget is used. It can be called again."""
        self._enough = until_cheaper_than
        if self._prover is None:
            self._start_proof(budget)
        for _ in range(0 if self._improvers else _PROOF_ONLY_SLICES):
            self._prove(budget)
        if self._is_done(budget):
            return
        if not self._improvers:
            self._improvers = self._new_improvers(budget)
            self._upgrade = None if self._is_done(budget) else self._new_upgrade(budget)
        # The opening is on one thread, so that a quick proof always ends on the same plan.
        opening = _OPENING_SLICES if len(self.packed.work) <= _MOST_UNITS_FOR_OPENING else 0
        rounds, alone = 0, self.settings.threads == 1 or self.settings.iterations is not None
        while not self._is_done(budget) and (alone or rounds < opening):
            if rounds >= opening or rounds % _OPENING_PROOF_SLICES == 0:
                self._improve(self._improvers[0], budget)
            if rounds < opening:
                self._prove(budget)
            else:
                self._prove_or_improve(budget)
            rounds += 1
        if not self._is_done(budget):
            self._run_threads(budget)

    def _is_done(self, budget: Budget) -> bool:
        return self.incumbent.settled or budget.over or self.incumbent.cost < self._enough

    def _start_proof(self, budget: Budget) -> None:
        if self.layout.part_cost is not None:
            with budget.clock.paused():
                duals.warm_up(len(self.layout.units))
        self._prover = prover = Prover(
            self.reduction, self.incumbent, self.settings.memory, self._knots or ()
        )
        with budget.clock.paused():
            compile_all()
            self.incumbent.offer(self.incumbent.best[0])
            prover.warm_up()
        prover.advance()  # Even a search with no time has a bound.

    def _new_upgrade(self, budget: Budget) -> KnotFinder | TourProver | None:
        upgrade: KnotFinder | TourProver
        if suits_tour_prover(self.reduction, self.packed):
            upgrade = TourProver(self.reduction, self.incumbent, self.settings.memory)
        elif self._knots is None and self.packed.holding.risk.any():
            upgrade = KnotFinder(self.reduction, self.packed)
        else:
            return None
        with budget.clock.paused():
            upgrade.warm_up()
        return upgrade

    def _new_improvers(self, budget: Budget) -> list[Improver]:
        alone = self.settings.iterations is not None
        count = 2 if alone else min(max(2, self.settings.threads), _MOST_THREADS)
        kinds = self._improver_kinds
        improvers = [
            kinds[lane % len(kinds)](self.reduction, self.incumbent, new_dice(self.settings.seed, lane))
            for lane in range(count)
        ]
        with budget.clock.paused():
            for improver in improvers:
                improver.warm_up()
        if kinds == (OrderImprover,) and len(self.packed.work) > 40:
            self._group_by_mode(budget)
        return improvers

    @cached_property
    def _improver_kinds(self) -> tuple[type[Improver], ...]:
        if is_tour(self.reduction, self.packed):
            return (TourImprover,)
        if self.packed.dosed or self.packed.changes.part_cost.size:
            return (OrderImprover,)
        return (RunImprover,) if allows_closure(self.packed) else (RunImprover, OrderImprover)

    def _group_by_mode(self, budget: Budget) -> None:
        """Moving single steps is slow to find long runs, so start from a plan that has them."""
        improver = RunImprover(self.reduction, self.incumbent, new_dice(self.settings.seed))
        with budget.clock.paused():
            improver.warm_up()
        part = budget.share(0.2).at_most(len(self.packed.work))
        while not self._is_done(part):
            self._improve(improver, part)

    def _improve(self, improver: Improver, budget: Budget) -> None:
        if not self._is_done(budget):
            improver.advance(budget)
            budget.clock.iterations += 1

    def _prove(self, budget: Budget) -> None:
        if self._prover is None or self._is_done(budget):
            return
        upgrade, self._upgrade = self._upgrade, None
        if isinstance(upgrade, TourProver):
            self._prover = upgrade
        elif upgrade and isinstance(self._prover, Prover):
            self._knots = upgrade.knots(lambda: budget.over)
            if self._knots:
                self._prover.restart(self._knots)
        if not self._prover.active:
            return
        if isinstance(self._prover, TourProver):
            self._prover.advance(budget.seconds_left)
        else:
            self._prover.advance()
        budget.clock.iterations += 1

    def _prove_or_improve(self, budget: Budget) -> None:
        if self._upgrade or self._proof_is_worthwhile(budget):
            self._prove(budget)
        else:
            self._improve(self._improvers[1], budget)

    def _proof_is_worthwhile(self, budget: Budget) -> bool:
        """On a large problem a better plan is worth more than a slightly better bound."""
        if self._prover is None or not self._prover.active:
            return False
        is_early = budget.used < (60 / len(self.packed.work)) ** 2
        return is_early or self._prover.is_promising or not self.incumbent.allowed

    def _run_threads(self, budget: Budget) -> None:
        def work(lane: int) -> None:
            while not self._is_done(budget):
                if lane == 1:
                    self._prove_or_improve(budget)
                else:
                    self._improve(self._improvers[lane], budget)

        with ThreadPoolExecutor(len(self._improvers)) as pool:
            list(pool.map(work, range(len(self._improvers))))
