"""The exact search: A* over the units left, the last mode and, where it matters, the last unit."""

from typing import NamedTuple

from rhplan._search.estimate import estimate, still_tied
from rhplan._search.floors import Floors
from rhplan._search.frontier import (
    CARRY,
    COST,
    INDEXED,
    LEAST,
    NODES,
    OPTION,
    PARENT,
    QUEUED,
    Frontier,
    home_slot,
    pop,
    push,
)
from rhplan._search.packed import Packed
from rhplan._search.sets import Floats, Ints, Words, copy, flip, has, is_empty, meets, same
from rhplan._search.steps import NONE, holds_something, instability, mode_change, step_cost
from rhplan._support.jit import helper, index, kernel

BEST_COST, CUTOFF = 0, 1
_SUPERSEDED = -1.0


class Policy(NamedTuple):
    closure: bool
    """Whether every step is followed by all that can leave in its mode and holds nothing."""
    remembers_unit: bool
    """Whether the last unit affects what follows."""
    prunes: bool
    margin: float
    """How much cheaper a plan must be to count as better."""
    tie: float
    """Added to a priority in proportion to the bound's unproved part, so that deeper nodes go first."""


class Desk(NamedTuple):
    left: Words
    scratch: Words
    trail: Ints
    """The options of the step in hand."""
    siblings: Ints
    """The other nodes with the same units left as the one in hand."""
    best: Ints
    best_values: Floats
    """The BEST_COST found, and the CUTOFF at which nodes are dropped."""


@helper
def _advance(
    packed: Packed, floors: Floors, policy: Policy, desk: Desk, previous: int, carry: float, option: int
) -> tuple[float, float, float, int, bool]:
    """Make a step on `desk.left`. Returns cost, carry, sum of `least`, length, and if the mode is spent."""
    options, left = packed.options, desk.left
    cost, carry = step_cost(packed, left, previous, carry, option)
    flip(left, options.unit[option])
    least, length, spent = floors.least[options.unit[option]], 1, False
    desk.trail[0], mode, again = option, options.mode[option], policy.closure
    while again:
        again, spent = False, True
        for other in range(options.of_mode[mode], options.of_mode[mode + 1]):
            unit = options.unit[other]
            if has(left, unit) and not meets(options.blockers, other, left):
                if holds_something(packed.holding, unit, left):
                    spent = False
                    continue
                cost += packed.work[unit] + instability(packed.holding, unit, left)
                flip(left, unit)
                least += floors.least[unit]
                desk.trail[length], again = other, True
                length += 1
    return cost, carry, least, length, spent


@helper
def _slot_for(
    packed: Packed, policy: Policy, frontier: Frontier, left: Words, option: int, cost: float
) -> int:
    """The index slot for a new node, or NONE if a stored node with the same units left is as good."""
    options, mask = packed.options, len(frontier.slots) - 1
    mode = options.mode[option]
    slot = home_slot(frontier, left, option if policy.remembers_unit else 0)
    while frontier.slots[slot]:
        node = frontier.slots[slot] - 1
        known = frontier.links[node, OPTION]
        if policy.prunes and same(frontier.left[node], left):
            if known == option or (not policy.remembers_unit and options.mode[known] == mode):
                return NONE if frontier.values[node, COST] <= cost + policy.margin * 1e-6 else slot
            change = mode_change(packed.changes, options.mode[known], mode)
            if policy.closure and frontier.values[node, COST] + change <= cost + policy.margin * 1e-6:
                return NONE
        slot = (slot + 1) & mask
    return slot


@helper
def _harmless_option(packed: Packed, left: Words, first: int) -> int:
    """A free option of the same mode, from `first` on, whose unit holds nothing."""
    options = packed.options
    for option in range(first, options.of_mode[options.mode[first] + 1]):
        unit = options.unit[option]
        free = has(left, unit) and not meets(options.blockers, option, left)
        if free and not holds_something(packed.holding, unit, left):
            return option
    return NONE


@helper
def _gather_siblings(frontier: Frontier, desk: Desk, node: int) -> int:
    slot, count = home_slot(frontier, frontier.left[node], index(0)), 0
    while frontier.slots[slot]:
        other = frontier.slots[slot] - 1
        if other != node and same(frontier.left[other], frontier.left[node]):
            desk.siblings[count] = other
            count += 1
        slot = (slot + 1) & (len(frontier.slots) - 1)
    return count


@helper
def _sibling_is_nearer(
    packed: Packed, frontier: Frontier, desk: Desk, node: int, count: int, mode: int
) -> bool:
    """Whether a sibling gets into `mode` for less, so that the step can be left to it."""
    if not count:
        return False
    modes, links, values = packed.options.mode, frontier.links, frontier.values
    own = values[node, COST] + mode_change(packed.changes, modes[links[node, OPTION]], mode)
    for entry in range(count):
        other = desk.siblings[entry]
        cost = values[other, COST] + mode_change(packed.changes, modes[links[other, OPTION]], mode)
        if cost < own or (cost == own and other < node):
            return True
    return False


