"""Orbits and star lists that other tools made, rightly or wrongly, each with its truth.

Nothing here calls this package. The tests try a few of each kind, and ``benchmarks.verdicts`` many.
"""

import re
from typing import NamedTuple

import astropy.units as u
import erfa
import numpy as np
import spiceypy
from astropy.time import Time
from astropy.utils import iers
from sgp4.api import WGS72, Satrec
from sgp4.propagation import gstime
from skyfield import api, framelib, sgp4lib

from ..helpers import jd

#: Revolutions a day, the eccentricity, and the greatest inclination in degrees.
ORBITS = {"low": (15.3, 0.002, 100), "medium": (2.0, 0.01, 65), "geostationary": (1.0027, 3e-4, 3)}
SPIN = 7.292115e-5
EYE = np.eye(3)
TIMESCALE = api.load.timescale(builtin=True)
SPICE_EARTH = {
    "POLE_RA": [0, -0.641, 0],
    "POLE_DEC": [90, -0.557, 0],
    "PM": [190.147, 360.9856235, 0],
}


class Truth(NamedTuple):
    """What a right verdict says, as patterns, and the frames that it may return."""

    says: tuple[str, ...] = ()
    frames: tuple[str, ...] = ()
    #: Whether there is a cause to name. If not, only "No candidate fits" or a plain frame will do.
    has_cause: bool = True


class Orbit:
    """A random orbit by SGP4, on a random day from 2003 to 2024, and pyerfa's matrices for it."""

    def __init__(self, random, height, count, hours=24):
        self.random = random
        start = Time("2003-01-01") + int(random.integers(22 * 365 * 86400)) * u.s
        self.time = Time(start.isot[:19]) + np.round(np.linspace(0, hours * 3600, count)) * u.s
        turns, eccentricity, inclination = ORBITS[height]
        perigee, anomaly, node = random.uniform(0, 2 * np.pi, 3)
        tilt, motion = np.radians(random.uniform(0, inclination)), turns * 2 * np.pi / 1440
        satellite = Satrec()
        epoch = start.jd - 2433281.5
        satellite.sgp4init(
            WGS72, "i", 1, epoch, 0, 0, 0, eccentricity, perigee, tilt, anomaly, motion, node
        )
        _, position, velocity = satellite.sgp4_array(*jd(self.time))
        #: Metres and metres a second. They stand for whichever frame a case says is known.
        self.position, self.velocity = 1e3 * position, 1e3 * velocity
        table = iers.IERS_B.open()
        self.tt, self.utc = jd(self.time.tt), jd(self.time)
        self.ut1_utc = table.ut1_utc(self.time).value
        self.ut1 = erfa.utcut1(*self.utc, self.ut1_utc)
        self.pole = [angle.to_value(u.rad) for angle in table.pm_xy(self.time)]
        self.seconds = (self.time - self.time[0]).sec

    def to_itrs(self, late=0.0, ut1=0.0, pole=(0, 0), signs=(1, 1)):
        time = self.time + late * u.s
        table = iers.IERS_B.open()
        xp, yp = (
            s * a.to_value(u.rad) + d
            for s, a, d in zip(signs, table.pm_xy(time), pole, strict=True)
        )
        ut1 = erfa.utcut1(*jd(time), table.ut1_utc(time).value + ut1)
        return erfa.c2t06a(*jd(time.tt), *ut1, xp, yp)

    def skyfield(self, frame):
        return np.moveaxis(frame.rotation_at(TIMESCALE.tt_jd(*self.tt)), -1, 0)

    def spice(self, frame):
        for name, values in SPICE_EARTH.items():
            spiceypy.pdpool(f"BODY399_{name}", values)
        seconds = (self.time.tdb - Time("J2000", scale="tdb")).sec
        return np.array([spiceypy.pxform("J2000", frame, one) for one in seconds])

    def gstime(self, late=0):
        return about_z([gstime(one) for one in (self.time + late * u.s).jd])


def about_z(angle):
    return erfa.rz(angle, EYE)


def transposed(matrices):
    return np.swapaxes(matrices, -1, -2)


def _stale(o):
    ut1, pole = (
        o.random.choice([-1, 1]) * o.random.uniform(0.01, 0.1),
        o.random.normal(0, 1.5e-7, 2),
    )
    return o.to_itrs(ut1=ut1 + 3e-4 * o.seconds / 86400, pole=pole)


def _zone(o):
    return int(o.random.choice([-8, -5, 1, 2, 5.5, 9, 13]) * 3600)


