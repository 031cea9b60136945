"""Specialises a program to one dataset: the figures that it gives, and the inputs that it lacks."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import lru_cache

from ...catalogue.artefacts import CDCM_DISCOUNT, DISCOUNT, Catalogue, Program
from ...datasets.inputs import Inputs, fed_to
from ...errors import InputError, within
from ...wording import briefly
from .dependence import dependence
from .presumptions import with_presumed

_ASSETS = {"asset_quantity", "unit_meav"}
_DCP_118 = {"cdcm_assets", "edcm_assets"}


def specialised(program: Program, dataset: Inputs) -> Program:
    """The program with the dataset's given figures as inputs, or an error that says what it lacks.

    If the CDCM discounts can be calculated and the 25.17 table cannot, that table is left out.
    """
    dataset = fed_to(program, dataset)
    program = with_presumed(with_given(program, dataset.catalogue, dataset.values), dataset.values)
    if not (absent := _absent(program, dataset)):
        return program
    depends = _dependence(program, absent)
    failing = {name for name in program.results if name in depends}
    lacking = _behind_results(program, depends)
    tables = {program.figures[name].quantity for name in failing}
    omitted = ""
    if CDCM_DISCOUNT in program.quantities and tables == {DISCOUNT}:
        lacks = {about.name: about for name, about in program.inputs.items() if name in lacking}
        listed = "; ".join(
            f"{about.title} ({about.name}, {about.citation})" for about in lacks.values()
        )
        omitted = (
            f"There is no 25.17 table: it needs figures that this dataset lacks, for {listed}."
        )
    elif failing:
        if CDCM_DISCOUNT in tables and dataset.values:  # first mend what stops every result
            lacking = _lacking_for_cdcm(program, depends, lacking)
        with within(dataset.source):
            # A cell that was not read is often the cause.
            raise InputError(*_missing(program, dataset, lacking), *dataset.warnings)
    results = tuple(
        name for name in program.results if program.figures[name].quantity not in tables
    )
    needed = frozenset(program.upstream(results))
    return replace(
        program,
        results=results,
        needed=needed,
        required=needed.intersection(program.inputs) - absent,
        spare=absent & needed,
        unsettled=frozenset(depends),
        omitted=omitted,
    )


def shortfall(
    program: Program, dataset: Inputs, faulty: Collection[str]
) -> tuple[dict[str, bool], list[str]]:
    """Whether a result depends on each of these unreadable figures, and what else is missing."""
    dataset, as_written = fed_to(program, dataset), {program.as_input(n): n for n in faulty}
    faulty = as_written.keys()
    program = with_given(program, dataset.catalogue, {*dataset.values, *faulty})
    program = with_presumed(program, dataset.values)
    unread = program.needed.intersection(faulty).difference(dataset.values)
    lacking = _behind_results(program, _dependence(program, _absent(program, dataset) | unread))
    twice = program.needed.intersection(faulty, dataset.values)
    is_needed = {
        as_written[name]: name in lacking or name in twice
        for name in faulty
        if name in program.figures
    }
    return is_needed, list(_missing(program, dataset, lacking - unread))


def lacking_for(program: Program, dataset: Inputs) -> list[str]:
    """The inputs that the dataset lacks, and that some result truly depends on."""
    program = with_presumed(program, dataset.values)
    lacking = _behind_results(program, _dependence(program, _absent(program, dataset)))
    return [name for name in program.inputs if name in lacking]


def with_given(program: Program, catalogue: Catalogue, names: Collection[str]) -> Program:
    """The program with these figures as inputs, and so no need of what lies behind them."""
    if program.calculated.isdisjoint(names):
        return program
    given = tuple(n for n in program.figures if n in names and n not in program.inputs)
    program = replace(
        program,
        inputs={**program.inputs, **{name: catalogue.about(name) for name in given}},
        figures={
            **program.figures,
            **{
                name: program.figures[name]._replace(uses=(), divisors="", in_divisors=())
                for name in given
            },
        },
        given=(*program.given, *given),
    )
    needed = frozenset(program.upstream(program.results))
    return replace(program, needed=needed, required=needed.intersection(program.inputs))


def _absent(program: Program, dataset: Inputs) -> frozenset[str]:
    return program.required.difference(dataset.values, program.defaults)


_dependence = lru_cache(maxsize=16)(dependence)


def _behind_results(program: Program, depends: dict[str, frozenset[str]]) -> frozenset[str]:
    """Return the missing inputs to ask for, apart from a yes or no that the others would settle."""
    lacking = frozenset[str]().union(*(depends.get(name, ()) for name in program.results))
    presumptions = program.presumptions.items()
    return lacking - {name for name, each in presumptions if not lacking.isdisjoint(each.figures)}


def _lacking_for_cdcm(
    program: Program, depends: dict[str, frozenset[str]], lacking: frozenset[str]
) -> frozenset[str]:
    """Return the missing inputs that stop the CDCM's discounts from being calculated.

    An older dataset is not asked for the assets that it never had.
    """
    cdcm = program.quantities[CDCM_DISCOUNT].figures.values()
    own = frozenset[str]().union(*(depends.get(name, ()) for name in cdcm))
    return own if program.given else lacking


def _missing(program: Program, dataset: Inputs, lacking: Collection[str]) -> Iterator[str]:
    """One problem for each input that lacks figures."""
    absent: dict[str, list[str]] = {}
    for name in filter(lacking.__contains__, program.inputs):
        absent.setdefault(program.figures[name].quantity, []).append(name)
    for quantity, names in absent.items():
        about = program.inputs[names[0]]
        plain = [about.dataset_names.get(name, name) for name in names]
        whole = not any(name in dataset.values for name in about.figures.values())
        home = f"{dataset.homes[quantity]}: " if quantity in dataset.homes else ""
        yield (
            f"{home}missing {(about.dataset_name or quantity) if whole else briefly(plain, 6)} "
            f"({about.title}, {about.citation})."
        )
    if absent.keys() == _ASSETS and program.given and CDCM_DISCOUNT not in program.quantities:
        yield "With no assets there is no 25.17 table, but --cdcm gives the CDCM discounts."
    if absent.keys() >= _DCP_118 and dataset.values:
        yield "For a dataset from before DCP 118, k is 1: use --set cdcm_proportion=1"
    if lacking and dataset.catalogue.later_inputs.issuperset(lacking):
        first = next(iter(dataset.catalogue.in_use_from))
        yield (
            "Those inputs are needed only by the later methods. To follow the legal text, use "
            f"--method {first}."
        )
