"""Checks on the columns of a parts list, so that none is misread or silently left out."""

import re
from difflib import get_close_matches

from rhplan._model.problem import AXES
from rhplan._read.spelling import axis, plain
from rhplan._read.tables import cells, legends
from rhplan._read.tables.listing import Listing, directions_in
from rhplan._read.tables.reading import Reading
from rhplan._read.tables.sheet import Cell
from rhplan._read.tables.vocabulary import PART_COLUMNS, UNITS, squeezed, unit_factor
from rhplan._support.errors import named

CAD_TEXTS, CAD_LISTS = ("mesh", "color", "kind", "size"), ("path", "guessed")
_DECISIVE = ("tools", "after", "before", "access", "direction")
_BLOCKERS = re.compile(r"(?:blocked(?:[ _]by)?|blockers|interference|干涉)[ _.:(]*(?:in |along )?(.+?)\)?")
_RELATIVE = re.compile(r"pred|preced|prereq|requires|depend|succ|紧[前后]|前[置序]")
_DISMANTLING = re.compile("disassembl|dismantl|拆")
_HARMLESS = re.compile(r"parent|assembly$|group|module|level|note|comment|remark|drawing|备注")


def blocker_columns(listing: Listing) -> dict[int, str]:
    """The direction of each column headed as in `blocked by +z`."""
    found = {at: _BLOCKERS.fullmatch(plain(cells.text(cell))) for at, cell in listing.unread().items()}
    return {at: way for at, heading in found.items() if heading and (way := axis(heading[1]))}


def settle_columns(reading: Reading, listing: Listing) -> None:
    columns = listing.columns
    for column, way in blocker_columns(listing).items():
        columns.setdefault(way, []).append(column)
        reading.has_interference = True
    if "quantity" in columns and any(
        cells.name(row.cell("quantity")) not in ("", "1") for row in listing.rows
    ):
        reading.remark("Quantities are not used: each row is one part, with one step.")
    for field in () if reading.exact else (*CAD_TEXTS, *CAD_LISTS):
        columns.pop(field, None)
    for field in sorted(columns.keys() & UNITS.keys()):
        _check_amounts(reading, listing, field)
    stated = reading.options.stated_columns()
    for column, cell in listing.unread().items():
        if plain(cells.text(cell)) not in stated:
            _judge_unread(reading, listing, column)
    for column in (*columns.get("after", ()), *columns.get("before", ())):
        if plain(_heading(listing, column)) not in stated:
            _check_sense(reading, listing, column)


def _heading(listing: Listing, column: int) -> str:
    return cells.text(listing.sheet.at(listing.top, column))


def _fault(listing: Listing, column: int, words: str) -> None:
    listing.reading.faults.append(f"{listing.sheet.place(listing.top, column)}: {words}")


def _check_amounts(reading: Reading, listing: Listing, field: str) -> None:
    first, *others = listing.columns[field]
    if (unit := listing.units.get(first)) and not unit_factor(field, unit):
        _fault(listing, first, f"unknown unit `{unit}`; use one of {named(UNITS[field])}")
    elif (
        not unit
        and field != "volume"
        and listing.scale == 1
        and squeezed(_heading(listing, first)) != "minutes"
    ):
        reading.remark("Where no unit is given, it is kg, minutes or mGy/h.", kind="reading")
    for other in others[:1]:
        remedy = f'leave one out, as in --column "{_heading(listing, other)}=ignore"'
        _fault(listing, other, f"is a second column of {field}; {remedy}")


def _check_sense(reading: Reading, listing: Listing, column: int) -> None:
    """A predecessor in dismantling is a successor in assembly."""
    sheet, heading = listing.sheet, _heading(listing, column)
    titles = plain(" ".join([sheet.name, *sheet.slice(0, listing.top).lines(), heading]))
    around = " ".join([titles, *sheet.slice(listing.top, listing.top + 1).lines()])
    dismantling = _DISMANTLING.search(around) and not legends.FITTING.search(around)
    if not dismantling or not _RELATIVE.search(plain(heading)) or not _body(listing, column):
        return
    if not _DISMANTLING.search(titles):
        other = "before" if column in listing.columns.get("after", ()) else "after"
        reading.remark(
            f"`{heading}` is taken in the order of assembly. If it is that of dismantling, "
            f'give --column "{heading}={other}".'
        )
    else:
        remedy = (
            f'give --column "{heading}=before" if its parts are removed earlier, '
            f'or "{heading}=after" if later'
        )
        _fault(listing, column, f"in a list for dismantling, `{heading}` can be read either way; {remedy}")


def _body(listing: Listing, column: int) -> list[Cell]:
    found = (row.filled.get(column, "") for row in listing.rows)
    return [cell for cell in found if cell != "" and cells.items(cell)]


def _judge_unread(reading: Reading, listing: Listing, column: int) -> None:
    heading, body = _heading(listing, column), _body(listing, column)
    close = [
        word
        for word in get_close_matches(squeezed(heading), PART_COLUMNS, 1, 0.8)
        if word != squeezed(heading)
    ]
    field = PART_COLUMNS[close[0]][0] if close else None
    if field not in _DECISIVE or len(heading) < 4:
        likely = None if _HARMLESS.search(plain(heading)) else _field_by_content(reading, body)
    else:
        likely = field
    has_directions = likely in ("access", "direction") and listing.columns.keys() & {
        "access",
        "direction",
        "insertion",
    }
    if likely and body and likely not in listing.columns and not has_directions:
        remedy = f'rename it, or give --column "{heading}={likely}" or "{heading}=ignore"'
        _fault(
            listing, column, f"the heading `{heading}` is unknown, but the column may be `{likely}`; {remedy}"
        )
    else:
        hint = f" (is it `{field}`?)" if field else ""
        reading.remark("Columns not read: {}. --column HEADING=FIELD reads one.", f"`{heading[:40]}`{hint}")


def _field_by_content(reading: Reading, body: list[Cell]) -> str | None:
    lists = [cells.items(cell) for cell in body]
    items = [item for entries in lists for item in entries]
    if all(directions_in(cells.text(item), AXES) for item in items):
        return "access" if any(len(cells.text(item)) > 1 for item in items) else None
    # Single numbers may be anything, and a full column of parts is their names again.
    telling = any(len(entries) > 1 for entries in lists) or not any(map(cells.is_numeral, items))
    return "after" if telling and len(body) < len(reading.parts) and all(map(reading.find, items)) else None
