"""The discounts that DNOs give to LDNOs, calculated from a verifiable specification.

    >>> import pcdm
    >>> results = pcdm.evaluate(pcdm.example(), reading="practice")
    >>> results.discounts["HVplus"]["HV generation"]
    0.0

The names exported here are the public API, with `pcdm.strategies` and `pcdm.sphinx`. Importing the
package loads neither sympy nor pint.
"""

from .api.dataset import Dataset
from .api.example import example
from .api.models import CompiledModel, Model, Results
from .api.shortcuts import bounds, evaluate, load, prove, quantity, solve
from .errors import InputError, UndefinedError

__all__ = [
    "CompiledModel",
    "Dataset",
    "InputError",
    "Model",
    "Results",
    "UndefinedError",
    "bounds",
    "evaluate",
    "example",
    "load",
    "prove",
    "quantity",
    "solve",
]
