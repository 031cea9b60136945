"""The method, paragraph by paragraph and formula by formula."""

from collections.abc import Iterable, Sequence

import sympy
from docutils import nodes

from pcdm_spec.dcp212.paragraphs import PARAGRAPHS, Paragraph
from pcdm_spec.notation import Formula, Index, Quantity, Specification
from pcdm_spec.notation.node import walk
from pcdm_spec.notation.terms import quantities_in
from pcdm_spec.notation.units import unit_text

from ..wording import GIVEN, fitted_to, printable, with_unit
from . import elements as e
from . import legal_text, live
from .arguments import split
from .claims import claim_line
from .equations import equation_lines
from .subject import Subject

_MOST_ROWS_SHOWN = 8


def method(subject: Subject, numbers: Sequence[str] = ()) -> list[e.Content]:
    """These paragraphs, or else all of them and then whatever amendments add."""
    chosen = [p for p in PARAGRAPHS if p.number in numbers or not numbers]
    sections: list[e.Content] = [_paragraph(subject, paragraph) for paragraph in chosen]
    if not numbers:
        sections.insert(0, legal_text.overview(subject))
    added: dict[str, list[Quantity]] = {}
    for quantity in subject.spec.quantities.values():
        if not numbers and quantity.source.paragraph not in {p.number for p in PARAGRAPHS}:
            added.setdefault(str(quantity.source), []).append(quantity)
    for source, quantities in added.items():
        sections.append(e.section(source, "change", source, [card(subject, q) for q in quantities]))
    return sections


def named(subject: Subject, arguments: Sequence[str]) -> list[e.Content]:
    """A name with spaces in it, such as a legal term, goes in quotation marks."""
    resolver = subject.model.catalogue.resolver
    figures = (resolver.figures(name, "Nothing is called")[0] for name in split(arguments))
    quantities = (subject.quantities[figure.partition("[")[0]] for figure in figures)
    return [card(subject, quantity, as_target=False) for quantity in quantities]


def _paragraph(subject: Subject, paragraph: Paragraph) -> nodes.section:
    number = paragraph.number
    own = [q for q in subject.spec.quantities.values() if q.source.paragraph == number]
    short = [q for q in subject.short_form if q.source.paragraph == number]
    tables = [t for t in subject.spec.tables.values() if t.source.paragraph == number]
    content: list[e.Content] = [*legal_text.departures(number), legal_text.in_workbooks(number)]
    if paragraph.without_formula:
        content.append(e.paragraph(e.strong("No formula. "), paragraph.without_formula))
    if paragraph.deleted:
        content.append(
            e.paragraph(f"Read as deleted in the redline: {paragraph.deleted}", style="aside")
        )
    content += [
        e.box(
            "tied",
            e.paragraph("Table: ", e.link("table", table.name, table.title), "."),
            legal_text.sentences_behind(table.name),
        )
        for table in tables
    ]
    content += [card(subject, quantity) for quantity in own]
    if short:
        content.append(
            e.paragraph(e.strong(f"When a dataset gives net capex as {subject.short_capex}:"))
        )
        content += [card(subject, quantity) for quantity in short]
    if quoted := legal_text.quotation(subject, number):
        content = [e.box("beside", e.box("legal-text", quoted), e.box("formulas", content))]
    content.insert(0, legal_text.differences(subject, number))
    if signed := legal_text.sign_off(subject, number):
        content.insert(0, e.paragraph(signed, style="sign-off"))
    return e.section(f"{number} {paragraph.subject}", "paragraph", number, content)


