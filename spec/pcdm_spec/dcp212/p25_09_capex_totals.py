"""25.9 to 25.11A in short: net capex as the five totals that published datasets hold."""

from ..notation import (
    GBP,
    Amendment,
    Input,
    Range,
    Table,
    any_sign,
    cases,
    fraction,
    paragraph,
    zero_to_one,
)
from . import p25_08_net_capex as full
from .p25_02_levels import level

capex_segments = Table(
    "capex_segments",
    "Segments for which net capex is published",
    source=paragraph("25.9"),
    rows=[("LV",), ("LV/HV",), ("HV",), ("EHV",), ("132kV",)],
)
segment = capex_segments.index("s", "segment")

capex_total = Input(
    "capex_total",
    "Net capex total",
    symbol=r"K^{\text{total}}",
    over=(segment,),
    unit=GBP,
    range=any_sign,
    typical=Range(1e7, 1e11),
    group="Net capex",
    source=paragraph("25.9"),
    meaning="Ten years' net capex for a segment, with 25.9 to 25.11 already applied.",
)

services_capex_share = Input(
    full.services_capex_share.name,
    full.services_capex_share.title,
    symbol=full.services_capex_share.symbol,
    unit=fraction,
    range=zero_to_one,
    group="Net capex",
    source=paragraph("25.11A"),
    meaning="Services' part of condition-based replacement at LV.",
)

net_capex = full.net_capex.rewritten(
    cases(
        (level.is_("LV services"), capex_total["LV"] * services_capex_share),
        (level.is_("LV mains"), capex_total["LV"] * (1 - services_capex_share)),
        (level.is_("HV/LV"), capex_total["LV/HV"]),
        (level.is_("HV"), capex_total["HV"]),
        otherwise=capex_total["EHV"] + capex_total["132kV"],
    ),
    source=paragraph("25.11A"),
    meaning="The published totals, with LV split in two and the top two segments joined.",
)

CAPEX_TOTALS = Amendment(
    "capex totals",
    "Net capex is given as five totals and the services' share of LV.",
    [capex_segments, capex_total, services_capex_share, net_capex],
    removes=[full.capex, full.ten_year_capex, full.net_spend, full.hv_lv_ratio, full.lv_net_capex],
    interprets=True,
)
