"""The one validation step. Every reader's findings pass through it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from ..artefacts import Catalogue, InputInfo, Program
from ..containers.cells import Fault, Percentage, Raw
from ..errors import InputError, within
from ..names import key, nearest, suggestion
from ..wording import quoted
from .aliases import ALIASES
from .entries import Entry, Findings
from .inputs import Inputs
from .numbers import Written, decimal_mark, in_declared_unit, parse

_MOST_ALIKE = 4


class _Problem(NamedTuple):
    figure: str | None
    place: str
    cause: str


def validate(
    findings: Findings, source: str, catalogue: Catalogue, program: Callable[[str], Program] | None
) -> Inputs:
    """The dataset, or an error that lists every problem.

    `program` gives the model for a form of capex. With it, a bad figure that the model does not
    read is only a warning, and missing inputs are listed with the other problems. A file that has
    no other problem may be incomplete, so that `with_inputs` can complete it.
    """
    texts = (entry.value for entry in findings.entries if isinstance(entry.value, str))
    mark = decimal_mark(texts, seen=findings.decimal_mark)
    finder = _Finder(catalogue)
    values: dict[str, Decimal] = {}
    places: dict[str, str] = {}
    problems: list[_Problem] = []
    headings: list[_Problem] = []
    for entry in findings.entries:
        figure = None
        try:
            figure = finder.figure(entry)
            if figure in places:
                raise InputError(f"{figure} is given twice; it is also at {places[figure]}.")
            places[figure] = entry.place
            if (written := as_written(entry.value, mark, findings.point_is_usual)) is not None:
                values[figure] = in_declared_unit(written, entry.unit, catalogue.figures[figure])
        except InputError as error:
            named = f" ({figure})" if figure and figure not in str(error) else ""
            found = headings if entry.may_be_heading and not figure else problems
            found.append(_Problem(figure, entry.place + named, str(error)))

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
    faulty = frozenset(problem.figure for problem in problems if problem.figure)
    form = replace(dataset, values=dict.fromkeys([*values, *faulty], Decimal(0))).capex_form
    model = program(form) if program and (problems or headings or findings.problems) else None
    missing = dataset.missing(model, faulty) if model else []
    problems += headings if missing else []
    harmless = {p for p in problems if model and p.figure and p.figure not in model.inputs}
    if errors := [*findings.problems, *_worded(p for p in problems if p not in harmless)]:
        with within(source):
            raise InputError(*errors, *missing)
    unread = _worded(problem for problem in problems if problem in harmless)
    warnings = (f"{text} This method does not read it." for text in unread)
    return replace(dataset, warnings=(*findings.warnings, *warnings))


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
        case Decimal():
            return Written(value, "")
        case str() if value.strip():
            return parse(value, mark, point_is_usual=point_is_usual)
    return None


class _Finder:
    """Finds the figure that an entry means."""

    def __init__(self, catalogue: Catalogue) -> None:
        self.inputs = {key(info.title): info for info in catalogue.inputs.values()}
        self.inputs |= {key(name): info for name, info in catalogue.inputs.items()}
        self.names = list(catalogue.inputs)
        self.axes: dict[str, list[dict[str, str]]] = {}

    def figure(self, entry: Entry) -> str:
        info = self.inputs.get(key(entry.name))
        if info is None:
            raise InputError(
                f"unknown input {quoted(entry.name)}.{suggestion(entry.name, self.names)}"
            )
        axes = self._axes(info)
        if len(entry.labels) != len(axes):
            sample = next(iter(info.figures.values()))
            raise InputError(
                f"{info.name} takes {len(axes)} label(s), as in {sample}, not {len(entry.labels)}."
            )
        labels = tuple(map(_label, entry.labels, axes))
        if labels not in info.figures:
            raise InputError(f"{info.name} has no figure for {' with '.join(labels)}.")
        return info.figures[labels]

    def _axes(self, info: InputInfo) -> list[dict[str, str]]:
        if info.name not in self.axes:
            columns = zip(*info.figures, strict=True)
            self.axes[info.name] = [{key(label): label for label in column} for column in columns]
        return self.axes[info.name]


def _label(text: str, known: dict[str, str]) -> str:
    label = known.get(key(text)) or known.get(ALIASES.get(key(text), ""))
    if label is None:
        aliased = [alias for alias, target in ALIASES.items() if target in known]
        spellings = {label: label for label in known.values()}
        spellings |= {alias: known[ALIASES[alias]] for alias in aliased}
        near = [spellings[found] for found in nearest(text, spellings)]
        raise InputError(
            f"unknown label {quoted(text)}.{suggestion(near[0], near) if near else ''}"
        )
    return label
