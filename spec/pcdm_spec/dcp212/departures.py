"""Where formulas part from the wording or choose among its meanings, and where workbooks do."""

from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

from ..notation import Amendment, Formula, paragraph
from ..notation.quantities import Proviso
from .p25_05_allocation_rules import EXIT_CHARGES
from .p25_05_operating_expenditure import total_cost
from .p25_08_net_capex import REPLACEMENT, heading, net_spend, ten_year_capex
from .p25_12_revenue import net_incentive_revenue, revenue_not_to_share


@dataclass(frozen=True)
class Departure:
    """A place where the formulas depart from the wording, or choose among its meanings.

    `wording` and `formulas` describe the two sides in our own words. The departure applies while
    the formula that it is `about` is in force.

    If it belongs to an `option` of an open `question`, its effect is measured against the
    question's other option. Any other is measured against what would be done `otherwise`, if there
    is a workable alternative. `is_ambiguity` is true for a choice that the words allow.
    """

    paragraph: str
    wording: str
    formulas: str
    question: str = ""
    _: KW_ONLY
    about: str
    option: str = ""
    otherwise: Amendment | None = None
    is_ambiguity: bool = False


def _instead(name: str, change: Formula | Proviso) -> Amendment:
    return Amendment(name, change.meaning, [change], interprets=True)


_REPLACEMENT_ALONE = net_spend.except_where(
    heading.is_("HV substations"),
    ten_year_capex[REPLACEMENT, heading],
    source=paragraph("25.9"),
    meaning="Only replacement counts under HV substations.",
)
_LESS_EXIT_CHARGES = revenue_not_to_share.rewritten(
    net_incentive_revenue - total_cost[EXIT_CHARGES],
    source=paragraph("25.13"),
    meaning="Incentives less exit charges.",
)

_SPLIT_BY_SHARES = (
    "The allocation is split according to each asset level's share of the EHV and 132kV level's "
    "MEAV."
)

DEPARTURES = (
    Departure(
        "25.7",
        "Transmission exit charges are excluded from the allocation.",
        "They are deducted from revenue, but any that a company enters at a level are allocated "
        "too. No real dataset enters any.",
        "exit-charges",
        option="allocated",
        about="allocated_cost",
    ),
    Departure(
        "25.9",
        "Connections and reinforcement count at LV, HV and EHV.",
        "They count under HV substations too, since 25.10 lets any category identify those.",
        about="net_spend",
        otherwise=_instead("replacement alone", _REPLACEMENT_ALONE),
        is_ambiguity=True,
    ),
    Departure(
        "25.10",
        "Substation spend is divided by the spend on other HV assets.",
        "It is divided by all HV spend, substations included.",
        "hv-lv-ratio",
        option="to-all-hv",
        about="hv_lv_ratio",
    ),
    Departure(
        "25.13",
        "The redline leaves “less” in front of the exit charges.",
        "That word is read as struck out, so exit charges are added to incentive revenue.",
        about="revenue_not_to_share",
        otherwise=_instead("less exit charges", _LESS_EXIT_CHARGES),
        is_ambiguity=True,
    ),
    Departure(
        "25.14E",
        "A negative figure becomes zero before the calculation, which could mean before "
        "allocation.",
        "Negative figures are set to zero after allocation.",
        "floor",
        option="after-allocation",
        about="floored_cost",
        is_ambiguity=True,
    ),
    Departure(
        "25.15",
        "The 132kV and 132kV/EHV levels are for England and Wales alone.",
        "The mapping applies everywhere, so a Scottish DNO gets a 132kV/EHV share.",
        "scotland",
        option="as-mapped",
        about="counted_meav",
    ),
    Departure(
        "25.15A",
        _SPLIT_BY_SHARES,
        "It is split in proportion to those shares, so that the parts add up to the whole. The "
        "shares themselves add up to more, since four HV circuit breakers are among the assets.",
        "ehv-denominator",
        option="mapped-assets",
        about="ehv_denominator",
        is_ambiguity=True,
    ),
    Departure(
        "25.15A",
        _SPLIT_BY_SHARES,
        "It is multiplied by those shares as they are. The parts then exceed the whole, since four "
        "HV circuit breakers are among the assets.",
        "ehv-denominator",
        option="level-meav",
        about="ehv_denominator",
        is_ambiguity=True,
    ),
    Departure(
        "25.17",
        "For generation, S runs “up to and excluding” the end user's level.",
        "S is the share of the levels above the end user.",
        about="s",
        is_ambiguity=True,
    ),
    Departure(
        "25.17",
        "U is incentive revenue and exit charges, as a part of Allowed Revenue.",
        "U is a part of revenue per unit, as in the published tables.",
        "u",
        option="per-unit-share",
        about="u",
    ),
)


class InWorkbooks(NamedTuple):
    """What the hand-made workbooks do, in place of the quantity or table that it is `about`."""

    about: str
    words: str


# What the public hand-made workbooks, MasterM and SchizoM, do and these formulas do not.
IN_WORKBOOKS = {
    "25.5": InWorkbooks(
        "allocated_cost",
        "In a category that is not to be allocated, they drop any amount that is already at a "
        "level. Their templates have zeros there.",
    ),
    "25.6": InWorkbooks(
        "assets", "They count six more rows of switchgear as HV, beyond the table's 85 assets."
    ),
    "25.9": InWorkbooks(
        "net_spend",
        "They add spending on safety clearances to net capex, and take off amounts from the price "
        "control's initial proposals. This paragraph lists neither. Real datasets hold only "
        "totals, so the size of the two is not known.",
    ),
    "25.12A": InWorkbooks(
        "operating_allowance",
        "They work the three allowances out from the DPCR4 settlement, with square roots of a "
        "discount rate. Here those are inputs.",
    ),
}
