"""How `pcdm prove` words its verdicts."""

import textwrap
from collections import Counter
from collections.abc import Iterator
from typing import Any

from ...display.tables import ReportTable, columns
from ...wording import plural
from .proofs import Proof

_MEETS = {
    True: "The dataset meets this claim's assumptions.",
    False: "The dataset does not meet this claim's assumptions:",
    None: "This claim does not apply to the dataset.",
}


def record_of(proof: Proof) -> dict[str, Any]:
    """Return a proof's claim and verdict, for JSON."""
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


def coverage_of(proof: Proof) -> dict[str, Any]:
    """Return the rows and forms of capex that a proof covers, for JSON."""
    record = {"capex": list(proof.capex), "rows": proof.rows, "left_out": list(proof.left_out)}
    if proof.is_typed:
        record |= {"notes": list(proof.notes), "warnings": list(proof.warnings)}
    return record


def as_table(records: list[dict[str, Any]]) -> ReportTable:
    """Return the records as rows for CSV, with each list joined into one cell."""
    keys = list(dict.fromkeys(key for record in records for key in record))
    rows = [[" ".join(v) if isinstance(v, list) else v for v in map(r.get, keys)] for r in records]
    return ReportTable(columns(*keys), rows)


def lines(proofs: list[Proof], records: list[dict[str, Any]]) -> Iterator[str]:
    """Describe each proof, with its assumptions and the command that replays any counterexample."""
    indent = " " * 9
    listed: dict[tuple[str, ...], str] = {}
    for proof, record in zip(proofs, records, strict=True):
        claim = proof.claim
        paragraphs = f" ({', '.join(claim.paragraphs)})" if claim.paragraphs else ""
        flag = "" if proof.as_expected or proof.is_typed else "  <- FAILED"
        yield f"{proof.status:8} {claim.name}{paragraphs}{flag}"
        details = [claim.statement]
        first = listed.setdefault(tuple(proof.assumptions), claim.name)
        if first != claim.name and len(proof.assumptions) > 3:
            details.append(f"It has the same assumptions as {first}.")
        else:
            details += [f"Assumes: {assumption}" for assumption in proof.assumptions]
        details += proof.notes
        if proof.rows:
            details.append(proof.coverage)
        if proof.is_typed:
            details.append(proof.answer)
            if proof.counterexample and not record["replay"]:
                details.append("To save this dataset, add --counterexamples DIR.")
        elif proof.status != "proved":
            details.append(proof.explanation)
        if "assumptions_met" in record:
            details.append(" ".join([_MEETS[record["assumptions_met"]], *record["unmet"]]))
        for detail in details:
            yield from textwrap.wrap(detail, 100, initial_indent=indent, subsequent_indent=indent)
        if record["replay"]:
            yield f"{indent}Replay: {record['replay']}"
        if record.get("replay_after"):
            yield f"{indent}After:  {record['replay_after']}"
    yield ""
    if met := [record["assumptions_met"] for record in records if "assumptions_met" in record]:
        count = met.count(True)
        yield (
            f"The dataset meets the assumptions of {count} {plural(count, 'claim')}, and fails "
            f"those of {met.count(False)}. Another {met.count(None)} do not apply to it."
        )


def summary(proofs: list[Proof]) -> str:
    """Count the verdicts in a sentence, and name any that were not expected."""
    counts = Counter(proof.status for proof in proofs)
    summary = ", ".join(f"{counts[status]} {status}" for status in ("proved", "refuted", "unknown"))
    if all(proof.is_typed for proof in proofs):  # a question has no expected answer
        return f"{summary}."
    failed = [proof.claim.name for proof in proofs if not proof.as_expected]
    summary += f". Not as expected: {', '.join(failed)}." if failed else ". All as expected."
    if lost := [proof.claim.name for proof in proofs if proof.stops_holding]:
        summary += f" Under this method these do not hold: {', '.join(lost)}."
    return summary
