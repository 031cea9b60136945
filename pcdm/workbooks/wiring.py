"""Feeds the same inputs to a workbook and to the method, and says which cells are the results.

A *point* has a number for each of the method's inputs, and for each cell that is free besides.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from pcdm_proofs.meaning.interval import ANY, Interval
from pcdm_spec.notation import Specification

from ..catalogue.artefacts import CDCM_DISCOUNT, InputInfo
from ..datasets.inputs import Inputs
from ..datasets.written_units import required_power
from ..engine.selection import Selection
from ..errors import InputError
from .excel.arithmetic import ONE, ExcelArithmetic
from .excel.book import Book
from .excel.values import Address, Number, Scalar
from .maps.places import CellMap, Place


class Result(NamedTuple):
    """A cell that should hold one of the method's figures, once multiplied by `scale`."""

    figure: str
    cell: Address
    scale: Fraction


@dataclass(frozen=True)
class Wiring:
    """Connects a workbook's cells, as a map gives them, to a model's inputs and results."""

    book: Book
    cell_map: CellMap
    model: Selection

    @cached_property
    def places(self) -> list[Place]:
        """The places of the inputs. What their cells hold is ignored."""
        return [
            p for p in self.cell_map.places if p.is_given or not self.about(p.figure).calculated
        ]

    @cached_property
    def capex_form(self) -> str:
        """The form in which the workbook gives net capex."""
        figures = [*(place.figure for place in self.places), *self.cell_map.fixed]
        values = dict.fromkeys(figures, Decimal(0))
        return Inputs(values=values, catalogue=self.model.catalogue, source="the map").capex_form

    @cached_property
    def whole_spec(self) -> Specification:
        """The model's specification, with the CDCM's discounts if the map has them."""
        has_cdcm = any(self.about(p.figure).name == CDCM_DISCOUNT for p in self.cell_map.places)
        return replace(self.model, cdcm=self.model.cdcm or has_cdcm).specification(self.capex_form)

    @cached_property
    def spec(self) -> Specification:
        """The specification, with every figure that the workbook supplies as an input."""
        return self.whole_spec.given(
            {*(place.figure for place in self.places), *self.cell_map.fixed}
        )

    @cached_property
    def results(self) -> list[Result]:
        """Each calculated figure that the map has a cell for, and the method has too."""
        inputs = set(self.places)
        outputs = (place for place in self.cell_map.places if place not in inputs)
        found = []
        for place in (place for place in outputs if place.figure in self.spec.steps):
            if not place.is_one_cell:
                raise InputError(f"{place.figure} is calculated, so the map must give it one cell.")
            found.append(Result(place.figure, place.cells[0], self.scale(place)))
        if self.model.cdcm and not any(self.about(r.figure).name == CDCM_DISCOUNT for r in found):
            raise InputError(
                "no cell is known to hold a CDCM discount. Leave out --cdcm, or use --map."
            )
        if not found:
            raise InputError(
                "no cell is known to hold a discount. Say where they are with --map. `pcdm "
                "draft-map` can draft a map for you."
            )
        return found

    @cached_property
    def needed(self) -> list[str]:
        """The figures behind the results, in the order of evaluation."""
        behind = self.spec.upstream(result.figure for result in self.results)
        return [name for name in self.spec.steps if name in behind]

    @cached_property
    def held(self) -> dict[str, Fraction]:
        """Inputs with no place, at the value that the map or the method has for them."""
        values = {
            name: self.about(name).value_in(self.cell_map.fixed, name) for name in self._placeless
        }
        return {name: Fraction(value) for name, value in values.items() if value is not None}

    @cached_property
    def lacking(self) -> list[str]:
        """Inputs with no place and no value. The method's results must not depend on them."""
        return [name for name in self._placeless if name not in {*self.held, *self.presumed}]

    @cached_property
    def presumed(self) -> dict[str, str]:
        """Each yes or no that has no place, and the figure that decides it.

        A proof takes it to be free, and a trial works it out as `pcdm run` does.
        """
        found = {name: self.about(name).presumed_from for name in self._placeless}
        return {n: figure for n, figure in found.items() if figure and n not in self.held}

    @cached_property
    def aliases(self) -> dict[str, str]:
        """Each input that shares its cell with an earlier input, and that earlier input."""
        first: dict[Address, str] = {}
        owners = {p.figure: first.setdefault(p.cells[0], p.figure) for p in self.places}
        return {name: owner for name, owner in owners.items() if name != owner}

    @cached_property
    def free(self) -> dict[str, Interval]:
        """The variables of a point, each with its range."""
        placed = (place.figure for place in self.places if place.figure not in self.aliases)
        figures = [*placed, *self.lacking, *self.presumed]
        return {name: self.about(name).range for name in figures} | dict.fromkeys(self.extras, ANY)

    @cached_property
    def extras(self) -> dict[str, Fraction]:
        """The variables that are no input of the method, each with a value that changes nothing."""
        cells = [*self.cell_map.spare, *(c for place in self.places for c in _free_cells(place))]
        wholes = {_whole(place): ONE for place in self.places if place.of}
        return dict.fromkeys(map(str, cells), Fraction(0)) | wholes

    def inputs_at(self, point: Mapping[str, Number]) -> dict[str, Number]:
        """The method's inputs at a point."""
        return {
            **point,
            **self.held,
            **{name: point[original] for name, original in self.aliases.items()},
        }

    def cells_at(self, point: Mapping[str, Number], work: ExcelArithmetic) -> dict[Address, Scalar]:
        """The workbook's input cells at a point. The first cell of a sum takes the rest."""
        cells: dict[Address, Scalar] = {cell: point[str(cell)] for cell in self.cell_map.spare}

        def fill(own: tuple[Address, ...], total: Number) -> None:
            cells[own[0]] = work.minus(total, work.total([point[str(c)] for c in own[1:]]))

        for place in (place for place in self.places if place.figure not in self.aliases):
            cells |= {cell: point[str(cell)] for cell in _free_cells(place)}
            value = work.times(point[place.figure], 1 / self.scale(place))
            if place.of:
                value = work.times(value, whole := point[_whole(place)])
                fill(_rest(place), work.minus(whole, value))
            fill(place.cells, work.total([value, *(point[str(cell)] for cell in place.less)]))
        return cells

    def about(self, figure: str) -> InputInfo:
        """Return the description of the quantity that a figure belongs to."""
        return self.model.catalogue.about(figure)

    @cached_property
    def _placeless(self) -> list[str]:
        placed = {place.figure for place in self.places}
        inputs = (name for name in self.needed if self.spec.steps[name].expression is None)
        return [name for name in inputs if name not in placed]

    def scale(self, place: Place) -> Fraction:
        """Return the factor that turns a cell's value into the method's unit."""
        power = required_power(place.unit, self.about(place.figure)) if place.unit else 0
        return Fraction(10) ** power


def _rest(place: Place) -> tuple[Address, ...]:
    return tuple(cell for cell in place.of if cell not in place.cells)


def _free_cells(place: Place) -> Iterator[Address]:
    yield from (*place.cells[1:], *place.less, *_rest(place)[1:])


def _whole(place: Place) -> str:
    return f"the total from {place.of[0]}"
