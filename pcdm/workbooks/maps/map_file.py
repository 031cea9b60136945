"""Reads a user's map, which is a TOML file."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby
from pathlib import Path

from ...catalogue.artefacts import TABLES, Catalogue, InputInfo
from ...datasets.entries import METADATA
from ...datasets.finder import Finder
from ...datasets.inputs import Inputs
from ...datasets.written_units import required_power
from ...errors import InputError, within
from ...files import limits
from ...files.cells import as_text
from ...files.decoding import decode
from ...files.trees import Pairs, Tree, as_raw, parse_toml
from ...names import suggestion
from ...wording import plural, quoted
from ..excel.values import Address
from .places import CellMap, Place, StoredCells

MAP_VERSION = 1
_SECTIONS = ("map_version", "blank_is_zero", "cells", "fixed")
_KEYS = ("at", "unit", "rows", "columns", "sum", "less", "of", "given")


def read_map(path: Path, contents: StoredCells, catalogue: Catalogue) -> CellMap:
    """Read a map file, or raise `InputError` with all its problems at once."""
    with within(path):
        sections = _fields(parse_toml(decode(limits.read_bytes(path))), _SECTIONS)
        if "map_version" not in sections:
            raise InputError(f"map_version is missing. Set it to {MAP_VERSION}.")
        if sections["map_version"] not in (MAP_VERSION, str(MAP_VERSION)):
            raise InputError(
                f"map_version must be {MAP_VERSION}. A later version needs a later release of pcdm."
            )
        reader = _Reader(contents, catalogue, Finder(catalogue))
        places, about, problems = list[Place](), {}, list[str]()
        for name, body in _fields(sections.get("cells")).items():
            try:
                with within(f"[cells] {name}"):
                    for entry in body if isinstance(body, list) else [body]:
                        fields = _fields(
                            Pairs([("at", entry)]) if isinstance(entry, str) else entry, _KEYS
                        )
                        if name in METADATA:
                            about[name] = contents.cells(*_texts(fields, "at"))[0]
                        else:
                            places += reader.places(name, fields)
            except InputError as error:
                problems += error.problems
        with within("[fixed]"):
            fixed = _fixed(_fields(sections.get("fixed")), catalogue)
        problems += _clashes(places, fixed)
        if problems or not places:
            raise InputError(*problems or ["[cells] is empty. Use `pcdm draft-map` to draft one."])
    blank_is_zero = _is_true(sections, "blank_is_zero")
    return CellMap(f"the map {path}", places, fixed, about=about, blank_is_zero=blank_is_zero)


@dataclass
class _Reader:
    contents: StoredCells
    catalogue: Catalogue
    finder: Finder

    def places(self, name: str, fields: Mapping[str, Tree]) -> Iterator[Place]:
        names = self.catalogue.resolver.figures(name, "no input or figure is called")
        info = self.catalogue.about(names[0])
        figures = {labels: figure for labels, figure in info.figures.items() if figure in names}
        unit, is_given = as_text(as_raw(fields.get("unit"))), _is_true(fields, "given")
        if unit:
            required_power(unit, info)
        elif "fraction" not in info.powers:
            raise InputError(f'no unit is given. Add one, such as unit = "{info.unit}".')
        if is_given and info.name in TABLES:
            raise InputError("a discount cannot be given.")
        if fields.keys() & {"sum", "less", "of"}:
            yield self._of_several_cells(names, fields)._replace(unit=unit, is_given=is_given)
            return
        for reference in _texts(fields, "at"):
            block = self.contents.block(reference)
            if fields.keys() & {"rows", "columns"}:
                pairs = self._by_labels(info, figures, block, fields)
            else:
                pairs = _in_order(figures, block, reference)
            yield from (Place(f, (cell,), unit, is_given=is_given) for f, cell in pairs)

    def _of_several_cells(self, names: Sequence[str], fields: Mapping[str, Tree]) -> Place:
        if len(names) > 1 or "at" in fields or {"less", "of"} <= fields.keys():
            raise InputError(
                "'sum', with 'less' or 'of', describes a single figure, and is used instead of "
                "'at'."
            )
        added = self.contents.cells(*_texts(fields, "sum"))
        less, of = (
            self.contents.cells(*_texts(fields, k)) if k in fields else () for k in ("less", "of")
        )
        if of and not set(added) < set(of):
            raise InputError("'of' must include all the cells of 'sum', and some others.")
        return Place(names[0], added, less=less, of=of)

    def _by_labels(
        self,
        info: InputInfo,
        figures: Mapping[tuple[str, ...], str],
        block: list[list[Address]],
        fields: Mapping[str, Tree],
    ) -> Iterator[tuple[str, Address]]:
        """Pair figures with a block's cells by their labels.

        A line with an empty label is skipped. A side with no labels is in the usual order.
        """
        sides = {"rows": len(block), "columns": len(block[0])}
        labels = {s: self._labels(info, fields, s, n) for s, n in sides.items() if s in fields}
        for side, count in sides.items():
            if side not in labels:
                known = {label for line in next(iter(labels.values())) for label in line or ()}
                labels[side] = _usual_labels(figures, known, count, side)
        found = set[str]()
        for row, down in zip(block, labels["rows"], strict=True):
            for cell, across in zip(row, labels["columns"], strict=True):
                if down is None or across is None:
                    continue
                fitting = [f for of, f in figures.items() if {*down, *across}.issubset(of)]
                if len(fitting) > 1 or found.intersection(fitting):
                    raise InputError(f"the labels of {cell} do not tell it from another figure.")
                found.update(fitting)
                yield from ((figure, cell) for figure in fitting)

    def _labels(
        self, info: InputInfo, fields: Mapping[str, Tree], side: str, count: int
    ) -> list[tuple[str, ...] | None]:
        """The labels of each row or column, from a list or from a range of cells."""
        if isinstance(fields[side], list):
            lines = [[(side, text)] for text in _texts(fields, side)]
        else:
            block = self.contents.block(_texts(fields, side)[0])
            cells = block if side == "rows" else zip(*block, strict=True)
            lines = [[(str(c), as_text(self.contents.raw(c))) for c in line] for line in cells]
        if len(lines) != count:
            raise InputError(f"'at' has {count} {side}, but there are labels for {len(lines)}.")
        found: list[tuple[str, ...] | None] = []
        for line in lines:
            known = self.finder.labels_among(info, [text for _, text in line])
            for place, text in line:
                if text.strip() and text not in known:
                    near = suggestion(text, {label for of in info.figures for label in of})
                    raise InputError(f"{place}: unknown label {quoted(text)}.{near}")
            found.append(tuple(known.values()) or None)
        return found


def _usual_labels(
    figures: Mapping[tuple[str, ...], str], known: set[str], count: int, side: str
) -> list[tuple[str, ...] | None]:
    """Supply labels for the side of a block that has none, in the specification's order."""
    axes = list(zip(*figures, strict=True))
    left = [axis for axis in axes if known.isdisjoint(axis) and len(set(axis)) > 1]
    usual = list(dict.fromkeys(zip(*left, strict=True))) or [()]
    if count > len(usual):
        raise InputError(
            f"'at' has {count} {side}, but {len(usual)} are expected. Give their labels."
        )
    return list(usual[:count])


