"""Finds the figure that an entry means."""

from collections.abc import Iterable

from ..catalogue.artefacts import Catalogue, InputInfo
from ..errors import InputError
from ..names import key, nearest, suggestion
from ..wording import quoted
from .aliases import ALIASES
from .written_units import power_of

_MOST_SUGGESTIONS = 40  # each takes milliseconds, and a file may have thousands of unknown labels


class Finder:
    """Matches the names and labels in a user's file to the catalogue's figures."""

    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        # Backwards, so that an input's title outranks others.
        infos = list(reversed(catalogue.quantities.values()))
        self._quantities = {key(info.title): info for info in infos}
        self._quantities |= {key(info.name): info for info in infos}
        self._names = list(catalogue.quantities)
        self._of_each_unit = list({info.unit: info for info in infos}.values())
        self._axes: dict[str, list[dict[str, str]]] = {}
        self._suggestions = 0

    def known(self, name: str) -> InputInfo | None:
        """Return the quantity with this name, however it is spelt, or None."""
        return self._quantities.get(key(name))

    def quantity(self, name: str) -> InputInfo:
        """Return the quantity with this name, or raise `InputError` with a suggestion."""
        if is_commented_out(name):
            raise InputError(
                f"{quoted(name)} may be a comment. Remove the row, or the sign that it starts with."
            )
        if info := self.known(name):
            return info
        near = suggestion(name, self._names) if self._may_suggest() else ""
        raise InputError(f"unknown input {quoted(name)}.{near}")

    def is_unit(self, text: str) -> bool:
        """Return whether a text is a unit that some input accepts."""
        return any(power_of(text, info) is not None for info in self._of_each_unit)

    def resembles_an_input(self, name: str) -> bool:
        """Return whether a text is an input's name, or is close to one."""
        known = key(name) in self._quantities
        return known or (self._may_suggest() and bool(nearest(name, self._names, likeness=0.8)))

    def figure(self, info: InputInfo, written: tuple[str, ...]) -> str:
        """Return the full name of the figure with these labels, or raise `InputError`."""
        axes = self._axes_of(info)
        if len(written) != len(axes):
            sample = next(iter(info.figures.values()))
            raise InputError(
                f"{info.name} takes {len(axes)} label(s), as in {sample}, not {len(written)}."
            )
        labels = tuple(map(self._label, written, axes))
        if labels not in info.figures:
            raise InputError(f"{info.name} has no figure for {' with '.join(labels)}.")
        return info.figures[labels]

    def has_figure(self, name: str, written: tuple[str, ...]) -> bool:
        """Return whether `name` is a quantity, and all the `written` labels are its own."""
        info = self.known(name)
        return info is not None and len(self.labels_among(info, written)) == len(set(written))

    def labels_among(self, info: InputInfo, texts: Iterable[str]) -> dict[str, str]:
        """Map each text that is a label of the input to that label."""
        axes = self._axes_of(info)
        return {text: label for text in texts for axis in axes if (label := _match(text, axis))}

    def _axes_of(self, info: InputInfo) -> list[dict[str, str]]:
        if info.name not in self._axes:
            columns = zip(*info.figures, strict=True)
            self._axes[info.name] = [{key(label): label for label in column} for column in columns]
        return self._axes[info.name]

    def _label(self, text: str, known: dict[str, str]) -> str:
        if label := _match(text, known):
            return label
        near = []
        if self._may_suggest():
            spellings = {label: label for label in known.values()}
            spellings |= {alias: known[to] for alias, to in ALIASES.items() if to in known}
            near = [spellings[found] for found in nearest(text, spellings)]
        raise InputError(
            f"unknown label {quoted(text)}.{suggestion(near[0], near) if near else ''}"
        )

    def _may_suggest(self) -> bool:
        self._suggestions += 1
        return self._suggestions <= _MOST_SUGGESTIONS


def is_commented_out(text: str) -> bool:
    """Return whether a name starts with # or //."""
    return text.lstrip().startswith(("#", "//"))


def _match(text: str, known: dict[str, str]) -> str | None:
    if is_commented_out(text):
        return None
    return known.get(key(text)) or known.get(ALIASES.get(key(text), ""))
