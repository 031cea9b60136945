"""25.5 to 25.6A: allocation of operating expenditure by network level."""

from ..notation import (
    GBP,
    Caution,
    Formula,
    Input,
    Lookup,
    Max,
    Range,
    Sum,
    any_sign,
    asset_unit,
    cases,
    fraction,
    not_negative,
    paragraph,
    practice,
)
from .p25_02_levels import level, rrp_level
from .p25_05_allocation_rules import DEDUCT, EXIT_CHARGES, MEAV, category
from .p25_06_asset_mapping import asset

# 25.5 --------------------------------------------------------------------------------------------

total_cost = Input(
    "total_cost",
    "Total operating expenditure",
    symbol="T",
    over=(category,),
    unit=GBP,
    range=any_sign,
    typical=Range(1e6, 1e10),
    group="Operating costs",
    source=paragraph("25.5"),
    meaning="A category's total in the regulatory reporting pack (RRP) for 2007/2008.",
)

cost_at_level = Input(
    "cost_at_level",
    "Operating expenditure already at a level",
    symbol="C",
    over=(category, rrp_level),
    unit=GBP,
    range=any_sign,
    typical=Range(1e5, 1e10),
    group="Operating costs",
    source=paragraph("25.5"),
    meaning="The part of a category that the RRP itself places at a level.",
)

remainder = Formula(
    "remainder",
    "Operating expenditure not yet at a level",
    symbol=r"\Delta",
    over=(category,),
    where=~category["key"].is_(DEDUCT),
    unit=GBP,
    source=paragraph("25.5"),
    meaning="What is left of a category's total, which may be negative.",
    expression=total_cost[category] - Sum(cost_at_level[category, rrp_level], rrp_level),
)

exit_charges_at_a_level = Caution(
    "exit-charges-at-a-level",
    "Transmission exit charges are entered at a level, so they are allocated as well as deducted "
    "from revenue",
    when=Max(cost_at_level[EXIT_CHARGES, rrp_level], -cost_at_level[EXIT_CHARGES, rrp_level]) > 0,
    source=paragraph("25.5"),
)

# 25.6 --------------------------------------------------------------------------------------------

asset_quantity = Input(
    "asset_quantity",
    "Asset count",
    symbol="q",
    over=(asset,),
    unit=asset_unit,
    range=not_negative,
    group="Assets",
    source=paragraph("25.6"),
    meaning="How much of an asset the DNO has: km of main line or cable, otherwise a count.",
)

unit_meav = Input(
    "unit_meav",
    "Unit MEAV",
    symbol="v",
    over=(asset,),
    unit=GBP / asset_unit,
    range=not_negative,
    group="Assets",
    source=paragraph("25.6"),
    meaning="The modern equivalent asset value (MEAV), or cost to replace, of one km or one item.",
)

asset_meav = Formula(
    "asset_meav",
    "MEAV of an asset",
    symbol="m",
    over=(asset,),
    unit=GBP,
    source=paragraph("25.6"),
    meaning="What it would cost to replace all of one kind of asset.",
    expression=asset_quantity[asset] * unit_meav[asset],
)

meav = Formula(
    "meav",
    "MEAV of a network level",
    symbol="M",
    over=(level,),
    unit=GBP,
    source=paragraph("25.6"),
    meaning="The value of the assets that the mapping table places at a level.",
    expression=Sum(asset_meav[asset], asset, where=asset["network_level"].is_(level)),
)

total_meav = Formula(
    "total_meav",
    "MEAV of the whole network",
    symbol=r"M^{\text{all}}",
    unit=GBP,
    source=paragraph("25.6"),
    meaning="The value of all five levels.",
    expression=Sum(meav[level], level),
)

meav_share = Formula(
    "meav_share",
    "Share of MEAV",
    symbol=r"\mu",
    over=(rrp_level,),
    unit=fraction,
    source=paragraph("25.6"),
    meaning="A level's part of the network's value, with LV services and mains taken together.",
    expression=Sum(meav[level], level, where=level["RRP_level"].is_(rrp_level)) / total_meav,
)

allocated_cost = Formula(
    "allocated_cost",
    "Operating expenditure after allocation",
    symbol="O",
    over=(category, rrp_level),
    unit=GBP,
    source=paragraph("25.6"),
    meaning="A MEAV category gains its share of the remainder; any other keeps what it had.",
    expression=cases(
        (
            category["key"].is_(MEAV),
            cost_at_level[category, rrp_level] + remainder[category] * meav_share[rrp_level],
        ),
        otherwise=cost_at_level[category, rrp_level],
    ),
)

# The text never says how the RRP's LV column becomes two levels. No 25.17 discount depends on it.

services_meav_share = Formula(
    "services_meav_share",
    "Services' share of LV MEAV",
    symbol=r"\mu^{\text{svc}}",
    unit=fraction,
    source=practice(fills="25.6"),
    meaning="The part of the LV network's value that lies in services.",
    expression=meav["LV services"] / (meav["LV services"] + meav["LV mains"]),
)

services_cost = Formula(
    "services_cost",
    "Operating expenditure on LV services",
    symbol=r"O^{\text{svc}}",
    over=(category,),
    unit=GBP,
    source=practice(fills="25.6"),
    meaning="A MEAV category's whole LV amount is split by value; any other's goes to mains.",
    expression=cases(
        (category["key"].is_(MEAV), allocated_cost[category, "LV"] * services_meav_share),
        otherwise=0,
    ),
)

level_cost = Formula(
    "level_cost",
    "Operating expenditure at a network level",
    symbol=r"O^{\text{level}}",
    over=(category, level),
    unit=GBP,
    source=practice(fills="25.6"),
    meaning="The allocation restated for five levels, with mains taking the rest of the LV amount.",
    expression=cases(
        (level.is_("LV services"), services_cost[category]),
        (level.is_("LV mains"), allocated_cost[category, "LV"] - services_cost[category]),
        otherwise=allocated_cost[category, level],
    ),
)

# 25.6A -------------------------------------------------------------------------------------------

capitalised = Formula(
    "capitalised",
    "Percentage capitalised",
    symbol=r"\kappa",
    over=(category,),
    unit=fraction,
    source=paragraph("25.6A"),
    meaning="The part of a category that the allocation rules treat as capital.",
    expression=Lookup(category["capitalised"]),
)

expensed_cost = Formula(
    "expensed_cost",
    "Expensed operating cost",
    symbol="X",
    over=(category, level),
    unit=GBP,
    source=paragraph("25.6A"),
    meaning="An allocated cost without its capitalised part. A negative cost stays negative here.",
    expression=level_cost[category, level] * (1 - capitalised[category]),
)

level_expensed_cost = Formula(
    "level_expensed_cost",
    "Expensed operating cost of a level",
    symbol=r"X^{\text{level}}",
    over=(level,),
    unit=GBP,
    source=paragraph("25.6A"),
    meaning="A level's expensed costs over all categories.",
    expression=Sum(expensed_cost[category, level], category),
)

total_expensed_cost = Formula(
    "total_expensed_cost",
    "Expensed operating cost of all levels",
    symbol=r"X^{\text{all}}",
    unit=GBP,
    source=paragraph("25.6A"),
    meaning="The five levels' expensed costs together.",
    expression=Sum(level_expensed_cost[level], level),
)

expensed_proportion = Formula(
    "expensed_proportion",
    "Expensed proportion",
    term="Expensed proportions",
    symbol="x",
    over=(level,),
    unit=fraction,
    source=paragraph("25.6A"),
    meaning="A level's share of expensed operating costs.",
    expression=level_expensed_cost[level] / total_expensed_cost,
)
