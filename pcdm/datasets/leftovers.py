"""Works out what the cells that a dataset's reader left mean for its figures."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ..catalogue.artefacts import InputInfo
from ..files.cells import Fault
from ..files.spreadsheets.sheets import Spot
from ..names import key
from .cell_contents import is_surely_figure
from .entries import Entry, Findings, Stated
from .finder import Finder, is_commented_out
from .ledger import Leftover
from .written_units import power_of


class Stranded(NamedTuple):
    """A row that names some figures and has a number, in a place that is not read."""

    name: Spot
    number: Spot
    figures: tuple[str, ...]


def blank_entries(findings: Findings, finder: Finder) -> Iterator[Entry]:
    """One for each figure that a row with no value may stand for, so that a doubt can spoil it."""
    for spot, name, words, unit in findings.blanks:
        if not (info := finder.known(name.text)):
            continue
        labels = finder.labels_among(info, [word.text for word in words])
        ours = (w for w in words if w.text in labels or not is_surely_figure(w.value))
        findings.ledger.take(*ours)
        for found in info.figures:
            if set(labels.values()).issubset(found):
                yield Entry(spot.place, info.name, found, None, unit, spot=spot)


def stranded_rows(findings: Findings, finder: Finder) -> Iterator[Stranded]:
    """Takes them from the ledger."""
    ledger = findings.ledger
    calculated = _calculated(findings, finder)
    for row in ledger.rows_left():
        words = [spot for spot in row if isinstance(spot.value, str)]
        name, info = next(((s, i) for s in words if (i := finder.known(s.text))), (None, None))
        if name is None or info is None or is_commented_out(name.text):
            continue
        labels = finder.labels_among(info, [spot.text for spot in row])
        numbers = [s for s in row if is_surely_figure(s.value) and s.text not in labels]
        if not numbers:
            continue
        if info.name not in calculated or _is_meant_as_given(info, name, numbers, findings):
            ledger.take(*row)
            wanted = set(labels.values())
            figures = tuple(f for of, f in info.figures.items() if wanted.issubset(of))
            yield Stranded(name, numbers[0], figures or tuple(info.figures.values()))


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


def _is_meant_as_given(info: InputInfo, name: Spot, numbers: list[Spot], found: Findings) -> bool:
    """A workbook's own results have the names of calculated figures too, and are no inputs."""
    is_laid_out = any((name.column, spot.column) == found.shape for spot in numbers)
    return key(name.text) == key(info.name) and (is_laid_out or found.ledger.is_watched(name))


def with_leftovers(findings: Findings, finder: Finder) -> tuple[list[Entry], list[Leftover]]:
    """The entries with the doubts and units that bear on them, and the leftovers that do not."""
    entries = list(findings.entries)
    at_spot: dict[Spot | None, list[int]] = {}
    for number, entry in enumerate(entries):
        at_spot.setdefault(entry.spot, []).append(number)
    idle = []
    for leftover in findings.ledger.leftovers():
        numbers = [n for spot in leftover.bears_on for n in at_spot.get(spot, ())]
        changed = {n: new for n in numbers if (new := _borne_on(entries[n], leftover, finder))}
        for number, entry in changed.items():
            entries[number] = entry
        if not changed or not leftover.units:
            idle.append(leftover)
    return [entry for entry in entries if entry.value is not None or not entry.spot], idle


def _borne_on(entry: Entry, leftover: Leftover, finder: Finder) -> Entry | None:
    if not leftover.units:
        if entry.may_be_heading and not finder.has_figure(entry.name, entry.labels):
            return None
        return replace(entry, value=Fault(leftover.doubt))
    info = finder.known(entry.name) if entry.value is not None else None
    # A unit of some other input is not about this one. One that is not understood may be.
    said = [
        Stated(leftover.spot.place, unit, broad=finder.is_unit(unit))
        for unit in leftover.units
        if info and (power_of(unit, info) is not None or not finder.is_unit(unit))
    ]
    return replace(entry, stated=(*entry.stated, *said)) if said else None
