import csv
import io

import pytest

import pcdm
from pcdm.engine.checksums import checksums
from tests.sources import dataset_files
from tests.support import EXAMPLE, flat, read_case, real, records

ENWL = "2015-02/ENWL.dcp212.json"


def compare(cli, *arguments):
    return records(cli("compare", *arguments, "--format", "json").out)


def test_the_two_readings_are_compared_by_default(cli):
    path, expected = read_case(ENWL)
    text, practice = (flat(expected["discounts"][reading]) for reading in ("text", "practice"))
    (found,) = compare(cli, path)
    assert flat(found["before"]) == pytest.approx(text, abs=1e-12)
    assert flat(found["difference_points"]) == pytest.approx(
        {c: 100 * (practice[c] - text[c]) for c in text}
    )


@pytest.mark.slow
def test_each_open_question_is_priced(cli):
    found = {entry["to"]: flat(entry["difference_points"]) for entry in compare(cli, "--questions")}
    assert list(found) == [
        "u=per-unit-share",
        "ehv-denominator=level-meav",
        "hv-lv-ratio=to-all-hv",
        "scotland=as-mapped",
        "floor=before-allocation",
        "exit-charges=allocated",
    ]
    assert all(any(changes.values()) for changes in list(found.values())[:3])


@pytest.mark.parametrize(
    ("company", "moves"), [("ENWL", False), ("SPEN-SPM", False), ("SPEN-SPD", True)]
)
def test_two_levels_changes_only_a_scottish_dno(company, moves):
    dataset = pcdm.load(real(f"2015-02/{company}"))
    usual, other = (pcdm.evaluate(dataset, read=r) for r in ({"scotland": "as-mapped"}, {}))
    assert (other.discounts != usual.discounts) == moves
    assert (other["ehv_allocation[132kV/EHV]"] == 0) == moves


@pytest.mark.slow
def test_the_floor_may_act_before_allocation(example):
    cell, at_levels = "Faults, EHV and 132kV", {"LV": 0, "HV/LV": 0, "HV": 0, "EHV and 132kV": -10}
    given = {f"cost_at_level[Faults, {level}]": cost for level, cost in at_levels.items()}
    dataset = example.with_inputs(
        given | {"total_cost[Faults]": 90, "meav_share[EHV and 132kV]": 0.25}
    )
    floored = [
        pcdm.evaluate(dataset, "dcp395", cdcm=True, read={"floor": option})[f"floored_cost[{cell}]"]
        for option in ("after-allocation", "before-allocation")
    ]
    assert floored == [-10 + 100 * 0.25, 0 + 100 * 0.25]


def test_two_methods_with_what_differs_between_them(cli):
    path, before = read_case("2016-02/ENWL.dcp212.json")
    _, after = read_case("2016-02/ENWL.dcp231.json")
    (found,) = compare(cli, path, "--method", "dcp212", "--to-method", "dcp231")
    assert flat(found["before"]) == pytest.approx(flat(before["discounts"]["text"]), abs=1e-12)
    assert flat(found["after"]) == pytest.approx(flat(after["discounts"]["text"]), abs=1e-12)
    changes = {change["subject"].partition(":")[0]: change for change in found["method_changes"]}
    assert set(changes) == {
        "Allocation rules",
        "allocated_cost",
        "level_revenue",
        "connections_cost",
        "additional_income",
    }
    assert all("from practice" in change["source"] for change in changes.values())


@pytest.mark.parametrize("to_the_example", [False, True])
def test_the_parts_of_a_change_add_up_to_the_whole(cli, to_the_example):
    first, other = dataset_files("2015-02/UKPN-EPN", "2015-02/ENWL")
    (found,) = compare(cli, other, "--to-dataset", EXAMPLE if to_the_example else first)
    parts = [flat(part) for part in found["attribution_points"].values()]
    whole = flat(found["difference_points"])
    assert len(parts) == 6
    assert {cell: sum(part[cell] for part in parts) for cell in whole} == pytest.approx(
        whole, abs=1e-10
    )
    assert "Shapley" in found["attribution_method"]


def test_two_causes_share_their_interaction_equally(cli, example, tmp_path):
    revenue, losses = {"net_incentive_revenue": 30e6}, {"losses": 9000}
    neither, first, second, both = (
        pcdm.evaluate(example.with_inputs(changes)).discounts["EHV"]["LV demand"]
        for changes in ({}, revenue, losses, revenue | losses)
    )
    example.with_inputs(revenue | losses).save(tmp_path / "after.toml")
    (found,) = compare(cli, "--to-dataset", tmp_path / "after.toml")
    assert list(found["attribution_points"]) == ["Revenue", "Units and losses"]
    assert found["attribution_points"]["Revenue"]["EHV"]["LV demand"] == pytest.approx(
        50 * (first - neither + both - second)
    )


def test_several_datasets_give_one_row_each(cli):
    paths = dataset_files("2015-02/ENWL", "2015-02/SPEN-SPM", "2015-02/UKPN-EPN")
    rows = list(csv.DictReader(io.StringIO(cli("compare", *paths, "--format", "csv").out)))
    assert [row["input"] for row in rows] == list(map(str, paths))
    assert cli("compare", *paths).out.count("2015/2016") == 3


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        ["compare"],
        ["compare", "--questions"],
        ["sensitivity", "--cell", "EHV, LV demand"],
        ["sweep", "--vary", "losses=5%"],
    ],
)
def test_a_chart_is_drawn_on_request(cli, tmp_path, command):
    assert cli(*command, "--chart", tmp_path / "chart.png").code == 0
    assert (tmp_path / "chart.png").read_bytes().startswith(b"\x89PNG")
    assert cli(*command, "--chart", tmp_path / "chart.doc").code == 2


def test_a_checksum_rounds_halves_away_from_zero():
    assert checksums({"row": {"cell": 0.00025}}) == {"row": 3 * 4922236 % 9999991}
    assert checksums({"row": {"cell": -0.00025}}) == {"row": -3 * 4922236 % 9999991}
