"""`auto` on the TSPLIB sequential ordering problems in ../shared, against their best known values."""

import argparse
import csv
import statistics

import rhplan
from benchmarks.common import SHARED, header, row


def main(argv):
    parser = argparse.ArgumentParser(prog="python -m benchmarks sop", description=__doc__)
    parser.add_argument("names", nargs="*", help="default: all")
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args(argv)
    if not SHARED.is_dir():
        print("Skipped: ../shared is absent.")
        return
    with (SHARED / "sop" / "best_known.csv").open(encoding="utf-8", newline="") as file:
        known = {entry["instance"]: float(entry["best_known"]) for entry in csv.DictReader(file)}
    header("Instance", "Best known", "Cost", "Above it", "Bound", "Status", "Search (s)")
    gaps, proved = [], 0
    for name in options.names or known:
        plan = rhplan.assemble(SHARED / "sop" / f"{name}.sop", time_limit=options.time_limit)
        gaps.append(plan.cost / known[name] - 1)
        proved += plan.status == "optimal"
        figures = (f"{known[name]:g}", f"{plan.cost:g}", f"{gaps[-1]:.2%}", f"{plan.bound:g}")
        row(name, *figures, plan.status, f"{plan.solver.seconds:.2f}")
    matched = sum(gap <= 0 for gap in gaps)
    print(f"\nMean gap {statistics.mean(gaps):.3%}; {matched} of {len(gaps)} matched, {proved} proved.")
