"""From a file as people keep it to clean lines of text."""

import codecs
import gzip
import zlib
from pathlib import Path

from .errors import RowError

MOST_BYTES = 100_000_000
# Over three centuries of daily rows. The limit keeps a large wrong file quick to refuse.
MOST_LINES = 120_000

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
# Line ends, a typographic minus, a no-break space, a stray byte-order mark and DOS's end of file.
_PLAIN_FORMS = {"\r\n": "\n", "\r": "\n", "\u2212": "-", "\xa0": " ", "\ufeff": "", "\x1a": ""}


def read_lines(path: Path) -> list[str]:
    """Return the lines of a file, whatever its compression, encoding and line ends."""
    text = _decode(_read_bytes(path))
    for odd, plain in _PLAIN_FORMS.items():
        text = text.replace(odd, plain)
    if not text or text.isspace():
        raise RowError("the file is empty")
    if text.lstrip().startswith("<"):
        raise RowError("this is an HTML or XML page, not a table: the download may have failed")
    if "\0" in text:
        raise RowError("this is a binary file, not text", text.count("\n", 0, text.index("\0")) + 1)
    if text.count("\n") > MOST_LINES:
        raise RowError(f"the file has more than {MOST_LINES} lines")
    return text.split("\n")


def _read_bytes(path: Path) -> bytes:
    too_large = RowError(f"the file is larger than {MOST_BYTES // 10**6} MB, unpacked")
    if path.stat().st_size > MOST_BYTES:
        raise too_large
    with path.open("rb") as file:
        start = file.peek(4)
        if start.startswith(b"PK\x03\x04"):
            raise RowError("this is a zip archive or a spreadsheet: unpack it, or save it as CSV")
        if not start.startswith(b"\x1f\x8b"):
            return file.read()
        try:
            content = gzip.GzipFile(fileobj=file).read(MOST_BYTES + 1)
        except (EOFError, OSError, zlib.error) as error:
            raise RowError(f"the gzip file is cut or damaged ({error})") from None
    if len(content) > MOST_BYTES:
        raise too_large
    return content


def _decode(content: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        if not encoding.startswith("utf-8"):
            raise RowError(f"the file is cut or damaged: it is not valid {encoding}") from None
        # Only titles hold letters beyond ASCII, so the choice of code page changes no number.
        return content.decode("latin-1")
