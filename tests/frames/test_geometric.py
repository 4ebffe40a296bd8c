"""`Geometric`, against SPICE and Skyfield on DE421, and against pyerfa for its axes."""

import itertools
import pickle

import astropy.coordinates as ac
import astropy.units as u
import erfa
import jplephem.commandline
import numpy as np
import pytest
import spiceypy
from astropy.coordinates import ConvertError, SkyCoord, frame_transform_graph
from astropy.table import QTable, vstack
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning
from astropy.utils.masked import Masked
from skyfield.api import load, load_file
from skyfield.toposlib import ITRSPosition
from skyfield.units import Distance

import hiltonframes as hf

from ..helpers import (
    EARTH_FRAMES,
    SITE,
    TIME,
    apart,
    directions,
    frame_at,
    stars,
    state,
    times,
    turned,
    velocity,
    within,
    xyz,
)  # fmt: skip
from ..kernel import DE421, DUT1, EOP, XP, YP, de421_everywhere, spice_state

# All that DE421 has, by NAIF's numbers.
CENTRES = {
    "barycenter": 0, "sun": 10, "earth": 399, "moon": 301, "mercury": 199, "venus": 299,
    "mars": 499, "earth-moon-barycenter": 3, "mercury-barycenter": 1, "venus-barycenter": 2,
    "mars-barycenter": 4, "jupiter-barycenter": 5, "saturn-barycenter": 6, "uranus-barycenter": 7,
    "neptune-barycenter": 8, "pluto-barycenter": 9,
}  # fmt: skip
R, V = np.array([7e6, 1e6, 2e6]), np.array([-1e3, 7e3, 5e2])


@pytest.fixture(autouse=True)
def _kernel():
    with de421_everywhere():
        yield


def about(centre, time=TIME, **attributes):
    return hf.Geometric(center_body=centre, obstime=time, **attributes)


@pytest.mark.parametrize("centre", CENTRES)
@pytest.mark.parametrize(
    "time",
    [TIME, times(1975, 2025, 30), TIME + np.linspace(0, 20, 300) * u.day],
    ids=["one", "scattered", "crowded"],
)
def test_a_change_of_centre_is_spices_plain_sum(centre, time):
    start = state(about(centre, time, ref_axes="ECLIPJ2000"), R, V)
    moved = start.transform_to(hf.Geometric(center_body="earth"))
    expected = spice_state(CENTRES[centre], 399, time, "ECLIPJ2000") + np.hstack([R, V])
    # SPICE's time is one float, which at these dates is worth up to 0.01 m.
    within(xyz(moved) - expected[..., :3], 0.009, "m")
    within(velocity(moved) - expected[..., 3:], 7e-9, "m/s")


def test_a_site_about_the_barycentre_is_skyfields():
    time, site = Time("2017-10-07 03:00"), [882589.65, -4924872.32, 3943729.348]
    scale = load.timescale(delta_t=69.184 - DUT1)
    scale.polar_motion_table = np.array([0.0, 1e7]), np.full(2, XP), np.full(2, YP)
    kernel = load_file(DE421)
    earth = kernel["earth"].at(scale.tdb_jd(time.tdb.jd1, time.tdb.jd2))
    kernel.close()
    offset = ITRSPosition(Distance(m=np.array(site))).at(scale.tt_jd(time.tt.jd1, time.tt.jd2))
    ours = state(hf.ITRS(obstime=time, eop=EOP), site, [0, 0, 0]).geometric
    within(xyz(ours) - earth.position.m - offset.position.m, 1e-4, "m")
    # With the IERS's Earth orientation, Skyfield gives these kilometres.
    observed = xyz(state(hf.ITRS(obstime=time), site).geometric)
    within(observed - np.array([145541499.1474, 33507369.6724, 14508522.8879]) * 1e3, 0.05, "m")


def test_the_sun_in_the_itrs():
    time = Time("2025-02-27 12:00")
    sun = state(about("sun", time), [0, 0, 0])
    to_itrs = erfa.c2t06a(time.tt.jd1, time.tt.jd2, time.jd1, time.jd2, 0, 0)
    expected = to_itrs @ spice_state(10, 399, time)[:3]
    within(apart(sun.transform_to(hf.ITRS(eop="zero")), expected), 0.009)
    # With the IERS's Earth orientation, Skyfield gives these kilometres.
    within(xyz(sun.hf_itrs) / 1e3 - [146457089, 8088657, -20980596], 0.5, "km")


