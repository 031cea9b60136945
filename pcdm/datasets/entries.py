"""What a reader finds in a file, before anything is checked."""

from dataclasses import dataclass, field

from ..containers.cells import Raw

FORMAT_VERSION = 1
METADATA = ("company", "charging_year", "version", "notes")


@dataclass(frozen=True)
class Entry:
    """A figure as found. If `may_be_heading`, an unknown label counts only if a row is missing."""

    place: str
    name: str
    labels: tuple[str, ...]
    value: Raw
    unit: str
    may_be_heading: bool = False


@dataclass
class Findings:
    """Filled in by a reader. `homes` says where this layout keeps each input."""

    entries: list[Entry] = field(default_factory=list)
    metadata: dict[str, str] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    homes: dict[str, str] = field(default_factory=dict)
    decimal_mark: str = ""
    point_is_usual: bool = True
