"""Evaluates a specification in floats on many datasets at once, with no compiling."""

import operator
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pcdm_proofs.meaning.fold import Fold
from pcdm_spec.notation import Input
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.expansion import Step

from ..engine.evaluation.scalar import Operations

Array: TypeAlias = NDArray[Any]

ON_ARRAYS: Operations = {
    "number": operator.truediv,
    "total": sum,
    "plus": operator.add,
    "minus": operator.sub,
    "times": operator.mul,
    "divide": lambda top, bottom: top / np.where(bottom == 0, np.nan, bottom),
    "lowest": np.minimum,
    "highest": np.maximum,
}


class Columns(Fold[Any]):
    """An evaluator that calculates each figure for many datasets at once.

    Each figure as an array with one value for each dataset, which is NaN if it has none.

    A figure that is not `known` is calculated when it is first asked for. Asking for an input that
    is not known, and cannot be presumed, raises KeyError.
    """

    def __init__(
        self,
        steps: Mapping[str, Step],
        known: Mapping[str, Any],
        operations: Operations = ON_ARRAYS,
    ) -> None:
        self.steps, self.known, self._operations = steps, dict(known), operations

    def figure(self, name: str) -> Any:
        if name not in self.known:
            step = self.steps[name]
            if step.expression is not None:
                self.known[name] = self.of(step.expression)
            elif isinstance(step.quantity, Input) and step.quantity.presumed_from:
                self.known[name] = 1.0 * (self.figure(step.quantity.presumed_from) > 0)
        return self.known[name]

    def number(self, value: Fraction) -> Any:
        return float(value)

    def total(self, parts: Sequence[Any]) -> Any:
        return sum(parts)

    def minus(self, left: Any, right: Any) -> Any:
        return left - right

    def times(self, left: Any, right: Any) -> Any:
        return self._operations["times"](left, right)

    def over(self, numerator: Any, denominator: Any, written: t.Over) -> Any:
        return self._operations["divide"](numerator, denominator)

    def lowest(self, left: Any, right: Any) -> Any:
        return np.minimum(left, right)

    def highest(self, left: Any, right: Any) -> Any:
        return np.maximum(left, right)
