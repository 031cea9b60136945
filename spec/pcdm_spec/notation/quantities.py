"""Quantities: the inputs and formulas that a specification is made of."""

from __future__ import annotations

import re
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, NoReturn

from .conditions import ALWAYS, Comparison, Condition, as_condition
from .errors import OperationError, SpecificationError
from .indices import Index, Subscript, as_subscript
from .printing import LATEX, equations
from .sources import Source
from .terms import Arithmetic, Operand, Ref, Term, as_term, cases
from .units import Unit


@dataclass(frozen=True)
class Range:
    """The values that an input may take, ends included. None means no limit."""

    low: float | None = None
    high: float | None = None

    def __post_init__(self) -> None:
        if self.low is not None and self.high is not None and not self.low <= self.high:
            raise SpecificationError(f"No value lies in the range {self}.")

    def __contains__(self, value: float) -> bool:
        above = self.low is None or value >= self.low
        return above and (self.high is None or value <= self.high)

    def __str__(self) -> str:
        if self.low is None:
            return "any number" if self.high is None else f"at most {self.high:g}"
        return f"at least {self.low:g}" if self.high is None else f"{self.low:g} to {self.high:g}"


any_sign = Range()
not_negative = Range(0)
zero_to_one = Range(0, 1)

_ACCENTS_FOR_WORDS = {"tilde": r"\sim", "hat": r"\wedge", "bar": "-"}
_ASKED_BY_SYMPY = {"atoms", "diff", "doit", "free_symbols", "simplify", "subs"}


def stated_name(name: str) -> str:
    """Return the name under which a rewritten input keeps the dataset's figure."""
    return f"stated_{name}"


def with_accent(accent: str, symbol: str) -> str:
    """Put an accent, such as a hat, on a LaTeX symbol."""
    if symbol.startswith(r"\text"):  # a word is too wide to wear one
        return rf"{{{symbol}}}^{{{_ACCENTS_FOR_WORDS[accent]}}}"
    return re.sub(r"^[^_^]+", lambda letter: rf"\{accent}{{{letter[0]}}}", symbol)


class Lineage:
    """A declaration and those that it was made from, by `rewritten` or `replace`, oldest first.

    It tells what an amendment's author saw, and so what they meant to change. One that `is_option`
    answers an open question, and so stands for the quantity under whichever answer is chosen.
    """

    def __init__(self, *versions: Quantity) -> None:
        self.versions, self.is_option = versions, False


