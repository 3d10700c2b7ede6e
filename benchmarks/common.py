"""What the suites share: their machines, and Markdown tables printed row by row."""

from pathlib import Path

import rhplan
from benchmarks.generator import machine

SHARED = Path(__file__).resolve().parents[2] / "shared"


def case(parts, seed):
    """The machine of that size and number in ../shared if there is one, otherwise a generated one."""
    path = SHARED / "problems" / f"machine-{parts}-{seed}.json"
    return rhplan.read(path) if path.is_file() else machine(parts, seed)


def header(*names):
    print()
    row(*names)
    print("|---" * len(names) + "|", flush=True)


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
