"""The departures from the wording that a model makes, each with what it is worth."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from pcdm_spec import METHODS
from pcdm_spec.dcp212.departures import DEPARTURES, Departure
from pcdm_spec.notation import Amendment, Formula
from pcdm_spec.notation.node import walk

from ..datasets.inputs import Inputs
from ..engine.defaults import PRACTICE
from ..engine.edge_cases import EDGE_CASES
from ..engine.selection import AmendmentData, Selection
from ..errors import InputError
from ..proposals.comparison import NO_CHANGE, discounts_of
from ..proposals.method_changes import changes_between
from ..proposals.pair import Pair
from ..wording import briefly

_LEAST_SHOWN = 1e-4  # a hundredth of a point
_SCOTLAND = "scotland"  # the name of a question, and of the edge case in which it matters


@dataclass(frozen=True)
class Priced:
    """A departure or an ambiguity, and what it is `worth`, if there is a dataset to price it for.

    `about` is a quantity's name or a table's title. `question` and `option` are those that it
    comes and goes with, if any.
    """

    paragraph: str
    kind: str
    says: str
    does: str
    worth: str
    about: str
    question: str = ""
    option: str = ""

    @property
    def parts(self) -> list[tuple[str, str]]:
        return [("The text says", self.says), ("pcdm does", self.does), ("Worth", self.worth)]

    def __str__(self) -> str:
        return " ".join([f"{self.kind}.", *(f"{label}: {words}" for label, words in self.parts)])


@dataclass(frozen=True)
class _Alternative(AmendmentData):
    """A departure's `otherwise`, in the form that lets its program be cached."""

    def after(self, earlier: Sequence[Amendment]) -> Amendment:
        return next(
            d.otherwise for d in DEPARTURES if d.otherwise and d.otherwise.name == self.name
        )


def departures_of(model: Selection, dataset: Inputs | None, paragraph: str = "") -> list[Priced]:
    """Those of one paragraph, or else all."""
    model = replace(model, cdcm=False)  # no paragraph of the text is about those
    found = [
        priced(each, model, dataset)
        for each in DEPARTURES
        if paragraph in ("", each.paragraph) and is_in_force(each, model)
    ]
    return [*found, *_of_amendments(model, dataset, paragraph)]


def departures_of_practice(model: Selection, dataset: Inputs, paragraph: str) -> Iterator[Priced]:
    """Those that the published discounts make in a paragraph, and that this model does not."""
    for each in DEPARTURES:
        answer = model.catalogue.readings[PRACTICE].get(each.question)
        is_theirs = answer == each.option != model.options.get(each.question)
        if is_theirs and each.paragraph == paragraph:
            theirs = replace(model, cdcm=False, read={**model.read, each.question: each.option})
            if is_in_force(each, theirs):
                yield priced(each, theirs, dataset)


def is_in_force(departure: Departure, model: Selection) -> bool:
    if departure.question and model.options[departure.question] != departure.option:
        return False
    if not model.amendments:
        return True
    for form in model.catalogue.capex_forms:
        try:
            now = model.specification(form).quantities.get(departure.about)
        except InputError:  # an amendment may suit one form of capex alone
            continue
        was = replace(model, amendments=()).specification(form).quantities.get(departure.about)
        if isinstance(now, Formula) and isinstance(was, Formula) and was.body in walk(now.body):
            return True
    return False


def priced(departure: Departure, model: Selection, dataset: Inputs | None) -> Priced:
    question, worth = departure.question, "It cannot be priced, since no other meaning is workable."
    if question:
        (other,) = set(model.catalogue.questions[question]) - {departure.option}
        alternative = replace(model, read={**model.read, question: other})
        worth = _worth(model, alternative, dataset)
        if dataset and question == _SCOTLAND and worth.startswith("Nothing"):
            scottish = EDGE_CASES[_SCOTLAND].applied_to(dataset, model)
            worth += " " + _worth(model, alternative, scottish, "it with no 132kV assets")
    elif departure.otherwise:
        name = departure.otherwise.name
        alternative = replace(model, amendments=(_Alternative(name, "", name), *model.amendments))
        worth = _worth(model, alternative, dataset)
    kind = "Ambiguity in the wording" if departure.is_ambiguity else "Departure from the wording"
    sides = departure.wording, departure.formulas
    return Priced(
        departure.paragraph, kind, *sides, worth, departure.about, question, departure.option
    )


def _of_amendments(model: Selection, dataset: Inputs | None, paragraph: str) -> Iterator[Priced]:
    """Each later method is set against the one before it, and a user's amendments against that."""
    names = list(METHODS)
    steps = [
        replace(model, method=n, amendments=()) for n in names[: names.index(model.method) + 1]
    ]
    for before, after in pairwise([*steps, model] if model.amendments else steps):
        name = " and ".join(each.name for each in after.amendments) or after.method
        changes = changes_between(Pair(before, after), {dataset.capex_form if dataset else "full"})
        changes = [each for each in changes if each.paragraph and paragraph in ("", each.paragraph)]
        worth = _worth(before, after, dataset) if changes else ""
        worth += f" That is for all of {name}." if worth else ""
        for change in changes:
            says = f"{change.subject}, without {name}: {'; '.join(change.before) or 'nothing'}."
            kind, about = f"Departure made by {name}", change.subject.partition(": ")[0]
            yield Priced(change.paragraph, kind, says, change.words, worth, about)


def _worth(model: Selection, other: Selection, dataset: Inputs | None, whose: str = "") -> str:
    if dataset is None:
        return ""
    whose = whose or dataset.company or "the worked dataset"
    try:
        runs = model.evaluate(dataset), other.evaluate(dataset)
    except InputError:
        return f"It cannot be priced for {whose}, whose figures do not give both results."
    ours, theirs = map(discounts_of, runs)
    if given := [name for name in runs[0].model.program.given if name not in dataset.fitted]:
        whose += f" (with {briefly(given, 2)} given, and not calculated)"
    gaps = {cell: abs(ours[cell] - theirs[cell]) for cell in ours if cell in theirs}
    cell = max(gaps, key=gaps.__getitem__)
    if gaps[cell] <= NO_CHANGE:
        return f"Nothing for {whose}."
    size = f"{100 * gaps[cell]:.2f}" if gaps[cell] >= _LEAST_SHOWN else "0.01"
    return f"Up to {size} points for {whose}, at {', '.join(cell)}."
