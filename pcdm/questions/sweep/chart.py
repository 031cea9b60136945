"""The chart of a sweep: how far each discount spreads."""

from collections.abc import Sequence
from pathlib import Path

from ...display.charts import COLOURS, add_legend, rows_chart
from ...errors import needs_extra
from .summary import Summary

with needs_extra("charts"):
    from matplotlib.ticker import PercentFormatter


def draw_sweep(path: Path, summary: Summary, title: Sequence[str]) -> None:
    """Draw the spread of each discount."""
    spreads = [spread for spread in summary.spreads if spread.unit == "fraction"]
    if others := dict.fromkeys(s.cell[0] for s in summary.spreads if s not in spreads):
        title = [*title, f"Only percentages are drawn, which leaves out: {', '.join(others)}"]
    labels = [", ".join(spread.cell) for spread in spreads]
    with rows_chart(path, title, labels, "Discount") as axes:
        rows = range(len(labels))
        least, low, _, median, _, high, most = zip(*(s.quantiles for s in spreads), strict=True)
        axes.hlines(rows, least, most, color=COLOURS[0], linewidth=1, label="Least to most")
        axes.hlines(rows, low, high, color=COLOURS[5], linewidth=7, label="5% to 95% of scenarios")
        axes.plot(median, rows, "|", color="black", markersize=9, label="Median")
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        add_legend(axes)
