"""The mutants that no check catches, and why none can."""

from pcdm_spec.dcp212.p25_05_allocation_rules import LOAD_RELATED

_SUM = "sum(expensed_cost[category, level] for each category"
_FLOORED = "floored_allocated_cost[category, RRP level]"

EXPLAINED = {
    f"dcp212: level_expensed_cost: {_SUM}) becomes {_SUM} where category is not {LOAD_RELATED})": (
        "Equivalent: the category is 100% capitalised, so the term dropped is always zero."
    ),
    f"dcp231: allocation_rules: {LOAD_RELATED}: key becomes Deduct from revenue": (
        "Equivalent: neither key allocates anything, and 25.13 deducts exit charges by name."
    ),
    f"before-allocation: floored_cost: max({_FLOORED}, 0) becomes {_FLOORED}": (
        "Equivalent under dcp212, where pcdm prove shows that the figure is never negative."
    ),
}
