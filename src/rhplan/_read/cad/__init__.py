"""CAD models and folders of meshes. Everything heavy is loaded only when the cache misses."""

from collections.abc import Sequence
from pathlib import Path

from rhplan._model.problem import Problem, Source
from rhplan._read.cad.cache import cached_problem
from rhplan._read.cad.options import checked
from rhplan._read.cad.sources import find_sources
from rhplan._support.errors import InputError


def read_cad(
    path: Path,
    *,
    units: str | None = None,
    up: str | Sequence[float] | None = None,
    tolerance: float | None = None,
) -> Problem:
    """The problem that a model's geometry poses. Its meshes are in the cache."""
    options = checked(units, up, tolerance)
    try:
        sources = find_sources(path)
        digest = sources.digest()
    except OSError as error:
        raise InputError(
            f"{error.filename or path}: cannot be read ({error.strerror}); check the path"
        ) from None
    problem, folder = cached_problem(sources, digest, options)
    name = sources.root.resolve().name if sources.root.is_dir() else sources.root.stem
    problem = problem.model_copy(update={"name": name})
    return problem._from(Source(path, digest, folder, sources.files))
