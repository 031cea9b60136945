"""Writes a dataset, or a blank template, in the project's own layout."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from ...catalogue.artefacts import Program
from ...display.tables import csv_text
from ...errors import InputError
from ...files.writing import write_text
from ..entries import FITTED, FORMAT_VERSION, METADATA
from ..inputs import Inputs
from ..layouts.own_layout import HEADINGS, VERSION_FIELD
from ..numbers import number_text
from .blocks import (
    InputBlock,
    blocks_for,
    blocks_of,
    marks_of,
    metadata_of,
    padded,
    text_rows,
)

DATASET_SIGN = VERSION_FIELD.encode()  # which every dataset in text has near its start


def write_dataset(dataset: Inputs, path: Path) -> None:
    """Write a dataset in the format that the file's name asks for."""
    _write(path, metadata_of(dataset), blocks_of(dataset))


def as_json(dataset: Inputs) -> str:
    """Return a dataset as JSON, on one line and in ASCII."""
    lines = _json(metadata_of(dataset), blocks_of(dataset), is_ascii=True).split("\n")
    return "".join(map(str.lstrip, lines))


def write_template(program: Program, path: Path) -> None:
    """Write a blank dataset with a place for each of the program's inputs."""
    _write(path, dict.fromkeys(METADATA, ""), blocks_for(program, None))


def _write(path: Path, metadata: Mapping[str, str], blocks: Sequence[InputBlock]) -> None:
    match path.suffix.lower():
        case ".toml":
            write_text(path, _toml(metadata, blocks))
        case ".json":
            write_text(path, _json(metadata, blocks))
        case ".csv":  # Excel needs the byte-order mark to show a pound sign
            write_text(path, csv_text(_rows(metadata, blocks)), "utf-8-sig")
        case ".xlsx":
            from .input_sheet import write_input_workbook

            write_input_workbook(path, metadata, blocks)
        case _:
            raise InputError(f"{path}: a dataset's name must end in .toml, .json, .csv or .xlsx.")


def _nested(block: InputBlock, leaf: Callable[[Decimal | None], Any]) -> dict[str, Any]:
    tree: dict[str, Any] = {"unit": block.info.unit}
    for labels, value in block.figures.items():
        branch = tree
        for label in labels[:-1]:
            branch = branch.setdefault(label, {})
        branch[labels[-1] if labels else "value"] = leaf(value)
    return tree


def _toml(metadata: Mapping[str, str], blocks: Sequence[InputBlock]) -> str:
    import tomlkit

    def item(value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        row = tomlkit.inline_table()
        row.update(value)
        return row

    def number(value: Decimal | None) -> Any:
        return "" if value is None else tomlkit.value(number_text(value))

    def text(value: str) -> Any:  # TOML 1.0 has JSON's escapes but not all of tomlkit's
        return tomlkit.value(json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f"))

    document = tomlkit.document()
    document[VERSION_FIELD] = FORMAT_VERSION
    for name, value in metadata.items():
        document[name] = text(value)
    if marks := marks_of(blocks):
        document[FITTED] = {name: text(source) for name, source in marks.items()}
    for block in blocks:
        info, table = block.info, tomlkit.table()
        table.add(tomlkit.comment(f"{block.title()}, {info.citation}. Range: {info.range_text}."))
        deep = any(len(labels) > 2 for labels in block.figures)
        for label, value in _nested(block, number).items():
            sub_table = deep and isinstance(value, dict)
            table[label] = {k: item(row) for k, row in value.items()} if sub_table else item(value)
        document[info.name] = table
    return tomlkit.dumps(document)


def _json(
    metadata: Mapping[str, str], blocks: Sequence[InputBlock], *, is_ascii: bool = False
) -> str:
    def encode(value: Any, indent: str) -> str:
        if isinstance(value, Decimal):  # the json module would round it to a float
            return number_text(value)
        if not isinstance(value, dict):
            return json.dumps(value, ensure_ascii=is_ascii)
        inner = indent + "  "
        lines = (f"{inner}{encode(k, inner)}: {encode(v, inner)}" for k, v in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"

    tables = {block.info.name: _nested(block, lambda value: value) for block in blocks}
    if marks := marks_of(blocks):
        tables = {FITTED: marks, **tables}
    return encode({VERSION_FIELD: FORMAT_VERSION, **metadata, **tables}, "") + "\n"


class _Digits(Decimal):
    """A number that the csv module writes in full, and that is not escaped as text would be."""

    def __str__(self) -> str:
        return number_text(self)


def _rows(metadata: Mapping[str, str], blocks: Sequence[InputBlock]) -> Iterator[Sequence[object]]:
    yield HEADINGS
    for name, row_labels, text in text_rows(metadata, blocks):
        yield [name, *row_labels, text, "", "", ""]
    for block in blocks:
        info = block.info
        for labels, value in block.figures.items():
            number = "" if value is None else _Digits(value)
            yield [
                info.name,
                *padded(labels),
                number,
                info.unit,
                info.citation,
                block.title(labels),
            ]
