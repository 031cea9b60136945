"""Whether each of a reviewer's sign-offs still stands."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from pcdm_spec.dcp212.paragraphs import PARAGRAPHS
from pcdm_spec.notation import Specification

from ..engine.selection import Selection
from ..errors import InputError
from ..legal_text.findings import EVERY_PARAGRAPH, TextFindings
from ..legal_text.fingerprints import Fingerprints
from ..legal_text.normalising import fingerprint, letters
from ..legal_text.passages import Schedule
from ..legal_text.tables import TABLES, contents
from ..legal_text.wording_check import is_absent, resting_on
from ..names import key
from .coverage import SignedScope, in_full
from .objections import OBJECTIONS, history_of, is_same_reading, outcome_of
from .signoff_file import CLOSE, IN_THE_PAST, SignOff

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


AGREED, CLOSED = "current", "closed"
FINISHED = {AGREED, CLOSED}
FOR_PEOPLE = {AGREED: "agreed"}  # JSON and CSV keep the documented value
_DIFFERENCE = "difference"


class SignOffState(NamedTuple):
    """A sign-off, and why it has lapsed, if it has.

    `changed` may have "words" and "formulas", or else "difference" for an agreement to formulas
    that differ from the reviewer's copy. `uncovered` has the helpers of an amendment, if it is too
    old to have a record of them. An objection may have been `ended_by` a later sign-off.
    """

    sign_off: SignOff
    changed: tuple[str, ...]
    uncovered: tuple[str, ...] = ()
    ended_by: SignOff | None = None
    label: str = ""

    @property
    def outcome(self) -> str:
        """The fate of an objection: open, withdrawn, replaced, closed or lapsed."""
        if self.sign_off.verdict not in OBJECTIONS:
            return ""
        return outcome_of(self.ended_by) if self.ended_by else "lapsed" if self.changed else "open"

    @property
    def ending(self) -> str:
        """Who ended an objection, when and why. It is empty if nobody has."""
        if (last := self.ended_by) is None:
            return ""
        how = (
            "Replaced by a later objection" if self.outcome == "replaced" else self.outcome.title()
        )
        return f"{how} by {last.name} on {last.date}" + (
            f": {last.comment}" if last.comment else ""
        )

    @property
    def why_lapsed(self) -> str:
        """The reason that the sign-off has lapsed, in words."""
        if _DIFFERENCE in self.changed:
            return "Lapsed, since the formulas and this copy of the text differ"
        return f"Lapsed, since the {' and the '.join(self.changed)} have changed"

    def __str__(self) -> str:
        signed = self.sign_off
        said = f"{IN_THE_PAST[signed.verdict]} by {signed.name} on {signed.date}"
        if signed.sentence:
            said += f", for {signed.sentence}"
        if "formulas" in self.changed and signed.reading:
            said += f", under {signed.method}, {signed.reading} reading"
        if signed.comment:
            said += f": {signed.comment}"
        if self.ended_by:
            return f"{said.rstrip('.')}. {self.ending}"
        if self.changed:
            return f"{self.why_lapsed}. {said}"
        if self.uncovered:
            said += (
                f" (This sign-off is too old to cover {', '.join(self.uncovered)}. Sign again to "
                "include that.)"
            )
        return said


@dataclass(frozen=True)
class UnderReview:
    """The subject of a review: a method in each form of capex, and the words of the text.

    `findings` are about the reviewer's copy. Without them, the words are the fingerprints'.
    """

    specs: Sequence[Specification]
    fingerprints: Fingerprints
    findings: TextFindings | None

    @property
    def paragraphs(self) -> list[str]:
        """The number of each paragraph that can be signed."""
        return list(self.fingerprints.paragraphs)

    def differences(self, number: str) -> list[str]:
        """Return the differences between a paragraph's text and the specification."""
        return self.findings.about(number) if self.findings else []

    def notes(self, number: str) -> list[str]:
        """Return the notes from checking a paragraph's text."""
        return self.findings.notes_on(number) if self.findings else []

    @cached_property
    def coverage(self) -> SignedScope:
        """The `SignedScope` that says what each sign-off covers."""
        return SignedScope(self.specs, self.fingerprints)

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
        """Return the hashes that a sign-off of this part records.

        For a copy of the text with no differences, they are those of the fingerprints.
        """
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

    def history(self, part: str, sign_offs: Sequence[SignOff]) -> list[SignOffState]:
        """Return every sign-off that bears on a part, in order, with whether it has lapsed."""
        number = part.partition("/")[0]
        return [
            self._state(signed)._replace(ended_by=ended_by, label=label)
            for signed, label, ended_by in history_of(number, sign_offs)
            if part == number or signed.sentence in ("", part)
        ]

    def states(self, part: str, sign_offs: Sequence[SignOff]) -> list[SignOffState]:
        """Return the sign-offs that a part's status rests on, and those that have lapsed.

        An agreement gives way to the same reviewer's next verdict on the same words and formulas.
        An objection stays until it is withdrawn or replaced or, once closed, its author agrees.
        """
        found: list[SignOffState] = []
        closings: list[SignOff] = []
        for state in self.history(part, sign_offs):
            if state.sign_off.verdict == CLOSE:
                closings.append(state.sign_off)
                continue
            found = [each for each in found if not _gives_way(each, state, closings)]
            found.append(state)
        return [each for each in found if each.outcome not in ("withdrawn", "replaced")]

    def objections(self, part: str, sign_offs: Sequence[SignOff]) -> list[SignOffState]:
        """Return every objection that was ever raised to a part, whatever became of it."""
        return [each for each in self.history(part, sign_offs) if each.outcome]

    def ended_by(self, signed: SignOff, earlier: Sequence[SignOff]) -> list[SignOffState]:
        """The open objections that a new sign-off ends.

        Anyone may close an objection. Only its author may withdraw or replace it, for the same
        words and formulas, and under the same reading.
        """
        return [
            each
            for each in self.objections(signed.part, earlier)
            if each.outcome == "open" and signed.sentence in ("", each.sign_off.sentence)
            if signed.verdict == CLOSE
            or (
                each.sign_off.name == signed.name and is_same_reading(each.sign_off, signed.reading)
            )
        ]

    def given_now(self, given: Sequence[SignOff], earlier: Sequence[SignOff]) -> list[SignOff]:
        """Prepare verdicts that are given in person, so that they end every objection they can."""
        signed: list[SignOff] = []
        for each in given:
            ended = self.ended_by(each, [*earlier, *signed])
            if each.verdict == CLOSE and not each.comment.strip():
                raise InputError("To close an objection, give the reason with --comment.")
            if each.verdict == CLOSE and not ended:
                raise InputError(
                    f"{each.part} has no open objection to close, with these words and formulas."
                )
            signed.append(ending(each, ended))
        return signed

    def _state(self, signed: SignOff) -> SignOffState:
        if signed.part not in self.parts:
            return SignOffState(signed, ("words",))
        now = self.digests(signed.part)
        changed, uncovered = [] if signed.words in self._same_words(signed.part) else ["words"], []
        is_same = signed.formulas == now["formulas"] and signed.rests_on in ("", now["rests_on"])
        for helper in [] if signed.rests_on else self.coverage.helpers(signed.part):
            if helper.name not in _HELPERS_AS_FIRST_SIGNED:
                uncovered.append(helper.name)
            elif _HELPERS_AS_FIRST_SIGNED[helper.name] != fingerprint(in_full(helper)):
                is_same = False
        if not is_same:
            changed.append("formulas")
        if not changed and signed.verdict == "agree" and self.differences(signed.paragraph):
            changed.append(_DIFFERENCE)
        return SignOffState(signed, tuple(changed), tuple(uncovered))

    def changes_since(self, signed: SignOff) -> list[str]:
        """Which of "words" and "formulas" are no longer those that were signed."""
        return [each for each in self._state(signed).changed if each != _DIFFERENCE]

    def _same_words(self, part: str) -> set[str]:
        """Each digest that a sign-off of these very words may have."""
        number = part.partition("/")[0]
        # An older sign-off has the digest of its own copy, however that was laid out.
        of_copy = self._digest(number, of_the_copy=True)
        found = {self.digests(part)["words"], of_copy}
        if part != number and self.findings:  # a difference may be in another sentence
            expected = self.findings.worded_as_expected
            is_same = all(part in expected.get(name, ()) for name in self.findings.copy.schedules)
            has_table = not set(resting_on([part])).isdisjoint(TABLES)
            if is_same and (not has_table or of_copy == self._digest(number, of_the_copy=False)):
                found.add(self._digest_of_sentence(part))
        return found

    def status(self, part: str, states: Sequence[SignOffState]) -> str:
        """Return the status of a paragraph or sentence.

        It is "current" if all of it has been signed as it now is, and all who signed agree. It is
        "closed" if that is true except for objections that someone has closed.
        """
        if part not in self.parts:
            return "not in the specification"
        standing = [state for state in states if not state.changed]
        if not standing:
            return "lapsed" if states else "unsigned"
        if verdicts := {each.sign_off.verdict for each in standing if each.outcome == "open"}:
            return "disputed" if "disagree" in verdicts else "queried"
        if self.differences(part.partition("/")[0]):  # so only a closed objection is standing
            return "disputed"
        signed_parts = {each.sign_off.sentence for each in standing}
        needed = [part] if "/" in part else self.coverage.sentences(part)
        if "" in signed_parts or signed_parts.issuperset(needed):
            return CLOSED if any(each.outcome for each in standing) else AGREED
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


