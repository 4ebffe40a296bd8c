"""Tables with named columns in JSON and ECSV, as ``hiltonframes eop`` and astropy write them."""

import json
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from astropy.table import Table
from astropy.time import Time

from hiltonframes.eop.records import Records
from hiltonframes.exceptions import InputError
from hiltonframes.text.columns import Chunk, Field
from hiltonframes.text.sniffing import format_of

from .headings import Heading, read_headings
from .layout import MOST_ROWS, check_width, numbered_rows
from .named import NamedTable

# In characters. That of ECSV is YAML, which is slow to read.
_LONGEST_HEADER = 30_000


def read_json(text: str) -> Records | None:
    """Read a list of rows, alone or under the key "rows" and beside "units"."""
    if format_of(text[:1000]) != "json":
        return None
    if text.count(",") > 30 * MOST_ROWS:
        raise InputError(f"the JSON has more than {30 * MOST_ROWS:,} values")
    try:
        content = json.loads(text, parse_float=str, parse_int=str, object_hook=_narrow)
    except json.JSONDecodeError as error:
        raise InputError(f"the JSON is cut or garbled: {error.msg}", error.lineno) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    meta = content if isinstance(content, dict) else {"rows": content}
    rows, units = meta.get("rows"), meta.get("units")
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        if "EOP" in meta:
            raise InputError("this is the IERS's JSON, which is not read: use its CSV or XML")
        raise InputError('this is JSON, but not a list of rows, alone or under the key "rows"')
    if len(rows) > MOST_ROWS:
        raise InputError(f"the JSON has more than {MOST_ROWS} rows")
    names = list(dict.fromkeys(name for row in rows for name in row))
    check_width(len(names), -1)
    headings = _headings(names, units if isinstance(units, dict) else {})
    chunk = Chunk.of_rows([[_cell(row.get(name)) for row in rows] for name in names], len(rows))
    return NamedTable(headings, chunk, None, _texts(meta)).records()


def read_ecsv(lines: Sequence[str]) -> Records | None:
    """Read astropy's own text format, with the units in its header."""
    if not lines[0].startswith("# %ECSV"):
        return None
    header = "".join(line for line in lines if line.startswith("#"))
    # YAML's merge keys can make a short header take any time to read.
    if len(header) > _LONGEST_HEADER or "<<" in header or "!!merge" in header:
        raise InputError(f"the ECSV header has merge keys, or over {_LONGEST_HEADER:,} characters")
    rows = numbered_rows(lines, 0)
    for line, text in rows:
        check_width(max(text.count(","), len(text.split())), line)
    try:
        with warnings.catch_warnings(action="ignore"):
            table = Table.read([*lines, ""], format="ascii.ecsv", guess=False)
            units, cells = {}, []
            for name, column in table.columns.items():
                if isinstance(column, Time):
                    units[name], values = column.scale, column.isot
                else:
                    units[name], values = str(column.unit or ""), column
                cells.append([_cell(value) for value in values.tolist()])
    except Exception as error:  # astropy and YAML raise errors of many kinds.
        cause = " ".join(str(error).split())[:200]
        raise InputError(f"the ECSV is cut or garbled: {cause}") from None
    headings = _headings(table.colnames, units)
    where = [line for line, _ in rows[1:]]
    chunk = Chunk(cells, where) if len(where) == len(table) else Chunk.of_rows(cells, len(table))
    return NamedTable(headings, chunk, None, _texts(table.meta)).records()


def _narrow(row: dict[str, Any]) -> dict[str, Any]:
    """Refuse too wide a row as soon as it is parsed, which spares parsing the others."""
    check_width(len(row), None)
    return row


def _headings(names: list[str], units: Mapping[str, Any]) -> list[Heading]:
    stated = _texts(units)
    return read_headings([Field(name, stated.get(name, "")) for name in names])


def _texts(mapping: Mapping[str, Any]) -> dict[str, str]:
    return {key: value for key, value in mapping.items() if isinstance(value, str)}


def _cell(value: object) -> str:
    return "" if value is None else "[…]" if isinstance(value, list | dict) else str(value).strip()