def test_a_lunar_orbiter_in_the_gcrs():
    time, given = Time("2024-01-01"), np.array([1837e3, 0, 0, 0, 1600, 0])
    ours = state(about("moon", time), given[:3], given[3:]).gcrs
    found = np.hstack([xyz(ours), velocity(ours)])
    within(found - spice_state(301, 399, time) - given, 1e-4, "m")
    rounded = [-366143.873139, 142721.025961, 89314.422734, -0.409612, 0.820143, -0.402716]
    within(found / 1e3 - rounded, 5e-7, "km")


def test_the_axes_are_spices_and_pyerfas():
    def matrix(axes, **attributes):
        return hf.rotation("icrs", hf.Geometric(ref_axes=axes, **attributes)).matrix

    within(turned(matrix("ECLIPJ2000"), spiceypy.pxform("J2000", "ECLIPJ2000", 0.0)), 1e-4)
    within(turned(matrix("EME2000"), erfa.bp00(erfa.DJ00, 0.0)[0]), 1e-4)
    # The angles of IAU 2006 hold the frame bias rounded to a microarcsecond.
    within(turned(matrix("ecliptic"), erfa.ecm06(erfa.DJ00, 0.0)), 0.28)
    ecliptic = state(hf.Geometric(), R).transform_to(hf.Geometric(ref_axes="ECLIPJ2000"))
    within(xyz(ecliptic) / 1e3 - [7000, 1713.036374, 1437.186968], 3e-7, "km")
    # Hilton & Hohenkerk (2004), section 3: the rotating ecliptic is tilted 3.34 mas more.
    for variant, excess in zip(range(1, 6), [0, 0, 0.00334, 0.00334, 0], strict=True):
        bias = hf.FrameBias.parse(variant).matrix.T
        expected = erfa.rx((84381.406 + excess) * erfa.DAS2R, bias)
        within(turned(matrix("ecliptic", frame_bias=variant), expected), 1e-4)


@pytest.mark.parametrize("kind", [*EARTH_FRAMES, hf.TEME, ac.GCRS, ac.ITRS, ac.TEME, ac.CIRS])
def test_every_earth_frame_is_reached_as_for_a_satellite(kind):
    frame, start = frame_at(kind, TIME, location=SITE), state(about("moon"), R, V)
    shift = spice_state(301, 399, TIME)
    satellite = state(ac.GCRS(obstime=TIME), R + shift[:3], V + shift[3:]).transform_to(
        hf.EME2000()
    )
    found = start.transform_to(frame)
    within(xyz(found) - xyz(satellite.transform_to(frame)), 1e-4, "m")
    within(velocity(found) - velocity(satellite.transform_to(frame)), 7e-10, "m/s")
    within(xyz(found.frame.transform_to(about("moon"))) - R, 1e-4, "m")


@pytest.mark.parametrize(
    ("name", "centre"),
    [
        *((name, 0) for name in ("icrs", "j2000dynamical", "galactic", "barycentricmeanecliptic")),
        *((name, 10) for name in ("hcrs", "heliocentriceclipticiau76", "heliocentricmeanecliptic")),
        *((name, 399) for name in ("geocentricmeanecliptic", "precessedgeocentric", "tete")),
    ],
)
def test_astropys_other_frames_pick_up_no_light(name, centre):
    start = state(about("mars"), R)
    there, expected = start.transform_to(name), spice_state(499, centre, TIME)[:3] + R
    within(np.linalg.norm(xyz(there)) - np.linalg.norm(expected), 3e-4, "m")
    if name in ("icrs", "hcrs"):
        within(xyz(there) - expected, 1e-4, "m")
    within(xyz(there.transform_to(about("mars"))) - R, 4e-4, "m")


def test_astropys_horizon_and_sunpys_frames_pick_up_no_light():
    frames = pytest.importorskip("sunpy.coordinates")
    moon = state(about("moon"), [0, 0, 0])
    theirs = moon.transform_to(ac.AltAz(location=SITE))
    within(apart(theirs, moon.transform_to(hf.AltAz(location=SITE))), 2e-4)
    earth = state(about("earth"), [0, 0, 0]).transform_to(frames.HeliographicStonyhurst)
    within(xyz(earth) - xyz(frames.get_earth(TIME)), 3e-4, "m")
    within(xyz(frames.get_earth(TIME).transform_to(about("earth"))), 3e-4, "m")


def test_no_other_route_passes_through_it():
    others = frame_transform_graph.frame_set - {hf.Geometric}
    others = [kind for kind in others if not issubclass(kind, hf.Geometric)]
    for ends in itertools.product(others, repeat=2):
        assert hf.Geometric not in (frame_transform_graph.find_shortest_path(*ends)[0] or ())
    mars = SkyCoord(ac.get_body_barycentric("mars", TIME), obstime=TIME)
    assert apart(mars.gcrs, mars.geometric.gcrs) > 1e6


