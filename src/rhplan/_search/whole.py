"""Assemble or dismantle everything. Each choice of modules to lift is a layout of its own."""

import copy
import math
from collections.abc import Iterable

from rhplan._search.budget import Budget, Settings
from rhplan._search.catalog import Catalog, Exit
from rhplan._search.diagnosis import why_stuck
from rhplan._search.layout import Places, lay_out
from rhplan._search.lifting import choices, fewest_lifts, needed_modules, nest, stuck_pieces
from rhplan._search.race import race
from rhplan._search.sequencer import Sequencer
from rhplan._search.standings import Standings
from rhplan._search.tariff import Tariff

_MOST_OPTIONAL_MODULES = 10
_FIRST_LOOK = 12


def plan_whole(tariff: Tariff, settings: Settings, budget: Budget, standings: Standings) -> None:
    catalog = tariff.catalog
    if stuck := stuck_pieces(catalog, catalog.modules):
        standings.bound, standings.faults = math.inf, why_stuck(catalog, stuck)
        return
    needed = needed_modules(catalog)
    optional = [m for m in catalog.modules if m not in needed and all(nest(catalog, m, n) for n in needed)]
    first = fewest_lifts(catalog, catalog.everything, needed) if catalog.modules else []
    tried: set[frozenset[int]] = set()

    def enter(candidates: Iterable[list[int]], within: Budget, at_least: int) -> bool:
        for number, lifted in enumerate(candidates):
            if frozenset(lifted) in tried:
                continue
            if within.over and number >= at_least:
                return False
            tried.add(frozenset(lifted))
            within.clock.iterations += 1
            if sequencer := Sequencer.of(lay_out(tariff, Places(catalog, lifted)), settings, standings.cost):
                standings.entrants.append((sequencer, 0.0))
                if optional:
                    sequencer.run(within.at_most(_FIRST_LOOK))
                    sequencer.release()
        return True

    enter([] if first is None else [first], budget, 1)
    exhaustive = len(optional) <= _MOST_OPTIONAL_MODULES or not standings.entrants
    candidates = (
        choices(catalog, needed, optional) if exhaustive else _neighbours(catalog, first or [], optional)
    )
    if enter(candidates, budget.share(0.4 if standings.entrants else 1), 0) and exhaustive:
        standings.bound = math.inf
    elif tariff.objective != "dose":
        standings.bound = _bound_for_any_choice(tariff, needed, optional, settings, budget.share(0.2))
    race(standings, budget)


def _neighbours(catalog: Catalog, lifted: list[int], optional: list[int]) -> Iterable[list[int]]:
    extras = (m for m in optional if m not in lifted and all(nest(catalog, m, other) for other in lifted))
    return ([*lifted, module] for module in extras)


def _bound_for_any_choice(
    tariff: Tariff, needed: list[int], optional: list[int], settings: Settings, budget: Budget
) -> float:
    """Pretend that nothing is unstable, and that parts which an optional module could part never meet."""
    catalog = copy.copy(tariff.catalog)
    catalog.has_joints, catalog.movers = False, []
    for mover in tariff.catalog.movers:
        met = catalog.everything | catalog.fixed
        for pieces in (tariff.catalog.movers[module].pieces for module in optional):
            met &= pieces if pieces & mover.pieces == mover.pieces else ~pieces | mover.pieces
        exits = tuple(Exit(tool, direction, blockers & met) for tool, direction, blockers in mover.exits)
        catalog.movers.append(mover._replace(exits=exits, before=mover.before & met))
    sequencer = Sequencer.of(lay_out(tariff.with_shortcuts(), Places(catalog, needed)), settings)
    if sequencer is None:
        return math.inf
    sequencer.run(budget)
    return sequencer.incumbent.bound
