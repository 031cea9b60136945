"""The one validation step. Every reader's findings pass through it."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from ..catalogue.artefacts import Catalogue, InputInfo
from ..errors import InputError, within
from ..files.spreadsheets.sheets import STRUCK, CellRef, cell_name
from ..names import suggestion
from ..wording import plural, quoted
from .cell_contents import as_written
from .entries import METADATA, Findings, FoundFigure
from .finder import Finder
from .inputs import Inputs
from .ledger import Leftover, notes_on
from .leftovers import MisplacedRow, blank_entries, misplaced_rows, with_leftovers
from .numbers import WrittenNumber, decimal_mark, in_declared_unit
from .written_units import is_bare_scale, power_of, required_power, unknown_unit

# Takes the figures that could not be read. Says whether a result needs each, and what is missing.
Judge: TypeAlias = Callable[[Inputs, Collection[str]], tuple[dict[str, bool], list[str]]]

_MOST_ALIKE = 4


class _Problem(NamedTuple):
    """A fault in a file. It `affects` these figures; if none are listed, it may affect any."""

    affects: tuple[str, ...]
    place: str
    cause: str


def validate(findings: Findings, source: str, catalogue: Catalogue, judge: Judge | None) -> Inputs:
    """Check a file's findings and return its dataset, or raise an error listing every problem.

    With a `judge`, a bad figure that no result depends on is only a warning, and missing inputs are
    listed with the other problems. A file that has no other problem may be incomplete, so that
    `with_inputs` can complete it.
    """
    finder = Finder(catalogue)
    findings.entries += blank_entries(findings, finder)
    misplaced = list(misplaced_rows(findings, finder))
    findings.entries, leftovers = with_leftovers(findings, finder)
    values, places, problems, headings = _read(findings, catalogue, finder)
    problems += _left_unread(misplaced, values, places, findings.warnings, catalogue)
    dataset = Inputs(
        values=values,
        catalogue=catalogue,
        source=source,
        left_out=tuple(dict.fromkeys(findings.left_out)),
        homes=findings.homes,
        places={name: places[name] for name in values},
        company=findings.metadata.get("company", ""),
        charging_year=findings.metadata.get("charging_year", ""),
        version=findings.metadata.get("version", ""),
        notes=findings.metadata.get("notes", ""),
        fitted=_fitted(findings, values, catalogue),
        exported=findings.exported,
    )
    _ = dataset.capex_form  # refuses two forms at once
    affected = {figure for problem in problems for figure in problem.affects}
    is_needed, missing = dict.fromkeys(affected, True), list[str]()
    if judge and (problems or headings or findings.problems):
        is_needed, missing = judge(dataset, affected)
    unreliable = {p.affects[0] for p in problems if len(p.affects) == 1}
    if judge and any(
        is_needed.values()
    ):  # an unknown label could be any row: say which are lacking
        missing = judge(dataset, unreliable)[1]
    if missing:
        problems += headings
    if findings.problems or any(is_needed.values()) or not all(p.affects for p in problems):
        ours = (p for p in problems if not p.affects or not is_needed.keys().isdisjoint(p.affects))
        refusals = [*findings.problems, *_worded(ours), *missing]
        with within(source):  # a cell that was not read is often the cause
            raise InputError(*refusals, *_notes_beside(refusals, leftovers))
    harmless = [f"{text} No discount here depends on it." for text in _worded(problems)]
    return replace(
        dataset,
        values={name: value for name, value in values.items() if name not in unreliable},
        warnings=(
            *dict.fromkeys(findings.warnings),
            *harmless,
            *_notes_beside(harmless, leftovers),
        ),
    )


def _fitted(findings: Findings, values: Collection[str], catalogue: Catalogue) -> dict[str, str]:
    """Return the source of each fitted figure.

    An unknown name is refused, because the figure that was meant would go unmarked.
    """
    fitted: dict[str, str] = {}
    for place, name, source in findings.marks:
        try:
            figure = catalogue.find(name)
        except InputError as error:
            findings.problems.append(f"{place}: {error}")
            continue
        if figure not in values:
            findings.warnings.append(f"{place}: {figure} is marked as fitted, but has no value.")
        elif fitted.setdefault(figure, source) != source:
            findings.problems.append(f"{place}: {figure} is marked as fitted twice.")
    return fitted


def _notes_beside(said: Sequence[str], leftovers: Iterable[Leftover]) -> list[str]:
    """Notes on the leftovers, apart from those that a message already mentions."""
    return notes_on(each for each in leftovers if not any(each.ambiguity in text for text in said))


def _left_unread(
    rows: Iterable[MisplacedRow],
    values: Collection[str],
    places: Mapping[str, str],
    notes: list[str],
    catalogue: Catalogue,
) -> Iterator[_Problem]:
    """Report each misplaced row: as a problem if its figure is missing, or else as a note."""
    given = {figure.partition("[")[0] for figure in values}
    forms = catalogue.capex_forms.values()
    other_forms = {name for form in forms if form.isdisjoint(given) for name in form}
    has_capex = any(not form.isdisjoint(given) for form in forms)
    for name, number, figures in rows:
        said = f"it is beside the name {quoted(name.text)}, but outside the rows that are read."
        absent = tuple(figure for figure in figures if figure not in values)
        if absent and not (has_capex and catalogue.about(absent[0]).name in other_forms):
            yield _Problem(absent, number.place, f"{said} Move it there, or remove it.")
        elif absent:
            notes.append(f"{number.place} is not read: {said}")
        else:
            notes.append(f"{number.place} is not read: {figures[0]} is from {places[figures[0]]}.")


def _read(
    findings: Findings, catalogue: Catalogue, finder: Finder
) -> tuple[dict[str, Decimal], dict[str, str], list[_Problem], list[_Problem]]:
    """Read the entries, and return the figures, their places, problems and likely headings."""
    texts = (entry.value for entry in findings.entries if isinstance(entry.value, str))
    mark = decimal_mark(texts, seen=findings.decimal_mark)
    values: dict[str, Decimal] = {}
    places: dict[str, str] = {}
    problems, headings = list[_Problem](), list[_Problem]()
    for text, names in findings.unreadable:
        affected = (f for name in names for f in catalogue.quantities[name].figures.values())
        problems.append(_Problem(tuple(affected), *text.split(": ", 1)))
    for entry in findings.entries:
        if entry.may_be_note and not finder.resembles_an_input(entry.name):
            near = suggestion(entry.name, METADATA)
            findings.warnings.append(
                f"The field {quoted(entry.name)} is not one that pcdm keeps.{near}"
            )
            continue
        info = figure = None
        try:
            info = finder.quantity(entry.name)
            figure = finder.figure(info, entry.labels)
            if figure in places:
                raise InputError(f"{figure} is given twice; it is also at {places[figure]}.")
            places[figure] = entry.place
            is_struck = any(ref.figure is STRUCK for ref in (entry.ref, *entry.words) if ref)
            value = STRUCK if is_struck else entry.value
            if (written := as_written(value, mark, findings.point_is_usual)) is not None:
                values[figure] = in_declared_unit(written, _unit_of(entry, written, info), info)
        except InputError as error:
            named = f" ({figure})" if figure and figure not in str(error) else ""
            affects = (figure,) if figure else tuple(info.figures.values()) if info else ()
            cause = str(error) + _cells_at_fault(entry, str(error), is_found=bool(figure))
            if entry.may_be_heading and not figure:
                headings.append(_Problem((), entry.place, cause))
            else:
                problems.append(_Problem(affects, entry.place + named, cause))
    return values, places, problems, headings


def cells_of_figures(
    findings: Findings, catalogue: Catalogue, unread: list[str]
) -> Iterator[tuple[str, CellRef, str]]:
    """Return each figure's cell and unit, even if the cell is blank."""
    finder, problems = Finder(catalogue), [*findings.problems, *(p for p, _ in findings.unreadable)]
    findings.entries += blank_entries(findings, finder)
    for entry in findings.entries:
        try:
            info = finder.quantity(entry.name)
            figure = finder.figure(info, entry.labels)
        except InputError as error:
            if not entry.may_be_heading:
                unread.append(f"{entry.place}: {error}")
            continue
        try:
            unit = _unit_of(entry, WrittenNumber(Decimal(0), ""), info)
            required_power(unit or "fraction", info)
        except InputError as error:
            if not entry.may_be_heading:
                problems.append(f"{entry.place}: {error}")
        else:
            assert entry.ref is not None
            yield figure, entry.ref, unit
    if problems:
        raise InputError(*problems)


