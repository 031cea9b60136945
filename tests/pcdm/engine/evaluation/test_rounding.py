"""Floats answer to fractions. For the long run, add `--hypothesis-profile thorough`."""

import math
import sys
from fractions import Fraction
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pcdm
from pcdm.engine.arrays import plan
from pcdm.engine.evaluation import scalar
from tests.pcdm.proposals.files import amendment, rewrite
from tests.support import records

from .cancelling import cancelling, exactly, targets

CASES = [(pcdm.Model(), "totals"), (pcdm.Model("dcp395", "practice", cdcm=True), "full")]
GROUPS = [(model, capex, group) for model, capex in CASES for group in targets(model, capex)]
EXIT_CHARGES = "total_cost[Transmission Exit Charges]"


def expected(figures, name):
    """None if it has no value that a float can hold."""
    has_value = figures.has_value(name) and abs(figures[name]) <= sys.float_info.max
    return figures[name] if has_value else None


def agree(found, exact):
    if found is None or exact is None:
        return found is exact
    return abs(Fraction(found) - exact) <= Fraction(1, 10**9) * max(1, abs(exact))


def check_one_dataset(model, dataset, figures, is_defined):
    program = model.compile(dataset.capex_form).program
    if not is_defined:
        with pytest.raises(pcdm.UndefinedError) as error:
            model.evaluate(dataset)
        assert expected(figures, error.value.figure) is None
        return
    results, exact = model.evaluate(dataset), model.evaluate(dataset, exact=True)
    assert [n for n in program.figures if not agree(results.get(n), expected(figures, n))] == []
    assert results.warnings == exact.warnings
    assert results.limits.items() <= exact.limits.items()


