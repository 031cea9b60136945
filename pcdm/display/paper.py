"""Writes a Word document in Word's built-in styles, so that a house template takes it over."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from ..errors import needs_extra
from ..files.writing import writing
from ..wording import printable

with needs_extra("word"):
    import docx
    from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.oxml import OxmlElement
    from docx.oxml.ns import qn
    from docx.shared import Emu, Mm
    from docx.text.paragraph import Paragraph

    from .mathml import parse
    from .omml import equation
    from .tables import ReportTable
from .word_styles import (
    BULLET,
    CONTENTS,
    NOTE,
    TABLE_TEXT,
    TEXT_WIDTH,
    set_up,
    update_fields_on_opening,
)

_TABLE_STYLE = "Table Grid"
_NUMBER_WIDTH = Mm(17)  # of the column for an equation's number
_MOST_ROWS_TOGETHER = 16  # a longer table may be split between pages
_DEEPEST_HEADING = 9
# In characters, for sharing out a table's width.
_LINE, _PADDING, _LONGEST_WORD, _LONGEST_COLUMN = 96, 4, 18, 70
_SIGN = re.compile(r"(?<![\w-])-(?=\d)")
_NOT_IN_XML = re.compile("[\ufffe\uffff]")


class Words(NamedTuple):
    """A run of text with its formatting. `link` is the anchor that it leads to, if any."""

    text: str
    is_strong: bool = False
    is_struck: bool = False
    link: str = ""
    is_emphasised: bool = False


class Maths(NamedTuple):
    """An equation within a line of text, given as LaTeX."""

    latex: str


Part: TypeAlias = str | Words | Maths
Text: TypeAlias = str | Sequence[Part]


class Paper:
    """A Word document that is written from top to bottom."""

    def __init__(self, title: str, subtitle: str = "") -> None:
        self._document = document = docx.Document()
        self._counts = Counter[str]()
        self._waiting: list[str] = []
        about = document.core_properties
        about.title, about.author, about.comments, about.language = title, "pcdm", "", "en-GB"
        about.created = about.modified = datetime.now(UTC)
        about.last_modified_by = "pcdm"
        set_up(document)
        footer = document.sections[0].footer.paragraphs[0]
        footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
        _add_field(footer, "PAGE", "1")
        self.paragraph(title, "Title")
        if subtitle:
            self.paragraph(subtitle, "Subtitle")

    def contents(self, entries: Sequence[tuple[int, str, str]]) -> None:
        """Ends the title page, and lists each heading's level, words and anchor on the next."""
        self._document.sections[0].different_first_page_header_footer = True
        self._document.paragraphs[0].paragraph_format.space_before = Mm(60)
        title = self._new_paragraph("TOC Heading")
        title.paragraph_format.page_break_before = True
        title.add_run("Contents")
        lines = [self._new_paragraph(CONTENTS[level - 1]) for level, _, _ in entries]
        _start_field(lines[0], 'TOC \\o "1-2" \\h')
        for line, (_, text, anchor) in zip(lines, entries, strict=True):
            _fill(line, [Words(text, link=anchor)])
            line.add_run("\t")
            _add_field(line, f"PAGEREF {_bookmark(anchor)} \\h", "")
        _mark_field(lines[-1], "end")
        update_fields_on_opening(self._document)

    def anchor(self, name: str) -> None:
        """Makes whatever comes next a place that links can lead to."""
        self._waiting.append(name)

    def heading(self, text: Text, level: int = 1, *, on_a_new_page: bool = False) -> None:
        """Add a heading."""
        paragraph = self._new_paragraph(f"Heading {min(level, _DEEPEST_HEADING)}")
        if on_a_new_page:
            paragraph.paragraph_format.page_break_before = True
        _fill(paragraph, text)

    def paragraph(self, text: Text, style: str = "Normal", *, with_next: bool = False) -> None:
        """Add a paragraph. `with_next` keeps it on the same page as what follows."""
        paragraph = self._new_paragraph(style)
        if with_next:
            paragraph.paragraph_format.keep_with_next = True
        _fill(paragraph, text)

    def bullets(self, items: Iterable[Text]) -> None:
        """Add a bulleted list."""
        for item in items:
            self.paragraph(item, BULLET)

    def equation(
        self,
        lines: Sequence[str],
        condition: str = "",
        style: str = "Normal",
        *,
        with_next: bool = False,
    ) -> None:
        """Add an equation from its lines of LaTeX, with its condition below them."""
        self._write_equation(self._new_paragraph, lines, condition, style, with_next)

    def numbered_equations(self, cases: Sequence[tuple[Sequence[str], str, str]]) -> None:
        """Add each case's lines, condition and number, in a table that has no borders."""
        table = self._document.add_table(len(cases), 2)
        table.autofit = False
        widths = TEXT_WIDTH - _NUMBER_WIDTH, _NUMBER_WIDTH
        for column, width in zip(table.columns, widths, strict=True):
            column.width = width
        for row, (lines, condition, number) in zip(table.rows, cases, strict=True):
            row._tr.get_or_add_trPr().append(OxmlElement("w:cantSplit"))
            maths, label = row.cells
            maths.width, label.width = widths
            maths._tc.clear_content()
            with_next = number != cases[-1][-1]
            self._write_equation(partial(_added_to, maths), lines, condition, "Normal", with_next)
            label.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER
            label.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.RIGHT
            label.paragraphs[0].paragraph_format.keep_with_next = with_next or None
            label.paragraphs[0].add_run(f"({number})")

    @staticmethod
    def _write_equation(
        new: Callable[[str], Paragraph],
        lines: Sequence[str],
        condition: str,
        style: str,
        with_next: bool,
    ) -> None:
        paragraphs = [new(style) for _ in lines]
        for paragraph, latex in zip(paragraphs, lines, strict=True):
            paragraph._p.append(equation(latex, display=True))
        if condition:
            paragraphs.append(new(NOTE if style == "Normal" else style))
            _fill(paragraphs[-1], f"\u2003\u2003{condition}")
        for paragraph in paragraphs if with_next else paragraphs[:-1]:
            paragraph.paragraph_format.keep_with_next = True

    def table(self, content: ReportTable) -> None:
        """Add a table, with its title as the caption. One with no rows gets its `empty` text."""
        headings, rows = content.headings, content.shown()
        if not rows:
            if content.empty:
                self.paragraph(content.empty)
            return
        if caption := " ".join(content.title):
            self._caption("Table", caption).paragraph_format.keep_with_next = True
        table = self._document.add_table(1 + len(rows), len(headings), _TABLE_STYLE)
        table.autofit = False
        widths = _widths(headings, rows)
        for column, width in zip(table.columns, widths, strict=True):
            column.width = width
        style = self._document.styles[TABLE_TEXT].style_id
        for number, (row, texts) in enumerate(zip(table.rows, [headings, *rows], strict=True)):
            settings = row._tr.get_or_add_trPr()
            settings.append(OxmlElement("w:cantSplit"))
            if not number:
                settings.append(OxmlElement("w:tblHeader"))
            for place, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
                cell.width, paragraph = widths[place], cell.paragraphs[0]
                paragraph._p.style = style
                is_figure = content.columns[place].kind != "text"
                if is_figure:
                    paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
                if not number or number < len(rows) <= _MOST_ROWS_TOGETHER:
                    paragraph.paragraph_format.keep_with_next = True
                _fill(paragraph, _signed(text) if is_figure else text, is_strong=not number)
        self._new_paragraph(NOTE)  # or the next paragraph would touch it

    def picture(self, path: Path, caption: str, tallest: float = 1.2) -> None:
        """Add a captioned picture, at most `tallest` times as high as the text is wide."""
        paragraph = self._new_paragraph("Normal")
        paragraph.paragraph_format.keep_with_next = True
        paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        shape = paragraph.add_run().add_picture(str(path))
        scale = min(1, TEXT_WIDTH / shape.width, tallest * TEXT_WIDTH / shape.height)
        shape.width, shape.height = Emu(int(shape.width * scale)), Emu(int(shape.height * scale))
        shape._inline.docPr.set("descr", _clean(caption))
        self._caption("Figure", caption)

    def save(self, path: Path) -> None:
        """Write the document to a file."""
        with writing(path) as draft:
            self._document.save(str(draft))

    def _caption(self, kind: str, text: Text) -> Paragraph:
        """Add a caption. Its number is a field, so that Word can renumber it."""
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
        elif words.is_emphasised:
            run._r.style = "Emphasis"
        if words.is_struck:
            run.font.strike = True
        if words.link:
            link = OxmlElement("w:hyperlink", {qn("w:anchor"): _bookmark(words.link)})
            link.append(run._r)
            paragraph._p.append(link)


