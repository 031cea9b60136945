"""A label, key or cell that the tables do not allow is refused, and a new key can be added."""

from fractions import Fraction

import pytest

import pcdm
from pcdm_spec import specification
from pcdm_spec.dcp212.p25_02_levels import level, rrp_level
from pcdm_spec.dcp212.p25_05_allocation_rules import allocation_rules, category
from pcdm_spec.dcp212.p25_05_operating_expenditure import (
    allocated_cost,
    cost_at_level,
    meav,
    remainder,
    total_cost,
)
from pcdm_spec.dcp212.p25_06_asset_mapping import asset, assets
from pcdm_spec.dcp212.p25_08_net_capex import ten_year_capex
from pcdm_spec.dcp212.p25_16_categories import tier
from pcdm_spec.notation import (
    GBP,
    Amendment,
    Caution,
    Formula,
    Index,
    Input,
    SpecificationError,
    Sum,
    cases,
    not_negative,
    number,
    proposal,
)

SOURCE = proposal("a test")
ABOUT = {"source": SOURCE, "meaning": ""}
IT = "IT & Telecoms"


def trial(expression, **more):
    return Formula("trial", "", symbol="z", unit=GBP, expression=expression, **ABOUT, **more)


def rule(label, **cells):
    return allocation_rules.row(label, source=SOURCE, **cells)


@pytest.mark.parametrize(
    ("declaration", "message"),
    [
        (rule(IT, key="meav"), "key cannot be 'meav'. Did you mean 'MEAV'"),
        (rule(IT, key="Customer numbers"), "A new key needs a rule"),
        (rule(IT, kind="Direct"), "Did you mean 'direct'"),
        (rule(IT, capitalised=52.57), "must be 0 to 1. For 52.57%, write 0.5257"),
        (rule(IT, capitalised="50%"), "must be a number"),
        (rule(IT, capitalized=0.5), "Did you mean 'capitalised'"),
        (rule("IT & Telecomms", key="MEAV"), "Did you mean 'IT & Telecoms'"),
        (rule("it and telecoms", key="MEAV", capitalised=0, kind="direct"), "Did you mean 'IT &"),
        (assets.row("132kV towers", network_level="HV", source=SOURCE), "mean '132kV tower'"),
        (assets.row("132kV tower", network_level="EHV", source=SOURCE), "cannot be 'EHV'"),
        (trial(total_cost["Fault"]), "Did you mean 'Faults'"),
        (trial(cost_at_level["Faults"]), r"Write it as cost_at_level\[category, RRP level\]"),
        (trial(Sum(ten_year_capex["Generation", "HV"], level)), "mean 'Generation-related'"),
        (trial(Sum(meav, level, where=level.is_("LV Mains"))), "Did you mean 'LV mains'"),
        (trial(Sum(meav, level, where=level.is_(category))), "the category is never the level"),
        (trial(Sum(0, tier, where=tier.at_or_after("132 kV"))), "Did you mean '132kV'"),
        (trial(Sum(0, asset, where=asset["level"].is_("HV"))), "Did you mean 'network_level'"),
        (trial(0, over=(level,), where=~level.is_("hv")), "Did you mean 'HV'"),
        (
            trial(cases((level.is_(level), 0), otherwise=meav["hv"]), over=(level,)),
            "Did you mean 'HV'",
        ),
        (allocated_cost.except_where(category.is_("Fautls"), 0, **ABOUT), "mean 'Faults'"),
        (allocated_cost.except_where(category["key"].is_("Meav"), 0, **ABOUT), "mean 'MEAV'"),
        (Caution("c", "", when=meav["EHV"] < 0, source=SOURCE), "'EHV' is never a row of levels"),
    ],
)
def test_a_wrong_label_is_refused_with_the_nearest(declaration, message):
    with pytest.raises(SpecificationError, match=message):
        specification(amendments=[Amendment("test", "", [declaration])])


@pytest.mark.slow
@pytest.mark.parametrize("method", ["dcp212", "dcp395"])
def test_a_new_key_comes_with_its_rule(example, tmp_path, method):
    customers = Input(
        "customers", "", symbol="n", over=(rrp_level,), unit=number, range=not_negative, **ABOUT
    )
    other = Index(rrp_level.table, "r'", rrp_level.noun)
    by_customers = allocated_cost.except_where(
        category["key"].is_("Customer numbers"),
        cost_at_level + remainder * customers / Sum(customers[other], other),
        **ABOUT,
    )
    declarations = [customers, rule(IT, key="Customer numbers"), by_customers]
    model = pcdm.Model(method, amendments=[Amendment("dcp097", "", declarations)])
    example.save(tmp_path / "example.toml")
    counts = {"LV": 970, "HV/LV": 20, "HV": 9, "EHV and 132kV": 1}
    dataset = model.load(tmp_path / "example.toml").with_inputs(
        {f"customers[{label}]": count for label, count in counts.items()}
        | {f"cost_at_level[{IT}, {label}]": 0 for label in counts}
        | {f"total_cost[{IT}]": 2000}
    )
    results = model.evaluate(dataset, exact=True)
    assert results.table("allocated_cost")[IT] == {k: Fraction(2 * n) for k, n in counts.items()}


def test_a_rule_may_outlive_the_last_row_with_its_key():
    moved = Amendment("test", "", [rule("Ofgem licence fees", key="MEAV")])
    assert "remainder[Ofgem licence fees]" in specification("dcp306", amendments=[moved]).steps
