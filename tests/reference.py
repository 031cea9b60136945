"""Compares pcdm with the reference cases. `python -m tests.reference` prints the figures."""

import statistics
import sys
from collections import Counter

import pcdm
from pcdm.api.proving.proofs import applies_to, claims
from pcdm.engine.checksums import checksums
from pcdm.proposals.comparison import each_option

from .support import READINGS, SHARED, case_names, flat, read_case

# Each of the workbooks' steps: our quantity, and how many of their unit make one of ours.
STEPS = {
    "meav_share": ("meav_share", 1),
    "lv_services_share_of_lv_meav": ("services_meav_share", 1),
    "expensed_proportion": ("expensed_proportion", 1),
    "net_capex_share": ("net_capex_share", 1),
    "revenue_to_share_gbp": ("revenue_to_share", 1),
    "units_flowing_kwh": ("units_flowing", 1e6),
    "revenue_to_share_p_per_kwh": ("revenue_to_share_per_unit", 1),
    "revenue_not_to_share_p_per_kwh": ("revenue_not_to_share_per_unit", 1),
    "allocation": ("allocation", 1),
    "direct_cost_proportion": ("direct_cost_proportion", 1),
    "ehv_meav_share": ("ehv_meav_share", 1),
    "ehv_allocation": ("ehv_allocation", 1),
}


def model_for(expected, reading, *, cdcm=True):
    """The model that a case's results are for. Its "text" is the workbook with the text's U."""
    read = {"u": "revenue-ratio"} if reading == "text" else {}
    return pcdm.Model(expected["method"], "practice", read=read, cdcm=cdcm)


def practice_u(steps):
    """U from the workbook's own revenues per unit.

    The cases record it as 1 less five rounded allocations, which leaves only 11 good digits when U
    is near zero. That recorded figure is compared absolutely.
    """
    unshared = steps["revenue_not_to_share_p_per_kwh"]
    return unshared / (sum(steps["revenue_to_share_p_per_kwh"].values()) + unshared)


def step_pairs(results, steps, reading):
    """Ours and theirs, for every figure under `steps`."""
    for step, theirs in steps.items():
        if step == "u":
            yield results["u"], theirs["text"] if reading == "text" else practice_u(steps)
            continue
        quantity, scale = STEPS[step]
        for label, value in theirs.items() if isinstance(theirs, dict) else [("", theirs)]:
            label = "LV mains" if (quantity, label) == ("units_flowing", "LV") else label
            yield results[f"{quantity}[{label}]" if label else quantity] * scale, value


def differences(results, expected, reading):
    """The largest difference of each kind. Steps are relative and the rest absolute."""
    ours, theirs = flat(results.discounts), flat(expected["discounts"][reading])
    assert list(ours) == list(theirs)
    steps = step_pairs(results, expected["steps"], reading)
    cdcm = expected["cdcm_discounts"]
    return {
        "discounts": max(abs(ours[cell] - theirs[cell]) for cell in theirs),
        "recorded U": abs(results["u"] - expected["steps"]["u"][reading]),
        "steps": max(abs(a - b) / (abs(b) or 1e-300) for a, b in steps),
        "CDCM discounts": max(abs(results.cdcm_discounts[name] - cdcm[name]) for name in cdcm),
    }


def main():
    if not SHARED.exists():
        sys.exit("../shared is absent")
    worst, matching, gaps, misses = {}, 0, [], []
    for name in case_names():
        path, expected = read_case(name)
        dataset = pcdm.load(path)
        runs = {r: model_for(expected, r).evaluate(dataset) for r in READINGS}
        for reading, results in runs.items():
            for kind, size in differences(results, expected, reading).items():
                worst[kind, reading] = max(size, worst.get((kind, reading), 0))
        if checksums(runs["practice"].discounts) == expected["checksums"]:
            matching += 1
        if published := expected.get("published"):
            ours, theirs = flat(runs["practice"].discounts), flat(published["discounts"])
            misses.append(max(abs(ours[cell] - theirs[cell]) for cell in theirs))
        if not name.startswith("edge"):
            text, practice = (flat(runs[reading].discounts) for reading in READINGS)
            gaps.append((max(abs(text[cell] - practice[cell]) for cell in text) * 100, name))
    print(f"{len(case_names())} cases, {matching} with all five checksums equal")
    for (kind, reading), size in worst.items():
        print(f"largest difference in {kind}, {reading} reading: {size:.1e}")
    off = [miss * 100 for miss in misses if miss > 1e-9]
    print(f"{len(misses) - len(off)} of {len(misses)} published tables agree to 1e-9;")
    print(f"  the rest differ by {min(off):.2f} to {max(off):.2f} points")
    sizes = [size for size, _ in gaps]
    print(
        f"the text's U against practice's, worst cell of each of {len(gaps)} real cases, in points:"
    )
    print(f"  least {min(sizes):.3f}, median {statistics.median(sizes):.2f}, most {max(sizes):.2f}")
    print(f"  over 1: {sum(s > 1 for s in sizes)}, over 3: {sum(s > 3 for s in sizes)}")
    print(f"  most in {max(gaps)[1]}")
    price_the_questions()
    count_the_divisor_conditions()


def price_the_questions():
    """Each other option against the text reading, in the worst cell of each real case."""
    cases = [read_case(name) for name in case_names() if not name.startswith("edge")]
    runs = [(pcdm.load(path), pcdm.Model(expected["method"], "text")) for path, expected in cases]
    gaps = {}
    for found in (found for run in runs for found in each_option(*run)):
        gaps.setdefault(found.after_label, []).append(abs(found.changes[found.largest]) * 100)
    for option, sizes in gaps.items():
        moved = [size for size in sizes if size > 1e-9] or [0]
        print(f"{option} moves {sum(map(bool, moved))} cases, in points:", end=" ")
        print(f"median {statistics.median(moved):.2f}, most {max(moved):.2f}")


def count_the_divisor_conditions():
    """How many real files meet the assumptions of each divisor claim that makes any."""
    cases = [read_case(name) for name in case_names() if not name.startswith("edge")]
    methods = dict(sorted(((path, e["method"]) for path, e in cases), key=lambda pair: pair[1]))
    met, conditional = Counter(), {}
    for path, method in methods.items():
        model, dataset = pcdm.Model(method, "text", cdcm=True), pcdm.load(path)
        if method not in conditional:
            conditional[method] = [
                c for c in claims(model) if c.name[:7] == "divisor" and c.assuming
            ]
        met.update(
            {c.name: applies_to(c, model, dataset).is_met is True for c in conditional[method]}
        )
    for name, count in met.items():
        print(f"{name}: {count} of {len(methods)} real files meet its assumptions")


if __name__ == "__main__":
    main()