def _spacepy(o):
    """SpacePy's IAU 1976 precession, whose coefficients are rounded to 1e-7 degrees."""
    t = (o.time.tt.jd - erfa.DJ00) / erfa.DJC
    zeta, theta, z = (
        np.radians(np.polyval([*np.round(np.array(arcsec) / 3600, 7), 0], t))
        for arcsec in (
            [0.017998, 0.30188, 2306.2181],
            [-0.041833, -0.42665, 2004.3109],
            [0.018203, 1.09468, 2306.2181],
        )
    )
    return erfa.rz(-z, erfa.ry(theta, about_z(-zeta)))


def _short_nutation(o):
    """Precess, and add the largest term of the nutation alone."""
    node = erfa.faom03((o.time.tt.jd - erfa.DJ00) / erfa.DJC)
    dpsi, deps = -17.2 * erfa.DAS2R * np.sin(node), 9.2 * erfa.DAS2R * np.cos(node)
    return erfa.numat(erfa.obl80(*o.tt), dpsi, deps) @ erfa.pmat76(*o.tt)


def _turned(o, radians):
    axis = o.random.normal(size=3)
    return erfa.rv2m(radians * axis / np.linalg.norm(axis))


def _frame(*names):
    return Truth(frames=names)


def _says(*patterns):
    return Truth(says=patterns)


