"""The many ways in which people write one id, number or direction."""

import re
from collections.abc import Collection
from unicodedata import normalize

_MINUSES = str.maketrans(dict.fromkeys("−–—‐‑‒﹣－", "-"))
_INVISIBLE = str.maketrans(dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060") | {"\xa0": " "})
_SIGN = r"\+|-|plus|minus|positive|negative|pos|neg|正|负"
_DIRECTION = re.compile(rf"({_SIGN})?[ _]*([xyz])[ _]*(?:轴|axis)?[ _]*({_SIGN})?(?:方向|向)?")
_WHOLE = re.compile(r"(\d+)(?:[.,]00?|\.0{4,})?")
_EXPONENT = re.compile(r"\d(?:\.\d+)?[eE]\+0\d")


def trimmed(text: str) -> str:
    """Without the differences that cannot be seen."""
    return text.strip() if text.isascii() else normalize("NFC", text.translate(_INVISIBLE)).strip()


def plain(text: str) -> str:
    """In lower case, with ASCII signs for their full-width and typographic forms."""
    if text.isascii():
        return text.strip().lower()
    return normalize("NFKC", trimmed(text)).translate(_MINUSES).casefold()


def without_point(id: str) -> str:
    """`1` for the `1.0` or `1.00e+00` that a program made of it."""
    if _EXPONENT.fullmatch(id) and float(id).is_integer():
        return str(int(float(id)))
    return normalize("NFKC", whole[1]) if (whole := _WHOLE.fullmatch(id)) else id


def axis(text: str) -> str | None:
    """`+x` for `+X`, `X+`, `x` or `X plus`; None if the text is no main direction."""
    found = _DIRECTION.fullmatch(plain(text).lstrip("'"))
    if not found or (found[1] and found[3]):
        return None
    negative = (found[1] or found[3]) in ("-", "minus", "negative", "neg", "负")
    return ("-" if negative else "+") + found[2]


def direction(text: str, known: Collection[str]) -> str | None:
    """The known direction that `text` spells."""
    if text in known:
        return text
    wanted = axis(text) or plain(text)
    return next((name for name in known if wanted in (axis(name), plain(name))), None)


def opposite(way: str) -> str:
    """That of a main direction. Any other is returned as it is."""
    return {"+": "-", "-": "+"}[way[0]] + way[1] if re.fullmatch("[+-][xyz]", way) else way
