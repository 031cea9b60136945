"""The shortcut for large ranges, which holds only the cells in use, changes no result."""

import random
import re
from fractions import Fraction

import pytest

from pcdm.files.spreadsheets.sheets import Area
from pcdm.workbooks.excel import calculator, values
from pcdm.workbooks.excel.book import Book, CellFormula
from pcdm.workbooks.excel.functions import FUNCTIONS
from pcdm.workbooks.excel.values import Address

from . import on_large_ranges

CELL, SEEDS = Address("Sums", 0, 0), range(2500)


def generated(seed):
    generator = random.Random(seed)
    rows = on_large_ranges.contents(generator, words=seed % 3 == 0)
    return on_large_ranges.formula(generator, 9, "F", newer=True), rows


def result(text, rows):
    book = Book(sheets={"x": "X", "sums": "Sums"})
    book.formulas[CELL] = CellFormula(text, CELL, Area(0, 0, 0, 0))
    for row, cells in enumerate(rows):
        for column, value in enumerate(cells):
            if value is not None:
                book.values[Address("X", row, column)] = (
                    value if isinstance(value, str) else Fraction(value)
                )
    found = calculator.Calculator(book, {}).result(CELL)
    return "unknown" if found.unsupported else found.value


def disagreements(monkeypatch):
    cases = list(map(generated, SEEDS))
    in_full = [result(*case) for case in cases]
    assert sum(isinstance(each, Fraction) for each in in_full) > len(cases) / 2
    monkeypatch.setattr(calculator, "_MOST_EMPTY_CELLS", 1)
    return [
        (*case, right) for case, right in zip(cases, in_full, strict=True) if result(*case) != right
    ]


def test_every_function_and_operator_is_among_the_formulas():
    text = " ".join(generated(seed)[0] for seed in SEEDS)
    assert set(re.findall(r"([A-Z]+)\(", text)) == FUNCTIONS.keys()
    assert set(re.findall(r"<[=>]?|>=?|[-+*/^&%=]", text)) == {*"+-*/^&%=<>", "<=", ">=", "<>"}


@pytest.mark.slow
def test_the_shortcut_changes_no_result(monkeypatch):
    assert disagreements(monkeypatch) == []


@pytest.mark.slow
def test_that_test_notices_a_rest_that_is_counted_once(monkeypatch):
    counted = values.Array.counted
    monkeypatch.setattr(values.Array, "counted", lambda self: ((v, 1) for v, _ in counted(self)))
    assert len(disagreements(monkeypatch)) > 100


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("SUM((X!A:A=0)*{1,0})", 2**20 - 2),
        ('SUMPRODUCT(X!A1:A100*(X!B1:Z100=""))', 24 + 2 * 25),
        ("AVERAGE((X!A:A=0)*1)", Fraction(2**20 - 2, 2**20)),
        ("SUM(MMULT(TRANSPOSE((X!A1:A2000=0)*1),(X!A1:A2000=0)*1))", 1998),
        ("MATCH(1,(X!A:A=0)*1)", 2**20),
        ("MIN(IF(X!A1:A9>-1,X!A1:A9))", "unknown"),
        ('MATCH("a~b",X!B1:B2,0)', "unknown"),
        ('SUMIF(X!B1:B2,"a~",X!A1:A2)', "unknown"),
        ('MATCH("a~~b",X!B1:B2,0)', 1),
    ],
)
def test_results_that_were_worked_out_by_hand(text, expected):
    assert result(text, [[1, "a~b"], [2]]) == expected
