"""Marks struck words in a line of text, with a character that no document has."""

import re

STRUCK = "\ufdd0"  # it stands either side of them
INSERTED = "\ufdd1"  # and this either side of words that are tracked as inserted


def struck(text: str) -> str:
    """Mark every line of a text as struck out."""
    return re.sub(r"[^\n]+", lambda line: STRUCK + line[0].replace(STRUCK, "") + STRUCK, text)


def live(text: str) -> str:
    """Return a text without the words that are marked as struck out."""
    return "".join(text.split(STRUCK)[::2])
