"""The frame, colours and saving that every chart shares."""

import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..errors import needs_extra
from ..files.writing import writing
from ..wording import printable

with needs_extra("charts"):
    import matplotlib
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
# So that the same figures give the same bytes.
_UNDATED = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}
_STYLE: Any = {
    "text.parse_math": False,
    "font.size": 9,
    "svg.hashsalt": "pcdm",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
}


@contextmanager
def sheet(path: Path, title: Sequence[str], width: float, height: float) -> Iterator[Figure]:
    """Give a figure to draw on, which is saved when the block ends.

    Dollar signs in a user's text are not taken for mathematics.
    """
    with (
        matplotlib.rc_context(_STYLE),
        warnings.catch_warnings(action="ignore", category=UserWarning),  # missing glyphs
    ):
        figure = Figure(figsize=(width, height), layout="constrained")
        lines = (textwrap.shorten(printable(line), int(width * 12)) for line in title)
        figure.suptitle("\n".join(lines), x=0.01, ha="left", fontsize=10)
        yield figure
        with writing(path) as draft:
            figure.savefig(draft, dpi=150, metadata=_UNDATED.get(path.suffix.lower()))


@contextmanager
def chart(path: Path, title: Sequence[str], width: float, height: float) -> Iterator[Axes]:
    """Give the axes of a single chart, which is saved when the block ends."""
    with sheet(path, title, width, height) as figure:
        yield figure.add_subplot()


@contextmanager
def rows_chart(
    path: Path, title: Sequence[str], labels: Sequence[str], scale: str
) -> Iterator[Axes]:
    """Give the axes of a chart that has one row for each label."""
    with chart(path, title, 9, min(1.8 + 0.24 * len(labels), 100)) as axes:
        short = [
            printable(text if len(text) <= 64 else f"{text[:40]}…{text[-23:]}") for text in labels
        ]
        axes.set_yticks(range(len(labels)), short)
        axes.set_ylim(len(labels) - 0.4, -0.6)
        axes.set_xlabel(scale)
        axes.grid(axis="x", color="#E0E0E0")
        yield axes


def add_legend(axes: Axes) -> None:
    """Put a legend below a chart."""
    axes.figure.legend(loc="outside lower center", ncols=4, frameon=False)
