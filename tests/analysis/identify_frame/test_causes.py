"""The causes that `identify_frame` names, on orbits from sgp4 that other tools have turned."""

import pickle
import re
from functools import partial

import astropy.units as u
import erfa
import numpy as np
import pytest
import spiceypy
from astropy.coordinates import GCRS, ICRS
from astropy.time import Time
from skyfield import framelib
from skyfield.positionlib import ICRF

import hiltonframes as hf

from ...helpers import state, velocity, within, xyz
from ..grading import RIGHT, WRONG, graded_orbit, run_call
from ..made_by_others import MATRICES, ORBITS, SPIN, TIMESCALE, Orbit, about_z, transposed

CASES = list(enumerate(MATRICES))
MAS = erfa.DMAS2R


def orbit_of(count=24, hours=24, height="low", seed=0):
    return Orbit(np.random.default_rng(seed), height, count, hours)


def identified(orbit, matrices, frame=GCRS, decimals=3):
    known = state(frame(obstime=orbit.time), orbit.position.round(decimals))
    return hf.identify_frame(erfa.rxp(matrices, orbit.position).round(decimals) * u.m, known), known


@pytest.mark.parametrize(("number", "name"), CASES)
def test_a_day_of_positions_gives_the_cause(number, name):
    height, decimals = list(ORBITS)[number % 3], (3, None)[number % 2]
    grade, found = graded_orbit(name, number, height, 24, decimals)
    assert grade == RIGHT, found.message
    assert len(re.findall(r"\.( [A-Z]|$)", found.message)) <= 3


