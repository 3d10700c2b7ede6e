"""Find a matrix that has no labels, or labels on one side only."""

import numpy as np

from rhplan._read.tables import cells
from rhplan._read.tables.matrix import Matrix, Spot
from rhplan._read.tables.reading import Reading
from rhplan._read.tables.sheet import Mask, Sheet
from rhplan._read.tables.vocabulary import PART_COLUMNS, heading

_MOST_OFFSET = 60


class Block:
    """The cells of a sheet that could be entries of a matrix, and the labels beside them."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        entries = sheet.where(cells.is_entry)
        self.words = (sheet.codes != 0) & ~entries
        self.entries = entries & ~_legend(entries, self.words)
        self.top: list[Spot] | None = None
        self.left: list[Spot] | None = None
        if self.entries.any():
            self._find_labels()
        self.rows: list[int] = np.flatnonzero(self.entries.any(axis=1)).tolist()
        self.columns: list[int] = np.flatnonzero(self.entries.any(axis=0)).tolist()
        inner = sheet.codes[np.ix_(np.array(self.rows, int), np.array(self.columns, int))]
        self.zeros = sheet.where(lambda cell: cells.name(cell) == "0") & self.entries
        self.solid = bool(inner.all()) and bool(self.zeros.any())

    def _find_labels(self) -> None:
        sheet = self.sheet
        rows, columns = np.flatnonzero(self.entries.any(axis=1)), np.flatnonzero(self.entries.any(axis=0))
        first_row, first_column = int(rows[0]), int(columns[0])
        for row in reversed([row for row in sheet.used_rows if row < first_row][-2:]):
            labels = _run([at for at, cell in sheet.row(row).items()], first_column)
            labels = [at for at in labels if at >= first_column or not self.words[row + 1 :, at].any()]
            if len(labels) > 1 and labels[-1] >= columns[-1] and not self.top:
                self.top = [(row, at) for at in labels]
        for column in range(first_column - 1, max(-1, first_column - 3), -1):
            start = self.top[0][0] + 1 if self.top else 0
            down = [
                at
                for at in sheet.column(column)
                if at >= start and not (at < first_row and heading(sheet.at(at, column), PART_COLUMNS))
            ]
            labels = (
                [at for at in down if at in rows]
                if self.entries[rows].sum() > 0.8 * len(rows) * len(columns)
                else _run(down, first_row)
            )
            if len(labels) > 1 and set(rows.tolist()) <= set(labels) and not self.left:
                self.left = [(at, column) for at in labels]
        if not self.top and not self.left and len(rows) > 2:
            if len(rows) == len(columns) + 1 and _numbers_parts(sheet, [(first_row, at) for at in columns]):
                self.top = [(first_row, int(at)) for at in columns]
                self.entries[first_row] = False
            elif len(columns) == len(rows) + 1 and _numbers_parts(sheet, [(at, first_column) for at in rows]):
                self.left = [(int(at), first_column) for at in rows]
                self.entries[:, first_column] = False

    def size(self) -> int:
        """The number of parts that it implies; where blanks stand for 0, the least."""
        if self.top or self.left or not self.rows:
            return len(self.top or self.left or ())
        if self.solid:
            return len(self.rows)
        if self.sheet.framed:
            return (
                self.sheet.codes.shape[1]
                if self.columns[0] == 0 or not self.zeros.any()
                else len(self.columns)
            )
        if self.zeros.any() or self.words.any():
            return max(self.rows[-1] - self.rows[0], self.columns[-1] - self.columns[0]) + 1
        least = max(self.rows[-1] - self.rows[0], self.columns[-1] - self.columns[0]) + 1
        full = (
            len(self.rows) == len(self.columns) == least and not self.entries[self.rows, self.columns].any()
        )
        return least if full else max(self.rows[-1], self.columns[-1]) + 1

    def matrix(self, reading: Reading, size: int, repeats: int = 1) -> Matrix | None:
        """It as `size` rows of `size * repeats` cells. Labels, where there are any, set their own size."""
        size = len(self.top or self.left or ()) // (repeats if self.top else 1) or size
        rows = [row for row, _ in self.left] if self.left else _fitted(self.rows, size)
        columns = [at for _, at in self.top] if self.top else _fitted(self.columns, size * repeats)
        if rows and columns:
            return Matrix(self.sheet, rows, columns, self.left, self.top)
        placings = [] if self.solid else self._placings(rows, columns, size, repeats)
        if (
            len(placings) > 1
            and placings[0].rows[0] == (self.top[0][0] + 1 if self.top else 0)
            and (columns or placings[0].columns[0] == 0)
        ):
            placings = placings[:1]
        if len(placings) == 1:
            if not self.sheet.framed:
                reading.remark(
                    "Empty edges are taken as 0, which puts the matrix in: {}.",
                    placings[0].extent(),
                    "assumption",
                )
            return placings[0]
        found = Matrix(self.sheet, self.rows or [0], self.columns or [0]).extent()
        if placings:
            reading.faults.append(
                f"{found}: empty edges hide where the matrix starts; label it, or type its zeros"
            )
        else:
            reading.faults.append(
                f"{found}: the matrix is {len(self.rows)} × {len(self.columns)}, but must be {size} × "
                f"{size * repeats}; look for a missing or extra row or column, or a stray number"
            )
        return None

    def _placings(
        self, rows: list[int] | None, columns: list[int] | None, size: int, repeats: int
    ) -> list[Matrix]:
        """Where the matrix may lie, given that empty cells are 0 and that its diagonal is."""
        sheet = self.sheet
        height, width = sheet.codes.shape
        if not self.rows:
            return (
                []
                if self.words.sum() > 3 and not self.top
                else [Matrix(sheet, range(height, height + size), range(size * repeats))]
            )
        above = np.flatnonzero(self.words[: self.rows[0]].any(axis=1)).max(initial=-1)
        lines = [
            row for row in range(above + 1, height + size * (not sheet.framed)) if row not in sheet.void_rows
        ]
        across = list(range(width if sheet.framed else width + size * repeats))
        marked = np.pad(self.entries & ~self.zeros | self.words, [(0, size), (0, size * repeats)])
        return [
            Matrix(sheet, down, along, self.left, self.top)
            for down in ([rows] if rows else _windows(lines, self.rows, size))
            for along in ([columns] if columns else _windows(across, self.columns, size * repeats))
            if repeats > 1 or not marked[down, along].any()
        ]


def _legend(entries: Mask, words: Mask) -> Mask:
    """Entries that stand alone with words, as in `1 | blocked` and `Parts | 12`."""
    entry, word = np.pad(entries, [(0, 0), (2, 2)]), np.pad(words, [(0, 0), (2, 2)])
    lone = entries & ~entry[:, 1:-3] & ~entry[:, 3:-1]
    explained = word[:, 3:-1] & (
        ~entry[:, 4:] | word[:, 3:-1] & (words.sum(axis=1) >= entries.sum(axis=1))[:, None]
    )
    in_label_column = (words.sum(axis=0) > max(2, 0.8 * entries.any(axis=1).sum()))[None, :]
    named = np.pad(words & ~in_label_column, [(0, 0), (1, 0)])[:, :-1] & (entries.sum(axis=1) == 1)[:, None]
    legend: Mask = lone & (explained | named)
    return legend


def _run(places: list[int], through: int) -> list[int]:
    """The unbroken run of places that holds `through`."""
    present, start, stop = set(places), through, through
    while start - 1 in present:
        start -= 1
    while stop in present:
        stop += 1
    return list(range(start, stop))


def _numbers_parts(sheet: Sheet, spots: list[Spot]) -> bool:
    names = {cells.name(sheet.at(*spot)) for spot in spots}
    return len(names) == len(spots) > 2 and all(map(str.isdigit, names)) and names != {"0", "1", "2"}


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
