"""Saves a suite as files, for use with no pcdm at all."""

import json
import math
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path

from ..display.tables import csv_text
from ..files.folders import expect_in, staging
from ..files.writing import csv_encoding, write_text
from .certainty import TOLERANCE
from .replies import request, right_reply
from .suite import Suite

# Each file, and how it starts.
NAMES = {
    "README.md": b"# Cases for the PCDM",
    "requests.jsonl": b'{"id": ',
    "expected.jsonl": b'{"id": ',
    "cases.csv": b"id,probes,",
    "inputs.csv": b"id,figure,",
    "expected.csv": b"id,figure,",
}
_README = """\
# Cases for the PCDM

pcdm {version} derived these {count} cases from its specification of {model}.
{origin} The expected figures are exact ones, rounded once.

| File | Holds |
| --- | --- |
| `requests.jsonl` | a line for each case, with its `id` and `dataset`. Inputs state their units. |
| `expected.jsonl` | the right reply to each, with what the case `probes` and its `paragraphs` |
| `cases.csv` | each case's name, sentence and paragraphs |
| `inputs.csv`, `expected.csv` | a row for each figure of each case |

A discount is a fraction. Yours is right if it is within {tolerance:g} of the expected one, or
within that part of it if it is above 1. A case that is `undefined` divides by zero, and has no
discounts. One that is set `apart` says why, and is not counted.

To have replies judged, save one to a line, laid out as in `expected.jsonl`. A program that does
not take some form of net capex may answer all its cases as in `{{"id": "plain", "skipped": true}}`.
Then run this, with the options that made these files:

    pcdm conform --answers FILE
"""
_SOME_REAL = "Those named `input-...` are datasets that were given to it, and the rest are made up."


def expect_suite(folder: Path) -> None:
    """Check that the suite's files can be written in a folder, before the cases are made."""
    for name, sign in NAMES.items():
        expect_in(folder, [name], sign)


def write_suite(folder: Path, suite: Suite) -> None:
    """Save the cases, their answers and a guide to them in a folder."""
    about = {"version": version("pcdm"), "count": len(suite.cases), "model": suite.model}
    is_mixed = any(case.source for case in suite.cases)
    about["origin"] = _SOME_REAL if is_mixed else "Every figure is made up."
    expected = (
        right_reply(case, suite.program(case))
        | {"probes": case.sentence, "paragraphs": case.paragraphs, "apart": case.apart or False}
        for case in suite.cases
    )
    texts = [
        _README.format(**about, tolerance=TOLERANCE),
        "".join(map(request, suite.cases)),
        "".join(f"{json.dumps(reply)}\n" for reply in expected),
        *map(csv_text, (_case_rows(suite), _figure_rows(suite, True), _figure_rows(suite, False))),
    ]
    with staging(folder) as scratch:
        for name, text in zip(NAMES, texts, strict=True):
            encoding = csv_encoding(text) if name.endswith(".csv") else "utf-8"
            write_text(scratch / name, text, encoding)


def _case_rows(suite: Suite) -> Iterator[Sequence[object]]:
    yield ["id", "probes", "paragraphs", "capex", "undefined", "apart"]
    for case in suite.cases:
        is_undefined = not case.has_results(suite.program(case))
        yield [
            case.name,
            case.sentence,
            "; ".join(case.paragraphs),
            case.capex,
            is_undefined,
            case.apart,
        ]


def _figure_rows(suite: Suite, of_inputs: bool) -> Iterator[Sequence[object]]:
    yield ["id", "figure", "value", "unit"]
    for case in suite.cases:
        program = suite.program(case)
        for name in program.inputs if of_inputs else program.results:
            value = case.values[program.positions[name]]
            shown = None if math.isnan(value) else value
            yield [
                case.name,
                program.dataset_names.get(name, name),
                shown,
                program.about(name).unit,
            ]
