"""Proves which way a figure moves between two runs of the method.

A figure and its copy in the second run are *twins*. The formulas that lie between a goal and what
was changed are multiplied out, and the rest are variables of known size. If that is too much, fewer
are opened, and each pair of twins that is left has its own direction found first. A cap or floor
moves as its two sides do.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple, cast

import sympy

from pcdm_spec.notation import conditions as c
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.node import walk

from ..meaning.comparisons import holds, is_inequality, is_strict, margin_of
from ..meaning.exact import Figures
from ..meaning.problem import Problem, kept_within
from ..meaning.quotients import Polynomial, Quotient, TooLarge
from .fractions_of_polynomials import Expansion
from .polynomial_signs import Fact, Signs
from .signs_and_sizes import Context, Rules

_MOST_VARIABLES = 100
_FEW_INPUTS = 4  # with no more that can move, every formula can be opened
_MOST_DEPTH = 3  # of formulas to open, where opening all those that moved shows nothing


class Sign(NamedTuple):
    """What is known about the sign of a value.

    `way` is 1 for never negative, -1 for never positive and 0 for both.
    """

    way: int
    is_strict: bool = False


def twins_in(problem: Problem) -> dict[str, str]:
    """Map each figure that is a copy of another to its original."""
    twins = {}
    for name, step in problem.steps.items():
        names = (version.name for version in reversed(step.quantity.lineage.versions))
        if original := next((each for each in names if each != step.quantity.name), None):
            twins[name] = t.figure_name(original, step.labels)
    return {copy: original for copy, original in twins.items() if original in problem.steps}


class Directions:
    """Works out which way each figure moves between two runs.

    Which figures are taken for twins only guides the search. No proof rests on it.
    """

    def __init__(self, rules: Rules) -> None:
        self.rules, self.problem = rules, rules.problem
        steps, upstream = self.problem.steps, self.problem.spec.upstream
        twins = twins_in(self.problem)
        own = upstream(twins) - upstream(twins.values())  # what only the second run has
        changed = {
            original
            for copy, original in twins.items()
            if steps[copy].expression != t.Figure(original)
        }
        self._moved = Figures(steps, {}).moved_by(own | changed) if twins else set()
        self._pairs: list[tuple[t.Term, t.Term]] = []
        for copy, original in twins.items():
            self._pairs.append((t.Figure(copy), t.Figure(original)))
            self._pairs += zip(self._limits_in(copy), self._limits_in(original), strict=False)
        self._ways: dict[tuple[t.Term, t.Term], Sign | None] = {}

    def proves(self, goal: c.Condition) -> bool:
        """Return whether the directions of change are enough to prove a goal."""
        return holds(goal, self._proves_comparison)

    def _proves_comparison(self, goal: c.Comparison) -> bool:
        is_safe = all(isinstance(each, t.Constant) and each.value for each in t.divisors(goal))
        if not is_safe or self._moved.isdisjoint(t.names_in(goal)):
            return False
        if is_inequality(goal):
            sign = self._sign_of(margin_of(goal), strictly=is_strict(goal))
            return sign is not None and sign.way >= 0 and (sign.is_strict or not is_strict(goal))
        sign = self._sign_of(goal.left - goal.right, strictly=goal.sign == "!=")
        return sign is not None and (sign.is_strict if goal.sign == "!=" else sign.way == 0)

    def _way(self, one: t.Term, other: t.Term) -> Sign | None:
        """The sign of one figure less the other, wherever both have a value."""
        if (one, other) not in self._ways:
            self._ways[one, other] = None  # so that asking again on the way finds nothing
            if isinstance(one, t.Min | t.Max) and type(one) is type(other):
                sides = [self._way(*pair) for pair in zip(one.args, other.args, strict=True)]
                ways = {side.way for side in sides if side} - {0}
                if all(sides) and len(ways) < 2:
                    self._ways[one, other] = Sign(sum(ways))
            else:
                self._ways[one, other] = self._sign_of(one - other, strictly=False)
        return self._ways[one, other]

    def _sign_of(self, term: t.Term, *, strictly: bool) -> Sign | None:
        """Find a term's sign, given that its own divisors are safe.

        With `strictly`, also try to show that it is not zero.
        """
        context = self.problem.assumed_non_zero | self.problem.divisors_behind(t.names_in(term))
        weak = None
        for opened in dict.fromkeys(self._choices(term)):
            try:
                sign = self._sign_with(term, opened, context, strictly)
            except TooLarge:
                continue
            if sign is not None and (sign.is_strict or not strictly):
                return sign
            weak = weak or sign
        return weak

    def _choices(self, term: t.Term) -> Iterator[frozenset[str]]:
        """Which formulas to open, the likeliest to serve first."""
        steps = self.problem.steps
        behind = self.problem.spec.upstream(t.names_in(term))
        formulas = frozenset(name for name in behind if steps[name].expression is not None)
        yield formulas & self._moved
        if len(self.problem.moving([term >= 0])) <= _FEW_INPUTS:
            yield formulas
        reached = set(t.names_in(term))
        for _ in range(_MOST_DEPTH):
            yield formulas & self._moved & reached
            reached.update([used for name in reached for used in steps[name].uses])

    def _sign_with(
        self, term: t.Term, opened: frozenset[str], context: Context, strictly: bool
    ) -> Sign | None:
        leaves, forms = self._leaves([term], opened), self.rules.forms
        distinct = list(dict.fromkeys(map(forms.of, leaves)))  # twins that did not move are one
        if len(distinct) > _MOST_VARIABLES:
            raise TooLarge
        # There are spare variables for `Signs`, which needs one for each upper bound.
        ring, *generators = sympy.ring(sympy.symbols(f"x:{2 * len(distinct) + 1}"), sympy.QQ)
        by_form = dict(zip(distinct, generators, strict=False))
        variables = {leaf: by_form[forms.of(leaf)] for leaf in leaves}
        expansion = Expansion(forms, opened, ring, variables)
        signs = Signs(ring, len(distinct))
        quotient = expansion.of(term)
        if not quotient.numerator:
            return Sign(0)

        def sign_below(below: Counter[Polynomial]) -> int | None:
            way = 1
            for factor in (factor for factor, power in below.items() if power % 2):
                own = signs.sign(factor) or sign_as_divisor(factor)
                if not own:
                    return None
                way *= own
            return way

        def sign_as_divisor(factor: Polynomial) -> int | None:
            divisor, below = expansion.divisors[factor]
            size, way = self.rules.of_term(divisor, context), sign_below(below)
            if way and (size.implies(">=", Fraction()) or size.implies("<=", Fraction())):
                return way if size.implies(">=", Fraction()) else -way
            return None

        for fact in self._facts(leaves, opened, context):
            try:
                margin = expansion.of(margin_of(fact))
            except TooLarge:
                continue
            if way := sign_below(margin.denominator):
                signs.learn([Fact(margin.numerator * way, is_strict(fact))])
        return _sign(quotient, signs, sign_below(quotient.denominator), strictly)

    def _facts(
        self, leaves: list[t.Term], opened: frozenset[str], context: Context
    ) -> Iterator[c.Comparison]:
        """Inequalities in the leaves alone: their sizes, which way they move, and assumptions."""
        for leaf in leaves:
            yield from kept_within(leaf, self.rules.of_term(leaf, context))
        known = set(leaves)
        for one, other in self._pairs:
            if one in known and other in known and (sign := self._way(one, other)):
                if sign.way >= 0:
                    yield c.Comparison(">=", one, other)
                if sign.way <= 0:
                    yield c.Comparison("<=", one, other)
        for fact in self.problem.assumptions:
            is_usable = isinstance(fact, c.Comparison) and is_inequality(fact)
            if is_usable and known.issuperset(self._leaves([fact.left, fact.right], opened)):
                yield fact

    def _leaves(self, terms: Iterable[t.Term], opened: frozenset[str]) -> list[t.Term]:
        """The figures, caps and floors that are left when these formulas are opened."""
        leaves, seen, waiting = list[t.Term](), set[t.Term](), list(terms)
        while waiting:
            term = waiting.pop()
            if term in seen or not self.rules.forms.of(term).powers:
                continue
            seen.add(term)
            if isinstance(term, t.Figure) and term.name in opened:
                waiting.append(cast(t.Term, self.problem.steps[term.name].expression))
            elif isinstance(term, t.Figure | t.Min | t.Max):
                leaves.append(term)
            else:
                waiting += term.args
        return leaves

    def _limits_in(self, figure: str) -> list[t.Term]:
        expression = self.problem.steps[figure].expression
        if expression is None:
            return []
        return [part for part in walk(expression) if isinstance(part, t.Min | t.Max)]


def _sign(quotient: Quotient, signs: Signs, below: int | None, strictly: bool) -> Sign | None:
    above = signs.sign(quotient.numerator) if below else None
    if above is None or below is None:
        return None
    return Sign(above * below, strictly and signs.is_positive(quotient.numerator * above))
