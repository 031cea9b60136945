"""`pcdm prove`"""

import re
import shlex
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import click

from pcdm_proofs import Claim

from ..api import proofs as proving
from ..api.dataset import Dataset
from ..api.proofs import Proof
from ..api.typed_claims import NO_CHANGE, typed_claim
from ..api.user_code import defined_in
from ..datasets.numbers import number_text
from ..errors import InputError
from ..files.writing import make_folder
from ..output.tables import Page
from ..selection import options_for
from ..wording import repeated
from . import console, verdicts
from . import options as o
from .report import Report


@click.command(
    epilog=(
        f"NAME picks claims, with * for any text. Without one, all are decided.\n\n{o.CONDITIONS}"
    )
)
@click.argument("names", metavar="[NAME]...", nargs=-1)
@click.option(
    "--claim", "typed", multiple=True, metavar="CONDITION", help="Decide this. Repeatable."
)
@click.option(
    "--assume", multiple=True, metavar="CONDITION", help="Take this as given. Repeatable."
)
@click.option(
    "--input",
    "source",
    type=o.PATH,
    metavar="INPUT",
    help="Decide your claims for this dataset, or say which built-in ones apply to it.",
)
@o.vary_option()
@click.option(
    "--double",
    "doubling",
    multiple=True,
    metavar="PATTERN",
    help=f"Run again with these inputs doubled. The default claim is '{NO_CHANGE}'.",
)
@click.option(
    "--raise",
    "raising",
    multiple=True,
    metavar="PATTERN",
    help="Run again with these inputs higher by any amount. Compare with after(NAME).",
)
@click.option(
    "--claims",
    "claims_file",
    type=o.PATH,
    metavar="FILE.py",
    help="Run your Python file and decide its claims.",
)
@click.option(
    "--counterexamples",
    "folder",
    type=o.PATH,
    metavar="DIR",
    help="Write each one here as a dataset.",
)
@click.option(
    "--timeout",
    type=click.IntRange(1, 86400),
    default=10,
    metavar="SECONDS",
    help="The limit for each question to Z3. Default: 10.",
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
    claims_file: Path | None,
    folder: Path | None,
    timeout: int,
    choices: o.Choices,
    report: Report,
) -> None:
    """Prove or refute claims about the method, for all inputs or for a dataset."""
    report.protect([source, claims_file, *choices.amendments])
    model = choices.model
    _ = model.catalogue  # a faulty amendment is one error, and not one for each claim
    typed = typed or ([NO_CHANGE] if doubling or raising else [])
    if typed and (names or claims_file):
        raise InputError("--claim cannot be given with NAME or --claims.")
    if (assume and not typed) or (vary and not (typed or claims_file)):
        raise InputError("--assume and --vary need a --claim.")
    if (vary or choices.changes) and not source:
        raise InputError("--vary and --set need an --input.")
    dataset = choices.dataset(source) if source else None
    if dataset is not None:
        choices.warn_about(dataset)
    if typed:
        capex = dataset.capex_form if dataset is not None else None
        called = [f"claim-{n}" for n in range(1, len(typed) + 1)] if typed[1:] else ["claim"]
        chosen = [
            typed_claim(model, text, assume, doubling, raising, capex=capex, name=name)
            for text, name in zip(typed, called, strict=True)
        ]
    else:
        known = defined_in(claims_file, Claim) if claims_file else proving.claims(model)
        chosen = proving.claims_named(known, names or ["*"])
    about = dataset if typed or claims_file else None
    with console.progress("Proving", len(chosen)) as advance:
        proofs, malformed = [], []
        for claim in chosen:
            try:
                proofs.append(proving.prove_claim(claim, model, timeout, dataset=about, vary=vary))
            except InputError as error:  # the other claims still deserve their verdicts
                malformed += [f"{claim.name}: {problem}" for problem in error.problems]
                proofs.append(Proof(claim, "unknown", False, f"Not decided. {error}", model, None))
            advance(1)
    files = list(_file_names(chosen))
    if folder:
        report.protect([source], *(folder / name for name in files))
    records = [
        verdicts.record_of(proof) | _saved(proof, folder and folder / name, claims_file, choices)
        for proof, name in zip(proofs, files, strict=True)
    ]
    for record, proof in zip(records, proofs, strict=True):
        record |= {"capex": list(proof.capex), "rows": proof.rows, "left_out": list(proof.left_out)}
        if dataset is not None and about is None:
            is_met, reasons = proving.applies_to(proof.claim, model, dataset)
            record |= {"assumptions_met": is_met, "unmet": list(reasons)}

    lines = [f"Method {model}", "", *verdicts.lines(proofs, records), verdicts.summary(proofs)]
    report.show(page=Page(lines=lines), records=records, rows=verdicts.as_rows(records))
    console.report_problems([str(proof) for proof in proofs if proof.is_internal_error])
    if malformed:
        raise InputError(*malformed)
    sys.exit(0 if all(proof.as_expected for proof in proofs) else 1)


def _file_names(claims: Sequence[Claim]) -> Iterator[str]:
    seen = Counter[str]()
    for claim in claims:
        stem = re.sub(r"[^\w-]+", "-", claim.name)[:100]
        seen[stem.casefold()] += 1
        count = seen[stem.casefold()]
        yield f"{stem}.{count}.toml" if count > 1 else f"{stem}.toml"


def _saved(
    proof: Proof, path: Path | None, claims_file: Path | None, choices: o.Choices
) -> dict[str, str | None]:
    """The file holds the method's own inputs, so that it opens anywhere. `--set` gives the rest."""
    dataset, model, claim = proof.counterexample, proof.model, proof.claim
    if not (path and dataset):
        return {"counterexample": None, "replay": None}
    known = choices.model.catalogue.quantities
    added = {n: value for n, value in dataset.values.items() if n.partition("[")[0] not in known}
    options = options_for(model, choices.amendment_options)

    def replay(run: Dataset, file: Path) -> str:
        make_folder(file.parent)
        replace(run, values={n: v for n, v in run.values.items() if n not in added}).save(file)
        return shlex.join(["pcdm", "run", str(file), *options])

    if second := proving.second_run_of(proof):
        after = replay(second, path.with_suffix(".after.toml"))
        return {"counterexample": str(path), "replay": replay(dataset, path), "replay_after": after}
    if claim.adds:
        options += ["--with-claim", f"{claims_file}:{claim.name}" if claims_file else claim.name]
    options += repeated("--set", (f"{name}={number_text(value)}" for name, value in added.items()))
    return {"counterexample": str(path), "replay": replay(dataset, path)}
