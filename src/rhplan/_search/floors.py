"""The tables behind the lower bound.

A *class* is a set of tools, of directions or of modes to which some unit is confined. Precedence can force a
plan to enter a class several times, and entries into disjoint classes are distinct changes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rhplan._search.bits import mask_of, members, union_of
from rhplan._search.duals import prices, with_depot
from rhplan._search.knots import Knots, knot_table
from rhplan._search.layout import ALWAYS, Layout, Radiator
from rhplan._search.packed import Packed
from rhplan._search.reduction import Reduction
from rhplan._search.sets import Floats, Ints, Sets, flags, sparse

_MOST_CLASSES = 600


class Floors(NamedTuple):
    classes: Ints
    """The classes of tools, directions and modes start at these rows of `keys`."""
    keys: Sets
    """The members of each class."""
    levels: Ints
    """Where each class's sets start in `visits`."""
    visits: Sets
    """While its k-th set has a unit in place, a class must be entered k more times."""
    at_risk: Ints
    """The units that may be unstable."""
    may_be_last: Ints
    """Whether each unit can be the last of its place, and is then stable."""
    knots: Knots
    least: Floats
    """What each unit's step costs at least, changes of mode and instability aside."""
    onward: Floats
    """What the sum of `least` leaves out, when each unit has just moved."""
    hot: Ints
    """Sources in the order that would give least dose if nothing else mattered."""
    glow: Floats
    """The least rate of each of `hot`."""
    places: int
    hold: float
    tool_change: float
    direction_change: float
    rate: float
    """The least rate of any step."""
    change_rate: float


def floors_of(reduction: Reduction, packed: Packed) -> Floors:
    layout, changes, options = reduction.layout, packed.changes, packed.options
    later: list[list[int]] = [[] for _ in layout.units]
    for unit, nearest in enumerate(reduction.nearest):
        for earlier in members(nearest):
            later[earlier].append(unit)
    classes, keys, levels, visits = [0], [], [0], []
    for key_of_option in (changes.tool[options.mode], changes.direction[options.mode], options.mode):
        choices = [0] * len(layout.units)
        for unit, key in zip(options.unit.tolist(), key_of_option.tolist(), strict=True):
            choices[unit] |= 1 << key
        for key_set, sets in _visits(choices, later, reduction.ranked):
            keys.append(key_set)
            visits += sets
            levels.append(len(visits))
        classes.append(len(keys))
    visit, onward = _travel(reduction)
    hot, glow = _hot_units(layout)
    rate = _least_rate(layout)
    return Floors(
        classes=np.array(classes, np.int64),
        keys=sparse(keys),
        levels=np.array(levels, np.int64),
        visits=sparse(visits),
        at_risk=np.flatnonzero(packed.holding.risk).astype(np.int64),
        may_be_last=_may_be_last(reduction),
        knots=knot_table((), 0),
        least=packed.work * (_least_rates(reduction) if packed.dosed else 1) + visit,
        onward=onward,
        hot=hot,
        glow=glow,
        places=len(layout.places),
        hold=float(layout.unstable),
        tool_change=_cheapest(changes.tool_cost, changes.tool),
        direction_change=_cheapest(changes.direction_cost, changes.direction),
        rate=rate,
        change_rate=_least_change_rate(layout, rate),
    )


def with_knots(floors: Floors, knots: Sequence[int]) -> Floors:
    return floors._replace(knots=knot_table(knots, mask_of(np.flatnonzero(floors.may_be_last).tolist())))


def _visits(
    choices: Sequence[int], later: Sequence[list[int]], ranked: Sequence[int]
) -> list[tuple[int, list[int]]]:
    """Each class, smallest first, with its sets for `Floors.visits`."""
    classes = sorted(set(choices), key=lambda keys: (keys.bit_count(), keys))[:_MOST_CLASSES]
    rows = {
        keys: (np.array([not keys & ~c for c in classes]), np.array([not keys & c for c in classes]))
        for keys in set(choices)
    }
    # The entries that a unit and its successors need, coming from outside and from inside the class.
    needed = np.zeros((len(choices), 2, len(classes)), np.int16)
    depth = np.zeros((len(choices), len(classes)), np.int16)
    for unit in reversed(ranked):
        confined, excluded = rows[choices[unit]]
        outside, inside = needed[later[unit]].max(axis=0, initial=0)
        needed[unit, 0] = np.where(confined, inside + 1, outside)
        needed[unit, 1] = np.where(excluded, outside, inside)
        depth[unit] = needed[unit, 0] * confined
    sets: list[list[int]] = [[] for _ in classes]
    for level in range(int(depth.max())):
        deeper = np.greater(depth.T, level)
        packed = np.packbits(deeper, axis=1, bitorder="little")
        for number in np.flatnonzero(packed.any(axis=1)):
            sets[number].append(int.from_bytes(packed[number].tobytes(), "little"))
    return list(zip(classes, sets, strict=True))


