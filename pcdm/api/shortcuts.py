"""Shortcuts for a notebook. `Model` does the same with the choices made once."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from .dataset import Dataset
from .models import Model, Results

if TYPE_CHECKING:
    import pint

    from pcdm_proofs import Claim
    from pcdm_spec.notation import Amendment

    from .proofs import Proof
    from .solution_and_bounds import Bounds, Solution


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


def prove(
    claim: Claim | str,
    model: Model | None = None,
    *,
    assume: Sequence[str] = (),
    dataset: Dataset | None = None,
    vary: Sequence[str] = (),
    doubling: Sequence[str] = (),
    raising: Sequence[str] = (),
) -> Proof:
    """Proves a claim, or finds a dataset that refutes it.

    It is about all real inputs, or about a `dataset` and what may `vary` around it. The other
    arguments are as on the command line, and go with a claim that is typed as text.
    """
    from .proofs import prove_claim
    from .typed_claims import typed_claim

    model = model or Model()
    if vary and dataset is None:
        raise InputError("`vary` needs a dataset.")
    if isinstance(claim, str):
        texts = map(_several, (assume, doubling, raising))
        claim = typed_claim(model, claim, *texts, capex=dataset.capex_form if dataset else None)
    elif assume or doubling or raising:
        raise InputError("`assume`, `doubling` and `raising` go with a claim typed as text.")
    return prove_claim(claim, model, dataset=dataset, vary=_several(vary))


def solve(dataset: Dataset, name: str, when: str, model: Model | None = None) -> Solution:
    """Every value of one input or figure at which a condition holds, the rest being as given."""
    from .solution_and_bounds import Solution

    return Solution.of(dataset, model or Model(), name, when)


def bounds(
    dataset: Dataset, vary: Sequence[str], model: Model | None = None, *, seconds: float = 20
) -> Bounds:
    """The proved and the attained least and most of each discount, as in `vary=["*=5%"]`."""
    from .solution_and_bounds import Bounds

    return Bounds.of(dataset, model or Model(), _several(vary), seconds)


def _several(texts: Sequence[str]) -> Sequence[str]:
    return [texts] if isinstance(texts, str) else texts
