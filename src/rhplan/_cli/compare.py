"""`rhplan compare`."""

from argparse import Namespace

import rhplan
from rhplan._cli.commands import given, open_input, tell_notes, write_outputs
from rhplan._cli.console import Console
from rhplan._cli.paper_flags import PAPER_FLAGS
from rhplan._model.comparison import Comparison
from rhplan._report.comparison.terminal import comparison_lines

_DESIGN = ("task", "objective", "solvers", "populations", "runs", "iterations", "seed")


def compare(options: Namespace, console: Console) -> int:
    problem = open_input(options, Comparison, console)
    settings = given(options, (*_DESIGN, "time_limit", "workers", "cluster", *PAPER_FLAGS))
    comparison = rhplan.compare(problem, **settings)
    tell_notes(comparison.reference.notes[len(problem.notes) :], console)
    console.show(comparison_lines(comparison))
    if comparison.runs:
        write_outputs(comparison, options.output, console)
    return 0 if comparison.reference.feasible or any(run.feasible for run in comparison.runs) else 1
