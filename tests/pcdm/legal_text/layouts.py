"""A legal text as a Word document in a random layout, and as the PDF that LibreOffice makes."""

import re
import subprocess
from typing import NamedTuple

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.text import WD_ALIGN_PARAGRAPH as ALIGN
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Cm, Pt

from tests.support import program

FONTS = ["Liberation Serif", "Liberation Sans", "Liberation Mono", "DejaVu Sans", "DejaVu Serif"]
CAPTIONS = ["Table: {1}", "Table {0}: {1}", "Table {0}. {1}", "Table {0} – {1}", "Table 25.{0} {1}"]
HEADERS = ["", "DCP 212 Legal text", "This is a draft, and is not in force.", "Schedule 17 – draft"]
FOOTERS = ["", "@", "Page @ of #", "- @ -", "Version 1.0\t3 November 2014\tPage @"]
AFTER_NUMBERS = [" ", "\t", "\t", ""]  # Word may set its own number hard against the text
HEADINGS = {
    "Allocation rules": ["", "Allocation key", "Percentage capitalised", "Direct cost indicator"],
    "Mapping of assets to network levels": ["Asset", "Network level"],
    "MEAV EDCM mapping": ["Asset", "Asset level"],
}
ROW = re.compile(
    r"(.+?) (MEAV|Do not allocate|Deduct from revenue)(?: ([\d.]+%))?(?: (1))?"
    r"|(.+?) (LV services|LV mains|EHV and 132kV|132kV/EHV|132kV|EHV/HV|HV/LV|EHV|HV)"
)
STARTS = re.compile(r"25\.\d+[A-E]?\.? +[A-Z]|Amend |Table:|[\uf0b7•]|For discount|Where:")


class Table(NamedTuple):
    title: str
    rows: list


def blocks_of(text):
    """Its paragraphs as strings, and its tables."""
    blocks, waiting = [], ""
    lines = list(filter(None, (" ".join(line.split()) for line in text.split("\n"))))
    for line, following in zip(lines, [*lines[1:], ""], strict=True):
        table = blocks[-1] if blocks and isinstance(blocks[-1], Table) else None
        is_heading = following.startswith("25.") and re.fullmatch(r"[A-Z][^.]+[a-z]", line)
        if line.startswith("Table:"):
            blocks.append(Table(line[7:], [HEADINGS[line[7:]]]))
        elif STARTS.match(line) or not blocks or (is_heading and STARTS.match(following)):
            blocks.append(line.replace("\uf0b7", "•"))
        elif table is None:
            blocks[-1] += line if re.search(r"\w-$", blocks[-1]) else f" {line}"
        elif not line.startswith("WLG"):  # the real text has one footer left in it
            waiting = _into(table, f"{waiting} {line}".strip())
    return blocks


def _into(table, text):
    """What is not yet a whole row."""
    if text == " ".join(table.rows[0]).strip():
        return ""
    if text == "1":
        table.rows[-1][-1] = text
    elif found := ROW.fullmatch(text):
        cells = [cell or "" for cell in found.groups()]
        if (cells := cells[:4] if found[1] else cells[4:]) and len(cells) == len(table.rows[0]):
            table.rows.append(cells)
        else:
            return text
    else:
        return text
    return ""


def as_word(blocks, path, generator):
    choose, document = generator.choice, docx.Document()
    font = document.styles["Normal"].font
    font.name, font.size = choose(FONTS), Pt(choose([8, 9, 10, 11, 12, 14]))
    _set_page(document.sections[0], generator)
    indent, alignment = choose([0, 1, 1.5, 2]), choose([ALIGN.LEFT, ALIGN.JUSTIFY])
    caption, is_below, after_number = (
        choose(CAPTIONS),
        generator.random() < 0.2,
        choose(AFTER_NUMBERS),
    )
    tables = 0
    for block in blocks:
        if isinstance(block, Table):
            tables += 1
            if not is_below:
                document.add_paragraph(caption.format(tables, block.title))
            _add_table(document, block.rows, generator)
            if is_below:
                document.add_paragraph(caption.format(tables, block.title))
            continue
        paragraph = document.add_paragraph()
        _add_words(paragraph, re.sub(r"^(25\.\S+|•) ", rf"\1{after_number}", block))
        layout = paragraph.paragraph_format
        layout.alignment, layout.left_indent = alignment, Cm(indent)
        layout.first_line_indent = Cm(-indent)
    document.save(path)
    return path


def as_pdfs(paths):
    folder = paths[0].parent
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [program("soffice", "libreoffice"), profile, "--headless", "--convert-to", "pdf"]
    subprocess.run([*command, "--outdir", folder, *paths], check=True, capture_output=True)
    return [path.with_suffix(".pdf") for path in paths]


def _add_words(paragraph, text):
    """A character after ^ is raised."""
    for count, part in enumerate(re.split(r"\^(.)", text)):
        paragraph.add_run(part).font.superscript = bool(count % 2) or None


def _set_page(section, generator):
    section.page_width, section.page_height = Cm(21), Cm(29.7)
    if generator.random() < 0.3:
        section.orientation = WD_ORIENT.LANDSCAPE
        section.page_width, section.page_height = section.page_height, section.page_width
    section.left_margin = section.right_margin = Cm(generator.uniform(1, 4.5))
    section.top_margin = section.bottom_margin = Cm(generator.uniform(2, 4))
    section.header.paragraphs[0].text = generator.choice(HEADERS)
    footer = section.footer.paragraphs[0]
    footer.alignment = generator.choice([ALIGN.LEFT, ALIGN.CENTER, ALIGN.RIGHT])
    for part in re.split("([@#])", generator.choice(FOOTERS)):
        if field := {"@": "PAGE", "#": "NUMPAGES"}.get(part):
            run = "<w:r><w:t>1</w:t></w:r>"
            footer._p.append(
                parse_xml(f'<w:fldSimple {nsdecls("w")} w:instr="{field}">{run}</w:fldSimple>')
            )
        else:
            footer.add_run(part)


def _add_table(document, rows, generator):
    table = document.add_table(0, len(rows[0]))
    table.style = generator.choice([None, "Table Grid"])
    alignment = generator.choice([ALIGN.LEFT, ALIGN.LEFT, ALIGN.CENTER, ALIGN.RIGHT])
    for texts in rows:
        for column, (cell, text) in enumerate(zip(table.add_row().cells, texts, strict=True)):
            _add_words(cell.paragraphs[0], text)
            cell.paragraphs[0].alignment = alignment if column else None
    if generator.random() < 0.5:
        table.rows[0]._tr.get_or_add_trPr().append(parse_xml(f"<w:tblHeader {nsdecls('w')}/>"))
