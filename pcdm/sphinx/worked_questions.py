"""Questions put to the worked dataset, each with the command that asks it."""

import re
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import replace

from docutils import nodes

from ..api.models import Model
from ..api.proving.typed_claims import Question, answered
from ..engine.selection import options_for
from ..errors import InputError
from ..questions.bounds import report as bounds_output
from ..questions.bounds.bounded import bounded
from ..questions.solve import report as solutions
from ..questions.solve.solved import solved
from ..wording import printable, repeated
from . import elements as e
from .arguments import split
from .subject import Subject

_BOUNDS_SECONDS = 2


def solve(subject: Subject, arguments: Sequence[str]) -> e.Content:
    if len(given := split(arguments)) != 2:
        raise InputError("Give a name and a condition, each in quotes if it has spaces.")
    name, when = given
    words = ["solve", *_source(subject), "--for", name, "--when", when]
    try:
        return _shown(
            subject, words, solutions.as_lines(solved(subject.dataset, subject.model, name, when))
        )
    except InputError as error:  # an amendment or an older dataset may lack the figure
        return _shown(subject, words, error.problems)


def bounds(subject: Subject, arguments: Sequence[str]) -> e.Content:
    vary = split(arguments)
    words = ["bounds", *_source(subject), *repeated("--vary", vary)]
    try:
        found = bounded(subject.dataset, subject.model, vary, _BOUNDS_SECONDS)
    except InputError as error:
        return _shown(subject, words, error.problems)
    return _shown(
        subject, words, ["…", *bounds_output.as_lines(replace(found, is_cut_short=False))]
    )


def prove(subject: Subject, arguments: Sequence[str]) -> e.Content:
    holds, *assuming = split(arguments)
    words = ["prove", "--claim", holds, *repeated("--assume", assuming)]
    if not subject.with_proofs:
        return _shown(subject, words, [])
    try:
        proof = answered(Question(holds, assuming), subject.model)
    except InputError as error:
        return _shown(subject, words, error.problems)
    return _shown(subject, words, [proof.status, proof.answer])


def _source(subject: Subject) -> list[str]:
    """A page does not give away the name of the author's file."""
    return [] if subject.dataset.source == "example" else ["DATASET"]


def _for_any_shell(word: str) -> str:
    """A page is read on every system, and all their shells take double quotes."""
    if shlex.quote(word) == word or re.search(r'["$`\\]|!(?!=)', word):
        return shlex.quote(word)
    return f'"{word}"'


def _shown(subject: Subject, words: Sequence[str], lines: Iterable[str]) -> e.Content:
    options = [] if subject.model == Model() else options_for(subject.model)
    command = f"$ pcdm {' '.join(map(_for_any_shell, [*words, *options]))}"
    # A browser would break the line after a hyphen, and part a figure from its sign.
    text = "\n".join(map(printable, [command, *(line.replace("-£", "−£") for line in lines)]))
    return e.box(
        "answer" if words[0] == "prove" else "answer fixed",
        nodes.literal_block(text, text, language="text"),
    )
