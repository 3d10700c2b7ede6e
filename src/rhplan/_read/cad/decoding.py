"""The meshes of PLY and glTF files, as trimesh decodes them."""

import logging
import struct
import warnings
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
import trimesh

from rhplan._geometry.solids import Body, Shape
from rhplan._read.cad.content import unreadable
from rhplan._read.cad.model import hex_color

DAMAGE = (
    *(ValueError, LookupError, TypeError, AttributeError, AssertionError, ArithmeticError, OSError),
    *(NameError, RuntimeError, ImportError, StopIteration, struct.error),
)
"""What trimesh's parsers raise on damaged files. They have no error type of their own."""

logging.getLogger("trimesh").addHandler(logging.NullHandler())


def decoded(file: Path, content: bytes, kind: str, **options: Any) -> list[Body]:
    """The meshes in `content` that have faces, under trimesh's names for them."""
    try:
        with warnings.catch_warnings(action="ignore"):
            scene = trimesh.load_scene(BytesIO(content), kind, process=False, **options)
        return [
            Body(name, _shape(mesh), color=_color(mesh))
            for name, mesh in scene.geometry.items()
            if isinstance(mesh, trimesh.Trimesh) and len(mesh.faces)
        ]
    except DAMAGE:
        raise unreadable(file) from None


def _shape(mesh: Any) -> Shape:
    vertices, faces = np.asarray(mesh.vertices, float), np.asarray(mesh.faces, np.int64)
    return Shape(vertices.reshape(len(vertices), 3), faces.reshape(len(faces), 3))


def _color(mesh: Any) -> str | None:
    factor = getattr(getattr(mesh.visual, "material", None), "baseColorFactor", None)
    if factor is not None:
        return hex_color(*(np.asarray(factor[:3]) / 255) ** (1 / 2.2))  # glTF's factors are linear.
    if mesh.visual.kind in ("face", "vertex"):
        return hex_color(*np.asarray(mesh.visual.main_color[:3]) / 255)
    return None
