"""A survey as CSV."""

from pathlib import Path

from rhplan._model.problem import Problem
from rhplan._model.survey import Survey
from rhplan._report.csv_file import write_csv

_HEADER = (
    "rank",
    "part",
    "name",
    "status",
    "cost",
    "bound",
    "parts_removed",
    "tools",
    "jigs",
    "minutes",
    "dose",
    "in_the_way_of",
    "removed",
    "reason",
)


def write_survey_csv(survey: Survey, problem: Problem, path: Path) -> None:
    rows = [
        (
            None if row.cost is None else rank,
            row.part,
            problem.part(row.part).name,
            row.status,
            row.cost,
            row.bound,
            None if row.cost is None else len(row.removed),
            "; ".join(row.tools),
            None if row.cost is None else row.jigs,
            row.minutes,
            row.dose,
            survey.in_the_way.get(row.part, 0),
            "; ".join(row.removed),
            row.reason,
        )
        for rank, row in enumerate(survey.rows, 1)
    ]
    write_csv(path, _HEADER, rows)
