"""Find the row of headings of a list."""

from rhplan._read.spelling import plain
from rhplan._read.tables import cells
from rhplan._read.tables.listing import Listing
from rhplan._read.tables.reading import Reading
from rhplan._read.tables.sheet import Sheet
from rhplan._read.tables.vocabulary import Headings, heading
from rhplan._support.errors import InputError, suggestion

_HEADING_WITHIN = 30
_MOST_COLUMNS = 200


def find_listing(
    reading: Reading, sheet: Sheet, known: Headings, own_headings: bool = False
) -> Listing | None:
    """The listing under the row that holds the most known headings. `own_headings` applies `--column`."""
    own = _own_headings(reading, known) if own_headings else {}
    best: Listing | None = None
    for top in sheet.used_rows[:_HEADING_WITHIN]:
        found = {}
        for column, cell in list(sheet.row(top).items())[:_MOST_COLUMNS]:
            meaning = own.get(plain(cells.text(cell))) or heading(cell, known)
            if meaning and meaning[0] != "ignore":
                found[column] = meaning
        columns: dict[str, list[int]] = {}
        for column in sorted(found, key=lambda column: found[column][1]):
            columns.setdefault(found[column][0], []).append(column)
        # A lone heading may be a title, and the row below it the real heading.
        below_title = (
            best
            and best.top == sheet.used_rows[0]
            and (
                len(sheet.row(best.top)) < len(sheet.row(top))
                or list(sheet.row(top).values()) in (["id"], ["ID"])
            )
        )
        if columns and (
            not best or len(columns) > len(best.columns) or (below_title and len(best.columns) == 1)
        ):
            best = Listing(
                reading, sheet, top, columns, {at: unit for at, (_, _, unit) in found.items() if unit}
            )
    return best


def _own_headings(reading: Reading, known: Headings) -> dict[str, tuple[str, int, str]]:
    own = {}
    for name, wanted in reading.options.stated_columns().items():
        meaning = ("ignore", 0, "") if wanted == "ignore" else heading(wanted, known)
        if meaning is None:
            fields = dict.fromkeys(field for field, _ in known.values())
            raise InputError(f"--column: unknown field `{wanted}`{suggestion(wanted, fields)}")
        own[name] = (meaning[0], -1, meaning[2])
    return own
