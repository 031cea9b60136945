"""Schedules of charges and tariff models, as the companies published them."""

import json

import pytest

import pcdm
from tests.made_up import method_m
from tests.made_up.schedule import ORDINARY, save, save_for
from tests.support import SHARED, flat, real, records, shared

SCHEDULES = sorted(path.stem for path in SHARED.glob("published/schedules/*.xlsx")) or ["*"]


def schedule(name):
    return shared(f"published/schedules/{name}.xlsx")


def figures(record):
    return flat({**record["discounts"], "CDCM": record["cdcm_discounts"]})


@pytest.mark.slow
@pytest.mark.parametrize("name", SCHEDULES)
def test_each_schedule_gives_its_stated_result(cli, name):
    run = cli("published", schedule(name), "--format", "json")
    found, stated = (
        json.loads(run.out),
        json.loads(schedule(name).with_suffix(".json").read_text("utf-8")),
    )
    assert (found["consistent"], run.code) == (stated["consistent"], 1 - stated["consistent"])
    assert len(figures(found)) == 24
    if not stated["consistent"]:
        return
    for cell, ours in figures(found).items():
        theirs = figures(stated).get(cell, {"value": 1, "plus_minus": 0})
        assert ours["low"] <= ours["value"] <= ours["high"]
        assert abs(ours["value"] - theirs["value"]) <= 2.5 * theirs["plus_minus"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "company"),
    [
        ("2022-ENWL-by-IPNL", "ENWL"),
        ("2022-SPEN-SPD-by-ESP", "SPEN-SPD"),
        ("2022-SSEN-SEPD", "SSEN-SEPD"),
        ("2022-WPD-WestM", "WPD-WestM"),
    ],
)
def test_the_tariffs_follow_practice_and_not_the_text(cli, name, company):
    command = (
        "compare",
        real(f"2022-02/{company}"),
        "--published",
        schedule(name),
        "--method",
        "dcp306",
    )
    practice, text = cli(*command), cli(*command, "--reading", "text")
    assert (practice.code, text.code) == (0, 1)
    assert "The published file" not in practice.err
    assert "Largest difference in pence" in text.out


def test_tariffs_made_under_one_reading_do_not_match_the_other(cli, tmp_path):
    dataset = method_m.save_yaml(method_m.dataset(), tmp_path / "inputs.yml")
    results = pcdm.evaluate(method_m.dataset(), reading="practice", cdcm=True)
    command = ("compare", dataset, "--published", save_for(results, tmp_path / "schedule.xlsx"))
    practice, text = cli(*command), cli(*command, "--reading", "text")
    assert practice.code == 0
    assert "All 24 discounts match" in practice.out
    assert text.code == 1
    assert "Largest difference in pence" in text.out


def test_another_company_and_year_are_pointed_out(cli):
    run = cli("compare", real("2021-02/ENWL"), "--published", schedule("2022-SPEN-SPD-by-ESP"))
    assert "is for another company" in run.err
    assert "charging year 2022/2023, and the dataset for 2021/2022" in run.err


def test_a_tariff_models_tables(cli):
    files = (shared(f"published/tables/2021-ENWL.{kind}.yml") for kind in ("edcm", "cdcm"))
    for file in files:
        options = ("--published", file, "--method", "dcp306", "--reading", "practice")
        assert cli("compare", real("2021-02/ENWL"), *options).code == 0
    run = cli("published", shared("published/tables/2020-ENWL.edcm.yml"))
    assert run.code == 2
    assert "table 1181, column 2, row 'Boundary EHV'" in run.err


# Worked by hand for a discount of 25%, with 5p of the domestic fixed charge passed through.
DISCOUNTED = dict(
    zip(
        ORDINARY,
        [(7.5, 0.75, 0.075, 20), (6, 0, 0, 75, 3), (3, 0, 0, 750, 3), (-3, 0, 0, 60)],
        strict=True,
    )
)


def made(path, changes=(), without="", company="Made Up Networks"):
    ldno = {
        f"LDNO {boundary}: {name}": charges
        for boundary in ("0000", "132kV", "132kV/EHV", "EHV", "HVplus", "HV")
        for name, charges in DISCOUNTED.items()
    }
    ldno["LDNO HV: HV Generation Site Specific"] = (-4,)
    ldno["LDNO LV: Domestic Aggregated"] = (None, "", 0, 5)
    return save(path, ldno | dict(changes), company=company, without=without)


