"""Runs a workbook and the method on the same inputs, exactly, to find some on which they differ."""

import random
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Context
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

from pcdm_proofs.meaning.exact import Figures
from pcdm_proofs.meaning.input_ranges import plain_value

from .excel.arithmetic import ExcelArithmetic
from .excel.calculator import Calculator
from .excel.values import Address, Scalar
from .wiring import Result, Wiring

Point: TypeAlias = Mapping[str, Fraction]

_DIGITS = Context(prec=4)  # few, so that a dataset is easy to read and quick to work with
_WILD_TRIALS = 10


@dataclass(frozen=True)
class WorkbookTrial:
    """The workbook and the method, both evaluated exactly at one point."""

    wiring: Wiring
    point: Point

    @cached_property
    def cells(self) -> dict[Address, Scalar]:
        """The value put into each of the workbook's input cells."""
        return self.wiring.cells_at(self.point, ExcelArithmetic(None))

    @cached_property
    def calculator(self) -> Calculator:
        """A calculator for the workbook, with this point's values in its input cells."""
        return Calculator(self.wiring.book, self.cells)

    @cached_property
    def figures(self) -> Figures:
        """The method's figures at this point."""
        inputs = self.wiring.inputs_at(self.point).items()
        found = Figures(
            self.wiring.spec.steps, {n: v for n, v in inputs if isinstance(v, Fraction)}
        )
        deciding = {n: each for n, each in self.wiring.presumed.items() if found.has_value(each)}
        return found.changed({name: Fraction(found[each] > 0) for name, each in deciding.items()})

    @cached_property
    def values(self) -> dict[Result, Scalar]:
        """The workbook's results that could be worked out, if the method has all of its own."""
        if not all(self.figures.has_value(result.figure) for result in self.wiring.results):
            return {}
        evaluated = {result: self.calculator.result(result.cell) for result in self.wiring.results}
        return {
            result: each.value * result.scale if isinstance(each.value, Fraction) else each.value
            for result, each in evaluated.items()
            if not each.unsupported
        }

    @cached_property
    def differences(self) -> dict[Result, Fraction]:
        """The workbook's value less the method's, for each numeric result that differs."""
        return {
            result: value - self.figures[result.figure]
            for result, value in self.values.items()
            if isinstance(value, Fraction) and value != self.figures[result.figure]
        }

    @property
    def non_numeric(self) -> list[Result]:
        """The results for which the workbook does not give a number."""
        return [result for result, value in self.values.items() if not isinstance(value, Fraction)]


def starting_at(wiring: Wiring, *sources: Point) -> dict[str, Fraction]:
    """A point with each value from the first source that has it, or from the method."""
    known = {name: value for source in reversed(sources) for name, value in source.items()}
    whole = Figures(wiring.whole_spec.steps, known)
    point = dict(wiring.extras)
    for name in (name for name in wiring.free if name not in point):
        if name in known:
            point[name] = known[name]
        elif name in whole.steps and whole.has_value(name):
            point[name] = rounded(whole[name])
        else:
            step = whole.steps.get(name)
            point[name] = plain_value(step.quantity) if step else Fraction(1)
    return {name: wiring.free[name].nearest(value) for name, value in point.items()}


def rounded(value: Fraction | float) -> Fraction:
    """Round a value to the digits that a trial input may have."""
    return Fraction(_DIGITS.divide(*Fraction(value).as_integer_ratio()))


def perturbed(
    wiring: Wiring, start: Point, seed: int, *, negative: float = 0.1, extras: bool = True
) -> Point:
    """Return a random point near `start`.

    No input stays at zero or at a limit, so that no two cells have the same value by coincidence.
    """
    generator, sizes = random.Random(seed), _sizes(wiring, start)
    point = {}
    for name, span in wiring.free.items():
        if name in wiring.presumed or (not extras and _is_yes_or_no(wiring, name)):
            value = float(start[name])
        elif span.low is not None and span.high is not None:
            value = span.low + (span.high - span.low) * generator.uniform(0.1, 0.9)
        elif name in wiring.extras and not extras:
            value = float(start[name])
        else:
            value = (start[name] or sizes[name]) * generator.uniform(0.6, 1.4)
            if span.low is None and generator.random() < negative:
                value /= -3
        point[name] = span.nearest(rounded(value))
    return point


def _sizes(wiring: Wiring, start: Point) -> dict[str, Fraction]:
    """A size to give each input if it is zero: half the mean of its quantity's figures."""
    alike: dict[str, list[Fraction]] = {}
    for name in wiring.free.keys() - wiring.extras.keys():
        alike.setdefault(wiring.about(name).name, []).append(abs(start[name]))
    means = {quantity: sum(values, Fraction()) / len(values) for quantity, values in alike.items()}
    return {
        name: Fraction(1)
        if name in wiring.extras
        else means[wiring.about(name).name] / 2 or _usual(wiring, name)
        for name in wiring.free
    }


def _is_yes_or_no(wiring: Wiring, name: str) -> bool:
    return name not in wiring.extras and wiring.about(name).presumed_from in wiring.spec.steps


def _usual(wiring: Wiring, name: str) -> Fraction:
    return Fraction(10**6 if wiring.about(name).unit == "£" else 1)


def points_to_try(wiring: Wiring, start: Point) -> Iterator[Point]:
    """Yield points to try, the plainest first, since the first difference found is reported."""
    yield start
    yield perturbed(wiring, start, 0, negative=0, extras=False)
    for name in (name for name in wiring.free if _is_yes_or_no(wiring, name)):  # as in Scotland
        behind = wiring.spec.upstream([wiring.about(name).presumed_from]).intersection(start)
        yield {**start, **{n: wiring.free[n].nearest(Fraction(0)) for n in (name, *behind)}}
    signed = [name for name, span in wiring.free.items() if span.low is None]
    money = [name for name in signed if name not in wiring.extras and "[" not in name]
    for name in money:  # such as a large penalty, at which the cap binds
        yield {**start, name: -10 * abs(start[name] or _usual(wiring, name))}
    for seed in range(1, _WILD_TRIALS):
        point = dict(perturbed(wiring, start, seed, negative=0.1 + seed % 3 / 4))
        if seed % 2:
            point |= {name: -abs(point[name]) * 3**seed for name in money}
        yield point
