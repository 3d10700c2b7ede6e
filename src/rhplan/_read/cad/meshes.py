"""STL, OBJ and PLY files, and glTF scenes, through trimesh."""

import json
import logging
import re
import struct
import warnings
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
import trimesh

from rhplan._geometry.repair import shells
from rhplan._geometry.solids import Body, Shape
from rhplan._model.record import Note
from rhplan._read.cad.limits import check_counts, check_nesting
from rhplan._read.cad.model import Model, hex_color
from rhplan._read.cad.naming import is_placeholder, without_shared_prefix
from rhplan._read.cad.sources import gltf_header
from rhplan._read.legacy_names import recovered
from rhplan._support.errors import InputError
from rhplan._support.progress import status

# What trimesh's parsers raise on damaged files. They have no error type of their own.
_DAMAGE = (
    *(ValueError, LookupError, TypeError, AttributeError, AssertionError, ArithmeticError, OSError),
    *(NameError, RuntimeError, ImportError, StopIteration, struct.error, json.JSONDecodeError),
)
_STL_HEADER, _STL_RECORD = 84, 50
_COMPRESSIONS = {"KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_meshopt_compression"}

logging.getLogger("trimesh").addHandler(logging.NullHandler())


def read_mesh_folder(folder: Path, files: Sequence[Path]) -> Model:
    """Each file is a part, and each subfolder a subassembly."""
    check_counts(folder, solids=len(files))
    check_counts(folder, triangles=sum(map(_declared_triangles, files)))
    model, triangles = Model("a folder of meshes", []), 0
    for file, name in zip(files, without_shared_prefix([file.stem for file in files]), strict=True):
        status(f"Reading mesh {len(model.bodies) + 1} of {len(files)}")
        meshes = list(_meshes(file).values())
        shape = _joined(meshes)
        check_counts(folder, triangles=(triangles := triangles + len(shape.faces)))
        model.bodies.append(
            Body(name, shape, path=file.relative_to(folder).parts[:-1], color=_color(meshes[0]))
        )
    return model


def read_mesh_file(file: Path) -> Model:
    """Each named object is a part or, failing those, each separate shell."""
    check_counts(file, triangles=_declared_triangles(file))
    meshes = _meshes(file)
    model = Model(
        file.suffix[1:].upper(), [Body(n, _joined([m]), color=_color(m)) for n, m in meshes.items()]
    )
    if len(meshes) == 1:
        model.bodies = [Body("part", shape) for shape in shells(model.bodies[0].shape)]
        model.notes.append(
            Note(kind="reading", text="The file names no parts, so each separate shell is one.")
        )
    return model


def read_gltf(file: Path) -> Model:
    """Each node with a mesh is a part, however many primitives it has."""
    header = gltf_header(file)
    if any(name in _COMPRESSIONS for name in header.get("extensionsRequired") or ()):
        raise InputError(f"{file}: its meshes are compressed; export it without Draco or meshopt compression")
    model = Model("glTF", [], scale=1000.0, up=(0, 1, 0))
    try:
        _GltfScene(file, header, model).read()
    except InputError:
        raise
    except _DAMAGE:
        raise _unreadable(file) from None
    return model


class _GltfScene:
    """trimesh decodes the meshes. The nodes are walked here, since it renames and regroups them."""

    def __init__(self, file: Path, header: dict[str, Any], model: Model) -> None:
        self.file, self.header, self.model = file, header, model
        self.meshes: dict[int, list[Any]] = {}
        self.shapes: dict[int, Shape] = {}

    def read(self) -> None:
        nodes = self.header.get("nodes", [])
        check_counts(self.file, solids=sum("mesh" in node for node in nodes))
        self._decode()
        children = {child for node in nodes for child in node.get("children", ())}
        roots = [index for index in range(len(nodes)) if index not in children]
        if scenes := self.header.get("scenes"):
            roots = scenes[self.header.get("scene", 0)].get("nodes", [])
        for root in roots:
            self._visit(root, np.eye(4), ())

    def _decode(self) -> None:
        numbered = [mesh | {"name": f"{index}#"} for index, mesh in enumerate(self.header.get("meshes", []))]
        text = json.dumps(
            self.header | {"meshes": numbered, "nodes": [], "scenes": [{"nodes": []}], "scene": 0}
        )
        content = text.encode() + b" " * (-len(text) % 4)
        original = self.file.read_bytes()
        if is_binary := original.startswith(b"glTF"):
            rest = original[20 + int.from_bytes(original[12:16], "little") :]
            sizes = (20 + len(content) + len(rest), len(content))
            content = struct.pack("<4sIII4s", b"glTF", 2, *sizes, b"JSON") + content + rest
        resolver = trimesh.resolvers.FilePathResolver(str(self.file))
        scene = _loaded(self.file, content, "glb" if is_binary else "gltf", resolver=resolver)
        for name, mesh in scene.geometry.items():
            if isinstance(mesh, trimesh.Trimesh) and len(mesh.faces):
                self.meshes.setdefault(int(name.partition("#")[0]), []).append(mesh)

    def _visit(self, index: int, outer: Any, path: tuple[str, ...]) -> None:
        check_nesting(self.file, len(path))
        node = self.header["nodes"][index]
        placement = outer @ _node_matrix(node)
        name = "" if is_placeholder(str(node.get("name", ""))) else str(node["name"])
        if (number := node.get("mesh")) is not None:
            own = name or str(self.header["meshes"][number].get("name", ""))
            if meshes := self.meshes.get(number):
                if number not in self.shapes:
                    self.shapes[number] = _joined(meshes)
                color = _color(max(meshes, key=lambda mesh: mesh.area))
                self.model.bodies.append(Body(own, self.shapes[number], placement, path, color))
                check_counts(self.file, solids=len(self.model.bodies))
            else:
                self.model.skipped.setdefault("items with no faces", []).append(own or "unnamed")
        for child in node.get("children", ()):
            self._visit(child, placement, (*path, name))


