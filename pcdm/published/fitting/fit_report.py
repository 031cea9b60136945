"""What `pcdm fit` found, as a table and as a record."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from ...display.tables import Column, Page, ReportTable, Worded, columns
from ...wording import briefly, digits_to_tell_apart, plural, with_unit

if TYPE_CHECKING:
    from .fit import Fitting


_COLUMNS = (
    Column("Figure", key="figure"),
    Column("In the dataset", "number", "before", "not given"),
    Column("Fitted", "number", "value"),
    Column("At least", "number", "low"),
    Column("At most", "number", "high"),
    *columns("unit", "fits"),
)


def _values(found: Fitting) -> ReportTable:
    rows = []
    for name, fitted in found.values.items():
        unit, was = found.dataset.catalogue.about(name).unit, found.dataset.value(name)
        digits = digits_to_tell_apart({v for v in fitted if v is not None}, unit)
        cells = (Worded(v, "no limit" if v is None else with_unit(v, unit, digits)) for v in fitted)
        rows.append([name, None if was is None else with_unit(was, unit), *cells, unit, found.fits])
    return ReportTable(_COLUMNS, rows)


def as_table(found: Fitting) -> ReportTable:
    """Return each fitted figure with its range, for CSV."""
    return _values(found).select("figure", "value", "low", "high", "unit", "fits")


def as_page(found: Fitting, basis: str, advice: Sequence[str]) -> Page:
    """Lay out the fitted figures, and say how well the published numbers test them."""
    source, table = found.publication
    title = [
        *advice,
        found.dataset.title,
        f"Method {found.model}, fitted to {', '.join(filter(None, (source, table.year)))}",
        basis,
    ]
    if not found.values:
        return Page(lines=[*title, *notes(found)])
    shown = _values(found).select("figure", "before", "value", "low", "high")
    if not found.fits:  # a range would mean nothing
        shown = ReportTable(
            [*_COLUMNS[:2], Column("Nearest", "number")], [r[:3] for r in shown.rows]
        )
    return Page([shown.titled(*title)], ["", *notes(found)])


def notes(found: Fitting) -> Iterator[str]:
    """Say whether the discounts fit, and how far the fit can be trusted."""
    table = found.publication.table
    count, gap = len(table.discounts), f"The largest gap is {found.gap * 100:.2g} points."
    if found.fits:
        yield f"All {count} discounts fit, within their rounding. {gap}"
    else:
        misses = briefly([", ".join(cell) for cell in found.misses])
        yield f"NO FIT was found: {len(found.misses)} of {count} discounts miss ({misses}). {gap}"
    if table.faults:
        yield (
            f"The schedule is NOT consistent with itself, in {len(table.faults)} charges, so these "
            "are the discounts that most of its charges imply: see pcdm published."
        )
    if table.unread:
        yield f"NOT CHECKED in full: {briefly(table.unread)}"
    for group in found.collinearity.groups:
        yield (
            "These figures have the same effect as each other, so each could have any value: "
            f"{'; '.join(group)}."
        )
    if idle := found.collinearity.idle:
        yield f"These figures affect no discount, so they could have any value: {'; '.join(idle)}."
    for rival in found.rivals:
        others = "; ".join(name for name in rival if name not in found.values)
        ours = "; ".join(name for name in found.values if name not in rival)
        yield f"The table also fits if {others} is changed instead of {ours}."
    if found.fits and found.values:
        yield from _tests(found)
        yield (
            "The fitted values are estimates: they and their ranges assume that nothing else has "
            "changed."
        )


def _tests(found: Fitting) -> Iterator[str]:
    count, left = len(found.publication.table.discounts), found.left_over
    if not left:
        yield (
            "No published number is left over to test the fit: this many unknowns would fit any "
            "table."
        )
        return
    unknowns = f"{count - left} {plural(count - left, 'unknown')}"
    yield f"With {unknowns}, {left} of the {count} published numbers are left over to test the fit."
    for name, cell in found.untested.items():
        yield (
            f"UNTESTED: {name} is determined by one discount ({', '.join(cell)}), and no other "
            "number checks it."
        )
    for names, moved, spare in found.supports:
        yield (
            f"Only {moved} of the {count} discounts depend on {'; '.join(names)}, which leaves "
            f"{spare} to test them."
        )


def as_record(found: Fitting, advice: Sequence[str]) -> dict[str, Any]:
    """Return the result of a fit, for JSON."""
    source, table = found.publication
    return {
        "published": source,
        "charging_year": table.year,
        "consistent": table.is_consistent,
        "fits": found.fits,
        "gap": found.gap,
        "values": {name: fitted._asdict() for name, fitted in found.values.items()},
        "left_over": found.left_over,
        "alike": found.collinearity.groups,
        "untested": list(found.untested),
        "notes": [*advice, *notes(found)],
    }
