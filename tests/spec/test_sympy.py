"""The formulas as a sympy user meets them."""

import pickle

import pytest
import sympy
from sympy import Rational, Symbol

import pcdm
from pcdm_spec import specification
from pcdm_spec.dcp212.p25_02_levels import level
from pcdm_spec.dcp212.p25_05_operating_expenditure import total_meav
from pcdm_spec.dcp212.p25_12_revenue import revenue_not_to_share
from pcdm_spec.dcp212.p25_14b_units_flowing import hv_adjustment_factor, losses
from pcdm_spec.dcp212.p25_14d_allocations import allocation
from pcdm_spec.dcp212.p25_17_discounts import u
from pcdm_spec.notation import Amendment, SpecificationError, proposal
from tests.support import read_case

L, U, Y = sympy.symbols("losses weighted_units y")
FACTOR = (U + L / 2) / (U + L)
BODY = hv_adjustment_factor.body

USES = {
    "free_symbols": lambda f: f.free_symbols,
    "diff": lambda f: sympy.diff(f, L),
    "second derivative": lambda f: f.diff(L, 2),
    "subs": lambda f: f.subs(L, 3),
    "subs a dictionary": lambda f: f.subs({L: 3, "weighted_units": 1}),
    "subs a list": lambda f: f.subs([(L, U), (U, 2)]),
    "subs a quantity": lambda f: f.subs(losses, 3),
    "xreplace": lambda f: f.xreplace({L: Y}),
    "doit": lambda f: f.doit(),
    "solve": lambda f: sympy.solve(f - Rational(9, 10), L),
    "solve an equation": lambda f: sympy.solve(sympy.Eq(f, Y), L),
    "solve with a symbol": lambda f: sympy.solve(Y - f, L),
    "simplify": sympy.simplify,
    "lambdify": lambda f: sympy.lambdify([L, U], f)(2.0, 6.0),
    "lambdify with cse": lambda f: sympy.lambdify([L, U], [f], "math", cse=True)(2.0, 6.0),
    "limit": lambda f: sympy.limit(f, L, sympy.oo),
    "integrate": lambda f: sympy.integrate(f, L),
    "series": lambda f: f.series(L, 0, 2),
    "evalf": lambda f: f.evalf(subs={L: 2, U: 6}),
    "has": lambda f: (f.has(L), f.has(Y), f.is_number, f.atoms(Symbol)),
    "power": lambda f: f**2,
    "functions": lambda f: (sympy.Max(f, 0), sympy.Abs(f), sympy.sqrt(f), sympy.factor(f)),
    "jacobian": lambda f: sympy.Matrix([f]).jacobian([L, U]),
}


@pytest.mark.parametrize("use", USES)
def test_a_scalar_formula_behaves_as_its_ordinary_form(use):
    assert USES[use](BODY) == USES[use](FACTOR)
    assert USES[use](specification().steps["hv_adjustment_factor"].expression) == USES[use](FACTOR)


def test_a_figure_of_a_table_is_a_symbol_named_after_it():
    charges = Symbol("total_cost[Transmission Exit Charges]")
    body = revenue_not_to_share.body
    assert sympy.diff(body, charges) == 1
    assert sympy.lambdify([charges, Symbol("net_incentive_revenue")], body)(2, 3) == 5


def test_putting_one_term_for_another_keeps_the_order_written():
    changed = BODY.subs(losses.as_term(), 2 * losses)
    assert str(changed) == "(weighted_units + 0.5 × 2 × losses) ÷ (weighted_units + 2 × losses)"


@pytest.mark.parametrize("formula", [allocation.body, total_meav.body, u], ids=str)
@pytest.mark.parametrize("use", ["free_symbols", "diff", "subs", "doit", "lambdify"])
def test_what_sympy_cannot_do_says_what_to_call(formula, use):
    with pytest.raises(SpecificationError, match=r"Model\(\).expression"):
        USES[use](formula)


