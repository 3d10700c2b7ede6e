"""The original frog leaping (section 3), on random keys: real numbers that sort into an order."""

from functools import partial

import numpy as np

from rhplan._evolution.arrays import Floats, Records, copy
from rhplan._evolution.chance import uniform
from rhplan._evolution.memeplexes import best_and_worst, memeplex_count
from rhplan._evolution.trial import Advance, Trial, evaluate, halted, record
from rhplan._support.jit import helper, kernel


def start(trial: Trial) -> Advance:
    keys = np.zeros(trial.orders.shape)
    _populate(trial, keys)
    return partial(_advance, trial, keys, keys[0].copy(), keys[0].copy())


@kernel
def _populate(trial: Trial, keys: Floats) -> None:
    for frog in range(len(keys)):
        trial.fitness[frog] = _draw(trial, keys[frog])
        if halted(trial):
            return


@kernel
def _advance(trial: Trial, keys: Floats, leader: Floats, landing: Floats, history: Records) -> int:
    count = memeplex_count(trial)
    for iteration in range(len(history)):
        if halted(trial):
            return iteration
        ranking = np.argsort(trial.fitness, kind="mergesort")
        copy(keys[ranking[0]], leader)
        for step in range(count * trial.settings.memeplex_steps):
            if halted(trial):
                break
            memeplex = step // trial.settings.memeplex_steps
            best, worst = best_and_worst(trial, ranking[memeplex::count])
            for goal in (keys[best], leader):
                _leap(trial, keys[worst], goal, landing)
                fitness = _evaluate_keys(trial, landing)
                if fitness < trial.fitness[worst]:
                    copy(landing, keys[worst])
                    trial.fitness[worst] = fitness
                    break
            else:
                trial.fitness[worst] = _draw(trial, keys[worst])
        record(trial, history, iteration)
    return len(history)


@helper
def _leap(trial: Trial, frog: Floats, goal: Floats, landing: Floats) -> None:
    """Equations 1 to 3, with a random number for each key."""
    limit = trial.settings.max_key_leap
    for unit in range(len(frog)):
        distance = uniform(trial.random) * (goal[unit] - frog[unit])
        landing[unit] = frog[unit] + min(max(distance, -limit), limit)


@kernel
def _draw(trial: Trial, frog: Floats) -> float:
    for unit in range(len(frog)):
        frog[unit] = uniform(trial.random)
    return _evaluate_keys(trial, frog)


@kernel
def _evaluate_keys(trial: Trial, frog: Floats) -> float:
    order = trial.orders[0]
    copy(np.argsort(frog, kind="mergesort"), order)
    return evaluate(trial, order)
