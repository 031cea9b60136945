"""The bundled dataset, and its edge cases."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from functools import cache
from pathlib import Path
from types import MappingProxyType

from ..catalogue.artefacts import InputInfo
from ..engine import edge_cases
from ..errors import InputError
from ..names import key
from ..wording import quoted
from .dataset import Dataset
from .models import Model

EDGE_CASES: Mapping[str, str] = MappingProxyType(
    {name: edge.description for name, edge in edge_cases.EDGE_CASES.items()}
)

# The example has capex in full. These figures of its own stand in for the totals.
_AS_TOTALS = {
    "capex_total[LV]": "lv_net_capex",
    "capex_total[LV/HV]": "net_capex[HV/LV]",
    "capex_total[HV]": "net_capex[HV]",
    "capex_total[EHV]": "net_capex[EHV and 132kV]",
    "services_capex_share": "services_capex_share",
}


def example(edge: str | None = None, model: Model | None = None, *, capex: str = "full") -> Dataset:
    """Return a made-up dataset of realistic size, which suits every built-in method.

    Parameters
    ----------
    edge : str, optional
        The name of one of the `EDGE_CASES`.
    model : Model, optional
        An amended model. Any input that it adds without a default is given a plausible value.
    capex : {"full", "totals", "shares"}, default "full"
        The form in which the dataset gives net capex.

    Returns
    -------
    Dataset

    Raises
    ------
    InputError
        If there is no such edge case or form of capex.

    Examples
    --------
    >>> pcdm.example().company
    'Example Networks'
    >>> pcdm.evaluate(pcdm.example("cap-binds")).discounts["0000"]["LV demand"]
    1.0
    """
    dataset = _bundled()
    if model or capex != "full":
        dataset = _completed(dataset, model or Model(), capex)
    if edge is None:
        return dataset
    name = next((name for name in EDGE_CASES if key(name) == key(edge)), None)
    if name is None:
        raise InputError(
            f"{quoted(edge)} is not an edge case. Choose from {', '.join(EDGE_CASES)}."
        )
    changed = edge_cases.EDGE_CASES[name].applied_to(dataset, model or Model())
    return replace(changed, version=f"made-up figures: {name}")


@cache
def _bundled() -> Dataset:
    return replace(Model().load(Path(__file__).parent.with_name("example.toml")), source="example")


def _completed(dataset: Dataset, model: Model, capex: str) -> Dataset:
    """Convert the dataset to a form of capex, and give every input a value in its range."""
    program, catalogue = model.compile(capex).program, model.catalogue
    others = [figures for form, figures in catalogue.capex_figures.items() if form != capex]
    values = {n: v for n, v in dataset.values.items() if not any(n in each for each in others)}
    for figure, info in program.inputs.items():
        if figure in program.presumptions:
            continue
        name = info.dataset_names.get(figure, figure)
        value = values.get(name, capex_totals().get(name, info.value_in({}, figure)))
        plain = Decimal(repr(usual_size(info) / 2)) if value is None else value
        values[name] = clamped(plain, info)
    return replace(dataset, values=values, catalogue=catalogue)


@cache
def capex_totals() -> dict[str, Decimal]:
    """Return the example's net capex in the form of totals."""
    results = Model().evaluate(example())
    totals = {name: Decimal(f"{results[source]:.6g}") for name, source in _AS_TOTALS.items()}
    return totals | {"capex_total[132kV]": Decimal(0)}


def usual_size(info: InputInfo) -> float:
    """The top of the input's range, or else twice the example's largest figure for it."""
    if info.high is not None:
        return info.high
    known = {**example().values, **capex_totals()}
    largest = max(abs(float(known.get(name, 0))) for name in info.figures.values())
    return 2 * (largest or info.typical[0] or max(abs(info.low or 0), 1))


def clamped(value: Decimal, info: InputInfo) -> Decimal:
    """The nearest value in the input's range."""
    if info.low is not None:
        value = max(value, Decimal(str(info.low)))
    return value if info.high is None else min(value, Decimal(str(info.high)))
