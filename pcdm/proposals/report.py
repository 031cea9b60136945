"""Comparisons as tables, JSON and CSV. Differences are in percentage points."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..catalogue.artefacts import Cell, by_category
from ..display.tables import WHICH_DISCOUNT, Column, Kind, Page, ReportTable, columns
from ..wording import briefly, in_table, percent, plural, points, with_unit
from .comparison import ATTRIBUTION, NO_CHANGE, BeforeAndAfter, Discounts

if TYPE_CHECKING:
    from .method_changes import Change

SIDES = Column("Before", "fraction", "before", "none"), Column("After", "fraction", "after", "none")
_CHANGE = Column("Change (points)", "points", "difference_points")
_MOST_MOVED = 12  # inputs that are listed


def as_page(
    found: Sequence[BeforeAndAfter],
    differences: Sequence[Change],
    notes: Sequence[str],
    *,
    several: bool,
) -> Page:
    """Lay out the comparisons. With `several` datasets, each gets a row and not a table."""
    tables = [in_brief(found)] if len(found) > 1 else []
    if not several:
        detailed = [each for each in found if len(found) == 1 or _differs(each)]
        tables += [table for each in detailed for table in _in_full(each, is_first=not tables)]
    lines = []
    if several and found[0].matches is None:
        tables.append(rises_and_falls(found).titled(tally(found)))
    if several and (cells := dict.fromkeys(o.cell for each in found for o in each.others)):
        listed = briefly([", ".join(cell) for cell in cells])
        lines += [
            "",
            "These results cannot be compared in percentage points, but --format json lists "
            f"them: {listed}.",
        ]
    for change in differences:
        lines += ["", f"{change.subject}, {change.source}"]
        for label, version in (("Before:", change.before), ("After:", change.after)):
            lines += [f"  {'' if n else label:8}{line}" for n, line in enumerate(version)]
    if notes:
        lines += ["", *notes]
    return Page(tables, lines)


def _in_full(comparison: BeforeAndAfter, *, is_first: bool) -> list[ReportTable]:
    title = [f"Before: {comparison.before_label}", f"After:  {comparison.after_label}"]
    if comparison.before_label != comparison.dataset.title:
        title.insert(0, comparison.dataset.title)
    title += comparison.basis if is_first else ()
    if any(other.is_discount for other in comparison.others):
        title.append(tally([comparison]))
    tables = [
        discount_changes(comparison).titled(*title),
        _causes(comparison),
        _moved_inputs(comparison),
        _other_results(comparison),
    ]
    return [table for table in tables if table.rows or table is tables[0]]


def discount_changes(comparison: BeforeAndAfter) -> ReportTable:
    """Return each discount before and after, with its change."""
    rows = [
        [*cell, comparison.before[cell], comparison.after[cell], 100 * change]
        for cell, change in comparison.changes.items()
    ]
    return ReportTable([*WHICH_DISCOUNT, *SIDES, _CHANGE], rows, places=_places([comparison]))


def _causes(comparison: BeforeAndAfter) -> ReportTable:
    parts = [*comparison.parts.values(), comparison.changes]
    cells = comparison.changes if comparison.parts else ()
    rows = [[*cell, *(100 * part[cell] for part in parts)] for cell in cells]
    causes = columns(*(_cause(g, comparison) for g in comparison.parts), "Total", kind="points")
    title = ["The change by its causes, in points", ATTRIBUTION]
    return ReportTable([*WHICH_DISCOUNT, *causes], rows, title, _places([comparison]))


def _other_results(comparison: BeforeAndAfter) -> ReportTable:
    places = _places([comparison])
    rows = [
        [*cell, *(None if value is None else in_table(value, unit, places) for value in sides)]
        for cell, unit, *sides, _ in comparison.others
    ]
    title = "Results that only one side has, or that are not percentages"
    return ReportTable([*WHICH_DISCOUNT, *SIDES], rows, [title])


def _cause(group: str, comparison: BeforeAndAfter) -> str:
    """Name a cause after its group of inputs, or after the input if only one of them moved."""
    names = [each.name for each in comparison.moved if each.group == group]
    return names[0] if len(names) == 1 else group


def _moved_inputs(comparison: BeforeAndAfter) -> ReportTable:
    moved, title = comparison.moved, "The inputs that differ"
    if len(moved) > _MOST_MOVED:
        counts = Counter(each.group for each in moved)
        title += f" ({len(moved)} in all, which --format json lists)"
        return ReportTable(
            [Column("Group"), Column("Inputs", "number")], list(counts.items()), [title]
        )
    rows = [
        [name, group, *("not given" if value is None else with_unit(value, unit) for value in both)]
        for name, group, unit, *both in moved
    ]
    return ReportTable([*columns("Input", "Group"), *SIDES], rows, [title])


def rises_and_falls(found: Sequence[BeforeAndAfter]) -> ReportTable:
    """Return, for each company, how many discounts rise and fall, and by how much at most."""
    rows = []
    for name, each in zip(short_names(found), found, strict=True):
        rises, falls = len(each.rises), len(each.falls)
        counts = rises, falls, len(each.changes) - rises - falls
        rows.append([name, *counts, 100 * each.largest_rise, 100 * each.largest_fall])
    headings = [
        Column("Company"),
        *columns("Rise", "Fall", "Same", kind="number"),
        *columns("Largest rise (points)", "Largest fall (points)", kind="points"),
    ]
    return ReportTable(headings, rows, places=_places(found))


def tally(found: Sequence[BeforeAndAfter]) -> str:
    """Say how many discounts rise, fall, stay the same, are new or are removed."""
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


def compact_tables(comparison: BeforeAndAfter) -> Iterator[ReportTable]:
    """Lay out the discounts as published, with before, after and the change in each cell."""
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
    return as_published(texts, "number", titles)


def as_published(
    cells: Mapping[Cell, object], kind: Kind, titles: Mapping[str, str]
) -> Iterator[ReportTable]:
    """Lay out values by category and end user, with a table for each set of end users.

    A result that a proposal adds has columns of its own. `titles` gives its row a heading.
    """
    tables: dict[tuple[str, ...], list[list[object]]] = {}
    for category, row in by_category(cells).items():
        tables.setdefault(tuple(row), []).append([titles.get(category, category), *row.values()])
    for users, rows in tables.items():
        yield ReportTable([Column("Category"), *columns(*users, kind=kind)], rows)


def short_names(found: Sequence[BeforeAndAfter]) -> list[str]:
    """Name each dataset by its company, adding its year or using its file if needed."""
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


def in_brief(comparisons: Sequence[BeforeAndAfter]) -> ReportTable:
    """Return a row for each comparison, with its largest change.

    A label that all the rows share goes in the title, in place of a column.
    """
    labels = {
        "Dataset": [each.dataset.title for each in comparisons],
        "From": [each.before_label for each in comparisons],
        "To": [each.after_label for each in comparisons],
    }
    if labels["From"] == labels["Dataset"]:
        del labels["From"]
    shared = {name: texts[0] for name, texts in labels.items() if len(set(texts)) == 1}
    is_checked = comparisons[0].matches is not None
    varying = [name for name in labels if name not in shared and not (is_checked and name == "To")]
    rows = [
        [*(labels[name][number] for name in varying), *_largest_change(each)]
        for number, each in enumerate(comparisons)
    ]
    headings = [*columns(*varying, "Largest change"), *SIDES, Column("Points", "points")]
    if is_checked:
        headings.append(Column("Match"))
    title = [f"{name}: {text}" for name, text in shared.items()]
    title += dict.fromkeys(each.basis[0] for each in comparisons)
    return ReportTable(headings, rows, title, _places(comparisons))


def _largest_change(comparison: BeforeAndAfter) -> list[object]:
    cell = comparison.largest
    cells: list[object] = [", ".join(cell), comparison.before[cell], comparison.after[cell]]
    if not has_change(comparison):
        cells = ["no change in points" if _differs(comparison) else "no change", "", ""]
    cells.append(100 * comparison.changes[cell])
    if comparison.matches is not None:
        cells.append("yes" if comparison.matches else "NO")
    return cells


def has_change(comparison: BeforeAndAfter) -> bool:
    """Return whether any discount moves by more than rounding error."""
    return abs(comparison.changes[comparison.largest]) > NO_CHANGE


def as_record(comparison: BeforeAndAfter) -> dict[str, Any]:
    """Return a comparison, for JSON."""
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


def as_table(comparisons: Sequence[BeforeAndAfter]) -> ReportTable:
    """Return a row for each discount of one dataset, or for each of several datasets, for CSV."""
    is_one_dataset = all(each.dataset is comparisons[0].dataset for each in comparisons)
    return _by_discount(comparisons) if is_one_dataset else _by_dataset(comparisons)


def _by_discount(comparisons: Sequence[BeforeAndAfter]) -> ReportTable:
    causes, rows = comparisons[0].parts, list[list[object]]()
    for each in comparisons:
        sides = each.before_label, each.after_label
        for cell, row in zip(each.changes, discount_changes(each).rows, strict=True):
            rows.append([*sides, *row, *(100 * part[cell] for part in each.parts.values())])
        blanks = [None for _ in (_CHANGE, *causes)]
        rows += ([*sides, *o.cell, o.before, o.after, *blanks] for o in each.others)
    figures = [*SIDES, _CHANGE, *columns(*causes, kind="points")]
    return ReportTable([*columns("from", "to"), *WHICH_DISCOUNT, *figures], rows)


def _by_dataset(comparisons: Sequence[BeforeAndAfter]) -> ReportTable:
    cells = list(dict.fromkeys(cell for each in comparisons for cell in each.after))
    names = [", ".join(cell) for cell in cells]
    headings = columns(
        *("input", "from", "to", "matches"),
        *(f"{name} (points)" for name in names),
        *("company", "charging_year", "rises", "falls"),
        *(f"{name} ({side})" for side in ("before", "after") for name in names),
    )
    rows = []
    for each in comparisons:
        dataset, changes = each.dataset, each.changes
        rows.append(
            [
                *(dataset.source, each.before_label, each.after_label, each.matches),
                *(100 * changes[cell] if cell in changes else None for cell in cells),
                *(dataset.company, dataset.charging_year, len(each.rises), len(each.falls)),
                *(side.get(cell) for side in (each.before, each.after) for cell in cells),
            ]
        )
    return ReportTable(headings, rows)


def _nested(discounts: Discounts, scale: float = 1) -> dict[str, dict[str, float]]:
    return by_category({cell: value * scale for cell, value in discounts.items()})


def _places(comparisons: Sequence[BeforeAndAfter]) -> int:
    """Choose how many decimal places to show, so that small changes do not all appear as zero."""
    largest = max(abs(c.changes[c.largest]) for c in comparisons)
    return 4 if NO_CHANGE < largest < 1e-3 else 2
