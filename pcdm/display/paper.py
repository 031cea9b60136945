"""Writes a Word document in Word's built-in styles, so that a house template takes it over."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from ..errors import needs_extra
from ..files.writing import writing
from ..wording import printable

with needs_extra("word"):
    import docx
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.oxml import OxmlElement
    from docx.oxml.ns import qn
    from docx.shared import Emu, Mm, Pt
    from docx.text.paragraph import Paragraph

    from .mathml import parse
    from .omml import equation

_A4, _MARGIN = (Mm(210), Mm(297)), Mm(20)
_TEXT_WIDTH = _A4[0] - 2 * _MARGIN
_TABLE_STYLE, _TABLE_TEXT = "Table Grid", "Body Text 3"
NOTE, QUOTATION, BULLET = "Body Text 3", "Quote", "List Bullet"
_DEEPEST_HEADING = 9
_SHORTEST_COLUMN, _LONGEST_COLUMN = 7, 42  # characters, for sharing out a table's width
_NOT_IN_XML = re.compile("[\ufffe\uffff]")


class Words(NamedTuple):
    """`link` is the anchor that they lead to."""

    text: str
    is_strong: bool = False
    is_struck: bool = False
    link: str = ""


class Maths(NamedTuple):
    latex: str


Part: TypeAlias = str | Words | Maths
Text: TypeAlias = str | Sequence[Part]


class Paper:
    def __init__(self, title: str, subtitle: str = "") -> None:
        self._document = document = docx.Document()
        self._counts = Counter[str]()
        self._waiting: list[str] = []
        about = document.core_properties
        about.title, about.author, about.comments, about.language = title, "pcdm", "", "en-GB"
        about.created = about.modified = datetime.now(UTC)
        about.last_modified_by = "pcdm"
        self._set_up_pages()
        self.paragraph(title, "Title")
        if subtitle:
            self.paragraph(subtitle, "Subtitle")

    def anchor(self, name: str) -> None:
        """Makes whatever comes next a place that links can lead to."""
        self._waiting.append(name)

    def heading(self, text: Text, level: int = 1, *, on_a_new_page: bool = False) -> None:
        paragraph = self._new_paragraph(f"Heading {min(level, _DEEPEST_HEADING)}")
        if on_a_new_page:
            paragraph.paragraph_format.page_break_before = True
        _fill(paragraph, text)

    def paragraph(self, text: Text, style: str = "Normal", *, with_next: bool = False) -> None:
        paragraph = self._new_paragraph(style)
        if with_next:
            paragraph.paragraph_format.keep_with_next = True
        _fill(paragraph, text)

    def bullets(self, items: Iterable[Text]) -> None:
        for item in items:
            self.paragraph(item, BULLET)

    def equation(self, latex: str, condition: str = "") -> None:
        if condition:
            self.paragraph(f"{condition[0].upper()}{condition[1:]}:", NOTE, with_next=True)
        self._new_paragraph("Normal")._p.append(equation(latex, display=True))

    def table(
        self, caption: Text, headings: Sequence[Text], rows: Sequence[Sequence[Text]], labels: int
    ) -> None:
        """The first `labels` columns hold words, and the rest figures."""
        self._caption("Table", caption).paragraph_format.keep_with_next = True
        table = self._document.add_table(1 + len(rows), len(headings), _TABLE_STYLE)
        table.autofit = False
        widths = _widths(headings, rows)
        for column, width in zip(table.columns, widths, strict=True):
            column.width = width
        style = self._document.styles[_TABLE_TEXT].style_id
        for number, (row, texts) in enumerate(zip(table.rows, [headings, *rows], strict=True)):
            settings = row._tr.get_or_add_trPr()
            settings.append(OxmlElement("w:cantSplit"))
            if not number:
                settings.append(OxmlElement("w:tblHeader"))
            for place, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
                cell.width, paragraph = widths[place], cell.paragraphs[0]
                paragraph._p.style = style
                if place >= labels:
                    paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
                if not number:
                    paragraph.paragraph_format.keep_with_next = True
                _fill(paragraph, text, is_strong=not number)
        self._new_paragraph(NOTE)  # or the next paragraph would touch it

    def picture(self, path: Path, caption: str) -> None:
        paragraph = self._new_paragraph("Normal")
        paragraph.paragraph_format.keep_with_next = True
        shape = paragraph.add_run().add_picture(str(path))
        scale = min(1, _TEXT_WIDTH / shape.width, 1.2 * _TEXT_WIDTH / shape.height)
        shape.width, shape.height = Emu(int(shape.width * scale)), Emu(int(shape.height * scale))
        shape._inline.docPr.set("descr", _clean(caption))
        self._caption("Figure", caption)

    def save(self, path: Path) -> None:
        with writing(path) as draft:
            self._document.save(str(draft))

    def _set_up_pages(self) -> None:
        (section,), styles = self._document.sections, self._document.styles
        section.page_width, section.page_height = _A4
        section.left_margin = section.right_margin = _MARGIN
        section.top_margin = section.bottom_margin = _MARGIN
        footer = section.footer.paragraphs[0]
        footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
        _add_field(footer, "PAGE", "1")
        for language in styles.element.iter(qn("w:lang")):
            language.set(qn("w:val"), "en-GB")
        for name, size, gap in (("Normal", 10, 5), (NOTE, 8.5, 2)):
            styles[name].font.size, styles[name].paragraph_format.space_after = Pt(size), Pt(gap)

    def _caption(self, kind: str, text: Text) -> Paragraph:
        """Its number is a field, so Word renumbers it among a document's other captions."""
        self._counts[kind] += 1
        paragraph = self._new_paragraph("Caption")
        paragraph.add_run(f"{kind} ")
        _add_field(paragraph, f"SEQ {kind} \\* ARABIC", str(self._counts[kind]))
        paragraph.add_run(". ")
        _fill(paragraph, text)
        return paragraph

    def _new_paragraph(self, style: str) -> Paragraph:
        paragraph = self._document.add_paragraph()
        # By its id, since looking it up by name would take most of the time.
        paragraph._p.style = style.replace(" ", "")
        for name in self._waiting:
            self._counts["bookmark"] += 1
            number = {qn("w:id"): str(self._counts["bookmark"])}
            paragraph._p.append(
                OxmlElement("w:bookmarkStart", number | {qn("w:name"): _bookmark(name)})
            )
            paragraph._p.append(OxmlElement("w:bookmarkEnd", number))
        self._waiting.clear()
        return paragraph


