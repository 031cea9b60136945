"""Published discounts against the year, with a small panel for each area."""

import math
import textwrap
from collections.abc import Sequence
from pathlib import Path

from ..datasets.inputs import starting_year
from ..display.charts import COLOURS, sheet
from ..errors import needs_extra
from ..wording import printable
from .agreement import Prices
from .report import FIRST_USER, grid_place

with needs_extra("charts"):
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D
    from matplotlib.ticker import PercentFormatter

_ACROSS, _MOST_PANELS = 5, 30
_PANEL_WIDTH, _PANEL_HEIGHT, _MARGINS, _LEAST_WIDTH = 2.5, 2.6, 1.0, 7  # inches
_MOST_TICKS, _LONGEST_TITLE = 6, 32
_SHAPES = "osD^vP*X"


def draw_publications(path: Path, prices: Sequence[Prices]) -> None:
    """Draw the published discounts of each area, year by year."""
    areas = list(dict.fromkeys(each.area for each in prices))
    title = [f"Published discounts for {FIRST_USER}, by the LDNO's boundary"]
    if any(map(_is_in_doubt, prices)):
        title.append("A hollow mark: files disagree, or one is not consistent with itself")
    if len(areas) > _MOST_PANELS:
        title.append(f"Only the first {_MOST_PANELS} of {len(areas)} areas are drawn")
    areas = areas[:_MOST_PANELS]
    years = _years(prices)
    boundaries = list(dict.fromkeys(name for each in prices for name in _discounts(each)))
    across, down = min(len(areas), _ACROSS), math.ceil(len(areas) / _ACROSS)
    size = max(across * _PANEL_WIDTH, _LEAST_WIDTH), down * _PANEL_HEIGHT + _MARGINS
    with sheet(path, title, *size) as figure:
        panels = list(figure.subplots(down, across, sharey=True, squeeze=False).flat)
        for area, axes in zip(areas, panels, strict=False):
            axes.set_title(textwrap.shorten(printable(area), _LONGEST_TITLE), loc="left", size=9)
            _draw_area(axes, [each for each in prices if each.area == area], years, boundaries)
        for axes in panels[len(areas) :]:
            axes.remove()
        styles = zip(boundaries, COLOURS, _SHAPES, strict=False)
        keys = [Line2D([], [], color=c, marker=shape, label=name) for name, c, shape in styles]
        figure.legend(handles=keys, loc="outside lower center", ncols=len(keys) or 1, frameon=False)


def _draw_area(
    axes: Axes, prices: Sequence[Prices], years: Sequence[int | None], boundaries: Sequence[str]
) -> None:
    for boundary, colour, shape in zip(boundaries, COLOURS, _SHAPES, strict=False):
        line = [math.nan] * len(years)
        for each in reversed(prices):  # so that the line ends up with the prices that most give
            year, value = starting_year(each.year), _discounts(each).get(boundary, math.nan)
            face = "white" if _is_in_doubt(each) else colour
            axes.plot(years.index(year), value, shape, color=colour, mfc=face, ms=4, zorder=3)
            if year:
                line[years.index(year)] = value
        axes.plot(line, color=colour, linewidth=1)
    ticks = range(0, len(years), math.ceil(len(years) / _MOST_TICKS))
    axes.set_xticks(ticks, [_label(years[tick]) for tick in ticks], size=7)
    axes.set_xlim(-0.5, len(years) - 0.5)
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.grid(axis="y", color="#E0E0E0")


def _years(prices: Sequence[Prices]) -> list[int | None]:
    """List the years from first to last, preceded by None if any file states no year."""
    stated = {starting_year(each.year) for each in prices}
    known = [year for year in stated if year]
    span = range(min(known), max(known) + 1) if known else ()
    return [None, *span] if None in stated else [*span]


def _label(year: int | None) -> str:
    return f"{year % 100:02}/{(year + 1) % 100:02}" if year else "no year"


def _discounts(prices: Prices) -> dict[str, float]:
    places = {grid_place(cell): each.value for cell, each in prices.discounts.items()}
    return {boundary: value for (boundary, user), value in places.items() if user == FIRST_USER}


def _is_in_doubt(prices: Prices) -> bool:
    return prices.is_disputed or prices.is_consistent is False
