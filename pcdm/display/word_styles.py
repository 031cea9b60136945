"""The page, the styles and the settings of pcdm's Word files."""

from typing import Any

from ..errors import needs_extra

with needs_extra("word"):
    from docx.enum.style import WD_STYLE_TYPE
    from docx.enum.text import WD_TAB_ALIGNMENT, WD_TAB_LEADER
    from docx.oxml import OxmlElement
    from docx.oxml.ns import qn
    from docx.shared import Mm, Pt

A4, MARGIN = (Mm(210), Mm(297)), Mm(20)
TEXT_WIDTH = A4[0] - 2 * MARGIN
# All are Word's built-in styles. A box is a style too, so that a house template can restyle it.
NOTE, BULLET, TABLE_TEXT = "Body Text 3", "List Bullet", "Body Text 3"
QUOTATION, WARNING_BOX, GREY_BOX = "Quote", "Block Text", "Body Text Indent"
CONTENTS = "TOC 1", "TOC 2"
_BOXES = {
    QUOTATION: ("F3F3F3", "F3F3F3"),
    GREY_BOX: ("F3F3F3", "999999"),
    WARNING_BOX: ("FCF1E9", "D55E00"),
}


def set_up(document: Any) -> None:
    """Give a new Word document its page size, margins and styles."""
    (section,), styles = document.sections, document.styles
    section.page_width, section.page_height = A4
    section.left_margin = section.right_margin = MARGIN
    section.top_margin = section.bottom_margin = MARGIN
    for language in styles.element.iter(qn("w:lang")):
        language.set(qn("w:val"), "en-GB")
    for name in (WARNING_BOX, GREY_BOX, *CONTENTS):
        styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=True).base_style = styles["Normal"]
    for name, size, gap in (("Normal", 10, 5), (NOTE, 8.5, 2), (CONTENTS[1], 10, 1)):
        styles[name].font.size, styles[name].paragraph_format.space_after = Pt(size), Pt(gap)
    styles["Normal"].paragraph_format.line_spacing = 1
    for name, (fill, rule) in _BOXES.items():
        _as_box(styles[name], fill, rule)
    styles[CONTENTS[0]].font.bold, styles[CONTENTS[0]].paragraph_format.space_before = True, Pt(5)
    styles[CONTENTS[1]].paragraph_format.left_indent = Mm(5)
    for name in CONTENTS:
        tabs = styles[name].paragraph_format.tab_stops
        tabs.add_tab_stop(TEXT_WIDTH, WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS)
    # With any lower number, Word opens the file in Compatibility Mode.
    for setting in document.settings.element.iter(qn("w:compatSetting")):
        if setting.get(qn("w:name")) == "compatibilityMode":
            setting.set(qn("w:val"), "15")


def update_fields_on_opening(document: Any) -> None:
    """Ask Word to fill in the page numbers, which only it can work out."""
    compatibility = document.settings.element.find(qn("w:compat"))
    compatibility.addprevious(OxmlElement("w:updateFields", {qn("w:val"): "true"}))


def _as_box(style: Any, fill: str, rule: str) -> None:
    style.font.size, style.font.italic = Pt(9), False
    settings, border = style.element.get_or_add_pPr(), OxmlElement("w:pBdr")
    line = {"val": "single", "sz": "18", "space": "6", "color": rule}
    border.append(OxmlElement("w:left", {qn(f"w:{name}"): value for name, value in line.items()}))
    settings.extend([border, OxmlElement("w:shd", {qn("w:val"): "clear", qn("w:fill"): fill})])
    style.paragraph_format.left_indent, style.paragraph_format.keep_together = Mm(3), True
