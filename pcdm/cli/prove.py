"""`pcdm prove`"""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from pcdm_proofs import Claim
from pcdm_proofs.second_run import Change

from ..api.dataset import Dataset
from ..api.models import Model
from ..api.proving import counterexamples
from ..api.proving import proofs as proving
from ..api.proving import report as verdicts
from ..api.proving.proofs import Proof
from ..api.proving.typed_claims import SECONDS, TypedClaim, answered
from ..api.user_code import defined_in
from ..display.tables import Page
from ..errors import InputError
from . import console
from . import options as o
from .report import Report


@click.command(
    epilog=(
        "NAME chooses among the built-in claims, and * in it is any text. By default, all of "
        f"them are decided.\n\n{o.CONDITIONS}\n\nIf there is a second run or model, after(NAME) "
        "is a figure from it, and the default claim is that no result changes."
    )
)
@click.argument("names", metavar="[NAME]...", nargs=-1)
@click.option(
    "--claim",
    "typed",
    multiple=True,
    metavar="CONDITION",
    help="Prove or refute this condition. Repeatable.",
)
@click.option(
    "--assume",
    multiple=True,
    metavar="CONDITION",
    help="Assume that this condition holds. Repeatable.",
)
@click.option(
    "--input",
    "source",
    type=o.PATH,
    metavar="INPUT",
    help="Decide your own claims for this dataset only, or say which built-in claims apply to it.",
)
@o.vary_option()
@click.option(
    "--double",
    "doubling",
    multiple=True,
    metavar="PATTERN",
    help="Add a second run with these inputs doubled.",
)
@click.option(
    "--raise",
    "raising",
    multiple=True,
    metavar="PATTERN",
    help="Add a second run with these inputs raised by any amount.",
)
@click.option(
    "--lower",
    "lowering",
    multiple=True,
    metavar="PATTERN",
    help="Add a second run with these inputs lowered by any amount.",
)
@o.second_model()
@click.option(
    "--claims",
    "claims_file",
    type=o.PATH,
    metavar="FILE.py",
    help="Run this Python file, and decide the claims that it defines.",
)
@click.option(
    "--counterexamples",
    "folder",
    type=o.FOLDER,
    metavar="DIR",
    help="Save each counterexample in this folder, as a dataset.",
)
@click.option(
    "--timeout",
    type=click.IntRange(1, 86400),
    metavar="SECONDS",
    help=f"The time limit for each --claim (default: {SECONDS}). For other claims, the limit for "
    f"each call to the Z3 solver (default: {proving.Z3_SECONDS}).",
)
@o.choices()
@o.report()
def prove(
    names: Sequence[str],
    typed: Sequence[str],
    assume: Sequence[str],
    source: Path | None,
    vary: Sequence[str],
    doubling: Sequence[str],
    raising: Sequence[str],
    lowering: Sequence[str],
    second: o.SecondModel,
    claims_file: Path | None,
    folder: Path | None,
    timeout: int | None,
    choices: o.Choices,
    report: Report,
) -> None:
    """Prove or refute claims about the method.

    A claim is decided for all valid inputs, unless --input limits it to a dataset.
    """
    changes: dict[Change, Sequence[str]] = {
        "doubling": doubling,
        "raising": raising,
        "lowering": lowering,
    }
    has_second_run = second.is_chosen or any(changes.values())
    texts: Sequence[str | None] = typed or ([None] if has_second_run else [])
    if texts and (names or claims_file):
        raise InputError(
            "NAME and --claims cannot be combined with --claim, or with a second run or model."
        )
    is_own = bool(texts or claims_file)
    if (assume and not texts) or (vary and not is_own):
        raise InputError("--assume and --vary need a --claim.")
    if (vary or choices.changes) and not source:
        raise InputError("--vary and --set need an --input.")

    dataset = second.dataset(choices, source) if source else None
    model, to = _models(choices, second, dataset)
    # A built-in claim is always about all inputs, so a dataset is only checked against it.
    subject, checked = (dataset, None) if is_own else (None, dataset)
    if texts:
        questions = _typed_claims(texts, assume, changes, to)
        counterexamples.expect([each.name for each in questions], folder)
        proofs, malformed = _answers(questions, model, timeout or SECONDS, subject, vary)
    else:
        claims = _named_claims(names, claims_file, model)
        counterexamples.expect([each.name for each in claims], folder)
        proofs, malformed = _proofs(claims, model, timeout or proving.Z3_SECONDS, subject, vary)

    files = counterexamples.Files(claims_file, choices.amendments, second.to_amendment)
    replays = counterexamples.save(proofs, folder, model, files)
    records = [_record(*each, model, checked) for each in zip(proofs, replays, strict=True)]
    _show(proofs, records, model, choices.basis(dataset), report)
    if malformed:
        raise InputError(*malformed)
    sys.exit(0 if all(proof.as_expected for proof in proofs) else 1)


