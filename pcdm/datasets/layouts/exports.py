"""Reads the model that an exported workbook records, in the sentences at the top of its sheets."""

import re
from collections.abc import Sequence

from ...files.spreadsheets.sheets import Sheet
from ..inputs import Exported
from .own_layout import states_a_version

ANSWERS = "Answers to the open questions"

_ANSWER = r"([\w-]+)=([\w-]+)"
_MODEL = re.compile(rf"Method (\w+)(?: \+ (.+?))?, (\w+) reading((?:, {_ANSWER})*)")
_TOP_ROWS = 20

# Version 0.1.0 recorded only a reading's name, and these are the answers that each name then had.
_PRACTICE_THEN = {
    "u": "per-unit-share",
    "ehv-denominator": "mapped-assets",
    "hv-lv-ratio": "to-other-hv",
    "scotland": "as-mapped",
    "floor": "after-allocation",
    "exit-charges": "allocated",
}
_TEXT_THEN = _PRACTICE_THEN | {"u": "revenue-ratio"}
_READINGS_THEN = {
    "practice": _PRACTICE_THEN,
    "text": _TEXT_THEN,
    "literal": _TEXT_THEN | {"ehv-denominator": "level-meav", "scotland": "two-levels"},
}


def exported_model(sheets: Sequence[Sheet]) -> Exported | None:
    """Return the model that an exported workbook records, or None for any other."""
    for sheet in sheets:
        for row in sorted(sheet.rows)[:_TOP_ROWS]:
            text = " ".join(sheet.text(row, min(sheet.filled(row), default=0)).split())
            if (found := _MODEL.match(text)) and any(map(states_a_version, sheets)):
                method, amendments, reading, overrides = found.group(1, 2, 3, 4)
                stated = re.findall(_ANSWER, overrides + text.partition(ANSWERS)[2])
                answers = _READINGS_THEN.get(reading, {}) | dict(stated)
                return Exported(method, reading, answers, amendments or "")
    return None
