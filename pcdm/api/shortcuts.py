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
    from pcdm_proofs.second_run import Change
    from pcdm_spec.notation import Amendment

    from .proving.proofs import Proof
    from .solution_and_bounds import Bounds, Solution


def load(path: str | PathLike[str], *, map: str | PathLike[str] | None = None) -> Dataset:
    """Reads a dataset in any format, and raises `InputError` with all its problems at once."""
    return Model().load(path, map=map)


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
    claim: Claim | str | None = None,
    model: Model | None = None,
    *,
    assume: Sequence[str] = (),
    dataset: Dataset | None = None,
    vary: Sequence[str] = (),
    doubling: Sequence[str] = (),
    raising: Sequence[str] = (),
    lowering: Sequence[str] = (),
    to: Model | None = None,
    seconds: float | None = None,
) -> Proof:
    """Proves a claim, or finds a dataset that refutes it.

    It is about all real inputs, or about a `dataset` and what may `vary` around it. The other
    arguments are as on the command line, and go with a claim that is typed as text. `to` is a
    second model, for `after(...)`. With a second run and no claim, it is that the two agree.
    """
    from .proving.proofs import Z3_SECONDS, prove_claim
    from .proving.typed_claims import SECONDS, Question, answered

    model, vary = model or Model(), _several(vary)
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
        question = Question(claim, _several(assume), changes=changes, to=to)
        return answered(question, model, seconds or SECONDS, dataset=dataset, vary=vary)
    if assume or has_second_run:
        raise InputError("`assume`, `to`, `doubling` and the like go with a claim typed as text.")
    return prove_claim(claim, model, seconds or Z3_SECONDS, dataset=dataset, vary=vary)


def solve(dataset: Dataset, name: str, when: str, model: Model | None = None) -> Solution:
    """Every value of one input or figure at which a condition holds, the rest being as given."""
    from .solution_and_bounds import Solution

    return Solution.of(dataset, model or Model(), name, when)


def bounds(
    dataset: Dataset,
    vary: Sequence[str],
    model: Model | None = None,
    *,
    seconds: float = 20,
    of: Sequence[str] = (),
    to: Model | None = None,
) -> Bounds:
    """The proved and the attained least and most of each discount, as in `vary=["*=5%"]`.

    `of` asks for other figures or expressions. With `to`, a second model for `after(...)`, the
    default is the change in each discount.
    """
    from .solution_and_bounds import Bounds

    return Bounds.of(dataset, model or Model(), _several(vary), seconds, _several(of), to)


def _several(texts: Sequence[str]) -> Sequence[str]:
    return [texts] if isinstance(texts, str) else texts
