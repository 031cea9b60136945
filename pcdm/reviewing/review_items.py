"""All that a reviewer needs to judge a paragraph or a sentence, for a terminal or a workbook."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from importlib.metadata import version
from pathlib import PurePath
from typing import NamedTuple

from pcdm_spec.dcp212.departures import IN_WORKBOOKS
from pcdm_spec.dcp212.paragraphs import PARAGRAPHS
from pcdm_spec.dcp212.sentences import SENTENCES
from pcdm_spec.methods import CAPEX_IN_WORDS
from pcdm_spec.notation import Formula, Input, Quantity, Table
from pcdm_spec.notation.conditions import ALWAYS, InOrder
from pcdm_spec.notation.indices import Entry
from pcdm_spec.notation.node import walk
from pcdm_spec.notation.printing import Style, cases_in_words
from pcdm_spec.notation.units import unit_text

from ..datasets.inputs import Inputs
from ..engine.evaluation.figures import Evaluation
from ..engine.selection import Selection
from ..legal_text.matching import stretches
from ..legal_text.tables import TABLES
from ..legal_text.wording_check import resting_on
from ..proposals.departures import EFFECT, departures_of, departures_of_practice
from ..proposals.method_changes import cell_text, described_in_lines, style_in_words
from ..wording import with_unit
from .coverage import Declared
from .signoff_file import SignOff, as_saved
from .signoffs import UnderReview

_MOST_ROWS, MOST_VALUES = 10, 20


class Quotation(NamedTuple):
    """One sentence of the reviewer's copy, in stretches that are each live or struck."""

    names: tuple[str, ...]
    stretches: Sequence[tuple[str, bool]]
    unexpected_in: str  # the schedule, if these are not the words expected


class DeclarationInWords(NamedTuple):
    """A formula, an input or a table in words."""

    title: str
    lines: Sequence[str]


