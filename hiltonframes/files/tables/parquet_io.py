"""Parquet, read and written in chunks by pyarrow, with the metadata that astropy understands."""

import base64
import io
import json
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import IO, Any

import numpy as np
from astropy.table import Table, represent_mixins_as_columns
from astropy.table.meta import get_header_from_yaml, get_yaml_from_table
from astropy.utils.masked import get_data_and_mask

from hiltonframes.exceptions import InputError
from hiltonframes.text.columns import Cells, Chunk, Field, as_text, is_arrow

from .formats import check_width
from .record import KEY
from .source import Source, as_column, field_of, fields_in_yaml, is_plain
from .votable_io import as_votable, read_votable

_CELLS_IN_A_CHUNK = 2_000_000
_MOST_ROWS_IN_A_CHUNK = 200_000
_YAML = b"table_meta_yaml"
_SCHEMA = b"ARROW:schema"
_ATTRS = b"PANDAS_ATTRS"
# VOParquet describes its columns in a VOTable with no rows.
_VOTABLE, _VOTABLE_VERSION = b"IVOA.VOTable-Parquet.content", b"IVOA.VOTable-Parquet.version"
_MIXINS = "__serialized_columns__"


def _pyarrow() -> tuple[Any, Any]:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise ImportError('Parquet needs pyarrow: pip install "hiltonframes[parquet]"') from None
    return pyarrow, pyarrow.parquet


def read_parquet(file: IO[bytes]) -> Source:
    """Open a Parquet file."""
    arrow, parquet = _pyarrow()
    try:
        # With a buffer, pyarrow reads a part of a row group, however large that is.
        reader = parquet.ParquetFile(file, buffer_size=1 << 18, pre_buffer=False)
    except (arrow.ArrowException, OSError) as error:
        raise InputError(f"the Parquet file is cut or damaged ({error})") from None
    check_width(reader.metadata.num_columns)
    schema, total = reader.schema_arrow, reader.metadata.num_rows
    stored = dict(reader.metadata.metadata or {})
    stored.pop(_SCHEMA, None)
    header = get_header_from_yaml(stored[_YAML].decode().split("\n")) if _YAML in stored else {}
    meta = dict(header.get("meta", {}))
    of_pandas = json.loads(stored.get(_ATTRS, "{}"))
    meta = ({KEY: of_pandas[KEY]} if KEY in of_pandas else {}) | meta
    has_mixins = meta.pop(_MIXINS, None) is not None
    size = min(_CELLS_IN_A_CHUNK // max(len(schema), 1) + 1, _MOST_ROWS_IN_A_CHUNK)

    def batches() -> Iterator[Any]:
        if total == 0:
            yield schema.empty_table()
        try:
            yield from reader.iter_batches(size, use_threads=False)
        except (arrow.ArrowException, OSError) as error:
            raise InputError(f"the Parquet file is damaged ({error})") from None

    def as_astropy(batch: Any) -> Table:
        """Let astropy put together the columns that it took apart, such as a Time."""
        buffer = io.BytesIO()
        whole = arrow.table(batch.columns, schema=schema.with_metadata(stored))
        parquet.write_table(whole, buffer, compression="none", use_dictionary=False)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "No table::len")
            return Table.read(buffer, format="parquet")

    def chunks() -> Iterator[Chunk]:
        row = 0
        for batch in batches():
            columns = list(as_astropy(batch).columns.values()) if has_mixins else batch.columns
            start, row = row, row + batch.num_rows
            yield Chunk.of_rows(columns, batch.num_rows, start, row / max(total, 1))

    if has_mixins:
        fields = [field_of(*item) for item in as_astropy(next(batches())).columns.items()]
    else:
        known = {field.name: field for field in fields_in_yaml(header)}
        known |= _fields_in_votable(stored, schema.names)
        fields = [known.get(column.name) or _field(column) for column in schema]
    ours = (_YAML, b"table::len::", _VOTABLE)
    others = {key: value for key, value in stored.items() if not key.startswith(ours)}
    return Source(fields, chunks, meta, parquet_meta=others)


def _fields_in_votable(stored: dict[bytes, bytes], names: list[str]) -> dict[str, Field]:
    """Return the columns of a VOParquet file, whose VOTable has them in the same order."""
    if _VOTABLE not in stored:
        return {}
    try:
        (_, source), *_ = read_votable(stored[_VOTABLE])
    except ValueError as error:
        raise InputError(f"the VOTable that describes its columns is damaged ({error})") from None
    by_name = {field.name: field for field in source.fields}
    if len(source.fields) != len(names):  # Some program has since added or dropped columns.
        return by_name
    pairs = zip(names, source.fields, strict=True)
    return {name: by_name.get(name) or replace(field, name=name) for name, field in pairs}


