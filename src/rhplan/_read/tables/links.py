"""Connections, supports and precedence, as matrices or as lists of pairs."""

import re
from collections.abc import Iterator

from rhplan._read.spelling import plain
from rhplan._read.tables import cells, legends
from rhplan._read.tables.grid import Grid, part_grid
from rhplan._read.tables.listing import Listing, Row
from rhplan._read.tables.options import Side
from rhplan._read.tables.pair_lists import pair_listing
from rhplan._read.tables.reading import Reading
from rhplan._read.tables.roles import Table
from rhplan._read.tables.sheet import Sheet

Pair = tuple[str, str]

# The headings of the column that is fitted first or carries, and of the other one.
_EARLIER_LATER = [
    ("predecessor", "successor"),
    ("predecessor", "part"),
    ("part", "successor"),
    ("first", "then"),
    ("first", "after"),
    ("before", "after"),
    ("source", "target"),
    ("after", "part"),
    ("part", "before"),
]
_REMOVED_LATER_EARLIER = [("removed_then", "removed_first"), ("then", "removed_first")]
_CARRIER_CARRIED = [
    ("carrier", "carried"),
    ("carrier", "part"),
    ("supports", "carried"),
    ("part", "carried"),
    ("part", "supports"),
    ("source", "target"),
]
_UNORDERED = [("one", "other"), ("part", "other"), ("left", "right"), ("source", "target"), ("first", "then")]
# A precedence matrix with this many links, all on one side of the diagonal, shows a pattern.
_TELLING_LINKS = 2


def read_connection(reading: Reading, table: Table) -> None:
    kind = table.role.kind
    if listing := pair_listing(reading, table.sheet):
        _connection_list(reading, listing, kind)
    elif grid := part_grid(reading, table.sheet):
        fastened = 1 if kind == "fastened" else _fastened_value(reading, grid.matrix.legend())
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
    if not (columns := _columns(listing, _UNORDERED)):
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
            reading.fields["contacts"] += _pairs(row, *columns)
        elif re.match(rf"(?:{legends.FASTENED})|f$", word):
            reading.fields["fastened"] += _pairs(row, *columns)
        elif word != "0" and field:
            row.fault(field, f"`{word[:40]}` is outside the legend; write fastened or contact")


def read_support(reading: Reading, table: Table) -> None:
    stated = reading.options.supported
    if listing := pair_listing(reading, table.sheet):
        carrier = legends.other_side(stated) if stated else None
        reading.fields["supports"] += _ordered(listing, _CARRIER_CARRIED, carrier, "carried", "--supported")
    elif grid := part_grid(reading, table.sheet):
        verbs = "supported by|carried by|rests on|被", "supports|carries|支撑"
        legend = grid.matrix.legend()
        side = stated or legends.subject(legend, *verbs) or legends.described(legend, "supported|carried")
        side = side or legends.subject(reading.explained("support|支撑"), *verbs) or "row"
        reading.remark(
            f"Support: the {side} is carried by the {legends.other_side(side)} (--supported).", kind="reading"
        )
        pairs = grid.pairs(grid.marks((1,), "use 0 or 1") == 1)
        reading.fields["supports"] += pairs if side == "column" else [(b, a) for a, b in pairs]


def read_precedence(reading: Reading, table: Table) -> None:
    sheet, stated = table.sheet, reading.options.fitted_first
    pairs: list[Pair] = []
    if listing := pair_listing(reading, sheet):
        pairs = _precedence_list(reading, listing, sheet)
    elif grid := part_grid(reading, sheet):
        pairs = grid.pairs(grid.marks((1,), "use 0 or 1") == 1)
        if (stated or _fitted_first(reading, grid, pairs)) == "column":
            pairs = [(column, row) for row, column in pairs]
            reading.remark(
                "Precedence: the column is fitted before the row (--fitted-first).", kind="reading"
            )
        else:
            reading.remark(
                "Precedence: the row is fitted before the column (--fitted-first).", kind="reading"
            )
    for earlier, later in pairs:
        reading.parts[later].setdefault("after", []).append(earlier)


