"""What a check of the legal text found."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field


@dataclass
class Findings:
    """`checked` counts, for each kind of thing, how many were compared in each schedule.

    `worded_as_expected` has, for each schedule, the sentences that match their fingerprints.
    """

    checked: dict[str, Counter[str]] = field(default_factory=dict)
    differences: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    worded_as_expected: dict[str, list[str]] = field(default_factory=dict)
    not_looked_at: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Recorder:
    """Records the findings about one schedule."""

    findings: Findings
    schedule: str

    def count(self, kind: str, many: int = 1) -> None:
        self.findings.checked.setdefault(kind, Counter())[self.schedule] += many

    def agree(self, sentence: str) -> None:
        self.findings.worded_as_expected.setdefault(self.schedule, []).append(sentence)

    def note(self, text: str) -> None:
        self.findings.notes.append(text)

    def differ(
        self, line: int, subject: str, text: str, specification: str, resting: Sequence[str] = ()
    ) -> None:
        difference = (
            f"line {line}, Schedule {self.schedule}, {subject}: the text has {text}; "
            f"the specification has {specification}."
        )
        if resting:
            difference += f" Resting on it: {', '.join(resting)}."
        self.findings.differences.append(difference)
