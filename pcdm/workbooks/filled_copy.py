"""Writes a copy of a user's workbook with other inputs in it."""

from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path

import openpyxl

from ..errors import InputError, within
from ..files.kinds import refusing_damage
from ..files.writing import writing
from .excel.values import Address, Scalar


def require_same_kind(source: Path, copy: Path) -> None:
    """Refuse a name for the copy that does not suit the kind of workbook."""
    wanted = ".xlsm" if source.suffix.lower() == ".xlsm" else ".xlsx"
    if copy.suffix.lower() != wanted:
        raise InputError(f"{copy}: the copy's name must end in {wanted}.")


def write_filled(source: Path, copy: Path, cells: Mapping[Address, Scalar]) -> None:
    """Write a copy of a workbook with some cells filled in.

    The copy has no stored results, so a spreadsheet calculates it afresh when it is opened.
    """
    with within(source), refusing_damage("a workbook to copy"), source.open("rb") as file:
        book = openpyxl.load_workbook(file, keep_vba=copy.suffix.lower() == ".xlsm")
        for (sheet, row, column), value in cells.items():
            assert isinstance(value, Fraction)
            book[sheet].cell(row + 1, column + 1).value = float(value)
    book.calculation.fullCalcOnLoad = True
    with writing(copy) as draft:
        book.save(draft)
