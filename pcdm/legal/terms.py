"""Matches the legal text's defined terms with the specification's."""

import re

from pcdm_spec.notation import Specification

from ..names import key


def defined_terms(spec: Specification) -> dict[str, list[str]]:
    """Each legal term, and the figures that it stands for."""
    found: dict[str, list[str]] = {}
    for step in spec.steps.values():
        if step.quantity.term:
            found.setdefault(step.quantity.term.format(*step.labels), []).append(step.name)
    return found


def term_key(text: str) -> str:
    """A term without what the flattened redline leaves in it, as in "network Network length"."""
    text = re.sub(r"(?i)^percentage for |\b(\w+) (?=\1\b)", "", text.strip())
    text = re.sub(r"\b(?=[A-Z][a-z]|[a-z][A-Z])(?i:(\w)(?=\1))", "", text)  # "Ddirect"
    return key(text).removesuffix("s")
