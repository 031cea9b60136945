"""Turns a specification's steps into one Python function, with `sympy.lambdify`.

The function calls `number`, `total`, `plus`, `minus`, `times`, `divide`, `lowest` and `highest`.
Whoever runs its source supplies those, so one program serves floats, fractions, error bounds,
derivatives and the tracer that plans array work.

lambdify executes what it prints. So the printer gives each figure a numbered variable and each
constant as two integers, and no label or user's text ever becomes code.
"""

import inspect
from collections.abc import Mapping, Sequence
from fractions import Fraction

import sympy
from sympy.printing.pycode import PythonCodePrinter

from pcdm_spec.notation import terms as t
from pcdm_spec.notation.expansion import Step
from pcdm_spec.notation.node import walk

_OPERATIONS = {
    t.Plus: "plus",
    t.Minus: "minus",
    t.Times: "times",
    t.Over: "divide",
    t.Min: "lowest",
    t.Max: "highest",
}


def source_of(steps: Sequence[Step], margins: Sequence[t.Term]) -> str:
    """A function of every step's figure, which calculates each that is passed as None.

    It returns all the figures, and then the margins.
    """
    figures = {step.name: sympy.Symbol(f"v{number}") for number, step in enumerate(steps)}
    formulas = {figures[s.name]: s.expression for s in steps if s.expression is not None}
    named_margins = {sympy.Symbol(f"m{number}"): margin for number, margin in enumerate(margins)}
    nodes = (node for term in (*formulas.values(), *margins) for node in walk(term))
    numbers = sorted({node.value for node in nodes if isinstance(node, t.Constant)})
    constants = {value: sympy.Symbol(f"c{number}") for number, value in enumerate(numbers)}
    assignments = [
        *((name, sympy.Rational(value)) for value, name in constants.items()),
        *((name, _UnlessGiven(name, formula)) for name, formula in formulas.items()),
        *named_margins.items(),
    ]
    function = sympy.lambdify(
        list(figures.values()),
        [*figures.values(), *named_margins],
        modules=[{}],
        printer=_Printer(figures, constants),
        cse=lambda outputs: (assignments, outputs),  # the method's own steps, and not sympy's
        use_imps=False,
        docstring_limit=0,
    )
    return inspect.getsource(function)


class _UnlessGiven(sympy.Basic):
    """A variable, and the expression that it takes unless the caller gave it a value."""


class _Printer(PythonCodePrinter):
    """Prints the notation's own nodes, in the order written."""

    def __init__(
        self, figures: Mapping[str, sympy.Symbol], constants: Mapping[Fraction, sympy.Symbol]
    ) -> None:
        super().__init__()
        self._figures, self._constants = figures, constants

    def doprint(self, expression: sympy.Basic) -> str:
        # The inherited method would convert to ordinary sympy, which cancels divisors.
        return str(self._print(expression))

    def _print__UnlessGiven(self, node: _UnlessGiven) -> str:
        variable, expression = map(self.doprint, node.args)
        return f"{expression} if {variable} is None else {variable}"

    def _print_Figure(self, node: t.Figure) -> str:
        return str(self._figures[node.name].name)

    def _print_Constant(self, node: t.Constant) -> str:
        return str(self._constants[node.value].name)

    def _print_Rational(self, number: sympy.Rational) -> str:
        # `number` is never given a negative, so that each is its own magnitude.
        size = f"number({abs(number.p)}, {number.q})"
        return f"minus(number(0, 1), {size})" if number < 0 else size

    _print_Integer = _print_Zero = _print_Half = _print_Rational  # sympy has its own for each

    def _print_Total(self, node: t.Total) -> str:
        return f"total([{', '.join(map(self.doprint, node.args))}])"

    def _print_Binary(self, node: t.Binary) -> str:
        return (
            f"{_OPERATIONS[node.operation]}({self.doprint(node.left)}, {self.doprint(node.right)})"
        )

    _print_Min = _print_Max = _print_Binary  # sympy has classes of these names too
