"""Claims about the specification, and the prover that decides them.

Write a claim with `Claim`, `Assumption` and `Lemma`, and decide it with `pcdm.prove`.

"Proved" rests on `meaning`, on the list of goals that `deciding/prover.py` keeps, and on whichever
of `rules`, `bounding` and `solving` settled each goal. "Refuted" rests on `meaning` alone, since a
counterexample is checked by exact evaluation however it was found. An irrational one cannot be, and
rests on `solving`.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .claim import Assumption, Claim, Lemma

__all__ = ["Assumption", "Claim", "Lemma"]


def __getattr__(name: str) -> object:
    """Import the claims' names on first use, so that `meaning.interval` does not load sympy."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import claim

    return getattr(claim, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
