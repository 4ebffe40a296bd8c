"""From the ICRS to a site, against pyerfa and astropy."""

import astropy.coordinates as ac
import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import GCRS, ConvertError, Distance, EarthLocation, SkyCoord
from astropy.time import Time

import hiltonframes as hf
from hiltonframes.frames import ephemeris

from ..helpers import FLOAT32_NOISE, SITE, TIME, apart, jd, stars, state, times, within, xyz

COUNT = 300
XP, YP, DUT1 = 0.2 * erfa.DAS2R, 0.4 * erfa.DAS2R, -0.3
EOP = hf.EOP.fixed(xp=XP * u.rad, yp=YP * u.rad, ut1_utc=DUT1 * u.s)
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


def atci13(star, time, parallax=True, speed=True, motion=True):
    per_year = u.rad / u.yr
    pm = (star.pm_ra_cosdec / np.cos(star.dec)).to_value(per_year), star.pm_dec.to_value(per_year)
    depth = star.distance.parallax.arcsec * parallax, star.radial_velocity.value * speed
    return erfa.atci13(star.ra.rad, star.dec.rad, *np.multiply(pm, motion), *depth, *jd(time.tdb))


def test_observe_matches_atci13_then_atio13():
    star, time = catalogue(), times(1975, 2025, COUNT)
    ours = hf.observe(star, time, SITE, eop=EOP)
    ra, dec, origins = atci13(star, time)
    within(apart(ours.cirs, erfa.s2c(ra, dec)), 0.05)
    within(apart(ours.apparent, erfa.s2c(ra - origins, dec)), 0.05)
    # pyerfa leaves out diurnal parallax, 0.04 µas for each mas of annual parallax.
    site = SITE.lon.rad, SITE.lat.rad, SITE.height.value
    az, zenith, ha, dec, _ = erfa.atio13(ra, dec, *jd(time.utc), DUT1, *site, XP, YP, 0, 0, 0, 1)
    within(apart(ours.altaz, erfa.s2c(az, np.pi / 2 - zenith)), 1.2)
    within(apart(ours.hadec, erfa.s2c(ha, dec)), 1.2)
    np.testing.assert_array_equal(xyz(ours.observed), xyz(ours.altaz))


@pytest.mark.parametrize(
    ("parallax", "speed", "motion"),
    [(0, 1, 1), (0, 0, 1), (1, 0, 1), (1, 1, 0), (1, 0, 0), (0, 0, 0)],
)
def test_observe_with_parts_of_the_entry_missing(parallax, speed, motion):
    full, time = catalogue(), times(1975, 2025, COUNT)
    names = (
        ["distance"] * parallax + ["radial_velocity"] * speed + ["pm_ra_cosdec", "pm_dec"] * motion
    )
    star = SkyCoord(
        full.ra, full.dec, obstime="J2000", **{name: getattr(full, name) for name in names}
    )
    expected = erfa.s2c(*atci13(full, time, parallax, speed, motion)[:2])
    within(apart(hf.observe(star, time, eop="zero").cirs, expected), 0.05)


def test_observe_for_every_star_at_every_time():
    star, time = catalogue()[:3].galactic, times(2000, 2020, 2)
    grid = hf.observe(star, time[:, np.newaxis], SITE, **AIR)
    single = hf.observe(catalogue()[2], time[1], SITE, **AIR)
    table = grid.to_table()
    assert table["lon"].shape == (8, 2, 3)
    assert table["angles"].tolist() == ["ra, dec"] * 5 + ["ha, dec", "az, alt", "az, alt"]
    for row in table:
        expected = getattr(single, row["stage"])
        within(apart(getattr(grid, row["stage"])[1, 2], expected), FLOAT32_NOISE)
        within(
            apart(
                erfa.s2c(row["lon"][1, 2].to_value(u.rad), row["lat"][1, 2].to_value(u.rad)),
                expected,
            ),
            FLOAT32_NOISE,
        )


def test_observe_without_a_location_stops_at_the_geocentre():
    stages = hf.observe(stars(1)[0], "2020-01-01")
    assert stages.hadec is stages.altaz is stages.observed is None
    assert stages.to_table()["stage"].tolist() == [
        "bcrs",
        "astrometric",
        "gcrs",
        "apparent",
        "cirs",
    ]


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"coord": SkyCoord(catalogue().frame)}, ValueError, "no epoch.*obstime='J2016.0'"),
        (
            {"coord": state(hf.ITRS(obstime=TIME), [7e6, 0, 0], [0, 7e3, 0])},
            ValueError,
            "transform_to",
        ),
        ({"obstime": None}, ConvertError, "obstime"),
        ({"obstime": times(2000, 2001, 2)}, ValueError, r"obstime\[:, None\]"),
        ({"pressure": 900 * u.hPa}, ConvertError, "pressure.*location"),
        ({"presure": 900 * u.hPa}, TypeError, "presure"),
    ],
)
def test_observe_says_what_is_missing(arguments, error, message):
    with pytest.raises(error, match=message):
        hf.observe(**{"coord": stars(3), "obstime": TIME} | arguments)


