"""Each paragraph of the printed reference, with its numbered equations and their symbols."""

from collections.abc import Sequence
from itertools import count
from string import ascii_lowercase

from docutils import nodes

from pcdm_spec.dcp212.paragraphs import PARAGRAPHS, Paragraph
from pcdm_spec.methods import CAPEX_IN_WORDS
from pcdm_spec.notation import Formula, Index, Input, Quantity
from pcdm_spec.notation.node import walk
from pcdm_spec.notation.terms import quantities_in
from pcdm_spec.notation.units import unit_text

from ...display.tables import ReportTable, columns
from ...proposals.departures import departures_of
from .. import elements as e
from .. import formulas, legal_text
from ..equations import equation_lines
from ..outlines import symbol_of
from ..subject import Subject


class Paragraphs:
    """Lays out the paragraphs. An extract keeps the equation numbers of the whole reference."""

    def __init__(self, subject: Subject, *, is_worked: bool) -> None:
        self._subject, self._is_worked = subject, is_worked
        self._groups: dict[str, list[Quantity]] = {each.number: [] for each in PARAGRAPHS}
        shown = [*subject.spec.quantities.values()]
        # The short form of net capex is no part of the method, but the worked figures may rest on
        # it.
        if is_worked and subject.dataset.capex_form != "full":
            shown += subject.short_form
        for quantity in shown:
            place = quantity.source.paragraph
            self._groups.setdefault(
                place if place in self._groups else str(quantity.source), []
            ).append(quantity)
        in_order = (q for group in self._groups.values() for q in group if isinstance(q, Formula))
        self._numbers: dict[Quantity, int] = dict(zip(in_order, count(1)))

    def all(self) -> list[e.Content]:
        """The legal text's paragraphs, and then whatever amendments add outside them."""
        added = list(self._groups)[len(PARAGRAPHS) :]
        return [
            legal_text.overview(self._subject),
            [self.section(each) for each in PARAGRAPHS],
            [e.section(f"Added by {name}", "change", name, self._formulas(name)) for name in added],
        ]

    def section(self, paragraph: Paragraph) -> nodes.section:
        """Return the printed section for one paragraph of the method."""
        subject, number = self._subject, paragraph.number
        content: list[e.Content] = []
        if signed := legal_text.sign_off(subject, number):
            content.append(e.paragraph(signed))
        content.append(legal_text.differences(subject, number))
        if quoted := legal_text.quotation(subject, number):
            content.append(e.box("legal-text", quoted))
        own = self._groups[number]
        if changed := [q for q in subject.spec.formulas if number in q.paragraphs and q not in own]:
            content.append(
                e.paragraph(
                    "Its rule is part of ", e.joined(map(self._cited, changed), " and "), "."
                )
            )
        elif paragraph.without_formula:
            content.append(e.paragraph(paragraph.without_formula))
        if tables := [t for t in subject.spec.tables.values() if t.source.paragraph == number]:
            links = e.joined((e.link("table", t.name, t.title) for t in tables), "; ")
            content.append(e.paragraph("In the chapter of tables, see: ", links, ".", style="lead"))
        content.append(self._formulas(number))
        for each in departures_of(subject.model, subject.dataset, number):
            content.append(legal_text.departure_box(each, e.paragraph(e.strong(f"{each.kind}."))))
        return e.section(f"{number} {paragraph.subject}", "paragraph", number, content)

    def _formulas(self, group: str) -> list[e.Content]:
        own = self._groups[group]
        return [[self._formula(q) for q in own if isinstance(q, Formula)], self._symbols(own)]

    def _formula(self, formula: Formula) -> e.Content:
        subject = self._subject
        is_short = formula in subject.short_form
        title = formula.title + (
            f", with net capex {CAPEX_IN_WORDS[subject.short_capex]}" * is_short
        )
        lines = list(equation_lines(formula, subject.spec))
        cases = [each for each in lines if "pcdm-case" in each["classes"]]
        for place, case in enumerate(cases):
            case["number"] = f"{self._numbers[formula]}{_letter(place) if len(cases) > 1 else ''}"
        is_worked = self._is_worked and subject.is_worked(formula)
        card = e.box(
            "card",
            e.paragraph(e.strong(title), style="name"),
            e.paragraph(
                subject.meaning_of(formula),
                " ",
                e.make(nodes.emphasis, f"{formula.origin}."),
                style="lead",
            ),
            e.box("numbered", cases),
            lines[len(cases) :],
            formulas.values(subject, formula) if is_worked else [],
        )
        return card if is_short else e.labelled(card, "quantity", formula.name)

    def _symbols(self, own: Sequence[Quantity]) -> e.Content:
        """A table of every symbol that the paragraph defines or uses."""
        known, rows = (
            {**self._subject.quantities, **self._subject.spec.quantities},
            list[list[e.Content]](),
        )
        bodies = [q.body for q in own if isinstance(q, Formula)]
        used = [known[name] for body in bodies for name in quantities_in(body)]
        for each in {q.name: q for q in [*own, *used, *own]}.values():
            meaning = f". {each.meaning}" if each in own and isinstance(each, Input) else ""
            source = self._cited(each) if each in self._numbers else "an input"
            rows.append([symbol_of(each), f"{each.title}{meaning}", unit_text(each.unit), source])
        parts = (
            part
            for q in own
            for part in (*q.over, *(walk(q.body) if isinstance(q, Formula) else ()))
        )
        indices = dict.fromkeys(part for part in parts if isinstance(part, Index))
        subscripts = e.joined(
            ([e.symbol(i.symbol), " ", e.link("table", i.table, i.noun)] for i in indices), "; "
        )
        table = e.table(ReportTable(columns("Symbol", "Meaning", "Unit", "From"), rows))
        table["classes"].append("pcdm-symbols")
        legend: e.Content = (
            e.paragraph("Subscripts: ", subscripts, ".", style="aside") if indices else []
        )
        return [table, legend] if rows else []

    def _cited(self, formula: Quantity) -> e.Content:
        return e.link("quantity", formula.name, f"equation\xa0({self._numbers[formula]})")


def _letter(place: int) -> str:
    return ascii_lowercase[place] if place < len(ascii_lowercase) else f".{place + 1}"