def test_a_direction_turns_with_no_time_but_cannot_change_its_origin():
    star = stars(3)
    ecliptic = star.transform_to(hf.Geometric(ref_axes="ECLIPJ2000"))
    within(apart(ecliptic, star.transform_to(ac.CustomBarycentricEcliptic())), 2e-4)
    within(apart(ecliptic.galactic, star.galactic), 3e-4)
    from_earth = stars(3, frame=about("earth"), representation_type="spherical")
    within(apart(from_earth.gcrs, from_earth), 1e-4)
    for source, target in [
        (ecliptic, hf.TrueOfDate(obstime=TIME)),
        (star, about("sun")),
        (from_earth, ac.ICRS()),
        (from_earth, hf.AltAz(location=SITE)),
        (from_earth.gcrs, about("moon")),
    ]:
        with pytest.raises(ConvertError, match="direction with no distance"):
            source.transform_to(target)


def test_a_change_of_centre_needs_one_time():
    with pytest.raises(ConvertError, match="needs a time"):
        state(about("moon", None), R).transform_to(ac.ICRS())
    later = TIME + 10 * u.s
    with pytest.warns(hf.TimeMismatchWarning):
        moved = state(about("moon"), R).transform_to(hf.EME2000(obstime=later)).gcrs
    expected = R + (spice_state(301, 0, TIME) - spice_state(399, 0, later))[:3]
    within(xyz(moved) - expected, 4e-4, "m")


