"""Seeded random numbers for kernels. The state is the caller's, so threads cannot disturb each other."""

import numpy as np
from numpy.typing import NDArray

from rhplan._support.jit import helper, index

Dice = NDArray[np.uint64]


def new_dice(*seeds: int) -> Dice:
    return (
        np.random.SeedSequence([seed % 2**64 for seed in seeds])
        .generate_state(1, np.uint64)
        .astype(np.uint64)
    )


@helper
def _draw(dice: Dice) -> int:
    """32 bits from a 64-bit linear congruential generator, with Knuth's MMIX constants."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return index(dice[0] >> np.uint64(32))


@helper
def below(dice: Dice, limit: int) -> int:
    return _draw(dice) * limit >> 32


@helper
def uniform(dice: Dice) -> float:
    """In (0, 1)."""
    return (_draw(dice) + 0.5) / 4294967296.0
