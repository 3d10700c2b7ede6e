"""Which part is fitted before which."""

import re

from rhplan._read.tables import cells, legends
from rhplan._read.tables.grid import Grid, part_grid
from rhplan._read.tables.listing import Listing
from rhplan._read.tables.options import Side
from rhplan._read.tables.pair_lists import pair_listing
from rhplan._read.tables.pairs import Pair, ordered_pairs, pair_columns
from rhplan._read.tables.reading import Reading
from rhplan._read.tables.roles import Table
from rhplan._read.tables.sheet import Sheet

# The headings of the column that is fitted first, and of the other one.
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
# A precedence matrix with this many links, all on one side of the diagonal, shows a pattern.
_TELLING_LINKS = 2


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
    if columns := pair_columns(listing, _REMOVED_LATER_EARLIER):
        return ordered_pairs(listing, [columns], None, "fitted first", "--fitted-first")
    stated, headed = reading.options.fitted_first, pair_columns(listing, _EARLIER_LATER)
    above = sheet.slice(0, listing.sheet.origin[0] - sheet.origin[0] + max(0, listing.top)).lines()
    title = " ".join([sheet.name, *above])
    dismantling = bool(legends.DISMANTLING.search(title)) and not legends.FITTING.search(title)
    if stated and headed:  # The option outweighs the headings, and speaks of their places.
        left, right = sorted(headed, key=listing.columns.__getitem__)
        return ordered_pairs(listing, [(left, right) if stated == "row" else (right, left)], None, "", "")
    # Headings that were not understood may say either.
    unheaded = listing.top < 0 or "left" not in listing.columns
    pairs = ordered_pairs(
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
