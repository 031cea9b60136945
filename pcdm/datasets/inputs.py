"""What a dataset holds: checked inputs in their declared units, and whose they are."""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from decimal import Context, Decimal
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeAlias, TypeVar

from ..catalogue.artefacts import Catalogue, InputInfo, Program
from ..errors import InputError, within
from ..wording import printable
from .numbers import MOST_DIGITS, WrittenNumber, in_declared_unit, parse

if TYPE_CHECKING:
    from fractions import Fraction

    import pint

Value: TypeAlias = "float | Decimal | Fraction | str | pint.Quantity[Any]"
T = TypeVar("T")


class Exported(NamedTuple):
    """The model that a workbook from `pcdm export` records. `amendments` are only names."""

    method: str
    reading: str
    answers: Mapping[str, str]
    amendments: str


class Provenance(NamedTuple):
    """The facts about a file that decide its default model, such as its charging year."""

    charging_year: str = ""
    exported: Exported | None = None


@dataclass(frozen=True, repr=False, kw_only=True)
class Inputs:
    """A checked dataset, as the engine uses it. The public `Dataset` extends it.

    `values` keeps every digit that was given, and `places` where in the file each was.

    `fitted` has the figures that were fitted and not known, each with what it was fitted to.
    """

    values: Mapping[str, Decimal]
    company: str = ""
    charging_year: str = ""
    version: str = ""
    notes: str = ""
    fitted: Mapping[str, str] = field(default_factory=dict)
    catalogue: Catalogue = field(compare=False)
    source: str = field(default="dataset", compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)
    left_out: tuple[str, ...] = field(default=(), compare=False)
    homes: Mapping[str, str] = field(default_factory=dict, compare=False)
    places: Mapping[str, str] = field(default_factory=dict, compare=False)
    exported: Exported | None = field(default=None, compare=False)

    def __getitem__(self, name: str) -> float:
        """An input, in its declared unit."""
        figure = self.catalogue.find(name)
        if (value := self.value(figure)) is None:
            raise InputError(f"{self.source}: {figure} is not given.")
        return float(value)

    def value(self, figure: str) -> Decimal | None:
        """An input by its proper name: as given, or else its default."""
        return self.catalogue.about(figure).value_in(self.values, figure)

    def __iter__(self) -> Iterator[str]:
        """The names of the inputs that are given."""
        return iter(self.values)

    def with_inputs(self, changes: Mapping[str, Value] | None = None, /, **named: Value) -> Self:
        """Return a copy of the dataset with some figures changed.

        Parameters
        ----------
        changes : dict, optional
            New values by name. A name may be a calculated figure, or a pattern with `*`. A value
            may be a number in the declared unit, text such as "£20m", or a pint quantity.
        **named
            More changes, for figures whose names are Python identifiers.

        Returns
        -------
        Dataset

        Raises
        ------
        InputError
            If a name is unknown, or a value is out of range or in the wrong unit.

        Examples
        --------
        >>> changed = pcdm.example().with_inputs({"total_cost[Faults]": "£20m"}, losses=900)
        >>> changed["total_cost[Faults]"], changed["losses"]
        (20000000.0, 900.0)
        """
        values, problems = dict[str, Decimal](), list[str]()
        for name, value in {**(changes or {}), **named}.items():
            try:
                first, *others = figures = self.catalogue.find_all(name)
                with within(name if others else first):
                    values |= {f: _converted(value, self.catalogue.about(f)) for f in figures}
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(*problems)
        return self._with(values)

    def _with(self, changes: Mapping[str, Decimal]) -> Self:
        # A rewritten input has two names, and a change under either replaces both.
        plain = self.catalogue.dataset_names
        changed = {plain.get(name, name) for name in changes}

        def kept(figures: Mapping[str, T]) -> dict[str, T]:
            return {n: each for n, each in figures.items() if plain.get(n, n) not in changed}

        values = kept(self.values) if plain else self.values
        return replace(
            self, values={**values, **changes}, places=kept(self.places), fitted=kept(self.fitted)
        )

    @property
    def capex_form(self) -> str:
        """How net capex is given: "full" (by category, heading and year), "totals" or "shares"."""
        catalogue, given = self.catalogue, as_stated(self).values.keys()
        present = [f for f, names in catalogue.capex_figures.items() if not given.isdisjoint(names)]
        if len(present) > 1:
            quantities = {name.partition("[")[0] for name in given}
            names = (sorted(catalogue.capex_forms[form] & quantities) for form in present)
            both = " and as ".join(map(", ".join, names))
            raise InputError(f"{self.source}: net capex is given twice, as {both}. Keep one form.")
        return present[0] if present else "totals"

    @property
    def provenance(self) -> Provenance:
        """The dataset's charging year, and the model that exported it, if any."""
        return Provenance(self.charging_year, self.exported)

    @property
    def title(self) -> str:
        """The company, year and version, as a table is headed."""
        name = ", ".join(filter(None, (self.company, self.charging_year))) or self.source
        return printable(f"{name} ({self.version})" if self.version else name)

    def __repr__(self) -> str:
        return f"<Dataset {self.title!r}, {len(self.values)} inputs>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))  # IPython and Hypothesis would list the whole catalogue


