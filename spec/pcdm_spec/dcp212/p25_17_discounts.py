"""25.17: the discount percentages."""

from ..notation import (
    Caution,
    Formula,
    Input,
    Min,
    Question,
    Sum,
    Table,
    cases,
    fraction,
    option,
    paragraph,
    practice,
    when_capped,
    when_divisor_negative,
    when_floored,
    zero_to_one,
)
from .p25_12_revenue import allowed_revenue, revenue_not_to_share
from .p25_14d_allocations import allocation, revenue_not_to_share_per_unit, total_revenue_per_unit
from .p25_14e_direct_cost_proportion import direct_cost_proportion
from .p25_15_ehv_disaggregation import asset_levels, ehv_allocation
from .p25_16_categories import boundary, end_user, tier

circuit_levels = Table(
    "circuit_levels",
    "Levels at which a boundary can fall part of the way along a circuit",
    source=paragraph("25.17"),
    rows=[("132kV",), ("EHV",)],
)
circuit_level = circuit_levels.index("z", "circuit level")

network_length_split = Input(
    "network_length_split",
    "Network length split",
    term="Network length split for {}",
    symbol=r"\lambda",
    over=(circuit_level,),
    unit=fraction,
    range=zero_to_one,
    default=1,
    group="Network length splits",
    source=paragraph("25.17"),
    meaning="1 less the LDNO's circuit length as a part of the DNO's. The text sets it to 100%.",
)

tier_allocation = Formula(
    "tier_allocation",
    "Allocation to each of the eight levels",
    symbol=r"A^{\text{tier}}",
    over=(tier,),
    unit=fraction,
    source=paragraph("25.17"),
    meaning="The allocations of 25.14D, with the top level replaced by its four parts.",
    expression=cases(
        (tier.is_(*asset_levels.labels), ehv_allocation[tier]),
        otherwise=allocation[tier],
    ),
)

p = Formula(
    "p",
    "Share below the boundary",
    term="P",
    symbol="P",
    over=(boundary, end_user),
    unit=fraction,
    source=paragraph("25.17"),
    meaning="The allocations from the end user up to the boundary with the DNO.",
    expression=Sum(
        tier_allocation[tier], tier, where=tier.between(end_user["start"], boundary["top"])
    ),
)

s = Formula(
    "s",
    "Share from the end user upwards",
    term="S",
    symbol="S",
    over=(end_user,),
    unit=fraction,
    source=paragraph("25.17"),
    meaning="The allocations from the end user to the top of the network.",
    expression=Sum(tier_allocation[tier], tier, where=tier.at_or_after(end_user["start"])),
)

u = Formula(
    "u",
    "Share that no level receives",
    term="U",
    symbol="U",
    unit=fraction,
    source=paragraph("25.17"),
    meaning="Revenue not to share over Allowed Revenue, as the paragraph says.",
    expression=revenue_not_to_share / allowed_revenue,
)

U = Question(
    "u",
    "Is U a share of revenue, or of revenue per unit?",
    source=paragraph("25.17"),
    options=[
        option("revenue-ratio", u),
        option(
            "per-unit-share",
            u.rewritten(
                revenue_not_to_share_per_unit / total_revenue_per_unit,
                source=practice(fills="25.17"),
                meaning="Revenue not to share per unit over the 25.14D total, so that the "
                "allocations and U add up to 1. The published tables follow this.",
            ),
        ),
    ],
)

_direct = direct_cost_proportion["EHV and 132kV"]

uncapped_discount = Formula(
    "uncapped_discount",
    "Discount before the cap",
    symbol="Q",
    over=(boundary, end_user),
    unit=fraction,
    source=paragraph("25.17"),
    meaning="Where the boundary lies along a circuit, the LDNO also gets that level's allocation "
    "less the direct costs of the DNO's length.",
    expression=cases(
        (boundary.is_("0000", "132kV/EHV", "HVplus"), p[boundary, end_user] / (s[end_user] + u)),
        (
            boundary.is_("132kV"),
            (
                p[boundary, end_user]
                + ehv_allocation["132kV"] * (1 - network_length_split["132kV"] * _direct)
            )
            / (s[end_user] + u),
        ),
        (
            boundary.is_("EHV"),
            (
                p[boundary, end_user]
                + ehv_allocation["EHV"] * (1 - network_length_split["EHV"] * _direct)
            )
            / (s[end_user] + u),
        ),
    ),
)

discount = Formula(
    "discount",
    "Discount percentage",
    term="Discount percentage",
    symbol=r"\text{Discount}",
    over=(boundary, end_user),
    unit=fraction,
    source=paragraph("25.17"),
    meaning="The discount on the DNO's tariff. It is capped at 100% and has no floor.",
    expression=Min(1, uncapped_discount[boundary, end_user]),
    result=True,
)

cap_binds = when_capped(discount, "cap-binds", "The 100% cap binds")
floor_acts = when_floored(discount, "floor-acts", "The floor acts")  # once an amendment adds one

negative_discount = Caution(
    "negative-discount",
    "A discount is negative",
    when=discount[boundary, end_user] < 0,
    source=paragraph("25.17"),
)

negative_divisor = when_divisor_negative(
    uncapped_discount, "negative-divisor", "S + U is below zero, which turns the discount's sign"
)
