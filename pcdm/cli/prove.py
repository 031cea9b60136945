"""`pcdm prove`"""

from __future__ import annotations

import re
import shlex
import textwrap
from collections import Counter
from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError
from ..names import quoted, suggestion
from ..output.files import make_folder, protect
from ..output.tables import printable
from . import console
from . import options as o

if TYPE_CHECKING:
    from pcdm_proofs import Claim

    from ..analysis.proving import Proof


def prove(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME]...", help="Claims to decide; * is any text. Default: all."),
    ] = None,
    claims_file: Annotated[
        Path | None,
        typer.Option(
            "--claims", metavar="FILE.py", help="Run your Python file and decide its claims."
        ),
    ] = None,
    folder: Annotated[
        Path | None,
        typer.Option("--counterexamples", metavar="DIR", help="Write each one here as a dataset."),
    ] = None,
    timeout: Annotated[
        float, typer.Option(min=0.001, max=86400, help="Seconds allowed for each question to Z3.")
    ] = 10,
    method: o.MethodOption = "dcp212",
    reading: o.ReadingOption = "text",
    read: o.ReadOption = None,
    cdcm: o.CdcmOption = False,
    amendment: o.AmendmentOption = None,
    form: o.FormatOption = o.Format.table,
    output: o.OutputOption = None,
) -> None:
    """Prove or refute claims about the method, for all inputs."""
    from pcdm_proofs import Claim

    from ..analysis import proving
    from ..user_code import defined_in

    protect([claims_file, *(amendment or ())], output)
    model = o.model_from(method, reading, read, cdcm, amendment)
    known = defined_in(claims_file, Claim) if claims_file else proving.claims(model)
    chosen = _chosen(known, names or ["*"])
    with console.progress("Proving", len(chosen)) as advance:
        proofs = []
        for claim in chosen:
            proofs.append(proving.prove_claim(claim, model, timeout))
            advance(1)
    records = [_record(proof, folder, amendment or []) for proof in proofs]

    if form is o.Format.json:
        console.show_json(records, output)
    elif form is o.Format.csv:
        rows = ([" ".join(v) if isinstance(v, list) else v for v in r.values()] for r in records)
        console.show_csv([list(records[0]), *rows], output)
    else:
        lines = [f"Method {model}", "", *_lines(proofs, records), _summary(proofs)]
        console.show_text("".join(f"{printable(line)}\n" for line in lines), output)
    raise typer.Exit(0 if all(proof.as_expected for proof in proofs) else 1)


def _chosen(claims: list[Claim], patterns: list[str]) -> list[Claim]:
    names = [claim.name for claim in claims]
    if unknown := [p for p in patterns if not any(fnmatchcase(name, p) for name in names)]:
        raise InputError(
            *(f"No claim is called {quoted(p)}.{suggestion(p, names)}" for p in unknown)
        )
    return [claim for claim in claims if any(fnmatchcase(claim.name, p) for p in patterns)]


def _record(proof: Proof, folder: Path | None, amendments: list[Path]) -> dict[str, Any]:
    claim, model, path, replay = proof.claim, proof.model, None, None
    if folder and proof.counterexample:
        make_folder(folder)
        path = folder / (re.sub(r"[^\w-]+", "-", claim.name) + ".toml")
        proof.counterexample.save(path)
        replay = ["pcdm", "run", str(path), "--method", model.method, "--reading", model.reading]
        replay += [word for pair in model.read.items() for word in ("--read", "=".join(pair))]
        replay += [word for file in amendments for word in ("--amendment", str(file))]
        replay += ["--cdcm"] * model.cdcm
    return {
        "name": claim.name,
        "status": proof.status,
        "as_expected": proof.as_expected,
        "stops_holding": proof.stops_holding,
        "statement": claim.statement,
        "paragraphs": list(claim.paragraphs),
        "assumptions": proof.assumptions,
        "explanation": proof.explanation,
        "counterexample": path and str(path),
        "replay": replay and shlex.join(replay),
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
