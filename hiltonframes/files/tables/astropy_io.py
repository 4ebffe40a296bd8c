"""The formats that astropy reads and writes whole: ECSV, FITS, VOTable and the rest."""

import io
import re
import shutil
import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import astropy.units as u
import numpy as np
from astropy.io import fits, votable
from astropy.io.votable.tree import CooSys, Info
from astropy.table import Column, MaskedColumn, Table

from hiltonframes.exceptions import InputError, argument, quoted, warn_caller
from hiltonframes.text.columns import Chunk, Field, as_text
from hiltonframes.text.decoding import Decoder, unpacked

from .archives import without_simbads_log
from .find_columns import used_columns
from .record import KEY, PARTS
from .request import Request
from .source import META_KEYS, Source, as_column, field_of, plain_columns, source_of, table_of

# These formats do not say what a column holds, so astropy would guess, and make 7 of 007.
_UNTYPED = ("html", "latex", "aastex", "basic", "commented_header", "no_header", "fixed_width")
# What astropy's writers say of the input's names and units, which are written as they are.
_PEDANTRY = ".*(HIERARCH|W03|W50|did not parse as fits unit|strongly recommended|deprecated in the)"
_FITS_KEYWORDS = {"TUCD": "ucd", "TUTYP": "utype"}
_SYSTEM, _EQUINOX, _EPOCH = (META_KEYS[name] for name in ("system", "equinox", "epoch"))


def read_whole(file: IO[bytes], form: str, request: Request) -> Source:
    """Read a table in any format that astropy reads."""
    if form.startswith("ascii"):
        return _read_text("".join(Decoder(file, request.encoding)), form)
    if form == "votable":
        return _chosen(_votable_tables(without_simbads_log(b"".join(unpacked(file)))), request)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table")
        with path.open("wb") as copy:
            copy.writelines(unpacked(file))
        if form != "fits":
            which = {} if request.table_name is None else {"path": request.table_name}
            return source_of(Table.read(path, format=form, **which))
        with fits.open(path, memmap=False) as hdus:
            found = [hdu for hdu in hdus if isinstance(hdu, fits.BinTableHDU | fits.TableHDU)]
            return _chosen([(hdu.name, _fits_table(hdu)) for hdu in found], request)


def _read_text(text: str, form: str) -> Source:
    lines = text.split("\n")  # A string of one line would be taken for a path, or an address.
    if form.removeprefix("ascii.").startswith(_UNTYPED):
        table = Table.read(lines, format=form, guess=False, converters={"*": str})
        chunk = Chunk.of_rows([as_text(cells) for cells in table.itercols()], len(table))
        return Source([Field(name) for name in table.colnames], lambda: iter([chunk]), is_text=True)
    # An archive may write null for an empty cell.
    blanks = {"fill_values": [("", "0"), ("null", "0")]} if ",null" in text else {}
    return source_of(Table.read(lines, format=form, guess=False, **blanks))


def _fits_table(hdu: Any) -> Table:
    has_times = any(key.startswith("TCTYP") for key in hdu.header)
    table = Table.read(hdu, astropy_native=has_times, unit_parse_strict="silent")
    for number, name in enumerate(hdu.columns.names, 1):
        if isinstance(column := table.columns.get(name), Column):
            column.description = column.description or table.meta.pop(f"TCOMM{number}", None)
            # VizieR describes a column in the comment of its name's card.
            comment = hdu.header.comments[f"TTYPE{number}"]
            if column.description is None and not comment.startswith("label for"):
                column.description = comment or None
            for keyword, key in _FITS_KEYWORDS.items():
                if value := table.meta.pop(f"{keyword}{number}", None):
                    column.meta[key] = value
    return with_fits_keywords(table)


def with_fits_keywords(table: Table) -> Table:
    """Return a table with the frame of its FITS header, if any, where other formats have it."""
    table = table.copy(copy_data=False)
    own = {key.upper(): key for key in (KEY, PARTS)}
    table.meta = {own.get(key, key): value for key, value in table.meta.items()}
    system = table.meta.get("RADESYS") or table.meta.get("RADECSYS")
    for name, column in table.columns.items():
        if system and isinstance(column, Column) and re.match(r"(?i)_?(ra|de|alpha)", name):
            column.meta = {_SYSTEM: system, _EQUINOX: table.meta.get("EQUINOX"), **column.meta}
    return table


def _votable_tables(content: bytes) -> list[tuple[str, Table]]:
    if re.search(rb"<!ENTITY|<(?:\w+:)?STREAM[^>]*href", content.replace(b"\0", b"")):
        raise InputError("the VOTable refers to entities or to other files, which are not followed")
    document = votable.parse(io.BytesIO(content.lstrip(b" \r\n")), verify="ignore")
    infos = [*document.iter_info()]
    for info in infos:
        if info.name == "QUERY_STATUS" and info.value == "ERROR":
            raise InputError(f"it holds an archive's error, not a table: {info.content}")
    systems = {system.ID: system for system in document.iter_coosys()}
    tables = []
    for element in document.iter_tables():
        table = element.to_table(use_names_over_ids=True)
        for field, column in zip(element.fields, table.itercols(), strict=True):
            system = systems.get(field.ref)
            if system is None and len(systems) == 1 and (field.ucd or "").startswith("pos.eq."):
                (system,) = systems.values()
            if system is not None:
                stated = {_SYSTEM: system.system, _EQUINOX: system.equinox, _EPOCH: system.epoch}
                column.meta.update({key: value for key, value in stated.items() if value})
        table.meta.update({info.name: info.value for info in infos if info.name == KEY})
        tables.append((element.name or element.ID or "", table))
    return tables


