"""The chart of a comparison."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from ..display.charts import COLOURS, add_legend, rows_chart
from ..errors import needs_extra
from ..wording import points
from .comparison import BeforeAndAfter

with needs_extra("charts"):
    from matplotlib.axes import Axes


def draw_comparisons(
    path: Path, comparisons: Sequence[BeforeAndAfter], title: Sequence[str]
) -> None:
    """Draw the change in each discount, or the largest change in each comparison."""
    first = comparisons[0]
    if len(comparisons) == 1:
        labels = [", ".join(cell) for cell in first.changes]
    else:
        one_dataset = all(c.dataset is first.dataset for c in comparisons)
        labels = [c.after_label if one_dataset else c.dataset.title for c in comparisons]
    with rows_chart(path, title, labels, "Change in the discount (percentage points)") as axes:
        axes.axvline(0, color="black", linewidth=0.8)
        if len(comparisons) > 1:
            for row, comparison in enumerate(comparisons):
                changes = [change * 100 for change in comparison.changes.values()]
                axes.plot(changes, [row] * len(changes), "o", color=COLOURS[0], alpha=0.45)
            axes.set_xlabel("Change in each discount (percentage points)")
        elif first.parts:
            _stack(axes, {group: list(part.values()) for group, part in first.parts.items()})
            totals = [change * 100 for change in first.changes.values()]
            axes.plot(totals, range(len(labels)), "D", color="black", markersize=4, label="Total")
            add_legend(axes)
        else:
            changes = list(first.changes.values())
            bars = axes.barh(range(len(labels)), [c * 100 for c in changes], color=COLOURS[0])
            axes.bar_label(bars, [points(change) for change in changes], padding=3, fontsize=8)
            axes.margins(x=0.12)


def draw_extremes(path: Path, named: Sequence[tuple[str, BeforeAndAfter]]) -> None:
    """Draw each company's largest rise and fall."""
    with rows_chart(path, [], [name for name, _ in named], "Percentage points") as axes:
        axes.axvline(0, color="black", linewidth=0.8)
        rises = [100 * each.largest_rise for _, each in named]
        falls = [100 * each.largest_fall for _, each in named]
        axes.barh(range(len(named)), falls, color=COLOURS[1], label="Largest fall")
        axes.barh(range(len(named)), rises, color=COLOURS[0], label="Largest rise")
        add_legend(axes)


def _stack(axes: Axes, parts: Mapping[str, Sequence[float]]) -> None:
    """Draw stacked bars, with rises to the right of zero and falls to the left."""
    ends: dict[tuple[int, bool], float] = {}
    for number, (group, changes) in enumerate(parts.items()):
        widths = [change * 100 for change in changes]
        starts = [ends.get((row, width > 0), 0.0) for row, width in enumerate(widths)]
        ends |= {
            (row, w > 0): start + w
            for row, (start, w) in enumerate(zip(starts, widths, strict=True))
        }
        axes.barh(
            range(len(widths)),
            widths,
            left=starts,
            label=group,
            color=COLOURS[number % len(COLOURS)],
        )
    axes.use_sticky_edges = False
