"""Messages about other centres than the Earth, against SPICE on DE421."""

import pickle
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
import spiceypy
from astropy.coordinates import ConvertError, SkyCoord, frame_transform_graph
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning

import hiltonframes as hf

from ...helpers import velocity, within, xyz
from ...kernel import de421_everywhere, spice_state
from .messages import STATE, covariance, read, text, written

WHEN, GIVEN = Time(STATE[:19]), np.array([7e6, 0, 0, 0, 7.5e3, 0])


@pytest.fixture(autouse=True)
def _kernel():
    with de421_everywhere():
        yield


def numbers(message):
    (segment,) = message.segments
    return np.hstack([segment.positions.si.value, segment.velocities.si.value])[0]


@pytest.mark.parametrize("axes", ["ICRF", "ECLIPJ2000"])
@pytest.mark.parametrize(
    "center", ["MOON", "Sun", "MARS", "EARTH BARYCENTER", "JUPITER BARYCENTER"]
)
def test_states_are_geometric_about_their_centre(center, axes):
    states = read(text(CENTER_NAME=center, REF_FRAME=axes)).segments[0].states
    assert isinstance(states.frame, hf.Geometric)
    assert (states.center_name, states.ref_frame) == (center.upper(), axes)
    turn = spiceypy.sxform(axes.replace("ICRF", "J2000"), "J2000", 0.0)
    expected = turn @ GIVEN + spice_state(spiceypy.bodn2c(center), 399, WHEN)
    within(np.hstack([xyz(states.gcrs), velocity(states.gcrs)]) - expected, 0.002, "m")


@pytest.mark.parametrize(
    ("old", "new", "name"),
    [
        ("MOON", "earth", "GCRF"),
        ("EARTH", "moon", "ICRF"),
        ("SSB", "emb", "ICRF"),
        ("MARS", "barycenter", "ICRF"),
    ],
)
def test_the_centre_is_changed_and_written(old, new, name, tmp_path):
    message = read(text(STATE, covariance(STATE[:19]), CENTER_NAME=old, REF_FRAME="ICRF"))
    moved = read(written(message.transform_to("gcrs", center=new), tmp_path))
    (segment,) = moved.segments
    codes = [spiceypy.bodn2c(each) for each in (old, segment.metadata["CENTER_NAME"])]
    within(numbers(moved) - GIVEN - spice_state(*codes, WHEN), 9e-4, "m")
    assert segment.metadata["REF_FRAME"] == name
    np.testing.assert_array_equal(segment.covariances, message.segments[0].covariances)
    same = message.transform_to(hf.Geometric(center_body=new))
    within(numbers(same) - numbers(moved), 1e-4, "m")


def test_the_earths_own_axes_are_left_or_reached_on_the_way():
    fixed = read(text(REF_FRAME="ITRF2014"))
    lunar = fixed.transform_to("ECLIPJ2000", center="moon")
    expected = fixed.segments[0].states.transform_to(lunar.segments[0].states.frame)
    within(numbers(lunar)[:3] - xyz(expected), 1e-4, "m")
    within(numbers(lunar.transform_to("ITRF2014", center="earth")) - GIVEN, 1e-4, "m")


def test_an_acceleration_gains_that_of_the_old_centre():
    moved = read(text(f"{STATE} 0 0 0.001", CENTER_NAME="MOON")).transform_to("ICRF", center=399)
    before, after = (spice_state(301, 399, WHEN + s * u.s)[3:] for s in (-10, 10))
    expected = (after - before) / 20 + [0, 0, 1]
    within(moved.segments[0].accelerations.si.value - expected, 3e-11, "m/s²")


def test_what_depends_on_the_centre_stops_its_change():
    with pytest.raises(ConvertError, match="covariance is in RTN"):
        read(text(STATE, covariance(STATE[:19], "RTN"))).transform_to("ICRF", center="moon")
    with pytest.raises(ValueError, match="origin at 'EROS'"):
        read(text(CENTER_NAME="EROS")).transform_to("ICRF", center="sun")
    with pytest.raises(ValueError, match="disagrees"):
        read(text()).transform_to(hf.Geometric(center_body="moon"), center="sun")
    with pytest.raises(ConvertError, match="no name for the axes 'ecliptic'"):
        read(text()).transform_to(hf.Geometric(ref_axes="ecliptic"))


def test_only_a_centre_that_contradicts_the_file_gives_a_warning():
    with pytest.warns(AstropyUserWarning, match="CENTER_NAME = EARTH, which is taken as MOON"):
        assert read(text(), center="moon").segments[0].states.center_body == "moon"
    read(text(CENTER_NAME="SOLAR SYSTEM BARYCENTER", REF_FRAME="ICRF"), center="ssb")


def test_what_release_0_2_pickled_about_mars_opens_and_now_transforms():
    """Never write this file again: it stands for what users have stored."""
    path = Path(__file__).parents[2] / "data" / "other-centres-by-0.2.pickle"
    saved = pickle.loads(path.read_bytes())
    new = read(text(CENTER_NAME="MARS", REF_FRAME="EME2000")).segments[0].states
    for old in (saved["MARS"], saved["table"]["states"], saved["message"].segments[0].states):
        assert (old.center_name, old.ref_frame) == ("MARS", "EME2000")
        again = pickle.loads(pickle.dumps(old[:].copy()))
        stacked = SkyCoord([again[0], new[0]])
        np.testing.assert_array_equal(xyz(stacked.gcrs[0]), xyz(stacked.gcrs[1]))
        np.testing.assert_array_equal(velocity(again), velocity(new))
    assert saved["frame"].is_equivalent_frame(hf.Geometric(center_body="mars", ref_axes="EME2000"))
    eros = pickle.loads(pickle.dumps(saved["EROS"][:].copy()))
    assert (eros.center_name, eros.x) == ("EROS", 7000 * u.km)
    with pytest.raises(ConvertError):
        eros.transform_to(hf.ITRS())
    # astropy's graph has now met that frame, and counts its attributes once it is next changed.
    frame_transform_graph.invalidate_cache()
    assert new.transform_to(hf.Geometric(ref_axes="ICRF")).center_name == "MARS"
