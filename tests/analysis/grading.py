"""The grade of a verdict on a case of `made_by_others`: right, honest or wrong."""

import re

import astropy.coordinates
import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import SkyCoord, frame_transform_graph
from astropy.time import Time

import hiltonframes as hf

from ..helpers import apart, state, xyz
from .made_by_others import STAR_LISTS, Sky, orbit_case, says_all

RIGHT, HONEST, WRONG = "right", "honest", "wrong"
MAS = np.radians(1 / 3.6e6)
# What a verdict on an orbit says when it blames something, and what no plain frame's name has.
BLAME = re.compile(
    r", but |read as|clock \d|off by|SPICE|B1950|ecliptic|galactic|made from|All but"
)


def run_call(found, **names):
    """Run a verdict's call as a user would, and return the names that it sets."""
    names = vars(astropy.coordinates) | {"hf": hf, "u": u, "Time": Time, "found": found} | names
    exec(found.call, names)
    return names


def graded_orbit(name, seed, height, count, decimals, hours=24):
    """Return the grade and the result. `decimals` are of a metre, or None for exact numbers."""
    random = np.random.default_rng(seed)
    frame, time, known, unknown, truth = orbit_case(name, random, height, count, hours)
    if decimals is not None:
        known, unknown = known.round(decimals), unknown.round(decimals)
    known = state(frame_transform_graph.lookup_name(frame)(obstime=time), known)
    found = hf.identify_frame(unknown * u.m, known)

    # A claim holds if the numbers come back, to their rounding and to what programs differ by.
    rounding = 0 if decimals is None else 1.5 * 10.0**-decimals
    radius = np.linalg.norm(unknown, axis=-1).max()

    def is_within(made, mas):
        return np.sqrt(np.mean(np.sum((made - unknown) ** 2, -1))) < rounding + mas * MAS * radius

    if found.fits and not is_within(xyz(known.transform_to(found.frame)), 0.6):
        return WRONG, found
    if found.explained and not is_within(found.reproduce(known).xyz.value.T, 12):
        return WRONG, found

    if found.call:
        converted = run_call(found, unknown=unknown * u.m, known=known)["converted"]
        back = unknown + xyz(converted) - xyz(known)
        if not (is_within(back, 12) and converted.is_equivalent_frame(known.frame)):
            return WRONG, found

    blames = BLAME.search(
        found.table["name"][0] if found.explained else found.message.split(". What")[0]
    )
    if not truth.has_cause:
        is_hedged = "cannot tell it from an error in precession" in found.message
        return (HONEST if is_hedged else WRONG) if blames else RIGHT, found
    if truth.frames and found.explained and found.frame.name in truth.frames and not blames:
        return RIGHT, found
    if truth.says and says_all(" ".join([found.message, *found.rivals]), truth):
        return RIGHT, found
    return WRONG if blames else HONEST, found


def graded_stars(name, seed, radius_deg, count, decimals):
    """Return the grade and the result, or None for a refusal. `decimals` are of a degree."""
    make, truth = STAR_LISTS[name]
    sky = Sky(np.random.default_rng(seed), count, radius_deg)
    lon, lat = np.degrees(erfa.c2s(make(sky)))
    lon %= 360
    if decimals is not None:
        lon, lat = lon.round(decimals), lat.round(decimals)
    east, north = sky.motion * u.mas / u.yr
    known = SkyCoord(sky.ra, sky.dec, unit="rad", pm_ra_cosdec=east, pm_dec=north, obstime="J2000")
    measured = SkyCoord(lon, lat, unit="deg")
    try:
        found = hf.identify_bias(measured, known)
    except ValueError:
        return HONEST if truth.has_cause else RIGHT, None

    if found.call:
        names = run_call(found, measured=measured, icrs=known)
        gaps = apart(names["converted"], names.get("moved", known)) / 1e3
        # The call has the date and the epoch to fewer digits than the fit.
        if np.median(gaps) > 3 * found.table["rms"][0].value + 0.5:
            return WRONG, found

    is_j2000 = found.table["angles"][0].value.any() or found.best == "icrs"
    blames = not is_j2000 or bool(found.fitted) or "read as" in found.message
    if not truth.has_cause:
        is_plain = not found.explained or "icrs" in (found.best, *found.rivals)
        return RIGHT if is_plain and not blames else WRONG, found
    patterns = truth._replace(says=[one for one in truth.says if one != "YEAR"])
    is_named = (found.explained or blames) and truth.frames[0] in (found.best, *found.rivals)
    if is_named and "YEAR" in truth.says and found.best == truth.frames[0]:
        year, error = found.fitted["year"].value
        is_named = abs(year - sky.year) < 5 * error + 0.01
    if is_named:
        return RIGHT if says_all(found.message, patterns) else HONEST, found
    return WRONG if found.explained or not is_j2000 else HONEST, found