@pytest.mark.parametrize(("number", "name"), CASES[1::2])
def test_one_position_is_never_given_a_false_cause(number, name):
    grade, found = graded_orbit(name, number, list(ORBITS)[number % 3], 1, (3, 0)[number % 4 // 2])
    assert grade != WRONG, found.message
    assert "One position cannot" in found.message


@pytest.mark.parametrize("seed", range(4))
def test_rounded_coefficients_are_not_blamed_on_a_clock(seed):
    grade, found = graded_orbit("rounded precession", seed, "geostationary", 12, None)
    assert (grade, found.fits, found.time_offset) == (RIGHT, True, 0 * u.s)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("name", "count"), [("noise", 2), ("noise", 200), ("another orbit", 3)])
def test_noise_and_other_orbits_get_no_cause(name, count, seed):
    grade, found = graded_orbit(name, seed, "geostationary", count, 3)
    assert (grade, found.fits, found.explained, found.call) == (RIGHT, False, False, None)


@pytest.mark.parametrize("height", ORBITS)
@pytest.mark.parametrize("decimals", [3, 0])
def test_a_stale_file_is_measured_within_its_errors(height, decimals):
    orbit = orbit_of(height=height)
    stale = orbit.to_itrs(ut1=-0.0168, pole=(27 * MAS, -15 * MAS))
    found, _ = identified(orbit, stale, decimals=decimals)
    truths = {"ut1_utc": -16.8 * u.ms, "xp": 27 * u.mas, "yp": -15 * u.mas}
    for name, (value, error) in found.fitted.items():
        assert abs(value - truths[name]) < 3 * error
    assert found.fitted["ut1_utc"][1] < (0.03 if decimals else 0.25) * u.ms
    assert re.search(r"UT1 off by -1\d\.\d+ ± [\d.]+ ms", found.message)
    # From one place above the equator, a tilt about that direction does not show.
    assert "mas in x and" in found.message or height == "geostationary"


def test_fixed_values_come_back_as_a_frame_that_fits():
    orbit = orbit_of(hours=120)
    ut1 = erfa.utcut1(*orbit.utc, 0.25)
    found, known = identified(orbit, erfa.c2t06a(*orbit.tt, *ut1, 100 * MAS, 300 * MAS))
    used = hf.EOP.parse(found.frame.eop).at(orbit.time[0])
    assert found.fits
    within([used.xp.value - 0.1, used.yp.value - 0.3], 3e-6, "arcsec")
    within(used.ut1_utc.value - 0.25, 1e-6, "s")
    assert known.transform_to(found.frame).frame.eop == found.frame.eop


@pytest.mark.parametrize(
    ("late", "words"), [(86400, "one day ahead"), (-12600, "UTC-3:30"), (-7, "7 s behind")]
)
def test_other_wrong_clocks(late, words):
    orbit = orbit_of()
    found, _ = identified(orbit, orbit.to_itrs(late=late))
    assert (found.time_offset, words in found.message) == (late * u.s, True)


def test_the_call_for_a_clock_that_differs_from_position_to_position():
    orbit = orbit_of()
    unknown = erfa.rxp(orbit.to_itrs(ut1=-orbit.ut1_utc), orbit.position) * u.m
    known = state(GCRS(obstime=orbit.time), orbit.position)
    found = hf.identify_frame(unknown, known)
    assert found.time_offset.shape == (24,)
    within(
        xyz(run_call(found, unknown=unknown, known=known)["converted"]) - orbit.position, 1e-5, "m"
    )


def test_the_reversed_sign_of_ut1():
    orbit = orbit_of()
    found, _ = identified(orbit, orbit.to_itrs(ut1=-2 * orbit.ut1_utc))
    assert "the sign of UT1-UTC is reversed" in found.message


def test_causes_that_cannot_be_told_apart_are_both_named():
    one, minutes = orbit_of(1), orbit_of(11, hours=1 / 6)
    found, _ = identified(one, one.to_itrs(ut1=0.3))
    assert re.search("UT1 off by [+]300.0.*cannot tell it from a clock", found.message)
    found, _ = identified(one, about_z(erfa.gmst82(*one.utc)) @ erfa.pnm80(*one.tt), hf.EME2000)
    assert re.search("mean sidereal time.*cannot tell it from a UT1 or a clock", found.message)
    found, _ = identified(orbit_of(11, 1 / 600), orbit_of(11, 1 / 600).to_itrs(pole=(90 * MAS, 0)))
    assert "cannot tell it from an error in precession or nutation" in found.message
    found, _ = identified(minutes, minutes.to_itrs(late=18))
    assert "cannot tell it from a UT1" in found.message


def test_one_position_gives_the_milliseconds_and_says_what_it_cannot_tell():
    one = orbit_of(1)
    found, _ = identified(one, one.to_itrs(ut1=0.05, pole=(20 * MAS, 20 * MAS)))
    assert not found.explained
    ms = float(re.search(r"([\d.]+) ms of the Earth's rotation", found.message)[1])
    assert ms == pytest.approx(50, abs=3)
    assert "cannot tell UT1 from a clock, the pole or the nutation" in found.message


def test_a_fault_beside_something_unknown_is_offered_but_explains_nothing():
    orbit = orbit_of()
    tilted = erfa.rx(80 * MAS, np.eye(3))
    found, _ = identified(orbit, transposed(orbit.to_itrs() @ tilted))
    assert (found.explained, found.call) == (False, None)
    assert found.message.endswith("goes if they were taken to ITRS, but the matrix is transposed.")


def test_a_constant_rate_from_the_right_axes_at_the_first_epoch():
    orbit = orbit_of()
    found, _ = identified(orbit, about_z(SPIN * orbit.seconds) @ orbit.to_itrs()[0])
    assert "constant rate from the first epoch (7.292115e-05 rad/s), on the axes" in found.message


@pytest.mark.parametrize(
    ("known", "name", "fits"),
    [
        (ICRS(), "ECLIPJ2000", True),
        (ICRS(), "B1950", False),
        (hf.Geometric(center_body="sun", obstime="2020-01-01"), "ECLIPJ2000", True),
        (hf.Geometric(center_body="moon", obstime="2020-01-01"), "FK4", False),
    ],
)
def test_spices_axes_about_other_centres(known, name, fits):
    far = orbit_of().position * 2e4
    known, unknown = state(known, far), far @ spiceypy.pxform("J2000", name, 0).T
    found = hf.identify_frame(unknown * u.m, known)
    assert (found.explained, found.fits, name in found.message) == (True, fits, True)
    within(found.reproduce(known).xyz.value.T - unknown, 5e-5, "m")
    if fits:
        within(xyz(known.transform_to(found.frame)) - unknown, 5e-5, "m")


def test_a_fault_is_reproduced_at_other_times_after_pickling():
    orbit, other = orbit_of(), orbit_of(seed=1)
    found = pickle.loads(pickle.dumps(identified(orbit, orbit.spice("IAU_EARTH"))[0]))
    made = found.reproduce(state(GCRS(obstime=other.time), other.position))
    within(made.xyz.value.T - erfa.rxp(other.spice("IAU_EARTH"), other.position), 1e-4, "m")


@pytest.mark.parametrize("count", [3, 24])
def test_faults_on_the_way_from_the_itrs(count):
    orbit = orbit_of(count, hours=9)
    for matrices, words in (
        (orbit.to_itrs(late=9 * 3600), "the time zone UTC+9"),
        (orbit.spice("IAU_EARTH"), "by way of SPICE's IAU_EARTH"),
        (orbit.to_itrs(ut1=0.03, pole=(20 * MAS, 0)), "UT1 off by +30.0"),
    ):
        found, _ = identified(orbit, transposed(matrices), hf.ITRS)
        assert (found.explained, found.frame.name, words in found.message) == (True, "gcrs", True)


@pytest.mark.parametrize("pole", [(20, -10), (-40, 15), (0, 0)])
def test_one_site_does_not_show_the_pole(pole):
    orbit, site = orbit_of(), np.tile([4075539.8, 931735.3, 4801629.4], (24, 1))
    known = erfa.trxp(orbit.to_itrs(ut1=0.03, pole=np.multiply(pole, MAS)), site)
    found = hf.identify_frame(site * u.m, state(GCRS(obstime=orbit.time), known), errors=1 * u.mm)
    assert found.fitted.keys() == (set() if any(pole) else {"ut1_utc"})
    assert ("One place on the Earth" if any(pole) else "a longitude of the place") in found.message


def test_the_error_of_ut1_covers_noise_that_was_not_stated():
    orbit = orbit_of()
    noisy = erfa.rxp(orbit.to_itrs(ut1=0.3), orbit.position) + orbit.random.normal(0, 3, (24, 3))
    found = hf.identify_frame(noisy * u.m, state(GCRS(obstime=orbit.time), orbit.position))
    value, error = map(
        float, re.search(r"off by (\S+) ± (\S+) ms, or with a clock", found.message).groups()
    )
    assert abs(value - 300) < 3 * error < 9


@pytest.mark.parametrize("name", ["stale file", "a leap second", "constant rate", "noise"])
def test_two_positions(name):
    grade, found = graded_orbit(name, 0, "low", 2, 3, hours=5)
    assert grade != WRONG, found.message


def test_a_stray_position_does_not_hide_a_fault():
    orbit = orbit_of()
    unknown = erfa.rxp(orbit.gstime(), orbit.position) * (np.arange(24) != 3)[:, np.newaxis]
    found = hf.identify_frame(unknown * u.m, state(GCRS(obstime=orbit.time), orbit.position))
    assert not found.explained
    assert re.search(
        "spun by GMST.* all but 1 of the 24 positions: the worst is number 3", found.message
    )


def test_polar_motion_without_the_tio_locator_is_no_other_model():
    orbit = orbit_of()
    found, _ = identified(
        orbit, erfa.pom00(*orbit.pole, 0) @ about_z(erfa.gmst82(*orbit.ut1)), hf.TEME, 6
    )
    assert (found.fits, found.frame.pn_model) == (True, "2006")


@pytest.mark.parametrize("frame", [GCRS, partial(hf.Geometric, center_body="earth")])
@pytest.mark.parametrize("bare", [False, True])
def test_the_call_runs_for_any_known_coordinate(frame, bare):
    orbit = orbit_of()
    known = state(frame(obstime=orbit.time), orbit.position)
    known = known.frame if bare else known
    unknown = erfa.rxp(orbit.to_itrs(late=18), orbit.position) * u.m
    names = run_call(hf.identify_frame(unknown, known), unknown=unknown, known=known)
    within(xyz(names["converted"]) - orbit.position, 1e-5, "m")


def by_the_textbook(orbit):
    position, turned = (erfa.rxp(orbit.to_itrs(), one) for one in (orbit.position, orbit.velocity))
    return position, turned - np.cross([0, 0, SPIN], position)


def by_skyfield(orbit):
    """Return the positions and velocities in Skyfield's ITRS."""
    time = TIMESCALE.tt_jd(*orbit.tt)
    au, au_a_day = (
        (orbit.position * u.m).to_value(u.au),
        (orbit.velocity * u.m / u.s).to_value("au/d"),
    )
    position, speed = ICRF(au.T, au_a_day.T, time).frame_xyz_and_velocity(framelib.itrs)
    return position.m.T, speed.m_per_s.T


def by_spice(orbit):
    orbit.spice("IAU_EARTH")
    seconds = (orbit.time.tdb - Time("J2000", scale="tdb")).sec
    matrices = np.array([spiceypy.sxform("J2000", "IAU_EARTH", one) for one in seconds])
    return np.hsplit(
        np.einsum("nij,nj->ni", matrices, np.hstack([orbit.position, orbit.velocity])), 2
    )


@pytest.mark.parametrize("height", ["low", "geostationary"])
@pytest.mark.parametrize(
    ("tool", "fits"), [(by_skyfield, True), (by_the_textbook, True), (by_spice, False)]
)
def test_right_velocities_are_not_blamed(tool, fits, height):
    orbit = orbit_of(height=height)
    known = state(GCRS(obstime=orbit.time), orbit.position, orbit.velocity)
    found = hf.identify_frame(state(GCRS(), *tool(orbit)), known)
    assert (found.explained, found.fits) == (True, fits)
    assert "The velocities agree" in found.message


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda v, spin, known: v + spin, "ω × r (omega cross r) was left out."),
        (lambda v, spin, known: v + 2 * spin, "has the wrong sign."),
        (lambda v, spin, known: known, "were not turned at all."),
        (lambda v, spin, known: v / 1e3, "1000 times too small, so check their unit."),
        (lambda v, spin, known: v + 30, "52 m/s rms off."),
    ],
)
@pytest.mark.parametrize("count", [1, 24])
def test_wrong_velocities_beside_perfect_positions(make, cause, count):
    orbit = orbit_of(count)
    position, right = by_skyfield(orbit)
    wrong = make(right, np.cross([0, 0, SPIN], position), orbit.velocity)
    known = state(GCRS(obstime=orbit.time), orbit.position, orbit.velocity)
    unknown = state(GCRS(), position, wrong)
    found = hf.identify_frame(unknown, known)
    assert (found.explained, found.fits, found.frame.name) == (True, False, "tirs")
    assert cause in found.message
    assert not run_call(found, unknown=unknown, known=known)["converted"].data.differentials


