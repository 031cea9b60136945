import pickle
import subprocess
import sys
from dataclasses import replace

import pytest
import sympy

import pcdm
from pcdm_spec import specification
from pcdm_spec.dcp212.p25_02_levels import level
from pcdm_spec.dcp212.p25_05_allocation_rules import allocation_rules
from pcdm_spec.dcp212.p25_05_operating_expenditure import allocated_cost, cost_at_level, meav
from pcdm_spec.dcp212.p25_12_revenue import allowed_revenue, revenue_not_to_share, revenue_to_share
from pcdm_spec.dcp212.p25_14b_units_flowing import hv_adjustment_factor, losses
from pcdm_spec.dcp212.paragraphs import PARAGRAPHS
from pcdm_spec.notation import (
    GBP,
    Amendment,
    Formula,
    GWh,
    Input,
    Max,
    Rerun,
    SpecificationError,
    any_sign,
    cases,
    conversion,
    fraction,
    kWh,
    proposal,
)
from pcdm_spec.notation.units import percent, registry

SOURCE = proposal("a test")
ABOUT = {"symbol": "z", "source": SOURCE, "meaning": "For a test."}
STEPS = specification().steps
metered = Input("metered", "Metered", unit=kWh, range=any_sign, **ABOUT)


def trial(expression, unit, **more):
    return Formula("trial", "Trial", unit=unit, expression=expression, **ABOUT, **more)


def assemble(*declarations):
    return specification(amendments=[Amendment("test", "", [metered, *declarations])])


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (trial(allowed_revenue + metered, GBP), "mixes £ .* with kWh"),
        (trial(losses + metered, GWh), "mixes GWh .* with kWh"),
        (trial(Max(losses, metered), GWh), "mixes GWh .* with kWh"),
        (trial(losses + 1, GWh), "mixes GWh .* with fraction"),
        (trial(allowed_revenue + STEPS["weighted_units"].expression, GBP), "mixes £ .* with GWh"),
        (trial(STEPS["total_meav"].expression, GWh), "declared in GWh, but its expression gives £"),
        (trial(Max(losses, 5e6 * GBP), GWh), r"mixes GWh .* with £ \(£5000000\)"),
        (trial(5 * kWh + losses, GWh), "mixes kWh .* with GWh"),
        (trial(losses, kWh), "declared in kWh, but its expression gives GWh"),
        (trial(allowed_revenue / losses, GBP), "declared in £, but its expression gives £/GWh"),
        (
            trial(losses / metered, fraction),
            "declared in fraction, but its expression gives GWh/kWh",
        ),
        (trial(losses / losses, percent), "declared in %, but its expression gives fraction"),
        (trial(meav["MV"], GBP), r"meav\[MV\], which is not defined"),
        (trial(meav[level], GBP), "the index 'level' outside"),
        (trial(cases((level.is_("HV"), 1)), fraction, over=(level,)), "no case covers LV services"),
        (trial(cases((losses > 0, 1), otherwise=0), fraction), "about table rows, not figures"),
    ],
)
def test_a_wrong_formula_is_refused_by_name(formula, message):
    with pytest.raises(SpecificationError, match=f"^trial .*{message}"):
        assemble(formula)


def test_an_explicit_conversion_makes_scales_agree():
    spec = assemble(trial(losses * conversion(GWh, kWh) + metered, kWh))
    assert spec.steps["trial"].expression.doit() == 10**6 * sympy.Symbol("losses") + sympy.Symbol(
        "metered"
    )


@pytest.mark.parametrize("threshold", [5_000_000 * GBP, registry.Quantity(5, "£m")])
def test_a_constant_can_carry_a_unit(example, threshold):
    excess = trial(Max(0, threshold - revenue_not_to_share), GBP)
    dataset = example.with_inputs(net_incentive_revenue=-8e6)  # exit charges are £9.5m
    assert pcdm.evaluate(dataset, amendments=[Amendment("test", "", [excess])])["trial"] == 3.5e6
    assert len(specification().instances(threshold < allowed_revenue)) == 1
    with pytest.raises(SpecificationError, match="mixes GWh"):
        specification().instances(losses > threshold)


