"""Cells that users edit, results that pcdm may misread, and how the results are shown."""

import re
import zipfile
from collections import Counter

import pytest

import pcdm
from pcdm.files.spreadsheets.number_formats import how_it_misleads
from pcdm.workbooks import check, check_report
from pcdm.workbooks.excel import values
from tests.support import libreoffice

from . import hunt
from .books import built, changed, checked, load

TEXT = pcdm.Model()


@pytest.fixture
def verdict_on(tmp_path):
    def check_it(book):
        book.save(tmp_path / "small.xlsx")
        return checked(tmp_path / "small.xlsx", TEXT)

    return check_it


def heading(verdict):
    return "\n".join(check_report.heading(verdict))


def results_of(book):
    return [cell for row in book["Discounts"]["B2:E6"] for cell in row]


@pytest.mark.parametrize(
    ("factor", "cell"),
    [
        ('IF(Inputs!E4="2016/2017",0,1)', "Inputs!E4"),
        ('IF(Inputs!E3="South",0,1)', "Inputs!E3"),
        ('IF(ISNA(MATCH("draft",Inputs!E5:E5000,0)),1,0)', "Inputs!E5"),
        ('IF(Inputs!F6="£m",1000000,1)', "Inputs!F6"),
    ],
)
def test_a_result_that_reads_a_cell_which_invites_editing_is_not_equal(verdict_on, factor, cell):
    verdict = verdict_on(hunt.workbook(factor))
    assert (verdict.status, str(verdict.cells[0])) == ("unknown", cell)


@pytest.mark.slow
def test_so_is_one_in_the_numbered_tables(tmp_path):
    wiring = checked(built("numbered")).attempt.wiring
    year, result = wiring.cell_map.about["charging_year"], wiring.results[0].cell
    sheet, _, place = str(year).partition("!")
    edit = {str(result): lambda old: f"{old}*IF('{sheet}'!{place}=1,0,1)"}
    verdict = checked(changed(built("numbered"), tmp_path / "year.xlsx", edit))
    assert (verdict.status, verdict.cells[0]) == ("unknown", year)


@pytest.mark.slow
@pytest.mark.parametrize(
    "factor",
    [
        "IF(Switch!A1,1,0)",
        "(Switch!A1=1)*1",
        "CHOOSE(Switch!A1,1,0)",
        "IF(X!A1,1,0)",
        "INDEX({1,0},Switch!A1)",
        "VLOOKUP(Switch!A1,{1,1;2,0},2,0)",
        "VLOOKUP(1,Switch!A1:A2,1,0)",
        "ISNUMBER(Switch!A1)*1",
        "SUMIF(Switch!A1:A2,1)",
        "IFERROR(1/(Switch!A1-1),1)",
        "_xlfn.LET(y,Switch!A1+1,IF(y,1,0))",
    ],
)
def test_a_typed_cell_that_decides_a_branch_is_named_with_its_value(verdict_on, factor):
    verdict = verdict_on(hunt.workbook(factor, [["=Switch!A1*2"]]))
    assert (verdict.status, "Switch!A1 = 1" in heading(verdict)) == ("equal", True)
    assert check_report.as_record(verdict)["deciding_cells"]["Switch!A1"] == "1"


def test_a_constant_is_not_called_a_switch(verdict_on):
    assert "Switch" not in heading(verdict_on(hunt.workbook("IF(2>1,Switch!A1,0)")))


def test_an_error_that_excel_may_give_must_not_be_hidden(verdict_on):
    assert verdict_on(hunt.workbook("IFERROR(_xlfn.IFNA(1,2),0)")).status == "equal"
    assert verdict_on(hunt.workbook("IFERROR(IFNA(1,2),0)")).status == "unknown"


