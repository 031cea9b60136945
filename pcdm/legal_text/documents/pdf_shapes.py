"""What is drawn on a PDF's page, which may strike words out."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Self

_DEEPEST_FORM = 15  # pages set inside pages


class Rectangle(NamedTuple):
    """A rectangle on a PDF page."""

    left: float
    bottom: float
    right: float
    top: float

    @property
    def middle(self) -> float:
        """The height of the rectangle's centre."""
        return (self.bottom + self.top) / 2

    def turned(self, quarters: int) -> Self:
        """Return the rectangle after some quarter turns clockwise about the origin."""
        box = self
        for _ in range(quarters):
            box = type(self)(box.bottom, -box.right, box.top, -box.left)
        return box


def strokes_on(page: Any) -> Iterator[Rectangle]:
    """The bounds of each path, and the line of each strike-out that a reader has added."""
    from pypdfium2 import raw

    for path in page.get_objects([raw.FPDF_PAGEOBJ_PATH], max_depth=_DEEPEST_FORM):
        bounds, form = path.get_bounds(), path.container
        while form is not None:
            bounds, form = form.get_matrix().on_rect(*bounds), form.container
        yield Rectangle(*bounds)
    for number in range(raw.FPDFPage_GetAnnotCount(page)):
        note, ends = raw.FPDFPage_GetAnnot(page, number), raw.FS_QUADPOINTSF()
        if raw.FPDFAnnot_GetSubtype(note) == raw.FPDF_ANNOT_STRIKEOUT:
            for part in range(raw.FPDFAnnot_CountAttachmentPoints(note)):
                raw.FPDFAnnot_GetAttachmentPoints(note, part, ends)
                left, right = sorted([(ends.x1 + ends.x3) / 2, (ends.x2 + ends.x4) / 2])
                bottom, top = sorted([(ends.y1 + ends.y3) / 2, (ends.y2 + ends.y4) / 2])
                yield Rectangle(left, bottom, right, top)
        raw.FPDFPage_CloseAnnot(note)
