"""What the evaluator is measured against."""

import io
import re

import openpyxl
import sympy

from pcdm.published.publications import files_in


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


def read_annexes(paths):
    """openpyxl's quickest way to every value in Annexes 1, 4 and 7, on one core."""
    for member in files_in(paths).members:
        if member.suffix == ".xlsx":
            book = openpyxl.load_workbook(io.BytesIO(member.data), read_only=True, data_only=True)
            for name in book.sheetnames:
                if re.match(r"(?i)\s*annex\s*[147](?!\d)", name):
                    list(book[name].values)
