"""The method before and after a change, and how one dataset feeds both.

Every command that shows two models asks this, so that a change has the same effect in each.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from ..catalogue.artefacts import Program
from ..datasets.inputs import Inputs, as_stated, fed_to
from ..engine.evaluation.advice import on_amendments
from ..engine.selection import Selection, commentary_for
from ..wording import briefly, with_unit


class Link(NamedTuple):
    """The input that takes one of a dataset's figures in each model, or None if there is none.

    The names differ if one model has rewritten the input as a formula.
    """

    before: str | None
    after: str | None


class NewDefault(NamedTuple):
    """An input whose default differs between the two models."""

    link: Link
    before: Decimal
    after: Decimal
    unit: str

    def __str__(self) -> str:
        was, now = with_unit(self.before, self.unit), with_unit(self.after, self.unit)
        return f"{was} before and {now} after"


@dataclass(frozen=True)
class Feeding:
    """The way in which one dataset supplies the inputs of both models.

    `links` and `new_defaults` go by the names that a dataset uses.
    """

    links: Mapping[str, Link]
    new_defaults: Mapping[str, NewDefault]

    @cached_property
    def renamed(self) -> dict[str, str]:
        """The second model's inputs that the first has under another name."""
        return {b: a for a, b in self.links.values() if a and b and a != b}

    @property
    def unshared(self) -> set[str]:
        """The dataset's names for the inputs that only one of the models has."""
        return {name for name, link in self.links.items() if None in link}


@dataclass(frozen=True)
class Pair:
    """The model before a change and the model after it."""

    before: Selection
    after: Selection

    def feeding(self, capex: str) -> Feeding:
        """Return how a dataset with this form of capex supplies both models."""
        first, second = self._programs(capex)
        ours, theirs = _by_dataset_name(first), _by_dataset_name(second)
        links = {name: Link(ours.get(name), theirs.get(name)) for name in {**ours, **theirs}}
        new_defaults = {}
        for name, link in links.items():
            was, now = first.defaults.get(link.before or ""), second.defaults.get(link.after or "")
            if was is not None and now is not None and was != now:
                new_defaults[name] = NewDefault(link, was, now, first.about(name).unit)
        return Feeding(links, new_defaults)

    def remarks(self, capex: str) -> list[str]:
        """Return the remarks on the change that hold for any dataset."""
        first, second = self._programs(capex)
        return [remark for remark in second.remarks if remark not in first.remarks]

    def notes(self, dataset: Inputs) -> list[str]:
        """Return the `remarks`, and the reasons why any change has no effect on this dataset."""
        capex = dataset.capex_form
        first, second = (
            model.compile(capex).specialised_for(dataset).program
            for model in (self.before, self.after)
        )
        usual = set(on_amendments(first, fed_to(first, dataset)))
        notes = [n for n in on_amendments(second, fed_to(second, dataset)) if n not in usual]
        values = as_stated(dataset).values
        if stated := [name for name in self.feeding(capex).new_defaults if name in values]:
            notes.append(
                f"The dataset states {briefly(stated)}, so the new default has no effect. To "
                "change it for every dataset, fix the figure in the amendment."
            )
        if second.given and (hidden := list(self._hidden_changes(capex, second))):
            notes.append(
                f"The dataset gives {briefly(second.given)}, so the change to {briefly(hidden)} "
                "has no effect."
            )
        return notes

    def _hidden_changes(self, capex: str, fitted: Program) -> Iterator[str]:
        """The changed formulas that a given figure replaces, or makes needless."""
        old, new = (commentary_for(model, capex).formulas for model in (self.before, self.after))
        unused = self._programs(capex)[1].needed - fitted.needed.difference(fitted.given)
        return (name for name, text in new.items() if name in unused and old.get(name) != text)

    def _programs(self, capex: str) -> tuple[Program, Program]:
        return self.before.compile(capex).program, self.after.compile(capex).program


def _by_dataset_name(program: Program) -> dict[str, str]:
    return {program.dataset_names.get(name, name): name for name in program.inputs}
