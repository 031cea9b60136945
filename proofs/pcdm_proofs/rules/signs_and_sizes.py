"""Settles what needs no solver, by carrying an interval for each figure through the formulas.

Whatever is found about a figure holds wherever that figure has a value. So each finding records
the divisors that it needs to be non-zero, and is used only where those are.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import TypeAlias

from pcdm_spec.notation import conditions as c
from pcdm_spec.notation import terms as t

from ..meaning.comparisons import MIRRORED, holds
from ..meaning.exact import Figures
from ..meaning.fold import Fold
from ..meaning.interval import ANY, Interval
from ..meaning.problem import Problem
from . import interval_arithmetic as arithmetic
from .figure_forms import FigureForms
from .standard_forms import Limited, Powers, StandardForm, Summed, Unknown

Context: TypeAlias = frozenset[t.Term]  # the divisors that are known not to be zero

_ZERO, _ONE = Fraction(), Fraction(1)
_AT_MOST_ONE = Interval.where("<=", _ONE)


class Rules:
    """What is known of the size of each figure. Figures of one form share what is known."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.forms = problem, FigureForms(problem)
        self._intervals: dict[str, Interval] = {}
        self._atoms: dict[int, list[tuple[Context, Interval]]] = defaultdict(list)
        self._known: dict[Powers, list[tuple[Context, Interval]]] = defaultdict(list)
        self._non_zero: dict[Powers, list[Context]] = defaultdict(list)
        self._divisors_seen: set[t.Term] = set()
        for assumption in problem.assumptions:
            self.learn(assumption, frozenset())

    def learn(self, fact: c.Condition, needs: Context) -> None:
        """Record what a comparison says about sizes, where the divisors in `needs` are not 0."""
        if not isinstance(fact, c.Comparison) or self._equates_unknowns(fact):
            return
        for form, sign, value in self._readings(fact):
            if sign != "!=":
                self._record(form, Interval.where(sign, value), needs)
            elif not value:
                self._non_zero[form.powers].append(needs)
        names = t.names_in(fact)
        if len(names) == 1 and self._intervals:
            self._reconsider(names[0])

    def proves(self, goal: c.Condition) -> bool:
        """Whether a goal in normal form is true, or excused, for all that the problem allows."""
        return holds(goal, self._proves_comparison)

    def of_figure(self, name: str) -> Interval:
        """Return an interval that holds a figure wherever it has a value."""
        if name not in self._intervals:
            expression = self.problem.steps[name].expression
            behind = self.problem.divisors_behind([name])
            context = behind | self.problem.assumed_non_zero
            form = self.forms.figure(name)
            if expression is None:
                found = self.problem.spans[name]
            else:
                for divisor in set(t.divisors(expression)) - self._divisors_seen:
                    self._divisors_seen.add(divisor)
                    self._non_zero[self.forms.of(divisor).powers].append(frozenset([divisor]))
                found = self.of_term(expression, context)
            self._intervals[name] = self.refined(found, form, context)
            self._record(form, self._intervals[name], behind)
        return self._intervals[name]

    def of_term(self, term: t.Term, context: Context) -> Interval:
        """Return an interval for a term, given that the divisors in `context` are not zero."""
        return _Sizes(self, context).of(term)

    def of_form(self, form: StandardForm, context: Context) -> Interval:
        """Return an interval for a form, given that the divisors in `context` are not zero."""
        factors = [arithmetic.power(self._of_atom(atom, context), n) for atom, n in form.powers]
        if not factors:
            return Interval.exactly(form.scale)
        found = arithmetic.scaled(reduce(arithmetic.times, factors), form.scale)
        return self.refined(found, form, context)

    def refined(self, interval: Interval, form: StandardForm, context: Context) -> Interval:
        """Narrow an interval, using what is known of any multiple of the same form."""
        for needs, known in self._known.get(form.powers, ()):
            if needs <= context:
                interval = interval.within(arithmetic.scaled(known, form.scale))
        if form.powers and any(needs <= context for needs in self._non_zero.get(form.powers, ())):
            return arithmetic.without_zero(interval)
        return interval

    def _proves_comparison(self, goal: c.Comparison) -> bool:
        context = self.problem.non_zero(goal)
        # The innermost first, since an interval means nothing until its own divisors are safe.
        own = sorted(t.divisors(goal), key=lambda divisor: len(t.divisors(divisor)))
        if not all(self.of_term(divisor, context).implies("!=", _ZERO) for divisor in own):
            return False
        difference = self.forms.minus(self.forms.of(goal.left), self.forms.of(goal.right))
        if not difference.powers:
            return Interval.exactly(difference.scale).implies(goal.sign, _ZERO)
        if self._equates_unknowns(goal):
            return False
        left, right = self.of_term(goal.left, context), self.of_term(goal.right, context)
        return arithmetic.minus(left, right).implies(goal.sign, _ZERO) or any(
            self.of_form(form, context).implies(sign, value)
            for form, sign, value in self._readings(goal)
        )

    def _reconsider(self, name: str) -> None:
        """Forget the intervals that depend on a figure, since its new bound may improve them."""
        for later in Figures(self.problem.steps, {}).moved_by({name}):
            self._intervals.pop(later, None)
        newest = max((atom for atom, _ in self.forms.figure(name).powers), default=0)
        for number in [number for number in self._atoms if number >= newest]:
            del self._atoms[number]

    def _equates_unknowns(self, fact: c.Comparison) -> bool:
        """Return whether a fact equates two unknowns, for which intervals seldom help."""
        sides = fact.left, fact.right
        return fact.sign == "=" and all(self.forms.of(side).powers for side in sides)

    def _of_atom(self, number: int, context: Context) -> Interval:
        # What was found with fewer divisors known still holds, and is only ever a little wider.
        found = next((known for needs, known in self._atoms[number] if needs <= context), None)
        if found is None:
            found = self._from_parts(self.forms.table.atoms[number], context)
            self._atoms[number].append((context, found))
        return self.refined(found, StandardForm(_ONE, ((number, 1),)), context)

    def _from_parts(self, atom: Unknown | Summed | Limited, context: Context) -> Interval:
        match atom:
            case Summed(terms):
                return reduce(arithmetic.plus, (self.of_form(term, context) for term in terms))
            case Limited(is_min, sides):
                choose = arithmetic.lowest if is_min else arithmetic.highest
                return choose(*(self.of_form(side, context) for side in sides))
            case Unknown(str(name)):
                return self.of_figure(name)
        return ANY

    def _record(self, form: StandardForm, interval: Interval, needs: Context) -> None:
        if form.powers and interval != ANY:
            entry = needs, arithmetic.scaled(interval, 1 / form.scale)
            if entry not in self._known[form.powers]:
                self._known[form.powers].append(entry)

    def _readings(self, comparison: c.Comparison) -> Iterable[tuple[StandardForm, str, Fraction]]:
        """The comparison as one of a form with a number, in each way that is likely to match."""
        left, right = self.forms.of(comparison.left), self.forms.of(comparison.right)
        if not right.powers:
            yield left, comparison.sign, right.scale
        if not left.powers:
            yield right, MIRRORED[comparison.sign], left.scale
        yield self.forms.minus(left, right), comparison.sign, _ZERO


