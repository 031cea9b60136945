"""25.16: the discount categories and end users.

DCP 212 does not reproduce this paragraph, so these tables follow the Method M workbooks.
"""

from ..notation import RowOf, Table, practice
from .p25_02_levels import levels
from .p25_15_ehv_disaggregation import asset_levels

tiers = Table(
    "tiers",
    "The eight levels, from the customer upwards",
    source=practice(fills="25.16"),
    rows=[(label,) for label in (*levels.labels[:-1], *asset_levels.labels)],
)
tier = tiers.index("j", "tier")

# `top` is the highest level that lies wholly on the LDNO's side of the boundary.
discount_categories = Table(
    "discount_categories",
    "Discount categories",
    source=practice(fills="25.16"),
    columns=("top",),
    holds={"top": RowOf("tiers")},
    rows=[
        ("0000", "132kV"),
        ("132kV", "132kV/EHV"),
        ("132kV/EHV", "EHV"),
        ("EHV", "EHV/HV"),
        ("HVplus", "HV"),
    ],
)
boundary = discount_categories.index("b", "discount category")

# Generation leaves out its own level, so it shares a column with the demand one step up.
end_users = Table(
    "end_users",
    "End users",
    source=practice(fills="25.16"),
    columns=("start",),
    holds={"start": RowOf("tiers")},
    rows=[
        ("LV demand", "LV services"),
        ("LV Sub demand or LV generation", "HV/LV"),
        ("HV demand or LV Sub generation", "HV"),
        ("HV generation", "EHV/HV"),
    ],
)
end_user = end_users.index("e", "end user")
