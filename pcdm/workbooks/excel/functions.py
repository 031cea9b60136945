"""The functions of Excel's that pcdm knows."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial, reduce
from typing import NamedTuple

from . import lookups
from .arguments import Context
from .arithmetic import MINUS_ONE, NIL, ONE, ExcelArithmetic
from .rounding import DECIDED_BY_ROUNDING
from .syntax import OMITTED, Call, Literal, Name, Node
from .values import (
    ALL_SIGNS,
    NOT_FOUND,
    WRONG_KIND,
    Array,
    Error,
    Failure,
    Number,
    Predicate,
    Scalar,
    Unsupported,
    Value,
    is_numeric,
)

_MOST_ARGUMENTS = 255  # Excel's limit
_MOST_PLACES = 30
_MOST_PRODUCTS = 20_000
_FALSE, _HALF = Literal(False), Fraction(1, 2)


class Function(NamedTuple):
    """One of Excel's functions, with the fewest and most arguments that it takes.

    `work` is called with a context and then the arguments, which have not been evaluated yet.
    """

    work: Callable[..., Value]
    fewest: int
    most: int = _MOST_ARGUMENTS


def _numbers(
    context: Context, nodes: tuple[Node, ...], *, blanks_matter: bool = True
) -> list[tuple[Number, int]]:
    """Each number, and how many times it occurs.

    In a range, only numbers count. An argument by itself is turned into one.
    """
    return [
        (context.arithmetic.number(value), places)
        for value, places, is_alone in context.items(nodes, blanks_matter=blanks_matter)
        if is_alone or is_numeric(value)
    ]


def _total(arithmetic: ExcelArithmetic, counted: Iterable[tuple[Number, int]]) -> Number:
    return arithmetic.total(
        [each if count == 1 else arithmetic.times(each, Fraction(count)) for each, count in counted]
    )


def _sum(context: Context, *nodes: Node) -> Number:
    return _total(context.arithmetic, _numbers(context, nodes, blanks_matter=False))


def _product(context: Context, *nodes: Node) -> Number:
    arithmetic = context.arithmetic
    factors = [
        each if count == 1 or each in (NIL, ONE) else arithmetic.power(each, Fraction(count))
        for each, count in _numbers(context, nodes)
    ]
    return reduce(arithmetic.times, factors or [NIL])


def _average(context: Context, *nodes: Node) -> Number:
    counted, arithmetic = _numbers(context, nodes), context.arithmetic
    return arithmetic.over(_total(arithmetic, counted), Fraction(sum(n for _, n in counted)))


def _extreme(context: Context, *nodes: Node, least: bool) -> Number:
    arithmetic = context.arithmetic

    def better(left: Number, right: Number) -> Number:
        is_better = arithmetic.is_below(left, right) if least else arithmetic.is_below(right, left)
        return arithmetic.chosen(is_better, left, right)

    return reduce(better, [each for each, _ in _numbers(context, nodes)] or [NIL])


def _sum_product(context: Context, *nodes: Node) -> Number:
    arrays, arithmetic = [context.array(node) for node in nodes], context.arithmetic
    if len({array.size for array in arrays}) > 1:
        raise Failure(WRONG_KIND)
    if arrays[0].size == (1, 1) and not all(is_numeric(array.item(0, 0)) for array in arrays):
        raise Unsupported("SUMPRODUCT has a single cell with no number, on which programs differ")

    def multiplied(*items: Scalar) -> Number:
        for error in (item for item in items if isinstance(item, Error)):
            raise Failure(error)
        is_counted = all(map(is_numeric, items))
        return arithmetic.number(reduce(arithmetic.product, items)) if is_counted else NIL

    products = Array.combined(multiplied, arrays, context.cells.spend).counted()
    return _total(arithmetic, ((arithmetic.number(each), count) for each, count in products))


def _if(context: Context, condition: Node, if_true: Node, if_false: Node = _FALSE) -> Value:
    arithmetic, asked = context.arithmetic, context.value(condition)

    def picked(truth: Scalar, first: Scalar, second: Scalar) -> Scalar:
        test = arithmetic.truth(truth)
        if isinstance(test, Predicate) and is_numeric(first) and is_numeric(second):
            return arithmetic.chosen(test, arithmetic.number(first), arithmetic.number(second))
        return first if arithmetic.settled(test) else second

    if_true, if_false = (Literal(NIL) if node is OMITTED else node for node in (if_true, if_false))
    if context.is_several(asked):
        _require_array_formula(context, "IF")
        branches = [context.reference(if_true), context.reference(if_false)]
        return context.cells.each(picked, [asked, *branches], context)
    truth = arithmetic.truth(context.cells.single(asked))
    if isinstance(truth, bool):
        return context.reference(if_true if truth else if_false)
    first, second = context.reference(if_true), context.reference(if_false)
    if any(map(replace(context, in_arrays=True).is_several, (first, second))):
        return first if arithmetic.settled(truth) else second
    return picked(truth, context.cells.single(first), context.cells.single(second))


def _ifs(context: Context, *nodes: Node) -> Value:
    if len(nodes) % 2:
        raise Unsupported("IFS has the wrong number of arguments")
    otherwise = Call("IFS", nodes[2:]) if nodes[2:] else Literal(Error(NOT_FOUND))
    return _if(context, nodes[0], nodes[1], otherwise)


def _let(context: Context, *nodes: Node) -> Value:
    context = replace(context, call=None)  # a value passes through a name unchanged
    for name, node in zip(nodes[::2], nodes[1::2], strict=False):
        if not isinstance(name, Name) or len(nodes) % 2 == 0:
            raise Unsupported("LET has something other than names and their values")
        context = replace(context, bound={**context.bound, name.name.lower(): context.value(node)})
    return context.value(nodes[-1])


def _matrix_product(context: Context, first: Node, second: Node) -> Array:
    left, right, arithmetic = context.array(first), context.array(second), context.arithmetic
    items = [item for array in (left, right) for item, _ in array.counted()]
    for error in (item for item in items if isinstance(item, Error)):
        raise Failure(error)
    if left.size[1] != right.size[0] or not all(map(is_numeric, items)):
        raise Failure(WRONG_KIND)
    if left.size[0] * left.size[1] * right.size[1] > _MOST_PRODUCTS:
        raise Unsupported(f"MMULT is over the limit of {_MOST_PRODUCTS:,} products")

    def dot(row: int, column: int) -> Number:
        pairs = ((left.item(row, n), right.item(n, column)) for n in range(left.size[1]))
        return arithmetic.total([arithmetic.number(arithmetic.product(*pair)) for pair in pairs])

    return Array([[dot(r, c) for c in range(right.size[1])] for r in range(left.size[0])])


def _require_array_formula(context: Context, function: str) -> None:
    if not context.is_array_formula:
        raise Unsupported(
            f"{function} has a range in a formula that is not an array formula, and programs "
            "differ on what that means"
        )


def _if_error(context: Context, tried: Node, otherwise: Node, *, code: str = "") -> Value:
    def is_caught(item: Scalar) -> bool:
        return isinstance(item, Error) and code in ("", item.code)

    with context.cells.catching():
        value = context.value(tried)
        found = (
            context.cells.array(value) if context.is_several(value) else context.cells.single(value)
        )
    if isinstance(found, Array):
        _require_array_formula(context, "IFERROR")
        values = [found, context.value(otherwise)]
        return context.cells.each(lambda a, b: b if is_caught(a) else a, values, context)
    if is_caught(found):
        context.cells.note_deciding(None)
        found = context.single(otherwise)
    return found


def _is(context: Context, node: Node, *, kind: Callable[[Scalar], bool]) -> Value:
    with context.cells.catching():
        return context.each(kind, node)


def _all_or_any(context: Context, *nodes: Node, deciding: bool) -> bool | Predicate:
    """Evaluate AND, for which FALSE is `deciding`, or OR. Text in a range is ignored."""
    arithmetic = context.arithmetic
    truths = []
    for item, _, is_alone in context.items(nodes):
        if isinstance(item, str) and item and is_alone and item.upper() not in ("TRUE", "FALSE"):
            raise Unsupported("it uses text as TRUE or FALSE, and versions of Excel differ on that")
        if not isinstance(item, str | None) or (is_alone and item):
            truths.append(arithmetic.truth(item))
    if not truths:
        raise Failure(WRONG_KIND)
    if deciding in truths:
        return deciding
    if not (tests := [truth for truth in truths if isinstance(truth, Predicate)]):
        return not deciding
    return deciding if deciding in map(arithmetic.settled, tests[1:]) else tests[0]


def _choose(context: Context, number: Node, *choices: Node) -> Value:
    if not 1 <= (position := context.position(number)) <= len(choices):
        raise Failure(WRONG_KIND)
    return context.reference(choices[position - 1])


def _on_each(work: Callable[..., Scalar], count: int) -> Function:
    """A function of single values, which takes an `ExcelArithmetic` first."""

    def applied(context: Context, *nodes: Node) -> Value:
        return context.each(partial(work, context.arithmetic), *nodes)

    return Function(applied, count, count)


def _not(arithmetic: ExcelArithmetic, value: Scalar) -> bool | Predicate:
    truth = arithmetic.truth(value)
    return (
        Predicate(truth.margin, ALL_SIGNS - truth.signs)
        if isinstance(truth, Predicate)
        else not truth
    )


def _abs(arithmetic: ExcelArithmetic, value: Scalar) -> Number:
    number = arithmetic.number(value)
    is_negative = arithmetic.is_below(number, NIL)
    return arithmetic.chosen(is_negative, arithmetic.times(MINUS_ONE, number), number)


def _round(arithmetic: ExcelArithmetic, value: Scalar, places: Scalar) -> Number:
    """Evaluate ROUND, which takes a half away from zero."""
    number, digits = arithmetic.number(value), arithmetic.integer(places)
    if abs(digits) > _MOST_PLACES:
        raise Unsupported(f"it rounds to more than {_MOST_PLACES} places")
    scale = Fraction(10) ** digits
    size = arithmetic.total([arithmetic.times(scale, _abs(arithmetic, number)), _HALF])
    rounded = arithmetic.times(1 / scale, arithmetic.whole(size))
    is_negative = arithmetic.is_below(number, NIL)
    found = arithmetic.chosen(is_negative, arithmetic.times(MINUS_ONE, rounded), rounded)
    return Fraction(found) if isinstance(found, Fraction) else found  # as good as typed


def _mod(arithmetic: ExcelArithmetic, value: Scalar, divisor: Scalar) -> Number:
    number, by = arithmetic.number(value), arithmetic.number(divisor)
    wholes = arithmetic.whole(arithmetic.over(number, by))
    remainder = arithmetic.minus(number, arithmetic.times(by, wholes))
    if remainder == NIL != number and isinstance(by, Fraction) and by != float(by):
        raise Unsupported(DECIDED_BY_ROUNDING)  # in binary, it may be nearly a whole divisor
    return remainder


def _transpose(context: Context, node: Node) -> Array:
    array = context.array(node)
    _require_array_formula(context, "TRANSPOSE")
    return array.transposed()


def _test_for(kind: Callable[[Scalar], bool]) -> Function:
    return Function(partial(_is, kind=kind), 1, 1)


FUNCTIONS = {
    "ABS": _on_each(_abs, 1),
    "AND": Function(partial(_all_or_any, deciding=False), 1),
    "AVERAGE": Function(_average, 1),
    "CHOOSE": Function(_choose, 2),
    "FALSE": Function(lambda context: False, 0, 0),
    "HLOOKUP": Function(partial(lookups.lookup, down=False), 3, 4),
    "IF": Function(_if, 2, 3),
    "IFERROR": Function(_if_error, 2, 2),
    "IFNA": Function(partial(_if_error, code=NOT_FOUND), 2, 2),
    "IFS": Function(_ifs, 2),
    "INDEX": Function(lookups.index, 2, 3),
    "ISBLANK": _test_for(lambda item: item is None),
    "ISERROR": _test_for(lambda item: isinstance(item, Error)),
    "ISNA": _test_for(lambda item: item == Error(NOT_FOUND)),
    "ISNUMBER": _test_for(is_numeric),
    "ISTEXT": _test_for(lambda item: isinstance(item, str)),
    "LET": Function(_let, 3),
    "MATCH": Function(lookups.match, 2, 3),
    "MAX": Function(partial(_extreme, least=False), 1),
    "MIN": Function(partial(_extreme, least=True), 1),
    "MMULT": Function(_matrix_product, 2, 2),
    "MOD": _on_each(_mod, 2),
    "NA": Function(lambda context: context.value(Literal(Error(NOT_FOUND))), 0, 0),
    "NOT": _on_each(_not, 1),
    "OFFSET": Function(lookups.offset, 3, 5),
    "OR": Function(partial(_all_or_any, deciding=True), 1),
    "POWER": _on_each(lambda arithmetic, base, power: arithmetic.applied("^", base, power), 2),
    "PRODUCT": Function(_product, 1),
    "ROUND": _on_each(_round, 2),
    "SQRT": _on_each(lambda arithmetic, base: arithmetic.applied("^", base, _HALF), 1),
    "SUM": Function(_sum, 1),
    "SUMIF": Function(lookups.sum_if, 2, 3),
    "SUMIFS": Function(lookups.sum_ifs, 3),
    "SUMPRODUCT": Function(_sum_product, 1),
    "TRANSPOSE": Function(_transpose, 1, 1),
    "TRUE": Function(lambda context: True, 0, 0),
    "VLOOKUP": Function(partial(lookups.lookup, down=True), 3, 4),
    "XLOOKUP": Function(lookups.x_lookup, 3, 6),
}
