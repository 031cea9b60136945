"""A reviewer's sign-offs, in a plain file of theirs, and whether each still stands."""

import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, fields
from datetime import date
from pathlib import Path
from typing import NamedTuple

from pcdm_spec.dcp212.paragraphs import PARAGRAPHS
from pcdm_spec.notation import Formula, Input, Quantity, Specification, Table
from pcdm_spec.notation.printing import plain_lines
from pcdm_spec.notation.units import unit_text

from ..errors import InputError, within
from ..files import limits
from ..files.decoding import decode
from ..files.writing import write_text
from ..names import key
from ..wording import printable
from .fingerprints import Fingerprints
from .schedules import Copy, Schedule
from .spelling import fingerprint, letters
from .table_check import TABLES, table_letters
from .wording_check import is_absent, resting_on

VERDICTS = {"agree": "Agreed", "disagree": "Disputed", "query": "Queried"}
_HEADING = "# Sign-offs made with `pcdm review`. Each reviewer's last one for a paragraph counts.\n"


@dataclass(frozen=True)
class SignOff:
    """`words` and `formulas` are digests of what was signed."""

    paragraph: str
    name: str
    date: date
    verdict: str
    comment: str
    words: str
    formulas: str


class Standing(NamedTuple):
    """`changed` says what has changed since: "words", "formulas", both or neither."""

    sign_off: SignOff
    changed: tuple[str, ...]

    def __str__(self) -> str:
        signed = self.sign_off
        said = f"{VERDICTS[signed.verdict]} by {signed.name} on {signed.date}"
        if signed.comment:
            said += f": {signed.comment}"
        if self.changed:
            return f"Lapsed, since the {' and the '.join(self.changed)} have changed. {said}"
        return said


def status_of(standings: Sequence[Standing]) -> str:
    """A paragraph is current if someone has signed it as it now is, and all who have agree."""
    verdicts = {standing.sign_off.verdict for standing in standings if not standing.changed}
    if not verdicts:
        return "lapsed" if standings else "unsigned"
    return "disputed" if "disagree" in verdicts else "queried" if "query" in verdicts else "current"


@dataclass(frozen=True)
class Matter:
    """What is up for review: a method in each form of capex, and its words.

    Without a `copy`, the words are those that the fingerprints stand for.
    """

    specs: Sequence[Specification]
    fingerprints: Fingerprints
    copy: Copy | None

    @property
    def paragraphs(self) -> list[str]:
        return list(self.fingerprints.paragraphs)

    def declarations(self, number: str) -> list[Quantity | Table]:
        """Whatever cites the paragraph, or rests on one of its sentences."""
        tied = resting_on([sentence.name for sentence in self.fingerprints.paragraphs[number]])
        every: list[Quantity | Table] = []
        for spec in self.specs:
            every += [*spec.tables.values(), *spec.quantities.values()]
        found = (item for item in every if item.name in tied or item.source.paragraph == number)
        return list({tuple(described(item)): item for item in found}.values())

    def digests(self, number: str) -> dict[str, str]:
        formulas = sorted("\n".join(described(item)) for item in self.declarations(number))
        schedules = self.copy.schedules.values() if self.copy else [None]
        words = sorted({" ".join(self._words(number, schedule)) for schedule in schedules})
        return {
            "words": fingerprint("\n".join(words)),
            "formulas": fingerprint("\n".join(formulas)),
        }

    def standings(self, number: str, sign_offs: Sequence[SignOff]) -> list[Standing]:
        now = self.digests(number)
        latest = {signed.name: signed for signed in sign_offs if signed.paragraph == number}
        return [
            Standing(signed, tuple(what for what in now if now[what] != getattr(signed, what)))
            for signed in latest.values()
        ]

    def _words(self, number: str, schedule: Schedule | None) -> Iterator[str]:
        """The same for a redline, a clean copy and the fingerprints, if their live words are."""
        struck_out = any(p.number == number and p.struck_out for p in PARAGRAPHS)
        if schedule is None or (struck_out and is_absent(schedule, number)):
            yield from (sentence.digest for sentence in self.fingerprints.paragraphs[number])
        else:
            for piece in schedule.pieces.get(number, ()):
                text = schedule.paragraphs[number].text[piece.start : piece.end]
                yield piece.sentences[0].digest if piece.agrees else fingerprint(letters(text))
        for table in (self.specs[0].tables[name] for name in TABLES):
            if table.source.paragraph == number and schedule is None:
                yield self.fingerprints.tables.get(key(table.title), "")
            elif table.source.paragraph == number and schedule is not None:
                passage = schedule.tables.get(key(table.title))
                yield fingerprint(table_letters(passage)) if passage else ""


def described(item: Quantity | Table) -> list[str]:
    """All that a declaration does, but not how it is explained."""
    if isinstance(item, Table):
        return [item.name, *("; ".join(map(str, row)) for row in item.rows)]
    lines = (
        plain_lines(item.as_term(), item.body)
        if isinstance(item, Formula)
        else [str(item.as_term())]
    )
    facts = [f"in {unit_text(item.unit)}"]
    if item.where.args:
        facts.append(f"where {item.where}")
    if isinstance(item, Input):
        facts.append(str(item.range))
        if item.default is not None:
            facts.append(f"{item.default} by default")
    return [*lines, ", ".join(facts)]


def read_sign_offs(path: Path) -> list[SignOff]:
    with within(path):
        try:
            entries = tomllib.loads(_text(path)).get("sign_off", [])
        except (ValueError, RecursionError) as error:
            raise InputError(f"this is not a file of sign-offs. {error}") from None
        if not isinstance(entries, list) or (not entries and tomllib.loads(_text(path))):
            raise InputError("this is not a file of sign-offs: it has no [[sign_off]].")
        return [_checked(entry, number) for number, entry in enumerate(entries, 1)]


def add_sign_off(path: Path, signed: SignOff) -> None:
    """Adds to the end of the file, and changes nothing that is there."""
    import tomlkit

    read_sign_offs(path)
    entry = {k: printable(v) if isinstance(v, str) else v for k, v in asdict(signed).items()}
    write_text(path, f"{_text(path) or _HEADING}\n{tomlkit.dumps({'sign_off': [entry]})}")


def _text(path: Path) -> str:
    return decode(limits.read_bytes(path)) if path.exists() and path.stat().st_size else ""


def _checked(entry: object, number: int) -> SignOff:
    given = {"comment": "", **entry} if isinstance(entry, dict) else {}
    for field in fields(SignOff):
        value = given.get(field.name)
        is_blank = field.name == "name" and not str(value).strip()
        if is_blank or not isinstance(value, date if field.name == "date" else str):
            raise InputError(f"sign-off {number} has no valid {field.name}.")
    if given["verdict"] not in VERDICTS:
        raise InputError(f"sign-off {number}: the verdict must be one of {', '.join(VERDICTS)}.")
    return SignOff(**{field.name: given[field.name] for field in fields(SignOff)})
