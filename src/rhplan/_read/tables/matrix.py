"""The place of a matrix on its sheet, and the words around it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rhplan._read.tables.sheet import Codes, Sheet

Spot = tuple[int, int]


@dataclass
class Matrix:
    sheet: Sheet
    rows: Sequence[int]
    columns: Sequence[int]
    row_labels: Sequence[Spot] | None = None
    column_labels: Sequence[Spot] | None = None

    @cached_property
    def codes(self) -> Codes:
        """Its cells. It may reach past the sheet's last filled cell."""
        height, width = self.sheet.codes.shape
        lacking = [
            (0, max(0, max(self.rows, default=0) + 1 - height)),
            (0, max(0, max(self.columns, default=0) + 1 - width)),
        ]
        rows, columns = np.array(self.rows, int), np.array(self.columns, int)
        codes: Codes = np.pad(self.sheet.codes, lacking)[rows][:, columns]
        return codes

    def place(self, row: int, column: int) -> str:
        return self.sheet.place(self.rows[row], self.columns[column])

    def extent(self) -> str:
        corners = [self.sheet.address(self.rows[at], self.columns[at]) for at in (0, -1)]
        return f"{self.sheet.title}, cells {corners[0]}:{corners[1]}"

    def legend(self) -> str:
        """The words around it: its title, its corner and its legend, a line for each row."""
        around = self.sheet.codes.copy()
        rows = [row for row in self.rows if row < len(around)]
        around[
            np.ix_(np.array(rows, int), np.array([at for at in self.columns if at < around.shape[1]], int))
        ] = 0
        for spot in (*(self.row_labels or ()), *(self.column_labels or ())):
            around[spot] = 0
        return "\n".join(replace(self.sheet, codes=around).lines())
