"""Streams every scenario of a sweep to a CSV or Parquet file."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ...display.tables import csv_text
from ...errors import needs_extra
from ...files.writing import csv_encoding, writing
from .summary import Evaluated

Sink = Callable[[Evaluated], None]


@contextmanager
def streaming(path: Path | None, inputs: Sequence[str], results: Sequence[str]) -> Iterator[Sink]:
    """Give a function that writes each batch of scenarios to the file.

    An invalid scenario is written too, with `valid` false and no discounts.
    """
    if path is None:
        yield lambda batch: None
        return
    writer = {".csv": _csv, ".parquet": _parquet}[path.suffix.lower()]
    with writing(path) as draft, writer(draft, ["scenario", "valid", *inputs, *results]) as sink:
        yield sink


@contextmanager
def _csv(path: Path, headings: list[str]) -> Iterator[Sink]:
    with path.open("w", encoding=csv_encoding("".join(headings)), newline="") as file:
        file.write(csv_text([headings]))

        def write(batch: Evaluated) -> None:
            rows = np.concatenate([batch.inputs, batch.discounts]).T
            for number, (valid, row) in enumerate(zip(batch.valid, rows, strict=True), batch.first):
                figures = ",".join(map(repr, row.tolist())).replace("nan", "")
                file.write(f"{number},{'true' if valid else 'false'},{figures}\n")

        yield write


@contextmanager
def _parquet(path: Path, headings: list[str]) -> Iterator[Sink]:
    with needs_extra("parquet"):
        import pyarrow
        import pyarrow.parquet

    kinds = [pyarrow.int64(), pyarrow.bool_(), *[pyarrow.float64()] * (len(headings) - 2)]
    schema = pyarrow.schema(zip(headings, kinds, strict=True))
    with pyarrow.parquet.ParquetWriter(path, schema, use_dictionary=False) as file:

        def write(batch: Evaluated) -> None:
            numbers = np.arange(batch.first, batch.first + len(batch.valid))
            file.write_table(
                pyarrow.table(
                    [numbers, batch.valid, *batch.inputs, *batch.discounts], schema=schema
                )
            )

        yield write
