"""Routes: among our frames, through astropy's, and what importing the package leaves alone."""

import itertools
import os

import astropy.coordinates as ac
import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import GCRS, ConvertError, SkyCoord
from astropy.time import Time

import hiltonframes as hf

from ..helpers import (
    EARTH_FRAMES,
    GEOCENTRIC,
    MODELS,
    SITE,
    TIME,
    apart,
    directions,
    frame_at,
    python,
    stars,
    state,
    times,
    velocity,
    within,
    xyz,
)

NEXT_DOOR = ac.EarthLocation(lon=-1.1 * u.deg, lat=52 * u.deg)
UNCHANGED = """
from astropy.coordinates import frame_transform_graph as graph
{before}

def snapshot():
    routes = {{(a, b): graph.find_shortest_path(a, b)[0] for a in frames for b in frames}}
    # The graph keeps any one frame's validator for a name, so we must add no new kind.
    validators = {{
        (name, type(attribute), getattr(attribute, "unit", None))
        for frame in graph.frame_set
        for name, attribute in frame.frame_attributes.items() if name in shared
    }}
    return routes, validators, {{name: graph.lookup_name(name) for name in names}}

frames, names = set(graph.frame_set), graph.get_names()
shared = {{"obstime", "location", "pressure", "temperature", "relative_humidity", "obswl"}}
shared.add("equinox")
attributes = set(graph.frame_attributes)
before = snapshot()
import hiltonframes as hf
assert snapshot() == before
ours = {{name for frame in graph.frame_set - frames for name in frame.frame_attributes}}
assert ours & attributes == shared
print(len(before[0]))
"""


@pytest.mark.parametrize("seed", [0, 1, 2, 3])
def test_importing_changes_nothing_of_astropys(seed):
    routes = python(UNCHANGED.format(before=""), env=os.environ | {"PYTHONHASHSEED": str(seed)})
    assert int(routes) >= 784


def test_sunpy_imported_first_keeps_its_routes():
    assert int(python(UNCHANGED.format(before="import sunpy.coordinates"))) > 784


def test_sunpy_imported_after_has_the_same_routes():
    program = """
{}
import sunpy.coordinates
from astropy.coordinates import frame_transform_graph as graph
frames = sorted((f for f in graph.frame_set if "hiltonframes" not in f.__module__), key=str)
for a in frames:
    for b in frames:
        way, cost = graph.find_shortest_path(a, b)
        print(a.name, b.name, cost, [f.name for f in way or ()])
"""
    env = os.environ | {"PYTHONHASHSEED": "0"}
    assert python(program.format("import hiltonframes"), env=env) == python(
        program.format(""), env=env
    )


def random_frame(random, kind, time):
    """Return a frame with a random choice for each attribute."""
    needs_site = kind in (hf.HADec, hf.AltAz, hf.TopocentricEME2000)
    choices = {
        "pn_model": MODELS if kind is hf.CIRS else [*MODELS, "1980", "1980-corrected"],
        "eop": ["iers", "zero", "fixed(xp=0.1 arcsec, dx=1 mas)", "table(tides=False)"],
        "frame_bias": [1, 2, 3, 4, 5, "iau2000"],
        "axes_epoch": [None, Time("J2010")],
        "itrf": [None, "ITRF93"],
        "location": [SITE, SITE, NEXT_DOOR] + [None] * (not needs_site),
        "diurnal_aberration": [True, False],
        "pressure": [0 * u.hPa, 900 * u.hPa],
    }
    if kind is GCRS:
        return GCRS(obstime=time)
    chosen = {name: values[random.integers(len(values))] for name, values in choices.items()}
    return frame_at(kind, time, **chosen)


@pytest.mark.parametrize("seed", range(4))
def test_round_trips_and_detours_agree(seed):
    random, time = np.random.default_rng(seed), times(1975, 2024, 4, seed)
    kinds = [GCRS, hf.TEME, hf.TopocentricEME2000, *EARTH_FRAMES]
    errors, by_sidereal_time = [], []
    for first, last in itertools.product(kinds, repeat=2):
        middle = kinds[random.integers(len(kinds))]
        a, b, c = (random_frame(random, kind, time) for kind in (first, middle, last))
        start = state(a, directions(4, seed) * 4e7).frame
        end = start.transform_to(c)
        (by_sidereal_time if any(map(turns_by_gmst, (a, b, c))) else errors).extend(
            [apart(end.transform_to(a), start), apart(start.transform_to(b).transform_to(c), end)]
        )
    within(errors, 5e-4)
    # The sidereal time of 1982 is up to 25 turns here, and its last bit is worth 0.006 µas.
    within(by_sidereal_time, 0.003)


def turns_by_gmst(frame):
    return isinstance(frame, hf.TEME) or "1980" in str(getattr(frame, "pn_model", None))


AT_A_SITE = [hf.TopocentricEME2000, hf.TrueOfDate, hf.CIRS, hf.HADec, hf.AltAz]


@pytest.mark.parametrize(
    "choice",
    [{"eop": "zero"}, {"pn_model": "2000B"}, {"diurnal_aberration": False, "eop": "zero"}],
    ids=str,
)
def test_at_one_site_unequal_choices_give_what_the_way_through_the_geocentre_does(choice):
    errors = []
    for first, last in itertools.product(AT_A_SITE, repeat=2):
        start = state(frame_at(first, TIME, location=SITE), directions(3) * 4e5, [[0, 7e3, 0]] * 3)
        target = frame_at(last, TIME, location=SITE, **choice)
        direct, detour = start.transform_to(target), start.eme2000.transform_to(target)
        errors.append([xyz(direct) - xyz(detour), velocity(direct) - velocity(detour)])
    within(np.array(errors)[:, 0], 6e-9, "m")
    within(np.array(errors)[:, 1], 5e-11, "m/s")


