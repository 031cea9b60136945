"""What would account for a mismatch with a published table, simplest first."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from ...catalogue.artefacts import CDCM, Program
from ...datasets.inputs import Inputs
from ...engine.selection import Selection, other_answers, other_methods
from ...errors import InputError
from ...proposals.comparison import discounts_of
from ..discounts import Published
from .fitter import Fit, Fitter

_MOST_GROUPS = 5
_ALL_DIGITS = 17  # of a float
_FEW_DISCOUNTS = 4  # two inputs could be made to fit so few, whatever the cause
_AS_GOOD = 1.01  # times the least gap, for a lead that is as good as the best
_NEARLY = 0.1  # of the gap may be left, for a lead that is worth giving


class Through(NamedTuple):
    """The one figure through which an input acts on the table, and how much that figure moves."""

    figure: str
    change: float


@dataclass(frozen=True)
class Hypothesis:
    """A possible explanation of a mismatch: a model, a dataset and some changed inputs.

    It misses the published table by `gap`, and `fits` if that is within rounding. `equivalents` are
    inputs with the same effect as the changed ones, and `alike` has those and any others that fit.
    If it explains only one of a file's two tables, `part` says which.
    """

    model: Selection
    dataset: Inputs
    gap: float
    fits: bool
    changes: Mapping[str, float] = field(default_factory=dict)
    through: Mapping[str, Through] = field(default_factory=dict)
    equivalents: tuple[str, ...] = ()
    alike: tuple[str, ...] = ()
    part: str = ""


class Diagnosis(NamedTuple):
    """The explanations of a mismatch, with the simplest first.

    `rivals` counts the distinct changes of inputs that fit, whether or not they are listed.
    """

    explanations: list[Hypothesis]
    rivals: int


def diagnosis(
    dataset: Inputs, model: Selection, table: Published, others: Sequence[Inputs] = ()
) -> Diagnosis:
    """Look for changes that would explain a mismatch with a published table.

    The 25.17 table and the CDCM's come from different models, so each may have its own cause.
    """
    whole = _of_table(dataset, model, table, others)
    parts = {
        name: replace(
            table, discounts={c: e for c, e in table.discounts.items() if (c[0] == CDCM) == is_cdcm}
        )
        for name, is_cdcm in (("the 25.17 table", False), ("the CDCM table", True))
    }
    if any(each.fits for each in whole.explanations) or not all(
        p.discounts for p in parts.values()
    ):
        return whole
    ours = discounts_of(model.evaluate(dataset))
    apart = {
        n: _of_table(dataset, model, part, others) for n, part in parts.items() if part.misses(ours)
    }
    found = [
        replace(e, part=name) for name, each in apart.items() for e in each.explanations if e.fits
    ]
    return Diagnosis(found + whole.explanations, max(each.rivals for each in apart.values()))


def _of_table(
    dataset: Inputs, model: Selection, table: Published, others: Sequence[Inputs]
) -> Diagnosis:
    methods = list(other_methods(model))
    settled = [
        *fitting([*methods, *other_answers(model)], [dataset], table),
        *(fitting([model], others, table) or fitting(methods, others, table)),
    ]
    # The table may follow another method or reading, as well as other inputs.
    nearest = sorted(_tried(methods, [dataset], table), key=lambda found: found.gap)
    models = dict.fromkeys([model, model.other_reading(), *(found.model for found in nearest[:2])])
    searches = [_Search(dataset, each, table) for each in ([model] if settled else models)]
    found, rivals = _first(search.one_input for search in searches)
    if found and found[0].model == model and not settled:
        # U and a revenue can stand in for each other, so the other reading gets a say too.
        found += searches[1].one_input().explanations[:1]
    if not (settled or found):
        if len(table.discounts) > _FEW_DISCOUNTS:
            found, rivals = _first(search.two_inputs for search in searches)
        leads = [lead for search in searches for lead in search.nearly()]
        wanted = 1 if found else 2
        found += sorted(leads, key=lambda lead: lead.gap)[:wanted]
    serving = [
        n
        for each in found
        if each.fits and len(each.changes) == 1
        for n in (*each.changes, *each.alike)
    ]
    settled = [replace(each, alike=tuple(dict.fromkeys(serving))) for each in settled]
    return Diagnosis(settled + found, rivals)


def fitting(
    models: Sequence[Selection], datasets: Sequence[Inputs], table: Published
) -> list[Hypothesis]:
    """Return the combinations of model and dataset that give the table with no other change."""
    return [found for found in _tried(models, datasets, table) if found.fits]


def _tried(
    models: Sequence[Selection], datasets: Sequence[Inputs], table: Published
) -> Iterator[Hypothesis]:
    seen = []
    for model in models:
        if (model.method, model.options) not in seen:
            seen.append((model.method, model.options))
            yield from filter(None, (judged(model, dataset, table, {}) for dataset in datasets))


def judged(
    model: Selection, dataset: Inputs, table: Published, changes: Mapping[str, float]
) -> Hypothesis | None:
    """Test a hypothesis with the ordinary evaluator, so that a replay gives the same result."""
    try:
        ours = discounts_of(model.evaluate(dataset.with_inputs(changes)))
    except InputError:  # the dataset lacks this method's inputs
        return None
    if not ours.keys() >= table.discounts.keys():
        return None
    gap = max(abs(ours[cell] - theirs.value) for cell, theirs in table.discounts.items())
    return Hypothesis(model, dataset, gap, not table.misses(ours), changes)


def shortest(
    model: Selection, dataset: Inputs, table: Published, fit: Fit, fewest_digits: int = 2
) -> Hypothesis | None:
    """The fit, with its values rounded to the fewest digits that still fit as well."""
    for digits in range(fewest_digits, _ALL_DIGITS + 1):
        changes = {name: float(f"{value:.{digits}g}") for name, value in fit.changes.items()}
        if _serves(found := judged(model, dataset, table, changes), fit):
            return found
    return None


def _serves(found: Hypothesis | None, fit: Fit) -> bool:
    if found is None or (fit.misfit <= 1 and not found.fits):
        return False
    return found.gap <= max(2 * fit.gap, 1e-12)


def _first(attempts: Iterable[Callable[[], Diagnosis]]) -> Diagnosis:
    return next(
        (found for attempt in attempts if (found := attempt()).explanations), Diagnosis([], 0)
    )


@dataclass
class _Search:
    dataset: Inputs
    model: Selection
    table: Published

    def one_input(self) -> Diagnosis:
        fits = {name: fit for name, fit in self._singles.items() if fit.misfit <= 1}
        groups = self._grouped(fits)
        found = [self._explained(fits[group[0]], group[1:]) for group in groups[:_MOST_GROUPS]]
        everyone = [name for group in groups for name in group]
        return Diagnosis(
            [
                replace(
                    each,
                    alike=tuple(
                        n
                        for n in dict.fromkeys((*each.equivalents, *everyone))
                        if n not in each.changes
                    ),
                )
                for each in found
                if each
            ],
            len(groups),
        )

    def nearly(self) -> list[Hypothesis]:
        start = judged(self.model, self.dataset, self.table, {})
        least = min(fit.gap for fit in self._singles.values())
        if not start or least > _NEARLY * start.gap:
            return []
        fits = {name: fit for name, fit in self._singles.items() if fit.gap <= _AS_GOOD * least}
        found = (self._explained(fits[group[0]], group[1:]) for group in self._grouped(fits))
        return [each for each in found if each]

    def two_inputs(self) -> Diagnosis:
        fitter = self._fitter
        classes = {c[0]: c for c in fitter.classes({n: self.dataset[n] for n in fitter.names})}
        fits = [fit for fit in fitter.pairs(list(combinations(classes, 2))) if fit.misfit <= 1]
        found = []
        for fit in sorted(fits, key=self._relative_change)[:_MOST_GROUPS]:
            a, b = fit.changes
            swaps = [*((n, b) for n in classes[a][1:]), *((a, n) for n in classes[b][1:])]
            serving = [n for swap in fitter.pairs(swaps) if swap.misfit <= 1 for n in swap.changes]
            found.append(self._explained(fit, [n for n in serving if n not in fit.changes]))
        return Diagnosis([each for each in found if each], len(fits))

    @cached_property
    def _fitter(self) -> Fitter:
        return Fitter(self.model.compile(self.dataset.capex_form), self.dataset, self.table)

    @cached_property
    def _singles(self) -> dict[str, Fit]:
        return dict(zip(self._fitter.names, self._fitter.singles(), strict=True))

    def _grouped(self, fits: Mapping[str, Fit]) -> list[list[str]]:
        groups = self._fitter.classes({name: fit.changes[name] for name, fit in fits.items()})
        grouped = {name for group in groups for name in group}
        groups += [[name] for name in fits if name not in grouped]  # held by the cap or a floor
        ordered = (
            sorted(group, key=lambda name: self._relative_change(fits[name])) for group in groups
        )
        return sorted(ordered, key=lambda group: self._relative_change(fits[group[0]]))

    def _relative_change(self, fit: Fit) -> float:
        """Ranks a fit by its proportional change. A figure left out on one side counts as none."""
        was = {name: self.dataset[name] for name in fit.changes}
        return sum(
            abs(value - was[name]) / (min(abs(value), abs(was[name])) or 1e-9)
            for name, value in fit.changes.items()
            if (was[name] or "[" in name)
            and not (fit.gap < 1e-9 and abs(value) < 1e-7 * abs(was[name]))
        )

    def _explained(self, fit: Fit, equivalents: Sequence[str]) -> Hypothesis | None:
        nothing = judged(self.model, self.dataset, self.table, dict.fromkeys(fit.changes, 0.0))
        found = (
            nothing
            if _serves(nothing, fit)
            else shortest(self.model, self.dataset, self.table, fit)
        )
        if found is None:
            return None
        before = self.model.evaluate(self.dataset)
        after = self.model.evaluate(self.dataset.with_inputs(found.changes))
        program = before.model.program
        results = [program.cells[cell] for cell in self.table.discounts]
        dominators = {name: _post_dominator(program, name, results) for name in found.changes}
        through = {
            n: Through(g, float(after[g] - before[g]))
            for n, g in dominators.items()
            if g in before and g != n
        }
        return replace(
            found, through=through, equivalents=tuple(equivalents), alike=tuple(equivalents)
        )


def _post_dominator(program: Program, name: str, results: Sequence[str]) -> str:
    """The last figure that lies on every path from the input to the results."""
    needed = program.upstream(results)
    users: dict[str, set[str]] = {figure: set() for figure in needed}
    for figure in needed:
        for used in program.figures[figure].uses:
            users[used].add(figure)
    dominator, frontier = name, {name}
    for figure in (name, *program.figures):  # which are in the order of evaluation
        if figure in frontier:
            if figure in results:
                break
            dominator = figure if len(frontier) == 1 else dominator
            frontier = frontier - {figure} | users[figure]
    return dominator
