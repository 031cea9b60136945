"""Small random specifications and claims, as plain tuples, and a plain evaluator for them.

Nothing here imports the product. A world has scalar inputs x and y, an input `a` with a figure for
each row, and an input `b` that has none for the row r3. Its formulas are f, and g for each row.
"""

import itertools
import operator
from fractions import Fraction
from typing import NamedTuple

from hypothesis import strategies as st

ROWS = {"r1": "odd", "r2": "even", "r3": "odd"}
GAP = "r3"
INPUTS = ("x", "y", "a[r1]", "a[r2]", "a[r3]", "b[r1]", "b[r2]")
SIGNS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "!=": operator.ne,
}
OPERATIONS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "min": min,
    "max": max,
}


class World(NamedTuple):
    ranges: dict
    f: tuple
    g: tuple
    assumptions: list
    claim: tuple


# Drawing -----------------------------------------------------------------------------------------

ROW_TESTS = st.sampled_from([("row", "r1"), ("row", "r3"), ("kind", "odd"), ("kind", "even")])
NUMBERS = st.sampled_from([0, 0, 1, 1, 2, -1]).map(lambda n: ("number", n))
RANGES = st.sampled_from(
    [(None, None), (0, None), (0, None), (0, 1), (2, 3), (None, -1), (-1, 2), (1, 1), (0, 0)]
)


@st.composite
def terms(draw, depth, *, in_row, formulas, gaps):
    """`in_row`: the index may be used. `gaps`: `b` may be used where it might not exist."""

    def part(**changes):
        return draw(
            terms(depth - 1, **{"in_row": in_row, "formulas": formulas, "gaps": gaps} | changes)
        )

    kind = draw(st.sampled_from(["leaf", "leaf", "op", "op", "sum", "cases"])) if depth else "leaf"
    if kind == "op":
        return ("op", draw(st.sampled_from([*OPERATIONS, "/"])), part(), part())
    if kind == "sum":
        body = ("at", "b", None) if draw(st.booleans()) else part(in_row=True, gaps=False)
        return ("sum", body, draw(st.none() | ROW_TESTS))
    if kind == "cases" and in_row:
        if draw(st.booleans()):  # the branch that r3 does not take names what r3 lacks
            return ("cases", ("row", GAP), part(), ("at", "b", None))
        return ("cases", draw(ROW_TESTS), part(), part())
    leaves = [("scalar", "x"), ("scalar", "y"), ("at", "a", "r1"), ("at", "b", "r2")]
    if in_row:
        leaves += [("at", "a", None)] * 3
    if in_row and gaps:
        leaves.append(("at", "b", None))
    if formulas:
        leaves += [("scalar", "f"), ("at", "g", None if in_row else "r3")]
    return draw(st.sampled_from(leaves) | NUMBERS)


@st.composite
def conditions(draw, depth, *, in_row, gaps):
    def part(**changes):
        return draw(conditions(depth - 1, **{"in_row": in_row, "gaps": gaps} | changes))

    def term(size):
        return draw(terms(size, in_row=in_row, formulas=True, gaps=gaps))

    sign = draw(st.sampled_from(list(SIGNS)))
    kinds = ["compare", "compare", "guard", "and", "or", "where", "iff", "not", "some", "rows"]
    kind = draw(st.sampled_from(kinds)) if depth else "compare"
    if kind == "guard":
        divisor = term(0)
        quotient = draw(st.sampled_from([("op", "/", term(0), divisor), ("scalar", "f")]))
        guard = ("compare", draw(st.sampled_from([">", "!="])), divisor, ("number", 0))
        return ("where", ("compare", sign, quotient, term(0)), guard)
    if kind in ("and", "or", "where", "iff"):
        return (kind, part(gaps=False), part(gaps=False))
    if kind == "not":
        return ("not", part())
    if kind == "some":
        return ("some", part(in_row=True, gaps=False))
    if kind == "rows" and in_row:
        return ("where", part(), draw(ROW_TESTS))
    return ("compare", sign, term(2), term(1))


@st.composite
def worlds(draw):
    """Random claims are mostly false at once, so most are made to follow from an assumption."""
    ranges = {name: draw(RANGES) for name in "xyab"}
    f, g = (draw(terms(2, in_row=rows, formulas=False, gaps=False)) for rows in (False, True))
    assumptions = draw(st.lists(conditions(1, in_row=True, gaps=True), max_size=2))
    claim = draw(conditions(2, in_row=True, gaps=True))
    shapes = [
        "any",
        "any",
        "other rows",
        "guard",
        "weaker",
        "scaled",
        "equated",
        "boxed",
        "one free",
    ]
    shape = draw(st.sampled_from(shapes))
    term = draw(terms(3, in_row=True, formulas=False, gaps=False))
    sign = draw(st.sampled_from(["=", "=", *SIGNS]))
    if shape == "scaled":  # the same expression with some inputs multiplied, which may cancel
        by = draw(st.sampled_from([("number", 2), ("number", -1), ("scalar", "y")]))
        chosen = draw(st.sets(st.sampled_from("xyab"), min_size=2))
        other = _replaced(term, lambda leaf: ("op", "*", by, leaf) if leaf[1] in chosen else leaf)
        claim = ("compare", sign, other, draw(st.sampled_from([term, ("op", "*", by, term)])))
    elif shape == "equated":
        equal_to = draw(terms(1, in_row=False, formulas=True, gaps=False))
        assumptions = [("compare", "=", ("scalar", "x"), equal_to)]
        claim = ("compare", sign, term, _replaced(term, lambda v: equal_to if v[1] == "x" else v))
    elif shape in ("boxed", "one free"):
        boxes = [(0, 1), (2, 3), (-1, 2), (1, 1)] if shape == "boxed" else [(1, 1), (0, 0), (2, 2)]
        ranges |= {
            name: draw(st.sampled_from(boxes)) for name in ("xyab" if shape == "boxed" else "yab")
        }
        claim = draw(st.sampled_from([claim, ("compare", sign, term, draw(NUMBERS))]))
    elif shape == "other rows":
        assumptions = [("where", claim, ("not", ("row", GAP)))]
    elif shape == "guard":
        guard = (
            "compare",
            "!=",
            draw(terms(1, in_row=False, formulas=False, gaps=False)),
            ("number", 0),
        )
        quotient = ("op", "/", ("scalar", "x"), guard[2])
        if draw(st.booleans()):
            f, quotient = quotient, ("scalar", "f")
        guarded = ("where", ("compare", ">=", quotient, draw(NUMBERS)), guard)
        assumptions, claim = [guarded], draw(st.sampled_from([guard, guarded, claim]))
    elif shape == "weaker" and assumptions and not _names_b(assumptions[0]):
        claim = ("or", assumptions[0], draw(conditions(0, in_row=True, gaps=False)))
    return World(ranges, f, g, assumptions, claim)


