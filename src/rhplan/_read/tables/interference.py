"""What blocks each part, direction by direction."""

import re
from collections import defaultdict

import numpy as np

from rhplan._model.problem import AXES
from rhplan._read.tables import cells, legends
from rhplan._read.tables.block import Block
from rhplan._read.tables.directions import transposed
from rhplan._read.tables.grid import Grid, packed_digits, part_grid
from rhplan._read.tables.labelled import labelled_matrix
from rhplan._read.tables.listing import Listing, directions_in
from rhplan._read.tables.options import Side
from rhplan._read.tables.pair_lists import pair_listing
from rhplan._read.tables.reading import Reading
from rhplan._read.tables.roles import Table, role_of
from rhplan._read.tables.sheet import Mask, Sheet
from rhplan._read.tables.wide import bare_wide, labelled_wide, wide_heading

# Fewer odd cells than this are slips, not a scale of grades.
_LEAST_GRADED = 6


def read_interference(reading: Reading, table: Table) -> None:
    sheet, way = table.sheet, table.role.direction
    if listing := pair_listing(reading, sheet):
        _read_list(reading, listing, way)
        return
    if not way and (heading := wide_heading(sheet)):
        grids = labelled_wide(reading, sheet, *heading)
    elif not way and _is_wide(reading, sheet):
        grids = bare_wide(reading, Block(reading, sheet))
    elif (grid := part_grid(reading, sheet)) is None:
        return
    elif way := _direction(reading, grid, way):
        grids = {way: grid}
    else:
        _read_direction_cells(reading, grid)
        return
    for way, marked in _blocked(reading, grids).items():
        _store(reading, grids[way], way, marked)


def _is_wide(reading: Reading, sheet: Sheet) -> bool:
    return sheet.codes.shape[1] > 1.5 * len(reading.parts) + 2 and (
        not labelled_matrix(reading, sheet, size=len(reading.parts))
        and (columns := Block(reading, sheet).columns) != []
        and columns[-1] - columns[0] > 1.5 * len(reading.parts)
    )


def _direction(reading: Reading, grid: Grid, named: str | None) -> str | None:
    """The one in the table's name, or else in its title."""
    roles = [role_of(line) for line in grid.matrix.legend().split("\n")[:3]]
    titled = next((role.direction for role in roles if role and role.direction and not role.hyphen), None)
    if named and titled and named != titled:
        text = "The name and the title give different directions, and the name is used: {}."
        reading.remark(text, f"{grid.matrix.sheet.title} is {named} but says {titled}")
    return named or titled


def _blocked(reading: Reading, grids: dict[str, Grid]) -> dict[str, Mask]:
    values = {way: grid.values(cells.MARK_VALUES) for way, grid in grids.items()}
    stated = reading.options.stated_blocking()
    if not stated and any(legends.zero_blocks(grid.matrix.legend()) for grid in list(grids.values())[:1]):
        title = next(iter(grids.values())).matrix.sheet.title
        reading.remark(
            "The legend says that 0 blocks and 1 is free (--blocking-values): {}.", title, "assumption"
        )
        for grid in grids.values():
            grid.marks((1,), "use 0 or 1")
        return {way: (page == 0) & ~grids[way].diagonal() for way, page in values.items()}
    if stated:
        listed = ", ".join(f"{value:g}" for value in stated)
        reading.remark(f"Only these values block: {listed}.", kind="reading")
        if grids and not any(np.isin(page, stated).any() for page in values.values()):
            reading.remark(
                "No cell has one of the --blocking-values in: {}.",
                next(iter(grids.values())).matrix.sheet.title,
            )
        return {way: np.isin(page, stated) & ~grids[way].diagonal() for way, page in values.items()}
    odd = {way: (page != 0) & (page != 1) for way, page in values.items()}
    if sum(int(mask.sum()) for mask in odd.values()) < _LEAST_GRADED:
        for way, mask in odd.items():
            remedy = "use 0 or 1, or name the values that block with --blocking-values"
            shown = {(int(r), int(c)): values[way][r, c] for r, c in np.argwhere(mask)}
            grids[way].refuse(
                mask,
                {spot: f"{v:g} is outside the legend; {remedy}" for spot, v in shown.items()}.__getitem__,
            )
    else:
        grades = np.unique(np.concatenate([page[page != 0] for page in values.values()]))
        first = next(
            grids[way].matrix.place(*np.argwhere(mask)[0]) for way, mask in odd.items() if mask.any()
        )
        listed = ", ".join(f"{grade:g}" for grade in grades[:10]) + ", ..." * (len(grades) > 10)
        remedy = (
            packed_digits(grades.tolist())
            or f"which values block? Give them as in --blocking-values {grades[-1]:g}"
        )
        reading.faults.append(f"{first}: the cells are graded ({listed}), not 0 or 1; {remedy}")
    return {way: page == 1 for way, page in values.items()}


