"""From a path, one of astropy's tables or a pandas frame to a `Source`."""

import contextlib
import json
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any

from astropy.table import Table
from astropy.table.meta import get_header_from_yaml

from hiltonframes import exceptions
from hiltonframes.exceptions import InputError, argument, located, naming, quoted, warn_caller
from hiltonframes.files.oem import OrbitMessage
from hiltonframes.files.writing import STANDARD_STREAM
from hiltonframes.text import rows
from hiltonframes.text.columns import Chunk
from hiltonframes.text.decoding import Decoder
from hiltonframes.text.header import MOST_TITLE_LINES, Header
from hiltonframes.text.sniffing import format_of, head_of

from . import archives, astropy_io, formats, orbit_messages, pandas_io
from .archives import catalogues, horizons
from .find_columns import used_columns
from .fits_io import source_with_keywords
from .parquet_io import read_parquet
from .request import Request
from .source import Source, fields_in_yaml

# What a spreadsheet writes for a cell that failed, or that was too narrow.
_SPREADSHEET_ERROR = re.compile(r"\s*(?:#[A-Z][A-Z/0]+[!?]?|#{3,})\s*(?:[,;|\t]|$)")


@contextlib.contextmanager
def open_table(table: Any, request: Request) -> Iterator[Source | OrbitMessage]:
    """Give a table as a source, or an orbit message as it is. Errors in the block get its name."""
    if isinstance(table, str | os.PathLike):
        name = "the standard input" if table == STANDARD_STREAM else os.fspath(table)
        with _as_regular_file(table) as path, path.open("rb") as file, naming(name):
            opened = _read(file, name, request)
            if isinstance(opened, Source):
                formats.check_width(len(opened.fields))
            yield opened
        return
    if not (isinstance(table, Table) or pandas_io.is_frame(table)):
        kind = f"{type(table).__module__.partition('.')[0]}'s {type(table).__name__}"
        raise TypeError(f"a table is an astropy table, a pandas DataFrame or a path, not {kind}")
    for option in filter(request.given.get, ("encoding", "format", "table_name")):
        raise ValueError(f"{argument(option)} is for a file, and this table is in memory")
    with naming("the table"):
        if isinstance(table, Table):
            yield source_with_keywords(table)
        else:
            yield pandas_io.source_of(table)


