"""The datasets that locate a mistake, derived from the specification's tables and inputs.

Each is one change to a *plain* dataset: the example, with one row kept of each kind in a long
table. So a mistake in one row fails few cases, and the pattern of failures says which.
"""

import re
import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping
from decimal import Context, Decimal
from functools import cached_property
from statistics import median
from typing import NamedTuple

from pcdm_spec.notation import Input, Quantity, Specification, Table
from pcdm_spec.notation.expansion import Step

from ..catalogue.artefacts import Program
from ..datasets.inputs import Inputs
from ..engine.evaluation.presumptions import presumed_for

_LONG_TABLE = 10  # rows
FEW_FIGURES = 5
_THREE_DIGITS = Context(prec=3)
_ZERO = Decimal(0)


class Probe(NamedTuple):
    """A dataset that is proposed as a case, given as `changes` to the plain dataset.

    One that has no results is kept only if it `may_fail`. If it is not kept, or if rounding would
    decide the answer, the `others` are tried in turn.
    """

    name: str
    sentence: str
    paragraphs: tuple[str, ...]
    changes: Mapping[str, Decimal]
    may_fail: bool = False
    others: Iterable[Mapping[str, Decimal]] = ()


def paragraph_of(declared: Quantity | Table) -> str:
    """Return a declaration's paragraph or, if it has none, the change that added it."""
    return declared.source.paragraph or declared.source.change


def is_long(table: Table) -> bool:
    """Return whether a table has too many rows for every case to use them all."""
    return len(table.rows) > _LONG_TABLE


def slug(text: str) -> str:
    """Turn a label into part of a case's name."""
    return re.sub(r"(\(.*?\)|[^a-z0-9])+", "-", text.lower()).strip("-")


