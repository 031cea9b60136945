"""Calculations worked out by hand, for the formulas that no reference case reaches."""

from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction as F

import pcdm

MILLION = 10**6

# Ten-year totals in £m.
CAPEX = {
    "Condition-based replacement": {
        "LV services": 20,
        "LV mains": 60,
        "HV substations": 30,
        "Other HV": 120,
        "EHV and 132kV": 200,
    },
    "Connections spend": {"LV": 50, "HV": 70, "EHV and 132kV": 30},
    "Connectee contributions": {"LV": 40, "HV": 30, "EHV and 132kV": 20},
    "General reinforcement": {"LV": 8, "HV": 50, "EHV and 132kV": 80},
    "Fault reinforcement": {"LV": 2, "HV": 10, "EHV and 132kV": 10},
    "Generation-related": {"HV": 25},
}
PERCENT_BY_YEAR = (1, 3, 5, 7, 9, 11, 13, 15, 17, 19)

# One asset at each EHV asset level, worth £10m, £40m, £20m and £30m. The first is an HV asset.
ASSETS = {
    "6.6/11 kV circuit breaker ground-mounted": 10,
    "33kV pole": 40,
    "33 kV circuit breaker, indoors": 20,
    "132kV tower": 30,
    "LV mains overhead lines": 100,
}


# £m at every level. The floor takes the last to zero, so direct costs are 50 of 100.
COSTS = {
    "Faults": 30,
    "Non activity costs and reconciling amounts": 20,
    "IT & Telecoms": 50,
    "Metering": -5,
}


def worked_dataset():
    example = pcdm.example()
    values = dict(example.values)
    inputs = example.catalogue.inputs
    for (category, heading, year), name in inputs["capex"].figures.items():
        share = Decimal(PERCENT_BY_YEAR[int(year[:4]) - 2005]) / 100
        values[name] = CAPEX[category].get(heading, 0) * MILLION * share
    for (asset,), name in inputs["asset_quantity"].figures.items():
        values[name] = Decimal(ASSETS.get(asset, 0))
        values[f"unit_meav[{asset}]"] = Decimal(MILLION)
    for (category, _), name in inputs["cost_at_level"].figures.items():
        values[name] = Decimal(COSTS.get(category, 0) * MILLION)
        values[f"total_cost[{category}]"] = 4 * values[name]
    return replace(example, values=values)


@dataclass
class Worked:
    quantity: str
    expected: list
    read: dict = field(default_factory=dict)
    changes: dict = field(default_factory=dict)

    @property
    def dataset(self):
        return worked_dataset().with_inputs(self.changes)

    def found(self, results):
        return list(results.table(self.quantity).values())


EXIT_CHARGES_AT_LEVELS = {"cost_at_level[Transmission Exit Charges, *]": MILLION}

WORKED = {
    "direct costs": Worked("direct_cost_proportion", [F(1, 2)] * 4),
    "capex": Worked("net_capex", [MILLION * m for m in (25, 75, 55, 195, 300)]),
    "capex to all HV": Worked(
        "net_capex", [MILLION * m for m in (25, 75, 50, 200, 300)], {"hv-lv-ratio": "to-all-hv"}
    ),
    "mapped assets": Worked("ehv_meav_share", [F(n, 100) for n in (10, 40, 20, 30)]),
    "level MEAV": Worked(
        "ehv_meav_share", [F(n, 90) for n in (10, 40, 20, 30)], {"ehv-denominator": "level-meav"}
    ),
    # Faults' remainder and Tree Cutting's amounts at levels go to zero. Its remainder of £200m is
    # spread by MEAV, and adds £100m, £0, £10m and £90m of direct cost.
    "floor before allocation": Worked(
        "direct_cost_proportion",
        [F(150, 200), F(50, 100), F(60, 110), F(140, 190)],
        {"floor": "before-allocation"},
        {"total_cost[Faults]": 0, "total_cost[Tree Cutting]": "£160m"}
        | {
            f"cost_at_level[Tree Cutting, {at}]": "-£10m"
            for at in ("LV", "HV/LV", "HV", "EHV and 132kV")
        },
    ),
    # Exit charges are direct costs, so to allocate them would raise these.
    "exit charges excluded": Worked(
        "direct_cost_proportion",
        [F(1, 2)] * 4,
        {"exit-charges": "excluded"},
        EXIT_CHARGES_AT_LEVELS,
    ),
    "two levels, in England": Worked(
        "ehv_meav_share", [F(n, 100) for n in (10, 40, 20, 30)], {"scotland": "two-levels"}
    ),
    "two levels, in Scotland": Worked(
        "ehv_meav_share",
        [F(n, 50) for n in (10, 40, 0, 0)],
        {"scotland": "two-levels"},
        {"asset_quantity[132kV tower]": 0},
    ),
}
