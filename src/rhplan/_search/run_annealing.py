"""Simulated annealing over runs."""

import math

from rhplan._search.packed import Packed
from rhplan._search.runs import Runs, added_changes, adopt, strands, try_draft
from rhplan._search.sets import Ints, copy, flip, has, meets
from rhplan._search.steps import NONE
from rhplan._support.dice import Dice, below, uniform
from rhplan._support.jit import helper, index, kernel

Proposal = tuple[int, int, int, int]
"""The `first`, `settled` and `shift` of a draft, and a unit whose jig is given or taken."""

_SHARES = (5, 65, 76, 91)
"""Cumulative percentages: drop a run, move a block, change a mode, add a run. The rest flip a jig."""
_LONGEST_BLOCK = 20
_FURTHEST_MOVE = 50
_MOST_LAG = 25
"""A draft that falls this many units behind the plan is given up."""


@helper
def _near(dice: Dice, position: int, count: int) -> int:
    reach = 1 + below(dice, 1 + below(dice, min(count, _FURTHEST_MOVE)))
    return min(count, position + reach) if below(dice, 2) else max(0, position - reach)


@helper
def _splice(runs: Runs, start: int, length: int, target: int, mode: int) -> Proposal:
    """Take out `length` runs, and put them, or one run of `mode`, at `target` among those that remain."""
    added = length if mode == NONE else 1
    first, kept = min(start, target), max(start, target)
    position = first
    for run in range(first, kept + 1):
        if run == target:
            for offset in range(added):
                runs.draft[position] = runs.plan.modes[start + offset] if mode == NONE else mode
                position += 1
        if run < kept:
            runs.draft[position] = runs.plan.modes[run if run < start else run + length]
            position += 1
    return first, position, added - length, index(NONE)


@helper
def _any_option_of(runs: Runs, dice: Dice, unit: int) -> int:
    starts, options = runs.options
    return index(options[starts[unit] + below(dice, starts[unit + 1] - starts[unit])])


@helper
def _pull_forward(packed: Packed, runs: Runs, dice: Dice, run: int, option: int) -> Proposal:
    """Add a run for an option somewhere between the point where it becomes free and `run`."""
    free = run + 1
    while (
        free > 0
        and run - free < _FURTHEST_MOVE
        and not meets(packed.options.blockers, option, runs.plan.left[free - 1])
    ):
        free -= 1
    if free > run:
        return index(NONE), index(0), index(0), index(NONE)
    target = free + below(dice, run - free + 1)
    return _splice(runs, target, index(0), target, packed.options.mode[option])


@helper
def _unjig(packed: Packed, runs: Runs, dice: Dice, run: int, unit: int) -> Proposal:
    """Make a holder wait for a jigged unit. Often add a run, for the holder after it or for it before."""
    plan, holding, kind = runs.plan, packed.holding, below(dice, 4)
    lost = run
    while not meets(holding.sets, 3 * unit, plan.left[lost]):
        lost -= 1
    if kind == 0:
        return lost, lost, index(0), unit
    mover, target = unit, max(0, lost - below(dice, 1 + below(dice, 8)))
    if kind > 1:
        starts, holders = runs.holders
        mover = holders[starts[unit] + below(dice, starts[unit + 1] - starts[unit])]
        target = min(plan.end[0], run + 1 + below(dice, 1 + below(dice, 8)))
    mode = packed.options.mode[_any_option_of(runs, dice, mover)]
    first, settled = min(lost, target), max(lost, target) + 1
    for position in range(first, settled):
        runs.draft[position] = mode if position == target else plan.modes[position - (position > target)]
    return first, settled, index(1), unit


@helper
def _rejig(packed: Packed, runs: Runs, dice: Dice, run: int) -> Proposal:
    """Do without a jig in this run, or else let a holder go that it keeps waiting."""
    options, plan = packed.options, runs.plan
    for position in range(plan.starts[run], plan.starts[run + 1] * below(dice, 2)):
        unit = options.unit[plan.order[position]]
        if has(runs.jigged, unit) and meets(packed.holding.sets, 3 * unit, plan.left[0]):
            return _unjig(packed, runs, dice, run, unit)
    left, mode = plan.left[run + 1], plan.modes[run]
    for option in range(options.of_mode[mode], options.of_mode[mode + 1]):
        if has(left, options.unit[option]) and not meets(options.blockers, option, left):
            return run, run, index(0), strands(packed, runs, options.unit[option], left)
    return index(NONE), index(0), index(0), index(NONE)


@helper
def _propose(packed: Packed, runs: Runs, dice: Dice) -> Proposal:
    count = runs.plan.end[0]
    run, kind = below(dice, count), below(dice, 100)
    unit = packed.options.unit[
        runs.plan.order[
            runs.plan.starts[run] + below(dice, runs.plan.starts[run + 1] - runs.plan.starts[run])
        ]
    ]
    if kind < _SHARES[0]:
        return run, run, index(-1), index(NONE)
    if kind < _SHARES[1]:
        length = min(count - run, 1 + below(dice, 1 + below(dice, _LONGEST_BLOCK)))
        return _splice(runs, run, length, _near(dice, run, count - length), index(NONE))
    if kind < _SHARES[2]:
        target = run if below(dice, 2) else _near(dice, run, count - 1)
        return _splice(runs, run, index(1), target, packed.options.mode[_any_option_of(runs, dice, unit)])
    if kind < _SHARES[3]:
        option = _any_option_of(runs, dice, unit)
        return _pull_forward(packed, runs, dice, run, option)
    return _rejig(packed, runs, dice, run)


@kernel
def anneal_runs(
    packed: Packed,
    runs: Runs,
    dice: Dice,
    temperature: float,
    saving: float,
    work: int,
    drafted: int,
    best: Ints,
    best_cost: float,
) -> float:
    """Sweep about `work` runs, after starting afresh from `drafted` runs if there are any.

    `saving` is what a run that comes out empty may save. Returns the least cost seen. If that is below
    `best_cost`, its order is in `best`.
    """
    plan = runs.plan
    while work > 0:
        first, settled, shift, unit, limit = index(0), drafted, drafted, index(NONE), 1e300
        if drafted:
            plan.end[0], drafted = 0, 0
        else:
            first, settled, shift, unit = _propose(packed, runs, dice)
            limit = plan.spent[plan.end[0]] - temperature * math.log(uniform(dice))
        work -= 1
        if first == NONE or plan.end[0] + shift >= len(plan.modes):
            continue
        if plan.end[0] and shift >= 0 and unit == NONE:
            hope = saving * (shift > 0 or below(dice, 20) == 0)
            if plan.spent[plan.end[0]] + added_changes(packed, runs, first, settled, shift) > limit + hope:
                continue
        if unit != NONE:
            flip(runs.jigged, unit)
        cost, rejoined = try_draft(packed, runs, first, settled, shift, limit + 2 * saving, index(_MOST_LAG))
        work -= rejoined + shift - first
        if cost <= limit:
            adopt(packed, runs, first, rejoined)
            if cost < best_cost * (1 - 1e-11):
                best_cost = cost
                copy(plan.order, best)
        elif unit != NONE:
            flip(runs.jigged, unit)
    return best_cost
