"""DCP 306: Ofgem licence fees. From practice, not from legal text."""

from ..dcp212.p25_02_levels import rrp_level
from ..dcp212.p25_05_allocation_rules import INDIRECT, allocation_rules, category
from ..dcp212.p25_05_operating_expenditure import (
    allocated_cost,
    services_cost,
    total_cost,
)
from ..dcp212.p25_12_revenue import allowed_revenue
from ..notation import Amendment, Caution, Max, cases, practice

source = practice("DCP 306")

LICENCE_FEES = "Ofgem licence fees"
ALL_TO_SERVICES = "LV services"
MILLION = 1_000_000

DCP306 = Amendment(
    "dcp306",
    "Adds Ofgem licence fees as an indirect cost of LV services.",
    [
        allocation_rules.row(
            LICENCE_FEES, key=ALL_TO_SERVICES, capitalised=0, kind=INDIRECT, source=source
        ),
        allocated_cost.except_where(
            category["key"].is_(ALL_TO_SERVICES),
            cases((rrp_level.is_("LV"), total_cost[category]), otherwise=0),
            source=source,
            meaning="A category keyed to LV services has its whole total at LV. This departs from "
            "Method M's workbooks, which keep any amount entered at a level there. No known "
            "dataset enters one.",
        ),
        services_cost.except_where(
            category["key"].is_(ALL_TO_SERVICES),
            allocated_cost[category, "LV"],
            source=source,
            meaning="A category keyed to LV services leaves nothing for mains.",
        ),
        Caution(
            "no-licence-fees",
            "Ofgem licence fees are zero or nearly so, though every DNO pays them",
            when=Max(total_cost[LICENCE_FEES], -total_cost[LICENCE_FEES])
            < allowed_revenue / MILLION,
            source=source,
        ),
    ],
)
