"""Finds the fingerprinted sentences in a paragraph, and whatever is left over.

Only each sentence's length and hash are known. So a window of that length slides along the
paragraph's letters until its hash matches, with each run of struck words tried as present and
absent. Text between two matches was added, and a sentence that never matches was changed or lost.
"""

import itertools
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from .fingerprints import Sentence
from .normalising import fingerprint, letters, marks, normalised, with_marks

_MOST_LETTERS = 20_000  # of a paragraph, in which a lost sentence is looked for
_MOST_WORDS = 200  # of a sentence, in which the changed ones are looked for
_MOST_WORDS_CHANGED = 4
_OPENING = re.compile(r"(• ?)?((?<=[\s•])[-–−.])?[\[“‘]*$")


@dataclass(frozen=True)
class Piece:
    """A stretch of the paragraph's text, with the sentences that it stands for.

    If it `agrees`, it is exactly one sentence, and `struck` has the struck words that it still
    holds. Otherwise it is a difference: added text has no sentences, and lost sentences have no
    text. With `other_marks`, it has its sentence's letters but not its signs.
    """

    start: int
    end: int
    sentences: tuple[Sentence, ...]
    agrees: bool = False
    struck: tuple[tuple[int, int], ...] = ()
    other_marks: bool = False


class _Found(NamedTuple):
    start: int
    end: int
    struck: list[tuple[int, int]]


def pieces(text: str, sentences: Sequence[Sentence], inserted: Sequence[range] = ()) -> list[Piece]:
    """Divide a paragraph into its expected sentences and whatever lies between them.

    A sentence is found whether it has all of its struck words, some of them or none.
    """
    spelt, offsets = normalised(text)

    def place(at: int) -> int:
        """Where a piece that starts with this letter starts, with its bullet or opening marks."""
        if at >= len(offsets):
            return len(text)
        before = text[offsets[at - 1] + 1 : offsets[at]] if at else text[: offsets[0]]
        return offsets[at] - len(before) + len(_OPENING.sub("", before)) if at else 0

    def is_sound(match: _Found) -> bool:
        return not any(
            a < live.stop and live.start < b for a, b in match.struck for live in inserted
        )

    found: list[Piece] = []
    cursor, lost = 0, list[Sentence]()
    for sentence in sentences:
        match = next(filter(is_sound, _occurrences(spelt, cursor, sentence)), None)
        if match is None:
            if sentence.length:  # one that is wholly struck may be left out
                lost.append(sentence)
            continue
        if lost or match.start > cursor:
            found.append(Piece(place(cursor), place(match.start), tuple(lost)))
        struck = [(offsets[a], _end(text, offsets[b - 1])) for a, b in match.struck]
        struck = [(a, b + 1 if _has_own_stop(text, a, b) else b) for a, b in struck]
        piece = Piece(place(match.start), place(match.end), (sentence,), True, tuple(struck))
        if sentence.marks not in ("", marks_digest(text, piece)):
            piece = replace(piece, agrees=False, other_marks=True)
        found.append(piece)
        cursor, lost = match.end, []
    if lost or cursor < len(spelt) or (not spelt and marks(text)):
        found.append(Piece(place(cursor), len(text), tuple(lost)))
    return found


def stretches(text: str, piece: Piece) -> Iterator[tuple[str, bool]]:
    """A piece's text in parts, each with whether it is struck."""
    edges = [piece.start, *itertools.chain(*piece.struck), piece.end]
    for number, (start, end) in enumerate(itertools.pairwise(edges)):
        if end > start:
            yield text[start:end], bool(number % 2)


def marks_digest(text: str, piece: Piece) -> str:
    """Hash the letters and punctuation of a sentence, without its struck words."""
    live = "".join(part for part, is_struck in stretches(text, piece) if not is_struck)
    return fingerprint(with_marks(" ".join(live.split())))


def starts_with(text: str, sentences: Sequence[Sentence]) -> bool:
    """Return whether a text starts with one of these sentences."""
    spelt = normalised(text).letters
    tried = (
        _at(spelt, 0, sentence, [present] * len(sentence.struck))
        for sentence in sentences
        for present in (True, False)
    )
    return any(found and found.end for found in tried)


def _has_own_stop(text: str, start: int, end: int) -> bool:
    """Whether struck words come after a full stop, so that the next one is struck with them."""
    return text.startswith(".", end) and text[:start].rstrip()[-1:] in ("", ".")


def _end(text: str, last: int) -> int:
    return last + 2 if text.startswith(",", last + 1) else last + 1


def _occurrences(spelt: str, cursor: int, sentence: Sentence) -> Iterator[_Found]:
    choices = list(itertools.product((True, False), repeat=len(sentence.struck)))
    for start in range(cursor, min(len(spelt), cursor + _MOST_LETTERS)):
        # Away from where it should be, only the redline and the clean copy are worth the time.
        for present in (
            choices if start == cursor or len(choices) <= 4 else (choices[0], choices[-1])
        ):
            if (found := _at(spelt, start, sentence, present)) and found.end > start:
                yield found


def _at(spelt: str, start: int, sentence: Sentence, present: Sequence[bool]) -> _Found | None:
    """Match a sentence at this position, with just the struck runs that are `present`."""
    live, struck, at = "", [], start
    strikes = list(itertools.compress(sentence.struck, present))
    for strike in strikes:
        more = strike.at - len(live)
        live += spelt[at : at + more]
        struck.append((at + more, at := at + more + strike.length))
    end = at + sentence.length - len(live)
    live += spelt[at:end]
    if end > len(spelt) or fingerprint(live) != sentence.digest:
        return None
    restored = (
        live[: s.at] + spelt[a:b] + live[s.at :] for s, (a, b) in zip(strikes, struck, strict=True)
    )
    return (
        _Found(start, end, struck)
        if list(map(fingerprint, restored)) == [s.digest for s in strikes]
        else None
    )


def restored_sentence(text: str, sentence: Sentence, vocabulary: Collection[str]) -> str | None:
    """Recover the expected sentence, if replacing a few words with one other gives its hash.

    This serves only to say where the change is, so it tries only the copy's own words.
    """
    words = text.split()
    if len(words) >= _MOST_WORDS:
        return None
    # The copy is a redline, with all the struck words, or else a clean one with none.
    lengths = {False: sentence.length}
    if sentence.struck:
        lengths = {True: sentence.length + sum(each.length for each in sentence.struck), **lengths}
    by_length: dict[int, dict[str, str]] = {0: {"": ""}}
    for word in vocabulary:
        by_length.setdefault(len(letters(word)), {}).setdefault(letters(word), word)
    for start in range(len(words) + 1):
        before = letters(" ".join(words[:start]))
        for end in range(start, min(start + _MOST_WORDS_CHANGED, len(words)) + 1):
            after = letters(" ".join(words[end:]))
            for present, wanted in lengths.items():
                for spelt, word in by_length.get(wanted - len(before) - len(after), {}).items():
                    if _at(before + spelt + after, 0, sentence, [present] * len(sentence.struck)):
                        return " ".join(filter(None, [*words[:start], word, *words[end:]]))
    return None
