"""One random change of meaning, to a legal text that has no struck words."""

import copy
import re

from .layouts import Table

LINES = ["or 50 per cent as of April 2016", "Page 7", "50", "Schedule 17 – void", "25.18 It ends."]


def edited(blocks, generator):
    """The changed blocks, and what was done."""
    blocks = copy.deepcopy(blocks)
    first = next(at for at, block in enumerate(blocks) if str(block).startswith("25.1 "))
    kind = generator.choice([_character, _sign, _sign, _word, _line, _row, _cell, _cell])
    is_for_tables = kind in (_row, _cell)
    fitting = [
        at for at in range(first, len(blocks)) if isinstance(blocks[at], Table) == is_for_tables
    ]
    at = generator.choice(fitting)
    return blocks, (kind.__name__, kind(blocks, at, generator))


def _at_a_word(blocks, at, generator, change, pattern=r"(?<!\S)\w+"):
    found = generator.choice(list(re.finditer(pattern, blocks[at])))
    blocks[at] = blocks[at][: found.start()] + change(found[0]) + blocks[at][found.end() :]
    return blocks[at][max(found.start() - 30, 0) : found.end() + 30]


def _character(blocks, at, generator):
    def other(old):
        return generator.choice([new for new in ("q", "7", "") if new != old.lower()])

    return _at_a_word(blocks, at, generator, other, r"\w")


def _sign(blocks, at, generator):
    forms = ["-{}", "√{}", "[{}]", "({})", "{}^2", "{}²", "{}!", "|{}|", "{} –  –"]
    if re.search(r"\s\d\d", blocks[at]) and generator.random() < 0.5:
        changes = [lambda old: f".{old}", lambda old: f"{old[0]}^{old[1:]}"]
        return _at_a_word(blocks, at, generator, generator.choice(changes), r"(?<=\s)\d\d")
    return _at_a_word(blocks, at, generator, generator.choice(forms).format, r"(?<!\S)[A-Za-z]+")


def _word(blocks, at, generator):
    return _at_a_word(blocks, at, generator, generator.choice(["", "not {}", "{0} {0}"]).format)


def _line(blocks, at, generator):
    if generator.random() < 0.3:
        return blocks.pop(at)[:60]
    blocks.insert(at, line := generator.choice(LINES))
    return line, blocks[at + 1][:30]


def _row(blocks, at, generator):
    rows = blocks[at].rows
    place = generator.randrange(len(rows))
    if place and generator.random() < 0.5:
        rows.insert(place, rows[place])
        return rows[place]
    return rows.pop(place)


def _cell(blocks, at, generator):
    row = generator.choice(blocks[at].rows[1:])
    if len(row) == 4 and row[2] != row[3] and generator.random() < 0.5:
        row[2], row[3] = row[3], row[2]
    else:
        column = generator.choice([column for column, text in enumerate(row) if text])
        form = generator.choice(["", "√{}", "{}1", "[{}]", "HV/{}"])
        row[column] = form.format(row[column])
    return row
