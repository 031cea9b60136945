"""The extended price control disaggregation model, as checked sympy formulas.

`specification()` assembles a method. `pcdm_spec.notation` has what an amendment is written with,
and `pcdm_spec.dcp212` has the quantities that it can refer to.
"""

from .methods import METHODS, QUESTIONS, READINGS, specification

__all__ = ["METHODS", "QUESTIONS", "READINGS", "specification"]
