"""What a sign-off covers: the declarations of its paragraph or sentence, and what they rest on.

They rest on every helper formula, input and table that they use and that no paragraph of the text
has. So whatever can move a result is covered by some paragraph.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

from pcdm_spec.notation import Formula, Index, Input, Quantity, RowOf, Specification, Table
from pcdm_spec.notation.conditions import InOrder
from pcdm_spec.notation.node import walk
from pcdm_spec.notation.printing import PLAIN, plain_lines, show
from pcdm_spec.notation.terms import quantities_in
from pcdm_spec.notation.units import unit_text

from ..legal_text.fingerprints import Fingerprints
from ..legal_text.normalising import fingerprint
from ..legal_text.wording_check import resting_on

Declared: TypeAlias = Quantity | Table

# Saved sign-offs hold hashes of text in these two styles, so neither may ever change.
_SIGNED = replace(
    PLAIN,
    keeps_signs_apart=False,
    templates={name: form for name, form in PLAIN.templates.items() if name != "abs"},
)
_UNAMBIGUOUS = replace(
    _SIGNED,
    index=lambda index: f"{index.table}:{index.symbol}",
    words=repr,
    templates={**_SIGNED.templates, "cases": "{{{}}}"},
)


@dataclass(frozen=True)
class SignedScope:
    """Works out what the sign-off of a paragraph or sentence covers.

    `specs` has the same method in each form of capex. A "part" is a paragraph or a sentence.
    """

    specs: Sequence[Specification]
    fingerprints: Fingerprints

    def sentences(self, paragraph: str) -> list[str]:
        """Return the names of a paragraph's sentences that have any words."""
        return [each.name for each in self.fingerprints.paragraphs[paragraph] if each.length]

    def declarations(self, part: str) -> list[Declared]:
        """Return the declarations that rest on a part's sentences.

        One that cites only the paragraph goes with its last sentence.
        """
        number = part.partition("/")[0]
        sentences = [each.name for each in self.fingerprints.paragraphs[number]]
        tied = resting_on(sentences)
        found = [d for d in self._every if d.name in tied or number in _cited_by(d)]
        if part == number:
            return found
        own, is_last = resting_on([part]), part == self.sentences(number)[-1]
        return [d for d in found if d.name in own or (is_last and d.name not in tied)]

    def helpers(self, part: str) -> list[Declared]:
        """Return the declarations that a part uses and that no paragraph owns.

        The last paragraph also gets any result that an amendment adds.
        """
        waiting, names = self.declarations(part), set[str]()
        last = list(self.fingerprints.paragraphs)[-1]
        if part in (last, *self.sentences(last)[-1:]):
            added = [d for d in self._unowned if isinstance(d, Formula) and d.result]
            waiting, names = [*waiting, *added], {each.name for each in added}
        while waiting:
            used = set(uses_of(waiting.pop())) - names
            names |= used
            waiting += [each for each in self._unowned if each.name in used]
        return [each for each in self._unowned if each.name in names]

    def digests(self, part: str) -> dict[str, str]:
        """Return fingerprints of a part's own formulas, and of all that they rest on."""
        own = self.declarations(part)
        whole = sorted(map(in_full, [*own, *self.helpers(part)]))
        return {
            "formulas": fingerprint("\n".join(sorted({"\n".join(described(d)) for d in own}))),
            "rests_on": fingerprint("\n".join(whole)),
        }

    def forms_with(self, declared: Declared) -> list[int]:
        """Return the positions in `specs` that have exactly this version of a declaration."""
        text, is_table = in_full(declared), isinstance(declared, Table)
        versions = ((s.tables if is_table else s.quantities).get(declared.name) for s in self.specs)
        return [place for place, each in enumerate(versions) if each and in_full(each) == text]

    @cached_property
    def _every(self) -> list[Declared]:
        every: list[Declared] = []
        for spec in self.specs:
            every += [*spec.tables.values(), *spec.quantities.values()]
        return list({in_full(item): item for item in every}.values())

    @cached_property
    def _unowned(self) -> list[Declared]:
        owned = {d for number in self.fingerprints.paragraphs for d in self.declarations(number)}
        return [each for each in self._every if each not in owned]


def _cited_by(declared: Declared) -> list[str]:
    return [declared.source.paragraph] if isinstance(declared, Table) else declared.paragraphs


def uses_of(declared: Declared) -> Iterator[str]:
    """Yield the names of the quantities and tables that a declaration needs."""
    if isinstance(declared, Table):
        yield from (held.table for held in declared.holds.values() if isinstance(held, RowOf))
        return
    body = [declared.body] if isinstance(declared, Formula) else []
    for node in (declared.as_term(), declared.where, *body):
        yield from (name for name in quantities_in(node) if name != declared.name)
        yield from (part.table for part in walk(node) if isinstance(part, Index | InOrder))


def described(item: Declared) -> list[str]:
    """A declaration's formula, unit, range or rows as text, without its title or description."""
    if isinstance(item, Table):
        return [item.name, *("; ".join(map(str, row)) for row in item.rows)]
    lines = (
        plain_lines(item.as_term(), item.body, _SIGNED)
        if isinstance(item, Formula)
        else [str(item.as_term())]
    )
    facts = [f"in {unit_text(item.unit)}"]
    if item.where.args:
        facts.append(f"where {item.where}")
    if isinstance(item, Input):
        facts.append(str(item.range))
        if item.presumed_from:
            facts.append(f"presumed from {item.presumed_from}")
        if item.default is not None:
            facts.append(f"{item.default} by default")
    return [*lines, ", ".join(facts)]


def in_full(item: Declared) -> str:
    """Describe all of a declaration that can move a result, including what `described` omits."""
    if isinstance(item, Table):
        return repr((described(item), item.columns))
    more: Collection[object] = ()
    if isinstance(item, Formula):
        more = show(item.body, _UNAMBIGUOUS), item.result
    elif isinstance(item, Input):
        more = item.row_defaults, item.figure_defaults, item.dataset_name
    return repr((described(item), show(item.as_term(), _UNAMBIGUOUS), *more))
