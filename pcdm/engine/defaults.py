"""Chooses the method and reading that a user leaves open, and says what a model stands for.

A default is always either the legal text or the method behind the companies' published discounts.
`choose` is the one place that decides which, for the command line and for Python.
"""

from collections.abc import Mapping
from typing import NamedTuple

from ..datasets.inputs import Exported, Provenance, starting_year
from ..wording import method_name, plural, proposals_named, quoted, year_name
from .evaluation.compiled import Compiled
from .selection import Selection, built_in_catalogue, options_for

PRACTICE = "practice"
_LEGAL_TEXT = "the legal text"
_PUBLISHED = "the method of the companies' published discounts"


class Choice(NamedTuple):
    """A chosen method and reading, with any answers that differ and the reason for the default."""

    method: str
    reading: str
    read: Mapping[str, str]
    why: str


def choose(
    method: str | None = None,
    reading: str | None = None,
    dataset: Provenance | None = None,
    published_year: str | None = None,
) -> Choice:
    """Completes the user's choice of `method` and `reading`, which always wins.

    With no `dataset`, the subject is the formulas themselves. `published_year` is given if the
    dataset is set against a published file, and is empty if that file names no year.
    """
    catalogue = built_in_catalogue()
    exported, year = dataset and dataset.exported, _year_of(dataset, published_year)
    if exported and not starting_year(published_year or ""):
        usual, why = exported.method, "the workbook was exported with it"
    elif year:
        usual, why = catalogue.method_in(year), f"the dataset is for {year_name(year)}"
    else:
        usual, why = Selection.method, _without_a_year(dataset)
    method = usual if method is None else method
    if published_year is not None:
        theirs = starting_year(published_year)
        why = "it is compared with a published table" + (
            f" for {year_name(theirs)}" if theirs else f", and {why}"
        )
        return Choice(method, reading or PRACTICE, {}, why)
    if exported and not reading:
        return Choice(method, *_as_recorded(exported), why)
    return Choice(method, Selection(method, reading or "").reading, {}, why)


def basis(
    model: Selection | Compiled,
    dataset: Provenance | None = None,
    published_year: str | None = None,
    *,
    subject: str = "This",
) -> str:
    """A sentence on whether the model is the legal text or the companies' method, and why.

    The other arguments are those that `choose` had.
    """
    usual = choose(None, None, dataset, published_year)
    answers = {**built_in_catalogue().readings.get(usual.reading, {}), **usual.read}
    is_usual = (model.method, model.options) == (usual.method, answers)
    what = stands_for(model, dataset, published_year)
    sentence = f"{subject} follows {what}, because {usual.why if is_usual else 'you chose it'}."
    if dataset and dataset.exported and dataset.exported.amendments and not model.amendments:
        sentence += (
            f" The workbook also has the amendment {quoted(dataset.exported.amendments)}, which "
            "applies here only if you give it with --amendment."
        )
    return sentence


def stands_for(
    model: Selection | Compiled,
    dataset: Provenance | None = None,
    published_year: str | None = None,
) -> str:
    """What the model follows: the legal text, the companies' method, or neither."""
    catalogue, year = built_in_catalogue(), _year_of(dataset, published_year)
    if model.method == Selection.method and catalogue.departures.isdisjoint(model.options.items()):
        what = _LEGAL_TEXT
    elif model.options == catalogue.readings[PRACTICE]:
        what = _PUBLISHED
        years = catalogue.method_years[model.method]
        if year and year not in years and catalogue.method_in(year) != model.method:
            what += f" for other years than {year_name(year)}"
    else:
        return f"neither {_LEGAL_TEXT} nor {_PUBLISHED}"
    return f"an amended form of {what}" if model.amendments else what


def in_plain_words(model: Selection) -> str:
    """The method and reading, for a document whose readers have never used pcdm."""
    catalogue, first = built_in_catalogue(), Selection.method
    method = method_name(first)
    if model.method != first:
        method += f" with the later changes up to {method_name(model.method)}"
    readings = {
        "text": "as the legal text is worded",
        PRACTICE: "as the companies apply it",
        "literal": "as the legal text is worded, with the other meaning of 25.15A",
    }
    words = f"{method}, {readings[model.reading]}"
    if count := sum(
        model.options[q] != usual for q, usual in catalogue.readings[model.reading].items()
    ):
        words += f", but with {count} open {plural(count, 'question')} answered otherwise"
    if names := [each.name for each in model.amendments]:
        words += f", and amended by {proposals_named(names)}"
    return words


def options_to_choose(model: Selection, dataset: Provenance) -> list[str]:
    """The options that a command needs for this model, beyond what the dataset implies."""
    usual = choose(dataset=dataset)
    is_usual = (model.method, model.reading, model.read) == usual[:3]
    return ["--cdcm"] * model.cdcm if is_usual else options_for(model)


def _year_of(dataset: Provenance | None, published_year: str | None) -> int | None:
    own = dataset.charging_year if dataset else ""
    return starting_year(published_year or "") or starting_year(own)


def _without_a_year(dataset: Provenance | None) -> str:
    if dataset is None:
        return "no other method was chosen"
    if dataset.charging_year.strip():
        return f"{quoted(dataset.charging_year)} is not read as a charging year, such as 2022/23"
    return "the dataset gives no charging year"


def _as_recorded(exported: Exported) -> tuple[str, dict[str, str]]:
    """Return the reading nearest to an export's answers, and the answers that differ."""
    differing = {
        name: {q: answer for q, answer in exported.answers.items() if own.get(q) != answer}
        for name, own in built_in_catalogue().readings.items()
    }
    nearest = min(differing, key=lambda name: (len(differing[name]), name != exported.reading))
    return nearest, differing[nearest]
