"""Decides what the cells that a reader did not use mean for a dataset's figures.

There are three kinds:

- A number beside an empty input cell may belong in it, so that input is refused as ambiguous.
- A cell that states a unit is attached to the figures that it may describe.
- A row that has an input's name and a number, but is outside the table, is misplaced.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ..catalogue.artefacts import InputInfo
from ..files.cells import BadCell
from ..files.spreadsheets.sheets import CellRef
from ..names import key
from .cell_contents import is_surely_figure
from .entries import Findings, FoundFigure, Stated
from .finder import Finder, is_commented_out
from .ledger import Leftover
from .written_units import power_of


class MisplacedRow(NamedTuple):
    """A row that names some figures and has a number, but is outside the rows that are read."""

    name: CellRef
    number: CellRef
    figures: tuple[str, ...]


def blank_entries(findings: Findings, finder: Finder) -> Iterator[FoundFigure]:
    """An empty entry for each figure that a row with no value may stand for.

    If a number nearby may belong in that row, `with_leftovers` then has an entry to refuse.
    """
    for ref, name, words, unit in findings.blanks:
        if not (info := finder.known(name.text)):
            continue
        labels = finder.labels_among(info, [word.text for word in words])
        ours = (w for w in words if w.text in labels or not is_surely_figure(w.value))
        findings.ledger.take(*ours)
        for found in info.figures:
            if set(labels.values()).issubset(found):
                yield FoundFigure(ref.place, info.name, found, None, unit, ref=ref)


def misplaced_rows(findings: Findings, finder: Finder) -> Iterator[MisplacedRow]:
    """Finds the misplaced rows, and takes their cells so that they are not reported twice."""
    ledger = findings.ledger
    calculated = _calculated(findings, finder)
    for row in ledger.rows_left():
        words = [ref for ref in row if isinstance(ref.value, str)]
        name, info = next(((s, i) for s in words if (i := finder.known(s.text))), (None, None))
        if name is None or info is None or is_commented_out(name.text):
            continue
        labels = finder.labels_among(info, [ref.text for ref in row])
        numbers = [s for s in row if is_surely_figure(s.value) and s.text not in labels]
        if not numbers:
            continue
        if info.name not in calculated or _is_meant_as_given(info, name, numbers, findings):
            ledger.take(*row)
            wanted = set(labels.values())
            figures = tuple(f for of, f in info.figures.items() if wanted.issubset(of))
            yield MisplacedRow(name, numbers[0], figures or tuple(info.figures.values()))
        elif name.sheet.places and key(name.text) == key(info.name):  # YAML holds no results
            findings.warnings.append(
                f"{name.place} is not read: {info.name} is calculated. To override it, use --set."
            )


def _calculated(findings: Findings, finder: Finder) -> set[str]:
    """The quantities that are worked out for this dataset, with its form of net capex."""
    catalogue = finder.catalogue
    names = {entry.name for entry in findings.entries if entry.value is not None}
    given = {info.name for name in names if (info := finder.known(name))}
    calculated = set(catalogue.calculated)
    for form, inputs in catalogue.capex_forms.items():
        if not inputs.isdisjoint(given):
            calculated |= catalogue.calculated_in_form[form]
    return calculated


def _is_meant_as_given(
    info: InputInfo, name: CellRef, numbers: list[CellRef], found: Findings
) -> bool:
    """Whether a calculated figure's row is laid out as an input, or sits in a table of them.

    If not, it is one of the workbook's own results, which have the same names.
    """
    is_laid_out = any((name.column, ref.column) == found.shape for ref in numbers)
    return key(name.text) == key(info.name) and (
        is_laid_out or found.ledger.is_within_a_table(name)
    )


def with_leftovers(findings: Findings, finder: Finder) -> tuple[list[FoundFigure], list[Leftover]]:
    """Apply the leftovers' units and doubts to the entries, and return those still to report."""
    entries = list(findings.entries)
    at_ref: dict[CellRef | None, list[int]] = {}
    for number, entry in enumerate(entries):
        at_ref.setdefault(entry.ref, []).append(number)
    unapplied = []
    for leftover in findings.ledger.leftovers():
        numbers = [n for ref in leftover.relates_to for n in at_ref.get(ref, ())]
        changed = {n: new for n in numbers if (new := _entry_given(entries[n], leftover, finder))}
        for number, entry in changed.items():
            entries[number] = entry
        if not changed or not leftover.units:
            unapplied.append(leftover)
    return [entry for entry in entries if entry.value is not None or not entry.ref], unapplied


def _entry_given(entry: FoundFigure, leftover: Leftover, finder: Finder) -> FoundFigure | None:
    """Return an entry as a leftover changes it, or None if the leftover does not affect it."""
    if not leftover.units:
        if entry.may_be_heading and not finder.has_figure(entry.name, entry.labels):
            return None
        return replace(entry, value=BadCell(leftover.ambiguity))
    info = finder.known(entry.name) if entry.value is not None else None
    # A unit of some other input is not about this one. One that is not understood may be.
    said = [
        Stated(leftover.ref.place, unit, broad=finder.is_unit(unit))
        for unit in leftover.units
        if info and (power_of(unit, info) is not None or not finder.is_unit(unit))
    ]
    return replace(entry, stated=(*entry.stated, *said)) if said else None
