"""Records as JSON files, laid out for people to read and edit."""

import json
from pathlib import Path

from rhplan._model.problem import Problem
from rhplan._model.record import Record
from rhplan._support.files import write_text


def write_json(record: Record, path: Path) -> None:
    data = record._stored() if isinstance(record, Problem) else record.model_dump(mode="json")
    fields = [f"  {_line(name)}: {_block(value)}" for name, value in data.items()]
    write_text(path, "{\n" + ",\n".join(fields) + "\n}\n")


def _line(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _block(value: object) -> str:
    """A list of parts, steps or pairs gets a line for each."""
    if isinstance(value, list) and value and isinstance(value[0], dict | list):
        return "[\n" + ",\n".join(f"    {_line(entry)}" for entry in value) + "\n  ]"
    return _line(value)
