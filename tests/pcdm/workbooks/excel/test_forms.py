"""Pins each form that a proof may use: to results that Excel stored, or to Microsoft's help."""

import pytest

from pcdm.workbooks.excel import forms
from pcdm.workbooks.excel.arithmetic import SIGNS
from pcdm.workbooks.excel.forms import (
    ARRAY,
    EMPTY,
    ERROR,
    LOGICAL,
    NUMBER,
    OMITTED,
    RANGE,
    ArgumentForm,
)
from pcdm.workbooks.excel.values import Error
from tests.evidence import excel_results
from tests.support import EXCEL_TESTS, clone

from .test_calculator import first

_INTERSECTED = 'The page "Implicit intersection operator: @"'
_ARRAYS = 'The page "Guidelines and examples of array formulas"'
_CONVERSIONS = 'The page "Calculation operators and precedence in Excel"'
_OWN = "The function's own page"
# The formula stands in row 1, where Keys has -5. Data!A3 is empty.
DOCUMENTED = [
    (_INTERSECTED, "ABS", 0, RANGE, "=ABS(Keys)", 5),
    (_INTERSECTED, "MOD", 0, RANGE, "=MOD(Keys,3)", 1),
    (_INTERSECTED, "POWER", 0, RANGE, "=POWER(Keys,2)", 25),
    (_INTERSECTED, "NOT", 0, RANGE, "=NOT(Keys)", False),
    (_INTERSECTED, "ISBLANK", 0, RANGE, "=ISBLANK(Keys)", False),
    (_INTERSECTED, "ISERROR", 0, RANGE, "=ISERROR(Keys)", False),
    (_INTERSECTED, "ISNA", 0, RANGE, "=ISNA(Keys)", False),
    (_INTERSECTED, "ISNUMBER", 0, RANGE, "=ISNUMBER(Data!C1:C8)", False),
    (_INTERSECTED, "ISTEXT", 0, RANGE, "=ISTEXT(Data!C1:C8)", True),
    (_INTERSECTED, "IF", 0, RANGE, "=IF(Keys,1,2)", 1),
    (_INTERSECTED, "IFS", 0, RANGE, "=IFS(Keys,1)", 1),
    (_INTERSECTED, "IFERROR", 0, RANGE, "=IFERROR(Keys,1)", -5),
    (_INTERSECTED, "IFERROR", 1, RANGE, "=IFERROR(NA(),Keys)", -5),
    (_INTERSECTED, "IFNA", 0, RANGE, "=IFNA(Keys,1)", -5),
    (_INTERSECTED, "IFNA", 1, RANGE, "=IFNA(NA(),Keys)", -5),
    (_INTERSECTED, "MATCH", 0, RANGE, "=MATCH(Keys,{1,-5},0)", 2),
    (_INTERSECTED, "HLOOKUP", 0, RANGE, "=HLOOKUP(Keys,{1,-5;7,8},2,0)", 8),
    (_INTERSECTED, "VLOOKUP", 0, RANGE, "=VLOOKUP(Keys,{1,7;-5,8},2,0)", 8),
    (_INTERSECTED, "XLOOKUP", 0, RANGE, "=XLOOKUP(Keys,{1,-5},{7,8})", 8),
    (_INTERSECTED, "SUMIF", 1, RANGE, "=SUMIF(Keys,Keys)", -5),
    (_INTERSECTED, "SUMIFS", 2, RANGE, "=SUMIFS(Data!A1:A8,Keys,Keys)", 3),
    (_ARRAYS, "ROUND", 0, ARRAY, "=SUM(ROUND({1.4,2.5},0))", 4),
    (_CONVERSIONS, "^", 1, LOGICAL, "=3^TRUE", 3),
    (_OWN, "IF", 1, ERROR, "=IF(TRUE,NA())", Error("#N/A")),
    (_OWN, "IF", 2, ERROR, "=IF(FALSE,1,NA())", Error("#N/A")),
    (_OWN, "IFS", 1, ERROR, "=IFS(TRUE,NA())", Error("#N/A")),
    (_OWN, "AND", 0, ARRAY, "=AND({TRUE,FALSE})", False),
    (_OWN, "OR", 0, ARRAY, "=OR({TRUE,FALSE})", True),
    (_OWN, "PRODUCT", 0, ARRAY, '=PRODUCT({2,"3",4})', 8),
    (_OWN, "MAX", 0, ARRAY, '=MAX({2,"9",4})', 4),
    (_OWN, "MIN", 0, ARRAY, "=MIN({2,TRUE,4})", 2),
    (_OWN, "MAX", 0, ERROR, "=MAX(1,NA())", Error("#N/A")),
    (_OWN, "MIN", 0, ERROR, "=MIN(1,NA())", Error("#N/A")),
    (_OWN, "MMULT", 0, ARRAY, "=MMULT({1,2},{3;4})", 11),
    (_OWN, "OFFSET", 3, OMITTED, "=SUM(OFFSET(Data!D1:D2,1,0,,1))", -1),
    (_OWN, "OFFSET", 4, OMITTED, "=SUM(OFFSET(Data!D1,0,0,2,))", -6),
    (_OWN, "SUM", 0, EMPTY, "=SUM(2,VLOOKUP(3,Data!A1:E1,5,0))", 2),
    (_OWN, "SUMPRODUCT", 0, NUMBER, "=SUMPRODUCT(2*3)", 6),
]


@pytest.mark.parametrize(("formula", "wanted"), [row[-2:] for row in DOCUMENTED])
def test_a_documented_form_gives_what_is_documented(formula, wanted):
    assert first(formula).value == wanted


@pytest.fixture(scope="module")
def comparison():
    return excel_results.compared(clone(EXCEL_TESTS))


def test_the_calculator_agrees_with_excel_but_for_circles(comparison):
    assert comparison.counts["agree"] > 25_000
    # Excel stores 0 for every cell that rests on a circle. The calculator refuses a circle.
    assert [each for each in comparison.disagreements if each[0] != "circular.xlsx"] == []


def test_every_form_is_pinned(comparison):
    kinds = {NUMBER, forms.TEXT, LOGICAL, ERROR, EMPTY}
    wanted = {
        ArgumentForm(sign, side, kind)
        for sign in (*SIGNS, *"+-*/^&")
        for side in (0, 1)
        for kind in kinds
    }
    for name, signature in forms.SIGNATURES.items():
        for position, own in enumerate(signature.parameters):
            wanted |= {ArgumentForm(name, position, kind) for kind in own}
    assert wanted - comparison.pinned - {ArgumentForm(*row[1:4]) for row in DOCUMENTED} == set()
