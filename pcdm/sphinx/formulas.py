"""The method, paragraph by paragraph and formula by formula."""

from collections.abc import Sequence

from docutils import nodes

from pcdm_spec.dcp212.paragraphs import PARAGRAPHS, Paragraph
from pcdm_spec.methods import CAPEX_IN_WORDS
from pcdm_spec.notation import Formula, Quantity
from pcdm_spec.notation.terms import quantities_in

from ..display.tables import ReportTable, columns
from ..errors import InputError
from ..wording import GIVEN, fitted_to, with_unit
from . import changes, legal_text, live
from . import elements as e
from .arguments import split
from .claims import claim_line
from .equations import equation_lines
from .outlines import definition, heading, outline, symbol_of
from .subject import Subject

_MOST_ROWS_SHOWN = 8
_CAPEX_INPUTS = {"full": "capex", "totals": "capex_total", "shares": "capex_share"}


def method(subject: Subject, numbers: Sequence[str] = ()) -> list[e.Content]:
    """Show the named paragraphs, or else all of them and then whatever amendments add."""
    chosen = [p for p in PARAGRAPHS if p.number in numbers or not numbers]
    sections: list[e.Content] = [_paragraph(subject, paragraph) for paragraph in chosen]
    if not numbers:
        links = e.joined((e.link("paragraph", p.number, p.number) for p in chosen), " · ")
        contents = e.paragraph(e.strong("Go to: "), links, style="links")
        sections[:0] = [contents, legal_text.overview(subject)]
    added: dict[str, list[Quantity]] = {}
    for quantity in subject.spec.quantities.values():
        if not numbers and quantity.source.paragraph not in {p.number for p in PARAGRAPHS}:
            added.setdefault(str(quantity.source), []).append(quantity)
    for source, quantities in added.items():
        sections.append(e.section(source, "change", source, [card(subject, q) for q in quantities]))
    return sections


def named(subject: Subject, arguments: Sequence[str]) -> list[e.Content]:
    """Show the card of each quantity that a directive names."""
    return [
        e.standing_in(card(subject, each, as_target=False), "quantity", each.name)
        for each in _called(subject, arguments)
    ]


def equations_alone(subject: Subject, arguments: Sequence[str]) -> list[e.Content]:
    """Show only the equations of each quantity that a directive names."""
    content: list[e.Content] = []
    for each in _called(subject, arguments):
        lines = (
            list(equation_lines(each, subject.spec))
            if isinstance(each, Formula)
            else [e.paragraph(symbol_of(each))]
        )
        content += [e.standing_in(lines[0], "quantity", each.name), lines[1:]]
    return content


def _called(subject: Subject, arguments: Sequence[str]) -> list[Quantity]:
    """Find the quantities that a directive names. A name with spaces needs quotation marks."""
    resolver = subject.model.catalogue.resolver
    figures = (resolver.figures(name, "Nothing is called")[0] for name in split(arguments))
    return [subject.quantities[figure.partition("[")[0]] for figure in figures]


