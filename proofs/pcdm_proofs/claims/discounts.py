"""The discounts of 25.17."""

from dataclasses import replace
from itertools import pairwise, product

from pcdm_spec.dcp212 import p25_12_revenue as revenue
from pcdm_spec.dcp212 import p25_14d_allocations as per_unit
from pcdm_spec.dcp212.p25_14b_units_flowing import units_flowing
from pcdm_spec.dcp212.p25_14d_allocations import allocation
from pcdm_spec.dcp212.p25_14e_direct_cost_proportion import direct_cost_proportion
from pcdm_spec.dcp212.p25_15_ehv_disaggregation import ehv_allocation
from pcdm_spec.dcp212.p25_16_categories import boundary, end_user, tier
from pcdm_spec.dcp212.p25_17_discounts import (
    circuit_levels,
    discount,
    network_length_split,
    p,
    s,
    tier_allocation,
    u,
    uncapped_discount,
)
from pcdm_spec.notation import (
    Condition,
    Max,
    Quantity,
    Rerun,
    Specification,
    Sum,
    cases,
    equal,
    paragraph,
)
from pcdm_spec.notation.conditions import All
from pcdm_spec.notation.terms import names_in

from ..claim import Assumption, Claim, Lemma, Variants
from .common import (
    NOTHING_NEGATIVE,
    helper,
    no_negative_allocation,
    nothing_negative,
    positive_divisor,
)
from .conservation import allocations_and_u, ehv_parts
from .sufficient import Pass

TEXT = {"u": "revenue-ratio"}
PRACTICE = {"u": "per-unit-share", "ehv-denominator": "mapped-assets"}

_SOURCE = paragraph("25.17")
_CELL = [discount, uncapped_discount]

_TIERS = [p, tier_allocation]

unshared_is_positive = Assumption(
    "Revenue not to share is positive.", revenue.revenue_not_to_share > 0
)


def higher_boundary_pays_more(spec: Specification) -> Condition:
    """State that a higher boundary gets at least as large a discount.

    A boundary is higher if its top level is, or if it also has a part of the next circuit.
    """
    order, circuits = spec.tables[tier.table].labels, spec.tables[circuit_levels.name].labels
    by_height: dict[tuple[int, bool], list[str]] = {}
    for label, row in spec.tables[boundary.table].records.items():
        by_height.setdefault((order.index(str(row["top"])), label in circuits), []).append(label)
    downwards = (by_height[height] for height in sorted(by_height, reverse=True))
    pairs = (pair for above, below in pairwise(downwards) for pair in product(above, below))
    return All(*(discount[high, end_user] >= discount[low, end_user] for high, low in pairs))


def under_practice(variants: Variants) -> tuple[Quantity, Rerun]:
    """The practice reading's U, and the discounts that follow from it, beside the text's."""
    theirs = variants(PRACTICE, "full").quantities[u.name]
    practice_u = replace(theirs, name="practice_u", symbol=r"\tilde{U}")
    return practice_u, Rerun(
        "practice", "under practice", swaps={u: practice_u}, up_to=[discount], source=_SOURCE
    )


def claims(variants: Variants) -> list[Claim]:
    """Return the claims about the discounts themselves, such as the cap and their order."""
    spec = variants({}, "full")
    usual = [no_negative_allocation, positive_divisor]
    return [
        Claim(
            "cap",
            "No discount exceeds 100%.",
            paragraphs=["25.17"],
            holds=discount <= 1,
            vary=[revenue.net_incentive_revenue],
        ),
        Claim(
            "no-negative-discount",
            "No discount is negative, if no allocation is and S + U is positive.",
            paragraphs=["25.17"],
            assuming=usual,
            holds=discount >= 0,
            unfold=[*_CELL, *_TIERS],
        ),
        Claim(
            "no-negative-discount-from-inputs",
            f"No discount is negative {NOTHING_NEGATIVE}.",
            paragraphs=["25.17"],
            assuming=nothing_negative(spec),
            holds=discount >= 0,
        ),
        Claim(
            "cap-reached-when-u-not-positive",
            "If S + U is positive, category 0000 has a discount of 100% exactly when U is zero or "
            "less.",
            paragraphs=["25.17"],
            assuming=[positive_divisor],
            holds=equal(discount["0000", end_user], 1).exactly_when(u <= 0),
            unfold=[*_CELL, p, s],
        ),
        Claim(
            "higher-boundary-pays-more",
            "A higher boundary never gives a smaller discount, if no allocation is negative and "
            "S + U is positive.",
            paragraphs=["25.17"],
            assuming=usual,
            holds=higher_boundary_pays_more(spec),
            unfold=[*_CELL, *_TIERS],
        ),
        _longer_split(usual),
        Claim(
            "hv-generation-at-hv-gets-nothing",
            "The discount for HV generation in category HVplus is zero.",
            paragraphs=["25.17"],
            holds=equal(discount["HVplus", "HV generation"], 0),
        ),
        _workbook_form(),
        _text_is_lower(variants),
    ]