def card(subject: Subject, quantity: Quantity, *, as_target: bool = True) -> nodes.container:
    """All that a reviewer needs about one input or formula."""
    content = outline(
        quantity,
        subject.spec
        if quantity not in subject.short_form
        else subject.model.specification(subject.short_capex),
    )
    if subject.is_worked(quantity):
        content += _values(subject, quantity)
    content.append(legal_text.sentences_behind(quantity.name))
    users = [f for f in subject.spec.formulas if quantity.name in quantities_in(f.body)]
    users += [
        f
        for f in subject.short_form
        if isinstance(f, Formula)
        and quantity.name in quantities_in(f.body)
        and f.name not in {u.name for u in users}
    ]
    if users:
        links = e.joined((e.link("quantity", user.name, user.title) for user in users), "; ")
        content.append(e.paragraph(e.strong("Used by: "), links, ".", style="links"))
    if claims := subject.claims_about(quantity):
        content.append(e.bullets((claim_line(subject, claim) for claim in claims), "claims"))
    box = e.box("card tied" if isinstance(quantity, Formula) else "card tied input", content)
    is_main = as_target and subject.quantities[quantity.name] is quantity
    return e.labelled(box, "quantity", quantity.name) if is_main else box


def outline(quantity: Quantity, spec: Specification) -> list[e.Content]:
    """A quantity's name, meaning, equations and key, without any figures."""
    kind = "Formula" if isinstance(quantity, Formula) else "Input"
    facts: list[e.Content] = [
        kind,
        quantity.citation,
        f"unit: {unit_text(quantity.unit)}",
        e.code(quantity.name),
    ]
    if quantity.term:
        facts.insert(1, f"legal term [{quantity.term.format(*('…' for _ in quantity.over))}]")
    content: list[e.Content] = [
        e.paragraph(e.strong(quantity.title), " ", symbol_of(quantity), style="name"),
        e.paragraph(e.joined(facts, " · "), style="aside"),
        e.paragraph(quantity.meaning),
    ]
    if isinstance(quantity, Formula):
        content += [*equation_lines(quantity), _key(quantity, spec)]
    return content


def symbol_of(quantity: Quantity) -> e.equation:
    return e.symbol(sympy.latex(quantity.as_term()))


def _key(formula: Formula, spec: Specification) -> nodes.bullet_list:
    used = (spec.quantities[name] for name in quantities_in(formula.body))
    entries: list[e.Content] = [
        [e.symbol(q.symbol), " ", e.link("quantity", q.name, q.title)] for q in used
    ]
    indices = dict.fromkeys(
        [*formula.over, *(n for n in walk(formula.body) if isinstance(n, Index))]
    )
    entries += [[e.symbol(i.symbol), " ", e.link("table", i.table, i.noun)] for i in indices]
    return e.bullets(entries, "key")


def _values(subject: Subject, quantity: Quantity) -> list[e.Content]:
    results, fitted = subject.results, subject.dataset.fitted
    info = results.model.program.quantities[quantity.name]
    shown: dict[tuple[str, ...], list[e.Content]] = {}
    for labels, name in info.figures.items():
        text = with_unit(results[name], info.unit) if name in results else "no value"
        if name in results.model.program.given and name not in fitted:
            text += f" {GIVEN}"
        shown[labels] = [live.figure(name, text)]
        if name in fitted:
            shown[labels].append(live.mark(name, f" ({fitted_to(fitted[name])})"))
    whose = printable(subject.dataset.company) or "the worked dataset"
    caption: e.Content = ["For ", e.tag(whose, subject="name")]
    if not quantity.over:
        return [e.paragraph(e.strong(caption, ": "), shown[()], style="value")]
    across = len(quantity.over) == 2
    rows = list(dict.fromkeys(labels[:-1] if across else labels for labels in shown))
    columns = list(dict.fromkeys(labels[-1:] for labels in shown)) if across else [()]
    nouns = (
        [index.noun[0].upper() + index.noun[1:] for index in quantity.over[: len(rows[0])]]
        if rows
        else []
    )
    headings = [*nouns, *(column[0] if column else "Value" for column in columns)]
    body: Iterable[list[e.Content]] = (
        [*row, *(shown.get(row + column, "") for column in columns)] for row in rows
    )
    table = e.table(headings, body, len(nouns))
    if len(rows) > _MOST_ROWS_SHOWN:
        return [e.fold(f"For {whose}: {len(shown)} figures", table)]
    return [e.paragraph(e.strong(caption, ":"), style="value"), table]
