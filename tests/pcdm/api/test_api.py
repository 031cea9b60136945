import pickle
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pint
import pytest

import pcdm


def test_an_input_takes_a_number_text_or_a_quantity(example):
    for value in (-3e6, "-£3m", pcdm.quantity(-3, "£m"), Fraction(-3_000_000), np.int64(-3e6)):
        assert example.with_inputs(net_incentive_revenue=value)["net_incentive_revenue"] == -3e6
    assert example["net_incentive_revenue"] == 8.5e6


def test_a_quantity_may_come_from_the_user_s_own_registry(example):
    energy = pint.UnitRegistry().Quantity(2, "TWh")
    assert example.with_inputs(losses=energy)["losses"] == pytest.approx(2000)


def test_bad_changes_are_listed_together(example):
    with pytest.raises(pcdm.InputError) as error:
        example.with_inputs(
            loses=1, losses=pcdm.quantity(1, "£"), allowed_revenue=-1, edcm_assets=True
        )
    unknown, unit, low, kind = error.value.problems
    assert "Did you mean 'losses'" in unknown
    assert "cannot be converted to GWh" in unit
    assert "at least 0" in low
    assert "not a number" in kind


def test_any_figure_is_there_by_name_with_its_unit(example):
    results = pcdm.evaluate(example)
    assert results["revenue_to_share"] == 247e6  # 265 - 8.5 - 9.5
    assert results.quantity("revenue_to_share").to("£m").magnitude == pytest.approx(247)
    assert results.quantity("units flowing: lv mains").to("kWh").magnitude == 17.2e9
    assert results.get("no such figure") is None


def test_exact_mode_gives_fractions(example):
    results = pcdm.evaluate(example, exact=True)
    assert results["u"] == Fraction(18, 265)
    assert {type(value) for value in results.values()} == {Fraction}


def test_a_zero_divisor_names_only_where_the_trouble_starts(example):
    allowances = {f"{kind}_allowance": 0 for kind in ("operating", "depreciation", "return")}
    with pytest.raises(pcdm.UndefinedError) as error:
        pcdm.evaluate(example.with_inputs(allowances, allowed_revenue=0))
    first, second = sorted(error.value.problems)
    assert "price_control_share" in first
    assert "25.12A" in first
    assert "25.17" in second
    assert "allowed_revenue, is zero" in second


def test_an_overflow_is_not_hidden_by_the_cap(example):
    huge = example.with_inputs(
        {"asset_quantity[132kV tower]": 1e200, "unit_meav[132kV tower]": 1e200}
    )
    results, exact = pcdm.evaluate(huge), pcdm.evaluate(huge, exact=True)
    assert results["discount[EHV, LV demand]"] == float(exact["discount[EHV, LV demand]"]) < 1
    with pytest.raises(pcdm.UndefinedError, match=r"asset_meav\[132kV tower\].*overflows"):
        results["asset_meav[132kV tower]"]


def test_an_undefined_figure_that_no_discount_needs_stops_nothing(example):
    negative = {
        name: -1e9
        for name in example.values
        if name.startswith("cost_at_level") and name.endswith("HV/LV]")
    }
    results = pcdm.evaluate(example.with_inputs(negative))
    assert "discount[EHV, LV demand]" in results
    assert "direct_cost_proportion[HV/LV]" not in results
    with pytest.raises(pcdm.UndefinedError, match=r"25\.14E"):
        results["direct_cost_proportion[HV/LV]"]


def test_arrays_give_every_figure_in_the_scenarios_shape(example):
    incentives = np.array([[0.0], [10e6]])
    revenue = pcdm.quantity(np.array([100.0, 200.0, 400.0]), "£m")
    scenarios = {"net_incentive_revenue": incentives, "allowed_revenue": revenue}
    results = pcdm.Model().compile().evaluate_arrays(example, scenarios, figures=["*"])
    assert results["u"] == pytest.approx(np.array([[9.5], [19.5]]) / [100, 200, 400])
    assert results["discount[HVplus, HV generation]"].tolist() == [[0, 0, 0], [0, 0, 0]]
    assert results["losses"].tolist() == [[1450] * 3] * 2


@pytest.mark.parametrize(
    ("scenarios", "message"),
    [
        ({"u": [0.1]}, "is calculated"),
        ({"losses": ["many"]}, "array of numbers"),
        ({"losses": [1, 2], "allowed_revenue": [1, 2, 3]}, "differ in shape"),
        ({"losses": [1], "Losses": [2]}, "same input"),
    ],
)
def test_bad_scenarios_are_refused(example, scenarios, message):
    with pytest.raises(pcdm.InputError, match=message):
        pcdm.Model().compile().evaluate_arrays(example, scenarios)


def test_errors_survive_pickling():
    assert pickle.loads(pickle.dumps(pcdm.InputError("one", "two"))).problems == ("one", "two")


def test_results_and_formulas_render_in_a_notebook(example):
    page = pcdm.evaluate(replace(example, company="<b>Bold</b>"))._repr_html_()
    assert "&lt;b&gt;Bold" in page
    assert "<b>" not in page
    assert "<th>HV generation</th>" in page
    assert r"\max\left(O_{c,\,r}, 0\right)" in pcdm.Model().formula("floored_cost")._repr_latex_()
