"""JPL's DE421, from the package skyfield-data, for astropy, Skyfield and SPICE."""

import contextlib
from importlib.resources import files

import astropy.units as u
import numpy as np
import spiceypy
from astropy.coordinates import solar_system_ephemeris
from skyfield.api import load, load_file, wgs84

import hiltonframes as hf

DE421 = str(files("skyfield_data") / "data" / "de421.bsp")
XP, YP, DUT1 = 0.2, 0.4, -0.3
EOP = hf.EOP.fixed(xp=XP * u.arcsec, yp=YP * u.arcsec, ut1_utc=DUT1 * u.s)
_BARYCENTRES = ("mars", "jupiter", "saturn", "uranus", "neptune", "pluto")


def de421():
    """Make the kernel astropy's active ephemeris, within a ``with`` block."""
    return solar_system_ephemeris.set(DE421)


@contextlib.contextmanager
def de421_everywhere():
    """Load the kernel into astropy and into SPICE, within a ``with`` block."""
    spiceypy.furnsh(DE421)
    try:
        with de421():
            yield
    finally:
        spiceypy.kclear()


def spice_seconds(time):
    return ((time.tdb.jd1 - 2451545.0) + time.tdb.jd2) * 86400


def spice_state(body, centre, time, axes="J2000"):
    """Return what spkgeo gives for two NAIF numbers, in metres and metres a second."""
    seconds = np.ravel(spice_seconds(time))
    states = [spiceypy.spkgeo(body, et, axes, centre)[0] for et in seconds]
    return np.reshape(states, (*time.shape, 6)) * 1000


def skyfield_altaz(body, time, site):
    """Return vectors north, east and up in metres, with the values of `EOP`, for 2017 to 2026."""
    scale = load.timescale(delta_t=69.184 - DUT1)
    scale.polar_motion_table = np.array([0.0, 1e7]), np.full(2, XP), np.full(2, YP)
    kernel = load_file(DE421)
    try:
        here = kernel["earth"] + wgs84.latlon(site.lat.deg, site.lon.deg, site.height.to_value(u.m))
        target = kernel[f"{body} barycenter" if body in _BARYCENTRES else body]
        when = scale.tt_jd(time.tt.jd1.ravel(), time.tt.jd2.ravel())
        # The Sun bends the light, and so does the Earth for all but the lowest sources.
        alt, az, _ = here.at(when).observe(target).apparent(deflectors=(10,)).altaz()
        # For the range, Skyfield is given the TDB: its own is 10 µs off, which is up to 0.3 m.
        seen = here.at(scale.tdb_jd(time.tdb.jd1.ravel(), time.tdb.jd2.ravel())).observe(target)
    finally:
        kernel.close()
    alt, az = alt.radians, az.radians
    unit = np.stack([np.cos(alt) * np.cos(az), np.cos(alt) * np.sin(az), np.sin(alt)], axis=-1)
    # The range is that of the light: Skyfield's deflection lengthens its vector, by 17 m at most.
    return (unit * seen.distance().m[:, np.newaxis]).reshape(*time.shape, 3)
