"""A comparison's runs as CSV, and its figures on one sheet."""

import csv
import io
from pathlib import Path

from rhplan._model.comparison import Comparison
from rhplan._model.problem import Problem
from rhplan._support.files import write_bytes, write_text
from rhplan._support.progress import status

_COLUMNS = ("solver", "population", "seed", "cost", "feasible", "seconds", "evaluations")


def write_runs(comparison: Comparison, problem: Problem, path: Path) -> None:
    """Plain ASCII for scripts: no cell holds a user's text."""
    text = io.StringIO(newline="")
    writer = csv.DictWriter(text, _COLUMNS)
    writer.writeheader()
    for run in comparison.runs:
        spelt = {"feasible": str(run.feasible).lower(), "seconds": f"{run.seconds:.6f}"}
        writer.writerow({column: getattr(run, column) for column in _COLUMNS} | spelt)
    write_text(path, text.getvalue())


def write_figures(comparison: Comparison, problem: Problem, path: Path) -> None:
    status(f"Drawing the figures of {path}")
    from rhplan._report.comparison.images import sheet

    write_bytes(path, sheet(comparison, path.suffix.lower().removeprefix(".")))
