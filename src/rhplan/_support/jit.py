"""How kernels are compiled: on first use, announced, cached, and with the GIL released."""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from rhplan._support.files import cache_folder
from rhplan._support.progress import announce
from rhplan._support.version import VERSION

Function = TypeVar("Function", bound=Callable[..., Any])

_HELPER_OPTIONS = {
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "_nrt": False,
}

index = cast(Callable[[Any], int], np.int64)
"""In a kernel, a plain 64-bit integer. A literal or a narrower type would compile its callees once more."""


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """Numba imports its whole compiler, and SciPy, before it loads a kernel. Only its runtime is needed."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        try:
            return self._load_overload(signature, context)
        except (OSError, EOFError, pickle.UnpicklingError):
            with suppress(OSError):
                self.flush()  # A damaged cache is compiled again.
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(
            OSError
        ):  # A full disk, or a path too long for Windows, only costs another compilation.
            self._save_overload(signature, compiled)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(kernel_cache_of(function.__code__.co_filename))
    try:
        compiled = numba.njit(nogil=True, no_cfunc_wrapper=True, error_model="numpy")(function)
        if not numba.config.DISABLE_JIT:
            compiled._cache = _QuickCache(function)
        return cast(Function, compiled)
    finally:
        numba.config.CACHE_DIR = previous


def helper(function: Function) -> Function:
    """Compile a function that only kernels call and that allocates no array.

    It gets no Python wrapper, which shortens compilation, and counts no references to its arrays,
    which otherwise dominates a short call.
    """
    return cast(Function, numba.njit(forceinline=True, **_HELPER_OPTIONS)(function))


def large_helper(function: Function) -> Function:
    """A helper that is called, not inlined, so that it is not compiled again at every call."""
    return cast(Function, numba.njit(forceinline=False, **_HELPER_OPTIONS)(function))


def kernel_cache_of(source_file: str) -> Path:
    """The folder for the compiled kernels of that file's package."""
    return _kernel_cache(Path(source_file).parent)


@cache
def _kernel_cache(package: Path) -> Path:
    # Numba only notices a change in a kernel's own file, not in the helpers it calls.
    digest = hashlib.sha256(f"{VERSION} {sys.version} {numba.__version__} {package}".encode())
    for source in sorted([*package.glob("*.py"), *Path(__file__).parent.glob("*.py")]):
        content = source.read_bytes()
        if b"rhplan._support.jit" in content or source.name == "jit.py":
            digest.update(content)
    root = os.environ.get("NUMBA_CACHE_DIR") or cache_folder("kernels")
    return Path(root) / digest.hexdigest()[:12]


@cache
def announce_compiling() -> None:
    announce("Compiling kernels for this machine. This happens once, and takes up to 40 s.")


class _CompileListener(event.Listener):  # type: ignore[misc]
    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("rhplan."):
            announce_compiling()

    def on_end(self, ended: Any) -> None:
        """Only the start is announced."""


event.register("numba:compile", _CompileListener())
