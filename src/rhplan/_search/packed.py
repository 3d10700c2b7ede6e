"""A reduced layout as arrays. A *mode* is a tool with a direction; an *option* is a unit with a mode."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rhplan._search.bits import mask_of, members
from rhplan._search.layout import Layout, Pick
from rhplan._search.reduction import Reduction
from rhplan._search.sets import Floats, Ints, Lists, Sets, Words, dense, sparse

_MOST_NAMES_FOR_TRIANGLE_TEST = 400


class Options(NamedTuple):
    """Sorted by mode: those of mode `m` run from `of_mode[m]` to `of_mode[m + 1]`."""

    of_mode: Ints
    unit: Ints
    mode: Ints
    blockers: Sets


class Changes(NamedTuple):
    tool: Ints
    """Of each mode. So is `direction`."""
    direction: Ints
    tool_cost: Floats
    direction_cost: Floats
    part_cost: Floats
    """Empty without a parts table."""


class Holding(NamedTuple):
    sets: Sets
    """Three sets for unit `u`: at `3u` its holders, then the units that it holds, then its place."""
    risk: Floats
    """What it costs if each unit is unstable."""
    lone_is_stable: Ints


class Exposure(NamedTuple):
    """Radiators, and their shields from `shields[r]` to `shields[r + 1]`."""

    facts: Ints
    """Rows of place, carrier and whether it is replaced."""
    rate: Floats
    shields: Ints
    shield_unit: Ints
    shield_factor: Floats
    place: Ints
    """Of each unit."""
    lifts: Ints
    """For each place, the unit whose step opens it, or -1 for the machine."""
    stranded: Sets
    background: float
    hold: float
    change_rate: int
    reverses: bool
    returns: bool


class Packed(NamedTuple):
    options: Options
    changes: Changes
    holding: Holding
    exposure: Exposure
    work: Floats
    everything: Words
    dosed: bool


def _ints(values: Sequence[object]) -> Ints:
    return np.array(values, np.int64)


def pack(reduction: Reduction) -> Packed:
    layout = reduction.layout
    size = len(layout.units)
    ways = [(option, unit) for unit in reduction.ranked for option in layout.units[unit].options]
    ways.sort(key=lambda way: way[0][:2])
    modes = {mode: number for number, mode in enumerate(dict.fromkeys(option[:2] for option, _ in ways))}
    mode = _ints([modes[option[:2]] for option, _ in ways])
    options = Options(
        of_mode=np.searchsorted(mode, np.arange(len(modes) + 1)).astype(np.int64),
        unit=_ints([unit for _, unit in ways]),
        mode=mode,
        blockers=sparse([option.blockers for option, _ in ways]),
    )
    changes = Changes(
        tool=_ints([tool for tool, _ in modes]),
        direction=_ints([direction for _, direction in modes]),
        tool_cost=layout.tool_cost,
        direction_cost=layout.direction_cost,
        part_cost=np.zeros((0, 0)) if layout.part_cost is None else np.ascontiguousarray(layout.part_cost),
    )
    work = np.array([unit.work for unit in layout.units], np.float64)
    everything = dense((1 << size) - 1, size)
    return Packed(
        options, changes, _holding(layout), _exposure(layout), work, everything, layout.objective == "dose"
    )


def _holding(layout: Layout) -> Holding:
    held = [0] * len(layout.units)
    for index, unit in enumerate(layout.units):
        for holder in members(unit.holders if layout.unstable else 0):
            held[holder] |= 1 << index
    masks = []
    for index, unit in enumerate(layout.units):
        peers = 0 if unit.anchored else layout.places[unit.place] & ~mask_of([index])
        masks += [unit.holders, held[index], peers]
    risk = np.array([0 if unit.anchored else layout.unstable for unit in layout.units], np.float64)
    return Holding(sparse(masks), risk, _ints([unit.lone_is_stable for unit in layout.units]))


def _exposure(layout: Layout) -> Exposure:
    radiators = layout.radiators
    shields = [shield for radiator in radiators for shield in radiator.shields]
    return Exposure(
        facts=_ints([(r.place, r.carrier, r.replaced) for r in radiators]).reshape(-1, 3),
        rate=np.array([radiator.rate for radiator in radiators], np.float64),
        shields=np.cumsum([0, *(len(radiator.shields) for radiator in radiators)], dtype=np.int64),
        shield_unit=_ints([unit for unit, _ in shields]),
        shield_factor=np.array([factor for _, factor in shields], np.float64),
        place=_ints([unit.place for unit in layout.units]),
        lifts=_ints(layout.lifts),
        stranded=sparse(layout.stranded),
        background=float(layout.background),
        hold=float(layout.unstable),
        change_rate=int(layout.change_rate),
        reverses=layout.task == "assemble",
        returns=layout.task == "replace",
    )


def options_by_unit(packed: Packed) -> Lists:
    options = np.argsort(packed.options.unit, kind="stable").astype(np.int64)
    starts = np.searchsorted(packed.options.unit[options], np.arange(len(packed.work) + 1))
    return Lists(starts.astype(np.int64), options)


def picks(packed: Packed, order: Ints) -> tuple[Pick, ...]:
    modes, changes = packed.options.mode[order], packed.changes
    columns = (packed.options.unit[order], changes.tool[modes], changes.direction[modes])
    return tuple(Pick(*row) for row in np.column_stack(columns).tolist())


def obeys_triangle(cost: Floats) -> bool:
    """Whether no change is cheaper by way of a third tool, direction or part."""
    others = cost[~np.eye(len(cost), dtype=bool)]
    if not others.size or others.max() <= 2 * others.min() < np.inf:
        return True
    if len(cost) > _MOST_NAMES_FOR_TRIANGLE_TEST:
        return False
    return all((cost <= (cost[:, [via]] + cost[via]) * (1 + 1e-14)).all() for via in range(len(cost)))


def allows_closure(packed: Packed) -> bool:
    """Whether a unit that can leave in the current mode, and holds nothing, may as well leave at once."""
    changes = packed.changes
    if packed.dosed or changes.part_cost.size:
        return False
    tables = [(changes.tool_cost, changes.tool), (changes.direction_cost, changes.direction)]
    return all(obeys_triangle(cost[np.ix_(np.unique(used), np.unique(used))]) for cost, used in tables)
