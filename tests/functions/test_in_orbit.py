"""`observe` from an orbit, and of a thing in one, against Skyfield and SPICE on DE421."""

import pickle

import astropy.coordinates as ac
import astropy.units as u
import erfa
import numpy as np
import pytest
import spiceypy
from astropy.coordinates import ConvertError, EarthLocation, SkyCoord
from astropy.table import QTable
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning
from skyfield.api import Star, load, load_file, wgs84
from skyfield.vectorlib import VectorFunction

import hiltonframes as hf

from ..helpers import AIR, SITE, TIME, apart, stars, state, within, xyz
from ..kernel import DE421, de421_everywhere, spice_state

C = erfa.CMPS
WHEN = Time("2014-01-21")
# In metres and metres a second, in the GCRS.
CRAFT = np.array([-1214130.492, 6570079.742, -1246269.534, -4941.910, 188.302, 5850.618])
SATELLITE = np.array(
    [-618946.657, -5986920.904, 3146901.208, 5066.014959, -3086.109331, -4852.835043]
)
# Of DE440, in m³/s².
GM = {399: 3.98600435507e14, 301: 4.902800118e12, 499: 4.2828375816e13, 5: 1.267127641e17}


@pytest.fixture(autouse=True)
def _kernel():
    with de421_everywhere():
        yield


@pytest.fixture
def planets():
    kernel = load_file(DE421)
    yield kernel
    kernel.close()


def moving(numbers, time=WHEN, centre=None):
    frame = hf.Geometric(center_body=centre, obstime=time) if centre else ac.GCRS(obstime=time)
    return state(frame, numbers[..., :3], numbers[..., 3:])


def in_skyfield(time, delta_t=None):
    return load.timescale(delta_t=delta_t).tdb_jd(time.tdb.jd1, time.tdb.jd2)


class StraightLine(VectorFunction):
    """A craft for Skyfield, from its geocentric state at one time."""

    center, target = 399, -1

    def __init__(self, numbers, time):
        self._numbers, self._time = numbers, in_skyfield(time)

    def _at(self, t):
        days = (t.whole - self._time.whole) + (t.tdb_fraction - self._time.tdb_fraction)
        r, v = self._numbers[:3] / erfa.DAU, self._numbers[3:] * 86400 / erfa.DAU
        return r + v * days, v, None, None


def of_date(position):
    ra, dec, _ = position.radec("date")
    return erfa.s2c(ra.radians, dec.radians)


def test_a_star_and_the_moon_from_a_low_orbit(planets):
    here = (planets["earth"] + StraightLine(CRAFT, WHEN)).at(in_skyfield(WHEN))
    # Skyfield lets the Earth bend the light too.
    star, moon = (
        hf.observe(source, WHEN, moving(CRAFT), eop="zero", deflectors=("sun", "earth"))
        for source in (SkyCoord(122.68513, 1.456351, unit="deg"), "moon")
    )
    theirs = here.observe(Star(ra_hours=122.68513 / 15, dec_degrees=1.456351))
    within(apart(star.topocentric, of_date(theirs.apparent(deflectors=(10,)))), 5)
    assert star.topocentric.to_string(precision=6) == "122.876026 1.411418"

    theirs = here.observe(planets["moon"])
    within(apart(moon.astrometric, theirs.position.m), 0.2)
    within(apart(moon.topocentric, of_date(theirs.apparent(deflectors=(10,)))), 2)
    # Skyfield's velocity leaves out the rate of the light time, which is a part in 10⁴.
    rate = theirs.position.m @ theirs.velocity.m_per_s / theirs.distance().m
    within(moon.topocentric.radial_velocity.to_value(u.m / u.s) - rate, 0.5, "m/s")
    assert f"{moon.topocentric.radial_velocity:.3f}" == "-4.949 km / s"


@pytest.mark.parametrize(
    "frame", [hf.ITRS, ac.ITRS, ac.TEME, hf.EME2000, "geometric", "icrs", "hcrs"]
)
def test_the_observer_may_be_in_any_frame(frame):
    craft = moving(CRAFT)
    other = (craft.geometric if isinstance(frame, str) else craft.eme2000).transform_to(frame)
    expected = hf.observe("moon", WHEN, craft).topocentric
    for given in (other, other.frame):
        within(apart(hf.observe("moon", WHEN, given).topocentric, expected), 0.04)


def light_from(source, observer, seconds):
    """Return the ray to where a source was, by functions that give states at SPICE's times."""
    ray = np.zeros(3)
    for _ in range(5):
        ray = source(seconds - np.linalg.norm(ray) / C)[:3] - observer(seconds)[:3]
    return ray


def orbiting(numbers, centre, time):
    """Return a barycentric state by seconds from `time`, from SPICE's two-body propagator."""

    def at(seconds):
        orbit = spiceypy.prop2b(GM[centre], numbers, seconds)
        return spice_state(centre, 0, time.tdb + seconds * u.s) + orbit

    return at


