"""Lays a formula out for a printed page, on which an equation can neither wrap nor scroll."""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple
from xml.etree.ElementTree import Element

from pcdm_spec.notation import Formula
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.expansion import free_indices
from pcdm_spec.notation.node import walk
from pcdm_spec.notation.printing import LATEX, branches_of, cases_in_words, show

from ..errors import needs_extra

with needs_extra("word"):
    from .mathml import parse

_WIDEST = 70  # in average letters, which is what Word and LibreOffice fit on a line of A4
_SCRIPT, _OPERATOR = 0.62, 2.2  # the widths of a subscript's letter, and of a sign and its spaces


class EquationCase(NamedTuple):
    """One case of a formula. Its `lines` are LaTeX, followed by those of any named parts."""

    lines: list[str]
    condition: str


def printed_cases(formula: Formula) -> list[EquationCase]:
    """Break each case of a formula into lines that fit a printed page.

    A long sum continues on further lines. In any other long equation, parts are given names.
    """
    left, numbers = formula.as_term(), count(1)
    worded = cases_in_words(left, formula.body, LATEX)
    return [
        EquationCase(list(_lines(left, term, numbers)), words)
        for (_, term), (_, words) in zip(branches_of(formula.body), worded, strict=True)
    ]


def width_of(latex: str) -> float:
    """Estimate how wide an equation is when it is typeset."""
    return _width(parse(latex))


def _lines(left: t.Term, right: t.Term, numbers: Iterator[int]) -> Iterator[str]:
    line, parts = f"{show(left, LATEX)} = ", list[tuple[t.Term, t.Term]]()
    if width_of(whole := line + show(right, LATEX)) <= _WIDEST:
        yield whole
        return
    room = _WIDEST - width_of(show(left, LATEX)) - _OPERATOR
    for place, (sign, term) in enumerate(_terms_of(right)):
        term = _narrowed(term, _WIDEST - 2 * _OPERATOR if place else room, parts, numbers)
        # Printed after a zero, so that it has its sign and any brackets that it needs.
        text = show(sign(t.as_term(0), term), LATEX)[1 if place else 4 :]
        if isinstance(term, t.Sum):  # or the terms after it would seem to be inside it
            text = f"{text[:3] if place else ''}\\left({show(term, LATEX)}\\right)"
        if place and width_of(line + text) > _WIDEST:
            yield line
            line = r"\qquad"
        line += text
    yield line
    for name, part in parts:
        yield from _lines(name, part, numbers)


def _terms_of(term: t.Term) -> list[tuple[type[t.Binary], t.Term]]:
    if isinstance(term, t.Plus | t.Minus):
        return [*_terms_of(term.left), (type(term), term.right)]
    return [(t.Plus, each) for each in (term.args if isinstance(term, t.Total) else [term])] or [
        (t.Plus, term)
    ]


def _narrowed(
    term: t.Term, room: float, parts: list[tuple[t.Term, t.Term]], numbers: Iterator[int]
) -> t.Term:
    """The term with its widest parts replaced by names, which are added to `parts`."""
    while width_of(show(term, LATEX)) > room:
        inner = [each for each in walk(term) if isinstance(each, t.Term) and each is not term]
        inner = [
            each for each in inner if each not in dict(parts) and not isinstance(each, t.Constant)
        ]
        if not inner:
            break
        part = max(inner, key=lambda each: width_of(show(each, LATEX)))
        name = t.Ref("part", rf"\Phi^{{({next(numbers)})}}", *dict.fromkeys(free_indices(part)))
        parts.append((name, part))
        term = term.xreplace({part: name})
    return term


def _width(element: Element) -> float:
    widths, text = list(map(_width, element)), element.text or ""
    match element.tag:
        case "mfrac":
            return max(widths) + 1
        case "msub" | "msup" | "msubsup":
            return widths[0] + _SCRIPT * max(widths[1:])
        case "munder" | "mover" | "munderover":
            return max(widths[0], _SCRIPT * max(widths[1:]))
        case "mtable":
            return max(widths) + 3
        case "mo" if text in "+−×=<>≤≥≠∈":
            return _OPERATOR
        case "mi" if text.isupper():
            return 1.5 * len(text)
    return sum(widths) + len(text)
