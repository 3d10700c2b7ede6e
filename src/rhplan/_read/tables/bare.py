"""Place a matrix that has no labels, or labels on one side only."""

import numpy as np

from rhplan._read.tables import cells
from rhplan._read.tables.block import Block
from rhplan._read.tables.matrix import Matrix
from rhplan._read.tables.roles import role_of
from rhplan._read.tables.sheet import Cell, Mask

_MOST_OFFSET = 60


def bare_matrix(block: Block, size: int, repeats: int = 1) -> Matrix | None:
    """The block as `size` rows of `size * repeats` cells. Labels, where there are any, set their own size."""
    sheet, faults = block.sheet, block.reading.faults
    size = len(block.top or block.left or ()) // (repeats if block.top else 1) or size
    if not block.left and block.rows and (unlabelled := _unlabelled_row(block)):
        faults.append(f"{unlabelled}: this row has values but no label; add its label")
        return None
    rows = [row for row, _ in block.left] if block.left else _fitted(block.rows, size)
    columns = [at for _, at in block.top] if block.top else _fitted(block.columns, size * repeats)
    if rows and columns:
        if block.solid or repeats > 1 or not _shifted(block, rows, columns):
            return Matrix(sheet, rows, columns, block.left, block.top)
        refuse_unclear(block)
        return None
    if not block.rows and (block.words.sum() > 1 or (block.words & sheet.where(_is_stray)).any()):
        faults.append(
            f"{sheet.place(*np.argwhere(block.words)[0])}: no matrix or list of pairs was found; "
            "give a square of 0 and 1, or two columns of parts under headings"
        )
        return None
    placings = [] if block.solid else _placings(block, rows, columns, size, repeats)
    return _only_placing(block, placings, (size, size * repeats))


def _only_placing(block: Block, placings: list[Matrix], shape: tuple[int, int]) -> Matrix | None:
    if not placings:
        _refuse(
            block,
            f"the matrix is {len(block.rows)} × {len(block.columns)}, but must be {shape[0]} × {shape[1]}; "
            "look for a missing or extra row or column, or a stray number",
        )
        return None
    if len(placings) > 1 and not _in_the_corner(block, placings[0]):
        refuse_unclear(block)
        return None
    if not block.rows:
        block.reading.remark("Empty, and so taken as all 0: {}.", block.sheet.title)
    elif not block.sheet.framed or block.size() != (shape[0], True):
        text = "Empty edges are taken as 0, which puts the matrix in: {}."
        block.reading.remark(text, placings[0].extent(), "assumption")
    return placings[0]


def refuse_unclear(block: Block) -> None:
    _refuse(block, "empty edges hide where the matrix starts or ends; label it, or type its zeros")


def _refuse(block: Block, fault: str) -> None:
    extent = Matrix(block.sheet, block.rows or [0], block.columns or [0]).extent()
    block.reading.faults.append(f"{extent}: {fault}")


def _unlabelled_row(block: Block) -> str | None:
    """Where a label is missing, if other rows have one. Their order must not be assumed then."""
    for column in range(block.columns[0]):
        if block.words[block.rows, column].sum() > max(1, len(block.rows) / 2):
            rows = (row for row in block.rows if block.sheet.at(row, column) == "")
            return next((block.sheet.place(row, column) for row in rows), None)
    return None


def _shifted(block: Block, rows: list[int], columns: list[int]) -> bool:
    """Marks on part of the diagonal show that an empty line was taken for the wrong thing."""
    if (
        len(rows) != len(columns)
        or (block.top and block.left)
        or (block.size() == (len(rows), True) and not block.top)
    ):
        return False
    diagonal = (block.entries & ~block.zeros)[rows, columns]
    return bool(diagonal.any() and not diagonal.all())


def _in_the_corner(block: Block, matrix: Matrix) -> bool:
    top = block.top[0][0] + 1 if block.top else block.left[0][0] if block.left else 0
    left = block.top[0][1] if block.top else block.left[0][1] + 1 if block.left else 0
    return (matrix.rows[0], matrix.columns[0]) == (top, left)


def _placings(
    block: Block, rows: list[int] | None, columns: list[int] | None, size: int, repeats: int
) -> list[Matrix]:
    """Where the matrix may lie, given that empty cells are 0 and that its diagonal is."""
    sheet = block.sheet
    height, width = sheet.codes.shape
    if not block.rows:
        return [Matrix(sheet, range(height, height + size), range(size * repeats))]
    taken = block.words | block.aside
    above = np.flatnonzero(taken[: block.rows[0], : block.columns[-1] + 1].any(axis=1)).max(initial=-1)
    lines = sorted(set(range(above + 1, height + size * (not sheet.framed))) - sheet.void_rows)
    across = list(range(width if sheet.framed else width + size * repeats))
    room = [(0, size), (0, size * repeats)]
    marked, taken = np.pad(block.entries & ~block.zeros, room), np.pad(taken, room)
    return [
        Matrix(sheet, down, along, block.left, block.top)
        for down in ([rows] if rows else _windows(lines, block.rows, size))
        for along in ([columns] if columns else _windows(across, block.columns, size * repeats))
        if (repeats > 1 or not marked[down, along].any()) and not _edge(taken, down, along)
    ]


def _is_stray(cell: Cell) -> bool:
    """Alone on a sheet, anything longer is a title."""
    return len(cells.text(cell)) < 4 and not role_of(cells.text(cell))


def _edge(mask: Mask, rows: list[int], columns: list[int]) -> bool:
    return bool(mask[rows[-1], columns].any() or mask[rows, columns[0]].any())


def _fitted(filled: list[int], size: int) -> list[int] | None:
    """The lines of a matrix, whether the empty ones among them are gaps or zeros."""
    if len(filled) == size:
        return filled
    return list(range(filled[0], filled[-1] + 1)) if filled and filled[-1] - filled[0] + 1 == size else None


def _windows(lines: list[int], filled: list[int], size: int) -> list[list[int]]:
    starts = range(min(len(lines) - size + 1, _MOST_OFFSET))
    return [
        lines[at : at + size]
        for at in starts
        if lines[at] <= filled[0] and lines[at + size - 1] >= filled[-1]
    ]