def _node_matrix(node: dict[str, Any]) -> Any:
    from scipy.spatial.transform import Rotation

    if "matrix" in node:
        return np.array(node["matrix"], float).reshape(4, 4).T
    matrix = np.eye(4)
    matrix[:3, :3] = Rotation.from_quat(node.get("rotation", (0, 0, 0, 1))).as_matrix() * node.get("scale", 1)
    matrix[:3, 3] = node.get("translation", 0)
    return matrix


def _unreadable(file: Path) -> InputError:
    return InputError(
        f"{file}: is not a valid {file.suffix[1:].upper()} file, or is cut short; export it again"
    )


def _loaded(file: Path, content: bytes, kind: str, **options: Any) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            return trimesh.load_scene(BytesIO(content), kind, process=False, **options)
    except _DAMAGE:
        raise _unreadable(file) from None


def _meshes(file: Path) -> dict[str, Any]:
    kind, content = file.suffix[1:].lower(), file.read_bytes()
    options: dict[str, Any] = {"skip_materials": True}
    if kind == "obj" or (kind == "stl" and not _declared_triangles(file)):
        content = _as_utf8(content)
    if kind == "stl" and not _declared_triangles(file) and b"endsolid" not in content[-1000:].lower():
        raise _unreadable(file)
    if kind == "stl" and (count := _declared_triangles(file)):
        content = content[: _STL_HEADER + count * _STL_RECORD]
    if kind == "ply":
        head, end, body = content.partition(b"end_header")
        content = re.sub(rb"(?m)^(comment|obj_info).*\n", b"", head) + end + body  # In any code page.
    if kind == "obj":
        if not re.search(rb"(?m)^o ", content):
            content = re.sub(rb"(?m)^g ", b"o ", content)
        options |= {"split_objects": True, "group_material": False}
        content = re.sub(rb"(?m)^(usemtl|mtllib) .*$", b"", content)
    scene = _loaded(file, content, kind, **options)
    meshes = {
        name: m for name, m in scene.geometry.items() if isinstance(m, trimesh.Trimesh) and len(m.faces)
    }
    if not meshes:
        raise InputError(f"{file}: holds no triangles; export it again, or take it out")
    promised = re.search(rb"element face (\d+)", content[:4096]) if kind == "ply" else None
    for mesh in meshes.values():
        is_whole = mesh.faces.min() >= 0 and mesh.faces.max() < len(mesh.vertices)
        if not is_whole or not np.isfinite(mesh.vertices).all():
            raise _unreadable(file)
        if promised and len(mesh.faces) < int(promised[1]):
            raise _unreadable(file)
    return meshes


def _as_utf8(content: bytes) -> bytes:
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):
        content = content.decode("utf-16", "replace").encode()
    content = content.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if content.isascii():
        return content
    lines = content.split(b"\n")
    texts, _ = recovered(line for line in lines if not line.isascii())
    return b"\n".join(line if line.isascii() else texts[line].encode() for line in lines)


def _declared_triangles(file: Path) -> int:
    """The count in the header of a whole binary STL file, else 0."""
    if file.suffix.lower() != ".stl":
        return 0
    with file.open("rb") as stream:
        count = int.from_bytes(stream.read(_STL_HEADER)[_STL_HEADER - 4 :], "little")
    spare = file.stat().st_size - _STL_HEADER - count * _STL_RECORD
    return count if 0 <= spare < _STL_RECORD else 0  # Some programs pad the end.


def _joined(meshes: Sequence[Any]) -> Shape:
    starts = np.cumsum([0, *(len(mesh.vertices) for mesh in meshes)])
    faces = [np.asarray(mesh.faces, np.int64) + start for mesh, start in zip(meshes, starts, strict=False)]
    return Shape(np.vstack([np.asarray(mesh.vertices, float) for mesh in meshes]), np.vstack(faces))


def _color(mesh: Any) -> str | None:
    factor = getattr(getattr(mesh.visual, "material", None), "baseColorFactor", None)
    if factor is not None:
        return hex_color(*(np.asarray(factor[:3]) / 255) ** (1 / 2.2))  # glTF's factors are linear.
    if mesh.visual.kind in ("face", "vertex"):
        return hex_color(*np.asarray(mesh.visual.main_color[:3]) / 255)
    return None
