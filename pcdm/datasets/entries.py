"""What a reader finds in a file, before anything is checked."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ..files.cells import BadCell, Date, Raw, as_text
from ..files.spreadsheets.sheets import CellRef
from .inputs import Exported, Provenance
from .ledger import Ledger

# Each version only adds to the last: 2 has given figures, and 3 fitted ones.
FORMAT_VERSION = 3
FITTED = "fitted"
METADATA = ("company", "charging_year", "version", "notes")


class Stated(NamedTuple):
    """A unit that a title, heading or note states. A `broad` one may be for other figures."""

    place: str
    unit: str
    broad: bool = False


@dataclass(frozen=True)
class FoundFigure:
    """A figure as a reader found it. `ref` is its cell; `words` are its name, labels and unit.

    If its `unit` is only `assumed` from the layout, a unit `stated` nearby overrides it. With
    `may_be_heading`, an unknown label is an error only if some row is missing. With `may_be_note`,
    an unknown name is only a warning, unless it resembles an input's.
    """

    place: str
    name: str
    labels: tuple[str, ...]
    value: Raw
    unit: str
    may_be_heading: bool = False
    may_be_note: bool = False
    stated: tuple[Stated, ...] = ()
    assumed: bool = False
    ref: CellRef | None = None
    words: tuple[CellRef, ...] = ()


class Blank(NamedTuple):
    """A row with a name and no value, as in a template. `words` are its name, labels and unit."""

    ref: CellRef
    name: CellRef
    words: tuple[CellRef, ...]
    unit: str


class Mark(NamedTuple):
    """Says that a figure was fitted, and to what."""

    place: str
    figure: str
    source: str


@dataclass
class Findings:
    """The figures that a reader found in one file. `homes` says where each input belongs."""

    ledger: Ledger = field(default_factory=Ledger)
    entries: list[FoundFigure] = field(default_factory=list)
    blanks: list[Blank] = field(default_factory=list)
    metadata: dict[str, str] = field(default_factory=dict)
    metadata_cells: dict[str, CellRef] = field(default_factory=dict)
    unit_cells: list[CellRef] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    unreadable: list[tuple[str, list[str]]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    homes: dict[str, str] = field(default_factory=dict)
    decimal_mark: str = ""
    point_is_usual: bool = True
    shape: tuple[int, int] | None = None
    exported: Exported | None = None

    @property
    def provenance(self) -> Provenance:
        """The file's charging year, and the model that exported it, if any."""
        return Provenance(self.metadata.get("charging_year", ""), self.exported)

    def describe(self, place: str, name: str, value: Raw) -> None:
        """Record a piece of metadata. A fault in it gives a warning, and is not an error."""
        if isinstance(value, BadCell) and not isinstance(value, Date):
            self.warnings.append(f"{place}: {name} is left blank, since {value.cause}")
        self.metadata[name] = value.words if isinstance(value, Date) else as_text(value)
