"""Run every solver on every case, put each plan through the checker, and print the ratios to `auto`."""

import argparse
from collections import defaultdict
from statistics import geometric_mean, median
from typing import NamedTuple

import rhplan
from benchmarks.common import case, header, row
from benchmarks.peers.entrants import ENTRANTS
from benchmarks.peers.task import SCALE
from rhplan._check.scoring import score

_TIE = 1e-9


class Result(NamedTuple):
    cost: float | None
    """The checker's. None without a legal plan."""
    bound: float | None
    proved: bool
    seconds: float
    failure: str


def main(argv):
    options = _parser().parse_args(argv)
    rivals = [name for name in options.solver or ("sfla-ga", "cp-sat", "didppy", "pymoo") if name != "auto"]
    groups = defaultdict(list)
    print(f"Cost [bound] after {options.time_limit:g} s, or the seconds to a proof.")
    header("Problem", "Seed", "auto", *rivals)
    for group, problem, seed in _cases(options):
        results = {name: _result(name, problem, options, seed) for name in ("auto", *rivals)}
        _require_honest_bounds(problem, results)
        groups[group].append(results)
        row(problem.name, seed, *map(_cell, results.values()))
    _summary(groups, rivals, options.time_limit)


def _parser():
    parser = argparse.ArgumentParser(prog="python -m benchmarks peers", description=__doc__)
    add = parser.add_argument
    add("--parts", type=int, nargs="+", help="sizes of machine (default: 29 50 150 1000)")
    add(
        "--seeds",
        type=int,
        default=3,
        help="each is another machine, or another run on a --file (default: 3)",
    )
    add("--file", nargs="+", default=[], help="other inputs, such as .sop files")
    add("--task", choices=("assemble", "dismantle"), default="assemble")
    add("--solver", nargs="+", choices=ENTRANTS, help="rivals of auto (default: all but hybrid)")
    add("--time-limit", type=float, default=10, metavar="SECONDS")
    return parser


def _cases(options):
    seeds = range(1, options.seeds + 1)
    for parts in options.parts or (() if options.file else (29, 50, 150, 1000)):
        yield from ((f"{parts} parts", case(parts, seed), seed) for seed in seeds)
    for problem in map(rhplan.read, options.file):
        yield from ((problem.name, problem, seed) for seed in seeds)


def _result(name, problem, options, seed):
    answer = ENTRANTS[name](problem, options.task, seed, options.time_limit)
    plan = score(problem, options.task, answer.moves)
    # Short of a proof, a model may charge for a jig or a change that its order does not need.
    excess = 0 if answer.cost is None else plan.cost - answer.cost
    if (abs(excess) if answer.proved else excess) > _rounding(problem):
        raise RuntimeError(f"{problem.name}: {name} claims {answer.cost}, and the checker finds {plan.cost}")
    return Result(
        plan.cost if plan.feasible else None, answer.bound, answer.proved, answer.seconds, answer.failure
    )


def _rounding(problem):
    """The most that whole costs can be off by."""
    return 2 * len(problem.parts) / SCALE


def _require_honest_bounds(problem, results):
    """The models are independent, so this tests the bounds of each against the plans of the others."""
    for name, result in results.items():
        for other, found in results.items():
            if found.cost is not None and (result.bound or 0) > found.cost + _rounding(problem):
                raise RuntimeError(f"{problem.name}: {other} found {found.cost}, below the bound of {name}")


def _cell(result):
    if result.proved:
        return f"{result.cost:.6g}, proved in {result.seconds:.2g} s"
    cost = (result.failure or "no legal plan") if result.cost is None else f"{result.cost:.6g}"
    return f"{cost} [{result.bound:.6g}]" if result.bound else cost


def _summary(groups, rivals, limit):
    print(
        "\nRatios to auto: the geometric mean and the range. Time to proof counts the cases that auto proved;"
    )
    print("a rival with no proof is counted at the time limit.")
    header("Problems", "Solver", "Legal", "Proved", "Beat auto", "Cost", "Bound", "Time to proof")
    for group, cases in groups.items():
        for name in ("auto", *rivals):
            pairs = [(results[name], results["auto"]) for results in cases]
            legal = [(its, ours) for its, ours in pairs if its.cost is not None]
            wins = sum(ours.cost is None or its.cost < ours.cost - _TIE for its, ours in legal)
            counts = len(legal), sum(its.proved for its, _ in pairs), wins
            costs = _ratios([(its.cost, ours.cost) for its, ours in legal])
            bounds = _ratios([(its.bound, ours.bound) for its, ours in pairs])
            waits = [
                (its.seconds if its.proved else limit, ours.seconds) for its, ours in pairs if ours.proved
            ]
            row(group, name, *(f"{count} of {len(pairs)}" for count in counts), costs, bounds, _ratios(waits))
    for group, cases in groups.items():
        if seconds := [results["auto"].seconds for results in cases if results["auto"].proved]:
            print(f"\n{group}: auto's median time to a proof is {median(seconds):.2g} s.")


def _ratios(pairs):
    ratios = [its / ours for its, ours in pairs if its and ours]
    if not ratios:
        return "-"
    mean, low, high = (
        f"{x:.0f}" if x >= 100 else f"{x:.3g}" for x in (geometric_mean(ratios), min(ratios), max(ratios))
    )
    return mean if low == high else f"{mean} ({low} to {high})"
