"""From a file as people keep it to text, a block at a time."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Generator, Iterator
from typing import IO

from hiltonframes.exceptions import InputError, argument, located, warn_caller

#: In characters. It bounds the memory that a wrong file can take.
LONGEST_LINE = 100_000
_BLOCK_BYTES = 1 << 20

_PACKINGS = {
    "gzip": (re.compile(rb"\x1f\x8b"), gzip.open),
    "bzip2": (re.compile(rb"BZh\d1AY&SY"), bz2.open),
    "xz": (re.compile(rb"\xfd7zXZ\0"), lzma.open),
}
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a spreadsheet: unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "a spreadsheet or another office document: save it as CSV",
    b"\x1f\x9d": "packed with Unix compress: unpack it with gunzip",
    b"%PDF-": "a PDF document, not text",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Python decodes a byte that is not UTF-8 as the character 0xDC00 above it.
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
_PLAIN_FORMS = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-")
    | dict.fromkeys("\xa0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
    | dict.fromkeys("\u2018\u2019\u2032", "'")
    | dict.fromkeys("\u201c\u201d\u2033", '"')
    | {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # Full-width forms.
)


def plain(text: str) -> str:
    """Return text with typographic dashes, spaces, quotes and primes in their ASCII forms."""
    return text if text.isascii() else text.translate(_PLAIN_FORMS)


def unpacked(file: IO[bytes]) -> Generator[bytes, None, None]:
    """Yield the bytes of a file in blocks, undoing gzip, bzip2 or xz."""
    buffered = file if isinstance(file, io.BufferedReader) else io.BufferedReader(file)  # type: ignore[type-var]
    start = buffered.peek(10)
    packing = next((name for name, (mark, _) in _PACKINGS.items() if mark.match(start)), None)
    try:
        stream = buffered if packing is None else _PACKINGS[packing][1](buffered)  # type: ignore[operator]
        while block := stream.read(_BLOCK_BYTES):
            yield block
    except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
        if packing is None:
            raise
        raise InputError(f"the {packing} file is cut or damaged ({error})") from None
    finally:
        if buffered is not file and not buffered.closed:
            buffered.detach()  # The file is the caller's to close.


class Decoder:
    """The text of a file in blocks of whole lines, whatever its packing, encoding and line ends.

    Every line ends in a line feed, but for a last one that had no end. Bytes that are not UTF-8,
    in a file with no `encoding` and no mark, are read as Windows-1252. With no
    `longest_line`, blocks end anywhere.
    """

    def __init__(
        self,
        file: IO[bytes],
        encoding: str | None = None,
        *,
        longest_line: int | None = LONGEST_LINE,
        most_bytes: int | None = None,
    ) -> None:
        self._file, self._encoding = file, encoding
        self._longest_line, self._most_bytes = longest_line, most_bytes
        self._guessed_line: int | None = None

    def __iter__(self) -> Iterator[str]:
        line, rest = 1, ""
        for piece in self._pieces():
            text = rest + piece
            if "\0" in text:
                where = line + text.count("\n", 0, text.index("\0"))
                raise InputError("this is a binary file, not text", where)
            if not text.isascii() and (stray := _STRAY_BYTE.search(text)):
                where = line + text.count("\n", 0, stray.start())
                self._guessed_line = self._guessed_line or where
                text = text.translate(_WINDOWS_1252)
            if self._longest_line is None:
                cut = len(text)
            else:
                _check_lengths(text, line, self._longest_line)
                cut = text.rfind("\n") + 1
            rest = text[cut:]
            if cut:
                line += text.count("\n")
                yield text[:cut]
        if rest:
            yield rest

    def warn_if_guessed(self, name: str) -> None:
        """Warn if the file of this name was not UTF-8, once it has been read."""
        if self._guessed_line is not None:
            warn_caller(
                f"{located(name, self._guessed_line)}: the text is not UTF-8, and was read as "
                f"Windows-1252. If its letters are wrong, give {argument('encoding')}"
            )

    def _pieces(self) -> Iterator[str]:
        decoder, size, encoding = None, 0, ""
        try:
            for block in unpacked(self._file):
                size += len(block)
                if self._most_bytes is not None and size > self._most_bytes:
                    limit = self._most_bytes // 10**6
                    raise InputError(f"the file is larger than {limit} MB, unpacked")
                if decoder is None:
                    encoding = _encoding_of(block, self._encoding)
                    lenient = encoding == "utf-8" and self._encoding is None
                    kind = codecs.getincrementaldecoder(encoding)
                    characters = kind("surrogateescape" if lenient else "strict")
                    decoder = io.IncrementalNewlineDecoder(characters, translate=True)
                # Files that were joined have marks inside, and DOS ends a file with Ctrl-Z.
                yield decoder.decode(block).replace("\ufeff", "").replace("\x1a", "")
            if decoder is not None:
                yield decoder.decode(b"", final=True)
        except UnicodeError:
            raise InputError(f"the file is cut or damaged: it is not valid {encoding}") from None


def _check_lengths(text: str, line: int, longest: int) -> None:
    start = 0
    while len(text) - start > longest:
        end = text.rfind("\n", start, start + longest + 1)
        if end < 0:
            where = line + text.count("\n", 0, start)
            raise InputError(f"the line is longer than {longest:,} characters", where)
        start = end + 1


def _encoding_of(start: bytes, given: str | None) -> str:
    for mark, what in _NOT_TEXT.items():
        if start.startswith(mark):
            raise InputError(f"this is {what}")
    for mark, name in _MARKS.items():
        if start.startswith(mark):
            return name
    if given is not None:
        try:
            "".encode(given)
        except (LookupError, ValueError):
            raise InputError(f"{given!r} is not an encoding, such as cp1252 or shift_jis") from None
        return given
    if start[:2].count(0) == 1:
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return "utf-8"
