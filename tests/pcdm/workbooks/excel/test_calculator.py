import datetime
import io
import re
import zipfile
from fractions import Fraction

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.table import Table

from pcdm.errors import InputError
from pcdm.workbooks.excel.book import read_book
from pcdm.workbooks.excel.calculator import Calculator
from pcdm.workbooks.excel.forms import SIGNATURES
from pcdm.workbooks.excel.functions import FUNCTIONS
from pcdm.workbooks.excel.values import Address, Error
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


@pytest.mark.slow
def test_generated_formulas_give_what_libreoffice_gives(tmp_path):
    formulas = generated.formulas(1500)
    (path := tmp_path / "generated.xlsx").write_bytes(saved(*formulas))
    ours = Calculator(read_book(path.read_bytes()), {})
    (copy,) = libreoffice([path], "xlsx", tmp_path / "out")
    theirs = [value for (value,) in openpyxl.load_workbook(copy, data_only=True)["Sums"].values]
    wrong, refused = [], 0
    for row, (formula, wanted) in enumerate(zip(formulas, theirs, strict=True)):
        found = ours.result(Address("Sums", row, 0))
        if isinstance(wanted, str):  # of two errors, the programs may pass on different ones
            agrees = isinstance(found.value, Error)
        else:
            agrees = found.value == pytest.approx(wanted, rel=1e-9, abs=1e-12)
        if found.unsupported:
            refused += 1
        elif not agrees:
            wrong.append((formula, found.value, wanted))
    assert wrong == []
    assert refused < len(formulas) / 100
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
        ("=IF(TRUE,1,INDIRECT(A1))", 1),
        ('=AND("",TRUE)', True),
        ('=IFERROR(Data!A3,1)=""', True),
        ("=IFS(1>2,5,2>1,7)", 7),
        ("=IFS(1>2,5)", Error("#N/A")),
        ("=_xlfn.LET(_xlpm.x,2,_xlpm.y,_xlpm.x+1,_xlpm.x*_xlpm.y)", 6),
        ("=LET(Rate,Keys,SUM(Rate))+Rate", Fraction("36.125")),
        ('=XLOOKUP("hv",Data!C1:C8,Keys)', -1),
        ('=XLOOKUP("HV",Data!C1:C8,Keys,,0,-1)', 7),
        ('=XLOOKUP("H*",Data!C1:C8,Keys,99)', 99),
        ("=XLOOKUP(4,Keys,Keys,,-1)", 3),
        ("=XLOOKUP(4,Keys,Keys,,1)", 7),
        ("=SUM(XLOOKUP(-1,Keys,Data!A1:D8))", Fraction("-3.5")),
        ("=SUM(OFFSET(Data!A1,3,3,2))", 5),
        ("=OFFSET(Data!A1,-1,0)", Error("#REF!")),
        ("=SUM(Data!D:D)+SUMPRODUCT(Data!A:A,Data!D:D)", Fraction("245.375")),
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
        ("=INDIRECT(B1)", "the function INDIRECT"),
        ('=__import__("os")', "the function __IMPORT__"),
        ("=A1", "circular reference"),
        ("=[1]Data!A1", "another workbook"),
        ("=Nowhere", "not defined"),
        ("=Costs[Total]", "not defined"),
        ("=SUM(Data:Sums!B1)", "reference such as"),
        ("=2^0.5", "root"),
        ('="1/2"+0', "Excel's settings"),
        ("=MATCH(1,Data!A1:A8)", "unsorted"),
        ("=MATCH(,Keys,0)", "MATCH has nothing as argument 1"),
        ("=VLOOKUP(2,2,1)", "VLOOKUP has a number as argument 2"),
        ("=VLOOKUP(Data!A3,Keys,1)", "an empty cell as argument 1"),
        ("=MATCH(1,(Keys>0)*(Keys<3),0)", "as argument 2"),
        ("=SUM(HLOOKUP({1,2},{1,2;3,4},{1,2},0))", "an array as argument 1"),
        ('=AND("1",1)', "versions of Excel differ"),
        ("=PRODUCT(2,)", "nothing as argument 2"),
        ("=SUMPRODUCT(Data!C1,1)", "a single cell"),
        ("=XLOOKUP(2,Keys,Keys,,2)", "wildcards"),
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


def test_every_function_that_takes_arguments_says_which_kinds():
    assert set(SIGNATURES) == {name for name, each in FUNCTIONS.items() if each.most}


