"""A comparison as lines of plain text."""

from collections.abc import Iterator

from rhplan._model.comparison import Comparison
from rhplan._report.comparison import tables
from rhplan._report.terminal import plan_lines, table


def comparison_lines(comparison: Comparison) -> Iterator[str]:
    if not comparison.runs:
        yield from plan_lines(comparison.reference)
        return
    header, rows = tables.overview(comparison)
    yield from (tables.title(comparison), tables.design(comparison), "")
    yield from table(header, rows, right=header[1:5])
    yield ""
    yield tables.reference_sentence(comparison)
    yield "Best and mean are of all runs, with the penalty for illegal steps; ± is the 95% interval."
    if len(comparison.solvers) > 1:
        yield "The last column is a Mann-Whitney rank test at the 5% level, with Holm's correction."