@dataclass(frozen=True)
class Review:
    """The material that a reviewer is shown: words, formulas and worked values.

    The `dataset` illustrates the formulas, with any `overrides` that the user made to it.
    """

    under_review: UnderReview
    model: Selection
    dataset: Inputs
    overrides: Sequence[str] = ()

    @property
    def figures(self) -> str:
        """Which figures the reviewer is shown, in words."""
        dataset = self.dataset
        file = [] if dataset.source == "example" else [f"from {PurePath(dataset.source).name}"]
        overrides = (f"with {each}" for each in self.overrides)
        form = f"net capex {CAPEX_IN_WORDS[dataset.capex_form]}"
        return "; ".join([dataset.title, *file, *overrides, form])

    def subject(self, part: str) -> str:
        """Return the subject of a paragraph, or of the paragraph that holds a sentence."""
        return next((p.subject for p in PARAGRAPHS if p.number == part.partition("/")[0]), "")

    def quotations(self, part: str) -> list[Quotation]:
        """Return a part's sentences, each once unless the schedules word it differently."""
        assert self.under_review.findings
        number, found = part.partition("/")[0], dict[object, Quotation]()
        for called, schedule in self.under_review.findings.copy.schedules.items():
            for piece in schedule.pieces.get(number, ()):
                names = tuple(sentence.name for sentence in piece.sentences)
                words = list(stretches(schedule.paragraphs[number].text, piece))
                if part == number or part in names or not names:
                    quotation = Quotation(names, words, "" if piece.agrees else called)
                    found.setdefault(names if piece.agrees else tuple(words), quotation)
        return list(found.values())

    def declared(self, part: str) -> list[Declared]:
        """List a part's declarations, their helpers, and the small tables that they use."""
        coverage = self.under_review.coverage
        found = [*coverage.declarations(part), *coverage.helpers(part)]
        bodies = (each.body for each in found if isinstance(each, Formula))
        looked_up = [
            node.index.table if isinstance(node, Entry) else node.table
            for body in bodies
            for node in walk(body)
            if isinstance(node, Entry | InOrder)
        ]
        tables = {
            name: each for spec in self.under_review.specs for name, each in spec.tables.items()
        }
        small = [tables[name] for name in looked_up if len(tables[name].rows) <= _MOST_ROWS]
        return list(dict.fromkeys([*found, *small]))

    def in_own_form(self, part: str) -> list[Declared]:
        """Return a part's declarations, without the forms of net capex that the dataset lacks.

        A sentence that has nothing in the dataset's form keeps its formulas for capex in full,
        since those are what its words describe.
        """
        declared, form = self.declared(part), self.dataset.capex_form
        own = [each for each in declared if form in self._forms_with(each)]
        names = {each.name for each in own if not isinstance(each, Table)}
        sentences = [part] if "/" in part else self.under_review.coverage.sentences(part)
        ties = (resting_on([sentence]) for sentence in sentences)
        lacking = {name for tie in ties if names.isdisjoint(tie) for name in tie}
        in_full = [d for d in declared if d.name in lacking and "full" in self._forms_with(d)]
        return [each for each in declared if each in own or each in in_full]

    def block(self, declared: Declared, *, is_beside_others: bool = True) -> DeclarationInWords:
        """Put a declaration into words, under a title.

        The title names its forms of net capex, unless only the dataset's own form is shown.
        """
        if isinstance(declared, Table):
            return DeclarationInWords(f"Table: {declared.title}", _rows_in_words(declared))
        forms, title = self._forms_with(declared), f"{declared.title} ({declared.name})"
        is_plain = not is_beside_others and self.dataset.capex_form in forms
        if len(forms) < len(self.under_review.specs) and not is_plain:
            title += f", with net capex {' or '.join(CAPEX_IN_WORDS[form] for form in forms)}"
        return DeclarationInWords(title, [declared.meaning, *self._in_words(declared)])

    def values(self, declared: Declared) -> dict[tuple[str, ...], str]:
        """Return a declaration's figures by label. It has none in another form of capex."""
        if isinstance(declared, Table) or self.dataset.capex_form not in self._forms_with(declared):
            return {}
        results = self._results
        info = results.model.program.quantities[declared.name]
        return {
            labels: with_unit(results[name], info.unit) if name in results else "no value"
            for labels, name in info.figures.items()
        }

    def _forms_with(self, declared: Declared) -> list[str]:
        places = self.under_review.coverage.forms_with(declared)
        return [list(CAPEX_IN_WORDS)[place] for place in places]

    def aside(self, names: Sequence[str]) -> list[str]:
        """Return the reasons why nothing rests on these sentences, if nothing does."""
        return [tie for name in names if isinstance(tie := SENTENCES.get(name), str)]

    def notes(self, part: str) -> list[str]:
        """Return the notes for a reviewer. A sentence gets only those that bear on it."""
        number = part.partition("/")[0]
        notes = [f"DIFFERENCE: {text}" for text in self.under_review.differences(number)]
        notes += (f"NOTE: {text}" for text in self.under_review.notes(number))
        elsewhere = self._subjects(number) - self._subjects(part)
        return notes + [text for about, text in self._remarks_on(number) if about not in elsewhere]

    def sign_off(self, part: str, name: str, day: date, verdict: str, comment: str) -> SignOff:
        """Make a sign-off of a part as it now stands. It does not yet end any objection."""
        number = part.partition("/")[0]
        method, reading = method_and_reading(str(self.model))
        signed = SignOff(
            number,
            name,
            day,
            verdict,
            comment,
            **self.under_review.digests(part),
            sentence="" if part == number else part,
            version=version("pcdm"),
            method=method,
            reading=reading,
        )
        return as_saved(signed)

    def _subjects(self, part: str) -> set[str]:
        declared = self.under_review.coverage.declarations(part)
        return {name for each in declared for name in (each.name, each.title)}

    def _remarks_on(self, number: str) -> list[tuple[str, str]]:
        """Each remark on a paragraph's formulas, after the quantity or table that it is about."""
        if number not in self._remarks:
            ours = departures_of(self.model, self.dataset, number)
            remarks = self._remarks[number] = [(each.about, str(each)) for each in ours]
            for each in departures_of_practice(self.model, self.dataset, number):
                lead = "The practice reading, which gives the published discounts, differs here."
                remarks.append((each.about, f"{lead} {each.does} {EFFECT}: {each.worth}"))
            if number in IN_WORKBOOKS:
                about, words = IN_WORKBOOKS[number]
                remarks.append((about, f"The hand-made workbooks differ here. {words}"))
        return self._remarks[number]

    @cached_property
    def _remarks(self) -> dict[str, list[tuple[str, str]]]:
        return {}

    @cached_property
    def _results(self) -> Evaluation:
        return self.model.evaluate(self.dataset)

    @cached_property
    def _style(self) -> Style:
        return style_in_words(
            {n: q for spec in self.under_review.specs for n, q in spec.quantities.items()}
        )

    def _in_words(self, quantity: Quantity) -> Iterator[str]:
        if isinstance(quantity, Formula):
            for line, when in cases_in_words(quantity.as_term(), quantity.body, self._style):
                yield f"{when[0].upper()}{when[1:]}: {line}" if when else line
        elif isinstance(quantity, Input):
            facts = (line.removeprefix("range: ") for line in described_in_lines(quantity)[1:])
            yield "; ".join([f"An input, in {unit_text(quantity.unit)}", *facts]) + "."
        if quantity.where != ALWAYS:
            yield f"Only where {quantity.where}."


def method_and_reading(model: str) -> tuple[str, str]:
    """Split a model's description into its method, and its reading with any answers."""
    found = re.fullmatch(r"(?s)(.*), (\w+) reading(.*)", model)
    return (found[1], found[2] + found[3]) if found else (model, "")


def values_in_lines(shown: Mapping[tuple[str, ...], str]) -> list[str]:
    """Lay out values as text. With two indices, each row has a line under the headings."""
    if all(len(labels) < 2 for labels in shown):
        return ["; ".join(": ".join([*labels, value]) for labels, value in shown.items())]
    rows = list(dict.fromkeys(labels[:-1] for labels in shown))
    columns = list(dict.fromkeys(labels[-1] for labels in shown))
    cells = ((", ".join(row), (shown.get((*row, c), "none") for c in columns)) for row in rows)
    return [f"for {'; '.join(columns)}", *(f"{row}: {'; '.join(each)}" for row, each in cells)]


def _rows_in_words(table: Table) -> list[str]:
    if len(table.rows) > _MOST_ROWS:
        amended = [f"Amended: {label}, by {source}." for label, source in table.amended_rows]
        checked = " pcdm compares each with the text's." if table.name in TABLES else ""
        return [f"It has {len(table.rows)} rows.{checked}", *amended]
    if not table.columns:
        return ["; ".join(table.labels)]
    heading = "; ".join(["Row", *(column.replace("_", " ") for column in table.columns)])
    return [heading, *("; ".join(map(cell_text, row)) for row in table.rows)]
