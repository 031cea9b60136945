import re
from decimal import Decimal

import openpyxl
import pytest

import pcdm
from tests.support import edited, flat, libreoffice, read_case, shared

WORKBOOKS = {
    "ENWL-2015-02": "2015-02/ENWL.dcp212.json",
    "SPEN-SPM-2017-02": "2017-02/SPEN-SPM.dcp231.json",
    "UKPN-EPN-2021-02": "2021-02/UKPN-EPN.dcp306.json",
}


FAULTS, LV_UNITS = (re.compile(rf"(?m)(?<=    ){label}: \S+$") for label in ("Faults", "LV"))


def workbook(name):
    return shared(f"reference/workbooks/{name}.xlsx")


def changed(company, tmp_path, change, name="changed.xlsx"):
    book = openpyxl.load_workbook(company.workbook)
    change(book["Input"])
    book.save(tmp_path / name)
    return tmp_path / name


def test_both_kinds_of_file_give_the_company_s_figures(company):
    needed = pcdm.Model().compile("totals").program.required
    for path in (company.workbook, company.yml):
        found = pcdm.load(path)
        assert found.title == company.dataset.title
        assert [found[name] for name in needed] == pytest.approx(
            [company.dataset[name] for name in needed], rel=1e-14
        )


@pytest.mark.parametrize(("name", "case"), WORKBOOKS.items())
def test_a_workbook_gives_the_same_results_as_its_yaml_dataset(name, case):
    path, expected = read_case(case)
    model = pcdm.Model(expected["method"], "practice", cdcm=name.startswith("UKPN"))
    ours, theirs = (model.evaluate(pcdm.load(source)) for source in (workbook(name), path))
    assert dict(ours) == pytest.approx(dict(theirs), rel=1e-12)
    assert flat(ours.discounts) == pytest.approx(flat(expected["discounts"]["practice"]), abs=1e-12)
    assert ours.dataset.title == theirs.dataset.title


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["xls", "ods", "xlsm"])
def test_other_kinds_of_workbook_are_read_and_their_errors_seen(company, tmp_path, kind):
    broken = changed(company, tmp_path, lambda sheet: sheet.__setitem__("B55", "=1/0"))
    clean, broken = libreoffice([company.workbook, broken], kind, tmp_path / "out")
    assert pcdm.load(clean).values == pytest.approx(
        pcdm.load(company.workbook).values, rel=Decimal("1e-14")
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
    sheet["B44"], sheet["B45"] = "Losses (MWh)", round(sheet["B45"].value * 1000)


@pytest.mark.slow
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
def test_tables_are_found_by_number_and_label(company, tmp_path, change):
    untouched = pcdm.load(changed(company, tmp_path, lambda sheet: None, "untouched.xlsx"))
    assert pcdm.load(changed(company, tmp_path, change)).values == untouched.values


@pytest.mark.slow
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
def test_a_bad_workbook(company, cli, tmp_path, change, message):
    run = cli("run", changed(company, tmp_path, change))
    assert run.code == 2
    assert message in run.err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (FAULTS, "", "table 1330: missing cost_at_level[Faults, LV]"),
        (FAULTS, "Faults:", "no value is given"),
        (FAULTS, "Faults: .nan", "table 1330, column 1, row 'Faults'"),
        (FAULTS, "Faults: 1\n    Faults: 2", "is given twice"),
        (
            "132kV breaker:",
            "132kV braker:",
            "Did you mean '132 kV circuit breaker, indoors and outdoors'?",
        ),
        ("66kV pole:", "66kV poles:", "Did you mean '66kV pole'?"),
        ("1322:", "1321:", "table 1321 is given twice"),
        (LV_UNITS, "LV: 0", "units_flowing[LV services], is zero"),
        (LV_UNITS, "LV: [", "not valid YAML"),
        (LV_UNITS, "LV: !!python/object/apply:os.getcwd []", "tags such as"),
    ],
)
def test_a_bad_yaml_file(company, cli, tmp_path, old, new, message):
    run = cli("run", edited(company.yml, tmp_path / "bad.yml", old, new))
    assert run.code == 2
    assert message in run.err


def test_an_unknown_heading_with_no_figure_is_passed_over(company, tmp_path):
    source = company.yml
    path = edited(source, tmp_path / "headed.yml", "66kV pole:", "Wood poles: 0\n    66kV pole:")
    assert pcdm.load(path) == pcdm.load(source)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["toml", "json", "csv", "xlsx"])
def test_converting_keeps_digits_metadata_and_comments(cli, company, tmp_path, kind):
    source = edited(
        company.yml,
        tmp_path / "noted.yml",
        re.compile(r"(?m)^1380:\n(  .*\n)+"),
        "1380:\n- ~\n- {LV services: 0.25}\n- {LV services: Approximate guess}\n"
        "1395:\n- ~\n- {Old: 0.3}\n",
    )
    target = tmp_path / f"converted.{kind}"
    run = cli("convert", source, target)
    assert pcdm.load(target) == pcdm.load(source)
    assert "Table 1380: Approximate guess" in pcdm.load(target).notes
    assert "not copied" in run.err
