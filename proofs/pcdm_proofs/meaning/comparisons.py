"""What it means for a condition to hold where something may divide by zero.

A comparison that divides by zero is not true, and neither is its negation. So conditions are
restated with every "not" moved onto a comparison's sign, and only "and" and "or" above that. A
guard then does what a reader expects: `a.where(b)` is "not b, or a".
"""

from collections.abc import Callable

from pcdm_spec.notation import conditions as c
from pcdm_spec.notation import terms as t

# The sign that says the same with the sides exchanged.
MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "!=": "!="}
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "!=", "!=": "="}


def normal_form(condition: c.Condition, *, negated: bool = False) -> c.Condition:
    """Rewrite a condition, or its negation, using only `All`, `AnyOf` and `Comparison`."""
    match condition:
        case c.Comparison():
            return opposite(condition) if negated else condition
        case c.Not():
            return normal_form(condition.args[0], negated=not negated)
        case c.Equivalent():
            first, second = condition.args
            return normal_form(c.All(~first | second, first | ~second), negated=negated)
    kind = c.All if isinstance(condition, c.All) != negated else c.AnyOf
    return kind(*(normal_form(part, negated=negated) for part in condition.args))


def opposite(comparison: c.Comparison) -> c.Comparison:
    """Return the comparison that is true exactly when this one is false."""
    return c.Comparison(_OPPOSITE[comparison.sign], comparison.left, comparison.right)


def holds(condition: c.Condition, judge: Callable[[c.Comparison], bool]) -> bool:
    """Whether a condition in normal form is true, given which of its comparisons are."""
    if isinstance(condition, c.Comparison):
        return judge(condition)
    parts = (holds(part, judge) for part in condition.args)
    return all(parts) if isinstance(condition, c.All) else any(parts)


def comparisons_in(condition: c.Condition) -> list[c.Comparison]:
    """List the comparisons that a condition is built from."""
    if isinstance(condition, c.Comparison):
        return [condition]
    return [found for part in condition.args for found in comparisons_in(part)]


def is_inequality(comparison: c.Comparison) -> bool:
    """Return whether a comparison is <, <=, > or >=."""
    return comparison.sign not in ("=", "!=")


def is_strict(inequality: c.Comparison) -> bool:
    """Return whether an inequality is < or >."""
    return inequality.sign in ("<", ">")


def margin_of(inequality: c.Comparison) -> t.Term:
    """Return the margin by which a comparison holds: negative if it fails, and zero at a tie."""
    left, right = inequality.left, inequality.right
    return left - right if inequality.sign in (">", ">=") else right - left
