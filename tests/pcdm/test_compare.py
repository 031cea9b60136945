import csv
import io
from collections import Counter

import pytest

import pcdm
from pcdm.comparing.checksums import checksums
from tests.support import EXAMPLE, case_names, flat, read_case, real, records, shared

ENWL = "2015-02/ENWL.dcp212.json"


def compare(cli, *arguments):
    return records(cli("compare", *arguments, "--format", "json").out)


def write_table(path, table, show=repr, delimiter=",", corner=""):
    users = list(next(iter(table.values())))
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = [
            [corner, *users],
            *([row, *map(show, cells.values())] for row, cells in table.items()),
        ]
        csv.writer(file, delimiter=delimiter).writerows([["LDNO discounts"], [], *rows])
    return path


def test_the_two_readings_are_compared_by_default(cli):
    path, expected = read_case(ENWL)
    text, practice = (flat(expected["discounts"][reading]) for reading in ("text", "practice"))
    (found,) = compare(cli, path)
    assert flat(found["before"]) == pytest.approx(text, abs=1e-12)
    assert flat(found["difference_points"]) == pytest.approx(
        {c: 100 * (practice[c] - text[c]) for c in text}
    )


def test_each_open_question_is_priced(cli):
    found = {entry["to"]: flat(entry["difference_points"]) for entry in compare(cli, "--questions")}
    assert list(found) == [
        "u=per-unit-share",
        "ehv-denominator=level-meav",
        "hv-lv-ratio=to-all-hv",
        "scotland=two-levels",
        "floor=before-allocation",
    ]
    assert all(any(changes.values()) for changes in list(found.values())[:3])


@pytest.mark.parametrize(
    ("company", "moves"), [("ENWL", False), ("SPEN-SPM", False), ("SPEN-SPD", True)]
)
def test_two_levels_changes_only_a_scottish_dno(company, moves):
    dataset = pcdm.load(real(f"2015-02/{company}"))
    usual, other = (pcdm.evaluate(dataset, read=r) for r in ({}, {"scotland": "two-levels"}))
    assert (other.discounts != usual.discounts, other["ehv_allocation[132kV/EHV]"] == 0) == (
        moves,
        moves,
    )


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
    (found,) = compare(cli, path, "--to-method", "dcp231")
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


@pytest.mark.parametrize("other", ["2015-02/UKPN-EPN", None])
def test_the_parts_of_a_change_add_up_to_the_whole(cli, other):
    (found,) = compare(cli, real("2015-02/ENWL"), "--to-dataset", real(other) if other else EXAMPLE)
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


def test_the_published_tables_are_accepted_or_flagged_as_marked(cli, tmp_path):
    outcomes = Counter()
    for name in case_names():
        path, expected = read_case(name)
        if published := expected.get("published"):
            table = write_table(tmp_path / "published.csv", published["discounts"])
            run = cli(
                "compare",
                path,
                "--published",
                table,
                "--method",
                expected["method"],
                "--reading",
                "practice",
            )
            outcomes[published["agrees"], run.code] += 1
    assert outcomes == {(True, 0): 45, (False, 1): 5}


@pytest.mark.parametrize(
    "style",
    [
        {"show": "{:.1%}".format},
        {"show": "{:.4f}".format, "corner": "Boundary"},
        {"show": lambda value: f"{value * 100:.2f}"},
        {"show": lambda value: f"{value:.3f}".replace(".", ","), "delimiter": ";"},
    ],
)
def test_a_table_s_rounding_is_allowed_for_and_no_more(cli, tmp_path, style):
    path, expected = read_case(ENWL)
    table = expected["discounts"]["practice"]
    arguments = ("compare", path, "--published", tmp_path / "table.csv")
    write_table(tmp_path / "table.csv", table, **style)
    assert cli(*arguments, "--reading", "practice").code == 0
    assert "would match with --method dcp212 --reading practice" in cli(*arguments).out
    table["EHV"]["LV demand"] += 0.0011
    write_table(tmp_path / "table.csv", table, **style)
    run = cli(*arguments, "--reading", "practice")
    assert (run.code, "MISMATCH in 1 of 20" in run.out) == (1, True)


def test_a_table_may_be_the_other_way_up_or_our_own_csv(cli, tmp_path):
    path, expected = read_case(ENWL)
    table = expected["discounts"]["text"]
    turned = {
        user: {row.replace("0000", "0"): table[row][user] for row in table} for user in table["EHV"]
    }
    assert (
        cli("compare", path, "--published", write_table(tmp_path / "turned.csv", turned)).code == 0
    )
    cli("run", path, "--cdcm", "--format", "csv", "-o", tmp_path / "ours.csv")
    assert (
        "All 24 discounts match" in cli("compare", path, "--published", tmp_path / "ours.csv").out
    )


@pytest.mark.parametrize(
    ("name", "method"),
    [("ENWL-2015-02", "dcp212"), ("SPEN-SPM-2017-02", "dcp231"), ("UKPN-EPN-2021-02", "dcp306")],
)
def test_a_method_m_workbook_s_own_results(cli, name, method):
    path = shared(f"reference/workbooks/{name}.xlsx")
    assert (
        cli("compare", path, "--published", path, "--method", method, "--reading", "practice").code
        == 0
    )


def test_a_table_with_a_gap_or_none_at_all_is_bad_input(cli, tmp_path):
    table = read_case(ENWL)[1]["discounts"]["text"]
    del table["EHV"]
    assert (
        "lacks EHV, LV demand"
        in cli("compare", "--published", write_table(tmp_path / "t.csv", table)).err
    )
    assert "no discount table" in cli("compare", "--published", EXAMPLE).err
    blank = write_table(tmp_path / "blank.csv", table, show=lambda value: "")
    assert "no discount table" in cli("compare", "--published", blank).err


def test_several_datasets_give_one_row_each(cli):
    paths = [real(f"2015-02/{name}") for name in ("ENWL", "SPEN-SPM", "UKPN-EPN")]
    rows = list(csv.DictReader(io.StringIO(cli("compare", *paths, "--format", "csv").out)))
    assert [row["input"] for row in rows] == list(map(str, paths))
    assert cli("compare", *paths).out.count("2015/2016") == 3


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
