"""An amendment file, as a model holds it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from ...engine.selection import AmendmentData
from .file import AmendmentFile, read_file

if TYPE_CHECKING:
    from pcdm_spec.notation import Amendment


@dataclass(frozen=True)
class TomlAmendment(AmendmentData):
    """An amendment that was read from a TOML file."""

    file: AmendmentFile = field(repr=False)

    def after(self, earlier: Sequence[Amendment]) -> Amendment:
        from .translation import translated

        return translated(self.file, tuple(earlier), tuple(each.contents for each in earlier))


def read_amendment(path: Path) -> TomlAmendment:
    """Read an amendment from a TOML file."""
    file = read_file(path)
    return TomlAmendment(file.name, file.summary, file.text, file)
