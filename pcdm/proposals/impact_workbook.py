"""Writes an impact assessment as a workbook."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..display.tables import ReportTable, columns
from ..display.workbook_style import FIRST_ROW, BookWriter, height_for, new_workbook
from ..wording import printable
from .impact import Impact

_RISE, _FALL = "#0072B2", "#D55E00"
_SUMMARY_WIDTHS = (46, 11, 11, 11, 24, 24)
_ROW_PIXELS, _CHART_WIDTH, _CHART_MARGINS = 24, 860, 130


def write_workbook(path: Path, impact: Impact) -> None:
    """Write an impact assessment as a workbook, with a summary and a sheet for each table."""
    with new_workbook(path) as book:
        summary = book.sheet("Summary")
        tables = {
            "What changed": _changes(impact),
            "Discounts": impact.discounts,
            "New and removed": impact.new_and_removed,
            "Caps": impact.limits,
            "Other results": impact.other_results,
            "Inputs": impact.moved_inputs,
            "Causes": impact.causes,
            "Datasets": impact.datasets,
            "Notes": impact.notes,
            "Sources": impact.sources,
        }
        for name, table in tables.items():
            if table.rows or table.empty:
                book.table_sheet(name, table)
        _write_summary(book, summary, impact)


def _changes(impact: Impact) -> ReportTable:
    headings = columns("What", "Source", "In words", "Before", "After", "Its own effect")
    rows = [
        [
            each.subject,
            each.source,
            each.words,
            "\n".join(each.before),
            "\n".join(each.after),
            impact.own_effects.get(each.subject, ""),
        ]
        for each in impact.changes
    ]
    return ReportTable(
        headings, rows, ["Changes to the method"], empty="No formula or table changes."
    )


def _write_summary(book: BookWriter, sheet: Any, impact: Impact) -> None:
    for column, width in enumerate(_SUMMARY_WIDTHS):
        sheet.set_column(column, column, width)
    sheet.set_portrait()
    sheet.write_string(0, 0, printable(impact.title), book.style("title"))
    changes = [each.words for each in impact.changes]
    findings = impact.findings
    if count := len(impact.notes.rows):
        findings.append(f"Read the notes too. The Notes sheet has {count}.")
    row = _write_sentences(book, sheet, 2, "What changes", [*impact.what_changes, *changes])
    row = _write_sentences(book, sheet, row + 1, "What it does", findings)
    table = impact.companies
    sheet.write_string(row + 1, 0, table.title[0], book.style("subtitle"))
    book.table(sheet, row + 2, table, _SUMMARY_WIDTHS)
    sheet.insert_chart(row + len(table.rows) + 4, 0, _chart(book, impact, row + 3))


def _write_sentences(
    book: BookWriter, sheet: Any, row: int, title: str, texts: Iterable[str]
) -> int:
    sheet.write_string(row, 0, title, book.style("subtitle"))
    style = book.style("text", text_wrap=True, valign="top")
    for text in map(printable, texts):
        row += 1
        sheet.merge_range(row, 0, row, len(_SUMMARY_WIDTHS) - 1, "", style)
        sheet.write_string(row, 0, text, style)
        sheet.set_row(row, height_for(text, sum(_SUMMARY_WIDTHS)))
    return row + 1


def _chart(book: BookWriter, impact: Impact, first_company: int) -> Any:
    """Each company's largest rise and fall or, for one company, each discount's change."""
    chart = book.file.add_chart({"type": "bar"})
    bars = {"overlap": 100, "gap": 60}
    if len(impact.found) > 1:
        title, count = "Largest rise and fall in each company's discounts", len(impact.found)
        first, last = first_company, first_company + count - 1
        for name, column, colour in (("Largest rise", 4, _RISE), ("Largest fall", 5, _FALL)):
            ranges = {
                "categories": ["Summary", first, 0, last, 0],
                "values": ["Summary", first, column, last, column],
            }
            chart.add_series({"name": name, "fill": {"color": colour}, **ranges, **bars})
        chart.set_legend({"position": "bottom"})
    else:
        changes = impact.found[0].changes.values()
        title, count = "Change in each discount", len(changes)
        first, last = FIRST_ROW + 1, FIRST_ROW + count
        ranges = {
            "categories": ["Discounts", first, 1, last, 2],
            "values": ["Discounts", first, 5, last, 5],
        }
        fills = [{"fill": {"color": _FALL if change < 0 else _RISE}} for change in changes]
        chart.add_series({"name": "Change", "points": fills, **ranges, **bars})
        chart.set_legend({"none": True})
    chart.set_title({"name": title, "name_font": {"size": 11}})
    chart.set_y_axis({"reverse": True, "label_position": "low", "interval_unit": 1})
    grid = {"visible": True, "line": {"color": "#E0E0E0"}}
    chart.set_x_axis({"name": "Percentage points", "major_gridlines": grid})
    chart.set_size({"width": _CHART_WIDTH, "height": _CHART_MARGINS + _ROW_PIXELS * count})
    return chart
