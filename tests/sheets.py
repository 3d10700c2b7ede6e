"""Tables saved as people save them, and a problem's facts in a form that is easy to compare."""

import csv
import zipfile
from xml.sax.saxutils import escape, quoteattr

from xlsxwriter import Workbook

from rhplan._read.tables import read_tables
from rhplan._read.tables.options import TableOptions


def rows_of(table):
    """Rows as they are, or from a text with / between rows and | between cells."""
    if not isinstance(table, str):
        return table
    return [[_typed(cell.strip()) for cell in line.split("|")] for line in table.split(" / ")]


def _typed(cell):
    try:
        return float(cell)
    except ValueError:
        return cell


def save_xlsx(path, sheets):
    with Workbook(path, {"strings_to_formulas": False, "in_memory": True, "nan_inf_to_errors": True}) as book:
        for name, table in sheets.items():
            page = book.add_worksheet(name)
            for index, row in enumerate(rows_of(table)):
                page.write_row(index, 0, row)
    return path


def save_ods(path, sheets):
    def cell(value):
        if value == "":
            return "<table:table-cell/>"
        kind = (
            'value-type="string"'
            if isinstance(value, str)
            else f'value-type="float" office:value="{value + 0}"'
        )
        return f"<table:table-cell office:{kind}><text:p>{escape(str(value))}</text:p></table:table-cell>"

    def table(name, rows):
        lines = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        return f"<table:table table:name={quoteattr(name)}>{lines}</table:table>"

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    tables = "".join(table(name, rows_of(rows)) for name, rows in sheets.items())
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f"<office:document-content {spaces}>{body}</office:document-content>")
    return path


def save_csvs(folder, sheets, delimiter=",", encoding="utf-8"):
    """Padded to a rectangle, as a spreadsheet does."""
    folder.mkdir(exist_ok=True)
    for name, table in sheets.items():
        rows = [[f"{c:g}" if isinstance(c, float) else c for c in row] for row in rows_of(table)]
        width = max(map(len, rows))
        with (folder / f"{name}.csv").open("w", newline="", encoding=encoding) as stream:
            csv.writer(stream, delimiter=delimiter).writerows(r + [""] * (width - len(r)) for r in rows)
    return folder


def read(path, **options):
    return read_tables(path, TableOptions(**options))


def said(problem):
    return "\n".join(f"{note.kind}: {note.text}" for note in problem.notes)


def blocking(problem, direction):
    """The pairs (moving part, blocker)."""
    return {(part.id, other) for part in problem.parts for other in part.blocked_by.get(direction, ())}


def precedence(problem):
    """The pairs (earlier, later)."""
    return {(earlier, part.id) for part in problem.parts for earlier in part.after}
