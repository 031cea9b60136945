"""What a user asks for, which becomes a model once it is known what the model is for."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ..catalogue.artefacts import Catalogue
from ..datasets.inputs import Inputs, Provenance
from ..datasets.layouts.detection import read_findings
from ..datasets.layouts.mappings import findings_in_mapping
from ..datasets.validate import validate
from ..engine.defaults import choose
from ..engine.selection import AmendmentData, as_input, built_in_catalogue
from ..errors import InputError, within
from ..workbooks.maps.reading import map_reader
from .dataset import Dataset, DatasetLike
from .example import example
from .models import Model, amendments_from

if TYPE_CHECKING:
    from pcdm_spec.notation import Amendment

# Gives the model whose inputs a dataset may hold, if that has more than the one chosen for it.
Widening: TypeAlias = Callable[[Model, Provenance], Model | None]


@dataclass(frozen=True)
class Request:
    """The choices that make a `Model`, where a `method` or `reading` of None is left to pcdm."""

    method: str | None = None
    reading: str | None = None
    read: Mapping[str, str] = field(default_factory=dict)
    cdcm: bool = False
    amendments: Sequence[Amendment | AmendmentData] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "amendments", amendments_from(self.amendments))
        self.model()  # an unknown name is refused at once, and not once for each dataset

    @classmethod
    def for_model(cls, model: Model) -> Request:
        """Return the request that chooses exactly this model."""
        return cls(model.method, model.reading, model.read, model.cdcm, model.amendments)

    def model(self, dataset: Provenance | None = None, published_year: str | None = None) -> Model:
        """The model for a dataset, or without one for the formulas. See `choose`."""
        method, reading, read, _ = choose(self.method, self.reading, dataset, published_year)
        read = {**read, **self.read}
        return Model(method, reading, read=read, cdcm=self.cdcm, amendments=self.amendments)

    def catalogue(self) -> Catalogue:
        """The inputs that a map may name, before the workbook has said which method it needs."""
        errors = []
        for method in [self.method] if self.method else built_in_catalogue().in_use_from:
            try:
                return replace(self, method=method).model().catalogue
            except InputError as error:  # an amendment may build on a later method
                errors.append(error)
        raise errors[0]

    def dataset(self, given: DatasetLike, widened: Widening | None = None) -> Dataset:
        """A dataset from a file or a dict, or one that is already loaded."""
        if isinstance(given, str | PathLike):
            return self.load(Path(given), widened=widened)
        provenance = Provenance()
        if isinstance(given, Inputs):
            provenance = given.provenance
        elif isinstance(given, Mapping):
            provenance = findings_in_mapping(given).provenance
        return self._reader(provenance, widened)._dataset(given)

    def load(
        self,
        path: Path | None,
        changes: Mapping[str, Any] | None = None,
        map_file: Path | None = None,
        widened: Widening | None = None,
    ) -> Dataset:
        """The dataset at the path, or else the example, with the changes made.

        A bad figure that the changes replace, or make needless, does no harm.
        """
        if path is None:
            if map_file:
                raise InputError("a map can be used only with a workbook, and none was given.")
            model = self._reader(example().provenance, widened)
            dataset = replace(example(), catalogue=model.catalogue)
            return as_input(model, dataset._with(_values_of(changes, model)))
        findings = read_findings(path, map_reader(partial(self._map_catalogue, widened), map_file))
        model = self._reader(findings.provenance, widened)
        given = _values_of(changes, model)
        read = validate(findings, str(path), model.catalogue, partial(model._shortfall, given))
        return as_input(model, Dataset._of(read)._with(given))

    def _reader(self, provenance: Provenance, widened: Widening | None) -> Model:
        model = self.model(provenance)
        return (widened and widened(model, provenance)) or model

    def _map_catalogue(self, widened: Widening | None) -> Catalogue:
        amendments = self._reader(Provenance(), widened).amendments
        return replace(self, amendments=amendments).catalogue()


def _values_of(changes: Mapping[str, Any] | None, model: Model) -> Mapping[str, Decimal]:
    with within("--set"):
        return Dataset(values={}, catalogue=model.catalogue).with_inputs(changes).values
