"""The one validation step. Every reader's findings pass through it."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from ..artefacts import Catalogue, InputInfo
from ..errors import InputError, within
from ..files.cells import Date, Fault, Marked, Percentage, Raw
from ..names import suggestion
from ..wording import quoted
from .entries import METADATA, Entry, Findings
from .finder import Finder
from .inputs import Inputs
from .numbers import Written, decimal_mark, in_declared_unit, is_number, parse
from .written_units import is_bare_scale, power_of, required_power

# Given the figures that could not be read: whether each is needed, and what is missing.
Judge: TypeAlias = Callable[[Inputs, Collection[str]], tuple[dict[str, bool], list[str]]]

_MOST_ALIKE = 4


class _Problem(NamedTuple):
    """`spoils` has the figures that it leaves unread. With none, nobody can tell what it spoils."""

    spoils: tuple[str, ...]
    place: str
    cause: str


def validate(findings: Findings, source: str, catalogue: Catalogue, judge: Judge | None) -> Inputs:
    """The dataset, or an error that lists every problem.

    With a `judge`, a bad figure that no result depends on is only a warning, and missing inputs are
    listed with the other problems. A file that has no other problem may be incomplete, so that
    `with_inputs` can complete it.
    """
    values, problems, headings = _read(findings, catalogue)
    dataset = Inputs(
        values=values,
        catalogue=catalogue,
        source=source,
        left_out=tuple(dict.fromkeys(findings.left_out)),
        homes=findings.homes,
        company=findings.metadata.get("company", ""),
        charging_year=findings.metadata.get("charging_year", ""),
        version=findings.metadata.get("version", ""),
        notes=findings.metadata.get("notes", ""),
    )
    _ = dataset.capex_form  # refuses two forms at once
    spoilt = {figure for problem in problems for figure in problem.spoils}
    vital, missing = dict.fromkeys(spoilt, True), list[str]()
    if judge and (problems or headings or findings.problems):
        vital, missing = judge(dataset, spoilt)
    doubtful = {p.spoils[0] for p in problems if len(p.spoils) == 1}
    if judge and any(vital.values()):  # an unknown label could be any row: say which are lacking
        missing = judge(dataset, doubtful)[1]
    if missing:
        problems += headings
    if findings.problems or any(vital.values()) or not all(p.spoils for p in problems):
        ours = (p for p in problems if not p.spoils or not vital.keys().isdisjoint(p.spoils))
        with within(source):
            raise InputError(*findings.problems, *_worded(ours), *missing)
    return replace(
        dataset,
        values={name: value for name, value in values.items() if name not in doubtful},
        warnings=(
            *dict.fromkeys(findings.warnings),
            *(f"{text} No discount here depends on it." for text in _worded(problems)),
        ),
    )


def _read(
    findings: Findings, catalogue: Catalogue
) -> tuple[dict[str, Decimal], list[_Problem], list[_Problem]]:
    """The figures, the problems, and the unknown rows that may only be headings."""
    texts = (entry.value for entry in findings.entries if isinstance(entry.value, str))
    mark = decimal_mark(texts, seen=findings.decimal_mark)
    finder = Finder(catalogue)
    values: dict[str, Decimal] = {}
    places: dict[str, str] = {}
    problems, headings = list[_Problem](), list[_Problem]()
    for text, names in findings.unreadable:
        spoilt = (f for name in names for f in catalogue.quantities[name].figures.values())
        problems.append(_Problem(tuple(spoilt), *text.split(": ", 1)))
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
            if (written := as_written(entry.value, mark, findings.point_is_usual)) is not None:
                values[figure] = in_declared_unit(written, _unit_of(entry, written, info), info)
        except InputError as error:
            named = f" ({figure})" if figure and figure not in str(error) else ""
            spoils = (figure,) if figure else tuple(info.figures.values()) if info else ()
            if entry.may_be_heading and not figure:
                headings.append(_Problem((), entry.place, str(error)))
            else:
                problems.append(_Problem(spoils, entry.place + named, str(error)))
    return values, problems, headings


def _unit_of(entry: Entry, written: Written, info: InputInfo) -> str:
    """The one unit on which all that is said about a figure agrees."""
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
            raise InputError(f"{quoted(unit)} in {place} may or may not apply to {info.name}.")
        if required_power(unit, info) != required_power(chosen, info):
            raise InputError(f"{origin} says {quoted(chosen)}, but {place} says {quoted(unit)}.")
    if entry.assumed and "%" in chosen and not written.unit and 0 < abs(written.value) <= 1:
        raise InputError(
            f"{origin} says %, so {written.value} could be {written.value}% or "
            f"{written.value:%}. Write it with a % sign."
        )
    return chosen


def _worded(problems: Iterable[_Problem]) -> Iterator[str]:
    """A cause that many figures share, such as their table's unit, is given once."""
    places: dict[str, list[str]] = {}
    for problem in problems:
        places.setdefault(problem.cause, []).append(problem.place)
    for cause, found in places.items():
        shown = found if len(found) <= _MOST_ALIKE else [f"{found[0]} and {len(found) - 1} more"]
        yield from (f"{place}: {cause}" for place in shown)


def as_written(value: Raw, mark: str | None, point_is_usual: bool) -> Written | None:
    """A cell's number and any unit written with it, or None for an empty cell."""
    match value:
        case Fault(cause):
            raise InputError(cause)
        case Percentage(fraction):
            return Written(fraction.scaleb(2), "%")
        case Marked(number, unit):
            return Written(number, unit)
        case Decimal():
            return Written(value, "")
        case str() if value.strip():
            return parse(value, mark, point_is_usual=point_is_usual)
    return None


def is_figure(value: Raw) -> bool:
    """Whether a cell holds a number, or an error where one might have been."""
    if isinstance(value, str):
        return is_number(value)
    return value is not None and not isinstance(value, Date)