@pytest.mark.parametrize(
    ("known_factor", "unknown_factor", "sentence"),
    [
        (None, 1, "The velocities were not checked, since the known positions have none."),
        (np.nan, 1, "The velocities were not checked."),
        (1, np.nan, None),
        (1, None, None),
    ],
)
def test_velocities_that_cannot_be_checked_are_said_to_be(known_factor, unknown_factor, sentence):
    def with_factor(frame, position, speed, factor):
        return state(frame, position) if factor is None else state(frame, position, speed * factor)

    orbit = orbit_of()
    known = with_factor(GCRS(obstime=orbit.time), orbit.position, orbit.velocity, known_factor)
    found = hf.identify_frame(with_factor(GCRS(), *by_skyfield(orbit), unknown_factor), known)
    assert found.fits
    assert sentence in found.message if sentence else "velocities" not in found.message


def test_a_forgotten_term_shows_even_if_the_positions_are_not_explained():
    orbit = orbit_of()
    matrices = orbit.to_itrs() @ erfa.rx(900 * MAS, np.eye(3))
    known = state(GCRS(obstime=orbit.time), orbit.position, orbit.velocity)
    unknown = state(GCRS(), *(erfa.rxp(matrices, one) for one in (orbit.position, orbit.velocity)))
    found = hf.identify_frame(unknown, known)
    assert not found.explained
    assert found.message.endswith("ω × r (omega cross r) was left out.")


def test_velocities_from_the_itrs_and_the_call_that_takes_them_back():
    orbit = orbit_of()
    known = state(hf.TIRS(obstime=orbit.time), *by_skyfield(orbit))
    unknown = state(GCRS(), orbit.position, orbit.velocity)
    converted = run_call(hf.identify_frame(unknown, known), unknown=unknown, known=known)[
        "converted"
    ]
    within(velocity(converted) - velocity(known), 5e-5, "m/s")
    forgot = state(
        GCRS(), orbit.position, erfa.trxp(orbit.skyfield(framelib.itrs), velocity(known))
    )
    assert "was left out" in hf.identify_frame(forgot, known).message
