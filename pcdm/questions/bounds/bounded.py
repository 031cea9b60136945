"""The least and most of any figure over ranges of inputs, both proved and attained."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Generic, TypeAlias

from pcdm_proofs.meaning.comparisons import normal_form
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.conditions import Condition

from ...catalogue.artefacts import Cell
from ...conditions.reader import figures_from
from ...datasets.inputs import AnyInputs, with_values
from ...engine.compiling.compiler import result_capped
from ...engine.selection import Selection, as_input_error
from ...errors import InputError, within
from ...second_opinion.reading import CannotTell
from ...second_opinion.trials import UNTRIED, Trials
from ..dataset_ranges import DatasetRanges
from .search import Bound, Possibility, Search

_CAP_BINDS, _NEGATIVE = "cap-binds", "negative-discount"
_BROKEN = (
    "Internal error: an exact run breaks a bound that was found, so that bound is withheld. "
    "Please report this."
)
_Values: TypeAlias = Mapping[tuple[str, ...], Fraction | None]


@dataclass(frozen=True, repr=False)
class FigureBounds(Generic[AnyInputs]):
    """An expression's bounds in each of its `rows`, by their labels, and over them all."""

    unit: str
    rows: Mapping[tuple[str, ...], Bound[AnyInputs]]

    @property
    def proved(self) -> tuple[float | None, float | None]:
        """The least and most over all rows. An end is None if it is unbounded."""
        lows, highs = zip(*(bound.proved for bound in self.rows.values()), strict=True)
        return None if None in lows else min(lows), None if None in highs else max(highs)

    @property
    def attained(self) -> tuple[float, float]:
        """The least and most that some dataset was found to give."""
        return self._lowest.attained[0], self._highest.attained[1]

    @property
    def datasets(self) -> tuple[AnyInputs, AnyInputs]:
        """The two datasets that give the attained values."""
        return self._lowest.datasets[0], self._highest.datasets[1]

    @property
    def _lowest(self) -> Bound[AnyInputs]:
        return min(self.rows.values(), key=lambda bound: bound.attained[0])

    @property
    def _highest(self) -> Bound[AnyInputs]:
        return max(self.rows.values(), key=lambda bound: bound.attained[1])


