"""The discounts that DNOs give to LDNOs, calculated from a verifiable specification.

    >>> import pcdm
    >>> results = pcdm.evaluate(pcdm.example(), reading="practice")
    >>> results.discounts["HVplus"]["HV generation"]
    0.0

The public API is what the manual shows. Importing the package loads neither sympy nor pint.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pcdm_proofs.meaning.interval import Interval

    from .api.dataset import Dataset
    from .api.example import EDGE_CASES, example
    from .api.models import CompiledModel, Model, Results
    from .api.proving.proofs import Proof
    from .api.shortcuts import bounds, evaluate, load, prove, quantity, solve
    from .api.solution_and_bounds import Bounds, Solution
    from .engine.arrays.evaluate import ScenarioResults
    from .engine.arrays.figure_function import FigureFunction
    from .errors import InputError, NoValue, UndefinedError
    from .questions.bounds.bounded import FigureBounds
    from .questions.bounds.search import Bound, Possibility

# Each name is imported when it is first used. Some need sympy or NumPy, and the command line
# can set up its process before it loads the rest.
_NAMES = {
    ".api.dataset": ["Dataset"],
    ".api.example": ["EDGE_CASES", "example"],
    ".api.models": ["CompiledModel", "Model", "Results"],
    ".api.proving.proofs": ["Proof"],
    ".api.shortcuts": ["bounds", "evaluate", "load", "prove", "quantity", "solve"],
    ".api.solution_and_bounds": ["Bounds", "Solution"],
    ".engine.arrays.evaluate": ["ScenarioResults"],
    ".engine.arrays.figure_function": ["FigureFunction"],
    ".errors": ["InputError", "NoValue", "UndefinedError"],
    ".questions.bounds.bounded": ["FigureBounds"],
    ".questions.bounds.search": ["Bound", "Possibility"],
    "pcdm_proofs.meaning.interval": ["Interval"],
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


if not TYPE_CHECKING:  # or a type checker would accept any name at all

    def __getattr__(name: str) -> object:
        for module, names in _NAMES.items():
            if name in names:
                globals()[name] = getattr(import_module(module, __name__), name)
                return globals()[name]
        raise AttributeError(f"module 'pcdm' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
