"""Where the formulas part from the wording, even under the `text` reading, and workbooks do."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Departure:
    """Both sides are in our own words. `question` names the open question that prices it."""

    paragraph: str
    wording: str
    formulas: str
    question: str = ""


DEPARTURES = (
    Departure(
        "25.5",
        "The table has transmission exit charges deducted from revenue, and not allocated.",
        "They are deducted, but any that a dataset enters at a level are allocated as well. That "
        "gets a warning, and no real dataset does it.",
    ),
    Departure(
        "25.9",
        "Connections and reinforcement count at LV, HV and EHV.",
        "They are accepted under HV substations too.",
    ),
    Departure(
        "25.13",
        "The redline leaves “less” in front of the exit charges.",
        "That word is read as struck out, so exit charges are added to incentive revenue.",
    ),
    Departure(
        "25.14E",
        "A negative figure becomes zero before the calculation, which could mean before "
        "allocation.",
        "The floor acts after allocation.",
        "floor",
    ),
    Departure(
        "25.15",
        "The 132kV and 132kV/EHV levels are for England and Wales alone.",
        "The mapping applies everywhere, so a Scottish DNO gets a 132kV/EHV share.",
        "scotland",
    ),
    Departure(
        "25.15A",
        "Each asset level has a share of the EHV and 132kV level's MEAV.",
        "It has a share of the 47 mapped assets' MEAV, which takes in four HV circuit breakers. "
        "This moves the discounts about as much as the question of U does.",
        "ehv-denominator",
    ),
    Departure(
        "25.17",
        "For generation, S runs “up to and excluding” the end user's level.",
        "S is taken as the levels above the end user.",
    ),
)

# What the public hand-made workbooks, MasterM and SchizoM, do and these formulas do not.
IN_WORKBOOKS = {
    "25.5": "In a category that is not to be allocated, they drop any amount that is already at a "
    "level. Their templates have zeros there.",
    "25.6": "They count six more rows of switchgear as HV, beyond the table's 85 assets.",
    "25.9": "They add spending on safety clearances to net capex, and take off amounts from the "
    "price control's initial proposals. This paragraph lists neither. Real datasets hold only "
    "totals, so the size of the two is not known.",
    "25.12A": "They work the three allowances out from the DPCR4 settlement, with square roots of "
    "a discount rate. Here those are inputs.",
}
