"""Works out a typed condition or figure from the results of finished runs.

Each part of it is a table with a value in each row. Two tables are joined on the rows that both
have. A value is None where a figure has none, and so is a truth that cannot be told.
"""

import operator
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache, reduce
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import lark

from pcdm_spec.notation import Specification
from pcdm_spec.notation.indices import Index
from pcdm_spec.notation.terms import Amount, Constant
from pcdm_spec.notation.units import Unit, base_unit, factor

from ..catalogue.resolver import Resolver
from ..conditions.amounts import amount
from ..conditions.grammar import Tree, opened, tree_of
from ..engine.evaluation.figures import Evaluation
from ..names import key

Truth: TypeAlias = bool | None

_SIGNS = {"<": operator.lt, ">": operator.gt}
_SIGNS |= dict.fromkeys(("<=", "≤"), operator.le) | dict.fromkeys((">=", "≥"), operator.ge)
_SIGNS |= dict.fromkeys(("=", "=="), operator.eq) | dict.fromkeys(("!=", "<>", "≠"), operator.ne)
_OF_LIKE_THINGS: dict[str, Callable[..., Any]] = {
    "plus": operator.add,
    "minus": operator.sub,
    "min": min,
    "max": max,
}
_OVER_ROWS: dict[str, Callable[..., Any]] = {"sum": sum, "min": min, "max": max}
_BARE = Fraction(0)


class CannotTell(Exception):
    """A number's unit cannot be inferred, because it stands beside figures in several units."""


class ModelNames(NamedTuple):
    """One model's own specification, which gives its units and indices, and its names."""

    spec: Specification
    resolver: Resolver


class IndexedValues(NamedTuple):
    """A figure's values by row, in pounds, GWh and assets.

    `scale` is what a bare 1 beside them would be worth.

    That is None if it is unclear, and `_BARE` if the table is itself a bare number.
    """

    indices: tuple[Index, ...]
    rows: dict[tuple[str, ...], Any]
    scale: Fraction | None = Fraction(1)


class Reading:
    """An evaluator of typed text, which works on the results of finished runs.

    `runs` has the results under each of the `models`: the first, and any for after(...).
    """

    def __init__(self, models: Sequence[ModelNames], runs: Sequence[Evaluation]) -> None:
        self._models, self._runs = models, runs
        self._cautions = tuple(dict.fromkeys(n for each in models for n in each.spec.cautions))
        self.named: dict[str, None] = {}  # the figures that have been read

    def holds(self, text: str) -> Truth:
        """Return whether a typed condition is true of the runs, in every row."""
        return self._throughout(_parsed(text, self._cautions), True, 0)

    def figures(self, text: str) -> dict[tuple[str, ...], Fraction | None]:
        """Each row's value, in the unit that the question is answered in."""
        _, rows, scale = self._figure(_parsed(text, self._cautions), 0)
        if scale is None:
            raise CannotTell
        return {row: value and value / (scale or 1) for row, value in rows.items()}

    def _throughout(self, tree: Tree, wanted: bool, run: int) -> Truth:
        """Return whether a condition has the `wanted` truth in every row.

        Each part of an "and" ranges over its own rows.
        """
        kind, parts = opened(tree)
        if kind in ("denied", "after"):
            return self._throughout(parts[0], wanted != (kind == "denied"), run + (kind == "after"))
        if kind == ("both" if wanted else "either"):
            return _all(self._throughout(part, wanted, run) for part in parts)
        is_chain = kind == "comparison" and wanted
        tables = self._comparisons(tree, run) if is_chain else [self._truth(tree, run)]
        return _all(v if wanted else _not(v) for each in tables for v in each.rows.values())

    def _truth(self, tree: Tree, run: int) -> IndexedValues:
        kind, parts = opened(tree)
        match kind:
            case "after":
                return self._truth(parts[0], run + 1)
            case "denied":
                return _each(_not, self._truth(parts[0], run))
            case "all":
                return IndexedValues((), {(): self._throughout(parts[0], True, run)})
            case "any":
                return IndexedValues((), {(): _not(self._throughout(parts[0], False, run))})
            case "comparison":
                tables = self._comparisons(tree, run)
            case "both" | "either":
                tables = [self._truth(part, run) for part in parts]
            case _:
                name = next(n for n in self._cautions if key(n) == key(str(tree.children[0])))
                return IndexedValues((), {(): _any(self._runs[run].cases_of(name))})
        join = _any if kind == "either" else _all
        return reduce(lambda a, b: _joined(lambda *pair: join(pair), a, b), tables)

    def _comparisons(self, tree: Tree, run: int) -> list[IndexedValues]:
        signs = (_SIGNS[str(each)] for each in tree.children if isinstance(each, lark.Token))
        sides = pairwise(self._figure(part, run) for part in opened(tree)[1])
        return [_of_like_things(sign, *pair) for sign, pair in zip(signs, sides, strict=True)]

    def _figure(self, tree: Tree, run: int) -> IndexedValues:
        kind, parts = opened(tree)
        if kind == "number":
            return _constant(str(tree.children[0]))
        if kind == "name":
            return self._named(" ".join(str(tree.children[0]).split()), run)
        first, *others = (self._figure(part, run + (kind == "after")) for part in parts)
        match kind:
            case "after":
                return first
            case "negative" | "abs":
                return _each(_strictly(abs if kind == "abs" else operator.neg), first)
            case "times" | "over":
                return _product(kind, first, others[0])
            case _ if others:
                work = _OF_LIKE_THINGS[kind]
                return reduce(lambda a, b: _of_like_things(work, a, b), others, first)
        whole = _strictly(lambda *values: _OVER_ROWS[kind](values))(*first.rows.values())
        return IndexedValues((), {(): whole}, Fraction(1) if first.scale == _BARE else first.scale)

    def _named(self, written: str, run: int) -> IndexedValues:
        """Look up a name's values. An input that only the second model has needs no `after`."""
        if (found := self._models[run].resolver.named(written)) is None:
            return self._named(written, run + 1)
        (spec, resolver), results = self._models[run], self._runs[run]
        quantity = spec.quantities[found.quantity]
        free = [place for place, label in enumerate(found.labels) if label is None]
        rows, scale = {}, _size_of(quantity.unit)
        for name in resolver.figures_of(found):
            self.named[name], labels, value = None, spec.steps[name].labels, results.get(name)
            rows[tuple(labels[place] for place in free)] = value and value * scale
        return IndexedValues(tuple(quantity.over[place] for place in free), rows, scale)