def _in_order(
    figures: Mapping[tuple[str, ...], str], block: list[list[Address]], reference: str
) -> Iterator[tuple[str, Address]]:
    """Pair figures with a block's cells, with the last index running across.

    Rows may be left off the end, such as those that only a later method has.
    """
    rows = [[figures[of] for of in row] for _, row in groupby(figures, lambda of: of[:-1])]
    if len(rows) == 1 or all(len(row) == 1 for row in rows):  # one index, which may run either way
        line = [figure for row in rows for figure in row]
        rows = [line[: len(block[0])]] if len(block) == 1 else [[figure] for figure in line]
        if len(block) * len(block[0]) > len(line):
            rows = [[figure] for figure in line]
    if len(block) > len(rows) or len(block[0]) != max(map(len, rows)):
        height, width = len(rows), max(map(len, rows))
        raise InputError(
            f"{quoted(reference)} is {len(block)} by {len(block[0])}, but the figures need "
            f"{height} {plural(height, 'row')} and {width} {plural(width, 'column')}. Correct the "
            "range, or give the labels of its rows and columns."
        )
    for names, cells in zip(rows, block, strict=False):
        yield from zip(names, cells, strict=False)


def _fixed(fields: Mapping[str, Tree], catalogue: Catalogue) -> Mapping[str, Decimal]:
    changes = {n: v if isinstance(v, Decimal) else as_text(as_raw(v)) for n, v in fields.items()}
    return Inputs(values={}, catalogue=catalogue).with_inputs(changes).values


def _clashes(places: Sequence[Place], fixed: Mapping[str, Decimal]) -> Iterator[str]:
    owners: dict[Address, str] = {}
    for place in places:
        if place.figure in fixed:
            yield f"{place.figure} is under both [cells] and [fixed]."
        for cell in (*place.of, *place.less, *(() if place.of else place.cells)):
            if cell in owners:
                yield f"{cell} is given twice, for {owners[cell]} and for {place.figure}."
                break
            owners[cell] = place.figure


def _fields(tree: Tree, known: Sequence[str] = ()) -> dict[str, Tree]:
    if tree is not None and not isinstance(tree, Pairs):
        raise InputError('expected a table, such as { at = "Costs!B5", unit = "£m" }.')
    fields = dict(tree.items) if tree else {}
    for name in fields:
        if known and name not in known:
            near = suggestion(name, known) or f" The keys are {', '.join(known)}."
            raise InputError(f"unknown key {quoted(name)}.{near}")
    return fields


def _texts(fields: Mapping[str, Tree], name: str) -> list[str]:
    value = fields.get(name)
    items = value if isinstance(value, list) else [value]
    if not items or not all(isinstance(item, str) for item in items):
        raise InputError(f"{name} must be given, as text or a list of texts.")
    return list(map(str, items))


def _is_true(fields: Mapping[str, Tree], name: str) -> bool:
    if fields.get(name, "false") not in ("true", "false"):
        raise InputError(f"{name} must be true or false.")
    return fields.get(name) == "true"