def body(number, time):
    return lambda seconds: spice_state(number, 0, time.tdb + seconds * u.s)


@pytest.mark.parametrize(
    ("centre", "radius", "metres"),
    [(301, 1.837e6, 0.01), (499, 3.7e6, 1), (5, 4.2e8, 1), (399, 3e8, 0.01)],
)
def test_an_orbiter_keeps_to_its_orbit_while_its_light_travels(centre, radius, metres):
    numbers = np.array([0.6, 0, 0.8, 0, 1.1 * np.sqrt(GM[centre] / radius) / radius, 0]) * radius
    seen = hf.observe(moving(numbers, TIME, centre), TIME)
    before, now, after = (
        light_from(orbiting(numbers, centre, TIME), body(399, TIME), s) for s in (-1.0, 0.0, 1.0)
    )
    # A straight line would be off by 1 m at the Moon, and by 1,000 km at Mars.
    within(xyz(seen.astrometric) * seen.gcrs.distance.to_value(u.m) - now, metres, "m")
    rate = (np.linalg.norm(after) - np.linalg.norm(before)) / 2
    within(seen.gcrs.radial_velocity.to_value(u.m / u.s) - rate, 0.005, "m/s")


def test_the_centre_of_a_body_is_seen_where_its_name_is():
    for name in ("moon", "sun", "mars"):
        centre = moving(np.zeros(6), TIME, name)
        ours, named = (hf.observe(each, TIME, SITE).altaz for each in (centre, name))
        within(apart(ours, named), 0.09)


@pytest.mark.parametrize("name", ["earth", "moon", "sun"])
def test_bodies_from_an_orbit_about_mars(name):
    numbers = np.array([3.7e6, 0, 0, 0, 3400, 0])
    seen = hf.observe(name, TIME, moving(numbers, TIME, "mars"), deflectors=())
    observer = orbiting(numbers, 499, TIME)
    ray = light_from(body(spiceypy.bodn2c(name), TIME), observer, 0.0)
    within(xyz(seen.astrometric) * seen.topocentric.distance.to_value(u.m) - ray, 0.008, "m")
    beta, from_sun = observer(0.0)[3:] / C, np.linalg.norm(spice_state(499, 10, TIME)[:3])
    apparent = erfa.ab(erfa.pn(ray)[1], beta, from_sun / erfa.DAU, np.sqrt(1 - beta @ beta))
    to_date = hf.rotation(ac.GCRS(obstime=TIME), hf.TrueOfDate()).matrix
    within(apart(seen.topocentric, to_date @ apparent), 0.005)


def test_a_near_star_from_the_outer_solar_system():
    place = np.array([40, -20, 5, 0, 0, 0]) * erfa.DAU
    barnard = SkyCoord(
        269.452 * u.deg, 4.693 * u.deg, 1.83 * u.pc, pm_ra_cosdec=-798.6 * u.mas / u.yr,
        pm_dec=10328.1 * u.mas / u.yr, radial_velocity=0 * u.km / u.s, obstime="J2000",
    )  # fmt: skip
    expected = erfa.pmpx(
        barnard.ra.rad, barnard.dec.rad, -798.6 * erfa.DMAS2R / np.cos(barnard.dec.rad),
        10328.1 * erfa.DMAS2R, 1 / 1.83, 0, TIME.tt.jyear - 2000, place[:3] / erfa.DAU,
    )  # fmt: skip
    within(apart(hf.observe(barnard, TIME, moving(place, TIME, "SSB")).astrometric, expected), 2e-4)


def test_a_satellite_from_the_ground(planets):
    time = Time("2014-01-21 02:13:22")
    site, satellite = (
        EarthLocation(lon=114.2667 * u.deg, lat=30.5833 * u.deg),
        moving(SATELLITE, time),
    )
    seen = hf.observe(satellite, time, site, eop="zero")
    here = planets["earth"] + wgs84.latlon(30.5833, 114.2667)
    theirs = here.at(in_skyfield(time, 67.184)).observe(
        planets["earth"] + StraightLine(SATELLITE, time)
    )
    # Skyfield adds geocentric vectors to barycentric ones, with no Lorentz contraction.
    within(apart(seen.topocentric, of_date(theirs.apparent(deflectors=()))) / 1000, 1, "mas")
    within(apart(seen.astrometric, theirs.position.m) / 1000, 1, "mas")

    # With the IERS's Earth orientation, Skyfield gives these degrees.
    seen = hf.observe(satellite, time, site).topocentric
    within([seen.ra.deg - 230.395228, seen.dec.deg + 7.068289], 7e-7, "deg")
    assert apart(seen, satellite.transform_to(seen.frame)) == pytest.approx(5.27e6, abs=1e4)


