"""The `auto` solver's entry points."""

import math
from collections.abc import Sequence

from rhplan._model.plan import Solver
from rhplan._search.budget import Budget, Clock, Settings
from rhplan._search.diagnosis import why_no_order
from rhplan._search.incumbent import RELATIVE_TOLERANCE
from rhplan._search.outcome import Outcome
from rhplan._search.replacement import plan_replacement
from rhplan._search.standings import Standings
from rhplan._search.tariff import Tariff
from rhplan._search.whole import plan_whole


class Search:
    """`outcome` and `progress` may be called from another thread while `run` is at work."""

    def __init__(self, tariff: Tariff, targets: Sequence[str], settings: Settings) -> None:
        self.tariff, self.targets, self.settings = tariff, targets, settings
        self.clock, self.standings = Clock(), Standings()

    def run(self) -> None:
        budget = Budget(self.clock, self.settings.time_limit, self.settings.iterations)
        if self.targets:
            targets = self.tariff.catalog.pieces_of(self.targets)
            plan_replacement(self.tariff, targets, self.settings, budget, self.standings)
        else:
            plan_whole(self.tariff, self.settings, budget, self.standings)

    def progress(self) -> str | None:
        if self.clock.seconds < 1:
            return None
        cost, bound = self.standings.cost, self.standings.proved_bound
        found = f"best {cost:.6g}, bound {bound:.6g}" if cost < math.inf else "no plan yet"
        return f"Searching, {self.clock.seconds:.0f} s: {found}. Ctrl-C stops and keeps the best plan."

    def _why_not(self) -> tuple[str, ...]:
        return why_no_order(self.tariff.catalog, self.tariff.catalog.pieces_of(self.targets))

    def outcome(self) -> Outcome:
        standings, stopped = self.standings, self.clock.stop.is_set()
        solver = Solver(
            name="auto", seed=self.settings.seed, seconds=round(self.clock.seconds, 6), interrupted=stopped
        )
        bound, leader = standings.proved_bound, standings.leader()
        if leader is None and bound == math.inf:
            return Outcome("infeasible", solver, faults=standings.faults or self._why_not())
        if leader is None:
            return Outcome("unknown", solver, bound=bound)
        sequencer, extra = leader
        order, cost = sequencer.result()
        moves = sequencer.layout.moves(order)
        if cost is None:
            return Outcome("feasible", solver, moves, bound=bound)
        proved = bound >= (cost + extra) * (1 - 3 * RELATIVE_TOLERANCE)
        return Outcome("optimal" if proved else "feasible", solver, moves, cost + extra, bound)
