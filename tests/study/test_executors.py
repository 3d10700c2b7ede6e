"""Executors and the journal, with real processes."""

import os
import signal
import subprocess
import sys
import textwrap
from functools import partial

import psutil
import pytest

from rhplan._model.plan import Counts
from rhplan._model.problem import Problem
from rhplan._study.executors import execute
from rhplan._study.journal import Journal, resumable
from rhplan._support.errors import InputError

PROBLEM = Problem._parse({"parts": [{"id": "a"}]}, "test")


def script(folder, text):
    path = folder / "study.py"
    path.write_text("from rhplan._study.executors import execute\n" + textwrap.dedent(text), encoding="utf-8")
    return [sys.executable, str(path)]


@pytest.mark.parametrize("workers", [1, 2])
def test_every_task_arrives_once(workers):
    with execute(partial(pow, 2), range(30), workers=workers) as results:
        assert sorted(results) == [(n, 2**n) for n in range(30)]


def test_a_script_needs_no_main_guard_and_each_worker_gets_the_work_once(tmp_path):
    text = """
        import os

        class Work:
            calls = 0

            def __call__(self, task):
                self.calls += 1
                return os.getpid(), self.calls

        print("started")
        with execute(Work(), range(20), workers=2) as results:
            seen = {result for _, result in results}
        print(len(seen), os.getpid() in dict(seen))
    """
    done = subprocess.run(script(tmp_path, text), capture_output=True, text=True, timeout=120)
    assert (done.stdout.split(), done.stderr) == (["started", "20", "False"], "")


def test_a_tasks_error_is_raised():
    with pytest.raises(ValueError, match="invalid literal"), execute(int, ["1", "x"], workers=2) as results:
        list(results)


def test_a_dead_worker_gets_a_message():
    with pytest.raises(InputError, match="was killed"), execute(os._exit, [1, 1], workers=2) as results:
        list(results)


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("ending", ["ctrl-c", "kill"])
def test_no_worker_outlives_the_study(tmp_path, ending):
    text = """
        import time

        try:
            with execute(time.sleep, [0, 600, 600, 600], workers=2) as results:
                for _ in results:
                    print("arrived", flush=True)
        except KeyboardInterrupt:
            print("stopped")
    """
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    study = subprocess.Popen(script(tmp_path, text), start_new_session=True, **pipes)
    assert study.stdout.readline() == "arrived\n"
    assert len(psutil.Process(study.pid).children()) >= 2
    if ending == "kill":
        study.kill()
    else:
        os.killpg(study.pid, signal.SIGINT)
    study.wait(60)
    output = study.communicate(timeout=60)  # The pipes close only when every worker has gone.
    assert ending == "kill" or output == ("stopped\n", "")


def test_a_cluster_takes_no_number_of_workers():
    with pytest.raises(InputError, match="its own workers"):
        execute(abs, [1], workers=2, cluster="never used")


def test_an_interrupted_study_runs_only_what_it_lacks(tmp_path, monkeypatch):
    monkeypatch.setenv("RHPLAN_CACHE", str(tmp_path))
    calls, journal = [], Journal(Counts, PROBLEM, {"tasks": 6})

    def work(task):
        calls.append(task)
        if len(calls) == 4:
            raise KeyboardInterrupt
        return Counts(unstable=task)

    def study():
        with resumable(work, range(6), journal, noun="tasks", workers=1) as results:
            return [result.unstable for result in results]

    with pytest.raises(KeyboardInterrupt):
        study()
    assert Journal(Counts, PROBLEM, {"tasks": 7}).read() == {}
    assert Journal(Counts, PROBLEM._changed("test", base="a"), {"tasks": 6}).read() == {}
    (file,) = (tmp_path / "studies").iterdir()
    file.write_bytes(file.read_bytes()[:-5])  # As a power cut would leave it.
    assert study() == list(range(6))
    assert calls == [0, 1, 2, 3, 2, 3, 4, 5]
    assert not file.exists()
