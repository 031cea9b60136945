"""Pictures drawn from the specification: the flow of the calculation, the levels and the cap."""

import textwrap
from collections.abc import Callable
from graphlib import TopologicalSorter
from itertools import accumulate, pairwise
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np

from pcdm_spec.dcp212.p25_12_revenue import (
    allowed_revenue,
    net_incentive_revenue,
    revenue_not_to_share,
)
from pcdm_spec.dcp212.p25_16_categories import discount_categories, end_users, tiers
from pcdm_spec.dcp212.p25_17_discounts import circuit_levels
from pcdm_spec.dcp212.paragraphs import PARAGRAPHS
from pcdm_spec.notation import Formula, Specification
from pcdm_spec.notation.terms import names_in

from ..output.charts import COLOURS, chart
from .subject import Subject

_GREY = "#555555"
_BOX = {"boxstyle": "round,pad=0.4", "facecolor": "#E8F1F8", "edgecolor": COLOURS[0]}


def flow(subject: Subject, path: Path) -> None:
    sources = _paragraph_graph(subject.spec)
    rows: dict[str, int] = {}
    for number in reversed(list(TopologicalSorter(sources).static_order())):
        users = (rows[user] for user in sources if number in sources[user])
        rows[number] = 1 + max(users, default=-1)  # just above the first paragraph that uses it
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
    across = _across(rows, [pair for arrow in arrows for pair in pairwise(arrow)])
    subjects = {paragraph.number: paragraph.subject for paragraph in PARAGRAPHS}
    with chart(path, [], 7.5, 0.8 * (max(rows.values()) + 1)) as axes:
        axes.set_xlim(min(across.values()) - 0.55, max(across.values()) + 0.55)
        axes.set_ylim(-0.45, max(rows.values()) + 0.45)
        axes.axis("off")
        for number in sources:
            label = textwrap.fill(f"{number} {subjects[number]}", 28)
            axes.text(across[number], rows[number], label, ha="center", va="center", bbox=_BOX)
        for arrow in arrows:
            points = [(across[stop], rows[stop] + edge) for stop in arrow for edge in (0.27, -0.27)]
            axes.plot(*zip(*points[1:-2], strict=True), color=_GREY, linewidth=1)
            style = {"arrowstyle": "-|>", "color": _GREY, "shrinkA": 0}
            axes.annotate("", points[-2], points[-3], arrowprops=style, zorder=0)


def _across(rows: dict[str, int], links: list[tuple[str, str]]) -> dict[str, float]:
    """Orders each row by where its neighbours are, down and up in turn, so few arrows cross."""
    across = dict.fromkeys(rows, 0.0)
    upwards = range(max(rows.values()) + 1)
    for order, pairs in [(upwards[::-1], [link[::-1] for link in links]), (upwards, links)] * 2:
        for row in order:
            wanted = {
                stop: (
                    fmean([across[b] for a, b in pairs if a == stop] or [across[stop]]),
                    across[stop],
                )
                for stop in rows
                if rows[stop] == row
            }
            members = sorted(wanted, key=wanted.__getitem__)
            widths = [0.15 if "@" in stop else 1 for stop in members]
            for stop, width, end in zip(members, widths, accumulate(widths), strict=True):
                across[stop] = end - width / 2 - sum(widths) / 2
    return across


def _paragraph_graph(spec: Specification) -> dict[str, set[str]]:
    """For each paragraph, those whose formulas it uses, less any that it reaches by another."""
    known = {paragraph.number for paragraph in PARAGRAPHS}
    homes = {f.name: f.source.paragraph for f in spec.formulas if f.source.paragraph in known}
    reached: dict[str, set[str]] = {number: set() for number in homes.values()}
    for formula in dict.fromkeys(step.quantity for step in spec.steps.values()):
        if isinstance(formula, Formula) and formula.name in homes:
            for used in (homes[name] for name in names_in(formula.body) if name in homes):
                own = homes[formula.name]
                if used != own and own not in _above(
                    used, reached
                ):  # an amendment could close a loop
                    reached[own].add(used)
    return {
        number: direct - {far for near in direct for far in _above(near, reached)}
        for number, direct in reached.items()
    }


def _above(number: str, graph: dict[str, set[str]]) -> set[str]:
    return {found for source in graph[number] for found in (source, *_above(source, graph))}


def levels(subject: Subject, path: Path) -> None:
    tables = subject.spec.tables
    rows = {label: place for place, label in enumerate(tables[tiers.name].labels)}
    with chart(path, [], 7.5, 5) as axes:
        axes.set(xlim=(-2.3, 2.1), ylim=(-0.8, len(rows) + 0.1))
        axes.axis("off")
        axes.barh(
            list(rows.values()), 1.2, 0.8, -0.6, color=_BOX["facecolor"], edgecolor=COLOURS[0]
        )
        for label, row in rows.items():
            axes.text(0, row, label, ha="center", va="center", backgroundcolor=_BOX["facecolor"])
        axes.text(0, len(rows) - 0.25, "Transmission system", ha="center", style="italic")
        for category, record in tables[discount_categories.name].records.items():
            partway = category in circuit_levels.labels
            height = rows[category] if partway else rows[str(record["top"])] + 0.5
            axes.plot([0.3 if partway else -0.6, 0.85], [height] * 2, "--", color=COLOURS[1])
            words = f"Boundary {category}" + ("\n(along the circuits)" if partway else "")
            axes.text(0.9, height, words, va="center", color=COLOURS[1])
        for user, record in tables[end_users.name].records.items():
            height = rows[str(record["start"])] - 0.45
            axes.annotate(
                user,
                (-0.62, height),
                (-0.85, height),
                ha="right",
                va="center",
                arrowprops={"arrowstyle": "<|-"},
            )


def cap(subject: Subject, path: Path) -> None:
    results = subject.results
    turning = float(results[net_incentive_revenue.name] - results[revenue_not_to_share.name])
    given, revenue = (
        float(results[net_incentive_revenue.name]),
        float(results[allowed_revenue.name]),
    )
    incentives = np.linspace(
        min(turning, given) - 0.12 * revenue, max(turning, given) + 0.05 * revenue, 400
    )
    swept = results.model.evaluate_arrays(subject.dataset, {net_incentive_revenue.name: incentives})
    user = end_users.labels[0]
    with chart(path, [f"{subject.dataset.title}: {user}"], 7.5, 4.2) as axes:
        for colour, category in zip(COLOURS, results.discounts, strict=False):
            axes.plot(
                incentives / 1e6,
                swept[f"discount[{category}, {user}]"] * 100,
                color=colour,
                label=category,
            )
        for position, words in ((turning, "U = 0"), (given, "This dataset")):
            axes.axvline(position / 1e6, color="#777777", linestyle=":")
            height = 0.02 if position == turning else 0.95
            axes.annotate(f" {words}", (position / 1e6, height), xycoords=("data", "axes fraction"))
        axes.set(xlabel="Net incentive revenue (£m)", ylabel="Discount (%)")
        axes.legend(title="Category", frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))


class Picture(NamedTuple):
    draw: Callable[[Subject, Path], None]
    description: str


PICTURES = {
    "flow": Picture(flow, "The paragraphs as boxes, with an arrow from each to those that use it."),
    "levels": Picture(levels, "The eight levels, with the five boundaries and the four end users."),
    "cap": Picture(cap, "Each discount rises as incentive revenue falls, until it meets the cap."),
}
