"""Exports the whole model as a workbook with live formulas."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from pcdm_spec.notation import Formula, Specification
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.expansion import Step

from ..catalogue.artefacts import Program
from ..datasets.entries import FITTED
from ..datasets.layouts.exports import ANSWERS
from ..datasets.writing.blocks import blocks_for, metadata_of
from ..datasets.writing.input_sheet import SHEET as INPUTS
from ..datasets.writing.input_sheet import UNIT_COLUMN, VALUE_COLUMN, write_inputs
from ..display.workbook_style import BookWriter, height_for, new_workbook
from ..engine.evaluation.advice import fitted_figures
from ..engine.evaluation.figures import Evaluation
from ..engine.report import basis_of, model_line
from ..engine.selection import answers_of
from ..proposals.departures import Priced
from ..wording import printable
from .excel_formulas import Position, excel_formula

DISCOUNTS, CALCULATIONS = "Discounts", "Calculations"
_FIRST_ROW = {DISCOUNTS: 7, CALCULATIONS: 3}
_ROWS_ABOVE_FIGURES = 3  # a title, a sentence and the column headings


@dataclass(frozen=True)
class _Block:
    """The position of one formula's table. With two indices or more, the last runs across."""

    formula: Formula
    steps: list[Step]
    sheet: str
    top: int

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(dict.fromkeys(self._split(step)[0] for step in self.steps))

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(self._split(step)[1] for step in self.steps))

    def addresses(self) -> Iterator[tuple[str, Position]]:
        rows, columns = self.rows, self.columns
        for step in self.steps:
            row, column = self._split(step)
            first = self.top + _ROWS_ABOVE_FIGURES
            yield (
                step.name,
                Position(self.sheet, first + rows.index(row), 1 + columns.index(column)),
            )

    @staticmethod
    def _split(step: Step) -> tuple[tuple[str, ...], str]:
        return (
            (step.labels[:-1], step.labels[-1]) if len(step.labels) > 1 else (step.labels, "Value")
        )


def export(
    path: Path, spec: Specification, results: Evaluation, departures: Sequence[Priced] = ()
) -> None:
    """Write the model as a workbook with live formulas, filled in with a run's inputs."""
    dataset, program = results.dataset, results.model.program
    with new_workbook(path) as book:
        sheets = {name: book.sheet(name) for name in (DISCOUNTS, INPUTS, CALCULATIONS)}
        inputs = blocks_for(program, dataset)
        rows = write_inputs(book, sheets[INPUTS], metadata_of(dataset), inputs, for_formulas=True)
        typed = {name: Position(INPUTS, rows[name], VALUE_COLUMN) for name in program.inputs}
        blocks = list(_laid_out(spec, program))
        addresses = typed | {name: at for block in blocks for name, at in block.addresses()}
        _write_headings(book, sheets, results, rows)
        _write_input_check(book, sheets[DISCOUNTS], program, addresses | typed)
        for block in blocks:
            _write_block(book, sheets[block.sheet], block, addresses, typed, results)
        if departures:
            _write_departures(book, departures)


def _write_departures(book: BookWriter, departures: Sequence[Priced]) -> None:
    sheet, words = book.sheet("Departures"), book.style("text", text_wrap=True, valign="top")
    sheet.set_column(0, 0, 120)
    title = (
        "The places where the legal text is open, or where these formulas depart from it. Each "
        "effect is measured for the inputs as exported."
    )
    sheet.write_string(0, 0, title, book.style("subtitle"))
    for row, departure in enumerate(departures, 2):
        lines = [
            f"Paragraph {departure.paragraph}. {departure.kind}.",
            *map(": ".join, departure.parts),
        ]
        sheet.write_string(row, 0, text := "\n".join(map(printable, lines)), words)
        sheet.set_row(row, height_for(text, 120))


def _laid_out(spec: Specification, program: Program) -> Iterator[_Block]:
    next_row = dict(_FIRST_ROW)
    for formula in spec.formulas:
        steps = spec.steps_of(formula.name)
        sheet = DISCOUNTS if any(step.name in program.results for step in steps) else CALCULATIONS
        block = _Block(formula, steps, sheet, next_row[sheet])
        next_row[sheet] += _ROWS_ABOVE_FIGURES + len(block.rows) + 1
        yield block


