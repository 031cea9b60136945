"""25.2: the network levels."""

from ..notation import RowOf, Table, paragraph

# The regulatory reporting pack (RRP) has one LV column, and 25.14C has three networks.
levels = Table(
    "levels",
    "Network levels",
    source=paragraph("25.2"),
    columns=("RRP_level", "network"),
    holds={"RRP_level": RowOf("rrp_levels"), "network": RowOf("voltages")},
    rows=[
        ("LV services", "LV", "LV"),
        ("LV mains", "LV", "LV"),
        ("HV/LV", "HV/LV", "LV"),
        ("HV", "HV", "HV"),
        ("EHV and 132kV", "EHV and 132kV", "EHV and 132kV"),
    ],
)
level = levels.index(r"\ell", "level")

rrp_levels = Table(
    "rrp_levels",
    "Levels in the regulatory reporting pack",
    source=paragraph("25.5"),
    rows=[("LV",), ("HV/LV",), ("HV",), ("EHV and 132kV",)],
)
rrp_level = rrp_levels.index("r", "RRP level")
