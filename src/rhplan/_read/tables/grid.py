"""A matrix matched to the parts, and the values in it."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rhplan._read.spelling import plain
from rhplan._read.tables import cells, legends
from rhplan._read.tables.bare import bare_matrix
from rhplan._read.tables.block import Block
from rhplan._read.tables.labelled import labelled_matrix
from rhplan._read.tables.matrix import Matrix, Spot
from rhplan._read.tables.reading import Reading
from rhplan._read.tables.sheet import Cell, Mask, Sheet
from rhplan._read.tables.vocabulary import field_of
from rhplan._support.errors import named

Values = NDArray[np.float64]
_MOST_CELLS_NAMED = 8


@dataclass
class Grid:
    """`rows` and `columns` hold the id of each line of the matrix; an unknown label has the empty id."""

    reading: Reading
    matrix: Matrix
    rows: Sequence[str]
    columns: Sequence[str]

    def diagonal(self) -> Mask:
        numbers = {id: at for at, id in enumerate({*self.rows, *self.columns})}
        same: Mask = np.array([numbers[id] for id in self.rows])[:, None] == [
            numbers[id] for id in self.columns
        ]
        return same

    def check_diagonal(self) -> None:
        """Marks on only some of the diagonal suggest a shifted row."""
        spots, sheet = np.argwhere(self.diagonal()), self.matrix.sheet
        words = [plain(cells.name(sheet.values[self.matrix.codes[row, column]])) for row, column in spots]
        marked = [spot for spot, word in zip(spots, words, strict=True) if word in ("1", "2", *cells.YES)]
        labels_itself = words == [plain(self.rows[row]) for row, _ in spots]
        if len(marked) == len(spots) or labels_itself or self.reading.exact:
            return
        for spot in marked:
            text = "A part is marked against itself, which is not used; is a row shifted? See {}."
            self.reading.remark(text, self.matrix.place(*spot))

    def values(self, words: Mapping[str, float], blank: float = 0, diagonal: bool = False) -> Values:
        """Its numbers, where `words` stand for some. The diagonal is blank unless it is asked for."""
        sheet = self.matrix.sheet
        codes = self.matrix.codes if diagonal else np.where(self.diagonal(), 0, self.matrix.codes)
        present = np.flatnonzero(np.bincount(codes.ravel(), minlength=1)).tolist()
        numbers = self.reading.numbers(sheet, (sheet.values[code] for code in present))
        table, complaints = np.full(len(sheet.values), blank, float), {}
        for code in filter(None, present):
            cell = sheet.values[code]
            try:
                known = isinstance(cell, str) and plain(cell) in words
                table[code] = words[plain(str(cell))] if known else numbers.read(cell)
            except ValueError as error:
                complaints[code] = str(error)
        if words.keys() >= cells.YES:
            self._refuse_ticks_with_crosses({plain(str(sheet.values[code])) for code in present})
        if complaints:
            self.refuse(np.isin(codes, list(complaints)), lambda spot: complaints[int(codes[spot])])
        return table[codes]

    def _refuse_ticks_with_crosses(self, present: set[str]) -> None:
        if present & cells.TICKS and present & cells.CROSSES:
            self.reading.faults.append(
                f"{self.matrix.extent()}: holds both ticks and crosses, and either may mean 1; "
                "replace them with 1 and 0"
            )

    def marks(self, legend: Collection[float], remedy: str, words: Mapping[str, float] = {}) -> Values:
        """Its numbers, which must be 0 or in the legend."""
        values = self.values(cells.MARK_VALUES | dict(words))
        outside = ~np.isin(values, [0, *legend])
        if packed := packed_digits(np.unique(values[outside]).tolist()):
            remedy = packed
        self.refuse(outside, lambda spot: f"{values[spot]:g} is outside the legend; {remedy}")
        return np.where(outside, 0, values)

    def refuse(self, wrong: Mask, words: Callable[[Spot], str]) -> None:
        spots = np.argwhere(wrong)
        # A few are slips, each to be mended. Very many have one cause, which two of them show.
        shown = 2 * _MOST_CELLS_NAMED if len(spots) <= 4 * _MOST_CELLS_NAMED else 2
        self.reading.faults += [
            f"{self.matrix.place(r, c)}: {words((r, c))}" for r, c in spots[:shown].tolist()
        ]
        if len(spots) > shown:
            self.reading.faults.append(
                f"{self.matrix.sheet.title}: {len(spots) - shown} more cells are wrong too"
            )

    def doubt_legend(self, flag: str) -> None:
        """For when the default says which side is which, though the legend may say otherwise."""
        if legends.names_both_sides(self.matrix.legend):
            text = (
                f"What the legend says of rows and columns is not understood; check {flag} against it: {{}}."
            )
            self.reading.remark(text, self.matrix.sheet.title)

    def lists(self, marked: Mask) -> dict[str, list[str]]:
        """Each row's id to those of its marked columns, in the order of the parts."""
        order = {id: at for at, id in enumerate(self.reading.parts)}
        columns = sorted(
            (at for at, id in enumerate(self.columns) if id), key=lambda at: order[self.columns[at]]
        )
        ids, marked = np.array([self.columns[at] for at in columns], object), marked[:, columns]
        found = {
            id: ids[line].tolist() for id, line in zip(self.rows, marked, strict=True) if id and line.any()
        }
        return {id: found[id] for id in order if id in found}

    def pairs(self, marked: Mask) -> list[tuple[str, str]]:
        return [(row, column) for row, columns in self.lists(marked).items() for column in columns]


