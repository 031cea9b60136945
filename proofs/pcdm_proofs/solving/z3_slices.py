"""Proves a claim from a slice of the method at a time.

The whole method is too much for a solver, but few claims need it. Each goal is tried with some
formulas opened and every other figure left free, within what `Rules` knows of it. If that
fails, the next layer is opened.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from pcdm_spec.notation import Condition, unequal
from pcdm_spec.notation.conditions import Comparison
from pcdm_spec.notation.node import walk
from pcdm_spec.notation.terms import Constant, Figure, Minus, Plus, Term, Total, divisors, names_in

from ..claim import Lemma
from ..meaning.clock import check_time
from ..meaning.problem import kept_within
from ..rules.signs_and_sizes import Rules
from .z3_script import Obligation, Script

_MOST_DEFINITIONS = 600  # Z3 settles nothing with more
_SHORT = 8  # figures in a sum that is cheap to open

# Z3's answer to each script so far. Rows of a table mostly share one shape.
_SETTLED: dict[str, str] = {}


class _Fact(NamedTuple):
    """A proved lemma. It holds only where the divisors that it `needs` are not zero."""

    condition: Condition
    figures: frozenset[str]
    needs: frozenset[Term]


class SliceProver:
    """Proves goals with Z3, from the ranges, the assumptions and whatever is already proved."""

    def __init__(self, rules: Rules, seconds: float) -> None:
        self.rules = rules
        self.problem = problem = rules.problem
        self.seconds = seconds
        self.steps_by_rule = self.steps_by_z3 = self.timeouts = 0
        self._facts: dict[str, list[_Fact]] = defaultdict(list)
        for premise in (*problem.limits, *problem.assumptions):
            self._learn(premise, frozenset())

    def first_failure(self, goals: Iterable[Condition]) -> Condition | None:
        """The first goal that cannot be proved, or None if all can."""
        for lemma in self.problem.claim.using:
            self._try_lemma(lemma)
        return next((g for g in goals if not (self._is_plain(g) or self._prove_deepening(g))), None)

    def _is_plain(self, goal: Condition) -> bool:
        is_plain = self.rules.proves(goal)
        if is_plain:
            self.steps_by_rule += 1
        return is_plain

    def _try_lemma(self, lemma: Lemma) -> None:
        quantities = {quantity.name for quantity in lemma.unfold}
        via = self.problem.figures_in(lemma.via)
        proved = [
            goal
            for goal in self.problem.hint(lemma.condition)
            if self._is_plain(goal)
            or self._prove(goal, self._opened(names_in(goal), quantities), via)
        ]
        for goal in proved:
            needs = self.problem.divisors_behind(names_in(goal))
            self._learn(goal, needs)
            self.rules.learn(goal, needs)

    def _prove_deepening(self, goal: Condition) -> bool:
        # An assumption about another figure bears on the goal only once that figure is opened too.
        assumed = [name for part in self.problem.assumptions for name in names_in(part)]
        quantities = {quantity.name for quantity in self.problem.claim.unfold}
        for roots in dict.fromkeys((names_in(goal), (*names_in(goal), *assumed))):
            definitions = self._opened(roots, quantities)
            earlier = self.timeouts
            while len(definitions) <= _MOST_DEFINITIONS and self.timeouts == earlier:
                if self._prove(goal, definitions, roots):
                    return True
                mentioned = [
                    *roots,
                    *(n for name in definitions for n in self.problem.steps[name].uses),
                ]
                closed = self._definitions(name for name in mentioned if name not in definitions)
                if not closed:
                    break
                # Short sums cost the solver little, so they are opened before anything else.
                easy = {name: term for name, term in closed.items() if _is_short_sum(term)}
                definitions = definitions | (easy or closed)
        return False

    def _prove(
        self, goal: Condition, definitions: dict[str, Term], via: Iterable[str] = ()
    ) -> bool:
        steps, non_zero = self.problem.steps, self.problem.non_zero(goal)
        opened = (name for defined in definitions for name in (defined, *steps[defined].uses))
        names = dict.fromkeys([*names_in(goal), *opened, *via])
        premises = [
            fact.condition
            for name in names
            for fact in self._facts.get(name, ())
            if fact.figures <= names.keys() and fact.needs <= non_zero
        ]
        premises += self._ends(
            name
            for name in names
            if name not in definitions and self.problem.divisors_behind([name]) <= non_zero
        )
        doubtful = self.problem.doubtful(definitions, non_zero)
        # Z3 does better with a comparison once it has been told that its own divisors are safe.
        safe = [unequal(d, 0) for d in divisors(goal)] if isinstance(goal, Comparison) else []
        return all(
            self._settle(Obligation(definitions, [*premises, *safe[:done]], part, doubtful))
            for done, part in enumerate([*safe, goal])
        )

    def _ends(self, figures: Iterable[str]) -> Iterator[Condition]:
        """What is known of the size of each figure that is left free."""
        for name in figures:
            if name not in self.problem.inputs:
                yield from kept_within(Figure(name), self.rules.of_figure(name))

    def _settle(self, obligation: Obligation) -> bool:
        check_time()
        script = Script(obligation)
        answer = _SETTLED.get(script.text) or script.solve(self.seconds)[0]
        if answer == "unknown":
            self.timeouts += 1
            return False
        _SETTLED[script.text] = answer
        if answer == "sat":
            return False
        self.steps_by_z3 += 1
        return True

    def _learn(self, fact: Condition, needs: frozenset[Term]) -> None:
        if names := names_in(fact):
            self._facts[names[0]].append(_Fact(fact, frozenset(names), needs))

    def _opened(self, roots: Iterable[str], quantities: Collection[str]) -> dict[str, Term]:
        """The definitions reached from the roots through these quantities alone."""
        found: dict[str, Term] = {}
        waiting = list(roots)
        while waiting:
            step = self.problem.steps[waiting.pop()]
            opens = step.quantity.name in quantities and step.name not in found
            if opens and step.expression is not None:
                found[step.name] = step.expression
                waiting += step.uses
        return found

    def _definitions(self, names: Iterable[str]) -> dict[str, Term]:
        """The definitions of the figures that can vary. The rest are numbers already."""
        steps = (self.problem.steps[name] for name in names)
        return {
            step.name: step.expression
            for step in steps
            if step.expression is not None and self.rules.forms.figure(step.name).powers
        }


def _is_short_sum(term: Term) -> bool:
    sums = (Figure, Constant, Plus, Minus, Total)
    parts = (node for node in walk(term) if isinstance(node, Term))
    return len(names_in(term)) <= _SHORT and all(isinstance(part, sums) for part in parts)