def _cells_at_fault(entry: FoundFigure, cause: str, *, is_found: bool) -> str:
    """Points to the name, label or unit that a message is about."""
    refs = [ref for ref in entry.words if ref.text and quoted(ref.text) in cause]
    if not refs and not is_found:
        refs = [ref for ref in entry.words if ref.text]
    cells = ", ".join(cell_name(ref.row, ref.column) for ref in refs)
    return f" See {plural(len(refs), 'cell')} {cells}." if refs else ""


def _unit_of(entry: FoundFigure, written: WrittenNumber, info: InputInfo) -> str:
    """Return a figure's unit, provided that everything which states one agrees."""
    said = [
        stated
        for stated in entry.stated
        if not stated.broad or power_of(stated.unit, info) is not None
    ]
    if not said:
        return entry.unit
    chosen, origin = entry.unit, "its own unit"
    if entry.assumed or not chosen:
        chosen, origin = said[0].unit, said[0].place
    for place, unit, broad in said:
        if broad and is_bare_scale(unit) and "£" not in info.unit:
            raise InputError(
                f"it is not clear whether {quoted(unit)} in {place} applies to {info.name}."
            )
        if power_of(unit, info) is None:
            raise InputError(f"{unknown_unit(quoted(unit), info)} It is stated in {place}.")
        if required_power(unit, info) != required_power(chosen, info):
            raise InputError(f"{origin} says {quoted(chosen)}, but {place} says {quoted(unit)}.")
    if entry.assumed and "%" in chosen and not written.unit and 0 < abs(written.value) <= 1:
        raise InputError(
            f"{origin} says %, so {written.value} could be {written.value}% or "
            f"{written.value:%}. Write it with a % sign."
        )
    return chosen


def _worded(problems: Iterable[_Problem]) -> Iterator[str]:
    """Put problems into words. A cause that many figures share is given only once."""
    places: dict[str, list[str]] = {}
    for problem in problems:
        places.setdefault(problem.cause, []).append(problem.place)
    for cause, found in places.items():
        shown = found if len(found) <= _MOST_ALIKE else [f"{found[0]} and {len(found) - 1} more"]
        yield from (f"{place}: {cause}" for place in shown)
