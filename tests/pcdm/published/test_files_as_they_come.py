"""Zips, folders, resaved schedules, second tables and pcdm's own output."""

import zipfile

import openpyxl
import pytest

import pcdm
from pcdm.files import limits
from tests.made_up import method_m, schedule
from tests.pcdm.datasets import untidy
from tests.support import records

from .test_published import made


def edited(path, change):
    book = openpyxl.load_workbook(path)
    change(book)
    book.save(path)
    return path


def stale_heading(book):
    book["Annex 4 LDNO charges"]["A2"] = "Made Up Networks - Effective from 1 April 2027"


def scratch_total(book):
    book["Annex 4 LDNO charges"]["C40"] = 123.4


def total_column(book):
    book["Annex 7"]["C3"], book["Annex 7"]["C4"] = "Total adder", schedule.PASSED_THROUGH


def two_adders(book):
    sheet = book["Annex 7"]
    sheet["B4"], sheet["C3"], sheet["C4"] = 2, "Bad debt adder", schedule.PASSED_THROUGH - 2


def renamed_annex(book):
    book["Annex 7"].title = "Pass-through costs"


def lost_titles(book):
    for sheet in book:
        sheet["A2"] = 0
    book.create_sheet("Overview").append([None, "Company and Licence name", "Year"])
    book["Overview"].append([None, "Made Up Networks", "2030/31"])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (stale_heading, "is headed 2027/2028, but the schedule is taken to be for 2030/2031"),
        (scratch_total, "cell C40 holds '123.4'"),
        (total_column, "column 'Total adder' (sheet Annex 7, cell C4)"),
        (renamed_annex, "Sheet Pass-through costs is taken to be Annex 7"),
        (lost_titles, ""),
        (two_adders, ""),
    ],
)
def test_a_schedule_that_an_analyst_has_worked_in(cli, tmp_path, change, words):
    run = cli("published", edited(made(tmp_path / "s.xlsx"), change), "--format", "json")
    (found,) = records(run.out)
    assert found["consistent"] is True
    assert found["company"] == "Made Up Networks"
    assert found["charging_year"] == "2030/2031"
    assert words in run.err


def test_a_tariff_on_another_sheet_is_not_called_consistent(cli, tmp_path):
    def add(book):
        book.create_sheet("More").append(["LDNO EHV: Domestic Aggregated", 9, 1])

    run = cli("published", edited(made(tmp_path / "s.xlsx"), add))
    assert run.code == 2
    assert "sheet More, cell A1: an LDNO tariff is outside" in run.err


@pytest.mark.slow
def test_a_merged_row_and_a_great_many_empty_ones(cli, tmp_path):
    rows = b"".join(b'<row r="%d"><c r="K%d" s="0"/></row>' % (n, n) for n in range(99, 900_000))
    end = rows + b'</sheetData><mergeCells><mergeCell ref="1:1"/></mergeCells>'
    with (
        zipfile.ZipFile(made(tmp_path / "s.xlsx")) as source,
        zipfile.ZipFile(path := tmp_path / "large.xlsx", "w", zipfile.ZIP_DEFLATED, 1) as copy,
    ):
        for name in source.namelist():
            data = source.read(name)
            copy.writestr(name, data.replace(b"</sheetData>", end) if "sheet3" in name else data)
    assert len(end) > limits.UNPACKED_BYTES
    assert cli("published", path).code == 0


@pytest.fixture
def bundle(tmp_path):
    (tmp_path / "all").mkdir()
    with zipfile.ZipFile(path := tmp_path / "all" / "tariffs.zip", "w") as archive:
        for letter in "ABCDEFGJ":
            own = made(tmp_path / "s.xlsx", company=f"Made Up in {letter}")
            archive.write(own, f"2030/{letter}.xlsx")
        archive.writestr("../../escaped.csv", "a,b\n1,2\n")
        archive.writestr("statement.pdf", "%PDF-1.7")
    return path


@pytest.mark.slow
def test_a_zip_or_a_folder(cli, bundle, tmp_path):
    for path in (bundle, bundle.parent):
        run = cli("published", path, "--format", "json")
        found = records(run.out)
        assert (run.code, len(found), found[-1]["area"]) == (0, 8, "South East")
        assert found[0]["input"] == f"{bundle}/2030/A.xlsx"
        assert all(words in run.err for words in ("Skipped 2", "escaped.csv", "statement.pdf"))
    assert not list(tmp_path.parent.rglob("escaped.csv"))
    method_m.dataset("Electricity North West").save(dataset := tmp_path / "inputs.toml")
    assert f"{bundle}/2030/G.xlsx" in cli("compare", dataset, "--published", bundle).out
    assert "none of the 8 tables in it is for" in cli("compare", "--published", bundle).err


@pytest.mark.parametrize(
    ("limit", "words"), [("BUNDLE_FILES", "5 files"), ("BUNDLE_BYTES", "5 bytes")]
)
def test_a_zip_over_a_limit(cli, bundle, monkeypatch, limit, words):
    monkeypatch.setattr(limits, limit, 5)
    run = cli("published", bundle)
    assert run.code == 2
    assert f"over the limit of {words}" in run.err


@pytest.mark.slow
@pytest.mark.parametrize("form", ["csv", "json"])
def test_what_published_writes_can_be_compared(cli, tmp_path, form):
    results = pcdm.evaluate(pcdm.example(), reading="practice", cdcm=True)
    out = tmp_path / f"out.{form}"
    cli("published", schedule.save_for(results, tmp_path / "s.xlsx"), "-o", out)
    assert "All 24 discounts match" in cli("compare", "--published", out).out
    assert cli("compare", "--published", out, "--reading", "text").code == 1
    bad = made(tmp_path / "s.xlsx", {"LDNO EHV: HV Site Specific Band 1": (3, 0, 0, 750, 3.1)})
    cli("published", bad, "-o", out)
    assert cli("published", out).code == 1


@pytest.mark.parametrize(
    ("ending", "code", "words"),
    [(" end user", 0, "All 24 discounts match"), (" sites", 1, "NOT CHECKED in full: sheet EDCM")],
)
def test_match_is_said_only_of_all_that_a_file_holds(cli, tmp_path, ending, code, words):
    results = pcdm.evaluate(pcdm.example(), reading="practice", cdcm=True)
    table, cdcm = results.discounts, results.cdcm_discounts
    book = {
        "CDCM": [[None, *cdcm], ["LDNO discount", *cdcm.values()]],
        "EDCM": [
            [None, *(user + ending for user in table["EHV"])],
            *([f"Boundary {category}", *row.values()] for category, row in table.items()),
        ],
    }
    untidy.save_xlsx(book, path := tmp_path / "two.xlsx")
    run = cli("compare", "--published", path)
    assert run.code == code
    assert words in run.out
    assert (" match" in run.out) == (not code)


def test_a_tariff_model_with_blank_headings_and_a_bare_dash(cli, tmp_path):
    columns = "".join(f"  - {{LDNO discount: 0.{n}, _column: ''}}\n" for n in (31, 48, 17, 27))
    (path := tmp_path / "model.yml").write_text(
        f"1037:\n  - ~\n  - {{LDNO discount: '', _column: No discount}}\n{columns}"
        "1053:\n  - ~\n  - Some tariff: -\n"
    )
    (found,) = records(cli("published", path, "--format", "json").out)
    assert [each["value"] for each in found["cdcm_discounts"].values()] == [0.31, 0.48, 0.17, 0.27]
