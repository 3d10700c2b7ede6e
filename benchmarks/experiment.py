"""The paper's experiment on the bundled shear and three problems of ../shared: docs/experiment.md."""

import argparse
import tempfile
from pathlib import Path
from statistics import fmean

import rhplan
from benchmarks.common import SHARED, header, row
from rhplan._examples.catalog import write_example
from rhplan._report.comparison.tables import verdict

_PROBLEMS = ("shear", "product-21", "machine-29-1", "machine-29-2")
_LEADER = "sfla-ga"


def main(argv):
    parser = argparse.ArgumentParser(prog="python -m benchmarks experiment", description=__doc__)
    parser.add_argument("--problem", nargs="+", choices=_PROBLEMS, default=_PROBLEMS)
    parser.add_argument(
        "--keep", type=Path, metavar="DIR", help="save each study here, and reuse those saved"
    )
    options = parser.parse_args(argv)
    with tempfile.TemporaryDirectory() as scratch:
        names = [name for name in options.problem if name == "shear" or SHARED.is_dir()]
        studies = {name: _study(name, options.keep or Path(scratch)) for name in names}
    for size in (60, 240):
        _table(f"Population {size}", studies, _algorithms(size))
    _table("SFLA-GA by population", studies, _populations)
    _table("SFLA-GA, population 120", studies, _convergence)
    _table("CPU time over SFLA-GA's, population 240", studies, _times)
    _table("Rank tests at the four populations", studies, _verdicts)


def _study(name, folder):
    saved = folder / f"{name}.json"
    if not saved.exists():
        source = SHARED / "problems" / f"{name}.json"
        if name == "shear":
            write_example(name, folder / name)
            source = folder / name / "shear.step"
        rhplan.write(rhplan.compare(source), saved)
    return rhplan.Comparison.model_validate_json(saved.read_bytes())


def _table(title, studies, cells):
    columns = [dict(cells(study)) for study in studies.values()]
    header(title, *studies)
    for label in columns[0]:
        row(label, *(column[label] for column in columns))


def _algorithms(size):
    def cells(study):
        yield "auto", f"{study.reference.cost:g} ({study.reference.status})"
        for solver in study.solvers:
            found = study.summary(solver, size)
            spread = found.mean_interval[1] - found.mean
            yield f"`{solver}`", f"{found.feasible}; {found.best:g}; {found.mean:.2f} ± {spread:.2f}"

    return cells


def _populations(study):
    for size in study.populations:
        found = study.summary(_LEADER, size)
        yield size, f"{found.feasible}; {found.bands[0]}; {found.matched}"


def _convergence(study):
    histories = [run.history for run in study.runs_of(_LEADER, 120)]
    for iteration in (0, 100, 300, 600):
        yield (
            f"Mean best fitness at iteration {iteration}",
            f"{fmean(h.best[iteration] for h in histories):.2f}",
        )
    generations = [(history.mean, n) for history in histories for n in history.ga_iterations]
    yield "Iterations that are GA generations", f"{len(generations) / 600 / len(histories):.0%}"
    firsts = [(history.mean, history.ga_iterations[0]) for history in histories if history.ga_iterations]
    yield "Runs whose first GA generation raises the mean", sum(mean[n] > mean[n - 1] for mean, n in firsts)


def _times(study):
    leader = study.summary(_LEADER, 240).cpu_seconds
    for solver in study.solvers[1:]:
        yield f"`{solver}`", f"{study.summary(solver, 240).cpu_seconds / leader:.2f}"
    yield "`sfla-ga` with 60 frogs", f"{study.summary(_LEADER, 60).cpu_seconds / leader:.2f}"


def _verdicts(study):
    for solver in study.solvers[1:]:
        yield f"`{solver}`", ", ".join(verdict(study.summary(solver, size)) for size in study.populations)
