"""All that a reviewer needs to judge a paragraph or a sentence, for a terminal or a workbook."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from importlib.metadata import version
from typing import NamedTuple

from pcdm_spec.dcp212.departures import IN_WORKBOOKS
from pcdm_spec.dcp212.paragraphs import PARAGRAPHS
from pcdm_spec.dcp212.sentences import SENTENCES
from pcdm_spec.methods import CAPEX_IN_WORDS
from pcdm_spec.notation import Formula, Input, Quantity, Table
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.conditions import ALWAYS, InOrder
from pcdm_spec.notation.indices import Entry
from pcdm_spec.notation.node import walk
from pcdm_spec.notation.printing import PLAIN, Style, cases_in_words
from pcdm_spec.notation.units import unit_text

from ..datasets.inputs import Inputs
from ..engine.evaluation.figures import Evaluation
from ..engine.selection import Selection
from ..proposals.method_changes import cell_text, described_in_lines
from ..wording import with_unit
from .coverage import Declared
from .departures import departures_of
from .matching import stretches
from .signoff_file import SignOff
from .signoffs import UnderReview
from .tables import TABLES

_MOST_ROWS, _MOST_VALUES = 10, 20


class Quotation(NamedTuple):
    """One sentence of the reviewer's copy, in stretches that are each live or struck."""

    names: tuple[str, ...]
    stretches: Sequence[tuple[str, bool]]
    unexpected_in: str  # the schedule, if these are not the words expected


class Block(NamedTuple):
    """A formula, an input or a table in words, and its `values` for the worked dataset."""

    title: str
    lines: Sequence[str]
    values: Sequence[str] = ()


@dataclass(frozen=True)
class Review:
    under_review: UnderReview
    model: Selection
    dataset: Inputs

    def subject(self, part: str) -> str:
        return next((p.subject for p in PARAGRAPHS if p.number == part.partition("/")[0]), "")

    def quotations(self, part: str) -> list[Quotation]:
        """Each sentence once, unless the schedules word it differently."""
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
        """Its own, the small tables that they look up, and the helpers that they rest on."""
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

    def block(self, declared: Declared) -> Block:
        if isinstance(declared, Table):
            return Block(f"Table: {declared.title}", _rows_in_words(declared))
        forms = [
            list(CAPEX_IN_WORDS)[place] for place in self.under_review.coverage.forms_with(declared)
        ]
        title = f"{declared.title} ({declared.name})"
        if len(forms) < len(self.under_review.specs):
            title += f", with net capex {' or '.join(CAPEX_IN_WORDS[form] for form in forms)}"
        lines = [declared.meaning, *self._in_words(declared)]
        return Block(
            title, lines, self._values(declared) if self.dataset.capex_form in forms else ()
        )

    def aside(self, names: Sequence[str]) -> list[str]:
        """Why nothing rests on these sentences, if that is so."""
        return [tie for name in names if isinstance(tie := SENTENCES.get(name), str)]

    def notes(self, part: str) -> list[str]:
        number = part.partition("/")[0]
        if number not in self._notes:
            departures = departures_of(self.model, self.dataset, number)
            notes = [f"DIFFERENCE: {text}" for text in self.under_review.differences(number)]
            notes += [f"NOTE: {text}" for text in self.under_review.notes(number)]
            notes += map(str, departures)
            if number in IN_WORKBOOKS:
                notes.append(f"The hand-made workbooks depart. {IN_WORKBOOKS[number]}")
            self._notes[number] = notes
        return self._notes[number]

    def sign_off(self, part: str, name: str, day: date, verdict: str, comment: str) -> SignOff:
        number = part.partition("/")[0]
        method, _, reading = str(self.model).rpartition(f", {self.model.reading} reading")
        return SignOff(
            number,
            name,
            day,
            verdict,
            comment,
            **self.under_review.digests(part),
            sentence="" if part == number else part,
            version=version("pcdm"),
            method=method,
            reading=self.model.reading + reading,
        )

    @cached_property
    def _notes(self) -> dict[str, list[str]]:
        return {}

    @cached_property
    def _results(self) -> Evaluation:
        return self.model.evaluate(self.dataset)

    @cached_property
    def _style(self) -> Style:
        """Each figure goes by the text's own term for it, or else by its title.

        With no row named, it is for the row in hand.
        """
        known = {name: q for spec in self.under_review.specs for name, q in spec.quantities.items()}

        def called(ref: t.Ref, rows: str) -> str:
            quantity = known[ref.name]
            words = quantity.term if quantity.term and "{" not in quantity.term else quantity.title
            is_same_row = ref.subscripts == quantity.over
            return f"[{words}]" if is_same_row else f"[{words}, for {rows}]"

        return replace(PLAIN, ref=called)

    def _in_words(self, quantity: Quantity) -> Iterator[str]:
        if isinstance(quantity, Formula):
            for line, when in cases_in_words(quantity.as_term(), quantity.body, self._style):
                yield f"{when[0].upper()}{when[1:]}: {line}" if when else line
        elif isinstance(quantity, Input):
            facts = (line.removeprefix("range: ") for line in described_in_lines(quantity)[1:])
            yield "; ".join([f"An input, in {unit_text(quantity.unit)}", *facts]) + "."
        if quantity.where != ALWAYS:
            yield f"Only where {quantity.where}."

    def _values(self, quantity: Quantity) -> list[str]:
        """With two indices, a line of headings and then a line for each row."""
        results = self._results
        info = results.model.program.quantities[quantity.name]
        if len(info.figures) > _MOST_VALUES:
            return [f"{len(info.figures)} figures: see pcdm explain {quantity.name}"]
        shown = {
            labels: with_unit(results[name], info.unit) if name in results else "no value"
            for labels, name in info.figures.items()
        }
        if len(quantity.over) < 2:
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
