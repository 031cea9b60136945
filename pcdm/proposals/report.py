"""Comparisons as tables, JSON and CSV. Differences are in percentage points."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..catalogue.artefacts import by_category
from ..display.tables import Page, Table
from ..wording import briefly, in_table, percent, plural, points, with_unit
from .comparison import ATTRIBUTION, NO_CHANGE, BeforeAndAfter, Discounts

if TYPE_CHECKING:
    from .method_changes import Change

_MOST_MOVED = 12  # inputs that are listed


def as_page(
    found: Sequence[BeforeAndAfter],
    differences: Sequence[Change],
    notes: Sequence[str],
    *,
    several: bool,
) -> Page:
    """With `several` datasets, each has one row and no table of its own."""
    tables = [in_brief(found)] if len(found) > 1 else []
    if not several:
        detailed = [each for each in found if len(found) == 1 or _differs(each)]
        tables += [table for each in detailed for table in _in_full(each, is_first=not tables)]
    lines = []
    if several and found[0].matches is None:
        tables.append(_rises_and_falls(found))
    if several and (cells := dict.fromkeys(o.cell for each in found for o in each.others)):
        listed = briefly([", ".join(cell) for cell in cells])
        lines += ["", f"These have no change in points, and are in the JSON: {listed}."]
    for change in differences:
        lines += ["", f"{change.subject}, {change.source}"]
        for label, version in (("Before:", change.before), ("After:", change.after)):
            lines += [f"  {'' if n else label:8}{line}" for n, line in enumerate(version)]
    if notes:
        lines += ["", *notes]
    return Page(tables, lines)


def _in_full(comparison: BeforeAndAfter, *, is_first: bool) -> list[Table]:
    before, after, changes = comparison.before, comparison.after, comparison.changes
    title = [f"Before: {comparison.before_label}", f"After:  {comparison.after_label}"]
    if comparison.before_label != comparison.dataset.title:
        title.insert(0, comparison.dataset.title)
    title += comparison.basis if is_first else ()
    places = _places([comparison])
    rows = [
        [*cell, percent(before[cell], places), percent(after[cell], places), points(change, places)]
        for cell, change in changes.items()
    ]
    tables = [Table(["Category", "End user", "Before", "After", "Points"], rows, title, labels=2)]
    if any(other.is_discount for other in comparison.others):
        title.append(tally([comparison]))
    if comparison.parts:
        parts = [*comparison.parts.values(), changes]
        rows = [[*cell, *(points(part[cell], places) for part in parts)] for cell in changes]
        causes = (_cause(group, comparison) for group in comparison.parts)
        headings = ["Category", "End user", *causes, "Total"]
        tables.append(
            Table(headings, rows, ["The change by its causes, in points", ATTRIBUTION], labels=2)
        )
    if comparison.moved:
        tables.append(_moved_inputs(comparison))
    if comparison.others:
        rows = [
            [*cell, *("none" if value is None else in_table(value, unit, places) for value in pair)]
            for cell, unit, *pair, _ in comparison.others
        ]
        heading = "Results that only one side has, or that are no percentage"
        tables.append(Table(["Category", "End user", "Before", "After"], rows, [heading], labels=2))
    return tables


def _cause(group: str, comparison: BeforeAndAfter) -> str:
    """A group in which one input moved goes by that input's name."""
    names = [each.name for each in comparison.moved if each.group == group]
    return names[0] if len(names) == 1 else group


def _moved_inputs(comparison: BeforeAndAfter) -> Table:
    moved, title = comparison.moved, "The inputs that differ"
    if len(moved) > _MOST_MOVED:
        counts = Counter(each.group for each in moved)
        title += f" ({len(moved)} in all, which the JSON lists)"
        return Table(["Group", "Inputs"], [[g, str(n)] for g, n in counts.items()], [title])
    rows = [
        [name, group, *("not given" if value is None else with_unit(value, unit) for value in both)]
        for name, group, unit, *both in moved
    ]
    return Table(["Input", "Group", "Before", "After"], rows, [title], labels=2)


def _rises_and_falls(found: Sequence[BeforeAndAfter]) -> Table:
    places, rows = _places(found), []
    for name, each in zip(short_names(found), found, strict=True):
        ends = each.largest_rise, each.largest_fall
        counts = (str(len(moves)) for moves in (each.rises, each.falls))
        rows.append([name, *counts, *(points(end, places) if end else "" for end in ends)])
    headings = ["Dataset", "Rise", "Fall", "Largest rise", "Largest fall"]
    return Table(headings, rows, [tally(found)])


def tally(found: Sequence[BeforeAndAfter]) -> str:
    total, rises = sum(len(each.changes) for each in found), sum(len(each.rises) for each in found)
    falls = sum(len(each.falls) for each in found)
    counts = {"rise": rises, "fall": falls, "stay": total - rises - falls}
    up, down, same = (f"{n} {verb}{'s' if n == 1 else ''}" for verb, n in counts.items())
    sentences = [f"Of {total} {plural(total, 'discount')}, {up}, {down} and {same} the same."]
    others = [other for each in found for other in each.others if other.is_discount]
    if new := sum(other.before is None for other in others):
        sentences.append(
            f"There {'is' if new == 1 else 'are'} also {new} new {plural(new, 'discount')}."
        )
    if removed := sum(other.after is None for other in others):
        sentences.append(f"Another {removed} {'is' if removed == 1 else 'are'} removed.")
    return " ".join(sentences)


