"""A user's text, made safe for a terminal."""

from unicodedata import category

_HIDDEN = ("Cc", "Cf", "Cs", "Zl", "Zp")


def printable(text: str) -> str:
    """With control characters spelt out, so that no name can steer the terminal."""
    if text.isprintable():
        return text
    return "".join(ascii(sign)[1:-1] if category(sign) in _HIDDEN else sign for sign in text)
