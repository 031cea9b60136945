"""Collects a workbook's cells within the limits, with those that hold no usable value marked."""

from . import limits
from .cells import Fault, Raw
from .sheets import Sheet

UNCALCULATED = Fault(
    "its formula was never calculated. Open the workbook in Excel, recalculate and save it."
)
DATE = Fault("it holds a date. Format the cell as a number or as text, and type it again.")


def error_cell(code: object) -> Fault:
    return Fault(f"it holds the error {code}.")


class Grid:
    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self.count = 0

    def start(self, name: str) -> None:
        self.sheets.append(Sheet(name, []))

    def put(self, row: int, column: int, value: Raw) -> None:
        if value is None or value == "":
            return
        limits.require(row + 1, limits.ROWS, "rows")
        limits.require(column + 1, limits.COLUMNS, "columns")
        rows = self.sheets[-1].rows
        rows.extend([] for _ in range(row + 1 - len(rows)))
        self.count += max(0, column + 1 - len(rows[row]))
        limits.require(self.count, limits.VALUES, "cells")
        rows[row].extend([None] * (column + 1 - len(rows[row])))
        rows[row][column] = value
