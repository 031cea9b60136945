"""The four CDCM discounts (Schedule 16), with DCP 118. From practice, not from legal text."""

from ..dcp212.p25_02_levels import level, rrp_level
from ..dcp212.p25_05_operating_expenditure import meav_share
from ..dcp212.p25_08_net_capex import net_capex_share
from ..dcp212.p25_14d_allocations import allocation
from ..dcp212.p25_14e_direct_cost_proportion import direct_cost_proportion
from ..notation import (
    GBP,
    Amendment,
    Caution,
    Formula,
    Index,
    Input,
    Range,
    Rerun,
    Sum,
    Table,
    cases,
    fraction,
    not_negative,
    practice,
    zero_to_one,
)

source = practice("CDCM")
dcp118 = practice("CDCM with DCP 118")

# DCP 118: take out the part of the top level's assets that serves EDCM customers ------------------

cdcm_asset_levels = Table(
    "cdcm_asset_levels",
    "Levels of the CDCM's assets at EHV and above",
    source=dcp118,
    rows=[("132kV circuits",), ("132kV/EHV",), ("EHV circuits",), ("EHV/HV",), ("132kV/HV",)],
)
cdcm_asset_level = cdcm_asset_levels.index("o", "CDCM asset level")

cdcm_assets = Input(
    "cdcm_assets",
    "Assets in the CDCM model",
    symbol=r"Y^{\text{CDCM}}",
    over=(cdcm_asset_level,),
    unit=GBP,
    range=not_negative,
    typical=Range(1e7, 1e11),
    group="CDCM inputs",
    source=dcp118,
    meaning="The value of a level's assets in the tariff model for LV and HV customers.",
)

edcm_assets = Input(
    "edcm_assets",
    "Notional assets in the EDCM",
    symbol=r"Y^{\text{EDCM}}",
    unit=GBP,
    range=not_negative,
    typical=Range(1e5, 1e11),
    group="CDCM inputs",
    source=dcp118,
    meaning="The value of all the assets in the tariff model for EHV customers.",
)

cdcm_proportion = Formula(
    "cdcm_proportion",
    "CDCM's part of the EHV and 132kV assets",
    symbol="k",
    unit=fraction,
    source=dcp118,
    meaning="The factor by which the top level's shares are reduced.",
    expression=1 / (1 + edcm_assets / Sum(cdcm_assets[cdcm_asset_level], cdcm_asset_level)),
)


def _adjusted(share: Formula, index: Index, subject: str) -> tuple[Formula, Formula]:
    """The shares with the top level reduced, and those rescaled to add up to 1."""
    reduced = Formula(
        f"reduced_{share.name}",
        f"Share of {subject}, with the top level reduced",
        symbol=rf"{share.symbol}^{{\text{{red}}}}",
        over=(index,),
        unit=fraction,
        source=dcp118,
        meaning="Only the EHV and 132kV share changes.",
        expression=cases(
            (index.is_("EHV and 132kV"), share[index] * cdcm_proportion), otherwise=share[index]
        ),
    )
    other = Index(index.table, index.symbol + "'", index.noun)
    rescaled = Formula(
        f"cdcm_{share.name}",
        f"Share of {subject}, for the CDCM",
        symbol=rf"\tilde{{{share.symbol}}}",
        over=(index,),
        unit=fraction,
        source=dcp118,
        meaning="The reduced shares, rescaled to add up to 1.",
        expression=reduced[index] / Sum(reduced[other], other),
    )
    return reduced, rescaled


reduced_meav_share, cdcm_meav_share = _adjusted(meav_share, rrp_level, "MEAV")
reduced_net_capex_share, cdcm_net_capex_share = _adjusted(net_capex_share, level, "net capex")

for_cdcm = Rerun(
    "cdcm",
    "for the CDCM",
    swaps={meav_share: cdcm_meav_share, net_capex_share: cdcm_net_capex_share},
    up_to=[allocation, direct_cost_proportion],
    source=source,
)

# The discounts -----------------------------------------------------------------------------------


def _mains_usage(voltage: str) -> Input:
    return Input(
        f"{voltage.lower()}_mains_usage",
        f"DNO {voltage} mains usage",
        symbol=rf"\lambda^{{\text{{{voltage}}}}}",
        unit=fraction,
        range=zero_to_one,
        group="CDCM inputs",
        source=source,
        meaning=f"How much of the DNO's {voltage} mains an LDNO connected at {voltage} uses.",
    )


lv_mains_usage = _mains_usage("LV")
hv_mains_usage = _mains_usage("HV")

services, mains, substations, hv = (
    for_cdcm(allocation)[label] for label in ("LV services", "LV mains", "HV/LV", "HV")
)
direct = for_cdcm(direct_cost_proportion)

ldno_hv_share = Formula(
    "ldno_hv_share",
    "LDNO's part of the HV allocation",
    symbol="H",
    unit=fraction,
    source=source,
    meaning="The HV allocation less the direct costs of the DNO mains that the LDNO uses.",
    expression=hv * (1 - hv_mains_usage * direct["HV"]),
)

cdcm_tariffs = Table(
    "cdcm_tariffs",
    "CDCM boundaries and end users",
    source=source,
    rows=[
        ("LDNO LV: LV user",),
        ("LDNO HV: LV user",),
        ("LDNO HV: LV Sub user",),
        ("LDNO HV: HV user",),
    ],
)
tariff = cdcm_tariffs.index(r"\tau", "tariff")

cdcm_discount = Formula(
    "cdcm_discount",
    "CDCM discount",
    symbol=r"\text{Discount}^{\text{CDCM}}",
    over=(tariff,),
    unit=fraction,
    source=source,
    meaning="The discount for an LDNO connected at LV or HV. It has no cap.",
    expression=cases(
        (tariff.is_("LDNO LV: LV user"), services + mains * (1 - lv_mains_usage * direct["LV"])),
        (tariff.is_("LDNO HV: LV user"), services + mains + substations + ldno_hv_share),
        (
            tariff.is_("LDNO HV: LV Sub user"),
            (substations + ldno_hv_share) / (1 - services - mains),
        ),
        (tariff.is_("LDNO HV: HV user"), ldno_hv_share / (1 - services - mains - substations)),
    ),
    result=True,
)

CDCM = Amendment(
    "cdcm",
    "Adds the four discounts for LDNOs connected at LV or HV.",
    [
        cdcm_asset_levels,
        cdcm_assets,
        edcm_assets,
        cdcm_proportion,
        reduced_meav_share,
        cdcm_meav_share,
        reduced_net_capex_share,
        cdcm_net_capex_share,
        for_cdcm,
        lv_mains_usage,
        hv_mains_usage,
        ldno_hv_share,
        cdcm_tariffs,
        cdcm_discount,
        Caution(
            "negative-cdcm-discount",
            "A CDCM discount is negative",
            when=cdcm_discount[tariff] < 0,
            source=source,
        ),
        Caution(
            "cdcm-discount-above-100",
            "A CDCM discount is above 100%, and these have no cap",
            when=cdcm_discount[tariff] > 1,
            source=source,
        ),
    ],
)