def check_arrays(model, dataset, figures, is_defined, varying, backend):
    compiled = model.compile(dataset.capex_form)
    # Eight scenarios fill one of Numba's vectors. One is the dataset, and the rest are invalid.
    scenarios = {name: [dataset[name]] * 8 for name in varying}
    if backend == "numba":
        scenarios[varying[0]][1:] = [math.nan] * 7
    else:
        scenarios = {name: values[:1] for name, values in scenarios.items()}
    kept = ["u", "remainder", "allocation"]
    swept = compiled.evaluate_arrays(dataset, scenarios, figures=kept, backend=backend)
    assert swept.valid[0] == is_defined
    found = {name: None if np.isnan(row[0]) else row[0] for name, row in swept.items()}
    wanted = {name: expected(figures, name) if is_defined else None for name in found}
    assert [name for name in found if not agree(found[name], wanted[name])] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "capex", "group"), GROUPS, ids=[g[1] + "-" + g[2] for g in GROUPS]
)
@settings(max_examples=max(2, settings.default.max_examples // 15))
@given(data=st.data())
def test_floats_agree_with_fractions_where_figures_cancel(model, capex, group, data):
    dataset = data.draw(cancelling(model, capex, group))
    program, figures = model.compile(capex).program, exactly(model, dataset)
    is_defined = all(expected(figures, name) is not None for name in program.results)
    check_one_dataset(model, dataset, figures, is_defined)
    every = list(program.inputs)
    some = every[data.draw(st.integers(0, 6)) :: data.draw(st.sampled_from([1, 3, 50]))]
    check_arrays(model, dataset, figures, is_defined, every, "numba")
    check_arrays(model, dataset, figures, is_defined, some, "numpy")
    with mock.patch.object(plan, "_FEWEST_FOR_A_BOX", 1):
        check_arrays(model, dataset, figures, is_defined, some, "numpy")


@pytest.mark.slow
def test_the_generated_datasets_would_catch_plain_floats():
    model, wrong = pcdm.Model(), []

    @settings(max_examples=20)
    @given(cancelling(model, "totals", "expensed_proportion"))
    def run_unchecked(dataset):
        compiled, figures = model.compile("totals"), exactly(model, dataset)
        outputs = scalar.run(compiled.program, compiled.input_values(dataset), scalar.FLOATS)
        found = outputs[compiled.program.positions["expensed_proportion[HV]"]]
        exact = expected(figures, "expensed_proportion[HV]")
        wrong.append(math.isfinite(found) and not agree(found, exact))

    run_unchecked()
    assert sum(wrong) >= 3


@pytest.mark.parametrize(
    "command",
    [
        ["run"],
        ["run", "--exact"],
        ["explain", "EHV, LV demand"],
        ["sensitivity"],
        ["compare"],
        ["sweep", "--vary", "unit_meav=5%", "-n", 5],
    ],
)
def test_costs_that_cancel_leave_no_discount(cli, company, command):
    run = cli(*command, company.yml, "--set", "total_cost[*]=0")
    assert (run.code, run.out) == (2, "")
    assert "its divisor, total_expensed_cost, is zero" in run.err


def test_a_figure_that_has_a_value_is_explained_though_no_discount_has(cli):
    run = cli("explain", "total_expensed_cost", "--set", "total_cost[*]=0")
    assert run.code == 0 and "total_expensed_cost = £0" in run.out
    assert "its divisor, total_expensed_cost, is zero" in run.err


def test_json_names_the_figure_and_its_divisor(cli, tmp_path, example):
    example.save(good := tmp_path / "good.toml")
    example.with_inputs(allowed_revenue=0).save(bad := tmp_path / "bad.toml")
    run = cli("run", bad, good, "--format", "json")
    first, second = records(run.out)
    assert run.code == 2
    assert (first["input"], first["discounts"]) == (str(bad), {})
    assert first["undefined"] == [{"figure": "u", "divisor": "allowed_revenue"}]
    assert "undefined" not in second


def test_a_divisor_of_one_penny_is_real(example):
    # Floats hold these to a tenth of a penny, and they leave a penny of net spend.
    rest = pcdm.evaluate(example, exact=True)["net_spend[Other HV]"]
    name = "capex[Condition-based replacement, Other HV, 2005/2006]"
    dataset = example.with_inputs({name: Fraction(example.values[name]) - rest + Fraction(1, 100)})
    results = pcdm.evaluate(dataset)
    assert results["hv_lv_ratio"] == pytest.approx(
        results["net_spend[HV substations]"] * 100, rel=1e-12
    )


@pytest.mark.parametrize(("nudge", "binds"), [("0", False), ("-1e-30", True), ("1e-30", False)])
def test_whether_the_cap_binds_is_exact(cli, nudge, binds):
    changes = ["--set", f"{EXIT_CHARGES}=0", "--set", f"net_incentive_revenue={nudge}"]
    assert ("The 100% cap binds" in cli("run", *changes).err) is binds
    (swept,) = records(
        cli("sweep", *changes, "--vary", "losses=5%", "-n", 9, "--format", "json").out
    )
    assert swept["discounts"]["0000"]["LV demand"]["cap_binds"] == binds


def test_run_exact_gives_the_fractions(cli):
    (run,) = records(cli("run", "--exact", "--format", "json").out)
    assert (run["exact"]["u"], run["exact"]["allowed_revenue"]) == ("18/265", "265000000")
    assert run["values"] == {name: float(Fraction(text)) for name, text in run["exact"].items()}


def test_a_figure_on_the_way_may_be_too_large_for_a_float(example):
    huge = example.with_inputs(
        {f"{kind}_allowance": 1e308 for kind in ("operating", "return", "depreciation")}
    )
    same_shares = huge.with_inputs({"*_allowance": 1})
    assert pcdm.evaluate(huge)["allocation[HV]"] == pytest.approx(
        pcdm.evaluate(same_shares)["allocation[HV]"]
    )


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["numpy", "numba"])
def test_one_cancelling_scenario_among_many_is_found(example, backend):
    dataset = example.with_inputs({"total_cost[*]": 0})
    faults = np.linspace(1e6, 30e6, 20_000)
    faults[7_777], faults[7_778] = 0, 0.01
    swept = (
        pcdm.Model()
        .compile()
        .evaluate_arrays(dataset, {"total_cost[Faults]": faults}, backend=backend)
    )
    assert np.flatnonzero(~swept.valid).tolist() == [7_777]
    figures = exactly(pcdm.Model(), dataset.with_inputs({"total_cost[Faults]": 0.01}))
    assert [name for name, row in swept.items() if not agree(row[7_778], figures[name])] == []


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["numpy", "numba"])
@pytest.mark.parametrize("count", [8, 20_000])
def test_a_cap_far_below_its_figure_needs_no_fractions(example, backend, count, tmp_path):
    capped = rewrite("ehv_meav_share", "ehv_meav_share * min(1, mapped_meav[132kV] / £1)")
    model = pcdm.Model(amendments=[amendment(tmp_path / "a.toml", capped)])
    name = "unit_meav[132kV overhead line tower conductor]"
    values = np.linspace(1e4, 1e6, count)
    with mock.patch.object(plan.Plan, "_run_exactly") as exact_runs:
        swept = model.compile().evaluate_arrays(example, {name: values}, backend=backend)
    assert (exact_runs.call_count, swept.valid.all()) == (0, True)
    figures = exactly(model, example.with_inputs({name: values[-1]}))
    assert [name for name, row in swept.items() if not agree(row[-1], figures[name])] == []


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["numpy", "numba"])
@pytest.mark.parametrize("count", [8, 20_000])
def test_noise_on_either_side_of_a_cap_is_not_trusted(example, tmp_path, backend, count):
    # The figure is exactly 1.25, but in floats 1e16 + 1.25 - 1e16 is 2, which is above the cap.
    (path := tmp_path / "noise.toml").write_text(
        'amendment_version = 1\nname = "noise"\nsummary = "Noise."\n'
        '[[change]]\ninput = "a"\nunit = "fraction"\ndefault = 0\n'
        '[[change]]\ninput = "b"\nunit = "fraction"\ndefault = 0\n'
        '[[change]]\ninput = "c"\nunit = "fraction"\ndefault = 0\n'
        '[[change]]\nfigure = "left"\nformula = "min(a + b - c, 150%)"\nresult = true\n'
        '[[change]]\nfigure = "right"\nformula = "min(150%, a + b - c)"\nresult = true\n'
    )
    model = pcdm.Model(amendments=[path])
    scenarios = {"a": np.zeros(count), "b": np.full(count, 1.25), "c": np.zeros(count)}
    scenarios["a"][1] = scenarios["c"][1] = 1e16
    dataset = pcdm.example(model=model)
    swept = model.compile().evaluate_arrays(dataset, scenarios, backend=backend)
    assert {*swept["left"], *swept["right"]} == {1.25}


def test_scenarios_with_the_same_zero_divisor_are_settled_together(example):
    scenarios = {"allowed_revenue": [[0], [265e6]], "losses": np.linspace(900, 1500, 500)}
    with mock.patch.object(
        plan.Task, "arguments", autospec=True, side_effect=plan.Task.arguments
    ) as runs:
        swept = pcdm.Model().compile().evaluate_arrays(example, scenarios)
    assert swept.valid.sum(axis=1).tolist() == [0, 500]
    assert runs.call_count < 10
