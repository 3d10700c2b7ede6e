"""The plan as an animated binary glTF file: metres, +y up, one node a part."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from rhplan._model.plan import Plan
from rhplan._model.problem import Problem
from rhplan._report import wording
from rhplan._report.gltf_buffer import INDICES, VERTICES, Buffer
from rhplan._report.operations import Operation, operations
from rhplan._report.scene.model import Model, load_model, quaternion
from rhplan._report.scene.motion import Staging, staging
from rhplan._report.scene.surface import Floats, Mesh, surface
from rhplan._support.errors import InputError, named
from rhplan._support.files import write_bytes
from rhplan._support.progress import announce
from rhplan._support.version import PROGRAM

SECONDS_PER_OPERATION = 1.5
# Shares of an operation's time: the travel lies between two pauses, and a jump takes an instant.
_PAUSE, _INSTANT = 0.1, 0.01

Json = dict[str, Any]
Keyframe = tuple[float, Floats, bool]
"""Time in operations, offset from the assembled position, and whether the part is seen."""


def write_plan_glb(plan: Plan, problem: Problem, path: Path) -> None:
    model = load_model(problem)
    if not model.instances:
        raise InputError(
            f"{path}: this problem has no part meshes to animate; plan from a CAD model, or write .html"
        )
    if missing := [part.id for part in problem.parts if part.id not in model.instances]:
        announce(f"{path.name} leaves out {named(missing)}: no mesh could be read.")
    work, buffer = operations(plan, problem), Buffer()
    document = _scene(plan, problem, model, buffer)
    if animation := _animation(work, staging(work, problem, model), model, buffer):
        # An illegal order must not pass for instructions in a viewer that shows only this name.
        name = f"{wording.job_title(plan)} ({wording.status_label(plan).lower()})"
        document["animations"] = [{"name": name, **animation}]
    document["scenes"][0]["extras"] = _extras(plan, work)
    write_bytes(path, buffer.glb(document))


def _scene(plan: Plan, problem: Problem, model: Model, buffer: Buffer) -> Json:
    primitives = [_primitive(shape, buffer) for shape in model.shapes]
    colors: dict[str, int] = {}
    meshes: dict[tuple[int, int], int] = {}
    nodes: list[Json] = []
    for id, instance in model.instances.items():
        look = (instance.shape, colors.setdefault(instance.color, len(colors)))
        nodes.append(
            {
                "name": id,
                "mesh": meshes.setdefault(look, len(meshes)),
                "translation": instance.position.tolist(),
                "rotation": quaternion(instance.rotation),
            }
        )
    root = {
        "name": problem.name or "assembly",
        "children": list(range(len(nodes))),
        "rotation": quaternion(model.upright),
        "scale": [0.001] * 3,
    }
    return {
        "asset": {"version": "2.0", "generator": PROGRAM},
        "scene": 0,
        "scenes": [{"name": wording.job_title(plan), "nodes": [len(nodes)]}],
        "nodes": [*nodes, root],
        "meshes": [{"primitives": [primitives[shape] | {"material": color}]} for shape, color in meshes],
        "materials": [_material(color) for color in colors],
    }


def _primitive(mesh: Mesh, buffer: Buffer) -> Json:
    drawn = surface(mesh)
    attributes = {"POSITION": drawn.vertices, "NORMAL": drawn.normals}
    return {
        "attributes": {name: buffer.add(values, VERTICES) for name, values in attributes.items()},
        "indices": buffer.add(drawn.faces.ravel(), INDICES),
    }


def _material(color: str) -> Json:
    srgb = [channel / 255 for channel in bytes.fromhex(color[1:])]
    linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in srgb]
    finish = {"baseColorFactor": [*linear, 1], "metallicFactor": 0.1, "roughnessFactor": 0.6}
    return {"name": color, "pbrMetallicRoughness": finish, "doubleSided": True}


def _keyframes(work: Sequence[Operation], stage: Staging) -> dict[str, list[Keyframe]]:
    tracks: dict[str, list[Keyframe]] = {}
    for time, (operation, motion) in enumerate(zip(work, stage.motions, strict=True)):
        seated = stage.places[motion.on].offset
        clear = seated + motion.vector * motion.travel
        out = clear if motion.bench is None else stage.places[motion.bench].offset
        path = [(seated, True), (seated, True), (clear, True), (out, motion.bench is not None)]
        shares = [_INSTANT, _PAUSE, 1 - _PAUSE, 1 - _PAUSE + _INSTANT]
        if operation.step.action == "insert":
            path, shares = path[::-1], [1 - share for share in reversed(shares)]
        for id in dict.fromkeys(operation.ids):
            track = tracks.setdefault(id, [(0, *path[0])])
            track += [(time + share, *pose) for share, pose in zip(shares, path, strict=True)]
    return tracks


def _animation(work: Sequence[Operation], stage: Staging, model: Model, buffer: Buffer) -> Json | None:
    """Core glTF cannot hide a node, so a part that is out of sight has scale zero."""
    tracks = _keyframes(work, stage)
    samplers: list[Json] = []
    channels: list[Json] = []
    for node, (id, instance) in enumerate(model.instances.items()):
        if id not in tracks:
            continue
        times, offsets, seen = (np.array(column, float) for column in zip(*tracks[id], strict=True))
        clock = buffer.add(times * SECONDS_PER_OPERATION)
        for target, values, interpolation in (
            ("translation", instance.position + offsets, "LINEAR"),
            ("scale", np.outer(seen, np.ones(3)), "STEP"),
        ):
            channels.append({"sampler": len(samplers), "target": {"node": node, "path": target}})
            samplers.append({"input": clock, "output": buffer.add(values), "interpolation": interpolation})
    return {"samplers": samplers, "channels": channels} if channels else None


def _extras(plan: Plan, work: Sequence[Operation]) -> Json:
    return {
        "status": wording.status_sentence(plan),
        "input_sha256": plan.input_sha256,
        "operations": [
            {
                "start": n * SECONDS_PER_OPERATION,
                "steps": each.numbers,
                "title": each.title,
                "parts": each.ids,
            }
            for n, each in enumerate(work)
        ],
    }
