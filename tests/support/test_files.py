"""Files and caches, under the failures that Windows adds."""

import errno
import os
from pathlib import Path

import pytest

from rhplan._support import files
from rhplan._support.errors import InputError
from rhplan._support.jit import kernel


@pytest.fixture
def held(tmp_path, monkeypatch):
    """A file that cannot be replaced for a number of attempts."""
    path, replace = tmp_path / "plan.csv", Path.replace
    path.write_bytes(b"old")
    monkeypatch.setattr(files.time, "sleep", lambda seconds: None)

    def hold(attempts):
        refusals = [PermissionError(errno.EACCES, "Access is denied")] * attempts

        def refusing(source, target):
            if refusals:
                raise refusals.pop()
            return replace(source, target)

        monkeypatch.setattr(Path, "replace", refusing)
        return path

    return hold


def test_a_file_held_for_a_moment_is_written_with_its_own_line_ends(held):
    path = held(2)
    files.write_text(path, "ä\n\r\n")
    assert path.read_bytes() == b"\xc3\xa4\n\r\n"


def test_a_file_held_for_good_is_left_as_it_was(held, tmp_path):
    path = held(100)
    with pytest.raises(InputError, match="close it if it is open"):
        files.write_text(path, "new")
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"old")


def test_files_are_told_apart_on_a_drive_that_does_not_number_them(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "stat", lambda path, **_: os.stat_result([0] * 10))
    one, again, other = (files.identity(tmp_path / name) for name in ("a.json", "A.JSON", "b.json"))
    assert one == again != other


def test_a_cache_that_only_looks_writable_is_passed_over(tmp_path, monkeypatch):
    touch = Path.touch

    def refusing(path):
        if tmp_path / "cache" in path.parents:
            raise PermissionError
        touch(path)

    monkeypatch.setenv("RHPLAN_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "temporary"))
    monkeypatch.setattr(Path, "touch", refusing)
    assert tmp_path / "temporary" in files.cache_folder("kernels").parents


def test_a_kernel_runs_although_its_cache_cannot_be_written(tmp_path, monkeypatch):
    refused = []

    def too_long(source, target):
        refused.append(target)
        raise FileNotFoundError(errno.ENOENT, "The system cannot find the path specified")

    monkeypatch.setenv("RHPLAN_CACHE", str(tmp_path))
    monkeypatch.setattr(os, "replace", too_long)
    assert kernel(lambda number: number + 1)(1) == 2 and refused
