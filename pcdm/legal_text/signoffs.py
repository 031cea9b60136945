"""Whether each of a reviewer's sign-offs still stands."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from pcdm_spec.dcp212.paragraphs import PARAGRAPHS
from pcdm_spec.notation import Specification

from ..engine.selection import Selection
from ..errors import InputError
from ..names import key
from .coverage import Coverage, in_full
from .findings import EVERY_PARAGRAPH, Findings
from .fingerprints import Fingerprints
from .normalising import fingerprint, letters
from .passages import Schedule
from .signoff_file import VERDICTS, SignOff
from .tables import TABLES, contents
from .wording_check import is_absent, resting_on

# The earliest sign-offs have no hash of what they rest on. These are the hashes of the built-in
# helpers as they then were, so that a change to one still makes such a sign-off lapse.
_HELPERS_AS_FIRST_SIGNED = {
    "tiers": "dc08d127cef80939",
    "discount_categories": "c1f6475184bc5a1f",
    "end_users": "0353ee295323ceb0",
    "connections_cost": "7871a5c06a4992fc",
    "smart_meter_cost": "e7e9f876c94f3dae",
    "base_price_index": "8135751248a7a290",
    "current_price_index": "05d04c732cf66ea7",
    "deflated_smart_meter_cost": "797311f74007d627",
    "additional_income": "3a5350cc9f307d3b",
}


class SignOffState(NamedTuple):
    """A sign-off, and what has `changed` since: "words", "formulas", both or neither.

    `uncovered` has the helpers of an amendment, if it is too old to have a record of them.
    """

    sign_off: SignOff
    changed: tuple[str, ...]
    uncovered: tuple[str, ...] = ()

    def __str__(self) -> str:
        signed = self.sign_off
        said = f"{VERDICTS[signed.verdict]} by {signed.name} on {signed.date}"
        if signed.sentence:
            said += f", for {signed.sentence}"
        if signed.comment:
            said += f": {signed.comment}"
        if self.changed:
            return f"Lapsed, since the {' and the '.join(self.changed)} have changed. {said}"
        if self.uncovered:
            said += f" (It is too old to cover {', '.join(self.uncovered)}: sign again to do so.)"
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

    def notes(self, number: str) -> list[str]:
        return self.findings.notes_on(number) if self.findings else []

    @cached_property
    def coverage(self) -> Coverage:
        return Coverage(self.specs, self.fingerprints)

    @cached_property
    def parts(self) -> list[str]:
        """Each paragraph and each live sentence."""
        return [part for n in self.paragraphs for part in (n, *self.coverage.sentences(n))]

    def unknown_paragraphs(self, sign_offs: Sequence[SignOff]) -> list[str]:
        """The paragraphs in the copy, or in a sign-off, that the specification lacks."""
        placed = (number for number, _ in self.findings.placed) if self.findings else ()
        named = dict.fromkeys([*placed, *(signed.paragraph for signed in sign_offs)])
        return [n for n in named if n not in self.fingerprints.paragraphs and n != EVERY_PARAGRAPH]

    def digests(self, part: str) -> dict[str, str]:
        """The hashes that a sign-off records. A copy with no difference has the fingerprints'."""
        if part not in self._digests:
            number = part.partition("/")[0]
            words = self._digest(number, of_the_copy=bool(self.differences(number)))
            if part != number and not self.differences(number):
                words = self._digest_of_sentence(part)
            self._digests[part] = {"words": words, **self.coverage.digests(part)}
        return self._digests[part]

    @cached_property
    def _digests(self) -> dict[str, dict[str, str]]:
        return {}

    def _digest_of_sentence(self, name: str) -> str:
        sentences = self.fingerprints.paragraphs[name.partition("/")[0]]
        printed = (self.specs[0].tables[each] for each in resting_on([name]) if each in TABLES)
        tables = [self.fingerprints.tables.get(key(table.title), "") for table in printed]
        own = (f"{each.digest} {each.marks}" for each in sentences if each.name == name)
        return fingerprint(" ".join([*own, *tables]))

    def states(self, part: str, sign_offs: Sequence[SignOff]) -> list[SignOffState]:
        """Each reviewer's latest sign-offs that bear on it, and whether they still stand.

        One of a whole paragraph replaces that reviewer's earlier ones of its sentences.
        """
        number = part.partition("/")[0]
        latest: dict[tuple[str, str], SignOff] = {}
        for signed in sign_offs:
            if signed.paragraph == number and (part == number or signed.sentence in ("", part)):
                if not signed.sentence:
                    latest = {
                        at: s for at, s in latest.items() if s.name != signed.name or not at[1]
                    }
                latest[signed.name, signed.sentence] = signed
        return [self._state(signed) for signed in latest.values()]

    def _state(self, signed: SignOff) -> SignOffState:
        number = signed.paragraph
        if signed.part not in self.parts:
            return SignOffState(signed, ("words",))
        now = self.digests(signed.part)
        # An older sign-off has the digest of its own copy, however that was laid out.
        words = {now["words"], self._digest(number, of_the_copy=True)}
        changed, uncovered = [] if signed.words in words else ["words"], []
        is_same = signed.formulas == now["formulas"] and signed.rests_on in ("", now["rests_on"])
        for helper in [] if signed.rests_on else self.coverage.helpers(signed.part):
            if helper.name not in _HELPERS_AS_FIRST_SIGNED:
                uncovered.append(helper.name)
            elif _HELPERS_AS_FIRST_SIGNED[helper.name] != fingerprint(in_full(helper)):
                is_same = False
        if not is_same:
            changed.append("formulas")
        if not changed and signed.verdict == "agree" and self.differences(number):
            changed.append("words")
        return SignOffState(signed, tuple(changed), tuple(uncovered))

    def status(self, part: str, states: Sequence[SignOffState]) -> str:
        """It is current if all of it has been signed as it now is, and all who signed agree."""
        if part not in self.parts:
            return "not in the specification"
        standing = [state.sign_off for state in states if not state.changed]
        verdicts = {signed.verdict for signed in standing}
        if not verdicts:
            return "lapsed" if states else "unsigned"
        if verdicts != {"agree"}:
            return "disputed" if "disagree" in verdicts else "queried"
        signed_parts = {signed.sentence for signed in standing}
        needed = [part] if "/" in part else self.coverage.sentences(part)
        if "" in signed_parts or signed_parts.issuperset(needed):
            return "current"
        return "lapsed" if len(standing) < len(states) else "partly signed"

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


def in_each_form(model: Selection) -> list[Specification]:
    """Where an amendment does not suit a form of capex, that form is as the method has it."""
    model, specs = replace(model, cdcm=False), []  # no paragraph of the text is about the CDCM
    for form in model.catalogue.capex_forms:
        try:
            specs.append(model.specification(form))
        except InputError:
            specs.append(replace(model, amendments=()).specification(form))
    return specs
