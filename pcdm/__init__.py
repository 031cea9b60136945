"""The discounts that DNOs give to LDNOs, calculated from a verifiable specification.

    >>> import pcdm
    >>> results = pcdm.evaluate(pcdm.example(), reading="practice")
    >>> results.discounts["HVplus"]["HV generation"]
    0.0

The names exported here are the public API, with `pcdm.strategies` and `pcdm.sphinx`. Importing the
package loads neither sympy nor pint.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .api.dataset import Dataset
from .api.example import EDGE_CASES, example
from .api.models import CompiledModel, Model, Results
from .api.shortcuts import bounds, evaluate, load, prove, quantity, solve
from .errors import InputError, NoValue, UndefinedError

if TYPE_CHECKING:
    from pcdm_proofs.meaning.interval import Interval

    from .api.proving.proofs import Proof
    from .api.solution_and_bounds import Bounds, Solution
    from .engine.arrays.evaluate import ScenarioResults
    from .engine.arrays.figure_function import FigureFunction
    from .questions.bounds.bounded import FigureBounds
    from .questions.bounds.search import Bound, Possibility

# The types that functions return. Most need sympy or NumPy, so each is imported when first named.
_MODULES = {
    "Bound": ".questions.bounds.search",
    "Bounds": ".api.solution_and_bounds",
    "FigureBounds": ".questions.bounds.bounded",
    "FigureFunction": ".engine.arrays.figure_function",
    "Interval": "pcdm_proofs.meaning.interval",
    "Possibility": ".questions.bounds.search",
    "Proof": ".api.proving.proofs",
    "ScenarioResults": ".engine.arrays.evaluate",
    "Solution": ".api.solution_and_bounds",
}

__all__ = [
    "EDGE_CASES",
    "Bound",
    "Bounds",
    "CompiledModel",
    "Dataset",
    "FigureBounds",
    "FigureFunction",
    "InputError",
    "Interval",
    "Model",
    "NoValue",
    "Possibility",
    "Proof",
    "Results",
    "ScenarioResults",
    "Solution",
    "UndefinedError",
    "bounds",
    "evaluate",
    "example",
    "load",
    "prove",
    "quantity",
    "solve",
]


def __getattr__(name: str) -> type:
    if name not in _MODULES:
        raise AttributeError(f"module 'pcdm' has no attribute {name!r}")
    found: type = getattr(import_module(_MODULES[name], __name__), name)
    return found


def __dir__() -> list[str]:
    return sorted({*globals(), *_MODULES})
