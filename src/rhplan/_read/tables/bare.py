"""Find a matrix that has no labels, or labels on one side only."""

import numpy as np

from rhplan._read.spelling import plain
from rhplan._read.tables import cells
from rhplan._read.tables.matrix import Matrix, Spot
from rhplan._read.tables.reading import Reading
from rhplan._read.tables.roles import role_of
from rhplan._read.tables.sheet import Cell, Mask, Sheet
from rhplan._read.tables.surroundings import aside
from rhplan._read.tables.vocabulary import PART_COLUMNS, heading

_MOST_OFFSET = 60


class Block:
    """The cells of a sheet that could be entries of a matrix, and the labels beside them."""

    def __init__(self, reading: Reading, sheet: Sheet) -> None:
        self.reading, self.sheet = reading, sheet
        entries, self.aside = sheet.where(cells.is_entry), aside(reading, sheet)
        self.words = (sheet.codes != 0) & ~entries & ~self.aside
        self.entries = entries & ~self.aside
        self.top: list[Spot] | None = None
        self.left: list[Spot] | None = None
        self._measure()
        if self.rows:
            self.top = self._words_above()
            self.left = self._words_beside()
        if len(self.rows) > 1 and not self.top and not self.left:
            self._numbered_labels()
            self._measure()
            if self.rows:  # The other side may have words.
                self.left, self.top = self.left or self._words_beside(), self.top or self._words_above()
        zeros = sheet.where(lambda cell: cells.name(cell) == "0" or plain(str(cell)) in cells.NO)
        self.zeros = zeros & self.entries
        inner = self.entries[np.ix_(np.array(self.rows, int), np.array(self.columns, int))]
        square = len(self.rows) == len(self.columns) > 1
        filled = inner | np.identity(len(inner), bool) if square else inner
        unbroken = len(self.columns) > 2 and self.columns[-1] - self.columns[0] < len(self.columns)
        self.solid = bool(filled.all() and (self.zeros.any() or (square and unbroken)))
        """Its zeros are typed, so its edges are where they seem to be."""
        self.solid |= bool(square and inner.diagonal().all() and self.zeros[self.rows, self.columns].all())

    def _measure(self) -> None:
        self.rows: list[int] = np.flatnonzero(self.entries.any(axis=1)).tolist()
        self.columns: list[int] = np.flatnonzero(self.entries.any(axis=0)).tolist()

    def _words_above(self) -> list[Spot] | None:
        for row in reversed(np.flatnonzero(self.words[: self.rows[0]].any(axis=1))[-2:].tolist()):
            labels = _run(list(self.sheet.row(row)), self.columns[0])
            beside = self.words[self.rows]
            labels = [at for at in labels if at >= self.columns[0] or not beside[:, at].any()]
            if len(labels) > 1 and labels[-1] >= self.columns[-1]:
                return [(row, at) for at in labels]
        return None

    def _words_beside(self) -> list[Spot] | None:
        start, rows = self.top[0][0] + 1 if self.top else 0, set(self.rows)
        for column in reversed(np.flatnonzero(self.words[self.rows, : self.columns[0]].any(axis=0)).tolist()):
            down = {at: cell for at, cell in self.sheet.column(column).items() if at >= start}
            if len(down) < 2 or not rows <= down.keys():
                continue
            if all(self.reading.find(down[at]) for at in rows):
                return [(at, column) for at, cell in down.items() if self.reading.find(cell)]
            if not self.sheet.where(
                lambda cell: cells.name(cell) == "0"
            ).any():  # Empty rows have labels too.
                ends = {*_run(list(down), self.rows[0]), *_run(list(down), self.rows[-1])}
                rows |= {at for at in down if at in ends or self.rows[0] < at < self.rows[-1]}
                rows -= {
                    at for at in rows if at < self.rows[0] and heading(down[at], PART_COLUMNS) and at == start
                }
            return [(at, column) for at in sorted(rows) if at in self.rows or cells.is_label(down[at])]
        return None

    def _numbered_labels(self) -> None:
        first_row, first_column = self.rows[0], self.columns[0]
        top = [(first_row, at) for at in self.columns]
        left = [(at, first_column) for at in self.rows]
        if len(top) >= len(left) - 1 and self._number_parts(top, len(left) == len(top) + 1):
            self.top, self.entries[first_row] = top, False
        elif self._number_parts(left, len(top) == len(left) + 1):
            self.left, self.entries[:, first_column] = left, False

    def _number_parts(self, spots: list[Spot], one_spare: bool) -> bool:
        """Whether a line of numbers is labels. 0, 1 and 2 are also marks, and so need a line to spare."""
        names = {cells.name(self.sheet.at(*spot)) for spot in spots}
        if len(names) < max(2, len(spots)) or not all(map(str.isdigit, names)):
            return False
        if one_spare:
            return names in (self.reading.parts.keys(), {"1", "2"}) or not names <= {"0", "1", "2"}
        others = self.entries.copy()
        others[tuple(np.transpose(spots))] = False
        only_marks = not (others & ~self.sheet.where(cells.is_mark)).any()
        whole = len(self.rows) == len(self.columns) and self.entries[np.ix_(self.rows, self.columns)].all()
        known = all(map(self.reading.find, names)) or not self.reading.parts
        return only_marks and known and not whole and not names <= {"0", "1", "2"}

    def size(self) -> tuple[int, bool]:
        """The number of parts that it implies, and whether that is sure. It is 0 if nothing shows it."""
        if self.top or self.left:
            return len(self.top or self.left or ()), True
        if self.solid:
            return len(self.rows), True
        height, width = self.sheet.codes.shape
        plain_grid = not (self.words.any() or self.aside.any())
        if self.sheet.framed and plain_grid and height - len(self.sheet.void_rows) == width:
            return width, True
        if not self.rows:
            return 0, False
        if plain_grid and 0 in (self.rows[0], self.columns[0]) and not self.entries.diagonal().any():
            return max(self.rows[-1], self.columns[-1]) + 1, False
        span = self.columns[-1] - self.columns[0] + 1
        return (span if len(self.rows) == span == self.rows[-1] - self.rows[0] + 1 > 1 else 0), False

    def matrix(self, size: int, repeats: int = 1) -> Matrix | None:
        """It as `size` rows of `size * repeats` cells. Labels, where there are any, set their own size."""
        size = len(self.top or self.left or ()) // (repeats if self.top else 1) or size
        if not self.left and self.rows and (unlabelled := self._unlabelled_row()):
            self.reading.faults.append(f"{unlabelled}: this row has values but no label; add its label")
            return None
        rows = [row for row, _ in self.left] if self.left else _fitted(self.rows, size)
        columns = [at for _, at in self.top] if self.top else _fitted(self.columns, size * repeats)
        if rows and columns and (self.solid or repeats > 1 or not self._shifted(rows, columns)):
            return Matrix(self.sheet, rows, columns, self.left, self.top)
        if not self.rows and (self.words.sum() > 1 or (self.words & self.sheet.where(_is_stray)).any()):
            self.reading.faults.append(
                f"{self.sheet.place(*np.argwhere(self.words)[0])}: no matrix or list of pairs was found; "
                "give a square of 0 and 1, or two columns of parts under headings"
            )
            return None
        if rows and columns:
            self.refuse(None)
            return None
        placings = [] if self.solid else self._placings(rows, columns, size, repeats)
        if len(placings) > 1 and self._in_the_corner(placings[0]):
            placings = placings[:1]
        if len(placings) != 1:
            self.refuse(None if placings else (size, size * repeats))
            return None
        if not self.rows:
            self.reading.remark("Empty, and so taken as all 0: {}.", self.sheet.title)
        elif not self.sheet.framed or self.size() != (size, True):
            text = "Empty edges are taken as 0, which puts the matrix in: {}."
            self.reading.remark(text, placings[0].extent(), "assumption")
        return placings[0]

    def refuse(self, shape: tuple[int, int] | None) -> None:
        """Say that it is not of this shape or, without one, that its place is unclear."""
        fault = "empty edges hide where the matrix starts or ends; label it, or type its zeros"
        if shape:
            fault = (
                f"the matrix is {len(self.rows)} × {len(self.columns)}, but must be {shape[0]} × {shape[1]}; "
                "look for a missing or extra row or column, or a stray number"
            )
        self.reading.faults.append(
            f"{Matrix(self.sheet, self.rows or [0], self.columns or [0]).extent()}: {fault}"
        )

    def _unlabelled_row(self) -> str | None:
        """Where a label is missing, if other rows have one. Their order must not be assumed then."""
        for column in range(self.columns[0]):
            if self.words[self.rows, column].sum() > max(1, len(self.rows) / 2):
                rows = (row for row in self.rows if self.sheet.at(row, column) == "")
                return next((self.sheet.place(row, column) for row in rows), None)
        return None

    def _shifted(self, rows: list[int], columns: list[int]) -> bool:
        """Marks on part of the diagonal show that an empty line was taken for the wrong thing."""
        if (
            len(rows) != len(columns)
            or (self.top and self.left)
            or (self.size() == (len(rows), True) and not self.top)
        ):
            return False
        diagonal = (self.entries & ~self.zeros)[rows, columns]
        return bool(diagonal.any() and not diagonal.all())

    def _in_the_corner(self, matrix: Matrix) -> bool:
        top = self.top[0][0] + 1 if self.top else self.left[0][0] if self.left else 0
        left = self.top[0][1] if self.top else self.left[0][1] + 1 if self.left else 0
        return (matrix.rows[0], matrix.columns[0]) == (top, left)

    def _placings(
        self, rows: list[int] | None, columns: list[int] | None, size: int, repeats: int
    ) -> list[Matrix]:
        """Where the matrix may lie, given that empty cells are 0 and that its diagonal is."""
        sheet = self.sheet
        height, width = sheet.codes.shape
        if not self.rows:
            return [Matrix(sheet, range(height, height + size), range(size * repeats))]
        taken = self.words | self.aside
        above = np.flatnonzero(taken[: self.rows[0], : self.columns[-1] + 1].any(axis=1)).max(initial=-1)
        lines = sorted(set(range(above + 1, height + size * (not sheet.framed))) - sheet.void_rows)
        across = list(range(width if sheet.framed else width + size * repeats))
        room = [(0, size), (0, size * repeats)]
        marked, taken = np.pad(self.entries & ~self.zeros, room), np.pad(taken, room)
        return [
            Matrix(sheet, down, along, self.left, self.top)
            for down in ([rows] if rows else _windows(lines, self.rows, size))
            for along in ([columns] if columns else _windows(across, self.columns, size * repeats))
            if (repeats > 1 or not marked[down, along].any()) and not _edge(taken, down, along)
        ]


def _is_stray(cell: Cell) -> bool:
    """Alone on a sheet, anything longer is a title."""
    return len(cells.text(cell)) < 4 and not role_of(cells.text(cell))


def _edge(mask: Mask, rows: list[int], columns: list[int]) -> bool:
    return bool(mask[rows[-1], columns].any() or mask[rows, columns[0]].any())


def _run(places: list[int], through: int) -> list[int]:
    """The unbroken run of places that holds `through`."""
    present, start, stop = set(places), through, through
    while start - 1 in present:
        start -= 1
    while stop in present:
        stop += 1
    return list(range(start, stop))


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
