"""Tasks in local processes. Loky starts them afresh, without importing the user's script again."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

import loky
import psutil

from rhplan._support.cores import usable_cores
from rhplan._support.errors import InputError

_POLL_SECONDS = 0.2  # On Windows, Ctrl-C does not interrupt a wait.
_MOST_ON_WINDOWS = 60  # The system waits on at most 63 handles.
_QUEUED_PER_WORKER = 4

_work: Callable[[Any], Any]  # Set once in each worker.


def on_cores(
    work: Callable[[Any], Any], tasks: Sequence[Any], workers: int | None
) -> Generator[tuple[int, Any]]:
    count = min(workers or usable_cores(), len(tasks))
    if sys.platform == "win32":
        count = min(count, _MOST_ON_WINDOWS)
    if count <= 1:
        yield from enumerate(work(task) for task in tasks)
        return
    pool = loky.ProcessPoolExecutor(count, initializer=_start_worker, initargs=(work, os.getpid()))
    try:
        yield from _results(pool, tasks, count * _QUEUED_PER_WORKER)
    except BrokenExecutor:
        raise InputError(
            "a worker process was killed, perhaps for lack of memory; run again to resume, with fewer workers"
        ) from None
    finally:
        pool.shutdown(kill_workers=True)


def _results(pool: Any, tasks: Sequence[Any], queued: int) -> Iterator[tuple[int, Any]]:
    waiting = enumerate(tasks)
    running: dict[Future[Any], int] = {}
    while True:
        with _interrupts_held():
            for index, task in islice(waiting, queued - len(running)):
                running[pool.submit(_run, task)] = index
        if not running:
            return
        for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
            yield running.pop(future), future.result()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Workers started in this block inherit a blocked Ctrl-C, so it cannot break their imports."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # Starting it later would unblock the signal.
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)


def _start_worker(work: Callable[[Any], Any], parent: int) -> None:
    global _work
    _work = work
    end_with_parent(parent)


def end_with_parent(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent ends its workers.
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()


def _exit_with(parent: int) -> None:
    with suppress(psutil.NoSuchProcess):
        psutil.Process(parent).wait()
    os._exit(1)


def _run(task: Any) -> Any:
    return _work(task)
