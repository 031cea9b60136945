"""Amendments build on one another, and their cautions follow their formulas."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pcdm
from pcdm_spec.amendments.cdcm import for_cdcm
from pcdm_spec.dcp212.p25_05_allocation_rules import allocation_rules
from pcdm_spec.dcp212.p25_05_operating_expenditure import cost_at_level, total_cost
from pcdm_spec.dcp212.p25_12_revenue import level_revenue, revenue_not_to_share
from pcdm_spec.dcp212.p25_16_categories import boundary
from pcdm_spec.dcp212.p25_17_discounts import discount, u, uncapped_discount
from pcdm_spec.methods import METHODS
from pcdm_spec.notation import GBP, Amendment, Formula, Max, Min, cases, proposal

ABOUT = {"source": proposal("a test"), "meaning": "Changed."}
EXAMPLE = pcdm.example()


def rewriting(name, formula, expression, **more):
    return Amendment(name, "", [formula.rewritten(expression, **ABOUT)], **more)


def adding(name, pounds):
    return rewriting(name, revenue_not_to_share, revenue_not_to_share.body + pounds * GBP)


def evaluated(*amendments, dataset=EXAMPLE, **choices):
    return pcdm.evaluate(dataset, amendments=amendments, exact=True, **choices)


def test_two_additions_both_count():
    """The example has £18m not to share."""
    assert evaluated(adding("a", 5e6), adding("b", 2e6))["revenue_not_to_share"] == 25_000_000


@pytest.mark.slow
@pytest.mark.parametrize(("written", "applied"), [("text", "practice"), ("practice", "text")])
@pytest.mark.parametrize("name", ["u", "counted_meav", "allocated_cost"])
def test_a_body_from_one_reading_is_the_formula_as_it_stands_in_another(name, written, applied):
    formula = pcdm.Model(reading=written).formula(name)
    dataset = pcdm.example("scotland").with_inputs({"cost_at_level[*Exit*, HV]": "£1m"})
    nothing = rewriting("nothing", formula, formula.body + 0)
    amended, plain = (evaluated(*a, dataset=dataset, reading=applied) for a in ([nothing], []))
    assert amended.discounts == plain.discounts


@pytest.mark.slow
@given(
    st.sampled_from(pcdm.Model().specification().formulas),
    st.sampled_from(list(METHODS)),
    st.sampled_from(["text", "practice"]),
)
def test_adding_zero_changes_nothing(formula, method, reading):
    nothing = rewriting("nothing", formula, formula.body + 0)
    plain = pcdm.Model(method, reading, cdcm=True)
    amended = replace(plain, amendments=[nothing])
    assert dict(amended.evaluate(EXAMPLE, exact=True)) == dict(plain.evaluate(EXAMPLE, exact=True))


def test_discarding_a_change_is_refused_unless_it_is_meant():
    fixed = rewriting("fixed", revenue_not_to_share, 1e6 * GBP)
    with pytest.raises(pcdm.InputError, match=r"fixed.*levy"):
        evaluated(adding("levy", 5e6), fixed)
    meant = replace(fixed, overrides=["levy"])
    assert evaluated(adding("levy", 5e6), meant)["revenue_not_to_share"] == 1_000_000
    assert evaluated(fixed, adding("levy", 5e6))["revenue_not_to_share"] == 6_000_000


def test_discarding_a_methods_change_is_refused():
    with pytest.raises(pcdm.InputError, match=r"flat.*dcp231"):
        evaluated(rewriting("flat", level_revenue, 1e6 * GBP), method="dcp231")


@pytest.mark.slow
def test_the_cap_caution_follows_the_cap():
    """The example's highest discount is 93.3%."""
    model = pcdm.Model(amendments=[rewriting("cap", discount, Min(0.9, uncapped_discount))])
    assert any(note.startswith("The 90% cap binds") for note in model.evaluate(EXAMPLE).notes)
    assert pcdm.bounds(EXAMPLE, ["losses=1%"], model).cap_binds.can is True
    assert pcdm.prove("cap-binds", model, dataset=EXAMPLE).status == "proved"


def test_with_no_cap_there_is_none_to_bind():
    model = pcdm.Model(amendments=[rewriting("no-cap", discount, uncapped_discount)])
    results = model.evaluate(EXAMPLE.with_inputs(net_incentive_revenue="-£30m"))
    assert results["discount[0000, LV demand]"] > 1
    assert not any("cap" in note for note in results.notes)
    assert pcdm.prove("not cap-binds", model).status == "proved"


def test_a_new_floor_gets_a_caution():
    floored = rewriting("floor", discount, Max(0.1, discount.body))
    assert any(note.startswith("The 10% floor acts") for note in evaluated(floored).notes)


def test_a_new_row_may_bring_its_defaults():
    defaults = {total_cost: 0, cost_at_level: 0}
    cells = {"key": "MEAV", "capitalised": 0.25, "kind": "indirect"}
    row = allocation_rules.row("Cyber", **cells, source=ABOUT["source"]).with_defaults(defaults)
    results = evaluated(Amendment("cyber", "", [row]))
    assert results["total_cost[Cyber]"] == 0
    assert results.discounts == evaluated().discounts


def test_the_cdcm_discounts_may_be_changed_alone():
    own = for_cdcm(level_revenue)
    changed = evaluated(rewriting("cdcm-only", own, own.body + 1e6 * GBP), cdcm=True)
    usual = evaluated(cdcm=True)
    assert changed.discounts == usual.discounts
    assert changed.cdcm_discounts != usual.cdcm_discounts


def test_a_python_formula_fixes_an_input_whatever_the_dataset_says():
    about = {"symbol": "I", "unit": GBP, **ABOUT}
    none = Formula("net_incentive_revenue", "Incentives", expression=0 * GBP, **about)
    assert evaluated(Amendment("none", "", [none]))["revenue_not_to_share"] == 9_500_000


def test_a_case_that_no_row_reaches_is_reported():
    both, never = (boundary.is_("EHV", "HVplus"), 0.5), (boundary.is_("EHV"), 0.2)
    dead = rewriting("caps", discount, cases(both, never, otherwise=discount.body))
    (note,) = (note for note in evaluated(dead).notes if "no effect" in note)
    assert note.endswith("no row is left to meet 'discount category is EHV'.")


def test_a_figure_in_its_own_rewrite_is_pointed_to_its_body():
    with pytest.raises(pcdm.InputError, match=r"write discount\.body"):
        evaluated(rewriting("circle", discount, Min(0.9, discount)))


def test_two_signs_never_stand_together():
    assert str(5 - -4 * u) == "5 − (-4 × u)"
