"""VOTables, in and out, by astropy."""

import io
import json
import re
import warnings
from dataclasses import replace
from typing import Any

import astropy.units as u
from astropy.io import votable
from astropy.io.votable.exceptions import W30, W46, W51
from astropy.io.votable.tree import CooSys, Info, TimeSys
from astropy.table import Table

from hiltonframes.exceptions import InputError, warn_caller
from hiltonframes.text.columns import Field
from hiltonframes.text.units import find_unit, writable_unit

from .archives.catalogues import without_simbads_log
from .column_names import is_equatorial, with_header_frame
from .formats import check_width
from .record import KEY
from .source import Source, as_column, plain_columns, source_of, with_statements
from .statements import as_meta, with_meta
from .votable_systems import Statements, coosys_for, timesys_for

# The name of an INFO with what the standard cannot say of each column, as JSON.
_OF_COLUMNS = "hf_columns"
_TABLE, _FIELD = (re.compile(rb"<(?:\w+:)?%s[\s/>]" % name) for name in (b"TABLE", b"FIELD"))
_MOST_COLUMNS_IN_ALL = 50_000
_VERSION = "1.4"
_UCD = re.compile(r"[A-Za-z0-9_.:;-]*")  # All that the schema allows.


def read_votable(content: bytes) -> list[tuple[str, Source]]:
    """Return each table of a document, with its name."""
    content = without_simbads_log(content)
    in_ascii = content.replace(b"\0", b"")
    if re.search(rb"<!ENTITY|<(?:\w+:)?STREAM[^>]*href", in_ascii):
        raise InputError("the VOTable refers to entities or to other files, which are not followed")
    widths = [len(_FIELD.findall(table)) for table in _TABLE.split(in_ascii)]
    check_width(max(widths))
    if max(sum(widths), len(widths) - 1) > _MOST_COLUMNS_IN_ALL:
        raise InputError(f"its tables have more than {_MOST_COLUMNS_IN_ALL:,} columns in all")
    content = _with_any_length(b"PARAM", content)
    document, losses = _parsed(content)
    if W46 in losses and b"STREAM" not in in_ascii:  # Only binary cells need their width.
        document, losses = _parsed(_with_any_length(b"FIELD", content))
    for loss in losses.values():
        warn_caller(f"a cell does not fit its FIELD, and was cut or left empty: {loss}")
    infos = [*document.iter_info()]
    for info in infos:
        if info.name == "QUERY_STATUS" and info.value == "ERROR":
            raise InputError(f"it holds an archive's error, not a table: {info.content}")
    ours = {info.name: info.value for info in infos if info.name in (KEY, _OF_COLUMNS)}
    kept, statements = _kept_in(ours.pop(_OF_COLUMNS, "{}")), Statements(document)
    tables = []
    for element in document.iter_tables():
        table = element.to_table(use_names_over_ids=True)
        table.meta.update(ours)
        source = source_of(table)
        fields = statements.described(element, source.fields)
        if KEY in ours:  # We refer each column to its own system, so none is implied.
            fields = [replace(field, default_frame=None, caution="") for field in fields]
        fields = [with_meta(field, kept.get(field.name, {})) for field in fields]
        for field, column in zip(fields, table.itercols(), strict=True):
            with_statements(column, field)
        tables.append((element.name or element.ID or "", replace(source, fields=fields)))
    return tables


def _parsed(content: bytes) -> tuple[Any, dict[type, str]]:
    """Return a document, and astropy's words for each kind of cell that it could not keep."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        document = votable.parse(io.BytesIO(content.lstrip(b" \r\n")), verify="warn")
    said = {each.category: str(each.message).removeprefix("None:") for each in reversed(caught)}
    return document, {kind: said[kind] for kind in (W30, W46, W51) if kind in said}


def _with_any_length(kind: bytes, content: bytes) -> bytes:
    """Free the text of each FIELD or PARAM from its size. With none, astropy keeps one letter."""

    def freed(match: re.Match[bytes]) -> bytes:
        rest = re.sub(rb"""\sarraysize=(["'])\d+\*?\1""", b"", match[2])
        is_text = re.search(rb"""datatype=["'](?:char|unicodeChar)""", rest)
        if not is_text or b"arraysize" in rest:
            return match[0]
        return match[1] + b' arraysize="*"' + rest

    return re.sub(rb"(<(?:\w+:)?%s)(\s[^<]*)" % kind, freed, content)


def _kept_in(text: str) -> dict[str, dict[str, str]]:
    """Return the statements that we kept of each column."""
    try:
        return {name: {**said} for name, said in json.loads(text).items()}
    except (ValueError, TypeError, AttributeError):
        raise InputError(f"its INFO {_OF_COLUMNS} is damaged") from None


def as_votable(table: Table, source: Source) -> Any:
    """Return the document for a source, whose rows have been gathered in a table."""
    about = {key: table.meta[key] for key in ("name", "description") if key in table.meta}
    flat = Table(meta=about)
    for name, column in table.columns.items():
        for part, cells in plain_columns(name, column):
            flat[part] = as_column(cells, Field(part))
    document = votable.from_table(flat)
    document.version = _VERSION
    (resource,) = document.resources
    pairs = {
        own.name: (own, full) for own, full in zip(source.fields, source.described, strict=True)
    }
    labels: dict[str, str] = {}
    kept = {}

    def label_of(kind: Any, said: dict[str, str], elements: list[Any]) -> str:
        if (key := json.dumps(said)) not in labels:
            labels[key] = f"hf_system{len(labels) + 1}"
            elements.append(kind(labels[key], **said, config={"version_1_4_or_later": True}))
        return labels[key]

    for element, name in zip(resource.tables[0].fields, flat.colnames, strict=True):
        own, field = pairs.get(name, (Field(name),) * 2)
        element.ref = None
        if is_equatorial(field):
            field = with_header_frame(field)
            own = replace(field, clock=own.clock)
        if system := coosys_for(field):
            element.ref = label_of(CooSys, system, resource.coordinate_systems)
        elif clock := timesys_for(field, is_own=bool(own.clock.scale)):
            element.ref = label_of(TimeSys, clock, resource.time_systems)
            own = replace(own, clock=field.clock)
            if element.unit is None and field.clock.origin:
                element.unit = find_unit(field.clock.unit, u.s)
        if not _UCD.fullmatch(element.ucd or ""):
            element.ucd = None
        if said := as_meta(replace(own, ucd="" if element.ucd else own.ucd)):
            kept[name] = said
        element.unit = writable_unit(element.unit, "cds")  # astropy 7.0 writes all in this one.
        element.precision = element.width = None  # astropy would round to them.
    infos = {KEY: table.meta.get(KEY), _OF_COLUMNS: kept and json.dumps(kept)}
    # In the RESOURCE, astropy 7.0 would write these after the systems, against the schema.
    document.infos.extend(Info(name=name, value=value) for name, value in infos.items() if value)
    return document
