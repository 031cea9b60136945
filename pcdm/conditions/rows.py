"""Writes a typed condition or figure out for each row, and keeps count of those that it cannot."""

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import TypeAlias, TypeVar

from pcdm_spec.notation import Quantity
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.expansion import free_indices
from pcdm_spec.notation.indices import Index, Label
from pcdm_spec.notation.node import Node, walk

from ..errors import InputError
from ..wording import quoted
from .runs import Run, Runs

MOST_ROWS = 5000
MOST_FIGURES = 100_000  # in all the rows together, since each may hold a sum of many

AnyNode = TypeVar("AnyNode", bound=Node)
Row: TypeAlias = tuple[tuple[Index, str], ...]


def open_indices(node: Node) -> list[Index]:
    """List the indices that a node leaves unbound, each once."""
    return list(dict.fromkeys(free_indices(node)))


class RowExpander:
    """Expands a term over its rows. Every construct uses this, so none drops a row in silence."""

    def __init__(self, runs: Runs) -> None:
        self.quantities: dict[str, Quantity] = {}
        self._runs = runs
        self._origins: dict[str, tuple[Run, str]] = {}
        self._lacking: dict[frozenset[tuple[Index, str]], str] = {}

    @property
    def left_out(self) -> tuple[str, ...]:
        """The missing figure of each row that was left out."""
        return tuple(self._lacking.values())

    def quantity(self, name: str, run: Run) -> Quantity:
        """Return the quantity that stands for one of a run's quantities in the question."""
        found = run.renamed(run.spec.quantities[name])
        self.quantities[found.name] = found
        self._origins[found.name] = run, name
        return found

    def of(self, node: AnyNode, *, is_summed: bool = False) -> list[tuple[Row, AnyNode]]:
        """Expand a node over its rows, giving each figure the rows of its own model."""
        indices = open_indices(node)
        refs = list(dict.fromkeys(part for part in walk(node) if isinstance(part, t.Ref)))
        axes = [self._axis(index, refs, is_summed=is_summed) for index in indices]
        count = math.prod(map(len, axes))
        if count > MOST_ROWS:
            raise InputError(f"this expands to more than {MOST_ROWS:,} rows")
        if count * len(t.names_in(node)) > MOST_FIGURES:
            raise InputError(f"this expands to more than {MOST_FIGURES:,} figures")
        found = []
        for labels in itertools.product(*axes):
            row = tuple(zip(indices, labels, strict=True))
            if lacking := self._first_lacking(refs, row):
                self._lacking.setdefault(frozenset(row), lacking)
            else:
                figures = {ref: t.Figure(_figure(ref.name, ref, row)) for ref in refs}
                found.append((row, node.xreplace(figures)))
        if not found:
            raise InputError("no row has all of these figures")
        return found

    def _axis(self, index: Index, refs: Iterable[t.Ref], *, is_summed: bool) -> list[str]:
        each = [self._labels(ref, index) for ref in refs if index in ref.subscripts]
        every = list(dict.fromkeys(itertools.chain(*each)))
        if is_summed and (odd := [n for n in every if not all(n in labels for labels in each)]):
            raise InputError(
                f"only one model has the {index.noun} {quoted(odd[0])}, so this sum would miss "
                "it. Add up each model's figures separately, as in sum(after(x)) - sum(x)"
            )
        return every

    def _labels(self, ref: t.Ref, index: Index) -> Sequence[str]:
        run, name = self._origins[ref.name]
        return self._runs.tables_for(name, run)[index.table].labels

    def _first_lacking(self, refs: Iterable[t.Ref], row: Row) -> str | None:
        for ref in refs:
            run, name = self._origins[ref.name]
            figure = _figure(name, ref, row)
            own = (label in self._labels(ref, index) for index, label in row if index in ref.args)
            if figure not in run.spec.steps or not all(own):
                return figure if name == ref.name else f"after({figure})"
        return None


def _figure(quantity: str, ref: t.Ref, row: Row) -> str:
    labels: dict[Node, str] = dict(row)
    return t.figure_name(
        quantity,
        [each.text if isinstance(each, Label) else labels[each] for each in ref.subscripts],
    )
