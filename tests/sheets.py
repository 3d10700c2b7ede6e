"""Tables saved as people save them, and a problem's facts in a form that is easy to compare."""

import csv
import struct
import zipfile
from xml.sax.saxutils import escape, quoteattr

from xlsxwriter import Workbook

from rhplan._read.tables import read_tables
from rhplan._read.tables.options import TableOptions

ERROR_CODES = {"#NAME?": 29, "#N/A": 42}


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
        if value in ERROR_CODES:  # As LibreOffice writes it.
            kind = 'table:formula="of:=z" office:value-type="string" office:string-value=""'
            return f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"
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


def save_xlsb(path, sheets):
    """The fewest records of [MS-XLSB] that make a workbook."""

    def varint(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)

    def record(kind, body=b""):
        return varint(kind) + varint(len(body)) + body

    def text(words):
        units = words.encode("utf-16-le")
        return struct.pack("<I", len(units) // 2) + units

    def cell(column, value):
        start = struct.pack("<II", column, 0)
        if value in ERROR_CODES:
            return record(3, start + bytes([ERROR_CODES[value]]))
        if isinstance(value, str):
            return record(6, start + text(value)) if value else b""
        return record(5, start + struct.pack("<d", value))

    def page(rows):
        extent = record(148, struct.pack("<4I", 0, len(rows) - 1, 0, max(map(len, rows)) - 1))
        lines = b"".join(
            record(0, struct.pack("<IIH7x", index, 0, 300)) + b"".join(map(cell, range(len(row)), row))
            for index, row in enumerate(rows)
        )
        return record(129) + extent + record(145) + lines + record(146) + record(130)

    tabs, links = b"", ""
    with zipfile.ZipFile(path, "w") as archive:
        for number, (name, table) in enumerate(sheets.items(), 1):
            tabs += record(156, struct.pack("<II", 0, number) + text(f"r{number}") + text(name))
            links += f'<Relationship Id="r{number}" Target="worksheets/sheet{number}.bin"/>'
            archive.writestr(f"xl/worksheets/sheet{number}.bin", page(rows_of(table)))
        archive.writestr("xl/workbook.bin", record(131) + record(143) + tabs + record(144) + record(132))
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{links}</Relationships>")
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
