"""25.14 and 25.14D: revenue per unit, and each level's percentage of it."""

from ..notation import GBP, Caution, Formula, GWh, Sum, conversion, fraction, kWh, paragraph, pence
from .p25_02_levels import level
from .p25_12_revenue import level_revenue, revenue_not_to_share
from .p25_14b_units_flowing import units_flowing

# 25.14 -------------------------------------------------------------------------------------------

in_pence_per_kwh = conversion(GBP / GWh, pence / kWh)

revenue_to_share_per_unit = Formula(
    "revenue_to_share_per_unit",
    "Revenue to share per unit",
    term="Revenue to share per unit",
    symbol="p",
    over=(level,),
    unit=pence / kWh,
    source=paragraph("25.14"),
    meaning="A level's revenue spread over the units that pass through it.",
    expression=level_revenue[level] / units_flowing[level] * in_pence_per_kwh,
)

revenue_not_to_share_per_unit = Formula(
    "revenue_not_to_share_per_unit",
    "Revenue not to share per unit",
    term="Revenue not to share per unit",
    symbol=r"p^{\text{not}}",
    unit=pence / kWh,
    source=paragraph("25.14"),
    meaning="The unshared revenue spread over the units that pass through the top level.",
    expression=revenue_not_to_share / units_flowing["EHV and 132kV"] * in_pence_per_kwh,
)

# 25.14D ------------------------------------------------------------------------------------------

total_revenue_per_unit = Formula(
    "total_revenue_per_unit",
    "Total revenue per unit",
    symbol=r"p^{\text{all}}",
    unit=pence / kWh,
    source=paragraph("25.14D"),
    meaning="Every level's revenue per unit, and the unshared revenue per unit.",
    expression=Sum(revenue_to_share_per_unit[level], level) + revenue_not_to_share_per_unit,
)

allocation = Formula(
    "allocation",
    "Allocation",
    term="{} allocation",
    symbol="A",
    over=(level,),
    unit=fraction,
    source=paragraph("25.14D"),
    meaning="A level's percentage of total revenue per unit.",
    expression=revenue_to_share_per_unit[level] / total_revenue_per_unit,
)

negative_allocation = Caution(
    "negative-allocation",
    "An allocation is negative",
    when=allocation[level] < 0,
    source=paragraph("25.14D"),
)
