"""What `pcdm explain` shows: a figure's tree, or the list of names."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby

from ...catalogue.artefacts import Commentary, Program
from ...display.tables import Column, ReportTable, columns
from ...wording import GIVEN, fitted_to, with_unit
from .explanations import Explanation

_MOST_TREES = 8  # a quantity with more figures is shown as one formula and a list
_MOST_LISTED = 24  # with more, only those at a cap or floor are listed
_LEAST_ROOM = 60  # characters beside the branches, however deep the tree
_COLUMNS = ("name", "value", "unit", "paragraph", "formula", "limit", "given", "fitted")


def names_table(program: Program) -> ReportTable:
    """Return the list of everything that can be explained."""
    title = [
        "What can be explained",
        "Give a paragraph, a name or a title, one figure such as 'allocation[HV]',",
        "a legal term such as 'HV allocation', or a cell such as 'EHV, LV demand'.",
    ]
    headings = [Column(key.capitalize(), key=key) for key in ("paragraph", "name", "title")]
    rows = [[each.citation, each.name, each.title] for each in program.quantities.values()]
    return ReportTable(headings, rows, title)


def as_lines(
    trees: Sequence[Explanation],
    program: Program,
    commentary: Commentary,
    width: int,
    *,
    compact: bool,
) -> Iterator[str]:
    """Draw the trees. With `compact`, a quantity with many figures is listed instead."""
    for quantity, group in groupby(trees, lambda tree: program.about(tree.name)):
        members = list(group)
        yield ""
        yield from _wrapped(f"{quantity.title} ({quantity.citation}). {quantity.meaning}", width)
        if compact and len(members) > _MOST_TREES:
            yield from _listed(quantity.name, members, commentary, width)
            continue
        for tree in members:
            yield ""
            yield from _tree(tree, width)


def as_table(trees: Sequence[Explanation]) -> ReportTable:
    """Return a row for each node of the trees, with its depth, for CSV."""
    return ReportTable(
        columns("depth", *_COLUMNS), [row for tree in trees for row in _rows(tree, 0)]
    )


def _listed(
    quantity: str, members: Sequence[Explanation], commentary: Commentary, width: int
) -> Iterator[str]:
    lines = list(commentary.lines.get(quantity, ()))
    unlisted = 0
    for tree in members:
        if _is_limited(tree):
            lines.append(f"{_heading(tree)}  {tree.limit}")
        elif len(members) <= _MOST_LISTED:
            lines.append(_heading(tree))
        else:
            unlisted += 1
    for line in lines:
        yield from _wrapped(line, width, "  ", "    ")
    if unlisted:
        yield f"  {unlisted} figures are not listed: see pcdm explain {quantity} --depth 0"


def _tree(node: Explanation, width: int, first: str = "", rest: str = "") -> Iterator[str]:
    """Draw a node and everything below it.

    `first` is the branch that leads to it, and `rest` what stands before its other lines.
    """
    about = f"  ({node.title}, {node.paragraph})" if first else ""
    inner = rest + ("│ " if node.parts else "  ")
    yield from _wrapped(_heading(node) + about, width, first, inner + "  ")
    for text in dict.fromkeys(filter(None, (node.formula, node.substituted))):
        yield from _wrapped(f"= {text}", width, inner, inner + "  ")
    if node.limit and (node.formula or _is_limited(node)):
        yield inner + node.limit
    for part in node.parts:
        branch, below = ("└─ ", "   ") if part is node.parts[-1] else ("├─ ", "│  ")
        yield from _tree(part, width, rest + branch, rest + below)


def _is_limited(node: Explanation) -> bool:
    return node.limit.endswith("acted.")


def _heading(node: Explanation) -> str:
    value = "no value" if node.value is None else with_unit(node.value, node.unit)
    if node.fitted is not None:
        return f"{node.name} = {value} ({fitted_to(node.fitted)})"
    return f"{node.name} = {value} {GIVEN}" if node.given else f"{node.name} = {value}"


def _wrapped(text: str, width: int, first: str = "", rest: str = "") -> list[str]:
    return textwrap.wrap(
        text,
        max(width, len(rest) + _LEAST_ROOM),
        initial_indent=first,
        subsequent_indent=rest,
        break_on_hyphens=False,
        break_long_words=False,
    )


def _rows(node: Explanation, depth: int) -> Iterator[Sequence[object]]:
    yield [depth, *(getattr(node, column) for column in _COLUMNS)]
    for part in node.parts:
        yield from _rows(part, depth + 1)
