"""25.8 to 25.11A: allocation of depreciation and return to network levels, by net capex."""

from ..notation import (
    GBP,
    Formula,
    Input,
    Question,
    Range,
    Sum,
    Table,
    any_sign,
    cases,
    fraction,
    option,
    paragraph,
)
from .p25_02_levels import level

# 25.8 --------------------------------------------------------------------------------------------

capex_years = Table(
    "capex_years",
    "Years of capital expenditure",
    source=paragraph("25.8"),
    rows=[(f"{first}/{first + 1}",) for first in range(2005, 2015)],
)
year = capex_years.index("y", "year")

REPLACEMENT = "Condition-based replacement"

capex_categories = Table(
    "capex_categories",
    "Categories of capital expenditure",
    source=paragraph("25.9"),
    columns=("treatment",),
    holds={"treatment": ("added", "deducted", "left out")},
    rows=[
        (REPLACEMENT, "added"),
        ("Connections spend", "added"),
        ("Connectee contributions", "deducted"),
        ("General reinforcement", "added"),
        ("Fault reinforcement", "added"),
        ("Generation-related", "left out"),  # 25.11
    ],
)
capex_category = capex_categories.index("g", "capex category")

capex_headings = Table(
    "capex_headings",
    "Headings under which capital expenditure is reported",
    source=paragraph("25.9"),
    rows=[
        ("LV services",),
        ("LV mains",),
        ("LV",),
        ("HV substations",),
        ("Other HV",),
        ("HV",),
        ("EHV and 132kV",),
    ],
)
heading = capex_headings.index("h", "heading")

# Replacement tells LV services from mains; every other category has one LV figure.
is_reported = (capex_category.is_(REPLACEMENT) & ~heading.is_("LV")) | (
    ~capex_category.is_(REPLACEMENT) & ~heading.is_("LV services", "LV mains")
)

capex = Input(
    "capex",
    "Capital expenditure",
    symbol="K",
    over=(capex_category, heading, year),
    where=is_reported,
    unit=GBP,
    range=any_sign,
    typical=Range(1e5, 1e10),
    group="Net capex",
    source=paragraph("25.8"),
    meaning="One year's spend, or contributions as a positive figure. A category that identifies "
    "substations uses HV substations and Other HV; one that does not uses HV.",
)

ten_year_capex = Formula(
    "ten_year_capex",
    "Capital expenditure over ten years",
    symbol=r"K^{\text{ten}}",
    over=(capex_category, heading),
    where=is_reported & ~capex_category["treatment"].is_("left out"),
    unit=GBP,
    source=paragraph("25.8"),
    meaning="A category's actual and forecast figures added up. Generation is left out (25.11).",
    expression=Sum(capex[capex_category, heading, year], year),
)

# 25.9 --------------------------------------------------------------------------------------------

net_spend = Formula(
    "net_spend",
    "Net capital expenditure under a heading",
    symbol=r"K^{\text{net}}",
    over=(heading,),
    unit=GBP,
    source=paragraph("25.9"),
    meaning="Replacement, connections and reinforcement, less what connectees contributed.",
    expression=Sum(
        ten_year_capex[capex_category, heading],
        capex_category,
        where=capex_category["treatment"].is_("added"),
    )
    - Sum(
        ten_year_capex[capex_category, heading],
        capex_category,
        where=capex_category["treatment"].is_("deducted"),
    ),
)

# 25.10 -------------------------------------------------------------------------------------------

hv_lv_ratio = Formula(
    "hv_lv_ratio",
    "HV/LV capital expenditure ratio",
    term="HV/LV capital expenditure ratio",
    symbol=r"\rho",
    unit=fraction,
    source=paragraph("25.10"),
    meaning="Substation spend over other HV spend, as written. It can exceed 1.",
    expression=net_spend["HV substations"] / net_spend["Other HV"],
)

HV_LV_RATIO = Question(
    "hv-lv-ratio",
    "What is substation spend divided by?",
    source=paragraph("25.10"),
    options=[
        option("to-other-hv", hv_lv_ratio),
        option(
            "to-all-hv",
            hv_lv_ratio.rewritten(
                net_spend["HV substations"] / (net_spend["HV substations"] + net_spend["Other HV"]),
                source=paragraph("25.10"),
                meaning="Substation spend over all HV spend in the categories that identify it.",
            ),
        ),
    ],
)

# 25.11A ------------------------------------------------------------------------------------------

lv_net_capex = Formula(
    "lv_net_capex",
    "Net capital expenditure at LV",
    symbol=r"N^{\text{LV}}",
    unit=GBP,
    source=paragraph("25.11A"),
    meaning="Everything reported at LV, before it is split.",
    expression=net_spend["LV services"] + net_spend["LV mains"] + net_spend["LV"],
)

services_capex_share = Formula(
    "services_capex_share",
    "Services' share of LV net capex",
    symbol=r"\sigma",
    unit=fraction,
    source=paragraph("25.11A"),
    meaning="Services' part of condition-based replacement, the only spend split in this way.",
    expression=net_spend["LV services"] / (net_spend["LV services"] + net_spend["LV mains"]),
)

net_capex = Formula(
    "net_capex",
    "Net capital expenditure of a network level",
    symbol="N",
    over=(level,),
    unit=GBP,
    source=paragraph("25.11A"),
    meaning="LV is split as replacement is. HV spend that does not identify substations is split "
    "by the ratio of 25.10.",
    expression=cases(
        (level.is_("LV services"), lv_net_capex * services_capex_share),
        (level.is_("LV mains"), lv_net_capex * (1 - services_capex_share)),
        (level.is_("HV/LV"), net_spend["HV substations"] + net_spend["HV"] * hv_lv_ratio),
        (level.is_("HV"), net_spend["Other HV"] + net_spend["HV"] * (1 - hv_lv_ratio)),
        otherwise=net_spend["EHV and 132kV"],
    ),
)

total_net_capex = Formula(
    "total_net_capex",
    "Net capital expenditure of all levels",
    symbol=r"N^{\text{all}}",
    unit=GBP,
    source=paragraph("25.11A"),
    meaning="The five levels' net capex together.",
    expression=Sum(net_capex[level], level),
)

net_capex_share = Formula(
    "net_capex_share",
    "Share of net capex",
    symbol="n",
    over=(level,),
    unit=fraction,
    source=paragraph("25.11A"),
    meaning="A level's part of net capex, by which depreciation and return are allocated (25.8).",
    expression=net_capex[level] / total_net_capex,
)