def ending(signed: SignOff, objections: Sequence[SignOffState]) -> SignOff:
    """The sign-off, made to end these objections."""
    return replace(signed, ends=" ".join(each.label for each in objections))


def _gives_way(earlier: SignOffState, later: SignOffState, closings: Sequence[SignOff]) -> bool:
    """Whether a reviewer's later verdict takes the place of an earlier one.

    One of a whole paragraph also takes the place of those of its sentences. One that is of other
    words or formulas than the present ones never displaces one that is of these.
    """
    old, new = earlier.sign_off, later.sign_off
    if old.name != new.name or new.sentence not in ("", old.sentence):
        return False
    is_about_these = [set(each.changed) <= {_DIFFERENCE} for each in (earlier, later)]
    if old.verdict == "agree":
        return is_about_these[1] or not is_about_these[0]
    return earlier.ended_by in closings and is_about_these[1]


def in_each_form(model: Selection) -> list[Specification]:
    """Return the model's specification in each form of capex.

    Where an amendment does not suit a form of capex, that form is as the method has it.
    """
    model, specs = replace(model, cdcm=False), []  # no paragraph of the text is about the CDCM
    for form in model.catalogue.capex_forms:
        try:
            specs.append(model.specification(form))
        except InputError:
            specs.append(replace(model, amendments=()).specification(form))
    return specs
