"""What an amendment, a method or a reading changes: in one place, and beside each formula."""

from pcdm_spec import METHODS
from pcdm_spec.notation import Formula, Quantity, Specification, Table

from ..engine.defaults import in_plain_words
from ..errors import InputError
from ..proposals import comparison
from ..proposals.departures import maker_of
from ..proposals.method_changes import Change, changed_rows, changes_between, described_in_lines
from ..proposals.own_effects import MOST_CHANGES, effect_in_words, own_effect
from ..proposals.pair import Pair
from ..proposals.report import compact_tables, tally
from ..wording import method_name
from . import elements as e
from .equations import equation_lines
from .outlines import heading, key
from .subject import Subject


def sections(subject: Subject) -> list[e.Content]:
    """A section on what any proposals change, and one on what a later method does."""
    found: list[e.Content] = []
    if subject.model.amendments:
        content = between(subject.unamended, subject)
        found.append(e.section("What the amendment changes", "changes", "all", content))
    if METHODS[subject.model.method].amendments:
        content = between(subject.as_drafted, subject.unamended)
        title = f"What changes up to {method_name(subject.model.method)}"
        found.append(e.section(title, "changes", "later", content))
    return found


def between(before: Subject, after: Subject) -> list[e.Content]:
    """Show what changes from one model to another, and the effect on the discounts."""
    pair = Pair(before.model, after.model)
    earlier = {*METHODS[pair.before.method].amendments}
    summaries = [
        *(
            (method_name(a.name), a.summary)
            for a in METHODS[pair.after.method].amendments
            if a not in earlier
        ),
        *((a.name, a.summary) for a in pair.after.amendments if a not in pair.before.amendments),
    ]
    content: list[e.Content] = [
        e.paragraph(e.strong("Before: "), f"{in_plain_words(pair.before)}."),
        e.paragraph(e.strong("After: "), f"{in_plain_words(pair.after)}."),
        [e.paragraph(e.strong(f"{name}: "), summary) for name, summary in summaries if summary],
    ]
    found = changes_between(pair, {"full", after.short_capex})
    if not found:
        return [*content, e.paragraph("No formula or table changes.")]
    cards = [
        _card(change, before, after, with_effect=1 < len(found) <= MOST_CHANGES) for change in found
    ]
    return [*content, _effect(pair, after), *cards]


def of_quantity(subject: Subject, quantity: Quantity, form: str) -> e.Content:
    """Show, above a formula, that it is new or what it was before."""
    content: list[e.Content] = []
    for stage in subject.stages:
        earlier = stage.before.specification(form)
        old, new = (
            spec.quantities.get(quantity.name)
            for spec in (earlier, stage.after.specification(form))
        )
        maker = maker_of(stage, (quantity.source, *quantity.amended_by))
        if new and not old:
            content.append(e.paragraph(e.badge(f"New in {maker}", "amended")))
        elif (was := described_in_lines(old)) != described_in_lines(new):
            content.append(e.paragraph(e.badge(f"Changed by {maker}", "amended")))
            content.append(
                e.box("before", e.paragraph(e.strong("Before:")), _version(old, was, earlier))
            )
            is_last = described_in_lines(new) == described_in_lines(quantity)
            now = "" if isinstance(new, Formula) else "; ".join(described_in_lines(new)[1:])
            content += [e.paragraph(e.strong("After: "), now)] * is_last
    return content


def of_table(subject: Subject, table: Table) -> e.Content:
    """Show each row of a table that is changed, new or removed."""
    return [
        e.paragraph(
            e.badge(f"Changed by {maker_of(stage, change.sources)}", "amended"), " ", change.words
        )
        for stage in subject.stages
        for change in changed_rows(
            *(m.specification("totals") for m in (stage.before, stage.after))
        )
        if change.declared[0] == table.name
    ]


def _card(change: Change, before: Subject, after: Subject, *, with_effect: bool) -> e.Content:
    quantity = change.new or change.old
    content: list[e.Content] = (
        heading(quantity) if quantity else [e.paragraph(e.strong(change.subject), style="name")]
    )
    content.append(e.paragraph(change.words))
    if change.before:
        was = _version(change.old, change.before, before.spec)
        content.append(e.box("before", e.paragraph(e.strong("Before:")), was))
    if change.after and not change.is_new_input:
        content += [e.paragraph(e.strong("After:")), _version(change.new, change.after, after.spec)]
    if formulas := [each for each in (change.old, change.new) if isinstance(each, Formula)]:
        content.append(key(formulas, before.quantities | after.quantities))
    if with_effect and (own := own_effect(Pair(before.model, after.model), change, after.dataset)):
        content.append(
            e.box("fixed", e.paragraph(f"With this change alone, {effect_in_words({'': own})}."))
        )
    return e.box("card", content)


def _version(quantity: Quantity | None, lines: list[str], spec: Specification) -> e.Content:
    if isinstance(quantity, Formula):
        return list(equation_lines(quantity, spec))
    return e.paragraph("; ".join(lines))


def _effect(pair: Pair, subject: Subject) -> e.Content:
    try:
        found = comparison.between(pair, subject.dataset)
    except InputError as error:
        return e.paragraph(
            "The worked dataset does not give both results.",
            e.on_screen(f" {error}"),
            style="aside",
        )
    caption = (
        f"The discounts of {subject.dataset.title}, before and after, with the change in points"
    )
    tables = list(map(e.table, compact_tables(found)))
    notes = [e.paragraph(e.on_screen(note), style="aside") for note in found.notes]
    return e.box("fixed", e.paragraph(tally([found])), e.caption(f"{caption}:"), tables, notes)
