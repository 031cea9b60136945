"""What a user would guess of the shortcuts, and the types that they give."""

import json
import math
import pickle
import typing

import numpy as np
import pandas as pd
import pytest
import sympy

import pcdm
from pcdm.api.user_code import amended
from tests.support import EXAMPLE, records

U = 18 / 265  # the example's (8.5 + 9.5) / 265
PRACTICE = pcdm.Model("dcp306", "practice")


def test_evaluate_takes_a_model_and_a_path(example):
    expected = PRACTICE.evaluate(example).discounts
    assert pcdm.evaluate(example, PRACTICE).discounts == expected
    assert pcdm.evaluate(str(EXAMPLE), model=PRACTICE).discounts == expected
    assert pcdm.evaluate(EXAMPLE, "dcp306", "practice").discounts == expected
    assert PRACTICE.evaluate(EXAMPLE).discounts == expected
    assert PRACTICE.compile().evaluate(EXAMPLE).discounts == expected


def test_the_other_shortcuts_take_them_too(example):
    assert pcdm.load(EXAMPLE, PRACTICE) == example
    assert (
        pcdm.solve(EXAMPLE, "net_incentive_revenue", "u < 0", "dcp231").intervals[0].high == -9.5e6
    )
    assert pcdm.bounds(EXAMPLE, "losses=1%", of="u").figures["u"].attained == pytest.approx((U, U))
    assert pcdm.prove("u > 6%", dataset=EXAMPLE).status == "proved"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: pcdm.evaluate(d, PRACTICE, "practice"), "Set them on the Model"),
        (lambda d: pcdm.evaluate(d, "dcp231", model=PRACTICE), "not both"),
        (lambda d: pcdm.evaluate(PRACTICE, d), "not Dataset"),
        (lambda d: pcdm.evaluate(3), "not int"),
        (lambda d: pcdm.load({"loses": 3}), "Did you mean"),
        (lambda d: pcdm.load({"losses": {"unit": "£", "value": 3}}), "not a unit of losses"),
        (lambda d: pcdm.load({"Losses": 1, "losses": {"unit": "GWh", "value": 3}}), "given twice"),
        (lambda d: pcdm.example("wales"), "Choose from scotland"),
    ],
)
def test_a_wrong_guess_is_refused_in_words(example, call, message):
    with pytest.raises(pcdm.InputError, match=message):
        call(example)


def test_a_dictionary_is_a_dataset_in_either_layout(example, tmp_path):
    example.save(path := tmp_path / "example.json")
    assert pcdm.load(json.loads(path.read_text(encoding="utf-8"))) == example
    flat = {name: example[name] for name in example}
    assert pcdm.load({"company": "Ours", **flat}).company == "Ours"
    assert pcdm.evaluate(flat)["u"] == pytest.approx(U)
    assert pcdm.load({"losses": "2 TWh", "total_cost": {"unit": "£m", "Faults": 0.1}}).values == {
        "losses": 2000,
        "total_cost[Faults]": 100_000,
    }


def test_an_undefined_error_holds_its_causes_through_a_pickle(example):
    with pytest.raises(pcdm.UndefinedError) as caught:
        pcdm.evaluate(example.with_inputs(allowed_revenue=0))
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.figure, error.divisor) == ("u", "allowed_revenue")
    assert error.causes == (pcdm.NoValue("u", "allowed_revenue"),)
    assert str(error).startswith("example: u ")


@pytest.mark.parametrize(
    ("pattern", "count"),
    [
        ("asset_quantity[132*]", 15),
        ("cost_at_level[Faults, H*]", 2),
        ("cost_at_level[*, L*]", 33),
        ("cost_at_level[Inspections, & M*, *]", 4),
        ("*_allowance", 3),
    ],
)
def test_set_takes_a_pattern_and_says_how_many_it_met(cli, pattern, count):
    run = cli("run", "--set", f"{pattern}=7", "--format", "json")
    assert f"{pattern} matches {count} figures" in run.err
    changed = (
        pcdm.example().with_inputs({pattern: 7}).values.items() - pcdm.example().values.items()
    )
    assert sum(name in records(run.out)[0]["values"] for name, _ in changed) == count


def test_a_pattern_that_meets_nothing_is_refused(cli):
    run = cli("run", "--set", "asset_quantity[400*]=0")
    assert run.code == 2
    assert "asset_quantity[400*]" in run.err


