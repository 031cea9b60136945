"""Parses a formula into a tree, from the tokens of openpyxl's tokenizer."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from ...files.spreadsheets.sheets import LAST_COLUMN, LAST_ROW, Area
from .values import BAD_REFERENCE, Array, Error, Scalar, Unsupported

MOST_CHARACTERS, MOST_NESTING = 8192, 64  # both are Excel's own limits
_LEVELS = (("=", "<>", "<", "<=", ">", ">="), ("&",), ("+", "-"), ("*", "/"), ("^",))
_CORNER = re.compile(r"(?:(\$?)([A-Za-z]{1,3}))?(?:(\$?)([1-9]\d{0,6}))?")
_NUMBER = re.compile(r"(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)
_NAME = re.compile(r"[^\W\d][\w.\\]*")
_BRACKETED = r"\[((?:'.|[^'\[\]])*)\]"  # a quotation mark escapes what follows it
_TABLE = re.compile(rf"({_NAME.pattern})\[((?:'.|[^'\[\]])*|(?:{_BRACKETED}|[ ,:])+)\]")
_NEED_A_PREFIX = {"IFNA", "IFS", "LET", "XLOOKUP"}


class Coordinate(NamedTuple):
    """A row or column in a reference. It moves with a copied formula, unless a $ fixes it."""

    number: int
    is_fixed: bool


@dataclass(frozen=True)
class Literal:
    """A constant in a formula: a single value or an array."""

    value: Scalar | Array


@dataclass(frozen=True)
class Reference:
    """A reference to a cell or a range, on the formula's own sheet if `sheet` is None."""

    sheet: str | None
    rows: tuple[Coordinate, Coordinate]
    columns: tuple[Coordinate, Coordinate]

    def area(self, down: int, across: int) -> Area:
        """Return the cells referred to after copying the formula. Excel wraps at the edges."""
        top, bottom = sorted(_moved(line, down, LAST_ROW) for line in self.rows)
        left, right = sorted(_moved(line, across, LAST_COLUMN) for line in self.columns)
        return Area(top, left, bottom, right)


@dataclass(frozen=True)
class Name:
    """A defined name in a formula, or one that LET binds."""

    sheet: str | None
    name: str


@dataclass(frozen=True)
class TableReference:
    """A structured reference, such as Costs[[#This Row],[LV]:[HV]], in lower case.

    If `columns` is empty, it refers to all the table's columns.
    """

    table: str
    parts: frozenset[str]
    columns: tuple[str, ...]


@dataclass(frozen=True)
class Call:
    """A call of a function.

    Excel saves a function from after 2007 with a prefix, and may not recognise one that lacks it.
    """

    function: str
    arguments: tuple[Node, ...]
    lacks_prefix: bool = False


@dataclass(frozen=True)
class Chain:
    """Operators of one precedence, from left to right. A long sum is no deeper than a short one."""

    first: Node
    rest: tuple[tuple[str, Node], ...]


Node: TypeAlias = Literal | Reference | TableReference | Name | Call | Chain
OMITTED = Literal(None)


def _moved(line: Coordinate, by: int, last: int) -> int:
    return line.number if line.is_fixed else (line.number + by) % (last + 1)


@lru_cache(maxsize=100_000)
def parse(formula: str) -> Node:
    """Parse a formula into a tree, or raise `Unsupported`."""
    from openpyxl.formula.tokenizer import Tokenizer, TokenizerError

    if len(formula) > MOST_CHARACTERS:
        raise Unsupported(f"its formula is over the limit of {MOST_CHARACTERS:,} characters")
    try:
        tokens = Tokenizer(f"={formula}").items
    except (TokenizerError, IndexError, AssertionError):
        raise Unsupported("its formula cannot be parsed") from None
    parser = _Parser([token for token in tokens if token.type != "WHITE-SPACE"])
    tree = parser.expression()
    parser.expect_end()
    return tree


def parts_of(node: Node) -> Iterator[Node]:
    """The node and all that is inside it."""
    yield node
    if isinstance(node, Call):
        inner = node.arguments
    elif isinstance(node, Chain):
        inner = (node.first, *(operand for _, operand in node.rest))
    else:
        return
    for part in inner:
        yield from parts_of(part)


def reference_in(text: str) -> Reference | TableReference | Name | Literal:
    """Parse a reference to cells, a table or a name, or raise `Unsupported`."""
    if found := _TABLE.fullmatch(text):
        return _table_reference(found[1].lower(), found[2].lower())
    sheet, _, cells = text.rpartition("!")
    if is_quoted := sheet.startswith("'") and sheet.endswith("'"):
        sheet = sheet[1:-1].replace("''", "'")
    if sheet.startswith("[") or "]" in sheet:
        raise Unsupported("it links to another workbook")
    if "#REF" in (sheet, cells.removesuffix("!")):
        return Literal(Error(BAD_REFERENCE))
    is_one_sheet = ":" not in sheet and (is_quoted or "!" not in sheet)
    if is_one_sheet and (reference := _range_in(sheet or None, cells)):
        return reference
    if _NAME.fullmatch(cells) and ":" not in sheet:
        return Name(sheet or None, cells)
    raise Unsupported(f"pcdm does not follow a reference such as {text[:60]}")


