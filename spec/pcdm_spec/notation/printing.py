"""Prints expressions and conditions in the order written, as plain text or as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from . import conditions as c
from . import terms as t
from .indices import Entry, Index, Label
from .node import Node
from .units import fraction, unit_text


@dataclass(frozen=True)
class Style:
    """A notation: how to write each kind of leaf, and a template for each operation."""

    ref: Callable[[t.Ref, str], str]
    figure: Callable[[str], str]
    index: Callable[[Index], str]
    words: Callable[[str], str]
    templates: Mapping[str, str]
    stacks_fractions: bool = False
    keeps_signs_apart: bool = True
    total: Callable[[t.Total], str] | None = None  # a function in place of a chain of additions


def _latex_words(text: str) -> str:
    # Not every renderer takes escapes inside \text, so such characters stand between two of them.
    parts = re.split(r"([&%$#_{}])", re.sub(r"[\\^~]", " ", text))
    return "".join("\\" + p if i % 2 else rf"\text{{{p}}}" for i, p in enumerate(parts) if p)


def _latex_ref(ref: t.Ref, subscripts: str) -> str:
    if not subscripts:
        return ref.symbol
    return (
        f"{{{ref.symbol}}}_{{{subscripts}}}"
        if "_" in ref.symbol
        else f"{ref.symbol}_{{{subscripts}}}"
    )


# fmt: off
PLAIN = Style(
    ref=lambda ref, subscripts: f"{ref.name}[{subscripts}]" if subscripts else ref.name,
    figure=str,
    index=lambda index: index.noun,
    words=str,
    templates={
        "Plus": "{} + {}", "Minus": "{} − {}", "Times": "{} × {}", "Over": "{} ÷ {}",
        "Min": "min({}, {})", "Max": "max({}, {})", "negative": "−{}", "brackets": "({})",
        "abs": "abs({})",
        "sum": "sum({0} for each {1})", "sum where": "sum({0} for each {1} where {2})",
        "Least": "min({0} for each {1})", "Greatest": "max({0} for each {1})",
        "conversion": "{0} {2} per {1}", "entry": "{1} of {0}", "list": ", ",
        "money": "{1}{0}", "amount": "{0} {1}",
        "case": "{1} if {0}", "cases": "{}", "next case": "; ",
        "is": "{} is {}", "is not": "{} is not {}", "one of": "{} is {}", "none of": "{} is not {}",
        "options": " or ", "<": "<", "<=": "≤", ">": ">", ">=": "≥", "=": "=", "!=": "≠",
        "All": " and ", "AnyOf": " or ", "Implies": "if {}, then {}", "Not": "not {}",
        "Equivalent": "{} exactly when {}", "Some": "for some {}, {}",
        "Every": "for every {}, {}",
    },
)

LATEX = Style(
    ref=_latex_ref,
    figure=_latex_words,
    index=lambda index: index.symbol,
    words=_latex_words,
    stacks_fractions=True,
    templates={
        "Plus": "{} + {}", "Minus": "{} - {}", "Times": r"{} \times {}",
        "Over": r"\frac{{{}}}{{{}}}",
        "Min": r"\min\left({}, {}\right)", "Max": r"\max\left({}, {}\right)", "negative": "-{}",
        "brackets": r"\left({}\right)", "abs": r"\text{{abs}}\left({}\right)",
        "sum": r"\sum_{{{1}}} {0}", "sum where": r"\sum_{{{1}\,:\,{2}}} {0}",
        "Least": r"\min_{{{1}}}\left({0}\right)", "Greatest": r"\max_{{{1}}}\left({0}\right)",
        "conversion": r"{0}\,\frac{{{2}}}{{{1}}}", "entry": "{1}({0})", "list": r",\,",
        "money": "{1}{0}", "amount": r"{0}\,{1}",
        "case": r"{1} & \text{{if }} {0}", "next case": r" \\ ",
        "cases": r"\begin{{cases}} {} \end{{cases}}",
        "is": "{} = {}", "is not": r"{} \neq {}", "one of": r"{} \in \{{{}\}}",
        "none of": r"{} \notin \{{{}\}}", "options": r",\,",
        "<": "<", "<=": r"\leq", ">": ">", ">=": r"\geq", "=": "=", "!=": r"\neq",
        "All": r"\;\text{and}\;", "AnyOf": r"\;\text{or}\;", "Not": r"\text{{not}}\;{}",
        "Implies": r"{} \;\Rightarrow\; {}", "Equivalent": r"{} \;\Leftrightarrow\; {}",
        "Some": r"\text{{for some}}\;{}:\;{}", "Every": r"\text{{for every}}\;{}:\;{}",
    },
)
# fmt: on


def show(node: Node, style: Style) -> str:
    """Print a term, a condition or a subscript in a style, such as plain text or LaTeX."""
    match node:
        case Label(text):
            return style.words(text)
        case Index():
            return style.index(node)
        case Entry(index, column):
            heading = style.words(column.replace("_", " "))
            return style.templates["entry"].format(show(index, style), heading)
        case c.Condition():
            return _condition(node, style)
        case _:
            return _term(node, style)


def equations(left: t.Term, right: t.Term, style: Style) -> list[tuple[str, str]]:
    """Return an equation for each case, with its condition. The first that applies decides."""
    branches = list(branches_of(right))
    lines = []
    for premises, term in branches:
        condition = show(c.All(*premises), style) if premises else ""
        lines.append((f"{show(left, style)} = {show(term, style)}", condition))
    return lines


def cases_in_words(left: t.Term, right: t.Term, style: Style) -> list[tuple[str, str]]:
    """Return each case's equation, and when it applies: "if ...", "otherwise" or always."""
    written, worded = equations(left, right, style), equations(left, right, PLAIN)
    last = "otherwise" if len(written) > 1 else ""
    pairs = zip(written, worded, strict=True)
    return [(line, f"if {when}" if when else last) for (line, _), (_, when) in pairs]


