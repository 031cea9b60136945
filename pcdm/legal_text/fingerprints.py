"""Hashes of a legal text's sentences, as kept in a file. They cannot give its words back.

Each hash is of a whole sentence or clause. For struck words, it is of the sentence with those words
put back, since the hash of a word or two could be reversed by guessing.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, within
from ..files import limits
from ..files.decoding import decode

_MOST_STRIKES = 10  # in one sentence. Each may be present or absent, so the work doubles with each.


class Strike(NamedTuple):
    """A run of struck letters, which is `length` long and comes after `at` live letters."""

    at: int
    length: int
    digest: str


class Sentence(NamedTuple):
    """One sentence's hashes. `name` is like "25.13/2", and `length` counts its live letters.

    `digest` hashes those letters. `marks` hashes them with the other signs, and older files lack
    it.
    """

    name: str
    length: int
    digest: str
    struck: tuple[Strike, ...] = ()
    marks: str = ""


@dataclass(frozen=True)
class Fingerprints:
    """The hashes of a legal text's sentences, headings and tables.

    `struck_by` says who decided which words are struck.

    `asides` are the text's lines that are no part of a schedule, such as "Amend paragraph...".
    `file` is where they were read from, unless they are the specification's own.
    """

    paragraphs: Mapping[str, Sequence[Sentence]]
    headings: frozenset[str]
    tables: Mapping[str, str]
    struck_by: str
    asides: frozenset[str] = frozenset()
    file: Path | None = field(default=None, compare=False)

    @property
    def description(self) -> str:
        """Which fingerprints these are, for a report that rests on them."""
        if self.file is None:
            return "pcdm's own fingerprints of DCP 212"
        return f"the fingerprints in {self.file.name}, and not pcdm's own"

    def as_json(self) -> str:
        """Return the fingerprints as JSON, one sentence to a line so that changes are clear."""
        rows = (json.dumps(s) for sentences in self.paragraphs.values() for s in sentences)
        parts = {
            "struck_by": self.struck_by,
            "headings": sorted(self.headings),
            "asides": sorted(self.asides),
            "tables": self.tables,
        }
        head = "".join(f' "{name}": {json.dumps(value)},\n' for name, value in parts.items())
        return "{\n" + head + ' "sentences": [\n  ' + ",\n  ".join(rows) + "\n ]\n}\n"


def read_fingerprints(path: Path | None = None) -> Fingerprints:
    """Read a file that `pcdm fingerprint` made, or return the built-in fingerprints."""
    if path is None:
        return _built_in()
    with within(path):
        try:
            return replace(_up_to_date(_parsed(decode(limits.read_bytes(path)))), file=path)
        except (KeyError, TypeError, ValueError, RecursionError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError("this is not a file that `pcdm fingerprint` made.") from None


def checked(sentence: Sentence) -> Sentence:
    """Return a sentence, after refusing one with too many struck pieces."""
    limits.require(
        len(sentence.struck), _MOST_STRIKES, f"struck pieces in sentence {sentence.name}"
    )
    return sentence


@cache
def _built_in() -> Fingerprints:
    return _parsed((files("pcdm_spec.dcp212") / "fingerprints.json").read_text("utf-8"))


def _parsed(text: str) -> Fingerprints:
    data = json.loads(text)
    paragraphs: dict[str, list[Sentence]] = {}
    for name, length, digest, struck, *marks in data["sentences"]:
        strikes = tuple(Strike(int(at), int(size), str(own)) for at, size, own in struck)
        sentence = checked(Sentence(str(name), int(length), str(digest), strikes, *map(str, marks)))
        paragraphs.setdefault(sentence.name.partition("/")[0], []).append(sentence)
    headings = frozenset(map(str, data["headings"]))
    asides = frozenset(map(str, data.get("asides", ())))
    return Fingerprints(paragraphs, headings, dict(data["tables"]), str(data["struck_by"]), asides)


def _up_to_date(read: Fingerprints) -> Fingerprints:
    """Fill in the marks that an older file lacks, from the built-in sentences that it shares."""
    ours = {s.digest: s.marks for found in _built_in().paragraphs.values() for s in found}
    paragraphs = {
        number: [s._replace(marks=s.marks or ours.get(s.digest, "")) for s in found]
        for number, found in read.paragraphs.items()
    }
    return replace(read, paragraphs=paragraphs)


def known_asides(fingerprints: Fingerprints) -> frozenset[str]:
    """Return the fingerprints' asides, or the built-in ones for an older file with none."""
    return fingerprints.asides or _built_in().asides