def compact_tables(comparison: BeforeAndAfter) -> Iterator[tuple[list[str], list[list[str]]]]:
    """Headings and rows, laid out as published. A cell has before, after and the change."""
    texts = {
        cell: f"{percent(comparison.before[cell])} → {percent(comparison.after[cell])} "
        f"({points(by)})"
        if abs(by) > NO_CHANGE
        else f"{percent(comparison.after[cell])} (no change)"
        for cell, by in comparison.changes.items()
    }
    for cell, unit, before, after, _ in comparison.others:
        shown = " → ".join(in_table(value, unit) for value in (before, after) if value is not None)
        texts[cell] = shown + (
            " (new)" if before is None else " (removed)" if after is None else ""
        )
    titles = {
        n: q.title for run in comparison.runs or () for n, q in run.model.program.quantities.items()
    }
    tables: dict[tuple[str, ...], list[list[str]]] = {}
    for category, row in by_category(texts).items():
        tables.setdefault(tuple(row), []).append([titles.get(category, category), *row.values()])
    yield from ((["Category", *users], rows) for users, rows in tables.items())


def short_names(found: Sequence[BeforeAndAfter]) -> list[str]:
    """Each dataset's company, with its year if needed to tell them apart, or else its file."""
    companies = [each.dataset.company for each in found]
    dated = [", ".join(filter(None, (c.dataset.company, c.dataset.charging_year))) for c in found]
    for names in (companies, dated):
        if all(companies) and len(set(names)) == len(names):
            return names
    sources = [each.dataset.source for each in found]
    files = [Path(each).name for each in sources]
    if all(files) and len(set(files)) == len(files):
        return files
    if len(set(sources)) == len(sources):
        return sources
    return [f"{source} ({number})" for number, source in enumerate(sources, 1)]


def _differs(comparison: BeforeAndAfter) -> bool:
    return has_change(comparison) or any(other.has_change for other in comparison.others)


def in_brief(comparisons: Sequence[BeforeAndAfter]) -> Table:
    """One row each, as in an impact assessment. What all the rows share goes in the title."""
    columns: dict[str, Callable[[BeforeAndAfter], str]] = {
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
    title += dict.fromkeys(each.basis[0] for each in comparisons)
    return Table(headings, rows, title, labels=len(varying) + 1)


def has_change(comparison: BeforeAndAfter) -> bool:
    return abs(comparison.changes[comparison.largest]) > NO_CHANGE


def as_record(comparison: BeforeAndAfter) -> dict[str, Any]:
    record: dict[str, Any] = {
        "input": comparison.dataset.source,
        "from": comparison.before_label,
        "to": comparison.after_label,
        "basis": " ".join(comparison.basis),
        "before": _nested({cell: comparison.before[cell] for cell in comparison.after}),
        "after": _nested(comparison.after),
        "difference_points": _nested(comparison.changes, 100),
        "notes": list(comparison.notes),
        "company": comparison.dataset.company,
        "rises": len(comparison.rises),
        "falls": len(comparison.falls),
    }
    if comparison.dataset.fitted:
        record["fitted"] = dict(comparison.dataset.fitted)
    if comparison.parts:
        record["attribution_method"] = ATTRIBUTION
        record["attribution_points"] = {
            g: _nested(part, 100) for g, part in comparison.parts.items()
        }
    if comparison.moved:
        record["changed_inputs"] = [each._asdict() for each in comparison.moved]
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


def as_rows(comparisons: Sequence[BeforeAndAfter]) -> Iterator[Sequence[object]]:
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
    names = [", ".join(cell) for cell in cells]
    yield [
        *("input", "from", "to", "matches"),
        *(f"{name} (points)" for name in names),
        *("company", "charging_year", "rises", "falls"),
        *(f"{name} ({side})" for side in ("before", "after") for name in names),
    ]
    for c in comparisons:
        changes = c.changes
        yield [
            *(c.dataset.source, c.before_label, c.after_label, c.matches),
            *(changes[cell] * 100 if cell in changes else None for cell in cells),
            *(c.dataset.company, c.dataset.charging_year, len(c.rises), len(c.falls)),
            *(side.get(cell) for side in (c.before, c.after) for cell in cells),
        ]


def _nested(discounts: Discounts, scale: float = 1) -> dict[str, dict[str, float]]:
    return by_category({cell: value * scale for cell, value in discounts.items()})


def _places(comparisons: Sequence[BeforeAndAfter]) -> int:
    """More places when the changes are small, so that they do not all show as zero."""
    largest = max(abs(c.changes[c.largest]) for c in comparisons)
    return 4 if NO_CHANGE < largest < 1e-3 else 2