def plain_lines(left: t.Term, right: t.Term, style: Style = PLAIN) -> list[str]:
    """Print each case of a formula as one line of plain text."""
    written = equations(left, right, style)
    return [f"{line}, if {condition}" if condition else line for line, condition in written]


def number_text(value: Fraction) -> str:
    """Print a fraction as a decimal if that is exact, and otherwise in brackets."""
    decimal = Decimal(value.numerator) / value.denominator
    return f"{decimal:f}" if decimal == value else f"({value})"


def branches_of(
    term: t.Term, premises: tuple[c.Condition, ...] = ()
) -> Iterator[tuple[tuple[c.Condition, ...], t.Term]]:
    """Return each case of a formula, with the conditions under which it applies."""
    if not isinstance(term, t.Cases):
        yield premises, term
        return
    for condition, branch in term.branches:
        yield from branches_of(
            branch, premises if condition == c.ALWAYS else (*premises, condition)
        )


def _is_additive(node: Node, style: Style) -> bool:
    if isinstance(node, t.Total) and not style.total:
        return len(node.args) > 1 or any(_is_additive(term, style) for term in node.args)
    return isinstance(node, t.Plus | t.Minus)


def _starts_with_minus(term: t.Term, style: Style) -> bool:
    if isinstance(term, t.Constant):
        return style.keeps_signs_apart and term.value < 0
    if isinstance(term, t.Plus | t.Minus | t.Times):
        return _starts_with_minus(term.left, style)
    is_inline = isinstance(term, t.Over) and not style.stacks_fractions
    return is_inline and _starts_with_minus(term.args[0], style)


def _ends_in_a_sum(term: t.Term) -> bool:
    return isinstance(term, t.Sum) or (isinstance(term, t.Times) and _ends_in_a_sum(term.right))


def _bracketed(node: Node, style: Style, needed: bool) -> str:
    text = show(node, style)
    return style.templates["brackets"].format(text) if needed else text


