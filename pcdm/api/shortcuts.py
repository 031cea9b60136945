"""Functions for scripts and notebooks.

Each one chooses a model for you. To make those choices once and reuse them, create a `Model`.
Wherever a function takes a dataset, it also accepts a path or a dictionary. Wherever it takes a
model, it also accepts a method's name. If no method is given, a dataset gets the method of its
charging year, as it does on the command line.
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
    """Read a dataset from a file or a dictionary.

    Parameters
    ----------
    path : str, path or dict
        A file in any supported format. A dictionary may have the layout of a JSON file, or map
        each figure's name to its value.
    model : Model or str, optional
        Needed only if the dataset has inputs that an amendment adds.
    map : str or path, optional
        A map file, which says where a workbook of another layout keeps each figure.

    Returns
    -------
    Dataset

    Raises
    ------
    InputError
        If the dataset cannot be read or is incomplete. The error lists every problem.

    Examples
    --------
    >>> pcdm.example().save("example.toml")
    >>> pcdm.load("example.toml")["losses"]
    1450.0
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
    """Calculate the discounts, and every figure behind them, for one dataset.

    Parameters
    ----------
    dataset : Dataset, path or dict
        The company's inputs.
    method : str or Model, optional
        "dcp212", "dcp231", "dcp306" or "dcp395". The default is that of the dataset's year.
    reading, read, cdcm, amendments : optional
        The same choices as for `Model`. They cannot be given together with a model.
    exact : bool, default False
        Calculate in fractions instead of floats.
    model : Model or str, optional
        An alternative to `method`.

    Returns
    -------
    Results

    Raises
    ------
    UndefinedError
        If a discount has no value, because a divisor is zero or a figure overflows.
    InputError
        If a choice is unknown, or the dataset lacks an input that the method needs.

    Examples
    --------
    >>> results = pcdm.evaluate(pcdm.example())
    >>> round(results.discounts["EHV"]["LV demand"], 4)
    0.714
    >>> pcdm.evaluate(pcdm.example(), exact=True)["u"]
    Fraction(18, 265)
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
    """Create a pint quantity in the unit registry that the method uses.

    Parameters
    ----------
    value : number, array or pint.Quantity
        The magnitude, or a quantity from any registry to convert.
    unit : str
        A unit such as "£m", "GWh" or "percent".

    Returns
    -------
    pint.Quantity

    Examples
    --------
    >>> changed = pcdm.example().with_inputs(net_incentive_revenue=pcdm.quantity(-3, "£m"))
    >>> changed["net_incentive_revenue"]
    -3000000.0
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
    """Prove a claim about the method, or find a dataset that refutes it.

    Parameters
    ----------
    claim : str or Claim, optional
        A condition such as "discount <= 100%". If there is a second run, the default claim is
        that no result changes.
    model : Model or str, optional
        The model that the claim is about.
    assume : list of str, optional
        Conditions to take as given. They need a claim that is written as text.
    dataset : Dataset, path or dict, optional
        Decide the claim for this dataset only. By default it is decided for all valid inputs.
    vary : list of str, optional
        Inputs that may vary around the dataset, such as "losses=5%".
    doubling, raising, lowering : list of str, optional
        Inputs to change in a second run, whose figures the claim names as `after(...)`.
    to : Model or str, optional
        The model for the second run.
    seconds : float, optional
        The time limit, after which the verdict is "unknown".

    Returns
    -------
    Proof

    Raises
    ------
    InputError
        If the claim cannot be read, or the arguments do not go together.

    Examples
    --------
    >>> pcdm.prove("discount <= 100%").status
    'proved'
    >>> proof = pcdm.prove("u >= 0")
    >>> proof.status, pcdm.evaluate(proof.counterexample)["u"] < 0
    ('refuted', True)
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
        raise InputError(
            "`assume`, `to`, `doubling`, `raising` and `lowering` need a claim that is given as "
            "text."
        )
    return prove_claim(claim, model, seconds or Z3_SECONDS, dataset=dataset, vary=vary)


def solve(dataset: DatasetLike, name: str, when: str, model: Model | str | None = None) -> Solution:
    """Find every value of one input at which a condition holds.

    Parameters
    ----------
    dataset : Dataset, path or dict
        The values of all the other inputs.
    name : str
        The input, or calculated figure, to solve for.
    when : str
        A condition such as "u < 0" or "cap-binds".
    model : Model or str, optional
        The default is the method of the dataset's year.

    Returns
    -------
    Solution

    Raises
    ------
    InputError
        If the name is unknown, or the condition cannot be read.

    Examples
    --------
    >>> (interval,) = pcdm.solve(pcdm.example(), "net_incentive_revenue", "u < 0").intervals
    >>> interval.low, interval.high
    (None, Fraction(-9500000, 1))
    """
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
    """Prove how far each discount can move when some inputs are uncertain.

    Parameters
    ----------
    dataset : Dataset, path or dict
        The central values of the inputs.
    vary : list of str
        The inputs that may vary and by how much, such as `"*=5%"` or `"losses=1000:2000"`.
    model : Model or str, optional
        The default is the method of the dataset's year.
    seconds : float, optional
        How long to spend on tightening the bounds. They are valid however short this is.
    of : list of str, optional
        Figures or expressions to bound instead of the discounts.
    to : Model or str, optional
        A second model, for `after(...)`. The default is then to bound each discount's change.

    Returns
    -------
    Bounds

    Raises
    ------
    InputError
        If a pattern matches no input, or an amount or expression cannot be read.

    Examples
    --------
    >>> found = pcdm.bounds(pcdm.example(), ["losses=5%"])
    >>> [round(end, 3) for end in found.cells["EHV", "LV demand"].proved]
    [0.714, 0.714]
    >>> found.cap_binds.can
    False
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
    """Return the second model, if any. One that is given by name takes the first one's reading."""
    if isinstance(to, str):
        return Model(to, first.reading, read=first.read)
    return None if to is None else _request(to).model()
