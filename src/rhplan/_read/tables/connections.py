"""Which parts are fastened to each other, and which only touch."""

import re

from rhplan._read.spelling import plain
from rhplan._read.tables import cells, legends
from rhplan._read.tables.grid import Grid, part_grid
from rhplan._read.tables.listing import Listing
from rhplan._read.tables.pair_lists import pair_listing
from rhplan._read.tables.pairs import UNORDERED, Pair, pair_columns, row_pairs
from rhplan._read.tables.reading import Reading
from rhplan._read.tables.roles import Table

_JOINTS = "bolt|screw|thread|weld|rivet|braz|solder|glue|bond|press.?fit|snap.?fit|过盈|铆"


def read_connection(reading: Reading, table: Table) -> None:
    kind = table.role.kind
    if listing := pair_listing(reading, table.sheet):
        _connection_list(reading, listing, kind)
    elif grid := part_grid(reading, table.sheet):
        fastened = 1 if kind == "fastened" else _fastened_value(reading, grid.matrix.legend)
        words = dict.fromkeys(["f", "s", "fastened", "stable"], fastened) | dict.fromkeys(
            ["c", "contact"], 3 - fastened
        )
        values = grid.marks(
            (1,) if kind == "fastened" else (1, 2),
            f"use 0, {3 - fastened} for contact or {fastened} for fastened",
            words,
        )
        held, touching = grid.pairs(values == fastened), grid.pairs(values == 3 - fastened)
        _warn_of_asymmetry(reading, grid, held, touching)
        held = _once(reading, held)
        taken = set(held)
        reading.fields["fastened"] += held
        reading.fields["contacts"] += [pair for pair in _once(reading, touching) if pair not in taken]
        if touching and not held and kind == "connection" and not reading.options.fastened_value:
            text = (
                f"No connection is fastened, so none holds a part. If {3 - fastened} means "
                f"fastened, give --fastened-value {3 - fastened}."
            )
            reading.remark(text)


def _fastened_value(reading: Reading, legend: str) -> int:
    stated = legends.fastened_value(legend) or legends.fastened_value(reading.explained(legends.FASTENED))
    value = reading.options.fastened_value or stated or 2
    source = "as its legend says" if stated == value else "--fastened-value"
    reading.remark(f"Connection: {value} is fastened and {3 - value} is contact ({source}).", kind="reading")
    if stated and stated != value:
        reading.remark(f"The legend says that {stated} is fastened, but --fastened-value {value} is used.")
    return value


def _once(reading: Reading, pairs: list[Pair]) -> list[Pair]:
    order = {id: at for at, id in enumerate(reading.parts)}
    ids = list(order)
    return [
        (ids[a], ids[b])
        for a, b in sorted({tuple(sorted((order[one], order[other]))) for one, other in pairs})
    ]


def _warn_of_asymmetry(reading: Reading, grid: Grid, held: list[Pair], touching: list[Pair]) -> None:
    kinds = dict.fromkeys(touching, "contact") | dict.fromkeys(held, "fastened")
    rows, columns = ({id: at for at, id in enumerate(ids)} for ids in (grid.rows, grid.columns))
    if len({rows[row] < rows.get(column, 0) for row, column in kinds}) == 1 and len(kinds) > 1:
        reading.remark("Only one half of the connection matrix is filled, so it is mirrored.", kind="reading")
        return
    for (row, column), kind in kinds.items():
        if kinds.get((column, row)) != kind:
            text = "The connection matrix is asymmetric, and the stronger value of each pair is used: {}."
            reading.remark(text, f"{grid.matrix.place(rows[row], columns[column])} (`{row}` to `{column}`)")


def _connection_list(reading: Reading, listing: Listing, kind: str) -> None:
    if not (columns := pair_columns(listing, UNORDERED)):
        listing.require("part", "other")
        return
    field = next((field for field in ("kind", "value") if field in listing.columns), None)
    if field is None and kind == "connection":
        reading.faults.append(
            f"{listing.sheet.title}: does not say whether its pairs are fastened or only touch; add a column "
            f'`kind`, or give --table "{listing.sheet.handle}=fastened" or "=contact"'
        )
        return
    for row in listing.rows:
        word = plain(cells.name(row.cell(field))) if field else kind
        if word in ("1", "2"):
            word = (
                "fastened" if kind == "fastened" or int(word) == _fastened_value(reading, "") else "contact"
            )
        if re.match(rf"(?:{legends.CONTACT})|c$", word):
            reading.fields["contacts"] += row_pairs(row, *columns)
        elif re.match(rf"(?:{legends.FASTENED}|{_JOINTS})|f$", word):
            reading.fields["fastened"] += row_pairs(row, *columns)
        elif word != "0" and field:
            row.fault(field, f"`{word[:40]}` is outside the legend; write fastened or contact")
