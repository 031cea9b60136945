"""What an amendment, a method or a reading changes: in one place, and beside each formula."""

from pcdm_spec.notation import Formula, Quantity, Table

from ..errors import InputError
from ..proposals import comparison
from ..proposals.method_changes import Change, changed_rows, changes_between, described_in_lines
from ..proposals.pair import Pair
from ..proposals.report import tally
from ..wording import in_table, percent, points
from . import elements as e
from .equations import equation_lines
from .outlines import heading, key
from .subject import Subject


def between(before: Subject, after: Subject) -> list[e.Content]:
    pair = Pair(before.model, after.model)
    added = (each for each in pair.after.amendments if each not in pair.before.amendments)
    content: list[e.Content] = [
        e.paragraph(
            e.strong("Before: "), f"{pair.before}. ", e.strong("After: "), f"{pair.after}."
        ),
        [e.paragraph(e.strong(f"{each.name}: "), each.summary) for each in added if each.summary],
    ]
    found = changes_between(pair, {"full", after.short_capex})
    if not found:
        return [*content, e.paragraph("No formula or table changes.")]
    return [*content, *(_card(change, before, after) for change in found), _effect(pair, after)]


def of_quantity(subject: Subject, quantity: Quantity, form: str) -> e.Content:
    """For its card: that it is new, or what it was."""
    if not subject.model.amendments:
        return []
    old = subject.unamended.model.specification(form).quantities.get(quantity.name)
    if old is None:
        return e.paragraph(e.badge("New in the amendment", "amended"))
    was, now = described_in_lines(old), described_in_lines(quantity)
    if was == now:
        return []
    lead = e.paragraph(e.badge("Changed by the amendment", "amended"), " Before it:")
    return [
        [] if isinstance(quantity, Formula) else e.paragraph(f"Now: {'; '.join(now[1:])}."),
        e.box("before", lead, _version(old, was)),
    ]


def of_table(subject: Subject, table: Table) -> e.Content:
    """Each row that is changed, new or removed."""
    if not subject.model.amendments:
        return []
    specs = (each.model.specification("totals") for each in (subject.unamended, subject))
    return [
        e.paragraph(e.badge("Changed by the amendment", "amended"), " ", change.words)
        for change in changed_rows(*specs)
        if change.subject.startswith(f"{table.title}: ")
    ]


def _card(change: Change, before: Subject, after: Subject) -> e.Content:
    quantity = change.new or change.old
    content: list[e.Content] = [e.paragraph(e.strong(change.subject), style="name")]
    if quantity:
        content = heading(quantity)
    content.append(e.paragraph(change.words))
    if change.before:
        content.append(
            e.box("before", e.paragraph(e.strong("Before:")), _version(change.old, change.before))
        )
    if change.after:
        content += [e.paragraph(e.strong("After:")), _version(change.new, change.after)]
    if formulas := [each for each in (change.old, change.new) if isinstance(each, Formula)]:
        content.append(key(formulas, before.quantities | after.quantities))
    return e.box("card", content)


def _version(quantity: Quantity | None, lines: list[str]) -> e.Content:
    if isinstance(quantity, Formula):
        return list(equation_lines(quantity))
    return e.paragraph("; ".join(lines))


def _effect(pair: Pair, subject: Subject) -> e.Content:
    try:
        found = comparison.between(pair, subject.dataset)
    except InputError as error:
        return e.paragraph(f"The worked dataset does not give both results. {error}", style="aside")
    rows = [
        [*cell, percent(found.before[cell]), percent(found.after[cell]), points(change)]
        for cell, change in found.changes.items()
    ]
    for cell, unit, *values in found.others:
        rows.append([*cell, *("none" if v is None else in_table(v, unit) for v in values), ""])
    return e.box(
        "fixed",
        e.paragraph(tally([found])),
        e.caption(f"The effect on {subject.dataset.title}:"),
        e.table(["Category", "End user", "Before", "After", "Points"], rows, labels=2),
        [e.paragraph(note, style="aside") for note in found.notes],
    )
