"""`pcdm explain`"""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import groupby
from pathlib import Path

import click

from ..artefacts import Commentary, Program
from ..explaining import explanations
from ..explaining.explanations import Explanation
from ..output.tables import Table
from ..selection import commentary_for
from ..wording import printable, with_unit
from . import console
from . import options as o

_MOST_TREES = 8  # a quantity with more figures is shown as one formula and a list


@click.command(
    epilog="NAME is a legal term, a paragraph, a figure or a cell such as 'EHV, LV demand'. "
    f"Without it, the names are listed. {o.DATASETS}"
)
@click.argument("name", required=False)
@o.dataset_argument
@click.option(
    "--depth",
    type=click.IntRange(0),
    metavar="N",
    help="Levels to open; 99 reaches every input. Default: 2 for one figure.",
)
@o.choices()
@o.report()
def explain(
    name: str | None, source: Path | None, depth: int | None, choices: o.Choices, report: o.Report
) -> None:
    """Show where a number comes from."""
    report.protect([source, *choices.amendments])
    model = choices.model
    if name is None:
        _list_names(model.compile().program, report)
        return
    dataset = choices.dataset(source)
    choices.warn_about(dataset)
    commentary, results = commentary_for(model, dataset.capex_form), model.evaluate(dataset)
    try:
        figures = explanations.figures_named(name, commentary)
    except explanations.NoFormula as reason:
        if report.form == "table":
            console.show_text(f"{reason}\n", report.path)
        else:
            console.note(str(reason))
        return
    levels = depth if depth is not None else 2 if len(figures) == 1 else 0
    trees = [explanations.explain(figure, commentary, results, levels) for figure in figures]

    if report.form == "json":
        console.show_json(map(asdict, trees), report.path)
    elif report.form == "csv":
        headings = ["depth", "name", "value", "unit", "paragraph", "formula", "limit", "given"]
        console.show_csv(
            [headings, *(row for tree in trees for row in _rows(tree, 0))], report.path
        )
    else:
        lines = [
            dataset.title,
            f"Method {model}. Paragraphs are those of DCUSA Schedules 17 and 18.",
            *_report(trees, results.model.program, commentary, compact=depth is None),
        ]
        if depth is None:
            lines += ["", "Name any figure above, or raise --depth, to go further."]
        console.show_text("".join(f"{printable(line)}\n" for line in lines), report.path)


def _list_names(program: Program, report: o.Report) -> None:
    rows = [[q.citation, q.name, q.title] for q in program.quantities.values()]
    if report.form == "json":
        console.show_json(
            ({"paragraph": p, "name": n, "title": t} for p, n, t in rows), report.path
        )
    elif report.form == "csv":
        console.show_csv([["paragraph", "name", "title"], *rows], report.path)
    else:
        title = [
            "What can be explained",
            "Give a paragraph, a name or a title, one figure such as 'allocation[HV]',",
            "a legal term such as 'HV allocation', or a cell such as 'EHV, LV demand'.",
        ]
        console.show_tables(
            [Table(["Paragraph", "Name", "Title"], rows, title, labels=3)], report.path
        )


def _report(
    trees: Sequence[Explanation], program: Program, commentary: Commentary, *, compact: bool
) -> Iterator[str]:
    for quantity, group in groupby(trees, lambda tree: program.about(tree.name)):
        members = list(group)
        yield ""
        yield from _wrapped(f"{quantity.title} ({quantity.citation}). {quantity.meaning}", "", "")
        if not compact or len(members) <= _MOST_TREES:
            for tree in members:
                yield ""
                yield from _tree(tree, "", "")
            continue
        for line in commentary.lines.get(quantity.name, ()):
            yield from _wrapped(line, "  ", "    ")
        limited = [tree for tree in members if tree.limit.endswith("acted.")]
        listed = members if len(members) <= 3 * _MOST_TREES else limited
        for tree in listed:
            yield from _wrapped(
                f"{_heading(tree)}  {tree.limit if tree in limited else ''}", "  ", "    "
            )
        if len(listed) < len(members):
            rest = len(members) - len(listed)
            command = f"pcdm explain {quantity.name} --depth 0"
            yield f"  {rest} figures are not listed: see {command}"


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
    value = "no value" if node.value is None else with_unit(node.value, node.unit)
    return f"{node.name} = {value}" + " (given, not calculated)" * node.given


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
    yield [
        depth,
        node.name,
        node.value,
        node.unit,
        node.paragraph,
        node.formula,
        node.limit,
        node.given,
    ]
    for part in node.parts:
        yield from _rows(part, depth + 1)
