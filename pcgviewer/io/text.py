"""The one place where a file that people save becomes text, whatever program saved it."""

import codecs
import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

from pcgviewer.errors import PcgError, UsageError
from pcgviewer.io.reading import read_bytes

MAX_TEXT_BYTES = 16 * 2**20
_PROBED_LENGTH = 4096

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive. Save it as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel 97 workbook. Save it as CSV",
    b"ooBinaryFile": "a binary Praat file. In Praat, choose Save as text file",
    b"RIFF": "a sound file",
    b"fLaC": "a sound file",
    b"%PDF": "a PDF",
    b"{\\rtf": "rich text. Save it as plain text",
}
_WEB_PAGE = re.compile(r"\s*<(?:!doctype html|html)", re.IGNORECASE)
_UNDECODED = re.compile("[\udc80-\udcff]")
_WINDOWS_LETTERS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_ACCENTED_RUN = re.compile("[\x00-\x7f]?[^\x00-\x7f]{1,200}")
_CONTROL = re.compile("[\x01-\x08\x0e-\x19]")
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00\x1a\ufeff\u200b]")


class Text(NamedTuple):
    """Lines end in a line feed. ``guessed`` says that some bytes had no declared encoding and were not UTF-8."""

    content: str
    guessed: bool = False


def read_text(path: Path, encoding: str | None = None, limit: int = MAX_TEXT_BYTES) -> Text:
    content = read_bytes(path, limit)
    for start, what in _NOT_TEXT.items():
        if content.startswith(start):
            raise PcgError(f"{path.name} is {what}.")
    text = decode(content, encoding)
    if _WEB_PAGE.match(text.content):
        raise PcgError(f"{path.name} is a web page. Download the file itself.")
    if _has_control_characters(text.content):
        raise PcgError(f"{path.name} is not a text file.")
    return text


def decode(content: bytes, encoding: str | None = None) -> Text:
    """A byte-order mark decides, then ``encoding``, then UTF-8. Bytes that are not UTF-8 are read as Windows-1252."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(content)
    guessed = False
    if encoding in (None, "utf-8"):
        text = content.decode("utf-8", "surrogateescape")
        if guessed := bool(_UNDECODED.search(text)):
            text = text.translate(_WINDOWS_LETTERS)
    else:
        try:
            text = content.decode(str(encoding), "replace")
        except (LookupError, UnicodeError) as error:
            raise UsageError(f"'{encoding}' is not a text encoding. Examples: cp1251, shift_jis, gbk.") from error
    text = _INVISIBLE.sub("", text).replace("\r\n", "\n").replace("\r", "\n")
    if not unicodedata.is_normalized("NFC", text):
        # In pieces, because sorting a run of accents costs the square of its length.
        text = _ACCENTED_RUN.sub(lambda run: unicodedata.normalize("NFC", run[0]), text)
    return Text(text, guessed)


def is_binary(content: bytes) -> bool:
    return _has_control_characters(decode(content[:_PROBED_LENGTH]).content)


def one_line(text: str) -> str:
    """For formats in which a tab, a line end or a control character would end the field."""
    return " ".join("".join(" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in text).split())


def _has_control_characters(text: str) -> bool:
    return len(_CONTROL.findall(text[:_PROBED_LENGTH])) > 8


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[0:512:2], content[1:512:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None
