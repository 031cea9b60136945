"""Shortcuts for a notebook. `Model` does the same with the choices made once."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

from .dataset import Dataset
from .models import Model, Results

if TYPE_CHECKING:
    import pint

    from pcdm_proofs import Claim
    from pcdm_spec.notation import Amendment

    from .proofs import Proof


def load(path: str | PathLike[str]) -> Dataset:
    """Reads a dataset in any format, and raises `InputError` with all its problems at once."""
    return Model().load(path)


def evaluate(
    dataset: Dataset,
    method: str = "dcp212",
    reading: str = "text",
    *,
    read: Mapping[str, str] | None = None,
    cdcm: bool = False,
    amendments: Sequence[Amendment] = (),
    exact: bool = False,
) -> Results:
    """Every figure of the method for one dataset, as floats or, if `exact`, as fractions."""
    model = Model(method, reading, read=read or {}, cdcm=cdcm, amendments=amendments)
    return model.evaluate(dataset, exact=exact)


def quantity(value: Any, unit: str) -> pint.Quantity[Any]:
    """A pint quantity in the method's units, such as `quantity(-3, "£m")`."""
    from pcdm_spec.notation.units import registry

    return registry.Quantity(value, unit)


def prove(claim: Claim, model: Model | None = None) -> Proof:
    """Proves a claim for all real inputs, or finds a dataset that refutes it."""
    from .proofs import prove_claim

    return prove_claim(claim, model or Model())
