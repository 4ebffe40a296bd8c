"""From a path, one of astropy's tables or a pandas frame to a `Source`."""

import contextlib
import io
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from astropy.table import Table
from astropy.table.meta import get_header_from_yaml

from hiltonframes.exceptions import (
    InputError,
    argument,
    is_refusal,
    located,
    package_that_raised,
    quoted,
    warn_caller,
)
from hiltonframes.files.writing import STANDARD_STREAM
from hiltonframes.text import rows
from hiltonframes.text.columns import Chunk, Field
from hiltonframes.text.decoding import Decoder, head_of, unpacked
from hiltonframes.text.header import MOST_TITLE_LINES, ColumnFinder, Header
from hiltonframes.text.separators import GAPS, SPACES

from . import archives, astropy_io, formats, pandas_io
from .find_columns import used_columns
from .parquet_io import read_parquet
from .request import Request
from .source import Source, fields_in_yaml, kinds_of, source_of, text_source

# What a spreadsheet writes for a cell that failed, or that was too narrow.
_SPREADSHEET_ERROR = re.compile(r"\s*(?:#[A-Z][A-Z/0]+[!?]?|#{3,})\s*(?:[,;|\t]|$)")


@contextlib.contextmanager
def opened(table: Any) -> Iterator[tuple[Any, str]]:
    """Give a table in memory or a file that can seek, and its name. A pipe is copied to disk."""
    if isinstance(table, Table) or pandas_io.is_frame(table):
        yield table, "the table"
        return
    if not isinstance(table, str | os.PathLike):
        kind = f"{type(table).__module__.partition('.')[0]}'s {type(table).__name__}"
        raise TypeError(f"a table is an astropy table, a pandas DataFrame or a path, not {kind}")
    path = os.fspath(table)
    with contextlib.ExitStack() as stack:
        if path == STANDARD_STREAM:
            if sys.stdin is None:
                raise OSError("the standard input is closed")
            file, name = sys.stdin.buffer, "the standard input"
        else:
            file, name = stack.enter_context(Path(path).open("rb")), path
        if not file.seekable() or file.tell():
            copy = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(file, copy)
            copy.seek(0)
            file = copy
        yield file, name


def open_table(table: Any, name: str, request: Request) -> Source:
    """Return what `opened` gave as a source."""
    if not isinstance(table, io.IOBase):
        for option in ("encoding", "format", "table_name"):
            if getattr(request, option) is not None:
                raise InputError(f"{argument(option)} is for a file, and this is in memory")
        if isinstance(table, Table):
            return source_of(astropy_io.with_fits_keywords(table), name)
        return pandas_io.source_of(table, name)
    form = formats.input_format(head_of(table), name, request.format)
    short = form.removeprefix("ascii.")
    if request.table_name is not None and form not in ("fits", "votable", "hdf5"):
        raise InputError(
            f"{argument('table_name')} does not apply to {short}, which holds one table"
        )
    try:
        return _read(table, name, form, request)
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:  # astropy's readers raise many kinds.
        if package_that_raised(error) == "hiltonframes" and not is_refusal(error):
            raise
        raise InputError(f"it cannot be read as {short} ({error})") from None


def _read(file: IO[bytes], name: str, form: str, request: Request) -> Source:
    def find_columns(fields: list[Field]) -> list[int]:
        return used_columns(fields, request.columns)

    if form in formats.SEPARATORS:
        return _read_delimited(file, name, request.encoding, find_columns)
    if form == "parquet":
        return read_parquet(file, name)
    if form == "ascii.ecsv" and formats.by_suffix(name) == "csv":
        # Gaia's bulk files, which are too large to read whole.
        top = next(iter(Decoder(file, request.encoding))).split("\n")
        header = get_header_from_yaml(line[2:] for line in top[1:] if line.startswith("# "))
        if not isinstance(header, dict):
            raise InputError("it cannot be read as ecsv, because it has no ECSV header")
        if "__serialized_columns__" not in header.get("meta", {}):
            source = _read_delimited(
                file, name, request.encoding, find_columns, fields_in_yaml(header)
            )
            return replace(source, meta=dict(header.get("meta", {})))
        file.seek(0)
    if form.startswith("ascii"):
        return astropy_io.read_text_format("".join(Decoder(file, request.encoding)), name, form)
    if form == "json":
        return text_source(
            name, *archives.read_gaias_json("".join(Decoder(file, request.encoding)))
        )
    if form == "votable":
        content = archives.without_simbads_log(b"".join(unpacked(file)))
        return astropy_io.read_votable(content, name, find_columns, request.table_name)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table")
        with path.open("wb") as copy:
            copy.writelines(unpacked(file))
        if form == "fits":
            return astropy_io.read_fits(path, name, find_columns, request.table_name)
        which = {} if request.table_name is None else {"path": request.table_name}
        return source_of(Table.read(path, format=form, **which), name)


