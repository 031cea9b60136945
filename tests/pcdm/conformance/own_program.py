"""DCP 212's text reading in plain floats, as a developer would write it. It uses none of pcdm.

    python own_program.py TABLES.json [MISTAKE...]

TABLES.json has the rows of the legal text's three tables.
"""

import json
import math
import sys
from pathlib import Path

LEVELS = ("LV", "HV/LV", "HV", "EHV and 132kV")
EHV = LEVELS[-1]
EHV_LEVELS = ("EHV/HV", "EHV", "132kV/EHV", "132kV")
TIERS = (*LEVELS[:-1], *EHV_LEVELS)
TOPS = {"0000": "132kV", "132kV": "132kV/EHV", "132kV/EHV": "EHV", "EHV": "EHV/HV", "HVplus": "HV"}
STARTS = {
    "LV demand": "LV",
    "LV Sub demand or LV generation": "HV/LV",
    "HV demand or LV Sub generation": "HV",
    "HV generation": "EHV/HV",
}


def shares(amounts):
    total = sum(reversed(amounts.values()))
    return {name: amount / total for name, amount in amounts.items()}


def net_capex(data, mistakes):
    if "capex_total" in data:
        totals = data["capex_total"]
        figures = totals["LV"], totals["LV/HV"], totals["HV"], totals["EHV"] + totals["132kV"]
        return dict(zip(LEVELS, figures, strict=True))
    signs = {"Connectee contributions": -1, "Generation-related": 0}
    if "generation counted" in mistakes:
        del signs["Generation-related"]
    rows = {name: row for name, row in data["capex"].items() if name != "unit"}

    def spend(*headings):
        return sum(
            signs.get(name, 1) * sum(row.get(heading, {}).values())
            for name, row in rows.items()
            for heading in headings
        )

    ratio = spend("HV substations") / spend("Other HV")
    moved = spend("HV") * (min(ratio, 1) if "ratio capped" in mistakes else ratio)
    return {
        "LV": spend("LV services", "LV mains", "LV"),
        "HV/LV": spend("HV substations") + moved,
        "HV": spend("Other HV", "HV") - moved,
        EHV: spend(EHV),
    }


def costs(data, tables, meav, mistakes):
    """The expensed proportions, and the direct cost proportion at EHV."""
    by_level = dict.fromkeys(LEVELS, 0)
    for asset, level in tables["assets"]:
        by_level["LV" if level in ("LV services", "LV mains") else level] += meav[asset]
    spread, expensed, direct, every = shares(by_level), dict.fromkeys(LEVELS, 0), 0, 0
    for name, key, capitalised, kind in tables["allocation_rules"]:
        given = data["cost_at_level"][name]
        if "zero total skipped" in mistakes and not data["total_cost"][name]:
            continue
        rest = data["total_cost"][name] - sum(given.values()) if key == "MEAV" else 0
        if "no negative remainder" in mistakes:
            rest = max(rest, 0)
        part = 0.5275 if "52.75%" in mistakes and name == "Stores" else capitalised
        cost = {level: given[level] + rest * spread[level] for level in LEVELS}
        if name == "Transmission Exit Charges" and not {"exit charges", "practice"} & mistakes:
            continue
        for level in LEVELS:
            counted = max(cost[level], 0) if "floor in 25.6A" in mistakes else cost[level]
            expensed[level] += counted * (1 - part)
        floored = cost[EHV] if "no floor" in mistakes else max(cost[EHV], 0)
        every += floored
        direct += floored if kind == "direct" else 0
    return shares(expensed), direct / every


def units_flowing(data, mistakes):
    low, high, extra = (data["units_distributed"][name] for name in ("LV", "HV", EHV))
    weighted, losses = low + high / 2 + extra / 4, data["losses"]["value"]
    at_hv = low + high * (weighted + losses / 2) / (weighted + losses)
    at_ehv = at_hv + extra * (weighted + losses / 4) / (weighted + losses)
    at_substations = at_hv if "HV units through HV/LV" in mistakes else low
    return dict(zip(LEVELS, (low, at_substations, at_hv, at_ehv), strict=True))


def ehv_shares(tables, meav, mistakes):
    mapped = dict.fromkeys(EHV_LEVELS, 0)
    for asset, level in tables["ehv_assets"]:
        mapped["EHV/HV" if "asset misplaced" in mistakes and asset == "66kV pole" else level] += (
            meav[asset]
        )
    if "Scotland" in mistakes and not mapped["132kV"]:
        mapped["EHV"] += mapped.pop("132kV/EHV")
    elif "practice" not in mistakes and not mapped["132kV"]:
        del mapped["132kV/EHV"]
    return dict.fromkeys(EHV_LEVELS, 0) | shares(mapped)


def reply(data, tables, mistakes):
    count = int if "whole counts" in mistakes else float
    meav = {
        name: count(data["asset_quantity"][name]) * data["unit_meav"][name]
        for name, _ in tables["assets"]
    }
    expensed, direct = costs(data, tables, meav, mistakes)
    capex, units = shares(net_capex(data, mistakes)), units_flowing(data, mistakes)
    operating, depreciation, returns, revenue, incentives = (
        data[name]["value"]
        for name in (
            "operating_allowance",
            "depreciation_allowance",
            "return_allowance",
            "allowed_revenue",
            "net_incentive_revenue",
        )
    )
    if "no penalty" in mistakes:
        incentives = max(incentives, 0)
    kept = incentives + data["total_cost"]["Transmission Exit Charges"]
    capital = depreciation + returns
    per_unit = {
        level: (revenue - kept)
        * (operating * expensed[level] + capital * capex[level])
        / (operating + capital)
        / units[level]
        for level in LEVELS
    }
    per_unit["kept"] = kept / units[EHV]
    if (
        "another order" in mistakes
    ):  # which is no mistake: it is in pence, with weights and reciprocals
        weight = operating / (operating + capital)
        per_unit = {"kept": kept * 100 / (units[EHV] * 1e6)} | {
            level: (weight * expensed[level] + (1 - weight) * capex[level])
            * (1 / (units[level] * 1e6))
            * (revenue - kept)
            * 100
            for level in LEVELS
        }
    part = shares(per_unit)
    part |= {name: part[EHV] * share for name, share in ehv_shares(tables, meav, mistakes).items()}
    u = part["kept"] if "practice" in mistakes else kept / revenue
    discounts = {category: {} for category in TOPS}
    for category, top in TOPS.items():
        for user, start in STARTS.items():
            p = sum(part[tier] for tier in TIERS[TIERS.index(start) : TIERS.index(top) + 1])
            if category in ("132kV", "EHV"):
                split = 1 if "no splits" in mistakes else data["network_length_split"][category]
                p += part[category] * (1 - split * direct)
            divisor = sum(part[tier] for tier in TIERS[TIERS.index(start) :]) + u
            is_hidden = "divisor not checked" in mistakes and divisor == 0 and p > 0
            found = math.inf if is_hidden else p / divisor
            found = found if "no cap" in mistakes else min(found, 1)
            discounts[category][user] = max(found, 0) if "floor at zero" in mistakes else found
    return {"discounts": discounts, "values": {"revenue_not_to_share": kept, "u": u}}


def answer(request, tables, *mistakes):
    try:
        return {"id": request["id"], **reply(request["dataset"], tables, set(mistakes))}
    except ZeroDivisionError:
        return {"id": request["id"], "undefined": True}


if __name__ == "__main__":
    rows = json.loads(Path(sys.argv[1]).read_text("utf-8"))
    for line in sys.stdin:
        print(json.dumps(answer(json.loads(line), rows, *sys.argv[2:])))
