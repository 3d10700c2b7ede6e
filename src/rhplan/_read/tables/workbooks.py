"""The sheets of Excel and OpenDocument workbooks."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from rhplan._read.tables.sheet import MOST_CELLS, Sheet, check_size, sheet_of
from rhplan._read.text import read_bytes
from rhplan._support.errors import InputError
from rhplan._support.progress import status

_MOST_BYTES = 200_000_000
_MOST_UNPACKED_BYTES = 1_200_000_000
_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError, EOFError, KeyError)
_UNSUPPORTED = (RuntimeError, ValueError, OverflowError, OSError)

_EXTENT = re.compile(rb'<dimension ref="(?:[A-Z]+\d+:)?([A-Z]+)(\d+)"')
_FILLED = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ADDRESS = re.compile(rb'\br="([A-Z]+)(\d+)"')
_ERROR = re.compile(rb't="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)')
_UNCALCULATED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")

Spoilt = dict[tuple[int, int], str]


def workbook_sheets(path: Path) -> list[Sheet]:
    content = read_bytes(path, _MOST_BYTES)
    try:
        spoilt = _inspected(path, content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        sheets: list[Sheet] = []
        for name in names:
            status(f"Reading sheet {name}")
            sheets.append(_sheet(path, book, name, spoilt.get(name, {})))
            check_size(path, sum(sheet.codes.size for sheet in sheets))
    except InputError:
        raise
    except BaseException as error:
        # Some damaged files make the Rust reader panic, and that is not an `Exception`.
        if not isinstance(error, _DAMAGE + _UNSUPPORTED) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{path}: cannot be read as a workbook ({str(error)[:80]}); "
            "open it in a spreadsheet and save it as .xlsx, without a password"
        ) from None
    return sheets


def _sheet(path: Path, book: CalamineWorkbook, name: str, spoilt: Spoilt) -> Sheet:
    stored = book.get_sheet_by_name(name)
    last_row, last_column = stored.end or (-1, -1)
    height = max([last_row, *(row for row, _ in spoilt)]) + 1
    width = max([last_column, *(column for _, column in spoilt)]) + 1
    check_size(path, height * width)
    rows: list[list[Any]] = stored.to_python(skip_empty_area=False) if stored.end else []
    rows += [[] for _ in range(height - len(rows))]
    for (row, column), mark in spoilt.items():
        rows[row] += [""] * (width - len(rows[row]))
        rows[row][column] = mark
    return sheet_of(path, name, rows, width)


def _inspected(path: Path, content: bytes) -> dict[str, Spoilt]:
    """Refuse an oversize workbook before it is loaded, and find the cells that calamine would give as empty."""
    if not content.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if (unpacked := sum(member.file_size for member in archive.infolist())) > _MOST_UNPACKED_BYTES:
            raise InputError(
                f"{path}: unpacks to {unpacked / 1e6:,.0f} MB, over the limit of "
                f"{_MOST_UNPACKED_BYTES / 1e6:,.0f} MB; give large matrices as lists of pairs"
            )
        if "xl/workbook.xml" not in archive.namelist():
            return {}
        spoilt, cells = {}, 0
        for name, member in _members(archive):
            xml = archive.read(member)
            cells += _area(xml, MOST_CELLS - cells)
            check_size(path, cells)
            spoilt[name] = _spoilt(xml)
        return spoilt


def _members(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        id = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        if (member := posixpath.join("xl", targets.get(id, "")).lstrip("/")) in archive.namelist():
            yield sheet.get("name", ""), member


def _area(xml: bytes, room: int) -> int:
    if stated := _EXTENT.search(xml, 0, 4096):
        area = int(stated[2]) * (_column(stated[1]) + 1)
        if area <= room or xml.count(b"</c>") > room:
            return area
    # The stated extent also covers cells that are only formatted.
    last_row, letters = 0, set()
    for cell in _FILLED.finditer(xml):
        last_row = max(last_row, int(cell[2]))
        letters.add(cell[1])
    return last_row * (max(map(_column, letters), default=0) + 1)


def _spoilt(xml: bytes) -> Spoilt:
    marks = [(found.start(), found[1].decode(errors="replace")) for found in _ERROR.finditer(xml)]
    if b"</f>" in xml:
        marks += [(found.start(), "#FORMULA") for found in _UNCALCULATED.finditer(xml)]
    spoilt = {}
    for position, mark in marks:
        start = xml.rfind(b"<c ", 0, position)
        tag = xml[start : xml.find(b">", start)]
        # A formula whose result is the empty text is stored with the type `str`.
        if (address := _ADDRESS.search(tag)) and b't="str"' not in tag:
            spoilt[int(address[2]) - 1, _column(address[1])] = mark
    return spoilt


def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1
