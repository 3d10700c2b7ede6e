"""Tables as worksheets that print on A4. Every text is stored as text."""

import io
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from rhplan._report.cells import Cell
from rhplan._support.files import write_bytes

_A4 = 9
_LINE_POINTS = 15
_TALLEST_ROW = 409
_BOXED = {"border": 1, "border_color": "#c5ccd6", "valign": "top", "text_wrap": True}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 15, "num_format": "@"},
    "lead": {"text_wrap": True, "valign": "top"},
    "header": _BOXED | {"bold": True, "bg_color": "#1d2733", "font_color": "#ffffff"},
    # With a quote prefix, text stays text even after someone edits the cell.
    "text": _BOXED | {"quote_prefix": True},
    "number": _BOXED,
}


class Sheet(NamedTuple):
    name: str
    columns: Mapping[str, int]
    """Heading to width."""
    rows: Sequence[Sequence[Cell]]
    heading: Sequence[str] = ()
    """A title, and lines below it."""


def write_workbook(path: Path, sheets: Sequence[Sheet]) -> None:
    from xlsxwriter import Workbook

    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        styles = {name: book.add_format(style) for name, style in _STYLES.items()}
        for sheet in sheets:
            _fill(book.add_worksheet(sheet.name), sheet, styles)
    write_bytes(path, content.getvalue())


def _fill(page: Any, sheet: Sheet, styles: Mapping[str, Any]) -> None:
    widths = list(sheet.columns.values())
    for row, line in enumerate(sheet.heading):
        style = styles["lead" if row else "title"]
        page.merge_range(row, 0, row, len(widths) - 1, "", style)
        _write_text(page, row, 0, line, style)
        # Excel does not fit the height of merged cells itself.
        page.set_row(row, min(_TALLEST_ROW, _LINE_POINTS * math.ceil(len(line) / sum(widths))) if row else 24)
    top = len(sheet.heading) + bool(sheet.heading)
    for column, (name, width) in enumerate(sheet.columns.items()):
        page.set_column(column, column, width)
        page.write_string(top, column, name, styles["header"])
    for row, cells in enumerate(sheet.rows, top + 1):
        for column, cell in enumerate(cells):
            if cell is None or cell == "":
                page.write_blank(row, column, None, styles["number"])
            elif isinstance(cell, str):
                _write_text(page, row, column, cell, styles["text"])
            else:
                page.write(row, column, cell, styles["number"])
    page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    page.freeze_panes(top + 1, 0)
    page.repeat_rows(top)
    page.set_paper(_A4)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.set_footer("&L&A&RPage &P of &N")


def _write_text(page: Any, row: int, column: int, text: str, style: Any) -> None:
    # XlsxWriter takes a string in <r> tags for its own markup, and would store it unescaped.
    page.write_string(row, column, f"{text} " if text.startswith("<r>") else text, style)
