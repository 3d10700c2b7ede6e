"""From a job file's text to a validated `Job`."""

import re
import tomllib
from pathlib import Path
from typing import Any

from rhplan._model.job import Job
from rhplan._model.record import Note
from rhplan._read.spelling import trimmed
from rhplan._read.stored import parse_json
from rhplan._read.text import read_decoded
from rhplan._support.errors import InputError

_MOST_BYTES = 20_000_000
_TYPOGRAPHY = str.maketrans("“”„‘’\xa0\u3000＝", '"""\'\'  =')
# Exactly three digits after the comma could be a thousands separator, so that is left as an error.
_DECIMAL_COMMA = re.compile(r"(=[ \t]*(?:0(?=,)|\d+(?!,\d{3}\b))),(\d+)(?=[ \t]*(?:$|#|\}|,))", re.MULTILINE)
_TOP_LEVEL = re.compile(rf"unknown field `({'|'.join(Job.model_fields)})`.*")
_REPEATED = re.compile(r"(?<= )(parts|order|groups|waivers): must be a list.*")


def read_job(path: Path, encoding: str | None = None) -> tuple[Job, list[Note]]:
    decoded = read_decoded(path, encoding, _MOST_BYTES, companion=True)
    notes = list(decoded.notes)
    is_json = decoded.text.lstrip().startswith("{")
    try:
        data = _tidied(parse_json(decoded.text, path) if is_json else _toml(path, decoded.text, notes), path)
        if data.get("version") in ("1", "1.0"):
            data["version"] = 1
        return Job._parse(data, path), notes
    except RecursionError:
        raise InputError(f"{path}: is nested too deeply to be a job file; check its brackets") from None
    except InputError as error:
        # In TOML, a setting typed at the end of the file silently joins the last section.
        remedy = r"`\1` does not belong in this section; move it above the first [section]"
        message = _TOP_LEVEL.sub(remedy, str(error))
        if not is_json:
            message = _REPEATED.sub(r"\1: start each entry with [[\1]], in double brackets", message)
        raise InputError(message) from None


def _toml(path: Path, text: str, notes: list[Note]) -> Any:
    try:
        return tomllib.loads(text)
    except ValueError as error:
        fault = _syntax_fault(text, str(error))
    try:
        data = tomllib.loads(_DECIMAL_COMMA.sub(r"\1.\2", text.translate(_TYPOGRAPHY)))
    except ValueError:
        raise InputError(f"{path}: {fault}") from None
    repair = f"{path.name}: curly quotes, special spaces or decimal commas were read as the plain ones."
    notes.append(Note(kind="repair", text=repair))
    return data


def _syntax_fault(text: str, message: str) -> str:
    place = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", message)
    if not place:
        return f"is not valid TOML ({message}); check that every bracket and quote is closed"
    line = text.split("\n")[int(place[2]) - 1].strip()[:80]
    remedy = "put text in straight quotes, lists in [ ], and a point in decimals"
    if "twice" in message or "overwrite" in message:
        remedy = "give each setting once, and start each part rule with [[parts]]"
    elif "\\" in line:
        remedy = "put text that holds a backslash in single quotes"
    return f"line {place[2]}, `{line}`: {place[1]}; {remedy}"


def _tidied(data: Any, path: Path) -> Any:
    """Without stray spaces around names."""
    if isinstance(data, dict):
        table = {trimmed(key): _tidied(value, path) for key, value in data.items()}
        if len(table) < len(data):
            raise InputError(f"{path}: two keys differ only in their spaces; give each once")
        return table
    if isinstance(data, list):
        return [_tidied(value, path) for value in data]
    return trimmed(data) if isinstance(data, str) else data
