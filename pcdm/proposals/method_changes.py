"""The formulas and table rows in which two specifications differ."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from pcdm_proofs.meaning.input_ranges import range_of
from pcdm_spec.notation import Formula, Input, Quantity, Specification
from pcdm_spec.notation.printing import PLAIN, Style, plain_lines
from pcdm_spec.notation.sources import Source
from pcdm_spec.notation.tables import Cell
from pcdm_spec.notation.terms import Ref
from pcdm_spec.notation.units import unit_text

from ..wording import with_unit
from .amendments.file import UNEXPLAINED
from .pair import Pair


@dataclass(frozen=True)
class Change:
    """One formula, input or row that differs between two models.

    `before` is empty for something added, and `after` for something removed. `declared` says which
    of an amendment's declarations make it: a quantity's name, or a table's name and a row's label.
    """

    subject: str
    source: str
    before: list[str]
    after: list[str]
    words: str = ""
    old: Quantity | None = field(default=None, compare=False)
    new: Quantity | None = field(default=None, compare=False)
    paragraph: str = ""  # that has what is changed
    declared: tuple[str, ...] = ()
    sources: tuple[Source, ...] = field(default=(), compare=False)  # of it as it now stands

    @property
    def is_new_input(self) -> bool:
        """Whether the change adds an input, in which case its `words` say all that there is."""
        return self.old is None and isinstance(self.new, Input)

    def as_record(self) -> dict[str, object]:
        """Return the change as a record for JSON."""
        return {
            name: getattr(self, name) for name in ("subject", "source", "before", "after", "words")
        }


def changed_quantities(before: Specification, after: Specification) -> list[str]:
    """Name the quantities that are new, removed or different."""
    names = dict.fromkeys([*after.quantities, *before.quantities])
    return [
        n
        for n in names
        if described_in_lines(before.quantities.get(n))
        != described_in_lines(after.quantities.get(n))
    ]


def changes_between(pair: Pair, forms: Iterable[str]) -> list[Change]:
    """List the changes between a pair of models, under any of these forms of capex."""
    found: list[Change] = []
    for form in sorted(forms):
        for change in changes(pair.before.specification(form), pair.after.specification(form)):
            if change not in found:
                found.append(change)
    return found


def changes(before: Specification, after: Specification) -> Iterator[Change]:
    """Yield every change to a row or a quantity between two specifications."""
    yield from changed_rows(before, after)
    for name in changed_quantities(before, after):
        old, new = before.quantities.get(name), after.quantities.get(name)
        # If the change only takes an amendment away, the old citation is the one that names it.
        is_undone = old and new and set(new.amended_by) < set(old.amended_by)
        source = next(each.citation for each in (old if is_undone else new, old) if each)
        was, now = described_in_lines(old), described_in_lines(new)
        paragraph = old.source.paragraph if old else ""
        sources = (new.source, *new.amended_by) if new else ()
        yield Change(
            name, source, was, now, in_words(old, new), old, new, paragraph, (name,), sources
        )


def changed_rows(before: Specification, after: Specification) -> Iterator[Change]:
    """Yield every table row that is new, removed or different."""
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
                    declared=(name, label),
                    sources=tuple(by for row, by in table.amended_rows if row == label),
                )


def in_words(old: Quantity | None, new: Quantity | None) -> str:
    """Say in a sentence what has happened to a quantity."""
    if new is None:
        return f"{old.title if old else 'This'} is no longer used."
    if isinstance(new, Input) and new.dataset_name:
        return f"{new.title} is the figure that a company gives, before the change acts on it."
    if old is None and isinstance(new, Input):
        facts = (line.partition(": ") for line in described_in_lines(new)[1:])
        sentences = [f"Its {what} is {value}." for what, _, value in facts]
        return " ".join(
            filter(None, [f"{new.title} is a new input.", added_meaning(None, new), *sentences])
        )
    if old is None:
        kind = "result" if isinstance(new, Formula) and new.result else "figure"
        return f"{new.title} is a new {kind}. {added_meaning(None, new)}".strip()
    if isinstance(new, Input):
        added = [line for line in described_in_lines(new) if line not in described_in_lines(old)]
        return f"{new.title} now has {'; '.join(added).replace(':', '') or 'fewer limits'}."
    subject = called(new) + (f" (paragraph {old.source.paragraph})" if old.source.paragraph else "")
    if new.latest_source in (old.source, *old.amended_by) or new.latest_source.origin == "text":
        lead = f"{subject} is calculated in another way."
    elif isinstance(old, Input):
        lead = f"{new.latest_source.maker} sets {subject} by a formula. It was an input."
    else:
        lead = f"{new.latest_source.maker} changes {subject}."
    return f"{lead} {added_meaning(old, new)}".strip()


def added_meaning(old: Quantity | None, new: Quantity) -> str:
    """Return what the new version's definition says that the old one's does not."""
    words = new.meaning.removeprefix(old.meaning if old else "")
    for filler in UNEXPLAINED:
        words = words.replace(filler, "")
    return " ".join(words.split())


def called(quantity: Quantity) -> str:
    """Return the legal text's term for a quantity, or else its title."""
    return quantity.term if quantity.term and "{" not in quantity.term else quantity.title


def style_in_words(known: Mapping[str, Quantity]) -> Style:
    """Return a style that prints formulas in words, for places that cannot typeset them."""

    def named(ref: Ref, rows: str) -> str:
        quantity = known[ref.name]
        is_same_row = ref.subscripts == quantity.over
        return f"[{called(quantity)}]" if is_same_row else f"[{called(quantity)}, for {rows}]"

    return replace(PLAIN, ref=named)


def _row_in_words(
    label: str, old: Mapping[str, Cell] | None, new: Mapping[str, Cell] | None
) -> str:
    if old is None or new is None:
        return f"the row {label} is {'removed' if new is None else 'new'}"
    changed = (
        f"from {cell_text(old[column])} to {cell_text(cell)} in the column "
        f"“{column_heading(column)}”"
        for column, cell in new.items()
        if old.get(column, cell) != cell
    )
    return f"{label} moves {', and '.join(changed)}"


def column_heading(column: str) -> str:
    """Turn the name of a table's column into a heading."""
    return column[0].upper() + column[1:].replace("_", " ")


def cell_text(cell: Cell) -> str:
    """Show a cell of one of the method's tables. A number is a percentage."""
    return cell if isinstance(cell, str) else with_unit(cell, "fraction")


def _row(record: dict[str, Cell] | None) -> list[str]:
    if record is None:
        return []
    return [", ".join(f"{column}: {cell_text(cell)}" for column, cell in record.items()) or "a row"]


def described_in_lines(quantity: Quantity | None) -> list[str]:
    """Describe a formula or an input as lines of plain text."""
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
