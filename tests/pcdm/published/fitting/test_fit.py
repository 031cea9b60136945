"""Values are planted, the tariffs are rounded as the companies round them, and they are found."""

import random
from dataclasses import replace

import highspy
import openpyxl
import pytest

import pcdm
from pcdm.published.fitting.unknowns import SOMETIMES, YEARLY
from tests.made_up import method_m, schedule
from tests.support import edited, once, real, records, shared

MODEL = pcdm.Model("dcp395", "practice", cdcm=True)
OPTIONS = ("--method", "dcp395", "--reading", "practice")
PLANTED = dict(zip(YEARLY, (9.5e6, 0.11, 0.877, 4.2e8), strict=True))
EXIT = "total_cost[Transmission Exit Charges]"


def old_dataset():
    """It is from before smart meter costs."""
    whole = method_m.dataset()
    values = {n: v for n, v in whole.values.items() if not n.endswith(("meter_cost", "_index"))}
    return replace(whole, values=values, charging_year="2022/2023")


def schedule_with(planted, path):
    later = replace(old_dataset(), charging_year="2027/2028").with_inputs(PLANTED | planted)
    return schedule.save_for(MODEL.evaluate(later), path)


def old_file():
    return once("2022.toml", old_dataset().save)


def usual_schedule():
    return once("2027.xlsx", lambda path: schedule_with({}, path))


@pytest.fixture
def fit(cli):
    def run(published, *more):
        done = cli("fit", old_file(), "--published", published, *OPTIONS, *more, "--format=json")
        (record,) = records(done.out)
        assert done.code == (0 if record["fits"] else 1)
        return record

    return run


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_each_planted_value_is_within_its_stated_range(fit, tmp_path, seed):
    generator, dataset = random.Random(seed), old_dataset()
    usual = PLANTED | {name: dataset[name] for name in SOMETIMES[: seed % 4]}
    planted = {name: value * generator.uniform(0.8, 1.1) for name, value in usual.items()}
    if seed == 5:
        planted["net_incentive_revenue"] = -20e6  # the cap binds
    record = fit(schedule_with(planted, tmp_path / "s.xlsx"), "--for", *planted)
    assert record["fits"] is True
    assert record["left_over"] == 24 - len(planted)
    for name, value in planted.items():
        found = record["values"][name]
        assert (
            found["low"]
            <= min(value, found["value"])
            <= max(value, found["value"])
            <= found["high"]
        )
        assert found["high"] - found["low"] < abs(value) / 2


@pytest.mark.slow
def test_a_range_ends_where_a_discount_leaves_its_rounding(fit, cli):
    known = [word for name in YEARLY[1:] for word in ("--set", f"{name}={PLANTED[name]}")]
    (found,) = fit(usual_schedule(), *known, "--for", YEARLY[0])["values"].values()
    step = (found["high"] - found["low"]) / 100
    values = found["low"] - step, found["low"] + step, found["high"] - step, found["high"] + step
    compare = ("compare", old_file(), "--published", usual_schedule(), *OPTIONS, *known, "--set")
    assert [cli(*compare, f"{YEARLY[0]}={value}").code for value in values] == [1, 0, 0, 1]


@pytest.mark.slow
def test_with_no_names_more_figures_are_added_only_as_needed(fit, tmp_path):
    assert tuple(fit(usual_schedule())["values"]) == YEARLY
    record = fit(schedule_with({"net_incentive_revenue": 15e6}, tmp_path / "s.xlsx"))
    assert tuple(record["values"]) == (*YEARLY, "net_incentive_revenue")


@pytest.mark.slow
def test_nothing_is_saved_if_nothing_fits(fit, tmp_path):
    published = schedule_with({"capex_total[HV]": 400e6}, tmp_path / "s.xlsx")
    record = fit(published, "--save", tmp_path / "out.toml")
    assert record["fits"] is False
    assert record["gap"] > 0.001
    assert {each["low"] for each in record["values"].values()} == {None}
    assert not (tmp_path / "out.toml").exists()


