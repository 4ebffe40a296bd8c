"""GCRS to ITRS in other libraries, each set to work offline from astropy-iers-data's files.

Each function takes UTC as MJDs and one vector, and returns an array with shape (epochs, 3).
"""

import importlib.util
import os
import shutil
import tempfile
from collections.abc import Callable

import astropy_iers_data
import erfa
import numpy as np
from astropy.utils import iers

Transform = Callable[[np.ndarray, np.ndarray], np.ndarray]


def installed() -> dict[str, Transform]:
    """Return the peers that can be imported."""
    setups = {"erfa": _pyerfa, "skyfield": _skyfield, "brahe": _brahe, "satkit": _satkit}
    names = {"erfa": "pyerfa", "skyfield": "Skyfield"}
    return {names.get(m, m): setup() for m, setup in setups.items() if importlib.util.find_spec(m)}


def _pyerfa() -> Transform:
    table = iers.IERS_B.open()
    days, *columns = (table[name].value for name in ("MJD", "PM_x", "PM_y"))

    def transform(mjd: np.ndarray, vector: np.ndarray) -> np.ndarray:
        tt = erfa.taitt(*erfa.utctai(erfa.DJM0, mjd))
        ut1 = erfa.utcut1(erfa.DJM0, mjd, table.ut1_utc(erfa.DJM0, mjd).value)
        xp, yp = (np.interp(mjd, days, column) * erfa.DAS2R for column in columns)
        return erfa.c2t06a(*tt, *ut1, xp, yp) @ vector

    return transform


def _skyfield() -> Transform:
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

    return transform


def _brahe() -> Transform:
    import brahe

    provider = brahe.FileEOPProvider.from_c04_file(astropy_iers_data.IERS_B_FILE, True, "Hold")
    brahe.set_global_eop_provider(provider)

    def transform(mjd: np.ndarray, vector: np.ndarray) -> np.ndarray:
        epochs = [brahe.Epoch.from_mjd(day, brahe.TimeSystem.UTC) for day in mjd]
        return np.reshape(brahe.rotation_gcrf_to_itrf(epochs), (-1, 3, 3)) @ vector

    return transform


def _satkit() -> Transform:
    folder = tempfile.TemporaryDirectory()
    shutil.copy(astropy_iers_data.IERS_A_FILE, folder.name)
    os.environ |= {"SATKIT_OFFLINE": "1", "SATKIT_DATA": folder.name}
    import satkit

    def transform(mjd: np.ndarray, vector: np.ndarray) -> np.ndarray:
        turns = satkit.frametransform.qgcrf2itrf([satkit.time.from_mjd(day) for day in mjd])
        return np.array([turn * vector for turn in (turns if isinstance(turns, list) else [turns])])

    with folder:
        transform(np.array([51544.0]), np.ones(3))  # Reads the file while it is there.
    return transform
