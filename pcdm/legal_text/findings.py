"""What a check of the legal text found. Every command that reads a copy goes by this."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Self

from .fingerprints import Fingerprints
from .schedules import Copy

EVERY_PARAGRAPH = "*"


@dataclass
class TextFindings:
    """The result of checking a copy of the legal text against the specification.

    `checked` counts the things of each kind that were compared in each schedule, and `passed`
    counts those that were equal. `worded_as_expected` has each schedule's sentences that match the
    `fingerprints`. `placed` and `placed_notes` have each difference and note, with its paragraph's
    number.
    """

    copy: Copy
    fingerprints: Fingerprints
    checked: dict[str, Counter[str]] = field(default_factory=dict)
    passed: dict[str, Counter[str]] = field(default_factory=dict)
    placed: list[tuple[str, str]] = field(default_factory=list)
    placed_notes: list[tuple[str, str]] = field(default_factory=list)
    worded_as_expected: dict[str, list[str]] = field(default_factory=dict)
    not_looked_at: list[str] = field(default_factory=list)

    @property
    def differences(self) -> list[str]:
        """Every difference that was found, as a sentence."""
        return [text for _, text in self.placed]

    @property
    def notes(self) -> list[str]:
        """Every note, without repeats."""
        return list(dict.fromkeys(text for _, text in self.placed_notes))

    def score(self, kind: str, schedule: str) -> str:
        """How many of one kind of check passed, out of how many."""
        return f"{self.passed[kind][schedule]} of {self.checked[kind][schedule]}"

    def notes_on(self, paragraph: str) -> list[str]:
        """Return the notes that bear on a paragraph."""
        places = paragraph, EVERY_PARAGRAPH
        return list(dict.fromkeys(text for number, text in self.placed_notes if number in places))

    def about(self, paragraph: str) -> list[str]:
        """Return the differences that bear on a paragraph."""
        return [text for number, text in self.placed if number in (paragraph, EVERY_PARAGRAPH)]


@dataclass(frozen=True)
class Recorder:
    """Records the findings about one schedule."""

    findings: TextFindings
    schedule: str
    paragraph: str = EVERY_PARAGRAPH

    def about(self, paragraph: str) -> Self:
        """Return a recorder that files its findings under this paragraph."""
        return replace(self, paragraph=paragraph)

    def count(self, kind: str, many: int = 1, *, failed: int = 0) -> None:
        """Record that `many` things of a kind were checked, and that `failed` of them differ."""
        self.findings.checked.setdefault(kind, Counter())[self.schedule] += many
        self.findings.passed.setdefault(kind, Counter())[self.schedule] += many - failed

    @contextmanager
    def checking(self, kind: str) -> Iterator[None]:
        """Counts one check, which has failed if a difference is recorded in the block."""
        before = len(self.findings.placed)
        yield
        self.count(kind, failed=len(self.findings.placed) > before)

    def agree(self, sentence: str) -> None:
        """Record that a sentence is worded as expected."""
        self.findings.worded_as_expected.setdefault(self.schedule, []).append(sentence)

    def note(self, text: str) -> None:
        """Record a remark that is not a difference."""
        self.findings.placed_notes.append((self.paragraph, text))

    def pass_over(self, text: str) -> None:
        """Record something in the text that was not checked."""
        if text not in self.findings.not_looked_at:
            self.findings.not_looked_at.append(text)

    def differ(
        self, line: int, subject: str, text: str, specification: str, resting: Sequence[str] = ()
    ) -> None:
        """Record a difference between the text and the specification."""
        difference = (
            f"line {line}, Schedule {self.schedule}, {subject}: the text has {text}; "
            f"the specification has {specification}."
        )
        if resting:
            difference += f" This affects {', '.join(resting)}."
        self.findings.placed.append((self.paragraph, difference))
