"""Reads the arguments with which a caller asks for one figure in terms of others."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from ..catalogue.artefacts import Program
from ..errors import InputError
from ..wording import quoted


class Variable(NamedTuple):
    """A figure that stays a variable.

    `figure` is the model's name for it, which differs from `name` for an input that an amendment
    has rewritten. `given` is the caller's text or symbol, which `stands_for` this many figures.
    """

    figure: str
    name: str
    given: Any
    stands_for: int


def dataset_and_symbols(dataset: Any, symbols: Any) -> tuple[Any, Any]:
    """Lets a list of symbols stand in the dataset's place, as it does in `sympy.lambdify`."""
    is_symbols = isinstance(dataset, list | tuple | set) or getattr(dataset, "is_symbol", False)
    return (None, dataset) if is_symbols and symbols == () else (dataset, symbols)


def listed(symbols: Any) -> list[Any]:
    """Return the caller's `symbols` as a list, even if only one was given."""
    if isinstance(symbols, Mapping):
        raise InputError("`symbols` takes a list. To rename or replace a symbol, use `subs`.")
    is_several = isinstance(symbols, Iterable) and not isinstance(symbols, str)
    return list(symbols) if is_several and not hasattr(symbols, "_sympy_") else [symbols]


def variables_in(program: Program, symbols: Iterable[Any]) -> list[Variable]:
    """Return a variable for each figure that the symbols or names stand for, in order."""
    found = []
    for given in symbols:
        names = program.resolver.figures(given.name if is_symbol(given) else str(given))
        found += [Variable(program.as_input(name), name, given, len(names)) for name in names]
    return found


def one_figure(program: Program, figure: object) -> str:
    """Resolve a name that must stand for exactly one figure."""
    first, *others = program.resolver.figures(str(figure))
    if others:
        raise InputError(f"{figure} has {len(others) + 1} figures. Name one, such as {first}.")
    return first


def own_symbols(variables: Iterable[Variable]) -> dict[str, Any]:
    """Map each figure to the caller's sympy symbol, or to the name for a new symbol."""
    chosen: dict[str, Any] = {}
    for figure, name, given, count in variables:
        if not is_symbol(given):
            chosen.setdefault(figure, name)
        elif count > 1:
            raise InputError(
                f"One symbol cannot stand for the {count} figures of {given}. Pass its name as "
                f"text, or a symbol for each figure, such as Symbol({quoted(name)})."
            )
        elif is_symbol(chosen.get(figure)) and chosen[figure] != given:
            raise InputError(f"`symbols` has two different symbols for {name}. Keep one.")
        else:
            chosen[figure] = given
    return chosen


def is_symbol(value: object) -> bool:
    """Return whether a value is a sympy symbol, without importing sympy."""
    return getattr(value, "is_symbol", False) is True