def _chosen(tables: Sequence[tuple[str, Table]], request: Request) -> Source:
    """Return the table that is asked for, or else the only one with positions."""
    if not tables:
        raise InputError("it holds no table")
    sources = {n: source_of(table) for n, (_, table) in enumerate(tables, 1)}
    labels = {n: f"{n} ({label})" if label else str(n) for n, (label, _) in enumerate(tables, 1)}
    wanted = str(request.table_name)
    if request.table_name is None:
        found = [n for n in sources if used_columns(sources[n].described, request.columns)] or [1]
    else:
        found = [n for n in sources if wanted.lower() in (str(n), tables[n - 1][0].lower())]
    if len(found) != 1:
        choices = [labels[n] for n in found or sources]
        problem = "several tables have positions" if found else f"no table is {quoted(wanted)}"
        listed = ", ".join(choices[:10]) + (", …" if choices[10:] else "")
        raise InputError(f"{problem}: give {argument('table_name')} with one of {listed}")
    if len(tables) > 1:
        warn_caller(f"of the file's {len(tables)} tables, only table {labels[found[0]]} is taken")
    return sources[found[0]]


def write_whole(source: Source, file: IO[bytes], form: str) -> None:
    """Write a table in any format that astropy writes."""
    table = table_of(source).copy(copy_data=False)  # Its units and formats may be changed below.
    for name, column in list(table.columns.items()):
        has_objects = isinstance(column, Column) and column.dtype.kind == "O"
        if has_objects and all(isinstance(cell, str | bytes) for cell in np.asarray(column)):
            table[name] = as_column(as_text(column), replace(field_of(name, column), unit=""))
    # Some of astropy's writers need a path, and some need to seek.
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", _PEDANTRY)
        path = Path(folder, "table")
        if form == "fits":
            _write_fits(table, path)
        elif form == "votable":
            _write_votable(table, path)
        elif form == "hdf5":
            table.write(path, format=form, path="table", serialize_meta=True)
        elif form.startswith("ascii"):
            for column in table.itercols():
                column.info.format = None  # It would round the numbers.
            with path.open("w", encoding="utf-8", newline="") as text:
                table.write(text, format=form)
        else:
            table.write(path, format=form)
        with path.open("rb") as written:
            shutil.copyfileobj(written, file)


def _writable(unit: u.UnitBase | None, standard: str) -> u.UnitBase | None:
    """Return a unit as plain text if a standard lacks it: astropy would drop it, or raise."""
    if unit is not None:
        try:
            unit.to_string(standard)
        except ValueError:
            return u.UnrecognizedUnit(str(unit).replace(" / ", "/"))
    return unit


def _write_fits(table: Table, path: Path) -> None:
    for name, column in table.columns.items():
        texts = as_text(column) if getattr(column, "dtype", np.dtype(int)).kind == "U" else []
        if not "".join([name, *texts]).isascii():
            culprit = next(text for text in [name, *texts] if not text.isascii())
            raise InputError(
                f"FITS holds only ASCII text, but column {name} has {quoted(culprit)}: "
                "write ECSV, VOTable or Parquet"
            )
        if isinstance(column, MaskedColumn) and column.dtype.kind == "i":
            column.fill_value = np.iinfo(column.dtype).min  # astropy's 999999 may be a value.
        if isinstance(column, Column):
            column.unit = _writable(column.unit, "fits")
    record = table.meta.pop(KEY, None)
    table.meta = {
        key: " ".join(value.split()) if isinstance(value, str) else value
        for key, value in table.meta.items()
    } | ({} if record is None else {KEY.upper(): record})
    if all(isinstance(column, Column) for column in table.itercols()):
        for number, column in enumerate(table.itercols(), 1):
            for keyword, key in _FITS_KEYWORDS.items():
                if column.meta.get(key):
                    table.meta[f"{keyword}{number}"] = column.meta[key]
    table.write(path, format="fits")


def _write_votable(table: Table, path: Path) -> None:
    about = {key: table.meta[key] for key in ("name", "description") if key in table.meta}
    flat = Table(meta=about)
    for name, column in table.columns.items():
        for part, cells in plain_columns(name, column):
            flat[part] = as_column(cells, Field(part))
    document = votable.from_table(flat)
    (resource,) = document.resources
    systems: dict[tuple[Any, ...], str] = {}
    for field, column in zip(resource.tables[0].fields, flat.itercols(), strict=True):
        system, equinox, epoch = (column.meta.get(key) for key in (_SYSTEM, _EQUINOX, _EPOCH))
        system = "ICRS" if system == "icrs" else system
        # A VOTable has no name for the origins of bodies' states.
        nameless = re.fullmatch(r"[gh]crs|\w+centricecliptic\w*|.* .*", system or "")
        if system and not nameless and (system, equinox, epoch) not in systems:
            label = systems[system, equinox, epoch] = f"system{len(systems) + 1}"
            known = f"eq_{system}" if system in ("FK4", "FK5") else system
            years = {"equinox": equinox and str(equinox), "epoch": epoch}
            resource.coordinate_systems.append(CooSys(label, system=known, **years))
        field.ref = systems.get((system, equinox, epoch))
        field.unit = _writable(field.unit, "cds")  # astropy 7.0 writes every unit in this one.
        field.precision = field.width = None  # astropy would round to them.
    if KEY in table.meta:
        resource.infos.append(Info(name=KEY, value=table.meta[KEY]))
    document.to_xml(str(path))
