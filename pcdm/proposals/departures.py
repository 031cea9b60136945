"""The departures from the wording that a model makes, each with what it is worth."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, starmap

from pcdm_spec import METHODS
from pcdm_spec.dcp212.departures import DEPARTURES, Departure
from pcdm_spec.notation import Amendment, Formula, Quantity
from pcdm_spec.notation.node import walk
from pcdm_spec.notation.printing import plain_lines
from pcdm_spec.notation.sources import Source

from ..datasets.inputs import Inputs
from ..engine.defaults import PRACTICE
from ..engine.edge_cases import EDGE_CASES
from ..engine.selection import AmendmentData, Selection
from ..errors import InputError
from ..wording import briefly, method_name, proposals_named
from .comparison import NO_CHANGE, discounts_of
from .method_changes import changes_between, style_in_words
from .own_effects import MOST_CHANGES, effect_in_words, own_effect
from .pair import Pair

EFFECT = "Effect on the discounts"
_LEAST_SHOWN = 1e-4  # a hundredth of a point
_SCOTLAND = "scotland"  # the name of a question, and of the edge case in which it matters


@dataclass(frozen=True)
class Priced:
    """A departure, an ambiguity or a later change, with its effect (`worth`) for a dataset.

    `says` is what the legal text has, and `does` what the formulas do. A later change is in no
    legal text, so it has the formula `before` and `after` instead, in words. `about` is a
    quantity's name or a table's title. `question` and `option` are those that it goes with, if any.
    """

    paragraph: str
    kind: str
    says: str
    does: str
    worth: str
    about: str
    question: str = ""
    option: str = ""
    before: str = ""
    after: str = ""

    @property
    def summary(self) -> list[tuple[str, str]]:
        """Each label and its words, for a page that typesets the formulas nearby."""
        lead = "Interpretation" if self.says else "Change"
        parts = [("The text says", self.says), (lead, self.does), (EFFECT, self.worth)]
        return [(label, words) for label, words in parts if words]

    @property
    def parts(self) -> list[tuple[str, str]]:
        """The `summary`, with a changed formula's versions before and after."""
        versions = [(a, b) for a, b in (("Before", self.before), ("After", self.after)) if b]
        return [*self.summary[:1], *versions, *self.summary[1:]]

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
    """List a model's departures from the wording, in one paragraph or in all."""
    model = replace(model, cdcm=False)  # no paragraph of the text is about those
    found = [
        priced(each, model, dataset)
        for each in DEPARTURES
        if paragraph in ("", each.paragraph) and is_in_force(each, model)
    ]
    return [*found, *_of_amendments(model, dataset, paragraph)]


def departures_of_practice(model: Selection, dataset: Inputs, paragraph: str) -> Iterator[Priced]:
    """Yield a paragraph's departures that practice makes and this model does not."""
    for each in DEPARTURES:
        answer = model.catalogue.readings[PRACTICE].get(each.question)
        is_theirs = answer == each.option != model.options.get(each.question)
        if is_theirs and each.paragraph == paragraph:
            theirs = replace(model, cdcm=False, read={**model.read, each.question: each.option})
            if is_in_force(each, theirs):
                yield priced(each, theirs, dataset)


def is_in_force(departure: Departure, model: Selection) -> bool:
    """Return whether a model still makes a departure, given its answers and amendments."""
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
    """Describe a departure, with its effect on the dataset's discounts."""
    question, worth = (
        departure.question,
        "It cannot be measured, since no other meaning is workable.",
    )
    if question:
        (other,) = set(model.catalogue.questions[question]) - {departure.option}
        alternative = replace(model, read={**model.read, question: other})
        worth = _worth(model, alternative, dataset)
        if dataset and question == _SCOTLAND and worth.startswith("None"):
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


def stages_of(model: Selection) -> list[Pair]:
    """Pair each later method with the one before it, and a user's amendments with the last."""
    names = list(METHODS)
    steps = [
        replace(model, method=n, amendments=()) for n in names[: names.index(model.method) + 1]
    ]
    return list(starmap(Pair, pairwise([*steps, model] if model.amendments else steps)))


def maker_of(stage: Pair, sources: Sequence[Source]) -> str:
    """Name the later method, or the proposals, that made a change."""
    proposals = [each.name for each in stage.after.amendments]
    own = [name for name in proposals if any(each.change == name for each in sources)]
    if names := own or proposals:
        return proposals_named(names)
    return f"{method_name(stage.after.method)} (from practice)"


def _of_amendments(model: Selection, dataset: Inputs | None, paragraph: str) -> Iterator[Priced]:
    form = dataset.capex_form if dataset else "full"
    for stage in stages_of(model):
        changes = changes_between(stage, {form})
        known = {
            **stage.before.specification(form).quantities,
            **stage.after.specification(form).quantities,
        }
        for change in (c for c in changes if c.paragraph and paragraph in ("", c.paragraph)):
            worth = ""
            if (
                dataset
                and len(changes) <= MOST_CHANGES
                and (found := own_effect(stage, change, dataset))
            ):
                whose = dataset.company or "the worked dataset"
                worth = f"For {whose}, with this change alone, {effect_in_words({whose: found})}."
            yield Priced(
                change.paragraph,
                f"Changed by {maker_of(stage, change.sources)}",
                "",
                change.words,
                worth,
                change.subject.partition(": ")[0],
                before=_in_words(change.old, known),
                after=_in_words(change.new, known),
            )


def _in_words(quantity: Quantity | None, known: Mapping[str, Quantity]) -> str:
    if not isinstance(quantity, Formula):
        return ""
    return "; ".join(plain_lines(quantity.as_term(), quantity.body, style_in_words(known))) + "."


def _worth(model: Selection, other: Selection, dataset: Inputs | None, whose: str = "") -> str:
    if dataset is None:
        return ""
    whose = whose or dataset.company or "the worked dataset"
    try:
        runs = model.evaluate(dataset), other.evaluate(dataset)
    except InputError:
        return f"It cannot be measured for {whose}, whose figures do not give both results."
    ours, theirs = map(discounts_of, runs)
    if given := [name for name in runs[0].model.program.given if name not in dataset.fitted]:
        whose += f" (with {briefly(given, 2)} given, and not calculated)"
    gaps = {cell: abs(ours[cell] - theirs[cell]) for cell in ours if cell in theirs}
    cell = max(gaps, key=gaps.__getitem__)
    if gaps[cell] <= NO_CHANGE:
        return f"None for {whose}."
    size = f"{100 * gaps[cell]:.2f}" if gaps[cell] >= _LEAST_SHOWN else "0.01"
    return f"Up to {size} percentage points for {whose}, at {', '.join(cell)}."
