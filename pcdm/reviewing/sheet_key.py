"""The key at the end of each row of a review sheet, which ties a verdict to what the row showed.

It is in the row, so it goes wherever a sort takes that.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

from ..legal_text.normalising import fingerprint, letters
from .review_items import Review
from .signoff_file import SignOff

_FORMAT, _FIRST_FORMAT = "pcdm-2", "pcdm-1"


class Key(NamedTuple):
    """The key of one row of a review sheet.

    `words`, `formulas` and `rests_on` are a sign-off's digests, and `shown` that of the row.

    `sheet` is the same only for sheets that were made for one model at one point in the paragraph's
    history. `seen` has the labels of the objections that the row showed. A key of the first format
    has neither, and does not say which `figures` were shown.
    """

    part: str
    words: str
    formulas: str
    rests_on: str
    shown: str
    sheet: str
    seen: str
    figures: str
    model: str

    @classmethod
    def of(cls, review: Review, part: str, shown: str, earlier: Sequence[SignOff]) -> Self:
        """Make the key for a row, from what it shows and the sign-offs made before it."""
        under_review, model = review.under_review, str(review.model)
        history = (each.label for each in under_review.history(part.partition("/")[0], earlier))
        return cls(
            part,
            **under_review.digests(part),
            shown=shown_digest(shown),
            sheet=fingerprint(" ".join([model, *history])),
            seen=" ".join(
                each.label for each in under_review.states(part, earlier) if each.outcome
            ),
            figures=review.figures.replace("|", "/"),
            model=model,
        )

    @classmethod
    def parsed(cls, text: str) -> Self | None:
        """Read a key in any format that has been released, or return None."""
        start, _, rest = text.partition("|")
        if start == _FIRST_FORMAT:
            *digests, model = rest.split("|", 5)
            fields = [*digests, "", "", "", model]
        else:
            fields = rest.split("|", len(cls._fields) - 1) if start == _FORMAT else []
        return cls(*fields) if len(fields) == len(cls._fields) else None

    def __str__(self) -> str:
        return "|".join([_FORMAT, *self])


def shown_digest(words_and_formulas: str) -> str:
    """Hash the words and formulas that a row of a sheet shows."""
    return fingerprint(letters(words_and_formulas))
