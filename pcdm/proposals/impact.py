"""What an impact assessment says, whether it is then written as a workbook or as a paper."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import version
from pathlib import Path

from pcdm_spec.notation import Amendment

from ..display.tables import WHICH_DISCOUNT, Column, ReportTable, columns
from ..engine.defaults import in_plain_words, stands_for
from ..engine.evaluation.advice import likely_mistakes
from ..engine.evaluation.figures import Evaluation
from ..engine.selection import AmendmentData, Selection, answers_of
from ..files.digests import sha256_of
from ..wording import (
    and_list,
    in_table,
    method_name,
    percent,
    plural,
    points,
    proposals_named,
    today,
)
from .comparison import ATTRIBUTION, NO_CHANGE, BeforeAndAfter
from .method_changes import Change
from .own_effects import MOST_CHANGES, effect_in_words, own_effect
from .pair import Pair
from .report import SIDES, discount_changes, rises_and_falls, short_names, tally

_WHICH = Column("Company"), *WHICH_DISCOUNT
_AMOUNTS = columns("Before", "After", kind="number", missing="none")


@dataclass(frozen=True)
class Impact:
    """The contents of an impact assessment.

    `settings` are the inputs that the command line gave, in words.

    `files` has what each file was for, and `problems` why any dataset is left out.
    """

    pair: Pair
    found: Sequence[BeforeAndAfter]
    changes: Sequence[Change]
    settings: Sequence[str]
    files: Sequence[tuple[str, Path]]
    problems: Sequence[str]

    @property
    def named(self) -> list[tuple[str, BeforeAndAfter]]:
        """Each dataset's comparison, with a short name for the dataset."""
        return list(zip(short_names(self.found), self.found, strict=True))

    @property
    def title(self) -> str:
        """The assessment's title, which names the proposals or methods compared."""
        before, after = self.pair.before, self.pair.after
        if names := [each.name for each in self.proposals]:
            return f"Impact of {proposals_named(names)}"
        if before.method != after.method:
            return (
                f"Impact of moving from {method_name(before.method)} to {method_name(after.method)}"
            )
        return (
            "Impact of another reading of the method"
            if before != after
            else "Impact of changed inputs"
        )

    @property
    def proposals(self) -> list[Amendment | AmendmentData]:
        """The amendments that only the second model has."""
        return [a for a in self.pair.after.amendments if a not in self.pair.before.amendments]

    @property
    def what_changes(self) -> list[str]:
        """The sentences that say what is being compared."""
        before, after = self.pair.before, self.pair.after
        sentences = [f"{each.name}: {each.summary}" for each in self.proposals if each.summary]
        years = sorted({each.dataset.charging_year or "no stated year" for each in self.found})
        count = len(self.found)
        sentences.append(
            f"This assessment covers {count} {plural(count, 'dataset')}, for {and_list(years)}."
        )
        follows = dict.fromkeys(stands_for(before, each.dataset.provenance) for each in self.found)
        sentences.append(
            "“Before” is recalculated from each company's inputs, and follows "
            f"{', or '.join(follows)}: {in_plain_words(before)}."
        )
        same = "the same method" if before == after else in_plain_words(after)
        return [*sentences, f"“After” follows {same}.", *self.settings]

    @property
    def datasets(self) -> ReportTable:
        """The datasets. A version is given in full, since it may hold a warning."""
        rows = [
            [name, each.dataset.charging_year or "not stated", each.dataset.version]
            for name, each in self.named
        ]
        return ReportTable(columns("Company", "Charging year", "Version"), rows, ["The datasets"])

    @cached_property
    def own_effects(self) -> dict[str, str]:
        """A sentence on each change that can be applied alone, by its subject."""
        found = {}
        for change in self.changes if len(self.changes) <= MOST_CHANGES else ():
            effects = {name: own_effect(self.pair, change, c.dataset) for name, c in self.named}
            if known := {name: each for name, each in effects.items() if each}:
                scope = "" if len(known) == len(effects) else f" for {len(known)} of the datasets"
                found[change.subject] = f"With this change alone{scope}, {effect_in_words(known)}."
        return found

    @property
    def findings(self) -> list[str]:
        """The sentences that sum up the results."""
        sentences = [tally(self.found)]
        moves = [(n, c, cell, by) for n, c in self.named for cell, by in c.changes.items()]
        for word, sign in (("rise", 1), ("fall", -1)):
            name, each, cell, change = max(moves, key=lambda move: sign * move[-1])
            if sign * change > NO_CHANGE:
                was, now = percent(each.before[cell]), percent(each.after[cell])
                sentences.append(
                    f"The largest {word} is {points(abs(change)).lstrip('+')} percentage points, "
                    f"from {was} to {now} ({name}, {', '.join(cell)})."
                )
        events = Counter(row[3] for row in self.limits.rows if row[2] == "cap")
        sentences.append(
            f"A cap starts to bind in {events['starts']} cases, and stops in {events['stops']}."
            if events["starts"] or events["stops"]
            else "No cap starts or stops binding."
        )
        return [*sentences, *(f"LEFT OUT: {problem}" for problem in self.problems)]

    @property
    def companies(self) -> ReportTable:
        """A table of how many discounts rise and fall for each company."""
        return rises_and_falls(self.found).titled("Discounts that rise and fall, by company")

    @property
    def discounts(self) -> ReportTable:
        """A table of every discount before and after."""
        tables = [(name, discount_changes(each)) for name, each in self.named]
        rows = [[name, *row] for name, table in tables for row in table.rows]
        headings = [Column("Company"), *tables[0][1].columns]
        return ReportTable(headings, rows, ["Discounts before and after"])

    @property
    def other_results(self) -> ReportTable:
        """A table of the results that are not discounts."""
        rows = [
            [name, *other.cell, other.unit, other.before, other.after]
            for name, each in self.named
            for other in each.others
            if not other.is_discount
        ]
        return ReportTable(
            [*_WHICH, Column("Unit"), *_AMOUNTS], rows, ["Results that are not discounts"]
        )

    @property
    def new_and_removed(self) -> ReportTable:
        """A table of the discounts that only one side has."""
        rows = [
            [name, *other.cell, other.before, other.after]
            for name, each in self.named
            for other in each.others
            if other.is_discount
        ]
        return ReportTable([*_WHICH, *SIDES], rows, ["New and removed discounts"])

    @property
    def moved_inputs(self) -> ReportTable:
        """A table of the inputs that differ between the two sides."""
        rows = [
            [name, moved.name, moved.unit, moved.before, moved.after]
            for name, each in self.named
            for moved in each.moved
        ]
        headings = [*columns("Company", "Input", "Unit"), *_AMOUNTS]
        return ReportTable(headings, rows, ["The inputs that differ"])

    @property
    def causes(self) -> ReportTable:
        """A table that splits each change among its causes, if it has several."""
        groups = list(dict.fromkeys(group for each in self.found for group in each.parts))
        rows = [
            [name, *cell, *(100 * each.parts[g][cell] if g in each.parts else 0 for g in groups)]
            for name, each in self.named
            for cell in each.changes
            if len(groups) > 1
        ]
        title = f"The change by its causes, in points. {ATTRIBUTION}"
        return ReportTable([*_WHICH, *columns(*groups, kind="points")], rows, [title])

    @property
    def limits(self) -> ReportTable:
        """A table of the caps and floors that start or stop binding."""
        headings = columns("Company", "Figure", "Limit", "Binding", "Before", "After")
        rows = [
            [name, *row] for name, each in self.named if each.runs for row in _limits(*each.runs)
        ]
        title = "Caps and floors that start or stop binding"
        return ReportTable(
            headings, rows, [title], empty="No cap or floor starts or stops binding."
        )

    @property
    def notes(self) -> ReportTable:
        """The notes on each company. One that applies to them all is given once."""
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
        return ReportTable(columns("Company", "Note"), rows, ["Notes"])

    @property
    def sources(self) -> ReportTable:
        """A table of what made the assessment. Files are named without their folders."""
        rows = [
            ["Made by", f"pcdm {version('pcdm')}, on {today()}", ""],
            ["Method before", _in_full(self.pair.before), ""],
            ["Method after", _in_full(self.pair.after), ""],
            *([role, path.name, sha256_of(path)] for role, path in self.files),
        ]
        headings = columns("What", "Name", "SHA-256 of the file")
        return ReportTable(headings, rows, ["What made this assessment"])


def _limits(before: Evaluation, after: Evaluation) -> Iterator[list[str]]:
    """Yield a row for each cap or floor that starts or stops binding.

    A limit that binds on both sides is listed if its figure has moved, because the limit itself has
    then changed.
    """
    old, new = _binding(before), _binding(after)
    for figure, kind in {**old, **new}:
        values = [run.get(figure) for run in (before, after)]
        gain = new[figure, kind] - old[figure, kind]
        if gain or values[0] != values[1]:
            program = (after if figure in after else before).model.program
            about, labels = program.about(figure), program.figures[figure].labels
            shown = ["none" if value is None else in_table(value, about.unit) for value in values]
            event = "starts" if gain > 0 else "stops" if gain else "at another level"
            yield [", ".join([about.title, *labels]), kind, event, *shown]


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
