"""The conventions that a user can change. Each field is a keyword of `rhplan.read` and a flag."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from rhplan._support.errors import InputError, named

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
TABLE_SUFFIXES = (*WORKBOOK_SUFFIXES, *TEXT_SUFFIXES, ".mat")

Side = Literal["row", "column"]
CHOICES: dict[str, tuple[str | int, ...]] = {
    "fastened_value": (1, 2),
    "moving": ("row", "column"),
    "supported": ("row", "column"),
    "fitted_first": ("row", "column"),
    "opposite": ("transpose", "closed"),
    "direction_of": ("removal", "insertion"),
    "wide_layout": ("by-part", "by-direction"),
    "decimal": ("point", "comma"),
}


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """`None` leaves a convention to the file's own legend or, failing that, to the default."""

    encoding: str | None = None
    """The encoding of text files that have no byte-order mark."""
    table: Mapping[str, str] | Sequence[str] | None = None
    """The name of a sheet, file or variable to its role: a mapping, or `NAME=ROLE` texts."""
    column: Mapping[str, str] | Sequence[str] | None = None
    """The heading of a column in the parts list to its field, in the same forms."""
    fastened_value: int | None = None
    """The connection value that means fastened: 2, or 1. The other means contact."""
    blocking_values: Sequence[float] | str | None = None
    """The values that block, in an interference table with graded cells."""
    moving: Side | None = None
    """The part that moves in an interference matrix. Default: the row."""
    supported: Side | None = None
    """The part that is carried in a support matrix. Default: the row."""
    fitted_first: Side | None = None
    """The part that is fitted first in a precedence matrix. Default: the column."""
    opposite: Literal["transpose", "closed"] | None = None
    """What a direction is when only its opposite has a matrix. Default: the transpose."""
    direction_of: Literal["removal", "insertion"] | None = None
    """The motion that directions describe. Default: removal, which is the side of access."""
    direction_order: Sequence[str] | str | None = None
    """The order of the directions in a table that does not label them."""
    wide_layout: Literal["by-part", "by-direction"] | None = None
    """How the columns of a wide matrix without headings are grouped."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark of numbers stored as text."""

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(f"{name}: `{value}` is not allowed; use one of {named(map(str, choices))}")
