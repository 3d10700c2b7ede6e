"""A small valve with meshes, plans for it, and a real browser."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
import trimesh

from rhplan._check.scoring import score
from rhplan._model.plan import Move
from rhplan._model.problem import Problem, Source

SCREWS = [f"screw-{n}" for n in (1, 2, 3, 4)]
CARTRIDGE = ("sleeve", "seal")
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")


def _meshes():
    box, cylinder, ring = trimesh.creation.box, trimesh.creation.cylinder, trimesh.creation.annulus
    screw = trimesh.util.concatenate(
        [cylinder(4, 24, sections=16), cylinder(7, 6, sections=6).apply_translation((0, 0, 15))]
    )
    meshes = {
        "body": ring(25, 60, 60).apply_translation((0, 0, 30)),
        "cover": box((100, 100, 10)).apply_translation((0, 0, 65)),
        "sleeve": ring(10, 20, 50).apply_translation((0, 0, 30)),
        "seal": ring(20, 25, 6).apply_translation((0, 0, 45)),
    }
    for n, id in enumerate(SCREWS):
        turn = trimesh.transformations.rotation_matrix(n * np.pi / 2, (0, 0, 1))
        meshes[id] = screw.copy().apply_translation((35, 35, 58)).apply_transform(turn)
    return meshes


@pytest.fixture(scope="session")
def valve(tmp_path_factory):
    folder = tmp_path_factory.mktemp("valve")
    screw = {"tools": ["hex-6"], "kind": "screw", "size": "M8", "mass": 0.02, "minutes": 2}
    inside = {"tools": ["gripper"], "minutes": 4, "blocked_by": {"+z": ["cover"]}}
    parts = [
        {"id": "body", "tools": ["crane"], "mass": 12, "minutes": 10, "color": "#4a7fb5"},
        {"id": "cover", "tools": ["gripper"], "mass": 1.5, "minutes": 5, "blocked_by": {"+z": SCREWS}},
        {"id": "sleeve", "mass": 0.4, "dose_rate": 60, **inside},
        {"id": "seal", "mass": 0.01, **inside},
        *({"id": id, **screw, "blocked_by": {"+z": ["body"]}} for id in SCREWS),
    ]
    for id, mesh in _meshes().items():
        mesh.export(folder / f"{id}.ply")
    data = {
        "name": "valve",
        "base": "body",
        "parts": [part | {"mesh": f"{part['id']}.ply"} for part in parts],
        "fastened": [(id, other) for id in SCREWS for other in ("body", "cover")] + [("seal", "sleeve")],
        "supports": [("body", "sleeve")],
        "groups": [{"id": "cartridge", "kind": "module", "parts": CARTRIDGE}],
        "waivers": [{"part": id, "through": "body", "reason": "thread"} for id in SCREWS],
        "notes": [{"kind": "guess", "text": "The density of `body` is that of steel."}],
    }
    return Problem._parse(data, "valve")._from(Source(sha256="ab" * 32, mesh_folder=folder))


@pytest.fixture(scope="session")
def plans(valve):
    """A legal plan for each task, and one that lifts the cover before its screws."""
    opening = [
        *(Move((id,), "hex-6", "+z") for id in SCREWS),
        Move(("cover",), "gripper", "+z"),
        Move(CARTRIDGE, "gripper", "+z"),
        Move(("seal",), "gripper", "+z", "cartridge"),
    ]
    moves = [*opening, Move(("sleeve",), "gripper", "+z", "cartridge"), Move(("body",), "crane", "+x")]
    found = {
        "dismantle": score(valve, "dismantle", moves),
        "assemble": score(valve, "assemble", moves[::-1]),
        "replace": score(valve, "replace", opening + opening[::-1], targets=["seal"]),
    }
    assert all(plan.feasible for plan in found.values())
    return found | {"illegal": score(valve, "dismantle", [moves[4], *moves[:4], *moves[5:]])}


@pytest.fixture(scope="session")
def plain():
    """Make a problem without geometry, and the plan that removes its parts in the order given."""

    def make(parts, **fields):
        problem = Problem._parse({"parts": parts, **fields}, "test")
        moves = [Move((part.id,), part.tools[0] if part.tools else None, "+z") for part in problem.parts]
        return score(problem, "dismantle", moves), problem

    return make


@pytest.fixture(scope="session")
def lacking():
    """Skip for want of a program, except in CI, where every test must run."""
    return pytest.fail if os.environ.get("CI") else pytest.skip


@pytest.fixture(scope="session")
def browser(lacking):
    """The system's Chromium if there is one, or else Playwright's own."""
    from playwright.sync_api import sync_playwright

    path = os.environ.get("RHPLAN_BROWSER") or next(filter(None, map(shutil.which, BROWSERS)), None)
    with sync_playwright() as playwright:
        path = path or playwright.chromium.executable_path
        if not Path(path).is_file():
            lacking("no Chromium; install it, run `playwright install chromium`, or set RHPLAN_BROWSER")
        yield playwright.chromium.launch(executable_path=path, args=["--enable-unsafe-swiftshader"])


@pytest.fixture
def visit(browser):
    """Open a file offline. The test fails if the page logs an error or asks for anything else."""
    contexts, complaints = [], []

    def open_page(path, script="", **options):
        defaults = {"viewport": {"width": 1000, "height": 700}, "reduced_motion": "reduce"}
        contexts.append(browser.new_context(offline=True, **defaults | options))
        page = contexts[-1].new_page()
        page.set_default_timeout(120_000)
        page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("request", lambda request: request.url != path.as_uri() and complaints.append(request.url))
        if script:
            page.add_init_script(script)
        page.goto(path.as_uri())
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert complaints == []
