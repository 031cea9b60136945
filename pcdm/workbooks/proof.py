"""Tries to prove each of a workbook's results equal to the method's, for all inputs in range."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import TypeVar

from pcdm_proofs.identities.graph import Graph, scaled
from pcdm_proofs.identities.nodes import ONE, Multiple

from ..errors import InputError
from ..files.excel.arithmetic import Arithmetic
from ..files.excel.calculator import Calculator, Caught, Gap, Worked
from ..files.excel.values import Address
from .symbols import Branch, Divisor, Guard, Mark, MethodInSymbols, Symbol, Symbols, as_multiple
from .wiring import Result, Wiring

AnyMark = TypeVar("AnyMark", bound=Mark)

_POWERS_OF_TEN = frozenset(Fraction(10) ** power for power in range(-15, 16))


class Attempt:
    """`figures` has the method's, and `calculator` the workbook's cells, both in `graph`."""

    def __init__(self, wiring: Wiring) -> None:
        self.wiring, self.graph = wiring, Graph()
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
        self._symbols = Symbols(method, self._mark)
        given = wiring.cells_at(point, Arithmetic(self._symbols))
        self.calculator = Calculator(wiring.book, given, self._symbols)
        self.worked = {result: self.calculator.result(result.cell) for result in wiring.results}

    @cached_property
    def unproved(self) -> list[Result]:
        return [
            result
            for result, worked in self.worked.items()
            if self._sure(worked) != scaled(self.figures[result.figure], 1 / result.scale)
        ]

    @cached_property
    def gaps(self) -> list[Gap]:
        return sorted({gap for worked in self.worked.values() for gap in worked.gaps})

    def marks(self, kind: type[AnyMark]) -> list[AnyMark]:
        return _ordered(mark for mark in self._marks if isinstance(mark, kind))

    @cached_property
    def special_cases(self) -> list[Mark]:
        """Where the workbook does something else, though the method may have a value."""
        return _ordered(case for worked in self.worked.values() for case in self._cases(worked))

    @cached_property
    def own_divisors(self) -> list[Divisor]:
        """Those that may be zero while the method has a value."""
        return [m for m in self.marks(Divisor) if not self._symbols.stops_the_method(m.node)]

    @cached_property
    def method_s_divisors(self) -> list[str]:
        """The quantities with a divisor that is not shown to be one of the workbook's too."""
        theirs = {mark.node for mark in self.marks(Divisor)}
        shared = {n for n in self._divided if n in theirs or self.graph.product_of(n, theirs)}
        return list(
            dict.fromkeys(name for node, name in self._divided.items() if node not in shared)
        )

    @cached_property
    def hiding_errors(self) -> list[Address]:
        """The cells that give a number, or text, where the method has no value."""
        return sorted({mark.cell for mark in self._marks if isinstance(mark, Caught | Guard)})

    @cached_property
    def cells_of(self) -> dict[str, list[tuple[Address, Fraction]]]:
        """The cells that are proved to be each figure, with the power of ten between them."""
        by_node: dict[int, list[tuple[Address, Fraction]]] = {}
        for cell, worked in self.calculator.worked.items():
            if (value := self._sure(worked)) and value.node != ONE:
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
    def first_strays(self) -> list[Address]:
        """The first cells that depend on the inputs, and neither are a figure nor lead to one."""
        worked = self.calculator.worked
        cleared = {cell for cells in self.cells_of.values() for cell, _ in cells}
        for cell in reversed(worked):
            if cell in cleared:
                cleared.update(worked[cell].reads)
        varying = (cell for cell, each in worked.items() if isinstance(each.value, Symbol))
        strays = {cell for cell in varying if cell not in cleared and worked[cell].reads}
        return [cell for cell in worked if cell in strays and strays.isdisjoint(worked[cell].reads)]

    def _sure(self, worked: Worked) -> Multiple | None:
        """The cell's value, unless there is any doubt about it."""
        if not isinstance(worked.value, Fraction | Symbol) or worked.gaps or self._cases(worked):
            return None
        return as_multiple(worked.value)

    def _cases(self, worked: Worked) -> list[Mark]:
        cases: list[Mark] = [mark for mark in worked.marks if isinstance(mark, Branch)]
        for mark in (mark for mark in worked.marks if isinstance(mark, Caught)):
            divisor = mark.mark
            if isinstance(divisor, Divisor) and not self._symbols.stops_the_method(divisor.node):
                cases.append(Branch(mark.cell, divisor.node))
        return cases

    @cached_property
    def _marks(self) -> set[object]:
        return {mark for worked in self.worked.values() for mark in worked.marks}

    def _mark(self, kind: type[Mark], node: int) -> None:
        self.calculator.mark(kind(self.calculator.cell, node))


def _ordered(marks: Iterable[AnyMark]) -> list[AnyMark]:
    return sorted(set(marks), key=lambda mark: (mark.node, mark.cell))