def packed_digits(values: Iterable[Cell]) -> str | None:
    """The remedy, if the values look like several marks written as one number."""
    distinct = sorted({cells.name(value) for value in values if cells.is_numeral(value)} - {"0", "1"})
    if len(distinct) > 1 and all(set(digits) <= {"0", "1"} for digits in distinct):
        return (
            f"values such as {distinct[-1]} seem to pack directions into digits: "
            "give a 0/1 matrix for each direction"
        )
    return None


def part_grid(reading: Reading, sheet: Sheet, whole: bool = True) -> Grid | None:
    """The sheet's square matrix. With `whole`, it must cover every part."""
    size = len(reading.parts)
    matrix = labelled_matrix(reading, sheet, size=size) or bare_matrix(Block(reading, sheet), size)
    if matrix is None:
        return None
    ids, by_number = reading.roster.ids, reading.roster.by_number()
    row_labels, column_labels = matrix.row_labels, matrix.column_labels
    sides = [[sheet.at(*spot) for spot in spots] for spots in (row_labels, column_labels) if spots]
    counted = [side for side in sides if _are_positions(reading, side)]
    if counted and all(side in counted or list(map(reading.find, side)) == by_number for side in sides):
        text = "The numbers that label it are taken for the parts in order: {}."
        reading.remark(text, sheet.title, "assumption")
        row_labels, column_labels, ids = None, None, by_number
    elif not sides and ids != by_number:
        text = (
            "The parts list is not in the order of its numbers, and a matrix without labels follows it: {}."
        )
        reading.remark(text, sheet.title)
    rows = matched(reading, sheet, row_labels, "row", whole)
    columns = matched(reading, sheet, column_labels, "column", whole)
    grid = Grid(reading, matrix, rows or columns or ids, columns or rows or ids)
    grid.check_diagonal()
    _warn_of_tools_beside(reading, matrix)
    return grid


def _warn_of_tools_beside(reading: Reading, matrix: Matrix) -> None:
    for top, _ in (matrix.column_labels or ())[:1] if not reading.tools() else ():
        for column, cell in matrix.sheet.row(top).items():
            if column not in matrix.columns and field_of(cell) == "tools":
                text = "Tools beside a matrix are not read; copy them to a sheet `parts`: {}."
                reading.remark(text, matrix.sheet.place(top, column))


def _are_positions(reading: Reading, labels: Sequence[Cell]) -> bool:
    """Whether they count from 0 or 1, although the parts have no numbers."""
    names, size = list(map(cells.name, labels)), len(reading.parts)
    counting = any(names == [str(start + at) for at in range(size)] for start in (0, 1))
    return counting and not any(map(reading.find, labels))


def matched(
    reading: Reading, sheet: Sheet, spots: Sequence[Spot] | None, side: str, whole: bool = True
) -> list[str]:
    labels = [(spot, sheet.at(*spot)) for spot in spots or ()]
    return matched_labels(reading, sheet, labels, side, whole)


def matched_labels(
    reading: Reading, sheet: Sheet, labels: Sequence[tuple[Spot, Cell]], side: str, whole: bool
) -> list[str]:
    """The part that each label means."""
    ids = [reading.find(label) or "" for _, label in labels]
    unknown = [label for label, id in zip(labels, ids, strict=True) if not id]
    if len(unknown) > _MOST_CELLS_NAMED:
        shown = named((cells.name(label) for _, label in unknown), 4)
        reading.faults.append(
            f"{sheet.place(*unknown[0][0])}: the {side} labels {shown} are not parts; "
            "use the ids or names of the parts list"
        )
    else:
        for spot, label in unknown:
            reading.unknown(sheet.place(*spot), "part", label, reading.parts)
    report_repeats(reading, sheet, [spot for spot, _ in labels], ids)
    present = set(ids)
    missing = [id for id in reading.parts if id not in present]
    if labels and whole and missing and len(ids) < len(reading.parts):
        reading.faults.append(
            f"{sheet.place(*labels[-1][0])}: the matrix has {len(ids)} {side}s for "
            f"{len(reading.parts)} parts; add {named(missing)}"
        )
    return ids


def report_repeats(reading: Reading, sheet: Sheet, spots: Sequence[Spot], names: Sequence[str]) -> None:
    counts, first = Counter(names), dict[str, Spot]()
    for spot, name in zip(spots, names, strict=True):
        if name and counts[name] > 1 and first.setdefault(name, spot) != spot:
            reading.faults.append(
                f"{sheet.place(*spot)}: the label `{name}` is repeated from "
                f"{sheet.address(*first[name])}; give each its own"
            )
