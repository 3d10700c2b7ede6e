"""The comparison as one HTML file, with no scripts."""

import base64

from rhplan._model.comparison import Comparison
from rhplan._report.briefing import note_cautions
from rhplan._report.comparison import tables
from rhplan._report.comparison.charts import Chart, charts
from rhplan._report.comparison.images import images
from rhplan._report.templating import templates_of

_MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png"}


def page(comparison: Comparison) -> str:
    environment = templates_of(__package__)
    seeds = [run.seed for run in comparison.runs]
    return environment.get_template("comparison.html").render(
        comparison=comparison,
        tables=tables,
        figures=[(chart, _addresses(chart)) for chart in charts(comparison)],
        cautions=note_cautions(comparison.reference.notes),
        seeds=f"{min(seeds)} to {max(seeds)}",
    )


def _addresses(chart: Chart) -> dict[str, str]:
    contents = images([chart], list(_MEDIA_TYPES))
    return {
        format: f"data:{media_type};base64,{base64.b64encode(content).decode()}"
        for (format, media_type), content in zip(_MEDIA_TYPES.items(), contents, strict=True)
    }
