"""The manual's recipes, each run by itself from its page, against other programs' answers."""

import contextlib
import doctest
import io
import re

import astropy.units as u
import erfa
import numpy as np
import spiceypy
from skyfield.api import EarthSatellite, load, load_file, wgs84
from skyfield.framelib import ecliptic_frame

from .helpers import ROOT, apart, turned, within, xyz
from .kernel import DE421

PREAMBLE, *SECTIONS = re.split(
    r"(.+)\n-{4,}\n", (ROOT / "docs/howto/recipes.rst").read_text("utf-8")
)
RECIPES = dict(zip(SECTIONS[::2], SECTIONS[1::2], strict=True))
CLOCK, SITE = load.timescale(), wgs84.latlon(52, -1)


def run(title):
    """Return the variables that a recipe leaves."""
    names = {}
    with contextlib.redirect_stdout(io.StringIO()):
        for example in doctest.DocTestParser().get_examples(PREAMBLE + RECIPES[title]):
            exec(example.source, names)
    return names


def test_the_pass_is_skyfields():
    ours = run("A satellite's pass from a TLE")
    station, up = EarthSatellite.from_satrec(ours["tle"], CLOCK), ours["up"]
    events, kinds = station.find_events(SITE, *CLOCK.from_astropy(ours["times"][[0, -1]]))
    assert kinds.tolist() == [0, 1, 2]
    within((up.obstime[[0, up.alt.argmax(), -1]] - events.to_astropy()).sec, 1.1, "s")
    seen = (station - SITE).at(CLOCK.from_astropy(up.obstime))
    alt, az, _, _, _, rate = seen.frame_latlon_and_rates(SITE)
    # Skyfield leaves out polar motion here, which moves the site by some metres.
    within(apart(up, erfa.s2c(az.radians, alt.radians)) / 1e6, 4, "arcsec")
    within(up.radial_velocity.to_value(u.m / u.s) - rate.m_per_s, 0.1, "m/s")


def test_the_catalogue_has_the_shifts_of_the_paper():
    ours = run("A catalogue in the five variants")
    assert len(ours["places"]) == 15
    # Hilton & Hohenkerk's Table 3: variants 2 to 4 are variant 1 turned about the pole by this.
    turns = np.array([40.83 - 38.328, 93.66, 93.66 - (40.83 - 38.328)])
    largest = ours["summary"]["largest"][1:4].to_value(u.mas)
    within(largest - turns * np.cos(np.radians(16.7)), 1e-6, "mas")


def test_the_parallactic_angle_is_pyerfas_with_its_sign():
    ours = run("The parallactic angle")
    star, q = ours["star"], ours["q"].to_value(u.rad)
    within(q - erfa.hd2pa(star.ha.rad, star.dec.rad, np.radians(52)), 1e-15, "rad")
    assert np.sign(q).tolist() == np.sign(star.ha.rad).tolist() == [-1, 1]


def test_the_suns_ecliptic_place_is_skyfields():
    ours = run("The ecliptic of date")
    with contextlib.closing(load_file(DE421)) as bodies:
        seen = bodies["earth"].at(CLOCK.from_astropy(ours["time"])).observe(bodies["sun"])
        theirs = seen.apparent().frame_xyz(ecliptic_frame).m
    # The recipe has astropy's built-in ephemeris.
    within(apart(ours["sun"], theirs) / 1e3, 5, "mas")


def test_the_airmass_is_that_of_other_formulas():
    ours = run("Airmass")
    # Pickering (2002), which is fitted apart from Kasten & Young's.
    h = ours["h"].deg
    pickering = 1 / np.sin(np.radians(h + 244 / (165 + 47 * h**1.1)))
    within(100 * (ours["airmass"].value / pickering - 1), 0.4, "%")


def test_the_quaternion_is_spices():
    ours = run("A quaternion")
    x, y, z, scalar = ours["turn"].as_quat(canonical=True)
    within(turned(spiceypy.q2m([scalar, x, y, z]), ours["matrix"]), 1e-4)
    vector = [0.0, 1.0, 2.0, 3.0]
    product = spiceypy.qxq(spiceypy.qxq([scalar, x, y, z], vector), [scalar, -x, -y, -z])
    within(apart(product[1:], ours["matrix"] @ vector[1:]), 1e-4)


def test_the_sites_barycentric_position_is_skyfields():
    ours = run("A site's barycentric position")
    with contextlib.closing(load_file(DE421)) as bodies:
        theirs = (bodies["earth"] + SITE).at(CLOCK.from_astropy(ours["place"].obstime)).position.m
    # Skyfield leaves out polar motion here.
    within(np.linalg.norm(xyz(ours["place"]) - theirs), 10, "m")
