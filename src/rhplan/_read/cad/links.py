"""The other files that a model needs: the buffers of a glTF file, and the parts of a STEP assembly."""

import json
import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from rhplan._read.cad.limits import MOST_BYTES, MOST_STEP_BYTES
from rhplan._read.cad.suffixes import GLTF_SUFFIXES, STEP_SUFFIXES
from rhplan._support.errors import InputError

_STEP_LINKS = (
    re.compile(rb"DOCUMENT(?:_FILE)?\s*\(\s*'([^']+)'"),
    re.compile(rb"EXTERNAL_IDENTIFICATION_ASSIGNMENT\s*\(\s*'([^']+)'"),
)
_ESCAPE = re.compile(r"\\X2\\((?:[0-9A-F]{4})+)\\X0\\|\\X\\([0-9A-F]{2})")


def linked_files(file: Path) -> list[Path]:
    suffix = file.suffix.lower()
    if suffix in GLTF_SUFFIXES and 0 < file.stat().st_size <= MOST_BYTES:
        return _buffers(file)
    if suffix not in STEP_SUFFIXES:
        return []
    files = [file]
    for known in files:  # The list grows as each subassembly is read.
        files += [link for link in _step_links(known) if link not in files]
    return files[1:]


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


def _buffers(file: Path) -> list[Path]:
    buffers = gltf_header(file).get("buffers")
    entries = buffers if isinstance(buffers, list) else []
    links = [str(entry["uri"]) for entry in entries if isinstance(entry, dict) and "uri" in entry]
    files = [file.parent / unquote(link) for link in links if not link.startswith("data:")]
    for buffer in files:
        if not _is_within(buffer, file.parent):
            raise InputError(
                f"{file}: needs {buffer.name!r} in its folder; put it there, or export one .glb file"
            )
    return files


def _step_links(file: Path) -> list[Path]:
    """Those that exist. Only OpenCASCADE can tell whether a missing one held a part."""
    content = file.read_bytes() if file.stat().st_size <= MOST_STEP_BYTES else b""
    names = {_unescaped(name) for pattern in _STEP_LINKS for name in pattern.findall(content)}
    files = dict.fromkeys(file.parent / name for name in sorted(names))
    return [link for link in files if link.suffix.lower() in STEP_SUFFIXES and _is_within(link, file.parent)]


def _unescaped(string: bytes) -> str:
    """STEP wraps long strings, and spells other alphabets in hexadecimal."""
    text = re.sub(r"[\r\n]", "", string.decode("utf-8", "replace"))
    return _ESCAPE.sub(lambda m: bytes.fromhex(m[1] or f"00{m[2]}").decode("utf-16-be", "replace"), text)


def _is_within(file: Path, folder: Path) -> bool:
    """Whether it is a file below `folder`. A path that leads elsewhere is not even looked at."""
    try:
        return ".." not in file.relative_to(folder).parts and file.is_file()
    except (OSError, ValueError):
        return False
