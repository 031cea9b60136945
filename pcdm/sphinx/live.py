"""Marks the figures that follow a reader's changes, and writes the data that the scripts need."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from pcdm_proofs import Claim
from pcdm_spec import QUESTIONS
from pcdm_spec.notation import Specification
from pcdm_spec.notation.quantities import stated_name

from ..api.dataset import Dataset
from ..api.example import example
from ..api.models import Model
from ..catalogue.artefacts import InputInfo
from ..datasets import numbers
from ..datasets.entries import FORMAT_VERSION, METADATA
from ..datasets.layouts.own_layout import VERSION_FIELD
from ..datasets.written_units import SCALES, power_of, unit_key, unknown_unit
from ..engine.compiling.portable import portable
from ..engine.evaluation.advice import AS_IF_IN_MILLIONS, TOKENS
from ..engine.selection import as_input, kept, options_for
from ..errors import InputError
from ..wording import command_line, printable, repeated
from . import elements as e
from .kept_proofs import KeptProof
from .subject import Subject

# The panel's own fields: the inputs of the edge cases.
_FEATURED = ("net_incentive_revenue", "network_length_split")
_FIRST_COST = "total_cost[Faults]"


def whose(subject: Subject) -> e.Content:
    """The dataset's name, for a caption."""
    name = printable(subject.dataset.company) or "the worked dataset"
    return e.tag(name, subject="name") if subject.is_main else name


def figure(name: str, text: str, style: str = "") -> e.tagged:
    """Show a figure that the page's script keeps up to date."""
    return e.tag(text, figure=name, **({"style": style} if style else {}))


def mark(name: str, text: str) -> e.tagged:
    """Mark a figure as fitted, until the reader changes that figure."""
    return e.tag(text, fitted=name)


def loader(subject: Subject, claim: Claim, proof: KeptProof) -> e.Content:
    """Mark the place where the script puts a button that loads a counterexample."""
    if proof.counterexample is None:
        return []
    typed = proof.changes_to_example(subject.model)
    options = {**subject.model.options, **claim.read}
    shown = {"statement": claim.statement, "figures": proof.failing}
    return e.tag(
        "", counterexample=json.dumps({"typed": typed, "options": options, "claim": shown})
    )


def script(subject: Subject, *, is_open: bool) -> str:
    """Return the page's data as ASCII JSON, so that a user's text can only be a string."""
    model, catalogue = subject.model, subject.model.catalogue
    datasets = {"worked": subject.dataset, "example": _example(subject)}
    programs = [model.compile(each.capex_form).program for each in datasets.values()]
    data = {
        "methods": {
            form: _method(model, form) for form in sorted({d.capex_form for d in datasets.values()})
        },
        "datasets": {name: _dataset(model, dataset) for name, dataset in datasets.items()},
        "quantities": {name: _quantity(info) for name, info in catalogue.quantities.items()},
        "questions": [
            [name, f"{q.source.paragraph}: {q.title}", catalogue.questions[name]]
            for name, q in QUESTIONS.items()
        ],
        "options": model.options,
        "reading": model.reading,
        "readings": catalogue.readings,
        "command": command_line(
            options_for(
                replace(model, read={}), repeated("--amendment", (f.name for f in subject.files))
            )
        ),
        "featured": [name for each in _FEATURED for name in (each, stated_name(each))],
        "cost": programs[0].as_input(_FIRST_COST),
        "datasetNames": {
            i.name: i.dataset_name for i in catalogue.inputs.values() if i.dataset_name
        },
        "asIfInMillions": [*AS_IF_IN_MILLIONS, TOKENS],
        "isOpen": is_open,
        "messages": numbers.MESSAGES,
        "numbers": numbers.patterns_for_scripts(),
    }
    data["id"] = hashlib.sha256(json.dumps(data).encode()).hexdigest()[:16]
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return f"const pcdmData = JSON.parse({json.dumps(text)});\n"


def _example(subject: Subject) -> Dataset:
    """What the counterexamples start from."""
    return as_input(subject.model, replace(example(), catalogue=subject.model.catalogue))


def _method(model: Model, form: str) -> dict[str, Any]:
    def variant(read: Mapping[str, str]) -> Specification:
        return replace(model, read=read).specification(form)

    build = partial(portable, model.catalogue.questions, model.options, variant)
    return kept(model, f"portable {form}", build)


def _dataset(model: Model, dataset: Dataset) -> dict[str, Any]:
    compiled = model.compile(dataset.capex_form)
    try:
        program = compiled.specialised_for(dataset).program
    except InputError:  # the example lacks an amendment's input, which a counterexample supplies
        program = compiled.program
    defaults = compiled.program.defaults  # the page makes its own presumptions
    return {
        "title": dataset.title,
        "name": printable(dataset.company) or "the worked dataset",
        "heading": {
            VERSION_FIELD: FORMAT_VERSION,
            **{name: getattr(dataset, name) for name in METADATA},
        },
        "fitted": dict(dataset.fitted),
        "form": dataset.capex_form,
        "values": {
            name: numbers.number_text(value)
            for name, value in (defaults | dict(dataset.values)).items()
        },
        "inputs": [name for name in program.inputs if name not in program.spare],
        "spare": sorted(program.spare),
        "unsettled": sorted(program.unsettled),
        "results": [[*cell, name] for cell, name in program.cells.items()],
    }


def _quantity(info: InputInfo) -> dict[str, Any]:
    scaled = (before + scale for scale in SCALES for before in ("", "£"))
    spellings = {unit_key(text) for text in (*info.powers, *scaled, "percent")}
    return {
        "title": info.title,
        "unit": info.unit,
        "citation": info.citation,
        "labels": {name: labels for labels, name in info.figures.items() if labels},
        "powers": {s: p for s in sorted(spellings) if (p := power_of(s, info)) is not None},
        "low": info.low,
        "high": info.high,
        "range": info.range_text,
        "unknownUnit": unknown_unit("{unit}", info),
        "typical": info.typical,
        "presumedFrom": info.presumed_from,
    }
