"""Parses TOML, JSON and YAML into one kind of tree that keeps every digit and repeated key."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import Any, TypeAlias

from ..errors import InputError
from . import limits
from .cells import BadCell, Raw


@dataclass(frozen=True)
class Pairs:
    """A mapping in which a key may appear twice, so that the repeat can be reported."""

    items: list[tuple[str, Tree]]


Tree: TypeAlias = "Pairs | list[Tree] | Raw"

_NUMBER = re.compile(r"[-+]?([0-9]++(_[0-9]++)*+(\.[0-9_]*+)?|\.[0-9]++)([eE][-+]?[0-9]{1,4})?")
_TOML_KEY = r"""(?:"(?:[^"\\\n]|\\.){0,200}+"|'[^'\n]{0,200}+'|[\w-]{1,200}+)"""
_DEEP_TOML_KEY = rf"(?m)(?:^|[\[{{,])[ \t]*+(?:{_TOML_KEY}[ \t]*+\.[ \t]*+){{{limits.DEPTH}}}"
_BARE_DASH = re.compile(r"(?m)(: +)- *$")  # not valid YAML, but the public tariff models have it
_SHOWN_OF_A_LINE = 80  # characters
_TOO_DEEP = f"it is over the limit of {limits.DEPTH} levels of nesting."


def parse_toml(text: str) -> Tree:
    """Parse TOML, keeping every digit of its numbers."""
    import tomllib

    # The parser's time grows with the square of a key's depth.
    if re.search(_DEEP_TOML_KEY, text):
        raise InputError(_TOO_DEEP)
    try:
        return _from_python(tomllib.loads(text, parse_float=Decimal), 0)
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except InputError:
        raise
    except (ValueError, InvalidOperation) as error:
        if "integer string conversion" in str(error):
            raise InputError(_too_many_digits(text)) from None
        cause = str(error).replace("Cannot overwrite a value", "A label is given twice")
        raise InputError(f"this is not valid TOML. {cause}{_faulty_line(text, cause)}") from None


def _too_many_digits(text: str) -> str:
    longest = max(re.finditer(r"[\d_]+", text), key=lambda found: len(found[0]))
    line = text.count("\n", 0, longest.start()) + 1
    return f"line {line}: a number of {len(longest[0]):,} digits is too long to be a figure."


def _faulty_line(text: str, cause: str) -> str:
    """Describe the line that has a syntax error, naming any unusual character there.

    A word processor leaves characters, such as curly quotes, that look like the right ones.
    """
    place = re.search(r"at line (\d+), column (\d+)", cause)
    if not place:
        return ""
    line = text.split("\n")[int(place[1]) - 1]
    shown, sign = f": {line.strip()[:_SHOWN_OF_A_LINE]}", line[int(place[2]) - 1 :][:1]
    if sign.isascii():
        return shown
    return f"{shown}. It has U+{ord(sign):04X} there ({unicodedata.name(sign, 'unnamed').lower()})."


def parse_json(text: str) -> Tree:
    """Parse JSON, keeping every digit of its numbers and any repeated keys."""
    try:
        loaded = json.loads(
            text,
            parse_float=Decimal,
            parse_int=Decimal,
            parse_constant=Decimal,
            object_pairs_hook=Pairs,
        )
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except (ValueError, InvalidOperation) as error:
        raise InputError(f"this is not valid JSON. {error}") from None
    return _from_python(loaded, 0)


def parse_yaml(text: str) -> Tree:
    """Parse YAML from the parser's events, so that no tag is run and aliases are counted."""
    import yaml

    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    try:
        documents = [tree for tree in _YamlBuilder(yaml.parse(text, loader)) if tree is not None]
    except yaml.YAMLError as error:
        if _BARE_DASH.search(text):
            return parse_yaml(_BARE_DASH.sub(r"\1'-'", text))
        cause = " ".join(str(error).replace('in "<unicode string>",', "at").split())
        raise InputError(f"this is not valid YAML: {cause}") from None
    if len(documents) > 1:
        raise InputError("it holds more than one YAML document. Keep one dataset in a file.")
    return documents[0] if documents else None


