"""A mesh made ready to draw: smooth between its creases, with lines along them."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

CREASE = math.cos(math.radians(36))
"""Facets of a coarsely meshed cylinder meet at up to 30 degrees, and chamfers at 45."""
WELD = 1e-6
"""Vertices closer than this share of a mesh's size are one."""


class Mesh(NamedTuple):
    vertices: Floats
    faces: Integers

    @property
    def size(self) -> float:
        return float(np.linalg.norm(np.ptp(self.vertices, axis=0)))


class Surface(NamedTuple):
    vertices: Floats
    normals: Floats
    faces: Integers
    edges: Integers


def welded(mesh: Mesh, cell: float) -> Mesh:
    """One vertex for each grid cell, and no face without area."""
    keys = np.floor((mesh.vertices - mesh.vertices.min(axis=0)) / cell + 0.5).astype(np.int64)
    _, cluster = np.unique(np.ravel_multi_index(tuple(keys.T), keys.max(axis=0) + 1), return_inverse=True)
    vertices = _sums(cluster, mesh.vertices) / np.bincount(cluster)[:, None]
    faces = cluster[mesh.faces]
    return Mesh(vertices, faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)])


def simplified(mesh: Mesh, tolerance: float) -> Mesh:
    """Fewer faces, within about `tolerance` of the surface."""
    import manifold3d

    solid = manifold3d.Manifold(
        manifold3d.Mesh(mesh.vertices.astype(np.float32), mesh.faces.astype(np.uint32))
    )
    if solid.is_empty():  # It is not closed.
        result = welded(mesh, 2 * tolerance)
    else:
        coarse = solid.simplify(tolerance).to_mesh()
        result = Mesh(np.array(coarse.vert_properties[:, :3], float), np.array(coarse.tri_verts, np.int64))
    return result if len(result.faces) else mesh


def surface(mesh: Mesh) -> Surface:
    """Corner 3f + k is vertex k of face f. It also names the side that runs on to the next corner."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    points = mesh.vertices[mesh.faces]
    areas = np.cross(points[:, 1] - points[:, 0], points[:, 2] - points[:, 0])
    normals = _unit(areas)
    start = mesh.faces.ravel()
    following = np.roll(np.arange(len(start)).reshape(-1, 3), -1, axis=1).ravel()
    end = start[following]

    side = np.minimum(start, end) * len(mesh.vertices) + np.maximum(start, end)
    order = np.argsort(side, kind="stable")
    one, other = order[:-1], order[1:]
    paired = (side[one] == side[other]) & (start[one] == end[other])
    one, other = one[paired], other[paired]
    smooth = np.einsum("ij,ij->i", normals[one // 3], normals[other // 3]) > CREASE
    one, other = one[smooth], other[smooth]

    links = (np.concatenate([one, following[one]]), np.concatenate([following[other], other]))
    graph = coo_array((np.ones(len(links[0]), bool), links), shape=(len(start), len(start)))
    count, vertex = connected_components(graph, directed=False)
    vertices = np.empty((count, 3))
    vertices[vertex] = mesh.vertices[start]

    # Weighting by area keeps a flat face flat beside its fillets; by angle, keeps slivers from streaking.
    along = _unit(np.roll(points, -1, axis=1) - points)
    angles = np.arccos(np.clip(-np.einsum("fkj,fkj->fk", along, np.roll(along, 1, axis=1)), -1, 1))
    vertex_normals = _unit(_sums(vertex, (areas[:, None] * angles[..., None]).reshape(-1, 3)))
    vertex_normals[~vertex_normals.any(axis=1)] = (0, 0, 1)

    sharp = np.flatnonzero(~np.isin(side, side[one]))
    sharp = np.sort(sharp[np.unique(side[sharp], return_index=True)[1]])
    edges = np.stack([vertex[sharp], vertex[following[sharp]]], axis=1)
    return Surface(vertices, vertex_normals, vertex.reshape(-1, 3).astype(np.int64), edges.astype(np.int64))


def _sums(groups: Integers, rows: Floats) -> Floats:
    return np.stack([np.bincount(groups, column) for column in rows.T], axis=1).astype(np.float64)


def _unit(vectors: Floats) -> Floats:
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.asarray(vectors / np.where(lengths > 0, lengths, 1))
