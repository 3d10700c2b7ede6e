"""Each command: call the API, write the files, show the result, and return the exit status."""

from argparse import Namespace
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import rhplan
from rhplan._cli.console import Console
from rhplan._cli.paper_flags import PAPER_FLAGS
from rhplan._examples.catalog import EXAMPLES, write_example
from rhplan._model.plan import Plan
from rhplan._model.problem import Problem
from rhplan._model.record import Note, Record
from rhplan._model.survey import Survey
from rhplan._read.dispatch import CAD_OPTIONS, TABLE_OPTIONS
from rhplan._report import terminal
from rhplan._report.dispatch import Result, check_output

_SEARCH_OPTIONS = ("objective", "time_limit", "seed", "iterations", "memory", "workers")
_LABELS = {"reading": "Read", "assumption": "Assumed", "guess": "Guessed", "repair": "Repaired"}


def plan(options: Namespace, console: Console) -> int:
    problem = open_input(options, Plan, console)
    targets = [options.part] if options.command == "replace" else []
    settings = given(options, (*_SEARCH_OPTIONS, "solver", "population", *PAPER_FLAGS))
    found: Plan = getattr(rhplan, options.command)(problem, *targets, **settings)
    tell_notes(found.notes[len(problem.notes) :], console)
    console.show(terminal.plan_lines(found))
    write_outputs(found, options.output, console)
    return 0 if found.feasible else 1


def survey(options: Namespace, console: Console) -> int:
    problem = open_input(options, Survey, console)
    found = rhplan.survey(problem, **given(options, (*_SEARCH_OPTIONS, "cluster")))
    tell_notes(found.notes[len(problem.notes) :], console)
    console.show(terminal.survey_lines(found))
    write_outputs(found, options.output, console)
    return 0


def check(options: Namespace, console: Console) -> int:
    problem = open_input(options, Plan, console)
    settings = given(options, ("task", "objective", "time_limit", "encoding"))
    verdict = rhplan.check(
        problem, options.plan, parts=options.part, replay=not options.no_replay, **settings
    )
    tell_notes(verdict.plan.notes[len(problem.notes) :], console)
    console.show(terminal.verdict_lines(verdict))
    write_outputs(verdict, options.output, console)
    return 0 if verdict.legal else 1


def extract(options: Namespace, console: Console) -> int:
    problem = open_input(options, Problem, console)
    console.show([terminal.problem_summary(problem)])
    write_outputs(problem, options.output, console)
    return 0


def example(options: Namespace, console: Console) -> int:
    if options.name is None:
        console.show(
            terminal.table(("Name", "What it is"), [(name, e.summary) for name, e in EXAMPLES.items()])
        )
    else:
        console.show(map(str, write_example(options.name, options.folder)))
    return 0


def given(options: Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(options, name, None)) is not None}


def open_input(options: Namespace, result: type[Record], console: Console) -> Problem:
    for path in options.output:
        check_output(result, path, [options.input])
    reading = given(options, ("job", "find_modules", *CAD_OPTIONS, *TABLE_OPTIONS))
    problem = rhplan.read(options.input, **reading)
    for path in options.output:
        check_output(result, path, problem._source.inputs)
    tell_notes(problem.notes, console)
    return problem


def write_outputs(result: Result, paths: Sequence[Path], console: Console) -> None:
    # JSON comes first: it is quick, and keeps the result if another format fails.
    for path in sorted(dict.fromkeys(paths), key=lambda path: path.suffix.lower() != ".json"):
        rhplan.write(result, path)
        console.tell([f"Wrote {path}"])


def tell_notes(notes: Iterable[Note], console: Console) -> None:
    console.tell(f"{_LABELS.get(note.kind, 'Warning')}: {note.text}" for note in notes)
