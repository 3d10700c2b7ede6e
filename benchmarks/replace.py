"""Replacing each part of a 150-part machine, and surveys of CAD models once they are extracted."""

import argparse
import statistics
import time
from importlib.resources import files

import rhplan
from benchmarks.common import SHARED, case, header, row


def main(argv):
    argparse.ArgumentParser(prog="python -m benchmarks replace", description=__doc__).parse_args(argv)
    header("Machine", "Targets", "Proved", "Median search (s)", "Longest (s)", "Widest gap")
    for seed in (1, 2):
        problem = case(150, seed)
        others = [part.id for part in problem.parts if part.id != problem.base]
        for label, targets in [("each part but the base", others), ("the base", [problem.base])]:
            plans = [rhplan.replace(problem, target) for target in targets]
            seconds = [plan.solver.seconds for plan in plans]
            proved = f"{sum(plan.status == 'optimal' for plan in plans)} of {len(plans)}"
            times = (f"{statistics.median(seconds):.3f}", f"{max(seconds):.2f}")
            row(problem.name, label, proved, *times, f"{max(plan.gap for plan in plans):.1%}")
    header("Survey of", "Parts", "Proved", "Seconds")
    for path in [files("rhplan._examples") / "shear.step", *SHARED.glob("cad/shredder-unit/*.STEP")]:
        problem, started = rhplan.read(path), time.perf_counter()
        rows = rhplan.survey(problem).rows
        proved = sum(entry.status in ("optimal", "infeasible") for entry in rows)
        row(problem.name, len(rows), proved, f"{time.perf_counter() - started:.1f}")