def both_routes(source, time):
    frame = hf.CIRS(obstime=time)
    return apart(
        source.transform_to(frame), source.transform_to(GCRS(obstime=time)).transform_to(frame)
    )


def test_the_direct_edge_matches_astropys_gcrs_for_stars():
    time = times(1975, 2025, COUNT)
    within(both_routes(stars(COUNT), time), 0.0012)
    within(both_routes(SkyCoord(catalogue().data.without_differentials()), time), 0.0012)


@pytest.mark.parametrize("body", ["moon", "mercury", "venus", "mars", "jupiter", "neptune"])
def test_the_direct_edge_matches_astropys_gcrs_for_bodies(body):
    # The last bit of a barycentric position is 0.016 µas at the Moon; astropy 7 differs by three.
    for time in (times(1975, 2025, 40), TIME + np.linspace(0, 1, 40) * u.day):
        within(both_routes(SkyCoord(ac.get_body_barycentric(body, time)), time), 0.06)


def test_beside_the_suns_limb_and_the_sun_itself():
    sun = ac.get_body_barycentric("sun", TIME)
    toward = SkyCoord(
        (sun - ac.get_body_barycentric("earth", TIME)).represent_as(ac.UnitSphericalRepresentation)
    )
    limb = toward.directional_offset_by(np.arange(0, 360, 30) * u.deg, 0.275 * u.deg)
    within(both_routes(limb, TIME), 0.0025)
    behind = toward.directional_offset_by(0 * u.deg, np.linspace(0, 0.3, 31) * u.deg)
    within(apart(behind.transform_to(hf.CIRS(obstime=TIME)).icrs, behind), 0.002)
    centre = SkyCoord(sun).transform_to(hf.CIRS(obstime=TIME))
    within(both_routes(SkyCoord(sun), TIME), 2e-4)
    within(xyz(centre.icrs) - xyz(SkyCoord(sun)), 1e-4, "m")


def test_a_change_of_ephemeris_is_followed(monkeypatch):
    frame = hf.CIRS(obstime=TIME + np.linspace(0, 1, 100) * u.hour)
    star = SkyCoord(0 * u.deg, 90 * u.deg, 1 * u.pc)
    builtin = star.transform_to(frame)

    def displaced(body, time):
        position, velocity = ac.get_body_barycentric_posvel(body, time)
        return position + ac.CartesianRepresentation([1e-3, 0, 0] * u.au), velocity

    with monkeypatch.context() as patch:
        patch.setattr(
            ephemeris, "solar_system_ephemeris", type("Active", (), {"get": lambda: "other"})
        )
        patch.setattr(ephemeris, "get_body_barycentric_posvel", displaced)
        np.testing.assert_allclose(apart(star.transform_to(frame), builtin), 1000, rtol=1e-3)
    within(apart(star.transform_to(frame), builtin), 5e-4)


def test_a_target_overhead():
    site = EarthLocation(lon=-1 * u.deg, lat=52 * u.deg)
    above = SkyCoord(
        EarthLocation(lon=site.lon, lat=site.lat, height=10 * u.km).get_itrs(TIME).data,
        frame=hf.ITRS(obstime=TIME),
    )
    seen = above.transform_to(hf.AltAz(location=site, diurnal_aberration=False))
    within(seen.zen.to_value(u.uas), 0.008)
    within(seen.distance.to_value(u.m) - 1e4, 2e-10, "m")
    assert seen.secz.value == pytest.approx(1)
    for start in (above, above.eme2000, above.hf_cirs):
        within(start.transform_to(ac.AltAz(location=site)).zen.arcsec, 0.25, "arcsec")


def test_a_star_through_our_cirs_into_astropys_altaz():
    time = times(2000, 2024, COUNT)
    frame = ac.AltAz(obstime=time, location=SITE)
    through = stars(COUNT).transform_to(hf.CIRS(obstime=time)).transform_to(frame)
    within(apart(through, stars(COUNT).transform_to(frame)) / 1000, 2, "mas")
    within(apart(through.hf_altaz, through), 2e-4)


@pytest.mark.parametrize(("ours", "theirs"), [(hf.CIRS, ac.CIRS), (hf.TrueOfDate, ac.TETE)])
def test_topocentric_places_match_astropys(ours, theirs):
    eop = hf.EOP.table(pole_offsets=False)
    result = stars(COUNT).transform_to(ours(obstime=TIME, location=SITE, eop=eop))
    # astropy adds the two velocities before the aberration; we follow Wallace's two steps.
    within(apart(result, stars(COUNT).transform_to(theirs(obstime=TIME, location=SITE))), 40)


