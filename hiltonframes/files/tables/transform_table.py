"""`transform_table`: open a table, convert it a chunk at a time, and write or return it."""

import os
import warnings
from collections.abc import Callable
from typing import Any

from astropy.table import QTable, Table

from hiltonframes.engine.ephemeris import using
from hiltonframes.exceptions import argument, collected_notes, held_warnings
from hiltonframes.files.writing import check_writable
from hiltonframes.frames.parameter_docs import with_shared_parameters

from . import formats, pandas_io
from .conversion import Conversion
from .open_table import open_table
from .orbit_messages import as_table, write_if_message
from .positions import Positions
from .record import KEY, PARTS
from .request import Request
from .source import Source, as_column, source_of, table_of
from .write_table import with_distinct_names, write_table

NOTES = "hf_notes"


@with_shared_parameters
def transform_table(
    table: Any,
    to_frame: Any,
    *,
    from_frame: Any = None,
    obstime: Any = None,
    epoch: Any = None,
    columns: Any = None,
    units: Any = None,
    components: str | None = None,
    prefix: str | None = None,
    sexagesimal: bool = False,
    ephemeris: str | os.PathLike[str] | None = None,
    output: str | os.PathLike[str] | None = None,
    output_format: str | None = None,
    overwrite: bool = False,
    progress: Callable[[int, float], None] | None = None,
    **options: Any,
) -> Any:
    """Return a table with more columns: those of its positions in another frame.

    This is ``hiltonframes convert``, whose rules are in :doc:`/howto/convert`. Stars move along
    their proper motions to the time. A row that lacks its position or its time is left empty.

    Parameters
    ----------
    {table}
    to_frame, from_frame : frame, frame class or frame name
        `from_frame` defaults to the frame that the table states, or for ra and dec to the ICRS.
    obstime : `~astropy.time.Time` or str, optional
        One time for all the rows. The default is that of either frame, or else a column of times.
    {epoch, columns and units}
    components : {"spherical", "cartesian", "geodetic"}, optional
        Which to add. The default is those that the table has.
    prefix : str, optional
        The start of the new columns' names. The default is the new frame's name.
    sexagesimal : bool, optional
        Whether to write angles as text, such as 18:36:56.3.
    ephemeris : path, optional
        A JPL kernel, in place of astropy's active ephemeris.
    output : path, optional
        A file to write instead, whole or not at all. CSV and Parquet then go through in chunks.
    output_format : str, optional
        The format of that file, if its name does not show one.
    overwrite : bool, optional
        Whether to replace that file if it exists.
    progress : callable, optional
        It is called with the number of rows that are done, and their part of the whole, up to 1.
    {reading options}

        The frames' attributes may be given too: ``location``, ``frame_bias``, ``pn_model``,
        ``eop``, ``itrf``, ``equinox``, ``axes_epoch``, ``diurnal_aberration``, ``pressure``,
        ``temperature``, ``relative_humidity`` and ``obswl``. ``from_frame_bias`` and
        ``from_axes_epoch`` are for the first frame alone, and ``to_center`` is the result's origin.

    Returns
    -------
    table or list of str
        A table of the kind that came in, or a `~astropy.table.QTable` for a path. Its ``meta``, or
        for pandas its ``attrs``, has under "hf_notes" which columns, units and frames were taken.
        With `output`, just those notes are returned.

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from astropy.table import Table
    >>> stars = Table({"ra": ["18:36:56.34"], "dec": ["+38:47:01.3"]})
    >>> result = hf.transform_table(stars, "TOD", obstime="2024-01-01")
    >>> print(f"{result['trueofdate_ra'][0]:.5f}")
    279.42767
    >>> result.meta["hf_notes"]
    ['took ra = ra (h:m:s), dec = dec (d:m:s), in icrs;
    added trueofdate_ra (deg), ...']
    """
    options |= {"obstime": obstime, "epoch": epoch, "columns": columns, "units": units}
    options |= {"components": components, "prefix": prefix, "sexagesimal": sexagesimal}
    request = Request(from_frame, to_frame, **options)
    if (path := None if output is None else os.fspath(output)) is not None:
        check_writable(path, overwrite=overwrite)
    elif output_format is not None:
        raise ValueError(f"{argument('output_format')} goes with {argument('output')}")

    def convert(source: Source, request: Request) -> Source:
        return Conversion(Positions(source, request), request).result(progress)

    def run(table: Any) -> Any:
        with collected_notes() as notes, using(ephemeris), open_table(table, request) as source:
            oem = None if isinstance(source, Source) else source
            if oem and path and write_if_message(oem, request, path, output_format, overwrite):
                return notes
            form = path and formats.output_format(path, output_format)
            if isinstance(source, Source):
                result = convert(source, request)
            else:
                states, rest = as_table(source, request, form)
                result = source_of(states)
                result = convert(result, rest) if rest else result
            if not (path and form):
                return _in_memory(table, result, notes)
            write_table(result, path, form, overwrite=overwrite)
            return notes

    if not pandas_io.is_dasks_trial(table):
        return run(table)
    with held_warnings():
        try:
            return run(table)
        except ValueError:  # Dask fills text with "foo", and wants only the result's columns.
            return run(table[:0])


def _in_memory(table: Any, result: Source, notes: list[str]) -> Any:
    """Return the result as a table of the kind that came in, whose own columns are copies."""
    if isinstance(table, str | os.PathLike):
        gathered = table_of(with_distinct_names(result))
        with warnings.catch_warnings():  # A VOTable's sexagesimal text has a unit, as in h:m:s.
            warnings.filterwarnings("ignore", "(?s)column .* has a unit but is kept")
            whole = QTable(gathered, copy=False)
        whole.meta[NOTES] = notes
        return whole
    assert result.original is not None
    (chunk,) = result.chunks()
    added = list(zip(result.fields, chunk.columns, strict=True))[len(result.original.fields) :]
    meta = {key: result.meta[key] for key in (KEY, PARTS) if key in result.meta} | {NOTES: notes}
    if not isinstance(table, Table):
        return pandas_io.with_columns(table, added, meta)
    whole = table.copy()
    for field, cells in added:
        whole[field.name] = as_column(cells, field)
    for key in (KEY, PARTS):
        whole.meta.pop(key.upper(), None)  # As it was read from FITS.
    whole.meta.update(meta)
    return whole
