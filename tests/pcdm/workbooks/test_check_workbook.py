import csv
import io

import pytest

import pcdm
from pcdm_spec import METHODS
from tests.made_up import method_m
from tests.support import READINGS, ROOT, flat, libreoffice, records

from . import changes
from .books import LAYOUTS, PRACTICE, built, changed, checked, load

NUMBERED_REVENUE = "Input!$B$31"


@pytest.fixture
def numbered_with(tmp_path):
    return lambda edits: changed(built("numbered"), tmp_path / "changed.xlsx", edits)


def names(cells):
    return [str(cell) for cell in cells]


@pytest.mark.slow
@pytest.mark.parametrize("reading", READINGS)
@pytest.mark.parametrize("method", METHODS)
def test_our_own_export_is_proved_equal(cli, tmp_path, method, reading):
    options = ["--method", method, "--reading", reading, "--cdcm"]
    assert cli("export", "-o", tmp_path / "own.xlsx", *options).code == 0
    run = cli("check-workbook", tmp_path / "own.xlsx", *options, "--format", "json")
    (record,) = records(run.out)
    assert (run.code, record["status"], record["cells"]) == (0, "equal", [])


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["numbered", "mapped"])
def test_a_workbook_with_other_formulas_is_proved_equal_and_libreoffice_agrees(layout, tmp_path):
    verdict = checked(built(layout))
    assert verdict.status == "equal"
    assert changes.with_other_results([built(layout)], verdict, tmp_path) == set()


@pytest.mark.slow
def test_libreoffice_would_show_a_changed_result(numbered_with, tmp_path):
    copy = numbered_with({"Results!B2": "=Shares!B22"})
    assert changes.with_other_results([copy], checked(built("numbered")), tmp_path) == {copy}


@pytest.mark.slow
def test_a_blank_workbook_is_checked_on_the_example(tmp_path):
    inputs = dict.fromkeys(names(checked(built("numbered")).usual.cells))
    blank = changed(built("numbered"), tmp_path / "blank.xlsx", inputs)
    assert checked(blank).status == "equal"
    verdict = checked(blank, pcdm.Model())
    assert verdict.status == "differs"
    assert verdict.is_filled is False


@pytest.mark.slow
def test_the_reading_that_makes_it_equal_is_named(cli):
    run = cli("check-workbook", built("numbered"))
    text, practice = (
        flat(pcdm.evaluate(method_m.dataset(), reading=r).discounts) for r in READINGS
    )
    points = 100 * max(abs(text[cell] - practice[cell]) for cell in text)
    assert run.code == 1
    for words in ("DIFFERS", f"up to {points:.3g} points", "--reading practice.", ": u = "):
        assert words in run.out


@pytest.mark.slow
def test_an_amendment_is_checked_too(cli, tmp_path):
    amended = ["--amendment", ROOT / "docs/examples/lower_cap.py"]
    cli("export", "-o", tmp_path / "own.xlsx", *amended)
    assert cli("check-workbook", tmp_path / "own.xlsx", *amended).code == 0
    assert "DIFFERS" in cli("check-workbook", tmp_path / "own.xlsx").out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("form", "status"),
    [
        (f"=IF({NUMBERED_REVENUE}=123.456,0.5,{{}})", "differs"),
        (f"=IF({NUMBERED_REVENUE}>9E15,0.5,{{}})", "differs"),
        (f"=IF(AND({NUMBERED_REVENUE}>5,{NUMBERED_REVENUE}<5.01),0.5,{{}})", "differs"),
        (f"=IF({NUMBERED_REVENUE}^2=2,0.5,{{}})", "unknown"),
        (f"=IFERROR({{}}+0/({NUMBERED_REVENUE}-77),0.5)", "differs"),
        ("={}+1E-30", "differs"),
        ("=ROUND({},12)", "differs"),
        ("=MAX({},0.001)", "differs"),
        ("={}+0*INDIRECT(A1)", "unknown"),
        ("={}+0*[1]Other!A1", "unknown"),
        ("={}+0*Results!B2", "unknown"),
    ],
)
def test_what_passes_ordinary_trials_is_not_equal(numbered_with, form, status):
    verdict = checked(numbered_with({"Shares!B6": lambda old: form.format(old[1:])}))
    assert verdict.status == status
    assert "Shares!B6" in names(verdict.cells[:3])


def test_what_no_result_depends_on_does_not_matter(numbered_with):
    assert checked(numbered_with({"Shares!K1": "=NOW()+K1"})).status == "equal"


