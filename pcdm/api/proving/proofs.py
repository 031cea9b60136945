"""Decides claims about a model, and turns counterexamples into datasets."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from fractions import Fraction
from functools import lru_cache

from pcdm_proofs.claim import Claim, Counterexample, Point, Status, Variants
from pcdm_proofs.claims import claims_for
from pcdm_proofs.deciding.applicability import Applicability, applicability
from pcdm_proofs.deciding.prover import INTERNAL_ERROR, decide_all
from pcdm_proofs.meaning.exact import Figures
from pcdm_proofs.meaning.problem import Problem
from pcdm_proofs.meaning.scope import Scope, additions, problems
from pcdm_proofs.second_run import PREFIX
from pcdm_spec.methods import CAPEX_IN_WORDS
from pcdm_spec.notation import Formula, Specification
from pcdm_spec.notation.terms import names_in
from pcdm_spec.notation.units import unit_text

from ...catalogue.artefacts import Catalogue
from ...datasets.inputs import with_values
from ...engine.evaluation.presumptions import presumed_for, with_presumed
from ...engine.selection import as_input, as_input_error
from ...errors import InputError, needs_extra
from ...names import suggestion
from ...questions.dataset_ranges import DatasetRanges
from ...second_opinion.trials import UNTRIED, Opinion
from ...wording import briefly, digits_to_tell_apart, plural, quoted, with_unit
from ..dataset import Dataset
from ..example import capex_totals, example
from ..models import Model

Z3_SECONDS = 10  # for each question to it, unless the user says otherwise

_ANSWERS = {"proved": "Yes: it always holds.", "refuted": "No.", "unknown": "Not decided."}


@dataclass(frozen=True, repr=False)
class Proof:
    """The verdict on a claim, as returned by `prove`.

    Attributes
    ----------
    status : {"proved", "refuted", "unknown"}
        The verdict.
    explanation : str
        How the claim was proved, where it fails, or why it is unknown.
    counterexample : Dataset or None
        A dataset on which the claim fails under `model`.
    model, to : Model
        The model that the claim is about, and the second model if there is one.
    capex : tuple of str
        The forms of net capex that the verdict covers.
    rows : int
        The number of rows that the verdict covers.
    left_out : tuple of str
        For each row that could not be judged, the figure that does not exist.
    scope : str
        The dataset that the verdict is about, if it is not about all inputs.
    notes, warnings : tuple of str
        How a claim written as text was read, and where that may not be what was meant.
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
    is_typed: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    to: Model | None = None
    _failing: tuple[tuple[str, str, str], ...] = ()  # each figure's name, title and value
    _second_run: Dataset | None = None

    @property
    def stops_holding(self) -> bool:
        """Whether the claim was refuted, although it was expected to hold."""
        return self.status == "refuted" and self.claim.expect == "proved"

    @property
    def is_internal_error(self) -> bool:
        """Whether a counterexample was found but the verdict is still unknown."""
        return self.status == "unknown" and self.counterexample is not None

    @property
    def assumptions(self) -> list[str]:
        """The claim's assumptions in words, including its options and form of capex."""
        stated = [
            (f"With net capex {CAPEX_IN_WORDS[a.capex]}: " if a.capex in CAPEX_IN_WORDS else "")
            + a.statement
            for a in self.claim.assuming
        ]
        options = [
            f"{question} is read as {option}." for question, option in self.claim.read.items()
        ]
        form = ["Net capex is given as totals."] if self.claim.capex == "totals" else []
        return [*stated, *options, *form]

    @property
    def coverage(self) -> str:
        """A sentence on the rows and the forms of net capex that the verdict is about."""
        forms = " and ".join(CAPEX_IN_WORDS[form] for form in self.capex)
        text = f"The verdict covers {self.rows} {plural(self.rows, 'row')}, with net capex {forms}."
        if self.scope:
            text += f" It applies only to {self.scope}."
        if not self.left_out:
            return text
        return (
            f"{text} It leaves out {len(self.left_out)} more, because a figure does not exist "
            f"there, such as {briefly(self.left_out, 2)}."
        )

    @property
    def answer(self) -> str:
        """The verdict as the answer to a question, with its reason."""
        if self.status == "proved":
            return _ANSWERS[self.status]
        return f"{_ANSWERS[self.status]} {self.explanation}"

    def __repr__(self) -> str:
        if self.is_typed:
            said = [self.claim.statement, self.answer, self.coverage, *self.notes, *self.warnings]
            return f"{self.claim.name}: {self.status}. {' '.join(said)}"
        return f"{self.claim.name}: {self.status}. {self.explanation} {self.coverage}"


