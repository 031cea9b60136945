"""Questions put to the worked dataset, each with the command that asks it.

An amendment or an older dataset may lack a figure, and the page then shows the command's error.
"""

import re
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import replace

from docutils import nodes

from ..api.example import example
from ..api.models import Model
from ..conditions.reader import condition_from
from ..conditions.runs import Runs
from ..engine.selection import as_input_error
from ..errors import InputError
from ..questions.bounds import report as bounds_output
from ..questions.bounds.bounded import bounded
from ..questions.dataset_ranges import DatasetRanges
from ..questions.solve import report as solutions
from ..questions.solve.solved import solved
from ..wording import printable, repeated
from . import elements as e
from .arguments import split
from .subject import Subject

_BOUNDS_SECONDS = 2


def solve(subject: Subject, arguments: Sequence[str]) -> e.Content:
    """Show a `pcdm solve` command with its answer."""
    if len(given := split(arguments)) != 2:
        raise InputError("Give a name and a condition, each in quotes if it has spaces.")
    name, when = given
    words = ["solve", *_source(subject), "--for", name, "--when", when]
    try:
        return _shown(
            subject, words, solutions.as_lines(solved(subject.dataset, subject.model, name, when))
        )
    except InputError as error:
        solved(example(), Model(), name, when)  # a slip fails here too, and is the author's to see
        return _shown(subject, words, error.problems)


def bounds(subject: Subject, arguments: Sequence[str]) -> e.Content:
    """Show a `pcdm bounds` command with its answer."""
    vary = split(arguments)
    words = ["bounds", *_source(subject), *repeated("--vary", vary)]
    try:
        found = bounded(subject.dataset, subject.model, vary, _BOUNDS_SECONDS)
    except InputError as error:
        DatasetRanges.of(example(), Model(), vary)
        return _shown(subject, words, error.problems)
    return _shown(
        subject, words, ["…", *bounds_output.as_lines(replace(found, is_cut_short=False))]
    )


def prove(subject: Subject, arguments: Sequence[str]) -> e.Content:
    """Show a `pcdm prove` command with its answer."""
    if not (given := split(arguments)):
        raise InputError("Give a claim, and then any assumptions, each in quotes.")
    holds, *assuming = given
    words = ["prove", "--claim", holds, *repeated("--assume", assuming)]
    try:
        if not subject.with_proofs:
            _read(given, subject.model, subject.dataset.capex_form)
            return _shown(subject, words, ["Not checked."])
        proof = subject.proofs.of_question(holds, assuming)
    except InputError as error:
        _read(given, Model(), "full")
        return _shown(subject, words, error.problems)
    return _shown(subject, words, [proof.status, proof.answer])


def _read(conditions: Sequence[str], model: Model, capex: str) -> None:
    for text in conditions:
        with as_input_error():
            condition_from(text, Runs.of_models(model.specification(capex)))


def _source(subject: Subject) -> list[str]:
    """Return the dataset's part of a command, without giving away the author's file name."""
    settings = repeated("--set", (f"{name}={value}" for name, value in subject.settings.items()))
    return settings if subject.dataset.source == "example" else ["DATASET", *settings]


def _for_any_shell(word: str) -> str:
    """Quote a word in double quotes where possible, since every shell accepts those."""
    if shlex.quote(word) == word or re.search(r'["$`\\]|!(?!=)', word):
        return shlex.quote(word)
    return f'"{word}"'


def _shown(subject: Subject, words: Sequence[str], lines: Iterable[str]) -> e.Content:
    command = f"$ pcdm {' '.join(map(_for_any_shell, [*words, *subject.options]))}"
    # A browser would break the line after a hyphen, and part a figure from its sign.
    text = "\n".join(map(printable, [command, *(line.replace("-£", "−£") for line in lines)]))
    return e.box(
        "answer" if words[0] == "prove" else "answer fixed",
        nodes.literal_block(text, text, language="text"),
    )