def _replaced(node, change):
    if isinstance(node, tuple) and node[0] in ("scalar", "at"):
        return node if node == ("at", "b", None) else change(node)  # a sum needs that one bare
    return tuple(_replaced(part, change) for part in node) if isinstance(node, tuple) else node


def _names_b(node):
    return node == ("at", "b", None) or any(isinstance(p, tuple) and _names_b(p) for p in node)


# Evaluating --------------------------------------------------------------------------------------

ZERO_DIVISOR, NO_VALUE, NO_SUCH_FIGURE = "zero divisor", "no value", "no such figure"


def _worst(values):
    return next((f for f in (NO_SUCH_FIGURE, NO_VALUE, ZERO_DIVISOR) if f in values), None)


def _passes(test, row):
    return test is None or test[1] == (row if test[0] == "row" else ROWS[row])


def value(term, world, point, row):
    match term:
        case ("number", n):
            return Fraction(n)
        case ("scalar", "f") | ("at", "g", _):
            found = value(getattr(world, term[1]), world, point, term[-1] or row)
            return NO_VALUE if isinstance(found, str) else found
        case ("scalar", name):
            return point[name]
        case ("at", name, label):
            return point.get(f"{name}[{label or row}]", NO_SUCH_FIGURE)
        case ("cases", test, then, otherwise):
            return value(then if _passes(test, row) else otherwise, world, point, row)
        case ("sum", body, test):
            parts = [value(body, world, point, each) for each in ROWS if _passes(test, each)]
            parts = [part for part in parts if part != NO_SUCH_FIGURE]
            return _worst(parts) or sum(parts, Fraction())
    _, operation, *sides = term
    left, right = (value(side, world, point, row) for side in sides)
    fault = _worst([left, right]) or (operation == "/" and right == 0 and ZERO_DIVISOR)
    return fault or OPERATIONS[operation](left, right)


def is_(wanted, condition, world, point, row, excused):
    """Whether a condition is true, or false. With a zero divisor it is neither."""

    def part(want, node, at=row):
        return is_(want, node, world, point, at, excused)

    either, both = (any, all) if wanted else (all, any)
    match condition:
        case ("row" | "kind", _):
            return _passes(condition, row) == wanted
        case ("not", inner):
            return part(not wanted, inner)
        case ("and", a, b):
            return both([part(wanted, a), part(wanted, b)])
        case ("or", a, b):
            return either([part(wanted, a), part(wanted, b)])
        case ("where", a, premise):
            return either([part(not wanted, premise), part(wanted, a)])
        case ("iff", a, b):
            return part(wanted, ("and", ("where", a, b), ("where", b, a)))
        case ("some", inner):
            return either([part(wanted, inner, each) for each in ROWS])
    _, sign, *sides = condition
    left, right = (value(side, world, point, row) for side in sides)
    if fault := _worst([left, right]):
        return fault == NO_SUCH_FIGURE or (fault == NO_VALUE and excused)
    return SIGNS[sign](left, right) == wanted


def in_range(world, point):
    ends = ((point[name], *world.ranges[name[0]]) for name in INPUTS)
    return all((lo is None or v >= lo) and (hi is None or v <= hi) for v, lo, hi in ends)


def meets_assumptions(world, point):
    cases = itertools.product(world.assumptions, ROWS)
    return all(is_(True, assumption, world, point, row, False) for assumption, row in cases)


def breaks(world, point):
    return (
        in_range(world, point)
        and meets_assumptions(world, point)
        and not all(is_(True, world.claim, world, point, row, True) for row in ROWS)
    )


def points(world, generator, count):
    """Small numbers, which often tie or cancel."""
    sizes = [Fraction(n, 2) for n in (-6, -4, -2, -1, 0, 0, 0, 1, 2, 2, 4, 5, 6)]
    allowed = {
        name: [v for v in sizes if (lo is None or v >= lo) and (hi is None or v <= hi)]
        for name, (lo, hi) in world.ranges.items()
    }
    return ({name: generator.choice(allowed[name[0]]) for name in INPUTS} for _ in range(count))