@dataclass(frozen=True)
class _Sizes(Fold[Interval]):
    """An expression's interval, with each part narrowed by what is known of its form."""

    rules: Rules
    context: Context

    def of(self, term: t.Term) -> Interval:
        form = self.rules.forms.of(term)
        if not form.powers:
            return Interval.exactly(form.scale)
        found = super().of(term)
        if isinstance(term, t.Minus) and found.least < 0:  # much of it may cancel
            found = found.within(self.rules.of_form(form, self.context))
        return self.rules.refined(found, form, self.context)

    def figure(self, name: str) -> Interval:
        return self.rules.of_figure(name)

    def number(self, value: Fraction) -> Interval:
        return Interval.exactly(value)

    def total(self, parts: Sequence[Interval]) -> Interval:
        return reduce(arithmetic.plus, parts)

    def over(self, numerator: Interval, denominator: Interval, written: t.Over) -> Interval:
        found = arithmetic.times(numerator, arithmetic.inverse(denominator))
        if numerator.least >= 0 and denominator.least >= 0 and found.most > 1:
            # It is a share, and so at most 1, if the rest of the divisor is not negative.
            forms = self.rules.forms
            rest = forms.minus(forms.of(written.right), forms.of(written.left))
            if self.rules.of_form(rest, self.context).least >= 0:
                return found.within(_AT_MOST_ONE)
        return found

    def minus(self, left: Interval, right: Interval) -> Interval:
        return arithmetic.minus(left, right)

    def times(self, left: Interval, right: Interval) -> Interval:
        return arithmetic.times(left, right)

    def lowest(self, left: Interval, right: Interval) -> Interval:
        return arithmetic.lowest(left, right)

    def highest(self, left: Interval, right: Interval) -> Interval:
        return arithmetic.highest(left, right)
