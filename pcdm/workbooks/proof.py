"""Tries to prove each of a workbook's results equal to the method's, for all inputs in range.

Both are evaluated symbolically into one graph, in which equal expressions become the same node. A
result is proved if its cell has the same node as its figure, and no flag on it says that the
workbook may take another branch.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import TypeVar

from pcdm_proofs.identities.graph import IdentityGraph, scaled
from pcdm_proofs.identities.nodes import ONE, Multiple

from ..errors import InputError
from .excel.arithmetic import ExcelArithmetic
from .excel.calculator import Calculator, Caught, CellResult, UnsupportedCell
from .excel.values import Address
from .symbols import Branch, Divisor, Flag, MethodInSymbols, Symbol, Symbols, ZeroGuard, as_multiple
from .wiring import Result, Wiring

AnyFlag = TypeVar("AnyFlag", bound=Flag)

_POWERS_OF_TEN = frozenset(Fraction(10) ** power for power in range(-15, 16))


class ProofAttempt:
    """An attempt to prove each of a workbook's results equal to the method's.

    `figures` holds the method's nodes in `graph`, and `calculator` the workbook's.
    """

    def __init__(self, wiring: Wiring) -> None:
        self.wiring, self.graph = wiring, IdentityGraph()
        point = {name: Symbol(self.graph.input(name, span)) for name, span in wiring.free.items()}
        self.figures = {name: as_multiple(v) for name, v in wiring.inputs_at(point).items()}
        method, self._divided = MethodInSymbols(self.graph, self.figures), dict[int, str]()
        for name in wiring.needed:
            if (expression := wiring.spec.steps[name].expression) is not None:
                try:
                    self.figures[name] = method.of(expression)
                except ZeroDivisionError:
                    raise InputError(f"{name} never has a value: its divisor is zero.") from None
                for node in method.divisors:
                    self._divided.setdefault(node, wiring.spec.steps[name].quantity.name)
        self._symbols = Symbols(method, self._flag)
        given = wiring.cells_at(point, ExcelArithmetic(self._symbols))
        self.input_cells = set(given)
        # A large range passes over its empty cells, but one of these may be filled in later.
        edited = (*wiring.cell_map.about.values(), *wiring.cell_map.units)
        given |= {
            c: None for c in edited if c not in wiring.book.values and c not in wiring.book.formulas
        }
        self.calculator = Calculator(wiring.book, given, self._symbols, minds_rounding=True)
        self.evaluated = {result: self.calculator.result(result.cell) for result in wiring.results}

    @cached_property
    def unproved(self) -> list[Result]:
        """The results that were not shown to equal the method's."""
        return [
            result
            for result, evaluated in self.evaluated.items()
            if self._certain_value(evaluated)
            != scaled(self.figures[result.figure], 1 / result.scale)
        ]

    @cached_property
    def unsupported(self) -> list[UnsupportedCell]:
        """The cells whose formulas pcdm cannot follow."""
        return sorted(
            {gap for evaluated in self.evaluated.values() for gap in evaluated.unsupported}
        )

    def flags(self, kind: type[AnyFlag]) -> list[AnyFlag]:
        """Return the flags of one kind that were raised in evaluating the results."""
        return _ordered(flag for flag in self._flags if isinstance(flag, kind))

    @cached_property
    def special_cases(self) -> list[Flag]:
        """The branches that the workbook takes at a zero, where the method may have a value."""
        return _ordered(
            case for evaluated in self.evaluated.values() for case in self._cases(evaluated)
        )

    @cached_property
    def workbook_only_divisors(self) -> list[Divisor]:
        """The workbook's divisors that may be zero while the method has a value."""
        return [m for m in self.flags(Divisor) if not self._symbols.is_method_divisor(m.node)]

    @cached_property
    def method_only_divisors(self) -> list[str]:
        """The quantities with a divisor that is not shown to be one of the workbook's too."""
        theirs = {flag.node for flag in self.flags(Divisor)}
        shared = {n for n in self._divided if n in theirs or self.graph.product_of(n, theirs)}
        return list(
            dict.fromkeys(name for node, name in self._divided.items() if node not in shared)
        )

    @cached_property
    def hiding_errors(self) -> list[Address]:
        """The cells that give a number, or text, where the method has no value."""
        return sorted({flag.cell for flag in self._flags if isinstance(flag, Caught | ZeroGuard)})

    @cached_property
    def cells_of(self) -> dict[str, list[tuple[Address, Fraction]]]:
        """The cells that are proved to be each figure, with the power of ten between them."""
        by_node: dict[int, list[tuple[Address, Fraction]]] = {}
        for cell, evaluated in self.calculator.evaluated.items():
            if (value := self._certain_value(evaluated)) and value.node != ONE:
                by_node.setdefault(value.node, []).append((cell, value.scale))
        return {
            name: [
                (cell, self.figures[name].scale / scale)
                for cell, scale in by_node.get(self.figures[name].node, ())
                if self.figures[name].scale / scale in _POWERS_OF_TEN
            ]
            for name in self.wiring.needed
            if self.figures[name].node != ONE
        }

    @cached_property
    def first_unexplained(self) -> list[Address]:
        """The first cells that depend on the inputs, and neither are a figure nor lead to one."""
        evaluated = self.calculator.evaluated
        explained = {cell for cells in self.cells_of.values() for cell, _ in cells}
        for cell in reversed(evaluated):
            if cell in explained:
                explained.update(evaluated[cell].precedents)
        varying = (cell for cell, each in evaluated.items() if isinstance(each.value, Symbol))
        unexplained = {
            cell for cell in varying if cell not in explained and evaluated[cell].precedents
        }
        return [
            cell
            for cell in evaluated
            if cell in unexplained and unexplained.isdisjoint(evaluated[cell].precedents)
        ]

    def _certain_value(self, evaluated: CellResult) -> Multiple | None:
        """The cell's node, unless an unsupported cell or a special case lies behind it."""
        if (
            not isinstance(evaluated.value, Fraction | Symbol)
            or evaluated.unsupported
            or self._cases(evaluated)
        ):
            return None
        return as_multiple(evaluated.value)

    def _cases(self, evaluated: CellResult) -> list[Flag]:
        cases: list[Flag] = [flag for flag in evaluated.flags if isinstance(flag, Branch)]
        for flag in (flag for flag in evaluated.flags if isinstance(flag, Caught)):
            divisor = flag.flag
            if isinstance(divisor, Divisor) and not self._symbols.is_method_divisor(divisor.node):
                cases.append(Branch(flag.cell, divisor.node))
        return cases

    @cached_property
    def _flags(self) -> set[object]:
        return {flag for evaluated in self.evaluated.values() for flag in evaluated.flags}

    def _flag(self, kind: type[Flag], node: int) -> None:
        self.calculator.flag(kind(self.calculator.cell, node))


def _ordered(flags: Iterable[AnyFlag]) -> list[AnyFlag]:
    return sorted(set(flags), key=lambda flag: (flag.node, flag.cell))
