"""Work in a thread that the caller may abandon."""

from collections.abc import Callable
from concurrent.futures import Future
from threading import Thread
from typing import TypeVar

Result = TypeVar("Result")


def in_background(work: Callable[[], Result], name: str | None = None) -> Future[Result]:
    """Unlike a pool's thread, this one never holds up the end of the process."""
    result: Future[Result] = Future()

    def attend() -> None:
        try:
            result.set_result(work())
        except BaseException as error:  # noqa: BLE001 (it is raised again in the calling thread)
            result.set_exception(error)

    Thread(target=attend, name=name, daemon=True).start()
    return result
