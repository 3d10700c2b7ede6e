"""The paper's experiment: its tables and figures, with no scripts."""

import base64
from pathlib import Path

from rhplan._model.comparison import Comparison
from rhplan._model.problem import Problem
from rhplan._report import briefing, wording
from rhplan._report.comparison import tables
from rhplan._report.comparison.charts import Chart, charts
from rhplan._report.comparison.images import images
from rhplan._report.html.page import write_page
from rhplan._support.progress import status

_MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png"}


def write_comparison_html(comparison: Comparison, problem: Problem, path: Path) -> None:
    status(f"Drawing the figures of {path}")
    plan, seeds = comparison.reference, [run.seed for run in comparison.runs]
    write_page(
        path,
        "comparison.html",
        None,
        comparison=comparison,
        tables=tables,
        title=tables.title(comparison),
        verdict=wording.status_label(plan),
        figures=[],
        charts=[(chart, _addresses(chart)) for chart in charts(comparison)] if seeds else [],
        cautions=briefing.note_cautions(plan.notes),
        record=[
            ("Objective", plan.objective),
            (
                "Seeds",
                f"{min(seeds)} to {max(seeds)}, for each algorithm and population" if seeds else "none",
            ),
            ("Settings", ", ".join(f"{name}={value}" for name, value in comparison.parameters.items())),
            *briefing.origin(problem, plan.input_sha256, plan.program),
        ],
    )


def _addresses(chart: Chart) -> dict[str, str]:
    contents = images([chart], list(_MEDIA_TYPES))
    return {
        format: f"data:{media_type};base64,{base64.b64encode(content).decode()}"
        for (format, media_type), content in zip(_MEDIA_TYPES.items(), contents, strict=True)
    }
