"""How a workbook presents its results: their unit, and their number formats."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from ..files.spreadsheets.number_formats import how_it_misleads, multiplies_by_100
from ..wording import printable
from .cell_ranges import ranges
from .excel.values import Address
from .trials import WorkbookTrial
from .wiring import Wiring

_IN_POINTS = Fraction(1, 100)


def results_in_points(trial: WorkbookTrial) -> list[Address]:
    """The cells of each table of fractions in which most results are about 100 times too large.

    A cell that is formatted as a percentage is shown 100 times too large as well, and is wrong.
    """
    wiring, votes = trial.wiring, Counter[str]()
    fractions = {
        result: about.name
        for result in wiring.results
        if (about := wiring.about(result.figure)).unit == "fraction"
        and result.scale == 1
        and not multiplies_by_100(wiring.book.formats.get(result.cell, ""))
    }
    for result, table in fractions.items():
        if isinstance(value := trial.values.get(result), Fraction) and trial.figures[result.figure]:
            votes[table] += 1 if 50 < value / trial.figures[result.figure] < 200 else -1
    return [result.cell for result, table in fractions.items() if votes[table] > 0]


def with_results_in_points(wiring: Wiring, cells: list[Address]) -> Wiring:
    """Return the wiring with these cells taken to hold 71.4 for 71.4%."""
    places = [p._replace(unit="%") if p.cells[0] in cells else p for p in wiring.cell_map.places]
    return replace(wiring, cell_map=replace(wiring.cell_map, places=places))


def remarks_on_formats(wiring: Wiring) -> Iterator[str]:
    """Name each number format that shows a result as something other than its value."""
    found: dict[tuple[str, str], list[Address]] = {}
    for figure, cell, scale in wiring.results:
        number_format = wiring.book.formats.get(cell, "General")
        if wiring.about(figure).unit == "fraction" and (
            how := how_it_misleads(number_format, is_in_points=scale == _IN_POINTS)
        ):
            found.setdefault((number_format, how), []).append(cell)
    for (number_format, how), cells in found.items():
        yield (
            f"What {ranges(cells, 3)} shows is not its value. The number format "
            f"{printable(number_format[:80])} {how}."
        )