def test_a_formula_made_from_a_step_follows_a_second_pass():
    other = replace(losses, name="other")
    again = Rerun("second", "", swaps={losses: other}, source=SOURCE)
    spec = assemble(trial(STEPS["hv_adjustment_factor"].expression, fraction), other, again)
    assert spec.steps["second_trial"].uses == ("weighted_units", "other")


def test_an_undefined_quantity_is_named():
    stray = Input("stray", "Stray", unit=GBP, range=any_sign, **ABOUT)
    with pytest.raises(SpecificationError, match=r"^trial .*uses stray, which is not defined"):
        assemble(trial(stray * 2, GBP))


def test_a_cycle_is_named():
    loop = revenue_not_to_share.rewritten(revenue_to_share / 2, source=SOURCE, meaning="")
    with pytest.raises(SpecificationError, match="cycle") as error:
        assemble(loop)
    assert "revenue_to_share → revenue_not_to_share" in str(error.value)


def test_a_new_row_needs_all_its_cells():
    with pytest.raises(SpecificationError, match="A new row needs them all"):
        assemble(allocation_rules.row("Telephones", key="MEAV", source=SOURCE))


def test_an_amendment_leaves_the_base_untouched():
    before = specification().quantities["allocated_cost"].body
    assert specification("dcp395").quantities["allocated_cost"].body != before
    assert specification().quantities["allocated_cost"].body == before
    assert len(specification().tables["allocation_rules"].rows) == 33


def test_a_second_pass_survives_an_amendment_that_makes_part_of_it_needless():
    as_reported = allocated_cost.rewritten(cost_at_level, source=SOURCE, meaning="")
    spec = specification(cdcm=True, amendments=[Amendment("test", "", [as_reported])])
    assert "floored_cost[Faults, HV]" in spec.steps["cdcm_direct_cost_proportion[HV]"].uses


def test_terms_keep_the_order_and_form_written():
    assert str(1 - losses / losses) == "1 − losses ÷ losses"
    assert str(losses - (losses - 1) / (2 * losses)) == "losses − (losses − 1) ÷ (2 × losses)"
    assert sympy.latex(hv_adjustment_factor.body) == (
        r"\frac{U^{\text{units}} + 0.5 \times L}{U^{\text{units}} + L}"
    )


def test_a_formula_is_a_sympy_expression():
    expression = specification().steps["hv_adjustment_factor"].expression
    u, lost = sympy.symbols("weighted_units losses")
    assert isinstance(expression, sympy.Expr)
    assert expression.doit() == (u + lost / 2) / (u + lost)
    assert pickle.loads(pickle.dumps(expression)) == expression


def test_a_chained_comparison_is_refused_rather_than_halved():
    with pytest.raises(TypeError, match="Join conditions"):
        _ = 0 <= losses <= 1


def test_a_pound_sign_is_not_dropped():
    assert registry.Quantity("5 £/kWh").to("p/kWh").magnitude == pytest.approx(500)


def test_each_paragraph_has_a_formula_or_a_reason_but_not_both():
    cited = {formula.source.paragraph for formula in specification().formulas}
    assert cited == {p.number for p in PARAGRAPHS if not p.without_formula}


def test_later_changes_are_marked_as_practice():
    base, full = specification(), specification("dcp395", "text", cdcm=True)
    changed = [q for name, q in full.quantities.items() if q is not base.quantities.get(name)]
    assert len(changed) > 20
    assert all("from practice" in quantity.citation for quantity in changed)


@pytest.mark.parametrize("package", ["pcdm_spec", "pcdm_proofs"])
def test_the_inner_packages_do_not_import_the_tool(package):
    check = f"import sys, {package}; sys.exit('pcdm' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0
