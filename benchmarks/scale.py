"""How time and memory grow with the number of parts, and how long the command takes to start."""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

import rhplan
from benchmarks.common import case, header, row


def main(argv):
    parser = argparse.ArgumentParser(prog="python -m benchmarks scale", description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[100, 1000, 5000])
    options = parser.parse_args(argv)
    with tempfile.TemporaryDirectory() as name:
        problem, plan = Path(name, "problem.json"), Path(name, "plan.json")
        _start_up(problem, Path(name, "cache"))
        header(
            "Parts", "Time limit (s)", "Search (s)", "Whole process (s)", "Peak memory (MB)", "Cost", "Bound"
        )
        for size in options.sizes:
            rhplan.write(case(size, 1)._changed("", name="machine"), problem)
            for limit in (0, 1, 10):
                seconds, peak = _measured("assemble", problem, "--time-limit", limit, "-o", plan)
                found = rhplan.read_plan(plan)
                figures = (f"{found.solver.seconds:.2f}", f"{seconds:.1f}", f"{peak:.0f}")
                row(size, limit, *figures, f"{found.cost:g}", f"{found.bound:g}")


def _start_up(problem, empty_cache):
    rhplan.write(case(29, 1), problem)
    header("Command", "Whole process (s)")
    for label, arguments in [
        ("29 parts, first run, with compilation", ("assemble", problem)),
        ("29 parts, later runs", ("assemble", problem)),
        ("`--help`", ("--help",)),
    ]:
        row(label, f"{_measured(*arguments, RHPLAN_CACHE=str(empty_cache))[0]:.2f}")


def _measured(*arguments, **settings):
    """Wall seconds and peak resident MB."""
    command = [sys.executable, "-m", "rhplan", *map(str, arguments)]
    environment, peak, started = psutil.Process().environ() | settings, 0, time.perf_counter()
    process = psutil.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, process.memory_info().rss)
        time.sleep(0.01)
    if process.returncode:
        sys.exit(f"{' '.join(command)} ended with status {process.returncode}")
    return time.perf_counter() - started, peak / 1e6