def _read_delimited(
    file: IO[bytes],
    name: str,
    encoding: str | None,
    find_columns: ColumnFinder,
    stated: Sequence[Field] = (),
) -> Source:
    """Open CSV or its kin. `stated` holds what is known of its columns from elsewhere."""
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    top: list[str] = []
    for block in Decoder(file, encoding):
        top += block.removesuffix("\n").split("\n")
        if len(top) > MOST_TITLE_LINES or sum(map(len, top)) > rows.CHUNK_CHARACTERS:
            break
    if not any(map(str.strip, top)):
        raise InputError("the file is empty")
    if (header := archives.header_of(top[:MOST_TITLE_LINES], find_columns)) is None:
        raise InputError("it holds no table: no row of names has rows of as many cells under it")
    known = {field.name: field for field in stated}
    fields = [known.get(field.name, field) for field in header.fields]

    def chunks() -> Iterator[Chunk]:
        cursor = _Cursor(file)
        decoder = Decoder(io.BufferedReader(cursor), encoding)
        for chunk in _Rows(decoder, header, name).chunks():
            yield replace(chunk, done=cursor.offset / size)
        decoder.warn_if_guessed(name)

    return Source(name, fields, chunks, kinds=lambda: kinds_of(fields, chunks()))


class _Cursor(io.RawIOBase):
    """A reader with its own place in a file, so that one pass does not disturb another."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self.offset = file, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._file.seek(self.offset)
        content = self._file.read(len(buffer))
        buffer[: len(content)] = content
        self.offset += len(content)
        return len(content)


class _Rows(rows.RowSplitter):
    """A row that has its position is kept, though it lacks later cells or starts with #."""

    def __init__(self, blocks: Iterable[str], header: Header, name: str) -> None:
        super().__init__(blocks, header)
        self._name, self._warned = name, set[str]()

    def is_skipped(self, text: str, line: int) -> bool:
        self.ended = text.startswith(archives.END_OF_ROWS)
        if self.ended or (super().is_skipped(text, line) and not self._is_row(text, line)):
            self.is_past_table |= text.startswith(archives.NEXT_TABLE)
            return True
        if self.is_past_table:
            raise InputError("a second table starts here: download one table at a time", line)
        return False

    def _is_row(self, text: str, line: int) -> bool:
        """Tell a comment from a row whose first cell is #N/A, or a name such as #12."""
        header, start = self.header, text.lstrip()[:2]
        if (
            start[:1] != "#"
            or text in header.own_lines
            or len(header.cells_of(text)) != len(header.fields)
        ):
            return False
        if (0 not in header.used and start[1:] not in " #") or _SPREADSHEET_ERROR.match(text):
            return True
        if re.search(r"\d", text):
            cause = "a row that starts with # was taken for a comment. To keep it, quote that cell"
            self._warn_once("comment", cause, line)
        return False

    def check_short(self, cells: list[str], line: int, count: str) -> None:
        if self.header.separator in (SPACES, GAPS):
            advice = 'Write "" for an empty one, or part the cells with commas'
            raise InputError(
                f"{count}: where spaces part the cells, none may be empty. {advice}", line
            )
        if len(cells) <= max(self.header.used[:2], default=0):
            raise InputError(f"{count}: it is cut, or {quoted(cells[0])} starts a note", line)
        self._warn_once("short", f"{count}. Its last cells were taken as empty", line)

    def _warn_once(self, kind: str, cause: str, line: int) -> None:
        if kind not in self._warned:
            self._warned.add(kind)
            warn_caller(f"{located(self._name, line)}: {cause}")