@pytest.mark.slow
def test_equal_says_what_it_covers(cli, tmp_path):
    book = changed(built("mapped"), tmp_path / "book.xlsx", {"Revenue in!B6": "=RAND()"})
    options = ["--map", tmp_path / "book.toml", "--reading", "practice", "--format", "json"]
    (record,) = records(cli("check-workbook", book, *options).out)
    assert (record["status"], record["not_looked_at"]) == ("equal", ["Revenue in!B6"])
    assert "Costs!B3:F35" in record["input_cells"]
    assert "services_capex_share" in record["no_place"]
    assert "Shares!B3:E3" in record["hiding_errors"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cell", "content", "paragraph", "meant"),
    [
        ("Opex!B5", 0.5, "25.6A", "0.235"),
        ("MEAV!B27", "HV", "25.6", '"HV/LV"'),
        ("Shares!B9", "=Input!$C$31-B8", "25.13", "=Input!$C$31+B8"),
        ("Results!C3", "=Shares!C23", "25.17", "=MIN(Shares!C23,1)"),
    ],
)
def test_a_constant_a_label_or_a_formula_is_named(
    cli, numbered_with, cell, content, paragraph, meant
):
    book = numbered_with({cell: content})
    (record,) = records(cli("check-workbook", book, "--reading=practice", "--format=json").out)
    (fault,) = record["faults"]
    assert (fault["cells"], fault["paragraph"], fault["meant"]) == ([cell], paragraph, meant)


@pytest.mark.slow
@pytest.mark.parametrize(
    "edits",
    [
        {"Shares!B6": 0.5, "Shares!D24": lambda old: old.replace("/", "*")},
        {"MEAV!C59": "EHV", "Shares!B10": lambda old: old.replace("/4", "/3")},
    ],
)
def test_independent_faults_are_reported_apart(numbered_with, edits):
    faults = checked(numbered_with(edits)).faults
    assert sorted(names(fault.cells) for fault in faults) == sorted([cell] for cell in edits)


@pytest.mark.slow
def test_the_counterexample_shows_in_a_spreadsheet(cli, numbered_with, tmp_path):
    book = numbered_with({"Results!C3": "=Shares!C23"})
    saved = ["--counterexample", tmp_path / "shows.toml", "--filled", tmp_path / "filled.xlsx"]
    run = cli("check-workbook", book, "--reading", "practice", *saved)
    assert "On its own figures it makes no difference" in run.out
    (evaluated,) = libreoffice([tmp_path / "filled.xlsx"], "xlsx", tmp_path / "out")
    ours = PRACTICE.evaluate(pcdm.load(tmp_path / "shows.toml")).discounts["132kV"]
    assert load(evaluated, data_only=True)["Results"]["C3"].value > 1 == list(ours.values())[1]


def test_the_table_of_cells_is_csv_or_a_page_and_text_stays_text(cli, numbered_with, tmp_path):
    book = numbered_with({"Shares!B9": lambda old: f'{old}+IF("<script>"="",1,0)'})
    options = ["--reading", "practice", "--format", "csv", "--cells", tmp_path / "cells.html"]
    out = cli("check-workbook", book, *options).out
    rows = {row["figure"]: row for row in csv.DictReader(io.StringIO(out))}
    row = rows["revenue_not_to_share"]
    assert (row["paragraph"], row["finding"], row["cells"]) == (
        "25.13",
        "proved equal",
        "Shares!B9",
    )
    assert row["formula"].startswith("'=")
    page = (tmp_path / "cells.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;" in page
    assert "<script>" not in page


def test_a_file_with_no_formulas_to_read_is_refused(cli):
    run = cli("check-workbook", ROOT / "pcdm" / "example.toml")
    assert run.code == 2
    assert "save it as .xlsx" in run.err


@pytest.mark.slow
def test_a_fault_so_large_that_floats_lose_a_divisor_is_still_named(numbered_with):
    verdict = checked(numbered_with({"Shares!D12": "=(Input!$B$31-$B$9)*D7*D11*1E+15"}))
    assert verdict.status == "differs"
    assert "Shares!D12" in map(str, verdict.cells[:3])


HARD_SEEDS = {
    "exported": [106, 322],  # a wrong total that cancels, and a deleted divisor
    "numbered": [224, 233],  # a criterion that finds another level, and a deleted last step
    "mapped": [43, 206, 224],  # a copy of the wrong cell, a label that is found first, MATCH's 0.5
}


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_seeded_changes_to_one_cell_are_found(layout, tmp_path):
    found = changes.outcomes(built(layout), [*range(4), *HARD_SEEDS[layout]], tmp_path)
    assert [each for each in found if each.status != "equal" and not each.is_named] == []
    assert sum(each.status == "differs" for each in found) > len(found) / 2
