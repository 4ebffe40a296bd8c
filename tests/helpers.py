import subprocess
import sys
from pathlib import Path

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import (
    CartesianDifferential,
    CartesianRepresentation,
    Distance,
    EarthLocation,
    SkyCoord,
)
from astropy.time import Time

import hiltonframes as hf

from .reference import MICROARCSEC

ROOT = Path(__file__).parents[1]
#: The README and the pages of the manual that are not generated.
PAGES = ["README.md"] + [
    page.relative_to(ROOT).as_posix()
    for folder in ("", "howto", "topics")
    for page in sorted((ROOT / "docs" / folder).glob("*.rst"))
]
SITE = EarthLocation(lon=-1 * u.deg, lat=52 * u.deg, height=100 * u.m)
TIME = Time("2020-03-04 05:06:07.8")
DAILY = hf.EOP.table(tides=False, libration=False)
# In µas. The float32 sums round differently with the number of epochs and with the processor:
# each is within 0.002 of the float64 sum, and two of them were measured 0.001 apart.
FLOAT32_NOISE = 0.002
MODELS = ["2006", "2000A", "2000B", "2006-xy", "2000A-xy"]
GEOCENTRIC = [hf.EME2000, hf.MeanOfDate, hf.TrueOfDate, hf.CIRS, hf.TIRS, hf.ITRS]
EARTH_FRAMES = [*GEOCENTRIC, hf.HADec, hf.AltAz]


def within(residual, limit, unit="µas"):
    """Assert that the largest residual is below a limit; ``pytest -rP`` shows it."""
    largest = np.max(np.abs(residual))
    print(f"residual {largest:.2g} {unit} (limit {limit:g})")
    assert largest < limit


def times(first_year, last_year, count=200, seed=0):
    """Return seeded times in TT, which has no dubious years."""
    random = np.random.default_rng(seed)
    days = np.floor(random.uniform(first_year - 2000, last_year - 2000, count) * 365.25)
    return Time(erfa.DJ00 + days, random.uniform(-0.5, 0.5, count), format="jd", scale="tt")


def jd(time):
    return time.jd1, time.jd2


def directions(count, seed=1):
    vectors = np.random.default_rng(seed).normal(size=(count, 3))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def stars(count, seed=1, **kwargs):
    return SkyCoord(*erfa.c2s(directions(count, seed)), unit="rad", **kwargs)


def state(frame, position, velocity=None):
    """Return a SkyCoord from metres and metres a second, with components on the last axis."""
    if velocity is not None:
        velocity = CartesianDifferential(velocity * u.m / u.s, xyz_axis=-1)
    data = CartesianRepresentation(position * u.m, xyz_axis=-1, differentials=velocity)
    return SkyCoord(frame.realize_frame(data))


def frame_at(kind, time, **attributes):
    """Return any frame at a time, at the site if it needs one, with the attributes it takes."""
    attributes = {
        "obstime": time,
        "location": SITE if kind in (hf.HADec, hf.AltAz) else None,
    } | attributes
    return kind(
        **{k: v for k, v in attributes.items() if k in kind.frame_attributes and v is not None}
    )


def xyz(coord):
    vectors = coord.data.without_differentials().to_cartesian().get_xyz(xyz_axis=-1)
    return vectors.to_value(u.m) if vectors.unit.is_equivalent(u.m) else vectors.value


def velocity(coord):
    return coord.velocity.get_d_xyz(xyz_axis=-1).to_value(u.m / u.s)


def apart(a, b):
    """Return the angle in µas between coordinates or vectors, on their own axes."""
    a, b = (xyz(v) if hasattr(v, "represent_as") else np.asarray(v) for v in (a, b))
    a, b = (v / np.linalg.norm(v, axis=-1, keepdims=True) for v in (a, b))
    return np.linalg.norm(a - b, axis=-1) / MICROARCSEC


def turned(a, b):
    """Return the angle in µas of the rotation between two matrices."""
    return np.linalg.norm(np.asarray(a) - b, axis=(-2, -1)) / np.sqrt(2) / MICROARCSEC


def angle_error(ours, radians):
    return erfa.anpm(ours.to_value(u.rad) - radians) / MICROARCSEC


def python(program, *arguments, **options):
    """Run a program in a new process, and return what it prints."""
    offline = "from astropy.utils import iers\niers.conf.auto_download = False\n"
    command = [sys.executable, "-c", offline + program, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


COUNT = 300
AIR = {
    "pressure": 1010 * u.hPa,
    "temperature": 12 * u.deg_C,
    "relative_humidity": 0.6,
    "obswl": 0.55 * u.micron,
}


def catalogue():
    random = np.random.default_rng(3)
    place = stars(COUNT)
    pm_ra, pm_dec = random.normal(0, 500, (2, COUNT)) * u.mas / u.yr
    distance = Distance(parallax=random.uniform(1, 20, COUNT) * u.mas)
    speed = random.normal(0, 50, COUNT) * u.km / u.s
    return SkyCoord(
        place.ra,
        place.dec,
        distance,
        pm_ra_cosdec=pm_ra,
        pm_dec=pm_dec,
        radial_velocity=speed,
        obstime="J2000",
    )
