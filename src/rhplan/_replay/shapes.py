"""A part's mesh, and how it looks along a direction of travel."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rhplan._model.record import Vector
from rhplan._support.errors import InputError

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

# No face of a real part lines up with this, so rays do not run down the seams between triangles.
_ASKEW = (0.5377, 0.2113, 0.8161), (-0.7919, 0.5791, 0.1931)
_EDGE_ON = 1e-9
"""The cosine below which a triangle lies along the rays, and none can cross it."""


class Shape(NamedTuple):
    vertices: Floats
    faces: Integers
    neighbours: Integers
    """The face across each edge, or -1 where the mesh is open, branches or changes its winding."""
    by_parity: bool
    """The mesh is closed but its windings disagree, so they say nothing about inside and outside."""


class View(NamedTuple):
    """The triangles that rays can cross. The third coordinate is the distance along the rays."""

    corners: Floats
    """Anticlockwise in the first two coordinates."""
    entering: NDArray[np.int8]
    """+1 where a ray enters the solid, and -1 where it leaves."""
    contour: NDArray[np.bool_]
    """The edges at which the layers that a ray crosses can change."""
    by_parity: bool


def read_shape(path: Path) -> Shape:
    vertices, faces = _welded(_triangles(path))
    a, b, c = (vertices - vertices.mean(axis=0))[faces.T]
    if np.vdot(a, np.cross(b, c)) < 0:
        faces = faces[:, ::-1]
    starts, ends = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
    keys = np.minimum(starts, ends) * len(vertices) + np.maximum(starts, ends)
    order = np.argsort(keys)
    _, firsts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    one, other = order[firsts[counts == 2]], order[firsts[counts == 2] + 1]
    agree = starts[one] == ends[other]
    neighbours = np.full(len(starts), -1)
    neighbours[one[agree]], neighbours[other[agree]] = other[agree] // 3, one[agree] // 3
    return Shape(vertices, faces, neighbours.reshape(-1, 3), bool((counts == 2).all() and not agree.all()))


def _triangles(path: Path) -> Floats:
    import trimesh

    try:
        triangles = np.asarray(trimesh.load_mesh(path, process=False).triangles, dtype=np.float64)
    except (OSError, ValueError, LookupError, NotImplementedError, ImportError) as error:
        raise InputError(f"{path}: cannot be read as a mesh ({error}); extract the model again") from None
    if not triangles.size or not np.isfinite(triangles).all():
        raise InputError(f"{path}: holds no usable triangles; extract the model again")
    return triangles


def _welded(triangles: Floats) -> tuple[Floats, Integers]:
    corners = triangles.reshape(-1, 3)
    order = np.lexsort(corners.T)
    new = np.r_[True, np.diff(corners[order], axis=0).any(axis=1)]
    indices = np.empty(len(corners), np.int64)
    indices[order] = np.cumsum(new) - 1
    return corners[order[new]], indices.reshape(-1, 3)


def frame_along(direction: Vector) -> Floats:
    """The rows of a right-handed frame whose third axis is the unit vector `direction`."""
    across = max((np.cross(askew, direction) for askew in _ASKEW), key=lambda v: float(v @ v))
    across /= np.linalg.norm(across)
    return np.array([across, np.cross(direction, across), direction])


def bounds_in(frame: Floats, shape: Shape) -> Floats:
    coordinates = frame @ shape.vertices.T
    return np.array([coordinates.min(axis=1), coordinates.max(axis=1)])


def view_in(frame: Floats, shape: Shape) -> View:
    corners = (shape.vertices @ frame.T)[shape.faces]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    seen = np.abs(normals[:, 2]) > _EDGE_ON * np.linalg.norm(normals, axis=1)
    entering = (-np.sign(normals[:, 2]) * seen).astype(np.int8)
    contour = (shape.neighbours < 0) | (entering[shape.neighbours] != entering[:, None])
    clockwise = entering > 0
    corners[clockwise] = corners[clockwise][:, [0, 2, 1]]
    contour[clockwise] = contour[clockwise][:, ::-1]
    return View(corners[seen], entering[seen], contour[seen], shape.by_parity)
