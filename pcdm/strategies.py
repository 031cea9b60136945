"""Hypothesis strategies for valid datasets, for testing pcdm or your own implementation.

Values come from each input's declared range. Negative costs, zeros and the boundary of the 100% cap
are reached on purpose, since uniform draws would almost never meet them.
"""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from .api.dataset import Dataset
from .api.example import example
from .api.models import Model
from .catalogue.artefacts import InputInfo
from .engine.evaluation import scalar
from .errors import needs_extra

with needs_extra("strategies"):
    from hypothesis import strategies as st

__all__ = ["datasets", "values"]

_INCENTIVES, _UNSHARED = "net_incentive_revenue", "revenue_not_to_share"


def values(
    name: str, model: Model | None = None, *, extreme: bool = False
) -> st.SearchStrategy[float]:
    """Valid values of one input: of a realistic size, or if `extreme` any finite float."""
    catalogue = (model or Model()).catalogue
    figure = catalogue.find(name)
    info = catalogue.about(figure)
    if extreme:
        return st.floats(info.low, info.high, allow_nan=False, allow_infinity=False)
    size = _usual_size(info)
    low, high = -size if info.low is None else info.low, size if info.high is None else info.high
    # A grid keeps sums from cancelling to a residue that exact arithmetic would not have.
    on_grid = st.integers(0, 1024).map(lambda step: low + (high - low) * step / 1024)
    return st.one_of(st.just(float(min(max(0, low), high))), on_grid)


@st.composite
def datasets(
    draw: st.DrawFn, model: Model | None = None, *, capex: str = "full", extreme: bool = False
) -> Dataset:
    """Complete datasets for a model: the example, with some inputs and whole tables redrawn.

    Every value is in range, but a divisor may be zero, so evaluation may raise `UndefinedError`.
    """
    model = model or Model()
    program = model.compile(capex).program
    inputs = program.inputs
    tables = list({info.name: info for info in inputs.values()}.values())
    start = example().values
    drawn = {
        name: float(start[name]) if name in start else _usual_size(info) / 2
        for name, info in inputs.items()
    }

    for table in draw(st.lists(st.sampled_from(tables), max_size=2)):
        factors = [0, 0.5] if table.low is not None else [-1, 0, 0.5]
        factor = draw(st.sampled_from(factors))
        drawn |= {name: _clamped(drawn[name] * factor, table) for name in table.figures.values()}
    for table in draw(st.lists(st.sampled_from(tables), max_size=12)):
        name = draw(st.sampled_from(list(table.figures.values())))
        drawn[name] = draw(values(name, model, extreme=extreme))
    if (offset := draw(st.sampled_from([None, None, 0, -1, 1]))) is not None:
        # Revenue not to share is then zero, where the cap starts to bind, or £1 either side.
        figures = scalar.run(program, list((drawn | {_INCENTIVES: 0.0}).values()), exact=False)
        rest = figures[list(program.figures).index(_UNSHARED)]
        if scalar.is_finite(rest):
            drawn[_INCENTIVES] = offset - float(rest)

    exact = {name: Decimal(repr(value + 0.0)) for name, value in drawn.items()}
    return replace(example(), values=exact, catalogue=model.catalogue, company="Generated")


def _usual_size(info: InputInfo) -> float:
    """The top of the range, or twice the example's largest figure for the input."""
    if info.high is not None:
        return info.high
    known: Mapping[str, Decimal] = example().values
    largest = max(abs(float(known.get(name, 0))) for name in info.figures.values())
    return 2 * (largest or info.typical[0] or max(abs(info.low or 0), 1))


def _clamped(value: float, info: InputInfo) -> float:
    value = value if info.low is None else max(value, info.low)
    return value if info.high is None else min(value, info.high)
