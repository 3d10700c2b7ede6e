"""The cost of one step, for every kernel. `left` holds the units in place, the moving one included."""

import numpy as np

from rhplan._search.packed import Changes, Exposure, Holding, Packed
from rhplan._search.sets import Ints, Words, flip, has, meets
from rhplan._support.jit import helper, index, kernel

NONE = -1
"""The mode, unit or option before the first step."""


@helper
def mode_change(changes: Changes, earlier: int, later: int) -> float:
    if earlier < 0:
        return 0.0
    tools = changes.tool_cost[changes.tool[earlier], changes.tool[later]]
    return float(tools + changes.direction_cost[changes.direction[earlier], changes.direction[later]])


@helper
def instability(holding: Holding, unit: int, left: Words) -> float:
    if holding.risk[unit] == 0 or meets(holding.sets, 3 * unit, left):
        return 0.0
    if holding.lone_is_stable[unit] and not meets(holding.sets, 3 * unit + 2, left):
        return 0.0
    return float(holding.risk[unit])


@helper
def holds_something(holding: Holding, unit: int, left: Words) -> bool:
    return meets(holding.sets, 3 * unit + 1, left)


@helper
def _rates(exposure: Exposure, left: Words, place: int, moving: int) -> tuple[float, float]:
    """The dose rate on the way out, and on the way back with new spares."""
    out = back = exposure.background
    for radiator in range(len(exposure.rate)):
        carrier = exposure.facts[radiator, 1]
        if exposure.facts[radiator, 0] == place and (carrier < 0 or has(left, carrier)):
            rate = exposure.rate[radiator]
            for shield in range(exposure.shields[radiator], exposure.shields[radiator + 1]):
                unit = exposure.shield_unit[shield]
                if unit != moving and has(left, unit):
                    rate *= exposure.shield_factor[shield]
            out += rate
            back += rate * (1 - exposure.facts[radiator, 2])
    return out, back


@helper
def _coolest(exposure: Exposure, left: Words) -> float:
    """The least rates, out plus back, of a step that might be added at any place that is open."""
    least_out = least_back = np.inf
    for place in range(len(exposure.lifts)):
        if exposure.lifts[place] < 0 or not has(left, exposure.lifts[place]):
            out, back = _rates(exposure, left, place, index(NONE))
            least_out, least_back = min(least_out, out), min(least_back, back)
    return least_out + least_back


@helper
def _newly_stranded(exposure: Exposure, left: Words, unit: int) -> int:
    count = 0
    for part in range(len(exposure.stranded.start) - 1):
        held = meets(exposure.stranded, part, left)
        flip(left, unit)
        count += held and not meets(exposure.stranded, part, left)
        flip(left, unit)
    return count


@helper
def _dose(
    exposure: Exposure, left: Words, unit: int, work: float, hold: float, change: float, carry: float
) -> tuple[float, float]:
    place = exposure.place[unit]
    out, back = _rates(exposure, left, place, unit)
    dose = (work + hold + exposure.hold * _newly_stranded(exposure, left, unit)) * out
    if exposure.reverses:
        return dose + change * carry, out
    if not exposure.returns:
        return dose + change * out, 0.0
    dose += work * back
    if exposure.change_rate == 0:
        return dose + change * (out + carry), back
    if exposure.change_rate == 1:
        return dose + (change * _coolest(exposure, left) if change else 0.0), 0.0
    return dose + change * 2 * exposure.background, 0.0


@helper
def step_cost(packed: Packed, left: Words, previous: int, carry: float, option: int) -> tuple[float, float]:
    """The cost of `option` after `previous`, and the carry: the rate that the next changeover pays here."""
    options = packed.options
    unit, change = options.unit[option], 0.0
    if previous >= 0:
        change = mode_change(packed.changes, options.mode[previous], options.mode[option])
        if packed.changes.part_cost.size:
            change += packed.changes.part_cost[options.unit[previous], unit]
    hold = instability(packed.holding, unit, left)
    if packed.dosed:
        forbidden = change == np.inf
        dose, carry = _dose(
            packed.exposure, left, unit, packed.work[unit], hold, 0.0 if forbidden else change, carry
        )
        return (np.inf if forbidden else dose), carry
    return packed.work[unit] + hold + change, 0.0


@kernel
def order_cost(packed: Packed, order: Ints, left: Words) -> float:
    """Infinite if a step is blocked or a changeover forbidden. `left` starts full, and is used up."""
    total = carry = 0.0
    for position in range(len(order)):
        option = order[position]
        if meets(packed.options.blockers, option, left) or not has(left, packed.options.unit[option]):
            return np.inf
        cost, carry = step_cost(packed, left, order[position - 1] if position else NONE, carry, option)
        total += cost
        flip(left, packed.options.unit[option])
    return total