def _paragraph(subject: Subject, paragraph: Paragraph) -> nodes.section:
    number = paragraph.number
    own = [q for q in subject.spec.quantities.values() if q.source.paragraph == number]
    short = [q for q in subject.short_form if q.source.paragraph == number]
    tables = [t for t in subject.spec.tables.values() if t.source.paragraph == number]
    content: list[e.Content] = [
        *legal_text.departures(subject, number),
        legal_text.in_workbooks(number),
    ]
    if changed := [q for q in subject.spec.formulas if number in q.paragraphs and q not in own]:
        links = e.joined((e.link("quantity", q.name, q.title) for q in changed), "; ")
        content.append(e.paragraph("Its rule is a part of this formula: ", links, "."))
    elif paragraph.without_formula:
        content.append(e.paragraph(e.strong("No formula. "), paragraph.without_formula))
    if paragraph.deleted:
        content.append(
            e.paragraph(f"Read as deleted in the redline: {paragraph.deleted}", style="aside")
        )
    content += [
        e.box(
            "tied printed",
            e.paragraph("Table: ", e.link("table", table.name, table.title), "."),
            changes.of_table(subject, table),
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
    title, found_by = f"{number} {paragraph.subject}", (number, paragraph.subject)
    return e.section(title, "paragraph", number, content, found_by=found_by)


def card(subject: Subject, quantity: Quantity, *, as_target: bool = True) -> nodes.container:
    """Show everything that a reviewer needs to know about one input or formula."""
    form = subject.short_capex if quantity in subject.short_form else "full"
    is_one_of_two = quantity.name in subject.spec.quantities.keys() & {
        q.name for q in subject.short_form
    }
    content = heading(quantity, f", with net capex {CAPEX_IN_WORDS[form]}" if is_one_of_two else "")
    if not subject.is_main:
        content.append(e.paragraph(f"Under {subject.model}.", style="aside"))
    content += [
        changes.of_quantity(subject, quantity, form),
        _for_each_option(subject, quantity, form),
    ]
    figures = values(subject, quantity)
    content.append(figures if subject.is_main else e.box("fixed", figures))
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
    if subject.is_main and (claims := subject.claims_about(quantity)):
        content.append(e.bullets((claim_line(subject, claim) for claim in claims), "claims"))
    box = e.box("card tied" if isinstance(quantity, Formula) else "card tied input", content)
    is_main = as_target and subject.quantities[quantity.name] is quantity
    steps = subject.model.specification(form).steps_of(quantity.name) if quantity.term else []
    found_by = quantity.title, quantity.name, *(quantity.term.format(*s.labels) for s in steps)
    return e.labelled(box, "quantity", quantity.name, *found_by) if is_main else box


def _for_each_option(subject: Subject, quantity: Quantity, form: str) -> e.Content:
    """Show a definition, and any that another answer to an open question would give."""
    spec = subject.model.specification(form)
    own = definition(quantity, spec, subject.meaning_of(quantity))
    for question, chosen in subject.model.options.items() if subject.is_main else ():
        others = []
        for option, variant in subject.variants(question, form).items():
            other = variant.quantities.get(quantity.name)
            if isinstance(other, Formula) and other.body != getattr(quantity, "body", None):
                added = (variant.quantities[name] for name in quantities_in(other.body))
                helpers = [
                    outline(each, variant) for each in added if each.name not in spec.quantities
                ]
                content = definition(other, variant), helpers
                others.append(e.only_for(question, option, *content, is_chosen=False))
        if others:
            return [e.only_for(question, chosen, own, is_chosen=True), others]
    return own


def values(subject: Subject, quantity: Quantity) -> list[e.Content]:
    """Show a quantity's figures for the worked dataset. A long table is folded away."""
    try:
        results, fitted = subject.results, subject.dataset.fitted
    except InputError:
        if subject.is_main:
            raise
        return [e.paragraph("The worked dataset gives no result under that.", style="aside")]
    if not subject.is_worked(quantity):
        return [_not_worked(subject)]
    info = results.model.program.quantities[quantity.name]
    shown: dict[tuple[str, ...], list[e.Content]] = {}
    for labels, name in info.figures.items():
        text = with_unit(results[name], info.unit) if name in results else "no value"
        if name in results.model.program.given and name not in fitted:
            text += f" {GIVEN}"
        shown[labels] = [live.figure(name, text) if subject.is_main else text]
        if name in fitted:
            mark = f" ({fitted_to(fitted[name])})"
            shown[labels].append(live.mark(name, mark) if subject.is_main else mark)
    caption: e.Content = ["For ", live.whose(subject)]
    if not quantity.over:
        return [e.paragraph(e.strong(caption, ": "), shown[()], style="value")]
    across = len(quantity.over) == 2
    rows = list(dict.fromkeys(labels[:-1] if across else labels for labels in shown))
    ends = list(dict.fromkeys(labels[-1:] for labels in shown)) if across else [()]
    nouns = (
        [index.noun[0].upper() + index.noun[1:] for index in quantity.over[: len(rows[0])]]
        if rows
        else []
    )
    figures = columns(*(end[0] if end else "Value" for end in ends), kind="number")
    body = [[*row, *(shown.get(row + end) for end in ends)] for row in rows]
    table = e.table(ReportTable([*columns(*nouns), *figures], body))
    if len(rows) > _MOST_ROWS_SHOWN:
        return [e.fold([caption, f": {len(shown)} figures"], table)]
    return [e.caption(f"{quantity.title}, for ", live.whose(subject), ":"), table]


def _not_worked(subject: Subject) -> e.Content:
    """Explain that a quantity belongs to another form of capex than the dataset's."""
    form = subject.dataset.capex_form
    name = _CAPEX_INPUTS[form]
    words = f"The worked dataset has no figure here. Its net capex is {CAPEX_IN_WORDS[form]}: "
    return e.paragraph(
        words, e.link("quantity", name, subject.quantities[name].title), ".", style="aside"
    )
