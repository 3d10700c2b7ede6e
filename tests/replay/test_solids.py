"""One part leaves another: what is a collision, and what is not."""

import numpy as np
import pytest
import trimesh
from manifold3d import Manifold
from meshed import as_mesh, block, meshed_problem, rod
from scipy.spatial.transform import Rotation

from rhplan._model.plan import Plan, Step
from rhplan._model.problem import AXES
from rhplan._replay import replay

PLATE = block((-20, 20), (-20, 20), (0, 10))
SCREW = rod(8, -5, 10) + rod(13, 10, 18)


@pytest.fixture
def pull(tmp_path):
    def collisions(mover, obstacle, access="+z", **fields):
        problem = meshed_problem(tmp_path, {"mover": mover, "obstacle": obstacle}, **fields)
        step = Step(action="remove", parts=("mover",), access=access)
        return replay(problem, Plan(task="dismantle", steps=(step,)))

    return collisions


def free_directions(pull, mover, obstacle):
    return {access for access in AXES if not pull(mover, obstacle, access)}


def test_a_collision_says_where_and_how_deep(pull):
    (hit,) = pull(rod(8, -50, -30), PLATE)
    assert (hit.step, hit.part, hit.obstacle) == (1, "mover", "obstacle")
    assert (hit.travel, hit.depth, hit.point[2]) == pytest.approx((30, 10, 0), abs=1e-6)
    assert np.hypot(*hit.point[:2]) < 4
    assert str(hit).startswith("step 1: `mover` hits `obstacle` 30.0 mm out along +z")


@pytest.mark.parametrize(("lip", "blocks"), [(0.3, True), (0.2, True), (0.08, False), (0, False)])
@pytest.mark.parametrize("size", [10, 2000])
def test_a_short_lip_blocks_if_wider_than_the_tolerance(pull, size, lip, blocks):
    wall = block((size, size + 5), (0, size), (0, 30)) + block((size - lip, size + 5), (3, 3.5), (20, 21))
    assert bool(pull(block((0, size), (0, size), (0, 10)), wall)) == blocks


def test_a_sliding_fit_passes_although_the_facets_disagree(pull):
    shaft, sleeve = rod(20, -30, 30, sides=50), PLATE - rod(20, -1, 11, sides=61)
    assert free_directions(pull, shaft, sleeve) == {"+z", "-z"}


def test_a_taper_leaves_its_seat_one_way(pull):
    plug, seat = (Manifold.cylinder(10, 9, 10, sides) for sides in (50, 61))
    assert free_directions(pull, plug, PLATE - seat) == {"+z"}


def test_a_foil_far_along_the_path_blocks(pull):
    (hit,) = pull(PLATE, block((0, 50), (0, 50), (5000, 5000.01)))
    assert hit.travel == pytest.approx(4990)


def test_crossed_wires_meet(pull):
    assert pull(block((-500, 400), (7, 7.25), (0, 1)), block((3, 3.25), (-300, 900), (50, 51)))


def test_a_shim_does_not_sink_through_what_it_lies_on(pull):
    shim = block((-5, 5), (-5, 5), (9.99, 10.04))
    assert free_directions(pull, shim, PLATE) == set(AXES) - {"-z"}
    assert free_directions(pull, PLATE, shim) == set(AXES) - {"+z"}


@pytest.mark.parametrize("bottom", [-1, 2], ids=["through", "blind"])
def test_a_screw_in_a_tap_drill_hole_leaves_only_along_its_axis(pull, bottom):
    hole = rod(6.8, bottom, 11)
    screw = SCREW if bottom < 0 else SCREW - rod(9, -6, 4)
    assert free_directions(pull, screw, PLATE - hole) == {"+z"}
    assert free_directions(pull, PLATE - hole, screw) == {"-z"}


def test_an_overlap_at_rest_does_not_excuse_a_collision_further_on(pull):
    bracket = PLATE - rod(6.8, -1, 11) + block((15, 20), (-5, 5), (0, 60)) + block((0, 20), (-5, 5), (55, 60))
    (hit,) = pull(SCREW, bracket)
    assert hit.travel == pytest.approx(37)


def without_underside(mesh):
    return trimesh.Trimesh(mesh.vertices, mesh.faces[mesh.face_normals[:, 2] > -0.5], process=False)


def inside_out(mesh):
    return trimesh.Trimesh(mesh.vertices, mesh.faces[:, ::-1], process=False)


def wound_at_random(mesh):
    flipped = np.random.default_rng(0).random((len(mesh.faces), 1)) < 0.5
    return trimesh.Trimesh(mesh.vertices, np.where(flipped, mesh.faces[:, ::-1], mesh.faces), process=False)


def noisy(mesh):
    noise = np.random.default_rng(0).uniform(-0.02, 0.02, mesh.vertices.shape)
    return trimesh.Trimesh(mesh.vertices + noise, mesh.faces, process=False)


@pytest.mark.parametrize("damage", [without_underside, inside_out, wound_at_random, noisy])
def test_a_damaged_mesh_blocks_as_the_sound_one_does(pull, damage):
    screw, plate = as_mesh(SCREW), as_mesh(PLATE - rod(8, -1, 11))
    assert free_directions(pull, screw, damage(plate)) == {"+z"}
    assert free_directions(pull, damage(screw), plate) == {"+z"}


def test_a_single_triangle_blocks_from_either_side(pull):
    sheet = trimesh.Trimesh([(0, 0, 50), (9, 0, 50), (0, 9, 50)], [(0, 1, 2)])
    assert pull(PLATE, sheet)
    assert pull(PLATE, inside_out(sheet))
    assert not pull(PLATE, sheet, "-z")


def test_oblique_motions_agree_with_swept_volumes(pull):
    """The sweep of a convex solid is the hull of its two ends, which a boolean can test exactly."""
    random, outcomes = np.random.default_rng(1), []
    while len(outcomes) < 60:
        mover = Manifold.hull_points(random.normal(size=(8, 3)) * 5)
        ring = rod(50, 0, 3, sides=12) - rod(36, -1, 4, sides=9)
        ring = ring.rotate(random.uniform(0, 360, 3)).translate(random.normal(size=3) * 6)
        direction = Rotation.random(random_state=random).apply((0, 0, 1))
        swept = Manifold.batch_hull([mover, mover.translate(direction * 200)]) ^ ring
        if (mover ^ ring).is_empty() and not 0 < swept.volume() < 2:
            hits = pull(mover, ring, "out", directions={"out": tuple(direction)})
            assert bool(hits) == (not swept.is_empty())
            for hit in hits:
                short_of_it = Manifold.batch_hull([mover, mover.translate(direction * hit.travel * 0.8)])
                assert (short_of_it ^ ring).volume() < 0.1
                assert (mover.translate(direction * (hit.travel + 0.1)) ^ ring).volume() > 0
            outcomes.append(bool(hits))
    assert 15 < sum(outcomes) < 45
