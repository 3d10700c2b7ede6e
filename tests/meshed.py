"""Problems made of solids that the tests build themselves."""

import trimesh
from manifold3d import Manifold

from rhplan._model.problem import Problem, Source


def block(x, y, z):
    low, high = zip(x, y, z, strict=True)
    return Manifold.cube([b - a for a, b in zip(low, high, strict=True)]).translate(low)


def rod(diameter, bottom, top, sides=64):
    return Manifold.cylinder(top - bottom, diameter / 2, diameter / 2, sides).translate((0, 0, bottom))


def as_mesh(solid):
    if isinstance(solid, trimesh.Trimesh):
        return solid
    mesh = solid.to_mesh64()
    return trimesh.Trimesh(mesh.vert_properties[:, :3].copy(), mesh.tri_verts.copy(), process=False)


def meshed_problem(folder, solids, part_fields=None, **fields):
    """A problem with these solids as its parts, and no blocking."""
    for id, solid in solids.items():
        as_mesh(solid).export(folder / f"{id}.stl")
    parts = [{"id": id, "mesh": f"{id}.stl", **(part_fields or {}).get(id, {})} for id in solids]
    problem = Problem._parse({"parts": parts, "tolerance": 0.1, **fields}, "test")
    return problem._from(Source(mesh_folder=folder))
