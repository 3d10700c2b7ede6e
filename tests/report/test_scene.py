"""Meshes on their way into a page: instancing, edges, limits and damage."""

import numpy as np
import pytest
import trimesh
from meshed import as_mesh, block, meshed_problem, rod

from rhplan._report.html import viewer_data
from rhplan._report.scene.model import load_model
from rhplan._report.scene.surface import Mesh, surface

# Its three arms differ in length, so no rotation gives its mirror image.
TRIPOD = as_mesh(
    block((0, 30), (0, 2), (0, 2)) + block((0, 2), (0, 20), (0, 2)) + block((0, 2), (0, 2), (0, 10))
)


def test_a_moved_copy_shares_its_shape_and_a_mirrored_or_scaled_one_does_not(tmp_path):
    first = TRIPOD.copy()
    motion = trimesh.transformations.rotation_matrix(1.1, (1, 2, 3), point=(500, 0, 40))
    solids = {
        "first": first,
        "moved": first.copy().apply_transform(motion),
        "mirrored": trimesh.Trimesh(first.vertices * (1, 1, -1), first.faces, process=False),
        "scaled": first.copy().apply_scale(1.01),
    }
    model = load_model(meshed_problem(tmp_path, solids))
    assert [instance.shape for instance in model.instances.values()] == [0, 0, 1, 2]
    for id, (shape, rotation, position, *_) in model.instances.items():
        placed = model.shapes[shape].vertices @ rotation.T + position
        gaps = np.linalg.norm(placed[:, None] - solids[id].vertices, axis=2)
        assert gaps.min(axis=1).max() < 0.01


@pytest.mark.parametrize(("sides", "edges"), [(4, 12), (6, 18), (32, 64)])
def test_edges_are_drawn_at_creases_only(sides, edges):
    mesh = as_mesh(rod(10, 0, 5, sides))
    assert len(surface(Mesh(np.array(mesh.vertices), np.array(mesh.faces))).edges) == edges


def test_a_model_over_the_limit_is_simplified_and_says_so(tmp_path, monkeypatch):
    problem = meshed_problem(tmp_path, {"ball": trimesh.creation.icosphere(4)})
    data, notes = viewer_data.viewer_data(problem)
    assert data["shapes"][0]["faces"] == 5120 and notes == []
    monkeypatch.setattr(viewer_data, "MOST_DRAWN_TRIANGLES", 2000)
    data, notes = viewer_data.viewer_data(problem)
    assert 50 < data["shapes"][0]["faces"] <= 2000 and "simplified" in notes[0].text


@pytest.mark.parametrize("content", [None, b"", b"solid nothing", bytes(range(256))])
def test_a_missing_or_damaged_mesh_is_named_and_the_rest_is_shown(content, tmp_path):
    problem = meshed_problem(tmp_path, {"good": TRIPOD, "bad": TRIPOD})
    (tmp_path / "bad.stl").unlink()
    if content is not None:
        (tmp_path / "bad.stl").write_bytes(content)
    data, notes = viewer_data.viewer_data(problem)
    assert [part["id"] for part in data["parts"]] == ["good"] and "`bad`" in notes[0].text