def test_each_amendment_imports_the_file_beside_it(tmp_path, example):
    for folder, cap in (("a", 0.9), ("b", 0.8)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "settings.py").write_text(f"CAP = {cap}\n")
        (tmp_path / folder / "cap.py").write_text(
            "from settings import CAP\n"
            "from pcdm_spec.dcp212.p25_17_discounts import discount\n"
            "from pcdm_spec.notation import Amendment, Min, proposal\n"
            "new = discount.rewritten(Min(CAP, discount.body), source=proposal('A'), meaning='B')\n"
            "LOWER = Amendment('lower', 'A lower cap.', [new])\n"
        )
        model = amended(pcdm.Model(), [tmp_path / folder / "cap.py"])
        assert model.evaluate(example).discounts["0000"]["LV demand"] == cap


def test_every_type_that_a_function_returns_is_exported(example):
    found = pcdm.bounds(example, "losses=1%", of="u")
    returned = [
        found,
        found.cap_binds,
        found.figures["u"],
        found.figures["u"].rows[()],
        solution := pcdm.solve(example, "losses", "u > 0"),
        solution.intervals[0],
        pcdm.prove("u > 0", dataset=example),
        pcdm.Model().compile().evaluate_arrays(example, {"losses": [1]}),
        pcdm.Model().lambdify("u", example),
    ]
    assert [v for v in returned if getattr(pcdm, type(v).__name__) is not type(v)] == []
    assert set(pcdm.__all__) <= set(dir(pcdm))
    assert typing.get_type_hints(pcdm.NoValue).keys() == {"figure", "divisor"}


def test_a_dataset_shows_itself_and_keeps_text_as_text():
    page = pcdm.load(
        {"company": "<b>$x$", "losses": 1234.5, "total_cost[Faults]": "£2m"}
    )._repr_html_()
    assert "&lt;b&gt;$x$" in page
    assert "<td>1,234.5 GWh</td>" in page
    assert "<tr><td>Faults</td><td>£2,000,000</td></tr>" in page


def test_results_go_into_pandas(example):
    results = pcdm.evaluate(example)
    assert pd.DataFrame(results.discounts).T.loc["HVplus", "HV generation"] == 0
    assert pd.Series(results)["u"] == pytest.approx(U)


class TestLambdify:
    def test_it_takes_floats_or_arrays_in_the_order_given(self, example):
        u = pcdm.Model().lambdify(
            "u", example, ["net_incentive_revenue", sympy.Symbol("allowed_revenue")]
        )
        assert u(0.5e6, 100e6) == pytest.approx(0.1)
        assert type(u(0.5e6, 100e6)) is float
        np.testing.assert_allclose(
            u([[0.5e6], [10.5e6]], [100e6, 200e6]), [[0.1, 0.05], [0.2, 0.1]]
        )
        assert pickle.loads(pickle.dumps(u))(0.5e6, 100e6) == pytest.approx(0.1)

    def test_it_has_no_value_where_sympy_has_cancelled_a_divisor(self, example):
        dataset = example.with_inputs(
            {"units_distributed[HV]": 0, "units_distributed[EHV and 132kV]": 0, "losses": 0}
        )
        arguments = "hv_adjustment_factor", dataset, ["units_distributed[LV]"]
        assert pcdm.Model().expression(*arguments) == 1
        factor = pcdm.Model().lambdify(*arguments)
        assert factor(5) == 1
        assert math.isnan(factor(0))
        assert math.isnan(factor(-5))  # which is out of range

    def test_it_needs_only_what_is_behind_the_figure(self, example):
        assert pcdm.Model().lambdify("u", pcdm.example("no-assets"))() == pytest.approx(U)
        assert (
            pcdm.Model().lambdify("u", symbols=["revenue_not_to_share", "allowed_revenue"])(1, 4)
            == 0.25
        )
        weighted = pcdm.Model().lambdify("weighted_units", symbols="units_distributed")
        assert weighted(1, 2, 4) == 3

    def test_it_refuses_what_it_cannot_be_a_function_of(self, example):
        with pytest.raises(pcdm.InputError, match="also depends on allowed_revenue"):
            pcdm.Model().lambdify("u", symbols=["revenue_not_to_share"])
        with pytest.raises(pcdm.InputError, match="more than once"):
            pcdm.Model().lambdify("u", example, ["losses", "Losses"])
        with pytest.raises(TypeError, match="takes 1 argument"):
            pcdm.Model().lambdify("u", example, ["losses"])(1, 2)
