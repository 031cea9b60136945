"""Writes an impact assessment as a workbook."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ..display.workbook_style import AllDigits, BookWriter, height_for, new_workbook
from ..wording import printable
from .impact import Column, Grid, Impact

_RISE, _FALL = "#0072B2", "#D55E00"
_FORMATS = {"fraction": "0.00%", "points": "+0.00;[Red]-0.00;0.00", "number": "General"}
_NARROWEST, _WIDEST = 13, 52  # a column, in characters
_FIRST_ROW = 2  # of a sheet's table, under its title
_CLEAR_OF_THE_FILTER: Any = {"align": "right", "indent": 2}  # whose button covers a heading's end
_SUMMARY_WIDTHS = (46, 11, 11, 11, 24, 24)
_ROW_PIXELS, _CHART_WIDTH, _CHART_MARGINS = 24, 860, 130


def write_workbook(path: Path, impact: Impact) -> None:
    with new_workbook(path) as book:
        summary = book.sheet("Summary")
        grids = {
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
        for name, grid in grids.items():
            if grid.rows or grid.empty:
                _write_sheet(book, book.sheet(name), grid)
        _write_summary(book, summary, impact)


def _changes(impact: Impact) -> Grid:
    columns = [
        Column(h) for h in ("What", "Source", "In words", "Before", "After", "Its own effect")
    ]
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
    return Grid("Changes to the method", columns, rows, "No formula or table changes.")


def _write_summary(book: BookWriter, sheet: Any, impact: Impact) -> None:
    for column, width in enumerate(_SUMMARY_WIDTHS):
        sheet.set_column(column, column, width)
    sheet.set_portrait()
    sheet.write_string(0, 0, printable(impact.title), book.style("title"))
    changes = [each.words for each in impact.changes]
    findings = impact.findings
    if count := len(impact.notes.rows):
        findings.append(f"Read the Notes sheet too, which has {count}.")
    row = _write_sentences(book, sheet, 2, "What changes", [*impact.what_changes, *changes])
    row = _write_sentences(book, sheet, row + 1, "What it does", findings)
    grid = impact.companies
    sheet.write_string(row + 1, 0, grid.title, book.style("subtitle"))
    _write_table(book, sheet, row + 2, grid, _SUMMARY_WIDTHS)
    sheet.insert_chart(row + len(grid.rows) + 4, 0, _chart(book, impact, row + 3))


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
        first, last = _FIRST_ROW + 1, _FIRST_ROW + count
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


def _write_sheet(book: BookWriter, sheet: Any, grid: Grid) -> None:
    sheet.write_string(0, 0, grid.title, book.style("subtitle"))
    if not grid.rows:
        sheet.write_string(_FIRST_ROW, 0, grid.empty, book.style("text"))
        return
    widths = []
    for place, column in enumerate(grid.columns):
        texts = [column.heading, *(row[place] for row in grid.rows)]
        lines = (line for text in texts if isinstance(text, str) for line in text.split("\n"))
        widths.append(min(max(_NARROWEST, *(len(line) + 4 for line in lines)), _WIDEST))
        sheet.set_column(place, place, widths[-1])
    _write_table(book, sheet, _FIRST_ROW, grid, widths)
    sheet.freeze_panes(_FIRST_ROW + 1, 0)
    sheet.repeat_rows(_FIRST_ROW)
    sheet.autofilter(_FIRST_ROW, 0, _FIRST_ROW + len(grid.rows), len(grid.columns) - 1)
    sheet.ignore_errors({"number_stored_as_text": f"A1:Z{_FIRST_ROW + len(grid.rows) + 1}"})


def _write_table(book: BookWriter, sheet: Any, top: int, grid: Grid, widths: Sequence[int]) -> None:
    words = book.style("text", text_wrap=True, valign="top")
    for place, (heading, kind) in enumerate(grid.columns):
        side = {"align": "left"} if kind == "text" else _CLEAR_OF_THE_FILTER
        sheet.write_string(top, place, heading, book.style("heading", **side))
    for row, cells in enumerate(grid.rows, top + 1):
        heights = []
        for place, (cell, (_, kind)) in enumerate(zip(cells, grid.columns, strict=True)):
            if isinstance(cell, str):
                text = "\n".join(map(printable, cell.split("\n")))
                sheet.write_string(row, place, text, words)
                heights.append(height_for(text, widths[place]))
            elif cell is not None:
                style = book.style(
                    "text", num_format=_FORMATS[kind], valign="top", **_CLEAR_OF_THE_FILTER
                )
                sheet.write_number(row, place, AllDigits(cell), style)
        sheet.set_row(row, max(heights))
