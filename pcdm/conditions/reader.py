"""Gives a typed condition or figure its meaning, in single figures and with units checked."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import lark

from pcdm_proofs.meaning.exact import value
from pcdm_spec.notation import Caution
from pcdm_spec.notation import conditions as c
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.node import Node
from pcdm_spec.notation.rescaling import in_like_units, rescaled

from ..datasets.numbers import per_cent_hint
from ..errors import InputError
from ..names import key
from ..wording import briefly, quoted
from .amounts import Side, alike, amount, as_usual, is_percentage, shown_unit
from .grammar import Tree, mistake, opened, tree_of
from .rows import Row, RowExpander, open_indices
from .runs import Run, Runs

_SIGNS = {"==": "=", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">="}
_OPERATIONS: dict[str, type[t.Binary]] = {
    "plus": t.Plus,
    "minus": t.Minus,
    "times": t.Times,
    "over": t.Over,
    "min": t.Min,
    "max": t.Max,
}
_MOST_ABS = 8
_FALSE = t.as_term(0) > 0  # a comparison, so that a claim which denies it has something to prove


@dataclass(frozen=True)
class Typed:
    """A condition or figure that a user typed, with an account of how it was read.

    `text` is the user's own. `glosses` say how a name or number in it was taken.

    `left_out` has the missing figure of each row that it cannot speak for.
    """

    text: str
    nouns: tuple[str, ...]
    rows: int
    left_out: tuple[str, ...]
    glosses: tuple[str, ...]
    warnings: tuple[str, ...]
    names_second_run: bool

    @property
    def as_read(self) -> str:
        """The text, followed by the rows that it was taken to range over."""
        return f"{self.text}, for every {' and '.join(self.nouns)}" if self.nouns else self.text

    @property
    def notes(self) -> list[str]:
        """Everything that the user should be told about how the text was read."""
        return [*self.glosses, *self.omissions]

    @property
    def omissions(self) -> list[str]:
        """A note about the rows that were left out, if there are any."""
        if not self.left_out:
            return []
        return [
            f"{quoted(self.text)} leaves out the rows in which a figure does not exist, such as "
            f"{briefly(self.left_out, 2)}."
        ]


class TypedFigure(NamedTuple):
    """An expression's term for each row's labels."""

    rows: dict[tuple[str, ...], t.Term]
    unit: str
    typed: Typed


def condition_from(text: str, runs: Runs) -> tuple[c.Condition, Typed]:
    """Read a typed condition, which must hold for all its rows."""
    reader = Reader(text, runs)
    condition = reader.condition(reader.tree, runs.first)
    return reader.for_all(condition, reader.tree), reader.account(condition)


def condition_for_any_row(text: str, runs: Runs) -> c.Condition:
    """Read a typed condition that must hold for at least one row, as `any(...)` would."""
    reader = Reader(text, runs)
    return reader.for_any(reader.condition(reader.tree, runs.first), reader.tree)


def figures_from(text: str, runs: Runs) -> TypedFigure:
    """Convert a typed expression to one term for each of its rows."""
    reader = Reader(text, runs)
    term = as_usual(reader.side(reader.tree, runs.first), reader.known)
    with reader.blaming(reader.tree):
        rows = {tuple(dict(row).values()): each for row, each in reader.rows.of(term)}
    return TypedFigure(rows, shown_unit(term, reader.known), reader.account(term))


class Reader:
    """Turns a parsed tree into terms and conditions.

    Their indices may be free, until `any`, `all`, `sum`, `min` or `max` binds them.
    """

    def __init__(self, text: str, runs: Runs) -> None:
        self.text, self.runs, self.rows = text, runs, RowExpander(runs)
        self.known = self.rows.quantities
        self._cautions = list(dict.fromkeys(name for spec in runs.specs for name in spec.cautions))
        self.tree = tree_of(text, tuple(self._cautions))
        self._judged: set[frozenset[object]] = set()
        self._glosses: list[str] = []
        self._warnings: list[str] = []
        self._names_second_run = False

    def account(self, whole: Node) -> Typed:
        """Return an account of how the text was read, once `whole` has been built from it."""
        return Typed(
            " ".join(self.text.split()),
            tuple(index.noun for index in open_indices(whole)),
            len(self._judged) or 1,
            self.rows.left_out,
            tuple(dict.fromkeys(self._glosses)),
            tuple(dict.fromkeys(self._warnings)),
            self._names_second_run,
        )

    def condition(self, tree: Tree, run: Run) -> c.Condition:
        """Turn a parsed tree into a condition on the figures of a run."""
        kind, parts = opened(tree)
        match kind:
            case "either":
                return c.AnyOf(*(self.condition(part, run) for part in parts))
            case "both":
                return c.All(*(self.condition(part, run) for part in parts))
            case "denied":
                return ~self.condition(parts[0], run)
            case "comparison":
                signs = (str(sign) for sign in tree.children if isinstance(sign, lark.Token))
                pairs = zip(signs, pairwise(parts), strict=True)
                return c.All(*(self._comparison(sign, *pair, run) for sign, pair in pairs))
            case "caution" | "name" if caution := self._caution(tree, run):
                return self._for_any_row(caution, run)
            case "all":
                return self.for_all(self.condition(self._one(tree), run), tree)
            case "any":
                return self.for_any(self.condition(self._one(tree), run), tree)
            case "after":
                return self.condition(self._one(tree), self._second_run(tree, run))
        self.side(tree, run)  # a misspelt name is the likelier mistake
        raise self._mistake(tree, "this is a figure, and a comparison such as > 0 is needed")

    def for_all(self, condition: c.Condition, tree: Tree) -> c.Condition:
        """Return the condition that `condition` holds for every row.

        Each part of an "and" ranges over its own rows, so a row that one figure lacks is still
        checked for the others.
        """
        rows: list[tuple[Row, c.Condition]] = []
        for part in c.conjuncts(condition):
            with self.blaming(tree):
                rows += self.rows.of(part)
        self._judged.update(frozenset(row) for row, _ in rows if row)
        return c.All(*(each for _, each in rows))

    def for_any(self, condition: c.Condition, tree: Tree) -> c.Condition:
        """Return the condition that at least one row meets `condition`."""
        return ~self.for_all(~condition, tree)

    def side(self, tree: Tree, run: Run) -> Side:
        """Turn a parsed tree into one side of a comparison."""
        kind, parts = opened(tree)
        match kind:
            case "number":
                with self.blaming(tree):
                    return amount(str(tree.children[0]))
            case "name":
                return self._figure(tree, run)
            case "negative":
                return -self.side(parts[0], run)
            case "after":
                return self.side(self._one(tree), self._second_run(tree, run))
            case "abs":
                inner = self.side(self._one(tree), run)
                return abs(inner) if isinstance(inner, Fraction) else self._absolute(inner, tree)
            case "sum":
                return self._sum(self._one(tree), run)
            case "for_each":
                return self._for_each(tree, run)
            case "min" | "max" if len(parts) == 1:
                return self._extreme(tree, run)
            case _ if kind in _OPERATIONS:
                found = self.side(parts[0], run)
                for part in parts[1:]:
                    found = self._combined(_OPERATIONS[kind], found, self.side(part, run), part)
                return found
        raise self._mistake(tree, "this is a condition, and a figure is needed")

    @contextmanager
    def blaming(self, tree: Tree) -> Iterator[None]:
        """Point any `InputError` in the block at this part of the text."""
        try:
            yield
        except InputError as error:
            raise self._mistake(tree, str(error)) from None

    def _comparison(self, sign: str, first: Tree, second: Tree, run: Run) -> c.Condition:
        sides = self._alike(self.side(first, run), self.side(second, run), second)
        return in_like_units(c.Comparison(_SIGNS.get(sign, sign), *sides), self.known)

    def _combined(self, operation: type[t.Binary], left: Side, right: Side, tree: Tree) -> Side:
        if isinstance(left, Fraction) and isinstance(right, Fraction):
            if operation is t.Over and not right:
                raise self._mistake(tree, "this divides by zero")
            return value(operation(left, right), {})
        if operation in (t.Times, t.Over):
            return operation(left, right)
        return rescaled(operation(*self._alike(left, right, tree)), self.known)

    def _alike(self, left: Side, right: Side, tree: Tree) -> tuple[t.Term, t.Term]:
        with self.blaming(tree):
            first, second = alike(left, right, self.known)
        for bare, other in ((left, second), (right, first)):
            if isinstance(bare, Fraction) and bare:
                self._explain_bare(bare, other)
        return first, second

    def _explain_bare(self, bare: Fraction, other: t.Term) -> None:
        unit = shown_unit(other, self.known)
        if unit not in ("fraction", "number"):
            self._glosses.append(f"A number with no unit is taken to be in {unit}.")
        elif is_percentage(other, self.known):
            size = Decimal(bare.numerator) / bare.denominator
            if hint := per_cent_hint(size):
                self._warnings.append(f"{size:f} is read as {(size * 100).normalize():,f}%.{hint}")

    def _sum(self, tree: Tree, run: Run) -> t.Term:
        term = as_usual(self.side(tree, run), self.known)
        with self.blaming(tree):
            return t.Total(*(each for _, each in self.rows.of(term, is_summed=True)))

    def _absolute(self, term: t.Term, tree: Tree) -> t.Term:
        """Build an absolute value. Nesting is limited, since each level doubles the size."""
        if t.is_absolute(term):
            return term
        if depth_of_abs(term) >= _MOST_ABS:
            raise self._mistake(tree, f"abs may be nested at most {_MOST_ABS} deep")
        return t.Max(term, -term)

    def _for_each(self, call: Tree, run: Run) -> t.Term:
        raise self._mistake(call, '"for each" belongs in a formula. Here sum(...) takes every row')

    def _extreme(self, call: Tree, run: Run) -> t.Term:
        """Return the lowest or highest value that one figure has in any row."""
        kind, (inner,) = opened(call)
        term = as_usual(self.side(inner, run), self.known)
        with self.blaming(inner):
            rows = [each for _, each in self.rows.of(term)]
        if len(rows) == 1:
            raise self._has_no_rows(call)
        return t.in_pairs(_OPERATIONS[kind], rows)

    def _has_no_rows(self, call: Tree) -> InputError:
        # In min(u + 1,000), for example, the comma is part of a number.
        return self._mistake(call, f"{opened(call)[0]} takes two figures, or one that has rows")

    def _figure(self, tree: Tree, run: Run) -> t.Term:
        written = " ".join(str(tree.children[0]).split())
        with self.blaming(tree):
            named = run.resolver.named(written)
            if named is None:
                raise InputError(self._unknown(written, run))
        figures = run.resolver.figures_of(named)
        proper = figures[0] if len(figures) == 1 else named.quantity
        if "*" not in written and written.lower() != proper.lower():
            self._glosses.append(f"{written} is {proper}.")
        quantity = self.rows.quantity(named.quantity, run)
        if not quantity.over:
            return quantity.as_term()
        places = zip(quantity.over, named.labels, strict=True)
        return quantity[tuple(index if label is None else label for index, label in places)]

    def _unknown(self, written: str, run: Run) -> str:
        first, second = self.runs.first, self.runs.second
        if second and run is first and second.resolver.named(written):
            return f"only the second model has this. Write after({written})"
        if run is second and first.resolver.named(written):
            return "the second model does not have this"
        hint = run.resolver.suggestion(written, self._cautions)
        return f"nothing is called {quoted(written)}.{hint}"

    def _caution(self, tree: Tree, run: Run) -> Caution | None:
        written = key(str(tree.children[0]))
        for name in self._cautions:
            if key(name) == written:
                if name not in run.spec.cautions:
                    raise self._mistake(tree, "only the other model has this caution")
                return run.spec.cautions[name]
        return None

    def _for_any_row(self, caution: Caution, run: Run) -> c.Condition:
        """The condition that the caution applies to some row, which is when `pcdm run` gives it."""
        cases = c.AnyOf(*(case for _, case in run.spec.cases_of(caution)))
        if not cases.args:
            return _FALSE
        renamed = {}
        for name in t.names_in(cases):
            step = run.spec.steps[name]
            quantity = self.rows.quantity(step.quantity.name, run)
            renamed[t.Figure(name)] = t.Figure(t.figure_name(quantity.name, step.labels))
        found: c.Condition = cases.xreplace(renamed)
        return found

    def _second_run(self, tree: Tree, run: Run) -> Run:
        if self.runs.second is None:
            raise self._mistake(
                tree,
                "after(...) needs a second run. Give prove --double, --raise or --lower, or give "
                "prove or bounds --to-method, --to-reading or --to-amendment",
            )
        if run is self.runs.second:
            raise self._mistake(
                tree, "this is inside after(...) already, and there is no third run"
            )
        self._names_second_run = True
        return self.runs.second

    def _one(self, call: Tree) -> Tree:
        name, parts = opened(call)
        if len(parts) != 1:
            raise self._mistake(call, f"{name} takes one argument")
        return parts[0]

    def _mistake(self, tree: Tree, cause: str) -> InputError:
        return mistake(self.text, tree.meta.start_pos, cause)


def depth_of_abs(term: t.Term) -> int:
    """Return how deeply absolute values are nested in a term."""
    if t.is_absolute(term):
        return 1 + depth_of_abs(term.args[0])
    return max((depth_of_abs(part) for part in term.args if isinstance(part, t.Term)), default=0)
