import csv

import numpy as np
import pyarrow.parquet
import pytest

import pcdm
from tests.support import records


def sweep(cli, *arguments):
    (found,) = records(cli("sweep", *arguments, "--format", "json").out)
    return found


def saved_rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.slow
def test_the_same_seed_gives_the_same_result_on_any_threads_or_back_end(cli):
    arguments = ("--vary", "*=5%", "-n", 40_000)
    first = sweep(cli, *arguments, "--threads", 1)
    assert sweep(cli, *arguments, "--threads", 3) == first
    assert sweep(cli, *arguments, "--backend", "numba") == first
    assert sweep(cli, *arguments, "--seed", 1)["discounts"] != first["discounts"]


def test_draws_stay_in_range_and_the_summary_describes_them(cli, tmp_path):
    path = tmp_path / "all.parquet"
    vary = (
        "--vary",
        "network_length_split=50%",
        "--vary",
        "losses=300%",
        "--vary",
        "net_incentive*=-£19m:£0",
    )
    found = sweep(cli, *vary, "-n", 20_000, "--save", path)
    table = {
        name: np.array(values)
        for name, values in pyarrow.parquet.read_table(path).to_pydict().items()
    }
    assert table["scenario"].tolist() == list(range(1, 20_001))
    assert 0.5 <= table["network_length_split[EHV]"].min() < 0.51
    assert table["network_length_split[EHV]"].max() <= 1
    assert 0 <= table["losses"].min() < 10
    spread = found["discounts"]["EHV"]["LV demand"]
    assert [spread["p05"], spread["median"], spread["max"]] == pytest.approx(
        np.quantile(table["discount[EHV, LV demand]"], [0.05, 0.5, 1])
    )
    # The cap binds when the penalty outweighs the example's £9.5m of exit charges.
    assert found["discounts"]["0000"]["LV demand"]["cap_binds"] == np.mean(
        table["net_incentive_revenue"] < -9.5e6
    )


def test_a_grid_reports_invalid_scenarios_and_keeps_the_rest(cli, example, tmp_path):
    grid = ("--vary", "allowed_revenue=0:£300m:3", "--vary", "losses=1000:2000:2")
    found = sweep(cli, *grid, "--save", tmp_path / "grid.csv")
    assert (found["scenarios"], found["invalid"]) == (6, 2)
    assert "allowed_revenue, is zero" in found["warnings"][1]
    rows = saved_rows(tmp_path / "grid.csv")
    assert [(row["valid"], row["allowed_revenue"], row["losses"]) for row in rows[1:3]] == [
        ("false", "0.0", "2000.0"),
        ("true", "150000000.0", "1000.0"),
    ]
    assert rows[0]["discount[EHV, LV demand]"] == ""
    last = pcdm.evaluate(example.with_inputs(allowed_revenue=3e8, losses=2000))
    assert float(rows[-1]["discount[EHV, LV demand]"]) == pytest.approx(
        last["discount[EHV, LV demand]"], abs=1e-14
    )


def test_scenarios_come_from_a_file(cli, tmp_path):
    path = tmp_path / "cases.csv"
    path.write_text(
        "Cases\nRemarks;Losses;total_cost[Faults]\na;1200,5;£20m\nb;many;1\n\nc;-1;1\nd;1\n",
        "cp1252",
    )
    found = sweep(cli, "--scenarios", path, "--save", tmp_path / "out.csv")
    assert (found["scenarios"], found["invalid"]) == (4, 3)
    assert "row 4, losses: 'many' is not a number." in found["warnings"][1]
    assert (saved_rows(tmp_path / "out.csv")[0]["losses"]) == "1200.5"
    assert sweep(cli, "--scenarios", tmp_path / "out.csv")["discounts"] == found["discounts"]


def test_a_sum_of_money_is_a_scenario_s_figure_and_no_unit(cli, tmp_path):
    sums = {"£20m": 20e6, "£1m": 1e6, "£0m": 0, "£1000": 1e3, "£500k": 5e5, "£1000k": 1e6}
    (path := tmp_path / "cases.csv").write_text("\n".join(["total_cost[Faults]", *sums]), "utf-8")
    sweep(cli, "--scenarios", path, "--save", tmp_path / "out.csv")
    read = [float(row["total_cost[Faults]"]) for row in saved_rows(tmp_path / "out.csv")]
    assert read == list(sums.values())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("losses,allowed_revenu\n1,2\n", "Did you mean 'allowed_revenue'?"),
        ("name,losses\na,1\nTotal,1\n", "row 3 is a total"),
        ("losses,Losses\n1,2\n", "name the same input"),
        ("losses\n", "no scenarios"),
        ("allowed_revenue\n£000\n265000\n", "cell A2 says '£000', which may be the unit"),
        ("1,2\n", "no row of headings"),
    ],
)
def test_a_bad_scenarios_file(cli, tmp_path, text, message):
    (tmp_path / "cases.csv").write_text(text)
    run = cli("sweep", "--scenarios", tmp_path / "cases.csv")
    assert run.code == 2
    assert message in run.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Give either --vary"),
        (["--vary", "loses=5%"], "Did you mean 'losses'?"),
        (["--vary", "losses=5"], "give a percentage"),
        (["--vary", "losses=-5:5"], "out of range"),
        (["--vary", "losses=9:5"], "LOW is above HIGH"),
        (["--vary", "losses=1:5:0"], "POINTS must be"),
        (["--vary", "losses=1:5:3", "--vary", "allowed_revenue=5%"], "A grid needs"),
        (["--vary", "asset_quantity=1:5:9"], "over the limit"),
        (["--vary", "allowed_revenue=0:0"], "10,000 of 10,000 scenarios are invalid"),
        (["--vary", "losses=5%", "--save", "out.txt"], ".csv or .parquet"),
    ],
)
def test_bad_usage(cli, arguments, message):
    run = cli("sweep", *arguments)
    assert run.code == 2
    assert message in run.err


@pytest.mark.parametrize(("incentives", "binds"), [("-9500000", 0), ("-9500000.01", 50)])
def test_a_cap_that_is_exactly_met_throughout_needs_no_exact_runs(
    cli, monkeypatch, incentives, binds
):
    """The example's exit charges are £9.5m, so U is nil, or else just below."""
    if not binds:
        monkeypatch.delattr("pcdm.engine.arrays.plan.Plan._run_exactly")
    change = f"--set=net_incentive_revenue={incentives}"
    run = cli("sweep", change, "--vary=unit_meav=5%", "-n", 50, "--format=json")
    assert records(run.out)[0]["discounts"]["0000"]["LV demand"]["cap_binds"] == binds / 50