@pytest.mark.parametrize("offset", [1e3, 3e6])
def test_one_craft_from_another_has_the_range_of_the_gcrs(offset):
    other = CRAFT + np.array([offset, 0, 0, 0, 30, 0])
    seen = hf.observe(moving(other), WHEN, moving(CRAFT)).topocentric
    source, observer = (
        lambda seconds, numbers=numbers: spiceypy.prop2b(GM[399], numbers, seconds)
        for numbers in (other, CRAFT)
    )
    before, ray, after = (light_from(source, observer, s) for s in (-1e-3, 0.0, 1e-3))
    beta = CRAFT[3:] / C
    apparent = erfa.ab(erfa.pn(ray)[1], beta, np.inf, np.sqrt(1 - beta @ beta))
    # Turned as a state, like the craft: a position alone rounds differently on some processors.
    expected = moving(np.r_[apparent * np.linalg.norm(ray), 0, 0, 0]).transform_to(hf.TrueOfDate())
    within(apart(seen, expected), 2e-4)
    within(seen.distance.to_value(u.m) - np.linalg.norm(ray), 1e-10, "m")
    rate = (np.linalg.norm(after) - np.linalg.norm(before)) / 2e-3
    within(seen.radial_velocity.to_value(u.m / u.s) - rate, 3e-7, "m/s")


@pytest.mark.parametrize("kind", [ac.ITRS, ac.TEME])
@pytest.mark.parametrize("speed", [None, [0, 7e3, 0]])
def test_astropys_frames_of_the_earth_take_the_calls_earth_orientation(kind, speed):
    ours = {ac.ITRS: hf.ITRS, ac.TEME: hf.TEME}[kind](obstime=TIME, eop="zero", pn_model="1980")
    one, other = (
        hf.observe(state(frame, [4e6, 0, 6e6], speed), TIME, SITE, eop="zero", pn_model="1980")
        for frame in (kind(obstime=TIME), ours)
    )
    within(xyz(one.altaz) - xyz(other.altaz), 1e-4, "m")


def test_a_coordinate_on_the_ground_is_still_a_site():
    expected = hf.observe("moon", TIME, SITE, **AIR).observed
    at_rest = state(hf.ITRS(obstime=TIME), u.Quantity(SITE.geocentric).value, [0, 0, 0])
    for site in (SITE.get_itrs(), SkyCoord(SITE.get_itrs(TIME)), at_rest.gcrs, at_rest.geometric):
        within(apart(hf.observe("moon", TIME, site, **AIR).observed, expected), 0.5)


def test_an_aircraft_keeps_its_horizon_and_adds_its_own_velocity():
    speed = np.array([0, 250.0, 0])
    aircraft = state(hf.ITRS(obstime=TIME), u.Quantity(SITE.geocentric).value, speed)
    flying, resting = (hf.observe(stars(5), TIME, each, **AIR) for each in (aircraft, SITE))
    to_horizon = hf.rotation(ac.ITRS(obstime=TIME, location=SITE), hf.AltAz()).matrix
    beta = to_horizon @ speed / C
    expected = erfa.ab(xyz(resting.altaz), beta, np.inf, np.sqrt(1 - beta @ beta))
    # Two boosts, by the Earth's velocity and the aircraft's, turn the axes as their sum does not.
    within(apart(flying.altaz, expected), 20)
    within(apart(flying.observed, flying.altaz.transform_to(hf.AltAz(**AIR))), 3e-4)


def test_a_row_depends_on_no_other():
    orbit = np.array([[4.2e7, 0, 0, 0, 3e3, 0], [1.5e9, 0, 0, 0, 200, 0], [np.nan] * 6])
    together = hf.observe(moving(orbit), WHEN, SITE).altaz
    from_orbit = hf.observe("moon", WHEN, moving(orbit)).topocentric
    for n in (0, 1):
        within(xyz(together[n]) - xyz(hf.observe(moving(orbit[n]), WHEN, SITE).altaz), 1e-4, "m")
        alone = hf.observe("moon", WHEN, moving(orbit[n])).topocentric
        within(xyz(from_orbit[n]) - xyz(alone), 0.001, "m")
    assert np.isnan([together.alt[2].deg, from_orbit.dec[2].deg]).all()


@pytest.mark.parametrize("scale", [1, 200])
@pytest.mark.parametrize("observer", [SITE, moving(CRAFT), moving(CRAFT, centre="mars")])
def test_the_gcrs_and_the_barycentre_give_a_satellite_one_direction(scale, observer):
    numbers = SATELLITE * ([scale] * 3 + [scale**-0.5] * 3)
    one, other = (
        hf.observe(moving(numbers, centre=centre), WHEN, observer).topocentric
        for centre in (None, "earth")
    )
    # They differ by the Lorentz contraction, which Geometric leaves out.
    within(apart(one, other) / 1000, 0.5, "mas")


