"""A comparison's files: the runs as CSV, the page, and the figures."""

import csv
import io
from pathlib import Path

from rhplan._model.comparison import Comparison
from rhplan._model.problem import Problem
from rhplan._support.errors import InputError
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


def write_page(comparison: Comparison, problem: Problem, path: Path) -> None:
    _begin_drawing(comparison, path)
    from rhplan._report.comparison.page import page

    write_bytes(path, page(comparison).encode("utf-8", errors="replace"))


def write_figures(comparison: Comparison, problem: Problem, path: Path) -> None:
    _begin_drawing(comparison, path)
    from rhplan._report.comparison.images import sheet

    write_bytes(path, sheet(comparison, path.suffix.lower().removeprefix(".")))


def _begin_drawing(comparison: Comparison, path: Path) -> None:
    if not comparison.runs:
        raise InputError(f"{path}: there are no runs to draw, because the problem has no plan")
    status(f"Drawing the figures of {path}")
