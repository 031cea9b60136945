"""Compares the discounts that a dataset's own workbook shows with those that pcdm calculates."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from ..datasets.ledger import Ledger
from ..engine.defaults import PRACTICE
from ..engine.evaluation.figures import Evaluation
from ..engine.selection import Selection
from ..errors import InputError
from ..files import limits
from ..files.cells import Percentage
from ..files.spreadsheets.workbooks import read_sheets
from ..wording import percent
from .grids import discounts_in

_TOLERANCE = 5e-5  # half of the last place that is printed


def notes_on_stored(path: Path, model: Selection, results: Evaluation) -> Iterator[str]:
    """Warn if a workbook's stored discounts differ from the calculated ones.

    There is no warning if they are the practice reading's, since that gap has a note of its own.
    """
    sheets, cells = read_sheets(limits.read_bytes(path)), results.model.program.cells
    shown = {}
    with suppress(InputError):  # a sheet that is too long to read has been reported if it matters
        for cell, ref in discounts_in(sheets, cells, Ledger(sheets)):
            value = ref.value.fraction if isinstance(ref.value, Percentage) else ref.value
            if isinstance(value, Decimal) and cells[cell] in results:
                shown[ref] = cells[cell], float(value)

    def gaps(ours: Evaluation) -> list[float]:
        return [abs(float(ours[figure]) - value) for figure, value in shown.values()]

    if max(gaps(results), default=0) <= _TOLERANCE:
        return
    with suppress(InputError):
        practice = replace(model, reading=PRACTICE, read={}).evaluate(results.dataset)
        if model.reading != PRACTICE and max(gaps(practice)) <= _TOLERANCE:
            return
    own = dict(zip(shown, gaps(results), strict=True))
    worst = max(own, key=own.__getitem__)
    figure, stored = shown[worst]
    yield (
        f"The workbook's stored results differ from these, in "
        f"{sum(gap > _TOLERANCE for gap in own.values())} of {len(own)} discounts: {worst.place} "
        f"shows {percent(stored)} for {percent(float(results[figure]))}. To find the cause, use "
        "pcdm check-workbook."
    )
