"""Turns a typed condition into a tree. It runs nothing, and its size is limited."""

import re
from functools import cache
from typing import TypeAlias

import lark

from ..errors import InputError

Tree: TypeAlias = lark.Tree[lark.Token]

MOST_CHARACTERS = 2000
MOST_DEPTH = 40

# Numbers and conditions share one grammar, since a bracket may open either.
_GRAMMAR = r"""
?either: both (_OR both)*
?both: negation (_AND negation)*
?negation: comparison | _NOT negation -> denied
?comparison: sum (SIGN sum)*
?sum: product | sum "+" product -> plus | sum _MINUS product -> minus
?product: signed | product _TIMES signed -> times | product _OVER signed -> over
?signed: atom | _MINUS signed -> negative | "+" signed
?atom: NUMBER -> number
    | NAME -> name
    | CAUTION -> caution
    | FUNCTION "(" either ("," either)* ")" -> call
    | FUNCTION "(" either _FOR_EACH NAME ")" -> for_each
    | "(" either ")"
_OR.3: /or\b/i
_AND.3: /and\b/i
_FOR_EACH.3: /for\s+each\b/i
_NOT.3: /not\b(?!-)/i
CAUTION.4: /(?:CAUTIONS)\b/i
FUNCTION.2: /(?:any|all|after|min|max|sum|abs)(?=\s*\()/i
NAME: /(?:PHRASE\s*)?\[[^\[\]]*\]|PHRASE/i
NUMBER: /(?:£\s*[-−]?)?(?:\d+(?:,\d{3})*(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?(?:\s*(?:%|(?:UNITS)\b))?/i
SIGN: /<=|>=|!=|==|<>|[<>=≤≥≠]/
_MINUS: /[-−–]/
_TIMES: /[*×]/
_OVER: /[\/÷]/
%ignore /\s+/
""".replace("PHRASE", r"[a-z_]\w*(?: +(?!(?:and|or|for +each)\b)[a-z_]\w*)*").replace(
    "UNITS", r"per ?cent|p\/kWh|[kmgt]Wh|GBP|(?:thousand|million|billion|bn|mn|k|m)(?: each)?|each"
)


def tree_of(text: str, cautions: tuple[str, ...]) -> Tree:
    """Parse a condition or formula, refusing one that is too long or too deeply nested."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"a condition may have at most {MOST_CHARACTERS:,} characters.")
    try:
        tree = _parser(cautions).parse(text)
    except lark.UnexpectedInput as error:
        if isinstance(error, lark.UnexpectedToken) and error.token.type == "$END":
            lacking = "a closing bracket" if text.count("(") > text.count(")") else "a figure"
            raise mistake(text, len(text.rstrip()), f"it ends where {lacking} is needed") from None
        place = error.pos_in_stream or 0
        found = re.match(r"(?s)\w+|.", text[place:])
        raise mistake(text, place, f"{found[0] if found else ''!r} cannot come here") from None
    layer = [tree]
    for _ in range(MOST_DEPTH):
        layer = [part for node in layer for part in node.children if isinstance(part, lark.Tree)]
    if layer:
        raise InputError(f"a condition may be nested at most {MOST_DEPTH} operations deep.")
    return tree


def opened(tree: Tree) -> tuple[str, list[Tree]]:
    """Split a node of the parse tree into its kind of operation and its parts."""
    kind = str(tree.children[0]).lower() if tree.data == "call" else str(tree.data)
    return kind, [part for part in tree.children if isinstance(part, lark.Tree)]


def mistake(text: str, place: int, cause: str) -> InputError:
    """Return an error that points to a place in the user's text."""
    before, after = text[max(0, place - 40) : place], text[place : place + 30]
    if not cause.endswith((".", "?")):
        cause += "."
    return InputError(f"at character {place + 1} ({before}▶{after}): {cause}")


@cache
def _parser(cautions: tuple[str, ...]) -> lark.Lark:
    names = (name for name in cautions if re.fullmatch(r"\w+(-\w+)+", name))
    grammar = _GRAMMAR.replace("CAUTIONS", "|".join(sorted(names, key=len)[::-1]) or "(?!)x")
    return lark.Lark(grammar, start="either", parser="lalr", propagate_positions=True)
