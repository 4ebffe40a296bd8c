"""`observe` for stars, against pyerfa."""

import itertools

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import FK4, ConvertError, Distance, SkyCoord
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning
from astropy.utils.masked import Masked

import hiltonframes as hf

from ..helpers import (
    AIR,
    COUNT,
    FLOAT32_NOISE,
    SITE,
    TIME,
    apart,
    catalogue,
    jd,
    stars,
    state,
    times,
    within,
    xyz,
)

XP, YP, DUT1 = 0.2 * erfa.DAS2R, 0.4 * erfa.DAS2R, -0.3
EOP = hf.EOP.fixed(xp=XP * u.rad, yp=YP * u.rad, ut1_utc=DUT1 * u.s)


def entry(star, parallax=True, speed=True, motion=True):
    per_year = u.rad / u.yr
    pm = (star.pm_ra_cosdec / np.cos(star.dec)).to_value(per_year), star.pm_dec.to_value(per_year)
    depth = star.distance.parallax.arcsec * parallax, star.radial_velocity.value * speed
    return star.ra.rad, star.dec.rad, *np.multiply(pm, motion), *depth


def atci13(star, time, *parts):
    return erfa.atci13(*entry(star, *parts), *jd(time.tdb))


def test_observe_matches_atci13_then_atio13():
    star, time = catalogue(), times(1975, 2025, COUNT)
    ours = hf.observe(star, time, SITE, eop=EOP)
    ra, dec, origins = atci13(star, time)
    within(apart(ours.cirs, erfa.s2c(ra, dec)), 0.05)
    within(apart(ours.apparent, erfa.s2c(ra - origins, dec)), 0.05)
    # The light is followed to the site: pyerfa's, with the site's place and the Earth's velocity.
    site = SITE.lon.rad, SITE.lat.rad, SITE.height.value
    at_site, _ = erfa.apco13(*jd(time.utc), DUT1, *site, XP, YP, 0, 0, 0, 1)
    astrom, _ = erfa.apci13(*jd(time.tdb))
    for name in ("eb", "eh", "em"):
        astrom[name] = at_site[name]
    ra, dec = erfa.atciq(*entry(star), astrom)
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
    assert table["lon"].shape == (10, 2, 3)
    assert (
        table["angles"].tolist()
        == ["ra, dec"] * 5 + ["ha, dec", "az, alt", "az, alt"] + ["ra, dec"] * 2
    )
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
            {"coord": state(hf.AltAz(obstime=TIME, location=SITE), [7e6, 0, 0], [0, 7e3, 0])},
            ValueError,
            "counted from an observer",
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


def unit_vectors(stage):
    return erfa.s2c(stage.data.lon.rad, stage.data.lat.rad)


@pytest.mark.parametrize(("air", "limit"), [({}, 12), (AIR, 700)])
def test_ra_and_dec_at_the_site_match_atco13(air, limit):
    # pyerfa's observed RA and Dec are about the crust's pole, so the pole is held there.
    star, time, eop = catalogue(), times(1975, 2025, COUNT), hf.EOP.fixed(ut1_utc=DUT1 * u.s)
    weather = (1010, 12, 0.6, 0.55) if air else (0, 0, 0, 1)
    site = SITE.lon.rad, SITE.lat.rad, SITE.height.value
    _, zenith, _, dec, ra, origins = erfa.atco13(
        *entry(star), *jd(time.utc), DUT1, *site, 0, 0, *weather
    )
    ours, high = hf.observe(star, time, SITE, eop=eop, **air), zenith < np.radians(70)
    within(apart(ours.observed_radec, erfa.s2c(ra - origins, dec))[high], limit)
    vacuum = hf.observe(star, time, SITE, eop=eop).observed_radec
    within(apart(ours.topocentric, vacuum), 4e-4)


def test_each_stage_is_what_transform_to_gives():
    satellite = state(hf.EME2000(obstime=TIME), [4e6, 1e6, 5.5e6])
    for source in (stars(5), satellite, satellite.transform_to(hf.AltAz(location=SITE))):
        seen = hf.observe(source, TIME, SITE, **AIR)
        for name in ("gcrs", "apparent", "cirs", "hadec", "altaz", "observed", "topocentric"):
            stage = getattr(seen, name).frame
            error = xyz(stage) - xyz(source.frame.transform_to(stage))
            # A position passes through the barycentre, where float64 holds 0.03 mm.
            within(error, 2e-4 if source.isscalar else 2e-15, "m, or rad")


