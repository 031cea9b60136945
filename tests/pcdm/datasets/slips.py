"""Single slips of the hand in a grid of cells. Each gives the cells that a message should name.

`read` has the cells that hold the file's figures. A slip never puts a number into one of those,
since that makes another sound file, and nothing could tell.
"""

import re

from openpyxl.utils import get_column_letter

from .untidy import is_number

UNITS = ["£m", "£k", "£000", "%", "MWh", "thousands", "€", "In £ million", "m"]
MARGIN = 2


def with_margins(grid):
    width = max(map(len, grid)) + MARGIN
    return [[*row, *[None] * (width - len(row))] for row in [*grid, *[[]] * MARGIN]]


def names_one_of(message, cells):
    return any(re.search(rf"\b{get_column_letter(c + 1)}{r + 1}\b", message) for r, c in cells)


def _near(grid, read, random):
    """An empty cell. Half are by a table's first or last row, where its parts meet."""
    rows = sorted({row for row, _ in read})
    edges = [row for row in rows if row - 1 not in rows or row + 1 not in rows]
    row = random.choice(random.choice([rows, edges])) + random.randint(-MARGIN - 1, MARGIN)
    column = random.randrange(len(grid[0]))
    if 0 <= row < len(grid) and grid[row][column] is None and (row, column) not in read:
        return row, column
    return _near(grid, read, random)


def stray_figure(grid, read, random):
    row, column = _near(grid, read, random)
    grid[row][column] = random.choice([0.37, 4321, -5e6, "£12m", "45%"])
    return [(row, column)]


def stray_unit(grid, read, random):
    row, column = _near(grid, read, random)
    grid[row][column] = random.choice(UNITS)
    return [(row, column)]


def _some_figure(grid, read, random):
    cells = sorted((r, c) for r, c in read if is_number(grid[r][c]) and grid[r][c])
    last = [cell for cell in cells if grid[cell[0]][0] != grid[cell[0] + 1][0]]
    short = [(r, c) for r, c in cells if not any(grid[r + 1]) or not any(grid[r + 2])]
    return random.choice(random.choice([cells, last or cells, short or cells]))


def shifted_cell(grid, read, random):
    row, column = _some_figure(grid, read, random)
    down, across = random.choice([(0, 1), (0, -1), (0, 2), (0, -2), (1, 0), (-1, 0), (1, 1)])
    to = row + down, column + across
    if to in read or not 0 <= to[1] < len(grid[0]):
        return shifted_cell(grid, read, random)
    grid[to[0]][to[1]], grid[row][column] = grid[row][column], None
    return [to, (row, column)]


def shifted_row(grid, read, random):
    """As when a cell is inserted, and the rest of its row goes right."""
    row, column = _some_figure(grid, read, random)
    start = random.randint(0, column)
    grid[row][start:] = [None, *grid[row][start:-1]]
    last = max(c for r, c in read if r == row)
    if start and grid[row][last + 1] in (None, 0):  # nothing has left the table
        grid[row][start:] = [*grid[row][start + 1 :], None]
        return shifted_row(grid, read, random)
    return [(row, at) for at in range(len(grid[0]))]


def moved_row(grid, read, random):
    row, _ = _some_figure(grid, read, random)
    to = random.choice([random.randrange(len(grid)), max(row + random.randint(-6, 6), 0), 0])
    to = min(to, len(grid) - 1)
    grid.insert(to, grid.pop(row))
    return [(to, at) for at in range(len(grid[0]))]


SLIPS = [stray_figure, stray_unit, shifted_cell, shifted_row, moved_row]