def _fill(paragraph: Paragraph, text: Text, *, is_strong: bool = False) -> None:
    for part in [text] if isinstance(text, str) else text:
        if isinstance(part, Maths):
            paragraph._p.append(equation(part.latex, display=False))
            continue
        words = Words(part) if isinstance(part, str) else part
        run = paragraph.add_run(_clean(words.text))
        if words.is_strong or is_strong:
            run._r.style = "Strong"
        if words.is_struck:
            run.font.strike = True
        if words.link:
            link = OxmlElement("w:hyperlink", {qn("w:anchor"): _bookmark(words.link)})
            link.append(run._r)
            paragraph._p.append(link)


def _add_field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    field = OxmlElement("w:fldSimple", {qn("w:instr"): instruction})
    field.append(paragraph.add_run(shown)._r)
    paragraph._p.append(field)


def _widths(headings: Sequence[Text], rows: Sequence[Sequence[Text]]) -> list[Any]:
    """In proportion to each column's longest cell, or its heading's longest word."""

    sizes = []
    for heading, *cells in zip(headings, *rows, strict=True):
        lengths = [*map(len, _letters(heading).split()), *(len(_letters(cell)) for cell in cells)]
        sizes.append(min(max(_SHORTEST_COLUMN, *lengths, 0), _LONGEST_COLUMN) + _SHORTEST_COLUMN)
    return [int(_TEXT_WIDTH * size / sum(sizes)) for size in sizes]


def _letters(text: Text | Part) -> str:
    """An equation's count twice, since they are set larger and cannot wrap."""
    if isinstance(text, Maths):
        return 2 * "".join(parse(text.latex).itertext())
    if isinstance(text, Words):
        return text.text
    return text if isinstance(text, str) else "".join(map(_letters, text))


def _bookmark(anchor: str) -> str:
    """Word allows 40 letters, and hides a name that starts with an underscore."""
    return f"_pcdm{hashlib.sha256(anchor.encode()).hexdigest()[:16]}"


def _clean(text: str) -> str:
    return _NOT_IN_XML.sub("\ufffd", printable(text))
