"""Matches a workbook's cells to the parts of the method, by their values at a few random points.

The method is evaluated in floats at each point, and so is every cell. A cell that has the same
values as some figure or subexpression, apart from its sign and a power of ten, is taken to hold it.
A cell that neither matches nor feeds one that does is unexplained, and the search for faults starts
from those.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import compress

import numpy as np

from pcdm_proofs.meaning.fold import Fold
from pcdm_spec.notation import terms as t

from ..excel.values import Address
from ..trials import Point
from ..wiring import Result, Wiring
from .tape import Floats, Recording

CLOSE = 1e-9  # two floats are the same if they differ by less than this share
BATCH_SIZE = 2_500  # what-if cases in one replay. More would take too much memory.
_NUDGE, _MOST_BESIDE = 8 / 7, 12


class _InFloats(Fold[Floats]):
    """Evaluates the method at every point at once.

    `parts` collects each subexpression's values, since a workbook may give any of them a cell.
    """

    def __init__(self, figures: dict[str, Floats], count: int) -> None:
        self.figures, self._ones = figures, np.ones(count)
        self.parts: list[Floats] = []

    def of(self, term: t.Term) -> Floats:
        self.parts.append(found := super().of(term))
        return found

    def figure(self, name: str) -> Floats:
        return self.figures[name]

    def number(self, value: Fraction) -> Floats:
        return self._ones * float(value)

    def total(self, parts: Sequence[Floats]) -> Floats:
        return sum(parts, 0 * self._ones)

    def minus(self, left: Floats, right: Floats) -> Floats:
        return left - right

    def times(self, left: Floats, right: Floats) -> Floats:
        return left * right

    def over(self, numerator: Floats, denominator: Floats, written: t.Over) -> Floats:
        return numerator / denominator

    def lowest(self, left: Floats, right: Floats) -> Floats:
        return np.minimum(left, right)

    def highest(self, left: Floats, right: Floats) -> Floats:
        return np.maximum(left, right)


class ValueIndex:
    """An index of values, searched by mantissa so that sign and powers of ten are ignored."""

    def __init__(self, values: Iterable[Floats]) -> None:
        self._values = list(values)
        keys = np.array([_mantissa(each[np.argmax(each != 0)]) for each in self._values])
        self._order = np.argsort(keys, kind="stable")
        self._keys = keys[self._order]

    def of(self, values: Floats) -> list[int]:
        """The positions of the indexed values that match these at every point."""
        if is_constant(values):
            return []
        key = _mantissa(values[first := np.argmax(values != 0)])
        low, high = np.searchsorted(self._keys, [key - CLOSE, key + CLOSE])
        return sorted(
            number
            for number in self._order[low:high]
            if are_close(self._values[number] * values[first], values * self._values[number][first])
        )

    def count_among(self, values: Floats) -> Floats:
        """Count the indexed values that each column of first-point values matches."""
        keys = _mantissa(values)
        low, high = (np.searchsorted(self._keys, keys + side * CLOSE) for side in (-1, 1))
        found = np.sort(np.where((high > low) & np.isfinite(keys), low, -1), axis=0)
        return (np.diff(found, axis=0, prepend=-1) > 0).sum(axis=0)


def _mantissa(values: Floats) -> Floats:
    """The fractional part of the logarithm, which is the same for x, -x and 1000x."""
    with np.errstate(all="ignore"):
        return (np.log10(abs(values)) + 0.123) % 1  # the shift keeps a round number off the edge


def are_close(first: Floats, second: Floats, within: float = 10 * CLOSE) -> bool:
    """Return whether two arrays are equal everywhere, within a relative tolerance."""
    return bool(np.all(abs(first - second) <= within * np.maximum(abs(first), abs(second))))


def is_constant(values: Floats) -> bool:
    """Return whether the values are all the same, or any of them is not finite."""
    return are_close(values, values[0], 1e-7) or not np.isfinite(values).all()


class Matching:
    """The cells behind the `results` that differ, and which of them match the method.

    `cells` are in the order of calculation. A cell is `matched` if it holds a part of the method,
    and `explained` if it is matched or feeds a cell that is. The results in `right` already agree,
    and a fix must leave them so.
    """

    def __init__(
        self,
        wiring: Wiring,
        points: Sequence[Point],
        results: Sequence[Result],
        right: Sequence[Result] = (),
    ) -> None:
        self.wiring, self.points, self.results, self.right = wiring, points, results, right
        inputs = [wiring.inputs_at(point) for point in points]
        self.figures = {n: np.array([each[n] for each in inputs], float) for n in inputs[0]}
        method = _InFloats(self.figures, len(points))
        behind = wiring.spec.upstream(result.figure for result in results)
        self.names = [name for name in wiring.needed if name in behind]
        for name in self.names:
            if (expression := wiring.spec.steps[name].expression) is not None:
                self.figures[name] = method.of(expression)
        self.named = ValueIndex(self.figures[name] for name in self.names)
        self.parts = ValueIndex([*method.parts, *(self.figures[name] for name in self.names)])
        self.tape = self._taped()
        self.precedents = {
            cell: list(each.precedents) for cell, each in self.tape.calculator.evaluated.items()
        }
        needed = self.upstream(result.cell for result in results)
        self.cells = [cell for cell in self.precedents if cell in needed]
        self.order = {cell: number for number, cell in enumerate(self.cells)}
        self.dependents: dict[Address, list[Address]] = {cell: [] for cell in self.cells}
        for cell in self.cells:
            for used in self.precedents[cell]:
                self.dependents[used].append(cell)
        self.watched = [r for r in (*results, *right) if r.cell in self.tape.steps_of]
        self._wanted = {r: self.tape.of(r.cell) for r in self.watched if r in right}
        self._wanted |= {r: self.figures[r.figure] / float(r.scale) for r in results}
        self._match_cells()

    def _taped(self) -> Recording:
        """Records the workbook. Empty cells are recorded as zeros, unless that changes a result."""
        plain, full = (
            Recording(self.wiring, self.points, with_blanks=flag) for flag in (False, True)
        )
        cells = [result.cell for result in (*self.results, *self.right)]
        is_same = all(
            c in full.steps_of and are_close(plain.of(c), full.of(c))
            for c in cells
            if c in plain.steps_of
        )
        return full if is_same else plain

    def wanted(self, result: Result) -> Floats:
        """The values that the result's cell should have, at each point."""
        return self._wanted[result]

    def wrong(self) -> list[Result]:
        """Return the numeric results that differ from the method at any of the points."""
        numeric = (r for r in self.results if r.cell in self.tape.steps_of)
        return [
            r
            for r in numeric
            if abs(self.tape.of(r.cell) - self.wanted(r)).max() > self.tolerance(r)
        ]

    def tolerance(self, result: Result) -> float:
        """Return the largest gap in a result that still counts as a match."""
        return float(CLOSE / 100 * max(abs(self.wanted(result)).max(), 1))

    def upstream(self, cells: Iterable[Address]) -> set[Address]:
        """Return these cells and all that they depend on."""
        found, waiting = set[Address](), list(cells)
        while waiting:
            if (cell := waiting.pop()) not in found:
                found.add(cell)
                waiting += self.precedents.get(cell, ())
        return found

    def figure_like(self, values: Floats) -> str | None:
        """The name of a figure of the method that has these values, if there is one."""
        return next((self.names[number] for number in self.named.of(values)), None)

    def figure_after(self, cells: Sequence[Address]) -> str | None:
        """The first calculated figure that one of these cells holds or feeds."""
        after = set(cells)
        for cell in self.cells:
            if cell in after or not after.isdisjoint(self.precedents[cell]):
                after.add(cell)
                figure = self.figure_like(self.tape.of(cell)) if self.varies(cell) else None
                if figure and self.wiring.spec.steps[figure].expression is not None:
                    return figure
        return next((result.figure for result in self.results if result.cell in after), None)

    def varies(self, cell: Address) -> bool:
        """Return whether a cell's value changes from one point to another."""
        return cell in self.tape.steps_of and not is_constant(self.tape.of(cell))

    def count_matched_parts(self, what_ifs: Sequence[Mapping[Address, float]]) -> Floats:
        """Count the method's parts that some cell holds, in each what-if case."""
        numeric = [cell for cell in self.cells if cell in self.tape.steps_of]
        return self.parts.count_among(self.tape.replayed(0, what_ifs, numeric))

    def is_right_with(self, point: int, what_ifs: Sequence[Mapping[Address, float]]) -> Floats:
        """Return whether every result is right at this point, in each what-if case."""
        found = self.tape.replayed(point, what_ifs, [result.cell for result in self.watched])
        wanted = np.array([[self.wanted(result)[point]] for result in self.watched])
        return (abs(found - wanted) <= [[self.tolerance(r)] for r in self.watched]).all(axis=0)

    def size_of(self, cell: Address, point: int) -> float:
        """A scale for changing the cell: its value or, for a zero, the largest one used with it."""
        if own := abs(self.tape.of(cell)[point]):
            return float(own)
        dependents = self.dependents[cell][:_MOST_BESIDE]
        beside = {
            used for dependent in dependents for used in self.precedents[dependent][:_MOST_BESIDE]
        }
        sizes = (abs(self.tape.of(c)[point]) for c in beside if c in self.tape.steps_of)
        return float(max(sizes, default=0) or 1)

    def pin(self, changes: Mapping[Address, Floats]) -> None:
        """Overrides these cells from now on, so that a known fault does not hide the next."""
        self.tape.pin(changes)
        self._match_cells()

    def unexplained(self) -> list[Address]:
        """The varying cells that hold no part of the method, and feed no cell that does."""
        return [cell for cell in self.cells if cell not in self.explained and self.varies(cell)]

    def _match_cells(self) -> None:
        self.matched = {c for c in self.cells if self.varies(c) and self.parts.of(self.tape.of(c))}
        behind = self.upstream(self.matched)
        self.explained = behind - self._cancelled(
            [c for c in behind - self.matched if self.varies(c)]
        )

    def _cancelled(self, cells: Sequence[Address]) -> set[Address]:
        """The cells that move a wrong result, although they cancel out of every matched cell.

        A wrong total that two shares are both divided by is one: their ratio still matches.
        """
        matched, wrong, found = list(self.matched), [r.cell for r in self.wrong()], set[Address]()
        for start in range(0, len(cells) if wrong else 0, BATCH_SIZE):
            chunk = cells[start : start + BATCH_SIZE]
            nudged = [{cell: self.tape.of(cell)[0] * _NUDGE} for cell in chunk]
            # A cell that is far too large or small moves nothing by a nudge.
            reset = [{cell: 1.0} for cell in chunk]
            matters = self._moves(nudged, wrong) | self._moves(reset, wrong)
            found.update(compress(chunk, matters & ~self._moves(nudged, matched)))
        return found

    def _moves(
        self, what_ifs: Sequence[Mapping[Address, float]], cells: Sequence[Address]
    ) -> Floats:
        before = np.array([[self.tape.of(cell)[0]] for cell in cells])
        change = abs(self.tape.replayed(0, what_ifs, cells) - before)
        return (change > CLOSE * abs(before)).any(axis=0)

    def earliest(self, cells: Collection[Address]) -> list[Address]:
        """Return those of the cells that do not depend on any of the others."""
        found, after = [], set[Address]()
        for cell in self.cells:
            is_after = not after.isdisjoint(self.precedents[cell])
            if cell in cells and not is_after:
                found.append(cell)
            if cell in cells or is_after:
                after.add(cell)
        return found

    def missing_figures(self) -> list[str]:
        """The figures that no cell holds, although some cell holds each of their operands."""
        numeric = (c for c in self.cells if c in self.tape.steps_of or c in self.tape.inputs)
        steps = self.wiring.spec.steps
        found = {self.names[n] for cell in numeric for n in self.named.of(self.tape.of(cell))}
        found = self.wiring.spec.upstream(found) | {
            n for n in self.names if steps[n].expression is None or is_constant(self.figures[n])
        }
        return [n for n in self.names if n not in found and found.issuperset(steps[n].uses)]