@dataclass(frozen=True)
class Around:
    """The dataset that a claim is about, and what may vary."""

    dataset: Dataset
    vary: Sequence[str]
    ranges: DatasetRanges

    def __str__(self) -> str:
        how = f"with {' and '.join(self.vary)}" if self.vary else "as it stands"
        return f"{self.dataset.title}, {how}"


def claims(model: Model) -> list[Claim]:
    """Return the built-in claims, as they stand for this model."""
    with as_input_error():
        return claims_for(_variants(model))


def claims_named(known: Sequence[Claim], patterns: Sequence[str]) -> list[Claim]:
    """Return the claims whose names match the patterns, and refuse a pattern with no match."""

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
    seconds: float = Z3_SECONDS,
    *,
    dataset: Dataset | None = None,
    vary: Sequence[str] = (),
) -> Proof:
    """Decides a claim afresh. It is not cached, since a claim's lists may be changed."""
    fixed = replace(model, read={**model.read, **claim.read})
    around, scope = None, None
    if dataset is not None:
        around = Around(dataset, vary, DatasetRanges.of(dataset, fixed, vary))
        scope = Scope(dataset.capex_form, around.ranges.box)
    with as_input_error():
        found = problems(claim, _variants(model), scope)
    return decided(found, model, seconds, around)


def decided(
    found: Sequence[Problem],
    model: Model,
    seconds: float,
    around: Around | None,
    *,
    to: Model | None = None,
    in_all: float = math.inf,
    spelling: Callable[[str], str] = str,
    second_opinion: Callable[[Dataset], Opinion[Dataset]] | None = None,
) -> Proof:
    """Decide one claim's problems. `spelling` rewrites figures' names as the user wrote them."""
    start = _start(around, to or model)
    with needs_extra("prove"), as_input_error():
        import z3  # noqa: F401  (so that whether a claim can be decided never depends on its proof)

        if around:
            _check_settled(found[0], around.ranges)
        verdict = decide_all(found, start, seconds, in_all, checks_proofs=second_opinion is None)
    claim, explanation, example = verdict.claim, spelling(verdict.reason), None
    fixed = replace(model, read={**model.read, **claim.read})
    if broken := verdict.counterexample:
        explanation = f"{spelling(_explanation(broken, around))} {explanation}".strip()
        notes = f"{claim.statement} This is false under {fixed}. {explanation}"
        fixed = with_claim(model, claim)
        is_added_to = broken.inputs.keys() - model.catalogue.figures.keys() - start.keys()
        catalogue = (to or (fixed if is_added_to else model)).catalogue
        example = replace(_as_dataset(broken.inputs, claim, catalogue, around), notes=notes)
    outcome = verdict.status, verdict.as_expected, explanation
    about = str(around) if around else ""
    proof = Proof(claim, *outcome, fixed, example, verdict.capex, *verdict.coverage, about, to=to)
    if second_opinion and verdict.status == "proved":
        catalogue = (to or model).catalogue
        starts = (_as_dataset(each, claim, catalogue, around) for each in verdict.witnesses)
        return _with_opinions(proof, list(map(second_opinion, starts)))
    return replace(proof, _failing=tuple(_failing(broken))) if broken else proof


def _with_opinions(proof: Proof, opinions: Sequence[Opinion[Dataset]]) -> Proof:
    if against := next((each.against for each in opinions if each.against), None):
        first, *others = against.datasets
        return replace(
            proof,
            status="unknown",
            as_expected=False,
            explanation=INTERNAL_ERROR,
            counterexample=first,
            _second_run=others[0] if others else None,
        )
    if not (count := sum(each.confirmed for each in opinions)):
        return replace(proof, notes=(UNTRIED,))
    tried = f"It is also true in exact runs of {count} {plural(count, 'dataset')}."
    return replace(proof, explanation=f"{proof.explanation} {tried}")


def _failing(found: Counterexample) -> Iterator[tuple[str, str, str]]:
    for name, value in found.figures.items():
        step = found.spec.steps[name]
        yield name, step.title, with_unit(value, unit_text(step.quantity.unit))


