"""Problem and plan files."""

import json
from collections import Counter
from functools import cache
from pathlib import Path
from typing import Any

from rhplan._model.plan import Plan
from rhplan._model.problem import MOST_PARTS, Problem, Source
from rhplan._read.spelling import trimmed, without_point
from rhplan._read.text import read_decoded
from rhplan._support.errors import InputError, named

_NEWEST_VERSION = 1
_DEEPEST = 8


def read_problem_file(path: Path, encoding: str | None = None) -> Problem:
    decoded = read_decoded(path, encoding)
    problem = problem_from(_tidied(parse_json(decoded.text, path)), path)
    problem = problem.model_copy(update={"notes": (*problem.notes, *decoded.notes)})
    return problem._from(Source(path=path, mesh_folder=path.parent, inputs=(path,)))


def _tidied(data: Any) -> Any:
    """Without stray spaces, and with `1` where `1.0` means that part. Names that would merge are kept."""
    parts = data.get("parts") if isinstance(data, dict) else None
    if not isinstance(parts, list):
        return data
    declared = [part.get("id") for part in parts if isinstance(part, dict)]
    ids = {id if isinstance(id, str) else without_point(str(id)) for id in declared}
    tidy_ids = set(map(trimmed, ids))

    @cache
    def text(value: str) -> str:
        tidy = trimmed(value) or value
        return without_point(tidy) if tidy not in tidy_ids and without_point(tidy) in tidy_ids else tidy

    def walk(value: Any, depth: int) -> Any:
        if isinstance(value, str):
            return text(value)
        if isinstance(value, list) and depth:
            return [text(entry) if isinstance(entry, str) else walk(entry, depth - 1) for entry in value]
        if isinstance(value, dict) and depth:
            table = {
                text(key): entry if key == "mesh" else walk(entry, depth - 1) for key, entry in value.items()
            }
            return table if len(table) == len(value) else value
        return value

    return walk(data, _DEEPEST) if len(tidy_ids) == len(ids) else data


def problem_from(data: object, source: object) -> Problem:
    data = _with_header(data, "rhplan-problem", source)
    parts = data.get("parts")
    if isinstance(parts, list) and len(parts) > MOST_PARTS:
        raise InputError(
            f"{source}: has {len(parts):,} parts and the limit is {MOST_PARTS:,}; "
            "plan one subassembly at a time"
        )
    return Problem._parse(data, source)


def plan_from(data: object, source: object) -> Plan:
    return Plan._parse(_with_header(data, "rhplan-plan", source), source)


def parse_json(text: str, path: Path) -> Any:
    def table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(fields := dict(pairs)) < len(pairs):
            repeated = [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]
            place = f"in the entry for `{fields['id']}`, " if "id" in fields else ""
            raise InputError(f"{path}: {place}the field {named(repeated)} is given twice; keep one")
        return fields

    try:
        data = json.loads(text, object_pairs_hook=table)
        if "\\u" in text:
            json.dumps(data, ensure_ascii=False).encode()
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}: line {error.lineno}, column {error.colno}: not valid JSON ({error.msg.lower()}); "
            "check the commas, quotes and brackets there"
        ) from None
    except UnicodeError:
        raise InputError(f"{path}: has a \\u escape that is no character; save it again as UTF-8") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: is nested too deeply, or has an overlong number; check the file") from None
    return data


def _with_header(data: object, expected: str, source: object) -> dict[str, Any]:
    header = f'"format": "{expected}", "version": {_NEWEST_VERSION}'
    if not isinstance(data, dict):
        raise InputError(f"{source}: must be a JSON object that starts {{{header}")
    if data.get("version") in ("1", "1.0"):  # As a converter from a spreadsheet stores it.
        data = data | {"version": 1}
    found, version = data.get("format"), data.get("version")
    if found is not None and found != expected:
        kind = expected.removeprefix("rhplan-")
        raise InputError(
            f'{source}: `format` is "{str(found)[:40]}", not "{expected}"; give a {kind} file here'
        )
    if found is None or version is None:
        raise InputError(
            f"{source}: has no `{'version' if found else 'format'}`; start the file with {header}"
        )
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1:
        raise InputError(f"{source}: `version` must be the number {_NEWEST_VERSION} (found {version!r})")
    if version > _NEWEST_VERSION:
        raise InputError(
            f"{source}: has format version {version}, which is newer than the {_NEWEST_VERSION} that this "
            "rhplan reads; upgrade rhplan"
        )
    return data
