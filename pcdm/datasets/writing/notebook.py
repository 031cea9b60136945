"""A dataset as HTML, for a notebook."""

import html

from ...display.tables import Column, ReportTable, columns
from ...wording import fitted_to, printable, with_unit
from ..inputs import Inputs
from .blocks import InputBlock, blocks_of

_DIGITS = 10
_VALUE = Column("Value", "number")


def as_html(dataset: Inputs) -> str:
    """The single figures, then each table of figures folded away, and then any warnings."""
    blocks = blocks_of(dataset)
    single = [
        [block.info.name, block.title(), block.info.citation, _shown(block, ())]
        for block in blocks
        if () in block.figures
    ]
    title = [dataset.title, f"{len(dataset.values)} inputs"]
    parts = [ReportTable([*columns("Input", "Meaning", "Paragraph"), _VALUE], single, title).html()]
    for block in (block for block in blocks if () not in block.figures):
        summary = f"{block.info.name}: {block.title()} ({block.info.citation})"
        parts.append(
            f"<details><summary>{html.escape(summary)}</summary>{_grid(block).html()}</details>"
        )
    notes = "".join(f"<li>{html.escape(printable(note))}</li>" for note in dataset.warnings)
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}<ul>{notes}</ul></div>'


def _grid(block: InputBlock) -> ReportTable:
    """Lay out an indexed input. If it has several indices, the last one runs across."""
    if len(next(iter(block.figures))) == 1:
        cells = [[*labels, _shown(block, labels)] for labels in block.figures]
        return ReportTable([Column(""), _VALUE], cells)
    rows = dict.fromkeys(labels[:-1] for labels in block.figures)
    across = list(dict.fromkeys(labels[-1] for labels in block.figures))
    cells = [[", ".join(row), *(_shown(block, (*row, c)) for c in across)] for row in rows]
    return ReportTable([Column(""), *columns(*across, kind="number")], cells)


def _shown(block: InputBlock, labels: tuple[str, ...]) -> str:
    if (value := block.figures.get(labels)) is None:
        return ""
    text, source = (
        with_unit(value, block.info.unit, _DIGITS),
        block.fitted.get(block.info.figures[labels]),
    )
    return text if source is None else f"{text} ({fitted_to(source)})"
