"""Decides claims about a model, and turns counterexamples into datasets."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Context
from fractions import Fraction
from functools import lru_cache

from pcdm_proofs.claim import Claim, Point, Status, Variants, Verdict
from pcdm_proofs.claims import claims_for
from pcdm_proofs.prover import decide
from pcdm_spec.notation import Specification

from ..api import example
from ..datasets.dataset import Dataset
from ..datasets.numbers import MOST_DIGITS
from ..errors import needs_extra
from ..model.choice import Model, as_input_error
from ..names import briefly
from ..output.tables import with_unit


@dataclass(frozen=True, repr=False)
class Proof:
    """`status` is "proved", "refuted" or "unknown". A `counterexample` replays under `model`."""

    claim: Claim
    status: Status
    as_expected: bool
    explanation: str
    model: Model
    counterexample: Dataset | None

    @property
    def stops_holding(self) -> bool:
        return self.status == "refuted" and self.claim.expect == "proved"

    @property
    def assumptions(self) -> list[str]:
        """In words, with the options and the form of capex that the claim is about."""
        options = [
            f"{question} is read as {option}." for question, option in self.claim.read.items()
        ]
        form = [] if self.claim.capex == "full" else [f"Net capex is given as {self.claim.capex}."]
        return [*(assumption.statement for assumption in self.claim.assuming), *options, *form]

    def __repr__(self) -> str:
        return f"{self.claim.name}: {self.status}. {self.explanation}"


@lru_cache(maxsize=8)
def claims(model: Model) -> list[Claim]:
    with as_input_error():
        return claims_for(_variants(model))


@lru_cache(maxsize=512)
def prove_claim(claim: Claim, model: Model, seconds: float = 10) -> Proof:
    with needs_extra("prove"), as_input_error():
        verdict = decide(claim, _variants(model), starting_point(), seconds=seconds)
    fixed = replace(model, read={**model.read, **claim.read})
    explanation = _explanation(verdict, fixed)
    dataset = None
    if found := verdict.counterexample:
        divide = Context(prec=MOST_DIGITS).divide
        dataset = Dataset(
            values={
                name: divide(value.numerator, value.denominator)
                for name, value in found.inputs.items()
                if name in model.catalogue.figures
            },
            catalogue=model.catalogue,
            company=f"Counterexample to {claim.name}",
            version="made-up figures",
            notes=f"{claim.statement} This is false under {fixed}. {explanation}",
        )
    return Proof(claim, verdict.status, verdict.as_expected, explanation, fixed, dataset)


@lru_cache(maxsize=1)
def starting_point() -> Point:
    return {name: Fraction(value) for name, value in example().values.items()}


def _variants(model: Model) -> Variants:
    def variant(read: Mapping[str, str], capex: str) -> Specification:
        return replace(model, read={**model.read, **read}).specification(capex)

    return variant


def _explanation(verdict: Verdict, model: Model) -> str:
    found = verdict.counterexample
    if found is None:
        return verdict.reason
    program = model.compile(verdict.claim.capex).program

    def listed(figures: Point) -> str:
        known = program.figures
        units = {
            name: program.about(name).unit if name in known else "fraction" for name in figures
        }
        return briefly([f"{name} = {with_unit(v, units[name])}" for name, v in figures.items()], 6)

    setting = f"With {listed(found.changed)}, the example" if found.changed else "The example"
    return f"{setting} gives {listed(found.figures)}."
