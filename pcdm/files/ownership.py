"""Tells someone's work from pcdm's own output, by what a file holds.

An Office file that pcdm writes carries a *seal* among its properties: the option that made it, and
a digest of its contents. Any program that saves the file again breaks the seal. Text has no room
for a seal, so there pcdm looks for the signs of work, and for the way that its own reports start.
"""

import hashlib
import re
from pathlib import Path

from ..errors import InputError
from .kinds import COMPOUND_FILE, ZIP, is_pdf, refusing_damage

DATASET, MAP, FINGERPRINTS = "a dataset", "a map", "a file of fingerprints"
OFFICE_FILE = "an Office file that someone may have worked in"

_HEAD_BYTES, _MOST_UNPACKED = 1_000_000, 500_000_000
_WORK = {
    "a file of sign-offs": r"^\[\[sign_off\]\]",
    "a proposal": r"^amendment_version *=",
    MAP: r"^map_version *=",
    FINGERPRINTS: r'"struck_by" *:',
    DATASET: r'(^|[,;|{\t]) *"?format.?version"? *[,;|=:\t]|^13\d\d:',
    "a copy of the legal text": r"^\W*25\.14A\W+The DNO Party",
}
# How each of pcdm's own CSV and JSON reports starts.
_OWN_CSV = re.compile(
    r"input,(company|from),|paragraph,(name|quantity|status),|depth,name,|from,to,category,"
    r"|figure,(value|row),|name,status,|for,unit,|category,end.user,(proved|mean|input)"
    r"|id,outcome,|scenario,valid,|difference\n"
)
_OWN_JSON = re.compile(r'\{"(input|name|paragraph|category|agrees|status)": .*\}\n')
_CHART_MAKER = b"Matplotlib"

_PROPERTIES = "docProps/core.xml"
_IDENTIFIER = re.compile(rb"<(\w+:)?identifier\b[^>]*(?<!/)>(?P<text>[^<]*)</(\w+:)?identifier>")
_END_OF_PROPERTIES = re.compile(rb"(?=</(\w+:)?coreProperties>)")
# Version 0.1.0 sealed nothing. Its workbooks have this date until they are saved again.
_NEVER_SAVED = re.compile(rb"modified[^>]*>1980-01-01T")
_MAKERS_BY_SHEET = {
    b"Discounts": "export -o",
    b"Summary": "compare -o",
    b"Review": "review --sheet",
}


def work_in(path: Path, maker: str) -> str:
    """Describe the work in a file, or return nothing if the option `maker` may replace it."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if head.startswith((ZIP, COMPOUND_FILE)):
        made_by = _maker_of(path)
        if made_by and made_by != maker:
            return f"the output of `pcdm {made_by}`"
        return "" if made_by else OFFICE_FILE
    if is_pdf(head) or head.startswith(b"\x89PNG") or re.search(rb"<svg\b", head[:1000]):
        return "" if _CHART_MAKER in path.read_bytes() else "a document that pcdm did not draw"
    # Every sign that is sought is ASCII, so this serves for any encoding.
    text = head.decode("ascii", "ignore").replace("\0", "").replace("\r\n", "\n")
    return _work_in_text(text.replace("\r", "\n"), path.suffix.lower())


def _work_in_text(text: str, suffix: str) -> str:
    if _OWN_CSV.match(text):
        return ""
    for kind, sign in _WORK.items():
        if re.search(sign, text, re.MULTILINE | re.IGNORECASE):
            return kind
    if suffix == ".py":
        return "a Python file, which may be a proposal"
    if suffix == ".csv" and len(re.findall(r"(?m)^.*[,;|\t]", text)) > 1:
        return "a table that pcdm did not write"
    if text.lstrip().startswith(("{", "[")) and not _OWN_JSON.match(text):
        return "a file of data that pcdm did not write"
    if suffix == ".html" and "<" in text and "<h1>The cells of " not in text:
        return "a page that pcdm did not write"
    return ""


def seal(path: Path, maker: str) -> None:
    """Marks an Office file as the unedited output of this option. Any other is left alone."""
    import zipfile

    if path.suffix.lower() not in (".xlsx", ".xlsm", ".docx"):
        return
    parts = _parts_of(path)
    bare = parts[_PROPERTIES] = _IDENTIFIER.sub(b"", parts[_PROPERTIES])
    mark = (
        '<dc:identifier xmlns:dc="http://purl.org/dc/elements/1.1/">'
        f"pcdm {maker} {_digest(parts)}</dc:identifier>"
    )
    parts[_PROPERTIES] = _END_OF_PROPERTIES.sub(mark.encode(), bare)
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in parts.items():  # with no date, so the same parts give the same bytes
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)


def _maker_of(path: Path) -> str:
    """The option that made an Office file, if nothing has saved it since."""
    try:
        with refusing_damage("an Office file"):
            parts = _parts_of(path)
    except InputError:
        return ""
    properties = parts.get(_PROPERTIES, b"")
    if found := _IDENTIFIER.search(properties):
        maker, _, digest = found["text"].decode(errors="replace").rpartition(" ")
        is_whole = digest == _digest(parts | {_PROPERTIES: _IDENTIFIER.sub(b"", properties)})
        return maker.removeprefix("pcdm ") if is_whole else ""
    first_sheet = re.search(rb'<sheet name="(\w+)"', parts.get("xl/workbook.xml", b""))
    if first_sheet and _NEVER_SAVED.search(properties):
        return _MAKERS_BY_SHEET.get(first_sheet[1], "")
    return ""


def _parts_of(path: Path) -> dict[str, bytes]:
    import zipfile

    with zipfile.ZipFile(path) as archive:
        if sum(item.file_size for item in archive.infolist()) > _MOST_UNPACKED:
            raise InputError("the file is larger than any that pcdm writes.")
        return {name: archive.read(name) for name in archive.namelist()}


def _digest(parts: dict[str, bytes]) -> str:
    each = (f"{name} {hashlib.sha256(parts[name]).hexdigest()}" for name in sorted(parts))
    return hashlib.sha256("\n".join(each).encode()).hexdigest()
