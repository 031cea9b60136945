"""25.15: the two asset levels at 132kV are for England and Wales only."""

from ..notation import (
    Amendment,
    Caution,
    Input,
    Question,
    cases,
    number,
    option,
    paragraph,
    zero_to_one,
)
from .p25_15_ehv_disaggregation import asset_level, counted_meav, mapped_meav

in_england_or_wales = Input(
    "in_england_or_wales",
    "Whether the DNO is in England or Wales",
    symbol=r"\epsilon",
    unit=number,
    range=zero_to_one,
    presumed_from="mapped_meav[132kV]",
    group="Assets",
    source=paragraph("25.15"),
    meaning="1 in England and Wales, and 0 in Scotland. Unless a dataset states it, a DNO is in "
    "Scotland if it has no 132kV circuits, which there belong to the transmission system.",
)

_in_two_levels = counted_meav.rewritten(
    cases(
        (asset_level.is_("132kV/EHV", "132kV"), mapped_meav[asset_level] * in_england_or_wales),
        otherwise=mapped_meav[asset_level],
    ),
    source=paragraph("25.15"),
    meaning="In Scotland only EHV and EHV/HV count. In England and Wales all four levels do.",
)

in_scotland = Caution(
    "in-scotland",
    "The DNO is taken to be in Scotland, so only the EHV and EHV/HV asset levels count",
    when=in_england_or_wales < 0.5,
    source=paragraph("25.15"),
)

SCOTLAND = Question(
    "scotland",
    "Which asset levels does a Scottish DNO have?",
    source=paragraph("25.15"),
    options=[
        option("as-mapped", counted_meav),
        Amendment(
            "two-levels",
            _in_two_levels.meaning,
            [in_england_or_wales, _in_two_levels, in_scotland],
            interprets=True,
        ),
    ],
)