def calculated(build, cell="Sheet!A1", **options):
    build(book := openpyxl.Workbook(**options))
    book.save(file := io.BytesIO())
    sheet, name = cell.split("!")
    row, column = openpyxl.utils.cell.coordinate_to_tuple(name)
    calculator = Calculator(read_book(file.getvalue()), {}, minds_rounding=True)
    return calculator.result(Address(sheet, row - 1, column - 1))


@pytest.mark.parametrize(
    ("formula", "wanted"),
    [
        ("=SUM(Costs[LV])", 4),
        ("=SUM(Costs)", 10),
        ("=SUM(Costs[])", 10),
        ("=SUM(Costs[[LV]:[HV '#2]])", 10),
        ("=Costs[[#This Row],[HV '#2]]", 4),
        ("=Costs[[#Totals],[LV]]", 100),
        ("=SUM(Costs[[#Data],[#Totals],[LV]])", 104),
        ('=HLOOKUP("LV",Costs[#All],3,FALSE)', 3),
        ("=SUM(MMULT(Costs,Costs))", 7 + 10 + 15 + 22),
    ],
)
def test_a_table_reference_is_followed(formula, wanted):
    def build(book):
        for row in (["LV", "HV #2"], [1, 2], [3, 4, None, formula], [100, 200]):
            book.active.append(row)
        book.active.add_table(Table(displayName="Costs", ref="A1:B4", totalsRowCount=1))

    assert calculated(build, "Sheet!D3").value == wanted


def test_a_name_inside_a_name_has_the_scope_of_that_name():
    def build(book):
        book.create_sheet("Wow!")["A1"] = 2
        book.defined_names["outer"] = DefinedName("outer", attr_text="inner*10")
        book.defined_names["inner"] = DefinedName("inner", attr_text="'Wow!'!$A$1")
        book.active.defined_names["inner"] = DefinedName("inner", attr_text="3")
        book.active["A1"] = "=outer+inner"

    assert calculated(build).value == 23


@pytest.mark.parametrize("iso_dates", [False, True])
def test_a_date_is_a_number_however_it_is_stored(iso_dates):
    def build(book):
        book.active.append(["=B1", datetime.date(2023, 4, 1)])

    assert calculated(build, iso_dates=iso_dates).value == 45017


def test_an_escape_is_the_character_that_it_stands_for():
    found = calculated(lambda book: book.active.append(["=B1", "a_x000D_b"]))
    assert found.value == "a\rb"


def test_time_does_not_grow_with_a_sheet_s_extent(monkeypatch):
    def build(book):
        book.active["A1"] = '=SUM(B:B)+SUMIF(B:B,">2")+MATCH(3,B:B,0)+SUMPRODUCT(C:C*C:C)'
        for place, value in {"B1": 2, "C1": 3, "B1048576": 3, "XFD1048576": 9}.items():
            book.active[place] = value

    monkeypatch.setattr("pcdm.workbooks.excel.calculator.MOST_STEPS", 200)
    assert calculated(build).value == 5 + 3 + 1048576 + 9


def test_too_long_a_calculation_is_refused(monkeypatch):
    monkeypatch.setattr("pcdm.workbooks.excel.calculator.MOST_STEPS", 200)
    with pytest.raises(InputError, match="200 steps of calculation, by Sums!A1"):
        first("=SUMPRODUCT(B1:B300*2)")


@pytest.mark.parametrize(
    ("formula", "wanted"),
    [
        ("=3*0.3333333333333333=1", None),
        ("=(0.5-0.4-0.1)=0", None),
        ("=1/(0.1+0.2-0.3)", None),
        ("=MATCH(0.1*3,{0.3,1},0)", None),
        ("=CHOOSE(0.1*3/0.3,7,8)", None),
        ("=MOD(0.3,0.1)", None),
        ("=0.1=0.1", True),
        ("=0.5+0.25=0.75", True),
        ("=ABS(0.5-0.4-0.1)<1E-9", True),
        ("=ROUND(0.1+0.2,6)=0.3", True),
    ],
)
def test_what_only_rounding_decides_is_unsupported(formula, wanted):
    found = calculated(lambda book: book.active.append([formula]))
    if wanted is None:
        assert [reason for _, reason in found.unsupported] == [
            "only rounding decides what it gives"
        ]
    else:
        assert found.value is wanted
