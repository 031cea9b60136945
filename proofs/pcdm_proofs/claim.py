"""What a claim is, and what deciding one gives."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

from pcdm_spec.methods import CAPEX_FORMS
from pcdm_spec.notation import Condition, Quantity, Specification, SpecificationError
from pcdm_spec.notation.amendments import Declaration
from pcdm_spec.notation.conditions import as_condition
from pcdm_spec.notation.terms import Arithmetic

Status: TypeAlias = Literal["proved", "refuted", "unknown"]
Point: TypeAlias = Mapping[str, Fraction]

# The specification under test, given answers to open questions and a form of capex.
Variants: TypeAlias = Callable[[Mapping[str, str], str], Specification]


@dataclass(frozen=True, eq=False)
class Assumption:
    """A condition that a claim takes as given, with its statement in words.

    With `capex` set to "full" or "totals", it is made only for that form of net capex.
    """

    statement: str
    condition: Condition
    capex: str = "both"

    def __post_init__(self) -> None:
        as_condition(self.condition)
        _check_choice("capex", self.capex, ("both", *CAPEX_FORMS))


@dataclass(frozen=True, eq=False)
class Lemma:
    """A step on the way to a claim. It is used only for the rows where it can be proved.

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

    An index that `holds` leaves free means "for every row". `read` fixes answers to open questions.
    `capex` is "full", "totals" or "both", which means each form that has the figures named.
    `adds` declares any further quantities that it needs, and cannot change the method's own.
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
    capex: str = "both"
    adds: Sequence[Declaration] = ()
    using: Sequence[Lemma] = ()
    unfold: Sequence[Quantity] = ()
    vary: Sequence[Arithmetic] = ()

    def __post_init__(self) -> None:
        as_condition(self.holds)
        _check_choice("capex", self.capex, ("both", *CAPEX_FORMS))
        _check_choice("expect", self.expect, ("proved", "refuted"))
        for name, value in list(vars(self).items()):
            if isinstance(value, Iterator):  # it would be empty when the assumptions are listed
                object.__setattr__(self, name, list(value))
        if not all(isinstance(assumption, Assumption) for assumption in self.assuming):
            raise SpecificationError("`assuming` is a list of Assumption(statement, condition).")


def _check_choice(name: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise SpecificationError(f"{name} cannot be {value!r}. Choose from {', '.join(choices)}.")


class Coverage(NamedTuple):
    """How many rows a claim judges, and for each row that it cannot, the figure that is lacking."""

    rows: int
    lacking: tuple[str, ...]


class Outcome(NamedTuple):
    """The result of trying one way of proving on some goals."""

    proved: Sequence[Condition] = ()
    suspects: Sequence[Point] = ()
    irrational: tuple[Condition, Point] | None = None


@dataclass(frozen=True)
class Counterexample:
    """A dataset on which a claim fails.

    `inputs` has every input, `changed` has those that differ from the starting dataset, and
    `figures` has the figures that break the claim. If `is_rounded` is true, the claim really fails
    at an irrational value very near one of the inputs.
    """

    spec: Specification
    capex: str
    inputs: Point
    changed: Point
    failure: str
    figures: Point
    is_rounded: bool = False


@dataclass(frozen=True)
class Verdict:
    """The prover's decision on a claim.

    `reason` says how a claim was proved, or why it is unknown.

    `capex` has the forms of net capex for which the status was shown. A `counterexample` beside the
    status "unknown" is an internal error: it breaks a claim for which a proof was found.
    `witnesses` has, for each form that was decided, inputs that meet the assumptions.
    """

    claim: Claim
    status: Status
    expected: Status
    capex: tuple[str, ...]
    coverage: Coverage
    reason: str = ""
    counterexample: Counterexample | None = None
    witnesses: Sequence[Point] = field(default=(), repr=False)

    @property
    def as_expected(self) -> bool:
        """Whether the status is the one that the claim expects."""
        return self.status == self.expected
