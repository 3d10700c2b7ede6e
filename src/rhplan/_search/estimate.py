"""A lower bound on the cost of removing the units that are left."""

from rhplan._search.floors import Floors
from rhplan._search.packed import Packed
from rhplan._search.sets import Words, flip, has, meets
from rhplan._support.jit import helper


@helper
def _entries(floors: Floors, kind: int, left: Words, current: int, used: Words) -> int:
    """The changes needed to enter a greedy choice of disjoint classes often enough."""
    for word in range(len(used)):
        used[word] = 0
    total = 0
    for group in range(floors.classes[kind], floors.classes[kind + 1]):
        level = floors.levels[group]
        if meets(floors.keys, group, used) or not meets(floors.visits, level, left):
            continue
        while level < floors.levels[group + 1] and meets(floors.visits, level, left):
            level += 1
            total += 1
        for row in range(floors.keys.start[group], floors.keys.start[group + 1]):
            used[floors.keys.rows[row, 0]] |= floors.keys.rows[row, 1]
    return total - (current >= 0 and has(used, current))


@helper
def _changeovers(packed: Packed, floors: Floors, left: Words, mode: int, spent: bool, used: Words) -> float:
    tools = directions = modes = 0
    for kind in range(3):
        if kind == 0:
            current = packed.changes.tool[mode]
        elif kind == 1:
            current = packed.changes.direction[mode]
        else:
            current = -1 if spent else mode
        count = _entries(floors, kind, left, current, used)
        tools, directions, modes = directions, modes, count
    cost = tools * floors.tool_change + directions * floors.direction_change
    return cost + max(0, modes - tools - directions) * min(floors.tool_change, floors.direction_change)


@helper
def _jigs(packed: Packed, floors: Floors, left: Words, tied: int, seen: Words) -> int:
    """One for each unit with no holder and each separate knot, except for the last unit of each place."""
    jigs, excuses = 0, floors.places
    for word in range(len(seen)):
        seen[word] = 0
    for index in range(len(floors.at_risk)):
        unit = floors.at_risk[index]
        if has(left, unit) and not meets(packed.holding.sets, 3 * unit, left):
            place = packed.exposure.place[unit]
            if floors.may_be_last[unit] and not has(seen, place):
                flip(seen, place)
                excuses -= 1
            else:
                jigs += 1
    knot = 0
    while tied >> knot:
        if tied >> knot & 1:
            tied &= ~floors.knots.overlaps[knot]
            excused = excuses > 0 and floors.knots.excusable >> knot & 1 != 0
            excuses, jigs = excuses - excused, jigs + 1 - excused
        knot += 1
    return jigs


@helper
def still_tied(packed: Packed, floors: Floors, left: Words, tied: int) -> int:
    """The `tied` knots that have no unit in `left` without a holder."""
    knotted = floors.knots.units
    for row in range(len(knotted)):
        unit = knotted[row, 0]
        if knotted[row, 1] & tied and has(left, unit) and not meets(packed.holding.sets, 3 * unit, left):
            tied &= ~knotted[row, 1]
    return tied


@helper
def _smith_excess(packed: Packed, floors: Floors, left: Words) -> float:
    """How far the dose that sources give each other's steps exceeds what `least` counts for those steps."""
    waited = excess = 0.0
    for index in range(len(floors.hot)):
        unit = floors.hot[index]
        if has(left, unit):
            waited += packed.work[unit]
            excess += waited * floors.glow[index] + packed.work[unit] * floors.rate - floors.least[unit]
    return max(0.0, excess)


@helper
def estimate(
    packed: Packed, floors: Floors, left: Words, mode: int, spent: bool, tied: int, scratch: Words
) -> float:
    """Without the units' `least`, which callers keep as a running sum. A `spent` mode frees nothing more."""
    cost = _changeovers(packed, floors, left, mode, spent, scratch) * floors.change_rate
    cost += _jigs(packed, floors, left, tied, scratch) * floors.hold * floors.rate
    return cost + _smith_excess(packed, floors, left)
