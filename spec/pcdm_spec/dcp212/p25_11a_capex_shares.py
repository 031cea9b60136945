"""25.11A in short: net capex as the four shares that older datasets hold."""

from ..notation import Amendment, Input, Range, any_sign, cases, fraction, paragraph
from . import p25_08_net_capex as full
from .p25_02_levels import level, rrp_level
from .p25_09_capex_totals import CAPEX_TOTALS, services_capex_share

capex_share = Input(
    "capex_share",
    "Given share of net capex",
    symbol=r"n^{\text{given}}",
    over=(rrp_level,),
    unit=fraction,
    range=any_sign,
    typical=Range(0.1, 1),
    group="Net capex",
    source=paragraph("25.11A"),
    meaning="A level's part of net capex, with LV services and mains taken together.",
)

net_capex_share = full.net_capex_share.rewritten(
    cases(
        (level.is_("LV services"), capex_share["LV"] * services_capex_share),
        (level.is_("LV mains"), capex_share["LV"] * (1 - services_capex_share)),
        otherwise=capex_share[level],
    ),
    source=paragraph("25.11A"),
    meaning="The shares as given, with LV split in two. They are not rescaled to add up to 1.",
)

CAPEX_SHARES = Amendment(
    "capex shares",
    "Net capex is given as four shares and the services' share of LV.",
    [capex_share, services_capex_share, net_capex_share],
    removes=[*CAPEX_TOTALS.removes, full.net_capex, full.total_net_capex],
    interprets=True,
)
