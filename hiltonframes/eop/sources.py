"""Where tables come from: astropy-iers-data, astropy's active table, or the user's file."""

import os
import re
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

import astropy.units as u
import astropy_iers_data
import numpy as np
from astropy.utils import iers

from hiltonframes.exceptions import EOPError, naming
from hiltonframes.models.constants import J2000_MJD

from .formats.c04 import read_c04
from .formats.columns import VALUES, gather, with_bulletin_b
from .formats.finals import read_finals
from .formats.layout import read_content
from .records import FINAL, PREDICTED, RAPID, Records
from .table import Table
from .timescales import UTC_WARNING_DAYS, any_year, leap_seconds_key

# A file changed this recently could change again within one tick of the file system's clock.
_SETTLING_SECONDS = 2.0
_URL = re.compile(r"[a-zA-Z][a-zA-Z0-9+.-]+:/")


def absolute_path(source: str | os.PathLike[str]) -> str:
    """Return the path that names the same file from any folder; refuse a URL."""
    text = os.fspath(source)
    if _URL.match(text):
        raise EOPError(
            f"{text}: this is a URL, and nothing is downloaded. Save it and give its path."
        )
    return str(Path(os.path.expanduser(text)).absolute())  # noqa: PTH111 (pathlib's raises)


def default_table() -> Table:
    """Return C04 from 1962, continued by finals2000A.

    A new leap second can fall only among its predictions, where it leaves UT1 − TT as it was.
    """
    files = astropy_iers_data.IERS_B_FILE, astropy_iers_data.IERS_A_FILE
    return _bundled_table(*files, tuple(_signature(path) for path in files))


def file_table(path: str) -> Table:
    """Return a file's table, read again if the file has changed."""
    signature = _signature(path)
    is_complete = abs(time.time() - signature[-1] / 1e9) > _SETTLING_SECONDS
    read = _file_table if is_complete else _file_table.__wrapped__
    # Asking for the leap seconds of far years is slower, so only a file that reaches them does.
    table, last_day = read(path, signature, leap_seconds_key(0.0))
    if last_day < UTC_WARNING_DAYS:
        return table
    return read(path, signature, leap_seconds_key(last_day))[0]


def astropy_table(latest_jd: float | None) -> Table:
    """Return astropy's active table, once astropy has had its chance to download a newer one."""
    active = iers.earth_orientation_table.get()
    if latest_jd is not None:
        try:
            # Only `IERS_Auto` refuses old predictions, and only when not asked for the status.
            with any_year():
                active.ut1_utc(latest_jd, 0.0, return_status=not isinstance(active, iers.IERS_Auto))
        except ValueError as error:
            raise EOPError(f"astropy's Earth orientation table: {error}") from error

    def column(name: str, unit: u.UnitBase) -> np.ndarray:
        # Bulletin A alone gives the errors and the length of day in astropy's merged table.
        name = name if name in active.colnames else f"{name}_A"
        if name not in active.colnames:
            return np.full(len(active), np.nan)
        values = active[name]
        plain = getattr(values, "unmasked", values).to_value(unit)
        return np.where(getattr(values, "mask", False), np.nan, plain)

    status = np.full(len(active), FINAL)
    if "UT1Flag" in active.colnames:
        status[active["UT1Flag"] == "I"] = RAPID
        status[active["UT1Flag"] == "P"] = PREDICTED
    names = "PM_x", "PM_y", "UT1_UTC", "LOD", "dX_2000A", "dY_2000A"
    units = {name: u.s if name in ("UT1_UTC", "LOD") else u.rad for name in names}
    values = [column(prefix + name, unit) for prefix in ("", "e_") for name, unit in units.items()]
    of_bulletin_a = [column(name, u.rad) for name in ("dX_2000A_A", "dY_2000A_A")]
    rows = np.column_stack([column("MJD", u.day), status, *values, *of_bulletin_a])
    # astropy refreshes its table in place, so only the content identifies it.
    return _table_of_rows(rows.tobytes(), leap_seconds_key(np.inf))


@lru_cache(maxsize=1)
def _bundled_table(c04_path: str, finals_path: str, signatures: object) -> Table:
    with _naming(c04_path):
        c04 = read_c04(read_content(Path(c04_path)).split("\n")) or _read_any(c04_path)
    with _naming(finals_path):
        lines = read_content(Path(finals_path)).split("\n")
        last = f"{c04.mjd[-1]:8.2f}"
        # Only the rows after C04's last are used, and the rest would take ten times as long.
        start = next((index for index, line in enumerate(lines) if line[7:15] == last), 0)
        records = c04.continued_by(read_finals(lines[start:]) or _read_any(finals_path))
    name = f"astropy-iers-data {astropy_iers_data.__version__} (C04, then finals2000A)"
    with _naming(name):
        return Table(records, name, "Update it with: pip install --upgrade astropy-iers-data")


@lru_cache(maxsize=16)
def _file_table(path: str, signature: object, leap_seconds: bytes) -> tuple[Table, float]:
    """Return a file's table, and its last day since J2000.0."""
    with _naming(path):
        records = _read_any(path)
        table = Table(records, path, "Update it by fetching a newer file from the IERS.")
    return table, records.mjd[-1] - J2000_MJD


@lru_cache(maxsize=1)
def _table_of_rows(rows: bytes, leap_seconds: bytes) -> Table:
    mjd, status, *numbers = np.frombuffer(rows).reshape(-1, 16).T
    # astropy's dX and dY are Bulletin B's where it has any, even its zeros that stand for none.
    names = [*VALUES[:4], "dx_b", "dy_b", *(f"sigma_{name}" for name in VALUES), "dx", "dy"]
    columns = with_bulletin_b(dict(zip(names, numbers, strict=True)))
    name = "astropy's active table"
    advice = "Update it by letting astropy download, or: pip install --upgrade astropy-iers-data"
    with _naming(name):
        return Table(gather(-1 - np.arange(len(mjd)), mjd, status, columns), name, advice)


def _read_any(path: str) -> Records:
    # Most programs read only the bundled files, and need not load the other readers.
    from .formats.detect import read_file

    return read_file(Path(path))


def _signature(path: str) -> tuple[int, ...]:
    """Return what changes when a file does. It runs on every transform, so it avoids pathlib."""
    try:
        status = os.stat(path)  # noqa: PTH116
    except OSError as error:
        raise EOPError(f"{path}: {error.strerror}") from None
    if not stat.S_ISREG(status.st_mode):
        raise EOPError(f"{path}: this is a folder or a device, not a file")
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


@contextmanager
def _naming(name: str) -> Iterator[None]:
    """Turn a fault in reading into an `EOPError` that names the file and the line."""
    try:
        # A wild number is refused by its size, with no warning from the arithmetic before that.
        with naming(name, EOPError), np.errstate(all="ignore"):
            yield
    except OSError as error:
        raise EOPError(f"{name}: {error.strerror}") from None
