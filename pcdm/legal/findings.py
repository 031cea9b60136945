"""What a check of the legal text found."""

from collections import Counter
from dataclasses import dataclass, field


@dataclass
class Findings:
    """`checked` counts, for each kind of thing, how many were compared in each schedule."""

    checked: dict[str, Counter[str]] = field(default_factory=dict)
    differences: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Recorder:
    """Records the findings about one schedule."""

    findings: Findings
    schedule: str

    def count(self, kind: str) -> None:
        self.findings.checked.setdefault(kind, Counter())[self.schedule] += 1

    def differ(self, line: int, subject: str, text: str, specification: str) -> None:
        self.findings.differences.append(
            f"line {line}, Schedule {self.schedule}, {subject}: the text has {text}; "
            f"the specification has {specification}."
        )
