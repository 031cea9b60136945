"""Decides a claim that is typed as text, and answers it in the user's own words."""

import re
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import partial
from itertools import combinations
from typing import NamedTuple

from pcdm_proofs.claim import Assumption, Claim
from pcdm_proofs.meaning.problem import Problem
from pcdm_proofs.meaning.scope import extended
from pcdm_proofs.second_run import NEW_INPUTS, PREFIX, Change, SecondRun, changeable
from pcdm_spec.notation import Specification

from ...catalogue.artefacts import InputInfo
from ...conditions.reader import Typed, condition_from
from ...conditions.runs import Run, Runs
from ...engine.compiling.compiler import describe_all
from ...engine.selection import as_input_error
from ...errors import InputError, within
from ...names import suggestion
from ...proposals.joined import for_any_dataset
from ...proposals.pair import NewDefault, Pair
from ...questions.dataset_ranges import DatasetRanges
from ...second_opinion.trials import Opinion, Trials
from ...wording import briefly, quoted
from ..dataset import Dataset
from ..models import Model
from .proofs import Around, Proof, decided

SECONDS = 20  # for a whole claim, unless the user says otherwise
_MOST_DEFAULTS = 4  # each that has changed doubles the kinds of dataset
_OPTIONS: dict[Change, str] = {"doubling": "--double", "raising": "--raise", "lowering": "--lower"}


@dataclass(frozen=True)
class TypedClaim:
    """A claim that a user typed, with its assumptions.

    Any second run either makes `changes` to the inputs that they match, or uses the model `to`.

    If nothing is said to hold, the question is whether the two runs always agree.
    """

    holds: str | None
    assuming: Sequence[str] = ()
    _: KW_ONLY
    changes: Mapping[Change, Sequence[str]] = field(default_factory=dict)
    to: Model | None = None
    name: str = "claim"


class _Posed(NamedTuple):
    """A question under one form of capex. `own` is the specification without a second run."""

    problem: Problem
    own: Specification
    claimed: Typed
    assumed: Sequence[Typed]
    notes: Sequence[str]
    moves: Mapping[str, Change]


def answered(
    question: TypedClaim,
    model: Model,
    seconds: float = SECONDS,
    *,
    dataset: Dataset | None = None,
    vary: Sequence[str] = (),
) -> Proof:
    """Decide a claim that was typed as text.

    Without a dataset, it is decided for each form of capex that has the figures it names.
    """
    deadline = time.monotonic() + seconds
    if question.to and any(question.changes.values()):
        raise InputError("A second run can change either the inputs or the model, but not both.")
    if dataset is not None:
        around = Around(dataset, vary, DatasetRanges.of(dataset, model, vary, question.to))
        proof = _decided(question, model, seconds, deadline, around)
        return replace(proof, notes=(*proof.notes, *around.ranges.notes))
    proof = _decided(question, model, seconds, deadline)
    if question.to is None:
        return proof
    pair = Pair(model, question.to)
    defaults = {n: d for form in proof.capex for n, d in pair.feeding(form).new_defaults.items()}
    if defaults and proof.status != "refuted":
        decide = partial(_decided, question, model, seconds, deadline, None)
        proof = _with_defaults(proof, defaults, decide)
    return replace(proof, notes=(*proof.notes, *pair.remarks(proof.capex[0])))


def _with_defaults(
    stating: Proof, defaults: Mapping[str, NewDefault], decide: Callable[[Sequence[str]], Proof]
) -> Proof:
    """Decide the claim again for datasets that omit inputs whose default has changed."""
    names, worst = list(defaults), stating
    is_few = len(names) <= _MOST_DEFAULTS
    sizes = range(len(names), 0, -1) if is_few else [len(names)]
    for left_out in (each for size in sizes for each in combinations(names, size)):
        proof = decide(left_out)
        if proof.status != "proved":
            setting = briefly([f"{name} ({defaults[name]})" for name in left_out])
            words = f"This verdict is for a dataset that leaves out {setting}."
            if stating.status == "proved":
                words += " The claim holds for any dataset that states those inputs."
            worst = replace(proof, explanation=f"{proof.explanation} {words}")
        if proof.status == "refuted":
            return worst
    if worst.status == "proved" and not is_few:
        words = (
            f"The claim holds if a dataset states all of {briefly(names)}, or none of them. Some "
            "other combinations were not tried."
        )
        return replace(worst, status="unknown", as_expected=False, explanation=words)
    return worst


