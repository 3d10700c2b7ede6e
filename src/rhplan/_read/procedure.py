"""A plan from a table of steps that gives their actions, tools and directions, as rhplan writes them."""

import csv
import io
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from rhplan._model.plan import Plan
from rhplan._model.problem import Problem
from rhplan._read.spelling import direction, plain, trimmed, without_point
from rhplan._support.errors import InputError

_COLUMNS = {"action", "parts", "tool", "access"}
_HEADER_WITHIN = 10
_ALIASES = {"part": "parts", "direction": "access"}


def plan_from_csv(text: str, problem: Problem, path: Path) -> Plan | None:
    """None if the text is not such a table."""
    for delimiter in ",;\t":
        with suppress(csv.Error):
            if plan := _plan(list(csv.reader(io.StringIO(text), delimiter=delimiter)), problem, path):
                return plan
    return None


def plan_from_workbook(path: Path, problem: Problem) -> Plan:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with CalamineWorkbook.from_path(path) as book:
            sheets = [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]
    except (CalamineError, OSError) as error:
        raise InputError(f"{path}: cannot be read as a workbook ({error}); check the file") from None
    for rows in sheets:
        if plan := _plan(rows, problem, path):
            return plan
    raise InputError(
        f"{path}: no sheet has the columns action, parts, tool and access; "
        "to check just an order, save its ids as a text file"
    )


def _plan(rows: Sequence[Sequence[object]], problem: Problem, path: Path) -> Plan | None:
    headers = [
        [_ALIASES.get(plain(str(cell)), plain(str(cell))) for cell in row] for row in rows[:_HEADER_WITHIN]
    ]
    header = next(filter(_COLUMNS.issubset, headers), None)
    if header is None:
        return None
    records = [dict(zip(header, map(_text, row), strict=False)) for row in rows[headers.index(header) + 1 :]]
    steps = [_step(record, problem) for record in records if record.get("parts") or record.get("action")]
    actions = {step["action"] for step in steps}
    task = "replace" if len(actions) > 1 else "dismantle" if "remove" in actions else "assemble"
    targets = [id for step in steps if step["spare"] and task == "replace" for id in step["parts"]]
    return Plan._parse({"task": task, "targets": targets, "steps": steps}, path)


def _text(cell: object) -> str:
    return without_point(trimmed(str(cell)))


def _step(record: dict[str, str], problem: Problem) -> dict[str, Any]:
    def name(column: str) -> str:
        """Without the apostrophe that keeps a spreadsheet from taking it for a formula."""
        text = record.get(column, "")
        return text if text in problem._by_id else text.removeprefix("'")

    parts = [name("parts")] if name("parts") in problem._by_id else re.split(r";\s*'?", name("parts"))
    return {
        "action": plain(name("action")),
        "parts": parts,
        "tool": name("tool") or None,
        "access": direction(name("access"), problem.directions) or name("access"),
        "on": name("bench") or None,
        "spare": plain(name("spare")) in ("yes", "true", "1"),
    }
