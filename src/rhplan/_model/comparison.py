"""The paper's experiment: runs of several algorithms and populations, and what they add up to."""

from typing import Literal

from pydantic import Field, PrivateAttr

from rhplan._model.plan import History, Plan
from rhplan._model.problem import Problem
from rhplan._model.record import Record

Interval = tuple[float, float]


class Run(Record):
    solver: str
    population: int
    seed: int
    cost: float
    """The checker's cost of the fittest order, with the penalty if it is illegal."""
    feasible: bool
    seconds: float
    """Search time alone, without start-up, compilation or checking."""
    evaluations: int
    cpu_seconds: float
    """The same search in processor time, which other programs inflate less."""
    history: History = Field(repr=False)


class RankTest(Record):
    """A two-sided Mann-Whitney test of costs, against the leading solver at the same population."""

    p: float
    """With Holm's correction for all the tests of the comparison."""
    superiority: float
    """The chance that a run of this solver is cheaper than one of the leading solver. A tie counts half."""


class Summary(Record):
    """The runs of one solver at one population. Intervals have 95% confidence."""

    solver: str
    population: int
    runs: int
    feasible: int
    feasible_interval: Interval
    """Of the share of feasible runs (Wilson)."""
    matched: int
    """Legal runs that cost no more than the reference plan."""
    bands: tuple[int, ...]
    """Legal runs in each of five bands of cost from the reference up. The last has no upper end."""
    best: float
    median: float
    mean: float
    mean_interval: Interval | None
    """Student's t. One run has none."""
    seconds: float
    cpu_seconds: float
    evaluations: float
    """These three are means."""
    rank_test: RankTest | None = None


class Comparison(Record):
    """docs/paper.md explains the experiment. It has no runs when the problem is proved to have no plan."""

    format: Literal["rhplan-comparison"] = "rhplan-comparison"
    version: Literal[1] = 1
    reference: Plan = Field(repr=False)
    """The plan of `auto`. Its cost is the optimum when its status says so."""
    solvers: tuple[str, ...]
    """The first leads: it is `sfla-ga` whenever that takes part."""
    populations: tuple[int, ...]
    parameters: dict[str, bool | int | float]
    band_start: float = 0
    """The reference plan's cost, or without one the least cost of any run."""
    band_width: float = 1
    summaries: tuple[Summary, ...] = ()
    runs: tuple[Run, ...] = Field(default=(), repr=False)

    _problem: Problem | None = PrivateAttr(default=None)

    def summary(self, solver: str, population: int) -> Summary:
        return {(row.solver, row.population): row for row in self.summaries}[solver, population]

    def runs_of(self, solver: str, population: int) -> list[Run]:
        return [run for run in self.runs if (run.solver, run.population) == (solver, population)]
