import csv
import io
import random
import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pcdm
from pcdm.strategies import datasets
from tests.support import EXAMPLE, edited

FORMATS = ("toml", "json", "csv", "xlsx")
AWKWARD = [
    "=1+1",
    "'quoted",
    "<b>",
    "<r>x</r>",
    " padded ",
    "007",
    "\x1b[0m",
    "a\nb",
    "_x0041_",
    "#REF!",
]
words = st.sampled_from(AWKWARD) | st.text(
    st.characters(exclude_categories=["Cs", "Cc", "Cn"]), max_size=20
)


@pytest.mark.slow
@pytest.mark.parametrize("kind", FORMATS)
@settings(max_examples=25)
@given(
    dataset=st.sampled_from(["full", "totals"]).flatmap(
        lambda form: datasets(capex=form, extreme=True)
    ),
    company=words,
    notes=words,
    losses=st.decimals(0, 10**6, places=21),
)
def test_every_format_round_trips(tmp_path_factory, kind, dataset, company, notes, losses):
    dataset = replace(dataset, company=company, notes=notes).with_inputs(losses=losses)
    path = tmp_path_factory.getbasetemp() / f"round-trip.{kind}"
    dataset.save(path)
    assert pcdm.load(path) == dataset


@pytest.mark.parametrize("kind", FORMATS)
def test_awkward_text_round_trips(example, tmp_path, kind):
    for text in AWKWARD:
        replace(example, company=text, values={}).save(path := tmp_path / f"awkward.{kind}")
        assert pcdm.load(path).company == text
        replace(example, values={"losses": Decimal(1)}, fitted={"losses": text}).save(path)
        assert pcdm.load(path).fitted == {"losses": text}


@pytest.mark.parametrize("kind", FORMATS)
def test_a_dataset_saved_in_format_version_1_opens_whole(kind):
    dataset = pcdm.load(Path(__file__).with_name("formats") / f"version-1.{kind}")
    assert (dataset.company, dataset.charging_year, dataset.notes) == (
        "=Made up",
        "2015/2016",
        "Kept.",
    )
    assert dataset.values == {
        "allowed_revenue": Decimal("265000000.123456789012345"),
        "total_cost[Faults]": 22_000_000,
        "cost_at_level[Faults, HV/LV]": -600_000,
        "capex[Connections spend, HV, 2009/2010]": 9_500_000,
        "network_length_split[EHV]": Decimal("0.75"),
    }


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize(
    ("version", "fitted"), [(2, {}), (3, {"u": "=2027.xlsx", "capex_share[HV]": "a table"})]
)
def test_a_dataset_saved_in_a_later_format_opens_whole(kind, version, fitted):
    dataset = pcdm.load(Path(__file__).with_name("formats") / f"version-{version}.{kind}")
    assert (dataset.company, dataset.notes, dataset.warnings) == ("=Made up", "Kept.", ())
    assert dataset.values == {"u": Decimal("-0.1"), "capex_share[HV]": 0.25, "losses": 1500}
    assert dataset.fitted == fitted


@pytest.fixture
def rows(example, tmp_path):
    example.save(tmp_path / "clean.csv")
    return list(csv.reader(io.StringIO((tmp_path / "clean.csv").read_text("utf-8-sig"))))


def saved(path, rows, encoding="utf-8", **dialect):
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, **dialect).writerows(rows)
    return path


def with_values(rows, change):
    return [
        [*row[:4], change(row[4]), *row[5:]] if row[5] not in ("", "Unit") else row for row in rows
    ]


def accounting(text):
    value = Decimal(text)
    return "-" if not value else f"({-value:,})" if value < 0 else f"{value:,}"


SAVINGS = {
    "UTF-16 with tabs": lambda path, rows: saved(path, rows, "utf-16", delimiter="\t"),
    "UTF-16 unmarked": lambda path, rows: saved(path, rows, "utf-16-le"),
    "Windows-1252": lambda path, rows: saved(path, rows, "cp1252"),
    "decimal commas": lambda path, rows: saved(
        path, with_values(rows, lambda v: v.replace(".", ",")), delimiter=";"
    ),
    "accounting": lambda path, rows: saved(path, with_values(rows, accounting)),
    "title and notes": lambda path, rows: saved(
        path, [["Our inputs"], [], *(["", *row, "ok"] for row in rows), [], ["End"]]
    ),
    "shuffled": lambda path, rows: saved(
        path, [rows[0], *random.Random(0).sample(rows[1:], len(rows) - 1)]
    ),
    "columns reversed": lambda path, rows: saved(path, [row[::-1] for row in rows]),
    "loose labels": lambda path, rows: saved(
        path,
        [[f"  {cell.upper().replace('&', 'and')} " for cell in row[:4]] + row[4:] for row in rows],
    ),
    "workbook names": lambda path, rows: saved(
        path,
        [
            [cell.replace("LV mains overhead lines", "LV main overhead line km") for cell in row]
            for row in rows
        ],
    ),
}


@pytest.mark.parametrize("save", SAVINGS.values(), ids=SAVINGS)
def test_a_csv_file_as_people_save_it(example, rows, tmp_path, save):
    assert pcdm.load(save(tmp_path / "theirs.csv", rows)) == example


