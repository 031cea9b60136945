"""25.14E: the direct cost proportion.

25.17 needs it for EHV and 132kV only. The workbooks work it out for every RRP level, and the CDCM
discounts use two of the others.
"""

from ..notation import GBP, Caution, Formula, Max, Sum, fraction, paragraph
from .p25_02_levels import rrp_level
from .p25_05_allocation_rules import DIRECT, category
from .p25_05_operating_expenditure import allocated_cost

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

cost_set_to_zero = Caution(
    "cost-set-to-zero",
    "A negative cost counts as zero in the direct cost proportion",
    when=allocated_cost[category, rrp_level] < 0,
    about=floored_cost,
    source=paragraph("25.14E"),
)
