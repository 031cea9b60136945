"""A dataset in each layout as a grid of cells, the changes that analysts make, and containers.

A grid is a list of rows. Each change alters a workbook, a dictionary of grids, in place.
"""

import csv
import io
import zipfile
from xml.sax.saxutils import escape, quoteattr

import openpyxl
import xlwt
import yaml


class Error(str):
    """A cell that holds an error, such as #REF!."""


UNCALCULATED = object()


def method_m(company):
    sheet = openpyxl.load_workbook(company.workbook)["Input"]
    return [[*row[:5], None, None] for row in sheet.iter_rows(values_only=True)]


def own(dataset):
    rows = [
        ["Our inputs"],
        ["Input", "Row", "Column", "Value", "Unit"],
        ["format_version", None, None, 1],
    ]
    for info in dataset.catalogue.inputs.values():
        for labels, name in info.figures.items():
            if name in dataset.values:
                rows.append([info.name, *(*labels, None, None)[:2], dataset[name], info.unit])
    return [[*row, *[None] * (7 - len(row))] for row in rows]


def is_own(grid):
    return any(row[0] == "Input" for row in grid)


def is_number(cell):
    return isinstance(cell, int | float)


def tables(grid):
    """For each numbered table that the 25.17 discounts need: its title, heading and figure rows."""
    found = []
    for top, row in enumerate(grid):
        if str(row[0])[:5] in (
            "1310.",
            "1315.",
            "1321.",
            "1322.",
            "1330.",
            "1335.",
            "1355.",
            "1369.",
        ):
            head = next(n for n in range(top, len(grid)) if grid[n][1] and not grid[n][0])
            end = next(n for n in range(head + 1, len(grid)) if not any(grid[n]))
            found.append((top, head, range(head + 1, end)))
    return found


def some_figure(grid, random):
    """The row and column of a figure that is not zero, with the row of its heading."""
    if is_own(grid):
        head = next(n for n, row in enumerate(grid) if row[0] == "Input")
        name = random.choice(sorted({row[0] for row in grid[head + 2 :] if row[0]}))
        rows = [n for n, row in enumerate(grid) if row[0] == name and is_number(row[3]) and row[3]]
        return (random.choice(rows), 3, head) if rows else some_figure(grid, random)
    _, head, rows = random.choice(tables(grid))
    cells = [(n, c) for n in rows for c in range(1, 5) if is_number(grid[n][c]) and grid[n][c]]
    return (*random.choice(cells), head) if cells else some_figure(grid, random)


# Harmless changes --------------------------------------------------------------------------------


def notes_sheet(book, random):
    book["Notes"] = random.choice(
        [
            [["1315 meters were read in £m"], ["Owner", "JS"], ["Checked", 3]],
            [["Date", "Input", "Value"], ["1 Feb", "losses", 1200]],
            [["Check", Error("#REF!")], ["Next", UNCALCULATED]],
            [[n] for n in range(10_050)],
        ]
    )


def last_year_s_column(book, random):
    grid = book["Data"]
    row, column, head = some_figure(grid, random)
    grid[head][5] = random.choice(["{} last year", "{} (last year)", "2014/15 {}"]).format(
        grid[head][column]
    )
    grid[row][5] = grid[row][column] * 2


def last_year_s_row(book, random):
    grid = book["Data"]
    if not is_own(grid):
        _, _, rows = random.choice(
            [table for table in tables(grid) if len(table[2]) == 1] or tables(grid)
        )
        copy = [cell * 2 if is_number(cell) else None for cell in grid[rows[0]]]
        grid.insert(random.choice([rows.start, rows.stop]), ["Last year", *copy[1:]])


SCALES = {
    "£": {"£k": 3, "£ 000": 3, "£'000s": 3, "k£": 3, "thousands": 3, "£ million": 6, "GBP m": 6},
    "GWh": {"MWh": -3, "TWh": 3, "million kWh": 0, "000 kWh": -3},
}


def rescaled_unit(book, random):
    grid = book["Data"]
    row, column, head = some_figure(grid, random)
    measure = grid[row][4] if is_own(grid) else "GWh" if "GWh" in grid[head][column] else "£"
    if measure in SCALES and "quantity" not in grid[head][column] and "[" not in grid[head][column]:
        unit, power = random.choice(sorted(SCALES[measure].items()))
        rows = [row] if is_own(grid) else next(t[2] for t in tables(grid) if t[1] == head)
        for n in rows:
            grid[n][column] = grid[n][column] and grid[n][column] / 10.0**power
        if is_own(grid):
            grid[row][4] = unit
        else:
            grid[head][column] = f"{grid[head][column].partition(' (')[0]} [{unit}]"