NOTHING = Truth(has_cause=False)
FIXED = "hf_itrs", "tirs"
GMST_ALONE = "spun by GMST with no precession or nutation"
#: By name: the known frame, the matrices from it for an `Orbit`, and the truth.
MATRICES = {
    "pyerfa EME2000": ("gcrs", lambda o: erfa.bp00(*o.tt)[0], _frame("eme2000")),
    "pyerfa ITRS": ("gcrs", Orbit.to_itrs, _frame("hf_itrs")),
    "pyerfa ITRS to GCRS": ("hf_itrs", lambda o: transposed(o.to_itrs()), _frame("gcrs")),
    "pyerfa no orientation": ("gcrs", lambda o: erfa.c2t06a(*o.tt, *o.utc, 0, 0), _frame(*FIXED)),
    "pyerfa TOD of 1980": ("eme2000", lambda o: erfa.pnm80(*o.tt), _frame("trueofdate")),
    "pyerfa TOD by UTC": ("eme2000", lambda o: erfa.pnm80(*o.utc), _frame("trueofdate")),
    "rounded precession": ("eme2000", _spacepy, _frame("meanofdate")),
    "Skyfield ITRS": ("gcrs", lambda o: o.skyfield(framelib.itrs), _frame("tirs")),
    "Skyfield TEME": ("gcrs", lambda o: o.skyfield(sgp4lib.TEME), _frame("hf_teme")),
    "Skyfield ecliptic": (
        "gcrs",
        lambda o: framelib.ecliptic_J2000_frame.rotation_at(None),
        _says("ecliptic"),
    ),
    "sgp4 gstime on TEME": ("hf_teme", Orbit.gstime, _frame(*FIXED)),
    "sgp4 gstime on J2000": ("gcrs", Orbit.gstime, _says(GMST_ALONE)),
    "sgp4 gstime in local time": (
        "gcrs",
        lambda o: o.gstime(_zone(o)),
        _says(GMST_ALONE, "time zone"),
    ),
    "SPICE IAU_EARTH": ("gcrs", lambda o: o.spice("IAU_EARTH"), _says("IAU_EARTH")),
    "SPICE ECLIPJ2000": ("eme2000", lambda o: o.spice("ECLIPJ2000"), _says("ECLIPJ2000")),
    "SPICE B1950": ("gcrs", lambda o: o.spice("B1950"), _says("equinox of B1950")),
    "SPICE FK4": ("gcrs", lambda o: o.spice("FK4"), _says("SPICE's FK4")),
    "SPICE galactic": ("gcrs", lambda o: o.spice("GALACTIC"), _says("galactic")),
    "ERA alone": (
        "gcrs",
        lambda o: about_z(erfa.era00(*o.ut1)),
        _says(r"\(ERA\) with no precession or nutation"),
    ),
    "GAST alone": (
        "eme2000",
        lambda o: about_z(erfa.gst06a(*o.utc, *o.tt)),
        _says("GAST with no precession or nutation"),
    ),
    "no nutation": (
        "gcrs",
        lambda o: about_z(erfa.gmst06(*o.ut1, *o.tt)) @ erfa.pmat06(*o.tt),
        _says("with no nutation"),
    ),
    "no precession": (
        "eme2000",
        lambda o: about_z(erfa.gst94(*o.ut1)) @ erfa.nutm80(*o.tt),
        _says("with no precession(?! or)"),
    ),
    "GMST for GAST": (
        "eme2000",
        lambda o: about_z(erfa.gmst82(*o.utc)) @ erfa.pnm80(*o.tt),
        _says("mean sidereal time on true-of-date axes"),
    ),
    "ERA for GAST": (
        "gcrs",
        lambda o: about_z(erfa.era00(*o.ut1)) @ erfa.pnm06a(*o.tt),
        _says("rotation angle on true-of-date axes"),
    ),
    "GAST on TEME": (
        "hf_teme",
        lambda o: about_z(erfa.gst94(*o.ut1)),
        _says("apparent sidereal time on TEME axes"),
    ),
    "TEME taken for J2000": (
        "hf_teme",
        Orbit.to_itrs,
        _says("precession and nutation are applied once too often"),
    ),
    "reversed bias": (
        "gcrs",
        lambda o: transposed(erfa.bp00(*o.tt)[0]),
        _says("transposed|bias is reversed"),
    ),
    "reversed nutation": (
        "eme2000",
        lambda o: transposed(erfa.nutm80(*o.tt)) @ erfa.pmat76(*o.tt),
        _says("nutation is reversed"),
    ),
    "reversed precession": (
        "eme2000",
        lambda o: about_z(erfa.gst94(*o.ut1)) @ erfa.nutm80(*o.tt) @ transposed(erfa.pmat76(*o.tt)),
        _says("precession is reversed"),
    ),
    "reversed spin": (
        "gcrs",
        lambda o: about_z(-erfa.era00(*o.ut1)) @ erfa.c2i06a(*o.tt),
        _says("spin is reversed"),
    ),
    "transposed": ("gcrs", lambda o: transposed(o.to_itrs()), _says("the matrix is transposed")),
    "transposed from the ITRS": ("hf_itrs", Orbit.to_itrs, _says("the matrix is transposed")),
    "constant rate": (
        "gcrs",
        lambda o: about_z(SPIN * o.seconds),
        _says("constant rate from the first epoch"),
    ),
    "reversed pole": (
        "gcrs",
        lambda o: o.to_itrs(signs=(-1, -1)),
        _says("signs of polar motion are reversed"),
    ),
    "reversed y": ("gcrs", lambda o: o.to_itrs(signs=(1, -1)), _says("pole's y is reversed")),
    "stale file": ("gcrs", _stale, _says("UT1 off by")),
    "stale file from the ITRS": ("hf_itrs", lambda o: transposed(_stale(o)), _says("UT1 off by")),
    "TT for UTC": (
        "gcrs",
        lambda o: o.to_itrs(late=32.184 + erfa.dat(*erfa.jd2cal(*o.utc))),
        _says("TT read as UTC"),
    ),
    "a leap second": ("gcrs", lambda o: o.to_itrs(late=-1), _says("1 s behind", "UT1")),
    "time zone": ("gcrs", lambda o: o.to_itrs(late=_zone(o)), _says("time zone")),
    "short nutation": ("eme2000", _short_nutation, NOTHING),
    "small turn in space": (
        "gcrs",
        lambda o: o.to_itrs() @ _turned(o, 10 ** o.random.uniform(-6.5, -4)),
        NOTHING,
    ),
    "any turn": ("gcrs", lambda o: _turned(o, 10 ** o.random.uniform(-6, 0.4)), NOTHING),
    "noise": ("gcrs", Orbit.to_itrs, NOTHING),
    "another orbit": ("gcrs", None, NOTHING),
}


def orbit_case(name, random, height, count, hours=24):
    """Return the known frame's name, the times, the known and unknown metres, and the truth."""
    known_frame, matrices, truth = MATRICES[name]
    orbit = Orbit(random, height, count, hours)
    if matrices is None:
        unknown = Orbit(random, height, count, hours).position
    else:
        unknown = erfa.rxp(matrices(orbit), orbit.position)
    if name == "noise":
        unknown += random.normal(0, 10 ** random.uniform(-1, 3), unknown.shape)
    return known_frame, orbit.time, orbit.position, unknown, truth


