"""``hiltonframes convert``: a table or an orbit message, to another frame."""

import argparse
import contextlib
import re
import sys
from collections.abc import Generator, Iterator
from dataclasses import replace
from pathlib import Path

from astropy.coordinates import BaseCoordinateFrame
from astropy.time import Time

from hiltonframes.files.tables import formats
from hiltonframes.files.tables.converting import COMPONENTS, Conversion, Output
from hiltonframes.files.tables.model import Chunk, Request, Source
from hiltonframes.files.tables.names import role_named
from hiltonframes.files.writing import check_writable
from hiltonframes.frames.centres import centre_named
from hiltonframes.frames.names import NamedFrame, read_name
from hiltonframes.text import typed
from hiltonframes.text.dates import DATE_ORDERS

from . import messages, reading, route
from .output import report

EXAMPLES = [
    "gaia.csv sky.csv --to hf_altaz --time 2024-07-01T23:00 --site -1,52,100",
    "stars.vot apparent.ecsv --to TOD --time 2024-01-01 --sexagesimal",
    "states.csv fixed.parquet --from EME2000 --to ITRF --unit km",
    "list.txt - --to galactic --columns ra=alpha,dec=delta --unit ra=hours",
    "orbit.oem fixed.oem --to ITRF",
    "lunar.oem earth.oem --to ICRF --to-center earth --ephemeris de440s.bsp",
]
_DECIMALS = {"point": ".", "comma": ","}
_BAR_WIDTH = 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the two files, and the options for reading and writing them."""
    parser.add_argument("input", metavar="IN", help="a table or an orbit message, or - for stdin")
    parser.add_argument("output", metavar="OUT", help="its suffix gives the format; - is stdout")
    add_column_options(parser)
    add = parser.add_argument_group("writing").add_argument
    add("--overwrite", action="store_true", help="replace OUT if it exists")
    add(
        "--out-format",
        metavar="FORMAT",
        help="csv, tsv, ecsv, fits, votable, parquet and more; for a message, kvn or xml",
    )
    add("--sexagesimal", action="store_true", help="write angles as 18:36:56.3 and +38:47:01")
    add(
        "--components",
        type=str.lower,
        choices=COMPONENTS,
        help="which to add (default: like the input's); geodetic is on WGS84",
    )
    add("--prefix", help="of the new columns' names (default: the frame's name)")


def add_column_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that say how to read a table."""
    add = parser.add_argument_group("reading a table").add_argument
    add(
        "--columns",
        action="append",
        default=[],
        metavar="ROLE=NAME,...",
        help="a column's name or number for ra, dec, lon, lat, distance, parallax, height, pm_ra, "
        "pm_dec, rv, x, y, z, vx, vy, vz, epoch or time; with no name, none is taken",
    )
    add(
        "--unit",
        action="append",
        default=[],
        metavar="[ROLE=]UNIT,...",
        help="for columns that state none, as in km or hours; ra=deg or vx=m/s overrules the file",
    )
    add("--epoch", help="of the stars' positions, such as J2016.0, if the file does not give it")
    add("--date-order", type=str.lower, choices=DATE_ORDERS, help="of dates such as 01/02/2024")
    add("--decimal", type=str.lower, choices=_DECIMALS, help="the decimal mark of 1,234")
    add("--encoding", help="of text that is not UTF-8, UTF-16 or Windows-1252, such as cp1251")
    add("--in-format", metavar="FORMAT", help="one of astropy's, if the file does not show it")
    add("--table", metavar="NAME", help="the name or number of one of a file's tables")


def request_from(options: argparse.Namespace) -> Request:
    """Return what the options of `add_column_options` say, with --scale."""
    columns = _pairs(options.columns)
    if "" in columns:
        raise ValueError(f"--columns takes ROLE=NAME, such as ra=alpha, not {columns['']!r}")
    spare = [w.strip() for text in options.unit for w in text.split(",") if "=" not in w]
    units = _pairs([w for text in options.unit for w in text.split(",") if "=" in w])
    return Request(
        columns=columns,
        units=units,
        spare_units=spare,
        epoch=None if options.epoch is None else reading.epoch(options.epoch),
        scale=options.scale,
        date_order=options.date_order,
        decimal=_DECIMALS.get(options.decimal),
        encoding=options.encoding,
        format=options.in_format,
        table=options.table,
    )


