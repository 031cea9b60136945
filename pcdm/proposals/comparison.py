"""What changes between readings, options, methods or datasets."""

import itertools
import math
from collections.abc import Collection, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

from ..catalogue.artefacts import TABLES, Cell
from ..datasets.inputs import Inputs, as_stated
from ..engine.defaults import basis, stands_for
from ..engine.evaluation.figures import Evaluation
from ..engine.selection import Selection
from ..errors import InputError, within
from .pair import Pair

NO_CHANGE = 1e-12  # or less, which rounding alone can give
BEFORE = "“Before”"
METHOD = "The method"  # as a cause, beside the groups of inputs

Discounts: TypeAlias = Mapping[Cell, float]

ATTRIBUTION = (
    "Shapley values: each group's effect, averaged over every order in which the groups could "
    "change. The parts add up to the whole."
)


class OtherResult(NamedTuple):
    """A result with no change in points: only one side has it, or it is not a percentage."""

    cell: Cell
    unit: str
    before: float | None
    after: float | None
    is_discount: bool = False

    @property
    def has_change(self) -> bool:
        """Whether the two sides differ."""
        return self.before != self.after


class MovedInput(NamedTuple):
    """An input that differs between two datasets. It is None in one that does not give it."""

    name: str
    group: str
    unit: str
    before: float | None
    after: float | None


@dataclass(frozen=True)
class BeforeAndAfter:
    """A comparison of the discounts before and after a change of model, dataset or both.

    `parts` attributes the change to groups of inputs, of which `moved` has those that differ.

    `basis` says in plain words which model each side is.
    """

    dataset: Inputs
    before_label: str
    after_label: str
    before: Discounts
    after: Discounts
    parts: Mapping[str, Discounts] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    matches: bool | None = None
    others: tuple[OtherResult, ...] = ()
    moved: tuple[MovedInput, ...] = ()
    runs: tuple[Evaluation, Evaluation] | None = None
    basis: tuple[str, ...] = ()

    @property
    def rises(self) -> dict[Cell, float]:
        """The change in each discount that rises."""
        return {cell: change for cell, change in self.changes.items() if change > NO_CHANGE}

    @property
    def falls(self) -> dict[Cell, float]:
        """The change in each discount that falls."""
        return {cell: change for cell, change in self.changes.items() if change < -NO_CHANGE}

    @property
    def largest_rise(self) -> float:
        """The largest rise, or 0 if nothing rises."""
        return max(self.rises.values(), default=0)

    @property
    def largest_fall(self) -> float:
        """The largest fall as a negative number, or 0 if nothing falls."""
        return min(self.falls.values(), default=0)

    @property
    def changes(self) -> dict[Cell, float]:
        """The change in each discount, as a fraction."""
        return {cell: self.after[cell] - self.before[cell] for cell in self.after}

    @property
    def largest(self) -> Cell:
        """The cell whose discount moves furthest in either direction."""
        changes = self.changes
        return max(changes, key=lambda cell: abs(changes[cell]))


def discounts_of(results: Evaluation) -> dict[Cell, float]:
    """Return a run's results as floats, by category and end user."""
    program = results.model.program
    return {cell: float(results[name]) for cell, name in program.cells.items()}


def each_option(dataset: Inputs, model: Selection) -> Iterator[BeforeAndAfter]:
    """Yield a comparison of the model with each option that it does not take."""
    usual = model.evaluate(dataset)
    for question, options in model.catalogue.questions.items():
        for option in options:
            if option != model.options[question]:
                yield with_option(usual, model, question, option)


def with_option(usual: Evaluation, model: Selection, question: str, option: str) -> BeforeAndAfter:
    """Compare a model's results with another option's, noting any new warnings."""
    other = replace(model, read={**model.read, question: option}).evaluate(usual.dataset)
    found = _between(usual, other, f"{question}={model.options[question]}", f"{question}={option}")
    return replace(found, notes=tuple(w for w in other.notes if w not in usual.notes))


