"""Assumptions and lemmas that several claims share."""

from pcdm_spec.dcp212.p25_02_levels import rrp_level
from pcdm_spec.dcp212.p25_05_allocation_rules import EXIT_CHARGES, MEAV, category
from pcdm_spec.dcp212.p25_05_operating_expenditure import (
    asset_quantity,
    cost_at_level,
    total_cost,
    unit_meav,
)
from pcdm_spec.dcp212.p25_08_net_capex import (
    capex,
    capex_category,
    heading,
    year,
)
from pcdm_spec.dcp212.p25_09_capex_totals import capex_total
from pcdm_spec.dcp212.p25_12_revenue import (
    allowed_revenue,
    net_incentive_revenue,
    return_allowance,
)
from pcdm_spec.dcp212.p25_14b_units_flowing import units_distributed
from pcdm_spec.dcp212.p25_15a_ehv_mapping import ehv_asset
from pcdm_spec.dcp212.p25_16_categories import end_user, tier
from pcdm_spec.dcp212.p25_17_discounts import s, tier_allocation, u
from pcdm_spec.notation import (
    Condition,
    Formula,
    Index,
    Some,
    Specification,
    Sum,
    fraction,
    proposal,
)
from pcdm_spec.notation.conditions import All
from pcdm_spec.notation.expansion import free_indices
from pcdm_spec.notation.indices import Subscript
from pcdm_spec.notation.terms import Arithmetic, Term
from pcdm_spec.notation.units import Unit

from ..claim import Assumption

no_negative_allocation = Assumption(
    "No level's allocation is negative.", tier_allocation[tier] >= 0
)
positive_divisor = Assumption("S + U is positive.", s[end_user] + u > 0)


def helper(name: str, symbol: str, expression: Term, unit: Unit = fraction) -> Formula:
    """Names a part of a claim, to keep the claim itself short enough to read."""
    title = name.replace("_", " ").capitalize()
    over = tuple(dict.fromkeys(free_indices(expression)))
    return Formula(
        name,
        title,
        symbol=symbol,
        over=over,
        unit=unit,
        source=proposal(name),
        meaning="",
        expression=expression,
    )


def between(low: float, figure: Arithmetic, high: float) -> Condition:
    """State that a figure is between two values, ends included."""
    return (figure >= low) & (figure <= high)


def has_value(index: Index) -> Condition:
    """State that an asset has a positive quantity and a positive unit value."""
    return (asset_quantity[index] > 0) & (unit_meav[index] > 0)


def spend(under: Subscript | str) -> Term:
    """Return the net spend under a heading, in terms of inputs alone."""

    def of(treatment: str) -> Term:
        chosen = capex_category["treatment"].is_(treatment)
        return Sum(Sum(capex[capex_category, under, year], capex_category, where=chosen), year)

    return of("added") - of("deducted")


# Few real datasets meet these, so a headline must not call them ordinary.
NOTHING_NEGATIVE = (
    "if no cost, remainder, net capex, added income or revenue not to share is negative, and the "
    "other conditions that are listed hold too"
)


def nothing_negative(spec: Specification) -> list[Assumption]:
    """Conditions on the inputs that keep every figure from going negative.

    They are enough, not necessary: many real datasets have a negative cost and come to no harm.
    """
    apart = (net_incentive_revenue.name, capex.name, capex_total.name)
    signed = (q for q in spec.inputs if q.range.low is None and q.name not in apart)
    unshared = net_incentive_revenue + total_cost[EXIT_CHARGES]
    at_levels = Sum(cost_at_level[category, rrp_level], rrp_level)
    return [
        Assumption(
            "No cost or income is negative, other than net incentive revenue.",
            All(*(q >= 0 for q in signed)),
        ),
        Assumption(
            "Each MEAV category's total covers its amounts at levels.",
            (total_cost[category] >= at_levels).where(category["key"].is_(MEAV)),
        ),
        Assumption("Faults cost something at every level.", cost_at_level["Faults", rrp_level] > 0),
        Assumption(
            "Net capex is not negative under any heading, and is positive at EHV and 132kV.",
            (spend(heading) >= 0) & (spend("EHV and 132kV") > 0),
            capex="full",
        ),
        Assumption(
            "Substation spend is no more than other HV spend.",
            spend("HV substations") <= spend("Other HV"),
            capex="full",
        ),
        Assumption(
            "No net capex total is negative, and the total for EHV is positive.",
            (capex_total >= 0) & (capex_total["EHV"] > 0),
            capex="totals",
        ),
        Assumption(
            "Incentives and exit charges add up to at least zero and less than Allowed Revenue.",
            (unshared >= 0) & (unshared < allowed_revenue),
        ),
        Assumption(
            "The return allowance and LV units are positive, and some EHV circuit has a value.",
            (return_allowance > 0)
            & (units_distributed["LV"] > 0)
            & Some(ehv_asset, ehv_asset["asset_level"].is_("EHV") & has_value(ehv_asset)),
        ),
    ]
