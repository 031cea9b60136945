"""Shortcuts for a notebook. `Model` does the same, with the choices made once.

Wherever one takes a dataset it also takes a path or a dict, and for a model a method's name.
Unless a method is given, a dataset has that of its charging year, as on the command line.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..datasets.inputs import as_stated
from ..datasets.layouts.mappings import findings_in_mapping
from ..errors import InputError
from .dataset import Dataset, DatasetLike
from .models import Model, Results
from .requests import Request

if TYPE_CHECKING:
    import pint

    from pcdm_proofs import Claim
    from pcdm_proofs.second_run import Change
    from pcdm_spec.notation import Amendment

    from .proving.proofs import Proof
    from .solution_and_bounds import Bounds, Solution


def load(
    path: str | PathLike[str] | Mapping[str, Any],
    model: Model | str | None = None,
    *,
    map: str | PathLike[str] | None = None,
) -> Dataset:
    """Reads a dataset in any format, and raises `InputError` with all its problems at once.

    A dict may be laid out as a JSON file is, or have a value for each figure's name. A dataset
    with an amendment's inputs needs that `model`. `map` is a file that says where a workbook of
    another layout keeps each figure.
    """
    request = _request(model)
    if isinstance(path, Mapping):
        return request.model(findings_in_mapping(path).provenance).load(path, map=map)
    return as_stated(request.load(Path(path), map_file=Path(map) if map else None))


def evaluate(
    dataset: DatasetLike,
    method: str | Model | None = None,
    reading: str | None = None,
    *,
    read: Mapping[str, str] | None = None,
    cdcm: bool = False,
    amendments: Sequence[Amendment] = (),
    exact: bool = False,
    model: Model | str | None = None,
) -> Results:
    """Every figure of the method for one dataset, as floats or, if `exact`, as fractions.

    Give either the choices that make a `Model`, or a model in place of `method` or as `model`.
    """
    if model is not None:
        if method is not None:
            raise InputError("Give a method or a model, and not both.")
        method = model
    if method is None or isinstance(method, str):
        request = Request(method, reading, read or {}, cdcm, amendments)
    elif reading or read or cdcm or amendments:
        raise InputError("A model has its own reading, cdcm and amendments. Set them on the Model.")
    else:
        request = _request(method)
    dataset = request.dataset(dataset)
    return request.model(dataset.provenance).evaluate(dataset, exact=exact)


def quantity(value: Any, unit: str) -> pint.Quantity[Any]:
    """A pint quantity in the method's units, such as `quantity(-3, "£m")`.

    The value is a number, an array, or a quantity from any of pint's registries.
    """
    from pcdm_spec.notation.units import in_our_registry, registry

    return registry.Quantity(in_our_registry(value), unit)


def prove(
    claim: Claim | str | None = None,
    model: Model | str | None = None,
    *,
    assume: Sequence[str] = (),
    dataset: DatasetLike | None = None,
    vary: Sequence[str] = (),
    doubling: Sequence[str] = (),
    raising: Sequence[str] = (),
    lowering: Sequence[str] = (),
    to: Model | str | None = None,
    seconds: float | None = None,
) -> Proof:
    """Proves a claim, or finds a dataset that refutes it.

    It is about all real inputs, or about a `dataset` and what may `vary` around it. The other
    arguments are as on the command line, and go with a claim that is typed as text. `to` is a
    second model, for `after(...)`. With a second run and no claim, it is that the two agree.
    """
    from .proving.proofs import Z3_SECONDS, prove_claim
    from .proving.typed_claims import SECONDS, TypedClaim, answered

    request, vary = _request(model), _several(vary)
    if dataset is not None:
        dataset = request.dataset(dataset, lambda first, _: _second(to, first))
    model = request.model(dataset.provenance if dataset else None)
    to = _second(to, model)
    if vary and dataset is None:
        raise InputError("`vary` needs a dataset.")
    has_second_run = doubling or raising or lowering or to
    if claim is None and not has_second_run:
        raise InputError("Give a claim, or a second run to compare with the first.")
    if claim is None or isinstance(claim, str):
        changes: dict[Change, Sequence[str]] = {
            "doubling": _several(doubling),
            "raising": _several(raising),
            "lowering": _several(lowering),
        }
        question = TypedClaim(claim, _several(assume), changes=changes, to=to)
        return answered(question, model, seconds or SECONDS, dataset=dataset, vary=vary)
    if assume or has_second_run:
        raise InputError("`assume`, `to`, `doubling` and the like go with a claim typed as text.")
    return prove_claim(claim, model, seconds or Z3_SECONDS, dataset=dataset, vary=vary)


def solve(dataset: DatasetLike, name: str, when: str, model: Model | str | None = None) -> Solution:
    """Every value of one input or figure at which a condition holds, the rest being as given."""
    from .solution_and_bounds import Solution

    request = _request(model)
    dataset = request.dataset(dataset)
    return Solution.of(dataset, request.model(dataset.provenance), name, when)


def bounds(
    dataset: DatasetLike,
    vary: Sequence[str],
    model: Model | str | None = None,
    *,
    seconds: float | None = None,
    of: Sequence[str] = (),
    to: Model | str | None = None,
) -> Bounds:
    """The proved and the attained least and most of each discount, as in `vary=["*=5%"]`.

    `of` asks for other figures or expressions. With `to`, a second model for `after(...)`, the
    default is the change in each discount.
    """
    from .solution_and_bounds import Bounds

    request = _request(model)
    dataset = request.dataset(dataset, lambda first, _: _second(to, first))
    model = request.model(dataset.provenance)
    return Bounds.of(dataset, model, _several(vary), seconds, _several(of), _second(to, model))


def _several(texts: Sequence[str]) -> Sequence[str]:
    return [texts] if isinstance(texts, str) else texts


def _request(given: Model | str | None) -> Request:
    if given is None or isinstance(given, str):
        return Request(given or None)
    if not isinstance(given, Model):
        raise InputError(f"Expected a Model or a method's name, not {type(given).__name__}.")
    return Request.for_model(given)


def _second(to: Model | str | None, first: Model) -> Model | None:
    """The second model. A method that is given by its name has the first model's answers."""
    if isinstance(to, str):
        return Model(to, first.reading, read=first.read)
    return None if to is None else _request(to).model()
