"""The discounts that DNOs give to LDNOs, calculated from a verifiable specification.

    >>> import pcdm
    >>> results = pcdm.evaluate(pcdm.example(), reading="practice")
    >>> results.discounts["HVplus"]["HV generation"]
    0.0

The names exported here are the public API, with `pcdm.strategies` and `pcdm.sphinx`. Importing the
package loads neither sympy nor pint.
"""

from .api import evaluate, example, load, prove, quantity
from .datasets.dataset import Dataset
from .errors import InputError, UndefinedError
from .model.choice import Model
from .model.compiled import CompiledModel
from .model.results import Results

__all__ = [
    "CompiledModel",
    "Dataset",
    "InputError",
    "Model",
    "Results",
    "UndefinedError",
    "evaluate",
    "example",
    "load",
    "prove",
    "quantity",
]
