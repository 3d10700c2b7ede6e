"""Conventions that a sheet states in its own title or legend."""

import re

from rhplan._read.tables.options import Side

FASTENED = r"fasten|stable|bolted|screwed|fixed|rigid|稳定|紧固|固定"
CONTACT = r"contact|touch|unstable|接触|不稳定"
DISMANTLING = re.compile(r"disassembl|dismantl|remov|拆卸|拆解", re.IGNORECASE)

_SIDE = r"(\brows?\b|\bcol(?:umn)?s?\b|行|列)"
_WITHIN = r"[^\n.;]{0,40}?"


def fastened_value(legend: str) -> int | None:
    """From `1 = fastened`, `2: contact` or `fastened = 1`."""
    votes = set()
    for line in legend.split("\n"):
        tokens = re.findall(
            rf"(?<![\d.])([012])(?![\d])|((?:no |not |non-?|无|不)?(?:{CONTACT}))|({FASTENED})", line
        )
        kinds = [digit or ("contact" if contact else "fastened") for digit, contact, _ in tokens]
        number_first = bool(kinds) and kinds[0].isdigit() and not re.search(r"[a-z]\s*=\s*\d", line)
        if re.search(r"\b[012]\s*[=:]\s*[^\W\d]", line):
            number_first = True
        for one, other in zip(kinds, kinds[1:], strict=False):
            digit, word = (one, other) if number_first else (other, one)
            if digit in ("1", "2") and not word.isdigit() and re.search(r"[=:,(]|表示|^\d ", line):
                votes.add(int(digit) if word == "fastened" else 3 - int(digit))
    return votes.pop() if len(votes) == 1 else None


def subject(legend: str, verbs: str, reversed_verbs: str) -> Side | None:
    """The side of which a sentence such as `row supports column` says one of the `verbs`."""
    sentence = rf"{_SIDE}{_WITHIN}(?:({reversed_verbs})|({verbs})){_WITHIN}{_SIDE}"
    votes: set[Side] = set()
    for first, reverse, _, second in re.findall(sentence, legend):
        by_row = first.startswith(("row", "行"))
        if by_row != second.startswith(("row", "行")):
            votes.add("row" if by_row != bool(reverse) else "column")
    return votes.pop() if len(votes) == 1 else None


def other_side(side: Side) -> Side:
    return "column" if side == "row" else "row"
