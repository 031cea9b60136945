"""Comparisons as tables, JSON and CSV. Differences are in percentage points."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from ..catalogue.artefacts import by_category
from ..display.tables import Page, Table
from ..wording import briefly, in_table, percent, points
from .comparison import ATTRIBUTION, Comparison, Discounts

if TYPE_CHECKING:
    from .method_changes import Change

_NO_CHANGE = 1e-12


def as_page(
    found: Sequence[Comparison],
    differences: Sequence[Change],
    notes: Sequence[str],
    *,
    several: bool,
) -> Page:
    """With `several` datasets, each has one row and no table of its own."""
    tables = [in_brief(found)] if len(found) > 1 else []
    if not several:
        detailed = [each for each in found if len(found) == 1 or _differs(each)]
        tables += [table for each in detailed for table in _in_full(each)]
    lines = []
    if several and (cells := dict.fromkeys(o.cell for each in found for o in each.others)):
        listed = briefly([", ".join(cell) for cell in cells])
        lines += ["", f"These have no change in points, and are in the JSON: {listed}."]
    for change in differences:
        lines += ["", f"{change.subject}, {change.source}"]
        lines += [f"  - {line}" for line in change.before if line not in change.after]
        lines += [f"  {' ' if line in change.before else '+'} {line}" for line in change.after]
    if notes:
        lines += ["", *notes]
    return Page(tables, lines)


def _in_full(comparison: Comparison) -> list[Table]:
    before, after, changes = comparison.before, comparison.after, comparison.changes
    title = [f"Before: {comparison.before_label}", f"After:  {comparison.after_label}"]
    if comparison.before_label != comparison.dataset.title:
        title.insert(0, comparison.dataset.title)
    places = _places([comparison])
    rows = [
        [*cell, percent(before[cell], places), percent(after[cell], places), points(change, places)]
        for cell, change in changes.items()
    ]
    tables = [Table(["Category", "End user", "Before", "After", "Points"], rows, title, labels=2)]
    if comparison.parts:
        parts = [*comparison.parts.values(), changes]
        rows = [[*cell, *(points(part[cell], places) for part in parts)] for cell in changes]
        headings = ["Category", "End user", *comparison.parts, "Total"]
        tables.append(
            Table(headings, rows, ["The change by its causes, in points", ATTRIBUTION], labels=2)
        )
    if comparison.others:
        rows = [
            [*cell, *("none" if value is None else in_table(value, unit, places) for value in pair)]
            for cell, unit, *pair in comparison.others
        ]
        heading = "Results that only one side has, or that are no percentage"
        tables.append(Table(["Category", "End user", "Before", "After"], rows, [heading], labels=2))
    return tables


def _differs(comparison: Comparison) -> bool:
    return has_change(comparison) or any(other.has_change for other in comparison.others)


def in_brief(comparisons: Sequence[Comparison]) -> Table:
    """One row each, as in an impact assessment. What all the rows share goes in the title."""
    columns: dict[str, Callable[[Comparison], str]] = {
        "Dataset": lambda c: c.dataset.title,
        "From": lambda c: c.before_label,
        "To": lambda c: c.after_label,
    }
    shared = {
        n: get(comparisons[0]) for n, get in columns.items() if len(set(map(get, comparisons))) == 1
    }
    varying = {name: get for name, get in columns.items() if name not in shared}
    if all(c.before_label == c.dataset.title for c in comparisons):
        varying.pop("From", None)
        shared.pop("From", None)
    if checked := comparisons[0].matches is not None:
        varying.pop("To", None)
    places = _places(comparisons)
    rows = []
    for c in comparisons:
        cell, changed = c.largest, has_change(c)
        unchanged = "no change in points" if _differs(c) else "no change"
        figures = (
            [percent(c.before[cell], places), percent(c.after[cell], places)]
            if changed
            else ["", ""]
        )
        rows.append(
            [
                *(get(c) for get in varying.values()),
                ", ".join(cell) if changed else unchanged,
                *figures,
                points(c.changes[cell], places),
                *(["yes" if c.matches else "NO"] if checked else []),
            ]
        )
    headings = [
        *varying,
        "Largest change",
        "Before",
        "After",
        "Points",
    ]
    if checked:
        headings.append("Match")
    title = [f"{name}: {text}" for name, text in shared.items()]
    return Table(headings, rows, title, labels=len(varying) + 1)


def has_change(comparison: Comparison) -> bool:
    return abs(comparison.changes[comparison.largest]) > _NO_CHANGE


def as_record(comparison: Comparison) -> dict[str, Any]:
    record: dict[str, Any] = {
        "input": comparison.dataset.source,
        "from": comparison.before_label,
        "to": comparison.after_label,
        "before": _nested({cell: comparison.before[cell] for cell in comparison.after}),
        "after": _nested(comparison.after),
        "difference_points": _nested(comparison.changes, 100),
        "notes": list(comparison.notes),
    }
    if comparison.dataset.fitted:
        record["fitted"] = dict(comparison.dataset.fitted)
    if comparison.parts:
        record["attribution_method"] = ATTRIBUTION
        record["attribution_points"] = {
            g: _nested(part, 100) for g, part in comparison.parts.items()
        }
    if comparison.others:
        record["other_results"] = by_category(
            {
                o.cell: {"before": o.before, "after": o.after, "unit": o.unit}
                for o in comparison.others
            }
        )
    if comparison.matches is not None:
        record["matches"] = comparison.matches
    return record


def as_rows(comparisons: Sequence[Comparison]) -> Iterator[Sequence[object]]:
    """One row for each discount of one dataset, or one row for each of several datasets."""
    first = comparisons[0]
    if all(comparison.dataset is first.dataset for comparison in comparisons):
        yield [
            "from",
            "to",
            "category",
            "end_user",
            "before",
            "after",
            "difference_points",
            *first.parts,
        ]
        for c in comparisons:
            for cell, change in c.changes.items():
                figures = [c.before[cell], c.after[cell], change * 100]
                yield [
                    c.before_label,
                    c.after_label,
                    *cell,
                    *figures,
                    *(p[cell] * 100 for p in c.parts.values()),
                ]
            blanks = [None for _ in ("difference_points", *c.parts)]
            for other in c.others:
                yield [
                    c.before_label,
                    c.after_label,
                    *other.cell,
                    other.before,
                    other.after,
                    *blanks,
                ]
        return
    cells = list(dict.fromkeys(cell for c in comparisons for cell in c.after))
    yield ["input", "from", "to", "matches", *(f"{', '.join(cell)} (points)" for cell in cells)]
    for c in comparisons:
        changes = [c.changes[cell] * 100 if cell in c.after else None for cell in cells]
        yield [c.dataset.source, c.before_label, c.after_label, c.matches, *changes]


def _nested(discounts: Discounts, scale: float = 1) -> dict[str, dict[str, float]]:
    return by_category({cell: value * scale for cell, value in discounts.items()})


def _places(comparisons: Sequence[Comparison]) -> int:
    """More places when the changes are small, so that they do not all show as zero."""
    largest = max(abs(c.changes[c.largest]) for c in comparisons)
    return 4 if _NO_CHANGE < largest < 1e-3 else 2
