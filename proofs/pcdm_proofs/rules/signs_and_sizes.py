"""Settles what needs no solver: it folds what is fixed, and carries forms and intervals along.

Whatever is found about a figure holds wherever that figure has a value. So each finding records
the divisors that it needs to be non-zero, and is used only where those are.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import reduce
from typing import TypeAlias

from pcdm_spec.notation import conditions as c
from pcdm_spec.notation import terms as t

from ..meaning.exact import Figures
from ..meaning.problem import Problem
from .interval_arithmetic import ANY, Interval
from .standard_forms import Form, Forms, Limited, Powers, Summed

Context: TypeAlias = frozenset[t.Term]  # the divisors that are known not to be zero

_REVERSED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "!=": "!="}
_ONE = Fraction(1)
_AT_MOST_ONE = Interval.where("<=", 1)


class Rules:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.forms = problem, Forms()
        self._equal_to = dict(self._equations())
        self._figure_forms: dict[str, Form] = {}
        self._term_forms: dict[int, tuple[t.Term, Form]] = {}
        self._intervals: dict[str, Interval] = {}
        self._atoms: dict[int, list[tuple[Context, Interval]]] = defaultdict(list)
        self._known: dict[Powers, list[tuple[Context, Interval]]] = defaultdict(list)
        self._non_zero: dict[Powers, list[Context]] = defaultdict(list)
        self._divisors_seen: set[t.Term] = set()
        for assumption in problem.assumptions:
            self.learn(assumption, frozenset())

    def learn(self, fact: c.Condition, needs: Context) -> None:
        if not isinstance(fact, c.Comparison) or self._equates_unknowns(fact):
            return
        for form, sign, value in self._readings(fact):
            if sign != "!=":
                self._record(form, Interval.where(sign, value), needs)
            elif not value:
                self._non_zero[form.powers].append(needs)
        # What was found before still holds. A bound on one figure may better what comes after it.
        if len(names := t.names_in(fact)) == 1 and self._intervals:
            newest = max((atom for atom, _ in self.form(t.Figure(names[0])).powers), default=0)
            for name in Figures(self.problem.steps, {}).moved_by(set(names)):
                self._intervals.pop(name, None)
            for number in [number for number in self._atoms if number >= newest]:
                del self._atoms[number]

    def proves(self, goal: c.Condition) -> bool:
        """Whether a goal in normal form is true, or excused, for all that the problem allows."""
        if not isinstance(goal, c.Comparison):
            return (all if isinstance(goal, c.All) else any)(map(self.proves, goal.args))
        context = self.problem.non_zero(goal)
        # The innermost first, since an interval means nothing until its own divisors are safe.
        own = sorted(t.divisors(goal), key=lambda divisor: len(t.divisors(divisor)))
        if not all(self._interval(divisor, context).implies("!=", 0) for divisor in own):
            return False
        difference = self.forms.total([self.form(goal.left), -self.form(goal.right)])
        if not difference.powers:
            return Interval.exactly(difference.scale).implies(goal.sign, 0)
        if self._equates_unknowns(goal):
            return False
        left, right = self._interval(goal.left, context), self._interval(goal.right, context)
        return left.plus(right.negated()).implies(goal.sign, 0) or any(
            self.of_form(form, context).implies(sign, value)
            for form, sign, value in self._readings(goal)
        )

    def of_figure(self, name: str) -> Interval:
        if name not in self._intervals:
            expression = self.problem.steps[name].expression
            context = self.problem.divisors_behind([name]) | self.problem.assumed_non_zero
            form = self.form(t.Figure(name))
            if expression is None:
                low, high = self.problem.spans[name]
                ends = ((s, end) for s, end in ((">=", low), ("<=", high)) if end is not None)
                found = reduce(Interval.within, (Interval.where(*end) for end in ends), ANY)
            else:
                for divisor in set(t.divisors(expression)) - self._divisors_seen:
                    self._divisors_seen.add(divisor)
                    self._non_zero[self.form(divisor).powers].append(frozenset([divisor]))
                found = self._interval(expression, context)
            self._intervals[name] = found = self._refined(found, form, context)
            self._record(form, found, self.problem.divisors_behind([name]))
        return self._intervals[name]

    def of_form(self, form: Form, context: Context) -> Interval:
        parts = (self._of_atom(atom, context).power(power) for atom, power in form.powers)
        return self._refined(
            reduce(Interval.times, parts, Interval.exactly(form.scale)), form, context
        )

    def form(self, term: t.Term) -> Form:
        if isinstance(term, t.Figure):
            return self._figure_form(term.name)
        if id(term) not in self._term_forms:  # the term is kept, so that its id stays its own
            self._term_forms[id(term)] = term, self._new_form(term)
        return self._term_forms[id(term)][1]

    def _equates_unknowns(self, fact: c.Comparison) -> bool:
        """Intervals hardly ever bear on such a fact, and are slow to work out."""
        return fact.sign == "=" and all(self.form(side).powers for side in (fact.left, fact.right))

    def _figure_form(self, name: str) -> Form:
        if name not in self._figure_forms:
            # An equation is taken out before it is used, so that two of them cannot loop.
            term = self._equal_to.pop(name, self.problem.steps[name].expression)
            if term is not None:
                self._figure_forms[name] = self._new_form(term)
            else:
                low, high = self.problem.spans[name]
                unknown = self.forms.unknown(name, never_negative=low is not None and low >= 0)
                self._figure_forms[name] = Form(low) if low is not None and low == high else unknown
        return self._figure_forms[name]

    def _new_form(self, term: t.Term) -> Form:
        match term:
            case t.Figure(name):
                return self._figure_form(name)
            case t.Constant(value):
                return Form(value)
        parts = [self.form(part) for part in term.args]
        match term:
            case t.Times():
                return parts[0] * parts[1]
            case t.Over():
                return self.forms.quotient(*parts)
            case t.Min() | t.Max():
                return self.forms.limit(parts[0], parts[1], is_min=isinstance(term, t.Min))
            case t.Minus():
                parts[1] = -parts[1]
        return self.forms.total(parts)

    def _interval(self, term: t.Term, context: Context) -> Interval:
        form = self.form(term)
        if not form.powers:
            return Interval.exactly(form.scale)
        if isinstance(term, t.Figure):
            return self._refined(self.of_figure(term.name), form, context)
        parts = [self._interval(part, context) for part in term.args]
        match term:
            case t.Times():
                found = parts[0].times(parts[1])
            case t.Over(top, bottom):
                found = parts[0].times(parts[1].inverse())
                if parts[0].low >= 0 <= parts[1].low and found.high > 1:  # perhaps a share
                    rest = self.forms.total([self.form(bottom), -self.form(top)])
                    found = (
                        found.within(_AT_MOST_ONE)
                        if self.of_form(rest, context).low >= 0
                        else found
                    )
            case t.Min():
                found = parts[0].lowest(parts[1])
            case t.Max():
                found = parts[0].highest(parts[1])
            case t.Minus():
                found = parts[0].plus(parts[1].negated())
            case _:
                found = reduce(Interval.plus, parts)
        if isinstance(term, t.Minus) and found.low < 0:  # much of it may cancel
            found = found.within(self.of_form(form, context))
        return self._refined(found, form, context)

    def _of_atom(self, number: int, context: Context) -> Interval:
        # What was found with fewer divisors known still holds, and is only ever a little wider.
        found = next((known for needs, known in self._atoms[number] if needs <= context), None)
        form = Form(_ONE, ((number, 1),))
        if found is not None:
            return self._refined(found, form, context)
        match self.forms.atoms[number]:
            case Summed(terms):
                found = reduce(Interval.plus, (self.of_form(term, context) for term in terms))
            case Limited(is_min, sides):
                choose = Interval.lowest if is_min else Interval.highest
                found = choose(*(self.of_form(side, context) for side in sides))
            case (str(name), _):
                found = self.of_figure(name)
            case _:
                found = ANY
        self._atoms[number].append((context, found))
        return self._refined(found, form, context)

    def _refined(self, interval: Interval, form: Form, context: Context) -> Interval:
        """With all that is known of any multiple of the same form."""
        for needs, known in self._known.get(form.powers, ()):
            if needs <= context:
                interval = interval.within(
                    known if form.scale == 1 else known.times(Interval.exactly(form.scale))
                )
        is_non_zero = form.powers and any(
            needs <= context for needs in self._non_zero.get(form.powers, ())
        )
        return interval.without_zero() if is_non_zero else interval

    def _record(self, form: Form, interval: Interval, needs: Context) -> None:
        if form.powers and interval != ANY:
            entry = (
                needs,
                interval if form.scale == 1 else interval.times(Interval.exactly(1 / form.scale)),
            )
            if entry not in self._known[form.powers]:
                self._known[form.powers].append(entry)

    def _readings(self, comparison: c.Comparison) -> Iterable[tuple[Form, str, Fraction]]:
        """The comparison as one of a form with a number, in each way that is likely to match."""
        left, sign, right = self.form(comparison.left), comparison.sign, self.form(comparison.right)
        if not right.powers:
            yield left, sign, right.scale
        if not left.powers:
            yield right, _REVERSED[sign], left.scale
        yield self.forms.total([left, -right]), sign, Fraction()

    def _equations(self) -> Iterator[tuple[str, t.Term]]:
        for fact in self.problem.assumptions:
            if isinstance(fact, c.Comparison) and fact.sign == "=":
                for one, other in ((fact.left, fact.right), (fact.right, fact.left)):
                    if isinstance(one, t.Figure) and one.name not in t.names_in(other):
                        yield one.name, other
                        break
