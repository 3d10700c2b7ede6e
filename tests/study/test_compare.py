"""The paper's experiment, through the API and the command."""

import csv
import json
import re
import xml.etree.ElementTree as ElementTree
from itertools import permutations, product
from statistics import fmean

import pytest

import rhplan
from benchmarks.generator import machine
from rhplan._cli.main import main
from rhplan._study.compare_statistics import holm, summarised

SMALL = {"solvers": ["ga", "sfla-ga"], "populations": [30, 4], "runs": 3, "iterations": 5, "workers": 1}
LOCKED = {"parts": [{"id": "a", "after": ["b"]}, {"id": "b", "after": ["a"]}]}


@pytest.fixture(scope="module")
def problem():
    return machine(6, 1)._changed("test", name="<script>alert(1)</script> $x^$")


@pytest.fixture(scope="module")
def comparison(problem):
    return rhplan.compare(problem, seed=7, **SMALL)


def untimed(comparison):
    return [run.model_dump(exclude={"seconds", "cpu_seconds"}) for run in comparison.runs]


def test_each_run_is_the_one_that_assemble_makes_with_its_seed(problem, comparison):
    cells = [(run.solver, run.population, run.seed) for run in comparison.runs]
    assert cells == list(product(["sfla-ga", "ga"], [4, 30], [7, 8, 9]))
    for run in comparison.runs:
        plan = rhplan.assemble(
            problem, solver=run.solver, population=run.population, seed=run.seed, iterations=5
        )
        assert (run.cost, run.feasible, run.history) == (plan.cost, plan.feasible, plan.solver.history)
        assert run.evaluations == plan.solver.evaluations


def test_the_reference_is_the_cheapest_of_all_orders(problem, comparison):
    others = [part.id for part in problem.parts if part.id != problem.base]
    plans = [
        rhplan.check(problem, [problem.base, *order], time_limit=0).plan for order in permutations(others)
    ]
    assert comparison.reference.status == "optimal"
    assert comparison.reference.cost == pytest.approx(min(plan.cost for plan in plans if plan.feasible))


def test_two_processes_give_the_same_runs_as_one(problem, comparison):
    assert untimed(rhplan.compare(problem, seed=7, **SMALL | {"workers": 2})) == untimed(comparison)


def test_statistics_match_figures_worked_out_by_hand(comparison):
    costs = {"sfla-ga": [2.0, 2.9, 3.0, 4.5], "ga": [5.0, 6.0, 7.0, 9.0]}
    runs = [
        comparison.runs[0].model_copy(update={"solver": solver, "cost": cost, "feasible": cost < 9})
        for solver in costs
        for cost in costs[solver]
    ]
    fields = {"runs": tuple(runs), "populations": (4,), "reference": comparison.reference._changed(cost=2.0)}
    leader, other = summarised(comparison.model_copy(update=fields)).summaries
    assert (leader.matched, leader.bands, other.bands) == (1, (2, 1, 1, 0, 0), (0, 0, 0, 1, 2))
    assert (other.feasible, other.best, other.median, other.mean) == (3, 5, 6.5, fmean(costs["ga"]))
    assert other.mean_interval == pytest.approx((6.75 - 2.7175, 6.75 + 2.7175), abs=1e-3)  # t = 3.182
    assert other.feasible_interval == pytest.approx((0.3006, 0.9544), abs=1e-4)
    assert (other.rank_test.p, other.rank_test.superiority) == (pytest.approx(2 / 70), 0)
    assert holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])


def test_the_command_writes_every_format(problem, comparison, tmp_path, capsys):
    rhplan.write(problem, tmp_path / "problem.json")
    design = "--solver ga --solver sfla-ga --population 30 --population 4 --runs 3 --iterations 5 --seed 7"
    outputs = [f"--output={tmp_path / f'out.{suffix}'}" for suffix in ("csv", "json", "html", "svg", "png")]
    assert main(["compare", str(tmp_path / "problem.json"), *design.split(), "--workers=1", *outputs]) == 0
    assert f"The proved optimum is {comparison.reference.cost:g}." in capsys.readouterr().out

    with (tmp_path / "out.csv").open(encoding="ascii", newline="") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0]) == ["solver", "population", "seed", "cost", "feasible", "seconds", "evaluations"]
    found = [(float(row["cost"]), json.loads(row["feasible"])) for row in rows]
    assert found == [(run.cost, run.feasible) for run in comparison.runs]
    stored = rhplan.Comparison.model_validate_json((tmp_path / "out.json").read_bytes())
    assert untimed(stored) == untimed(comparison)

    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert re.findall(r"<h2>(\w+ \d)\.", page) == [
        "Table 2",
        "Table 3",
        *(f"Figure {n}" for n in range(5, 10)),
    ]
    assert "<script" not in page and "&lt;script&gt;" in page
    labels = "".join(ElementTree.parse(tmp_path / "out.svg").getroot().itertext())
    assert f"Proved optimum: {comparison.reference.cost:g}" in labels
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.filterwarnings("error")
def test_the_smallest_study_can_be_drawn(tmp_path):
    design = {"solvers": "ga", "populations": 2, "runs": 1, "iterations": 0}
    comparison = rhplan.compare({"parts": [{"id": "a"}]}, **design)
    rhplan.write(comparison, tmp_path / "report.html")
    assert (comparison.summary("ga", 2).matched, comparison.summary("ga", 2).mean_interval) == (1, None)


def test_an_unproved_reference_is_not_called_the_optimum(tmp_path):
    comparison = rhplan.compare(machine(150, 1), time_limit=0.01, **SMALL)
    rhplan.write(comparison, tmp_path / "figures.svg")
    labels = (tmp_path / "figures.svg").read_text(encoding="utf-8")
    assert "Plan of auto" in labels and "optimum" not in labels


def test_a_problem_with_no_plan_is_explained_and_leaves_no_stale_file(tmp_path, capsys):
    rhplan.write(rhplan.read(LOCKED), tmp_path / "locked.json")
    outputs = [tmp_path / f"out.{suffix}" for suffix in ("html", "svg", "json", "csv")]
    for path in outputs:
        path.write_text("stale", encoding="utf-8")
    assert main(["compare", str(tmp_path / "locked.json"), *(f"--output={path}" for path in outputs)]) == 1
    page, figure, stored, runs = (path.read_text(encoding="utf-8") for path in outputs)
    assert all("No plan exists" in text for text in (capsys.readouterr().out, page, figure))
    assert json.loads(stored)["reference"]["status"] == "infeasible"
    assert runs.splitlines() == ["solver,population,seed,cost,feasible,seconds,evaluations"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solvers": "sfla_ga"}, "did you mean `sfla-ga`"),
        ({"solvers": "auto"}, "reference"),
        ({"solvers": []}, "solvers"),
        ({"population": 60}, "did you mean `populations`"),
        ({"populations": [60, 1]}, "population"),
        ({"runs": 0}, "runs"),
        ({"runs": 10**6}, "the most is"),
        ({"iterations": 10**9}, "the most is"),
        ({"seed": -1}, "seed"),
        ({"task": "replace"}, "`task` must be 'assemble' or 'dismantle'"),
        ({"solvers": "ga", "inertia": 0.1}, "is a setting of `pso`"),
        ({"objective": "dose"}, "gives no minutes"),
    ],
)
def test_a_bad_design_is_refused(problem, options, message):
    with pytest.raises(rhplan.InputError, match=message):
        rhplan.compare(problem, **options)
