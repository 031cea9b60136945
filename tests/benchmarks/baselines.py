"""What the evaluator is measured against."""

import sympy


def plain_lambdify(spec, program):
    """sympy's own NumPy function for the discounts: named steps on whole arrays, with no checks."""
    symbols = {sympy.Symbol(name): sympy.Symbol(f"x{n}") for n, name in enumerate(program.figures)}
    steps = [
        (symbols[sympy.Symbol(name)], step.expression.doit().xreplace(symbols))
        for name, step in spec.steps.items()
        if step.expression is not None and name in program.needed
    ]
    arguments, outputs = (
        [symbols[sympy.Symbol(name)] for name in names]
        for names in (program.inputs, program.results)
    )
    return sympy.lambdify(arguments, outputs, "numpy", cse=lambda outputs: (steps, outputs))
