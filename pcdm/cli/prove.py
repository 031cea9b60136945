"""`pcdm prove`"""

import re
import shlex
import sys
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from pcdm_proofs import Claim

from ..api import proofs as proving
from ..api.proofs import Proof
from ..api.user_code import defined_in
from ..datasets.numbers import number_text
from ..errors import InputError
from ..files import make_folder
from ..wording import printable
from . import console
from . import options as o


@click.command(epilog="NAME picks claims, with * for any text. Without one, all are decided.")
@click.argument("names", metavar="[NAME]...", nargs=-1)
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
@o.choices(without=["changes"])
@o.report()
def prove(
    names: Sequence[str],
    claims_file: Path | None,
    folder: Path | None,
    timeout: int,
    choices: o.Choices,
    report: o.Report,
) -> None:
    """Prove or refute claims about the method, for all inputs."""
    report.protect([claims_file, *choices.amendments])
    model = choices.model
    _ = model.catalogue  # a faulty amendment is one error, and not one for each claim
    known = defined_in(claims_file, Claim) if claims_file else proving.claims(model)
    chosen = proving.claims_named(known, names or ["*"])
    with console.progress("Proving", len(chosen)) as advance:
        proofs, malformed = [], []
        for claim in chosen:
            try:
                proofs.append(proving.prove_claim(claim, model, timeout))
            except InputError as error:  # the other claims still deserve their verdicts
                malformed += [f"{claim.name}: {problem}" for problem in error.problems]
                proofs.append(Proof(claim, "unknown", False, f"Not decided. {error}", model, None))
            advance(1)
    files = _file_names(chosen)
    records = [
        _record(proof) | _saved(proof, folder and folder / name, claims_file, choices)
        for proof, name in zip(proofs, files, strict=True)
    ]
    for record, proof in zip(records, proofs, strict=True):
        record |= {"capex": list(proof.capex), "rows": proof.rows, "left_out": list(proof.left_out)}

    if report.form == "json":
        console.show_json(records, report.path)
    elif report.form == "csv":
        rows = ([" ".join(v) if isinstance(v, list) else v for v in r.values()] for r in records)
        console.show_csv([list(records[0]), *rows], report.path)
    else:
        lines = [f"Method {model}", "", *_lines(proofs, records), _summary(proofs)]
        console.show_text("".join(f"{printable(line)}\n" for line in lines), report.path)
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
    known = choices.model.catalogue.figures
    added = {name: value for name, value in dataset.values.items() if name not in known}
    make_folder(path.parent)
    replace(dataset, values={n: v for n, v in dataset.values.items() if n in known}).save(path)
    replay = ["pcdm", "run", str(path), "--method", model.method, "--reading", model.reading]
    replay += [word for pair in model.read.items() for word in ("--read", "=".join(pair))]
    replay += [word for file in choices.amendments for word in ("--amendment", str(file))]
    replay += ["--cdcm"] if model.cdcm else []
    if claim.adds:
        replay += ["--with-claim", f"{claims_file}:{claim.name}" if claims_file else claim.name]
    replay += [word for n, v in added.items() for word in ("--set", f"{n}={number_text(v)}")]
    return {"counterexample": str(path), "replay": shlex.join(replay)}


def _record(proof: Proof) -> dict[str, Any]:
    claim = proof.claim
    return {
        "name": claim.name,
        "status": proof.status,
        "as_expected": proof.as_expected,
        "stops_holding": proof.stops_holding,
        "statement": claim.statement,
        "paragraphs": list(claim.paragraphs),
        "assumptions": proof.assumptions,
        "explanation": proof.explanation,
    }


def _lines(proofs: list[Proof], records: list[dict[str, Any]]) -> Iterator[str]:
    indent = " " * 9
    listed: dict[tuple[str, ...], str] = {}
    for proof, record in zip(proofs, records, strict=True):
        claim = proof.claim
        paragraphs = f" ({', '.join(claim.paragraphs)})" if claim.paragraphs else ""
        flag = "" if proof.as_expected else "  <- FAILED"
        yield f"{proof.status:8} {claim.name}{paragraphs}{flag}"
        details = [claim.statement]
        first = listed.setdefault(tuple(proof.assumptions), claim.name)
        if first != claim.name and len(proof.assumptions) > 3:
            details.append(f"Assumes the same as {first}.")
        else:
            details += [f"Assumes: {assumption}" for assumption in proof.assumptions]
        details += [proof.coverage] if proof.rows else []
        if proof.status != "proved":
            details.append(proof.explanation)
        for detail in details:
            yield from textwrap.wrap(detail, 100, initial_indent=indent, subsequent_indent=indent)
        if record["replay"]:
            yield f"{indent}Replay: {record['replay']}"
    yield ""


def _summary(proofs: list[Proof]) -> str:
    counts = Counter(proof.status for proof in proofs)
    summary = ", ".join(f"{counts[status]} {status}" for status in ("proved", "refuted", "unknown"))
    failed = [proof.claim.name for proof in proofs if not proof.as_expected]
    summary += f". Not as expected: {', '.join(failed)}." if failed else ". All as expected."
    if lost := [proof.claim.name for proof in proofs if proof.stops_holding]:
        summary += f" Under this method these do not hold: {', '.join(lost)}."
    return summary
