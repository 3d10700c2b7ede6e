"""Memeplexes (section 5.3). With `count` of them, frogs are dealt by rank: the k-th has `ranking[k::count]`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rhplan._evolution.arrays import Floats
from rhplan._evolution.trial import Trial
from rhplan._support.jit import helper

Ranking = NDArray[np.intp]
"""The members of the population, best first."""


@helper
def memeplex_count(trial: Trial) -> int:
    return max(1, len(trial.fitness) // trial.settings.memeplex_size)


@helper
def best_and_worst(fitness: Floats, members: Ranking) -> tuple[Any, Any]:
    best = worst = members[0]
    for frog in members:
        if fitness[frog] < fitness[best]:
            best = frog
        if fitness[frog] >= fitness[worst]:
            worst = frog
    return best, worst