def _store(reading: Reading, grid: Grid, way: str, marked: Mask) -> None:
    legend = grid.matrix.legend()
    moving = reading.options.moving or _moving(legend) or _moving(reading.explained("interfer|干涉")) or "row"
    if (
        re.search(r"\b(?:assembled|inserted|insertion|assembly direction)", legend)
        and not reading.options.direction_of
    ):
        text = "If its directions are those of fitting, as it suggests, give --direction-of insertion: {}."
        reading.remark(text, grid.matrix.sheet.title)
    reading.remark(f"Interference: the {moving} is the moving part (--moving).", kind="reading")
    lists = grid.lists(marked)
    _claim(reading, grid.matrix.sheet, way, lists if moving == "row" else transposed(reading, lists))


def _moving(legend: str) -> Side | None:
    verbs = "blocked by|obstructed by|hits|collides", "blocks|obstructs"
    return legends.described(legend, "moving|moved|moves|removed") or legends.subject(legend, *verbs)


def _claim(reading: Reading, sheet: Sheet, way: str, lists: dict[str, list[str]]) -> None:
    if way in reading.blocking:
        reading.faults.append(
            f"{sheet.title}: gives {way} a second time; leave one out with --table NAME=ignore"
        )
    reading.blocking[way] = lists


def _read_direction_cells(reading: Reading, grid: Grid) -> None:
    """One matrix whose cells list the directions in which the column blocks the row."""
    sheet, codes = grid.matrix.sheet, np.where(grid.diagonal(), 0, grid.matrix.codes)
    used = {
        int(code): sheet.values[code]
        for code in np.unique(codes)
        if cells.name(sheet.values[code]) not in ("", "0", "-")
    }
    ways = {
        code: [directions_in(cells.text(item), AXES) for item in cells.items(cell)]
        for code, cell in used.items()
    }
    if all(cells.is_entry(cell) for cell in used.values()):
        remedy = (
            packed_digits(used.values())
            or f'add it to the name, or give it as in --table "{sheet.handle}=+x"'
        )
        reading.faults.append(
            f"{grid.matrix.extent()}: the direction of this interference matrix is not stated; {remedy}"
        )
        return
    wrong = [code for code, found in ways.items() if not all(found)]
    grid.refuse(
        np.isin(codes, wrong),
        lambda spot: f"`{used[int(codes[spot])]}` is not a list of directions, as in +x, -z",
    )
    for way in AXES:
        if blocking := [code for code, found in ways.items() if any(way in item for item in found)]:
            _store(reading, grid, way, np.isin(codes, blocking))


def _read_list(reading: Reading, listing: Listing, way: str | None) -> None:
    mover = next((field for field in ("part", "one") if field in listing.columns), "part")
    blocker = "other" if "other" in listing.columns else "blocked_by"
    if way and "left" in listing.columns and listing.top < 0:
        moving = reading.options.moving or "row"
        mover, blocker = ("left", "right") if moving == "row" else ("right", "left")
        reading.remark(
            f"Interference: the {mover} part of a pair is the moving one (--moving).", kind="assumption"
        )
    if not listing.require(mover, blocker, *([] if way else ["direction"])):
        return
    found: dict[str, dict[str, list[str]]] = defaultdict(dict, {way: {}} if way else {})
    for row in listing.rows:
        ids, blockers = row.needed_ids(mover), row.ids(blocker)
        if (
            not (ways := row.directions("direction") or ([way] if way else []))
            and row.cell("direction") == ""
        ):
            row.fault("direction", "is empty; name a direction")
        if set(ids) & set(blockers):
            row.fault(blocker, "lists the part itself; remove it from the list")
        for name in ways or reading.fields.get("directions", AXES):
            for id in ids if row.cell("value") == "" or row.flag("value") else ():
                found[name].setdefault(id, []).extend(blockers)
    for name, lists in found.items():
        _claim(reading, listing.sheet, name, lists)
