"""Which figures `pcdm fit` may change, and the values from which it starts."""

import math
from collections.abc import Container, Iterator, Sequence
from itertools import combinations

from ...catalogue.artefacts import TABLES, Catalogue, InputInfo, Program
from ...datasets.inputs import Inputs
from ...engine.selection import Selection
from ...errors import InputError
from ...wording import quoted

# What has changed from year to year since the datasets of 2022/23, in every area and in some.
YEARLY = ("deflated_smart_meter_cost", "lv_mains_usage", "hv_mains_usage", "edcm_assets")
SOMETIMES = ("net_incentive_revenue", "units_distributed[HV]", "units_distributed[EHV and 132kV]")

_MOST_UNKNOWNS = 40
_SOME_MONEY, _NEXT_TO_NOTHING = 1e6, 1e3  # pounds


def figures_named(
    names: Sequence[str], catalogue: Catalogue, program: Program, behind: Container[str]
) -> list[str]:
    """Resolve the names of the figures to fit.

    A name with no subscript stands for those of its figures that are `behind` the table.
    """
    figures: dict[str, None] = {}
    for name in names:
        known = catalogue.resolver.figures(name, "No input or figure is called")
        if catalogue.about(known[0]).name in TABLES:
            raise InputError(
                f"{quoted(name)} is a discount, so it cannot be fitted. Name a figure that it is "
                "calculated from."
            )
        if not (own := [program.as_input(each) for each in known if each in program.figures]):
            raise InputError(
                f"{known[0]} is not part of this method, with net capex in this dataset's form. "
                "It may need another --method."
            )
        figures |= dict.fromkeys([figure for figure in own if figure in behind] or own)
    if len(figures) > _MOST_UNKNOWNS:
        raise InputError(
            f"{len(figures)} figures were named, but at most {_MOST_UNKNOWNS} can be fitted."
        )
    return list(figures)


def usual_choices(available: Sequence[str]) -> Iterator[list[list[str]]]:
    """The yearly figures alone, then with each one of the others, with each two, and so on."""
    yearly, others = ([name for name in some if name in available] for some in (YEARLY, SOMETIMES))
    for count in range(len(others) + 1):
        yield [[*yearly, *more] for more in combinations(others, count)]


def with_starts(dataset: Inputs, model: Selection, names: Sequence[str]) -> Inputs:
    """The dataset with a value for each: its own, the calculated one, or else a plain one."""
    own = {name: dataset.value(name) for name in names}
    starts = {name: float(value) for name, value in own.items() if value is not None}
    plain = {n: _plain_value(dataset.catalogue.about(n)) for n in names if n not in starts}
    for name in plain:
        others = dataset.with_inputs({n: value for n, value in plain.items() if n != name})
        try:
            starts[name] = float(model.evaluate(others)[name])
        except (InputError, KeyError):  # it is an input, or the dataset lacks one of its own
            starts[name] = plain[name]
    for name, value in starts.items():
        # A search takes its scale from the start, and an earlier fit may have left a few pounds.
        if dataset.catalogue.about(name).unit == "£" and abs(value) < _NEXT_TO_NOTHING:
            starts[name] = 0
    return dataset.with_inputs(starts)


def _plain_value(info: InputInfo) -> float:
    low, high = info.typical
    if info.low is not None and info.high is not None:
        return (info.low + info.high) / 2
    if low and high:
        return math.sqrt(low * high)
    return _SOME_MONEY if info.unit == "£" else 1 / 2