def _field(column: Any) -> Field:
    said = {key.decode(): value.decode() for key, value in (column.metadata or {}).items()}
    return Field(column.name, *(said.get(key, "") for key in ("unit", "ucd", "description")))


def write_parquet(source: Source, file: IO[bytes]) -> None:
    """Write a table with a row group for each chunk. Empty cells are nulls."""
    arrow, parquet = _pyarrow()
    kinds, lengths = source.kinds(), dict[str, int]()
    chunks = source.chunks()
    first = next(chunks)
    batch = _as_batch(source.fields, first, kinds)
    # Measured values seldom repeat, so looking for repeats in them only costs time.
    repeating = [column.name for column in batch.schema if column.type != arrow.float64()]
    with (
        parquet.ParquetWriter(file, batch.schema, use_dictionary=repeating) as writer,
        ThreadPoolExecutor(1) as background,
    ):
        stored = source.parquet_meta | _descriptions(source, first, kinds)
        record = {key: value for key, value in source.meta.items() if key == KEY}
        stored[_ATTRS] = json.dumps(json.loads(stored.get(_ATTRS, "{}")) | record).encode()
        del first
        while batch is not None:
            # pyarrow lets go of the interpreter, so the next chunk is made while this is packed.
            written = background.submit(writer.write_table, batch)
            _note_lengths(batch, lengths)
            chunk = next(chunks, None)
            batch = None if chunk is None else _as_batch(source.fields, chunk, kinds)
            written.result()
        # astropy sizes its columns of text by these.
        stored |= {f"table::len::{name}".encode(): b"%d" % size for name, size in lengths.items()}
        # pyarrow gives readers the metadata of this copy of the schema, so it is made again.
        schema = base64.b64encode(writer.schema.with_metadata(stored).serialize().to_pybytes())
        writer.add_key_value_metadata(stored | {_SCHEMA: schema})


def _as_batch(fields: list[Field], chunk: Chunk, kinds: dict[int, str]) -> Any:
    arrays = {}
    for index, (field, cells) in enumerate(zip(fields, chunk.columns, strict=True)):
        if isinstance(cells, list) and index in kinds:
            cells = as_column(cells, field, kinds[index])
        if is_plain(cells):
            arrays[field.name] = _as_array(cells)
        else:
            parts = represent_mixins_as_columns(Table({field.name: cells}))
            arrays |= {name: _as_array(part) for name, part in parts.columns.items()}
    return _pyarrow()[0].table(arrays)


def _as_array(cells: Cells) -> Any:
    arrow, _ = _pyarrow()
    if is_arrow(cells):
        return cells
    if isinstance(cells, list):
        return arrow.array(cells, arrow.string())
    if cells.ndim > 1:
        size = int(np.prod(cells.shape[1:]))
        return arrow.FixedSizeListArray.from_arrays(_as_array(cells.reshape(-1)), size)
    if cells.dtype.kind == "O" and len(cells) and isinstance(np.asarray(cells)[0], np.ndarray):
        return arrow.array([row.tolist() for row in np.asarray(cells)])
    if cells.dtype.kind in "USO":
        return arrow.array(as_text(cells), arrow.string())
    data, mask = get_data_and_mask(cells)
    data = np.asarray(data, data.dtype.newbyteorder("="))
    # The columns that a conversion adds are plain arrays, with NaN for an empty cell.
    return arrow.array(data, mask=mask, from_pandas=type(cells) is np.ndarray)


def _descriptions(source: Source, chunk: Chunk, kinds: dict[int, str]) -> dict[bytes, bytes]:
    """Return units, descriptions and metadata as astropy stores them, and as VOParquet does."""
    table = Table(meta=source.meta)
    for index, (field, cells) in enumerate(zip(source.fields, chunk.columns, strict=True)):
        table[field.name] = as_column(cells[:0], field, kinds.get(index))
    flat = represent_mixins_as_columns(table)
    stored = {_YAML: "\n".join(get_yaml_from_table(flat)).encode()}
    if _VOTABLE_VERSION in source.parquet_meta:
        document = io.BytesIO()
        with warnings.catch_warnings(action="ignore"):  # Of the input's own names and units.
            as_votable(flat, source).to_xml(document)
        stored[_VOTABLE] = document.getvalue()
    return stored


def _note_lengths(batch: Any, lengths: dict[str, int]) -> None:
    import pyarrow.compute as compute

    for name, cells in zip(batch.column_names, batch.columns, strict=True):
        if str(cells.type) in ("string", "large_string", "binary", "large_binary"):
            longest = compute.max(compute.binary_length(cells)).as_py() or 1
            lengths[name] = max(lengths.get(name, 1), longest)
