"""The verdict on a program's answers."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from pcdm_spec import QUESTIONS
from pcdm_spec.notation import Question

from ..engine.selection import Selection
from .blame import MOST_PARAGRAPHS, Blame, blame, paragraphs_between
from .judging import CaseOutcome, judged
from .near_misses import with_near_misses_apart
from .nearest import nearer_model, under
from .running import Answers
from .suite import Suite

MANY_CHANGES = 50  # beyond which a case is a dataset of its own, and not a change to the plain one


@dataclass(frozen=True)
class ConformanceVerdict:
    """The verdict on whether a program follows a model, and where it most likely does not."""

    suite: Suite
    answers: Answers
    tolerance: float

    @cached_property
    def outcomes(self) -> list[CaseOutcome]:
        """The outcome of each case, in order."""
        replies, crashed = self.answers.replies, self.answers.crashed
        outcomes = [
            judged(
                c,
                self.suite.program(c),
                replies.get(c.name),
                self.tolerance,
                has_crashed=c.name in crashed,
            )
            for c in self.suite.cases
        ]
        return with_near_misses_apart(self.suite, outcomes)

    @cached_property
    def counts(self) -> Counter[str]:
        """The number of cases with each kind of outcome."""
        return Counter(each.kind for each in self.outcomes)

    @property
    def failures(self) -> list[CaseOutcome]:
        """The outcomes of the cases that failed."""
        return [each for each in self.outcomes if each.is_failure]

    @property
    def status(self) -> str:
        """The verdict, which is "conforms", "differs" or "unknown".

        A program that gave no figure to compare, or was stopped, has shown nothing either way.
        """
        if self.counts["wrong"]:
            return "differs"
        if self.answers.was_stopped or not any(each.is_comparable for each in self.outcomes):
            return "unknown"
        if self.failures:
            return "differs"
        is_excused = any(
            case.apart and case.name in self.answers.crashed for case in self.suite.cases
        )
        has_ended_badly = self.answers.troubles and not is_excused
        return "unknown" if has_ended_badly or self.unexcused_skips else "conforms"

    @cached_property
    def skipped_forms(self) -> list[str]:
        """The forms of capex for which the program skipped every case."""
        counted = [each for each in self.outcomes if each.kind != "apart"]
        attempted = {each.case.capex for each in counted if each.kind != "skipped"}
        return [f for f in dict.fromkeys(each.case.capex for each in counted) if f not in attempted]

    @property
    def unexcused_skips(self) -> list[CaseOutcome]:
        """The skipped cases that make the verdict unknown.

        A program may skip a whole form of capex, but it must answer the user's own datasets.
        """
        return [
            each
            for each in self.outcomes
            if each.kind == "skipped"
            and (each.case.source or each.case.capex not in self.skipped_forms)
        ]

    @cached_property
    def blame(self) -> Blame:
        """The likeliest causes of the wrong replies."""
        if not self.counts["wrong"]:
            return Blame([])
        if not (self.nearest and self.simplest):
            return blame(self.suite, self.outcomes, self.tolerance)
        between = paragraphs_between(self.suite, self.nearest.suite.model, self.simplest.case)
        rest = blame(self.nearest.suite, self.nearest.outcomes, self.tolerance)
        paragraphs = list(dict.fromkeys([*between, *rest.paragraphs]))
        return Blame(paragraphs[: max(MOST_PARAGRAPHS, len(between) + rest.mistakes)])

    @property
    def paragraphs(self) -> list[str]:
        """The paragraphs that the program most likely gets wrong."""
        return self.blame.paragraphs

    @property
    def simplest(self) -> CaseOutcome | None:
        """The failure nearest to the base case, preferring a wrong answer."""

        def distance(outcome: CaseOutcome) -> tuple[bool, int]:
            return outcome.kind != "wrong", min(len(outcome.case.changes), MANY_CHANGES)

        return min(self.failures, key=distance, default=None)

    @property
    def untested(self) -> list[str]:
        """The paragraphs that only skipped cases are about."""
        tested = {p for each in self.outcomes if each.kind == "right" for p in each.case.paragraphs}
        skipped = (
            p for each in self.outcomes if each.kind == "skipped" for p in each.case.paragraphs
        )
        return [paragraph for paragraph in dict.fromkeys(skipped) if paragraph not in tested]

    @cached_property
    def nearest(self) -> "ConformanceVerdict | None":
        """The verdict under the model that fits best, if fewer replies are wrong under that."""
        names = (each.case.name for each in self.outcomes if each.kind in ("right", "wrong"))
        replies = {name: self.answers.replies[name] for name in names}
        model = self.counts["wrong"] and nearer_model(self.suite, replies, self.tolerance)
        if not model:
            return None
        other = ConformanceVerdict(under(self.suite, model), self.answers, self.tolerance)
        return other if other.counts["wrong"] < self.counts["wrong"] else None

    @property
    def conforms_to(self) -> list[Selection]:
        """The nearest model, if no reply is wrong under it."""
        return (
            [self.nearest.suite.model] if self.nearest and not self.nearest.counts["wrong"] else []
        )

    @property
    def questions(self) -> list[Question]:
        """The open questions at stake: those on which the nearest model differs, if there is one.

        Otherwise they are the questions about the suspected paragraph.
        """
        ours = self.suite.model.options
        if self.nearest:
            theirs = self.nearest.suite.model.options
            return [QUESTIONS[name] for name in ours if ours[name] != theirs[name]]
        leads = self.paragraphs[: self.blame.mistakes]
        return [each for each in QUESTIONS.values() if each.source.paragraph in leads]
