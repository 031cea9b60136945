"""Claims that a reviewer would make, with no lemmas and no hints, and whether each is true."""

from dataclasses import replace

from pcdm_proofs import Assumption, Claim
from pcdm_spec import specification
from pcdm_spec.dcp212 import p25_05_operating_expenditure as opex
from pcdm_spec.dcp212 import p25_12_revenue as revenue
from pcdm_spec.dcp212 import p25_14b_units_flowing as units
from pcdm_spec.dcp212.p25_05_allocation_rules import EXIT_CHARGES
from pcdm_spec.dcp212.p25_08_net_capex import capex, capex_category
from pcdm_spec.dcp212.p25_15a_ehv_mapping import ehv_asset
from pcdm_spec.dcp212.p25_16_categories import boundary, end_user
from pcdm_spec.dcp212.p25_17_discounts import (
    discount,
    network_length_split,
    s,
    tier_allocation,
    u,
    uncapped_discount,
)
from pcdm_spec.notation import Formula, Rerun, equal, proposal
from pcdm_spec.notation.conditions import All
from pcdm_spec.notation.terms import Figure

SOURCE = proposal("a reviewer")
INCENTIVES = revenue.net_incentive_revenue
ALLOWANCES = (revenue.operating_allowance, revenue.depreciation_allowance, revenue.return_allowance)


def claim(holds, *assumptions, adds=()):
    return Claim(
        "claim", "", holds=holds, assuming=[Assumption("", a) for a in assumptions], adds=adds
    )


def between(low, figure, high):
    return (figure >= low) & (figure <= high)


def second_run(swaps):
    again = Rerun("second", "again", swaps=swaps, up_to=[discount], source=SOURCE)
    return again, [*swaps.values(), again]


def formula_for(quantity, expression):
    kept = {
        k: getattr(quantity, k) for k in ("symbol", "unit", "over", "where", "source", "meaning")
    }
    return Formula(f"other_{quantity.name}", "", expression=expression, **kept)


def no_change(changes):
    again, adds = second_run({q: formula_for(q, expression) for q, expression in changes.items()})
    return claim(equal(again(discount), discount), adds=adds)


def with_other(quantity, holds, assumptions):
    other = replace(quantity, name=f"other_{quantity.name}")
    again, adds = second_run({quantity: other})
    return claim(holds(again(discount)), *assumptions(other, again), adds=adds)


def around(dataset, moves):
    """Assumptions that each input is as in the dataset, or within 5% if it `moves`."""
    inputs = (
        name
        for name, step in specification(capex="totals").steps.items()
        if step.expression is None
    )
    values = {name: dataset.values.get(name, 1) for name in inputs}
    reach = {name: abs(value) * moves(name) / 20 for name, value in values.items()}
    return All(
        *(between(v - reach[name], Figure(name), v + reach[name]) for name, v in values.items())
    )


def claims(dataset):
    """Those that are true and those that are false, by name. Some are about the dataset."""
    positive, divisor = tier_allocation >= 0, s + u > 0
    practice_u = replace(specification(reading="practice").quantities["u"], name="practice_u")
    practice, readings = second_run({u: practice_u})
    lv_above_hv = (
        discount[boundary, "LV demand"] >= discount[boundary, "HV demand or LV Sub generation"]
    )
    cell, every = (
        between(0.3, discount["HVplus", "LV demand"], 0.9),
        around(dataset, lambda name: True),
    )
    unshared, allowed = revenue.revenue_not_to_share, revenue.allowed_revenue
    true = {
        "with no negative allocation and U above zero, discounts lie from 0 to 1": claim(
            between(0, discount, 1), positive, u > 0
        ),
        "with no negative allocation and U above zero, LV demand gets at least HV's": claim(
            lv_above_hv, positive, u > 0
        ),
        "the readings agree when revenue not to share is zero": claim(
            equal(discount, practice(discount)), equal(unshared, 0), adds=readings
        ),
        "0000 reaches the cap exactly when penalties outweigh exit charges": claim(
            equal(discount["0000", end_user], 1).exactly_when(
                -opex.total_cost[EXIT_CHARGES] >= INCENTIVES
            ),
            divisor,
        ),
        "a longer split never raises a discount": with_other(
            network_length_split,
            lambda d: d <= discount,
            lambda other, _: [other >= network_length_split, positive, divisor],
        ),
        "shares of MEAV lie from 0 to 1": claim(between(0, opex.meav_share, 1)),
        "doubling the allowances changes nothing": no_change({q: 2 * q for q in ALLOWANCES}),
        "doubling every unit MEAV changes nothing": no_change({opex.unit_meav: 2 * opex.unit_meav}),
        "doubling units and losses changes nothing": no_change(
            {q: 2 * q for q in (units.units_distributed, units.losses)}
        ),
        "capex on generation changes nothing": with_other(
            capex,
            lambda d: equal(d, discount),
            lambda other, _: [equal(other, capex).where(~capex_category.is_("Generation-related"))],
        ),
        "swapping depreciation and return changes nothing": no_change(
            {ALLOWANCES[1]: ALLOWANCES[2], ALLOWANCES[2]: ALLOWANCES[1]}
        ),
        "with no 132kV assets, 0000 and 132kV get the same": claim(
            equal(discount["0000", end_user], discount["132kV", end_user]),
            equal(opex.asset_quantity[ehv_asset], 0).where(ehv_asset["asset_level"].is_("132kV")),
        ),
        "more incentive revenue never raises a discount": with_other(
            INCENTIVES,
            lambda d: d <= discount,
            lambda other, again: [
                other >= INCENTIVES,
                revenue.price_control_share >= 0,
                between(0, unshared, allowed),
                between(0, again(unshared), allowed),
            ],
        ),
        "as it stands, HVplus LV demand is from 30% to 90%": claim(
            cell, around(dataset, lambda name: False)
        ),
        "with incentives within 5%, the cap never binds": claim(
            uncapped_discount <= 1, around(dataset, lambda name: name == INCENTIVES.name)
        ),
        "with every input within 5%, U is above zero": claim(u > 0, every),
        "with every input within 5%, the cap never binds": claim(uncapped_discount <= 1, every),
        "with every input within 5%, HVplus LV demand is from 30% to 90%": claim(cell, every),
    }
    false = {
        "with no negative cost or capex, discounts lie from 0 to 1": claim(
            between(0, discount, 1), opex.total_cost >= 0, opex.cost_at_level >= 0, capex >= 0
        ),
        "LV demand always gets at least what HV demand does": claim(lv_above_hv),
        "more losses never lower a discount": with_other(
            units.losses, lambda d: d >= discount, lambda other, _: [other >= units.losses]
        ),
        "the readings always differ by under 5 points": claim(
            between(-0.05, discount - practice(discount), 0.05), adds=readings
        ),
    }
    return true, false
