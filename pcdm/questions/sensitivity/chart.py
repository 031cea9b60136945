"""The tornado chart of the inputs that move one discount most."""

from collections.abc import Sequence
from pathlib import Path

from ...display.charts import COLOURS, add_legend, rows_chart
from .ranking import Sensitivity


def draw_tornado(path: Path, ranked: Sequence[Sensitivity], title: Sequence[str]) -> None:
    """Draw the effect of each input as a bar, with the largest first."""
    labels = [entry.input for entry in ranked]
    with rows_chart(
        path, title, labels, "Change in the discount, to first order (percentage points)"
    ) as axes:
        effects = [entry.points_per_percent or 0 for entry in ranked]
        rows = range(len(labels))
        axes.barh(rows, effects, color=COLOURS[0], label="Input × 1.01")
        axes.barh(rows, [-effect for effect in effects], color=COLOURS[4], label="Input × 0.99")
        axes.axvline(0, color="black", linewidth=0.8)
        axes.use_sticky_edges = False
        add_legend(axes)
