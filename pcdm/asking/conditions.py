"""Gives a typed condition its meaning: figures from the specification, with units checked."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias, TypeVar

import lark

from pcdm_spec.notation import Quantity, Specification
from pcdm_spec.notation import conditions as c
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.expansion import free_indices
from pcdm_spec.notation.indices import Index
from pcdm_spec.notation.node import Node
from pcdm_spec.notation.unit_check import unit_of
from pcdm_spec.notation.units import GBP, SPELLINGS, Unit, factor, fraction, registry, unit_text

from ..datasets.numbers import parse
from ..datasets.written_units import SCALES, unit_key
from ..errors import InputError
from ..names import key, suggestion
from ..wording import quoted
from .grammar import Tree, mistake, tree_of

MOST_ROWS = 5000

_SIGNS = {"==": "=", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">="}
_ALIKE = {"plus": t.Plus, "minus": t.Minus, "min": t.Min, "max": t.Max}
_UNITS = {unit_key(written): registry.Unit(name) for written, name in SPELLINGS.items()}


@dataclass(frozen=True)
class _Number:
    """Without a `unit` it takes that of what it is added to or compared with."""

    value: Fraction
    unit: Unit | None


AnyNode = TypeVar("AnyNode", bound=Node)
_Side: TypeAlias = t.Term | _Number


def condition_from(
    text: str, spec: Specification, after: Callable[[Quantity], Quantity] | None = None
) -> c.Condition:
    """`after` gives what a quantity becomes in a second run, if there is one."""
    return _Reader(text, spec, after).condition(tree_of(text, tuple(spec.cautions)), False)


def as_read(condition: c.Condition) -> str:
    """Spelt out, so that nobody need guess how a name with no subscript was taken."""
    nouns = " and ".join(index.noun for index in _open_indices(condition))
    return f"{condition}, for every {nouns}" if nouns else str(condition)


def _open_indices(node: Node) -> list[Index]:
    return list(dict.fromkeys(free_indices(node)))


@dataclass
class _Reader:
    text: str
    spec: Specification
    after: Callable[[Quantity], Quantity] | None
    _copies: dict[str, Quantity] = field(default_factory=dict)

    def condition(self, tree: Tree, later: bool) -> c.Condition:
        kind, parts = _opened(tree)
        match kind:
            case "either" | "both":
                joined = c.AnyOf if kind == "either" else c.All
                return self._sized(tree, joined(*(self.condition(p, later) for p in parts)))
            case "denied":
                return ~self.condition(parts[0], later)
            case "comparison":
                signs = (str(sign) for sign in tree.children if isinstance(sign, lark.Token))
                links = [
                    c.Comparison(_SIGNS.get(sign, sign), *self._alike(pair, later))
                    for sign, pair in zip(signs, pairwise(parts), strict=True)
                ]
                return self._sized(tree, links[0] if len(links) == 1 else c.All(*links))
            case "caution" | "name" if found := self._caution(str(tree.children[0]), later, tree):
                return found[0]
            case "any" | "all":
                return self._closed(self.condition(self._one(tree), later), kind == "any")
            case "after":
                return self.condition(self._one(tree), True)
        self._side(tree, later)  # a misspelt name is the likelier mistake
        raise self._mistake(tree, "this is a figure, and a comparison such as > 0 is needed")

    def _side(self, tree: Tree, later: bool) -> _Side:
        kind, parts = _opened(tree)
        match kind:
            case "number":
                return self._number(tree)
            case "name":
                return self._figure(tree, later)
            case "negative":
                side = self._side(parts[0], later)
                return _Number(-side.value, side.unit) if isinstance(side, _Number) else -side
            case "times" | "over":
                left, right = (_term(self._side(part, later)) for part in parts)
                return left * right if kind == "times" else left / right
            case "plus" | "minus" | "min" | "max":
                if len(parts) != 2:
                    raise self._mistake(tree, f"{kind} takes two figures")
                return _ALIKE[kind](*self._alike((parts[0], parts[1]), later))
            case "after":
                return self._side(self._one(tree), True)
            case "abs":
                inner = _term(self._side(self._one(tree), later))
                return t.Max(inner, -inner)
            case "sum":
                total = self._sized(tree, _term(self._side(self._one(tree), later)))
                for index in _open_indices(total):
                    total = t.Sum(total, index)
                return total
        raise self._mistake(tree, "this is a condition, and a figure is needed")

    def _alike(self, trees: tuple[Tree, Tree], later: bool) -> tuple[t.Term, t.Term]:
        """Two sides that must measure the same thing, in one unit."""
        sides = [self._side(tree, later) for tree in trees]
        units = [s.unit if isinstance(s, _Number) else unit_of(s, self._known) for s in sides]
        leader = int(units[0] is None or (isinstance(sides[0], _Number) and units[1] is not None))
        unit, found = units[leader], []
        for side, own in zip(sides, units, strict=True):
            scale = Fraction(1) if own is None or unit is None else factor(own, unit)
            if scale is None or (scale != 1 and not isinstance(side, _Number)):
                left, right = (unit_text(each or fraction) for each in units)
                raise self._mistake(
                    trees[1], f"this is in {right}, but the other side is in {left}"
                )
            found.append(
                _term(_Number(side.value * scale, unit) if isinstance(side, _Number) else side)
            )
        return found[0], found[1]

    def _number(self, tree: Tree) -> _Number:
        try:
            value, written = parse(str(tree.children[0]))
        except InputError as error:
            raise self._mistake(tree, str(error)) from None
        if value and abs(value.adjusted()) > 100:
            raise self._mistake(tree, "this number is too large or too small")
        written = unit_key(written)
        if not written:
            return _Number(Fraction(value), None)
        if written == "%":
            return _Number(Fraction(value) / 100, fraction)
        scale = written.removeprefix("£").removesuffix("each")
        if scale in SCALES:  # --set reads 3m as money too
            unit = _UNITS["£each"] if written.endswith("each") else GBP
            return _Number(Fraction(value) * 10 ** SCALES[scale], unit)
        if written not in _UNITS:
            raise self._mistake(tree, "this is not one of the method's units")
        return _Number(Fraction(value), _UNITS[written])

    def _figure(self, tree: Tree, later: bool) -> t.Term:
        written, spec = str(tree.children[0]).strip(), self.spec
        name, _, labels = written.removesuffix("]").partition("[")
        whole = {key(q.title): q for q in reversed(list(spec.quantities.values()))}
        whole |= {key(q.name): q for q in spec.quantities.values()}
        single = {key(term): found[0] for term, found in spec.terms.items() if len(found) == 1}
        single |= {key(", ".join(s.labels)): s.name for s in spec.steps_of("discount")}
        single |= {key(figure): figure for figure in spec.steps}
        if "*" not in labels and key(written) in whole and not (name and labels):
            return self._quantity(whole[key(written)], later, tree).as_term()
        if "*" not in labels and key(written) in single:
            step = spec.steps[single[key(written)]]
            return self._quantity(step.quantity, later, tree)[step.labels]
        quantity, given = whole.get(key(name)), [label.strip() for label in labels.split(",")]
        if quantity and len(given) == len(quantity.over):
            rows = [
                {key(label): label for label in spec.tables[index.table].labels}.get(key(label))
                if label != "*"
                else index
                for index, label in zip(quantity.over, given, strict=True)
            ]
            if "*" in given and None not in rows:
                return self._quantity(quantity, later, tree)[
                    tuple(r for r in rows if r is not None)
                ]
        near = [*spec.quantities, *spec.cautions] if not labels else spec.steps
        raise self._mistake(
            tree, f"nothing is called {quoted(written)}.{suggestion(written, near, 2)}"
        )

    def _caution(self, name: str, later: bool, tree: Tree) -> list[c.Condition]:
        """A caution holds when it does for any row, as that is when `pcdm run` would give it."""
        found = [each.when for each in self.spec.cautions.values() if key(each.name) == key(name)]
        if found and later:
            raise self._mistake(tree, "after(...) takes figures, and not a caution's name")
        return [self._closed(when, True) for when in found]

    def _closed(self, condition: c.Condition, is_any: bool) -> c.Condition:
        """For some row, or for every row, of those that have the figures named."""
        indices = _open_indices(condition)
        for quantity in map(self._known.__getitem__, t.quantities_in(condition)):
            if quantity.where is not c.ALWAYS and set(quantity.over) <= set(indices):
                condition = (
                    quantity.where & condition if is_any else condition.where(quantity.where)
                )
        for index in reversed(indices):
            condition = (c.Some if is_any else c.Every)(index, condition)
        return condition

    @property
    def _known(self) -> dict[str, Quantity]:
        return {**self.spec.quantities, **self._copies}

    def _quantity(self, quantity: Quantity, later: bool, tree: Tree) -> Quantity:
        if not later:
            return quantity
        if self.after is None:
            raise self._mistake(
                tree, "after(...) needs a second run: prove with --double or --raise"
            )
        copy = self.after(quantity)
        self._copies[copy.name] = copy
        return copy

    def _one(self, call: Tree) -> Tree:
        name, parts = _opened(call)
        if len(parts) != 1:
            raise self._mistake(call, f"{name} takes one thing in its brackets")
        return parts[0]

    def _sized(self, tree: Tree, node: AnyNode) -> AnyNode:
        if self._size(node) > MOST_ROWS:
            raise self._mistake(tree, f"this stands for more than {MOST_ROWS:,} rows")
        return node

    def _size(self, node: Node) -> int:
        return math.prod(len(self.spec.tables[i.table].labels) for i in _open_indices(node))

    def _mistake(self, tree: Tree, cause: str) -> InputError:
        return mistake(self.text, tree.meta.start_pos, cause)


def _opened(tree: Tree) -> tuple[str, list[Tree]]:
    kind = str(tree.children[0]).lower() if tree.data == "call" else str(tree.data)
    return kind, [part for part in tree.children if isinstance(part, lark.Tree)]


def _term(side: _Side) -> t.Term:
    if not isinstance(side, _Number):
        return side
    is_plain = side.unit is None or side.unit == fraction
    return t.as_term(side.value if is_plain else registry.Quantity(side.value, side.unit))
