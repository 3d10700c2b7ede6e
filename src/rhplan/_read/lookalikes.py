"""Names that differ so little that one is probably a slip."""

import re
from collections import defaultdict
from collections.abc import Iterable

from rhplan._model.problem import Problem
from rhplan._model.record import Note
from rhplan._read.spelling import plain
from rhplan._support.errors import named


def lookalikes(names: Iterable[str]) -> list[list[str]]:
    spellings = defaultdict(list)
    for name in dict.fromkeys(names):
        spellings[re.sub(r"[\s_-]+|\.$", "", plain(name))].append(name)
    return [alike for alike in spellings.values() if len(alike) > 1]


def with_lookalike_warnings(problem: Problem) -> Problem:
    warnings = [
        Note(
            kind="warning",
            text=f"These are spelt almost alike, but count as different tools: {named(tools)}.",
        )
        for tools in lookalikes(tool for part in problem.parts for tool in part.tools)
    ]
    new = [note for note in warnings if note not in problem.notes]
    return problem.model_copy(update={"notes": (*problem.notes, *new)}) if new else problem
