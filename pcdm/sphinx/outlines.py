"""A quantity's name, meaning, equations and key, without any figures."""

from collections.abc import Mapping, Sequence

import sympy
from docutils import nodes

from pcdm_spec.notation import Formula, Index, Quantity, Specification
from pcdm_spec.notation.node import walk
from pcdm_spec.notation.terms import quantities_in
from pcdm_spec.notation.units import unit_text

from . import elements as e
from .equations import equation_lines


def outline(quantity: Quantity, spec: Specification) -> list[e.Content]:
    """Show a quantity's heading and definition, without worked figures."""
    return [*heading(quantity), *definition(quantity, spec)]


def heading(quantity: Quantity, aside: str = "") -> list[e.Content]:
    """Show a quantity's title, source, unit and name."""
    kind = "Formula" if isinstance(quantity, Formula) else "Input"
    facts: list[e.Content] = [
        kind,
        quantity.origin,
        f"unit: {unit_text(quantity.unit)}",
    ]
    if quantity.term:
        facts.insert(1, f"legal term [{quantity.term.format(*('…' for _ in quantity.over))}]")
    return [
        e.paragraph(e.strong(quantity.title, aside), " ", symbol_of(quantity), style="name"),
        e.paragraph(
            e.joined(facts, " · "), e.on_screen(" · ", e.code(quantity.name)), style="aside"
        ),
    ]


def definition(quantity: Quantity, spec: Specification, meaning: str = "") -> list[e.Content]:
    """Show a quantity's meaning and, for a formula, its equations and their symbols."""
    words = e.paragraph(meaning or quantity.meaning)
    if not isinstance(quantity, Formula):
        return [words]
    return [words, *equation_lines(quantity, spec), key([quantity], spec.quantities)]


def symbol_of(quantity: Quantity) -> e.equation:
    """Show a quantity's symbol."""
    return e.symbol(sympy.latex(quantity.as_term()))


def key(formulas: Sequence[Formula], known: Mapping[str, Quantity]) -> nodes.bullet_list:
    """Say what each symbol stands for."""
    used = dict.fromkeys(name for each in formulas for name in quantities_in(each.body))
    entries: list[e.Content] = [
        [e.symbol(q.symbol), " ", e.link("quantity", q.name, q.title)]
        for q in map(known.__getitem__, used)
    ]
    parts = (part for each in formulas for part in (*each.over, *walk(each.body)))
    indices = dict.fromkeys(part for part in parts if isinstance(part, Index))
    entries += [[e.symbol(i.symbol), " ", e.link("table", i.table, i.noun)] for i in indices]
    return e.bullets(entries, "key")
