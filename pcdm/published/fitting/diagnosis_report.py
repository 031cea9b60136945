"""The explanations of a mismatch, in words and as records."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...engine.selection import options_for
from ...proposals.report import as_record as comparison_record
from ...wording import briefly, command_line, repeated, with_unit

if TYPE_CHECKING:
    from .diagnosis import Hypothesis
    from .reconciliation import Reconciliation


def lines(result: Reconciliation, options: Sequence[str]) -> Iterator[str]:
    """Describe each explanation of a mismatch. `options` are needed to replay the command."""
    if result.diagnosis is None:
        return
    explanations, rivals = result.diagnosis
    if not any(found.fits and not found.part for found in explanations):
        yield (
            "pcdm found nothing that explains the whole mismatch. It tried the other methods, "
            "readings, answers and datasets, and changing any one or two inputs."
        )
    for number, found in enumerate(explanations, 1):
        left = "which is within rounding" if found.fits else "so it does not quite fit"
        yield f"{number}. {_described(found, result)}"
        if found.equivalents:
            yield (
                "   Changing any of these would have the same effect: "
                f"{briefly(found.equivalents, 4)}."
            )
        yield f"   The remaining gap is {found.gap * 100:.2g} points, {left}."
        yield f"   Replay: {_replay(found, result, options)}"
    if rivals > 1:
        yield (
            f"{rivals} different changes to the inputs fit the rounded table, so it cannot show "
            "which is right."
        )
    if any(found.fits and found.changes and found.gap > 1e-8 for found in explanations):
        yield "The table is rounded, so many values near these fit too."
    if explanations:
        yield "These are only possible explanations: other causes could give the same table."


def records(result: Reconciliation, options: Sequence[str]) -> list[dict[str, Any]]:
    """Return each explanation of a mismatch, for JSON."""
    if result.diagnosis is None:
        return []
    return [
        {
            "changes": dict(found.changes),
            "alike": list(found.alike),
            "gap": found.gap,
            "fits": found.fits,
            "part": found.part,
            "through": {each.figure: each.change for each in found.through.values()},
            "method": found.model.method,
            "reading": found.model.reading,
            "read": dict(found.model.read),
            "input": found.dataset.source,
            "description": _described(found, result),
            "replay": _replay(found, result, options),
        }
        for found in result.diagnosis.explanations
    ]


def _described(found: Hypothesis, result: Reconciliation) -> str:
    parts = []
    if found.model != result.model:
        parts.append(f"the method is {found.model}")
    if found.dataset is not result.dataset:
        parts.append(f"the dataset is {found.dataset.source} ({found.dataset.title})")
    catalogue = found.dataset.catalogue
    for name, value in found.changes.items():
        unit = catalogue.about(name).unit
        words = f"{name} is {with_unit(value, unit)}, not {with_unit(found.dataset[name], unit)}"
        if through := found.through.get(name):
            about = catalogue.about(through.figure)
            labels = through.figure.partition("[")[2].removesuffix("]")
            size = with_unit(abs(through.change), about.unit).replace("%", " points")
            title = f"{about.title} at {labels}" if labels else about.title
            words = (
                f"{title} ({through.figure}) is {size} "
                f"{'lower' if through.change < 0 else 'higher'}, as it would be if {words}"
            )
        parts.append(words)
    subject = f"Taken alone, {found.part}" if found.part else "The table"
    return f"{subject} {'fits' if found.fits else 'nearly fits'} if {'; and '.join(parts)}."


def _replay(found: Hypothesis, result: Reconciliation, options: Sequence[str]) -> str:
    model, source = found.model, found.dataset.source
    words = ["pcdm", "compare"]
    if source != "example":
        words.append(source)
    words += ["--published", result.path, *options_for(replace(model, cdcm=False))]
    changes = (f"{name}={value!r}".removesuffix(".0") for name, value in found.changes.items())
    return command_line([*words, *options, *repeated("--set", changes)])


def as_record(result: Reconciliation, options: Sequence[str]) -> dict[str, Any]:
    """Return a comparison with a published table, and any explanations, for JSON."""
    record = comparison_record(result)
    record["warnings"] = list(result.warnings)
    record["notes"] += lines(result, options)
    record["explanations"] = records(result, options)
    return record
