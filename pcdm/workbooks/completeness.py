"""Checks that a proof covers all of a workbook: every result, and every table of discounts."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..catalogue.artefacts import TABLES
from ..wording import briefly
from .cell_ranges import ranges
from .doubts import Doubt
from .layouts import Labelled
from .maps.places import Place
from .proof import ProofAttempt
from .wiring import Wiring


def missing_results(wiring: Wiring) -> Iterator[Doubt]:
    """Raise a doubt if the workbook has no cell for some of the discounts."""
    found = {result.figure for result in wiring.results}
    wanted = (name for name, step in wiring.spec.steps.items() if step.quantity.name in TABLES)
    if missing := [name for name in wanted if name not in found]:
        reason = f"no cell is known to hold {briefly(missing, 5)}. Check the labels, or use --map"
        yield Doubt(None, reason)


def other_tables(attempt: ProofAttempt, tables: Sequence[Labelled]) -> Iterator[Doubt]:
    """Doubt each other table of discounts, unless it feeds the results or is proved equal."""
    wiring = attempt.wiring
    filled, behind = {*wiring.book.values, *wiring.book.formulas}, set(attempt.calculator.evaluated)
    tables = [each for each in tables if behind.isdisjoint(each) and not filled.isdisjoint(each)]
    if not tables:
        return
    places = [Place(figure, (cell,)) for table in tables for cell, figure in table.items()]
    cell_map = replace(wiring.cell_map, places=[*wiring.cell_map.places, *places])
    wider = replace(wiring, cell_map=cell_map)
    wider_attempt = ProofAttempt(wider)
    proved = {result.cell for result in wider.results if result not in wider_attempt.unproved}
    for table in (table for table in tables if not table.keys() <= proved):
        reason = (
            f"it is in a second table with the discounts' labels, {ranges(table, 3)}, which is not "
            "proved to hold them"
        )
        yield Doubt(min(table.keys() - proved), reason)
