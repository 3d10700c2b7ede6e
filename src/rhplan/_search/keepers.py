"""Whether some units can all leave while they are still held.

A unit's *keeper* is the holder that stays until it has gone. The search branches on keepers.
"""

from typing import NamedTuple

from rhplan._search.packed import Options
from rhplan._search.sets import Ints, Lists, Words, copy, flip, has, is_empty, meets
from rhplan._support.jit import helper, index, kernel

POSSIBLE, IMPOSSIBLE, UNDECIDED = 0, 1, 2
_OPEN = -1
_CLEARED, _DEADLOCK = -1, -2


class Holds(NamedTuple):
    holders: Lists
    held: Lists
    everything: Words
    left: Words
    keeper: Ints
    """For each unit, an entry of `holders`, or _OPEN."""
    branched: Ints


@helper
def _waits_for(holds: Holds, watched: Ints, unit: int, cautious: bool) -> int:
    """A watched unit that keeps `unit` in place, or _CLEARED. A `cautious` last holder waits unasked."""
    for entry in range(holds.held.start[unit], holds.held.start[unit + 1]):
        other = holds.held.entries[entry]
        if not watched[other] or not has(holds.left, other):
            continue
        if holds.keeper[other] != _OPEN:
            if holds.holders.entries[holds.keeper[other]] == unit:
                return index(other)
            continue
        first, end = holds.holders.start[other], holds.holders.start[other + 1]
        remaining = 0
        for position in range(first, end):
            remaining += has(holds.left, holds.holders.entries[position])
        if end - first == 1 or (cautious and remaining == 1):
            return index(other)
    return index(_CLEARED)


@helper
def _clear(options: Options, holds: Holds, watched: Ints, cautious: bool) -> int:
    """Remove all that can go. Returns _CLEARED, _DEADLOCK, or a unit whose keeper is worth choosing."""
    again, choice = True, index(_DEADLOCK)
    while again:
        again, choice = False, index(_DEADLOCK)
        for option in range(len(options.unit)):
            unit = options.unit[option]
            if has(holds.left, unit) and not meets(options.blockers, option, holds.left):
                other = _waits_for(holds, watched, unit, cautious)
                if other == _CLEARED:
                    flip(holds.left, unit)
                    again = True
                elif (
                    holds.keeper[other] == _OPEN
                    and holds.holders.start[other + 1] - holds.holders.start[other] > 1
                ):
                    choice = other
    return index(_CLEARED) if is_empty(holds.left) else choice


@kernel
def can_all_be_held(options: Options, holds: Holds, watched: Ints, most_trials: int) -> tuple[int, int]:
    """The verdict on the `watched` units, and the trials that it took."""
    for unit in range(len(holds.keeper)):
        holds.keeper[unit] = _OPEN
    depth = 0
    for trial in range(1, most_trials + 1):
        copy(holds.everything, holds.left)
        found = index(_DEADLOCK)
        for cautious in (True, False):
            stuck = _clear(options, holds, watched, cautious)
            if stuck == _CLEARED and cautious:
                return POSSIBLE, trial
            found = stuck if cautious else (found if stuck == _CLEARED else _DEADLOCK)
            copy(holds.everything, holds.left)
        if found >= 0:
            holds.branched[depth], holds.keeper[found] = found, holds.holders.start[found]
            depth += 1
            continue
        while depth:
            unit = holds.branched[depth - 1]
            holds.keeper[unit] += 1
            if holds.keeper[unit] < holds.holders.start[unit + 1]:
                break
            holds.keeper[unit] = _OPEN
            depth -= 1
        if not depth:
            return IMPOSSIBLE, trial
    return UNDECIDED, most_trials