def test_astropys_itrs_is_ours_with_our_sides_attributes():
    start = state(hf.EME2000(obstime=TIME), directions(3) * 7e6).transform_to(hf.CIRS(eop="zero"))
    within(xyz(start.itrs) - xyz(start.hf_itrs), 1e-9, "m")
    assert np.abs(xyz(start.itrs) - xyz(start.transform_to(hf.ITRS(eop="iers")))).max() > 10


@pytest.mark.filterwarnings("ignore::hiltonframes.TimeMismatchWarning")
def test_different_obstimes_pass_through_the_barycentre_as_in_astropy():
    later = TIME + 1 * u.hour
    for start in (
        state(GCRS(obstime=TIME), directions(5) * 4e8),
        stars(5, frame="gcrs", obstime=TIME),
    ):
        expected = start.transform_to(GCRS(obstime=later)).transform_to(hf.CIRS())
        within(
            apart(start.transform_to(hf.EME2000()).transform_to(hf.CIRS(obstime=later)), expected),
            0.07,
        )


def test_one_instant_in_two_scales_is_one_obstime():
    start = state(hf.EME2000(obstime=TIME), [7e6, 0, 0])
    within(xyz(start.transform_to(hf.ITRS(obstime=TIME.tt))) - xyz(start.hf_itrs), 1e-7, "m")


def test_a_missing_obstime_is_taken_from_the_other_frame():
    result = state(hf.EME2000(obstime=TIME), [7e6, 0, 0]).frame.transform_to(hf.ITRS())
    assert result.obstime == TIME
    expected = state(hf.EME2000(), [7e6, 0, 0]).transform_to(hf.ITRS(obstime=TIME))
    np.testing.assert_array_equal(xyz(result), xyz(expected))


@pytest.mark.parametrize(
    "source", ["eme2000", "trueofdate", "gcrs", "tete", "icrs", "j2000dynamical"]
)
def test_no_obstime_at_all_is_an_error(source):
    with pytest.raises(ConvertError, match="obstime"):
        stars(1, frame=source).transform_to(hf.CIRS())


@pytest.mark.parametrize("kind", [hf.J2000Dynamical, *EARTH_FRAMES])
def test_no_attribute_sticks_after_a_round_trip(kind):
    catalogue = stars(2, obstime=TIME)
    back = catalogue.transform_to(frame_at(kind, TIME)).icrs
    for name in ("frame_bias", "pn_model", "eop", "diurnal_aberration", "pressure", "axes_epoch"):
        assert getattr(back, name) is None
    within(apart(back, catalogue), 4e-4)


@pytest.mark.parametrize("kind", GEOCENTRIC)
def test_other_frames_of_astropy_reach_ours(kind):
    catalogue = stars(3)
    for name in ("galactic", "fk5", "j2000dynamical"):
        within(
            apart(
                catalogue.transform_to(name).transform_to(kind(obstime=TIME)),
                catalogue.transform_to(kind(obstime=TIME)),
            ),
            0.001,
        )


def test_teme_matches_astropys_and_keeps_a_satellite_overhead():
    time = times(1990, 2024, 20)
    teme = state(ac.TEME(obstime=time), directions(20) * 7e6)
    eop = hf.EOP.table(tides=False, libration=False, interpolation="linear")
    # astropy leaves s′ out of TEME: 47 µas a century.
    within(apart(teme.transform_to(hf.ITRS(eop=eop)), teme.itrs), 12)

    above = ac.EarthLocation(lon=SITE.lon, lat=SITE.lat, height=500 * u.km).get_itrs(TIME)
    satellite = SkyCoord(above.transform_to(ac.TEME(obstime=TIME)))
    seen = satellite.transform_to(hf.AltAz(location=SITE, eop=eop, diurnal_aberration=False))
    within(seen.zen.to_value(u.uas), 100)


@pytest.mark.parametrize("source", [ac.AltAz, ac.HADec])
@pytest.mark.parametrize("kind", [hf.CIRS, hf.TrueOfDate, hf.AltAz])
def test_a_near_target_from_astropys_site_frames_never_meets_the_barycentre(source, kind):
    start = state(source(obstime=TIME, location=SITE), [0, 3e3, 1e4]).frame
    elsewhere = ac.EarthLocation(lon=0 * u.deg, lat=52 * u.deg) if kind is hf.AltAz else None
    result = start.transform_to(kind(location=elsewhere))
    within(xyz(result.transform_to(start.replicate_without_data())) - xyz(start), 1e-8, "m")


@pytest.mark.parametrize(
    "name", ["tete", "cirs", "altaz", "precessedgeocentric", "geocentrictrueecliptic"]
)
def test_astropys_other_frames_keep_their_time(name):
    coord = stars(3, obstime=TIME, location=SITE).transform_to(name)
    result = coord.frame.transform_to(hf.ITRS())
    assert result.obstime == TIME
    within(apart(result, stars(3).transform_to(hf.ITRS(obstime=TIME))) / 1000, 1.5, "mas")


def test_astropys_site_frames_take_what_they_lack_from_ours():
    start, frame = ac.AltAz(az=10 * u.deg, alt=20 * u.deg), hf.AltAz(obstime=TIME, location=SITE)
    within(apart(start.transform_to(frame), start), 2e-4)
    with pytest.raises(ConvertError, match="altaz needs the attribute location"):
        start.transform_to(hf.ITRS(obstime=TIME))