_parsed = cache(tree_of)


@cache
def _size_of(unit: Unit) -> Fraction | None:
    return factor(unit, base_unit(unit))


def _constant(text: str) -> IndexedValues:
    if isinstance(number := amount(text), Fraction):
        return IndexedValues((), {(): number}, _BARE)
    assert isinstance(number, Constant)
    scale = _size_of(number.unit) if isinstance(number, Amount) else Fraction(1)
    return IndexedValues((), {(): number.value * (scale or 1)}, scale)


def _of_like_things(
    work: Callable[..., Any], left: IndexedValues, right: IndexedValues
) -> IndexedValues:
    left, right = _beside(left, right), _beside(right, left)
    scale = left.scale if left.scale == right.scale else None
    return _joined(_strictly(work), left, right)._replace(scale=scale)


def _beside(table: IndexedValues, other: IndexedValues) -> IndexedValues:
    """Give a bare number the unit of the other side."""
    if table.scale != _BARE or other.scale == _BARE:
        return table
    if other.scale is None and table.rows[()]:
        raise CannotTell
    return IndexedValues((), {(): table.rows[()] * (other.scale or 1)}, other.scale)


def _product(kind: str, left: IndexedValues, right: IndexedValues) -> IndexedValues:
    work = operator.mul if kind == "times" else lambda a, b: a / b if b else None
    scale = Fraction(1) if {left.scale, right.scale} <= {_BARE, 1} else None
    if right.scale == _BARE or (left.scale == _BARE and kind == "times"):
        scale = left.scale if right.scale == _BARE else right.scale
    return _joined(_strictly(work), left, right)._replace(scale=scale)


def _joined(
    work: Callable[[Any, Any], Any], left: IndexedValues, right: IndexedValues
) -> IndexedValues:
    shared = [index for index in right.indices if index in left.indices]
    extra = [index for index in right.indices if index not in shared]

    def picked(
        table: IndexedValues, row: tuple[str, ...], indices: Sequence[Index]
    ) -> tuple[str, ...]:
        return tuple(row[table.indices.index(index)] for index in indices)

    partners: dict[tuple[str, ...], list[tuple[str, ...]]] = {}
    for row in right.rows:
        partners.setdefault(picked(right, row, shared), []).append(row)
    rows = {
        row + picked(right, other, extra): work(value, right.rows[other])
        for row, value in left.rows.items()
        for other in partners.get(picked(left, row, shared), ())
    }
    return IndexedValues((*left.indices, *extra), rows)


def _each(work: Callable[[Any], Any], table: IndexedValues) -> IndexedValues:
    return table._replace(rows={row: work(value) for row, value in table.rows.items()})


def _strictly(work: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *values: None if any(each is None for each in values) else work(*values)


def _not(truth: Truth) -> Truth:
    return None if truth is None else not truth


def _all(truths: Iterable[Truth]) -> Truth:
    found = set(truths)
    return False if False in found else None if None in found else True


def _any(truths: Iterable[Truth]) -> Truth:
    return _not(_all(map(_not, truths)))
