"""The survey: the model coloured by replacement cost, beside the ranking."""

from pathlib import Path
from typing import NamedTuple

from rhplan._model.problem import Problem
from rhplan._model.survey import Replacement, Survey
from rhplan._report import briefing, wording
from rhplan._report.html.page import model_data, write_page
from rhplan._report.operations import part_label

# It darkens steadily, so it also reads in grey and with colour blindness.
RAMP = ("#fdf0b8", "#fbc15e", "#f07f3c", "#cb3a3a", "#7a1240")
NO_PLAN_COLOR = "#4263c7"
_MOST_IN_THE_WAY = 12


class Row(NamedTuple):
    replacement: Replacement
    label: str
    color: str
    share: float | None
    """Of the dearest cost. None: it has no plan."""


def write_survey_html(survey: Survey, problem: Problem, path: Path) -> None:
    model, notes = model_data(problem)
    costs = [row.cost for row in survey.rows if row.cost is not None]
    low, high = min(costs, default=0), max(costs, default=0)
    rows = [_row(row, problem, low, high) for row in survey.rows]
    unproved = sum(row.status == "feasible" for row in survey.rows)
    figures = [
        ("Parts", len(rows)),
        ("Replaceable", len(costs)),
        ("Cannot be replaced", sum(row.status == "infeasible" for row in survey.rows)),
        ("No plan found", sum(row.status == "unknown" for row in survey.rows) or None),
        (
            f"Highest {wording.MEASURES[survey.objective]}",
            wording.cost_text(high, survey.objective) if costs else None,
        ),
    ]
    sections = [*briefing.note_cautions([*survey.notes, *notes]), *briefing.problem_cautions(problem)]
    data = [
        {"part": row.replacement.part, "color": row.color, "removed": row.replacement.removed} for row in rows
    ]
    write_page(
        path,
        "survey.html",
        {"page": "survey", "model": model, "rows": data},
        survey=survey,
        title=f"Replacement survey of {survey.name or 'the assembly'}",
        measure=wording.MEASURES[survey.objective],
        figures=[(name, value) for name, value in figures if value is not None],
        rows=rows,
        unproved=unproved,
        scale=(low, high) if costs else None,
        ramp=RAMP,
        no_plan_color=NO_PLAN_COLOR,
        in_the_way=list(survey.in_the_way.items())[:_MOST_IN_THE_WAY],
        cautions=briefing.reading_last(sections),
        record=[
            ("Objective", survey.objective),
            *briefing.origin(problem, survey.input_sha256, survey.program),
        ],
    )


def _row(row: Replacement, problem: Problem, low: float, high: float) -> Row:
    label, cost = part_label(problem.part(row.part)), row.cost
    if cost is None:
        return Row(row, label, NO_PLAN_COLOR, None)
    color = _ramp((cost - low) / (high - low) if high > low else 0)
    return Row(row, label, color, cost / high if high else 0)


def _ramp(share: float) -> str:
    position = share * (len(RAMP) - 1)
    index = min(int(position), len(RAMP) - 2)
    below, above = (bytes.fromhex(color[1:]) for color in RAMP[index : index + 2])
    mixed = (round(a + (b - a) * (position - index)) for a, b in zip(below, above, strict=True))
    return f"#{bytes(mixed).hex()}"
