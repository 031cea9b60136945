"""One small question for a solver: do these definitions and premises force this goal?"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from pcdm_spec.notation import Condition
from pcdm_spec.notation.terms import Term


@dataclass(frozen=True)
class Obligation:
    """A figure without a definition may take any real value that the premises allow.

    So a proof carries over to the whole method, while a failure may only mean that too little of
    the method was shown. Divisors in the definitions are taken to be non-zero, except in those
    of the `doubtful` figures. The premises and the goal are in normal form.
    """

    definitions: Mapping[str, Term]
    premises: Sequence[Condition]
    goal: Condition
    doubtful: Collection[str] = ()
