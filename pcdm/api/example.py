"""The bundled dataset."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from .dataset import Dataset
from .models import Model


@cache
def example() -> Dataset:
    """Made-up figures of realistic size, with capex in the full form. It suits every method."""
    return replace(Model().load(Path(__file__).parent.with_name("example.toml")), source="example")


def load_or_example(path: Path | None, model: Model) -> Dataset:
    return model.load(path) if path else replace(example(), catalogue=model.catalogue)