@contextlib.contextmanager
def _as_regular_file(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Give a file that can be gone through again and again. A pipe is first copied to disk."""
    if path != STANDARD_STREAM and Path(path).is_file() and not str(path).startswith("/dev/"):
        yield Path(path)
        return
    if path == STANDARD_STREAM and sys.stdin is None:
        raise OSError("the standard input is closed")
    with contextlib.ExitStack() as stack:
        is_stdin = path == STANDARD_STREAM
        pipe = sys.stdin.buffer if is_stdin else stack.enter_context(Path(path).open("rb"))
        copy = Path(stack.enter_context(tempfile.TemporaryDirectory()), "table")
        with copy.open("wb") as file:
            shutil.copyfileobj(pipe, file)
        yield copy


def _read(file: IO[bytes], name: str, request: Request) -> Source | OrbitMessage:
    if (shown := format_of(head_of(file))) == "ccsds":
        return orbit_messages.read_message(file, name, request.for_message)
    form = formats.input_format(shown, name, request.format)
    short = form.removeprefix("ascii.")
    if request.table_name is not None and form not in ("fits", "votable", "hdf5"):
        raise InputError(f"{argument('table_name')} does not apply to {short}, which has one table")
    try:
        if form in formats.SEPARATORS:
            return _read_delimited(file, name, request)
        if form == "parquet":
            return read_parquet(file)
        if form == "json":
            return _read_json(file, name, request)
        is_bulk = form == "ascii.ecsv" and formats.by_suffix(name) == "csv"
        in_chunks = _read_bulk(file, name, request) if is_bulk else None
        return in_chunks or astropy_io.read_whole(file, form, request)
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:  # astropy's readers raise many kinds.
        is_ours = exceptions.package_that_raised(error) == "hiltonframes"
        if is_ours and not exceptions.is_refusal(error):
            raise
        raise InputError(f"it cannot be read as {short} ({error})") from None


def _read_json(file: IO[bytes], name: str, request: Request) -> Source:
    text = "".join(Decoder(file, request.encoding, longest_line=None))
    content = json.loads(text, parse_int=str, parse_float=str, parse_constant=str)
    if (table := horizons.text_in_json(content)) is not None:
        header = _header(lambda: [table], request)
        return Source(header.fields, lambda: _Rows([table], header, name).chunks(), is_text=True)
    fields, chunk = catalogues.read_gaias_json(content)
    return Source(fields, lambda: iter([chunk]), is_text=True)


def _read_bulk(file: IO[bytes], name: str, request: Request) -> Source | None:
    """Open ECSV that is named as CSV in chunks, if it can be: such files are often very large."""
    top = next(iter(Decoder(file, request.encoding))).split("\n")
    file.seek(0)
    formats.check_width(sum(line.startswith("# - ") for line in top))
    header = get_header_from_yaml(line[2:] for line in top[1:] if line.startswith("# "))
    if not isinstance(header, dict):
        raise InputError("it cannot be read as ecsv, because it has no ECSV header")
    if "__serialized_columns__" in (meta := dict(header.get("meta", {}))):
        return None
    known = {field.name: field for field in fields_in_yaml(header)}
    source = _read_delimited(file, name, request)
    return replace(source, fields=[known.get(f.name, f) for f in source.fields], meta=meta)


def _header(blocks: Callable[[], Iterable[str]], request: Request) -> Header:
    top: list[str] = []
    for block in blocks():
        top += block.removesuffix("\n").split("\n")
        if len(top) > MOST_TITLE_LINES or sum(map(len, top)) > rows.CHUNK_CHARACTERS:
            break
    if not any(map(str.strip, top)):
        raise InputError("the file is empty")
    find = partial(used_columns, named=request.columns)
    header = archives.header_of(top[:MOST_TITLE_LINES], blocks, find)
    if header is None:
        raise InputError("it holds no table: no row of names has rows of as many cells under it")
    return header


def _read_delimited(file: IO[bytes], name: str, request: Request) -> Source:
    path = Path(file.name)

    def blocks() -> Iterator[str]:
        with path.open("rb") as own:
            yield from Decoder(own, request.encoding)

    header = _header(blocks, request)

    def chunks() -> Iterator[Chunk]:
        with path.open("rb") as own:  # So that one pass does not disturb another.
            decoder = Decoder(own, request.encoding)
            for chunk in _Rows(decoder, header, name).chunks():
                yield replace(chunk, done=own.tell() / path.stat().st_size)
        decoder.warn_if_guessed(name)

    return Source(header.fields, chunks, is_text=True, separator=header.separator)


class _Rows(rows.RowSplitter):
    """A row that has its position is kept, though it lacks later cells or starts with #."""

    def __init__(self, blocks: Iterable[str], header: Header, name: str) -> None:
        super().__init__(blocks, header)
        self._name, self._warned = name, set[str]()

    def is_skipped(self, text: str, line: int) -> bool:
        self.ended = text.startswith("$$EOE")  # Horizons' rows may be saved without their top.
        if self.ended or (super().is_skipped(text, line) and not self._is_row(text, line)):
            self.is_past_table |= text.startswith(archives.NEXT_TABLE)
            return True
        if self.is_past_table:
            raise InputError("a second table starts here: download one table at a time", line)
        return False

    def _is_row(self, text: str, line: int) -> bool:
        """Tell a comment from a row whose first cell is #N/A, or a name such as #12."""
        header, start = self.header, text.lstrip()[:2]
        is_full = start[:1] == "#" and len(header.cells_of(text)) == len(header.fields)
        if not is_full or text in header.own_lines:
            return False
        if (0 not in header.used and start[1:] not in " #") or _SPREADSHEET_ERROR.match(text):
            return True
        if re.search(r"\d", text):
            cause = "a row that starts with # was taken for a comment. To keep it, quote that cell"
            self._warn_once("comment", cause, line)
        return False

    def check_short(self, cells: list[str], line: int, count: str) -> None:
        if self.header.is_spaced:
            raise InputError(f'{count}: where spaces part the cells, write "" for none', line)
        if len(cells) <= max(self.header.used[:2], default=0):
            raise InputError(f"{count}: it is cut, or {quoted(cells[0])} starts a note", line)
        self._warn_once("short", f"{count}. Its last cells were taken as empty", line)

    def _warn_once(self, kind: str, cause: str, line: int) -> None:
        if kind not in self._warned:
            self._warned.add(kind)
            warn_caller(f"{located(self._name, line)}: {cause}")