def _start(around: Around | None, model: Model) -> Point:
    if around:
        return around.ranges.values
    start, names = starting_point(), model.catalogue.dataset_names
    return {**start, **{stated: start[name] for stated, name in names.items() if name in start}}


def _as_dataset(
    inputs: Point, claim: Claim, catalogue: Catalogue, around: Around | None
) -> Dataset:
    if around is None:
        blank = Dataset(values={}, catalogue=catalogue, company=f"Counterexample to {claim.name}")
        return with_values(blank, inputs, version="made-up figures")
    dataset, start = around.dataset, around.ranges.values
    added = inputs.keys() - dataset.catalogue.figures.keys() - start.keys()
    moved = around.ranges.changes({n: v for n, v in inputs.items() if n in added or n in start})
    version = f"counterexample to {claim.name}"
    return with_values(replace(dataset, catalogue=catalogue), moved, version=version)


def applies_to(claim: Claim, model: Model, dataset: Dataset) -> Applicability:
    """Return whether a dataset meets a claim's assumptions, and if not, why."""
    values = {name: dataset.value(name) for name in (*dataset.catalogue.figures, *dataset)}
    inputs = {name: Fraction(value) for name, value in values.items() if value is not None}
    with as_input_error():
        return applicability(claim, _variants(model), dataset.capex_form, inputs)


def second_run_of(proof: Proof) -> Dataset | None:
    """Return the counterexample's inputs for the second run, if the claim has one."""
    first, prefix = proof.counterexample, f"{PREFIX}_"
    if proof.to or proof._second_run:
        return proof._second_run or first
    if first is None or not any(
        getattr(a, "name", "").startswith(prefix) for a in proof.claim.adds
    ):
        return None
    first = as_input(proof.model, first)
    steps = proof.model.specification(first.capex_form).steps
    program = proof.model.compile(first.capex_form).program
    first = first._with(dict(with_presumed(program, first.values).presumed))  # for both runs
    values = {**program.defaults, **first.values}
    figures = Figures(steps, {name: Fraction(value) for name, value in values.items()})
    return with_values(first, {n: figures[prefix + n] for n in values if prefix + n in steps})


def _check_settled(problem: Problem, ranges: DatasetRanges) -> None:
    """Refuses a claim about a dataset that needs inputs which the dataset lacks."""
    ranges.require(n for part in (*problem.goals, *problem.assumptions) for n in names_in(part))
    copied = [name for name in ranges.program.given if f"{PREFIX}_{name}" in problem.steps]
    changed = {each.name for each in problem.claim.adds if isinstance(each, Formula)}
    copied = [name for name in copied if f"{PREFIX}_{name.partition('[')[0]}" not in changed]
    if copied and ranges.second is None:
        raise InputError(
            f"The dataset gives a value for {copied[0]}, so a second run cannot be made from it."
        )


def with_claim(model: Model, claim: Claim) -> Model:
    """Return the model, extended to have every figure that the claim names."""
    added = [additions(claim)] if claim.adds else []
    return replace(model, read={**model.read, **claim.read}, amendments=(*model.amendments, *added))


@lru_cache(maxsize=1)
def starting_point() -> Point:
    """The example, with its net capex both in full and as totals."""
    values = {**example().values, **capex_totals()}
    values |= presumed_for(Model().compile().program, values)
    return {name: Fraction(value) for name, value in values.items()}


def _variants(model: Model) -> Variants:
    def variant(read: Mapping[str, str], capex: str) -> Specification:
        return replace(model, read={**model.read, **read}).specification(capex)

    return variant


def _explanation(found: Counterexample, around: Around | None) -> str:
    def listed(figures: Point) -> str:
        shown = []
        for name, value in figures.items():
            unit = unit_text(found.spec.steps[name].quantity.unit)
            digits = digits_to_tell_apart(set(figures.values()), unit)
            shown.append(f"{name} = {with_unit(value, unit, digits)}")
        return briefly(shown, 6)

    subject = (
        "example"
        if found.capex == "full"
        else f"example, with capex {CAPEX_IN_WORDS[found.capex]},"
    )
    subject = subject if around is None else "dataset"
    setting = f"With {listed(found.changed)}, the" if found.changed else "The"
    rounding = (
        " The value at which it fails is irrational, and is rounded here and in the dataset."
        if found.is_rounded
        else ""
    )
    return f"{setting} {subject} gives {listed(found.figures) or found.failure}.{rounding}"
