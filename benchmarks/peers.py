"""GCRS to ITRS in other libraries, each set to work offline from astropy-iers-data's files.

Each library has two functions. One takes UTC as MJDs and one vector, and returns an array with
shape (epochs, 3). The other takes an MJD, and returns the library's quickest way from the seconds
since then to one matrix, as an integrator would use it.
"""

import importlib.util
import os
import shutil
import tempfile
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import astropy_iers_data
import erfa
import numpy as np
from astropy.utils import iers

Transform = Callable[[np.ndarray, np.ndarray], np.ndarray]
Matrix = Callable[[float], np.ndarray]


class Peer(NamedTuple):
    """A library's two functions."""

    transform: Transform
    matrix_since: Callable[[float], Matrix]


@cache
def installed() -> dict[str, Peer]:
    """Return the peers that can be imported."""
    setups = {"erfa": _pyerfa, "skyfield": _skyfield, "brahe": _brahe, "satkit": _satkit}
    names = {"erfa": "pyerfa", "skyfield": "Skyfield"}
    return {names.get(m, m): setup() for m, setup in setups.items() if importlib.util.find_spec(m)}


def _pyerfa() -> Peer:
    table = iers.IERS_B.open()
    days, *columns = (table[name].value for name in ("MJD", "PM_x", "PM_y"))

    def transform(mjd: np.ndarray, vector: np.ndarray) -> np.ndarray:
        tt = erfa.taitt(*erfa.utctai(erfa.DJM0, mjd))
        ut1 = erfa.utcut1(erfa.DJM0, mjd, table.ut1_utc(erfa.DJM0, mjd).value)
        xp, yp = (np.interp(mjd, days, column) * erfa.DAS2R for column in columns)
        return erfa.c2t06a(*tt, *ut1, xp, yp) @ vector

    def matrix_since(mjd: float) -> Matrix:
        # The bare call: no time scale is converted, and no table is read.
        day = erfa.DJM0 + mjd
        return lambda s: erfa.c2t06a(day, s / 86400, day, s / 86400, 1e-6, 1e-6)

    return Peer(transform, matrix_since)


def _skyfield() -> Peer:
    from skyfield.api import load
    from skyfield.data import iers as skyfield_iers
    from skyfield.framelib import itrs

    scale = load.timescale(builtin=True)
    with open(astropy_iers_data.IERS_A_FILE, "rb") as file:  # noqa: PTH123
        skyfield_iers.install_polar_motion_table(
            scale, skyfield_iers.parse_x_y_dut1_from_finals_all(file)
        )

    def transform(mjd: np.ndarray, vector: np.ndarray) -> np.ndarray:
        day = np.floor(mjd)
        time = scale.utc(1858, 11, 17 + day.astype(int), 0, 0, (mjd - day) * 86400)
        return np.einsum("ijn,j->ni", itrs.rotation_at(time), vector)

    def matrix_since(mjd: float) -> Matrix:
        return lambda s: itrs.rotation_at(scale.tt_jd(erfa.DJM0 + mjd, s / 86400))

    return Peer(transform, matrix_since)


def _brahe() -> Peer:
    import brahe

    provider = brahe.FileEOPProvider.from_c04_file(astropy_iers_data.IERS_B_FILE, True, "Hold")
    brahe.set_global_eop_provider(provider)

    def transform(mjd: np.ndarray, vector: np.ndarray) -> np.ndarray:
        epochs = [brahe.Epoch.from_mjd(day, brahe.TimeSystem.UTC) for day in mjd]
        return np.reshape(brahe.rotation_gcrf_to_itrf(epochs), (-1, 3, 3)) @ vector

    def matrix_since(mjd: float) -> Matrix:
        start = brahe.Epoch.from_mjd(mjd, brahe.TimeSystem.UTC)
        return lambda s: brahe.rotation_gcrf_to_itrf(start + s)

    return Peer(transform, matrix_since)


def _satkit() -> Peer:
    folder = tempfile.TemporaryDirectory()
    shutil.copy(astropy_iers_data.IERS_A_FILE, folder.name)
    os.environ |= {"SATKIT_OFFLINE": "1", "SATKIT_DATA": folder.name}
    import satkit

    def transform(mjd: np.ndarray, vector: np.ndarray) -> np.ndarray:
        turns = satkit.frametransform.qgcrf2itrf([satkit.time.from_mjd(day) for day in mjd])
        return np.array([turn * vector for turn in (turns if isinstance(turns, list) else [turns])])

    def matrix_since(mjd: float) -> Matrix:
        start = satkit.time.from_mjd(mjd)
        return lambda s: satkit.frametransform.qgcrf2itrf(start + s / 86400).to_rotation_matrix()

    with folder:
        transform(np.array([51544.0]), np.ones(3))  # Reads the file while it is there.
    return Peer(transform, matrix_since)
