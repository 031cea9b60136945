"""`pcdm fit`: the values that some figures need, for a dataset to give a published table."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import NamedTuple

from ...catalogue.artefacts import Cell
from ...datasets.inputs import AnyInputs, Inputs, starting_year
from ...engine.arrays.numpy_backend import Array
from ...engine.defaults import choose
from ...engine.selection import Selection, other_methods
from ...errors import InputError
from ...proposals.comparison import discounts_of
from ...wording import briefly
from ..discounts import Publication
from . import unknowns
from .diagnosis import fitting as matching
from .diagnosis import shortest
from .fit_ranges import Collinearity, closest, collinearity_of, end_of, untested
from .fitter import Fit, Fitter
from .reconciliation import as_options, discounts_for, model_for

_FEWEST_DIGITS = 6
_AS_GOOD = 1.01  # times the least misfit
_WORTH_MORE_FIGURES = 0.1  # of the misfit may be left, for them to be shown when nothing fits


class Fitted(NamedTuple):
    """A fitted value with its range. An end is None if nothing limits it, or if nothing fits."""

    value: float
    low: float | None = None
    high: float | None = None


class Support(NamedTuple):
    """A group of fitted figures that move only some of the discounts.

    `discounts` is how many they move, and `left_over` is how many of those are spare to test them.
    """

    names: Sequence[str]
    discounts: int
    left_over: int


@dataclass(frozen=True)
class Fitting:
    """The result of fitting some of a dataset's figures to a published table.

    `misses` are the discounts outside their rounding, and `gap` the largest difference of all.

    `rivals` are other figures that could have been added to the usual ones, and would fit too. Each
    `untested` figure has the discount that sets it, and that no other number checks.
    """

    dataset: Inputs
    model: Selection
    publication: Publication
    values: Mapping[str, Fitted]
    gap: float
    misses: Sequence[Cell]
    collinearity: Collinearity = field(default_factory=lambda: Collinearity([], [], []))
    supports: Sequence[Support] = ()
    rivals: Sequence[Sequence[str]] = ()
    untested: Mapping[str, Cell] = field(default_factory=dict)

    @property
    def fits(self) -> bool:
        """Whether every published discount is matched."""
        return not self.misses

    @property
    def left_over(self) -> int:
        """How many published numbers are left to test the fit, after the unknowns."""
        return (
            len(self.publication.table.discounts)
            - len(self.values)
            + len(self.collinearity.redundant)
        )

    def applied_to(self, dataset: AnyInputs) -> AnyInputs:
        """A dataset for the published year, with the fitted figures marked."""
        source, table = self.publication
        values = {name: each.value for name, each in self.values.items()}
        mark = PurePath(source).name
        if table.faults:
            mark += ", which is not consistent with itself"
        elif table.unread:
            mark += ", which was not read in full"
        changed = dataset.with_inputs(values)
        changed = replace(changed, fitted={**changed.fitted, **dict.fromkeys(values, mark)})
        if starting_year(table.year) in (None, starting_year(dataset.charging_year)):
            return changed
        version = f"fitted, from the dataset for {dataset.charging_year or 'another year'}"
        return replace(changed, charging_year=table.year, version=version)


def fitting(
    dataset: Inputs, model: Selection, publication: Publication, names: Sequence[str] = ()
) -> Fitting:
    """Fits the named figures or, with none named, the yearly ones and as few more as needed."""
    table = publication.table
    model = model_for(model, table)
    compiled = model.compile(dataset.capex_form)
    behind = compiled.program.upstream(compiled.program.cells[cell] for cell in table.discounts)
    figures = unknowns.figures_named(names, dataset.catalogue, compiled.program, behind)
    figures = figures or [n for n in (*unknowns.YEARLY, *unknowns.SOMETIMES) if n in behind]
    start = unknowns.with_starts(dataset, model, figures)
    discounts_for(table, model.evaluate(start))  # it names whatever else the dataset lacks
    fitter = Fitter(compiled, start, table, figures)
    if names and (unused := [name for name in figures if name not in fitter.names]):
        raise InputError(f"No discount in {publication.source} depends on {briefly(unused)}.")
    stages = [[figures]] if names else list(unknowns.usual_choices(fitter.names))
    fits, rivals = _best(fitter, stages)
    fits = _without_needless_moves(fitter, fits, start)
    found = shortest(model, dataset, table, fits[0], _FEWEST_DIGITS)
    changes = found.changes if found else fits[0].changes
    ours = discounts_of(model.evaluate(dataset.with_inputs(changes)))
    result = Fitting(
        dataset,
        model,
        publication,
        {name: Fitted(value) for name, value in changes.items()},
        max(abs(ours[cell] - theirs.value) for cell, theirs in table.discounts.items()),
        table.misses(ours),
        rivals=rivals,
    )
    return _with_ranges(result, fitter, fits) if changes else result


def _best(
    fitter: Fitter, stages: Sequence[Sequence[Sequence[str]]]
) -> tuple[list[Fit], list[list[str]]]:
    """Return the fits for the first choice of figures that matches, and any rival choices."""
    nearest: list[Fit] = []
    for choices in stages:
        tried = sorted(
            (_from_each_start(fitter, each) for each in choices), key=lambda f: f[0].misfit
        )
        best, *others = tried
        if best[0].misfit <= 1:
            return best, [list(other[0].changes) for other in others if other[0].misfit <= 1]
        if not nearest or best[0].misfit < _WORTH_MORE_FIGURES * nearest[0].misfit:
            nearest = best
    return nearest, []


def _from_each_start(fitter: Fitter, names: Sequence[str]) -> list[Fit]:
    first, *others = fitter.together(names) if names else [fitter.fit_at({})]
    return [closest(fitter, first) if names else first, *others]


def _without_needless_moves(fitter: Fitter, fits: list[Fit], start: Inputs) -> list[Fit]:
    """Undo moves of figures that cannot be told apart, where the moves only cancel each other."""
    names = list(fits[0].changes)
    spare = (
        collinearity_of(names, fitter.around(fits[0].changes).effects).redundant if names else []
    )
    if not spare:
        return fits
    fewer = _from_each_start(fitter, [name for name in names if name not in spare])[0]
    if fewer.misfit > max(fits[0].misfit * _AS_GOOD, 1):
        return fits
    values = {name: fewer.changes.get(name, start[name]) for name in names}
    return [fewer._replace(changes=values)]


def _with_ranges(result: Fitting, fitter: Fitter, fits: Sequence[Fit]) -> Fitting:
    centre = {name: each.value for name, each in result.values.items()}
    effects = fitter.around(centre).effects
    collinearity = collinearity_of(list(centre), effects)
    result = replace(
        result,
        collinearity=collinearity,
        supports=list(_supports(list(centre), effects, collinearity)),
    )
    if not result.fits:
        return result
    cells = list(result.publication.table.discounts)
    rows = untested(list(centre), effects, collinearity.redundant)
    result = replace(result, untested={name: cells[row] for name, row in rows.items()})
    loose = set(collinearity.idle).union(*collinearity.groups)
    ends = {n: [-math.inf, math.inf] if n in loose else [v, v] for n, v in centre.items()}
    for start in (centre, *(fit.changes for fit in fits if fit.misfit <= 1)):
        # Another start may have found fits that are not joined to the first.
        if start is centre or not all(ends[n][0] <= v <= ends[n][1] for n, v in start.items()):
            for name in centre.keys() - loose:
                low, high = (
                    end_of(fitter, start, name, sign, collinearity.redundant) for sign in (-1, 1)
                )
                ends[name] = [min(ends[name][0], low), max(ends[name][1], high)]
    values = {}
    for name, (low, high) in ends.items():
        about = result.dataset.catalogue.about(name)
        values[name] = Fitted(
            centre[name],
            low if math.isfinite(low) and about.admits(low) else about.low,
            high if math.isfinite(high) and about.admits(high) else about.high,
        )
    return replace(result, values=values)


def _supports(
    names: Sequence[str], effects: Array, collinearity: Collinearity
) -> Iterator[Support]:
    """The groups of figures that move few discounts, so that few published numbers test them."""
    moved = {
        name: frozenset(each.nonzero()[0]) for name, each in zip(names, effects.T, strict=True)
    }
    few = {cells for cells in moved.values() if 0 < len(cells) <= len(effects) / 2}
    for cells in sorted((each for each in few if not any(each < other for other in few)), key=min):
        own = [name for name in names if moved[name] and moved[name] <= cells]
        yield Support(
            own, len(cells), len(cells) - len(set(own).difference(collinearity.redundant))
        )


def simpler_explanation(found: Fitting, names: Sequence[str]) -> Iterator[str]:
    """Suggest another method or reading with which fewer figures need to change."""
    dataset, model, table = found.dataset, found.model, found.publication.table
    if unchanged := [
        each.model for each in matching([model, *other_methods(model)], [dataset], table)
    ]:
        if unchanged[0] == model:
            yield "The dataset already fits, with nothing changed."
        else:
            options = as_options(unchanged)
            yield (
                f"The dataset fits with nothing changed under {options}. That is a simpler "
                "explanation than this fit."
            )
        return
    method, reading, *_ = choose(dataset=dataset.provenance, published_year=table.year)
    usual = replace(model, method=method, reading=reading)
    for other in dict.fromkeys([usual, model.other_reading()]):
        if other == model or (found.fits and (names or set(found.values) <= {*unknowns.YEARLY})):
            continue  # no fit has fewer figures than those that are named, or the yearly ones
        with suppress(InputError):
            theirs = fitting(dataset, other, found.publication, names)
            options = as_options([other])
            if theirs.fits and not found.fits:
                yield f"The table would fit with {options}."
                return
            if theirs.fits and len(theirs.values) < len(found.values):
                counts = f"{len(theirs.values)} figures changed, and not {len(found.values)}"
                yield (
                    f"The table also fits with {counts}, under {options}. That is a simpler "
                    "explanation than this fit."
                )
                return
