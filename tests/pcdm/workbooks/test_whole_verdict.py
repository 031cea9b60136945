"""Workbooks whose formulas may be provable, and which must still not be called equal."""

import re
import zipfile

import pytest
from openpyxl.worksheet.table import Table

from pcdm.files.limits import OverLimit
from pcdm.workbooks import check, check_report
from tests.support import libreoffice

from . import mixed_changes
from .books import built, changed, checked, load

FIRST = "Discounts!B11"


@pytest.fixture
def exported_with(tmp_path):
    return lambda edits: changed(built("exported"), tmp_path / "changed.xlsx", edits)


@pytest.fixture
def edited(tmp_path):
    def save(edit):
        edit(book := load(built("exported")))
        book.save(tmp_path / "edited.xlsx")
        return tmp_path / "edited.xlsx"

    return save


def heading(verdict):
    return "\n".join(check_report.heading(verdict))


def cell_of(name):
    (place,) = (p for p in checked(built("exported")).attempt.wiring.places if p.figure == name)
    return str(place.cells[0])


def patched(path, sheet, cell, replacement):
    """A copy in which a cell's XML is changed, and every other stored result is kept."""
    with zipfile.ZipFile(built("exported")) as source, zipfile.ZipFile(path, "w") as copy:
        for name in source.namelist():
            text = source.read(name).decode()
            if name == f"xl/worksheets/sheet{sheet}.xml":
                text, count = re.subn(
                    rf'(<c r="{cell}"[^>]*>).*?</c>', rf"\1{replacement}</c>", text
                )
                assert count == 1
            copy.writestr(name, text)
    return path


@pytest.mark.slow
def test_the_export_is_its_own_witness_and_is_equal_when_resaved(tmp_path):
    (copy,) = libreoffice([built("exported")], "xlsx", tmp_path)
    for verdict in map(checked, (built("exported"), copy)):
        assert verdict.status == "equal"
        assert len(verdict.witness.agree) > 800
        assert verdict.remarks == []


def test_a_file_with_no_stored_results_says_so(exported_with):
    assert "no stored results" in heading(checked(exported_with({})))


@pytest.mark.slow
def test_stale_results_are_named_first(tmp_path):
    cell = cell_of("net_incentive_revenue").partition("!")[2]
    verdict = checked(patched(tmp_path / "stale.xlsx", 2, cell, "<v>60000000</v>"))
    assert verdict.status == "unknown"
    assert re.search(
        r"Calculations!\w+: its stored result .* stale or pcdm misreads", heading(verdict)
    )
    assert "points away" in heading(verdict)


def test_run_says_when_a_workbook_shows_other_discounts(cli, tmp_path):
    book = patched(tmp_path / "typed.xlsx", 1, "C12", "<v>0.125</v>")
    assert "cell C12 shows 12.50%" in cli("run", book).err
    assert "stored results" not in cli("run", built("exported")).err


@pytest.mark.slow
def test_an_input_stored_as_text_is_named(exported_with):
    cell = cell_of("cost_at_level[Faults, HV]")
    verdict = checked(exported_with({cell: str}))
    assert verdict.status == "unknown"
    assert f'{cell}: it holds "' in heading(verdict)


@pytest.mark.slow
def test_an_empty_input_that_is_not_taken_for_zero_is_named(tmp_path):
    sound = checked(built("numbered"))
    inputs = dict.fromkeys(map(str, sound.usual.cells))
    guard = {
        "Shares!B9": lambda old: old.replace("Input!$C$31", 'IF(Input!$C$31="",1E6,Input!$C$31)')
    }
    verdict = checked(changed(built("numbered"), tmp_path / "blank.xlsx", inputs | guard))
    assert verdict.status == "unknown"
    assert "Shares!B9: it does not treat the empty Input!C31 as 0" in heading(verdict)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("label", "missing"),
    [("Discounts!A15", "discount[HVplus, LV demand]"), ("Discounts!E10", "[EHV, HV generation]")],
)
def test_a_relabelled_result_is_missing(exported_with, label, missing):
    verdict = checked(exported_with({label: "Other"}))
    assert verdict.status == "unknown"
    assert missing in heading(verdict)