def _longer_split(usual: list[Assumption]) -> Claim:
    longer = replace(network_length_split, name="longer_split", symbol=r"\tilde{\lambda}", term="")
    rerun = Rerun(
        "longer",
        "with longer splits",
        swaps={network_length_split: longer},
        up_to=[discount],
        source=_SOURCE,
    )
    return Claim(
        "longer-split-pays-less",
        "A longer network length split never gives a larger discount, if no allocation is "
        "negative and S + U is positive.",
        paragraphs=["25.17"],
        adds=[longer, rerun],
        assuming=[
            Assumption("The second splits are no shorter.", longer >= network_length_split),
            *usual,
        ],
        holds=rerun(discount) <= discount,
        unfold=[*_CELL, *map(rerun, _CELL), *_TIERS],
    )


def _workbook_form() -> Claim:
    direct = direct_cost_proportion["EHV and 132kV"]
    part_level = cases(
        (
            boundary.is_(*circuit_levels.labels),
            ehv_allocation[boundary] * (1 - network_length_split[boundary] * direct),
        ),
        otherwise=0,
    )
    part = helper("part_level_share", r"W^{\text{part}}", part_level)
    up_to_boundary = Sum(tier_allocation, tier, where=tier.between("LV services", boundary["top"]))
    not_provided = helper("share_not_provided", "W", up_to_boundary + part)
    under_user = Sum(tier_allocation, tier, where=~tier.at_or_after(end_user["start"]))
    below = helper("share_below_the_end_user", r"W^{\text{below}}", under_user)
    helpers = [part, not_provided, below]
    return Claim(
        "practice-equals-workbook-form",
        "Under practice, each discount is 1 − max(0, (1 − share not provided by the DNO) ÷ "
        "(1 − share below the end user)), as the workbooks have it.",
        paragraphs=["25.17"],
        read=PRACTICE,
        adds=helpers,
        holds=equal(discount, 1 - Max(0, (1 - not_provided) / (1 - below))),
        using=[
            ehv_parts,
            allocations_and_u,
            Lemma(equal(u, 1 - Sum(tier_allocation, tier)), [tier_allocation], via=[allocation]),
        ],
        unfold=[*_CELL, p, s, *helpers],
    )


def _text_is_lower(variants: Variants) -> Claim:
    spec = variants(TEXT, "full")
    practice_u, practice = under_practice(variants)
    top, unshared = units_flowing["EHV and 132kV"], per_unit.revenue_not_to_share_per_unit
    total = Pass(spec).revenue_total()
    earnings = [a for a in total.assuming if names_in(a.condition) != ("allowed_revenue",)]
    income = earnings[1:]
    return Claim(
        "text-never-above-practice",
        "The text's U never gives a larger discount than practice's U, if revenue not to share is "
        f"positive and no level's revenue{' or added income' if income else ''} is negative.",
        paragraphs=["25.17"],
        read=TEXT,
        adds=[practice_u, practice],
        assuming=[unshared_is_positive, *earnings],
        holds=discount <= practice(discount),
        using=[
            *total.using,  # the 25.14D total is so large that the text's U is the larger
            Lemma(unshared > 0, [unshared]),
            Lemma((practice_u > 0) & (practice_u <= u), [practice_u, u], via=[top]),
        ],
        unfold=[*_CELL, *map(practice, _CELL)],
    )
