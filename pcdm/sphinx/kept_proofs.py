"""Keeps a site's verdicts from one build to the next. `pcdm prove` never looks here.

A verdict is kept under a digest of all that it rests on: pcdm's whole source, which has the claims
and the prover; the libraries that those use; the example that searches start from; and the
specification as assembled, which covers any amendment.
"""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from importlib.metadata import version

import sympy

from pcdm_proofs import Claim
from pcdm_spec.notation import Formula, Input, Specification
from pcdm_spec.notation.units import unit_text

from ..api.example import example
from ..api.models import Model
from ..api.proving.proofs import Proof, prove_claim
from ..api.proving.typed_claims import TypedClaim, answered
from ..datasets.inputs import as_stated, fed_to
from ..datasets.numbers import number_text
from ..engine.compiling.cache import cached, whole_source
from ..engine.evaluation.presumptions import presumed_for
from ..errors import InputError, needs_extra

_LIBRARIES = ("z3-solver", "sympy", "pint", "numpy")


@dataclass(frozen=True)
class KeptProof:
    """A verdict on a claim, as plain data that can be cached.

    `counterexample` has its inputs, if net capex is in full. `failing` is as `Proof` has it.
    """

    status: str
    explanation: str
    answer: str
    coverage: str
    assumptions: Sequence[str]
    has_counterexample: bool
    counterexample: Mapping[str, str] | None
    failing: Sequence[tuple[str, str, str]]

    def changes_to_example(self, model: Model) -> dict[str, str]:
        """The inputs that the method uses, where the counterexample differs from the example."""
        program, known = model.compile().program, model.catalogue.figures
        start = {**program.defaults, **fed_to(program, example()).values}
        start = presumed_for(program, start) | start
        stated = {
            program.as_input(name): text for name, text in (self.counterexample or {}).items()
        }
        used = {*start, *program.needed}
        return {
            name: text
            for name, text in stated.items()
            if name in known and name in used and start.get(name) != Decimal(text)
        }


class KeptProofs:
    """Decides a site's claims, reusing the verdicts of earlier builds."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._seen: dict[str, KeptProof] = {}
        self._digests: dict[str, str] = {}

    def of_claim(self, claim: Claim) -> KeptProof:
        """Return the verdict on a declared claim."""
        return self._kept(
            f"claim {claim.name}", claim.read, lambda: prove_claim(claim, self._model)
        )

    def of_question(self, holds: str, assuming: Sequence[str]) -> KeptProof:
        """Return the verdict on a typed claim."""
        question = TypedClaim(holds, assuming)
        return self._kept(repr(question), {}, lambda: answered(question, self._model))

    def _kept(self, name: str, read: Mapping[str, str], prove: Callable[[], Proof]) -> KeptProof:
        """Return a cached verdict, or prove the claim.

        An undecided claim is not cached, because it may only have run out of time.
        """
        if name not in self._seen:
            self._seen[name] = cached(
                f"proof {name} {_tools()} {self._digest(read)}",
                lambda: _as_data(prove()),
                keeps=lambda proof: proof.status != "unknown",
            )
        return self._seen[name]

    def _digest(self, read: Mapping[str, str]) -> str:
        model = replace(self._model, read={**self._model.read, **read})
        if (name := f"{model} {model.options} {model.cdcm}") not in self._digests:
            described = [name]
            for form in model.catalogue.capex_forms:
                try:
                    described += _described(model.specification(form))
                except InputError as error:  # an amendment may suit one form of capex alone
                    described.append(str(error))
            self._digests[name] = hashlib.sha256(repr(described).encode()).hexdigest()
        return self._digests[name]


def _described(spec: Specification) -> Iterator[str]:
    for table in spec.tables.values():
        yield repr((table.name, table.columns, table.rows))
    for each in spec.quantities.values():
        yield repr((each.name, each.title, each.term, str(each.as_term()), str(each.where)))
        yield repr((unit_text(each.unit), [index.table for index in each.over]))
        if isinstance(each, Formula):
            yield repr((sympy.srepr(each.body), each.result))
        elif isinstance(each, Input):
            yield repr((each.range, each.default, each.row_defaults, each.figure_defaults))
    yield from (f"{name} {sympy.srepr(each.when)}" for name, each in spec.cautions.items())


@cache
def _tools() -> str:
    with needs_extra("prove"):
        import z3  # noqa: F401
    start = hashlib.sha256(repr(example().values).encode()).hexdigest()
    return " ".join([whole_source(), start, *map(version, _LIBRARIES)])


def _as_data(proof: Proof) -> KeptProof:
    found, inputs = proof.counterexample, None
    if found is not None and found.capex_form == "full":
        inputs = {name: number_text(value) for name, value in as_stated(found).values.items()}
    words = proof.status, proof.explanation, proof.answer, proof.coverage, proof.assumptions
    return KeptProof(*words, found is not None, inputs, proof._failing)
