"""DCUSA Schedules 17 and 18, paragraphs 25.1 to 25.17, as drafted for DCP 212.

Each module is named after the first paragraph that it covers.
"""

from ..notation import Amendment, declared_in
from . import (
    p25_02_levels,
    p25_05_allocation_rules,
    p25_05_operating_expenditure,
    p25_06_asset_mapping,
    p25_08_net_capex,
    p25_12_revenue,
    p25_14b_units_flowing,
    p25_14d_allocations,
    p25_14e_direct_cost_proportion,
    p25_15_ehv_disaggregation,
    p25_15a_ehv_mapping,
    p25_16_categories,
    p25_17_discounts,
)

DCP212 = Amendment(
    "dcp212",
    "The legal text.",
    declared_in(
        p25_02_levels,
        p25_05_allocation_rules,
        p25_06_asset_mapping,
        p25_05_operating_expenditure,
        p25_08_net_capex,
        p25_12_revenue,
        p25_14b_units_flowing,
        p25_14d_allocations,
        p25_14e_direct_cost_proportion,
        p25_15a_ehv_mapping,
        p25_15_ehv_disaggregation,
        p25_16_categories,
        p25_17_discounts,
    ),
)
