"""Writing files without losing any, and where caches live."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rhplan._support.errors import InputError


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which replaces `path` only if the block succeeds."""
    scratch = path.with_name(f".{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}); close it if it is open, or choose another path"
        ) from None


def write_bytes(path: Path, content: bytes) -> None:
    with atomic(path) as scratch:
        scratch.write_bytes(content)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode("utf-8"))


def cache_folder(purpose: str) -> Path:
    """A writable folder under `RHPLAN_CACHE`, the user's cache or, failing those, the temporary folder."""
    import tempfile

    from platformdirs import user_cache_path

    root = Path(os.environ.get("RHPLAN_CACHE") or user_cache_path("rhplan", appauthor=False))
    if _usable(root / purpose):
        return root / purpose
    user = os.getuid() if hasattr(os, "getuid") else None
    spare = Path(tempfile.gettempdir()) / f"rhplan-{user}"
    # Caches hold code, so a folder that someone else made is never trusted.
    if _usable(spare) and user in (None, spare.lstat().st_uid) and _usable(spare / purpose):
        return spare / purpose
    return Path(tempfile.mkdtemp(prefix="rhplan-"))


def _usable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)
