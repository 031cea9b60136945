"""Whether each of a reviewer's sign-offs still stands."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pcdm_spec.dcp212.paragraphs import PARAGRAPHS
from pcdm_spec.notation import Formula, Input, Quantity, Specification, Table
from pcdm_spec.notation.printing import plain_lines
from pcdm_spec.notation.units import unit_text

from ..names import key
from .findings import EVERY_PARAGRAPH, Findings
from .fingerprints import Fingerprints
from .normalising import fingerprint, letters
from .passages import Schedule
from .signoff_file import VERDICTS, SignOff
from .tables import TABLES, contents
from .wording_check import is_absent, resting_on


class SignOffState(NamedTuple):
    """A sign-off, and what has `changed` since: "words", "formulas", both or neither."""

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


@dataclass(frozen=True)
class UnderReview:
    """What is up for review: a method in each form of capex, and its words.

    `findings` are about the reviewer's copy. Without them, the words are the fingerprints'.
    """

    specs: Sequence[Specification]
    fingerprints: Fingerprints
    findings: Findings | None

    @property
    def paragraphs(self) -> list[str]:
        return list(self.fingerprints.paragraphs)

    def differences(self, number: str) -> list[str]:
        return self.findings.about(number) if self.findings else []

    def unknown_paragraphs(self, sign_offs: Sequence[SignOff]) -> list[str]:
        """The paragraphs in the copy, or in a sign-off, that the specification lacks."""
        placed = (number for number, _ in self.findings.placed) if self.findings else ()
        named = dict.fromkeys([*placed, *(signed.paragraph for signed in sign_offs)])
        return [n for n in named if n not in self.fingerprints.paragraphs and n != EVERY_PARAGRAPH]

    def declarations(self, number: str) -> list[Quantity | Table]:
        """Whatever cites the paragraph, or rests on one of its sentences."""
        tied = resting_on([sentence.name for sentence in self.fingerprints.paragraphs[number]])
        every: list[Quantity | Table] = []
        for spec in self.specs:
            every += [*spec.tables.values(), *spec.quantities.values()]
        found = (item for item in every if item.name in tied or item.source.paragraph == number)
        return list({tuple(described(item)): item for item in found}.values())

    def digests(self, number: str) -> dict[str, str]:
        """The hashes that a sign-off records. A copy with no difference has the fingerprints'."""
        formulas = sorted("\n".join(described(item)) for item in self.declarations(number))
        return {
            "words": self._digest(number, of_the_copy=bool(self.differences(number))),
            "formulas": fingerprint("\n".join(formulas)),
        }

    def states(self, number: str, sign_offs: Sequence[SignOff]) -> list[SignOffState]:
        """Each reviewer's latest sign-off of the paragraph, and whether it still stands."""
        latest = {signed.name: signed for signed in sign_offs if signed.paragraph == number}
        if number not in self.fingerprints.paragraphs:
            return [SignOffState(signed, ("words",)) for signed in latest.values()]
        now = self.digests(number)
        # An older sign-off has the digest of its own copy, however that was laid out.
        words = {now["words"], self._digest(number, of_the_copy=True)}
        found = []
        for signed in latest.values():
            changed = [] if signed.words in words else ["words"]
            if signed.formulas != now["formulas"]:
                changed.append("formulas")
            if not changed and signed.verdict == "agree" and self.differences(number):
                changed.append("words")
            found.append(SignOffState(signed, tuple(changed)))
        return found

    def status(self, number: str, states: Sequence[SignOffState]) -> str:
        """A paragraph is current if someone has signed it as it now is, and all who have agree."""
        if number not in self.fingerprints.paragraphs:
            return "not in the specification"
        verdicts = {state.sign_off.verdict for state in states if not state.changed}
        if not verdicts:
            return "lapsed" if states else "unsigned"
        if "disagree" in verdicts:
            return "disputed"
        return "queried" if "query" in verdicts else "current"

    def _digest(self, number: str, *, of_the_copy: bool) -> str:
        schedules: list[Schedule | None] = [None]
        if of_the_copy and self.findings:
            schedules = list(self.findings.copy.schedules.values())
        return fingerprint("\n".join(sorted({" ".join(self._words(number, s)) for s in schedules})))

    def _words(self, number: str, schedule: Schedule | None) -> Iterator[str]:
        """The hashes of a paragraph's sentences and tables, in a schedule or the fingerprints."""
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
                yield (
                    fingerprint(contents(passage.lines, key(table.title)).letters)
                    if passage
                    else ""
                )


def described(item: Quantity | Table) -> list[str]:
    """A declaration's formula, unit, range or rows as text, without its title or description."""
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