def test_what_needs_a_horizon_says_so():
    seen = hf.observe(stars(2), WHEN, moving(CRAFT))
    for stage in ("hadec", "altaz", "observed", "observed_radec"):
        with pytest.raises(ConvertError, match=f"stage {stage} needs a horizon"):
            getattr(seen, stage)
        assert getattr(hf.observe(stars(2), WHEN), stage) is None
    assert seen.to_table()["stage"][-1] == "topocentric"
    assert "observer_position=(-1214130 m" in repr(pickle.loads(pickle.dumps(seen)))
    with pytest.raises(ConvertError, match="pressure needs a horizon"):
        hf.observe(stars(2), WHEN, moving(CRAFT), **AIR)


@pytest.mark.parametrize(
    ("source", "time", "observer", "cause"),
    [
        ("moon", WHEN, state(ac.GCRS(obstime=WHEN), CRAFT[:3]), "off the ground"),
        ("moon", WHEN, state(hf.ITRS(), CRAFT[:3]), "off the ground"),
        ("moon", WHEN + 1 * u.s, moving(CRAFT), "for another, 1 s away"),
        (
            "moon",
            WHEN + [0, 1] * u.s,
            state(hf.EME2000(), CRAFT[:3], CRAFT[3:]),
            "for another, 1 s away",
        ),
        ("moon", WHEN + [0, 1] * u.s, moving(np.tile(CRAFT, (3, 1))), "observer has shape"),
        ("moon", WHEN, stars(1), "with its distance"),
        (moving(SATELLITE), WHEN + 1 * u.s, SITE, "for another, 1 s away"),
        (state(hf.Geometric(center_body="moon"), [0, 0, 0]), WHEN, SITE, "the velocity too"),
        (moving(CRAFT * 1e4), WHEN, SITE, "already has its light time"),
    ],
)
def test_a_state_that_will_not_serve_is_refused(source, time, observer, cause):
    with pytest.raises(ValueError, match=cause):
        hf.observe(source, time, observer)


@pytest.mark.parametrize("time", [WHEN, WHEN + np.arange(6).reshape(2, 3) * u.day])
def test_the_moons_apparent_place_is_not_taken_for_its_state_in_silence(time):
    moon = hf.observe("moon", time)
    for stage in (moon.gcrs, moon.apparent):
        with pytest.warns(AstropyUserWarning, match="gets it twice"):
            hf.observe(stage, time)
    where_it_is = moving(spice_state(301, 399, time), time)
    # They differ by the Lorentz contraction, which SPICE leaves out.
    within(apart(hf.observe(where_it_is, time).gcrs, moon.gcrs) / 1000, 0.6, "mas")


def test_the_earth_has_no_direction_from_its_own_centre():
    seen = hf.observe("earth", WHEN, moving(CRAFT))
    assert np.isnan([stage.dec.deg for stage in (seen.gcrs, seen.apparent, seen.cirs)]).all()
    assert np.isfinite(seen.topocentric.dec)
    assert "nan" in repr(seen)


def test_a_source_whose_centre_was_forgotten_gives_one_warning():
    with pytest.warns(AstropyUserWarning, match='center_body="earth"') as caught:
        hf.observe(state(hf.Geometric(), CRAFT[:3], CRAFT[3:]), WHEN)
    assert len(caught) == 1


def test_a_craft_as_a_frames_location_gives_a_warning():
    for craft in (moving(CRAFT), state(ac.GCRS(obstime=WHEN), CRAFT[:3])):
        with pytest.warns(AstropyUserWarning, match="For an observer in orbit"):
            hf.TrueOfDate(location=craft)
    assert hf.AltAz(location=SITE.get_itrs()).location == SITE


def test_a_whole_orbit_is_its_states_one_by_one_and_saves(tmp_path):
    seconds = np.array([0.0, 900.0, 1800.0])
    time = WHEN + seconds * u.s
    orbit = moving(np.array([spiceypy.prop2b(GM[399], CRAFT, s) for s in seconds]), time)
    seen = hf.observe(stars(2)[:, np.newaxis], time, orbit).topocentric
    within(apart(seen[:, 2], hf.observe(stars(2), time[2], orbit[2]).topocentric), 6e-4)
    QTable({"star": seen[1]}).write(tmp_path / "seen.ecsv")
    within(apart(QTable.read(tmp_path / "seen.ecsv")["star"].icrs, stars(2)[1]), 2e-4)
    at_site = seen.transform_to(hf.TrueOfDate(location=SITE))
    # Two boosts, by the Earth's velocity and the craft's, turn the axes as their sum does not.
    within(apart(at_site, hf.observe(stars(2)[:, np.newaxis], time, SITE).topocentric), 270)
    assert hf.observe("moon", time[:0], orbit[:0]).topocentric.shape == (0,)
