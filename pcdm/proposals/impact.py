"""What an impact assessment says, whether it is then written as a workbook or as a paper."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

from ..engine.evaluation.advice import likely_mistakes
from ..engine.evaluation.figures import Evaluation
from ..engine.selection import Selection, answers_of
from ..files.digests import sha256_of
from ..wording import percent, points, with_unit
from .comparison import ATTRIBUTION, NO_CHANGE, Comparison
from .method_changes import Change
from .pair import Pair
from .report import short_names, tally

Row: TypeAlias = Sequence[str | float | None]


class Column(NamedTuple):
    heading: str
    kind: Literal["text", "fraction", "points", "number"] = "text"


class Grid(NamedTuple):
    """A table whose figures are still numbers. `empty` is what to say if it has no rows."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    empty: str = ""


_WHICH = Column("Company"), Column("Category"), Column("End user")
_SIDES = Column("Before", "fraction"), Column("After", "fraction")


@dataclass(frozen=True)
class Impact:
    """`settings` are the inputs that the command line gave, in words.

    `files` has what each file was for, and `problems` why any dataset is left out.
    """

    pair: Pair
    found: Sequence[Comparison]
    changes: Sequence[Change]
    settings: Sequence[str]
    files: Sequence[tuple[str, Path]]
    problems: Sequence[str]

    @property
    def named(self) -> list[tuple[str, Comparison]]:
        return list(zip(short_names(self.found), self.found, strict=True))

    @property
    def what_changes(self) -> list[str]:
        before, after = self.pair.before, self.pair.after
        sentences = [f"The method is {before}, before and after."]
        if before != after:
            sentences = [f"Before: {before}.", f"After: {after}."]
        sentences += dict.fromkeys(sentence for each in self.found for sentence in each.basis)
        added = (each for each in after.amendments if each not in before.amendments)
        sentences += (f"{each.name}: {each.summary}" for each in added if each.summary)
        return [*sentences, *self.settings]

    @property
    def findings(self) -> list[str]:
        sentences = [tally(self.found)]
        moves = [(n, c, cell, by) for n, c in self.named for cell, by in c.changes.items()]
        for word, sign in (("rise", 1), ("fall", -1)):
            name, each, cell, change = max(moves, key=lambda move: sign * move[-1])
            if sign * change > NO_CHANGE:
                was, now = percent(each.before[cell]), percent(each.after[cell])
                sentences.append(
                    f"The largest {word} is {points(change)} points, from {was} to {now}: "
                    f"{name}, {', '.join(cell)}."
                )
        events = Counter(row[3] for row in self.limits.rows if row[2] == "cap")
        sentences.append(
            f"A cap starts to bind in {events['starts']} cases, and stops in {events['stops']}."
            if events["starts"] or events["stops"]
            else "No cap starts or stops binding."
        )
        return [*sentences, *(f"LEFT OUT: {problem}" for problem in self.problems)]

    @property
    def companies(self) -> Grid:
        columns = [
            Column("Company"),
            *(Column(heading, "number") for heading in ("Rise", "Fall", "Same")),
            Column("Largest rise (points)", "points"),
            Column("Largest fall (points)", "points"),
        ]
        rows: list[Row] = []
        for name, each in self.named:
            rises, falls = len(each.rises), len(each.falls)
            counts = rises, falls, len(each.changes) - rises - falls
            rows.append([name, *counts, 100 * each.largest_rise, 100 * each.largest_fall])
        return Grid("Discounts that rise and fall, by company", columns, rows)

    @property
    def discounts(self) -> Grid:
        rows: list[Row] = [
            [name, *cell, each.before[cell], each.after[cell], 100 * change]
            for name, each in self.named
            for cell, change in each.changes.items()
        ]
        return Grid(
            "Discounts before and after",
            [*_WHICH, *_SIDES, Column("Change (points)", "points")],
            rows,
        )

    @property
    def other_results(self) -> Grid:
        columns = [*_WHICH, Column("Unit"), Column("Before", "number"), Column("After", "number")]
        rows = [
            [name, *other.cell, other.unit, other.before, other.after]
            for name, each in self.named
            for other in each.others
        ]
        return Grid("Results that only one side has, or that are no percentage", columns, rows)

    @property
    def moved_inputs(self) -> Grid:
        columns = [Column("Company"), Column("Input"), Column("Unit")]
        columns += [Column("Before", "number"), Column("After", "number")]
        rows = [
            [name, moved.name, moved.unit, moved.before, moved.after]
            for name, each in self.named
            for moved in each.moved
        ]
        return Grid("The inputs that differ", columns, rows)

    @property
    def causes(self) -> Grid:
        groups = list(dict.fromkeys(group for each in self.found for group in each.parts))
        rows = [
            [name, *cell, *(100 * each.parts[g][cell] if g in each.parts else 0 for g in groups)]
            for name, each in self.named
            for cell in each.changes
            if len(groups) > 1
        ]
        columns = [*_WHICH, *(Column(group, "points") for group in groups)]
        return Grid(f"The change by its causes, in points. {ATTRIBUTION}", columns, rows)

    @property
    def limits(self) -> Grid:
        columns = [Column(h) for h in ("Company", "Figure", "Limit", "Binding", "Before", "After")]
        rows = [
            [name, *row] for name, each in self.named if each.runs for row in _limits(*each.runs)
        ]
        title = "Caps and floors that start or stop binding"
        return Grid(title, columns, rows, "No cap or floor starts or stops binding.")

    @property
    def notes(self) -> Grid:
        """A note that is about every company is given once."""
        about: dict[str, list[str]] = {}
        for name, each in self.named:
            mistakes = (
                n for run in each.runs or () for n in likely_mistakes(run.model, run.dataset)
            )
            for note in dict.fromkeys([*each.notes, *mistakes]):
                about.setdefault(note, []).append(name)
        rows = [
            ["All" if len(names) == len(self.found) > 1 else "; ".join(names), note]
            for note, names in about.items()
        ]
        return Grid("Notes", [Column("Company"), Column("Note")], rows)

    @property
    def sources(self) -> Grid:
        rows = [
            ["Made by", f"pcdm {version('pcdm')}", ""],
            ["Method before", _in_full(self.pair.before), ""],
            ["Method after", _in_full(self.pair.after), ""],
            *([role, str(path), sha256_of(path)] for role, path in self.files),
        ]
        columns = [Column("What"), Column("Name"), Column("SHA-256 of the file")]
        return Grid("What made this assessment", columns, rows)


def _limits(before: Evaluation, after: Evaluation) -> Iterator[list[str]]:
    """A limit that binds on both sides is listed if the figure has moved, since it is another."""
    old, new = _binding(before), _binding(after)
    for figure, kind in {**old, **new}:
        values = [run.get(figure) for run in (before, after)]
        gain = new[figure, kind] - old[figure, kind]
        if gain or values[0] != values[1]:
            unit = (after if figure in after else before).model.program.about(figure).unit
            shown = ["none" if value is None else with_unit(value, unit, 4) for value in values]
            event = "starts" if gain > 0 else "stops" if gain else "at another level"
            yield [figure, kind, event, *shown]


def _binding(results: Evaluation) -> Counter[tuple[str, str]]:
    needed = results.model.program.needed
    return Counter(
        (figure, kind)
        for figure, limits in results.limits.items()
        for kind, state in limits
        if state == "acted" and figure in needed
    )


def _in_full(model: Selection) -> str:
    return f"{model}{', with the CDCM discounts' if model.cdcm else ''} ({answers_of(model)})"
