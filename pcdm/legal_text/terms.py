"""Matches the legal text's defined terms with the specification's."""

import re

from ..names import key


def term_key(text: str) -> str:
    """A term without what the flattened redline leaves in it, as in "network Network length"."""
    text = re.sub(r"(?i)^percentage for |\b(\w+) (?=\1\b)", "", text.strip())
    text = re.sub(r"\b(?=[A-Z][a-z]|[a-z][A-Z])(?i:(\w)(?=\1))", "", text)  # "Ddirect"
    return key(text).removesuffix("s")
