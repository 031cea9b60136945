"""One figure as a plain function of floats or arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike

from ...catalogue.artefacts import Program
from ...datasets.inputs import Inputs
from ...errors import InputError, UnknownNameError
from ...wording import briefly, plural
from ..evaluation.compiled import exact_inputs
from ..evaluation.specialising import lacking_for, specialised, with_given
from .arguments import flattened
from .numpy_backend import Array
from .plan import Plan
from .task import Task


class FigureFunction:
    """One figure as a numerical function, as returned by `Model.lambdify`.

    Call it with a number or an array for each of its `arguments`, by position or by name, in their
    declared units. It returns a float, or an array of the arguments' broadcast shape. The result is
    NaN wherever the figure has no value, or an argument is masked or out of range.
    """

    def __init__(
        self, program: Program, figure: str, dataset: Inputs, arguments: Sequence[str]
    ) -> None:
        self.figure, self.arguments = figure, tuple(arguments)
        # Any value will do for an argument, so long as the dataset is not found to lack it.
        dataset = dataset._with(dict.fromkeys(arguments, Decimal(0)))
        program = with_given(program, dataset.catalogue, dataset.values)
        needed = frozenset(program.upstream([figure]))
        required = needed.intersection(program.inputs)
        program = replace(program, results=(figure,), needed=needed, required=required)
        if lacking := lacking_for(program, dataset):
            raise InputError(
                f"{figure} also depends on {briefly(lacking)}. Give a dataset that has those, or "
                "put them in `symbols`."
            )
        self._program = specialised(program, dataset)
        inputs = exact_inputs(self._program, dataset)
        self._plan = Plan(Task(self._program, inputs, self.arguments, [figure]))

    def __call__(self, /, *values: ArrayLike, **named: ArrayLike) -> float | Array:
        if named or len(values) != len(self.arguments):
            values = self._in_order(values, named)
        inputs, shape = flattened(self._program, self.arguments, values)
        (found,), _ = self._plan.run(inputs, int(np.prod(shape)))
        return found.reshape(shape) if shape else float(found[0])

    def _in_order(
        self, values: Sequence[ArrayLike], named: Mapping[str, ArrayLike]
    ) -> tuple[ArrayLike, ...]:
        count = len(self.arguments)
        if len(values) > count or not named:
            raise TypeError(
                f"{self!r} takes {count} {plural(count, 'argument')}, not {len(values)}."
            )
        given = dict(zip(self.arguments, values, strict=False))
        for name, value in named.items():
            try:
                argument = self._program.as_input(self._program.find(name))
            except UnknownNameError:
                argument = name
            if argument not in self.arguments:
                raise TypeError(f"{self!r} has no argument {name!r}.")
            if argument in given:
                raise TypeError(f"{self!r} was given {argument} twice.")
            given[argument] = value
        if missing := [name for name in self.arguments if name not in given]:
            raise TypeError(f"{self!r} was not given {briefly(missing)}.")
        return tuple(given[name] for name in self.arguments)

    def __repr__(self) -> str:
        return f"<{self.figure} as a function of {briefly(self.arguments) or 'nothing'}>"
