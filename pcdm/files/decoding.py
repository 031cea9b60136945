"""Decodes text files as Windows, Excel and editors save them."""

import re
from typing import Any

from charset_normalizer import from_bytes

from ..errors import InputError

# Sampling the text is turned off for these, because it sometimes prefers Windows-1252 for a file
# that is valid UTF-8. UTF-16 and UTF-32 are tried only if there is a byte-order mark.
_USUAL: dict[str, Any] = {
    "cp_isolation": ["utf_8", "cp1252", "utf_16", "utf_32"],
    "steps": 1,
    "chunk_size": 1,
}
# Almost any bytes are valid as UTF-16 with no mark, so it is offered only if they start with a NUL.
_WIDE: dict[str, Any] = {"cp_isolation": ["utf_16_le", "utf_16_be", "utf_32"]}
# What £, é, – and their like become if UTF-8 with one damaged byte is read as Windows-1252.
_GARBLED = re.compile("[ÂÃ][\xa0-\xbf]|â€")


def decode(data: bytes) -> str:
    """Decode UTF-8, UTF-16 or Windows-1252, and return the text with `\\n` line ends."""
    options = _WIDE if b"\0" in data[:2] else _USUAL
    found = from_bytes(data, threshold=float("inf"), preemptive_behaviour=False, **options).best()
    if found is None:
        raise InputError("this is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.")
    text = str(found)
    if "\0" in text:
        raise InputError("this looks like a binary file, not text.")
    if found.encoding == "cp1252" and _GARBLED.search(text):
        raise InputError("the file mixes UTF-8 with another encoding. Save it as UTF-8.")
    return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
