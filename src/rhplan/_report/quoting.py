"""Text for the cells of a problem's workbook, in quotes wherever it would not read back as it is."""

import json
import re
from collections.abc import Iterable
from unicodedata import normalize

_DITTO = ("〃", "同上", "ditto")
_RESERVED = {
    "-",
    "--",
    "/",
    "none",
    "n/a",
    "na",
    "nan",
    "null",
    "无",
    "[]",
    "all",
    "any",
    "*",
    "任意",
    "全部",
}
# What a spreadsheet or the reader would take for something else: quotes, errors, markup, escapes, `1.0`.
_SPECIAL = re.compile(
    r'^["#<\[{]|_x[0-9a-f]{4}_|^[\d.,]+(?:[.,]0+|e\+\d+)$|[０-９]|^[−–—‐‑‒]+$', re.IGNORECASE
)
_TOTAL = re.compile(r"total|sum|[合总]计")
_SEPARATOR = re.compile(r"[,;|，；、]")


def spelt_text(text: str | None, quoted: bool = False) -> str | None:
    """As it is if it reads back so, and otherwise as a JSON string."""
    if text is None:
        return None
    legible = text.isprintable() and normalize("NFC", text) == text
    is_special = not text or text != text.strip() or text in _DITTO or _SPECIAL.search(text)
    if legible and not is_special and not quoted:
        return text
    escaped = json.dumps(text, ensure_ascii=not legible)
    return re.sub(r"_(?=x[0-9a-fA-F]{4}_)", r"\\u005f", escaped)


def spelt_name(name: str, quoted: bool = False) -> str:
    word = normalize("NFKC", name).casefold().strip()
    reserved = word in _RESERVED or bool(_TOTAL.fullmatch(word))
    return spelt_text(name, quoted or reserved or bool(_SEPARATOR.search(name))) or ""


def spelt_names(names: Iterable[str]) -> list[str]:
    return [spelt_name(name) for name in names]
