"""The slow path: read a model, analyse it, and write its meshes."""

import hashlib
import os
from pathlib import Path

import numpy as np

from rhplan._geometry.solids import Body
from rhplan._model.problem import Problem
from rhplan._model.record import Note
from rhplan._read.archive import portable, unpacked
from rhplan._read.cad.model import Model
from rhplan._read.cad.options import Options
from rhplan._read.cad.prepare import prepared
from rhplan._read.cad.sources import Sources, find_sources
from rhplan._read.cad.suffixes import GLTF_SUFFIXES, MESH_SUFFIXES, STEP_SUFFIXES
from rhplan._support.errors import named

_PLY_HEADER = """ply
format binary_little_endian 1.0
comment units mm
element vertex {vertices}
property double x
property double y
property double z
element face {faces}
property list uchar int vertex_indices
end_header
"""


def extract(sources: Sources, options: Options, meshing_file: Path, folder: Path) -> Problem:
    """The problem, with its meshes written under `folder`."""
    model = read_model(sources, options.tolerance, meshing_file)
    bodies, notes = prepared(sources.root, model, options.units)
    if options.up is None:
        axis = "y" if model.up[1] else "z"
        notes.append(Note(kind="assumption", text=f"Up is taken to be +{axis} (--up changes it)."))

    from rhplan._geometry.analysis import analysed  # Late, so that OpenCASCADE starts first.

    problem = analysed(bodies, options.up or model.up, options.tolerance)
    (folder / "meshes").mkdir()
    parts = []
    for part in problem.parts:
        mesh = f"meshes/{_file_name(part.id)}.ply"
        (folder / mesh).write_bytes(_ply(bodies[part.id]))
        parts.append(part.model_copy(update={"mesh": mesh}))
    return problem._changed(sources.root, parts=parts, notes=(*notes, *problem.notes))


def read_model(sources: Sources, tolerance: float | None, meshing_file: Path) -> Model:
    root = sources.root
    if root.is_file() and root.suffix.lower() == ".zip":
        with unpacked(root) as folder:
            return read_model(find_sources(folder), tolerance, meshing_file)
    model = _read_files(sources, tolerance, meshing_file)
    if sources.ignored:
        text = f"Not read, since the folder holds the model in another form: {named(sources.ignored)}."
        model.notes.append(Note(kind="warning", text=text))
    return model


def _read_files(sources: Sources, tolerance: float | None, meshing_file: Path) -> Model:
    """Each reader is imported late, since it loads libraries that the others do not need."""
    root, suffix = sources.root, sources.root.suffix.lower()
    if root.is_dir() or suffix in MESH_SUFFIXES:
        from rhplan._read.cad.meshes import read_mesh_file, read_mesh_folder

        return read_mesh_folder(root, sources.files) if root.is_dir() else read_mesh_file(root)
    if suffix in GLTF_SUFFIXES:
        from rhplan._read.cad.gltf import read_gltf

        return read_gltf(root)
    if suffix in STEP_SUFFIXES:
        from rhplan._read.cad.step import read_step

        return read_step(sources.files, tolerance, meshing_file)
    from rhplan._read.cad.threemf import read_3mf

    return read_3mf(root)


def _file_name(id: str) -> str:
    try:
        os.fsencode(id)
    except UnicodeEncodeError:  # The locale lacks some of its letters.
        return hashlib.sha256(id.encode()).hexdigest()[:16]
    return portable(id)


def _ply(body: Body) -> bytes:
    """In double precision, since a plant's coordinates can be kilometres from the origin."""
    faces = np.empty(len(body.shape.faces), [("count", "u1"), ("corners", "<i4", 3)])
    faces["count"], faces["corners"] = 3, body.shape.faces
    header = _PLY_HEADER.format(vertices=len(body.shape.vertices), faces=len(faces))
    return header.encode() + body.vertices.astype("<f8").tobytes() + faces.tobytes()