def test_a_schedule_worked_by_hand(cli, tmp_path):
    (record,) = records(cli("published", made(tmp_path / "s.xlsx"), "--format", "json").out)
    found = figures(record)
    assert found.pop(("CDCM", "LDNO LV: LV user"))["value"] == 1
    assert [each["value"] for each in found.values()] == [pytest.approx(0.25, abs=1e-7)] * 23
    # The fixed charge is the tightest: 1 - (750 + 0.01) / (1000 - 0.005).
    assert found["EHV", "HV demand or LV Sub generation"]["low"] == pytest.approx(0.24998625)
    assert record["consistent"] is True
    assert record["charging_year"] == "2030/2031"


@pytest.mark.parametrize(
    ("tariff", "charges", "code", "message"),
    [
        (
            "LDNO EHV: HV Site Specific Band 1",
            (3, 0, 0, 750, 3.1),
            1,
            "cell F18: the capacity charge",
        ),
        (
            "LDNO EHV: HV Site Specific Band 1",
            (3, 0.2, 0, 750, 3),
            1,
            "the amber charge of LDNO EHV: HV",
        ),
        ("LDNO EHV: HV Site Specific Band 1", (None, 0, 0, 750, 3), 1, "the red charge"),
        ("LDNO HV: HV Generation Site Specific", (-4, 0, 0, 80), 1, "has no discount"),
        ("LDNO EHV: HV Site Specific Band 1", ("#REF!", 0, 0, 750, 3), 2, "cell B18"),
        ("LDNO EHV: Street Pianos", (1,), 2, "'LDNO EHV: Street Pianos' is not a kind of tariff"),
        ("LDNO EHV: HV Site Specific Band 9", (1,), 2, "Band 9' is not in Annex 1"),
        ("LDNO 400kV: HV Site Specific Band 1", (1,), 2, "no discount for 'LDNO 400kV"),
    ],
)
def test_a_fault_is_named_and_never_called_consistent(
    cli, tmp_path, tariff, charges, code, message
):
    path = made(tmp_path / "s.xlsx", {tariff: charges})
    run = cli("published", path)
    assert run.code == code
    assert message in run.out + run.err
    assert not json.loads(cli("published", path, "--format", "json").out)["consistent"]


@pytest.mark.parametrize(("annex", "code"), [("Annex 1", 2), ("Annex 4", 2), ("Annex 7", 1)])
def test_a_missing_annex_is_named(cli, tmp_path, annex, code):
    run = cli("published", made(tmp_path / "s.xlsx", without=annex))
    assert run.code == code
    assert annex in run.err


def test_charges_typed_with_a_decimal_comma(cli, tmp_path):
    path = made(
        tmp_path / "s.xlsx", {"LDNO EHV: Domestic Aggregated": ("7,5", "0,75", "0,075", "20")}
    )
    assert cli("published", path).code == 0


def test_the_column_of_discounts_may_come_first(cli, tmp_path):
    rows = cli("run", "--reading=practice", "--format", "csv").out.splitlines()
    (path := tmp_path / "t.csv").write_text("\n".join(",".join(r.split(",")[::-1]) for r in rows))
    assert cli("compare", "--published", path).code == 0


def test_a_schedule_rounded_to_two_places_is_consistent(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("tests.made_up.schedule.PLACES", (2,) * 5)
    results = pcdm.evaluate(method_m.dataset(), cdcm=True)
    run = cli("published", save_for(results, tmp_path / "coarse.xlsx"))
    assert run.code == 0, run.out
    assert "fewer places than usual: red" in run.err


def test_a_row_of_a_table_may_have_fewer_places(cli, tmp_path):
    discounts = pcdm.evaluate(pcdm.example()).discounts
    lines = [",".join(["Category", *discounts["EHV"]])]
    for category, row in discounts.items():
        places = 1 if category == "EHV" else 3
        lines.append(",".join([category, *(f"{value:.{places}%}" for value in row.values())]))
    (tmp_path / "table.csv").write_text("\n".join(lines))
    assert (
        "allowing 0.0005 to 0.05 points"
        in cli("compare", "--published", tmp_path / "table.csv").out
    )
    assert cli("compare", "--published", tmp_path / "table.csv", "--reading=text").code == 0
