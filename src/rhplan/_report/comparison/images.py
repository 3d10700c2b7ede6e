"""Charts as SVG or PNG. Pyplot is never used, so no window opens and a notebook's backend is left alone."""

import io
from collections.abc import Sequence
from typing import Any

from matplotlib import style
from matplotlib.figure import Figure

from rhplan._model.comparison import Comparison
from rhplan._report.comparison.charts import Chart, charts

_WIDTH, _HEIGHT = 9.5, 3.6  # In inches.
_DOTS_PER_INCH = 150
_STYLE: Any = {
    "font.size": 9.5,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "grid.color": "#e4e7eb",
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "rhplan",
}


def sheet(comparison: Comparison, format: str) -> bytes:
    """All the figures, one below another."""
    return images(charts(comparison), [format], titled=True)[0]


def images(drawn: Sequence[Chart], formats: Sequence[str], *, titled: bool = False) -> list[bytes]:
    """One picture of the charts, in each format."""
    with style.context(["default", _STYLE]):
        figure = Figure(figsize=(_WIDTH, _HEIGHT * len(drawn)), layout="constrained")
        grid = figure.add_gridspec(len(drawn))
        for row, chart in enumerate(drawn):
            panel = figure.add_subfigure(grid[row])
            chart.draw(panel)
            if titled:
                panel.suptitle(f"{chart.title}\n{chart.caption}", x=0.01, ha="left", size=10)
        return [_saved(figure, format) for format in formats]


def _saved(figure: Figure, format: str) -> bytes:
    content = io.BytesIO()
    metadata = {"Date": None, "Creator": None} if format == "svg" else {"Software": None}
    figure.savefig(content, format=format, dpi=_DOTS_PER_INCH, metadata=metadata)
    return content.getvalue()
