"""A claim written out, row by row, against one specification."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from pcdm_spec.notation import Condition, Quantity, Specification, SpecificationError
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.conditions import All, Comparison, conjuncts
from pcdm_spec.notation.expansion import Rows, Step

from ..claim import Claim, Coverage, Status
from .comparisons import MIRRORED, normal_form
from .exact import value
from .input_ranges import range_of
from .interval import Interval


@dataclass(frozen=True)
class Problem:
    """A claim written out against one specification, with its conditions in normal form.

    `capex` is the specification's form of net capex. `box` narrows the inputs' ranges, as a dataset
    narrows them to single values.
    """

    claim: Claim
    spec: Specification
    capex: str
    box: Mapping[str, Interval] = field(default_factory=dict)

    @property
    def expected(self) -> Status:
        """The status that the claim should have under this specification's amendments."""
        applied = {amendment.name for amendment in self.spec.amendments}
        return "refuted" if applied.intersection(self.claim.fails_under) else self.claim.expect

    @cached_property
    def goals(self) -> list[Condition]:
        """The separate conditions that must all hold for the claim to hold."""
        goals = _split(self._claimed)
        if not goals:
            raise SpecificationError(f"The claim {self.claim.name} applies to no figure.")
        return goals

    @cached_property
    def assumptions(self) -> list[Condition]:
        """The claim's assumptions for this form of capex, written out row by row."""
        made = (a for a in self.claim.assuming if a.capex in ("both", self.capex))
        return [part for a in made for part in self.written_out(a.condition)]

    @cached_property
    def coverage(self) -> Coverage:
        """How many rows the claim covers, and the missing figures that left others out."""
        judged = {frozenset(row.items()) for rows in self._claimed for row, _ in rows.instances}
        lacking = {
            frozenset(row.items()): figure
            for rows in self._claimed
            for row, figure in rows.left_out
        }
        return Coverage(len(judged), tuple(lacking.values()))

    @cached_property
    def steps(self) -> dict[str, Step]:
        """The figures that the claim is about: those that it names, and all that they come from."""
        named = (name for part in (*self.goals, *self.assumptions) for name in t.names_in(part))
        scope = self.spec.upstream(named)
        return {name: step for name, step in self.spec.steps.items() if name in scope}

    @cached_property
    def inputs(self) -> dict[str, Quantity]:
        """The input figures that the problem uses, with their quantities."""
        return {name: s.quantity for name, s in self.steps.items() if s.expression is None}

    @cached_property
    def input_tables(self) -> list[list[str]]:
        """The inputs in scope that can move, a quantity at a time and the smallest first."""
        tables: dict[str, list[str]] = {}
        for name, quantity in self.inputs.items():
            if not self.spans[name].is_fixed:
                tables.setdefault(quantity.name, []).append(name)
        return sorted(tables.values(), key=len)

    @cached_property
    def spans(self) -> dict[str, Interval]:
        """Each input's range, narrowed by the box and by assumptions that bound it."""
        by_quantity = {quantity: range_of(quantity) for quantity in set(self.inputs.values())}
        spans = {name: by_quantity[quantity] for name, quantity in self.inputs.items()}
        for name, span in (*self.box.items(), *filter(None, map(_as_span, self.assumptions))):
            if name in spans:
                spans[name] = spans[name].within(span)
        return spans

    @property
    def is_boxed(self) -> bool:
        """Whether every input has a finite range."""
        return all(span.is_bounded for span in self.spans.values())

    def moving(self, conditions: Iterable[Condition]) -> list[str]:
        """The inputs behind these conditions that are not fixed."""
        behind = self.spec.upstream(name for part in conditions for name in t.names_in(part))
        return [name for name, span in self.spans.items() if name in behind and not span.is_fixed]

    @cached_property
    def limits(self) -> list[Condition]:
        """The inputs' ranges, as conditions."""
        return [end for n, span in self.spans.items() for end in kept_within(t.Figure(n), span)]

    def written_out(self, condition: Condition) -> list[Condition]:
        """The condition for each row, in normal form and split at every "and"."""
        return _split(map(self.spec.rows, conjuncts(condition)))

    def figures_in(self, terms: Iterable[t.Arithmetic]) -> list[str]:
        """The figures in scope that these quantities or terms stand for."""
        parts = (part for term in terms for part in self.hint(term >= 0))
        return [name for part in parts for name in t.names_in(part)]

    def hint(self, condition: Condition) -> list[Condition]:
        """The rows of a lemma or other hint that are in scope. It may be for another variant."""
        if not self.spec.quantities.keys() >= set(t.quantities_in(condition)):
            return []
        parts = self.written_out(condition)
        return [part for part in parts if all(name in self.steps for name in t.names_in(part))]

    def non_zero(self, goal: Condition) -> frozenset[t.Term]:
        """The formulas' divisors that cannot be zero in any dataset that breaks this goal.

        Such a dataset meets the assumptions, and the goal is excused where its own figures have no
        value. A figure that is named only under an assumption's guard may have none.
        """
        return self.assumed_non_zero | self._needed(goal, to_be=False)

    @staticmethod
    def doubtful(definitions: Mapping[str, t.Term], non_zero: frozenset[t.Term]) -> set[str]:
        """Return the definitions that have a divisor which is not known to be `non_zero`."""
        return {n for n, term in definitions.items() if not non_zero.issuperset(t.divisors(term))}

    def divisors_behind(self, figures: Iterable[str]) -> frozenset[t.Term]:
        """Return every divisor that is met in calculating these figures."""
        return frozenset[t.Term]().union(*(self._divisors[name] for name in figures))

    @cached_property
    def _claimed(self) -> list[Rows]:
        return [self.spec.rows(part) for part in conjuncts(self.claim.holds)]

    @cached_property
    def _divisors(self) -> dict[str, frozenset[t.Term]]:
        found: dict[str, frozenset[t.Term]] = {}
        for name, step in self.steps.items():
            own = () if step.expression is None else t.divisors(step.expression)
            found[name] = frozenset(own).union(*(found[used] for used in step.uses))
        return found

    @cached_property
    def assumed_non_zero(self) -> frozenset[t.Term]:
        """The divisors that cannot be zero if the assumptions hold."""
        return self._needed(All(*self.assumptions), to_be=True)

    def _needed(self, condition: Condition, *, to_be: bool) -> frozenset[t.Term]:
        """The divisors that must be non-zero for a condition to be true, or to be false."""
        if isinstance(condition, Comparison):
            return self.divisors_behind(t.names_in(condition))
        parts = [self._needed(part, to_be=to_be) for part in condition.args] or [frozenset()]
        each_part_counts = isinstance(condition, All) == to_be
        return parts[0].union(*parts) if each_part_counts else parts[0].intersection(*parts)


def kept_within(term: t.Term, interval: Interval) -> Iterator[Comparison]:
    """The comparisons that say that a term is in the interval."""
    if interval.low is not None:
        yield Comparison(">=" if interval.has_low else ">", term, t.as_term(interval.low))
    if interval.high is not None:
        yield Comparison("<=" if interval.has_high else "<", term, t.as_term(interval.high))


def _as_span(fact: Condition) -> tuple[str, Interval] | None:
    """The range that an assumption gives one figure, with its ends so that it can be searched."""
    if not isinstance(fact, Comparison) or fact.sign == "!=" or len(t.names_in(fact)) != 1:
        return None
    sides = (fact.left, fact.sign, fact.right), (fact.right, MIRRORED[fact.sign], fact.left)
    for figure, sign, number in sides:
        if isinstance(figure, t.Figure) and not t.names_in(number) and not t.divisors(number):
            allowed = Interval.where(sign, value(number, {}))
            return figure.name, Interval.between(allowed.low, allowed.high)
    return None


def _split(found: Iterable[Rows]) -> list[Condition]:
    cases = (case for rows in found for _, case in rows.instances)
    return [part for case in cases for part in conjuncts(normal_form(case))]
