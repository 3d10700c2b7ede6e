"""Sets of units inside kernels: one dense set that changes, and many sparse ones that do not."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rhplan._support.jit import helper

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Words = NDArray[np.int64]
"""A dense set, 64 units to a word."""


class Sets(NamedTuple):
    """Set `i` is the (word number, word) rows from `start[i]` to `start[i + 1]`."""

    start: Ints
    rows: Ints


def dense(mask: int, size: int) -> Words:
    return np.frombuffer(mask.to_bytes((size + 63) // 64 * 8, "little"), "<i8").astype(np.int64)


def sparse(masks: Sequence[int]) -> Sets:
    start, rows = [0], []
    for mask in masks:
        while mask:
            number = (mask.bit_length() - 1) >> 6
            word = mask >> (number << 6)
            mask ^= word << (number << 6)
            rows.append((number, word))
        start.append(len(rows))
    return Sets(np.array(start, np.int64), np.array(rows, np.uint64).reshape(-1, 2).view(np.int64))


@helper
def has(words: Words, unit: int) -> bool:
    return bool(words[np.uint64(unit >> 6)] >> (unit & 63) & 1)


@helper
def flip(words: Words, unit: int) -> None:
    words[np.uint64(unit >> 6)] ^= 1 << (unit & 63)


@helper
def meets(sets: Sets, index: int, words: Words) -> bool:
    # Unsigned indices spare Numba's test for negative ones.
    row, end = np.uint64(sets.start[np.uint64(index)]), np.uint64(sets.start[np.uint64(index + 1)])
    while row < end:
        if words[np.uint64(sets.rows[row, 0])] & sets.rows[row, 1]:
            return True
        row += np.uint64(1)
    return False


@helper
def copy(source: Ints, target: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@helper
def same(one: Words, other: Words) -> bool:
    difference = 0
    for index in range(len(one)):
        difference |= one[index] ^ other[index]
    return difference == 0


@helper
def is_empty(words: Words) -> bool:
    union = 0
    for index in range(len(words)):
        union |= words[index]
    return union == 0
