"""A legal text in the forms that reviewers have it."""

import json
import re

import docx
import typst
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls


def as_word(text, path, how="strike", *, automatic=False):
    """Struck words are struck through, hidden or tracked. Word may number the paragraphs itself."""
    document, is_struck = docx.Document(), False
    numbering = document.part.numbering_part.element
    level = (
        '<w:lvl w:ilvl="{}"><w:start w:val="{}"/><w:numFmt w:val="{}"/>'
        '<w:lvlText w:val="{}"/></w:lvl>'
    )
    levels = [
        (0, 25, "decimal", "%1"),
        (1, 1, "decimal", "%1.%2"),
        (2, 1, "upperLetter", "%1.%2%3"),
    ]
    abstract = "".join(level.format(*each) for each in levels)
    numbering.insert(
        0,
        parse_xml(f'<w:abstractNum {nsdecls("w")} w:abstractNumId="90">{abstract}</w:abstractNum>'),
    )
    for line in filter(str.strip, text.split("\n")):
        paragraph = document.add_paragraph()
        if automatic and (start := re.match(r"25\.(\d+)([A-E]?)\.? +(?=[A-Z~])", line)):
            if start[0].strip() in ("25.1", "25.17"):
                instance = numbering.add_num(90)
                instance.add_lvlOverride(1).add_startOverride(int(start[1]))
            settings = paragraph._p.get_or_add_pPr().get_or_add_numPr()
            settings.get_or_add_ilvl().val = 2 if start[2] else 1
            settings.get_or_add_numId().val = instance.numId
            line = line[start.end() :]
        for number, words in enumerate(line.split("~~")):
            if number:
                is_struck = not is_struck
            run = paragraph.add_run(words)
            if is_struck and how == "tracked":
                paragraph._p.append(change := OxmlElement("w:del"))
                change.append(run._r)
            elif is_struck:
                setattr(run.font, how, True)
    document.sections[0].footer.paragraphs[0].text = "Draft for the working group"
    document.save(path)
    return path


def as_pdf(text, path):
    """With a header, page numbers, hyphenation, and lines drawn through the struck words."""
    source, is_struck = [], False
    for line in filter(str.strip, text.replace("\uf0b7", "•").split("\n")):
        for number, words in enumerate(line.split("~~")):
            if number:
                is_struck = not is_struck
            literal = json.dumps(words, ensure_ascii=False)
            source.append(f"#strike({literal});" if is_struck else f"#{literal};")
        source.append("#parbreak();")
    settings = '#set page(width: 15cm, header: [A working group], numbering: "1")\n'
    settings += "#set par(justify: true)\n"
    path.with_suffix(".typ").write_text(settings + "".join(source), encoding="utf-8")
    typst.compile(str(path.with_suffix(".typ")), output=str(path), ignore_system_fonts=True)
    return path
