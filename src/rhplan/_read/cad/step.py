"""STEP files. OpenCASCADE runs in a child process, so that a crash or a hang becomes a plain error."""

import codecs
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from rhplan._geometry.solids import Body, Shape
from rhplan._model.record import Note
from rhplan._read.cad.limits import MOST_STEP_BYTES
from rhplan._read.cad.model import Model
from rhplan._read.legacy_names import recovered
from rhplan._support.errors import InputError
from rhplan._support.files import atomic
from rhplan._support.progress import status

PATIENCE = (60.0, 6.0)
"""The seconds that OpenCASCADE may spend on one stage or solid: a fixed time, and more for each MB."""
WORKER = "rhplan._read.cad.step_worker"
_POLL_SECONDS = 0.1


def read_step(path: Path, tolerance: float | None, kept: Path) -> Model:
    """`kept` is where the meshing is cached."""
    try:
        return _model(kept)
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        pass  # Not meshed yet, or the cached file is damaged.
    with tempfile.TemporaryDirectory(prefix="rhplan-", ignore_cleanup_errors=True) as name:
        scratch = Path(name)
        with atomic(kept) as result:
            _run_worker(path, _as_utf8(path, scratch), tolerance, scratch, result)
    return _model(kept)


def _as_utf8(path: Path, scratch: Path) -> Path:
    """The file, or a copy that OpenCASCADE can read. Bytes of an unknown code page pass as Latin-1."""
    if path.stat().st_size > MOST_STEP_BYTES:
        raise InputError(
            f"{path}: is larger than {MOST_STEP_BYTES // 10**6} MB, the limit; export one subassembly"
        )
    content = path.read_bytes()
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16", "replace")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("latin-1")
    if "ISO-10303-21" not in text[:4096].upper():
        raise InputError(f"{path}: is not a STEP file (it does not begin with ISO-10303-21); export it again")
    if (end := text.rfind("END-ISO-10303-21")) < 0:
        raise InputError(f"{path}: is cut short (END-ISO-10303-21 is missing); copy or export it again")
    clean = (text[:end] + "END-ISO-10303-21;").encode("utf-8")
    if clean == content.rstrip():
        return path  # In its own folder, where any files that it refers to are.
    (scratch / "model.step").write_bytes(clean)
    return scratch / "model.step"


def _run_worker(path: Path, readable: Path, tolerance: float | None, scratch: Path, result: Path) -> None:
    patience = PATIENCE[0] + PATIENCE[1] * path.stat().st_size / 1e6
    order = {
        "shown": str(path),
        "path": str(readable.resolve()),
        "tolerance": tolerance,
        "patience": patience,
        "result": str(result.resolve()),
    }
    (scratch / "order.json").write_text(json.dumps(order), encoding="utf-8")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(str(Path(p).resolve()) for p in sys.path if p)}
    with (scratch / "log").open("wb") as log:
        child = subprocess.Popen(
            [sys.executable, "-m", WORKER],
            cwd=scratch,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=log,
        )
        try:
            import_module("rhplan._geometry.analysis")  # It takes a second, which this process has to spare.
            _follow(child, scratch / "progress")
        finally:
            child.kill()
            child.wait()
    if child.returncode:
        raise _failure(path, scratch, patience)


def _follow(child: "subprocess.Popen[bytes]", progress: Path) -> None:
    shown = ""
    while child.poll() is None:
        if (stage := _last_line(progress)) != shown:
            status(shown := stage)
        try:
            child.wait(_POLL_SECONDS)
        except subprocess.TimeoutExpired:
            continue


def _last_line(path: Path) -> str:
    lines = path.read_text(encoding="utf-8", errors="replace").splitlines() if path.exists() else []
    return lines[-1] if lines else ""


def _failure(path: Path, scratch: Path, patience: float) -> InputError:
    if (scratch / "refusal").exists():
        return InputError((scratch / "refusal").read_text(encoding="utf-8", errors="replace"))
    log = (scratch / "log").read_text(encoding="utf-8", errors="replace")
    if "ImportError" in log or "ModuleNotFoundError" in log:
        cause = _last_line(scratch / "log")
        return InputError(f"{path}: OpenCASCADE cannot be loaded ({cause}); reinstall cadquery-ocp-novtk")
    event = f"made no progress for {patience:.0f} s" if "Timeout (" in log else "crashed"
    stage = _last_line(scratch / "progress") or "Starting"
    return InputError(
        f"{path}: OpenCASCADE {event} while {stage[0].lower()}{stage[1:]}; the file is probably damaged, "
        "so export it again, or export meshes instead"
    )


def _model(kept: Path) -> Model:
    with kept.open("rb") as file, np.load(file) as arrays:
        found = json.loads(arrays["found"].tobytes())
        shapes = [
            Shape(arrays[f"vertices{index}"], arrays[f"faces{index}"], deflection=deflection)
            for index, deflection in enumerate(found["deflections"])
        ]
    bodies = [
        Body(
            body["name"],
            shapes[body["shape"]],
            np.array(body["placement"]),
            tuple(body["path"]),
            body["color"],
        )
        for body in found["bodies"]
    ]
    unit = found["unit"]
    model = Model("STEP", bodies, unit, 1.0 if unit else None, skipped=found["skipped"], flaws=found["flaws"])
    model.notes += [Note(kind="warning", text=text) for text in found["warnings"]]
    return _with_real_names(model)


def _with_real_names(model: Model) -> Model:
    """Exporters write the bytes of their own code page as if they were Latin-1."""
    names = [name for body in model.bodies for name in (body.name, *body.path)]
    names += [name for skipped in model.skipped.values() for name in skipped]
    raw: dict[str, Any] = {name: name.encode("latin-1") for name in names if max(name, default="") <= "\xff"}
    texts, encoding = recovered(dict.fromkeys(raw.values()))

    def real(name: str) -> str:
        return texts[raw[name]] if name in raw else name

    model.bodies = [replace(b, name=real(b.name), path=tuple(map(real, b.path))) for b in model.bodies]
    model.skipped = {reason: list(map(real, skipped)) for reason, skipped in model.skipped.items()}
    if encoding not in (None, "cp1252"):
        text = f"The file does not state the encoding of its names; they were read as {encoding}."
        model.notes.append(Note(kind="reading", text=text))
    return model
