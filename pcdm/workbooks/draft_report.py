"""Writes a draft of a map, which says of each line how sure it is."""

import json
from collections.abc import Iterator, Sequence

from ..catalogue.artefacts import InputInfo
from ..files.spreadsheets.sheets import cell_name
from .drafting import Guess
from .maps.map_file import MAP_VERSION

GUESS = "GUESS"


def as_toml(guesses: Sequence[tuple[InputInfo, Guess | None]]) -> str:
    """Write the guesses as a map, with a comment on each one that needs checking."""
    lines = [
        f"# A draft. Check each line that is marked {GUESS}, and complete any that is not found.",
        f"map_version = {MAP_VERSION}",
        "",
        "[cells]",
    ]
    for info, guess in guesses:
        lines.append(f"# {info.title} ({info.citation}). {_standing(guess)}")
        fields = dict(_fields(guess)) if guess else {"at": "Sheet!A1", "unit": info.unit}
        body = ", ".join(f"{name} = {_toml(value)}" for name, value in fields.items())
        lines += [f"{'' if guess else '# '}{info.name} = {{ {body} }}", ""]
    return "\n".join(
        [*lines, "[fixed]", "# An input that the workbook has no place for, and its value.", ""]
    )


def summary(guesses: Sequence[tuple[InputInfo, Guess | None]]) -> str:
    """Say how many quantities were found, guessed and not found."""
    found = [guess for _, guess in guesses if guess]
    sure = sum(map(is_sure, found))
    counts = f"{sure} found, {len(found) - sure} guessed, {len(guesses) - len(found)} not found"
    return f"Of {len(guesses)} quantities: {counts}."


def is_sure(guess: Guess) -> bool:
    """Return whether a guess is reliable. One value may match by chance, so needs its label."""
    return guess.agree == guess.compared > 0 and (guess.is_named or guess.is_varied)


def _standing(guess: Guess | None) -> str:
    if guess is None:
        return "Not found."
    values = f"{guess.agree} of {guess.compared} of the dataset's figures agree"
    if is_sure(guess):
        return f"Found: {values}."
    basis = ["from labels"] if guess.is_named else []
    if guess.compared:
        basis.append(values)
    if guess.unit is None and "fraction" not in guess.info.powers:
        basis.append("no unit was found")
    return f"{GUESS}: {'; '.join(basis)}."


def _fields(guess: Guess) -> Iterator[tuple[str, object]]:
    cells = guess.cells
    rows = range(min(c.row for c in cells.values()), max(c.row for c in cells.values()) + 1)
    columns = range(
        min(c.column for c in cells.values()), max(c.column for c in cells.values()) + 1
    )
    corners = dict.fromkeys(cell_name(rows[end], columns[end]) for end in (0, -1))
    sheet = next(iter(cells.values())).sheet
    yield "at", f"{sheet}!{':'.join(corners)}"
    yield "unit", guess.unit or guess.info.unit
    in_order = sorted(cells, key=cells.__getitem__) == list(guess.info.figures)[: len(cells)]
    if in_order and len(cells) == len(rows) * len(columns):
        return
    for side, lines, part in (("rows", rows, 1), ("columns", columns, 2)):
        shared = [[set(of) for of, cell in cells.items() if cell[part] == line] for line in lines]
        if len(lines) > 1:
            yield side, [min(set.intersection(*own), default="") if own else "" for own in shared]


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
