"""The bundled dataset."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

from ..errors import InputError, within
from .dataset import Dataset
from .models import Model


@cache
def example() -> Dataset:
    """Made-up figures of realistic size, with capex in the full form. It suits every method."""
    return replace(Model().load(Path(__file__).parent.with_name("example.toml")), source="example")


def load_or_example(
    path: Path | None, model: Model, changes: Mapping[str, str], map_file: Path | None = None
) -> Dataset:
    """With the changes made. A bad figure that they replace, or make needless, does no harm."""
    blank = Dataset(values={}, catalogue=model.catalogue)
    with within("--set"):
        given = blank.with_inputs(changes).values
    if map_file and not path:
        raise InputError("a map needs a workbook to be about.")
    dataset = (
        model._read(path, given, map_file)
        if path
        else replace(example(), catalogue=model.catalogue)
    )
    return dataset._with(given)
