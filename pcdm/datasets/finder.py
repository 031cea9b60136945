"""Finds the figure that an entry means."""

from ..artefacts import Catalogue, InputInfo
from ..errors import InputError
from ..names import key, nearest, suggestion
from ..wording import quoted
from .aliases import ALIASES

_MOST_SUGGESTIONS = 40  # each takes milliseconds, and a file may have thousands of unknown labels


class Finder:
    def __init__(self, catalogue: Catalogue) -> None:
        # Backwards, so that an input's title outranks others.
        infos = list(reversed(catalogue.quantities.values()))
        self._quantities = {key(info.title): info for info in infos}
        self._quantities |= {key(info.name): info for info in infos}
        self._names = list(catalogue.quantities)
        self._axes: dict[str, list[dict[str, str]]] = {}
        self._suggestions = 0

    def quantity(self, name: str) -> InputInfo:
        if info := self._quantities.get(key(name)):
            return info
        near = suggestion(name, self._names) if self._may_suggest() else ""
        raise InputError(f"unknown input {quoted(name)}.{near}")

    def resembles_an_input(self, name: str) -> bool:
        known = key(name) in self._quantities
        return known or (self._may_suggest() and bool(nearest(name, self._names, likeness=0.8)))

    def figure(self, info: InputInfo, written: tuple[str, ...]) -> str:
        if info.name not in self._axes:
            columns = zip(*info.figures, strict=True)
            self._axes[info.name] = [{key(label): label for label in column} for column in columns]
        axes = self._axes[info.name]
        if len(written) != len(axes):
            sample = next(iter(info.figures.values()))
            raise InputError(
                f"{info.name} takes {len(axes)} label(s), as in {sample}, not {len(written)}."
            )
        labels = tuple(map(self._label, written, axes))
        if labels not in info.figures:
            raise InputError(f"{info.name} has no figure for {' with '.join(labels)}.")
        return info.figures[labels]

    def _label(self, text: str, known: dict[str, str]) -> str:
        if label := known.get(key(text)) or known.get(ALIASES.get(key(text), "")):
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
