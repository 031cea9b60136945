"""What it means for a condition to hold where something may divide by zero.

A comparison that divides by zero is not true, and neither is its negation. So conditions are
restated with every "not" moved onto a comparison's sign, and only "and" and "or" above that. A
guard then does what a reader expects: `a.where(b)` is "not b, or a".
"""

from pcdm_spec.notation import conditions as c

_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "!=", "!=": "="}


def normal_form(condition: c.Condition, *, negated: bool = False) -> c.Condition:
    """An expanded condition, or its negation, in terms of `All`, `AnyOf` and `Comparison`."""
    match condition:
        case c.Comparison(sign, left, right):
            return c.Comparison(_OPPOSITE[sign], left, right) if negated else condition
        case c.Not():
            return normal_form(condition.args[0], negated=not negated)
        case c.Equivalent():
            first, second = condition.args
            return normal_form(c.All(~first | second, first | ~second), negated=negated)
    kind = c.All if isinstance(condition, c.All) != negated else c.AnyOf
    return kind(*(normal_form(part, negated=negated) for part in condition.args))
