"""Reads an OpenDocument spreadsheet. python-calamine would give its error cells as empty."""

import re
import zipfile
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from itertools import chain, repeat
from typing import Any

from .. import limits
from ..cells import Marked, Percentage, Raw
from .number_formats import as_shown
from .sheets import LAST_COLUMN, STRUCK, UNCALCULATED, Area, Sheet, date_cell, error_cell

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}"
    for part in ("office", "style", "table", "text")
)
_DEFAULT_STYLE = f"{_TABLE}default-cell-style-name"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


def read_ods(archive: zipfile.ZipFile) -> Iterator[Sheet]:
    """Yield the sheets of an OpenDocument spreadsheet."""
    from defusedxml.ElementTree import fromstring

    content = fromstring(archive.read("content.xml"))
    shared = [fromstring(archive.read("styles.xml"))] if "styles.xml" in archive.namelist() else []
    struck = _struck_styles([*shared, content])
    for table in content.iter(f"{_TABLE}table"):
        sheet, row = Sheet(table.get(f"{_TABLE}name", "")), 0
        defaults = _column_styles(table)
        with sheet.filling():
            for line in table.iter(f"{_TABLE}table-row"):
                height, column = _count(line, "rows-repeated"), 0
                for cell in line:
                    width = _count(cell, "columns-repeated")
                    if (value := _ods_value(cell)) != "":
                        is_number = isinstance(value, Decimal | Marked | Percentage)
                        own = cell.get(f"{_TABLE}style-name") or line.get(_DEFAULT_STYLE)
                        spans = {s.get(f"{_TEXT}style-name") for s in cell.iter(f"{_TEXT}span")}
                        for down in range(height):
                            for at in range(column, column + width):
                                is_struck = not struck.isdisjoint({own or defaults.get(at), *spans})
                                sheet.put(
                                    row + down, at, STRUCK if is_struck and is_number else value
                                )
                                if is_struck:
                                    sheet.struck.add((row + down, at))
                    for note in cell.iterfind(f"{_OFFICE}annotation"):
                        lines = map(_ods_text, note.iterfind(f"{_TEXT}p"))
                        sheet.comments[row, column] = "\n".join(lines)
                    down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                    if down * across > 1:
                        sheet.merged.append(Area(row, column, row + down - 1, column + across - 1))
                    column += width
                row += height
        yield sheet


def _struck_styles(parts: list[Any]) -> set[str]:
    """Find the styles that strike text through, including those that inherit it."""
    styles = {s.get(f"{_STYLE}name"): s for part in parts for s in part.iter(f"{_STYLE}style")}

    def is_struck(name: str) -> bool:
        for _ in range(limits.DEPTH):
            if name not in styles:
                break
            for text in styles[name].iter(f"{_STYLE}text-properties"):
                if line := text.get(f"{_STYLE}text-line-through-style"):
                    return bool(line != "none")
            name = styles[name].get(f"{_STYLE}parent-style-name")
        return False

    return set(filter(is_struck, styles))


def _column_styles(table: Any) -> dict[int, str]:
    columns = table.iter(f"{_TABLE}table-column")
    runs = (repeat(c.get(_DEFAULT_STYLE), _count(c, "columns-repeated")) for c in columns)
    return dict(zip(range(LAST_COLUMN + 1), chain.from_iterable(runs), strict=False))


def _count(element: Any, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _ods_value(cell: Any) -> Raw:
    kind, shown = cell.get(f"{_OFFICE}value-type"), cell.findall(f"{_TEXT}p")
    text = "\n".join(map(_ods_text, shown))
    # OpenOffice stores an error as the number 0, and only what it shows gives that away.
    if cell.get(f"{_CALC}value-type") == "error" or re.fullmatch(
        r"#[^\W\d][\w/]*[!?]?|[^\W\d]+: ?5\d\d", text.strip() if kind != "string" else ""
    ):
        return error_cell(text)
    number = cell.get(f"{_OFFICE}value")
    stored = cell.get(f"{_OFFICE}string-value")
    if f"{_TABLE}formula" in cell.attrib and not (shown or stored or Decimal(number or 0)):
        return UNCALCULATED
    if kind in ("float", "currency", "percentage") and number is not None:
        value = Decimal(number)
        return Percentage(value) if kind == "percentage" else as_shown(value, text)
    if kind == "date":
        return date_cell(datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"]))
    if kind == "time":
        return date_cell(text)
    if kind == "boolean":
        return str(cell.get(f"{_OFFICE}boolean-value")).upper()
    return str(stored or text) or (UNCALCULATED if kind not in (None, "string", "void") else "")


def _ods_text(element: Any) -> str:
    own = " " if element.tag in (f"{_TEXT}s", f"{_TEXT}tab") else element.text or ""
    return own + "".join(_ods_text(child) + (child.tail or "") for child in element)
