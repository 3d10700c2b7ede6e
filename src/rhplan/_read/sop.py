"""Sequential ordering problems, in the formats of TSPLIB and SOPLIB."""

import math
import re
from pathlib import Path
from typing import Any

from rhplan._model.problem import Problem
from rhplan._model.record import Note
from rhplan._read.text import read_decoded
from rhplan._support.errors import InputError

MOST_NODES = 2000
_MOST_BYTES = 60_000_000
_PRECEDES = -1
_EXPECTED = {"TYPE": "SOP", "EDGE_WEIGHT_TYPE": "EXPLICIT", "EDGE_WEIGHT_FORMAT": "FULL_MATRIX"}
_KEYWORD = re.compile(r"([A-Za-z_]+)\s*:?\s*(.*)")


def read_sop(path: Path, encoding: str | None = None) -> Problem:
    """Nodes become parts `1` to `n`, and the matrix a `parts` changeover table in the order of assembly."""
    decoded = read_decoded(path, encoding, _MOST_BYTES)
    header, numbers = _sections(path, decoded.text)
    size = _size(path, header, numbers)
    cells = numbers[-size * size :]
    ids = [str(node + 1) for node in range(size)]
    parts: list[dict[str, Any]] = []
    costs: dict[str, dict[str, float]] = {}
    for index, id in enumerate(ids):
        row = dict(zip(ids, cells[index * size : (index + 1) * size], strict=True))
        del row[id]
        parts.append({"id": id, "after": [other for other, cell in row.items() if cell == _PRECEDES]})
        costs[id] = {other: cell for other, cell in row.items() if cell > 0}
    text = f"A sequential ordering problem of {size} nodes. Its costs are those of assembly."
    fields = {
        "name": header.get("NAME", "").removesuffix(".sop") or path.stem,
        "directions": {"+z": (0, 0, 1)},
        "parts": parts,
        "changeover": {"parts": {id: row for id, row in costs.items() if row}},
        "notes": [Note(kind="reading", text=text), *decoded.notes],
    }
    return Problem._parse(fields, path)


def _sections(path: Path, text: str) -> tuple[dict[str, str], list[float]]:
    header: dict[str, str] = {}
    numbers: list[float] = []
    for line_number, raw in enumerate(text.replace("−", "-").split("\n"), 1):
        line = raw.strip()
        if line.upper() == "EOF" or line.startswith("#"):
            continue
        if not numbers and (keyword := _KEYWORD.fullmatch(line)):
            name, value = keyword[1].upper(), keyword[2]
            header[name] = value
            if name in _EXPECTED and value.upper() != _EXPECTED[name]:
                raise InputError(
                    f"{path}: line {line_number}: {name} is `{value}`; only `{_EXPECTED[name]}` can be read"
                )
            line = value if name == "EDGE_WEIGHT_SECTION" else ""
        numbers += [_number(path, line_number, word) for word in line.split()]
    return header, numbers


def _number(path: Path, line_number: int, word: str) -> float:
    try:
        number = float(word)
    except ValueError:
        number = math.nan
    if 0 <= number < math.inf or number == _PRECEDES:
        return number
    raise InputError(f"{path}: line {line_number}: `{word[:40]}` is not a cost; use -1, 0 or more")


def _size(path: Path, header: dict[str, str], numbers: list[float]) -> int:
    stated = header.get("DIMENSION") or (f"{numbers[0]:g}" if numbers else "")
    if not re.fullmatch(r"0*[1-9][0-9]{0,8}", stated):
        raise InputError(f"{path}: the size is missing; start with the number of nodes, or a DIMENSION line")
    size = int(stated)
    if size > MOST_NODES:
        raise InputError(f"{path}: has {size} nodes, over the limit of {MOST_NODES}; use a smaller problem")
    # TSPLIB repeats the size before the matrix, though its specification does not ask for that.
    found = len(numbers) - (numbers[:1] == [size])
    if found != size * size:
        raise InputError(
            f"{path}: the matrix has {found} numbers, but {size} nodes need {size * size}; "
            "check the size, and that the file is whole"
        )
    return size
