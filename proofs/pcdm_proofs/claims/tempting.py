"""Claims that a reader would assume, and that are false."""

from pcdm_spec.dcp212.p25_05_operating_expenditure import cost_at_level, expensed_proportion
from pcdm_spec.dcp212.p25_08_net_capex import REPLACEMENT, capex, hv_lv_ratio
from pcdm_spec.dcp212.p25_12_revenue import net_incentive_revenue
from pcdm_spec.dcp212.p25_17_discounts import discount
from pcdm_spec.notation import equal

from ..claim import Claim, Variants
from .common import positive_divisor
from .conservation import ehv_parts
from .discounts import TEXT, higher_boundary_pays_more, under_practice, unshared_is_positive


def claims(variants: Variants) -> list[Claim]:
    """Return the claims that look true, but are expected to be refuted."""
    practice_u, practice = under_practice(variants)
    return [
        Claim(
            "discounts-never-negative",
            "Discounts are never negative.",
            paragraphs=["25.17"],
            expect="refuted",
            holds=discount >= 0,
            vary=[net_incentive_revenue],
        ),
        Claim(
            "s-plus-u-always-positive",
            "S + U is always positive.",
            paragraphs=["25.17"],
            expect="refuted",
            holds=positive_divisor.condition,
            vary=[net_incentive_revenue],
        ),
        Claim(
            "expensed-proportions-never-negative",
            "Expensed proportions are never negative.",
            paragraphs=["25.6A"],
            expect="refuted",
            holds=expensed_proportion >= 0,
            vary=[cost_at_level["Faults", "HV/LV"]],
        ),
        Claim(
            "readings-agree",
            "The text's U and practice's U give the same discounts.",
            paragraphs=["25.17"],
            expect="refuted",
            read=TEXT,
            adds=[practice_u, practice],
            holds=equal(discount, practice(discount)),
        ),
        Claim(
            "level-meav-parts-sum-to-whole",
            "With the option level-meav, the EHV parts add up to the whole.",
            paragraphs=["25.15A"],
            expect="refuted",
            read={"ehv-denominator": "level-meav"},
            holds=ehv_parts.condition,
        ),
        Claim(
            "hv-lv-ratio-at-most-1",
            "The HV/LV capital expenditure ratio is at most 1.",
            paragraphs=["25.10"],
            expect="refuted",
            read={"hv-lv-ratio": "to-other-hv"},
            holds=hv_lv_ratio <= 1,
            vary=[capex[REPLACEMENT, "HV substations", "2014/2015"]],
        ),
        # These two show that the proved versions need their assumptions.
        Claim(
            "higher-boundary-always-pays-more",
            "A higher boundary never gives a smaller discount, whatever the data.",
            paragraphs=["25.17"],
            expect="refuted",
            holds=higher_boundary_pays_more(variants({}, "full")),
            vary=[net_incentive_revenue],
        ),
        Claim(
            "text-never-above-practice-whatever-the-costs",
            "Positive revenue not to share is enough for the text's U never to give a larger "
            "discount than practice's U.",
            paragraphs=["25.17"],
            expect="refuted",
            read=TEXT,
            adds=[practice_u, practice],
            assuming=[unshared_is_positive],
            holds=discount <= practice(discount),
            vary=[cost_at_level["IFI", "HV"]],
        ),
    ]