def test_a_model_without_a_cirs_leaves_that_stage_out():
    seen = hf.observe(stars(3), TIME, SITE, pn_model="1980")
    assert seen.cirs is None
    within(apart(seen.altaz, stars(3).transform_to(seen.altaz.frame)), 5e-4)


def test_masked_weather_leaves_the_stages_without_air():
    seen = hf.observe(stars(1)[0], TIME, SITE, pressure=Masked([900, 900] * u.hPa, [False, True]))
    assert seen.altaz.shape == seen.gcrs.shape == ()
    assert not seen.altaz.masked
    assert seen.observed.mask.tolist() == seen.observed_radec.mask.tolist() == [False, True]


def hidden(values, rows):
    return Masked(values, np.isin(np.arange(len(values)), rows))


def blank(values, rows):
    return np.where(np.isin(np.arange(len(values)), rows), np.nan, values)


@pytest.mark.parametrize("missing", [hidden, blank])
@pytest.mark.parametrize("frame", ["icrs", "fk5"])
@pytest.mark.filterwarnings("ignore:Negative parallaxes", "ignore:divide by zero")
def test_every_row_of_a_gaia_table_gives_a_direction(missing, frame):
    # Whole; a two-parameter solution; negative and zero parallaxes; no motion; no radial velocity.
    parallax, pm = [300.0, 7, -0.4, 0, 300, 300] * u.mas, [900.0] * 6 * u.mas / u.yr
    place, speed = stars(6, frame=frame), [80.0] * 6 * u.km / u.s
    star = SkyCoord(
        place.ra,
        place.dec,
        Distance(parallax=missing(parallax, [1]), allow_negative=True),
        pm_ra_cosdec=missing(pm, [1, 4]),
        pm_dec=missing(pm, [1, 4]),
        radial_velocity=missing(speed, [1, 5]),
        obstime="J2016",
        frame=frame,
    )
    seen = hf.observe(star, TIME, SITE)
    for row, (far, still, unshifted) in enumerate(["000", "111", "100", "100", "010", "001"]):
        parts = {} if int(far) else {"distance": Distance(parallax=parallax[row])}
        parts |= {} if int(still) else {"pm_ra_cosdec": pm[row], "pm_dec": pm[row]}
        parts |= {} if int(unshifted) else {"radial_velocity": speed[row]}
        alone = SkyCoord(place.ra[row], place.dec[row], obstime="J2016", frame=frame, **parts)
        expected = hf.observe(alone, TIME, SITE)
        for name in ("bcrs", "astrometric", "apparent", "altaz"):
            within(apart(unit_vectors(getattr(seen, name))[row], getattr(expected, name)), 4e-4)
    assert np.isinf(seen.altaz.distance).tolist() == [False, True, True, True, False, False]
    assert not seen.altaz.mask.any()


def test_a_distance_of_zero_is_none_and_no_near_body():
    pm = {"pm_ra_cosdec": [9, 9] * u.mas / u.yr, "pm_dec": [1, 1] * u.mas / u.yr}
    place = {"ra": [1, 1] * u.deg, "dec": 2 * u.deg, "obstime": "J2016", **pm}
    star = SkyCoord(**place, distance=Masked([0, 0] * u.pc, [True, False]))
    expected = hf.observe(SkyCoord(**place), TIME).gcrs
    within(apart(unit_vectors(hf.observe(star, TIME).gcrs), expected), 2e-4)


def test_an_fk4_star_matches_fk425_then_fk52h():
    full, time = catalogue(), Time("2024-03-01")
    fk4 = SkyCoord(FK4(full.data))
    ra, dec, _ = erfa.atci13(*erfa.fk52h(*erfa.fk425(*entry(full))), *jd(time.tdb))
    within(apart(hf.observe(fk4, time, eop="zero").cirs, erfa.s2c(ra, dec)), 12)


