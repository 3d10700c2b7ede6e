"""A baseline for extraction: derive blocking by stepping poses through python-fcl.

    python benchmarks/fcl_baseline.py MODEL [MODEL ...] [--step MM] [--seconds S]

The baseline gets the usual savings. It starts from finished meshes, builds each hierarchy once, takes
opposite directions from one sweep, steps only while two bounding boxes overlap, and stops at the first
collision. Meshes are shrunk by half the tolerance, so that parts which only touch do not collide.
Sweeps run in random order. If the time runs out, the total is extrapolated and the row says so.

The ratio compares CPU seconds: the baseline's blocking alone, against a whole uncached `rhplan extract`.
"""

import argparse
import math
import os
import random
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import fcl
import numpy as np
import trimesh

import rhplan
from rhplan._support.files import cache_folder


@dataclass(frozen=True)
class Baseline:
    seconds: float
    """CPU time for all the sweeps; an estimate if `done` is less than `sweeps`."""
    sweeps: int
    done: int
    poses: int
    agreed: int
    """Finished sweeps whose answer is the problem's own."""


def step_poses(problem, step=1.0, seconds=60.0, seed=0):
    """Time the blocking of every pair of the problem's meshes, along all of its directions."""
    ids = [part.id for part in problem.parts]
    meshes = [_shrunk(problem._mesh_path(id), problem.tolerance / 2) for id in ids]
    started = time.process_time()
    bodies = [_body(mesh) for mesh in meshes]
    sweeps = [sweep for line in _lines(problem) for sweep in _sweeps(meshes, *line)]
    random.Random(seed).shuffle(sweeps)
    prepared = time.process_time()
    done = poses = agreed = 0
    for direction, vector, mover, obstacle, start, end in sweeps:
        offsets = np.outer(np.linspace(start, end, math.ceil((end - start) / step) + 1), vector)
        blocked, tried = _collides(bodies[mover], bodies[obstacle], offsets)
        listed = ids[obstacle] in problem.parts[mover].blocked_by.get(direction, ())
        done, poses, agreed = done + 1, poses + tried, agreed + (blocked == listed)
        if time.process_time() - prepared > seconds:
            break
    stepping = (time.process_time() - prepared) * len(sweeps) / max(done, 1)
    return Baseline(prepared - started + stepping, len(sweeps), done, poses, agreed)


def _shrunk(path, distance):
    mesh = trimesh.load_mesh(path)
    return trimesh.Trimesh(mesh.vertices - distance * mesh.vertex_normals, mesh.faces, process=False)


def _body(mesh):
    model = fcl.BVHModel()
    model.beginModel(len(mesh.vertices), len(mesh.faces))
    model.addSubModel(mesh.vertices, mesh.faces)
    model.endModel()
    return fcl.CollisionObject(model)


def _lines(problem):
    """One direction of each opposite pair."""
    lines = {}
    for direction in problem.directions:
        vector = np.array(problem._unit_vector(direction))
        if not any(np.allclose(vector, -other) for other in lines.values()):
            lines[direction] = vector
    return lines.items()


def _sweeps(meshes, direction, vector):
    """The ordered pairs whose boxes meet along the path, with the travel over which they do."""
    frame = np.vstack([np.linalg.svd([vector])[2][1:], vector])
    turned = [mesh.vertices @ frame.T for mesh in meshes]
    low, high = np.array([v.min(axis=0) for v in turned]), np.array([v.max(axis=0) for v in turned])
    for mover in range(len(meshes)):
        in_line = ((low[:, :2] < high[mover, :2]) & (high[:, :2] > low[mover, :2])).all(axis=1)
        starts, ends = np.maximum(low[:, 2] - high[mover, 2], 0), high[:, 2] - low[mover, 2]
        for obstacle in np.flatnonzero(in_line & (ends > 0)):
            if obstacle != mover:
                yield direction, vector, mover, obstacle, starts[obstacle], ends[obstacle]


def _collides(mover, obstacle, offsets):
    request = fcl.CollisionRequest()
    obstacle.setTranslation(np.zeros(3))
    for tried, offset in enumerate(offsets, 1):
        mover.setTranslation(offset)
        if fcl.collide(mover, obstacle, request, fcl.CollisionResult()):
            return True, tried
    return False, len(offsets)


def _extract(model, folder):
    """CPU seconds of an extraction with compiled kernels but no cached geometry, and the problem."""
    kernels = os.environ.get("NUMBA_CACHE_DIR") or str(cache_folder("kernels"))
    environment = os.environ | {"RHPLAN_CACHE": str(folder / "cache"), "NUMBA_CACHE_DIR": kernels}
    command = [sys.executable, "-m", "rhplan", "extract", str(model), "-o", str(folder / "problem.json")]
    before = os.times()
    subprocess.run(command, env=environment, check=True, capture_output=True)
    after = os.times()
    spent = after.children_user + after.children_system - before.children_user - before.children_system
    # Windows does not report the CPU time of children.
    return spent or after.elapsed - before.elapsed, rhplan.read(folder / "problem.json")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--step", type=float, default=1.0, help="mm between poses (default 1)")
    parser.add_argument("--seconds", type=float, default=60.0, help="most CPU time a model (default 60)")
    options = parser.parse_args()
    print(
        f"| Model | Parts | rhplan, CPU s | FCL at {options.step:g} mm, CPU s | Ratio | Sweeps run | Agree |"
    )
    print("|---|---|---|---|---|---|---|")
    for model in options.models:
        with tempfile.TemporaryDirectory() as folder:
            ours, problem = _extract(model, Path(folder))
            result = step_poses(problem, options.step, options.seconds)
        estimated = " (extrapolated)" if result.done < result.sweeps else ""
        print(
            f"| `{model.name}` | {len(problem.parts)} | {ours:.1f} | {result.seconds:.1f}{estimated} "
            f"| {result.seconds / ours:.1f} | {result.done} of {result.sweeps} "
            f"| {result.agreed / max(result.done, 1):.1%} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