def _signed(text: Text) -> list[Part]:
    """Replace hyphens by true minus signs, since a line may break after a hyphen."""
    parts = (
        Words(p) if isinstance(p, str) else p for p in ([text] if isinstance(text, str) else text)
    )
    return [p._replace(text=_SIGN.sub("−", p.text)) if isinstance(p, Words) else p for p in parts]


def _add_field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    field = OxmlElement("w:fldSimple", {qn("w:instr"): instruction})
    field.append(paragraph.add_run(shown)._r)
    paragraph._p.append(field)


def _start_field(paragraph: Paragraph, instruction: str) -> None:
    """Opens a field whose result runs on over several paragraphs."""
    _mark_field(paragraph, "begin")
    code = OxmlElement("w:instrText", {qn("xml:space"): "preserve"})
    code.text = instruction
    paragraph.add_run()._r.append(code)
    _mark_field(paragraph, "separate")


def _mark_field(paragraph: Paragraph, kind: str) -> None:
    paragraph.add_run()._r.append(OxmlElement("w:fldChar", {qn("w:fldCharType"): kind}))


def _added_to(cell: Any, style: str) -> Paragraph:
    paragraph: Paragraph = cell.add_paragraph()
    paragraph._p.style = style.replace(" ", "")
    return paragraph


