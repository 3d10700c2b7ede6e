"""What the readers of mesh files share."""

import codecs
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from rhplan._geometry.solids import Shape
from rhplan._read.legacy_names import recovered
from rhplan._support.errors import InputError


def unreadable(file: Path, place: str = "") -> InputError:
    fault = f" ({place})" if place else ", or is cut short"
    return InputError(f"{file}: is not a valid {file.suffix[1:].upper()} file{fault}; export it again")


def plain_text(content: bytes) -> bytes:
    """As UTF-8 with line feeds, whatever the encoding and the line ends were."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16", "replace").encode()
    content = content.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if content.isascii():
        return content
    lines = content.split(b"\n")
    texts, _ = recovered(line for line in lines if not line.isascii())
    return b"\n".join(line if line.isascii() else texts[line].encode() for line in lines)


def is_sound(shape: Shape) -> bool:
    """Whether every corner is a vertex, and every vertex a point."""
    is_indexed = ((shape.faces >= 0) & (shape.faces < len(shape.vertices))).all()
    return bool(is_indexed and np.isfinite(shape.vertices).all())


def joined(shapes: Sequence[Shape]) -> Shape:
    starts = np.cumsum([0, *(len(shape.vertices) for shape in shapes)])
    faces = [shape.faces + start for shape, start in zip(shapes, starts, strict=False)]
    return Shape(
        np.vstack([np.empty((0, 3)), *(shape.vertices for shape in shapes)]),
        np.vstack([np.empty((0, 3), np.int64), *faces]),
    )
