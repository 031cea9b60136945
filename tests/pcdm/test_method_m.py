from decimal import Decimal

import openpyxl
import pytest

import pcdm
from tests.support import edited, flat, libreoffice, read_case, real, shared

WORKBOOKS = {
    "ENWL-2015-02": "2015-02/ENWL.dcp212.json",
    "SPEN-SPM-2017-02": "2017-02/SPEN-SPM.dcp231.json",
    "UKPN-EPN-2021-02": "2021-02/UKPN-EPN.dcp306.json",
}


def workbook(name="ENWL-2015-02"):
    return shared(f"reference/workbooks/{name}.xlsx")


def changed(tmp_path, change, name="changed.xlsx"):
    book = openpyxl.load_workbook(workbook())
    change(book["Input"])
    book.save(tmp_path / name)
    return tmp_path / name


@pytest.mark.parametrize(("name", "case"), WORKBOOKS.items())
def test_a_workbook_gives_the_same_results_as_its_yaml_dataset(name, case):
    path, expected = read_case(case)
    model = pcdm.Model(expected["method"], "practice", cdcm=name.startswith("UKPN"))
    ours, theirs = (model.evaluate(pcdm.load(source)) for source in (workbook(name), path))
    assert dict(ours) == pytest.approx(dict(theirs), rel=1e-12)
    assert flat(ours.discounts) == pytest.approx(flat(expected["discounts"]["practice"]), abs=1e-12)
    assert ours.dataset.title == theirs.dataset.title


@pytest.mark.parametrize("kind", ["xls", "ods", "xlsm"])
def test_other_kinds_of_workbook_are_read_and_their_errors_seen(tmp_path, kind):
    broken = changed(tmp_path, lambda sheet: sheet.__setitem__("B55", "=1/0"))
    clean, broken = libreoffice([workbook(), broken], kind, tmp_path / "out")
    assert pcdm.load(clean).values == pytest.approx(
        pcdm.load(workbook()).values, rel=Decimal("1e-14")
    )
    with pytest.raises(pcdm.InputError, match=r"table 1330, sheet Input, cell B55.*#DIV/0!"):
        pcdm.load(broken)


def move_everything(sheet):
    sheet.insert_cols(1, 2)
    sheet.insert_rows(60, 2)
    sheet.insert_rows(1, 7)
    sheet.title = "Data"


def add_a_column_of_notes(sheet):
    sheet.insert_cols(2)
    for row in (24, 30, 36, 44, 51, 90, 128, 218, 228):
        sheet.cell(row, 2, "Notes")
        sheet.cell(row + 1, 2, "checked")


def swap_two_columns(sheet):
    for row in range(51, 85):
        sheet.cell(row, 2).value, sheet.cell(row, 4).value = (
            sheet.cell(row, 4).value,
            sheet.cell(row, 2).value,
        )


def put_labels_last(sheet):
    sheet.move_range("A1:A300", cols=7)
    sheet["E7"] = None  # a comment with no heading


def state_losses_in_mwh(sheet):
    sheet["B44"], sheet["B45"] = "Losses (MWh)", 1278400


@pytest.mark.parametrize(
    "change",
    [
        move_everything,
        add_a_column_of_notes,
        swap_two_columns,
        put_labels_last,
        state_losses_in_mwh,
    ],
)
def test_tables_are_found_by_number_and_label(tmp_path, change):
    untouched = pcdm.load(changed(tmp_path, lambda sheet: None, "untouched.xlsx"))
    assert pcdm.load(changed(tmp_path, change)).values == untouched.values


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda sheet: sheet.__setitem__("B55", "#REF!"),
            "cell B55 (cost_at_level[Faults, LV]): it holds the error",
        ),
        (
            lambda sheet: sheet.__setitem__("B55", "=C55"),
            "cell B55 (cost_at_level[Faults, LV]): its formula was never",
        ),
        (lambda sheet: sheet.delete_rows(55), "table 1330: missing cost_at_level[Faults, LV]"),
        (lambda sheet: sheet.delete_rows(41, 5), "table 1322: missing losses"),
        (lambda sheet: sheet.delete_cols(3), "a column is missing"),
        (
            lambda sheet: sheet.delete_rows(1, 300),
            "It does not read the official DCUSA PCDM workbook",
        ),
    ],
)
def test_a_bad_workbook(cli, tmp_path, change, message):
    run = cli("run", changed(tmp_path, change))
    assert (run.code, message in run.err) == (2, True)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("    Faults: 9877892.13174862\n", "", "table 1330: missing cost_at_level[Faults, LV]"),
        ("Faults: 9877892.13174862", "Faults:", "no value is given"),
        ("Faults: 9877892.13174862", "Faults: .nan", "table 1330, column 1, row 'Faults'"),
        ("Faults: 9877892.13174862", "Faults: 1\n    Faults: 2", "is given twice"),
        (
            "132kV breaker:",
            "132kV braker:",
            "Did you mean '132 kV circuit breaker, indoors and outdoors'?",
        ),
        ("66kV pole: 0", "66kV poles: 0", "Did you mean '66kV pole'?"),
        ("1322:", "1321:", "table 1321 is given twice"),
        ("LV: 16988.7", "LV: 0", "units_flowing[LV services], is zero"),
        ("LV: 16988.7", "LV: [", "not valid YAML"),
        ("LV: 16988.7", "LV: !!python/object/apply:os.getcwd []", "tags such as"),
    ],
)
def test_a_bad_yaml_file(cli, tmp_path, old, new, message):
    run = cli("run", edited(real("2021-02/ENWL"), tmp_path / "bad.yml", old, new))
    assert (run.code, message in run.err) == (2, True)


def test_an_unknown_heading_with_no_figure_is_passed_over(tmp_path):
    source = real("2021-02/ENWL")
    path = edited(
        source, tmp_path / "headed.yml", "66kV pole: 0", "Wood poles: 0\n    66kV pole: 0"
    )
    assert pcdm.load(path) == pcdm.load(source)


@pytest.mark.parametrize("kind", ["toml", "json", "csv", "xlsx"])
def test_converting_keeps_digits_metadata_and_comments(cli, tmp_path, kind):
    source, target = real("2014-02/SPEN-SPM"), tmp_path / f"converted.{kind}"
    run = cli("convert", source, target)
    assert pcdm.load(target) == pcdm.load(source)
    assert "Table 1380: Approximate guess" in pcdm.load(target).notes
    assert "Not copied" in run.err
