"""25.14A to 25.14C: units flowing through each level, loss-adjusted to LV."""

from ..notation import (
    Formula,
    GWh,
    Input,
    Range,
    Sum,
    Table,
    cases,
    fraction,
    not_negative,
    paragraph,
)
from .p25_02_levels import level

# 25.14B ------------------------------------------------------------------------------------------

voltages = Table(
    "voltages",
    "Voltages at which units are distributed",
    source=paragraph("25.14B"),
    rows=[("LV",), ("HV",), ("EHV and 132kV",)],
)
voltage = voltages.index("d", "voltage")
network = voltages.index("t", "network")

units_distributed = Input(
    "units_distributed",
    "Units distributed",
    symbol="D",
    over=(voltage,),
    unit=GWh,
    range=not_negative,
    typical=Range(500, 2e5),
    group="Units and losses",
    source=paragraph("25.14B"),
    meaning="A year's energy delivered to customers connected at a voltage.",
)

losses = Input(
    "losses",
    "Losses",
    symbol="L",
    unit=GWh,
    range=not_negative,
    typical=Range(20, 2e4),
    group="Units and losses",
    source=paragraph("25.14B"),
    meaning="The energy lost in the network in the same year.",
)

weighted_units = Formula(
    "weighted_units",
    "Weighted units distributed",
    symbol=r"U^{\text{units}}",
    unit=GWh,
    source=paragraph("25.14B"),
    meaning="What this paragraph calls U. It is unrelated to the U of 25.17.",
    expression=units_distributed["LV"]
    + units_distributed["HV"] / 2
    + units_distributed["EHV and 132kV"] / 4,
)

hv_adjustment_factor = Formula(
    "hv_adjustment_factor",
    "Loss adjustment factor for units distributed at HV",
    symbol=r"f^{\text{HV}}",
    unit=fraction,
    source=paragraph("25.14B"),
    meaning="How many LV units one HV unit counts as.",
    expression=(weighted_units + 0.5 * losses) / (weighted_units + losses),
)

ehv_adjustment_factor = Formula(
    "ehv_adjustment_factor",
    "Loss adjustment factor for units distributed at EHV and 132kV",
    symbol=r"f^{\text{EHV}}",
    unit=fraction,
    source=paragraph("25.14B"),
    meaning="How many LV units one EHV or 132kV unit counts as.",
    expression=(weighted_units + 0.25 * losses) / (weighted_units + losses),
)

adjustment_factor = Formula(
    "adjustment_factor",
    "Adjustment factor in respect of a network",
    symbol="f",
    over=(voltage, network),
    unit=fraction,
    source=paragraph("25.14B"),
    meaning="Units count on their own network and those above it, and not on those below.",
    expression=cases(
        (voltage.is_("LV"), 1),
        (voltage.is_("HV") & ~network.is_("LV"), hv_adjustment_factor),
        (voltage.is_("EHV and 132kV") & network.is_("EHV and 132kV"), ehv_adjustment_factor),
        otherwise=0,
    ),
)

# 25.14C ------------------------------------------------------------------------------------------

network_units = Formula(
    "network_units",
    "Units flowing through a network",
    symbol=r"F^{\text{net}}",
    over=(network,),
    unit=GWh,
    source=paragraph("25.14C"),
    meaning="Each voltage's units, weighted by its factor for this network.",
    expression=Sum(adjustment_factor[voltage, network] * units_distributed[voltage], voltage),
)

units_flowing = Formula(
    "units_flowing",
    "Units flowing through a network level",
    symbol="F",
    over=(level,),
    unit=GWh,
    source=paragraph("25.14C"),
    meaning="LV services, LV mains and HV/LV all carry the LV network's units, and no HV units.",
    expression=network_units[level["network"]],
)