def _term(node: Node, style: Style) -> str:
    form = style.templates
    match node:
        case t.Conversion(value):
            units = (style.words(unit_text(unit)) for unit in node.units)
            return form["conversion"].format(number_text(value), *units)
        case t.Amount(value) if node.unit != fraction:
            unit = unit_text(node.unit)
            if unit == "£" and value >= 0:
                return form["money"].format(number_text(value), style.words(unit))
            return form["amount"].format(number_text(value), style.words(unit))
        case t.Constant(value):
            return number_text(value)
        case t.Figure(name):
            return style.figure(name)
        case t.Ref(_, subscripts):
            return style.ref(node, form["list"].join(show(s, style) for s in subscripts))
        case t.Lookup(entry):
            return show(entry, style)
        case t.Max(inner, _) if "abs" in form and t.is_absolute(node):
            return form["abs"].format(show(inner, style))
        case t.Binary():
            return _binary(node, style)
        case t.Total() if style.total:
            return style.total(node)
        case t.Total():
            return " + ".join(show(term, style) for term in node.args) or "0"
        case t.Sum(body, index, where):
            return form["sum" if where == c.ALWAYS else "sum where"].format(
                _bracketed(body, style, _is_additive(body, style)),
                show(index, style),
                show(where, style),
            )
        case t.OverRows(body, index):
            return form[type(node).__name__].format(show(body, style), show(index, style))
        case t.Cases(branches):
            lines = (
                show(term, style)
                if when == c.ALWAYS
                else form["case"].format(show(when, style), show(term, style))
                for when, term in branches
            )
            return form["cases"].format(form["next case"].join(lines))
    raise TypeError(f"Cannot print a {type(node).__name__}.")


def _binary(node: t.Binary, style: Style) -> str:
    left, right = node.left, node.right
    around_left = around_right = False
    # Without brackets, whatever follows a typeset sum would seem to be inside it.
    runs_on = style.stacks_fractions and isinstance(left, t.Sum) and not isinstance(right, t.Sum)
    if style.stacks_fractions and isinstance(node, t.Times):
        runs_on = _ends_in_a_sum(left)
    if isinstance(node, t.Plus | t.Minus):
        around_left = runs_on
        around_right = isinstance(node, t.Minus) and _is_additive(right, style)
    elif isinstance(node, t.Times):
        around_left = _is_additive(left, style) or runs_on
        around_right = _is_additive(right, style)
        if left == t.as_term(-1):
            around_right |= _starts_with_minus(right, style)
            return style.templates["negative"].format(_bracketed(right, style, around_right))
    elif isinstance(node, t.Over) and not style.stacks_fractions:
        around_left = _is_additive(left, style)
        around_right = _is_additive(right, style) or isinstance(right, t.Times | t.Over)
        around_right |= isinstance(right, t.Total) and not style.total
    is_inline = not isinstance(node, t.Min | t.Max) and not (
        isinstance(node, t.Over) and style.stacks_fractions
    )
    if is_inline and _starts_with_minus(right, style):  # or two signs would stand together
        around_right = True
    return style.templates[node.operation.__name__].format(
        _bracketed(left, style, around_left), _bracketed(right, style, around_right)
    )


def _condition(node: c.Condition, style: Style) -> str:
    form = style.templates
    match node:
        case c.Comparison(sign, left, right):
            return f"{show(left, style)} {form[sign]} {show(right, style)}"
        case c.Is():
            return _membership(node, style, "is", "one of")
        case c.Not() if isinstance(node.args[0], c.Is):
            return _membership(node.args[0], style, "is not", "none of")
        case c.Not() if isinstance(node.args[0], c.InOrder) and len(node.args[0].rows) == 2:
            return f" {form['<']} ".join(show(row, style) for row in reversed(node.args[0].rows))
        case c.InOrder(_, rows):
            return f" {form['<=']} ".join(show(row, style) for row in rows)
    compound = c.AnyOf | c.Implies | c.Equivalent | c.Quantified
    parts = [
        _bracketed(part, style, len(node.args) > 1 and isinstance(part, compound))
        if not isinstance(node, c.Not)
        else _bracketed(part, style, True)
        for part in node.args
    ]
    template = form[type(node).__name__]
    return template.join(parts) if isinstance(node, c.All | c.AnyOf) else template.format(*parts)


def _membership(node: c.Is, style: Style, single: str, several: str) -> str:
    options = style.templates["options"].join(show(option, style) for option in node.options)
    template = style.templates[single if len(node.options) == 1 else several]
    return template.format(show(node.subject, style), options)
