"""What a claim is, and what deciding one gives."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from fractions import Fraction
from typing import Literal, TypeAlias

from pcdm_spec.notation import Condition, Quantity, Specification
from pcdm_spec.notation.amendments import Declaration
from pcdm_spec.notation.terms import Arithmetic

Status: TypeAlias = Literal["proved", "refuted", "unknown"]
Point: TypeAlias = Mapping[str, Fraction]

# The specification under test, given answers to open questions and a form of capex.
Variants: TypeAlias = Callable[[Mapping[str, str], str], Specification]


@dataclass(frozen=True, eq=False)
class Assumption:
    statement: str
    condition: Condition


@dataclass(frozen=True, eq=False)
class Lemma:
    """A step on the way. It is used for the rows where it can be proved, and is never assumed.

    Only the formulas in `unfold` are opened for it; other figures may take any value that the
    assumptions and earlier lemmas allow. Those count if all their figures occur in the condition,
    in an opened formula or in `via`.
    """

    condition: Condition
    unfold: Sequence[Quantity]
    via: Sequence[Arithmetic] = ()


@dataclass(frozen=True, eq=False)
class Claim:
    """A statement about all real inputs in range for which the figures that it names are defined.

    An index that `holds` leaves free means "for every row". `read` and `capex` fix the variant of
    the method that the claim is about, and `adds` declares any further quantities that it needs.
    `using`, `unfold` and `vary` (inputs to try first for a counterexample) only guide the prover.
    `fails_under` names amendments under which the claim is known to stop holding. The documentation
    lists the claim beside the formulas in `about`, or else beside those that `holds` names.
    """

    name: str
    statement: str
    _: KW_ONLY
    holds: Condition
    assuming: Sequence[Assumption] = ()
    paragraphs: Sequence[str] = ()
    expect: Literal["proved", "refuted"] = "proved"
    fails_under: Sequence[str] = ()
    about: Sequence[Quantity] = ()
    read: Mapping[str, str] = field(default_factory=dict)
    capex: str = "full"
    adds: Sequence[Declaration] = ()
    using: Sequence[Lemma] = ()
    unfold: Sequence[Quantity] = ()
    vary: Sequence[Arithmetic] = ()


@dataclass(frozen=True)
class Counterexample:
    """Every input; those that differ from the start; and the figures that break the claim."""

    inputs: Point
    changed: Point
    failure: str
    figures: Point


@dataclass(frozen=True)
class Verdict:
    """`reason` says how a claim was proved, or why it is unknown."""

    claim: Claim
    status: Status
    expected: Status
    reason: str = ""
    counterexample: Counterexample | None = None

    @property
    def as_expected(self) -> bool:
        return self.status == self.expected
