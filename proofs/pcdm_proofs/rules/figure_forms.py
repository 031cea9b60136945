"""The standard form of each figure and expression of one problem."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from pcdm_spec.notation import conditions as c
from pcdm_spec.notation import terms as t

from ..meaning.fold import Fold
from ..meaning.problem import Problem
from .standard_forms import Forms, StandardForm


class FigureForms(Fold[StandardForm]):
    """Converts figures to standard forms.

    A fixed input becomes its number. A figure that is assumed equal to something takes that thing's
    form.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.table = problem, Forms()
        self._equal_to = dict(_equations(problem))
        self._figures: dict[str, StandardForm] = {}
        # By identity, since comparing terms is slow. The term is kept, so its id stays its own.
        self._terms: dict[int, tuple[t.Term, StandardForm]] = {}

    def of(self, term: t.Term) -> StandardForm:
        if isinstance(term, t.Figure):
            return self.figure(term.name)
        if id(term) not in self._terms:
            self._terms[id(term)] = term, super().of(term)
        return self._terms[id(term)][1]

    def figure(self, name: str) -> StandardForm:
        if name not in self._figures:
            # An equation is taken out before it is used, so that two of them cannot loop.
            term = self._equal_to.pop(name, self.problem.steps[name].expression)
            self._figures[name] = self._input(name) if term is None else super().of(term)
        return self._figures[name]

    def number(self, value: Fraction) -> StandardForm:
        return StandardForm(value)

    def total(self, parts: Sequence[StandardForm]) -> StandardForm:
        return self.table.total(parts)

    def minus(self, left: StandardForm, right: StandardForm) -> StandardForm:
        return self.table.total([left, -right])

    def times(self, left: StandardForm, right: StandardForm) -> StandardForm:
        return left * right

    def over(
        self, numerator: StandardForm, denominator: StandardForm, written: t.Over
    ) -> StandardForm:
        return self.table.quotient(numerator, denominator)

    def lowest(self, left: StandardForm, right: StandardForm) -> StandardForm:
        return self.table.limit(left, right, is_min=True)

    def highest(self, left: StandardForm, right: StandardForm) -> StandardForm:
        return self.table.limit(left, right, is_min=False)

    def _input(self, name: str) -> StandardForm:
        span = self.problem.spans[name]
        unknown = self.table.unknown(name, never_negative=span.least >= 0)
        return StandardForm(span.ends[0]) if span.is_fixed else unknown


def _equations(problem: Problem) -> Iterator[tuple[str, t.Term]]:
    for fact in problem.assumptions:
        if isinstance(fact, c.Comparison) and fact.sign == "=":
            for one, other in ((fact.left, fact.right), (fact.right, fact.left)):
                if isinstance(one, t.Figure) and one.name not in t.names_in(other):
                    yield one.name, other
                    break
