"""The formulas and table rows in which two specifications differ."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from pcdm_proofs.meaning.input_ranges import range_of
from pcdm_spec.notation import Formula, Input, Quantity, Specification
from pcdm_spec.notation.printing import plain_lines
from pcdm_spec.notation.tables import Cell
from pcdm_spec.notation.units import unit_text

from ..wording import with_unit
from .pair import Pair


@dataclass(frozen=True)
class Change:
    """`before` is empty for something added, and `after` for something removed."""

    subject: str
    source: str
    before: list[str]
    after: list[str]
    words: str = ""
    old: Quantity | None = field(default=None, compare=False)
    new: Quantity | None = field(default=None, compare=False)
    paragraph: str = ""  # that has what is changed

    def as_record(self) -> dict[str, object]:
        return {
            name: getattr(self, name) for name in ("subject", "source", "before", "after", "words")
        }


def changed_quantities(before: Specification, after: Specification) -> list[str]:
    names = dict.fromkeys([*after.quantities, *before.quantities])
    return [
        n
        for n in names
        if described_in_lines(before.quantities.get(n))
        != described_in_lines(after.quantities.get(n))
    ]


def changes_between(pair: Pair, forms: Iterable[str]) -> list[Change]:
    """Under any of these forms of capex."""
    found: list[Change] = []
    for form in sorted(forms):
        for change in changes(pair.before.specification(form), pair.after.specification(form)):
            if change not in found:
                found.append(change)
    return found


def changes(before: Specification, after: Specification) -> Iterator[Change]:
    yield from changed_rows(before, after)
    for name in changed_quantities(before, after):
        old, new = before.quantities.get(name), after.quantities.get(name)
        # If the change only takes an amendment away, the old citation is the one that names it.
        is_undone = old and new and set(new.amended_by) < set(old.amended_by)
        source = next(each.citation for each in (old if is_undone else new, old) if each)
        was, now = described_in_lines(old), described_in_lines(new)
        paragraph = old.source.paragraph if old else ""
        yield Change(name, source, was, now, in_words(old, new), old, new, paragraph)


def changed_rows(before: Specification, after: Specification) -> Iterator[Change]:
    for name, table in after.tables.items():
        earlier = before.tables.get(name, table)
        sources = dict([*earlier.amended_rows, *table.amended_rows])
        for label in dict.fromkeys([*table.labels, *earlier.labels]):
            old, new = (_row(version.records.get(label)) for version in (earlier, table))
            if old != new:
                records = earlier.records.get(label), table.records.get(label)
                words = f"In the table “{table.title}”, {_row_in_words(label, *records)}."
                source = str(sources.get(label, table.source))
                yield Change(
                    f"{table.title}: {label}",
                    source,
                    old,
                    new,
                    words,
                    paragraph=table.source.paragraph,
                )


def in_words(old: Quantity | None, new: Quantity | None) -> str:
    if new is None:
        return f"{old.title if old else 'This'} is no longer used."
    kind = "input"
    if isinstance(new, Formula):
        kind = "result" if new.result else "figure"
    if isinstance(new, Input) and new.dataset_name:
        return f"What a dataset says of {new.dataset_name} is now called {new.name}."
    if old is None:
        return f"{new.title} is a new {kind}. {new.meaning}"
    if isinstance(new, Input):
        added = [line for line in described_in_lines(new) if line not in described_in_lines(old)]
        return f"{new.title} now has {'; '.join(added).replace(':', '') or 'fewer limits'}."
    added_words = new.meaning.removeprefix(old.meaning).strip()
    what = "was an input, and is now set by a formula" if isinstance(old, Input) else "changes"
    return f"{new.title} {what}. {added_words}".strip()


def _row_in_words(
    label: str, old: Mapping[str, Cell] | None, new: Mapping[str, Cell] | None
) -> str:
    if old is None or new is None:
        return f"the row {label} is {'removed' if new is None else 'new'}"
    changed = (
        f"{column}: {cell_text(cell)} in place of {cell_text(old[column])}"
        for column, cell in new.items()
        if old.get(column, cell) != cell
    )
    return f"{label} has {', and '.join(changed)}"


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else with_unit(cell, "fraction")


def _row(record: dict[str, Cell] | None) -> list[str]:
    if record is None:
        return []
    return [", ".join(f"{column}: {cell_text(cell)}" for column, cell in record.items()) or "a row"]


def described_in_lines(quantity: Quantity | None) -> list[str]:
    if isinstance(quantity, Formula):
        return plain_lines(quantity.as_term(), quantity.body)
    if not isinstance(quantity, Input):
        return []
    lines, unit = [f"input: {quantity.title}"], unit_text(quantity.unit)
    allowed = range_of(quantity)
    for end, words in ((allowed.low, "at least"), (allowed.high, "at most")):
        if end is not None:
            lines.append(f"range: {words} {with_unit(end, unit)}")
    if quantity.presumed_from:
        lines.append(f"default: 1 if {quantity.presumed_from} is positive, and otherwise 0")
    if quantity.default is not None:
        lines.append(f"default: {with_unit(quantity.default, unit)}")
    own = [((label,), value) for _, label, value in quantity.row_defaults]
    for labels, value in [*own, *quantity.figure_defaults]:
        lines.append(f"default for {', '.join(labels)}: {with_unit(value, unit)}")
    return lines
