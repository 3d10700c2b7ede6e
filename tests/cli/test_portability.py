"""What differs on Windows and macOS, simulated: code pages, locked files, pipes, drives and file names."""

import errno
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import rhplan
from rhplan._cli.main import main

NAMES = ["轴承", "Gehäuse"]


def run_in_code_page(code_page, folder, line):
    """Any file that rhplan opens in the default encoding is an error."""
    script = (
        "import warnings; warnings.filterwarnings('error', category=EncodingWarning, module='rhplan');"
        "from rhplan._cli.main import run; run()"
    )
    command = [sys.executable, "-X", "warn_default_encoding", "-c", script, *line.split()]
    settings = os.environ | {"PYTHONIOENCODING": code_page}
    done = subprocess.run(command, cwd=folder, env=settings, capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode(code_page)


def test_names_reach_every_file_from_a_console_that_cannot_show_them(tmp_path):
    rhplan.write(rhplan.read({"parts": [{"id": id} for id in NAMES]}), tmp_path / "泵.json")
    shown = run_in_code_page("cp1252", tmp_path, "assemble 泵.json -o p.json -o p.csv -o p.html -o p.xlsx")
    assert "Gehäuse" in shown and r"\u8f74\u627f" in shown
    for name in ("p.json", "p.csv", "p.html"):
        assert all(id in (tmp_path / name).read_text(encoding="utf-8") for id in NAMES)
    assert b"\r\r" not in (tmp_path / "p.csv").read_bytes()
    assert main(["check", str(tmp_path / "泵.json"), str(tmp_path / "p.csv")]) == 0


def test_help_survives_a_code_page_without_its_signs(tmp_path):
    assert "--column" in run_in_code_page("gbk", tmp_path, "assemble --help")


def test_a_comparison_needs_no_escapes_in_a_dos_code_page(valve_file, capsys):
    assert main(["compare", str(valve_file), "--solver=ga", "--population=9", "--runs=2", "--workers=1"]) == 0
    assert b"\\" not in capsys.readouterr().out.encode("cp437", errors="backslashreplace")


def test_a_pipe_closed_on_windows_does_not_cost_the_files(valve_file, tmp_path, monkeypatch):
    class Closed(io.StringIO):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", Closed())
    assert main(["assemble", str(valve_file), "-o", str(tmp_path / "plan.json")]) == 0
    assert rhplan.read_plan(tmp_path / "plan.json").feasible


def lock(monkeypatch, method, locked):
    """Make a method of `Path` fail for one file, as it does while Excel holds it."""
    original = getattr(Path, method)

    def refusing(*arguments, **options):
        if locked in arguments:
            raise PermissionError(errno.EACCES, "Permission denied")
        return original(*arguments, **options)

    monkeypatch.setattr(Path, method, refusing)


def test_an_output_that_is_open_is_refused_before_the_search(valve_file, tmp_path, monkeypatch, capsys):
    (tmp_path / "plan.xlsx").touch()
    lock(monkeypatch, "open", tmp_path / "plan.xlsx")
    assert main(["assemble", str(valve_file), "-o", str(tmp_path / "plan.xlsx")]) == 2
    out, err = capsys.readouterr()
    assert not out and "close it if it is open" in err


def test_an_output_opened_during_the_search_does_not_cost_the_others(valve_file, tmp_path, monkeypatch):
    lock(monkeypatch, "replace", tmp_path / "a.csv")
    assert main(["assemble", str(valve_file), *(f"--output={tmp_path / name}.csv" for name in "ab")]) == 2
    assert [path.name for path in tmp_path.glob("*.csv")] == ["b.csv"]


def test_a_drive_that_is_not_there_gets_a_message(valve_file, tmp_path, monkeypatch):
    problem = rhplan.read(valve_file)
    with monkeypatch.context() as patch, pytest.raises(rhplan.InputError, match="no such drive"):
        patch.setattr(os.path, "exists", lambda path: False)
        rhplan.write(problem, tmp_path / "problem.json")


def test_an_input_is_not_overwritten_under_another_spelling(valve_file, capsys):
    other = valve_file.with_name("VALVE.JSON")
    if not other.exists():  # Where case matters, a link gives the file a second name.
        other.hardlink_to(valve_file)
    assert main(["extract", str(valve_file), "-o", str(other)]) == 2
    assert "is an input" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux allows such a name")
def test_a_file_name_in_another_encoding_can_name_the_problem(tmp_path):
    path = tmp_path / os.fsdecode(b"Geh\xe4use.json")
    problem = {"format": "rhplan-problem", "version": 1, "parts": [{"id": "a"}]}
    path.write_text(json.dumps(problem), encoding="utf-8")
    outputs = [f"--output={tmp_path / f'plan.{suffix}'}" for suffix in ("json", "csv", "html", "xlsx")]
    assert main(["assemble", str(path), *outputs]) == 0
    assert rhplan.read_plan(tmp_path / "plan.json").name.startswith("Geh")