def _widths(headings: Sequence[Text], rows: Sequence[Sequence[Text]]) -> list[Any]:
    """Choose the width of each column.

    Each column has room for its longest word. The rest is shared by their average lengths.
    """
    words, texts = [], []
    for column in zip(headings, *rows, strict=True):
        letters = [*map(_letters, column)]
        longest = max((len(word) for text in letters for word in text.split()), default=0)
        words.append(min(longest, _LONGEST_WORD) + _PADDING)
        texts.append(min(sum(map(len, letters)) // len(letters), _LONGEST_COLUMN) + _PADDING)
    wanted = [max(text - word, 1) for word, text in zip(words, texts, strict=True)]
    spare = max(_LINE - sum(words), 0)
    sizes = [word + spare * more / sum(wanted) for word, more in zip(words, wanted, strict=True)]
    return [int(TEXT_WIDTH * size / sum(sizes)) for size in sizes]


def _letters(text: Text | Part) -> str:
    """Return text as long as some content, for judging the width that it needs.

    An equation's letters count twice, because they are set larger and cannot wrap.
    """
    if isinstance(text, Maths):
        return 2 * "".join(parse(text.latex).itertext())
    if isinstance(text, Words):
        return text.text
    return text if isinstance(text, str) else "".join(map(_letters, text))


def _bookmark(anchor: str) -> str:
    """Return a bookmark's name for an anchor.

    Word allows 40 characters, and hides a name that starts with an underscore.
    """
    return f"_pcdm{hashlib.sha256(anchor.encode()).hexdigest()[:16]}"


def _clean(text: str) -> str:
    return _NOT_IN_XML.sub("\ufffd", printable(text))
