"""25.15 and 25.15A: the EHV and 132kV allocation split among four asset levels."""

from ..notation import (
    GBP,
    Formula,
    Question,
    Sum,
    Table,
    fraction,
    option,
    paragraph,
)
from .p25_05_operating_expenditure import asset_meav, meav
from .p25_14d_allocations import allocation
from .p25_15a_ehv_mapping import ehv_asset

# 25.15 -------------------------------------------------------------------------------------------

asset_levels = Table(
    "asset_levels",
    "EHV asset levels",
    source=paragraph("25.15"),
    rows=[("EHV/HV",), ("EHV",), ("132kV/EHV",), ("132kV",)],
)
asset_level = asset_levels.index("i", "asset level")

mapped_meav = Formula(
    "mapped_meav",
    "MEAV mapped to an asset level",
    symbol=r"V^{\text{map}}",
    over=(asset_level,),
    unit=GBP,
    source=paragraph("25.15"),
    meaning="The value of the assets that the table of 25.15A places at an asset level.",
    expression=Sum(
        asset_meav[ehv_asset], ehv_asset, where=ehv_asset["asset_level"].is_(asset_level)
    ),
)

counted_meav = Formula(
    "counted_meav",
    "MEAV counted at an asset level",
    symbol="V",
    over=(asset_level,),
    unit=GBP,
    source=paragraph("25.15"),
    meaning="The mapping applies everywhere. A Scottish DNO's 33kV switchgear then gives it a "
    "132kV/EHV share, though the paragraph keeps that level to England and Wales.",
    expression=mapped_meav[asset_level],
)

# 25.15A ------------------------------------------------------------------------------------------

ehv_denominator = Formula(
    "ehv_denominator",
    "MEAV that the asset levels share",
    symbol=r"V^{\text{all}}",
    unit=GBP,
    source=paragraph("25.15A"),
    meaning="The value of the mapped assets, so that the four parts add up to the whole.",
    expression=Sum(counted_meav[asset_level], asset_level),
)

EHV_DENOMINATOR = Question(
    "ehv-denominator",
    "What is an asset level's MEAV a share of?",
    source=paragraph("25.15A"),
    options=[
        option("mapped-assets", ehv_denominator),
        option(
            "level-meav",
            ehv_denominator.rewritten(
                meav["EHV and 132kV"],
                source=paragraph("25.15A"),
                meaning="The value of the EHV and 132kV level. The mapping also takes in four HV "
                "circuit breakers, so the parts exceed the whole.",
            ),
        ),
    ],
)

ehv_meav_share = Formula(
    "ehv_meav_share",
    "Asset level's share of MEAV",
    symbol=r"\nu",
    over=(asset_level,),
    unit=fraction,
    source=paragraph("25.15A"),
    meaning="An asset level's part of the value at EHV and 132kV.",
    expression=counted_meav[asset_level] / ehv_denominator,
)

ehv_allocation = Formula(
    "ehv_allocation",
    "Allocation to an asset level",
    term="{} allocation",
    symbol=r"A^{\text{EHV}}",
    over=(asset_level,),
    unit=fraction,
    source=paragraph("25.15A"),
    meaning="The top level's allocation, divided by value.",
    expression=allocation["EHV and 132kV"] * ehv_meav_share[asset_level],
)