@pytest.mark.slow
def test_a_value_stays_in_its_range(fit, tmp_path):
    published = schedule_with({"lv_mains_usage": 0}, tmp_path / "s.xlsx")
    assert fit(published)["values"]["lv_mains_usage"]["low"] == 0


@pytest.mark.slow
def test_figures_that_cannot_be_told_apart_are_said_to_be(fit):
    record = fit(usual_schedule(), "--for", *YEARLY, "net_incentive_revenue", EXIT)
    assert (record["alike"], record["left_over"]) == ([["net_incentive_revenue", EXIT]], 19)
    assert record["values"][EXIT] == {"value": old_dataset()[EXIT], "low": None, "high": None}


@pytest.mark.slow
def test_enough_unknowns_fit_anything(cli, tmp_path):
    rows = [f"CDCM,{name},{0.6 - n / 10:.3f}" for n, name in enumerate(schedule.CDCM.values())]
    (table := tmp_path / "t.csv").write_text("\n".join(["category,end_user,discount", *rows]))
    run = cli("fit", "--published", table, "--for", "cdcm_allocation")
    assert run.code == 0
    assert "No published number is left over" in run.out


def test_a_calculated_figure_is_found_from_an_exact_table(cli, tmp_path):
    cli("run", "--set", "u=1.234567%", "-o", tmp_path / "t.csv")
    (record,) = records(
        cli("fit", "--published", tmp_path / "t.csv", "--for=u", "--format=json").out
    )
    found = record["values"]["u"]
    assert 0.0123456 < found["low"] <= 0.01234567 <= found["high"] < 0.0123457


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("loses", "Did you mean"),
        ("discount", "is a discount"),
        ("smart_meter_cost", "another --method"),
        ("unit_meav", "at most 40"),
        ("cdcm_assets[132kV circuits]", "not part of this method"),
    ],
)
def test_a_name_that_cannot_be_fitted_is_refused(cli, tmp_path, name, words):
    cli("run", "-o", tmp_path / "t.csv")
    run = cli("fit", "--published", tmp_path / "t.csv", "--for", name)
    assert run.code == 2, run.err
    assert words in run.err, run.err


@pytest.mark.slow
@pytest.mark.parametrize("method", ["dcp306", "dcp395"])
def test_compare_points_to_a_command_that_fits(cli, method):
    run = cli("compare", old_file(), "--published", usual_schedule(), "--method", method)
    assert f"pcdm fit {old_file()} --published {usual_schedule()}\n" in run.out + run.err


@pytest.mark.slow
def test_the_method_that_would_fit_is_named(cli):
    run = cli("fit", "--published", usual_schedule(), old_file(), "--method=dcp212")
    assert run.code == 1
    assert f"The table would fit with {' '.join(OPTIONS)}." in run.out


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["toml", "json", "csv", "xlsx"])
def test_the_saved_dataset_is_for_the_published_year_and_matches(fit, cli, tmp_path, kind):
    fit(usual_schedule(), "--save", saved := tmp_path / f"2027.{kind}")
    dataset = pcdm.load(saved)
    assert (dataset.charging_year, dataset.warnings) == ("2027/2028", ())
    assert dataset.fitted == dict.fromkeys(YEARLY, "2027.xlsx")
    assert cli("compare", saved, "--published", usual_schedule(), *OPTIONS).code == 0


@pytest.mark.slow
def test_fitted_figures_are_marked_until_they_are_changed(fit, cli, tmp_path):
    fit(usual_schedule(), "--save", saved := tmp_path / "2027.toml")
    options = (saved, *OPTIONS, "--cdcm")
    run = cli("run", *options, "--set", "edcm_assets=£400m", "--format", "json")
    assert set(records(run.out)[0]["fitted"]) == set(YEARLY[:3])
    assert "fitted to 2027.xlsx" in run.err
    assert "later than" not in run.err
    assert "(fitted to 2027.xlsx)" in cli("explain", "hv_mains_usage", *options).out
    for command in (
        ["sensitivity"],
        ["sweep", "--vary", "losses=1%"],
        ["bounds", "--vary", "losses=1%"],
    ):
        run = cli(*command, *options)
        assert run.code == 0
        assert "fitted to 2027.xlsx" in run.err
    cli("export", *options, "-o", tmp_path / "model.xlsx")
    assert (
        "fitted to 2027.xlsx" in openpyxl.load_workbook(tmp_path / "model.xlsx").active["A5"].value
    )
    assert pcdm.load(tmp_path / "model.xlsx").fitted == pcdm.load(saved).fitted


