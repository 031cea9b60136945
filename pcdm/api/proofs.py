"""Decides claims about a model, and turns counterexamples into datasets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from fractions import Fraction
from functools import lru_cache

from pcdm_proofs.claim import Claim, Counterexample, Point, Status, Variants
from pcdm_proofs.claims import claims_for
from pcdm_proofs.deciding.applicability import Applicability, applicability
from pcdm_proofs.deciding.prover import decide
from pcdm_proofs.meaning.exact import Figures
from pcdm_proofs.meaning.scope import Scope, additions, problems
from pcdm_proofs.second_run import PREFIX
from pcdm_spec.notation import Specification
from pcdm_spec.notation.terms import names_in
from pcdm_spec.notation.units import unit_text

from ..asking.dataset_ranges import DatasetRanges
from ..datasets.inputs import with_values
from ..errors import InputError, needs_extra
from ..names import suggestion
from ..selection import as_input_error
from ..wording import briefly, plural, quoted, with_unit
from .dataset import Dataset
from .example import example
from .models import Model

_FORMS = {"full": "in full", "totals": "as totals", "shares": "as shares"}

# The example has capex in full. These figures of its own stand in for the totals.
_AS_TOTALS = {
    "capex_total[LV]": "lv_net_capex",
    "capex_total[LV/HV]": "net_capex[HV/LV]",
    "capex_total[HV]": "net_capex[HV]",
    "capex_total[EHV]": "net_capex[EHV and 132kV]",
    "services_capex_share": "services_capex_share",
}


@dataclass(frozen=True, repr=False)
class Proof:
    """`status` is "proved", "refuted" or "unknown". A `counterexample` replays under `model`.

    The status was shown for the forms of net capex in `capex`, and for so many `rows`. `left_out`
    names the missing figure of each row that could not be judged. `scope` names the dataset, if
    the verdict is about one.
    """

    claim: Claim
    status: Status
    as_expected: bool
    explanation: str
    model: Model
    counterexample: Dataset | None
    capex: tuple[str, ...] = ()
    rows: int = 0
    left_out: tuple[str, ...] = ()
    scope: str = ""

    @property
    def stops_holding(self) -> bool:
        return self.status == "refuted" and self.claim.expect == "proved"

    @property
    def is_internal_error(self) -> bool:
        return self.status == "unknown" and self.counterexample is not None

    @property
    def assumptions(self) -> list[str]:
        """In words, with the options and the form of capex that the claim is about."""
        stated = [
            (f"With net capex {_FORMS[a.capex]}: " if a.capex in _FORMS else "") + a.statement
            for a in self.claim.assuming
        ]
        options = [
            f"{question} is read as {option}." for question, option in self.claim.read.items()
        ]
        form = ["Net capex is given as totals."] if self.claim.capex == "totals" else []
        return [*stated, *options, *form]

    @property
    def coverage(self) -> str:
        forms = " and ".join(_FORMS[form] for form in self.capex)
        text = f"Covers {self.rows} {plural(self.rows, 'row')}, with net capex {forms}."
        if self.scope:
            text += f" It is only about {self.scope}."
        if not self.left_out:
            return text
        return (
            f"{text} It leaves out {len(self.left_out)}, for which there is no such figure as "
            f"{briefly(self.left_out, 2)}."
        )

    def __repr__(self) -> str:
        return f"{self.claim.name}: {self.status}. {self.explanation} {self.coverage}"


def claims(model: Model) -> list[Claim]:
    with as_input_error():
        return claims_for(_variants(model))


def claims_named(known: Sequence[Claim], patterns: Sequence[str]) -> list[Claim]:
    def picks(pattern: str, claim: Claim) -> bool:
        return claim.name == pattern or fnmatchcase(claim.name, pattern)

    if unknown := [p for p in patterns if not any(picks(p, claim) for claim in known)]:
        names = [claim.name for claim in known]
        raise InputError(
            *(f"No claim is called {quoted(p)}.{suggestion(p, names)}" for p in unknown)
        )
    return [claim for claim in known if any(picks(p, claim) for p in patterns)]


def prove_claim(
    claim: Claim,
    model: Model,
    seconds: float = 10,
    *,
    dataset: Dataset | None = None,
    vary: Sequence[str] = (),
) -> Proof:
    """Nothing is remembered by claim, since the lists in a claim or an amendment may change."""
    fixed = replace(model, read={**model.read, **claim.read})
    start, scope, about = starting_point(), None, ""
    with needs_extra("prove"), as_input_error():
        import z3  # noqa: F401  (so that whether a claim can be decided never depends on its proof)

        if dataset is not None:
            ranges = DatasetRanges.of(dataset, fixed, vary)
            start, scope = ranges.values, Scope(dataset.capex_form, ranges.box)
            _check_settled(claim, ranges, model, scope)
            about = f"{dataset.title}, " + (
                f"with {' and '.join(vary)}" if vary else "as it stands"
            )
        verdict = decide(claim, _variants(model), start, seconds=seconds, scope=scope)
    explanation, example = verdict.reason, None
    if found := verdict.counterexample:
        explanation = f"{_explanation(found, dataset)} {explanation}".strip()
        notes = f"{claim.statement} This is false under {fixed}. {explanation}"
        fixed = with_claim(model, claim)
        added = found.inputs.keys() - model.catalogue.figures.keys() - start.keys()
        catalogue = (fixed if added else model).catalogue
        if dataset is None:
            blank = Dataset(
                values={}, catalogue=catalogue, company=f"Counterexample to {claim.name}"
            )
            example = with_values(blank, found.inputs, version="made-up figures", notes=notes)
        else:
            moved = {n: v for n, v in found.inputs.items() if n in added or start.get(n, v) != v}
            version = f"counterexample to {claim.name}"
            example = with_values(
                replace(dataset, catalogue=catalogue), moved, version=version, notes=notes
            )
    outcome = verdict.status, verdict.as_expected, explanation
    return Proof(claim, *outcome, fixed, example, verdict.capex, *verdict.coverage, about)


def applies_to(claim: Claim, model: Model, dataset: Dataset) -> Applicability:
    inputs = {name: Fraction(value) for name, value in dataset.values.items()}
    known = dataset.catalogue.figures.items()
    defaults = {n: Fraction(str(i.default)) for n, i in known if i.default is not None}
    with as_input_error():
        return applicability(claim, _variants(model), dataset.capex_form, defaults | inputs)


def second_run_of(proof: Proof) -> Dataset | None:
    """The counterexample after its inputs were doubled or raised, if the claim has a second run."""
    first, prefix = proof.counterexample, f"{PREFIX}_"
    if first is None or not any(
        getattr(a, "name", "").startswith(prefix) for a in proof.claim.adds
    ):
        return None
    steps = proof.model.specification(first.capex_form).steps
    figures = Figures(steps, {name: Fraction(value) for name, value in first.values.items()})
    return with_values(first, {n: figures[prefix + n] for n in first if prefix + n in steps})


def _check_settled(claim: Claim, ranges: DatasetRanges, model: Model, scope: Scope) -> None:
    """A verdict on a dataset must not rest on figures that the prover made up for it."""
    (problem,) = problems(claim, _variants(model), scope)
    named = [name for part in (*problem.goals, *problem.assumptions) for name in names_in(part)]
    ranges.require(name.removeprefix(f"{PREFIX}_") for name in named)
    if copied := [name for name in ranges.program.given if f"{PREFIX}_{name}" in problem.steps]:
        raise InputError(f"A second run cannot keep {copied[0]}, which the dataset gives.")


def with_claim(model: Model, claim: Claim) -> Model:
    """The model that has every figure that the claim names."""
    added = [additions(claim)] if claim.adds else []
    return replace(model, read={**model.read, **claim.read}, amendments=(*model.amendments, *added))


@lru_cache(maxsize=1)
def starting_point() -> Point:
    results = Model().evaluate(example())
    totals = {name: Fraction(f"{results[source]:.6g}") for name, source in _AS_TOTALS.items()}
    given = {name: Fraction(value) for name, value in example().values.items()}
    return {**given, **totals, "capex_total[132kV]": Fraction()}


def _variants(model: Model) -> Variants:
    def variant(read: Mapping[str, str], capex: str) -> Specification:
        return replace(model, read={**model.read, **read}).specification(capex)

    return variant


def _explanation(found: Counterexample, dataset: Dataset | None) -> str:
    def listed(figures: Point) -> str:
        units = {name: unit_text(found.spec.steps[name].quantity.unit) for name in figures}
        return briefly([f"{name} = {with_unit(v, units[name])}" for name, v in figures.items()], 6)

    subject = "example" if found.capex == "full" else f"example, with capex {_FORMS[found.capex]},"
    subject = subject if dataset is None else "dataset"
    setting = f"With {listed(found.changed)}, the" if found.changed else "The"
    return f"{setting} {subject} gives {listed(found.figures) or found.failure}."
