"""The figures that a typed question may name: plainly, and inside after(...)."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from pcdm_proofs.second_model import with_inputs_of
from pcdm_proofs.second_run import afterwards
from pcdm_spec.notation import Quantity, Specification, Table

from ..catalogue.resolver import Resolver
from ..engine.compiling.compiler import describe_all
from ..errors import InputError


@dataclass(frozen=True)
class Run:
    """One run of the method, as a source of the figures that a question may name.

    `renamed` gives the quantity that stands in a claim for each of the specification's.

    The `borrowed` inputs are only in the second model, and may be named without after(...).
    """

    spec: Specification
    renamed: Callable[[Quantity], Quantity] = lambda quantity: quantity
    borrowed: Collection[str] = ()

    @cached_property
    def resolver(self) -> Resolver:
        """A `Resolver` for this run's quantities."""
        return Resolver(describe_all(self.spec).values())


@dataclass(frozen=True)
class Runs:
    """The first run of the method, and the second one that `after(...)` refers to, if any."""

    first: Run
    second: Run | None = None

    @classmethod
    def of_models(cls, first: Specification, second: Specification | None = None) -> Self:
        """Return the runs for one model, or for two that share a dataset."""
        if second is None:
            return cls(Run(first))
        borrowed = second.quantities.keys() - first.quantities.keys()
        return cls(Run(with_inputs_of(first, second), borrowed=borrowed), Run(second, afterwards))

    @property
    def specs(self) -> list[Specification]:
        """The specification of each run."""
        return [run.spec for run in (self.first, self.second) if run]

    def tables_for(self, quantity: str, run: Run) -> Mapping[str, Table]:
        """The tables that give a quantity its rows: those of the model that it belongs to."""
        return (self.second if self.second and quantity in run.borrowed else run).spec.tables

    def for_each_result(self, template: str) -> tuple[list[str], list[str]]:
        """Fill in a template for each result that every run has, with notes on the others."""
        each = [[f.name for f in spec.formulas if f.result] for spec in self.specs]
        every = list(dict.fromkeys(name for names in each for name in names))
        shared = [name for name in every if all(name in names for names in each)]
        if not shared:
            raise InputError("The two models have no result in common.")
        notes = [f"Only one model has {n}, so it is left out." for n in every if n not in shared]
        return list(map(template.format, shared)), notes