def test_a_star_at_rest_in_the_fk4_and_one_whose_motion_is_unknown():
    pm = [0, np.nan] * u.mas / u.yr
    star = SkyCoord([1, 1] * u.deg, 2 * u.deg, pm_ra_cosdec=pm, pm_dec=pm, frame="fk4")
    seen = hf.observe(star, "2024-03-01 04:00").apparent
    # By pyerfa's fk425, fk52h and atci13.
    within([seen.ra.deg[0] - 1.944586, seen.dec.deg[0] - 2.410225], 6e-7, "deg")
    epoch = Time("2024-03-01 04:00")
    fixed = erfa.fk5hz(*erfa.fk45z(*np.radians([1, 2]), 1950.0), *jd(epoch.tt))
    within(apart(seen[1], hf.observe(SkyCoord(*fixed, unit="rad"), epoch).apparent), 0.02)


def test_an_fk4_star_of_another_equinox_and_epoch():
    pm = {"pm_ra_cosdec": 500 * u.mas / u.yr, "pm_dec": 0 * u.mas / u.yr}
    star = SkyCoord(0 * u.deg, 0 * u.deg, frame="fk4", **pm)
    earlier = SkyCoord(-25 * u.arcsec, 0 * u.deg, frame="fk4", obstime="B1900", **pm)
    precessed = earlier.transform_to(FK4(equinox="B1900", obstime="B1900"))
    for other in (earlier, precessed, star.fk4noeterms):
        within(apart(hf.observe(other, TIME).gcrs, hf.observe(star, TIME).gcrs) / 1000, 1, "mas")


def test_a_catalogue_star_entered_as_eme2000_is_noticed():
    pm = {"pm_ra_cosdec": 10 * u.mas / u.yr, "pm_dec": 0 * u.mas / u.yr}
    for frame in ("eme2000", "gcrs", "meanofdate"):
        with pytest.raises(ValueError, match=f"in {frame} is not that of a star.*J2000Dynamical"):
            hf.observe(SkyCoord(1, 2, unit="deg", frame=frame, obstime="J2000", **pm), TIME)
    with pytest.warns(AstropyUserWarning, match="apparent place.*J2000Dynamical"):
        hf.observe(SkyCoord(1, 2, unit="deg", frame="eme2000", obstime="J2000"), TIME)
    # A star that was truly transformed has the aberration's rate in its motion.
    star = SkyCoord(1, 2, unit="deg", obstime="J2000", **pm)
    within(apart(hf.observe(star.eme2000, TIME).gcrs, hf.observe(star, TIME).gcrs), 0.01)


def arrays_of(coord):
    parts = [coord.data, *coord.data.differentials.values()]
    return [getattr(part, name) for part in parts for name in part.components]


@pytest.mark.parametrize("air", [{}, AIR], ids=["no air", "air"])
@pytest.mark.parametrize(
    "source",
    [
        lambda: stars(3),
        lambda: catalogue()[:3],
        lambda: SkyCoord(stars(3).ra, stars(3).dec, 10 * u.pc),
        lambda: stars(3).transform_to(hf.TrueOfDate(obstime=TIME)),
        lambda: stars(3).transform_to(hf.AltAz(obstime=TIME, location=SITE)),
        lambda: state(hf.EME2000(obstime=TIME), 7e6 * np.eye(3)),
    ],
)
def test_no_stage_shares_memory_with_another_or_with_the_source(source, air):
    coord = source()
    seen = hf.observe(coord, TIME, SITE, **air)
    everything = [coord, *vars(seen).values()]
    for one, other in itertools.combinations(everything, 2):
        for a, b in itertools.product(arrays_of(one), arrays_of(other)):
            assert not np.shares_memory(a, b)
    before = seen.bcrs.copy()
    seen.astrometric[0] = seen.astrometric[1]
    assert np.all(seen.bcrs == before)
    assert np.all(coord == source())


def test_the_stages_keep_their_times_when_the_callers_array_is_filled_again():
    night = TIME + [0, 1] * u.hour
    seen = hf.observe("moon", night, SITE)
    first = night[0].copy()
    night[0] = night[1]
    assert all(stage.obstime[0] == first for stage in vars(seen).values())
