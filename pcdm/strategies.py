"""Hypothesis strategies for valid datasets, for testing pcdm or your own implementation.

A dataset starts from the example or one of its edge cases, since uniform draws would almost never
meet those. Then some whole tables are scaled, and some single inputs are drawn from their ranges.
"""

from dataclasses import replace
from decimal import Decimal

from .api.dataset import Dataset, Origin
from .api.example import clamped, example, usual_size
from .api.models import CompiledModel, Model
from .engine.edge_cases import EDGE_CASES, with_revenue_not_to_share
from .errors import UndefinedError, needs_extra

with needs_extra("strategies"):
    from hypothesis import strategies as st

__all__ = ["datasets", "values"]

_GRID = 1024  # steps across an input's usual range
_MOST_TABLES, _MOST_INPUTS = 2, 12  # that are changed in one dataset
_SELDOM = [number == 15 for number in range(30)]  # Hypothesis favours the ends of a list

# Scotland is listed three times, since a rule about it can hide behind any other edge.
_DEFINED = [None, "scotland", "scotland", *(n for n, edge in EDGE_CASES.items() if edge.has_value)]
_UNDEFINED = [name for name, edge in EDGE_CASES.items() if not edge.has_value]


def values(
    name: str, model: Model | None = None, *, extreme: bool = False
) -> st.SearchStrategy[float]:
    """Generate valid values of one input.

    Parameters
    ----------
    name : str
        The input's name, such as "losses" or "units_distributed[LV]".
    model : Model, optional
        Needed only for an input that an amendment adds.
    extreme : bool, default False
        Draw any finite float in the input's range, and not only values of realistic size.

    Returns
    -------
    SearchStrategy of float

    Raises
    ------
    InputError
        If there is no such input.

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(values("losses"))
    ... def test_losses_are_never_negative(losses):
    ...     assert losses >= 0
    >>> test_losses_are_never_negative()
    """
    catalogue = (model or Model()).catalogue
    info = catalogue.about(catalogue.find(name))
    if info.presumed_from:
        return st.sampled_from([1.0, 0.0])
    if extreme:
        return st.floats(info.low, info.high, allow_nan=False, allow_infinity=False)
    size = usual_size(info)
    low, high = -size if info.low is None else info.low, size if info.high is None else info.high
    on_grid = st.integers(0, _GRID).map(lambda step: low + (high - low) * step / _GRID)
    return st.one_of(st.just(float(min(max(0, low), high))), on_grid)


@st.composite
def datasets(
    draw: st.DrawFn,
    model: Model | None = None,
    *,
    capex: str = "full",
    extreme: bool = False,
    undefined: bool | None = None,
) -> Dataset:
    """Generate complete datasets, with every value in range.

    A generated dataset prints as the Python that creates it again.

    Parameters
    ----------
    model : Model, optional
        The model whose inputs are wanted. The default is the legal text.
    capex : {"full", "totals", "shares"}, default "full"
        The form in which the datasets give net capex.
    extreme : bool, default False
        Include values of unrealistic size.
    undefined : bool, optional
        Whether the datasets have a zero divisor, so that evaluating them raises `UndefinedError`.
        By default a few of them do.

    Returns
    -------
    SearchStrategy of Dataset

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(datasets(undefined=False))
    ... def test_the_cap(dataset):
    ...     assert pcdm.evaluate(dataset)["discount[0000, LV demand]"] <= 1
    >>> test_the_cap()
    """
    model = model or Model()
    compiled = model.compile(capex)
    inputs = {n: info for n, info in compiled.program.inputs.items() if not info.presumed_from}
    if undefined is None:
        undefined = draw(st.sampled_from(_SELDOM))
    edges = _UNDEFINED if undefined else _DEFINED
    first = draw(st.sampled_from(range(len(edges))))
    for edge in (*edges[first:], *edges[:first]):  # under another method, one may not be as named
        start = example(edge, model, capex=capex)
        if _is_undefined(compiled, start) == undefined:
            break
    own = {name: clamped(start.values[name], info) for name, info in inputs.items()}
    origin = Origin(_call_for(edge, model, capex), start.values)
    dataset = replace(start, values=own, company="Generated", _origin=origin)

    def kept(changed: Dataset) -> Dataset:
        """Keep a change unless it would alter whether the results have a value."""
        return changed if _is_undefined(compiled, changed) == undefined else dataset

    tables = st.sampled_from(list({info.name: info for info in inputs.values()}.values()))
    for table in draw(st.lists(tables, max_size=_MOST_TABLES)):
        factor = Decimal(draw(st.sampled_from([0, 0.5] if table.low is not None else [-1, 0, 0.5])))
        scaled = {n: clamped(dataset.values[n] * factor + 0, table) for n in table.figures.values()}
        dataset = kept(dataset._with(scaled))
    for table in draw(st.lists(tables, max_size=_MOST_INPUTS)):
        name = draw(st.sampled_from(list(table.figures.values())))
        value = draw(values(name, model, extreme=extreme))
        dataset = kept(dataset._with({name: Decimal(repr(value + 0.0))}))
    # The cap starts to bind where revenue not to share is zero. This goes there, or £1 either side.
    if (amount := draw(st.sampled_from([None, None, None, None, 0, -1, 1]))) is not None:
        dataset = kept(with_revenue_not_to_share(dataset, model, amount))
    return dataset


def _is_undefined(compiled: CompiledModel, dataset: Dataset) -> bool:
    try:
        compiled.evaluate(dataset)
    except UndefinedError:
        return True
    return False


def _call_for(edge: str | None, model: Model, capex: str) -> str:
    arguments = [repr(edge)] if edge else []
    if model.amendments:
        arguments.append("model=model")
    if capex != "full":
        arguments.append(f"capex={capex!r}")
    return f"pcdm.example({', '.join(arguments)})"