def test_a_forgotten_centre_gives_a_warning():
    with pytest.warns(AstropyUserWarning, match='Geometric.center_body="earth"'):
        state(hf.Geometric(obstime=TIME), R).transform_to(hf.ITRS())
    within(xyz(state(about("SSB"), [0, 0, 0]).gcrs) - spice_state(0, 399, TIME)[:3], 4e-4, "m")


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("barycenter", ["SOLAR SYSTEM BARYCENTER", "ssb", "barycentre", 0, "@0", "500@ssb"]),
        ("sun", ["SUN", "Sun (10)", "500@10", "@sun"]),
        ("earth", [" Earth ", 399, "Earth (399)", "geocentre"]),
        ("moon", ["MOON", np.int64(301), "Moon (301)"]),
        ("earth-moon-barycenter", ["EARTH BARYCENTER", "EMB", "Earth-Moon Barycenter (3)"]),
        ("mars", ["MARS", "499"]),
        ("mars-barycenter", ["MARS_BARYCENTER", "Mars Barycenter (4)", 4]),
    ],
)
def test_the_spellings_of_a_centre(name, spellings):
    assert {about(spelling).center_body for spelling in spellings} == {name}


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"center_body": "mooon"}, "Did you mean moon"),
        *(
            ({"center_body": name}, "No frame here has its origin")
            for name in ("Mars (4)", -3, "@-10", "675@399", "", 3.5, True, "x" * 100_000)
        ),
        ({"ref_axes": "J2000"}, 'SPICE means "ICRF"'),
        ({"center": "moon"}, "Use center_body"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_names_nothing_is_refused(keywords, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        hf.Geometric(**keywords)


@pytest.mark.parametrize("ephemeris", [DE421, "builtin"], ids=["DE421", "builtin"])
def test_a_planet_is_never_taken_for_its_systems_barycentre(ephemeris):
    with ac.solar_system_ephemeris.set(ephemeris):
        with pytest.raises(ValueError, match=r"no centre of jupiter.*jupiter-barycenter"):
            state(about("jupiter"), R).transform_to(ac.ICRS())
        expected = ac.get_body_barycentric("jupiter", TIME).xyz.to_value(u.m) + R
        within(xyz(state(about("jupiter barycenter"), R).icrs) - expected, 0.004, "m")
    turn = state(about("jupiter"), R).transform_to(hf.Geometric(ref_axes="EME2000"))
    assert turn.center_body == "jupiter"


@pytest.mark.parametrize(
    ("centre", "other", "km"),
    [("earth", 0, 13), ("moon", 399, 24), ("mars", 399, 20_000), (5, 399, 180_000)],
)
def test_how_far_off_the_built_in_centres_are(centre, other, km):
    start = state(about(centre, times(1975, 2025, 2000)), [0, 0, 0])
    by_kernel = xyz(start.transform_to(hf.Geometric(center_body=other)))
    with ac.solar_system_ephemeris.set("builtin"):
        built_in = xyz(start.transform_to(hf.Geometric(center_body=other)))
    within(np.linalg.norm(built_in - by_kernel, axis=-1) / 1e3, km, "km")


def test_a_kernel_that_lacks_the_centre_of_mars_says_so(tmp_path):
    part = str(tmp_path / "part.bsp")
    jplephem.commandline.main(["excerpt", "--targets", "4", "2020/1/1", "2020/6/1", DE421, part])
    with ac.solar_system_ephemeris.set(part):
        with pytest.warns(AstropyUserWarning, match="no centre of mars"):
            mars = state(about("mars"), R).icrs
        with pytest.raises(ValueError, match="has no moon"):
            state(about("moon"), R).transform_to(ac.ICRS())
    within(xyz(mars) - spice_state(4, 0, TIME)[:3] - R, 1e-4, "m")


def test_a_planets_centre_is_taken_from_a_kernel_that_has_it(tmp_path):
    """A made-up kernel, in which Jupiter goes round its barycentre in Io's period."""
    days, path = np.arange(7350.0, 7390.0, 0.02), str(tmp_path / "jupiter.bsp")
    angle, rate = days * 2 * np.pi / 1.77, 2 * np.pi / 1.77 / 86400
    circle = 200 * np.stack([np.cos(angle), np.sin(angle), 0 * angle], axis=-1)
    handle, seconds = spiceypy.spkopn(path, "test", 0), days * 86400
    for body, centre, km in ((5, 0, 0 * circle + 7e8), (599, 5, circle)):
        # Each piece is a straight line: its middle, and half of its change.
        pieces = np.stack([km[1:] + km[:-1], km[1:] - km[:-1]], axis=-1) / 2
        spiceypy.spkw02(
            handle, body, centre, "J2000", seconds[0], seconds[-2], "test", 0.02 * 86400,
            len(pieces), 1, pieces.ravel(), seconds[0],
        )  # fmt: skip
    spiceypy.spkcls(handle)
    spiceypy.furnsh(path)
    time = TIME + np.linspace(0, 5, 200) * u.day
    with ac.solar_system_ephemeris.set(path):
        found = state(about("jupiter", time), R, V).transform_to(about(5, time))
    expected = spice_state(599, 5, time)
    within(xyz(found) - R - expected[:, :3], 2e-4, "m")
    assert np.linalg.norm(velocity(found) - V, axis=-1) == pytest.approx(2e5 * rate, rel=1e-3)


def test_angles_masks_and_no_rows_pass_through():
    start = state(about("moon"), directions(4) * 2e6, directions(4, 2) * 1e3)
    angles = start.data.represent_as(ac.SphericalRepresentation, ac.SphericalCosLatDifferential)
    moved = start.frame.realize_frame(angles).transform_to(about("sun"))
    within(xyz(moved) - xyz(start.transform_to(about("sun"))), 1e-4, "m")
    within(velocity(moved) - velocity(start.transform_to(about("sun"))), 2e-11, "m/s")
    hidden = Masked(xyz(start) * u.m, mask=np.arange(4)[:, np.newaxis] == [1, 1, 1])
    moved = SkyCoord(about("moon").realize_frame(ac.CartesianRepresentation(hidden.T))).gcrs
    assert moved.ra.mask.tolist() == [False, True, False, False]
    assert start[:0].hf_itrs.shape == (0,)
    assert state(about("moon", TIME.reshape(1)[:0]), R).icrs.shape == (0,)


@pytest.mark.parametrize("suffix", ["ecsv", "fits"])
def test_it_saves_and_loads(suffix, tmp_path):
    frame = about("Mars Barycenter", ref_axes="ecliptic", frame_bias=3)
    saved = state(frame, directions(2) * 4e6, directions(2, 2) * 3e3)
    QTable({"craft": saved}).write(tmp_path / f"table.{suffix}")
    table = QTable.read(tmp_path / f"table.{suffix}")
    for read in (vstack([table, table])["craft"][2:], pickle.loads(pickle.dumps(saved))):
        assert read.frame.is_equivalent_frame(frame)
        np.testing.assert_array_equal(xyz(read.gcrs), xyz(saved.gcrs))
    assert hf.Geometric().is_equivalent_frame(hf.Geometric(center_body=0, ref_axes="icrf"))


def test_rotation_and_explain_take_it():
    matrix = hf.rotation(about("earth", ref_axes="ECLIPJ2000"), hf.ITRS()).matrix
    expected = hf.rotation(ac.GCRS(obstime=TIME), hf.ITRS()).matrix
    within(turned(matrix, expected @ spiceypy.pxform("ECLIPJ2000", "J2000", 0.0)), 1e-4)
    np.testing.assert_array_equal(hf.rotation("ECLIPJ2000", hf.ITRS(obstime=TIME)).matrix, matrix)

    table = hf.explain(state(about("moon", ref_axes="ecliptic"), R), ac.GCRS())
    assert table["effect"].tolist() == ["frame bias", "obliquity", "change of centre"]
    moon = np.linalg.norm(spice_state(301, 399, TIME)[:3])
    within(table["distance"][-1].to_value(u.m) - moon, 2e-4, "m")
