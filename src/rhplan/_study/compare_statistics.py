"""What the runs of a comparison add up to."""

from collections import Counter
from collections.abc import Sequence
from statistics import fmean, median

from scipy import stats

from rhplan._model.comparison import Comparison, Interval, RankTest, Run, Summary

BANDS = 5
_BAND_SHARE = 0.05  # The paper's bands of 1.0 mean nothing in minutes or mGy.
_TIE_DIGITS = 6  # Of a band's width.
_CONFIDENCE = 0.95


def summarised(comparison: Comparison) -> Comparison:
    reference = comparison.reference
    start = reference.cost if reference.feasible else None
    if start is None:
        start = min(run.cost for run in comparison.runs)
    width = 1.0 if reference.objective == "changes" or not start else float(f"{start * _BAND_SHARE:.1g}")
    cells = {
        (solver, population): comparison.runs_of(solver, population)
        for population in comparison.populations
        for solver in comparison.solvers
    }
    leader = comparison.solvers[0]
    pairs = {cell: (runs, cells[leader, cell[1]]) for cell, runs in cells.items() if cell[0] != leader}
    tests = dict(zip(pairs, _rank_tests(list(pairs.values())), strict=True))
    rows = [_summary(runs, start, width, tests.get(cell), reference.feasible) for cell, runs in cells.items()]
    return comparison.model_copy(update={"band_start": start, "band_width": width, "summaries": tuple(rows)})


def _summary(
    runs: Sequence[Run], start: float, width: float, test: RankTest | None, has_reference: bool
) -> Summary:
    costs = [run.cost for run in runs]
    above = [round((run.cost - start) / width, _TIE_DIGITS) for run in runs if run.feasible]
    bands = Counter(min(max(int(distance), 0), BANDS - 1) for distance in above)
    share = stats.binomtest(len(above), len(runs)).proportion_ci(_CONFIDENCE, method="wilson")
    return Summary(
        solver=runs[0].solver,
        population=runs[0].population,
        runs=len(runs),
        feasible=len(above),
        feasible_interval=(share.low, share.high),
        matched=sum(distance <= 0 for distance in above) if has_reference else 0,
        bands=tuple(bands[band] for band in range(BANDS)),
        best=min(costs),
        median=median(costs),
        mean=fmean(costs),
        mean_interval=_mean_interval(costs),
        seconds=fmean(run.seconds for run in runs),
        cpu_seconds=fmean(run.cpu_seconds for run in runs),
        evaluations=fmean(run.evaluations for run in runs),
        rank_test=test,
    )


def _mean_interval(values: Sequence[float]) -> Interval | None:
    if len(values) < 2:
        return None
    mean = fmean(values)
    if min(values) == max(values):
        return mean, mean
    low, high = stats.t.interval(_CONFIDENCE, len(values) - 1, mean, stats.sem(values))
    return float(low), float(high)


def _rank_tests(pairs: Sequence[tuple[Sequence[Run], Sequence[Run]]]) -> list[RankTest]:
    chances, p_values = [], []
    for runs, leading in pairs:
        costs, others = [run.cost for run in runs], [run.cost for run in leading]
        test = stats.mannwhitneyu(others, costs)
        chances.append(float(test.statistic) / (len(costs) * len(others)))
        p_values.append(float(test.pvalue) if len({*costs, *others}) > 1 else 1.0)
    return [RankTest(p=p, superiority=chance) for p, chance in zip(holm(p_values), chances, strict=True)]


def holm(p_values: Sequence[float]) -> list[float]:
    """The p-values, corrected for there being several."""
    corrected, floor = [0.0] * len(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        corrected[index] = floor = max(floor, min(1.0, p_values[index] * (len(p_values) - rank)))
    return corrected
