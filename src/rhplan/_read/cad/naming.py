"""Readable, unique and stable ids."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

_LONGEST_ID = 60
_PLACEHOLDER = re.compile(
    r"(solid|compound|compsolid|shell|body|partbody|mesh|node|object|none|unnamed|assembly|nauo|"
    r"open cascade step translator|=>)?[\W\d_]*",
    re.IGNORECASE,
)


def is_placeholder(name: str) -> bool:
    """Whether a name is one that a program made up. Part numbers, and a part called `body`, are real."""
    name = name.strip()
    is_number = bool(re.match(r"\d", name)) and len(name) > 2
    return (
        bool(_PLACEHOLDER.fullmatch(name)) and not is_number and not re.match(r"[Bb]ody(_|$)|[Ss]hell", name)
    )


def tidied(name: str) -> str:
    """Without control characters or runs of spaces, and spelt the same on every system."""
    name = "".join(" " if unicodedata.category(c).startswith("C") else c for c in name)
    return " ".join(unicodedata.normalize("NFC", name).split())


def without_shared_prefix(names: Sequence[str]) -> list[str]:
    """SolidWorks writes each file as `assembly - part`."""
    prefix, dash, _ = os.path.commonprefix(list(names)).rpartition(" - ")  # noqa: RUF071
    return [name.removeprefix(prefix + dash) or name for name in names]


def unique_ids(names: Sequence[str]) -> list[str]:
    """Ids that need no quoting in a shell, and differ even as file names. Namesakes are numbered."""
    stems = [_stem(name) for name in names]
    counts = Counter(stem.casefold() for stem in stems)
    taken = {stem for stem, count in counts.items() if count == 1}
    numbers: Counter[str] = Counter()
    ids = []
    for stem in stems:
        id, key = stem, stem.casefold()
        while counts[key] > 1 and (id == stem or id.casefold() in taken):
            numbers[key] += 1
            id = f"{stem}-{numbers[key]}"
        taken.add(id.casefold())
        ids.append(id)
    return ids


def _stem(name: str) -> str:
    stem = re.sub(r"[^\w.+]+", "-", name).strip("-.+") or "part"
    if len(stem) > _LONGEST_ID:
        stem = f"{stem[: _LONGEST_ID // 3].rstrip('-')}..{stem[-2 * _LONGEST_ID // 3 + 2 :].lstrip('-')}"
    return stem
