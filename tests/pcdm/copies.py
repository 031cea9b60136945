"""The legal text in the forms that reviewers have it, made from the shared plain text."""

import json
import re

import docx
import typst
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls

from tests.support import legal_text

# Some of what the redline strikes, found here by its neighbours and not through the fingerprints.
STRUCK = [
    r"(four)\s+five",
    r"uses (T)the",
    r"percentages (are used) to",
    r"and (less) ?the DNO",
    r"d(D)iscount",
    r"(I)LDNO",
    r"(33kV)EHV/HV",
    r"levels\.?\s*(Indirect operating[^.]+\.)",
    r"(25\.5 Data from the RRP[^:]+?for each network level\.)",
    r"paragraph 25\.14E\. (the\s+percentage share[^\[]+?calculation\.)",
]


def plain():
    return legal_text().read_text(encoding="utf-8")


def marked(text=None):
    """With ~~ either side of those words."""
    text = text or plain()
    for pattern in STRUCK:
        text, count = re.subn(pattern, lambda m: m[0].replace(m[1], f"~~{m[1]}~~", 1), text)
        assert count == 2, pattern
    return text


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
            is_struck ^= number > 0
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
            is_struck ^= number > 0
            literal = json.dumps(words, ensure_ascii=False)
            source.append(f"#strike({literal});" if is_struck else f"#{literal};")
        source.append("#parbreak();")
    settings = '#set page(width: 15cm, header: [A working group], numbering: "1")\n'
    settings += "#set par(justify: true)\n"
    path.with_suffix(".typ").write_text(settings + "".join(source), encoding="utf-8")
    typst.compile(str(path.with_suffix(".typ")), output=str(path), ignore_system_fonts=True)
    return path
