"""The public dataset class, which adds saving and display to the engine's inputs."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, Self, TypeAlias

from ..datasets.inputs import Inputs, as_stated
from ..datasets.numbers import number_text
from ..engine.evaluation.presumptions import presumed_for
from ..engine.selection import Selection

# What may stand for a dataset wherever one is wanted.
DatasetLike: TypeAlias = Inputs | str | PathLike[str] | Mapping[str, Any]


class Origin(NamedTuple):
    """The example from which a dataset was generated: the Python call, and its values."""

    call: str
    values: Mapping[str, Decimal]


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Dataset(Inputs):
    """One company's inputs for one charging year.

    Create one with `pcdm.load` or `pcdm.example`. `dataset[name]` is an input in its declared unit,
    and iterating over a dataset gives the names.

    Attributes
    ----------
    values : dict
        The inputs as decimals, with every digit that was given.
    company, charging_year, version, notes : str
        What the dataset says about itself.
    source : str
        The file that it was read from.
    warnings : tuple of str
        Anything that was noticed while it was read.
    fitted : dict
        The figures that `pcdm fit` found, each with the file that it was fitted to.
    """

    _origin: Origin | None = field(default=None, compare=False)

    @classmethod
    def _of(cls, inputs: Inputs) -> Self:
        return cls(**{field.name: getattr(inputs, field.name) for field in fields(inputs)})

    def value(self, figure: str) -> Decimal | None:
        """Return an input by its exact name, or its default or presumed value if it is absent."""
        value = super().value(figure)
        if value is None and self.catalogue.about(figure).presumed_from:
            program = Selection().compile(self.capex_form).program
            return presumed_for(program, as_stated(self).values).get(figure)
        return value

    def save(self, path: str | PathLike[str]) -> None:
        """Write the dataset to a file, in pcdm's own layout.

        Parameters
        ----------
        path : str or path
            A name that ends in .toml, .json, .csv or .xlsx. An existing file is replaced.

        Raises
        ------
        InputError
            If the name has another ending, or the file cannot be written.

        Examples
        --------
        >>> pcdm.example().save("example.csv")
        >>> pcdm.load("example.csv") == pcdm.example()
        True
        """
        from ..datasets.writing.formats import write_dataset

        write_dataset(as_stated(self), Path(path))

    def to_dict(self) -> dict[str, Any]:
        """Return the dataset as a dictionary, with every default stated.

        Returns
        -------
        dict
            Floats in the declared units, in the layout of a JSON dataset or a `pcdm conform`
            request. `pcdm.load` reads it.

        Examples
        --------
        >>> pcdm.load(pcdm.example().to_dict())["losses"]
        1450.0
        """
        from ..datasets.writing.formats import as_json

        found: dict[str, Any] = json.loads(as_json(self._with_defaults()))
        return found

    def _with_defaults(self) -> Self:
        """Return a copy that states each input that has a default or can be presumed."""
        dataset = as_stated(self)
        absent = (
            self.catalogue.figures.keys()
            - dataset.values.keys()
            - self.catalogue.dataset_names.keys()
        )
        found = {name: dataset.value(name) for name in absent}
        return replace(
            dataset, values={n: v for n, v in found.items() if v is not None} | {**dataset.values}
        )

    def __eq__(self, other: object) -> bool:
        """Compare two datasets, taking a stated default to be the same as an omitted one."""
        if not isinstance(other, Dataset):
            return NotImplemented
        return Inputs.__eq__(self._with_defaults(), other._with_defaults())

    __hash__ = None  # type: ignore[assignment]

    def __repr__(self) -> str:
        if self._origin is None:
            return super().__repr__()
        call, start = self._origin
        changed = {name: value for name, value in self.values.items() if value != start.get(name)}
        pairs = ", ".join(f"{name!r}: {_literal(value)}" for name, value in changed.items())
        return f"{call}.with_inputs({{{pairs}}})" if changed else call

    def _repr_html_(self) -> str:
        from ..datasets.writing.notebook import as_html

        return as_html(self)


def _literal(value: Decimal) -> str:
    """Write a number as Python code: a float or integer if that keeps every digit, or else text."""
    text = repr(float(value))
    return text.removesuffix(".0") if Decimal(text) == value else repr(number_text(value))