def _models(
    choices: o.Choices, second: o.SecondModel, dataset: Dataset | None
) -> tuple[Model, Model | None]:
    """Return the model that the claims are about, and the second model if one was chosen."""
    provenance = dataset.provenance if dataset else None
    model, to = choices.request.model(provenance), second.beside(choices, provenance)
    _ = model.catalogue  # so that a faulty amendment is one error, and not one for each claim
    if dataset is not None:
        choices.warn_about(dataset, to)
    return model, to


def _typed_claims(
    texts: Sequence[str | None],
    assume: Sequence[str],
    changes: Mapping[Change, Sequence[str]],
    to: Model | None,
) -> list[TypedClaim]:
    """Name the claims from the command line. None is the claim that no result changes."""
    names = ["claim"] if len(texts) == 1 else [f"claim-{n + 1}" for n in range(len(texts))]
    return [
        TypedClaim(text, assume, changes=changes, to=to, name=name)
        for text, name in zip(texts, names, strict=True)
    ]


def _named_claims(names: Sequence[str], claims_file: Path | None, model: Model) -> Sequence[Claim]:
    known = defined_in(claims_file, Claim) if claims_file else proving.claims(model)
    return proving.claims_named(known, names or ["*"])


def _record(
    proof: Proof, replay: Mapping[str, Any], model: Model, checked: Dataset | None
) -> dict[str, Any]:
    """Return a proof's JSON record, with whether the `checked` dataset meets its assumptions."""
    record = {**verdicts.record_of(proof), **replay, **verdicts.coverage_of(proof)}
    if checked is not None:
        is_met, reasons = proving.applies_to(proof.claim, model, checked)
        record |= {"assumptions_met": is_met, "unmet": list(reasons)}
    return record


def _show(
    proofs: list[Proof], records: list[dict[str, Any]], model: Model, basis: str, report: Report
) -> None:
    console.warn(dict.fromkeys(warning for proof in proofs for warning in proof.warnings))
    heading = [f"Method {model}", basis, ""]
    page = Page(lines=[*heading, *verdicts.lines(proofs, records), verdicts.summary(proofs)])
    report.show(page=page, table=verdicts.as_table(records), records=records, basis=basis)
    console.report_problems([str(proof) for proof in proofs if proof.is_internal_error])


def _answers(
    questions: Sequence[TypedClaim],
    model: Model,
    seconds: float,
    dataset: Dataset | None,
    vary: Sequence[str],
) -> tuple[list[Proof], list[str]]:
    with console.progress("Proving", len(questions)) as advance:

        def answer(question: TypedClaim) -> Proof:
            proof = answered(question, model, seconds, dataset=dataset, vary=vary)
            advance(1)
            return proof

        return o.for_each(questions, answer)


def _proofs(
    claims: Sequence[Claim],
    model: Model,
    seconds: float,
    dataset: Dataset | None,
    vary: Sequence[str],
) -> tuple[list[Proof], list[str]]:
    proofs, malformed = [], []
    with console.progress("Proving", len(claims)) as advance:
        for claim in claims:
            try:
                proofs.append(
                    proving.prove_claim(claim, model, seconds, dataset=dataset, vary=vary)
                )
            except InputError as error:  # the other claims still deserve their verdicts
                malformed += [f"{claim.name}: {problem}" for problem in error.problems]
                proofs.append(Proof(claim, "unknown", False, f"Not decided. {error}", model, None))
            advance(1)
    return proofs, malformed
