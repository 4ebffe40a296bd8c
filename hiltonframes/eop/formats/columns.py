"""From a file's quantities, by name and in radians and seconds, to `Records`."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from hiltonframes.eop.records import FIRST_POLE_OFFSET_MJD, Records
from hiltonframes.eop.timescales import utc_in_tt
from hiltonframes.exceptions import InputError
from hiltonframes.models import offsets_1980, pole_offsets
from hiltonframes.models.constants import ARCSEC, DAY, J2000_MJD, MAS
from hiltonframes.models.registry import IAU_2006
from hiltonframes.numerics.dual import Array

#: Any of `VALUES`, "dpsi" and "deps", each also with "sigma_" before it; "ut1_tai" for "ut1".
Columns: TypeAlias = dict[str, Array]
VALUES = ("x", "y", "ut1", "lod", "dx", "dy")
TT_MINUS_TAI = 32.184
# Near enough to turn an error in dψ into one in dX.
_SIN_OBLIQUITY = 0.3978
_MJD_1995 = 49_718


def in_units(
    names: str, table: Array | Sequence[Array], *, pole: float = ARCSEC, ut1: float = 1.0,
    lod: float = 1.0, offsets: float = MAS,
) -> Columns:  # fmt: skip
    """Name the columns of a table, with _ for one to skip, and convert from the given units."""
    units = {"x": pole, "y": pole, "ut1": ut1, "ut1_tai": ut1, "lod": lod}
    return {
        name: column * units.get(name.removeprefix("sigma_"), offsets)
        for name, column in zip(names.split(), table, strict=False)
        if name != "_"
    }


def gather(
    line: Array, mjd: Array, status: Array | int, columns: Columns, *, from_1980: bool | None = None
) -> Records:
    """Return the records of some columns, at MJDs of UTC.

    `from_1980` is whether the file says that dψ and dε are from the IAU 1980 nutation, and not
    from IAU 2000. If it does not say, their values tell.
    """
    blank = np.full(len(mjd), np.nan)

    def stack(names: Sequence[str], prefix: str = "") -> Array:
        return np.array([columns.get(prefix + name, blank) for name in names])

    values, sigmas = stack(VALUES), stack(VALUES, "sigma_")
    if "ut1_tai" in columns and "ut1" not in columns:
        values[2] = columns["ut1_tai"] + tai_minus_utc(mjd)
    values[4:] = _without_padding(values[4:], mjd)

    nutation = stack(["dpsi", "deps"])
    nutation[:, (nutation == 0).all(axis=0) | ~is_usable_mjd(mjd)] = np.nan
    rows = ~np.isnan(nutation).any(axis=0)
    if rows.any():
        alone = rows & np.isnan(values[4:]).any(axis=0)
        errors = stack(["dpsi", "deps"], "sigma_") * [[_SIN_OBLIQUITY], [1]]
        sigmas[4:, alone] = errors[:, alone]
        if not _choose_1980(mjd, nutation, from_1980):
            days = mjd[alone] - J2000_MJD
            dpsi, deps = nutation[:, alone]
            values[4:, alone] = pole_offsets.nutation_to_offsets(IAU_2006, days, dpsi, deps, 2)
            nutation[:] = np.nan
    # Files write an error of zero where they know none.
    sigmas[~(sigmas > 0)] = np.nan
    status = np.broadcast_to(status, mjd.shape).astype(int)
    return Records(line, mjd, status, values, sigmas, nutation)


def with_bulletin_b(columns: Mapping[str, Array]) -> Columns:
    """Put Bulletin B's values, whose names end in _b, in place of Bulletin A's."""
    merged = {name: column for name, column in columns.items() if not name.endswith("_b")}
    for pair in (("x", "y"), ("ut1",), ("ut1_tai",), ("dx", "dy"), ("dpsi", "deps")):
        if all(f"{name}_b" in columns for name in pair):
            final = np.array([columns[f"{name}_b"] for name in pair])
            # A pair of zeros stands where Bulletin B had no offsets.
            lacking = np.isnan(final).any(axis=0) | ((final == 0).sum(axis=0) == 2)
            for name, column in zip(pair, final, strict=True):
                rapid = columns.get(name, column)
                merged[name] = np.where(lacking & ~np.isnan(rapid), rapid, column)
    return merged


def name_unnamed_offsets(mjd: Array, columns: Mapping[str, Array]) -> Columns:
    """Rename dX and dY as dψ and dε if they are those of IAU 1980, which share their columns."""
    if "dy" not in columns or not are_from_1980(mjd, columns["dx"], columns["dy"]):
        return dict(columns)
    return {name.replace("dx", "dpsi").replace("dy", "deps"): c for name, c in columns.items()}


def are_from_1980(mjd: Array, dpsi: Array, deps: Array) -> bool | None:
    """Tell whether some offsets bring the IAU 1980 pole to the real one; None if none can tell.

    The real pole is within a milliarcsecond or so of the IAU 2006 one, and the 1980 one is not.
    """
    known = (mjd >= FIRST_POLE_OFFSET_MJD) & is_usable_mjd(mjd) & (np.hypot(dpsi, deps) < 1)
    rows = np.flatnonzero(known & ((dpsi != 0) | (deps != 0)))
    if not rows.size:
        return None
    rows = rows[:: rows.size // 20 + 1]
    size = typical_size(dpsi[rows] * _SIN_OBLIQUITY, deps[rows])
    if mjd[rows].min() > _MJD_1995 and size < 3 * MAS:
        return False  # This spares the series: δΔψ has been over 20 mas since 1995.
    left = offsets_1980.from_1980(mjd[rows] - J2000_MJD, dpsi[rows], deps[rows])
    return typical_size(*np.array(left)) < 0.7 * size


def tai_minus_utc(mjd: Array) -> Array:
    """Return TAI − UTC in seconds at MJDs of UTC."""
    return utc_in_tt(np.where(is_usable_mjd(mjd), mjd, J2000_MJD))[1] - TT_MINUS_TAI


def tai_to_utc(mjd: Array) -> Array:
    """Return MJDs of TAI as MJDs of UTC."""
    return mjd - tai_minus_utc(mjd - tai_minus_utc(mjd) / DAY) / DAY


def typical_size(*columns: Array) -> float:
    """Return the median length of a vector quantity, or zero if it is blank throughout."""
    sizes = np.abs(np.hypot.reduce(columns, axis=0))
    sizes = sizes[~np.isnan(sizes)]
    return float(np.median(sizes)) if sizes.size else 0.0


def _choose_1980(mjd: Array, nutation: Array, stated: bool | None) -> bool:
    """Follow the file, or else the values. Since 1995 those leave no doubt, and must agree."""
    if stated is None:
        return are_from_1980(mjd, *nutation) is not False
    recent = mjd > _MJD_1995
    if are_from_1980(mjd[recent], *nutation[:, recent]) == (not stated):
        model = "IAU 1980" if stated else "IAU 2000"
        raise InputError(f"the file says that dPsi and dEps are from {model}, but they are not")
    return stated


def is_usable_mjd(mjd: Array) -> Array:
    """Return which MJDs are safe to compute with; `Records.check` refuses the others."""
    return np.asarray((mjd > 0) & (mjd < 1e6))


def _without_padding(offsets: Array, mjd: Array) -> Array:
    """Blank the zeros with which a file fills its rows after the last dX and dY."""
    zero = (offsets == 0).all(axis=0)
    real = ~zero & ~np.isnan(offsets).any(axis=0) & is_usable_mjd(mjd)
    padding = zero & (mjd > mjd[real].max()) if real.any() else np.zeros_like(zero)
    return np.where(padding, np.nan, offsets) if padding.sum() > 1 else offsets