def test_all_problems_are_listed_at_once(cli, tmp_path):
    path = edited(EXAMPLE, tmp_path / "bad.toml", "Faults = 22", "Falts = 22")
    for old, new in [
        ("Stores = 1.6", 'Stores = "plenty"'),
        ("IFI = 1.1", "IFI = nan\nifi = 2"),
        ("value = 1450", "value = -1450"),
        ("[operating_allowance]", "[operating_alowance]"),
    ]:
        edited(path, path, old, new)
    run = cli("run", path)
    assert (run.code, run.out) == (2, "")
    assert all(line.startswith(f"error: {path}: ") for line in run.err.splitlines())
    for problem in (
        "unknown label 'Falts'. Did you mean 'Faults'?",
        "missing total_cost[Faults]",
        "'plenty' is not a number",
        "NaN is not a finite number",
        "total_cost[IFI] is given twice",
        "-1450 is out of range",
        "Did you mean 'operating_allowance'?",
    ):
        assert problem in run.err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format_version = 1", "format_version = 4", "needs a later release"),
        ("format_version = 1", "", "format_version is missing"),
        ("Faults = 22\n", "", "missing total_cost[Faults]"),
        ("Faults = 22", 'Faults = ""', "missing total_cost[Faults]"),
        ("Faults = 22", "Faults = true", "'true' is not a number"),
        ("Faults = 22", "Faults = [1, 2]", "expected one value"),
        ("Faults = 22", "Faults = 22\nFaults = 23", "A label is given twice"),
        ("Faults = 22", "Faults = ", "not valid TOML"),
        ('unit = "£m"\n', "", "and 32 more: no unit is given"),
        ("[losses]", '[capex_total]\nunit = "£m"\nLV = 1\n[losses]', "net capex is given twice"),
    ],
)
def test_a_bad_toml_file(cli, tmp_path, old, new, message):
    run = cli("run", edited(EXAMPLE, tmp_path / "bad.toml", old, new))
    assert run.code == 2
    assert message in run.err


def test_an_unknown_text_field_is_only_a_warning(cli, tmp_path):
    run = cli("run", edited(EXAMPLE, tmp_path / "odd.toml", "company =", "compnay ="))
    assert run.code == 0
    assert "Did you mean 'company'?" in run.err


def test_a_repeated_json_key_is_not_overwritten(cli, example, tmp_path):
    example.save(path := tmp_path / "twice.json")
    edited(path, path, '"Faults": 22000000', '"Faults": 1, "Faults": 22000000')
    assert "total_cost[Faults] is given twice" in cli("run", path).err


def test_a_bad_figure_that_the_method_does_not_read_is_only_a_warning(cli, tmp_path):
    path = edited(EXAMPLE, tmp_path / "bad.toml", "value = 0.12", "value = 12")
    assert (cli("run", path).code, cli("run", path, "--cdcm").code) == (0, 2)
    assert "write 12% or 0.12" in cli("run", path).err
    assert cli("convert", path, tmp_path / "out.csv").code == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("1,234", "could be 1234 or 1.234"),
        ("#REF!", "the error #REF!"),
        ("=1+1", "never calculated"),
    ],
)
def test_a_bad_cell_is_named(cli, example, tmp_path, value, message):
    example.save(path := tmp_path / "bad.xlsx")
    book = openpyxl.load_workbook(path)
    book["Inputs"]["E13"] = value
    book.save(path)
    assert re.search(
        rf"sheet Inputs, cell E13 \(total_cost\[Faults\]\).*{message}", cli("run", path).err
    )


def test_a_cell_shown_as_a_percentage_is_not_divided_twice(example, tmp_path):
    example.save(path := tmp_path / "percent.xlsx")
    book = openpyxl.load_workbook(path)
    row = next(row for row in book["Inputs"].rows if row[0].value == "lv_mains_usage")
    row[5].value = "%"
    book.save(path)
    assert pcdm.load(path)["lv_mains_usage"] == 0.12


@pytest.mark.parametrize("kind", FORMATS)
def test_a_blank_template_is_missing_its_inputs_not_zero(cli, tmp_path, kind):
    path = tmp_path / f"blank.{kind}"
    assert cli("template", path, "--method", "dcp231").code == 0
    run = cli("run", path, "--method", "dcp231")
    assert run.code == 2
    assert all(": missing " in line for line in run.err.splitlines())
    assert "missing additional_income" in run.err
    assert "--force" in cli("template", path).err


def test_a_template_filled_in_gives_the_dataset(cli, example, tmp_path):
    cli(
        "template",
        path := tmp_path / "blank.xlsx",
        "--capex",
        "full",
        "--method",
        "dcp395",
        "--cdcm",
    )
    book = openpyxl.load_workbook(path)
    sheet = book["Inputs"]
    for name, *labels, value in (row[:5] for row in sheet.iter_rows(min_row=10)):
        figure = f"{name.value} {' '.join(label.value or '' for label in labels)}"
        value.value = float(example.values.get(example.catalogue.find(figure), 0))
    book.save(path)
    assert example.values.items() <= pcdm.load(path).values.items()
    assert ("0", "1") in {
        (rule.formula1, rule.formula2) for rule in sheet.data_validations.dataValidation
    }


def test_a_company_named_like_a_formula_stays_text(cli, example, tmp_path):
    dataset = replace(example, company="=1+1")
    dataset.save(tmp_path / "odd.csv")
    assert "company,,,,'=1+1" in (tmp_path / "odd.csv").read_text("utf-8")
    assert ",'=1+1," in cli("run", tmp_path / "odd.csv", "--format", "csv").out
    cli("export", tmp_path / "odd.csv", "-o", tmp_path / "odd.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "odd.xlsx")["Inputs"]["E6"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_a_failed_write_leaves_the_file_as_it_was(example, tmp_path):
    (path := tmp_path / "kept.xlsx").write_text("before")
    with pytest.raises(pcdm.InputError, match="too long"):
        replace(example, notes="x" * 40_000).save(path)
    assert path.read_text("utf-8") == "before"
    assert list(tmp_path.iterdir()) == [path]
