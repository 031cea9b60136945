"""What `pcdm check-text` found, as a table, JSON and CSV."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from pcdm_spec.dcp212.paragraphs import SCHEDULES

from ..display.tables import Column, Page, ReportTable, columns
from .check import BOOKKEEPING, prose_paragraphs
from .findings import TextFindings


def as_page(found: TextFindings, title: Sequence[str]) -> Page:
    """Lay out what was checked, what needs a person, and the differences."""
    return Page([scores(found).titled(*title)], _summary(found, prose_paragraphs()))


def scores(found: TextFindings) -> ReportTable:
    """Return how many checks of each kind passed in each schedule, out of how many."""
    schedules = columns(*(f"Schedule {number}" for number in SCHEDULES), kind="number")
    kinds = (kind for kind in found.checked if kind not in BOOKKEEPING)
    rows = [[kind, *(found.score(kind, number) for number in SCHEDULES)] for kind in kinds]
    return ReportTable([Column("Checked by machine"), *schedules], rows)


def sentences_as_expected(found: TextFindings) -> str:
    """Say how many sentences in each schedule have the expected wording."""
    prints = found.fingerprints
    total = sum(bool(each.length) for own in prints.paragraphs.values() for each in own)
    counts = " and ".join(
        f"{len(found.worded_as_expected.get(s, ()))} of {total} in Schedule {s}" for s in SCHEDULES
    )
    if prints.file is None:
        return f"Sentences with the wording that the specification was written from: {counts}."
    return f"Sentences that match {prints.description}: {counts}."


def as_record(found: TextFindings) -> dict[str, Any]:
    """Return the findings on a legal text, for JSON."""
    return {
        "agrees": not found.differences,
        "checked": found.checked,
        "passed": found.passed,
        "fingerprints": str(found.fingerprints.file or "") or None,
        "differences": found.differences,
        "notes": found.notes,
        "worded_as_expected": found.worded_as_expected,
        "not_looked_at": found.not_looked_at,
        "prose_paragraphs": prose_paragraphs(),
    }


def as_table(found: TextFindings) -> ReportTable:
    """Return a row for each difference, for CSV."""
    return ReportTable(columns("difference"), [[text] for text in found.differences])


def _summary(found: TextFindings, prose: list[str]) -> Iterator[str]:
    def listed(heading: str, items: Iterable[str]) -> Iterator[str]:
        yield from ("", f" {heading}")
        for item in items:
            yield from textwrap.wrap(item, 100, initial_indent=" - ", subsequent_indent="   ")

    yield from listed(
        "Worded as expected, but still to be checked by a person",
        [
            sentences_as_expected(found),
            "Only a person can confirm that the formulas mean the same as the words in "
            f"{', '.join(prose)}, and in the definitions of P, S and U in 25.17. Record that with "
            "`pcdm review`.",
        ],
    )
    yield from listed("Not looked at", found.not_looked_at)
    yield ""
    yield from [f"DIFFERENCE: {text}" for text in found.differences] or ["No differences."]