@pytest.mark.slow
def test_swapped_labels_differ(exported_with):
    assert (
        checked(exported_with({"Discounts!A14": "HVplus", "Discounts!A15": "EHV"})).status
        == "differs"
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("corner", "content", "status"),
    [
        ("Boundary", "=Discounts!{}", "equal"),
        ("Boundary", "=0.9*Discounts!{}", "unknown"),
        ("discount", 0.5, "unknown"),
        ("discount", "=0.9*Discounts!{}", "differs"),
    ],
)
def test_a_second_table_is_checked_too(edited, corner, content, status):
    def add_table(book):
        sheet = book.create_sheet("Second")
        for row in book["Discounts"]["A10:E15"]:
            for cell in row:
                is_label = cell.row == 10 or cell.column == 1
                own = content.format(cell.coordinate) if isinstance(content, str) else content
                sheet[cell.coordinate] = cell.value if is_label else own
        sheet["A10"] = corner

    verdict = checked(edited(add_table))
    assert verdict.status == status
    assert {cell.sheet for cell in verdict.cells[:1]} == (
        {"Second"} if status != "equal" else set()
    )


def test_tables_that_cannot_be_told_apart_ask_for_a_map(edited):
    def reword(book):
        for row in (*book["Discounts"].rows, *book["Calculations"].rows):
            if row[0].value in ("discount", "uncapped_discount"):
                row[0].value = "Boundary"

    verdict = checked(edited(reword))
    assert (verdict.status, verdict.faults) == ("unknown", ())
    assert "--map" in heading(verdict)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("factor", "status"),
    [
        ("XLOOKUP(Extra!A3,Rates[Level],Rates[Rate])", "equal"),
        ("XLOOKUP(Extra!A2,Rates[Level],Rates[Rate])", "differs"),
        ("LET(x,OFFSET(Extra!B1,2,0),IFS(x>1,2,TRUE,x))", "equal"),
        ("SUM(MMULT({{0,1}},Rates[Rate]))", "equal"),
        ("IF({revenue}=0,1,{revenue}+1)/({revenue}+1)", "equal"),
        ("IF(SUM(Extra!D1:D3)=1,0.9,1)", "unknown"),
        ("IF(SUM(Extra!D1:D3)=1,1,0.9)", "unknown"),
        ("IF({revenue}/3*3={revenue},1,0.9)", "unknown"),
        ("IF({revenue}*0.9999999999999999={revenue},0.9,1)", "unknown"),
    ],
)
def test_a_factor_is_followed_or_else_unknown(edited, factor, status):
    def scale(book):
        extra = book.create_sheet("Extra")
        for row in (["Level", "Rate"], ["LV", 0.9], ["HV", 1]):
            extra.append([*row, None, 1 / 3])
        extra.add_table(Table(displayName="Rates", ref="A1:B3"))
        book["Discounts"]["B11"].value += "*" + factor.format(
            revenue=cell_of("net_incentive_revenue")
        )

    assert checked(edited(scale)).status == status


@pytest.mark.slow
@pytest.mark.parametrize("failure", [MemoryError, OverLimit])
def test_a_verdict_outlives_the_search_for_its_cells(exported_with, monkeypatch, failure):
    def fail(*arguments):
        raise failure

    monkeypatch.setattr(check, "faults_in", fail)
    verdict = checked(exported_with({FIRST: lambda old: f"{old}+0.01"}))
    assert verdict.status == "differs"
    assert FIRST in map(str, verdict.cells)


def test_an_interruption_is_no_failed_check(cli, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(check, "check_workbook", interrupt)
    assert cli("check-workbook", built("exported")).code == 130


@pytest.mark.slow
def test_libreoffice_confirms_each_mixed_change_that_is_called_equal(tmp_path):
    found = mixed_changes.outcomes(range(10), tmp_path)
    assert {each.is_sound for each in found if each.status == "equal"} == {True}
