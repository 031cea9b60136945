"""The formulas and table rows in which two specifications differ."""

from collections.abc import Iterator
from dataclasses import dataclass

from pcdm_proofs.meaning.input_ranges import range_of
from pcdm_spec.notation import Formula, Input, Quantity, Specification
from pcdm_spec.notation.printing import plain_lines
from pcdm_spec.notation.tables import Cell
from pcdm_spec.notation.units import unit_text

from ..wording import with_unit


@dataclass(frozen=True)
class Change:
    """`before` is empty for something added, and `after` for something removed."""

    subject: str
    source: str
    before: list[str]
    after: list[str]


def changed_quantities(before: Specification, after: Specification) -> list[str]:
    names = dict.fromkeys([*after.quantities, *before.quantities])
    return [n for n in names if _lines(before.quantities.get(n)) != _lines(after.quantities.get(n))]


def changes(before: Specification, after: Specification) -> Iterator[Change]:
    yield from changed_rows(before, after)
    for name in changed_quantities(before, after):
        old, new = before.quantities.get(name), after.quantities.get(name)
        source = max((q.citation for q in (new, old) if q), key=len)
        yield Change(name, source, _lines(old), _lines(new))


def changed_rows(before: Specification, after: Specification) -> Iterator[Change]:
    for name, table in after.tables.items():
        earlier = before.tables.get(name, table)
        sources = dict([*earlier.amended_rows, *table.amended_rows])
        for label in dict.fromkeys([*table.labels, *earlier.labels]):
            old, new = (_row(version.records.get(label)) for version in (earlier, table))
            if old != new:
                yield Change(
                    f"{table.title}: {label}", str(sources.get(label, table.source)), old, new
                )


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else with_unit(cell, "fraction")


def _row(record: dict[str, Cell] | None) -> list[str]:
    if record is None:
        return []
    return [", ".join(f"{column}: {cell_text(cell)}" for column, cell in record.items()) or "a row"]


def _lines(quantity: Quantity | None) -> list[str]:
    if isinstance(quantity, Formula):
        return plain_lines(quantity.as_term(), quantity.body)
    if not isinstance(quantity, Input):
        return []
    lines, unit = [f"input: {quantity.title}"], unit_text(quantity.unit)
    allowed = range_of(quantity)
    for end, words in ((allowed.low, "at least"), (allowed.high, "at most")):
        if end is not None:
            lines.append(f"range: {words} {with_unit(end, unit)}")
    if quantity.default is not None:
        lines.append(f"default: {with_unit(quantity.default, unit)}")
    return lines
