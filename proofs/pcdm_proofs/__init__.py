"""Claims about the specification, and the prover that decides them.

Write a claim with `Claim`, `Assumption` and `Lemma`, and decide it with `pcdm.prove`.
"""

from .claim import Assumption, Claim, Lemma

__all__ = ["Assumption", "Claim", "Lemma"]
