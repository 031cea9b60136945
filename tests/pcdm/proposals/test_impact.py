"""What a working group is given: the rises and falls, and the workbook."""

import csv
import hashlib
import io
import zipfile
from dataclasses import replace

import openpyxl
import pytest

import pcdm
from tests.made_up import schedule
from tests.support import ROOT, flat, records

from .files import amendment, rewrite

PROPOSAL = ROOT / "docs" / "examples" / "proposal.toml"


@pytest.fixture
def companies(tmp_path, example):
    """The cap of 100% binds for the second."""
    both = {
        "=North": example,
        "South": example.with_inputs(net_incentive_revenue="-£10m"),
    }
    for number, (name, dataset) in enumerate(both.items()):
        replace(dataset, company=name).save(tmp_path / f"{number}.toml")
    return {name: tmp_path / f"{number}.toml" for number, name in enumerate(both)}


def changes_in(companies):
    amended = pcdm.Model(amendments=[PROPOSAL])
    return {
        (name, *cell): (before, flat(amended.evaluate(path).discounts)[cell])
        for name, path in companies.items()
        for cell, before in flat(pcdm.evaluate(path).discounts).items()
    }


def rows_of(sheet):
    return list(sheet.iter_rows(min_row=4, values_only=True))


@pytest.mark.slow
def test_the_workbook_has_every_figure_and_what_made_it(cli, companies, tmp_path):
    out = tmp_path / "impact.xlsx"
    assert cli("compare", *companies.values(), "--to-amendment", PROPOSAL, "-o", out).code == 0
    book, expected = openpyxl.load_workbook(out), changes_in(companies)
    found = {row[:3]: row[3:] for row in rows_of(book["Discounts"])}
    assert found == {at: (was, now, 100 * (now - was)) for at, (was, now) in expected.items()}
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)

    summary = " ".join(str(cell.value) for cell in book["Summary"]["A"])
    moves = [now - was for was, now in expected.values()]
    assert f"{sum(m > 0 for m in moves)} rise, {sum(m < 0 for m in moves)} fall" in summary
    assert f"largest fall is {-100 * min(moves):.2f} percentage points" in summary
    assert "sets a levy aside" in summary
    assert "xl/charts/chart1.xml" in zipfile.ZipFile(out).namelist()

    caps = {row[:2]: row[3] for row in rows_of(book["Caps"]) if row[2] == "cap"}
    assert caps["=North", "Discount percentage, 0000, LV demand"] == "starts"
    assert caps["South", "Discount percentage, 0000, LV demand"] == "at another level"
    assert any("+ levy" in (row[4] or "") for row in rows_of(book["What changed"]))
    digest = hashlib.sha256(PROPOSAL.read_bytes()).hexdigest()
    assert ("Amendment", PROPOSAL.name, digest) in rows_of(book["Sources"])


def test_a_dataset_that_is_left_out_is_named_in_the_workbook(cli, companies, tmp_path):
    out = tmp_path / "impact.xlsx"
    assert cli("compare", *companies.values(), "nosuch.toml", "-o", out).code == 2
    texts = (str(cell.value) for cell in openpyxl.load_workbook(out)["Summary"]["A"])
    assert any(text.startswith("LEFT OUT: nosuch.toml") for text in texts)


def test_the_terminal_and_csv_show_falls_too(cli, companies):
    words = ("compare", *companies.values(), "--to-amendment", PROPOSAL)
    expected = changes_in(companies)
    assert f"{sum(now < was for was, now in expected.values())} fall" in cli(*words).out
    _, south = csv.DictReader(io.StringIO(cli(*words, "--format=csv").out))
    sides = tuple(float(south[f"EHV, LV demand ({side})"]) for side in ("before", "after"))
    assert (south["company"], sides) == ("South", expected["South", "EHV", "LV demand"])


def test_the_to_options_combine(cli, companies, tmp_path):
    north, south = companies.values()
    path = amendment(
        tmp_path / "a.toml",
        {"input": "levy", "unit": "£"},
        rewrite("u", "u + levy / allowed_revenue"),
    )
    to = ("--to-dataset", south, "--to-reading=practice", "--to-amendment", path)
    run = cli("compare", north, *to, "--to-set=losses=900", "--to-set=levy=£2m", "--format=json")
    (found,) = records(run.out)
    model = pcdm.Model(reading="practice", amendments=[path])
    later = model.load(south).with_inputs(losses=900, levy=2e6)
    assert found["before"] == pcdm.evaluate(north).discounts
    assert found["after"] == model.evaluate(later).discounts
    assert [each["name"] for each in found["changed_inputs"]] == ["net_incentive_revenue", "losses"]
    parts = found["attribution_points"]
    assert list(parts) == ["Revenue", "Units and losses", "The method"]
    total = sum(part["EHV"]["LV demand"] for part in parts.values())
    assert total == pytest.approx(found["difference_points"]["EHV"]["LV demand"])


def test_a_slip_gets_the_right_advice(cli, example, tmp_path):
    assert "use --to-set" in cli("compare", "--set=losses=900").err
    assert " losses " in cli("compare", "--to-set=losses=900").out
    schedule.save_for(pcdm.evaluate(example, cdcm=True), path := tmp_path / "prices.xlsx")
    assert "pcdm published" in cli("compare", path, "--to-dataset", path).err


def test_a_new_percentage_is_not_taken_for_a_new_discount(cli, tmp_path):
    proposal = amendment(tmp_path / "trial.toml", rewrite("twice_u", "u * 2", result=True))
    out = tmp_path / "impact.xlsx"
    assert cli("compare", "--to-amendment", proposal, "-o", out).code == 0
    book = openpyxl.load_workbook(out)
    assert "New and removed" not in book.sheetnames
    assert [row[1] for row in rows_of(book["Other results"])] == ["twice_u"]
