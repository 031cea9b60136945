"""Reads an OpenDocument spreadsheet. python-calamine would give its error cells as empty."""

import zipfile
from decimal import Decimal
from xml.etree.ElementTree import Element

from .cells import Percentage, Raw
from .grid import DATE, UNCALCULATED, Grid, error_cell
from .sheets import Sheet

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("office", "table", "text")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


def read_ods(archive: zipfile.ZipFile) -> list[Sheet]:
    from defusedxml.ElementTree import fromstring

    grid = Grid()
    for table in fromstring(archive.read("content.xml")).iter(f"{_TABLE}table"):
        grid.start(table.get(f"{_TABLE}name", ""))
        row = 0
        for line in table.iter(f"{_TABLE}table-row"):
            height, column = int(line.get(f"{_TABLE}number-rows-repeated", 1)), 0
            for cell in line:
                width = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                if (value := _ods_value(cell)) != "":
                    for down in range(height):
                        for across in range(width):
                            grid.put(row + down, column + across, value)
                column += width
            row += height
    return grid.sheets


def _ods_value(cell: Element) -> Raw:
    kind = cell.get(f"{_OFFICE}value-type")
    text = "\n".join(_ods_text(paragraph) for paragraph in cell.findall(f"{_TEXT}p"))
    if cell.get(f"{_CALC}value-type") == "error":
        return error_cell(text)
    if kind in ("float", "currency", "percentage"):
        value = Decimal(cell.attrib[f"{_OFFICE}value"])
        return Percentage(value) if kind == "percentage" else value
    if kind in ("date", "time"):
        return DATE
    if kind is None and f"{_TABLE}formula" in cell.attrib and cell.find(f"{_TEXT}p") is None:
        return UNCALCULATED
    return text


def _ods_text(element: Element) -> str:
    own = " " if element.tag in (f"{_TEXT}s", f"{_TEXT}tab") else element.text or ""
    return own + "".join(_ods_text(child) + (child.tail or "") for child in element)
