"""What `check` is given: a plan file, or part ids that someone typed in order."""

import csv
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from rhplan._model.plan import Plan
from rhplan._model.problem import Problem
from rhplan._read.procedure import plan_from_csv, plan_from_workbook
from rhplan._read.spelling import plain, trimmed, without_point
from rhplan._read.stored import parse_json, plan_from
from rhplan._read.tables.options import WORKBOOK_SUFFIXES
from rhplan._read.text import read_decoded
from rhplan._support.errors import InputError, suggestion
from rhplan._support.progress import announce

_MOST_BYTES = 100_000_000
_SEPARATORS = re.compile(r"\s*(?:[,;\t，；、→]|-+>|>)\s*")
_NUMBERING = re.compile(r"(?:step\s*)?\d+\s*[.):]\s+|[-*•]\s+", re.IGNORECASE)
_HEADINGS = ("part id", "id", "ids", "part", "parts", "零件", "order", "sequence", "顺序")
_HEADING_WITHIN = 10
_LONGEST_HEADING = 100_000


def read_plan_or_order(path: Path, problem: Problem, encoding: str | None) -> Plan | list[str]:
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        return plan_from_workbook(path, problem)
    text = read_decoded(path, encoding, _MOST_BYTES).text
    if text.lstrip().startswith("{") or path.suffix.lower() == ".json":
        data = parse_json(text, path)
        if isinstance(data, list):
            return order_from(data, problem, path)
        return plan_from(data, path)
    return plan_from_csv(text, problem, path) or order_from_text(text, problem, path)


def order_from(entries: Sequence[object], problem: Problem, source: object) -> list[str]:
    ids = _Ids(problem)
    return ids.resolved([(f"entry {n}", str(entry)) for n, entry in enumerate(entries, 1)], source)


def order_from_text(text: str, problem: Problem, source: object) -> list[str]:
    ids = _Ids(problem)
    lines = list(enumerate(text.split("\n"), 1))
    lines = _column_of_parts(lines, ids) or lines
    words = [(f"line {number}", word) for number, line in lines for word in ids.words(trimmed(line))]
    if words and plain(words[0][1]) in _HEADINGS and not ids.find(words[0][1]):
        del words[0]
    return ids.resolved(words, source)


def _column_of_parts(lines: list[tuple[int, str]], ids: "_Ids") -> list[tuple[int, str]]:
    """The cells under the heading `part` or `id`, in a table that may have a title and other columns."""
    for at, (_, line) in enumerate(lines[:_HEADING_WITHIN]):
        if len(line) > _LONGEST_HEADING:
            break
        delimiter = max("\t;,", key=line.count)
        cells = [plain(cell.strip(' "')) for cell in line.split(delimiter)]
        if any(map(ids.find, [line, *ids.words(trimmed(line))])):
            break
        if heading := next((name for name in _HEADINGS if name in cells), None):
            column, below = cells.index(heading), lines[at + 1 :]
            if len(cells) == 1:
                return below
            announce(f"Warning: only the column `{heading}` is checked, not the table's other columns.")
            rows = (
                next(csv.reader([text[:_LONGEST_HEADING]], delimiter=delimiter, skipinitialspace=True), [])
                for _, text in below
            )
            return [
                (n, trimmed("".join(row[column : column + 1])))
                for (n, _), row in zip(below, rows, strict=True)
            ]
    return []


class _Ids:
    def __init__(self, problem: Problem) -> None:
        self.known = {part.id for part in problem.parts} | {group.id for group in problem.groups}
        self.loosely: dict[str, list[str]] = {}
        for id in self.known:
            self.loosely.setdefault(plain(id), []).append(id)
        self.by_name: dict[str, list[str]] = {}
        for part in problem.parts:
            self.by_name.setdefault(plain(part.name or part.id), []).append(part.id)

    def find(self, word: str) -> str | None:
        for spelling in (word, trimmed(word).strip("\"'`"), without_point(trimmed(word))):
            if spelling in self.known:
                return spelling
            if len(ids := self.loosely.get(plain(spelling)) or self.by_name.get(plain(spelling), [])) == 1:
                return ids[0]
        return None

    def words(self, line: str) -> Iterator[str]:
        """An id may hold spaces or commas itself, so the longest reading that names one is taken."""
        if not line or self.find(line):
            yield from filter(None, [line])
            return
        if line.startswith("#") or re.fullmatch(r"sep=.", line):
            return
        line = re.split(r"\s+#\s", line)[0]
        if numbering := _NUMBERING.match(line):
            line = line[numbering.end() :]
        if self.find(line):
            yield line
            return
        line = line.removeprefix("[").removesuffix("]")
        cells = (
            next(csv.reader([line], skipinitialspace=True), []) if len(line) < 100_000 else line.split(",")
        )
        for cell in cells:
            for word in [cell] if self.find(cell) else _SEPARATORS.split(cell):
                spaced = word.split()
                yield from (
                    spaced
                    if not self.find(word) and any(map(self.find, spaced))
                    else filter(None, [word.strip()])
                )

    def resolved(self, words: Sequence[tuple[str, str]], source: object) -> list[str]:
        if not words:
            raise InputError(f"{source}: lists no parts; write their ids in order, one on each line")
        found = [self.find(word) for _, word in words]
        unknown = [entry for entry, id in zip(words, found, strict=True) if id is None]
        known = sorted(self.known)
        if faults := [
            f"{place}: unknown part `{word[:80]}`{suggestion(word[:80], known) if count < 30 else ''}"
            for count, (place, word) in enumerate(unknown)
        ]:
            raise InputError.listing(source, faults)
        return [id for id in found if id]
