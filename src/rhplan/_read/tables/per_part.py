"""Tables that give one field for each part: a bare vector, a short list, or ticks under tool names."""

from dataclasses import replace

import numpy as np

from rhplan._model.problem import AXES
from rhplan._read.spelling import axis, plain
from rhplan._read.tables import cells
from rhplan._read.tables.listing import Listing, find_listing
from rhplan._read.tables.parts_list import read_rows
from rhplan._read.tables.reading import Reading
from rhplan._read.tables.roles import Table, role_of
from rhplan._read.tables.sheet import Cell, Sheet
from rhplan._read.tables.vocabulary import PART_COLUMNS

_FIELDS = {"names": "name", "access": "direction", "dose-rate": "dose_rate"}
_TICKS = {"0", "1", *cells.YES, *cells.NO}


def per_part_listing(reading: Reading, table: Table) -> Listing | None:
    """Its `id` column is absent when the rows are the parts in order."""
    sheet, field = table.sheet, _FIELDS.get(table.role.kind, table.role.kind)
    if not sheet.used_rows:
        return None
    if len(sheet.used_rows) == 1 or (
        len(sheet.used_rows) == 2 and len(sheet.row(sheet.used_rows[1])) == len(reading.parts) > 2
    ):
        sheet = sheet.transposed()
    listing = _ticked(reading, sheet, field) or _headed(reading, sheet, field) or _bare(reading, sheet, field)
    listing.scale = table.role.scale
    return listing


def _headed(reading: Reading, sheet: Sheet, field: str) -> Listing | None:
    listing = find_listing(reading, sheet, PART_COLUMNS, own_headings=True)
    if listing is None:
        return None
    columns = listing.columns
    keys = [at for key in ("id", "part", "name") if key != field for at in columns.pop(key, ())]
    # A tool called `gripper` is not a heading.
    first = listing.top == next(
        (row for row in sheet.used_rows if len(sheet.row(row)) > 1), sheet.used_rows[0]
    )
    if not keys and (not first or len(sheet.used_rows) == len(reading.parts)):
        return None
    if not keys and (spare := [at for at in listing.unread() if at < min(map(min, columns.values()))]):
        keys = spare
    if keys:
        columns["id"] = keys[:1]
    if len(columns) == 1 and keys:
        columns[field] = list(listing.unread())[:1]
    return listing


def _bare(reading: Reading, sheet: Sheet, field: str) -> Listing:
    first = sheet.used_rows[0]
    title = sheet.row(first)
    titled = (
        len(title) == 1
        and role_of(cells.text(*title.values()))
        and len(sheet.used_rows) != len(reading.parts)
    )
    sheet = sheet.slice(first + 1, len(sheet.codes)) if titled else sheet
    columns = np.flatnonzero(sheet.codes.any(axis=0)).tolist()
    labels = list(sheet.column(columns[0]).values()) if len(columns) > 1 else []
    known = sum(map(bool, map(reading.find, set(labels)))) if reading.parts else len(set(labels))
    if labels and known > 0.8 * len(labels):
        return Listing(reading, sheet, -1, {"id": columns[:1], field: columns[1:]})
    return Listing(reading, sheet, -1, {field: columns})


def _ticked(reading: Reading, sheet: Sheet, field: str) -> Listing | None:
    """A column for each tool or direction. Each tick becomes the name above it."""
    wide = [row for row in sheet.used_rows if len(sheet.row(row)) > 1]
    if field not in ("tools", "direction") or len(wide) < 2:
        return None
    top = wide[0]
    body: dict[int, list[Cell]] = {
        at: [c for row, c in sheet.column(at).items() if row > top] for at in sheet.row(top)
    }
    columns = [at for at, below in body.items() if all(plain(cells.name(cell)) in _TICKS for cell in below)]
    headed = not any(cells.is_numeral(sheet.at(top, at)) for at in columns)
    if (
        len(columns) < 2
        or not headed
        or (field == "direction" and not all(axis(str(sheet.at(top, at))) in AXES for at in columns))
    ):
        return None
    ticks = sheet.where(lambda cell: plain(cells.name(cell)) in ("1", *cells.YES))
    codes = sheet.codes.copy()
    codes[top + 1 :, columns] = np.where(ticks[top + 1 :, columns], codes[top, columns], 0)
    labels = [at for at in range(columns[0]) if codes[top + 1 :, at].any()]
    return Listing(
        reading, replace(sheet, codes=codes), top, {field: columns} | ({"id": labels[:1]} if labels else {})
    )


def read_per_part(reading: Reading, listing: Listing) -> None:
    sheet, ids = listing.sheet, list(reading.parts)
    if "id" in listing.columns:
        if listing.rows and not any(reading.find(row.cell("id")) for row in listing.rows):
            reading.remark("Not read, since it names no part: {}.", sheet.title)
            return
        rows = [(id, row) for row in listing.rows for id in row.needed_ids("id")]
        seen: set[str] = set()
        for id, row in rows:
            if id in seen:
                row.fault(
                    "id", f"`{id}` is repeated; give each part one row, with commas between alternatives"
                )
            seen.add(id)
    elif len(listing.rows) == len(ids):
        rows = list(zip(ids, listing.rows, strict=True))
    elif (
        listing.top >= 0
        and "tools" in listing.columns
        and any(part.get("tools") for part in reading.parts.values())
    ):
        reading.remark("Not read, since it names no part: {}.", sheet.title)
        return
    else:
        reading.faults.append(
            f"{sheet.place(sheet.used_rows[-1] if sheet.used_rows else 0, 0)}: {len(listing.rows)} values for {len(ids)} parts; "
            f'give one for each part, add a column `id`, or leave it out with --table "{sheet.name}=ignore"'
        )
        return
    read_rows(reading, listing, rows)
