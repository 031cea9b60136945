"""A workbook's sheet of inputs: the project's own layout, one figure to a row."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from ...catalogue.artefacts import InputInfo
from ...display.workbook_style import AllDigits, BookWriter, new_workbook
from ...errors import InputError
from ..layouts.own_layout import HEADINGS, VERSION_FIELD
from ..numbers import number_text
from .blocks import InputBlock, padded, text_rows

SHEET = "Inputs"
VALUE_COLUMN, UNIT_COLUMN = map(HEADINGS.index, ("Value", "Unit"))
_WIDTHS = (25, 62, 16, 11, 24, 12, 32, 44)
_HEADING_ROW = 3
_CELL_CHARACTERS = 32767


def write_input_workbook(
    path: Path, metadata: Mapping[str, str], blocks: Sequence[InputBlock]
) -> None:
    """Write a dataset as a workbook with one sheet."""
    with new_workbook(path) as book:
        write_inputs(book, book.sheet(SHEET), metadata, blocks, for_formulas=False)


def write_inputs(
    book: BookWriter,
    sheet: Any,
    metadata: Mapping[str, str],
    blocks: Sequence[InputBlock],
    *,
    for_formulas: bool,
) -> dict[str, int]:
    """Writes the sheet, and gives the row of each figure and each piece of metadata.

    A number with more digits than a cell can hold is stored as text, unless formulas must read it.
    """
    sheet.write_string(
        0, 0, "Inputs to the price control disaggregation model", book.style("title")
    )
    advice = (
        "Fill in the shaded cells, in the unit beside each. Type 0 for nil, because a blank "
        "counts as missing."
    )
    if for_formulas:
        advice += " The formulas do not follow a change of unit."
    sheet.write_string(1, 0, advice, book.style("note"))
    for column, (heading, width) in enumerate(zip(HEADINGS, _WIDTHS, strict=True)):
        side = "right" if column == VALUE_COLUMN else "left"
        sheet.set_column(column, column, width)
        sheet.write_string(
            _HEADING_ROW, column, heading, book.style("heading", align=side, indent=1)
        )
    sheet.freeze_panes(_HEADING_ROW + 1, 0)
    sheet.repeat_rows(_HEADING_ROW)

    rows: dict[str, int] = {}
    row = _HEADING_ROW + 1
    for name, (label, *_), text in text_rows(metadata, blocks):
        if len(text) > _CELL_CHARACTERS:
            raise InputError(f"{name} is too long for a cell. Use .toml or .json.")
        role = "text" if name == VERSION_FIELD else "input"
        sheet.write_string(row, 0, name, book.style("text", indent=1))
        if label:
            sheet.write_string(row, 1, label, book.style("text", indent=1))
        _write_text(sheet, row, text, book.style(role, num_format="@"))
        rows[name], row = row, row + 1
    sheet.ignore_errors({"number_stored_as_text": f"B1:D9999 E1:E{row} G1:G9999"})

    for block in blocks:
        info, first = block.info, row
        for labels, value in block.figures.items():
            rule: dict[str, Any] = {"top": 1, "top_color": "#808080"} if row == first else {}
            words = [info.name, *padded(labels), "", info.unit, info.citation, block.title(labels)]
            for column, text in enumerate(words):
                sheet.write(row, column, text, book.style("text", indent=1, **rule))
            style = book.style("input", info.unit, **rule)
            if value is None:
                sheet.write_blank(row, VALUE_COLUMN, None, style)
            elif for_formulas or Decimal(repr(float(value))) == value:
                sheet.write_number(row, VALUE_COLUMN, AllDigits(value), style)
            else:
                sheet.write_string(row, VALUE_COLUMN, number_text(value), style)
            rows[info.figures[labels]], row = row, row + 1
        sheet.data_validation(first, VALUE_COLUMN, row - 1, VALUE_COLUMN, _validation(info))
    return rows


def _write_text(sheet: Any, row: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would copy this into the file as markup. In pieces, it is escaped.
        sheet.write_rich_string(row, VALUE_COLUMN, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(row, VALUE_COLUMN, text, style)


def _validation(info: InputInfo) -> dict[str, object]:
    return {
        "validate": "decimal",
        "criteria": "between",
        "minimum": -1e300 if info.low is None else info.low,
        "maximum": 1e300 if info.high is None else info.high,
        "input_message": info.meaning[:255],
        "error_message": f"Type a number ({info.range_text}). The unit is {info.unit}.",
    }