def _may_be_last(reduction: Reduction) -> Ints:
    layout, followed = reduction.layout, 0
    for unit, earlier in zip(layout.units, reduction.earlier, strict=True):
        followed |= earlier & layout.places[unit.place]
    last = [unit.lone_is_stable and not followed >> index & 1 for index, unit in enumerate(layout.units)]
    return np.array(last, np.int64)


def _cheapest(cost: Floats, used: Ints) -> float:
    """The cheapest change. Where none is possible, any figure is a true bound, and a large one is best."""
    names = np.unique(used)
    return float(cost[np.ix_(names, names)][~np.eye(len(names), dtype=bool)].min(initial=1e30))


def possible_part_costs(reduction: Reduction) -> Floats:
    """The parts table, infinite where precedence keeps two units from being neighbours."""
    assert reduction.layout.part_cost is not None
    size = len(reduction.earlier)
    earlier, nearest = flags(reduction.earlier, size), flags(reduction.nearest, size)
    impossible = earlier | (earlier & ~nearest).T | np.eye(size, dtype=bool)
    return np.where(impossible, np.inf, reduction.layout.part_cost)


def ends(reduction: Reduction) -> tuple[Floats, Floats]:
    """0 for each unit that can be the first, and for each that can be the last; otherwise infinite."""
    followed = union_of(reduction.nearest)
    can_be_first = [not earlier for earlier in reduction.nearest]
    can_be_last = [not followed >> unit & 1 for unit in range(len(can_be_first))]
    return np.where(can_be_first, 0, np.inf), np.where(can_be_last, 0, np.inf)


def _travel(reduction: Reduction) -> tuple[Floats, Floats]:
    """What a parts table adds for each unit left, and for the unit that moved last."""
    layout = reduction.layout
    if layout.part_cost is None or layout.objective == "dose":
        return np.zeros(len(layout.units)), np.zeros(len(layout.units))
    leaving, entering = prices(with_depot(possible_part_costs(reduction), *ends(reduction)))
    return (leaving + entering)[:-1], leaving[:-1] + entering[-1]


def _shielded(radiator: Radiator, gone: int = 0) -> float:
    return radiator.rate * float(np.prod([f for unit, f in radiator.shields if not gone >> unit & 1]))


def _least_rates(reduction: Reduction) -> Floats:
    """For each unit, the rate of its step, out and back, from the sources that cannot have left."""
    layout = reduction.layout
    returns = layout.task == "replace"
    rates = np.full(len(layout.units), layout.background * (1 + returns))
    for radiator in layout.radiators:
        exposed = layout.places[radiator.place]
        if radiator.carrier != ALWAYS:
            exposed &= reduction.earlier[radiator.carrier] | mask_of([radiator.carrier])
        for unit in members(exposed):
            rate = (
                _shielded(radiator, reduction.earlier[unit] | 1 << unit)
                if radiator.shields
                else radiator.rate
            )
            rates[unit] += rate * (1 + (returns and not radiator.replaced))
    return rates


def _hot_units(layout: Layout) -> tuple[Ints, Floats]:
    """The machine's sources by Smith's rule: most rate for least work first."""
    glow: dict[int, float] = {}
    for radiator in layout.radiators:
        if radiator.place == 0 and radiator.carrier != ALWAYS:
            glow[radiator.carrier] = glow.get(radiator.carrier, 0) + _shielded(radiator)
    hot = sorted((unit for unit in glow if glow[unit]), key=lambda unit: layout.units[unit].work / glow[unit])
    return np.array(hot, np.int64), np.array([glow[unit] for unit in hot], np.float64)


def _least_rate(layout: Layout) -> float:
    lasting = [r for r in layout.radiators if r.carrier == ALWAYS and len(layout.places) == 1]
    return layout.background + sum(map(_shielded, lasting))


def _least_change_rate(layout: Layout, rate: float) -> float:
    if layout.objective != "dose" or layout.task != "replace":
        return rate
    return 2 * (layout.background if layout.change_rate == layout.change_rate.BACKGROUND else rate)
