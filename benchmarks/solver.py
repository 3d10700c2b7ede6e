"""`auto` on the problems with known answers, and its proofs and bounds on generated machines."""

import argparse
import statistics

import rhplan
from benchmarks.common import SHARED, header, row
from benchmarks.generator import machine

OPTIMA = {
    "motor-drive-12": ("assemble", 14),
    "punching-machine-16": ("assemble", 9),
    "gear-pump-15": ("dismantle", 87.5731),
    "stapler-18": ("dismantle", 13),
    "printer-52": ("dismantle", 14),
    "product-21": ("assemble", 5.2),
    **{f"machine-29-{n}": ("assemble", cost) for n, cost in enumerate([3.8, 4.8, 3.7, 3.4, 4.9], 1)},
}
BEST_KNOWN = {50: 6.1, 80: 9.5, 150: 16.5, 300: 28.3, 1000: 89.6}
GENERATED = {29: 20, 40: 20, 50: 6, 80: 4, 150: 4}


def main(argv):
    parser = argparse.ArgumentParser(prog="python -m benchmarks solver", description=__doc__)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args(argv)
    if SHARED.is_dir():
        _optima(options)
        _best_known(options)
    _generated(options)


def _optima(options):
    header("Problem", "Known cost", "Cost", "Status", "Search (s)")
    for name, (task, known) in OPTIMA.items():
        plan = getattr(rhplan, task)(SHARED / "problems" / f"{name}.json", time_limit=options.time_limit)
        row(name, known, f"{plan.cost:g}", plan.status, f"{plan.solver.seconds:.3f}")


def _best_known(options):
    header("Problem", "Best known", "Cost, by seed", "Bound", "Widest gap", "Search (s)")
    for size, known in BEST_KNOWN.items():
        problem = rhplan.read(SHARED / "problems" / f"machine-{size}-1.json")
        plans = [
            rhplan.assemble(problem, time_limit=options.time_limit, seed=n) for n in range(options.seeds)
        ]
        row(
            f"machine-{size}-1",
            known,
            ", ".join(f"{plan.cost:g}" for plan in plans),
            f"{min(plan.bound for plan in plans):g}",
            f"{max(plan.gap for plan in plans):.0%}",
            f"{max(plan.solver.seconds for plan in plans):.2f}",
        )


def _generated(options):
    header("Parts", "Machines", "Proved", "Median search (s)", "Longest (s)", "Median gap", "Widest gap")
    for size, count in GENERATED.items():
        plans = [
            rhplan.assemble(machine(size, n), time_limit=options.time_limit) for n in range(1, count + 1)
        ]
        seconds, gaps = [plan.solver.seconds for plan in plans], [plan.gap for plan in plans]
        proved = sum(plan.status == "optimal" for plan in plans)
        times = (f"{statistics.median(seconds):.3f}", f"{max(seconds):.2f}")
        row(size, count, proved, *times, f"{statistics.median(gaps):.0%}", f"{max(gaps):.0%}")