def convert(options: argparse.Namespace) -> None:
    """Write the input in the target frame."""
    check_writable(options.output, overwrite=options.overwrite)
    with route.ephemeris(options), formats.opened(options.input) as (file, name):
        if messages.holds_message(file):
            messages.convert_message(options, file, name, _convert_source)
            return
        asked = options.out_format or Path(options.output).suffix[1:]
        if asked.lower() in ("oem", "kvn"):
            raise ValueError(
                f"{name} is not an orbit message, and a table cannot become one: it does not name "
                "the object, the originator or the centre"
            )
        named = _source_named(options)
        request = replace(
            request_from(options),
            frame=None if named is None else named.frame,
            center=None if options.center is None else centre_named(options.center),
            axes=None if named is None else named.attributes.get("ref_axes"),
            time=None if options.time is None else typed.time(options.time, options.scale),
        )
        form = formats.output_format(options.output, options.out_format)
        _convert_source(options, formats.read(file, name, request), request, form)


def _convert_source(
    options: argparse.Namespace, source: Source, request: Request, form: str
) -> None:
    named = _source_named(options)

    def frames(
        stated: BaseCoordinateFrame | None, obstime: Time | None
    ) -> tuple[BaseCoordinateFrame, BaseCoordinateFrame]:
        if stated is None or named is None:
            return route.frames(options, source=stated, obstime=obstime)
        # --from names the file's own frame, which keeps the attributes that the name leaves open.
        others = argparse.Namespace(**vars(options) | {"source": None, "center": None})
        source = stated.replicate_without_data(**named.attributes)
        return route.frames(others, source=source, obstime=obstime, center=options.center)

    target = route.target_class(options)
    shifted = options.to_center is not None
    output = Output(target, options.components, options.sexagesimal, options.prefix, shifted)
    with formats.naming(source.name):
        conversion = Conversion(source, request, frames, output)
        report("note", conversion.description)
        table = conversion.result()
        with contextlib.closing(_with_progress(table.chunks(), options.output)) as chunks:
            shown = replace(table, chunks=lambda: chunks)
            formats.save(shown, options.output, form, overwrite=options.overwrite)
    total = f"of {conversion.rows:,} rows"
    if conversion.empty:
        report("note", f"left empty, for want of {conversion.needs}: {conversion.empty:,} {total}")
    if conversion.retarded:
        report("note", f"moved back for the light time: {conversion.retarded:,} {total}")
    if conversion.unmoved:
        report("note", f"not moved, for want of a proper motion: {conversion.unmoved:,} {total}")


def _source_named(options: argparse.Namespace) -> NamedFrame | None:
    return None if options.source is None else read_name(options.source, options.center)


def _with_progress(chunks: Iterator[Chunk], output: str) -> Generator[Chunk, None, None]:
    """Pass chunks on, with a bar on a terminal unless the table itself goes there."""
    wanted = sys.stderr.isatty() and not (output == "-" and sys.stdout.isatty())
    rows, bar = 0, ""
    try:
        for chunk in chunks:
            rows += len(chunk.places)
            if wanted and (bar or chunk.done < 1):
                filled = "#" * int(_BAR_WIDTH * chunk.done)
                bar = f"[{filled:{_BAR_WIDTH}}] {chunk.done:4.0%} {rows:,} rows"
                print(f"\r{bar}", end="", file=sys.stderr, flush=True)
            yield chunk
    finally:
        if bar:
            print(f"\r{' ' * len(bar)}\r", end="", file=sys.stderr, flush=True)


def _pairs(texts: list[str]) -> dict[str, str]:
    """Read role=value,role=value. A value may hold commas. One with no role comes under ""."""
    pairs = {}
    for text in texts:
        for pair in re.split(r",(?=\s*\w+\s*=)", text):
            role, equals, value = pair.partition("=")
            pairs[role_named(role) if equals else ""] = (value if equals else pair).strip()
    return pairs
