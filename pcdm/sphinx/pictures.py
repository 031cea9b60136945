"""Pictures drawn from the specification: the flow of the calculation, the levels and the cap."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pcdm_spec.dcp212.p25_12_revenue import (
    allowed_revenue,
    net_incentive_revenue,
    revenue_not_to_share,
)
from pcdm_spec.dcp212.p25_16_categories import discount_categories, end_users, tiers
from pcdm_spec.dcp212.p25_17_discounts import circuit_levels, u

from ..display.charts import COLOURS, chart
from .flow import BOX, flow
from .subject import Subject


def levels(subject: Subject, path: Path) -> None:
    """Draw the network levels, with the boundaries and end users on them."""
    tables = subject.spec.tables
    rows = {label: place for place, label in enumerate(tables[tiers.name].labels)}
    with chart(path, [], 7.5, 5) as axes:
        axes.set(xlim=(-2.3, 2.1), ylim=(-0.8, len(rows) + 0.1))
        axes.axis("off")
        axes.barh(list(rows.values()), 1.2, 0.8, -0.6, color=BOX["facecolor"], edgecolor=COLOURS[0])
        for label, row in rows.items():
            axes.text(0, row, label, ha="center", va="center", backgroundcolor=BOX["facecolor"])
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
    """Draw the discounts as revenue not to share varies, to show where the cap binds."""
    results = subject.results
    if results.model.program.omitted or not all(
        q.name in results for q in (revenue_not_to_share, u)
    ):
        with chart(
            path, ["This dataset does not give the figures for this chart."], 7.5, 0.5
        ) as axes:
            axes.axis("off")
        return
    program, dataset = results.model.program, results.dataset
    varied = program.as_input(net_incentive_revenue.name)
    given, revenue = float(results[varied]), float(results[allowed_revenue.name])
    turning = given - float(results[revenue_not_to_share.name])  # for the text's own formula
    incentives = np.linspace(
        min(turning, given) - 0.12 * revenue, max(turning, given) + 0.05 * revenue, 400
    )
    swept = results.model.evaluate_arrays(dataset, {varied: incentives}, figures=[u.name])
    user = subject.spec.tables[end_users.name].labels[0]
    with chart(path, [f"{subject.dataset.title}: {user}"], 7.5, 4.2) as axes:
        for colour, category in zip(COLOURS, results.discounts, strict=False):
            axes.plot(
                incentives / 1e6,
                swept[f"discount[{category}, {user}]"] * 100,
                color=colour,
                label=category,
            )
        crossings = incentives[1:][np.diff(np.sign(swept[u.name])) != 0][:1]
        for position, words in [*((at, "U = 0") for at in crossings), (given, "This dataset")]:
            axes.axvline(position / 1e6, color="#777777", linestyle=":")
            height = 0.02 if words == "U = 0" else 0.95
            axes.annotate(f" {words}", (position / 1e6, height), xycoords=("data", "axes fraction"))
        axes.set(xlabel="Net incentive revenue (£m)", ylabel="Discount (%)")
        axes.legend(title="Category", frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))


class Picture(NamedTuple):
    """A function that draws a picture, and its description for readers who cannot see it."""

    draw: Callable[[Subject, Path], None]
    description: str


PICTURES = {
    "flow": Picture(flow, "The paragraphs as boxes, with an arrow from each to those that use it."),
    "levels": Picture(levels, "The levels, with each boundary and end user."),
    "cap": Picture(cap, "How each category's discount moves with net incentive revenue."),
}