class Prober:
    """Proposes datasets that each differ from the base case in one way."""

    def __init__(self, spec: Specification, program: Program, example: Inputs) -> None:
        self.spec, self.program = spec, program
        # A yes or no is never probed by itself. In every case it follows from the other inputs.
        self._steps = {n: spec.steps[n] for n in program.inputs if n not in program.presumptions}
        self._example = {name: example.value(name) or _ZERO for name in self._steps}
        self._inputs = [q for q in spec.inputs if spec.steps_of(q.name) and not q.presumed_from]

    @property
    def free(self) -> list[str]:
        """The inputs that a case may choose."""
        return list(self._steps)

    @property
    def in_kept_rows(self) -> list[str]:
        """The inputs that the plain dataset has a row for."""
        return [name for name, step in self._steps.items() if self._is_kept(step)]

    @cached_property
    def plain(self) -> dict[str, Decimal]:
        """The inputs of the base case, in which most figures are zero."""
        values = {
            name: value if self._is_kept(self._steps[name]) else self._zero(name)
            for name, value in self._example.items()
        }
        return values | presumed_for(self.program, values)

    def probes(self) -> Iterator[Probe]:
        """Yield the base case, the example, and the datasets that vary them."""
        yield Probe(
            "plain",
            "This is the base case. It has few figures, and none of them is unusual.",
            (),
            {},
        )
        yield Probe(
            "example", "The made-up example, whose figures are realistic.", (), self._example
        )
        filled = {name: self._other_than_default(name) for name in self._steps}
        yield Probe("every-figure", "No figure is zero or at its default.", (), filled)
        for table in self._tables:
            for label in table.labels:
                yield from self._of_row(table, label)
        for quantity in self._inputs:
            yield from self._of_input(quantity)

    def _of_row(self, table: Table, label: str) -> Iterator[Probe]:
        in_row = self._in_row.get((table.name, label), [])
        own = [step.name for step in in_row if self._is_kept(step, but=table.name)]
        listing = (
            each
            for each in self.spec.tables.values()
            if each is table or self._extends(each, table)
        )
        paragraphs = tuple(dict.fromkeys(paragraph_of(t) for t in listing if label in t.records))
        row, name = f"The row {label} of “{table.title}”", slug(f"{table.name} {label}")
        # The example's figures for a cost may add up to its total, which would hide its key.
        figure = self._made_up if is_long(table) else self.usual
        filled = {each: figure(each) for each in own}
        yield Probe(f"with-{name}", f"{row} has every figure.", paragraphs, filled)
        yield Probe(f"without-{name}", f"{row} is zero.", paragraphs, self.zeros(own))
        quantities = dict.fromkeys(self.program.inputs[each].name for each in own)
        if is_long(table) and label in self._kept[table.name] and len(own) > len(quantities) > 1:
            for quantity in quantities:
                zeros = self.zeros(n for n in own if self.program.inputs[n].name == quantity)
                sentence = f"{row} has every figure but {quantity}, which is zero."
                yield Probe(f"no-{slug(quantity)}-in-{name}", sentence, paragraphs, filled | zeros)
        negative = {
            n: -abs(value) for n, value in filled.items() if self.program.inputs[n].low is None
        }
        if negative and is_long(table):
            yield _negative(name, row, paragraphs, filled | negative)

    def _of_input(self, quantity: Input) -> Iterator[Probe]:
        steps = [step for step in self.spec.steps_of(quantity.name) if self._is_kept(step)]
        names, paragraphs = [step.name for step in steps], (paragraph_of(quantity),)
        title, name = quantity.title, slug(quantity.name)
        yield Probe(f"no-{name}", f"{title} is zero.", paragraphs, self.zeros(names))
        rest = [
            figure
            for figure in self._steps
            if (info := self.program.inputs[figure]).group == quantity.group
            and info.name != quantity.name
        ]
        words = f"Of the group “{quantity.group}”, only {title} is not zero."
        yield Probe(f"only-{name}", words, paragraphs, self.zeros(rest))
        whole = [each for each in names if self.plain[each] and not self.plain[each] % 1]
        unit = self.program.quantities[quantity.name].unit
        if whole and quantity.range.high is None and "£" not in unit:  # pence would not show
            parts = {each: self.plain[each] + Decimal("0.4") for each in whole}
            yield Probe(f"fractional-{name}", f"{title} is not a whole number.", paragraphs, parts)
        is_few = len(steps) <= FEW_FIGURES
        for step in steps if is_few and quantity.over else ():
            others = self.zeros(set(names) - {step.name})
            yield Probe(
                f"only-{slug(step.name)}", f"{step.title} stands alone.", paragraphs, others
            )
        for step in steps if is_few else steps[:1]:
            value = -abs(self.usual(step.name)) / 4
            if self.program.inputs[step.name].admits(float(value)):
                yield _negative(slug(step.name), step.title, paragraphs, {step.name: value})

    @cached_property
    def _in_row(self) -> dict[tuple[str, str], list[Step]]:
        found: dict[tuple[str, str], list[Step]] = {}
        for step in self._steps.values():
            for row in dict.fromkeys(rows_of(step)):
                found.setdefault(row, []).append(step)
        return found

    @cached_property
    def _tables(self) -> list[Table]:
        """The tables that a dataset has figures for."""
        names = (index.table for quantity in self._inputs for index in quantity.over)
        return [self.spec.tables[name] for name in dict.fromkeys(names)]

    @cached_property
    def _kept(self) -> dict[str, Collection[str]]:
        """The rows to keep. A long table keeps the first of each kind that the example uses."""
        present = {
            row for row, steps in self._in_row.items() if any(self._example[s.name] for s in steps)
        }
        kept: dict[str, Collection[str]] = {}
        for table in self._tables:
            others = [each for each in self.spec.tables.values() if self._extends(each, table)]
            kinds: dict[str, str] = {}
            for label in (each for each in table.labels if (table.name, each) in present):
                kinds.setdefault(repr([t.records.get(label) for t in (table, *others)]), label)
            kept[table.name] = kinds.values() if is_long(table) else table.labels
        return kept

    @staticmethod
    def _extends(other: Table, table: Table) -> bool:
        """Return whether `other` is a long table whose rows are all rows of `table`."""
        return (
            other is not table and is_long(other) and table.records.keys() >= other.records.keys()
        )

    def _is_kept(self, step: Step, but: str = "") -> bool:
        return all(table == but or label in self._kept[table] for table, label in rows_of(step))

    def _zero(self, name: str) -> Decimal:
        return _ZERO if self.program.inputs[name].admits(0) else self._example[name]

    def zeros(self, names: Iterable[str]) -> dict[str, Decimal]:
        """Zero for each of these inputs, or the example's figure if zero is out of its range."""
        return {name: self._zero(name) for name in names}

    def usual(self, name: str) -> Decimal:
        """The example's figure, or one of a likely size if that is zero."""
        return self._example[name] or self._made_up(name)

    def _other_than_default(self, name: str) -> Decimal:
        is_default = self._example[name] == self.program.defaults.get(name)
        return self._made_up(name) if is_default else self.usual(name)

    def _made_up(self, name: str) -> Decimal:
        """Make up a value a little below the input's usual size. It is the same on every run."""
        info = self.program.inputs[name]
        sizes = [abs(self._example[n]) for n in info.figures.values() if self._example[n]]
        size = median(sizes) if sizes else Decimal(10**6 if info.unit == "£" else 1)
        part = Decimal(30 + zlib.crc32(name.encode()) % 60) / 100
        value = _THREE_DIGITS.multiply(size, part)
        return value if info.admits(float(value)) else self._example[name]


def rows_of(step: Step) -> list[tuple[str, str]]:
    """List the table and label of each row that a step belongs to."""
    return list(zip((index.table for index in step.quantity.over), step.labels, strict=True))


def _negative(
    name: str, subject: str, paragraphs: tuple[str, ...], changes: Mapping[str, Decimal]
) -> Probe:
    milder = {figure: value / 10 for figure, value in changes.items()}
    return Probe(
        f"negative-{name}", f"{subject} is negative.", paragraphs, changes, others=[milder]
    )
