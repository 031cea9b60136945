"""The verdict on a program's answers."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import chain

from pcdm_proofs.meaning.exact import Figures

from ..catalogue.artefacts import Program
from ..engine.evaluation.presumptions import presumed_for
from ..engine.evaluation.rounding import run_with_magnitudes
from ..engine.evaluation.scalar import nearest_float
from ..engine.selection import Selection, other_answers, other_methods
from ..errors import InputError
from .blame import likeliest_paragraphs, paragraphs_between
from .cases import Case, Suite
from .judging import Outcome, judged, wrong_figures
from .replies import Reply
from .running import Answers


@dataclass(frozen=True)
class Verdict:
    suite: Suite
    answers: Answers
    tolerance: float

    @cached_property
    def outcomes(self) -> list[Outcome]:
        replies, crashed = self.answers.replies, self.answers.crashed
        return [
            judged(
                c,
                self.suite.program(c),
                replies.get(c.name),
                self.tolerance,
                has_crashed=c.name in crashed,
            )
            for c in self.suite.cases
        ]

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(each.kind for each in self.outcomes)

    @property
    def failures(self) -> list[Outcome]:
        return [each for each in self.outcomes if each.is_failure]

    @property
    def status(self) -> str:
        """A program that gave no figure to compare has shown nothing either way."""
        if self.counts["wrong"]:
            return "differs"
        if not any(each.is_comparable for each in self.outcomes):
            return "unknown"
        if self.failures:
            return "differs"
        is_excused = any(
            case.apart and case.name in self.answers.crashed for case in self.suite.cases
        )
        return "unknown" if self.answers.troubles and not is_excused else "conforms"

    @cached_property
    def paragraphs(self) -> list[str]:
        if self.status != "differs":
            return []
        if self.conforms_to and self.simplest:
            return paragraphs_between(self.suite, self.conforms_to[0], self.simplest.case)
        return likeliest_paragraphs(self.suite, self.outcomes)

    @property
    def simplest(self) -> Outcome | None:
        """The failure that is nearest the plain dataset, and a wrong answer if there is one."""
        return min(
            self.failures, key=lambda e: (e.kind != "wrong", len(e.case.changes)), default=None
        )

    @property
    def untested(self) -> list[str]:
        """The paragraphs that only skipped cases are about."""
        tested = {p for each in self.outcomes if each.kind == "right" for p in each.case.paragraphs}
        skipped = (
            p for each in self.outcomes if each.kind == "skipped" for p in each.case.paragraphs
        )
        return [paragraph for paragraph in dict.fromkeys(skipped) if paragraph not in tested]

    @cached_property
    def conforms_to(self) -> list[Selection]:
        """The other methods, readings or answers under which no reply would be wrong."""
        if (first := self.simplest) is None or first.kind != "wrong":
            return []
        model = self.suite.model
        cases = [each.case for each in self.outcomes if each.kind in ("right", "wrong")]
        unamended = [replace(model, amendments=())] if model.amendments else []
        for others in (chain(unamended, other_methods(model)), other_answers(model)):
            likely = (each for each in others if self._fits_exactly(each, first.case))
            if found := [each for each in likely if all(self._fits(each, case) for case in cases)]:
                return found
        return []

    def _fits_exactly(self, other: Selection, case: Case) -> bool:
        """A quick first test, since it needs no compiling."""
        try:
            steps = other.specification(case.capex).steps
        except InputError:  # an amendment may not suit it
            return False
        program, given = self.suite.program(case), self.answers.replies[case.name]
        inputs = {name: Fraction(value) for name, value in self._inputs(case).items()}
        own = (name for name in inputs if name in steps and steps[name].expression is None)
        figures = Figures(steps, {name: inputs[name] for name in own})
        known = {n for n in program.results if n in steps and figures.has_value(n)}
        values = [nearest_float(figures[n]) if n in known else math.nan for n in program.figures]
        return not self._wrong_results(values, program, given)

    def _fits(self, other: Selection, case: Case) -> bool:
        program, inputs = other.compile(case.capex).program, self._inputs(case)
        if not inputs.keys() >= program.inputs.keys():
            return False
        given = [Decimal(inputs[name]) for name in program.inputs]
        values, sizes = run_with_magnitudes(program, given)
        places = [program.positions[name] for name in program.results]
        if not any(math.isnan(values[n]) for n in places) and not all(
            program.error_factors[n] * sizes[n] <= self.tolerance * max(1, abs(values[n]))
            for n in places
        ):
            return True  # rounding decides this case under the other model
        return not self._wrong_results(values, program, self.answers.replies[case.name])

    def _wrong_results(self, values: Sequence[float], program: Program, reply: Reply) -> bool:
        results = {name: value for name, value in reply.figures.items() if name in program.results}
        reply = replace(reply, figures=results)
        return bool(wrong_figures(values, [0] * len(values), program, reply, self.tolerance))

    def _inputs(self, case: Case) -> Mapping[str, float]:
        program = self.suite.program(case)
        inputs = {name: case.values[program.positions[name]] for name in program.inputs}
        inputs |= {name: inputs[stated] for name, stated in program.stated.items()}
        text = Selection().compile(case.capex).program  # another reading may have a yes or no
        presumed = presumed_for(text, {name: Fraction(value) for name, value in inputs.items()})
        return {name: float(answer) for name, answer in presumed.items()} | inputs