def _range_in(sheet: str | None, cells: str) -> Reference | None:
    """Parse B3, B3:D9, B:D or 3:9, or return None if the text is none of those."""
    parts = cells.split(":")
    first, last = _corner(parts[0]), _corner(parts[-1])
    if len(parts) > 2 or first is None or last is None:
        return None
    (top, left), (bottom, right) = first, last
    rows = (top, bottom) if top and bottom else None
    columns = (left, right) if left and right else None
    is_whole_lines = len(parts) == 2 and not ((top or bottom) and (left or right))
    if (rows and columns) or (is_whole_lines and (rows or columns)):
        return Reference(sheet, rows or _all(LAST_ROW), columns or _all(LAST_COLUMN))
    return None


def _table_reference(table: str, inside: str) -> TableReference:
    items = re.findall(_BRACKETED, inside) if inside.lstrip().startswith("[") else [inside]
    parts = frozenset(item for item in items if item.startswith("#"))
    columns = tuple(re.sub("'(.)", r"\1", item) for item in items if item and item not in parts)
    if len(columns) > 1 + (":" in re.sub(_BRACKETED, "", inside)):
        raise Unsupported(f"pcdm does not follow a reference such as {table}[{inside[:60]}]")
    return TableReference(table, parts, columns)


def _all(last: int) -> tuple[Coordinate, Coordinate]:
    return Coordinate(0, is_fixed=True), Coordinate(last, is_fixed=True)


def _corner(text: str) -> tuple[Coordinate | None, Coordinate | None] | None:
    if not text or not (found := _CORNER.fullmatch(text)):
        return None
    number = 0
    for letter in (found[2] or "").upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    if number > LAST_COLUMN + 1 or int(found[4] or 0) > LAST_ROW + 1:
        return None
    row = Coordinate(int(found[4]) - 1, bool(found[3])) if found[4] else None
    return row, Coordinate(number - 1, bool(found[1])) if number else None


class _Parser:
    def __init__(self, tokens: list[Any]) -> None:
        self._tokens = tokens[::-1]
        self._depth = 0

    def expression(self) -> Node:
        self._depth += 1
        if self._depth > MOST_NESTING + 1:
            raise Unsupported(f"its formula is over the limit of {MOST_NESTING} levels")
        found = self._chain(0)
        self._depth -= 1
        return found

    def expect_end(self) -> None:
        if self._tokens:
            raise self._lost()

    def _chain(self, level: int) -> Node:
        if level == len(_LEVELS):
            return self._signed()
        first, rest = self._chain(level + 1), []
        while operator := self._take("OPERATOR-INFIX", *_LEVELS[level]):
            rest.append((operator, self._chain(level + 1)))
        return Chain(first, tuple(rest)) if rest else first

    def _signed(self) -> Node:
        """Parse an operand with any signs in front of it.

        In Excel a sign binds tighter than a power, so -2^2 is 4. A plus sign does nothing.
        """
        factors = []
        while sign := self._take("OPERATOR-PREFIX"):
            if sign == "-":
                factors.append(Fraction(-1))
        operand = self._operand()
        while self._take("OPERATOR-POSTFIX"):
            factors.append(Fraction(1, 100))
        return Chain(operand, tuple(("*", Literal(f)) for f in factors)) if factors else operand

    def _operand(self) -> Node:
        if not self._tokens:
            raise self._lost()
        token = self._tokens.pop()
        match token.type, token.subtype:
            case "OPERAND", "RANGE" if token.value.upper() not in ("TRUE", "FALSE"):
                return reference_in(token.value)
            case "OPERAND", _:
                return Literal(_constant(token))
            case "PAREN", "OPEN":
                inside = self.expression()
                if self._take("PAREN", ")"):
                    return inside
            case "FUNC", "OPEN":
                name = token.value[:-1].upper()
                arguments = tuple(self._arguments())
                return Call(name.removeprefix("_XLFN."), arguments, name in _NEED_A_PREFIX)
            case "ARRAY", "OPEN":
                return Literal(self._array())
        raise self._lost()

    def _arguments(self) -> Iterator[Node]:
        if self._take("FUNC", ")"):
            return
        while True:
            is_omitted = bool(self._tokens) and self._tokens[-1].value in (",", ")")
            yield OMITTED if is_omitted else self.expression()
            if self._take("FUNC", ")"):
                return
            if not self._take("SEP", ","):
                raise self._lost()

    def _array(self) -> Array:
        rows: list[list[Scalar]] = [[]]
        while True:
            is_negative = self._take("OPERATOR-PREFIX") == "-"
            if not self._tokens or self._tokens[-1].type != "OPERAND":
                raise self._lost()
            value = _constant(self._tokens.pop())
            rows[-1].append(-value if is_negative and isinstance(value, Fraction) else value)
            if self._take("ARRAY", "}") and len({len(row) for row in rows}) == 1:
                return Array(rows)
            if self._take("SEP", ";"):
                rows.append([])
            elif not self._take("SEP", ","):
                raise self._lost()

    def _take(self, kind: str, *values: str) -> str:
        """The next token's text, if it is of this kind and is one of any values given."""
        token = self._tokens[-1] if self._tokens else None
        if token is None or token.type != kind or (values and token.value not in values):
            return ""
        return str(self._tokens.pop().value)

    def _lost(self) -> Unsupported:
        near = f" near {self._tokens[-1].value[:30]!r}" if self._tokens else ""
        return Unsupported(f"its formula cannot be parsed{near}")


def _constant(token: Any) -> Scalar:
    text: str = token.value
    if token.subtype == "TEXT":
        return text[1:-1].replace('""', '"')
    if token.subtype == "ERROR":
        return Error(text)
    if text.upper() in ("TRUE", "FALSE"):
        return text.upper() == "TRUE"
    if not _NUMBER.fullmatch(text):
        raise Unsupported(f"its formula cannot be parsed near {text[:30]!r}")
    return Fraction(text)
