"""Shares add up to 1, and allocating neither makes nor loses money."""

from pcdm_spec.dcp212 import p25_05_operating_expenditure as opex
from pcdm_spec.dcp212 import p25_08_net_capex as capex
from pcdm_spec.dcp212 import p25_12_revenue as revenue
from pcdm_spec.dcp212 import p25_15_ehv_disaggregation as ehv
from pcdm_spec.dcp212.p25_02_levels import level, rrp_level
from pcdm_spec.dcp212.p25_05_allocation_rules import DEDUCT, DO_NOT_ALLOCATE, MEAV, category
from pcdm_spec.dcp212.p25_06_asset_mapping import asset
from pcdm_spec.dcp212.p25_09_capex_totals import capex_total, segment
from pcdm_spec.dcp212.p25_14d_allocations import (
    allocation,
    revenue_not_to_share_per_unit,
    total_revenue_per_unit,
)
from pcdm_spec.dcp212.p25_17_discounts import u
from pcdm_spec.notation import GBP, Quantity, Sum, cases, equal

from ..claim import Claim, Lemma
from .common import helper, spend

_MAPPED = {"ehv-denominator": "mapped-assets"}


def sums_to_one(share: Quantity, *totals: Quantity) -> Lemma:
    """Return the lemma that a set of shares adds up to one."""
    return Lemma(equal(Sum(share, *share.over), 1), [share, *totals])


meav_shares = sums_to_one(opex.meav_share, opex.total_meav)
expensed_proportions = sums_to_one(opex.expensed_proportion, opex.total_expensed_cost)
capex_shares = sums_to_one(capex.net_capex_share, capex.total_net_capex)
price_control_shares = sums_to_one(revenue.price_control_share)
ehv_shares = sums_to_one(ehv.ehv_meav_share, ehv.ehv_denominator)

ehv_parts = Lemma(
    equal(Sum(ehv.ehv_allocation, ehv.asset_level), allocation["EHV and 132kV"]),
    [ehv.ehv_allocation, ehv.ehv_meav_share, ehv.ehv_denominator],
)
allocations_and_u = Lemma(
    equal(Sum(allocation, level) + u, 1), [allocation, u, total_revenue_per_unit]
)

level_revenues = Sum(revenue.level_revenue, level) + revenue.revenue_not_to_share

_at_levels = Sum(opex.cost_at_level, rrp_level)
_category_amount = helper(
    "amount_at_all_levels",
    r"T^{\text{kept}}",
    cases(
        (category["key"].is_(DO_NOT_ALLOCATE), _at_levels),
        (category["key"].is_(DEDUCT), Sum(opex.allocated_cost, rrp_level)),  # nothing, by 25.7
        otherwise=opex.total_cost,
    ),
    GBP,
)
_cost_chain = [
    opex.level_cost,
    opex.allocated_cost,
    opex.remainder,
    opex.meav_share,
    opex.total_meav,
]

CLAIMS = [
    Claim(
        "meav-shares-sum-to-1",
        "The shares of MEAV add up to 1.",
        paragraphs=["25.6"],
        holds=meav_shares.condition,
    ),
    Claim(
        "every-asset-counts-once",
        "The network's MEAV counts each asset exactly once.",
        paragraphs=["25.6"],
        holds=equal(opex.total_meav, Sum(opex.asset_meav, asset)),
    ),
    Claim(
        "meav-categories-conserved",
        "A MEAV category's amounts at the levels add up to its total.",
        paragraphs=["25.5", "25.6"],
        holds=equal(Sum(opex.level_cost, level), opex.total_cost).where(category["key"].is_(MEAV)),
        unfold=_cost_chain,
    ),
    Claim(
        "expensed-total-ignores-meav",
        "Total expensed cost follows from the cost inputs alone, whatever the assets.",
        paragraphs=["25.6A"],
        holds=equal(
            opex.total_expensed_cost, Sum(_category_amount * (1 - opex.capitalised), category)
        ),
        fails_under=["dcp395"],
        adds=[_category_amount],
        unfold=[
            _category_amount,
            opex.total_expensed_cost,
            opex.level_expensed_cost,
            opex.expensed_cost,
            opex.capitalised,
            *_cost_chain,
        ],
    ),
    Claim(
        "expensed-proportions-sum-to-1",
        "The expensed proportions add up to 1.",
        paragraphs=["25.6A"],
        holds=expensed_proportions.condition,
    ),
    Claim(
        "hv-capex-conserved",
        "Splitting HV spend between HV/LV and HV keeps its total.",
        paragraphs=["25.10"],
        holds=equal(
            capex.net_capex["HV/LV"] + capex.net_capex["HV"],
            spend("HV substations") + spend("Other HV") + spend("HV"),
        ),
        unfold=[capex.net_capex, capex.net_spend, capex.ten_year_capex],
    ),
    Claim(
        "lv-capex-conserved",
        "Splitting LV spend between services and mains keeps its total.",
        paragraphs=["25.11A"],
        holds=equal(
            capex.net_capex["LV services"] + capex.net_capex["LV mains"],
            spend("LV services") + spend("LV mains") + spend("LV"),
        ),
        unfold=[capex.net_capex, capex.lv_net_capex, capex.net_spend, capex.ten_year_capex],
    ),
    Claim(
        "capex-totals-conserved",
        "When net capex is given as totals, the levels add up to the same.",
        paragraphs=["25.9", "25.11A"],
        capex="totals",
        holds=equal(capex.total_net_capex, Sum(capex_total, segment)),
    ),
    Claim(
        "capex-shares-sum-to-1",
        "The shares of net capex add up to 1.",
        paragraphs=["25.11A"],
        holds=capex_shares.condition,
    ),
    Claim(
        "price-control-shares-sum-to-1",
        "The shares of price control revenue add up to 1.",
        paragraphs=["25.12A"],
        holds=price_control_shares.condition,
    ),
    Claim(
        "revenue-conserved",
        "The levels' revenue and the revenue not to share add up to Allowed Revenue.",
        paragraphs=["25.13"],
        holds=equal(level_revenues, revenue.allowed_revenue),
        fails_under=["dcp231"],
    ),
    Claim(
        "allocations-sum-to-1",
        "The allocations add up to 1 with the unshared revenue's part of the 25.14D total.",
        paragraphs=["25.14D"],
        holds=equal(
            Sum(allocation, level) + revenue_not_to_share_per_unit / total_revenue_per_unit, 1
        ),
    ),
    Claim(
        "ehv-shares-sum-to-1",
        "With the option mapped-assets, the asset levels' shares of MEAV add up to 1.",
        paragraphs=["25.15A"],
        read=_MAPPED,
        holds=ehv_shares.condition,
    ),
    Claim(
        "ehv-parts-sum-to-whole",
        "With the option mapped-assets, the EHV parts add up to the EHV and 132kV allocation.",
        paragraphs=["25.15A"],
        read=_MAPPED,
        holds=ehv_parts.condition,
    ),
    Claim(
        "practice-sums-to-1",
        "Under practice, the allocations and U add up to 1.",
        paragraphs=["25.14D", "25.17"],
        read={"u": "per-unit-share"},
        holds=allocations_and_u.condition,
    ),
]