def number_as_text(book, random):
    grid = book["Data"]
    row, column, _ = some_figure(grid, random)
    grid[row][column] = f"{grid[row][column]:,.12f}"


HARMLESS = [notes_sheet, last_year_s_column, rescaled_unit, last_year_s_row, number_as_text]

# Harmful changes ---------------------------------------------------------------------------------


def bad_cell(book, random):
    row, column, _ = some_figure(book["Data"], random)
    faults = [Error("#DIV/0!"), Error("#N/A"), UNCALCULATED, "n/a", "12 34", "5 lakh", "TBC"]
    book["Data"][row][column] = random.choice(faults)


def lost_row(book, random):
    del book["Data"][some_figure(book["Data"], random)[0]]


def unknown_unit(book, random):
    grid = book["Data"]
    row, column, head = some_figure(grid, random)
    unit = random.choice(["€m", "$", "£ lakh", "hundreds", "MW", "%"])
    if is_own(grid):
        grid[row][4] = unit
    else:
        grid[head][column] += f" ({unit})"


def rival_column(book, random):
    grid = book["Data"]
    row, column, head = some_figure(grid, random)
    grid[head][6], grid[row][6], grid[row][column] = grid[head][column], grid[row][column], None


HARMFUL = [bad_cell, lost_row, unknown_unit, rival_column]

# Containers --------------------------------------------------------------------------------------


def cells_of(grid):
    return ((n, c, v) for n, row in enumerate(grid) for c, v in enumerate(row) if v is not None)


def as_text(cell):
    return "=A1" if cell is UNCALCULATED else cell


def save_xlsx(book, path):
    workbook = openpyxl.Workbook(write_only=True)
    for name, grid in book.items():
        sheet = workbook.create_sheet(name)
        for row in grid:
            sheet.append([str(cell) if isinstance(cell, Error) else as_text(cell) for cell in row])
    workbook.save(path)


def save_xls(book, path):
    workbook = xlwt.Workbook()
    for name, grid in book.items():
        sheet = workbook.add_sheet(name)
        for row, column, cell in cells_of(grid):
            if isinstance(cell, Error):
                sheet.row(row).set_cell_error(column, str(cell).replace("#N/A", "#N/A!"))
            else:
                sheet.write(row, column, xlwt.Formula("A1") if cell is UNCALCULATED else cell)
    workbook.save(path)


def save_ods(book, path):
    """As OpenOffice does: an error is stored as the number 0, and text may be in an attribute."""

    def xml(cell):
        if cell is None or cell is UNCALCULATED:
            return '<t:table-cell t:formula="of:=1"/>' if cell else "<t:table-cell/>"
        if isinstance(cell, str) and not isinstance(cell, Error):
            return f'<t:table-cell o:value-type="string" o:string-value={quoteattr(cell)}/>'
        stored, shown = cell if is_number(cell) else 0, f"<x:p>{escape(str(cell))}</x:p>"
        return f'<t:table-cell o:value-type="float" o:value="{stored}">{shown}</t:table-cell>'

    spaces = {"o": "office", "t": "table", "x": "text"}
    text = io.StringIO()
    text.write("<o:document-content")
    for prefix, name in spaces.items():
        text.write(f' xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"')
    text.write(">")
    for name, grid in book.items():
        rows = "".join(f"<t:table-row>{''.join(map(xml, row))}</t:table-row>" for row in grid)
        text.write(f'<t:table t:name="{name}">{rows}</t:table>')
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("content.xml", text.getvalue() + "</o:document-content>")


def save_csv(book, path):
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([map(as_text, row) for row in book["Data"]])


def save_yml(book, path):
    """Method M's tables as columns, or our own layout as a tree."""
    grid = [[str(c) if isinstance(c, Error) else as_text(c) for c in row] for row in book["Data"]]
    tree = {}
    if is_own(grid):
        for name, first, second, value, unit, *_ in grid[3:]:
            branch = tree.setdefault(name, {})
            for label in filter(None, (first, second)):
                branch = branch.setdefault(label, {})
            branch |= {"value": value, "unit": unit}
        tree["format_version"] = 1
    for top, head, rows in tables(grid):
        columns = (c for c in range(1, 7) if grid[head][c])
        tree[int(grid[top][0][:4])] = [
            grid[top][0],
            *(
                {grid[n][0]: "" if grid[n][c] is None else grid[n][c] for n in rows}
                | {"_column": grid[head][c]}
                for c in columns
            ),
        ]
    path.write_text(yaml.dump(tree, Dumper=yaml.CSafeDumper, sort_keys=False), encoding="utf-8")


SAVERS = {"xlsx": save_xlsx, "xls": save_xls, "ods": save_ods, "csv": save_csv, "yml": save_yml}
