"""Where a review stands: the status of each part, and what became of each objection."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from .signoff_file import SignOff
from .signoffs import FINISHED, SignOffState, UnderReview


@dataclass(frozen=True)
class Standing:
    """The state of a review, for the `chosen` paragraphs or sentences or else the whole text."""

    under_review: UnderReview
    sign_offs: Sequence[SignOff]
    chosen: Sequence[str] = ()

    @cached_property
    def states(self) -> dict[str, list[SignOffState]]:
        """The sign-offs of each paragraph or sentence, with their present state."""
        review = self.under_review
        parts = self.chosen or [*review.paragraphs, *review.unknown_paragraphs(self.sign_offs)]
        return {part: review.states(part, self.sign_offs) for part in parts}

    def status(self, part: str) -> str:
        """Return the status of one paragraph or sentence."""
        return self.under_review.status(part, self.states[part])

    @property
    def counts(self) -> Counter[str]:
        """The number of paragraphs or sentences with each status."""
        return Counter(map(self.status, self.states))

    @property
    def is_finished(self) -> bool:
        """Whether nothing is left to sign or to settle."""
        return FINISHED.issuperset(self.counts)

    @cached_property
    def objections(self) -> list[SignOffState]:
        """Every objection, each listed once even if it bears on several sentences."""
        found = (self.under_review.objections(part, self.sign_offs) for part in self.states)
        return list(dict.fromkeys(each for own in found for each in own))
