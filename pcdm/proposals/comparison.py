"""What changes between readings, options, methods or datasets."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

from ..catalogue.artefacts import Cell
from ..datasets.inputs import Inputs
from ..engine.evaluation.figures import Evaluation
from ..engine.selection import Selection
from ..errors import InputError, within

Discounts: TypeAlias = Mapping[Cell, float]

ATTRIBUTION = (
    "Shapley values: each group's effect, averaged over every order in which the groups could "
    "change. The parts add up to the whole."
)


class OtherResult(NamedTuple):
    """One that has no change in points: only one side has it, or it is no percentage."""

    cell: Cell
    unit: str
    before: float | None
    after: float | None

    @property
    def has_change(self) -> bool:
        return self.before != self.after


@dataclass(frozen=True)
class Comparison:
    """`parts` attributes the change to groups of inputs."""

    dataset: Inputs
    before_label: str
    after_label: str
    before: Discounts
    after: Discounts
    parts: Mapping[str, Discounts] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    matches: bool | None = None
    others: tuple[OtherResult, ...] = ()

    @property
    def changes(self) -> dict[Cell, float]:
        return {cell: self.after[cell] - self.before[cell] for cell in self.after}

    @property
    def largest(self) -> Cell:
        changes = self.changes
        return max(changes, key=lambda cell: abs(changes[cell]))


def discounts_of(results: Evaluation) -> dict[Cell, float]:
    program = results.model.program
    return {cell: float(results[name]) for cell, name in program.cells.items()}


def between_models(dataset: Inputs, before: Selection, after: Selection) -> Comparison:
    return _between(before.evaluate(dataset), after.evaluate(dataset), str(before), str(after))


def each_option(dataset: Inputs, model: Selection) -> Iterator[Comparison]:
    """The price of each open question: the model against every option that it does not take."""
    usual = model.evaluate(dataset)
    for question, options in model.catalogue.questions.items():
        for option in options:
            if option != model.options[question]:
                yield with_option(usual, model, question, option)


def with_option(usual: Evaluation, model: Selection, question: str, option: str) -> Comparison:
    """The model's own results against another option's. The notes are the warnings that it adds."""
    other = replace(model, read={**model.read, question: option}).evaluate(usual.dataset)
    found = _between(usual, other, f"{question}={model.options[question]}", f"{question}={option}")
    return replace(found, notes=tuple(w for w in other.notes if w not in usual.notes))


def _between(
    before: Evaluation, after: Evaluation, before_label: str, after_label: str
) -> Comparison:
    first, second = discounts_of(before), discounts_of(after)
    units = {**before.model.program.units, **after.model.program.units}
    shared = {c: value for c, value in second.items() if c in first and units[c] == "fraction"}
    if not shared:
        raise InputError(f"{before_label} and {after_label} have no discount in common.")
    others = tuple(
        OtherResult(cell, unit, first.get(cell), second.get(cell))
        for cell, unit in units.items()
        if cell not in shared
    )
    return Comparison(before.dataset, before_label, after_label, first, shared, others=others)


def between_datasets(before: Inputs, after: Inputs, model: Selection) -> Comparison:
    runs = [model.evaluate(dataset) for dataset in (before, after)]
    both = _between(runs[0], runs[1], before.title, after.title)
    group_of = {
        name: model.catalogue.about(name).group
        for name in (*model.catalogue.figures, *before, *after)
    }
    needed = runs[0].model.program.needed | runs[1].model.program.needed
    groups = list(
        dict.fromkeys(
            group
            for name, group in group_of.items()
            if name in needed and before.value(name) != after.value(name)
        )
    )

    def with_changed(changed: frozenset[str]) -> Discounts:
        values = {name: v for name, v in before.values.items() if group_of[name] not in changed}
        values |= {name: v for name, v in after.values.items() if group_of[name] in changed}
        with within(f"attribution, with {' and '.join(sorted(changed))} from {after.source}"):
            return discounts_of(model.evaluate(replace(before, values=values)))

    sizes = range(len(groups) + 1)
    subsets = [frozenset(s) for size in sizes for s in itertools.combinations(groups, size)]
    outcomes = {subset: with_changed(subset) for subset in subsets}
    parts = {
        group: {
            cell: math.fsum(
                (outcomes[others | {group}][cell] - outcomes[others][cell])
                / (len(groups) * math.comb(len(groups) - 1, len(others)))
                for others in subsets
                if group not in others
            )
            for cell in both.after
        }
        for group in groups
    }
    return replace(both, parts=parts)
