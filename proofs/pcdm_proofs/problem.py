"""A claim written out, row by row, against one specification."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from pcdm_spec.notation import Condition, Input, Specification, SpecificationError
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.conditions import conjuncts
from pcdm_spec.notation.expansion import Step

from .claim import Claim


@dataclass(frozen=True)
class Problem:
    claim: Claim
    spec: Specification

    @cached_property
    def goals(self) -> list[Condition]:
        goals = self.written_out(self.claim.holds)
        if not goals:
            raise SpecificationError(f"The claim {self.claim.name} applies to no figure.")
        return goals

    @cached_property
    def assumptions(self) -> list[Condition]:
        return [part for a in self.claim.assuming for part in self.written_out(a.condition)]

    @cached_property
    def steps(self) -> dict[str, Step]:
        """The figures that the claim is about: those that it names, and all that they come from.

        The prover opens no other formula, so it takes no other divisor to be non-zero.
        """
        named = (name for part in (*self.goals, *self.assumptions) for name in t.names_in(part))
        scope = self.spec.upstream(named)
        return {name: step for name, step in self.spec.steps.items() if name in scope}

    @cached_property
    def inputs(self) -> dict[str, Input]:
        return {n: s.quantity for n, s in self.steps.items() if isinstance(s.quantity, Input)}

    @cached_property
    def ranges(self) -> list[Condition]:
        return list(self._ranges())

    def written_out(self, condition: Condition) -> list[Condition]:
        """The condition for each row, split at every "and"."""
        cases = (case for part in conjuncts(condition) for _, case in self.spec.instances(part))
        return [part for case in cases for part in conjuncts(case)]

    def figures_in(self, terms: Iterable[t.Arithmetic]) -> list[str]:
        """The figures in scope that these quantities or terms stand for."""
        parts = (part for term in terms for part in self.written_out(term >= 0))
        return [name for part in parts for name in t.names_in(part) if name in self.steps]

    def _ranges(self) -> Iterator[Condition]:
        for name, quantity in self.inputs.items():
            if quantity.range.low is not None:
                yield t.Figure(name) >= quantity.range.low
            if quantity.range.high is not None:
                yield t.Figure(name) <= quantity.range.high
