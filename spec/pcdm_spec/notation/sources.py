"""Where a declaration comes from."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Source:
    """The origin of a declaration: the legal text, practice or a proposal, with its paragraph."""

    origin: Literal["text", "practice", "proposal"]
    paragraph: str = ""
    change: str = ""

    def __str__(self) -> str:
        if self.origin == "text":
            return self.paragraph
        basis = "from practice" if self.origin == "practice" else "proposed"
        subject = ", ".join(filter(None, (self.paragraph, self.change)))
        return f"{subject} ({basis})"

    @property
    def maker(self) -> str:
        """Who or what it comes from, as the subject of a sentence."""
        if self.origin == "proposal":
            return "The proposal"
        return self.change or ("The legal text" if self.origin == "text" else "Practice")


def paragraph(number: str) -> Source:
    """Cite a paragraph of the legal text. Schedules 17 and 18 number theirs alike."""
    return Source("text", number)


def practice(change: str = "", *, fills: str = "") -> Source:
    """Cite what the Method M workbooks do, for a later change or where the text is silent."""
    return Source("practice", fills, change)


def proposal(change: str) -> Source:
    """Return the source for a change that someone is trying out."""
    return Source("proposal", change=change)
