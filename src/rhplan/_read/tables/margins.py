"""The rows of a list that are no records: comments, subheadings, totals and legends."""

import re
from collections.abc import Mapping

from rhplan._read.spelling import plain
from rhplan._read.tables import cells
from rhplan._read.tables.sheet import Cell

Line = dict[int, Cell]

_TOTAL = re.compile(r"(?:grand |sub)?totals?(?:\W.*)?|sum:?|合计.*|总计.*")
_LEGEND = re.compile(
    r"(?:legend|notes?|remarks?|图例|说明|备注|注)(?:\s*:.*)?|(?:key|source)\s*:.*", re.DOTALL
)
_PROSE = re.compile(r"#\s|//|\*\s|.+\s=\s|\w+=|(?:\S+\s+){7}\S|.+:\s")
_SIGNATURE = re.compile(
    r".*:|(?:prepared|checked|approved|drawn)(?: by)?|date|author|rev(?:ision)?|制表|审核|日期"
)
_KEYS = ("id", "part", "name")
_AMOUNTS = ("mass", "minutes", "dose_rate", "quantity", "volume")


def plain_totals(lines: Mapping[int, Line]) -> list[int]:
    """For rhplan's own workbooks, where a part of such a name stands in quotes."""
    starts = {index: next(iter(line.values())) for index, line in list(lines.items())[-1:]}
    return [index for index, start in starts.items() if plain(str(start)) in ("total", "sum", "合计", "总计")]


def non_records(lines: Mapping[int, Line], columns: Mapping[str, list[int]]) -> list[int]:
    def of(*fields: str) -> set[int]:
        return {column for field in fields for column in columns.get(field, ())}

    keys, amounts, others = of(*_KEYS), of(*_AMOUNTS), of(*columns.keys() - {*_KEYS, *_AMOUNTS})
    starts = {index: plain(cells.text(next(iter(line.values())))) for index, line in lines.items()}
    wide = [index for index, line in lines.items() if len(line) > 1]
    footer = _footer(lines, starts, of("tools"))
    numbered = bool(keys) and len(wide) > 1 and all(starts[at].isdigit() for at in wide if at not in footer)
    found, last = [], max(lines, default=0)
    for index, line in lines.items():
        start, lone = starts[index], len(line) == 1 and bool(wide)
        if lone and any(len(word) > 1 for word in start.split()) and index > wide[-1]:
            lone_prose = index - 1 not in lines and len(start.split()) > 3
        else:
            lone_prose = False
        if (
            index in footer
            or lone_prose
            or (len(line) == 1 and start.startswith("# "))
            or (
                lone
                and (
                    _PROSE.match(start)
                    or (numbered and min(line) == min(keys) and not re.search(r"\d", start))
                )
            )
            or (_TOTAL.fullmatch(start) and others.isdisjoint(line) and not (lone and index < wide[-1]))
            or (
                index == last
                and keys
                and len(lines) > 1
                and line.keys() <= amounts
                and _are_sums(lines, index)
            )
            or all(re.fullmatch(r":?-{3,}:?", str(cell)) for cell in line.values())
        ):
            found.append(index)
    return found


def _footer(lines: Mapping[int, Line], starts: Mapping[int, str], tool_columns: set[int]) -> set[int]:
    """The rows from a legend's title on, or from a gap that signatures or a key to the tools follow."""
    tools: set[str] = set()
    numbered = True
    for count, (index, line) in enumerate(lines.items()):
        start, apart = starts[index], index - 1 not in lines
        explains = _SIGNATURE.fullmatch(start) or (start in tools and not start.isdigit() and len(line) == 2)
        titled = _LEGEND.fullmatch(start) and (apart or len(line) == 1)
        if count and titled and (apart or ":" in start or start in ("legend", "图例")):
            return _until_records(lines, index)
        unlike = (
            numbered and not re.match(r"\d", start) and bool(tool_columns) and tool_columns.isdisjoint(line)
        )
        numbered &= start.isdigit() and not tool_columns.isdisjoint(line)
        if count and apart and (explains or (unlike and len(line) == 2)):
            return _until_records(lines, index)
        tools |= {
            plain(cells.name(item)) for at in tool_columns & line.keys() for item in cells.items(line[at])
        }
    return set()


def _until_records(lines: Mapping[int, Line], start: int) -> set[int]:
    """A note may stand amid the list, which then goes on in rows as wide as before."""
    width = max(3, min(len(line) for index, line in lines.items() if index < start))
    below = [index for index in lines if index >= start]
    stop = next((index for index in below[1:] if len(lines[index]) >= width), below[-1] + 1)
    return {index for index in below if index < stop}


def _are_sums(lines: Mapping[int, Line], last: int) -> bool:
    def number(cell: Cell) -> float:
        return float(cell) if not isinstance(cell, str) or re.fullmatch(r"\d+\.?\d*", cell) else 0

    sums = {
        at: sum(number(line.get(at, "")) for index, line in lines.items() if index < last)
        for at in lines[last]
    }
    return len(lines) > 2 and all(
        0 < number(cell) and abs(sums[at] / number(cell) - 1) < 1e-3 for at, cell in lines[last].items()
    )