def as_raw(tree: Tree) -> Raw:
    """Treat a part of a tree as one cell. A list or a table becomes an unusable cell."""
    if isinstance(tree, Pairs | list):
        return BadCell("expected one value here, not a list or table.")
    return tree


def has_decimal_point(tree: Tree) -> bool:
    """Whether a bare number shows that the file's author writes decimal points."""
    if isinstance(tree, Pairs):
        return any(has_decimal_point(value) for _, value in tree.items)
    if isinstance(tree, list):
        return any(map(has_decimal_point, tree))
    return isinstance(tree, Decimal) and "." in str(tree)


def _from_python(value: object, depth: int) -> Tree:
    if depth > limits.DEPTH:
        raise InputError(_TOO_DEEP)
    if isinstance(value, dict):
        value = Pairs(list(value.items()))
    match value:
        case Pairs(items):
            limits.require(len(items), limits.ROWS, "rows in a table")
            return Pairs([(name, _from_python(item, depth + 1)) for name, item in items])
        case list():
            limits.require(len(value), limits.ROWS, "rows in a table")
            return [_from_python(item, depth + 1) for item in value]
        case bool():
            return str(value).lower()
        case int() if value.bit_length() > 2000:  # converting it could take minutes
            return BadCell("this number has too many digits.")
        case int():
            return Decimal(value)
        case Decimal() | BadCell() | str() | None:
            return value
    return str(value)  # a date or time


class _YamlBuilder:
    def __init__(self, events: Iterator[Any]) -> None:
        self.events = events
        self.anchors: dict[str, tuple[Tree, int]] = {}
        self.count = 0

    def __iter__(self) -> Iterator[Tree]:
        for event in self.events:
            if type(event).__name__ == "DocumentStartEvent":
                yield _from_python(self._node(next(self.events), 0), 0)

    def _node(self, event: Any, depth: int) -> Tree:
        kind, before = type(event).__name__, self.count
        line = f"line {event.start_mark.line + 1}"
        if depth > limits.DEPTH:
            raise InputError(_TOO_DEEP)
        if kind == "AliasEvent":
            if event.anchor not in self.anchors:
                raise InputError(f"{line}: the alias *{event.anchor} refers to nothing before it.")
            tree, size = self.anchors[event.anchor]
            self._add(size)
            return tree
        if event.tag and not re.fullmatch(
            r"tag:yaml.org,2002:(str|int|float|map|seq|merge)", event.tag
        ):
            raise InputError(f"{line}: YAML tags such as {event.tag} are not read.")
        self._add(1)
        if kind == "ScalarEvent":
            tree = self._scalar(event)
        else:
            children = []
            while not type(child := next(self.events)).__name__.endswith("EndEvent"):
                children.append(self._node(child, depth + 1))
            tree = children if kind == "SequenceStartEvent" else self._pairs(children, line)
        if event.anchor:
            self.anchors[event.anchor] = tree, self.count - before
        return tree

    def _add(self, values: int) -> None:
        self.count += values
        limits.require(self.count, limits.VALUES, "values, with aliases expanded")

    @staticmethod
    def _scalar(event: Any) -> Raw:
        text: str = event.value
        if event.style:  # quoted
            return text
        if text in ("", "~", "null", "Null", "NULL"):
            return None
        return Decimal(text) if _NUMBER.fullmatch(text) else text

    @staticmethod
    def _pairs(children: list[Tree], line: str) -> Pairs:
        if any(isinstance(name, Pairs | list) for name in children[::2]):
            raise InputError(f"{line}: a label must be text, not a list or table.")
        own = list(zip(map(str, children[::2]), children[1::2], strict=True))
        items = [(name, value) for name, value in own if name != "<<"]
        for merged in (value for name, value in own if name == "<<"):
            for source in merged if isinstance(merged, list) else [merged]:
                if not isinstance(source, Pairs):
                    raise InputError(f"{line}: << must be given labels with values.")
                taken = {name for name, _ in items}
                items += [(name, value) for name, value in source.items if name not in taken]
        return Pairs(items)
