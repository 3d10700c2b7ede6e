"""A layout as a sequential ordering problem: one cost for each unit after each other."""

from typing import NamedTuple

import numpy as np

from rhplan._search.duals import with_depot
from rhplan._search.floors import ends, possible_part_costs
from rhplan._search.packed import Packed
from rhplan._search.reduction import Reduction
from rhplan._search.sets import Floats, Ints


class TourTable(NamedTuple):
    """The last row and column are the depot's."""

    cost: Floats
    possible: Floats
    """`cost`, but infinite for steps that no legal order has."""
    option_of: Ints
    fixed: float
    """What every order costs besides, if all the work is in one place."""


def is_tour(reduction: Reduction, packed: Packed) -> bool:
    """Whether there is a parts table, and each unit has one option and no holder that matters."""
    simple = all(len(unit.options) == 1 and not unit.holders for unit in reduction.layout.units)
    return simple and bool(packed.changes.part_cost.size) and not packed.dosed


def tour_table(reduction: Reduction, packed: Packed) -> TourTable:
    options, changes = packed.options, packed.changes
    option_of = np.argsort(options.unit)
    tools, directions = (keys[options.mode[option_of]] for keys in (changes.tool, changes.direction))
    cost = changes.part_cost + changes.tool_cost[np.ix_(tools, tools)]
    cost += changes.direction_cost[np.ix_(directions, directions)]
    possible = np.where(np.isinf(possible_part_costs(reduction)), np.inf, cost)
    first, last = ends(reduction)
    # The last unit may need no jig. Ending on another forgoes that saving.
    saving = packed.holding.risk * packed.holding.lone_is_stable
    forgone = saving.max() - saving
    return TourTable(
        cost=with_depot(cost, np.zeros(len(cost)), forgone),
        possible=with_depot(possible, first, last + forgone),
        option_of=option_of,
        fixed=float(packed.work.sum() + packed.holding.risk.sum() - saving.max()),
    )
