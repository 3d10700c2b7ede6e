"""The one place where a file's bytes become text."""

import codecs
import re
import stat
from dataclasses import dataclass
from pathlib import Path

from rhplan._model.record import Note
from rhplan._support.errors import InputError

MOST_BYTES = 500_000_000

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_SAMPLE = 65536
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_STRAY = re.compile(r"[\udc80-\udcff]")
_FENCED = re.compile(r"```\w*(\n\s*\S.*\n)```\s*", re.DOTALL)
_OTHER_SCRIPTS = ["cp1251", "cp932", "cp949", "big5", "gb18030"]


@dataclass(frozen=True)
class Decoded:
    text: str
    """Without a byte-order mark, and with `\\n` for every line end."""
    notes: tuple[Note, ...] = ()
    """One note if a legacy code page had to be guessed."""


def read_text(path: Path, encoding: str | None = None) -> str:
    return read_decoded(path, encoding).text


def read_decoded(path: Path, encoding: str | None = None, most_bytes: int = MOST_BYTES) -> Decoded:
    """A file's text. A byte-order mark decides the encoding; failing that `encoding`, then the bytes."""
    content = read_bytes(path, most_bytes)
    certain = _marked(content) or encoding or _unicode(content)
    mixed = None if certain else _mostly_utf8(content)
    codec = certain or ("UTF-8 with some Windows-1252" if mixed else _legacy(content))
    text = (mixed or _decoded(path, content, codec)).lstrip("\ufeff").rstrip("\x1a\x00")
    if _CONTROL.search(text, 0, _SAMPLE):
        raise InputError(f"{path}: is not a text file; check its extension, or save it again as UTF-8 text")
    if not text.strip():
        raise InputError(f"{path}: is empty; check that it was saved")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if fenced := _FENCED.fullmatch(text):  # Copied from a README. The lines keep their numbers.
        text = fenced[1]
    if certain:
        return Decoded(text)
    guess = f"{path.name} is not UTF-8 and was read as {codec}. If names look wrong, give --encoding."
    return Decoded(text, (Note(kind="guess", text=guess),))


def read_bytes(path: Path, most_bytes: int = MOST_BYTES) -> bytes:
    """The content of a file that exists, is not empty and is not too large."""
    try:
        found = path.stat()
        if stat.S_ISDIR(found.st_mode):
            raise InputError(f"{path}: is a folder; name a file")
        if found.st_size > most_bytes:
            size, limit = found.st_size / 1e6, most_bytes / 1e6
            raise InputError(f"{path}: is {size:.0f} MB, over the limit of {limit:.0f} MB; split or trim it")
        content = path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the path") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); close it if it is open") from None
    if not content:
        raise InputError(f"{path}: is empty; check that it was saved")
    return content


def _decoded(path: Path, content: bytes, codec: str) -> str:
    try:
        return content.decode(codec)
    except LookupError:
        raise InputError(f"--encoding: `{codec}` is unknown; use one such as utf-8, cp1252 or gbk") from None
    except UnicodeError as error:
        if _CONTROL.search(content[:_SAMPLE].decode("latin-1")) and not _marked(content):
            raise InputError(f"{path}: is not {codec} text; check its extension and --encoding") from None
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{path}: line {line} is not valid {codec}; save the file as UTF-8, or give its --encoding"
        ) from None


def _marked(content: bytes) -> str | None:
    return next((codec for mark, codec in _MARKS.items() if content.startswith(mark)), None)


def _unicode(content: bytes) -> str | None:
    """UTF-16 shows in the zero bytes beside its ASCII characters, and UTF-8 in being valid."""
    sample = content[:_SAMPLE].rstrip(b"\0")
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > max(len(sample) / 20, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if _valid(content, "utf-8") else None


def _mostly_utf8(content: bytes) -> str | None:
    """The text of a UTF-8 file into which an older editor put a few letters."""
    text = content.decode("utf-8", "surrogateescape")
    strays = len(_STRAY.findall(text))
    if len(re.findall(r"[^\0-\x7f]", text)) < 3 * strays:
        return None
    return _STRAY.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), text)


def _legacy(content: bytes) -> str:
    sample = b"\n".join([line for line in content.splitlines() if not line.isascii()][:2000])
    if _is_chinese(sample):
        return "GB18030" if not _valid(content, "gbk") else "GBK"
    # Western words hold few accented letters in a row; words of other scripts hold nothing else.
    if re.search(rb"[\x80-\xff]{4}", sample) or not _valid(sample, "cp1252"):
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best():
            return best.encoding
    return "Windows-1252"


def _is_chinese(sample: bytes) -> bool:
    """Western text often decodes as GBK too, but into rare characters stuck inside Latin words."""
    if not _valid(sample, "gb18030"):
        return False
    text = sample.decode("gb18030")
    wide = [character for character in text if not character.isascii()]
    common = sum(b"\xa1\xa1" <= character.encode("gb2312", "ignore") < b"\xd8" for character in wide)
    stuck = len(re.findall(r"(?<=[A-Za-z])[^\0-\x7f](?![^\0-\x7f])", text))
    return common >= 0.6 * len(wide) and stuck <= len(wide) / 2


def _valid(content: bytes, codec: str) -> bool:
    try:
        content.decode(codec)
    except UnicodeDecodeError:
        return False
    return True
