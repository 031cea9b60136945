"""The flow of the calculation: a box for each paragraph, and an arrow to each that uses it."""

import textwrap
from graphlib import TopologicalSorter
from itertools import pairwise
from pathlib import Path
from statistics import fmean
from typing import Any, TypeAlias

from pcdm_spec.dcp212.paragraphs import PARAGRAPHS
from pcdm_spec.notation import Formula, Specification
from pcdm_spec.notation.terms import names_in

from ..display.charts import COLOURS, chart
from ..errors import needs_extra
from .subject import Subject

with needs_extra("charts"):
    from matplotlib import path as outlines
    from matplotlib.patches import FancyArrowPatch, FancyBboxPatch

Link: TypeAlias = tuple[str, str]

BOX: dict[str, Any] = {"facecolor": "#E8F1F8", "edgecolor": COLOURS[0]}
_WIDTH, _HEIGHT = 0.86, 0.54  # of a box, where columns and rows are 1 apart
_HEAD = 0.13  # the straight run that an arrow's head needs
_LANE = 0.22  # the room that an arrow takes as it passes a row


def flow(subject: Subject, path: Path) -> None:
    """Draw the flow of the calculation from paragraph to paragraph."""
    sources = _paragraph_graph(subject.spec)
    rows = _rows(sources)
    # A long arrow takes a narrow place of its own in each row that it crosses.
    arrows = [
        [
            source,
            *(f"{source}>{user}@{row}" for row in range(rows[source] - 1, rows[user], -1)),
            user,
        ]
        for user in sources
        for source in sorted(sources[user])
    ]
    rows |= {stop: int(stop.partition("@")[2]) for arrow in arrows for stop in arrow[1:-1]}
    links = [pair for arrow in arrows for pair in pairwise(arrow)]
    across = _across(rows, links)
    subjects = {paragraph.number: paragraph.subject for paragraph in PARAGRAPHS}
    left, right = min(across.values()) - 0.5, max(across.values()) + 0.5
    with chart(path, [], 1.95 * (right - left), 0.95 * (max(rows.values()) + 1)) as axes:
        axes.set(xlim=(left, right), ylim=(-0.35, max(rows.values()) + 0.35))
        axes.axis("off")
        for number in sources:
            x, y = across[number], rows[number]
            corner = x - _WIDTH / 2, y - _HEIGHT / 2
            axes.add_patch(
                FancyBboxPatch(corner, _WIDTH, _HEIGHT, "round,pad=0,rounding_size=0.03", **BOX)
            )
            axes.text(
                x,
                y,
                textwrap.fill(f"{number} {subjects[number]}", 24),
                ha="center",
                va="center",
                size=8.5,
            )
        for arrow in arrows:
            outline = _outline(arrow, rows, across, links)
            axes.add_patch(
                FancyArrowPatch(path=outline, arrowstyle="-|>", mutation_scale=11, color="#555555")
            )


def _outline(
    arrow: list[str], rows: dict[str, int], across: dict[str, float], links: list[Link]
) -> outlines.Path:
    """Trace an arrow from the bottom of its first box to the top of its last."""

    def port(stop: str, other: str, peers: list[str]) -> float:
        order = sorted(peers, key=across.__getitem__)
        spread = _WIDTH * ((order.index(other) + 1) / (len(order) + 1) - 0.5)
        return across[stop] + spread

    points, codes = [], list[Any]()
    for upper, lower in pairwise(arrow):
        start = port(upper, lower, [b for a, b in links if a == upper])
        end = port(lower, upper, [a for a, b in links if b == lower])
        top, bottom = rows[upper] - _HEIGHT / 2, rows[lower] + _HEIGHT / 2
        turn = bottom + _HEAD if lower == arrow[-1] else bottom
        middle = (top + turn) / 2
        points += [(start, top), (start, middle), (end, middle), (end, turn), (end, bottom)]
        line, curve = outlines.Path.LINETO, outlines.Path.CURVE4
        codes += [line if codes else outlines.Path.MOVETO, curve, curve, curve, line]
    return outlines.Path(points, codes)


def _rows(sources: dict[str, set[str]]) -> dict[str, int]:
    """Place each paragraph in the row just above the first paragraph that uses it."""
    rows: dict[str, int] = {}
    for number in reversed(list(TopologicalSorter(sources).static_order())):
        rows[number] = 1 + max(
            (rows[user] for user in sources if number in sources[user]), default=-1
        )
    return rows


def _across(rows: dict[str, int], links: list[Link]) -> dict[str, float]:
    """Moves each stop towards its neighbours, up and down in turn, so that few arrows cross."""
    across = dict.fromkeys(rows, 0.0)
    upwards, back = range(max(rows.values()) + 1), [(b, a) for a, b in links]
    sweeps = [(upwards[::-1], back), (upwards, links)] * 2 + [(upwards, links + back)] * 8
    for order, pairs in sweeps:
        for row in order:
            stops = sorted((stop for stop in rows if rows[stop] == row), key=across.__getitem__)
            wanted = {
                s: fmean([across[b] for a, b in pairs if a == s] or [across[s]]) for s in stops
            }
            across |= _kept_apart(wanted)
    return across


def _kept_apart(wanted: dict[str, float]) -> dict[str, float]:
    """The nearest places that do not overlap: those that collide move as one block."""
    stops = sorted(wanted, key=wanted.__getitem__)
    widths = [_LANE if "@" in stop else 1 for stop in stops]
    packed = [sum(widths[:place]) + width / 2 for place, width in enumerate(widths)]
    blocks: list[list[float]] = []
    for stop, offset in zip(stops, packed, strict=True):
        blocks.append([wanted[stop] - offset])
        while len(blocks) > 1 and fmean(blocks[-2]) > fmean(blocks[-1]):
            blocks[-2:] = [blocks[-2] + blocks[-1]]
    shifts = (fmean(block) for block in blocks for _ in block)
    return {stop: offset + shift for stop, offset, shift in zip(stops, packed, shifts, strict=True)}


def _paragraph_graph(spec: Specification) -> dict[str, set[str]]:
    """Map each paragraph to those that it uses, except any that it reaches indirectly."""
    known = {paragraph.number for paragraph in PARAGRAPHS}
    homes = {f.name: f.source.paragraph for f in spec.formulas if f.source.paragraph in known}
    reached: dict[str, set[str]] = {number: set() for number in homes.values()}
    for formula in dict.fromkeys(step.quantity for step in spec.steps.values()):
        if isinstance(formula, Formula) and formula.name in homes:
            for used in (homes[name] for name in names_in(formula.body) if name in homes):
                own = homes[formula.name]
                # An amendment could close a loop.
                if used != own and own not in _above(used, reached):
                    reached[own].add(used)
    return {
        number: direct - {far for near in direct for far in _above(near, reached)}
        for number, direct in reached.items()
    }


def _above(number: str, graph: dict[str, set[str]]) -> set[str]:
    return {found for source in graph[number] for found in (source, *_above(source, graph))}
