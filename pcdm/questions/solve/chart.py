"""The chart of a solution: the figures against the unknown, shaded where the condition holds."""

import math
from collections.abc import Sequence
from pathlib import Path

from ...display.charts import COLOURS, add_legend, chart
from ...errors import needs_extra
from ...wording import printable, with_unit
from .curves import Curves
from .solved import Solved

with needs_extra("charts"):
    from matplotlib.ticker import FuncFormatter


def draw_solution(path: Path, solved: Solved, curves: Curves, title: Sequence[str]) -> None:
    """Draw a condition's figures against the unknown, marking where it holds."""

    def scale(unit: str) -> FuncFormatter:
        return FuncFormatter(lambda value, _: with_unit(round(value, 12), unit))

    with chart(path, title, 9, 5.5) as axes:
        first, last = curves.along[0], curves.along[-1]
        are_few = len(curves.figures) <= len(COLOURS)
        for number, (name, values) in enumerate(curves.figures.items()):
            label: str | None
            if are_few:
                colour, label = COLOURS[number], printable(name)
            else:  # one colour, and one entry in the legend
                colour, label = COLOURS[0], None if number else f"Each {name.partition('[')[0]}"
            axes.plot(curves.along, values, color=colour, linewidth=1, label=label)
        for number, (low, high, *_) in enumerate(solved.intervals):
            ends = first if low is None else float(low), last if high is None else float(high)
            label = None if number else "The condition holds"
            axes.axvspan(*ends, color=COLOURS[4], alpha=0.3, label=label)
        if solved.now is not None:
            axes.axvline(float(solved.now), color="black", linestyle="--", label="The dataset")
        # Beside a zero divisor the curves run away, and would flatten everything else.
        seen = sorted(v for values in curves.figures.values() for v in values if abs(v) < math.inf)
        if seen and curves.has_gaps:
            low_end, high_end = seen[len(seen) // 15], seen[-1 - len(seen) // 15]
            margin = (high_end - low_end) / 2 or 1
            axes.set_ylim(
                max(low_end - margin, seen[0] - margin / 8),
                min(high_end + margin, seen[-1] + margin / 8),
            )
        axes.set_xlim(first, last)
        across = printable(solved.unknown)
        if curves.unseen:
            across += f" (intervals have {curves.unseen} more ends, off the chart)"
        axes.set_xlabel(across)
        axes.locator_params(axis="x", nbins=6)
        axes.xaxis.set_major_formatter(scale(solved.about.unit))
        axes.yaxis.set_major_formatter(scale(curves.unit))
        axes.grid(color="#E0E0E0")
        add_legend(axes)
