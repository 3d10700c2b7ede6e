"""Write a comparison in the format that a file's extension names."""

import csv
import io
from collections.abc import Callable
from pathlib import Path

from rhplan._model.comparison import Comparison
from rhplan._support.errors import InputError
from rhplan._support.files import write_bytes, write_text

_COLUMNS = ("solver", "population", "seed", "cost", "feasible", "seconds", "evaluations")


def write_comparison(comparison: Comparison, path: Path) -> None:
    if not comparison.runs:
        raise InputError(f"{path}: there are no runs to write, because the problem has no plan")
    _WRITERS[path.suffix.lower()](comparison, path)


def _write_csv(comparison: Comparison, path: Path) -> None:
    """Plain ASCII for scripts: no cell holds a user's text."""
    text = io.StringIO(newline="")
    writer = csv.DictWriter(text, _COLUMNS)
    writer.writeheader()
    for run in comparison.runs:
        spelt = {"feasible": str(run.feasible).lower(), "seconds": f"{run.seconds:.6f}"}
        writer.writerow({column: getattr(run, column) for column in _COLUMNS} | spelt)
    write_text(path, text.getvalue())


def _write_json(comparison: Comparison, path: Path) -> None:
    write_text(path, comparison.model_dump_json() + "\n")


def _write_html(comparison: Comparison, path: Path) -> None:
    from rhplan._report.comparison.page import page

    write_bytes(path, page(comparison).encode("utf-8", errors="replace"))


def _write_figures(comparison: Comparison, path: Path) -> None:
    from rhplan._report.comparison.images import sheet

    write_bytes(path, sheet(comparison, path.suffix.lower().removeprefix(".")))


_WRITERS: dict[str, Callable[[Comparison, Path], None]] = {
    ".csv": _write_csv,
    ".html": _write_html,
    ".json": _write_json,
    ".svg": _write_figures,
    ".png": _write_figures,
}
COMPARISON_SUFFIXES = tuple(_WRITERS)
