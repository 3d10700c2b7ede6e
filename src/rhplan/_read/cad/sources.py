"""Which files make up a model, and the digest of their content."""

import hashlib
import json
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from rhplan._read.archive import is_junk
from rhplan._read.cad.limits import MOST_BYTES, check_counts
from rhplan._read.cad.suffixes import ASSEMBLY_SUFFIXES, CAD_SUFFIXES, GLTF_SUFFIXES, MESH_SUFFIXES
from rhplan._support.errors import InputError, named


@dataclass(frozen=True)
class Sources:
    root: Path
    """A file, a zip, or the folder of several meshes."""
    files: tuple[Path, ...]
    ignored: tuple[str, ...] = ()
    """Geometry files in the folder that are not read."""

    def digest(self) -> str:
        """That of the file. For several, it also covers their names, which are the parts' names."""
        digests = []
        for file in self.files:
            with file.open("rb") as stream:
                digests.append(hashlib.file_digest(stream, "sha256").hexdigest())
        if len(digests) == 1:
            return digests[0]
        names = [file.relative_to(self.root).as_posix() for file in self.files if self.root.is_dir()]
        return hashlib.sha256(json.dumps([names, digests]).encode()).hexdigest()


def find_sources(path: Path) -> Sources:
    sources = _in_folder(path) if path.is_dir() else _of_file(path)
    sizes = [file.stat().st_size for file in sources.files]
    if 0 in sizes:
        raise InputError(f"{sources.files[sizes.index(0)]}: is empty; export it again")
    if sum(sizes) > MOST_BYTES:
        raise InputError(
            f"{path}: is larger than {MOST_BYTES // 10**6:,} MB, the limit; export one subassembly"
        )
    return sources


def gltf_header(file: Path) -> dict[str, Any]:
    with file.open("rb") as stream:
        start = stream.read(20)
        is_binary = start.startswith(b"glTF")
        text = stream.read(int.from_bytes(start[12:16], "little")) if is_binary else start + stream.read()
    try:
        header = json.loads(text)
    except (ValueError, RecursionError):
        header = None
    if not isinstance(header, dict) or "asset" not in header:
        raise InputError(f"{file}: is not a glTF 2 file, or is cut short; export it again")
    return header


def _of_file(file: Path, ignored: tuple[str, ...] = ()) -> Sources:
    suffix = file.suffix.lower()
    if suffix not in CAD_SUFFIXES and suffix != ".zip":
        raise InputError(f"{file}: is not a CAD format that can be read; export it as STEP")
    has_buffers = suffix in GLTF_SUFFIXES and 0 < file.stat().st_size <= MOST_BYTES
    return Sources(file, (file, *(_buffers(file) if has_buffers else ())), ignored)


def _buffers(file: Path) -> list[Path]:
    buffers = gltf_header(file).get("buffers")
    entries = buffers if isinstance(buffers, list) else []
    links = [str(entry["uri"]) for entry in entries if isinstance(entry, dict) and "uri" in entry]
    files = [file.parent / unquote(link).replace("\0", "") for link in links if not link.startswith("data:")]
    for buffer in files:
        if not buffer.resolve().is_relative_to(file.parent.resolve()) or not buffer.is_file():
            raise InputError(
                f"{file}: needs {buffer.name!r} in its folder; put it there, or export one .glb file"
            )
    return files


def _is_plan(file: Path) -> bool:
    """Whether it is an animation that rhplan wrote beside the model."""
    if file.suffix.lower() != ".glb":
        return False
    with file.open("rb") as stream:
        return re.search(rb'"generator": ?"rhplan ', stream.read(200)) is not None


def _in_folder(folder: Path) -> Sources:
    files = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not is_junk(name)]
        files += [Path(parent, name) for name in names if not is_junk(name)]
    files.sort(key=lambda file: file.parts)
    assemblies = [file for file in files if file.suffix.lower() in ASSEMBLY_SUFFIXES and not _is_plan(file)]
    meshes = [file for file in files if file.suffix.lower() in MESH_SUFFIXES]
    if len(assemblies) == 1:
        return _of_file(assemblies[0], tuple(file.name for file in meshes))
    if len(meshes) > 1:
        check_counts(folder, solids=len(meshes))
        return Sources(folder, tuple(meshes), tuple(file.name for file in assemblies))
    if assemblies:
        models = named(file.relative_to(folder).as_posix() for file in assemblies)
        raise InputError(f"{folder}: holds several models ({models}); name the file of the whole assembly")
    if not meshes:
        raise InputError(f"{folder}: holds no STEP, glTF, 3MF, STL, OBJ or PLY file; name a folder that does")
    return _of_file(meshes[0])
