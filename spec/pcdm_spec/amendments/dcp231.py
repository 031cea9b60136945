"""DCP 117 and DCP 231: connections costs and income. From practice, not from legal text."""

from ..dcp212.p25_02_levels import level, rrp_level
from ..dcp212.p25_05_allocation_rules import (
    DO_NOT_ALLOCATE,
    LOAD_RELATED,
    allocation_rules,
    category,
)
from ..dcp212.p25_05_operating_expenditure import allocated_cost, expensed_proportion
from ..dcp212.p25_12_revenue import level_revenue
from ..notation import GBP, Amendment, Input, Range, any_sign, practice

source = practice("DCP 231")

connections_cost = Input(
    "connections_cost",
    "Net new connections and reinforcement costs",
    symbol=r"C^{\text{conn}}",
    over=(rrp_level,),
    unit=GBP,
    range=any_sign,
    typical=Range(1e5, 1e10),
    group="Operating costs",
    source=source,
    meaning="The load-related category's amount at a level, restated.",
)

additional_income = Input(
    "additional_income",
    "Additional annual income",
    symbol="J",
    unit=GBP,
    range=any_sign,
    typical=Range(1e3, 1e9),
    group="Revenue",
    source=source,
    meaning="A year's income towards the indirect costs of connections.",
)

DCP231 = Amendment(
    "dcp231",
    "Restates load-related connections costs, and adds connections income to the levels' revenue.",
    [
        connections_cost,
        additional_income,
        allocation_rules.row(LOAD_RELATED, key=DO_NOT_ALLOCATE, source=source),
        allocated_cost.except_where(
            category.is_(LOAD_RELATED),
            connections_cost[rrp_level],
            source=source,
            meaning="The load-related category takes its restated amounts.",
        ),
        level_revenue.rewritten(
            level_revenue.body + additional_income * expensed_proportion[level],
            source=source,
            meaning="A level's part of the revenue to share, and of the additional income.",
        ),
    ],
)
