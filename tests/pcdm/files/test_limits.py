import io
import zipfile

import openpyxl
import pytest

import pcdm


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(f"{name}.xml", content)
    return buffer.getvalue()


def far_corner():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active["XFD1048576"] = 1
    book.save(buffer)
    return buffer.getvalue()


def doubling_aliases():
    lines = ["a0: &a0 [1, 1]", *(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]" for n in range(1, 60))]
    return "\n".join(lines).encode()


REPEATED = """<d xmlns:t="urn:oasis:names:tc:opendocument:xmlns:table:1.0"
    xmlns:o="urn:oasis:names:tc:opendocument:xmlns:office:1.0"><t:table>
    <t:table-row t:number-rows-repeated="999999999">
    <t:table-cell t:number-columns-repeated="400" o:value-type="float" o:value="1"/>
    </t:table-row></t:table></d>"""

FILES = {
    "large.csv": (lambda: b"0" * 5_000_001, "5,000,000 bytes"),
    "long.csv": (lambda: b"a,b\n" * 10_001, "10,000 rows"),
    "wide.csv": (lambda: b"a," * 600, "500 columns"),
    "deep.json": (lambda: b"[" * 100_000, "nesting"),
    "deep.toml": (lambda: b"a = " + b"[" * 100_000, "nesting"),
    "dotted.toml": (lambda: b"a." * 100_000 + b"a = 1", "nesting"),
    "deep.yml": (lambda: b"[" * 100_000, "nesting"),
    "aliases.yml": (doubling_aliases, "aliases expanded"),
    "loop.yml": (lambda: b"a: &a [*a]", "refers to nothing"),
    "huge.xlsx": (lambda: zipped(sheet=" " * 31_000_000), "when unpacked"),
    "sparse.xlsx": (far_corner, "not a layout that pcdm reads"),
    "repeats.ods": (lambda: zipped(content=REPEATED), "200,000 cells"),
    "entities.ods": (
        lambda: zipped(content='<!DOCTYPE d [<!ENTITY a "a">]><d>&a;</d>'),
        "cannot be opened",
    ),
    "cut.xlsx": (lambda: far_corner()[:300], "damaged"),
    "cut.xls": (lambda: b"\xd0\xcf\x11\xe0" + b"\1" * 600, "cannot be opened"),
    "binary.toml": (lambda: b"\x89PNG\x81\0\1\2", "not text"),
    "binary.csv": (lambda: b"a,b\n\0\0\0", "a binary file"),
    "stray.csv": (lambda: "£,£\n".encode() + b"\xff", "mixes UTF-8 with another encoding"),
    "empty.toml": (lambda: b"", "empty"),
    "other.json": (lambda: b"[1, 2]", "not a layout that pcdm reads"),
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_beyond_the_limits_or_damaged_is_refused(tmp_path, name):
    content, message = FILES[name]
    (tmp_path / name).write_bytes(content())
    with pytest.raises(pcdm.InputError, match=f"{name}: .*{message}"):
        pcdm.load(tmp_path / name)
