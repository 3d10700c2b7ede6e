"""A comparison in words and tables, for the terminal and the page alike."""

from typing import NamedTuple

from rhplan._model.comparison import Comparison, Summary
from rhplan._report.wording import cost_text, counted, number

_SIGNIFICANCE = 0.05
_SMALLEST_P = 0.001


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]


def title(comparison: Comparison) -> str:
    plan = comparison.reference
    return f"Algorithms compared: {plan.task} {plan.name or 'the assembly'}"


def design(comparison: Comparison) -> str:
    return (
        f"{counted(len(comparison.solvers), 'algorithm')} at "
        f"{counted(len(comparison.populations), 'population')}, with "
        f"{counted(comparison.summaries[0].runs, 'run')} of "
        f"{counted(int(comparison.parameters['iterations']), 'iteration')} each, all scored by the checker."
    )


def reference_name(comparison: Comparison) -> str:
    return "proved optimum" if comparison.reference.status == "optimal" else "plan of auto"


def reference_sentence(comparison: Comparison) -> str:
    plan = comparison.reference
    cost, bound = cost_text(plan.cost, plan.objective), cost_text(plan.bound, plan.objective)
    if plan.status == "optimal":
        return f"The proved optimum is {cost}."
    if plan.feasible:
        below = f", and no plan is below {bound}" if plan.bound else ""
        return f"The optimum is not proved: the plan of auto costs {cost}{below}."
    return "The optimum is not known: auto found no legal plan in its time."


def band_names(comparison: Comparison) -> list[str]:
    count = len(comparison.summaries[0].bands)
    edges = [number(comparison.band_start + band * comparison.band_width, 4) for band in range(count)]
    return [
        f"below {edges[1]}",
        *(f"{edges[band]} to <{edges[band + 1]}" for band in range(1, count - 1)),
        f"{edges[-1]} or more",
    ]


def overview(comparison: Comparison) -> Table:
    """What fits a terminal of 80 columns."""
    header = [
        "Solver",
        "Size",
        "Legal",
        _matched(comparison),
        "Best",
        "Mean",
        "Seconds",
        _against(comparison),
    ]
    rows = [
        [
            *(row.solver, str(row.population), f"{row.feasible}/{row.runs}", str(row.matched)),
            *(number(row.best, 5), _mean(row), number(row.seconds, 2), verdict(row)),
        ]
        for row in comparison.summaries
    ]
    return Table(header, rows)


def by_population(comparison: Comparison) -> Table:
    """The paper's Table 2."""
    header = ["Population", "Seconds a run", "CPU seconds a run", "Evaluations a run"]
    header += [f"Legal and {band_names(comparison)[0]}", _matched(comparison)]
    leading = [comparison.summary(comparison.solvers[0], size) for size in comparison.populations]
    rows = [
        [
            *(str(row.population), number(row.seconds, 2), number(row.cpu_seconds, 2)),
            *(f"{row.evaluations:,.0f}", f"{row.bands[0]} of {row.runs}", f"{row.matched} of {row.runs}"),
        ]
        for row in leading
    ]
    return Table(header, rows)


def by_solver(comparison: Comparison, population: int) -> Table:
    """The paper's Table 3."""
    header = ["Algorithm", "Feasible (95% interval)", _matched(comparison), "Best", "Median"]
    header += ["Mean ± 95%", "CPU seconds", "Evaluations", _against(comparison)]
    summaries = [comparison.summary(solver, population) for solver in comparison.solvers]
    rows = [
        [
            *(row.solver, _share(row), f"{row.matched} of {row.runs}"),
            *(number(row.best, 5), number(row.median, 4), _mean(row)),
            *(number(row.cpu_seconds, 2), f"{row.evaluations:,.0f}", _test(row)),
        ]
        for row in summaries
    ]
    return Table(header, rows)


def verdict(row: Summary) -> str:
    if row.rank_test is None:
        return ""
    if row.rank_test.p >= _SIGNIFICANCE:
        return "unclear"
    return "better" if row.rank_test.superiority > 0.5 else "worse"


def _test(row: Summary) -> str:
    if row.rank_test is None:
        return ""
    p = f"p < {_SMALLEST_P}" if row.rank_test.p < _SMALLEST_P else f"p = {number(row.rank_test.p, 2)}"
    return f"{verdict(row)} (wins {row.rank_test.superiority:.0%}, {p})"


def _matched(comparison: Comparison) -> str:
    return "Optimal" if comparison.reference.status == "optimal" else "<= auto"


def _against(comparison: Comparison) -> str:
    return f"vs {comparison.solvers[0]}"


def _share(row: Summary) -> str:
    low, high = row.feasible_interval
    return f"{row.feasible / row.runs:.0%} ({low * 100:.0f} to {high:.0%})"


def _mean(row: Summary) -> str:
    if row.mean_interval is None:
        return number(row.mean, 4)
    return f"{number(row.mean, 4)} ± {number(round(row.mean_interval[1] - row.mean, 12), 2)}"
