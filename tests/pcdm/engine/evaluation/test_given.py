"""A calculated figure may be given, and what lies behind it is then not needed."""

import json
from dataclasses import replace
from fractions import Fraction

import openpyxl
import pytest

import pcdm
from tests.support import flat, libreoffice, read_case, records, shared

EIGHT = ("LV services", "LV mains", "HV/LV", "HV", "EHV/HV", "EHV", "132kV/EHV", "132kV")


@pytest.fixture
def allocations_alone(example):
    """Eight allocations of 10% each, with U at 20%."""
    given = {f"allocation[{label}]": "10%" for label in EIGHT[:4]}
    given |= {f"ehv_allocation[{label}]": "10%" for label in EIGHT[4:]}
    given |= {"u": 0.2, "direct_cost_proportion[EHV and 132kV]": "50%"}
    return replace(example, values={}).with_inputs(given)


def test_allocations_alone_give_the_table(allocations_alone):
    table = pcdm.evaluate(allocations_alone, exact=True).discounts
    assert table["0000"]["LV demand"] == Fraction(8, 10)
    assert table["EHV"]["HV generation"] == Fraction(10 + 5, 40 + 20)


@pytest.mark.parametrize("kind", ["toml", "json", "csv", "xlsx"])
def test_they_save_and_reopen_whole(allocations_alone, tmp_path, kind):
    allocations_alone.save(tmp_path / f"given.{kind}")
    assert pcdm.load(tmp_path / f"given.{kind}") == allocations_alone


def test_a_negative_u_makes_the_cap_bind(cli):
    run = cli("run", "--set", "u=-10%")
    assert "The 100% cap binds (25.17): 0000, LV demand" in run.err
    assert "Given, not calculated: Share that no level receives (u = -10%, 25.17)" in run.err
    assert (
        "u = -10% (given, not calculated)"
        in cli("explain", "uncapped_discount[EHV, LV demand]", "--set", "u=-10%").out
    )


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["u=£5m"], 2, "is not a unit of u"),
        (["allocation=5%"], 2, "Did you mean 'allocation["),
        (["u=10"], 0, "very large"),
        (["total_cost[IFI]=1"], 0, "--set has no effect"),
        (["u=5%", "--read", "u=per-unit-share"], 0, "u has no effect"),
        (["allocation[HV]=20%", "--cdcm"], 0, "CDCM discounts do not use the given allocation[HV]"),
    ],
)
def test_a_given_figure_is_checked(cli, arguments, code, words):
    run = cli("run", "--set", *arguments)
    assert run.code == code
    assert words in run.err


def test_sweeps_and_sensitivities_take_it_for_an_input(cli, allocations_alone, tmp_path):
    allocations_alone.save(path := tmp_path / "given.toml")
    (swept,) = records(cli("sweep", path, "--vary", "u=-20%:20%:3", "--format", "json").out)
    spread = swept["discounts"]["HVplus"]["LV demand"]
    assert (spread["min"], spread["max"]) == pytest.approx((0.4 / 1.0, 0.4 / 0.6))
    (found,) = records(
        cli("sensitivity", path, "--cell", "0000, LV demand", "--format", "json").out
    )
    assert {entry["input"]: entry["derivative"] for entry in found["inputs"]}["u"] == -0.8


@pytest.mark.slow
def test_the_workbook_marks_it_follows_it_and_sees_a_changed_unit(cli, allocations_alone, tmp_path):
    allocations_alone.save(tmp_path / "given.toml")
    cli("export", tmp_path / "given.toml", "-o", path := tmp_path / "model.xlsx")
    book = openpyxl.load_workbook(path)
    row = next(row for row in book["Inputs"].rows if row[0].value == "u")
    assert "given, not calculated" in row[7].value
    row[4].value = 0.8
    book.save(path)
    row[5].value = "%"
    book.save(other := tmp_path / "unit.xlsx")
    followed, changed = (
        openpyxl.load_workbook(done, data_only=True)["Discounts"]
        for done in libreoffice([path, other], "xlsx", tmp_path / "out")
    )
    assert (followed["B6"].value, followed["B11"].value) == (
        "Every input is a number.",
        pytest.approx(0.5),
    )
    assert changed["B6"].value.startswith("A unit has been changed")


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        *("2014-02-UKPN-EPN", "2014-02-UKPN-SPN", "2013-12-SPEN-SPM", "2013-12-UKPN-SPN"),
        *("2013-12-WPD-EastM", "2013-02-SPEN-SPD", "2012-02-WPD-WestM"),
    ],
)
def test_older_datasets_match_their_workbooks(cli, tmp_path, name):
    path = shared(f"reference/older/{name}.yml")
    expected = json.loads(path.with_suffix(".json").read_text("utf-8"))
    arguments = ["--reading", "practice", "--cdcm", "--format", "json"]
    if name < "2013-12":
        assert "--set cdcm_proportion=1" in cli("run", path, *arguments).err
        arguments += ["--set", "cdcm_proportion=1"]
    run = cli("run", path, *arguments)
    (found,) = records(run.out)
    if "discounts" in expected:
        assert flat(found["discounts"]) == pytest.approx(flat(expected["discounts"]), abs=1e-9)
    else:
        assert found["cdcm_discounts"] == pytest.approx(expected["cdcm_discounts"], abs=1e-9)
        assert run.code == 0
        assert found["discounts"] == {}
        assert "no 25.17 table" in run.err
    cli("convert", path, tmp_path / "ours.xlsx")
    assert pcdm.load(tmp_path / "ours.xlsx") == pcdm.load(path)


def test_a_dataset_from_before_the_lv_split_gets_one_sentence(cli):
    run = cli("run", shared("reference/older/2011-08-SPEN-SPD.yml"), "--cdcm")
    assert run.code == 2
    assert (run.err.count("\n")) == (1)
    assert "before LV was split" in run.err


def test_one_bad_file_does_not_stop_the_others(cli, company):
    run = cli("run", "absent.yml", company.yml)
    assert run.code == 2
    assert company.first_discount() in run.out
    assert "absent.yml" in run.err


def test_only_notes_that_matter_are_shown_unless_all_are_asked_for(cli):
    path, _ = read_case("2015-02/ENWL.dcp212.json")
    (line,) = cli("run", path).err.splitlines()
    assert "practice reading" in line
    everything = cli("run", path, "--all-notes", "--format", "json")
    assert [
        f"note: {w}" for w in records(everything.out)[0]["warnings"]
    ] == everything.err.splitlines()
    assert "Tree Cutting, HV/LV" in everything.err
    with_cdcm = cli("run", path, "--cdcm").err  # these use the LV and HV proportions
    assert "Maintenance, HV" in with_cdcm
    assert "HV/LV" not in with_cdcm