@pytest.mark.parametrize("use", ["solve", "simplify", "limit", "jacobian"])
def test_an_indexed_formula_is_never_taken_for_a_constant(use):
    with pytest.raises(SpecificationError, match=r"Model\(\).expression"):
        USES[use](allocation.body)


@pytest.mark.parametrize(
    ("expression", "name"),
    [
        (lambda: sympy.Max(u, 0), "sympy.Max"),
        (lambda: sympy.Abs(u) + 1, "sympy.Abs"),
        (lambda: allocation * sympy.log(u), "sympy.log"),
        (lambda: sympy.sqrt(u), "sqrt"),
        (lambda: u**2, "power"),
        (lambda: (1 + u) ** 2, "power"),
        (lambda: (1 + allocation) ** 2, "power"),
        (lambda: abs(u), "abs"),
        (lambda: u % 2, "remainder"),
        (lambda: round(u), "round"),
        (lambda: max(u, 0), "use Max"),
        (lambda: sum(allocation), r"use Sum\(allocation"),
        (lambda: list(level), "not a list"),
        (lambda: u * Y, "sympy expression"),
        (lambda: u * float("inf"), "not a finite number"),
    ],
)
def test_an_operation_that_the_notation_lacks_is_refused_by_name(expression, name):
    with pytest.raises(SpecificationError, match=name):
        changed = u.rewritten(expression(), source=proposal("a test"), meaning="")
        specification(amendments=[Amendment("test", "", [changed])])


def test_sympy_s_exact_numbers_are_numbers():
    assert str(Rational(1, 2) * losses + Rational(1, 4) * allocation["HV"]).startswith("0.5 × los")


def test_a_discount_as_a_function_of_one_input():
    path, expected = read_case("2015-02/ENWL.dcp212.json")
    dataset, incentives = pcdm.load(path), Symbol("net_incentive_revenue")
    curve = pcdm.Model().expression("discount[0000, LV demand]", dataset, [incentives.name])
    assert (curve.free_symbols, curve.atoms(sympy.Float)) == ({incentives}, set())
    at = {incentives: Rational(str(dataset.values[incentives.name]))}
    assert float(curve.subs(at)) == pytest.approx(
        expected["discounts"]["text"]["0000"]["LV demand"]
    )
    assert curve.subs(incentives, -9_083_000) == 1  # where it cancels the exit charges
    assert curve.diff(incentives).subs(at) < 0


def test_an_expression_stops_at_the_figures_named(example):
    p, s, share = map(Symbol, ["p[0000, LV demand]", "s[LV demand]", "u"])
    found = pcdm.Model().expression("discount[0000, LV demand]", symbols=["p", "s", u])
    assert found == sympy.Min(1, p / (s + share))
    assert pcdm.Model().expression("u", example) == Rational(85 + 95, 2650)


@pytest.mark.parametrize(
    ("figure", "symbols", "message"),
    [("allocation", [], "Name one"), ("u", ["loses"], "Did you mean 'losses'")],
)
def test_an_expression_needs_known_names(figure, symbols, message):
    with pytest.raises(pcdm.InputError, match=message):
        pcdm.Model().expression(figure, symbols=symbols)


def test_lambdify_takes_the_quantities_themselves():
    from pcdm_spec.dcp212 import p25_14b_units_flowing as units

    symbols = [units.losses, units.weighted_units]
    function = sympy.lambdify(symbols, units.hv_adjustment_factor.body)
    assert function(100, 900) == pytest.approx((900 + 50) / (900 + 100))
    mathml = sympy.mathml(units.hv_adjustment_factor.body)
    assert "losses" in mathml and not any(name in mathml.lower() for name in ("<over", "<ref"))


def test_a_pickled_formulas_unit_mixes_with_ours():
    formula = pcdm.Model().formula("revenue_to_share")
    assert pickle.loads(pickle.dumps(formula)).unit / formula.unit == pcdm.quantity(1, "").units
