"""The fitness of an order (section 4): interference, instability, tool changes and direction changes."""

from typing import NamedTuple

import numpy as np

from rhplan._evolution.arrays import Ints, Records, Words
from rhplan._evolution.steps import any_left, bit, breaks_order, clear, fill, is_unstable, rate_of, take
from rhplan._evolution.terrain import FIRST_DIRECTION, HOLDS, SHARES_PLACE, Terrain
from rhplan._support.jit import helper, kernel, large_helper

_LABEL = np.dtype([("cost", "f8"), ("option", "i4"), ("previous", "i4"), ("faults", "i8")])


class Paths(NamedTuple):
    """Room to work out one fitness."""

    left: Words
    met: Words
    """The lanes of all the units in place, united."""
    labels: Records
    """Step after step, the cheapest way to reach each option that the step may use."""


def room_for_paths(terrain: Terrain) -> Paths:
    left, met = (np.zeros(table.shape[1], np.uint64) for table in (terrain.sets, terrain.lanes))
    return Paths(left, met, np.zeros(len(terrain.options), _LABEL))


@large_helper
def fitness_of(terrain: Terrain, order: Ints, paths: Paths) -> float:
    if len(terrain.lanes):
        return _by_intersection(terrain, order, paths)
    return float(paths.labels[_by_shortest_path(terrain, order, paths)].cost)


@kernel
def decode(terrain: Terrain, order: Ints, paths: Paths, chosen: Ints) -> tuple[float, int]:
    """Fill `chosen` with each step's option, in dismantling order. Return the fitness and n_f."""
    index = _by_shortest_path(terrain, order, paths)
    last = paths.labels[index]
    for step in range(len(order) - 1, -1, -1):
        chosen[step] = paths.labels[index].option
        index = paths.labels[index].previous
    return last.cost, last.faults


@helper
def _by_intersection(terrain: Terrain, order: Ints, paths: Paths) -> float:
    """Algorithms 1 to 3, in assembly order."""
    left, met, size = paths.left, paths.met, len(order)
    faults = unstable = tool_changes = direction_changes = 0
    tools = directions = ~np.uint64(0)
    work = 0.0
    clear(left)
    clear(met)
    for step in range(size):
        # Unsigned indices spare Numba's test for negative ones.
        moving = np.uint32(order[np.uint32(step if terrain.assembles else size - 1 - step)])
        unit, offset = terrain.units[moving], np.uint64(moving * terrain.lane_bits)
        lane = met[offset >> np.uint64(6)] >> (offset & np.uint64(63))
        free = unit.directions & ~(lane >> np.uint64(FIRST_DIRECTION))
        faults += (free == 0) | breaks_order(terrain.sets, unit, left)
        alone = unit.lone_is_stable & (lane & bit(SHARES_PLACE) == 0)
        unstable += (lane & bit(HOLDS) == 0) & (not unit.anchored | alone)
        tools, changed = _narrowed(tools, unit.tools)
        tool_changes += changed
        directions, changed = _narrowed(directions, free if free else unit.directions)
        direction_changes += changed
        work += unit.work
        left[moving >> 6] |= bit(int(moving))
        for word in range(len(met)):
            met[word] |= terrain.lanes[moving, word]
    effort = work + unstable * terrain.unstable
    effort += tool_changes * terrain.tool_cost[0, -1] + direction_changes * terrain.direction_cost[0, -1]
    return float(effort * terrain.background + faults * terrain.interference)


@helper
def _narrowed(running: np.uint64, usable: np.uint64) -> tuple[np.uint64, bool]:
    """The running intersection after a step, and whether it ran empty and started again."""
    common = running & usable
    return common if common else usable, not common


@helper
def _by_shortest_path(terrain: Terrain, order: Ints, paths: Paths) -> int:
    """Label every step's options, and return the cheapest label of the last step."""
    left, labels = paths.left, paths.labels
    size, first, end, earlier = len(order), 0, 0, 0
    earlier_rate, earlier_faulty = 0.0, False
    fill(left)
    for step in range(size):
        moving = order[size - 1 - step if terrain.assembles else step]
        unit = terrain.units[moving]
        count, blocked = _offer(terrain, moving, left, labels[end:])
        faulty = blocked | breaks_order(terrain.sets, unit, left)
        rate = rate_of(terrain, moving, left)
        own = (unit.work + is_unstable(terrain.sets, unit, left) * terrain.unstable) * rate
        # A change belongs to the step that is later in working order, which is at fault at most once.
        change_rate, excused = (earlier_rate, earlier_faulty) if terrain.assembles else (rate, faulty)
        part = terrain.part_cost[earlier, moving] if len(terrain.part_cost) else 0.0
        for index in range(end, end + count):
            _link(terrain, labels, index, first, end, part, change_rate, excused)
            labels[index].cost += own + faulty * terrain.interference
            labels[index].faults += faulty
        first, end = end, end + count
        earlier, earlier_rate, earlier_faulty = moving, rate, faulty
        take(left, moving)
    best = first
    for index in range(first, end):
        if _is_better(labels[index].cost, labels[index].faults, labels[best].cost, labels[best].faults):
            best = index
    return best


@helper
def _offer(terrain: Terrain, moving: int, left: Words, labels: Records) -> tuple[int, bool]:
    """Label the free options, or all of them if there is none. Return how many, and whether it is blocked."""
    unit, count = terrain.units[moving], 0
    for option in range(unit.first, unit.end):
        labels[count].option = option
        count += not any_left(terrain.sets, terrain.options[option].blockers, left)
    if count:
        return count, False
    for option in range(unit.first, unit.end):
        labels[count].option = option
        count += 1
    return count, True


@helper
def _link(
    terrain: Terrain,
    labels: Records,
    index: int,
    first: int,
    end: int,
    part: float,
    rate: float,
    excused: bool,
) -> None:
    """Give label `index` its cheapest predecessor, of those from `first` to `end`."""
    later = terrain.options[labels[index].option]
    least, fewest, chosen = (np.inf if end else 0.0), 0, first
    for previous in range(first, end):
        label = labels[previous]
        earlier = terrain.options[label.option]
        tool = terrain.tool_cost[earlier.tool, later.tool]
        direction = terrain.direction_cost[earlier.direction, later.direction]
        cost, faults = label.cost + (tool + direction + part) * rate, label.faults
        if (tool < 0) | (direction < 0) | (part < 0):
            cost = label.cost + (_price(tool) + _price(direction) + _price(part)) * rate
            cost, faults = cost + (not excused) * terrain.interference, faults + (not excused)
        if _is_better(cost, faults, least, fewest):
            least, fewest, chosen = cost, faults, previous
    labels[index].cost, labels[index].faults, labels[index].previous = least, fewest, chosen


@helper
def _price(marked: float) -> float:
    return -1 - marked if marked < 0 else marked


@helper
def _is_better(cost: float, faults: int, other_cost: float, other_faults: int) -> bool:
    return (cost < other_cost) | ((cost == other_cost) & (faults < other_faults))
