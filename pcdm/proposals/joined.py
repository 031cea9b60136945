"""A pair of models as one specification, for the prover and for bounds."""

from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction

from pcdm_proofs.claim import Point
from pcdm_proofs.second_model import side_by_side, with_inputs_as
from pcdm_spec.notation import Specification
from pcdm_spec.notation import terms as t

from ..conditions.runs import Runs
from .pair import Feeding, Pair


@dataclass(frozen=True)
class Joined:
    """Two models joined into one specification.

    `runs` has the names that a question may use, and `spec` the figures behind them.
    """

    runs: Runs
    spec: Specification


def joined(feeding: Feeding, first: Specification, second: Specification, apart: Point) -> Joined:
    """Join two specifications. `apart` has the second's inputs that keep their own value."""
    second = with_inputs_as(second, {n: t.Figure(other) for n, other in feeding.renamed.items()})
    return Joined(Runs.of_models(first, second), side_by_side(first, second, apart))


def for_any_dataset(pair: Pair, capex: str, left_out: Collection[str]) -> Joined:
    """Join a pair for datasets that omit these inputs and state any other new default."""
    feeding = pair.feeding(capex)
    absent = [each for name, each in feeding.new_defaults.items() if name in left_out]
    held = {str(each.link.before): t.as_term(Fraction(each.before)) for each in absent}
    apart = {str(each.link.after): Fraction(each.after) for each in absent}
    found = joined(
        feeding, pair.before.specification(capex), pair.after.specification(capex), apart
    )
    return Joined(found.runs, with_inputs_as(found.spec, held))