def _decided(
    question: TypedClaim,
    model: Model,
    seconds: float,
    deadline: float,
    around: Around | None = None,
    left_out: Sequence[str] = (),
) -> Proof:
    posed, errors = {}, []
    for form in ("full", "totals") if around is None else [around.dataset.capex_form]:
        try:
            with as_input_error():
                posed[form] = _posed(question, model, form, around, left_out)
        except InputError as error:
            errors.append(error)
    if not posed:
        raise errors[0]

    def second_opinion(start: Dataset) -> Opinion[Dataset]:
        models, each = [model, *filter(None, [question.to])], posed[start.capex_form]
        trials = Trials(models, start, around.ranges.free if around else None, each.moves)
        return trials.opinion(each.claimed.text, question.assuming)

    proof = decided(
        [each.problem for each in posed.values()],
        model,
        seconds / 2,  # no one question to Z3 may take it all
        around,
        to=question.to,
        in_all=deadline - time.monotonic(),
        spelling=_spelling(list(posed.values())),
        second_opinion=second_opinion,
    )
    _, _, claimed, assumed, notes, _ = posed[proof.capex[0]]
    said = [*claimed.glosses, *(note for each in assumed for note in each.notes)]
    return replace(
        proof,
        is_typed=True,
        rows=claimed.rows,
        left_out=claimed.left_out,
        notes=tuple(dict.fromkeys([*said, *notes, *proof.notes])),
        warnings=tuple(dict.fromkeys(w for each in (claimed, *assumed) for w in each.warnings)),
    )


def _posed(
    question: TypedClaim, model: Model, form: str, around: Around | None, left_out: Sequence[str]
) -> _Posed:
    own, second, setting = model.specification(form), None, ""
    moves: dict[str, Change] = {}
    if around and not question.to:  # a figure that the dataset gives is an input, and may change
        own = own.given(around.ranges.box)
    if question.to:
        both = (
            around.ranges if around else for_any_dataset(Pair(model, question.to), form, left_out)
        )
        runs, spec = both.runs, both.spec
        setting = f", where after(...) is under {question.to}"
    elif changes := _changed_inputs(question, Run(own)):
        second = SecondRun(own, changes)
        moves = {name: how for how, names in changes.items() for name in names}
        runs, spec = Runs(Run(own), Run(own, second)), own
        made = (f"{how} {briefly(_by_quantity(names, own), 6)}" for how, names in changes.items())
        setting = f", after {' and '.join(made)}"
    else:
        runs, spec = Runs(Run(own)), own

    holds, notes = question.holds, list[str]()
    if holds is None:
        agreements, notes = runs.for_each_result("after({0}) = {0}")
        holds = " and ".join(agreements)
    with within("--claim"):
        condition, claimed = condition_from(holds, runs)
    with within("--assume"):
        assumed = [condition_from(text, runs) for text in question.assuming]
    if runs.second and not any(t.names_second_run for t in (claimed, *(t for _, t in assumed))):
        raise InputError(
            "--claim does not mention the second run. Refer to its figures as after(...)."
        )
    claim = Claim(
        question.name,
        f"{claimed.as_read}{setting}.",
        holds=condition,
        assuming=[
            *(Assumption(f"{typed.as_read}.", each) for each, typed in assumed),
            *(second.assumptions if second else ()),
        ],
        adds=second.adds if second else (),
    )
    box = around.ranges.box if around else {}
    problem = Problem(claim, extended(spec, claim).given(box), form, box)
    return _Posed(problem, runs.first.spec, claimed, [typed for _, typed in assumed], notes, moves)


def _changed_inputs(question: TypedClaim, run: Run) -> dict[Change, list[str]]:
    amounts = (each for each in changeable(run.spec) if not getattr(each, "presumed_from", ""))
    quantities = {quantity.name for quantity in amounts}
    inputs = [name for name, step in run.spec.steps.items() if step.quantity.name in quantities]
    # A rewritten input's own name stands for what a dataset says of it.
    described = (each for each in describe_all(run.spec).values() if isinstance(each, InputInfo))
    stated = {plain: name for info in described for name, plain in info.dataset_names.items()}
    changes: dict[str, Change] = {}
    for change, patterns in question.changes.items():
        for pattern in patterns:
            with within(f"{_OPTIONS[change]} {quoted(pattern)}"):
                if not (names := run.resolver.matching(pattern, [*inputs, *stated])):
                    choices = [*sorted(quantities), *inputs]
                    raise InputError(f"no input matches.{suggestion(pattern, choices)}")
                for name in (stated.get(each, each) for each in names):
                    if changes.setdefault(name, change) != change:
                        raise InputError(f"{_OPTIONS[changes[name]]} has {name} as well.")
    return {
        change: [name for name in changes if changes[name] == change]
        for change in dict.fromkeys(changes.values())
    }


def _by_quantity(figures: Sequence[str], spec: Specification) -> list[str]:
    def shortest(figure: str) -> str:
        name = spec.steps[figure].quantity.name
        return name if all(step.name in figures for step in spec.steps_of(name)) else figure

    return list(dict.fromkeys(map(shortest, figures)))


def _spelling(posed: Sequence[_Posed]) -> Callable[[str], str]:
    """Return a function that turns the prover's names back into those that the user typed.

    The prover knows `after(u)` as `after_u`, and a raised input as `higher_` and its name.
    """
    added = {name for each in posed for name in each.problem.spec.steps.keys() - each.own.steps}
    pattern = rf"\b(?:{'|'.join([PREFIX, *NEW_INPUTS.values()])})_(\w+(?:\[[^\]]*\])?)"

    def as_typed(found: re.Match[str]) -> str:
        return f"after({found[1]})" if found[0] in added else found[0]

    return lambda text: re.sub(pattern, as_typed, text)