AnyInputs = TypeVar("AnyInputs", bound=Inputs)


def fed_to(program: Program, dataset: AnyInputs) -> AnyInputs:
    """Return the dataset in the form that a program takes, whichever model it was read for.

    An absent input has the program's own default. A figure for an input that an amendment has
    rewritten goes to the input that stands for it, and so cannot override the formula.
    """
    known = dataset.catalogue
    own = {
        info.name: replace(
            info, figures={**known.inputs.get(info.name, info).figures, **info.figures}
        )
        for info in program.input_quantities
        if not _is_known(info, known.inputs.get(info.name))
    }
    if own:
        calculated = {name: info for name, info in known.calculated.items() if name not in own}
        known = replace(known, inputs={**known.inputs, **own}, calculated=calculated)
        dataset = replace(dataset, catalogue=known)
    return _renamed(as_stated(dataset), program.stated)


def as_stated(dataset: AnyInputs) -> AnyInputs:
    """Return the dataset with every figure under the name that a file uses for it."""
    return _renamed(dataset, dataset.catalogue.dataset_names)


def _is_known(info: InputInfo, known: InputInfo | None) -> bool:
    if known is None or (known.default, known.own_defaults) != (info.default, info.own_defaults):
        return False
    return info.default is None or info.figures.keys() <= known.figures.keys()


def _renamed(dataset: AnyInputs, names: Mapping[str, str]) -> AnyInputs:
    moving = [name for name in names if name in dataset.values]
    if not moving:
        return dataset
    if twice := [name for name in moving if names[name] in dataset.values]:
        raise InputError(
            f"{dataset.source}: {twice[0]} and {names[twice[0]]} are one input. Keep one."
        )

    def moved(figures: Mapping[str, T]) -> dict[str, T]:
        return {names.get(name, name): each for name, each in figures.items()}

    values, places, fitted = moved(dataset.values), moved(dataset.places), moved(dataset.fitted)
    return replace(dataset, values=values, places=places, fitted=fitted)


def with_values(dataset: AnyInputs, changes: Mapping[str, Fraction], **about: Any) -> AnyInputs:
    """Return the dataset with some values from a search, which need no checking."""
    divide = Context(prec=MOST_DIGITS).divide
    decimals = {name: divide(v.numerator, v.denominator) for name, v in changes.items()}
    return replace(dataset._with(decimals), **about)


def starting_year(charging_year: str) -> int | None:
    """Return the calendar year in which a charging year starts, if it can be read."""
    start = re.search(r"(?<!\d)(?:20(\d\d)(?!\d)|(\d\d)[/-]\d\d$)", charging_year)
    return 2000 + int(start[1] or start[2]) if start else None


def without_unit(value: Any, info: InputInfo) -> tuple[Any, Decimal]:
    """Split a pint quantity into its number or array, and an exact factor to the input's unit.

    Anything else is returned as it is, with a factor of 1.
    """
    if not hasattr(value, "m_as"):
        return value, Decimal(1)
    import pint

    try:
        factor = (1.0 * value.units).m_as(
            "dimensionless" if "fraction" in info.powers else info.pint_unit
        )
    except pint.PintError:
        raise InputError(
            f"{value.units} cannot be converted to {info.unit}. "
            f"Write pcdm.quantity(number, {info.unit!r})."
        ) from None
    return value.magnitude, Decimal(f"{factor:.15g}")  # which drops pint's own rounding error


def as_decimal(number: numbers.Real) -> Decimal:
    """Convert a number to a decimal. A float becomes the shortest decimal that gives it."""
    if isinstance(number, numbers.Rational):
        return Context(prec=MOST_DIGITS).divide(int(number.numerator), int(number.denominator))
    return Decimal(repr(float(number)))


def _converted(value: Value, info: InputInfo) -> Decimal:
    number, factor = without_unit(value, info)
    if isinstance(number, str):
        written = parse(number)
    elif isinstance(number, Decimal):
        written = WrittenNumber(number, "")
    elif isinstance(number, bool) or not isinstance(number, numbers.Real):
        raise InputError(f"a {type(number).__name__} is not a number.")
    else:
        written = WrittenNumber(as_decimal(number), "")
    if factor != 1:
        written = written._replace(value=Context(prec=MOST_DIGITS).multiply(written.value, factor))
    return in_declared_unit(written, info.unit, info)
