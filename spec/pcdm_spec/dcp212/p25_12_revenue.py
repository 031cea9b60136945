"""25.12 to 25.13: allocation of revenue to network levels."""

from ..notation import GBP, Formula, Input, Range, any_sign, fraction, not_negative, paragraph
from .p25_02_levels import level
from .p25_05_allocation_rules import EXIT_CHARGES
from .p25_05_operating_expenditure import expensed_proportion, total_cost
from .p25_08_net_capex import net_capex_share

# 25.12A ------------------------------------------------------------------------------------------


def _allowance(name: str, title: str, tag: str, covers: str) -> Input:
    return Input(
        name,
        title,
        symbol=rf"B^{{\text{{{tag}}}}}",
        unit=GBP,
        range=not_negative,
        typical=Range(1e7, 1e11),
        group="Price control allowances",
        source=paragraph("25.12A"),
        meaning=f"Revenue allowed for {covers} over DPCR4, 2005/2006 to 2009/2010.",
    )


operating_allowance = _allowance(
    "operating_allowance", "Operating allowance", "op", "operating expenditure"
)
depreciation_allowance = _allowance(
    "depreciation_allowance", "Depreciation allowance", "dep", "depreciation"
)
return_allowance = _allowance(
    "return_allowance", "Return allowance", "ret", "a return on regulatory asset value"
)

price_control_share = Formula(
    "price_control_share",
    "Share of price control revenue",
    symbol="w",
    over=(level,),
    unit=fraction,
    source=paragraph("25.12A"),
    meaning="The operating allowance follows expensed costs; depreciation and return follow capex.",
    expression=(
        operating_allowance * expensed_proportion[level]
        + (depreciation_allowance + return_allowance) * net_capex_share[level]
    )
    / (operating_allowance + depreciation_allowance + return_allowance),
)

# 25.13 -------------------------------------------------------------------------------------------

allowed_revenue = Input(
    "allowed_revenue",
    "Allowed Revenue",
    symbol="R",
    unit=GBP,
    range=not_negative,
    typical=Range(1e7, 1e10),
    group="Revenue",
    source=paragraph("25.13"),
    meaning="One year's revenue, usually 2007/2008, with incentives and exit charges included.",
)

net_incentive_revenue = Input(
    "net_incentive_revenue",
    "Net incentive revenue",
    symbol="I",
    unit=GBP,
    range=any_sign,
    typical=Range(1e3, 1e9),
    group="Revenue",
    source=paragraph("25.13"),
    meaning="Incentive rewards less penalties in the same year, which may be negative.",
)

revenue_not_to_share = Formula(
    "revenue_not_to_share",
    "Revenue not to share",
    term="Revenue not to share",
    symbol=r"R^{\text{not}}",
    unit=GBP,
    source=paragraph("25.13"),
    meaning="Incentives and transmission exit charges, which belong to no level.",
    expression=net_incentive_revenue + total_cost[EXIT_CHARGES],
)

revenue_to_share = Formula(
    "revenue_to_share",
    "Revenue to share",
    term="Revenue to share",
    symbol=r"R^{\text{share}}",
    unit=GBP,
    source=paragraph("25.13"),
    meaning="The revenue that is divided among the levels.",
    expression=allowed_revenue - revenue_not_to_share,
)

level_revenue = Formula(
    "level_revenue",
    "Revenue of a network level",
    symbol=r"R^{\text{level}}",
    over=(level,),
    unit=GBP,
    source=paragraph("25.13"),
    meaning="A level's part of the revenue to share.",
    expression=revenue_to_share * price_control_share[level],
)