def _precedence_list(reading: Reading, listing: Listing, sheet: Sheet) -> list[Pair]:
    if columns := _columns(listing, _REMOVED_LATER_EARLIER):
        return _ordered(listing, [columns], None, "fitted first", "--fitted-first")
    stated, headed = reading.options.fitted_first, _columns(listing, _EARLIER_LATER)
    above = sheet.slice(0, listing.sheet.origin[0] - sheet.origin[0] + max(0, listing.top)).lines()
    title = " ".join([sheet.name, *above])
    dismantling = bool(legends.DISMANTLING.search(title)) and not legends.FITTING.search(title)
    if stated and headed:  # The option outweighs the headings, and speaks of their places.
        left, right = sorted(headed, key=listing.columns.__getitem__)
        return _ordered(listing, [(left, right) if stated == "row" else (right, left)], None, "", "")
    # Headings that were not understood may say either.
    unheaded = listing.top < 0 or "left" not in listing.columns
    pairs = _ordered(
        listing, _EARLIER_LATER, stated or ("row" if unheaded else None), "fitted first", "--fitted-first"
    )
    if not stated:
        first = (
            f"`{cells.text(listing.sheet.at(listing.top, listing.columns[headed[0]][0]))}`"
            if headed
            else "the left"
        )
        reading.remark(
            f"Precedence: of each pair, {first} is {'removed' if dismantling else 'fitted'} first "
            "(--fitted-first).",
            kind="reading" if headed else "assumption",
        )
    return [(later, earlier) for earlier, later in pairs] if dismantling and not stated else pairs


def _fitted_first(reading: Reading, grid: Grid, pairs: list[Pair]) -> Side:
    legend = "\n".join([grid.matrix.legend(), reading.explained("^precedence|^优先")])
    dismantling = legends.DISMANTLING.search(f"{grid.matrix.sheet.name} {legend}")
    if first := legends.subject(legend, "before|precedes?|先于", "after|follows?|preceded by|后于"):
        sentence = next(
            (line for line in legend.split("\n") if re.search("before|preced|after|follow|于", line)), ""
        )
        return legends.other_side(first) if dismantling and not legends.FITTING.search(sentence) else first
    order = {id: at for at, id in enumerate(reading.parts)}
    if dismantling and not legends.FITTING.search(f"{grid.matrix.sheet.name} {legend}"):
        reading.faults.append(
            f"{grid.matrix.extent()}: a matrix of disassembly precedence can be read either way; give "
            "--fitted-first column if the row is removed first, or --fitted-first row if the column is"
        )
    elif len(pairs) >= _TELLING_LINKS and all(order[row] < order[column] for row, column in pairs):
        reading.remark(
            "The precedence matrix, read as column before row, fits the parts in the reverse of their "
            "listed order. If the row comes first, give --fitted-first row."
        )
    return "column"


def _ordered(
    listing: Listing, headings: list[Pair], leading: Side | None, what: str, flag: str
) -> list[Pair]:
    """Pairs with the earlier or carrying part first. `leading` says where that is, if no heading does."""
    columns = _columns(listing, headings)
    if columns is None:
        columns = _columns(listing, _UNORDERED)
        if columns is None or leading is None:
            listing.reading.faults.append(
                f"{listing.sheet.title}: nothing says which part of a pair is {what}; head the columns "
                f"`{headings[0][0]}` and `{headings[0][1]}`, or give {flag} row (the left one) or column"
            )
            return []
        columns = columns if leading == "row" else (columns[1], columns[0])
    rows = [row for row in listing.rows if row.cell("value") == "" or row.flag("value")]
    return [pair for row in rows for pair in _pairs(row, *columns)]


def _columns(listing: Listing, headings: list[Pair]) -> Pair | None:
    return next((pair for pair in headings if listing.columns.keys() >= set(pair)), None)


def _pairs(row: Row, left: str, right: str) -> Iterator[Pair]:
    # Beside a column of parts, an empty cell says "none".
    listed = "part" in (left, right) and "other" not in (left, right)
    ones, others = (
        row.ids(field) if listed and field != "part" else row.needed_ids(field) for field in (left, right)
    )
    for one in ones:
        for other in others:
            if one == other:
                row.fault(right, f"pairs `{one}` with itself; name two different parts")
            yield one, other