@pytest.mark.slow
@pytest.mark.parametrize(("also_wrong", "status"), [("", "unknown"), ("C3", "differs")])
def test_a_difference_must_owe_nothing_to_a_cell_that_may_be_misread(tmp_path, also_wrong, status):
    book = hunt.workbook("1", [["=2-1"]])
    book["Discounts"]["B2"].value += "*X!A1"
    if also_wrong:
        book["Discounts"][also_wrong].value += "+0.01"
    book.save(tmp_path / "sound.xlsx")
    (stored,) = libreoffice([tmp_path / "sound.xlsx"], "xlsx", tmp_path / "stored")
    with zipfile.ZipFile(stored) as old, zipfile.ZipFile(tmp_path / "misread.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b">2-1<", b">3-1<"))
    verdict = checked(tmp_path / "misread.xlsx", TEXT)
    assert (verdict.status, "X!A1: its stored result is 1" in heading(verdict)) == (status, True)
    if verdict.counterexample:
        assert [str(each.cell) for each in verdict.counterexample.differences] == ["Discounts!C3"]


@pytest.mark.parametrize(
    "number_format",
    [
        "General",
        "0.00%",
        "0%",
        "0.0000",
        "0.00%;[Red]-0.00%",
        '0.0%_);(0.0%);"-"',
        '0.00%" (given)"',
    ],
)
def test_a_usual_format_shows_a_fraction_rightly(number_format):
    assert how_it_misleads(number_format, is_in_points=False) == ""


@pytest.mark.parametrize(
    "number_format",
    [
        r"0.00\%",
        '0.00"%"',
        "0.00%%",
        "0",
        "0.0,",
        ";;;",
        '"93%"',
        "0.00%;0.00%",
        "d/m/yy",
        '[>0.9]"90%";0%',
    ],
)
def test_a_format_that_shows_something_else_is_known(number_format):
    assert how_it_misleads(number_format, is_in_points=False)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("factor", "number_format", "status", "words"),
    [
        (1, r"0.00\%", "equal", "Discounts!B2:E6 shows is not its value"),
        (100, r"0.00\%", "equal", "read as numbers out of 100"),
        (100, "0.0", "equal", "read as numbers out of 100"),
        (100, "0.00%", "differs", "DIFFERS"),
    ],
)
def test_the_unit_and_format_of_the_results_are_said(
    verdict_on, factor, number_format, status, words
):
    book = hunt.workbook("1")
    for cell in results_of(book):
        cell.value, cell.number_format = f"{cell.value}*{factor}", number_format
    verdict = verdict_on(book)
    assert (verdict.status, words in heading(verdict)) == (status, True)
    assert ("is not its value" in heading(verdict)) == (factor == 1)


def test_one_result_out_of_100_is_a_fault(verdict_on):
    book = hunt.workbook("1")
    book["Discounts"]["B2"].value += "*100"
    assert verdict_on(book).status == "differs"


def test_a_total_under_the_inputs_is_a_remark(verdict_on):
    book = hunt.workbook("1")
    book["Inputs"].append(["Total", None, None, None, "=SUM(E6:E8)", "£"])
    verdict = verdict_on(book)
    assert (verdict.status, verdict.is_filled) == ("equal", True)
    assert "not taken as an input" in heading(verdict)


def test_the_exports_rules_for_excels_warnings_do_not_overlap():
    book = load(built("exported"))
    with zipfile.ZipFile(built("exported")) as archive:
        xml = archive.read("xl/worksheets/sheet1.xml").decode()
    rules = dict(re.findall(r'<ignoredError sqref="(\w+):\w+" (\w+)', xml))
    assert (book["Discounts"]["A11"].value, rules) == (
        "0000",
        {"A1": "numberStoredAsText", "B1": "formula"},
    )


@pytest.mark.slow
def test_a_seeded_hunt_finds_no_false_verdict(tmp_path):
    found = hunt.findings(range(24), tmp_path)
    assert [each for each in found if each.fault] == []
    assert min(Counter(each.status for each in found)[s] for s in ("equal", "differs")) >= 4


@pytest.mark.slow
def test_the_hunt_finds_planted_faults(tmp_path, monkeypatch):
    counted = values.Array.counted
    monkeypatch.setattr(values.Array, "counted", lambda self: ((v, 1) for v, _ in counted(self)))
    monkeypatch.setattr(check, "dependence_on_edited_cells", lambda attempt: ())
    faults = [each.fault for each in hunt.findings(range(24), tmp_path)]
    assert any("Inputs!F6" in each or "Inputs!E4" in each for each in faults)
    assert any(each and not re.search("Inputs!(F6|E[345])'", each) for each in faults)
