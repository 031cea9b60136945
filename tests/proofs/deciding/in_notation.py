"""The tuples of `small_worlds`, as the product's own specifications and conditions."""

import operator

from pcdm_spec import notation as n

from .small_worlds import GAP, OPERATIONS, ROWS, SIGNS

SOURCE = n.proposal("a test")
TABLE = n.Table("rows", "", source=SOURCE, columns=("kind",), rows=list(ROWS.items()))
INDEX = TABLE.index("i", "row")
BUILDERS = OPERATIONS | SIGNS | {"min": n.Min, "max": n.Max, "=": n.equal, "!=": n.unequal}
JOINS = {
    "and": operator.and_,
    "or": operator.or_,
    "where": n.Condition.where,
    "iff": n.Condition.exactly_when,
}


def declared(kind, name, **more):
    over = (INDEX,) if name in "abg" else ()
    return kind(
        name, "", symbol=name, unit=n.fraction, source=SOURCE, meaning="", over=over, **more
    )


def written(node):
    """A tuple of `small_worlds` in the notation."""
    match node:
        case ("number", number):
            return n.terms.as_term(number)
        case ("scalar", name):
            return declared(n.Quantity, name).as_term()
        case ("at", name, label):
            return declared(n.Quantity, name)[label or INDEX]
        case ("op" | "compare", operation, left, right):
            return BUILDERS[operation](written(left), written(right))
        case ("sum", body, test):
            return n.Sum(written(body), INDEX, *([written(test)] if test else []))
        case ("cases", test, then, otherwise):
            return n.cases((written(test), written(then)), otherwise=written(otherwise))
        case ("row", label):
            return INDEX.is_(label)
        case ("kind", kind):
            return INDEX["kind"].is_(kind)
        case ("not", inner):
            return ~written(inner)
        case ("some", inner):
            return n.Some(INDEX, written(inner))
    return JOINS[node[0]](written(node[1]), written(node[2]))


def specification_of(world):
    gaps = {"b": {"where": ~INDEX.is_(GAP)}}
    inputs = [
        declared(n.Input, name, range=n.Range(*ends), **gaps.get(name, {}))
        for name, ends in world.ranges.items()
    ]
    formulas = [
        declared(n.Formula, name, expression=written(getattr(world, name))) for name in "fg"
    ]
    return n.assemble(n.Amendment("world", "", [TABLE, *inputs, *formulas]))
