"""Parses a formula as the legal text writes it. The grammar builds terms and runs nothing."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache

import lark

from pcdm_spec.notation import terms as t

from ..errors import InputError

_GRAMMAR = r"""
?formula: sum
    | "the"i? ("lowest"i | "lower"i | "lesser"i) "of"i sum "and"i sum -> lowest
    | "the"i? ("highest"i | "higher"i | "greater"i) "of"i sum "and"i sum -> highest
?sum: product | sum "+" product -> plus | sum ("-" | "–" | "−") product -> minus
?product: atom | product ("*" | "×") atom -> times | product ("/" | "÷") atom -> over
?atom: NUMBER -> number
    | NUMBER ("per"i "cent"i | "%") -> percentage
    | NAME -> name
    | "(" sum ")"
NUMBER: /\d+(\.\d+)?/
NAME: /\[[^\[\]]+\]/ | /\b(?!(?i:the|lowest|lower|lesser|highest|higher|greater)\b)[A-Za-z]+\b/
%ignore " "
"""
_OPERATIONS = {
    "plus": t.Plus,
    "minus": t.Minus,
    "times": t.Times,
    "over": t.Over,
    "lowest": t.Min,
    "highest": t.Max,
}
_MOST_CHARACTERS = 400


def parse_formula(text: str, meaning: Callable[[str], t.Term]) -> t.Term:
    """Parse a formula from the legal text into a term.

    `meaning` gives the figure that a letter, word or bracketed term stands for.
    """

    def build(tree: lark.Tree[lark.Token]) -> t.Term:
        if tree.data in _OPERATIONS:
            left, right = (build(part) for part in tree.children if isinstance(part, lark.Tree))
            return _OPERATIONS[tree.data](left, right)
        token = str(tree.children[0])
        if tree.data == "name":
            return meaning(token.strip("[]"))
        return t.as_term(Fraction(token) / (100 if tree.data == "percentage" else 1))

    if len(text) > _MOST_CHARACTERS:
        raise InputError("it is too long to be a formula")
    try:
        return build(_parser().parse(text))
    except lark.LarkError:
        raise InputError("it cannot be read as a formula") from None


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, start="formula", parser="lalr")
