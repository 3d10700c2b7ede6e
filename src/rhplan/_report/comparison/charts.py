"""The counterparts of the paper's Figures 5 to 9. Each draws into a figure that it is given."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps, ticker
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from scipy import stats

from rhplan._model.comparison import Comparison, Run
from rhplan._report.comparison import tables
from rhplan._report.wording import UNITS, counted, number

# Okabe and Ito's colours, with a dash each for print in grey.
_STYLES: dict[str, dict[str, Any]] = {
    "sfla-ga": {"color": "#d55e00", "linestyle": "-"},
    "sfla": {"color": "#e69f00", "linestyle": "--"},
    "sfla-continuous": {"color": "#cc79a7", "linestyle": (0, (6, 1, 1, 1, 1, 1))},
    "ga": {"color": "#009e73", "linestyle": "-."},
    "pso": {"color": "#56b4e9", "linestyle": (0, (6, 2))},
    "ampso": {"color": "#0072b2", "linestyle": (0, (2, 1))},
}
_SERIES = {"mean": ("Population's mean", "#0072b2"), "best": ("Best so far", "#d55e00")}
_PAPERS_CURVE_POPULATION = 120
_MOST_POINTS = 1000


class Chart(NamedTuple):
    name: str
    title: str
    caption: str
    draw: Callable[[FigureBase], None]


def charts(comparison: Comparison) -> list[Chart]:
    if not comparison.runs:
        return [Chart("none", "No plan exists", "No algorithm was run.", lambda figure: None)]
    leader, sizes = comparison.solvers[0], comparison.populations
    size = min(sizes, key=lambda size: abs(size - _PAPERS_CURVE_POPULATION))
    runs = comparison.runs_of(leader, size)
    best = min(runs, key=lambda run: (not run.feasible, run.cost))
    average = f"The average of {counted(len(runs), 'run')}"
    if len(runs) > 1:
        average += ", with its 95% interval shaded"
    return [
        Chart(
            "figure-5",
            f"Figure 5. Results of {leader} by population",
            "Legal results in bands of cost. Illegal ones are counted apart, whatever their fitness.",
            partial(_histogram, comparison),
        ),
        Chart(
            "figure-6",
            f"Figure 6. Convergence of {leader}, population {size}",
            f"{average}.",
            partial(_convergence, comparison, runs),
        ),
        Chart(
            "figure-7",
            f"Figure 7. The best run of {leader}, population {size}",
            f"Seed {best.seed}, which ended on {number(best.cost)}.",
            partial(_convergence, comparison, [best]),
        ),
        *(
            Chart(
                f"figure-{figure}",
                f"Figure {figure}. Convergence of each algorithm, population {size}",
                f"{average}.",
                partial(_race, comparison, size),
            )
            for figure, size in enumerate(sorted({min(sizes), max(sizes)}), 8)
        ),
        Chart(
            "results",
            "Results of each algorithm",
            "Dots are legal runs and crosses illegal ones. In black, the mean and its 95% interval.",
            partial(_results, comparison),
        ),
    ]


def _histogram(comparison: Comparison, figure: FigureBase) -> None:
    axes, sizes = figure.add_subplot(), comparison.populations
    names, width = [*tables.band_names(comparison), "illegal"], 0.8 / len(sizes)
    for index, size in enumerate(sizes):
        row = comparison.summary(comparison.solvers[0], size)
        places = np.arange(len(names)) + (index + 0.5) * width - 0.4
        color = colormaps["Blues"](0.2 + 0.75 * (index + 1) / len(sizes))
        bars = axes.bar(places, [*row.bands, row.runs - row.feasible], width, color=color, label=str(size))
        axes.bar_label(bars, fontsize=8)
    start = f" (the {tables.reference_name(comparison)} is {number(comparison.band_start)})"
    axes.set_xticks(range(len(names)), names)
    axes.set(xlabel=_fitness(comparison) + start * comparison.reference.feasible, ylabel="Runs")
    axes.yaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    axes.margins(y=0.1)
    figure.legend(title="Population", loc="outside right center")


def _convergence(comparison: Comparison, runs: Sequence[Run], figure: FigureBase) -> None:
    axes = figure.add_subplot()
    for series, (label, color) in _SERIES.items():
        _curve(axes, runs, series, label=label, color=color)
    if len(runs) == 1 and (marks := runs[0].history.ga_iterations):
        shown = marks[:: 1 + len(marks) // _MOST_POINTS]
        style: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "color": "#009e73", "markersize": 6}
        axes.plot(shown, [0.98] * len(shown), "|", label="GA generation", markeredgewidth=0.6, **style)
    _finish(comparison, axes, "Iteration")
    figure.legend(loc="outside right center")


def _race(comparison: Comparison, size: int, figure: FigureBase) -> None:
    panels = [figure.add_subplot(1, 2, 1)]
    panels.append(figure.add_subplot(1, 2, 2, sharey=panels[0]))
    for axes, (series, (label, _)) in zip(panels, _SERIES.items(), strict=True):
        for solver in comparison.solvers:
            _curve(axes, comparison.runs_of(solver, size), series, label=solver, **_STYLES[solver])
        axes.set_title(label)
    for axes in panels:
        _finish(comparison, axes, "Iteration")
        axes.label_outer()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center")


def _results(comparison: Comparison, figure: FigureBase) -> None:
    axes, width = figure.add_subplot(), 0.84 / len(comparison.solvers)
    for row in comparison.summaries:
        group, color = comparison.populations.index(row.population), _STYLES[row.solver]["color"]
        middle = group + (comparison.solvers.index(row.solver) + 0.5) * width - 0.42
        runs = comparison.runs_of(row.solver, row.population)
        places = middle + ((np.arange(len(runs)) + 0.5) / len(runs) - 0.5) * width * 0.7
        costs, legal = np.array([run.cost for run in runs]), np.array([run.feasible for run in runs])
        axes.plot(places[legal], costs[legal], ".", color=color, ms=5, label=None if group else row.solver)
        axes.plot(places[~legal], costs[~legal], "x", color=color, ms=3.5, markeredgewidth=0.7)
        spread = row.mean_interval and abs(row.mean_interval[1] - row.mean)
        axes.errorbar(middle, row.mean, spread, fmt="_", color="black", capsize=2, linewidth=1)
    axes.set_xticks(range(len(comparison.populations)), map(str, comparison.populations))
    _finish(comparison, axes, "Population")
    figure.legend(loc="outside right center")


def _curve(axes: Axes, runs: Sequence[Run], series: str, **style: Any) -> None:
    length = len(runs[0].history.best)
    iterations = np.linspace(0, length - 1, min(length, _MOST_POINTS)).round().astype(int)
    values = np.array([np.take(getattr(run.history, series), iterations) for run in runs])
    mean = values.mean(axis=0)
    axes.plot(iterations, mean, linewidth=1.3, marker="." if length == 1 else "", **style)
    if len(runs) > 1:
        spread = stats.t.ppf(0.975, len(runs) - 1) * values.std(axis=0, ddof=1) / np.sqrt(len(runs))
        low = np.maximum(mean - spread, values.min(axis=0))  # A logarithmic axis has no room below zero.
        axes.fill_between(iterations, low, mean + spread, color=style["color"], alpha=0.18, linewidth=0)
    axes.xaxis.set_major_locator(ticker.MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))


def _finish(comparison: Comparison, axes: Axes, across: str) -> None:
    """Draw in the reference, and label the axes."""
    plan = comparison.reference
    if plan.feasible and plan.cost is not None:
        label = f"{tables.reference_name(comparison).capitalize()}: {number(plan.cost)}"
        axes.axhline(plan.cost, color="black", linewidth=0.9, linestyle=":", label=label)
    if plan.status != "optimal" and plan.bound:
        axes.axhline(plan.bound, color="grey", linewidth=0.9, label=f"Lower bound: {number(plan.bound)}")
    low, high = axes.dataLim.intervaly
    if 0 < low < high / 4:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 3, 5) if high < 300 * low else (1,)))
        axes.yaxis.set_major_formatter(ticker.FuncFormatter(lambda value, _: number(value)))
        axes.yaxis.set_minor_formatter(ticker.NullFormatter())
    axes.set(xlabel=across, ylabel=_fitness(comparison))


def _fitness(comparison: Comparison) -> str:
    unit = UNITS[comparison.reference.objective]
    return f"Fitness in {unit}" if unit else "Fitness"
