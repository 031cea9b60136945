"""25.7: transmission exit charges are left out of the allocation.

The rest of the paragraph reads as deleted, and 25.5 to 25.6A do its work.
"""

from dataclasses import replace

from ..notation import Amendment, Question, cases, paragraph
from .p25_05_allocation_rules import DEDUCT, category
from .p25_05_operating_expenditure import allocated_cost, exit_charges_at_a_level

_allocated = Amendment(
    "allocated",
    "Exit charges that a dataset enters at a level stay there, as any other category's costs do.",
    [allocated_cost],
    interprets=True,
)

_excluded = Amendment(
    "excluded",
    "Exit charges are at no level, even if a dataset enters some at one.",
    [
        allocated_cost.rewritten(
            cases((category["key"].is_(DEDUCT), 0), otherwise=allocated_cost.body),
            source=paragraph("25.7"),
            meaning=f"{allocated_cost.meaning} Exit charges are at no level.",
        ),
        replace(
            exit_charges_at_a_level,
            message="Transmission exit charges are entered at a level, and are left out of the "
            "allocation",
            source=paragraph("25.7"),
        ),
    ],
    interprets=True,
)

EXIT_CHARGES_AT_A_LEVEL = Question(
    "exit-charges",
    "Are exit charges allocated if a dataset enters them at a level?",
    source=paragraph("25.7"),
    options=[_allocated, _excluded],
)
