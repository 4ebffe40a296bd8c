"""No result depends on what is kept from earlier calls, to the last bit.

The expected value is always that of the same call made with nothing kept, or in a new process.
"""

import gc
import hashlib
import shutil
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import astropy.coordinates as ac
import astropy.units as u
import jplephem.commandline
import numpy as np
import pytest
from astropy.time import Time
from astropy.utils import iers

import hiltonframes as hf
from hiltonframes.frames import memo
from hiltonframes.numerics import piecewise

from .eop.files import DATES, write
from .helpers import AIR, SITE, TIME, apart, catalogue, python, stars, state
from .kernel import DE421, de421

STAR, STARS = stars(1)[0], stars(60)
OTHER_SITE = ac.EarthLocation(lon=-1 * u.deg, lat=52 * u.deg, height=101 * u.m)


def forget_everything():
    """Empty every cache of the package, but for the tables, which are slow to read."""
    piecewise.forget_pieces()
    for name, module in list(sys.modules.items()):
        if name.startswith(
            ("hiltonframes.engine.", "hiltonframes.frames.", "hiltonframes.models.refr")
        ):
            for value in vars(module).values():
                if isinstance(value, memo.Memo):
                    value.__init__()
                elif hasattr(value, "cache_clear") and value.__module__ == name:
                    value.cache_clear()


def at(minutes):
    return Time(TIME.jd1, TIME.jd2 + np.asarray(minutes) / 1440, format="jd")


def horizon(minutes, location=SITE, **attributes):
    return hf.AltAz(obstime=at(minutes), location=location, **attributes)


def satellite(minutes):
    return state(ac.TEME(obstime=at(minutes)), np.array([4e6, 1e6, 5e6]), np.array([0, 7e3, 0]))


NIGHT = np.linspace(0, 600, 400)
# Neighbours differ in one thing that a cache could overlook, and share the pieces of their dates.
CALLS = [
    lambda: STAR.transform_to(horizon(0)),
    lambda: STAR.transform_to(horizon(1)),
    lambda: STAR.transform_to(horizon(200)),
    lambda: STAR.transform_to(horizon(30_000)),
    lambda: STAR.transform_to(horizon([1, 2])),
    lambda: STAR.transform_to(horizon(NIGHT)),
    lambda: STAR.transform_to(horizon(1, OTHER_SITE)),
    lambda: STAR.transform_to(horizon(1, eop="zero")),
    lambda: STAR.transform_to(horizon(1, pn_model="2000B")),
    lambda: STAR.transform_to(horizon(1, diurnal_aberration=False)),
    lambda: STAR.transform_to(hf.HADec(obstime=at(1), location=SITE)),
    lambda: STARS.transform_to(horizon(1)),
    lambda: STARS.transform_to(horizon(1, **AIR)),
    lambda: STARS.transform_to(horizon(1, **AIR | {"pressure": 1011 * u.hPa})),
    lambda: STARS.transform_to(horizon(NIGHT[:, np.newaxis])),
    lambda: ac.SkyCoord(10 * u.deg, 2 * u.deg, frame=horizon(1, **AIR)).icrs,
    lambda: catalogue()[:3].transform_to(horizon(1)),
    lambda: catalogue()[0].transform_to(horizon(NIGHT)),
    lambda: satellite(1).transform_to(horizon(1)),
    lambda: satellite(1).transform_to(horizon(1, eop="zero")),
    lambda: satellite(1).transform_to(hf.EME2000(frame_bias=3)),
    lambda: satellite(1).transform_to(hf.EME2000(frame_bias=4)),
    lambda: satellite(1).transform_to(hf.EME2000()).icrs,
    lambda: satellite(NIGHT).transform_to(horizon(NIGHT)),
    lambda: hf.observe("moon", at(1), SITE).altaz,
    lambda: hf.observe("moon", at(NIGHT), SITE).altaz,
    lambda: hf.observe("mars", at(2), SITE, deflectors=("sun", "jupiter")).altaz,
    lambda: satellite(1).transform_to(hf.Geometric(center_body="moon")),
    lambda: satellite(1).transform_to(hf.Geometric(center_body="sun")),
    lambda: satellite(1).transform_to(hf.Geometric(center_body="sun", ref_axes="ecliptic")),
    lambda: hf.observe(STARS, at(1), satellite(1)).topocentric,
    lambda: hf.observe(STARS, at(2), satellite(2)).topocentric,
]


def bits(coord):
    parts = [coord.data, *coord.data.differentials.values()]
    numbers = np.array([getattr(part, name).value for part in parts for name in part.components])
    assert np.isfinite(numbers).all()
    return hashlib.sha256(numbers.tobytes()).hexdigest()


def afresh(call):
    forget_everything()
    return bits(call())


@pytest.fixture(scope="module")
def expected():
    results = list(map(afresh, CALLS))
    assert len(set(results)) == len(CALLS)
    return results


@pytest.mark.parametrize("seed", range(3))
def test_calls_give_the_same_bits_in_any_order(expected, seed):
    forget_everything()
    order = np.random.default_rng(seed).permutation(2 * len(CALLS)) % len(CALLS)
    assert [bits(CALLS[n]()) for n in order] == [expected[n] for n in order]


def test_a_new_process_gives_the_same_bits(expected):
    program = f"from {__name__} import CALLS, bits\nfor call in CALLS[::-1]: print(bits(call()))"
    assert python(program, cwd=Path(__file__).parents[1]).split() == expected[::-1]


