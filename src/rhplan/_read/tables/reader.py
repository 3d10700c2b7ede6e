"""Put the tables of an input together into a problem."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from rhplan._model.problem import Problem, Source
from rhplan._read.spelling import plain
from rhplan._read.tables import cells, records
from rhplan._read.tables.census import enrol_from_links
from rhplan._read.tables.changeovers import read_changeover
from rhplan._read.tables.connections import read_connection
from rhplan._read.tables.containers import load, table_files
from rhplan._read.tables.directions import settle_directions
from rhplan._read.tables.interference import read_interference
from rhplan._read.tables.leftovers import judge_leftovers
from rhplan._read.tables.listing import Listing, Row
from rhplan._read.tables.options import TableOptions
from rhplan._read.tables.parts_list import enrol, faults_of_unkeyed, parts_listing, read_rows
from rhplan._read.tables.per_part import per_part_listing, read_per_part
from rhplan._read.tables.precedence import read_precedence
from rhplan._read.tables.reading import Reading
from rhplan._read.tables.recognition import recognise
from rhplan._read.tables.roles import CHANGEOVERS, LINKS, PER_PART, Table
from rhplan._read.tables.sheet import Sheet
from rhplan._read.tables.supports import read_support
from rhplan._support.errors import InputError, named

_LINK_READERS: dict[str, Callable[[Reading, Table], None]] = {
    "connection": read_connection,
    "contact": read_connection,
    "fastened": read_connection,
    "support": read_support,
    "precedence": read_precedence,
}


def read(path: Path, options: TableOptions) -> Problem:
    reading, files = Reading(path, options), table_files(path)
    books = load(reading, files)
    tables, leftovers = recognise(reading, books)
    _check_stated_columns(reading, [sheet for book in books for sheet in book])
    _read_tables(reading, _distinct(reading, tables))
    faults = judge_leftovers(reading, leftovers, tables) + reading.faults
    if not faults and not reading.parts:
        faults = faults_of_unkeyed(reading, leftovers)
    if not faults and not reading.parts:
        names = named(sheet.name for book in books for sheet in book if sheet.used_rows)
        faults.append(
            f"no parts were found{f' in {names}' if names else ''}; "
            "give a parts list a heading `id`, name tables "
            "as in parts, +x, connection, support or precedence, "
            "or give --table NAME=ROLE or --column HEADING=id"
        )
    if faults:
        faults = [fault.removeprefix(f"{path.name}, ").removeprefix(f"{path.name}: ") for fault in faults]
        raise InputError.listing(path, list(dict.fromkeys(faults)))
    folder = path if path.is_dir() else path.parent
    folder = next((table.sheet.file.parent for table in tables if table.role.kind == "parts"), folder)
    source = Source(path=path, mesh_folder=folder, inputs=tuple(files))
    return Problem._parse(_fields(reading), path)._from(source)


def _check_stated_columns(reading: Reading, sheets: list[Sheet]) -> None:
    if stated := reading.options.stated_columns():
        present = {plain(cell) for sheet in sheets for cell in sheet.values if isinstance(cell, str)}
        if absent := [name for name in stated if name not in present]:
            reading.faults.append(
                f"--column names {named(absent)}, but no heading says that; check the spelling"
            )


def _distinct(reading: Reading, tables: list[Table]) -> list[Table]:
    first: dict[tuple[str, str | None], Table] = {}
    kept = []
    for table in tables:
        kind, way = table.role.kind, table.role.direction
        may_repeat = kind in ("changeover", "tools", "access", "settings") or (
            kind == "interference" and not way
        )
        if (other := first.setdefault((kind, way), table)) is table or may_repeat:
            kept.append(table)
        else:
            reading.faults.append(
                f"{table.sheet.title}: holds {way or kind}, and so does {other.sheet.title}; "
                f'leave one out, as in --table "{table.sheet.handle}=ignore"'
            )
    return kept


def _read_tables(reading: Reading, tables: list[Table]) -> None:
    def of(*kinds: str) -> list[Table]:
        return [table for table in tables if table.role.kind in kinds]

    settings: dict[str, Row] = {}
    for table in of("settings"):
        settings |= records.settings_rows(reading, table.sheet)
    reading.exact = "format" in settings and settings["format"].text("value") == records.EXACT_FORMAT
    reading.has_interference = bool(of("interference"))
    for table in tables:
        reading.remark("Tables: {}.", _described(table), kind="reading")
    per_part, equipment = _sorted_out(reading, of(*PER_PART))
    if not _read_parts(reading, of("parts"), per_part, of(*LINKS, "part-changeover")):
        return
    if not reading.exact:
        _unify_tools(reading)
    read_interference(reading, of("interference"))
    for table in of(*_LINK_READERS):
        _LINK_READERS[table.role.kind](reading, table)
    for table in of(*records.RECORD_ROLES):
        records.read_records(reading, table)
    settle_directions(reading)
    records.read_settings(reading, settings)
    for listing in equipment:
        records.read_equipment(reading, listing)
    for table in of("changeover", *CHANGEOVERS):
        if table.sheet.used_rows:
            read_changeover(reading, table)


def _described(table: Table) -> str:
    title = table.sheet.title.replace("sheet `", "`").replace("variable `", "`").replace(", `", " `")
    scale = f" × {table.role.scale:g}" if table.role.scale != 1 else ""
    return f"{title} as {table.role.direction or table.role.kind}{scale}"


def _sorted_out(reading: Reading, tables: list[Table]) -> tuple[list[Table], list[Listing]]:
    """Those with a value for each part, and the lists of equipment. A list of vectors is read at once."""
    per_part, equipment = [], []
    for table in tables:
        if listing := records.record_listing(reading, table.sheet, "directions", "x", "y", "z"):
            records.read_directions(reading, listing)
        elif listing := records.equipment_listing(reading, table.sheet):
            equipment.append(listing)
        else:
            per_part.append(table)
    return per_part, equipment


def _read_parts(reading: Reading, lists: list[Table], per_part: list[Table], linking: list[Table]) -> bool:
    """Returns whether the parts are known, as all other tables need."""
    if lists:
        if (listing := parts_listing(reading, lists[0].sheet)) is None:
            return False
        read_rows(reading, listing, enrol(reading, listing))
    else:
        trial = reading.trial()
        listings = [found for table in per_part if (found := per_part_listing(trial, table))]
        keyed = [found for found in listings if "id" in found.columns]
        if keyed and not linking:
            reading.enrol(list(dict.fromkeys(cells.name(row.cell("id")) for row in keyed[0].rows)))
        else:
            enrol_from_links(reading, linking, max((len(found.rows) for found in listings), default=0))
    for table in per_part if reading.parts else ():
        if found := per_part_listing(reading, table):
            read_per_part(reading, found)
    return bool(reading.parts)


def _fields(reading: Reading) -> dict[str, Any]:
    fields = dict(reading.fields)
    if not reading.exact:
        for part in reading.parts.values():
            part["after"] = list(dict.fromkeys(part.get("after", ())))
        if not any(part.get("after") or part.get("blocked_by") for part in reading.parts.values()):
            reading.remark("The tables give no interference and no precedence, so any order is legal.")
    notes = [*fields.get("notes", ()), *reading.all_notes()]
    return fields | {"parts": list(reading.parts.values()), "notes": notes}


def _unify_tools(reading: Reading) -> None:
    """`Wrench` and `wrench` are one tool."""
    first: dict[str, str] = {}
    for part in (part for part in reading.parts.values() if "tools" in part):
        tools = [first.setdefault(" ".join(plain(tool).split()), tool) for tool in part["tools"]]
        for tool, spelt in zip(tools, part["tools"], strict=True):
            if tool != spelt:
                reading.remark("Taken for the same tool: {}.", f"`{spelt}` and `{tool}`", "assumption")
        part["tools"] = list(dict.fromkeys(tools))