@pytest.mark.slow
def test_a_mark_on_no_known_figure_is_refused(fit, cli, tmp_path):
    fit(usual_schedule(), "--save", saved := tmp_path / "2027.toml")
    run = cli("run", edited(saved, saved, "edcm_assets = ", "edcm_asets = "))
    assert run.code == 2
    assert "[fitted] 'edcm_asets'" in run.err


@pytest.mark.slow
def test_a_real_schedule_for_a_later_year(cli):
    files = (
        real("2022-02/SPEN-SPD"),
        "--published",
        shared("published/schedules/2027-SPEN-SPD.xlsx"),
    )
    assert "NOT consistent with itself" in cli("fit", *files, *OPTIONS).out


def table_for(path, model, dataset, slips=None):
    """All 24 discounts, as fractions rounded to four places."""
    results = model.evaluate(dataset)
    rows = {**results.discounts, "CDCM": results.cdcm_discounts}
    lines = (
        f"{category},{user},{value + (slips or {}).get(user, 0):.4f}\n"
        for category, row in rows.items()
        for user, value in row.items()
    )
    path.write_text("category,end_user,discount\n" + "".join(lines))
    return path


@pytest.fixture
def on_example(cli, tmp_path):
    def run(*options, changes=None, slips=None):
        model, dataset = pcdm.Model(reading="practice", cdcm=True), pcdm.example()
        table = table_for(tmp_path / "t.csv", model, dataset.with_inputs(changes or {}), slips)
        return cli("fit", "--published", table, *options)

    return run


@pytest.mark.slow
def test_a_reading_that_needs_no_change_comes_first(on_example):
    first = on_example("--reading=text").out.splitlines()[0]
    assert first.startswith(
        "The dataset fits with nothing changed under --method dcp212 --reading practice"
    )


@pytest.mark.slow
def test_a_figure_that_one_number_sets_is_marked(on_example):
    run = on_example("--reading=practice", "--format=json", slips={"LDNO LV: LV user": -0.03})
    (record,) = records(run.out)
    assert (record["fits"], record["untested"]) == (True, ["lv_mains_usage"])


@pytest.mark.slow
@pytest.mark.parametrize("cost", [-2e7, -6e7, -1.5e8])
def test_one_unknown_is_found_far_from_its_start(on_example, cost):
    name = "total_cost[Tree Cutting]"
    run = on_example("--reading=practice", "--format=json", "--for", name, changes={name: cost})
    assert records(run.out)[0]["values"][name]["value"] == pytest.approx(cost, rel=0.01)


@pytest.mark.slow
def test_the_solver_s_threads_may_have_been_set_already(fit):
    usual = fit(usual_schedule())["values"]
    highspy.Highs.resetGlobalScheduler(True)
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 2)
    solver.addVar(0, 1)
    solver.run()
    assert fit(usual_schedule())["values"] == usual


def test_a_failure_of_the_solver_is_no_result(cli, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda solver: None)
    run = cli("fit", old_file(), "--published", usual_schedule(), *OPTIONS)
    assert run.code == 2
    assert "HiGHS failed" in run.err


@pytest.mark.slow
def test_each_saved_result_says_that_figures_are_fitted(cli, tmp_path):
    saved = tmp_path / "fitted.toml"
    cli("fit", old_file(), "--published", usual_schedule(), *OPTIONS, "--save", saved)
    assert "fitted to 2027.xlsx" in cli("run", saved, *OPTIONS, "--format=csv").out
    for command in (["compare"], ["sweep", "--vary", "losses=5%"]):
        (record,) = records(cli(*command, saved, *OPTIONS, "--format=json").out)
        assert record["fitted"]["edcm_assets"] == "2027.xlsx"
