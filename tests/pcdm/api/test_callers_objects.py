"""A caller's own symbols, masks and quantities are honoured or refused."""

from decimal import Decimal
from types import SimpleNamespace

import numpy as np
import pint
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import pcdm
from pcdm.display.mathml import parse

MODEL = pcdm.Model()
INCENTIVES = "net_incentive_revenue"


@pytest.fixture(scope="module")
def factor():
    return MODEL.lambdify("hv_adjustment_factor", ["weighted_units", "losses"])


@pytest.mark.parametrize(
    "symbol",
    [
        sympy.Symbol(INCENTIVES, real=True),
        sympy.Dummy(INCENTIVES),
        sympy.Symbol("Net incentive revenue"),
    ],
)
def test_an_expression_holds_the_callers_symbol(symbol):
    expression = MODEL.expression("u", pcdm.example(), [symbol])
    assert expression.diff(symbol) == sympy.Rational(1, 265_000_000)


@pytest.mark.parametrize(
    ("symbols", "cause"),
    [
        ([sympy.Symbol("allocation")], "cannot stand for the 5 figures"),
        ([sympy.Symbol("losses"), sympy.Symbol("losses", real=True)], "two different symbols"),
        ({"losses": sympy.Symbol("x")}, "takes a list"),
    ],
)
def test_a_symbol_that_cannot_be_honoured_is_refused(symbols, cause):
    with pytest.raises(pcdm.InputError, match=cause):
        MODEL.expression("u", symbols=symbols)


def test_latex_has_the_references_symbols():
    assert sympy.latex(MODEL.expression("u", ["revenue_not_to_share"])) == (
        rf"\frac{{{MODEL.formula('revenue_not_to_share').symbol}}}{{R}}"
    )
    latex = sympy.latex(MODEL.expression("remainder[IT & Telecoms]") ** 2)
    assert r"T_{\text{IT }\&\text{ Telecoms}}" in latex
    assert "total" not in "".join(parse(latex).itertext())


def test_a_formula_is_not_given_for_one_of_its_rows():
    with pytest.raises(pcdm.InputError, match=r"formula\('discount'\).*expression"):
        MODEL.formula("discount[EHV, LV demand]")


def test_a_set_of_symbols_has_no_order():
    with pytest.raises(pcdm.InputError, match="no order"):
        MODEL.lambdify("u", pcdm.example(), {"allowed_revenue", INCENTIVES})


def test_arguments_may_be_passed_by_name(factor):
    assert factor(losses=100, weighted_units=900) == factor(900, losses=100) == 0.95
    for named, cause in [({"loss": 1}, "no argument"), ({"weighted_units": 1}, "twice")]:
        with pytest.raises(TypeError, match=cause):
            factor(900, **named)
    with pytest.raises(TypeError, match="not given weighted_units"):
        factor(losses=1)


@pytest.mark.parametrize(
    "units",
    [
        np.ma.array([900, 5], mask=[False, True]),
        [900, np.ma.masked],
        pcdm.quantity(np.ma.array([0.9, 5], mask=[False, True]), "TWh"),
        [pint.Quantity(0.9, "TWh"), pcdm.quantity(np.nan, "GWh")],
    ],
)
def test_masks_and_units_are_honoured(factor, units):
    np.testing.assert_equal(factor(units, 100), [0.95, np.nan])


def test_a_masked_scenario_is_not_valid():
    losses = np.ma.array([900, 900], mask=[False, True])
    swept = MODEL.compile().evaluate_arrays(pcdm.example(), {"losses": losses})
    assert swept.valid.tolist() == [True, False]


def test_a_unit_from_another_library_is_not_dropped(factor):
    with pytest.raises(pcdm.InputError, match="its unit would be lost"):
        factor(SimpleNamespace(unit="TWh", __array__=lambda: np.ones(2)), 100)


@pytest.mark.slow
@given(st.decimals(-1000, 1000, places=6))
def test_a_quantity_is_the_same_as_its_text(millions):
    quantity = pcdm.quantity(float(millions), "£m")
    pounds = millions * 1_000_000
    assert pcdm.example().with_inputs({INCENTIVES: quantity}).values[INCENTIVES] == pounds
    same = MODEL.lambdify(INCENTIVES, [INCENTIVES])
    assert same(pcdm.quantity([float(millions)], "£m")).tolist() == [float(pounds)]


def test_a_quantity_that_cancels_the_exit_charges_does_not_pass_the_cap():
    changes = {
        "total_cost[Transmission Exit Charges]": Decimal(8_300_000),
        INCENTIVES: pcdm.quantity(-8.3, "£m"),
    }
    assert MODEL.evaluate(pcdm.example().with_inputs(changes)).notes == ()


def test_a_result_mixes_with_a_quantity_of_another_registry():
    losses = MODEL.evaluate(pcdm.example()).quantity("losses")
    assert (losses + pint.Quantity(1, "TWh")).m_as("GWh") == 2450
    with pytest.raises(ValueError, match=r"pcdm\.quantity"):
        losses + pint.Quantity(1, "metre")
