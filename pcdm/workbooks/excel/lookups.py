"""The functions that pick cells by a label, a position or a criterion."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from itertools import pairwise

from ...files.spreadsheets.sheets import WHOLE_SHEET, Area
from .arguments import Context, LazyTable
from .arithmetic import NIL, ExcelArithmetic
from .syntax import OMITTED, Literal, Node
from .values import (
    BAD_REFERENCE,
    NOT_FOUND,
    WRONG_KIND,
    Array,
    CellRange,
    Error,
    Failure,
    Number,
    Predicate,
    Scalar,
    Unsupported,
    Value,
    is_numeric,
    number_in,
)

_CRITERION = re.compile(r"(<=|>=|<>|<|>|=)?(.*)", re.DOTALL)
_MOST_WILDCARDS = 4  # a pattern with many more could take years to fail


def lookup(
    context: Context,
    key: Node,
    cells: Node,
    line: Node,
    is_sorted: Node | None = None,
    *,
    down: bool,
) -> Value:
    """Evaluate VLOOKUP, which searches `down` the first column, or HLOOKUP."""
    table, arithmetic = _searched(context, key, cells), context.arithmetic
    if isinstance(table.source, CellRange):
        top, left, bottom, right = table.source.area
        keys = Area(top, left, bottom, left) if down else Area(top, left, top, right)
        context.cells.note_deciding(CellRange(table.source.sheet, keys))
    at = table.at if down else lambda along, across: table.at(across, along)
    width = table.size[1 if down else 0]
    is_rough = is_sorted is None or arithmetic.settled(arithmetic.truth(context.single(is_sorted)))

    def found(wanted: Scalar, number: Scalar) -> Scalar:
        across = arithmetic.integer(number) - 1
        along = _place(arithmetic, wanted, _first_line(table, down=down), int(is_rough))
        if not 0 <= across < width:
            raise Failure(WRONG_KIND if across < 0 else BAD_REFERENCE)
        return at(along, across)

    return context.cells.each(found, [context.value(key), context.single(line)], context)


def match(context: Context, key: Node, cells: Node, kind: Node | None = None) -> Value:
    """Evaluate MATCH."""
    table = _searched(context, key, cells)
    order = 1 if kind is None else context.position(kind)
    if min(table.size) > 1:
        raise Failure(NOT_FOUND)

    def found(wanted: Scalar) -> Fraction:
        items = _first_line(table, down=table.size[1] == 1)
        return Fraction(_place(context.arithmetic, wanted, items, order) + 1)

    return context.each(found, key)


def x_lookup(context: Context, key: Node, keys: Node, answers: Node, *options: Node) -> Value:
    """Evaluate XLOOKUP: find an equal key, or the next below or above, from either end."""
    table, wanted, arithmetic = (
        _searched(context, key, keys),
        context.single(key),
        context.arithmetic,
    )
    results, down = LazyTable(context, answers), table.size[1] == 1
    otherwise, nearest, direction = (*options, OMITTED, OMITTED, OMITTED)[:3]
    side = 0 if nearest is OMITTED else context.position(nearest)
    step = 1 if direction is OMITTED else context.position(direction)
    if abs(side) > 1 or abs(step) != 1 or table.size == (1, 1):
        raise Unsupported("XLOOKUP has wildcards, a binary search or a list of one")
    if min(table.size) > 1 or table.size[not down] != results.size[not down]:
        raise Failure(WRONG_KIND)
    _require_key(wanted)

    def holds(left: Scalar, operator: str, right: Scalar) -> bool:
        return arithmetic.settled(arithmetic.compared(operator, left, right))

    items = [*_first_line(table, down=down)][::step]
    alike = [(number, item) for number, item in items if _is_alike(item, wanted)]
    found = next((pair for pair in alike if holds(pair[1], "=", wanted)), None)
    if side and not found:
        has_gaps = isinstance(table.source, CellRange) and len(items) < max(table.size)
        if has_gaps or len(alike) < len(items):
            raise Unsupported("XLOOKUP seeks the nearest key in a list of mixed kinds")
        nearer = "<" if side > 0 else ">"
        for number, item in alike:
            if holds(wanted, nearer, item) and (not found or holds(item, nearer, found[1])):
                found = number, item
    if not found:
        return context.value(Literal(Error(NOT_FOUND)) if otherwise is OMITTED else otherwise)
    at, (height, width) = found[0], results.size
    return results.part(Area(at, 0, at, width - 1) if down else Area(0, at, height - 1, at))


def _first_line(table: LazyTable, *, down: bool) -> Iterator[tuple[int, Scalar]]:
    """The items of the first column or row, each with its number. They are read as needed."""
    height, width = table.size
    for row, column in table.places(height, 1) if down else table.places(1, width):
        yield row + column, table.at(row, column)


def _require_key(key: Scalar) -> None:
    if isinstance(key, Error):
        raise Failure(key)
    if key is None:
        raise Unsupported("it looks up an empty cell, and programs differ on what that means")


def _searched(context: Context, key: Node, cells: Node) -> LazyTable:
    table = LazyTable(context, cells)
    if key is OMITTED or (isinstance(table.source, Array) and table.size == (1, 1)):
        raise Unsupported(
            "its search has no key or no list, and programs differ on what that means"
        )
    return table


def _place(
    arithmetic: ExcelArithmetic, key: Scalar, items: Iterable[tuple[int, Scalar]], order: int
) -> int:
    """Find the first equal item if `order` is 0, and otherwise the last not beyond the key."""
    _require_key(key)
    if not order:
        for number, item in items:
            if arithmetic.settled(_is_equal(arithmetic, item, key)):
                return number
        raise Failure(NOT_FOUND)

    def is_in_order(left: Scalar, right: Scalar) -> bool:
        return arithmetic.settled(arithmetic.compared("<=" if order > 0 else ">=", left, right))

    alike = {number: item for number, item in items if _is_alike(item, key)}
    if not all(is_in_order(*pair) for pair in pairwise(alike.values())):
        raise Unsupported("it searches an unsorted list as if it were sorted")
    if not (within := [number for number, value in alike.items() if is_in_order(value, key)]):
        raise Failure(NOT_FOUND)
    return within[-1]


def index(context: Context, cells: Node, first: Node, second: Node | None = None) -> Value:
    """Evaluate INDEX."""
    table = LazyTable(replace(context, in_arrays=True), cells)
    row, column = context.position(first), 0 if second is None else context.position(second)
    height, width = table.size
    if second is None and height == 1:
        row, column = 0, row
    elif second is None and width > 1:
        raise Unsupported("INDEX has one position for a range of rows and columns")
    if min(row, column) < 0:
        raise Failure(WRONG_KIND)
    if row > height or column > width:
        raise Failure(BAD_REFERENCE)
    top, bottom = (row - 1, row - 1) if row else (0, height - 1)
    left, right = (column - 1, column - 1) if column else (0, width - 1)
    return table.part(Area(top, left, bottom, right))


def offset(context: Context, cells: Node, down: Node, across: Node, *sizes: Node) -> CellRange:
    """Evaluate OFFSET."""
    table = LazyTable(context, cells)
    if not isinstance(table.source, CellRange):
        raise Failure(WRONG_KIND)
    top, left = (
        start + context.position(by)
        for start, by in zip(table.source.area, (down, across), strict=False)
    )
    height, width = (
        usual if size is OMITTED else context.position(size)
        for usual, size in zip(table.size, (*sizes, OMITTED, OMITTED), strict=False)
    )
    if min(height, width) < 1:
        raise Unsupported("OFFSET has a height or width below 1")
    area = Area(top, left, top + height - 1, left + width - 1)
    if not (WHOLE_SHEET.holds(*area[:2]) and WHOLE_SHEET.holds(*area[2:])):
        raise Failure(BAD_REFERENCE)
    return CellRange(table.source.sheet, area)


def sum_if(context: Context, cells: Node, criterion: Node, amounts: Node = OMITTED) -> Value:
    """Evaluate SUMIF. The amounts take the size of the tested range, whatever is written."""
    tested = LazyTable(context, cells)
    added = tested if amounts is OMITTED else LazyTable(context, amounts)
    return context.each(partial(_sum_where, context, added, [tested]), criterion)


def sum_ifs(context: Context, amounts: Node, *pairs: Node) -> Value:
    """Evaluate SUMIFS."""
    added, tested = LazyTable(context, amounts), [LazyTable(context, cells) for cells in pairs[::2]]
    if len(pairs) % 2 or any(table.size != added.size for table in tested):
        raise Failure(WRONG_KIND)
    return context.each(partial(_sum_where, context, added, tested), *pairs[1::2])


def _sum_where(
    context: Context, added: LazyTable, tested: Sequence[LazyTable], *criteria: Scalar
) -> Number:
    arithmetic, parts = context.arithmetic, []
    if not all(isinstance(table.source, CellRange) for table in (added, *tested)):
        raise Failure(WRONG_KIND)
    for place in added.places(*tested[0].size):
        truths = []
        for table, criterion in zip(tested, criteria, strict=True):
            with context.cells.catching():  # a cell that holds an error is passed over
                item = table.at(*place)
            truths.append(_meets(arithmetic, item, criterion))
        if False in truths:
            continue
        tests = [truth for truth in truths if isinstance(truth, Predicate)]
        first = tests[0] if tests else True
        if not all(map(arithmetic.settled, tests[1:])):
            continue
        amount = added.at(*place)
        if isinstance(amount, Error) and arithmetic.settled(first):
            raise Failure(amount)
        if is_numeric(amount):
            parts.append(arithmetic.chosen(first, arithmetic.number(amount), NIL))
    return arithmetic.total(parts)


def _meets(arithmetic: ExcelArithmetic, item: Scalar, criterion: Scalar) -> bool | Predicate:
    if isinstance(criterion, Error) or (isinstance(criterion, str) and criterion.startswith("#")):
        raise Unsupported("its criterion is an error")
    wanted: Scalar = NIL if criterion is None else criterion
    operator = ""
    if isinstance(criterion, str):
        parts = _CRITERION.fullmatch(criterion)
        assert parts is not None
        operator, wanted = parts[1] or "", _as_typed(parts[2])
    if operator not in ("", "=", "<>"):
        return _is_alike(item, wanted) and arithmetic.compared(operator, item, wanted)
    if wanted == "":
        return (item is None or (not operator and item == "")) != (operator == "<>")
    if operator == "<>":
        if is_numeric(item) and is_numeric(wanted):
            return arithmetic.compared(operator, item, wanted)
        return not arithmetic.settled(_is_equal(arithmetic, item, wanted))
    if isinstance(item, str) and is_numeric(wanted):  # text that looks like the number counts
        item = number_in(item)
    return _is_equal(arithmetic, item, wanted)


def _as_typed(text: str) -> Scalar:
    if text.upper() in ("TRUE", "FALSE"):
        return text.upper() == "TRUE"
    return text if (number := number_in(text)) is None else number


def _is_alike(item: Scalar, wanted: Scalar) -> bool:
    """Whether both are numbers, both text or both logical values."""
    if is_numeric(wanted):
        return is_numeric(item)
    kind = str if isinstance(wanted, str) else (bool, Predicate)
    return wanted is not None and isinstance(item, kind)


def _is_equal(arithmetic: ExcelArithmetic, item: Scalar, wanted: Scalar) -> bool | Predicate:
    if isinstance(item, str) and isinstance(wanted, str):
        return bool(_pattern(wanted).fullmatch(item.lower()))
    return _is_alike(item, wanted) and arithmetic.compared("=", item, wanted)


@lru_cache(maxsize=1024)
def _pattern(text: str) -> re.Pattern[str]:
    """Compile a wildcard pattern, in which * is any text, ? any character and ~ an escape."""
    if text.count("*") > _MOST_WILDCARDS:
        raise Unsupported(f"its pattern is over the limit of {_MOST_WILDCARDS} asterisks")
    if "~" in re.sub(r"~[*?~]", "", text):
        raise Unsupported(
            "it looks for text with a ~ before an ordinary character, and programs differ on what "
            "that means"
        )
    wild = {"*": ".*", "?": "."}
    pieces = re.findall(r"~[*?~]|.", text.lower(), re.DOTALL)
    return re.compile("".join(wild.get(p) or re.escape(p[-1]) for p in pieces), re.DOTALL)
