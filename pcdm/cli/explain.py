"""`pcdm explain`"""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

import typer

from ..output.files import protect
from ..output.tables import Table, printable, with_unit
from . import console
from . import options as o

if TYPE_CHECKING:
    from pathlib import Path

    from pcdm_spec.notation import Specification

    from ..analysis.explanations import Explanation

_MOST_TREES = 8  # a quantity with more figures is shown as one formula and a list


def explain(
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[NAME]",
            help="A legal term, paragraph, figure or discount cell such as 'EHV, LV demand'. "
            "Without it, the names are listed.",
        ),
    ] = None,
    source: o.InputArgument = None,
    depth: Annotated[
        int | None,
        typer.Option(
            min=0, help="Levels to open; 99 reaches every input. Default: 2 for one figure."
        ),
    ] = None,
    method: o.MethodOption = "dcp212",
    reading: o.ReadingOption = "text",
    read: o.ReadOption = None,
    changes: o.SetOption = None,
    cdcm: o.CdcmOption = False,
    amendment: o.AmendmentOption = None,
    form: o.FormatOption = o.Format.table,
    output: o.OutputOption = None,
) -> None:
    """Show where a number comes from."""
    from ..analysis import explanations

    protect([source, *(amendment or ())], output)
    model = o.model_from(method, reading, read, cdcm, amendment)
    if name is None:
        _list_names(model.specification(), form, output)
        return
    dataset = o.dataset_from(source, model, changes)
    spec, results = model.specification(dataset.capex_form), model.evaluate(dataset)
    try:
        figures = explanations.figures_named(name, spec)
    except explanations.NoFormula as reason:
        if form is o.Format.table:
            console.show_text(f"{reason}\n", output)
        else:
            console.note(str(reason))
        return
    levels = depth if depth is not None else 2 if len(figures) == 1 else 0
    trees = [explanations.explain(figure, spec, results, levels) for figure in figures]

    if form is o.Format.json:
        console.show_json(map(asdict, trees), output)
    elif form is o.Format.csv:
        headings = ["depth", "name", "value", "unit", "paragraph", "formula", "limit"]
        console.show_csv([headings, *(row for tree in trees for row in _rows(tree, 0))], output)
    else:
        lines = [dataset.title, f"Method {model}", *_report(trees, spec, compact=depth is None)]
        if depth is None:
            lines += ["", "Name any figure above, or raise --depth, to go further."]
        console.show_text("".join(f"{printable(line)}\n" for line in lines), output)


def _list_names(spec: Specification, form: o.Format, output: Path | None) -> None:
    rows = [[q.citation, q.name, q.title] for q in spec.quantities.values()]
    if form is o.Format.json:
        console.show_json(({"paragraph": p, "name": n, "title": t} for p, n, t in rows), output)
    elif form is o.Format.csv:
        console.show_csv([["paragraph", "name", "title"], *rows], output)
    else:
        title = [
            "What can be explained",
            "Give a paragraph, a name or a title, one figure such as 'allocation[HV]',",
            "a legal term such as 'HV allocation', or a cell such as 'EHV, LV demand'.",
        ]
        console.show_tables([Table(["Paragraph", "Name", "Title"], rows, title, labels=3)], output)


def _report(trees: Sequence[Explanation], spec: Specification, *, compact: bool) -> Iterator[str]:
    from pcdm_spec.notation import Formula
    from pcdm_spec.notation.printing import PLAIN, equations

    for quantity, group in groupby(trees, lambda tree: spec.steps[tree.name].quantity):
        members = list(group)
        yield ""
        yield from _wrapped(f"{quantity.title} ({quantity.citation}). {quantity.meaning}", "", "")
        if not compact or len(members) <= _MOST_TREES:
            for tree in members:
                yield ""
                yield from _tree(tree, "", "")
            continue
        if isinstance(quantity, Formula):
            for equation, condition in equations(quantity.as_term(), quantity.body, PLAIN):
                yield from _wrapped(
                    equation + (f", if {condition}" if condition else ""), "  ", "    "
                )
        limited = [tree for tree in members if tree.limit.endswith("acted.")]
        listed = members if len(members) <= 3 * _MOST_TREES else limited
        for tree in listed:
            yield from _wrapped(
                f"{_heading(tree)}  {tree.limit if tree in limited else ''}", "  ", "    "
            )
        if len(listed) < len(members):
            rest = len(members) - len(listed)
            command = f"pcdm explain {quantity.name} --depth 0"
            yield f"  {rest} {'more ' * bool(listed)}figures: see {command}"


def _tree(node: Explanation, first: str, rest: str) -> Iterator[str]:
    about = f"  ({node.title}, {node.paragraph})" if first else ""
    inner = rest + ("│ " if node.parts else "  ")
    yield from _wrapped(_heading(node) + about, first, inner + "  ")
    for text in dict.fromkeys(filter(None, (node.formula, node.substituted))):
        yield from _wrapped(f"= {text}", inner, inner + "  ")
    if node.limit and (node.formula or node.limit.endswith("acted.")):
        yield inner + node.limit
    for part in node.parts:
        last = part is node.parts[-1]
        yield from _tree(part, rest + ("└─ " if last else "├─ "), rest + ("   " if last else "│  "))


def _heading(node: Explanation) -> str:
    return f"{node.name} = {'no value' if node.value is None else with_unit(node.value, node.unit)}"


def _wrapped(text: str, first: str, rest: str) -> list[str]:
    room = max(console.width(), len(rest) + 60)
    return textwrap.wrap(
        text,
        room,
        initial_indent=first,
        subsequent_indent=rest,
        break_on_hyphens=False,
        break_long_words=False,
    )


def _rows(node: Explanation, depth: int) -> Iterator[list[object]]:
    yield [depth, node.name, node.value, node.unit, node.paragraph, node.formula, node.limit]
    for part in node.parts:
        yield from _rows(part, depth + 1)