def test_threads_give_the_same_bits_while_routes_are_evicted(expected, monkeypatch):
    monkeypatch.setattr(memo, "CAPACITY", 2)
    forget_everything()
    order = np.random.default_rng(0).permutation(4 * len(CALLS)) % len(CALLS)
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(6) as pool:
            results = list(pool.map(lambda n: bits(CALLS[n]()), order))
    finally:
        sys.setswitchinterval(interval)
    assert results == [expected[n] for n in order]


def test_memory_stays_flat_in_a_loop_over_new_sites_and_weather(monkeypatch):
    monkeypatch.setattr(memo, "CAPACITY", 8)
    forget_everything()

    def loop(numbers):
        for n in numbers:
            site = ac.EarthLocation.from_geocentric(4e6 + n, 0, 5e6, unit=u.m)
            stars(2000, n).transform_to(horizon(0, site, temperature=n / 10 * u.deg_C))
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    loop(range(10))
    tracemalloc.start()
    try:
        early, late = loop(range(10, 30)), loop(range(30, 70))
    finally:
        tracemalloc.stop()
    # A route takes 4 kB, and the stars of one call 32 kB.
    assert late - early < 40_000


def test_a_site_or_a_pressure_that_is_changed_in_place_is_noticed():
    site, pressure = SITE.copy(), 1000 * u.hPa
    frame = horizon(0, site, pressure=pressure)
    results = [bits(STARS.transform_to(frame))]
    for array, value in ((site, OTHER_SITE), (pressure, 900 * u.hPa)):
        array[()] = value
        results.append(bits(STARS.transform_to(frame)))
        assert results[-1] == afresh(lambda: STARS.transform_to(frame))
    assert len(set(results)) == 3


@pytest.mark.parametrize("source", [STAR, STARS])
def test_changing_a_result_changes_no_other(source):
    first, second = (source.frame.transform_to(horizon(0)) for _ in range(2))
    before = bits(second)
    first.data.lon[()] = first.data.lat[()] = 1 * u.deg
    assert bits(first) != before
    assert bits(second) == before == bits(source.frame.transform_to(horizon(0)))


@pytest.mark.parametrize("call", [CALLS[0], CALLS[5], CALLS[-3]], ids=["star", "night", "moon"])
def test_a_change_of_ephemeris_is_noticed(call):
    builtin = afresh(call)
    with de421():
        kernel = bits(call())
    assert bits(call()) == builtin != kernel
    with de421():
        assert afresh(call) == kernel


def test_another_kernel_under_the_same_name_is_noticed(tmp_path):
    path = tmp_path / "kernel.bsp"
    shutil.copy(DE421, path)
    with ac.solar_system_ephemeris.set(str(path)):
        CALLS[0]()
    CALLS[0]()  # Only now does astropy close the file.
    path.unlink()
    jplephem.commandline.main(["excerpt", "2010/1/1", "2010/3/1", DE421, str(path)])
    with ac.solar_system_ephemeris.set(str(path)), pytest.raises(ValueError, match="only covers"):
        CALLS[0]()


def test_a_change_of_the_earth_orientation_file_is_noticed(tmp_path):
    def seen(ut1):
        rows = [f"{mjd},0.1,0.3,{ut1}" for mjd in DATES.mjd]
        path = write(tmp_path, ["MJD,X,Y,UT1-UTC", *rows])
        equator = ac.SkyCoord(0, 0, unit="deg")
        return equator.transform_to(hf.HADec(obstime=DATES[5], location=SITE, eop=path))

    # The Earth turns 15.04″ in a second.
    assert apart(seen(-0.1), seen(-0.2)) == pytest.approx(1.504e6, rel=1e-3)


def test_a_change_of_astropys_table_is_noticed():
    def call():
        return STAR.transform_to(horizon(0, eop="astropy"))

    table = iers.IERS_B.open().copy()
    with iers.earth_orientation_table.set(table):
        before = bits(call())
        table["PM_x"] += 0.1 * u.arcsec
        assert before != bits(call()) == afresh(call)


@pytest.mark.parametrize("count", [(), (300,)])
def test_the_built_in_ephemeris_warns_of_a_far_year_once_in_every_call(count):
    forget_everything()
    frame = hf.EME2000(obstime=Time(np.full(count, 2150.0), format="jyear"))
    for _ in range(2):
        with pytest.warns(Warning, match="1900-2100") as caught:
            STAR.transform_to(frame)
        assert len({str(warning.message) for warning in caught}) == 1


def test_the_kernel_that_astropy_has_open_is_not_opened_again(tmp_path):
    path = shutil.copy(DE421, tmp_path / "kernel.bsp")
    with ac.solar_system_ephemeris.set(f"{path.parent}/{path.name}"):
        CALLS[0]()
        with ac.solar_system_ephemeris.set(f"{path.parent}/{path.name}"):  # Equal, but another str.
            path.unlink()
            found = bits(CALLS[3]())
    with de421():
        assert found == bits(CALLS[3]())


def test_the_path_of_a_users_own_frame_is_not_kept():
    program = """
import astropy.units as u
from astropy.coordinates import GCRS, CartesianRepresentation, TimeAttribute
from hiltonframes.engine import paths, turns
from hiltonframes.frames.base import Frame

class Dial(Frame):
    default_representation = CartesianRepresentation
    obstime = TimeAttribute()

    def _path(self, settings):
        return paths.forward(turns.ToMeridian(self.obstime.jyear - 2000))

for year in ("J2000", "J2001"):
    start = GCRS(CartesianRepresentation(1, 0, 0, unit=u.m), obstime=year)
    print(start.transform_to(Dial(obstime=year)).x.value)
"""
    assert list(map(float, python(program).split())) == pytest.approx([1, np.cos(1)], abs=1e-15)
