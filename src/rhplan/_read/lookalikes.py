"""Tools whose names differ so little that one is probably a slip."""

import re
from collections import defaultdict

from rhplan._model.problem import Problem
from rhplan._model.record import Note
from rhplan._read.spelling import plain
from rhplan._support.errors import named


def with_lookalike_warnings(problem: Problem) -> Problem:
    spellings: dict[str, dict[str, None]] = defaultdict(dict)
    for tool in dict.fromkeys(tool for part in problem.parts for tool in part.tools):
        spellings[re.sub(r"[\s_-]+|\.$", "", plain(tool))][tool] = None
    warnings = [
        Note(
            kind="warning",
            text=f"These are spelt almost alike, but count as different tools: {named(tools)}.",
        )
        for tools in spellings.values()
        if len(tools) > 1
    ]
    new = [note for note in warnings if note not in problem.notes]
    return problem.model_copy(update={"notes": (*problem.notes, *new)}) if new else problem