def test_the_moon_from_a_site():
    # The GCRS keeps the barycentric distance, 1e-4 from the geocentric one: so is the parallax.
    frame = {"obstime": TIME + np.arange(24) * u.hour, "location": SITE}
    expected = ac.get_body("moon", frame["obstime"], SITE).transform_to(ac.AltAz(**frame))
    within(
        apart(ac.get_body("moon", frame["obstime"]).transform_to(hf.AltAz(**frame)), expected)
        / 1e6,
        0.4,
        "arcsec",
    )
    within(
        apart(ac.get_body("moon", frame["obstime"], SITE).transform_to(hf.AltAz(**frame)), expected)
        / 1e6,
        0.4,
        "arcsec",
    )


@pytest.mark.parametrize(
    "air",
    [
        AIR,
        AIR | {"obswl": 21 * u.cm},
        {"pressure": 620 * u.hPa},
        AIR | {"temperature": -30 * u.deg_C},
    ],
)
@pytest.mark.parametrize(("ours", "theirs"), [(hf.AltAz, ac.AltAz), (hf.HADec, ac.HADec)])
def test_refraction_matches_astropy_above_20_degrees(air, ours, theirs):
    where = {"obstime": TIME, "location": SITE}
    source = SkyCoord(
        az=40 * u.deg, alt=np.linspace(20, 90, 141) * u.deg, frame=hf.AltAz(**where)
    ).icrs.frame
    eop = hf.EOP.table(pole_offsets=False, tides=False, libration=False, interpolation="linear")
    result = source.transform_to(ours(**where, **air, eop=eop))
    within(apart(result, source.transform_to(theirs(**where, **air))) / 1e6, 0.0015, "arcsec")


@pytest.mark.parametrize(
    "air", [AIR, AIR | {"obswl": 3 * u.cm, "temperature": 45 * u.deg_C, "relative_humidity": 1}]
)
def test_refraction_inverts_down_to_the_nadir(air):
    altitude = [-90, -30, -1, -1e-9, 0, 1e-9, 0.1, 2, 5, 10, 15, 20, 45, 90] * u.deg
    observed = SkyCoord(
        az=40 * u.deg, alt=altitude, frame=hf.AltAz(obstime=TIME, location=SITE, **air)
    )
    within(
        apart(observed.icrs.transform_to(observed.frame.replicate_without_data()), observed), 4e-4
    )


def test_refraction_is_off_at_zero_pressure():
    dry, default = (
        stars(9).transform_to(hf.AltAz(obstime=TIME, location=SITE, **air))
        for air in (AIR | {"pressure": 0 * u.hPa}, {})
    )
    np.testing.assert_array_equal(xyz(dry), xyz(default))


@pytest.mark.parametrize("kind", [hf.AltAz, hf.HADec])
def test_a_missing_site_or_time_is_named(kind):
    for attributes, name in (({"obstime": TIME}, "location"), ({"location": SITE}, "obstime")):
        with pytest.raises(ConvertError, match=name):
            stars(1).transform_to(kind(**attributes))


@pytest.mark.parametrize(
    ("name", "weather"),
    [
        ("pressure", {"pressure": -1 * u.hPa}),
        ("pressure", {"pressure": [900, 101325] * u.hPa}),
        ("temperature", {"temperature": 288 * u.deg_C}),
        ("relative_humidity", {"relative_humidity": 60}),
        ("relative_humidity", {"relative_humidity": 0.5, "pressure": 1 * u.hPa}),
        ("obswl", {"obswl": 0 * u.m}),
    ],
)
def test_impossible_weather_is_named(name, weather):
    with pytest.raises(ValueError, match=f"^{name}"):
        hf.AltAz(**weather)


def test_weather_in_other_units():
    frame = hf.AltAz(
        pressure=0, temperature=280 * u.K, relative_humidity=50 * u.percent, obswl=1 * u.GHz
    )
    values = frame.temperature.value, frame.relative_humidity.value, frame.obswl.to_value(u.m)
    assert values == pytest.approx((6.85, 0.5, 0.299792458))
    with pytest.raises(u.UnitsError, match="pressure needs a unit like hPa"):
        hf.AltAz(pressure=1000)


def test_a_time_in_tt_needs_no_utc_in_any_year():
    time = Time("2080-01-01", scale="tt")
    ra, dec, _ = erfa.atci13(1.0, 0.5, 0, 0, 0, 0, *jd(time))
    # pyerfa is given TT for TDB here, which is worth 0.01 µas.
    within(
        apart(
            SkyCoord(1.0, 0.5, unit="rad").transform_to(hf.CIRS(obstime=time)), erfa.s2c(ra, dec)
        ),
        0.04,
    )