def _write_headings(
    book: BookWriter, sheets: Mapping[str, Any], results: Evaluation, rows: Mapping[str, int]
) -> None:
    front, back = sheets[DISCOUNTS], sheets[CALCULATIONS]
    front.set_column(0, 0, 26)
    front.set_column(1, 8, 24)
    front.write_string(0, 0, "LDNO discounts", book.style("title"))
    for row, name in enumerate(("company", "charging_year", "version"), 1):
        front.write_string(row, 0, name.replace("_", " ").capitalize(), book.style("text"))
        link = f'={INPUTS}!{xl_rowcol_to_cell(rows[name], VALUE_COLUMN)}&""'
        front.write_formula(
            row, 1, link, book.style("text"), _stored_text(getattr(results.dataset, name))
        )
    program, dataset = results.model.program, results.dataset
    # pcdm reads the model back from either of these two cells: see `exported_model`.
    method, answers = f"{model_line(results)}.", f"{ANSWERS}: {answers_of(results.model)}."
    sentences = [method, basis_of(results), "These update when you change the Inputs sheet."]
    if given := dict.fromkeys(
        program.about(n).name for n in program.given if n not in dataset.fitted
    ):
        sentences.append(f"Given, not calculated: {', '.join(given)}.")
    sentences += fitted_figures(program, dataset)
    text, wrapped = (
        " ".join([*sentences, answers]),
        book.style("note", text_wrap=True, valign="top"),
    )
    front.merge_range(4, 0, 4, 4, "", wrapped)
    front.write_string(4, 0, text, wrapped)
    front.set_row(4, height_for(text, 120))
    back.set_column(0, 0, 62)
    back.set_column(1, 12, 20)
    back.write_string(
        0, 0, "Calculations, in the order of DCUSA Schedules 17 and 18", book.style("title")
    )
    back.write_string(1, 0, f"{method} {answers}", book.style("note"))
    back.freeze_panes(2, 1)


def _write_input_check(
    book: BookWriter, sheet: Any, program: Program, addresses: Mapping[str, Position]
) -> None:
    """Write a check that every input is a number in the right unit.

    A spreadsheet takes a blank, or text in a sum, for zero, and does not read units.
    """
    required = [t.Figure(name) for name in program.inputs if name in program.required]
    cells = excel_formula(t.Total(*required), addresses, DISCOUNTS).removeprefix("=SUM")
    good, bad = "Every input is a number.", "An input is blank or text: do not use these discounts."
    changed = (
        "A unit has been changed, which these formulas cannot follow: do not use these discounts."
    )
    by_row = sorted(program.inputs, key=addresses.__getitem__)
    differing = []
    for unit, names in groupby(by_row, lambda name: program.inputs[name].unit):
        rows = [addresses[name].row for name in names]
        cells_of_unit = xl_range(rows[0], UNIT_COLUMN, rows[-1], UNIT_COLUMN)
        differing.append(f'SUMPRODUCT(--({INPUTS}!{cells_of_unit}<>"{unit}"))')
    verdict = f'"{good}"'
    for name, _ in program.presumed:  # it is a typed cell, which cannot follow the other inputs
        answer, figure = (
            excel_formula(t.Figure(each), addresses, DISCOUNTS).removeprefix("=")
            for each in (name, program.inputs[name].presumed_from)
        )
        stale = f"The assets no longer agree with {name}: check it on the Inputs sheet."
        verdict = f'IF({answer}=IF({figure}>0,1,0),{verdict},"{stale}")'
    units = f'IF({"+".join(differing)}=0,{verdict},"{changed}")'
    check = f'=IF(COUNT{cells}={len(required)},{units},"{bad}")'
    sheet.write_string(5, 0, "Input check", book.style("text"))
    sheet.write_formula(5, 1, check, book.style("text"), good)
    alarm = book.file.add_format({"bold": True, "font_color": "#C00000"})
    sheet.conditional_format(
        5, 1, 5, 1, {"type": "cell", "criteria": "!=", "value": f'"{good}"', "format": alarm}
    )


def _stored_text(text: str) -> str:
    """What a viewer that does not recalculate shows for a link to text."""
    return "".join(character for character in text if character.isprintable()) or " "


def _write_block(
    book: BookWriter,
    sheet: Any,
    block: _Block,
    addresses: Mapping[str, Position],
    typed: Mapping[str, Position],
    results: Evaluation,
) -> None:
    formula, top = block.formula, block.top
    unit = results.model.program.quantities[formula.name].unit
    sheet.write_string(
        top,
        0,
        f"{formula.title} ({unit.replace('fraction', '%')}), {formula.citation}",
        book.style("subtitle"),
    )
    sheet.write_string(top + 1, 0, formula.meaning, book.style("note"))
    sheet.write_string(top + 2, 0, formula.name, book.style("heading"))
    for column, heading in enumerate(block.columns, 1):
        sheet.write_string(top + 2, column, heading, book.style("heading", align="right"))
    if max(map(len, block.columns), default=0) > 17:
        sheet.set_row(top + 2, 31)
    for row, labels in enumerate(block.rows, top + _ROWS_ABOVE_FIGURES):
        sheet.write_string(row, 0, ", ".join(labels) or formula.title, book.style("text"))
    # The ranges must not overlap, since Excel applies only one rule to a cell.
    sheet.ignore_errors({"number_stored_as_text": "A1:A9999", "formula_differs": "B1:Z9999"})
    style = book.style("result" if formula.result else "calculation", unit)
    for step in block.steps:
        assert isinstance(step.expression, t.Term)
        if step.name in typed:
            text = excel_formula(t.Figure(step.name), typed, block.sheet)
            flag = FITTED if step.name in results.dataset.fitted else "given"
            number_format = f'{book.number_format(unit).split(";")[0]}" ({flag})"'
            own_style = book.style("input", unit, num_format=number_format)
        else:
            text, own_style = excel_formula(step.expression, addresses, block.sheet), style
        stored = results.get(
            step.name, "#N/A" if step.name in results.model.program.unsettled else "#DIV/0!"
        )
        sheet.write_formula(*addresses[step.name][1:], text, own_style, stored)