@dataclass(frozen=True, repr=False)
class Bounded(Generic[AnyInputs]):
    """Bounds that hold wherever a figure has a value. `doubts` are divisors that may be zero.

    It is about either the results, in `cells`, or the `figures` that were asked for.
    """

    cells: Mapping[Cell, Bound[AnyInputs]]
    cap_binds: Possibility[AnyInputs]
    negative_discount: Possibility[AnyInputs]
    doubts: tuple[str, ...]
    varied: tuple[str, ...]
    is_cut_short: bool
    units: Mapping[Cell, str] = field(default_factory=dict)
    figures: Mapping[str, FigureBounds[AnyInputs]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def bounded(
    dataset: AnyInputs,
    model: Selection,
    vary: Sequence[str],
    seconds: float | None,
    of: Sequence[str] = (),
    to: Selection | None = None,
) -> Bounded[AnyInputs]:
    """Find proved and attained bounds, and check them by a second opinion. See `pcdm.bounds`."""
    ranges = DatasetRanges.of(dataset, model, vary, to)
    found = (
        _of_figures(dataset, ranges, of, seconds)
        if of or to
        else _of_results(dataset, ranges, seconds)
    )
    start = with_values(
        dataset, ranges.changes({n: ranges.box[n].nearest(v) for n, v in ranges.values.items()})
    )
    return _checked(found, ranges, Trials([model, *filter(None, [to])], start, ranges.free))


def _checked(
    found: Bounded[AnyInputs], ranges: DatasetRanges, trials: Trials[AnyInputs]
) -> Bounded[AnyInputs]:
    """Withholds each bound, and each "cannot happen", that an exact run contradicts."""
    readings, program = [trial.reading for trial in trials.meeting()], ranges.program

    def seen(text: str) -> list[_Values]:
        return [each.figures(text) for each in readings]

    try:
        values = {text: seen(text) for text in found.figures}
    except CannotTell:
        return replace(found, notes=(*found.notes, UNTRIED))
    results = {cell: program.figures[program.cells[cell]] for cell in found.cells}
    values |= {name: seen(name) for name in {each.quantity for each in results.values()}}
    cells = {c: _within(found.cells[c], values[f.quantity], f.labels) for c, f in results.items()}
    figures = {
        text: replace(
            each, rows={row: _within(b, values[text], row) for row, b in each.rows.items()}
        )
        for text, each in found.figures.items()
    }

    def borne_out(event: str, verdict: Possibility[AnyInputs]) -> Possibility[AnyInputs]:
        is_denied = verdict.can is False and event in ranges.spec.cautions
        return Possibility(None) if is_denied and any(r.holds(event) for r in readings) else verdict

    checked = replace(
        found,
        cells=cells,
        figures=figures,
        cap_binds=borne_out(_CAP_BINDS, found.cap_binds),
        negative_discount=borne_out(_NEGATIVE, found.negative_discount),
    )
    return found if checked == found else replace(checked, warnings=(*found.warnings, _BROKEN))


def _within(
    bound: Bound[AnyInputs], seen: Sequence[_Values], row: tuple[str, ...]
) -> Bound[AnyInputs]:
    low, high = bound.proved
    values = [value for each in seen if (value := each.get(row)) is not None]
    is_kept = all((low is None or low <= v) and (high is None or v <= high) for v in values)
    return (
        bound
        if is_kept and all(row in each for each in seen)
        else bound._replace(proved=(None, None))
    )


def _of_results(
    dataset: AnyInputs, ranges: DatasetRanges, seconds: float | None
) -> Bounded[AnyInputs]:
    cells = ranges.program.cells
    terms = {name: t.Figure(name) for name in cells.values()}
    search = Search(dataset, ranges, terms, _events(ranges), seconds)
    return Bounded(
        {cell: search.bound(name) for cell, name in cells.items()},
        search.possibility(_CAP_BINDS),
        search.possibility(_NEGATIVE),
        *search.caveats,
        units=ranges.program.units,
        notes=tuple(ranges.notes),
    )


def _of_figures(
    dataset: AnyInputs, ranges: DatasetRanges, texts: Sequence[str], seconds: float | None
) -> Bounded[AnyInputs]:
    notes: list[str] = []
    if not texts:
        texts, notes = ranges.runs.for_each_result("after({0}) - {0}")
    with within("--of"), as_input_error():
        read = {text: figures_from(text, ranges.runs) for text in texts}
    accounts = [each.typed for each in read.values()]
    if ranges.second and not any(typed.names_second_run for typed in accounts):
        raise InputError(
            "--of does not mention the second model. Refer to its figures as after(...)."
        )
    terms = {_named(text, row): term for text in read for row, term in read[text].rows.items()}
    ranges.require(name for term in terms.values() for name in t.names_in(term))
    search = Search(dataset, ranges, terms, {}, seconds)
    figures = {
        text: FigureBounds(each.unit, {row: search.bound(_named(text, row)) for row in each.rows})
        for text, each in read.items()
    }
    return Bounded(
        {},
        Possibility(None),
        Possibility(None),
        *search.caveats,
        figures=figures,
        notes=tuple(
            dict.fromkeys([*ranges.notes, *notes, *(n for typed in accounts for n in typed.notes)])
        ),
        warnings=tuple(dict.fromkeys(w for typed in accounts for w in typed.warnings)),
    )


def _named(text: str, row: Sequence[str]) -> str:
    return f"{text}, for {', '.join(row)}" if row else text


def _events(ranges: DatasetRanges) -> dict[str, list[Condition]]:
    """Each way in which a cap could bind, or a discount be negative."""
    spec, program = ranges.spec, ranges.program
    capped = [
        normal_form(case)
        for caution in spec.cautions.values()
        if result_capped(caution)
        for _, case in spec.cases_of(caution)
        if program.needed.issuperset(t.names_in(case))
    ]
    discounts = (name for name in program.results if program.about(name).unit == "fraction")
    return {_CAP_BINDS: capped, _NEGATIVE: [t.Figure(name) < 0 for name in discounts]}


SAVED_NAMES = ("*-least.toml", "*-most.toml", "cap-binds.toml", "negative-discount.toml")


def datasets_to_save(found: Bounded[AnyInputs]) -> dict[str, AnyInputs]:
    """Name the dataset that attains each bound, or shows each event."""
    bounds = {" ".join(cell): bound for cell, bound in found.cells.items()}
    for place, figure in enumerate(found.figures.values(), 1):  # an expression is no file's name
        bounds |= {" ".join([f"figure {place}", *row]): b for row, b in figure.rows.items()}
    named = {
        re.sub(r"\W+", "-", f"{name} {end}"): dataset
        for name, bound in bounds.items()
        for end, dataset in zip(("least", "most"), bound.datasets, strict=True)
    }
    events = {"cap-binds": found.cap_binds, "negative-discount": found.negative_discount}
    return named | {name: event.dataset for name, event in events.items() if event.dataset}
