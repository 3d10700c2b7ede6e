"""Who the parts are when there is no parts list, and what is wrong with the sheets that have no role."""

import re
from collections import Counter

import numpy as np

from rhplan._read.tables import cells
from rhplan._read.tables.bare import Block
from rhplan._read.tables.grid import packed_digits, report_repeats
from rhplan._read.tables.matrix import Matrix, labelled_matrix
from rhplan._read.tables.pair_lists import pair_listing
from rhplan._read.tables.parts_list import check_count
from rhplan._read.tables.reading import Reading
from rhplan._read.tables.roles import LINKS, Table, is_aside
from rhplan._read.tables.sheet import Cell, Sheet
from rhplan._read.tables.wide import wide_heading


def enrol_from_links(reading: Reading, tables: list[Table], least: int) -> None:
    """Take the labels of a matrix, else the size of the bare ones, else the parts named in pairs."""
    sizes: list[tuple[bool, int]] = []
    paired: list[Cell] = []
    for table in tables:
        sheet = table.sheet
        if listing := pair_listing(reading, sheet):
            fields = sorted(
                listing.columns.keys() - {"kind", "value", "direction", "tool"},
                key=listing.columns.__getitem__,
            )
            paired += [
                item
                for row in listing.rows
                for field in fields
                if row.cell(field) != ""
                for item in cells.items(row.cell(field))
            ]
        elif labels := _labels(reading, sheet):
            _enrol(reading, list(dict.fromkeys(map(cells.name, labels))))
            reading.remark(
                f"There is no parts list, so the parts are the labels of {sheet.title}.", kind="reading"
            )
            return
        elif (block := Block(sheet)).rows:
            wide = (
                table.role.kind == "interference"
                and not table.role.direction
                and len(block.columns) > 2 * len(block.rows)
            )
            sizes.append((block.solid, len(block.rows) if wide else block.size()))
    if sizes or (least and not paired):
        solid = Counter(size for is_solid, size in sizes if is_solid)
        count = solid.most_common(1)[0][0] if solid else least or max(size for _, size in sizes)
        _enrol(reading, [str(number + 1) for number in range(count)])
        reading.remark(
            f"There is no parts list and no labels, so the parts are numbered 1 to {count}.", kind="reading"
        )
    elif paired:
        _enrol(reading, sorted(set(map(cells.name, paired)), key=_natural))
        reading.remark(
            "There is no parts list, so only the parts named in pairs are planned.", kind="assumption"
        )


def _enrol(reading: Reading, ids: list[str]) -> None:
    check_count(reading, len(ids))
    reading.enrol(ids)


def _natural(id: str) -> list[str]:
    return [piece.zfill(20) if piece.isdigit() else piece for piece in re.split(r"(\d+)", id)]


def _labels(reading: Reading, sheet: Sheet) -> list[Cell]:
    if heading := wide_heading(sheet):
        return [column.part for column in heading[1]]
    if matrix := _labelled(reading, sheet):
        return [sheet.at(*spot) for spot in matrix.row_labels or ()]
    block = Block(sheet)
    return [sheet.at(*spot) for spot in block.left or block.top or ()]


def _labelled(reading: Reading, sheet: Sheet) -> Matrix | None:
    """A look at the matrix that records no faults."""
    return labelled_matrix(Reading(reading.path, reading.options), sheet)


def judge_unknown(reading: Reading, unknown: list[Sheet], tables: list[Table]) -> list[str]:
    """The faults. A matrix of marks probably holds constraints, so a plan must not silently do without it."""
    trial = Reading(reading.path, reading.options)
    has_wide = any(table.role.kind == "interference" and not table.role.direction for table in tables)
    constrained = any(table.role.kind in LINKS for table in tables)
    for sheet in unknown:
        if is_aside(sheet.name) or is_aside(sheet.file.stem):
            reading.remark("Not read, going by the name: {}.", sheet.title, kind="reading")
            continue
        matrix = _labelled(reading, sheet) or _square(sheet, len(reading.parts))
        numbers = np.array(
            [
                sheet.values[code]
                for code in np.unique(matrix.codes)
                if not isinstance(sheet.values[code], str)
            ]
            if matrix
            else []
        )
        packed = packed_digits(numbers)
        if matrix and (packed or not constrained or (np.isin(numbers, (0, 1, 2)).all() and not has_wide)):
            remedy = f'give --table "{sheet.name}=ROLE", with a role such as +x, connection, support, precedence or ignore'
            trial.faults.append(
                f"{matrix.extent()}: the name does not say what this matrix holds; {packed or remedy}"
            )
            spots = matrix.row_labels or ()
            report_repeats(trial, sheet, spots, [cells.name(sheet.at(*spot)) for spot in spots])
        else:
            reading.remark("Not read: {}. --table NAME=ROLE reads a table.", sheet.title)
    return trial.faults


def _square(sheet: Sheet, size: int) -> Matrix | None:
    block = Block(sheet)
    height, width = len(block.rows), len(block.columns)
    sparse = (
        not block.solid and not block.words.any() and height > 1 and width > 1 and max(height, width) <= size
    )
    fits = height > 2 and width in (height, 6 * height) and size in (0, height)
    return Matrix(sheet, block.rows, block.columns) if fits or sparse else None
