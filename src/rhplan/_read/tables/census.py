"""Who the parts are when there is no parts list, and what is wrong with the sheets that have no role."""

import re
from collections import Counter

import numpy as np

from rhplan._read.tables import cells
from rhplan._read.tables.bare import Block
from rhplan._read.tables.grid import packed_digits, report_repeats
from rhplan._read.tables.listing import Listing, find_listing
from rhplan._read.tables.matrix import Matrix, labelled_matrix
from rhplan._read.tables.pair_lists import NOT_PARTS, pair_listing
from rhplan._read.tables.parts_list import check_count
from rhplan._read.tables.reading import Reading
from rhplan._read.tables.roles import LINKS, Role, Table, is_aside
from rhplan._read.tables.sheet import Cell, Sheet
from rhplan._read.tables.vocabulary import PART_COLUMNS
from rhplan._read.tables.wide import wide_heading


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
        ids = sorted(set(map(cells.name, paired)), key=_natural)
        numbered = [str(number + 1) for number in range(least)]
        _enrol(reading, numbered if set(ids) <= set(numbered) else ids)
        if len(ids) == len(reading.parts):
            text = "There is no parts list, so only the parts named in pairs are planned."
            reading.remark(text, kind="assumption")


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
        next(block for _, block in blocks if block.rows).refuse(None)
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
    if matrix := _labelled(reading, sheet):
        sides = [matrix.row_labels, matrix.column_labels]
    else:
        block = Block(reading, sheet)
        sides = [block.left, block.top]
    return [[cells.name(sheet.at(*spot)) for spot in side] for side in sides if side and len(side) > 1]


def judge_unknown(reading: Reading, unknown: list[Sheet], tables: list[Table]) -> list[str]:
    """The faults. A table that probably holds constraints or parts must not be silently left out."""
    trial = reading.trial()
    for sheet in unknown:
        if is_aside(sheet.name) or is_aside(sheet.file.stem):
            reading.remark("Not read, going by the name: {}.", sheet.title, kind="reading")
        elif not (_refuse_links(trial, sheet, tables) or _refuse_more_parts(trial, sheet)):
            reading.remark("Not read: {}. --table NAME=ROLE reads a table.", sheet.title)
    return trial.faults


def _refuse_links(trial: Reading, sheet: Sheet, tables: list[Table]) -> bool:
    remedy = (
        f'give --table "{sheet.handle}=ROLE", with a role such as +x, connection, support, '
        "precedence or ignore"
    )
    listing = pair_listing(trial.trial(), sheet) if trial.parts else None
    if listing and len(listing.columns) == 2 and _holds_only_parts(listing):
        trial.faults.append(f"{sheet.title}: the name does not say what these pairs of parts mean; {remedy}")
        return True
    if listing or not (matrix := _labelled(trial, sheet) or _square(trial, sheet)):
        return False
    found = [sheet.values[code] for code in np.unique(matrix.codes) if code]
    packed = packed_digits(found)
    has_wide = any(table.role == Role("interference") for table in tables)
    is_copy = has_wide and len(matrix.columns) > 2 * len(matrix.rows)
    constrained = any(table.role.kind in LINKS for table in tables)
    if not packed and constrained and (is_copy or not all(map(cells.is_mark, found))):
        return False
    trial.faults.append(
        f"{matrix.extent()}: the name does not say what this matrix holds; {packed or remedy}"
    )
    spots = matrix.row_labels or ()
    report_repeats(trial, sheet, spots, [cells.name(sheet.at(*spot)) for spot in spots])
    return True


def _holds_only_parts(listing: Listing) -> bool:
    found = [[row.ids(field) for field in listing.columns] for row in listing.rows]
    steps = [ids[0] for ids in found] == [[str(number + 1)] for number in range(len(found))]
    return (
        bool(found)
        and not listing.reading.faults
        and not (steps and len(found) == len(listing.reading.parts))
    )


def _refuse_more_parts(trial: Reading, sheet: Sheet) -> bool:
    listing = find_listing(trial.trial(), sheet, PART_COLUMNS)
    if not listing or not trial.parts or not {"id", "tools"} <= listing.columns.keys():
        return False
    if not listing.rows or any(trial.find(row.cell("id")) for row in listing.rows):
        return False
    if any(row.cell("tools") == "" or cells.is_numeral(row.cell("id")) for row in listing.rows[:1]):
        return False
    trial.faults.append(
        f"{sheet.title}: seems to list more parts; move them to the parts list, "
        f'or give --table "{sheet.handle}=ignore"'
    )
    return True


def _labelled(reading: Reading, sheet: Sheet) -> Matrix | None:
    return labelled_matrix(reading.trial(), sheet, size=len(reading.parts))


def _square(reading: Reading, sheet: Sheet) -> Matrix | None:
    block, size = Block(reading, sheet), len(reading.parts)
    height, width = len(block.rows), len(block.columns)
    sparse = (
        not block.solid and not block.words.any() and min(height, width) > 1 and max(height, width) <= size
    )
    fits = height > 1 and width in (height, 6 * height) and (size == height or (not size and height > 2))
    return Matrix(sheet, block.rows, block.columns) if fits or sparse else None
