"""UT1 before 1962: against Skyfield's ΔT, and against eclipses."""

from importlib.resources import files

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import EarthLocation, solar_system_ephemeris
from astropy.time import Time

import hiltonframes as hf
from hiltonframes.eop.timescales import any_year
from hiltonframes.models.delta_t import delta_t

from ..helpers import angle_error, jd, within

QUIET = hf.EOP.table(outside="ignore")


def ours(years):
    return QUIET.at(Time(years, format="jyear", scale="tt"))


@pytest.fixture(scope="module")
def skyfield():
    timescale = pytest.importorskip("skyfield.api").load.timescale(builtin=True)
    return lambda years: timescale.J(years).delta_t


def test_delta_t_is_the_published_curve():
    # Morrison et al. (2021), Table S15, evaluated in these years.
    values = ours([0.0, 1000.0, 1900.0, 1950.0])
    within(values.delta_t.value - [10441.313, 1650.393, -1.977, 28.932], 0.001, "s")
    assert values.sigma.delta_t.value == pytest.approx([90, 15, 0.05, 0.05])
    # Before it, HM Nautical Almanac Office's integral of the length of day.
    within(ours(-3000.0).delta_t.value - 72906, 0.5, "s")


def test_delta_t_against_skyfield(skyfield):
    years = np.linspace(-720, 1959, 20_000)
    within(ours(years).delta_t.value - skyfield(years), 0.0012, "s")
    # Skyfield stays on the published curve, which is 0.38 s from the IERS's value in 1962.
    years = np.linspace(1959, 1962, 100)
    within(ours(years).delta_t.value - skyfield(years), 0.4, "s")


def test_skyfields_other_long_term_curve_is_within_the_stated_error(skyfield):
    years = np.array([-100_000, -10_000, -3000, -2000, -1000, 2100, 2200, 2500, 3000, 10_000.0])
    values = ours(years)
    within((values.delta_t.value - skyfield(years)) / values.sigma.delta_t.value, 2, "sigma")


def test_the_pieces_of_delta_t_meet():
    knots = (np.arange(-720, 2030) - 2000) * 365.25
    within(delta_t(knots + 1e-6) - delta_t(knots - 1e-6), 2e-7, "s")


@pytest.mark.parametrize("date", ["1002-03-04 05:06:07", "1919-05-29 13:08", "1959-12-31 18:00"])
def test_utc_before_1960_is_taken_as_ut1(date):
    with any_year():
        utc = Time(date)
    ut1 = Time(date, scale="ut1")
    with pytest.warns(hf.EOPWarning, match="before 1960: an earlier time in UTC is taken as UT1"):
        angle = hf.earth_rotation_angle(utc)
    within(angle_error(angle, erfa.era00(*jd(ut1))), 0.03)
    frames = [hf.rotation("gcrs", hf.ITRS(obstime=t, eop=QUIET)).matrix for t in (utc, ut1)]
    within((frames[0] - frames[1]) * u.rad.to(u.uas), 0.03)
    values = QUIET.at(utc)
    assert values.ut1_utc == values.sigma.ut1_utc == 0
    assert values.sigma.delta_t > 0


def test_ut1_minus_utc_makes_astropy_agree():
    time = Time([1002.0, 1919.0, 1959.0], format="jyear", scale="tt")
    with pytest.warns(erfa.ErfaWarning, match="dubious year"):
        ut1 = erfa.utcut1(*jd(time.utc), QUIET.at(time).ut1_utc.value)
    within(angle_error(hf.earth_rotation_angle(time, QUIET), erfa.era00(*ut1)), 0.15)


def test_fixed_values_keep_astropys_utc_before_1960():
    time = Time(2086308.0, format="jd", scale="utc")
    with pytest.warns(erfa.ErfaWarning, match="dubious year"):
        values = hf.EOP.fixed(ut1_utc=-1618 * u.s).at(time)
    within(values.delta_t.value - 1650.184, 1e-9, "s")


def test_the_eclipse_of_1919_november_22():
    # Espenak (NASA) has the Sun and the Moon at one right ascension at 15:07:27.1 UT, with
    # ΔT = 21.1 s, which is 0.4 s less than ours. astropy's UTC would be 11 s out.
    pytest.importorskip("jplephem")
    kernel = files(pytest.importorskip("skyfield_data")) / "data" / "de421.bsp"
    with any_year():
        time = Time(["1919-11-22 15:07:27.1", "1919-11-22 15:07:28.1"])
    with solar_system_ephemeris.set(str(kernel)), pytest.warns(hf.EOPWarning, match="as UT1"):
        sun, moon = (hf.observe(body, time).apparent for body in ("sun", "moon"))
    now, a_second_later = (moon.ra - sun.ra).arcsec
    within(now / (a_second_later - now), 0.5, "s")


@pytest.mark.filterwarnings("ignore:.*epv00")
def test_the_eclipse_of_136_bc_is_total_at_babylon():
    # Two tablets in the British Museum record that it began 96 minutes after sunrise, was total
    # 72 minutes later, and lasted 140 minutes in all. They count in steps of 4 minutes.
    babylon = EarthLocation(lon=44.42 * u.deg, lat=32.54 * u.deg)
    minutes = Time(1671853.5, np.arange(120, 480) / 1440, format="jd", scale="ut1")

    def watch(eop):
        choices = {"pn_model": "long-term", "eop": eop}
        sun, moon = (
            hf.observe(body, minutes, babylon, **choices).altaz for body in ("sun", "moon")
        )
        suns, moons = (
            np.arcsin(695_700 * u.km / sun.distance),
            np.arcsin(1737.4 * u.km / moon.distance),
        )
        apart = sun.separation(moon)
        phases = sun.alt > -50 * u.arcmin, apart < suns + moons, apart < moons - suns
        return [np.flatnonzero(phase) for phase in phases]

    day, partial, total = watch(QUIET)
    spans = [partial[0] - day[0], total[0] - partial[0], partial[-1] - partial[0]]
    within(np.subtract(spans, [96, 72, 140]), 12, "minutes")
    # With no ΔT the shadow misses Babylon all that morning.
    assert watch("zero")[1].size == 0


def test_early_utc_is_named_even_where_the_earths_rotation_is_not_needed():
    with any_year():
        time = Time("1919-05-29 13:00")
    with pytest.warns(hf.EOPWarning, match="taken as UT1. Its TT comes from"):
        hf.observe("moon", time)