def _between(
    before: Evaluation, after: Evaluation, before_label: str, after_label: str
) -> BeforeAndAfter:
    first, second = discounts_of(before), discounts_of(after)
    units = {**before.model.program.units, **after.model.program.units}
    shared = {c: value for c, value in second.items() if c in first and units[c] == "fraction"}
    if not shared:
        raise InputError(f"{before_label} and {after_label} have no discount in common.")
    programs = before.model.program, after.model.program
    discounts = {c for p in programs for c, n in p.cells.items() if p.figures[n].quantity in TABLES}
    others = tuple(
        OtherResult(cell, unit, first.get(cell), second.get(cell), cell in discounts)
        for cell, unit in units.items()
        if cell not in shared
    )
    labels = before_label, after_label
    runs = before, after
    return BeforeAndAfter(
        before.dataset, *labels, first, shared, others=others, runs=runs, basis=_basis(*runs)
    )


def _basis(before: Evaluation, after: Evaluation) -> tuple[str, ...]:
    sides = [(run.model, run.dataset.provenance) for run in (before, after)]
    if before.model.description == after.model.description:
        return (basis(*sides[0], subject="Each side"),)
    return basis(*sides[0], subject=BEFORE), f"“After” follows {stands_for(*sides[1])}."


def between(
    pair: Pair, dataset: Inputs, later: Inputs | None = None, label: str = ""
) -> BeforeAndAfter:
    """Compare the first model on the dataset with the second on that or a `later` one."""
    before, after = (
        pair.before.evaluate(dataset),
        pair.after.evaluate(dataset if later is None else later),
    )
    if later is None:
        found = _between(before, after, str(pair.before), str(pair.after))
        return replace(found, dataset=dataset, notes=tuple(pair.notes(dataset)))
    labels = [dataset.title, label or later.title]
    if pair.before != pair.after:
        labels = [f"{labels[0]}, under {pair.before}", f"{labels[1]}, under {pair.after}"]
    found = _between(before, after, *labels)
    unshared = set().union(*(pair.feeding(each.capex_form).unshared for each in (dataset, later)))
    moved = _moved_inputs(before, after, unshared)
    parts = _attributed(pair, as_stated(dataset), as_stated(later), moved, unshared, found.after)
    return replace(found, dataset=dataset, parts=parts, moved=moved, notes=tuple(pair.notes(later)))


def _moved_inputs(
    before: Evaluation, after: Evaluation, unshared: Container[str]
) -> tuple[MovedInput, ...]:
    """List the inputs that differ between the datasets.

    A default that one model changes is left out, and so is an input that only one model has. Those
    are changes of method.
    """
    old, new = as_stated(before.dataset), as_stated(after.dataset)
    programs = before.model.program, after.model.program
    moved = []
    for name in dict.fromkeys([*new.catalogue.figures, *old, *new]):
        is_needed = any(each.as_input(name) in each.needed for each in programs)
        if not is_needed or name in unshared or old.values.get(name) == new.values.get(name):
            continue
        about = new.catalogue.about(name)
        # To state a default is to change nothing, unless one of the models has another.
        taken = {
            each.catalogue.about(name).value_in(one.values, name)
            for each in (old, new)
            for one in (old, new)
        }
        if len(taken) > 1:
            values = old.value(name), new.value(name)
            was, now = (None if value is None else float(value) for value in values)
            moved.append(MovedInput(name, about.group, about.unit, was, now))
    return tuple(moved)


def _attributed(
    pair: Pair,
    before: Inputs,
    after: Inputs,
    moved: Sequence[MovedInput],
    unshared: Container[str],
    cells: Collection[Cell],
) -> dict[str, Discounts]:
    groups = list(dict.fromkeys(each.group for each in moved))
    if pair.before != pair.after:
        groups.append(METHOD)

    def group_of(name: str) -> str:
        return METHOD if name in unshared else after.catalogue.about(name).group

    def with_changed(changed: frozenset[str]) -> Discounts:
        values = {name: v for name, v in before.values.items() if group_of(name) not in changed}
        values |= {name: v for name, v in after.values.items() if group_of(name) in changed}
        model = pair.after if METHOD in changed else pair.before
        with within(f"attribution, with {' and '.join(sorted(changed))} from {after.source}"):
            return discounts_of(model.evaluate(replace(before, values=values)))

    sizes = range(len(groups) + 1)
    subsets = [frozenset(s) for size in sizes for s in itertools.combinations(groups, size)]
    outcomes = {subset: with_changed(subset) for subset in subsets}
    return {
        group: {
            cell: math.fsum(
                (outcomes[others | {group}][cell] - outcomes[others][cell])
                / (len(groups) * math.comb(len(groups) - 1, len(others)))
                for others in subsets
                if group not in others
            )
            for cell in cells
        }
        for group in groups
    }
