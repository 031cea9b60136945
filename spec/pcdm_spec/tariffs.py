"""From a discount to an LDNO's tariff.

No legal text is behind this. It is inferred from the companies' schedules of charges.
"""

from .dcp212.p25_16_categories import end_users
from .notation import Amendment, Formula, Input, Table, any_sign, fraction, practice
from .notation.units import pence

source = practice("schedules of charges")

_LV, _LV_SUB, _HV, _HV_GENERATION = end_users.labels
UNDISCOUNTED = "no discount, and no fixed charge"

# `user` goes with the boundaries LV and HV, and `end_user` with the five categories of 25.17.
tariff_groups = Table(
    "tariff_groups",
    "Which discount each tariff takes",
    source=source,
    columns=("user", "end_user"),
    rows=[
        ("LV demand", "LV user", _LV),
        ("LV Sub demand", "LV Sub user", _LV_SUB),
        ("HV demand", "HV user", _HV),
        ("LV generation", UNDISCOUNTED, _LV_SUB),
        ("LV Sub generation", UNDISCOUNTED, _HV),
        ("HV generation", UNDISCOUNTED, _HV_GENERATION),
    ],
)

FIXED = "fixed"

# The models seem to discount unrounded charges, so each printed one may be out by half a unit in
# its last place. An LDNO's fixed charge has two parts that seem to be rounded apart.
charges = Table(
    "charges",
    "The charges of a tariff, and how far rounding may have moved them",
    source=source,
    columns=("unit", "rounding", "LDNO_rounding"),
    rows=[
        ("red", "p/kWh", 0.0005, 0.0005),
        ("amber", "p/kWh", 0.0005, 0.0005),
        ("green", "p/kWh", 0.0005, 0.0005),
        (FIXED, "p/MPAN/day", 0.005, 0.01),
        ("capacity", "p/kVA/day", 0.005, 0.005),
        ("exceeded capacity", "p/kVA/day", 0.005, 0.005),
        ("reactive", "p/kVArh", 0.0005, 0.0005),
    ],
)

all_the_way_charge = Input(
    "all_the_way_charge",
    "All-the-way charge",
    symbol=r"c",
    unit=pence,
    range=any_sign,
    source=source,
    meaning="One charge of the DNO's ordinary tariff, from Annex 1 of its schedule.",
)

passed_through = Input(
    "passed_through",
    "Amount passed through",
    symbol=r"c^{\text{through}}",
    unit=pence,
    range=any_sign,
    source=source,
    meaning="The part of a fixed charge that recovers failed suppliers' costs, from Annex 7.",
)

tariff_discount = Input(
    "tariff_discount",
    "The tariff's discount",
    symbol=r"d",
    unit=fraction,
    range=any_sign,
    source=source,
    meaning="The discount for the LDNO's boundary and the tariff's end user.",
)

ldno_charge = Formula(
    "ldno_charge",
    "LDNO charge",
    symbol=r"c^{\text{LDNO}}",
    unit=pence,
    source=source,
    meaning="The discount applies to all of a charge but what is passed through.",
    expression=(all_the_way_charge - passed_through) * (1 - tariff_discount) + passed_through,
)

TARIFFS = Amendment(
    "tariffs",
    "An LDNO's tariff is the ordinary one less its discount.",
    [tariff_groups, charges, all_the_way_charge, passed_through, tariff_discount, ldno_charge],
)