@helper
def _record_best(frontier: Frontier, desk: Desk, node: int, option: int) -> None:
    """Store the first option of each step, last step first, ending with NONE."""
    desk.best[0], count = option, 1
    while node >= 0:
        desk.best[count] = frontier.links[node, OPTION]
        node, count = frontier.links[node, PARENT], count + 1


@helper
def _expand(packed: Packed, floors: Floors, policy: Policy, frontier: Frontier, desk: Desk, node: int) -> int:
    options, state, children = packed.options, frontier.left[node], 0
    previous = index(frontier.links[node, OPTION])
    cursor, siblings = index(0), _gather_siblings(frontier, desk, node) if policy.closure else 0
    while cursor < len(options.unit):
        option, cursor = cursor, cursor + 1
        if not has(state, options.unit[option]) or meets(options.blockers, option, state):
            continue
        if policy.closure and _sibling_is_nearer(
            packed, frontier, desk, node, siblings, options.mode[option]
        ):
            cursor = options.of_mode[options.mode[option] + 1]
            continue
        harmless = _harmless_option(packed, state, option) if policy.closure else NONE
        if harmless >= 0:
            option, cursor = harmless, options.of_mode[options.mode[option] + 1]
        children += 1
        copy(state, desk.left)
        tied = frontier.tied[node]
        if tied and harmless < 0:
            flip(desk.left, options.unit[option])
            tied = still_tied(packed, floors, desk.left, tied)
            flip(desk.left, options.unit[option])
        cost, carry, least, _, spent = _advance(
            packed, floors, policy, desk, previous, frontier.values[node, CARRY], option
        )
        cost += frontier.values[node, COST]
        if is_empty(desk.left):
            if cost < desk.best_values[CUTOFF]:
                desk.best_values[BEST_COST], desk.best_values[CUTOFF] = cost, cost - policy.margin
                _record_best(frontier, desk, node, option)
            continue
        least, rest, mode = frontier.values[node, LEAST] - least, 0.0, options.mode[option]
        if policy.prunes:
            rest = max(0.0, least + floors.onward[options.unit[option]])
            rest += estimate(packed, floors, desk.left, mode, spent, tied, desk.scratch)
        if not cost + rest < desk.best_values[CUTOFF]:
            continue
        slot = _slot_for(packed, policy, frontier, desk.left, option, cost)
        if slot >= 0:
            if frontier.slots[slot]:
                frontier.values[frontier.slots[slot] - 1, CARRY] = _SUPERSEDED
            child = frontier.counts[NODES]
            frontier.counts[NODES] = frontier.counts[INDEXED] = frontier.slots[slot] = child + 1
            copy(desk.left, frontier.left[child])
            frontier.links[child, PARENT], frontier.links[child, OPTION] = node, option
            frontier.values[child, COST], frontier.values[child, CARRY] = cost, carry
            frontier.values[child, LEAST], frontier.tied[child] = least, tied
            push(frontier, child, cost + rest + rest * policy.tie)
    return children


@helper
def _reindex(policy: Policy, frontier: Frontier, most: int) -> None:
    first = max(1, frontier.counts[INDEXED])
    frontier.counts[INDEXED] = min(frontier.counts[NODES], first + most)
    for node in range(first, frontier.counts[INDEXED]):
        if frontier.values[node, CARRY] != _SUPERSEDED:
            salt = index(frontier.links[node, OPTION]) if policy.remembers_unit else 0
            slot = home_slot(frontier, frontier.left[node], salt)
            while frontier.slots[slot]:
                slot = (slot + 1) & (len(frontier.slots) - 1)
            frontier.slots[slot] = node + 1


@helper
def _unfold(packed: Packed, floors: Floors, policy: Policy, desk: Desk, order: Ints) -> None:
    """Turn `desk.best` into a whole order, by making its steps again."""
    steps = position = 0
    while desk.best[steps] >= 0:
        steps += 1
    copy(packed.everything, desk.left)
    for step in range(steps - 1, -1, -1):
        length = _advance(packed, floors, policy, desk, desk.best[step + 1], 0.0, desk.best[step])[3]
        for offset in range(length):
            order[position + offset] = desk.trail[offset]
        position += length


@kernel
def search(
    packed: Packed, floors: Floors, policy: Policy, frontier: Frontier, desk: Desk, order: Ints, work: int
) -> bool:
    """Generate about `work` nodes, and put a better plan, if any, in `order`. False if room ran out."""
    if frontier.counts[INDEXED] < frontier.counts[NODES]:
        _reindex(policy, frontier, 20 * work)
        return True
    best, has_room = desk.best_values[BEST_COST], True
    while work > 0 and frontier.counts[QUEUED]:
        if frontier.priority[0] >= desk.best_values[CUTOFF] * (1 + policy.tie):
            frontier.counts[QUEUED] = 0
        elif frontier.counts[NODES] + len(packed.options.unit) > len(frontier.queue):
            has_room = False
            break
        else:
            node = pop(frontier)
            if frontier.values[node, CARRY] != _SUPERSEDED:
                work -= 1 + _expand(packed, floors, policy, frontier, desk, node)
    if desk.best_values[BEST_COST] < best:
        _unfold(packed, floors, policy, desk, order)
    return has_room
