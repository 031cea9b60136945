"""Says which figures a name stands for. Every command and page that takes a name asks this."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, Protocol

from ..errors import UnknownNameError
from ..names import fits, key, matching, suggestion
from ..wording import quoted

_SUBSCRIPTED = re.compile(r"(?s)(.+?)\s*\[([^\[\]]*)\]")


class Described(Protocol):
    """What the resolver needs to know about a quantity.

    `term` is the legal text's, with {} for a row's label.
    """

    @property
    def name(self) -> str:
        """The quantity's name in code and datasets."""

    @property
    def title(self) -> str:
        """The quantity's name in words."""

    @property
    def term(self) -> str:
        """The legal text's term for the quantity, if it has one."""

    @property
    def is_result(self) -> bool:
        """Whether the quantity is one of the method's results."""

    @property
    def figures(self) -> Mapping[tuple[str, ...], str]:
        """The full name of each figure, by its labels."""


class Named(NamedTuple):
    """A quantity, and for each of its indices a label, or None for every row."""

    quantity: str
    labels: tuple[str | None, ...]


class Resolver:
    """Finds the figures that a user's name stands for.

    It tries a proper name first, then a legal term, a loose spelling, a title and a table's cell.

    So `ehv_allocation` is four figures, and the legal term "EHV allocation" is one of them.
    """

    def __init__(self, quantities: Iterable[Described]) -> None:
        self._quantities = {each.name: each for each in quantities}

    def named(self, text: str) -> Named | None:
        """Return the quantity and labels that a text names, or None if it names none."""
        text = text.strip()
        if found := self._proper.get(text) or self._proper.get(text.lower()):
            return found
        if "*" in text:
            return self._subscripted(text)
        return (
            self._only(text, self._terms.get(_term_key(text), []))
            or self._only(text, self._loose.get(key(text), []))
            or self._only(text, self._titles.get(key(text), []))
            or self._subscripted(text)
        )

    def is_legal_term(self, text: str) -> bool:
        """Return whether a text is one of the legal text's terms."""
        return _term_key(text.strip()) in self._terms

    def figures_of(self, named: Named) -> list[str]:
        """Return the full names of the figures that match a quantity and its labels."""
        return [
            figure
            for labels, figure in self._quantities[named.quantity].figures.items()
            if all(
                wanted in (None, label) for wanted, label in zip(named.labels, labels, strict=True)
            )
        ]

    def figures(self, text: str, unknown: str = "No figure is called") -> list[str]:
        """Return the figures that a text names, or raise an error that starts `unknown`."""
        if found := self.named(text):
            return self.figures_of(found)
        raise UnknownNameError(f"{unknown} {quoted(text)}.{self.suggestion(text)}")

    def figure(self, text: str, unknown: str = "No figure is called") -> str:
        """Return the one figure that a text names, or raise `UnknownNameError`."""
        first, *others = figures = self.figures(text, unknown)
        if others:
            raise UnknownNameError(
                f"{quoted(text)} stands for {len(figures)} figures, but only one can be used here."
                + (suggestion(text, figures, 2) or f" Did you mean {first!r}?")
            )
        return first

    def matching(self, pattern: str, among: Collection[str]) -> list[str]:
        """Return the figures that a name stands for, or that fit it with * as any text."""
        if found := self.named(pattern):
            return [figure for figure in self.figures_of(found) if figure in among]
        return [f for f in self._fitting_labels(pattern) if f in among] or matching(pattern, among)

    def suggestion(self, text: str, more: Iterable[str] = ()) -> str:
        """Return a "Did you mean" sentence for an unknown name, or an empty string."""
        if _SUBSCRIPTED.fullmatch(text.strip()):
            return suggestion(text, self._proper, 2)
        titles = (each.title for each in self._quantities.values())
        terms = (term for term, _ in self._legal_terms())
        return suggestion(text, [*titles, *terms, *self._proper, *more], 2)

    def _fitting_labels(self, pattern: str) -> list[str]:
        """Match a name like `cost_at_level[*, H*]`, with a pattern for each index."""
        parts = _SUBSCRIPTED.fullmatch(pattern.strip())
        if not parts or not (whole := self._proper.get(parts[1].lower())):
            return []
        figures = self._quantities[whole.quantity].figures
        return [name for labels, name in figures.items() if _fit(parts[2].split(","), labels)]

    def _only(self, text: str, found: Sequence[Named]) -> Named | None:
        if len(set(found)) > 1:
            rivals = " or ".join(self.figures_of(each)[0] for each in dict.fromkeys(found))
            raise UnknownNameError(f"{quoted(text)} could mean {rivals}. Use one of those names.")
        return found[0] if found else None

    def _subscripted(self, text: str) -> Named | None:
        parts = _SUBSCRIPTED.fullmatch(text)
        whole = self.named(parts[1]) if parts and "[" not in parts[1].strip("[]") else None
        if parts is None or whole is None or not whole.labels or any(whole.labels):
            return None
        axes = zip(*self._quantities[whole.quantity].figures, strict=True)
        by_key = [{key(label): label for label in axis} for axis in axes]
        readings = (Named(whole.quantity, each) for each in _labelled(parts[2].split(","), by_key))
        return self._only(text, [each for each in readings if self.figures_of(each)])

    @cached_property
    def _proper(self) -> dict[str, Named]:
        names = {}
        for quantity in self._quantities.values():
            names[quantity.name] = _whole(quantity)
            names |= {name: Named(quantity.name, at) for at, name in quantity.figures.items()}
        return names

    @cached_property
    def _terms(self) -> dict[str, list[Named]]:
        return _grouped((_term_key(term), named) for term, named in self._legal_terms())

    @cached_property
    def _loose(self) -> dict[str, list[Named]]:
        return _grouped((key(name), named) for name, named in self._proper.items())

    @cached_property
    def _titles(self) -> dict[str, list[Named]]:
        """Index the titles, and the results' cells with their labels in either order."""
        pairs = [(key(each.title), _whole(each)) for each in self._quantities.values()]
        taken: set[str] = set()
        for result in (each for each in self._quantities.values() if each.is_result):
            cells = [
                (key(", ".join(order)), Named(result.name, labels))
                for labels in filter(None, result.figures)
                for order in (labels, labels[::-1])
            ]
            # A new result with the same rows must not make the discounts' cells ambiguous.
            pairs += [cell for cell in cells if cell[0] not in taken]
            taken.update(text for text, _ in cells)
        return _grouped(pairs)

    def _legal_terms(self) -> Iterator[tuple[str, Named]]:
        for quantity in self._quantities.values():
            if "{}" in quantity.term:
                for labels in quantity.figures:
                    yield quantity.term.format(*labels), Named(quantity.name, labels)
            elif quantity.term:
                yield quantity.term, _whole(quantity)


