import csv
from collections import Counter

import pytest

import pcdm
from tests.support import EXAMPLE, case_names, read_case, shared


def write_table(path, table, show=repr, delimiter=",", corner=""):
    users = list(next(iter(table.values())))
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = [
            [corner, *users],
            *([row, *map(show, cells.values())] for row, cells in table.items()),
        ]
        csv.writer(file, delimiter=delimiter).writerows([["LDNO discounts"], [], *rows])
    return path


@pytest.mark.slow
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
def test_a_table_s_rounding_is_allowed_for_and_no_more(cli, company, tmp_path, style):
    path, table = company.yml, pcdm.evaluate(company.dataset, reading="practice").discounts
    arguments = ("compare", path, "--published", tmp_path / "table.csv")
    write_table(tmp_path / "table.csv", table, **style)
    assert cli(*arguments).code == 0
    assert (
        "would match with --method dcp212 --reading practice"
        in cli(*arguments, "--reading=text").out
    )
    table["EHV"]["LV demand"] += 0.0011
    write_table(tmp_path / "table.csv", table, **style)
    run = cli(*arguments, "--reading", "practice")
    assert run.code == 1
    assert "MISMATCH in 1 of 20" in run.out


def test_a_table_may_be_the_other_way_up_or_our_own_csv(cli, company, tmp_path):
    path, table = company.yml, pcdm.evaluate(company.dataset, reading="practice").discounts
    turned = {
        user: {row.replace("0000", "0"): table[row][user] for row in table} for user in table["EHV"]
    }
    assert (
        cli("compare", path, "--published", write_table(tmp_path / "turned.csv", turned)).code == 0
    )
    cli("run", path, "--cdcm", "--reading=practice", "--format", "csv", "-o", tmp_path / "ours.csv")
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


def test_a_table_with_a_gap_or_none_at_all_is_bad_input(cli, example, tmp_path):
    table = pcdm.evaluate(example).discounts
    del table["EHV"]
    assert (
        "lacks EHV, LV demand"
        in cli("compare", "--published", write_table(tmp_path / "t.csv", table)).err
    )
    assert "no discount table" in cli("compare", "--published", EXAMPLE).err
    blank = write_table(tmp_path / "blank.csv", table, show=lambda value: "")
    assert "no discount table" in cli("compare", "--published", blank).err