class Sky:
    """Random stars at J2000, over the sky or in a field, and a random date from 2004 to 2025."""

    def __init__(self, random, count, radius_deg=180):
        self.random = random
        centre = erfa.rv2m(random.normal(size=3))
        lat = np.arcsin(random.uniform(np.cos(np.radians(radius_deg)), 1, count))
        self.vectors = erfa.s2c(random.uniform(0, 2 * np.pi, count), lat) @ centre
        self.ra, self.dec = erfa.c2s(self.vectors)
        #: In mas a year, east and north, with the long tail that bright stars have.
        self.motion = 30 * random.standard_t(2, (2, count)).clip(-100, 100)
        self.year = round(random.uniform(2004, 2026), 3)
        self.tt = erfa.epj2jd(self.year)

    def moved(self):
        east, north = np.radians(self.motion / 3.6e6)
        return erfa.pmpx(
            self.ra, self.dec, east / np.cos(self.dec), north, 0, 0, self.year - 2000, [0, 0, 0]
        )

    def apparent(self, vectors, to_equinox=True):
        ra, dec, origins = erfa.atci13(*erfa.c2s(vectors), 0, 0, 0, 0, *self.tt)
        return erfa.s2c(ra - origins * to_equinox, dec)

    def aberrated(self, bent=False):
        astrom = erfa.apcg13(*self.tt)
        vectors = erfa.ldsun(self.vectors, astrom["eh"], astrom["em"]) if bent else self.vectors
        return erfa.ab(vectors, astrom["v"], astrom["em"], astrom["bm1"])

    def spice(self, frame):
        return self.vectors @ spiceypy.pxform("J2000", frame, 0).T

    def in_hours(self, vectors):
        ra, dec = erfa.c2s(vectors)
        return erfa.s2c(erfa.anp(ra) / 15, dec)


def _scattered(s):
    return s.vectors + s.random.normal(0, 10 ** s.random.uniform(-8, -4), s.vectors.shape)


def _best(name, *patterns):
    return Truth(patterns, (name,))


#: By name: the measured vectors for a `Sky`, and the truth, in which YEAR stands for its year.
STAR_LISTS = {
    "pyerfa J2000": (lambda s: s.vectors @ erfa.bp00(*s.tt)[0].T, _best("iers")),
    "pyerfa FK5": (lambda s: s.vectors @ erfa.fk5hip()[0], _best("fk5")),
    "mean place": (lambda s: s.vectors @ erfa.pmat06(*s.tt).T, _best("mean place", "YEAR")),
    "mean place of 1976, moved": (
        lambda s: s.moved() @ erfa.pmat76(*s.tt).T,
        _best("mean place", "YEAR", "epoch"),
    ),
    "true place": (lambda s: s.vectors @ erfa.pnm06a(*s.tt).T, _best("true place", "YEAR")),
    "Skyfield true place": (
        lambda s: (
            s.moved() @ framelib.true_equator_and_equinox_of_date.rotation_at(TIMESCALE.J(s.year)).T
        ),
        _best("true place", "YEAR"),
    ),
    "apparent place": (lambda s: s.apparent(s.moved()), _best("apparent place", "YEAR")),
    "CIRS": (lambda s: s.apparent(s.vectors, False), _best("cirs", "YEAR")),
    "aberration": (Sky.aberrated, _best("aberration")),
    "GCRS": (lambda s: s.aberrated(bent=True), _best("aberration")),
    "pyerfa FK4": (lambda s: erfa.s2c(*erfa.fk54z(s.ra, s.dec, 1950)[:2]), _best("fk4")),
    "SPICE B1950": (lambda s: s.spice("B1950"), _best("mean place", "B1950")),
    "SPICE ecliptic": (lambda s: s.spice("ECLIPJ2000"), _best("ecliptic")),
    "pyerfa galactic": (lambda s: erfa.s2c(*erfa.icrs2g(s.ra, s.dec)), _best("galactic")),
    "another epoch": (Sky.moved, _best("icrs", "epoch J")),
    "hours": (lambda s: s.in_hours(s.vectors), _best("icrs", "hours were read as degrees")),
    "mean place in hours": (
        lambda s: s.in_hours(s.vectors @ erfa.pmat06(*s.tt).T),
        _best("mean place", "YEAR", "hours were read as degrees"),
    ),
    "any turn": (lambda s: s.vectors @ _turned(s, 10 ** s.random.uniform(-5.5, 0.4)), NOTHING),
    "noise": (_scattered, NOTHING),
    "other stars": (lambda s: Sky(s.random, len(s.ra)).vectors, NOTHING),
}


def says_all(text, truth):
    return all(re.search(pattern, text) for pattern in truth.says)
