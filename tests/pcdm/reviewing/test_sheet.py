"""Signing in a workbook, and the record to file."""

import csv
import io
import shutil
from pathlib import Path

import docx
import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from pcdm.cli import main
from pcdm.reviewing.signoff_file import read_sign_offs
from tests import sources
from tests.support import libreoffice, once, records

LEGAL = sources.legal(sources.BEST)
TEXT = ("--legal-text", LEGAL.path, *LEGAL.options)
ODD = "=1+1 <b> 25.10"


def blank_sheet():
    def write(path):
        with pytest.raises(SystemExit, match="0"):
            main(list(map(str, ["review", path.with_suffix(".toml"), *TEXT, "--sheet", path])))

    return once("review-sheet.xlsx", write)


def filled(path, answer):
    """`answer` gives a row's changes, by heading, from its paragraph and sentence."""
    book = openpyxl.load_workbook(blank_sheet())
    headings, *rows = book["Review"].rows
    for row in rows:
        cells = {heading.value: cell for heading, cell in zip(headings, row, strict=True)}
        for heading, value in answer(cells["Sentence"].value or cells["Paragraph"].value).items():
            cells[heading].value = value
            cells[heading].data_type = "s" if isinstance(value, str) else "n"
    book.save(path)
    return path


def agrees(part):
    return {"Verdict": "agree", "Reviewer": "First test"}


def statuses(cli, path, *more):
    run = cli("review", path, "--status", "--format=json", *LEGAL.options, *more)
    return {each["paragraph"]: each["status"] for each in records(run.out)}


@pytest.mark.slow
def test_a_whole_review_by_two_people_through_libreoffice(cli, tmp_path):
    first = filled(tmp_path / "first.xlsx", agrees)
    book = openpyxl.load_workbook(first)
    sheet = book["Review"]
    _, *rows = sheet.iter_rows(values_only=True)
    for number, row in enumerate(sorted(rows, key=lambda row: row[-1][::-1]), 2):
        for column, value in enumerate(row, 1):
            sheet.cell(number, column).value = value
    sheet.insert_cols(2)
    sheet["B1"], sheet["B2"], sheet.row_dimensions[5].hidden = "Mine", "to check", True
    book.save(first)
    objection = {"Verdict": " Disagree", "Reviewer": "Second test", "Comment": ODD}
    second = filled(tmp_path / "second.xlsx", lambda part: objection if part == "25.17/8" else {})
    resaved = libreoffice([first, second], "xlsx", tmp_path / "out")
    words = ["review", path := tmp_path / "reviews.toml", *TEXT]
    sheets = [word for each in resaved for word in ("--from-sheet", each)]

    run = cli(*words, *sheets)
    assert run.code == 0 and "'Mine'" in run.err
    expected = dict.fromkeys(LEGAL.fingerprints.paragraphs, "current") | {"25.17": "disputed"}
    assert statuses(cli, path) == expected
    saved = path.read_bytes()
    assert (cli(*words, *sheets).code, path.read_bytes()) == (0, saved)

    rows = csv.DictReader(io.StringIO(cli(*words, "--status", "--format=csv").out))
    (row,) = (each for each in rows if each["name"] == "Second test")
    fields = [row[name] for name in ("sentence", "verdict", "comment", "method", "reading")]
    assert fields == ["25.17/8", "disagree", f"'{ODD}", "dcp212", "text"]

    assert cli(*words, "--status", "-o", tmp_path / "record.docx").code == 1
    record = docx.Document(tmp_path / "record.docx")
    cells = [[cell.text for cell in row.cells] for table in record.tables for row in table.rows]
    assert any(row[0] == "25.17/8" and "Second test" in row[1] and ODD in row[1] for row in cells)
    assert any(row[0] == "25.15A. Ambiguity in the wording" for row in cells)
    assert "The review is not complete." in record.paragraphs[3].text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"Verdict": "maybe"}, "cell C3: 'maybe' is no verdict"),
        ({"Verdict": "agree?"}, "cell C3: 'agree?' is no verdict"),
        ({"Verdict": None, "Comment": "Why?"}, "cell C3: a comment has no verdict"),
        ({"Reviewer": None}, "cell D3: a verdict needs a name"),
        ({"Paragraph": "25.3"}, "cell A3: the key in this row is for 25.2"),
        ({"The formulas": "Something else"}, "are not those that pcdm wrote"),
        ({"Key": None}, "cell J3: this is not the key"),
    ],
)
def test_a_row_that_is_not_understood_refuses_the_sheet(cli, tmp_path, changes, message):
    sheet = filled(
        tmp_path / "a.xlsx", lambda part: agrees(part) | (changes if part == "25.2" else {})
    )
    run = cli("review", tmp_path / "reviews.toml", *LEGAL.options, "--from-sheet", sheet)
    assert run.code == 2 and message in run.err
    assert not (tmp_path / "reviews.toml").exists()


