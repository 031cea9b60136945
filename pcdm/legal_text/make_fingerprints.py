"""Makes the fingerprints of a copy of the legal text, such as an amendment's."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..errors import InputError
from .documents.struck_words import STRUCK, live
from .fingerprints import Fingerprints, Sentence, Strike, checked, known_asides
from .matching import marks_digest, pieces
from .normalising import fingerprint, letters, normalised, with_marks
from .passages import Passage, Schedule
from .schedules import Copy
from .segmenting import aside_digest, is_heading
from .tables import OURS, contents

_FEWEST_WORDS = 6  # a shorter piece joins its neighbour, or its words could be guessed
_BREAK = re.compile(
    rf"\.(?!\d){STRUCK}?(?=\s+{STRUCK}?[^a-z\s{STRUCK}]|[A-Z])|(?= (•|For discount categor|Where:))"
)


def make_fingerprints(copy: Copy, known: Fingerprints) -> Fingerprints:
    """Make the fingerprints of a copy of the legal text.

    A sentence that is already known keeps its name and its struck words.

    A changed one keeps its name too, so that it stays tied to its formulas.
    """
    first, *others = (_of(s, known) for s in copy.schedules.values() if s.paragraphs)
    for other in others:
        numbers = {*first.paragraphs, *other.paragraphs}
        apart = sorted(n for n in numbers if _live(first, n) != _live(other, n))
        titles = sorted({*first.tables, *other.tables})
        apart += [table_title(t) for t in titles if first.tables.get(t) != other.tables.get(t)]
        if apart:
            raise InputError(
                f"the two schedules differ in {', '.join(apart)}. pcdm has one specification for "
                "both, so their words must agree."
            )
    directions = (line for schedule in copy.schedules.values() for line in schedule.directions)
    return replace(first, asides=known_asides(known).union(map(aside_digest, directions)))


def changes(known: Fingerprints, made: Fingerprints) -> list[str]:
    """The sentences and tables that are new, changed or gone."""
    before, after = ({s.name: s for f in e.paragraphs.values() for s in f} for e in (known, made))

    def is_same(old: Sentence, new: Sentence) -> bool:
        return old._replace(marks=old.marks or new.marks) == new

    found = [n for n in after if n not in before or not is_same(before[n], after[n])]
    found += [f"{name} (gone)" for name in before if name not in after and before[name].length]
    titles = dict.fromkeys([*known.tables, *made.tables])
    return found + [table_title(t) for t in titles if known.tables.get(t) != made.tables.get(t)]


def table_title(title: str) -> str:
    """Name a table for use in a message."""
    return f"the table “{OURS[title].title if title in OURS else title}”"


def _live(fingerprints: Fingerprints, number: str) -> list[str]:
    return [
        sentence.marks for sentence in fingerprints.paragraphs.get(number, ()) if sentence.length
    ]


def _of(schedule: Schedule, known: Fingerprints) -> Fingerprints:
    paragraphs, headings = {}, set(known.headings)
    for number, passage in schedule.paragraphs.items():
        if is_heading(passage.lines):
            headings.add(fingerprint(with_marks(passage.lines[-1].text)))
            passage = replace(passage, lines=passage.lines[:-1])
        paragraphs[number] = _sentences(passage, known.paragraphs.get(number, ()))
    tables = {
        name: fingerprint(contents(t.lines, name).letters) for name, t in schedule.tables.items()
    }
    fresh = {s.struck for found in paragraphs.values() for s in found if s.struck}
    fresh -= {s.struck for found in known.paragraphs.values() for s in found}
    struck_by = f"{known.struck_by}, and as marked in the copy" if fresh else known.struck_by
    return Fingerprints(paragraphs, frozenset(headings), tables, struck_by)


def _sentences(passage: Passage, known: Sequence[Sentence]) -> list[Sentence]:
    marked = " ".join(line.marked for line in passage.lines).replace(f"{STRUCK} {STRUCK}", " ")
    places = [at for at, _ in _live_characters(marked)] + [len(marked)]
    numbers = (int(s.name.partition("/")[2]) for s in known if s.name.partition("/")[2].isdigit())
    count, made = max(numbers, default=0), list[Sentence]()
    for piece in pieces(live(marked), known, passage.inserted):
        if piece.agrees:
            made.append(piece.sentences[0]._replace(marks=marks_digest(live(marked), piece)))
            continue
        names = [sentence.name for sentence in piece.sentences]
        start = places[piece.start - 1] + 1 if piece.start else 0
        for part in _split(marked[start : places[piece.end]]):
            if not names:
                count += 1
                names.append(f"{passage.name}/{count}")
            made.append(_sentence(names.pop(0), part))
    return made


def _live_characters(marked: str) -> Iterator[tuple[int, str]]:
    is_struck = False
    for at, character in enumerate(marked):
        if character == STRUCK:
            is_struck = not is_struck
        elif not is_struck:
            yield at, character


def _split(marked: str) -> list[str]:
    """Splits into sentences and listed clauses. Struck words stay with the words before them."""
    parts, start = [], 0
    for found in _BREAK.finditer(marked):
        part = marked[start : found.end()]
        if part.count(STRUCK) % 2 == 0 and len(live(part).split()) >= _FEWEST_WORDS:
            parts.append(part)
            start = found.end()
    rest = marked[start:]
    if parts and len(live(rest).split()) < _FEWEST_WORDS:
        parts[-1] += rest
    elif letters(rest):
        parts.append(rest)
    return parts


def _sentence(name: str, marked: str) -> Sentence:
    # The letters are found with every word in place, as they will be in a flattened redline.
    parts = marked.split(STRUCK)
    owners = [number for number, part in enumerate(parts) for _ in part]
    spelt = [""] * len(parts)
    for letter, offset in zip(*normalised("".join(parts)), strict=True):
        spelt[owners[offset]] += letter
    kept, strikes = "".join(spelt[::2]), []
    for number in range(1, len(parts), 2):
        at = sum(map(len, spelt[:number:2]))
        digest = fingerprint(kept[:at] + spelt[number] + kept[at:])
        if spelt[number]:
            strikes.append(Strike(at, len(spelt[number]), digest))
    marks = fingerprint(with_marks(" ".join(live(marked).split())))
    return checked(Sentence(name, len(kept), fingerprint(kept), tuple(strikes), marks))
