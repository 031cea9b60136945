"""Keeps the extension's link targets where Sphinx purges, merges and searches them."""

from collections.abc import Iterator, Set
from typing import Any, ClassVar, NamedTuple, cast

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.builders import Builder
from sphinx.domains import Domain, ObjType
from sphinx.environment import BuildEnvironment
from sphinx.util.nodes import make_refnode

LABEL = "pcdm-"  # what an anchor has in front of it as a label for :ref:
_IMPORTANT = 0  # to Sphinx's search


class LinkTarget(NamedTuple):
    """The target of a link, or of a search for any of its `names`.

    A target that `stands_in` gives way to any other with the same anchor.

    A search for a phrase in its `text` leads here too, under its `title`.
    """

    kind: str
    names: tuple[str, ...]
    stands_in: bool = False
    title: str = ""
    text: str = ""


class PcdmDomain(Domain):
    """The Sphinx domain that holds the targets for paragraphs, quantities and claims."""

    name, label = "pcdm", "pcdm"
    object_types: ClassVar = {kind: ObjType(kind) for kind in ("paragraph", "quantity", "table")}
    # Both are by page. `live` has those with figures that follow a reader's changes.
    initial_data: ClassVar = {"targets": {}, "live": set()}

    @property
    def targets(self) -> dict[str, dict[str, LinkTarget]]:
        """The link targets, by page and then by anchor."""
        return cast(dict[str, dict[str, LinkTarget]], self.data["targets"])

    @property
    def live(self) -> set[str]:
        """The pages that have figures which follow the reader's changes."""
        return cast(set[str], self.data["live"])

    def homes(self) -> dict[str, str]:
        """Return the page of each anchor. If several have it, the first by name is chosen."""
        found = [
            (t.stands_in, page, anchor)
            for page, own in self.targets.items()
            for anchor, t in own.items()
        ]
        return {anchor: page for _, page, anchor in sorted(found, reverse=True)}

    def clear_doc(self, docname: str) -> None:
        self.targets.pop(docname, None)
        self.live.discard(docname)

    def merge_domaindata(self, docnames: Set[str], otherdata: dict[str, Any]) -> None:
        self.targets.update({n: each for n, each in otherdata["targets"].items() if n in docnames})
        self.live.update(otherdata["live"] & set(docnames))

    def resolve_xref(
        self,
        env: BuildEnvironment,
        fromdocname: str,
        builder: Builder,
        typ: str,
        target: str,
        node: addnodes.pending_xref,
        contnode: nodes.Element,
    ) -> Any:
        """Link to a target, or leave plain text if there is none, as for a lone directive."""
        pages = [page for page in sorted(self.targets) if target in self.targets[page]]
        pages = [page for page in pages if not self.targets[page][target].stands_in] or pages
        if not pages:
            return contnode
        page = fromdocname if fromdocname in pages else pages[0]
        return make_refnode(builder, fromdocname, page, target, contnode)

    def resolve_any_xref(self, *arguments: Any, **named: Any) -> list[Any]:
        return []  # the standard domain has the labels

    def get_objects(self) -> Iterator[tuple[str, str, str, str, str, int]]:
        for anchor, page in sorted(self.homes().items()):
            kind, names, *_ = self.targets[page][anchor]
            yield from ((name, name, kind, page, anchor, _IMPORTANT) for name in names)

    def get_type_name(self, type: ObjType, primary: bool = False) -> str:
        return str(type.lname)


def domain_of(env: BuildEnvironment) -> PcdmDomain:
    """Return the extension's domain in a Sphinx environment."""
    return cast(PcdmDomain, env.get_domain(PcdmDomain.name))


def register(app: Sphinx) -> None:
    """Register the domain with Sphinx."""
    app.add_domain(PcdmDomain)
    app.connect("doctree-read", _reread_if_it_refers_to_us)
    app.connect("env-updated", _set_labels)


def _reread_if_it_refers_to_us(app: Sphinx, tree: nodes.document) -> None:
    """Have Sphinx reread a page that links to our labels, since it would miss a label's move."""
    if any(link["reftarget"].startswith(LABEL) for link in tree.findall(addnodes.pending_xref)):
        app.env.note_reread()


def _set_labels(app: Sphinx, env: BuildEnvironment) -> None:
    """Register a label for each anchor.

    Sphinx has dropped the old labels, because every page with a directive is read again.
    """
    labels = env.domains.standard_domain.anonlabels
    for anchor, page in domain_of(env).homes().items():
        labels.setdefault(LABEL + anchor, (page, anchor))