def test_25_10_stays_itself_even_as_a_number(cli, tmp_path):
    def answer(part):
        return agrees(part) | {"Paragraph": 25.1} if part.startswith("25.10") else {}

    sheet = filled(tmp_path / "a.xlsx", answer)
    assert (
        cli("review", path := tmp_path / "r.toml", *LEGAL.options, "--from-sheet", sheet).code == 0
    )
    assert {each.paragraph for each in read_sign_offs(path)} == {"25.10"}


def test_a_sheet_made_before_a_change_signs_nothing_that_changed(cli, tmp_path):
    sheet, path = filled(tmp_path / "a.xlsx", agrees), tmp_path / "reviews.toml"
    run = cli("review", path, *LEGAL.options, "--from-sheet", sheet, "--read=u=per-unit-share")
    assert run.code == 1 and "25.17/8 is not signed, since its formulas have changed" in run.err
    found = statuses(cli, path, "--read=u=per-unit-share")
    assert {n: status for n, status in found.items() if status != "current"} == {
        "25.17": "partly signed"
    }


def test_a_sheet_that_someone_has_signed_in_is_not_written_over(cli, tmp_path):
    words = ("review", tmp_path / "r.toml", *TEXT, "--paragraph=25.1", "--sheet")
    assert cli(*words, filled(tmp_path / "a.xlsx", agrees)).code == 2
    assert cli(*words, shutil.copy(blank_sheet(), tmp_path / "b.xlsx")).code == 0


def test_an_older_copy_of_a_sheet_withdraws_no_objection(cli, tmp_path):
    def objects(part):
        return agrees(part) | ({"Verdict": "disagree"} if part == "25.2" else {})

    words = ("review", path := tmp_path / "r.toml", *LEGAL.options, "--from-sheet")
    assert cli(*words, filled(tmp_path / "new.xlsx", objects)).code == 0
    run = cli(*words, filled(tmp_path / "old.xlsx", agrees))
    assert run.code == 1 and "may be older" in run.err
    assert statuses(cli, path)["25.2"] == "disputed"


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["xlsx", "ods", "xls"])
def test_a_struck_verdict_is_refused_by_its_cell(cli, tmp_path, kind):
    book = openpyxl.load_workbook(sheet := filled(tmp_path / "a.xlsx", agrees))
    book["Review"]["C3"].font = Font(strike=True)
    book["Review"]["C4"] = CellRichText(TextBlock(InlineFont(strike=True), "agree"))
    book.save(sheet)
    if kind != "xlsx":
        (sheet,) = libreoffice([sheet], kind, tmp_path / "out")
    run = cli("review", tmp_path / "r.toml", *LEGAL.options, "--from-sheet", sheet)
    assert run.code == 2 and "C3" in run.err and "struck" in run.err
    assert not (tmp_path / "r.toml").exists()


def test_every_row_is_tall_enough_for_any_row_s_text():
    sheet = openpyxl.load_workbook(blank_sheet())["Review"]
    (height,) = {sheet.row_dimensions[n].height for n in range(2, sheet.max_row + 1)}
    assert height <= 409
    columns = list(sheet.column_dimensions.values())
    for cell in (cell for row in sheet.iter_rows(min_row=2, max_col=9) for cell in row):
        width = int(next(c.width for c in columns if c.min <= cell.column <= c.max) * 1.1)
        lines = sum(len(line) // width + 1 for line in str(cell.value).split("\n"))
        assert lines * 12 <= height, cell.coordinate


def test_a_row_has_only_what_bears_on_it():
    headings, *rows = openpyxl.load_workbook(blank_sheet())["Review"].values
    by_part = {row[1] or row[0]: dict(zip(headings, row, strict=True)) for row in rows}
    notes = {part: row["Notes"] or "" for part, row in by_part.items() if "25.17" in part}
    assert [part for part in notes if "S runs" in notes[part]] == ["25.17/7"]
    assert [part for part in notes if "practice reading" in notes[part]] == ["25.17/8"]
    everything = " ".join(str(value) for row in rows for value in row[:-1])
    assert "pcdm explain" not in everything and "Net capex total" not in everything


def test_a_sheet_of_the_last_release_is_still_taken(cli, tmp_path):
    options = sources.legal(sources.MADE_UP).options
    sheet = Path(__file__).parent / "released" / "sheet.xlsx"
    path = tmp_path / "r.toml"
    assert cli("review", path, *options, "--from-sheet", sheet).code == 0
    found = [(each.part, each.verdict, each.comment) for each in read_sign_offs(path)]
    assert found == [("25.13/2", "agree", ""), ("25.14E", "disagree", "Why?")]
