"""What every legal order has in common, and the simpler problem that remains once it is known."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from rhplan._search.bits import mask_of, members
from rhplan._search.layout import Layout, Option, Unit

_MOST_UNITS_FOR_TWINS = 400


@dataclass(frozen=True)
class Reduction:
    layout: Layout
    """Usable options only, each with its nearest blockers, `before` among them; holders that may matter."""
    earlier: tuple[int, ...]
    """For each unit, the units that leave before it in every legal order."""
    nearest: tuple[int, ...]
    """`earlier` without what follows by transitivity."""
    ranked: tuple[int, ...]
    """The units in an order that agrees with `earlier`."""


def removal_order(ways: Sequence[Sequence[int]]) -> list[int]:
    """As many units as can leave, in a legal order. Each has a mask of blockers for each of its ways out."""
    left, order = (1 << len(ways)) - 1, []
    watching: dict[int, list[tuple[int, int, bool]]] = defaultdict(list)
    pending = [(unit, blockers, True) for unit, masks in enumerate(ways) for blockers in masks]
    for unit, blockers, top in pending:
        if not left >> unit & 1:
            continue
        if blockers & left:
            watching[_end_of(blockers & left, top)].append((unit, blockers, not top))
        else:
            left ^= 1 << unit
            order.append(unit)
            pending += watching.pop(unit, [])
    return order


def forerunners(ways: Sequence[Sequence[int]], order: Sequence[int]) -> list[int]:
    """For each unit, those that leave before it in every legal order. One that is stuck follows all."""
    everything = (1 << len(ways)) - 1
    earlier = [everything] * len(ways)
    changed = True
    while changed:
        changed = False
        for unit in order:
            common = earlier[unit]
            for blockers in ways[unit]:
                common &= with_forerunners(blockers, earlier)
            changed |= common != earlier[unit]
            earlier[unit] = common
    return earlier


def with_forerunners(units: int, earlier: Sequence[int]) -> int:
    return units | _implied(units, earlier)


def _end_of(units: int, top: bool) -> int:
    """Taking the two ends in turn keeps a long chain quick, whichever way it is numbered."""
    return (units if top else units & -units).bit_length() - 1


def _implied(units: int, earlier: Sequence[int]) -> int:
    implied, from_top = 0, True
    while units:
        unit, from_top = _end_of(units, from_top), not from_top
        implied |= earlier[unit]
        units &= ~(implied | 1 << unit)
    return implied


def reduce(layout: Layout, order_twins: bool = False) -> Reduction | None:
    """None if no order is legal. Ordering twins keeps an optimal order, but not every legal one."""
    units = layout.units
    if order_twins and layout.part_cost is None and len(units) <= _MOST_UNITS_FOR_TWINS:
        units = _with_twins_ordered(layout)
    ways = [list({option.blockers | unit.before for option in unit.options}) for unit in units]
    order = removal_order(ways)
    if len(order) < len(units):
        return None
    earlier = forerunners(ways, order)
    reduced = tuple(_reduced(unit, index, earlier) for index, unit in enumerate(units))
    return Reduction(
        layout=replace(layout, units=reduced),
        earlier=tuple(earlier),
        nearest=tuple(mask & ~_implied(mask, earlier) for mask in earlier),
        ranked=tuple(sorted(order, key=lambda unit: earlier[unit].bit_count())),
    )


def _reduced(unit: Unit, index: int, earlier: Sequence[int]) -> Unit:
    options = []
    for tool, direction, blockers in unit.options:
        implied = _implied(blockers | unit.before, earlier)
        if not implied >> index & 1:
            options.append(Option(tool, direction, (blockers | unit.before) & ~implied))
    anchored = unit.anchored or any(earlier[holder] >> index & 1 for holder in members(unit.holders))
    holders = 0 if anchored else unit.holders & ~earlier[index]
    return unit._replace(options=tuple(options), before=0, needs=0, holders=holders, anchored=anchored)


def _with_twins_ordered(layout: Layout) -> tuple[Unit, ...]:
    """Interchangeable units, such as the bolts of one flange, may as well leave in the order listed."""
    masks = {mask for unit in layout.units for mask in (unit.before, unit.holders)}
    masks |= {option.blockers for unit in layout.units for option in unit.options}
    masks |= {*layout.stranded, *(mask_of([unit]) for r in layout.radiators for unit, _ in r.shields)}
    roles: list[list[object]] = [[] for _ in layout.units]
    for number, mask in enumerate(masks):
        for index in members(mask):
            roles[index].append(number)
    for radiator in layout.radiators:
        if radiator.carrier >= 0:
            roles[radiator.carrier].append(radiator._replace(carrier=0))
    units = []
    previous: dict[object, int] = {}
    for index, unit in enumerate(layout.units):
        kind = (unit._replace(mover=0, parts=()), tuple(roles[index]))
        units.append(unit._replace(before=unit.before | previous.get(kind, 0)))
        previous[kind] = 1 << index
    return tuple(units)
