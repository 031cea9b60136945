"""Reads a text file, a Word document or a PDF into pages of lines, with struck words marked."""

from pathlib import Path

from ...errors import InputError
from ...files import limits
from ...files.decoding import decode
from ...files.kinds import COMPOUND_FILE, ZIP, is_pdf, refusing_damage
from . import pdf, word
from .raw_lines import RawDocument, RawLine, in_columns
from .struck_words import INSERTED, STRUCK, struck


def read_document(path: Path) -> RawDocument:
    """Read a text, Word or PDF file as pages of lines.

    In a text file a form feed starts a page, and `~~` stands either side of struck words.
    """
    data = limits.read_bytes(path, limits.DOCUMENT_BYTES)
    if is_pdf(data):
        with refusing_damage("a PDF"):
            return pdf.read_pdf(data)
    if data.startswith(ZIP):
        with refusing_damage("a Word document"):
            archive = limits.open_zip(data)
            if "content.xml" in archive.namelist():
                raise InputError("this is an OpenDocument file. Save it as .docx or as a PDF.")
            return RawDocument([word.read_lines(archive)], mixed_in=False)
    if data.startswith((COMPOUND_FILE, b"{\\rtf")):
        raise InputError("this is in an older Word format, or has a password. Save it as .docx.")
    pieces = decode(data).replace(STRUCK, "").replace(INSERTED, "").split("~~")
    if len(pieces) % 2 == 0:
        last = "".join(pieces[:-1]).count("\n") + 1
        raise InputError(
            f"line {last}: ~~ starts some struck words, but there is no ~~ to end them."
        )
    text = "".join(struck(piece) if number % 2 else piece for number, piece in enumerate(pieces))
    pages: list[list[RawLine]] = [[]]
    for line in text.split("\n"):
        if "\f" in line:
            pages.append([])
        pages[-1].append(in_columns(line.split("\t")) if "\t" in line else RawLine(line))
    return RawDocument(pages)
