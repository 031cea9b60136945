"""25.14E: the direct cost proportion.

25.17 needs it for EHV and 132kV only. The workbooks work it out for every RRP level, and the CDCM
discounts use two of the others.
"""

from dataclasses import replace
from typing import cast

from ..notation import (
    GBP,
    Amendment,
    Formula,
    Max,
    Quantity,
    Question,
    Rerun,
    Sum,
    fraction,
    option,
    paragraph,
    when_floored,
)
from .p25_02_levels import rrp_level
from .p25_05_allocation_rules import DIRECT, category
from .p25_05_operating_expenditure import allocated_cost, cost_at_level, remainder

floored_cost = Formula(
    "floored_cost",
    "Operating expenditure with negatives set to zero",
    symbol="Z",
    over=(category, rrp_level),
    unit=GBP,
    source=paragraph("25.14E"),
    meaning="The floor acts on each category, after allocation and before capitalisation.",
    expression=Max(allocated_cost[category, rrp_level], 0),
)

direct_cost_proportion = Formula(
    "direct_cost_proportion",
    "Direct cost proportion",
    term="{} direct cost proportion",
    symbol=r"\delta",
    over=(rrp_level,),
    unit=fraction,
    source=paragraph("25.14E"),
    meaning="Direct costs as a part of all a level's costs. 25.17 uses the EHV and 132kV figure.",
    expression=Sum(floored_cost[category, rrp_level], category, where=category["kind"].is_(DIRECT))
    / Sum(floored_cost[category, rrp_level], category),
)

_SET_TO_ZERO = "A negative cost counts as zero in the direct cost proportion"
cost_set_to_zero = replace(
    when_floored(floored_cost, "cost-set-to-zero", _SET_TO_ZERO), about=floored_cost
)


def _floored_first() -> Amendment:
    """The allocation of 25.6 run again, on amounts whose negatives are already zero."""
    meaning = "The floor acts before allocation: on each amount at a level, and on each remainder."
    swaps: dict[Quantity, Quantity] = {
        amount: Formula(
            f"floored_{amount.name}",
            f"{amount.title}, with negatives set to zero",
            symbol=f"{amount.symbol}^{{+}}",
            over=amount.over,
            where=amount.where,
            unit=GBP,
            source=paragraph("25.14E"),
            meaning="A negative amount counts as zero.",
            expression=Max(amount, 0),
        )
        for amount in (cost_at_level, remainder)
    }
    again = Rerun(
        "floored",
        "from floored amounts",
        swaps=swaps,
        up_to=[allocated_cost],
        source=paragraph("25.14E"),
    )
    # The floor stays, for a later method's amounts that are neither of those two.
    floored = floored_cost.rewritten(
        Max(again(allocated_cost), 0), source=paragraph("25.14E"), meaning=meaning
    )
    left_over = cast(Formula, swaps[remainder])
    caution = replace(
        when_floored(left_over, "remainder-set-to-zero", _SET_TO_ZERO), about=left_over
    )
    return Amendment(
        "before-allocation", meaning, [*swaps.values(), again, floored, caution], interprets=True
    )


FLOOR = Question(
    "floor",
    "Is a negative figure set to zero before or after allocation?",
    source=paragraph("25.14E"),
    options=[option("after-allocation", floored_cost), _floored_first()],
)
