"""Lets a search for a phrase or a sentence's number lead to its paragraph.

Sphinx indexes single words by page, and the whole method is one page.
"""

import json

from docutils import nodes

from pcdm_spec.dcp212.sentences import SENTENCES

from . import elements as e
from .domain import PcdmDomain


def searchable_text(section: nodes.Element) -> str:
    """Return a section's words, with and without the struck ones, but not its tables."""
    paragraphs = [
        p for p in section.findall(nodes.paragraph) if not isinstance(p.parent, nodes.entry)
    ]
    texts = [each.astext() for each in paragraphs]
    for each in (each for each in paragraphs if any(each.findall(e.struck))):
        texts.append(" ".join(part.astext() for part in each if not isinstance(part, e.struck)))
    return " ".join(texts)


def index_script(domain: PcdmDomain) -> str:
    """The paragraphs' words, and where each sentence's number leads."""
    homes = domain.homes()
    targets = {anchor: domain.targets[page][anchor] for anchor, page in homes.items()}
    paragraphs = [[homes[a], a, t.title, t.text] for a, t in reversed(targets.items()) if t.text]
    sentences = {}
    for name in SENTENCES:
        own, paragraph = e.anchor("sentence", name), e.anchor("paragraph", name.partition("/")[0])
        if paragraph in homes:
            anchor = own if own in homes else paragraph
            sentences[name.lower()] = [
                homes[anchor],
                anchor,
                f"{name}, in {targets[paragraph].title}",
            ]
    data = json.dumps({"paragraphs": paragraphs, "sentences": sentences})
    return f"const pcdmIndex = JSON.parse({json.dumps(data)});\n"
