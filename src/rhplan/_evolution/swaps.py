"""Swap sequences: the difference between two orders (section 5.1.1). A swap is a pair of positions."""

from typing import NamedTuple

import numpy as np

from rhplan._evolution.arrays import Ints
from rhplan._support.jit import helper


class Swaps(NamedTuple):
    """Room to work out one swap sequence."""

    pairs: Ints
    order: Ints
    position_of: Ints


def room_for_swaps(size: int) -> Swaps:
    return Swaps(np.zeros((size, 2), np.int32), np.zeros(size, np.int32), np.zeros(size, np.int32))


@helper
def swap(order: Ints, first: int, second: int) -> None:
    order[first], order[second] = order[second], order[first]


@helper
def swap_sequence(start: Ints, goal: Ints, swaps: Swaps) -> int:
    """Algorithm 4: put in `swaps.pairs` the swaps that turn `start` into `goal`, and return their number."""
    pairs, order, position_of = swaps
    for position in range(len(start)):
        order[position] = start[position]
        position_of[start[position]] = position
    length = 0
    for position in range(len(start)):
        if order[position] != goal[position]:
            other = position_of[goal[position]]
            pairs[length, 0], pairs[length, 1] = position, other
            order[other] = order[position]
            position_of[order[other]] = other
            length += 1
    return length
