"""A workbook to fill in, holding a small illustrative valve."""

from collections.abc import Mapping
from pathlib import Path

from rhplan._report.csv_file import Cell
from rhplan._report.xlsx_file import Sheet, write_workbook

_HEADINGS = ["id", "name", "tools", "access", "after", "mass (kg)", "minutes", "dose rate (mGy/h)"]
_HEADINGS += ["shielded by", "base"]
_PARTS: list[list[Cell]] = [
    ["body", "Valve body", "crane", "+z", None, 38, 15, None, None, "yes"],
    ["seat", "Valve seat", "gripper", None, "body", 0.4, 6, 40, "cover: 0.2", None],
    ["stem", "Stem", "gripper", None, "seat", 1.1, 4, None, None, None],
    ["cover", "Cover", "gripper; crane", "+z", None, 6, 5, None, None, None],
    ["bolt-1", "Cover bolt", "hex-8; socket-13", "+z", "cover", 0.05, 2, None, None, None],
    ["bolt-2", "Cover bolt", "hex-8; socket-13", "+z", "cover", 0.05, 2, None, None, None],
]
_IDS = [str(part[0]) for part in _PARTS]
_BOLTS = ["bolt-1", "bolt-2"]
_UPWARDS = {"body": _IDS[1:], "seat": ["stem", "cover"], "stem": ["cover"], "cover": _BOLTS}
_NESTED = [("body", id) for id in ("seat", "stem", *_BOLTS)] + [("cover", id) for id in ("stem", *_BOLTS)]
_FASTENED = [(bolt, id) for bolt in _BOLTS for id in ("body", "cover")]
_TOUCHING = [("body", "seat"), ("seat", "stem"), ("body", "cover"), ("stem", "cover")]

_LEGEND = {
    "all sheets": "Replace the valve, whose values are illustrative, with your own parts. Only `parts` is "
    "needed: delete the sheets and columns that you do not use. In a matrix an empty cell is 0, and rows and "
    "columns are matched by their labels, in any order.",
    "parts": "One row for each part, with ; between the entries of a list. Any one of `tools` will do. "
    "`access` lists the sides by which the part may leave (empty: all): a +z part leaves upwards and comes "
    "back from above. Excel takes +z for a formula, "
    "so type z+. `after` lists the parts that must be in place "
    "whenever it moves. `shielded by` gives each shield's transmission factor. The base is fitted first.",
    "interference +x, +y, +z": "1 where the row's part, leaving in that direction, would hit the column's. "
    "The opposite direction is the transpose, unless you add a sheet such as `interference -x`. "
    "A direction with neither sheet is not used.",
    "connection": "2 where two parts are fastened to each other, and 1 where they only touch.",
    "support": "1 where the row's part is carried by the column's.",
    "precedence": "One pair in each row: `first` is fitted before `then`, and removed after it.",
    "tool changeovers": "The cost of a change of tool, or `forbidden`. Other changes cost the weight.",
    "settings": "The weights of the cost, and the minutes that changes take in the cell.",
}


def write_template_workbook(path: Path) -> None:
    sideways = _both_ways(dict.fromkeys(_NESTED, 1))
    upwards = {(id, blocker): 1 for id, blockers in _UPWARDS.items() for blocker in blockers}
    connections = _both_ways(dict.fromkeys(_TOUCHING, 1) | dict.fromkeys(_FASTENED, 2))
    carried = {(upper, lower): 1 for lower, upper in _TOUCHING[:3]}
    settings: list[list[Cell]] = [
        ["unstable weight", 0.5],
        ["tool change weight", 0.2],
        ["direction change weight", 0.3],
        ["tool change minutes", 3],
        ["direction change minutes", 1],
        ["background (mGy/h)", 0.5],
    ]
    hits = "1: the row, leaving towards {}, hits the column"
    sheets = [
        Sheet("legend", {"sheet": 24, "meaning": 120}, list(_LEGEND.items())),
        Sheet("parts", dict.fromkeys(_HEADINGS, 17), _PARTS),
        _matrix("interference +x", hits.format("+x"), sideways),
        _matrix("interference +y", hits.format("+y"), sideways),
        _matrix("interference +z", hits.format("+z"), upwards),
        _matrix("connection", "2: fastened, 1: contact", connections),
        _matrix("support", "1: the row is carried by the column", carried),
        Sheet("precedence", {"first": 17, "then": 17}, [["stem", "cover"]]),
        Sheet("tool changeovers", dict.fromkeys(["from", "to", "cost"], 17), [["gripper", "crane", 1]]),
        Sheet("settings", {"setting": 28, "value": 12}, settings),
    ]
    write_workbook(path, sheets)


def _both_ways(marks: Mapping[tuple[str, str], int]) -> dict[tuple[str, str], int]:
    return {**marks, **{(other, one): mark for (one, other), mark in marks.items()}}


def _matrix(name: str, legend: str, marks: Mapping[tuple[str, str], int]) -> Sheet:
    rows: list[list[Cell]] = [[id, *(marks.get((id, other)) for other in _IDS)] for id in _IDS]
    return Sheet(name, dict.fromkeys(["id", *_IDS], 12), rows, [name.capitalize(), legend])