def _term_key(text: str) -> str:
    """Return a key for a legal term that is the same in the singular and the plural."""
    return key(text).removesuffix("s") or key(text)


def _whole(quantity: Described) -> Named:
    return Named(quantity.name, tuple(None for _ in next(iter(quantity.figures), ())))


def _grouped(pairs: Iterable[tuple[str, Named]]) -> dict[str, list[Named]]:
    groups: dict[str, list[Named]] = {}
    for text, named in pairs:
        groups.setdefault(text, []).append(named)
    return groups


def _labelled(
    pieces: Sequence[str], axes: Sequence[Mapping[str, str]]
) -> Iterator[tuple[str | None, ...]]:
    """Each way to read the pieces as a label or * for each axis. A label may have commas in it."""
    if not axes:
        if not pieces:
            yield ()
        return
    for end in range(1, len(pieces) + 1):
        text = ",".join(pieces[:end]).strip()
        label = None if "*" in text else axes[0].get(key(text))
        if label or text == "*":
            yield from ((label, *rest) for rest in _labelled(pieces[end:], axes[1:]))


def _fit(pieces: Sequence[str], labels: Sequence[str]) -> bool:
    """Whether the pieces make a pattern for each label in turn. A label may have commas in it."""
    if not labels:
        return not pieces
    return any(
        fits(",".join(pieces[:end]), labels[0]) and _fit(pieces[end:], labels[1:])
        for end in range(1, len(pieces) + 1)
    )
