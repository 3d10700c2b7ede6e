"""SFLA-GA: frog leaping, with a generation of the GA whenever diversity is lost (section 5.2)."""

from functools import partial

import numpy as np

from rhplan._evolution.arrays import Records
from rhplan._evolution.ga import Nursery, breed, new_nursery
from rhplan._evolution.hybrid import polish_memeplexes, populate_legally
from rhplan._evolution.memeplexes import Ranking, memeplex_count
from rhplan._evolution.sfla import Pond, evolve_memeplexes, new_pond
from rhplan._evolution.trial import Advance, Trial, halted, populate, record
from rhplan._support.jit import helper, kernel


def start(trial: Trial) -> Advance:
    pond = new_pond(trial)
    if trial.settings.hybrid:
        populate_legally(trial, pond.landing)
    else:
        populate(trial)
    return partial(_advance, trial, pond, new_nursery(trial))


@kernel
def _advance(trial: Trial, pond: Pond, nursery: Nursery, history: Records) -> int:
    for iteration in range(len(history)):
        if halted(trial):
            return iteration
        ranking = np.argsort(trial.fitness, kind="mergesort")
        history[iteration].genetic = _leaders_are_identical(trial, ranking)
        if history[iteration].genetic:
            breed(trial, nursery, ranking)
        else:
            evolve_memeplexes(trial, pond, ranking)
        if trial.settings.hybrid:
            polish_memeplexes(trial, ranking, pond.landing)
        record(trial, history, iteration)
    return len(history)


@helper
def _leaders_are_identical(trial: Trial, ranking: Ranking) -> bool:
    # A lone memeplex's leader is always identical to itself, so at least two frogs are compared.
    for rank in range(1, max(2, memeplex_count(trial))):
        for position in range(len(trial.best)):
            if trial.orders[ranking[rank], position] != trial.orders[ranking[0], position]:
                return False
    return True
