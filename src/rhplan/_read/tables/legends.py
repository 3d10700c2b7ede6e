"""Conventions that a sheet states in its own title or legend."""

import re
from itertools import pairwise

from rhplan._read.tables.options import Side

FASTENED = r"fasten|stable|bolted|screwed|threaded|welded|riveted|fixed|rigid|稳定|紧固|固定|螺[栓纹钉]|焊"
CONTACT = r"contact|touch|unstable|接触|不稳定"
DISMANTLING = re.compile(r"disassembl|dismantl|remov|拆卸|拆解", re.IGNORECASE)
FITTING = re.compile(r"fitted|(?<!dis)assembl|install|insert|in place|装配", re.IGNORECASE)

_BLOCKED = r"block|interfer|colli|obstruct|hits|干涉|碰撞"
_FREE = (
    rf"(?:no |not |non-?|without |无|不|没有)(?:\w+ |发生|存在)?(?:{_BLOCKED})|(?:interference.)?free|clear\b"
)
_SIDES = r"\brows?\b|\bcol(?:umn)?s?\b|(?<![a-z])[ij](?![a-z])(?!\.e)|行|列"
_SIDE = rf"({_SIDES})"
_WITHIN = rf"(?:(?!{_SIDES})[^\n.;]){{0,40}}?"


def fastened_value(legend: str) -> int | None:
    """From `1 = fastened`, `2: contact` or `fastened = 1`."""
    meanings = _meanings(legend, f"(?:no |not |non-?|无|不)?(?:{CONTACT})", FASTENED)
    votes = {digit if fastened else 3 - digit for digit, fastened in meanings if digit}
    return votes.pop() if len(votes) == 1 else None


def zero_blocks(legend: str) -> bool:
    """From `0 = blocked` or `1 = free`."""
    return {bool(digit) != blocked for digit, blocked in _meanings(legend, _FREE, _BLOCKED) if digit < 2} == {
        True
    }


def _meanings(legend: str, first: str, second: str) -> set[tuple[int, bool]]:
    """Each digit that the legend explains, and whether it means the `second` words."""
    meanings = set()
    for line in legend.split("\n"):
        tokens = re.findall(
            rf"(?<![\w.])([012])(?!\d|\.\d)|(?<=[^\0-\x7f])([012])(?!\d)|({first})|({second})", line
        )
        kinds = [digit or other or ("first" if word else "second") for digit, other, word, _ in tokens]
        if (
            not kinds
            or not re.search(r"[=:,(]|表示|means|^\d | \d$", line)
            or re.match(r"table|fig|表 ?\d", line)
        ):
            continue
        number_first = kinds[0].isdigit() or re.search(
            r"\b[012]\s*(?:[=:]|if|means|when)\s*[^\W\d]|\d表示", line
        )
        for one, other in pairwise(kinds):
            digit, word = (one, other) if number_first else (other, one)
            if digit.isdigit() and not word.isdigit():
                meanings.add((int(digit), word == "second"))
    return meanings


def subject(legend: str, verbs: str, reversed_verbs: str) -> Side | None:
    """The side of which a sentence such as `row supports column` says one of the `verbs`."""
    sentence = rf"{_SIDE}{_WITHIN}(?:({reversed_verbs})|({verbs})){_WITHIN}{_SIDE}"
    votes = {
        other_side(_side(first)) if reverse else _side(first)
        for first, reverse, _, second in re.findall(sentence, legend)
        if _side(first) != _side(second)
    }
    return votes.pop() if len(votes) == 1 else None


def described(legend: str, words: str) -> Side | None:
    """The side that `columns: moving part`, `part j is moved` or a corner `fixed \\ moving` so describes."""
    sides = re.findall(rf"{_SIDE}(?: part)?\s*(?:[:=]|is|are)?\s*(?:the )?(?:{words})\b(?! by)", legend)
    votes = set(map(_side, sides))
    for row, column in re.findall(r"(?m)^([^\\\n]{1,25})\\([^\\\n]{1,25})$", legend):
        corner: dict[Side, str] = {"row": row, "column": column}
        votes |= {side for side, text in corner.items() if re.search(rf"(?:{words})\b(?! by)", text)}
    return votes.pop() if len(votes) == 1 else None


def _side(word: str) -> Side:
    return "row" if word.startswith(("row", "行", "i")) else "column"


def other_side(side: Side) -> Side:
    return "column" if side == "row" else "row"
