"""A second reading of typed conditions, for a small world. Nothing here imports the product.

The world has energies e and w, a fraction k, a sum of money `a` for each row, and another, `b`, for
each but the last. The text is put into Python's syntax, and Python's tree of it is walked.
"""

import ast
import operator
import re
from fractions import Fraction

from hypothesis import strategies as st

ROWS = ("r1", "r2", "r3")
INPUTS = ("e", "w", "k", "a[r1]", "a[r2]", "a[r3]", "b[r1]", "b[r2]")
SUFFIXES = {"TWh": 1000, "GWh": 1, "MWh": Fraction(1, 1000), "%": Fraction(1, 100)}
SUFFIXES |= {"m": 10**6, "k": 1000}
SPELLINGS = {
    "energy": [("2 GWh", "2000 MWh", "0.002 TWh"), ("1 TWh", "1000 GWh"), ("0.5 GWh", "500 MWh")],
    "money": [("£2", "£0.002k", "£0.000002m"), ("£3m", "£3,000k", "£3,000,000")],
    "number": [("50%", "0.5"), ("200%", "2")],
}
FIGURES = {"energy": ["e", "w"], "money": ["a", "b", "a", "b", "a[r3]"], "number": ["k"]}
ROWED = st.sampled_from("ab")
OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}


# Drawing. A constant is left as {kind:place}, so that one text can be spelt in several ways.


@st.composite
def figures(draw, kind, depth):
    def part(of=kind):
        return draw(figures(of, depth - 1))

    def constant(of=kind):
        return f"{{{of}:{draw(st.integers(0, len(SPELLINGS[of]) - 1))}}}"

    shapes = ["figure", "constant", "plus", "times", "ratio", "rows", "two", "abs"]
    match draw(st.sampled_from(shapes if depth else ["figure", "figure", "constant"])):
        case "constant":
            return constant()
        case "plus":
            return f"({part()} {draw(st.sampled_from('+-'))} {part()})"
        case "times":
            return f"({draw(st.sampled_from(['2', 'k', '-k']))} * {part()})"
        case "ratio":
            other = draw(st.sampled_from(["energy", "money"]))
            ratio = f"({part(other)} / {constant(other)})"
            return ratio if kind == "number" else f"({ratio} * {constant()})"
        case "rows" if kind == "money":
            return f"{draw(st.sampled_from(['sum', 'min', 'max']))}({draw(ROWED)} + {part()})"
        case "two":
            return f"{draw(st.sampled_from(['min', 'max']))}({part()}, {part()})"
        case "abs":
            return f"abs({part()})"
    return draw(st.sampled_from(FIGURES[kind]))


@st.composite
def conditions(draw, depth=2):
    def part():
        return draw(conditions(depth - 1))

    match draw(st.sampled_from(["compare", "and", "or", "not", "all", "any"])) if depth else "":
        case "and" | "or" as word:
            return f"({part()} {word} {part()})"
        case "not":
            return f"(not {part()})"
        case "all" | "any" as word:
            return f"{word}({part()})"
    kind = draw(st.sampled_from([*FIGURES, "money"]))
    right = draw(figures(kind, 1) | st.sampled_from(["0", "2"]))
    sign = draw(st.sampled_from(["<", "<=", ">", ">=", "=", "!="]))
    return f"{draw(figures(kind, 2))} {sign} {right}"


def spelt(template, generator):
    def constant(found):
        return generator.choice(SPELLINGS[found[1]][int(found[2])])

    return re.sub(r"\{(\w+):(\d)\}", constant, template)


def points(generator, count):
    sizes = [Fraction(n, 2) for n in (-4, -1, 0, 0, 1, 2, 4, 4, 2000, 6 * 10**6)]
    return [{name: generator.choice(sizes) for name in INPUTS} for _ in range(count)]


# Reading


def holds(text, point):
    def number(found):
        size = Fraction(found[1].replace(",", "")) * SUFFIXES.get(found[2], 1)
        return f"'{size}'"

    pattern = r"£?\b(\d+(?:,\d{3})*(?:\.\d+)?) ?([TGM]Wh|%|(?<=\d)[mk]\b)?"
    tree = ast.parse(re.sub(pattern, number, text.replace(" = ", " == ")), mode="eval").body
    return _in_every_row(tree, True, point)


def _in_every_row(node, wanted, point):
    """Whether it is true, or false, in every row. Each part of an "and" has its own rows."""
    match node:
        case ast.UnaryOp(ast.Not(), inner):
            return _in_every_row(inner, not wanted, point)
        case ast.BoolOp(word, parts) if isinstance(word, ast.And) == wanted:
            return all(_in_every_row(part, wanted, point) for part in parts)
    return all(found == wanted for found in _each_row(node, point))


def _each_row(node, point):
    names = set(_open_names(node))
    rows = ROWS[:2] if "b" in names else ROWS if "a" in names else [None]
    return [_value(node, point, row) for row in rows]


def _open_names(node):
    if isinstance(node, ast.Name):
        yield node.id
    elif not (isinstance(node, ast.Subscript) or _is_over_rows(node)):
        for part in ast.iter_child_nodes(node):
            yield from _open_names(part)


def _is_over_rows(node):
    return isinstance(node, ast.Call) and len(node.args) == 1 and node.func.id != "abs"


def _value(node, point, row):
    def part(inner):
        return _value(inner, point, row)

    functions = {"sum": sum, "min": min, "max": max}
    match node:
        case ast.Constant(text):
            return Fraction(text)
        case ast.Name(name):
            return point[name] if name in point else point[f"{name}[{row}]"]
        case ast.Subscript():
            return point[ast.unparse(node)]
        case ast.UnaryOp(sign, inner):
            return not part(inner) if isinstance(sign, ast.Not) else -part(inner)
        case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]):
            return OPERATORS[type(sign)](part(left), part(right))
        case ast.BoolOp(word, parts):
            return (all if isinstance(word, ast.And) else any)(map(part, parts))
        case ast.Call(ast.Name("all"), [inner]):
            return _in_every_row(inner, True, point)
        case ast.Call(ast.Name("any"), [inner]):
            return not _in_every_row(inner, False, point)
        case ast.Call(ast.Name("abs"), [inner]):
            return abs(part(inner))
        case ast.Call(ast.Name(name), [inner]):
            return functions[name](_each_row(inner, point))
    return functions[node.func.id](map(part, node.args))
