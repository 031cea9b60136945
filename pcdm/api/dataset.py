"""A dataset, as users hold it."""

from dataclasses import dataclass, fields
from os import PathLike
from pathlib import Path
from typing import Self

from ..catalogue.artefacts import Program
from ..datasets.inputs import Inputs
from ..engine.evaluation.specialising import shortfall


@dataclass(frozen=True, repr=False, kw_only=True)
class Dataset(Inputs):
    """Make one with `pcdm.load` or `pcdm.example`. `values` keeps every digit that was given."""

    @classmethod
    def _of(cls, inputs: Inputs) -> Self:
        return cls(**{field.name: getattr(inputs, field.name) for field in fields(inputs)})

    def missing(self, program: Program, excused: frozenset[str] = frozenset()) -> list[str]:
        """One problem for each input that lacks figures on which the program's results depend."""
        return shortfall(program, self, excused)[1]

    def save(self, path: str | PathLike[str]) -> None:
        """Writes the project's own layout: .toml, .json, .csv or .xlsx."""
        from ..datasets.writing.formats import write_dataset

        write_dataset(self, Path(path))