@dataclass(frozen=True, eq=False, repr=False)
class Quantity(Arithmetic):
    """One figure, or one for each combination of the indices in `over` that meets `where`.

    `name` is what datasets and programs use, and never changes. `term` is the legal text's defined
    term, with `{}` for the row's label. `symbol` is LaTeX, and `meaning` is one plain sentence.
    """

    name: str
    title: str
    _: KW_ONLY
    symbol: str
    unit: Unit
    source: Source
    meaning: str
    term: str = ""
    over: tuple[Index, ...] = ()
    where: Condition = ALWAYS
    amended_by: tuple[Source, ...] = ()
    lineage: Lineage = field(default_factory=Lineage)

    def __post_init__(self) -> None:
        if not (self.name.isascii() and self.name.isidentifier()):
            raise SpecificationError(f"{self.name!r}: a name is letters, digits and underscores.")
        object.__setattr__(self, "lineage", Lineage(*self.lineage.versions, self))

    def __getitem__(self, key: Subscript | str | tuple[Subscript | str, ...]) -> Term:
        subscripts = key if isinstance(key, tuple) else (key,)
        return Ref(self.name, self.symbol, *map(as_subscript, subscripts))

    def __iter__(self) -> NoReturn:  # without this, Python would call __getitem__ for ever
        raise OperationError(
            f"{self.name} is not a list, so Python's sum, max and for do not apply. To add up "
            f"its figures, use Sum({self.name}, index) from pcdm_spec.notation."
        )

    def as_term(self) -> Term:
        return self[self.over]

    def _sympy_(self) -> Any:
        return self.as_term().doit()

    @property
    def citation(self) -> str:
        """The quantity's source, followed by the sources of any amendments to it."""
        first, *later = dict.fromkeys((self.source, *self.amended_by))
        links = (" and " if each.origin == "text" else "; amended by " for each in later)
        return "".join([str(first), *map("{}{}".format, links, later)])

    @property
    def latest_source(self) -> Source:
        """The source of the quantity as it now stands: the legal text, practice or a proposal."""
        return (self.source, *self.amended_by)[-1]

    @property
    def origin(self) -> str:
        """The quantity's sources in words. It is the legal text only if nothing changed it."""
        sources = (self.source, *self.amended_by)
        outside = [each for each in sources if each.origin != "text"]
        if not outside:
            return f"From the legal text, {self.citation}"
        names = dict.fromkeys(
            f"the proposal “{each.change}”"
            if each.origin == "proposal"
            else f"practice ({each.change})".removesuffix(" ()")
            for each in outside
        )
        instead = f", in place of {self.source.paragraph}" if self.source.origin == "text" else ""
        return f"From {' and '.join(names)}{instead}"

    @property
    def paragraphs(self) -> list[str]:
        """The quantity's own paragraph, and any other that changes its formula."""
        changing = (each.paragraph for each in self.amended_by if each.origin == "text")
        return list(dict.fromkeys(filter(None, (self.source.paragraph, *changing))))

    def __str__(self) -> str:
        return self.name  # sympy's lambdify names its arguments so

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}, {self.citation}>"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Input(Quantity):
    """A figure that a dataset supplies.

    `typical` is the size that its largest figure has in real data; a figure far outside it earns a
    warning. `group` gathers inputs when a change in the discounts is attributed to its causes.
    `row_defaults` are those that amendments gave to rows, by table and label, and
    `figure_defaults` those that they gave to single figures.

    If an amendment rewrites an input, its name passes to that formula. What a dataset says of it
    is then another input, which has the old name as its `dataset_name`.

    An input that is `presumed_from` a figure is a yes (1) or a no (0). If a dataset does not state
    it, it is 1 when that figure is positive, and otherwise 0.
    """

    range: Range
    group: str = "Other inputs"
    default: float | None = None
    typical: Range = any_sign
    row_defaults: tuple[tuple[str, str, float], ...] = ()
    figure_defaults: tuple[tuple[tuple[str, ...], float], ...] = ()
    dataset_name: str = ""
    presumed_from: str = ""

    def default_for(self, labels: tuple[str, ...]) -> float | None:
        """Return the default for the figure with these labels, or None if there is none."""
        rows = set(zip((index.table for index in self.over), labels, strict=True))
        own = [value for table, label, value in self.row_defaults if (table, label) in rows]
        own += [value for figure, value in self.figure_defaults if figure == labels]
        return own[-1] if own else self.default

    @cached_property
    def stated(self) -> Input:
        """The input that takes a dataset's figure once this one has been rewritten."""
        return replace(
            self,
            name=stated_name(self.name),
            title=f"{self.title}, as the dataset states it",
            symbol=with_accent("hat", self.symbol),
            term="",
            dataset_name=self.name,
        )

    @cached_property
    def as_formula(self) -> Formula:
        """Return a formula that passes on the dataset's figure, for an amendment to rewrite."""
        shared = {f.name: getattr(self, f.name) for f in fields(Quantity) if f.name != "lineage"}
        return Formula(**shared, expression=self.stated)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Formula(Quantity):
    """A figure that is calculated. `result` marks the ones that the method exists to produce.

    One that is a `step_of` another holds that formula as it stood between two changes.
    """

    expression: Operand
    result: bool = False
    step_of: str = ""

    @cached_property
    def body(self) -> Term:
        """The formula's expression, as a term."""
        try:
            return as_term(self.expression)
        except SpecificationError as error:
            raise type(error)(f"{self.name} ({self.citation}): {error}") from None

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            # To sympy a formula is its figure's symbol, whose derivative would be a silent 0.
            if name not in _ASKED_BY_SYMPY:
                raise AttributeError(f"A Formula has no attribute {name!r}.")
            raise OperationError(
                f"{self.name} is a declaration. Give sympy {self.name}.body, or "
                "pcdm.Model().expression(figure) for a figure in terms of the inputs."
            )

    def rewritten(self, expression: Operand, *, source: Source, meaning: str) -> Formula:
        """Return the same quantity with another expression, for use in an amendment.

        In the expression, `body` means the formula as it stands when the amendment is applied.
        """
        amended_by = self.amended_by if source == self.source else (*self.amended_by, source)
        return replace(self, expression=expression, meaning=meaning, amended_by=amended_by)

    def except_where(
        self, condition: Condition, expression: Operand, *, source: Source, meaning: str
    ) -> Proviso:
        """Return an exception for some rows, for use in an amendment."""
        when, term = as_condition(condition), as_term(expression)
        return Proviso(self.name, when, term, source, meaning, made_from=self)

    def _repr_latex_(self) -> str:
        lines = (
            rf"& {equation}" + (rf" && \text{{if }} {condition}" if condition else "")
            for equation, condition in equations(self.as_term(), self.body, LATEX)
        )
        return r"$\displaystyle \begin{aligned}" + r" \\ ".join(lines) + r"\end{aligned}$"


@dataclass(frozen=True, eq=False)
class Proviso:
    """An exception to a formula: where the condition holds, the expression is used instead."""

    formula: str
    condition: Condition
    expression: Term
    source: Source
    meaning: str
    made_from: Formula | None = None

    def applied_to(self, formula: Formula) -> Formula:
        """Return the formula with this exception added to it."""
        return formula.rewritten(
            cases((self.condition, self.expression), otherwise=formula.body),
            source=self.source,
            meaning=f"{formula.meaning} {self.meaning}",
        )


class Feature(NamedTuple):
    """A formula's caps (its Mins), its floors (its Maxes) or its divisors."""

    kind: Literal["cap", "floor", "divisor"]
    formula: Formula


@dataclass(frozen=True, eq=False)
class Caution:
    """Something valid that a user should still be told about, such as the cap binding.

    If it is `about` a formula, it matters only where a result depends on that row of it. One
    that `follows` a feature of a formula is worked out again whenever that formula is amended.
    """

    name: str
    message: str
    _: KW_ONLY
    when: Condition
    source: Source
    about: Formula | None = None
    follows: Feature | None = None

    def __post_init__(self) -> None:
        if self.follows:
            return
        if not (isinstance(self.when, Comparison) and self.when.sign in ("<", ">")):
            raise SpecificationError(f"{self.name}: a caution compares two figures with < or >.")
