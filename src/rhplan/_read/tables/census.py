"""Who the parts are when there is no parts list."""

import re
from collections import Counter

from rhplan._read.lookalikes import lookalikes
from rhplan._read.tables import cells
from rhplan._read.tables.bare import refuse_unclear
from rhplan._read.tables.block import Block
from rhplan._read.tables.labelled import labelled_matrix
from rhplan._read.tables.pair_lists import NOT_PARTS, pair_listing
from rhplan._read.tables.parts_list import check_count
from rhplan._read.tables.reading import Reading
from rhplan._read.tables.roles import Role, Table
from rhplan._read.tables.roster import loose
from rhplan._read.tables.sheet import Cell, Sheet
from rhplan._read.tables.wide import wide_heading
from rhplan._support.errors import named


def enrol_from_links(reading: Reading, tables: list[Table], least: int) -> None:
    """Take the labels of a matrix, else the size of the bare ones, else the parts named in pairs."""
    blocks: list[tuple[Table, Block]] = []
    paired: list[Cell] = []
    sides: list[tuple[list[str], Sheet]] = []
    for table in tables:
        if listing := pair_listing(reading, table.sheet):
            fields = sorted(listing.columns.keys() - NOT_PARTS)
            paired += [item for row in listing.rows for field in fields for item in row.names(field)]
        elif labels := _labels(reading, table.sheet):
            sides += [(side, table.sheet) for side in labels]
        else:
            blocks.append((table, Block(reading, table.sheet)))
    if sides:
        _enrol_by_label(reading, sides)
    elif any(block.rows for _, block in blocks) or (least and not paired):
        _enrol_by_number(reading, blocks, least)
    elif paired:
        ids = sorted(_usual_spellings(reading, paired), key=_natural)
        numbered = [str(number + 1) for number in range(least)]
        _enrol(reading, numbered if set(ids) <= set(numbered) else ids)
        if len(ids) == len(reading.parts):
            text = "There is no parts list, so only the parts named in pairs are planned."
            reading.remark(text, kind="assumption")
        for alike in lookalikes(ids):
            reading.remark("These are spelt almost alike, but count as different parts: {}.", named(alike))


def _usual_spellings(reading: Reading, labels: list[Cell]) -> list[str]:
    """`Body` and `body` are one part. Taken for two, each would lack the rules of the other."""
    usual: dict[str, str] = {}
    for label, _ in Counter(map(cells.name, labels)).most_common():
        if (id := usual.setdefault(loose(label), label)) != label:
            reading.remark("Taken for the same part: {}.", f"`{label}` and `{id}`", "assumption")
    return list(usual.values())


def _enrol_by_label(reading: Reading, sides: list[tuple[list[str], Sheet]]) -> None:
    """The labels that most rows and columns agree on, so that a slip is reported where it is."""
    votes = Counter(frozenset(labels) for labels, _ in sides)
    labels, sheet = max(sides, key=lambda side: (votes[frozenset(side[0])], len(set(side[0]))))
    _enrol(reading, list(dict.fromkeys(labels)))
    reading.remark(f"There is no parts list, so the parts are the labels of {sheet.title}.", kind="reading")


def _enrol_by_number(reading: Reading, blocks: list[tuple[Table, Block]], least: int) -> None:
    sizes = [
        (len(block.rows), block.solid)
        if table.role == Role("interference") and len(block.columns) > 2 * len(block.rows)
        else block.size()
        for table, block in blocks
    ]
    sure = Counter(size for size, is_sure in sizes if is_sure)
    count = sure.most_common(1)[0][0] if sure else least or max(size for size, _ in sizes)
    if not count:
        refuse_unclear(next(block for _, block in blocks if block.rows))
        return
    _enrol(reading, [str(number + 1) for number in range(count)])
    text = f"There is no parts list and no labels, so the parts are numbered 1 to {count}."
    if sure or least:
        reading.remark(text, kind="reading")
    else:
        reading.remark(f"{text} Empty rows at the edges cannot be counted; a parts list would.", kind="guess")


def _enrol(reading: Reading, ids: list[str]) -> None:
    check_count(reading, len(ids))
    reading.enrol(ids)


def _natural(id: str) -> list[str]:
    return [piece.zfill(20) if piece.isdigit() else piece for piece in re.split(r"(\d+)", id)]


def _labels(reading: Reading, sheet: Sheet) -> list[list[str]]:
    """Those of each labelled side of a matrix."""
    if heading := wide_heading(sheet):
        return [[cells.name(column.part) for column in heading[1]]]
    if matrix := labelled_matrix(reading.trial(), sheet):
        sides = [matrix.row_labels, matrix.column_labels]
    else:
        block = Block(reading, sheet)
        sides = [block.left, block.top]
    return [[cells.name(sheet.at(*spot)) for spot in side] for side in sides if side and len(side) > 1]
