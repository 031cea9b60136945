"""The tables, the inputs, the glossary and the coverage of the legal text."""

from collections.abc import Sequence

from pcdm_spec import tariffs
from pcdm_spec.dcp212.paragraphs import PARAGRAPHS
from pcdm_spec.notation import Table, assemble
from pcdm_spec.notation.quantities import stated_name

from ..display.tables import ReportTable, columns
from ..engine import report as discount_output
from ..legal_text.tables import TABLES
from ..proposals.method_changes import cell_text, column_heading
from ..wording import with_unit
from . import changes, legal_text, live
from . import elements as e
from .outlines import outline, symbol_of
from .subject import Subject


def discounts(subject: Subject) -> list[e.Content]:
    """Show the worked dataset's discounts, which follow the reader's changes."""
    results = subject.results
    names = iter(results.model.program.results)
    title = e.strong(
        e.tag(results.dataset.title, subject="title"),
        ". ",
        e.tag(discount_output.model_line(results), model=""),
    )
    content: list[e.Content] = [e.paragraph(title, style="caption")]

    def shown(text: str) -> e.Content:
        name = next(names)
        if results.model.program.about(name).unit == "fraction":
            return live.figure(name, text, "percent")
        return live.figure(name, text)

    for table in discount_output.tables(results):
        rows: list[list[e.Content]] = [
            [label, *map(shown, cells)] for label, *cells in table.shown()
        ]
        if table.title[-1] != discount_output.basis_of(results):
            content.append(e.caption(table.title[-1]))
        content.append(e.table(ReportTable(table.columns, rows)))
    return [e.box("discounts", content, e.box("live-notes", e.bullets(results.notes, "notes")))]


def tables(subject: Subject, names: Sequence[str] = ()) -> list[e.Content]:
    """Show the named tables, or else the legal text's three and then the other lists."""
    known = subject.tables
    if names:
        return [listed(known[name], subject) for name in names]
    printed = [
        e.section(
            f"{known[n].title}, {known[n].source}",
            "table",
            n,
            listed(known[n], subject),
            found_by=[known[n].title],
        )
        for n in TABLES
    ]
    others = [
        [
            e.labelled(e.caption(f"{table.title}, {table.source}"), "table", name, table.title),
            listed(table, subject),
        ]
        for name, table in known.items()
        if name not in TABLES
    ]
    return [*printed, e.section("Other lists", "tables", "other", others)]


def tariff_rule() -> list[e.Content]:
    """Show the rule that turns a discount into an LDNO's charge, with its tables."""
    card = e.box("card", outline(tariffs.ldno_charge, assemble(tariffs.TARIFFS)))
    return [
        card,
        *([e.caption(t.title), listed(t)] for t in (tariffs.tariff_groups, tariffs.charges)),
    ]


def listed(table: Table, subject: Subject | None = None) -> e.Content:
    """Show one of the method's tables, marking any amended cells."""
    amended = {label: f" ({source})" for label, source in table.amended_rows}
    changed = changes.of_table(subject, table) if subject else []
    if not table.columns:
        labels = (label + amended.get(label, "") for label in table.labels)
        return [e.paragraph(f"{'; '.join(labels)}."), changed]
    before = (subject.unamended.tables.get(table.name, table) if subject else table).records

    def cell(label: str, column: str) -> e.Content:
        now = table.records[label][column]
        was = before.get(label, {}).get(column, now)
        if was == now:
            return cell_text(now)
        return [e.strong(cell_text(now)), " (was ", e.make(e.struck, cell_text(was)), ")"]

    headings = ["Row", *map(column_heading, table.columns)]
    rows = [
        [label + amended.get(label, ""), *(cell(label, column) for column in table.columns)]
        for label in table.labels
    ]
    return [e.table(ReportTable(columns(*headings), rows)), changed]


def inputs(subject: Subject) -> list[e.Content]:
    """Show a table of the inputs, with their units and ranges."""
    rows: list[list[e.Content]] = []
    for quantity in subject.quantities.values():
        info = subject.model.catalogue.inputs.get(quantity.name)
        if info and stated_name(quantity.name) not in subject.quantities:
            default = (
                "" if info.default is None else f"; default {with_unit(info.default, info.unit)}"
            )
            if info.presumed_from:
                default = f"; by default 1 if {info.presumed_from} is positive, and otherwise 0"
            default += "".join(
                f"; default for {figure}, {with_unit(value, info.unit)}"
                for figure, value in info.own_defaults
            )
            name: e.Content = [e.link("quantity", info.name, info.title), " ", symbol_of(quantity)]
            each = " and ".join(index.noun for index in quantity.over)
            rows.append(
                [name, e.code(info.name), each, info.unit, info.range_text + default, info.citation]
            )
    order = [paragraph.number for paragraph in PARAGRAPHS]
    rows.sort(key=lambda row: order.index(str(row[-1])) if row[-1] in order else len(order))
    return [
        e.table(ReportTable(columns("Input", "Name", "For each", "Unit", "Range", "Source"), rows))
    ]


def glossary(subject: Subject) -> list[e.Content]:
    """Show a table of the terms, with their symbols and meanings."""
    terms: dict[str, list[str]] = {}
    for term, figures in subject.spec.terms.items():
        terms.setdefault(subject.spec.steps[figures[0]].quantity.name, []).append(term)
    rows: list[list[e.Content]] = [
        [
            [
                e.link("quantity", q.name, q.title),
                *(f" [{t}]" for t in terms.get(q.name, ()) if t != q.title),
            ],
            symbol_of(q),
            subject.meaning_of(q),
            q.citation,
        ]
        for q in sorted(subject.quantities.values(), key=lambda q: q.title.casefold())
    ]
    return [e.table(ReportTable(columns("Term", "Symbol", "Meaning", "Source"), rows))]


def coverage(subject: Subject) -> list[e.Content]:
    """Show the formulas of each paragraph, and what rests on each sentence."""
    rows: list[list[e.Content]] = []
    for paragraph in PARAGRAPHS:
        own = [q for q in subject.spec.formulas if paragraph.number in q.paragraphs]
        links = e.joined((e.link("quantity", formula.name, formula.title) for formula in own), "; ")
        number = e.link("paragraph", paragraph.number, paragraph.number)
        rows.append([number, paragraph.subject, links or f"None. {paragraph.without_formula}"])
        if subject.sign_offs is not None:
            rows[-1].append(legal_text.sign_off(subject, paragraph.number))
    headings = ["Paragraph", "Subject", "Formulas", "Sign-off"][: len(rows[0])]
    sentences = (
        s.name for found in subject.fingerprints.paragraphs.values() for s in found if s.length
    )
    ties = [[e.link("sentence", n, n), legal_text.what_rests_on(subject, n)] for n in sentences]
    return [
        e.table(ReportTable(columns(*headings), rows)),
        e.section(
            "Sentence by sentence",
            "coverage",
            "sentences",
            e.table(ReportTable(columns("Sentence", "What rests on it"), ties)),
        ),
    ]
