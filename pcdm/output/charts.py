"""Charts of what the commands find."""

from __future__ import annotations

import math
import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..comparing.comparison import Comparison
from ..errors import InputError, needs_extra
from ..explaining.sensitivity import Sensitivity
from ..files.writing import writing
from ..sweeping.sweep import Summary
from ..wording import points, printable, with_unit

if TYPE_CHECKING:
    from ..asking.solve import Solved
    from ..asking.solve_curves import Curves

with needs_extra("charts"):
    import matplotlib
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter, PercentFormatter

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
_STYLE: Any = {
    "text.parse_math": False,
    "font.size": 9,
    "svg.hashsalt": "pcdm",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
}


def check_name(path: Path) -> None:
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: a chart's name must end in .png, .svg or .pdf.")


@contextmanager
def sheet(path: Path, title: Sequence[str], width: float, height: float) -> Iterator[Figure]:
    """A figure to draw on, saved when the block ends. Dollar signs in a user's text stay text."""
    check_name(path)
    with (
        matplotlib.rc_context(_STYLE),
        warnings.catch_warnings(action="ignore", category=UserWarning),  # missing glyphs
    ):
        figure = Figure(figsize=(width, height), layout="constrained")
        lines = (textwrap.shorten(printable(line), int(width * 12)) for line in title)
        figure.suptitle("\n".join(lines), x=0.01, ha="left", fontsize=10)
        yield figure
        with writing(path) as draft:
            figure.savefig(draft, dpi=150)


@contextmanager
def chart(path: Path, title: Sequence[str], width: float, height: float) -> Iterator[Axes]:
    with sheet(path, title, width, height) as figure:
        yield figure.add_subplot()


def draw_comparisons(path: Path, comparisons: Sequence[Comparison], title: Sequence[str]) -> None:
    first = comparisons[0]
    if len(comparisons) == 1:
        labels = [", ".join(cell) for cell in first.changes]
    else:
        one_dataset = all(c.dataset is first.dataset for c in comparisons)
        labels = [c.after_label if one_dataset else c.dataset.title for c in comparisons]
    with _rows_chart(path, title, labels, "Change in the discount (percentage points)") as axes:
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
            _legend(axes)
        else:
            changes = list(first.changes.values())
            bars = axes.barh(range(len(labels)), [c * 100 for c in changes], color=COLOURS[0])
            axes.bar_label(bars, [points(change) for change in changes], padding=3, fontsize=8)
            axes.margins(x=0.12)


def draw_sweep(path: Path, summary: Summary, title: Sequence[str]) -> None:
    spreads = [spread for spread in summary.spreads if spread.unit == "fraction"]
    if others := dict.fromkeys(s.cell[0] for s in summary.spreads if s not in spreads):
        title = [*title, f"Not drawn, since it is no percentage: {', '.join(others)}"]
    labels = [", ".join(spread.cell) for spread in spreads]
    with _rows_chart(path, title, labels, "Discount") as axes:
        rows = range(len(labels))
        least, low, _, median, _, high, most = zip(*(s.quantiles for s in spreads), strict=True)
        axes.hlines(rows, least, most, color=COLOURS[0], linewidth=1, label="Least to most")
        axes.hlines(rows, low, high, color=COLOURS[5], linewidth=7, label="5% to 95% of scenarios")
        axes.plot(median, rows, "|", color="black", markersize=9, label="Median")
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        _legend(axes)


def draw_tornado(path: Path, ranked: Sequence[Sensitivity], title: Sequence[str]) -> None:
    labels = [entry.input for entry in ranked]
    with _rows_chart(
        path, title, labels, "Change in the discount, to first order (percentage points)"
    ) as axes:
        effects = [entry.points_per_percent or 0 for entry in ranked]
        rows = range(len(labels))
        axes.barh(rows, effects, color=COLOURS[0], label="Input × 1.01")
        axes.barh(rows, [-effect for effect in effects], color=COLOURS[4], label="Input × 0.99")
        axes.axvline(0, color="black", linewidth=0.8)
        axes.use_sticky_edges = False
        _legend(axes)


@contextmanager
def _rows_chart(
    path: Path, title: Sequence[str], labels: Sequence[str], scale: str
) -> Iterator[Axes]:
    with chart(path, title, 9, min(1.8 + 0.24 * len(labels), 100)) as axes:
        short = [
            printable(text if len(text) <= 64 else f"{text[:40]}…{text[-23:]}") for text in labels
        ]
        axes.set_yticks(range(len(labels)), short)
        axes.set_ylim(len(labels) - 0.4, -0.6)
        axes.set_xlabel(scale)
        axes.grid(axis="x", color="#E0E0E0")
        yield axes


def _stack(axes: Axes, parts: Mapping[str, Sequence[float]]) -> None:
    """Rises are stacked to the right of zero, and falls to the left."""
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


def _legend(axes: Axes) -> None:
    axes.figure.legend(loc="outside lower center", ncols=4, frameon=False)


def draw_solution(path: Path, solved: Solved, curves: Curves, title: Sequence[str]) -> None:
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
        _legend(axes)
