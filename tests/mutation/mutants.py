"""Every small change to a formula or table."""

from dataclasses import dataclass, replace
from functools import cache

from pcdm_spec import METHODS, QUESTIONS
from pcdm_spec.amendments.cdcm import CDCM
from pcdm_spec.dcp212 import DCP212
from pcdm_spec.methods import CAPEX_TOTALS
from pcdm_spec.notation import Formula, Table, assemble
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.conditions import Is
from pcdm_spec.notation.indices import Label
from pcdm_spec.notation.node import Node
from pcdm_spec.notation.quantities import Proviso
from pcdm_spec.notation.tables import Row

SWAPS = {
    t.Plus: t.Minus,
    t.Minus: t.Plus,
    t.Times: t.Over,
    t.Over: t.Times,
    t.Min: t.Max,
    t.Max: t.Min,
}
TABLES = {
    table.name: table
    for amendment in (DCP212, CAPEX_TOTALS, CDCM)
    for table in amendment.declarations
    if isinstance(table, Table)
}


@dataclass(frozen=True, eq=False)
class Mutant:
    """`setting` holds the arguments to `specification` under which the original is in use."""

    name: str
    kind: str
    original: object
    changed: object
    setting: dict

    def applied_to(self, spec):
        return _applied(self, spec)


@cache
def _applied(mutant, spec):
    def swap(amendment):
        declarations = [
            mutant.changed if d is mutant.original else d for d in amendment.declarations
        ]
        return replace(amendment, declarations=declarations)

    return assemble(*map(swap, spec.amendments))


@cache
def all_mutants():
    settings = [(DCP212, {}), (CAPEX_TOTALS, {"capex": "totals"}), (CDCM, {"cdcm": True})]
    settings += [
        (m.amendments[-1], {"method": name}) for name, m in METHODS.items() if m.amendments
    ]
    settings += [(o, {"read": {name: o.name}}) for name, q in QUESTIONS.items() for o in q.options]
    seen, mutants = set(), {}
    for amendment, setting in settings:
        for declaration in amendment.declarations:
            if declaration not in seen:
                seen.add(declaration)
                for kind, what, changed in _changes(declaration):
                    name = f"{amendment.name}: {what}"
                    while name in mutants:  # the same change to the same text in another case
                        name += "'"
                    mutants[name] = Mutant(name, kind, declaration, changed, setting)
    return list(mutants.values())


def _changes(declaration):
    if isinstance(declaration, Formula | Proviso):
        subject = getattr(declaration, "name", None) or declaration.formula
        for kind, what, expression in _term_changes(t.as_term(declaration.expression)):
            yield kind, f"{subject}: {what}", replace(declaration, expression=expression)
    elif isinstance(declaration, Table):
        for number, row in enumerate(declaration.rows):
            for place, column in enumerate(declaration.columns, 1):
                kind, cell = _other_cell(declaration, column, row[place])
                rows = list(declaration.rows)
                rows[number] = (*row[:place], cell, *row[place + 1 :])
                what = f"{declaration.name}: {row[0]}: {column} becomes {cell}"
                yield kind, what, replace(declaration, rows=rows)
    elif isinstance(declaration, Row):
        for column, value in declaration.cells.items():
            kind, cell = _other_cell(TABLES[declaration.table], column, value)
            what = f"{declaration.table}: {declaration.label}: {column} becomes {cell}"
            yield kind, what, replace(declaration, cells={**declaration.cells, column: cell})


def _other_cell(table, column, value):
    if not isinstance(value, str):
        return "change a constant", round(value + 0.1, 6)
    options = list(dict.fromkeys(record[column] for record in table.records.values()))
    following = options.index(value) + 1 if value in options else 0
    return "move a table row", options[following % len(options)]


def _term_changes(node):
    for kind, changed in _changes_here(node):
        yield kind, f"{node} becomes {changed}", changed
    for place, part in enumerate(node.args):
        if isinstance(part, t.Term):
            for kind, what, changed in _term_changes(part):
                yield (
                    kind,
                    what,
                    Node.__new__(type(node), *node.args[:place], changed, *node.args[place + 1 :]),
                )


def _changes_here(node):
    if isinstance(node, t.Binary):
        yield "swap an operator", SWAPS[type(node)](node.left, node.right)
    if isinstance(node, t.Min | t.Max):
        yield "drop a Min or Max", node.right if isinstance(node.left, t.Constant) else node.left
    if isinstance(node, t.Plus | t.Minus):
        yield "drop a term", node.left
        yield "drop a term", node.right if isinstance(node, t.Plus) else -node.right
    if isinstance(node, t.Sum):
        labels = TABLES[node.index.table].labels
        for label in dict.fromkeys((labels[0], labels[-1])):
            yield (
                "drop a term",
                t.Sum(node.body, node.index, node.where & ~Is(node.index, Label(label))),
            )
    if isinstance(node, t.Constant):
        doubled = (node.args[0] * 2 or node.args[0] + 1, *node.args[1:])
        yield "change a constant", type(node)(*doubled)
