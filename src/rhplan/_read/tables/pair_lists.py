"""Tell a list of pairs from a matrix."""

from rhplan._read.tables import cells
from rhplan._read.tables.listing import Listing, find_listing
from rhplan._read.tables.matrix import labelled_matrix
from rhplan._read.tables.reading import Reading
from rhplan._read.tables.sheet import Sheet
from rhplan._read.tables.vocabulary import LINK_COLUMNS

_MOST_COLUMNS = 8
_NOT_PARTS = {"kind", "value", "direction", "tool"}


def pair_listing(reading: Reading, sheet: Sheet) -> Listing | None:
    """The sheet as a listing. Without known headings its columns are `left`, `right` and `value`."""
    if not sheet.used_rows or (sheet.codes != 0).sum(axis=1).max() > _MOST_COLUMNS * (1 + reading.exact):
        return None
    listing = find_listing(reading, sheet, LINK_COLUMNS)
    headed = listing is not None and len(listing.columns.keys() - _NOT_PARTS) > 1
    if headed and reading.exact:
        return listing
    # Parts may be called `a` and `b`, so labels are looked for first.
    matrix = labelled_matrix(reading, sheet, size=len(reading.parts))
    if matrix and len(matrix.columns) > 1 and not (headed and listing and listing.top < matrix.rows[0] - 1):
        inside = {sheet.values[code] for code in matrix.codes.ravel() if code}
        if not any(reading.find(cell) for cell in inside if not cells.is_entry(cell)) and (
            len(matrix.columns) > 2
            or len(reading.parts) == 2
            or not all(map(cells.is_entry, sheet.row(matrix.rows[0] - 1).values()))
        ):
            return None
    if listing and headed and not all(map(reading.find, sheet.row(listing.top).values())):
        return listing
    return _unheaded(reading, sheet)


def _unheaded(reading: Reading, sheet: Sheet) -> Listing | None:
    rows = {index: row for index in sheet.used_rows if len(row := sheet.row(index)) > 1}
    columns = sorted({column for row in rows.values() for column in row})
    if len(columns) not in (2, 3):
        return None
    pairs = [
        index for index, row in rows.items() if all(_is_part(reading, row.get(at, "")) for at in columns[:2])
    ]
    only_marks = all(cells.name(cell) in ("0", "1", "2") for row in rows.values() for cell in row.values())
    if (
        len(pairs) < len(rows) / 2
        or not pairs
        or (
            only_marks
            and (
                len(rows) == len(columns)
                or not reading.parts
                or len(pairs) < len(rows)
                or len(set(rows[pairs[0]].values())) < 2
            )
        )
    ):
        return None
    first = min(rows)
    has_heading = not any(map(reading.find, rows[first].values())) if reading.parts else first not in pairs
    fields = dict(zip(("left", "right", "value"), ([column] for column in columns), strict=False))
    return Listing(reading, sheet.slice(first + has_heading, len(sheet.codes)), -1, fields)


def _is_part(reading: Reading, cell: str | float) -> bool:
    if reading.parts:
        return any(map(reading.find, [cell, *cells.items(cell)]))
    return cells.name(cell) not in ("", "0")
