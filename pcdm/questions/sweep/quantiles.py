"""Keeps every value that a discount takes in a sweep, for exact quantiles in bounded memory."""

import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import IO

import numpy as np

from ...engine.arrays.numpy_backend import Array
from ...errors import InputError

_MOST_HELD = 2**20  # values of each discount; more than this wait in temporary files
_MOST_BYTES = 2**34


@dataclass
class Sample:
    """All the values that one discount takes in a sweep.

    The values are in `home`: an array with room for them all, or a file.
    """

    home: Array | IO[bytes]
    size: int = 0

    def add(self, values: Array) -> None:
        """Add a block of values, in memory or in a temporary file."""
        if isinstance(self.home, np.ndarray):
            self.home[self.size : self.size + len(values)] = values
        else:
            try:
                self.home.write(values.data)
            except OSError as error:
                raise InputError(
                    f"{tempfile.gettempdir()}: cannot hold the sweep's results: {error.strerror}."
                ) from None
        self.size += len(values)

    def summed_up(self, quantiles: Sequence[float]) -> tuple[float, tuple[float, ...]]:
        """The mean and the quantiles."""
        if isinstance(self.home, np.ndarray):
            values = self.home[: self.size]
        else:
            self.home.seek(0)
            values = np.fromfile(self.home)
            self.home.close()
        mean = float(values.mean())
        values.sort()  # with vector instructions, so quicker than letting `quantile` select
        places = (quantile * (self.size - 1) for quantile in quantiles)
        return mean, tuple(float(np.quantile(values[int(p) : int(p) + 2], p % 1)) for p in places)


@contextmanager
def samples(discounts: int, scenarios: int) -> Iterator[list[Sample]]:
    """Provide storage for each discount's values, in memory or in temporary files.

    A sweep that would run out of room is refused at once, and not after hours.
    """
    if scenarios <= _MOST_HELD:
        yield [Sample(row) for row in np.empty((discounts, scenarios))]
        return
    folder, each = tempfile.gettempdir(), 8 * discounts
    room = min(shutil.disk_usage(folder).free, _MOST_BYTES)
    if scenarios * each > room:
        raise InputError(
            f"{scenarios:,} scenarios need {scenarios * each / 1000000000.0:,.1f} GB of temporary "
            f"files in {folder}, which is more than the limit or the free space. Ask for at most "
            f"{room // each:,}."
        )
    with ExitStack() as stack:
        yield [Sample(stack.enter_context(tempfile.TemporaryFile())) for _ in range(discounts)]
