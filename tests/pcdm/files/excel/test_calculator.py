import io
import re
import zipfile
from fractions import Fraction

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula

from pcdm.errors import InputError
from pcdm.files.excel.book import read_book
from pcdm.files.excel.calculator import Calculator
from pcdm.files.excel.functions import FUNCTIONS
from pcdm.files.excel.values import Address, Error
from tests.support import ROOT, libreoffice

from . import generated

FIRST = Address("Sums", 0, 0)


def saved(*formulas, **cells):
    """The formulas go down column A of a sheet of their own, beside the generated data."""
    book = openpyxl.Workbook()
    data, sums = book.active, book.create_sheet("Sums")
    data.title = "Data"
    for column, values in generated.COLUMNS.items():
        for row, value in enumerate(values, 1):
            data[f"{column}{row}"] = value
    for name, text in generated.NAMES.items():
        book.defined_names[name] = DefinedName(name, attr_text=text)
    for formula in formulas:
        sums.append([formula])
    for name, value in cells.items():
        sums[name] = value
    book.save(file := io.BytesIO())
    return file.getvalue()


def first(*formulas, **cells):
    return Calculator(read_book(saved(*formulas, **cells)), {}).result(FIRST)


def test_generated_formulas_give_what_libreoffice_gives(tmp_path):
    formulas = generated.formulas(1500)
    (path := tmp_path / "generated.xlsx").write_bytes(saved(*formulas))
    ours = Calculator(read_book(path.read_bytes()), {})
    (copy,) = libreoffice([path], "xlsx", tmp_path / "out")
    theirs = [value for (value,) in openpyxl.load_workbook(copy, data_only=True)["Sums"].values]
    wrong = []
    for row, (formula, wanted) in enumerate(zip(formulas, theirs, strict=True)):
        found = ours.result(Address("Sums", row, 0))
        if isinstance(wanted, str):  # of two errors, the programs may pass on different ones
            agrees = isinstance(found.value, Error)
        else:
            agrees = found.value == pytest.approx(wanted, rel=1e-9, abs=1e-12)
        if found.unsupported or not agrees:
            wrong.append((formula, found.value, wanted))
    assert wrong == []
    assert 50 < sum(isinstance(value, str) for value in theirs) < 500


@pytest.mark.parametrize(
    ("formula", "wanted"),
    [
        ("=0.1+0.2-0.3", 0),
        ("=1/3*3", 1),
        ("=-2^2", 4),
        ("=2^3^2", 64),
        ('="3"+"50%"', Fraction(7, 2)),
        ('=" "+1', Error("#VALUE!")),
        ("=Data!A3", 0),
        ('=Data!A3&"x"', "x"),
        ("=TRUE+TRUE", 2),
        ("=SUM(B1:B2)", 0),
        ('=SUM(TRUE,"2")', 3),
        ("=SUMPRODUCT(Keys>0)", 0),
        ("=ISNUMBER(B1)", False),
        ("=TRUE=1", False),
        ('="a">1E9', True),
        ('=FALSE>"z"', True),
        ("=IF(FALSE,1)", False),
        ("=IF(TRUE,,1)", 0),
        ("=ROUND(-2.5,0)", -3),
        ("=CHOOSE(1.9,7,8)", 7),
        ("=ROUND(2.675,2)", Fraction("2.68")),
        ("=MOD(-1,3)", 2),
        ("=0^0", Error("#NUM!")),
        ("=NA()+1/0", Error("#N/A")),
        ("=Gone!A1", Error("#REF!")),
        ("=Data!D1:D8*2", -10),
        ("=IF(TRUE,1,OFFSET(A1,1,1))", 1),
    ],
)
def test_excel_s_own_rules(formula, wanted):
    found = first(formula, B1=True, B2="2")
    assert (found.value, isinstance(found.value, bool), found.unsupported) == (
        wanted,
        isinstance(wanted, bool),
        [],
    )


def test_an_array_formula_fills_its_cells():
    array = ArrayFormula("B1:B3", "=IF(Data!D1:D3<0,Data!D1:D3*{1;10;100},7)")
    assert first("=B1+B2*B3", B1=array).value == -5 + -10 * 7


def test_a_shared_formula_moves_with_its_cell():
    source, copy = zipfile.ZipFile(io.BytesIO(saved("=A3", "=1", "=2"))), io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            text = source.read(name)
            shared = b'<f t="shared" ref="A2:A3" si="0">Data!D5*Data!$D$8</f>'
            text = text.replace(b"<f>1</f>", shared).replace(b"<f>2</f>", b'<f t="shared" si="0"/>')
            target.writestr(name, text)
    book = read_book(copy.getvalue())
    assert Calculator(book, {}).result(FIRST).value == 7 * 20
    assert book.shown(Address("Sums", 2, 0)) == "=Data!D6*Data!$D$8"


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ("=OFFSET(B1,1,1)", "the function OFFSET"),
        ('=__import__("os")', "the function __IMPORT__"),
        ("=A1", "circle"),
        ("=[1]Data!A1", "another workbook"),
        ("=Nowhere", "not defined"),
        ("=Costs[Total]", "reference such as"),
        ("=SUM(Data:Sums!B1)", "reference such as"),
        ("=2^0.5", "root"),
        ('="1/2"+0', "Excel's settings"),
        ("=MATCH(1,Data!A1:A8)", "unsorted"),
        ("=MATCH(,Keys,0)", "no key or no list"),
        ("=VLOOKUP(2,2,1)", "no key or no list"),
        ("=MATCH(1,{1,2},0.5)", "a fraction where"),
        ("=INDEX({1,2},-0.5)", "a fraction where"),
        ("=ROUND(15,-0.5)", "a fraction where"),
        ("=SUM(1", "cannot be parsed"),
        ("=" + "(" * 70 + "1" + ")" * 70, "64 levels"),
        ("=" + "1+" * 4200 + "1", "8,192 characters"),
    ],
    ids=lambda text: text[:20],
)
def test_what_cannot_be_followed_is_named_even_if_its_error_is_caught(formula, reason):
    (gap,) = first("=IFERROR(A2,0)", formula).unsupported
    assert str(gap.cell) == "Sums!A2"
    assert reason in gap.reason


def test_a_long_chain_of_cells_is_followed():
    assert first(*(f"=A{row + 1}+1" for row in range(1, 5000))).value == 4999


def test_a_number_cannot_grow_without_limit():
    (gap, *_) = first(*(f"=A{row + 1}*A{row + 1}" for row in range(1, 40)), "=1/3").unsupported
    assert "too many digits" in gap.reason


def test_too_many_formulas_are_refused():
    with pytest.raises(InputError, match="200,000 formulas"):
        read_book(saved(B1=ArrayFormula("B1:Z100000", "=1")))


def test_the_manual_lists_the_functions():
    page = (ROOT / "docs" / "workbooks.md").read_text(encoding="utf-8")
    listed = re.search(r"(?s)The functions are (.+?)\.", page)[1]
    assert re.findall(r"[A-Z]{2,}", listed) == sorted(FUNCTIONS)
