"""DCP 395: smart meter communications. From practice, not from legal text."""

from ..dcp212.p25_02_levels import rrp_level
from ..dcp212.p25_05_allocation_rules import INDIRECT, allocation_rules, category
from ..dcp212.p25_05_operating_expenditure import allocated_cost
from ..notation import (
    GBP,
    Amendment,
    Formula,
    Input,
    Range,
    any_sign,
    not_negative,
    number,
    practice,
)
from .dcp306 import ALL_TO_SERVICES

source = practice("DCP 395")

SMART_METERS = "Smart meter communications"

smart_meter_cost = Input(
    "smart_meter_cost",
    "Smart meter communications costs",
    symbol="G",
    unit=GBP,
    range=any_sign,
    typical=Range(1e3, 1e9),
    group="Operating costs",
    source=source,
    meaning="A year's costs at current prices.",
)


def _price_index(name: str, tag: str, year: str) -> Input:
    return Input(
        name,
        f"Price index for {year}",
        symbol=rf"\pi^{{\text{{{tag}}}}}",
        unit=number,
        range=not_negative,
        group="Operating costs",
        source=source,
        meaning=f"The level of prices in {year}.",
    )


base_price_index = _price_index("base_price_index", "base", "2007/2008")
current_price_index = _price_index("current_price_index", "now", "the current year")

deflated_smart_meter_cost = Formula(
    "deflated_smart_meter_cost",
    "Smart meter communications costs at 2007/2008 prices",
    symbol=r"G^{\text{base}}",
    unit=GBP,
    source=source,
    meaning="The costs restated in the prices of the other categories.",
    expression=smart_meter_cost * base_price_index / current_price_index,
)

DCP395 = Amendment(
    "dcp395",
    "Adds smart meter communications as an indirect cost of LV services.",
    [
        smart_meter_cost,
        base_price_index,
        current_price_index,
        deflated_smart_meter_cost,
        allocation_rules.row(
            SMART_METERS, key=ALL_TO_SERVICES, capitalised=0, kind=INDIRECT, source=source
        ),
        allocated_cost.except_where(
            category.is_(SMART_METERS) & rrp_level.is_("LV"),
            deflated_smart_meter_cost,
            source=source,
            meaning="The total for smart meter communications is its deflated cost.",
        ),
    ],
)
