"""Plans and surveys as tables in Jupyter."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rhplan._model.plan import Plan, Step
    from rhplan._model.record import Note
    from rhplan._model.survey import Survey

Value = str | float | None
# These classes keep MathJax from typesetting a name that holds dollar signs.
_FRAME = '<div class="tex2jax_ignore mathjax_ignore">{}</div>'


def plan_table(plan: "Plan") -> str:
    header = ("Step", "Action", "Parts", "Tool", "Access", "Bench", "Minutes", "Dose (mGy)", "Remarks")
    rows = [
        (n, s.action, ", ".join(s.parts), s.tool, s.access, s.on, s.minutes, s.dose, "; ".join(_remarks(s)))
        for n, s in enumerate(plan.steps, 1)
    ]
    job = " ".join(filter(None, [plan.task, ", ".join(plan.targets) or plan.name]))
    status = "illegal" if plan.steps and not plan.feasible else plan.status
    figures = {f"cost ({plan.objective})": plan.cost, "bound": plan.bound}
    known = [f"{name} {_text(value)}" for name, value in figures.items() if value is not None]
    caption = ", ".join([f"{job}: {status}", *known])
    return _table(caption, header, rows, [*plan.faults, *_notes(plan.notes)])


def survey_table(survey: "Survey") -> str:
    header = ("Part", "Status", "Cost", "Bound", "Others out", "Tools", "Minutes", "Dose (mGy)", "Reason")
    rows = [
        (r.part, r.status, r.cost, r.bound, len(r.removed), ", ".join(r.tools), r.minutes, r.dose, r.reason)
        for r in survey.rows
    ]
    caption = f"survey of {survey.name or 'the assembly'}: replacement cost ({survey.objective})"
    return _table(caption, header, rows, _notes(survey.notes))


def _remarks(step: "Step") -> list[str]:
    flags = {
        "new part": step.spare,
        "tool change": step.tool_change,
        "direction change": step.direction_change,
        "needs a jig": step.unstable,
        f"jig for {', '.join(step.jig)}": step.jig,
        f"waived: {', '.join(step.waived)}": step.waived,
    }
    return [*(f"ILLEGAL: {fault}" for fault in step.faults), *(text for text, on in flags.items() if on)]


def _notes(notes: Iterable["Note"]) -> list[str]:
    return [f"{note.kind}: {note.text}" for note in notes]


def _table(caption: str, header: Sequence[str], rows: Sequence[Sequence[Value]], notes: list[str]) -> str:
    used = [column for column in range(len(header)) if any(row[column] not in (None, "") for row in rows)]

    def line(tag: str, row: Sequence[Value]) -> str:
        cells = (f'<{tag} style="text-align:left">{escape(_text(row[column]))}</{tag}>' for column in used)
        return f"<tr>{''.join(cells)}</tr>"

    body = "".join(line("td", row) for row in rows)
    table = f"<table><thead>{line('th', header)}</thead><tbody>{body}</tbody></table>" if rows else ""
    items = "".join(f"<li>{escape(note)}</li>" for note in notes)
    return _FRAME.format(f"<p><b>{escape(caption)}</b></p>{table}" + (f"<ul>{items}</ul>" if items else ""))


def _text(value: Value) -> str:
    if value is None:
        return ""
    return value if isinstance(value, str) else f"{value:.10g}"
