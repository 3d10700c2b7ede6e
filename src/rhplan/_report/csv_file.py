"""CSV files that a spreadsheet opens as they were meant: no text ever becomes a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from rhplan._support.files import write_text

Cell = str | float | None

_SIGNS = "=+@＝＋＠－-"
_DIRECTION = re.compile(r"[+-][^\W\d][\w-]*")
_FORMULA = re.compile(rf"[\t\r]|\s*[{_SIGNS}]")
# Where the list separator is a semicolon, Excel starts a cell after each one and after each line break.
_INNER_FORMULA = re.compile(rf'(?<=[;\t\r\n])(?="*[{_SIGNS}])')


def inert(text: str) -> str:
    """The text, with an apostrophe before a would-be formula. A direction such as +z gets a space."""
    if _DIRECTION.fullmatch(text):
        return f" {text}"
    text = _INNER_FORMULA.sub("'", text)
    return f"'{text}" if _FORMULA.match(text) else text


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    """Numbers stay numbers, and None is empty. The byte-order mark tells Excel that it is UTF-8."""
    text = io.StringIO(newline="")
    csv.writer(text).writerows([_field(cell) for cell in row] for row in (header, *rows))
    write_text(path, text.getvalue(), "utf-8-sig")


def _field(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str):
        return inert(cell)
    return f"{cell:.13g}" if isinstance(cell, float) else str(cell)
