"""`identify_frame` on positions that nothing fits, and on every form of input."""

import pickle

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import GCRS, CartesianRepresentation, SkyCoord
from astropy.time import Time
from astropy.utils.masked import Masked

import hiltonframes as hf
from hiltonframes import identify_frame
from hiltonframes.analysis.identify_frame.inputs import rounding_variance

from ...helpers import SITE, directions, jd, state, within
from .test_identification import START, ephemeris, identified, name_of

TIME, KNOWN = ephemeris(12)
MEAN_OF_DATE = erfa.rxp(erfa.pmat06(*jd(TIME.tt)), KNOWN)
IN_GCRS = state(GCRS(obstime=TIME), KNOWN)
NOISE = np.random.default_rng(0).normal(0, 0.05, KNOWN.shape)


@pytest.mark.parametrize(
    ("unknown", "cause"),
    [
        (KNOWN @ erfa.rx(0.4, np.eye(3)).T, "a fixed turn of 22.92 deg about (1, 0, 0)"),
        (KNOWN @ erfa.ry(1e-3 * erfa.DAS2R, np.eye(3)).T, " mas about (0, 1, 0)"),
        (KNOWN @ erfa.rz(2 * erfa.DAS2R, np.eye(3)).T, "which the Earth turns in 0.133 s"),
        (KNOWN / 7, "0.1429 times as long as the known"),
        (KNOWN + np.array([0, 0, 30]), "a fixed shift of 30 m along (0, 0, 1)"),
        (MEAN_OF_DATE + NOISE, "if that is noise, give it as errors"),
        (MEAN_OF_DATE + 5 * (np.arange(12) == 7)[:, None], "all but 1 of the 12 positions"),
        (KNOWN[::-1], "rms away."),
        (KNOWN * [1, -1, 1], "rms away."),
    ],
)
def test_nothing_fits(unknown, cause):
    found = identified(unknown, KNOWN, TIME)
    assert (found.fits, found.ambiguous, found.table["fits"].any()) == (False, False, False)
    assert found.message.startswith("No candidate fits. The nearest is ")
    assert cause in found.message


@pytest.mark.parametrize(
    ("unknown", "words"),
    [(KNOWN[0] * 1.001, "the origin differs by 26 km"), (KNOWN[1], "only the distance")],
)
def test_nothing_fits_one_position(unknown, words):
    found = identified(unknown, KNOWN[0], TIME[0])
    assert words in found.message
    assert found.message.endswith(
        "One position cannot tell the cause: give several, over some hours."
    )


def test_an_orbit_sampled_at_other_times_is_told_from_another_frame():
    def orbit(seconds):
        angle = 1.08e-3 * seconds
        return 7e6 * np.column_stack([np.cos(angle), 0.6 * np.sin(angle), 0.8 * np.sin(angle)])

    seconds = np.arange(0, 6000, 30)
    found = identified(orbit(seconds - 18), orbit(seconds), START + seconds * u.s)
    assert not found.fits
    assert "about 18 s earlier" in found.message


def test_one_wrong_position_outside_the_sample_is_found():
    time, known = ephemeris(1000)
    found = identified(known + 5 * (np.arange(1000) == 1)[:, None], known, time)
    assert not found.fits
    assert "the worst is number 1, which is 8.66 m off" in found.message


@pytest.mark.parametrize("errors", [5 * u.cm, np.full(12, 0.05) * u.m])
def test_stated_errors_take_the_place_of_rounding(errors):
    assert name_of(identified(MEAN_OF_DATE + NOISE, KNOWN, TIME, errors=errors)) == "MeanOfDate"


@pytest.mark.parametrize(
    ("rounded", "step"),
    [
        (lambda x: np.round(x, 3) * u.m, 1e-3),
        (lambda x: np.round(x / 1e3, 6) * u.km, 1e-3),
        (lambda x: (np.round(x / 1e3, 2) * u.km).to(u.m), 10),
        (lambda x: np.char.mod("%.8e", x).astype(float) * u.m, 0.1),
        (lambda x: x.astype(np.float32) * u.m, 2),
        (lambda x: x * u.m, 0),
    ],
)
def test_rounding_is_read_from_the_digits(rounded, step):
    within_one_binade = np.random.default_rng(0).uniform(1.7e7, 3.3e7, (9, 3))
    np.testing.assert_allclose(rounding_variance(rounded(within_one_binade)), step**2 / 4)
    for count in (1, 12):
        known = SkyCoord(
            GCRS(CartesianRepresentation(rounded(KNOWN)[:count].T), obstime=TIME[:count])
        )
        assert name_of(identify_frame(rounded(MEAN_OF_DATE)[:count], known)) == "MeanOfDate"


def test_either_list_may_be_the_coarser_one():
    assert name_of(identify_frame(np.round(MEAN_OF_DATE) * u.m, IN_GCRS)) == "MeanOfDate"
    known = state(GCRS(obstime=TIME), np.round(KNOWN))
    assert name_of(identify_frame(MEAN_OF_DATE * u.m, known)) == "MeanOfDate"


def test_round_numbers_are_not_taken_for_rounded_ones():
    known = state(hf.EME2000(obstime=Time("2024-01-16", scale="tai")), np.array([42164e3, 0, 0]))
    # STK's true of date.
    found = identify_frame([42163281.189, 225804.135, 98121.606] * u.m, known)
    assert (name_of(found), found.ambiguous) == ("TrueOfDate by IAU 1976/1980", False)
    assert not identify_frame([42163281.422, 225804.135, 98021.555] * u.m, known).fits


def test_masks_and_nan_are_left_out():
    time = TIME.copy()
    time[0] = np.ma.masked
    unknown = Masked(MEAN_OF_DATE * u.m)
    unknown[1], unknown[2] = np.nan * u.m, 1 * u.m
    unknown.mask[2] = True
    found = identify_frame(unknown, state(GCRS(obstime=time), KNOWN))
    assert name_of(found) == "MeanOfDate"
    assert found.message.endswith("Masked or NaN positions left out: 3.")


def test_any_shape_and_any_frame_of_the_known_positions():
    unknown = CartesianRepresentation(MEAN_OF_DATE * u.m, xyz_axis=-1).reshape(3, 4)
    for frame in (hf.AltAz(location=SITE), hf.TrueOfDate(pn_model="2000B", axes_epoch="J2010")):
        known = IN_GCRS.transform_to(frame).reshape(3, 4)
        found = identify_frame(unknown, known, errors=1 * u.mm)
        assert name_of(found) == "MeanOfDate"
        within((found.reproduce(known) - unknown).norm().value, 1e-4, "m")


def test_one_time_for_all_positions_and_a_claimed_frame_that_does_not_count():
    known = state(GCRS(obstime=START), KNOWN, directions(12) * 3e3)
    claimed = state(hf.ITRS(), KNOWN @ erfa.pmat06(*jd(START.tt)).T)
    assert name_of(identify_frame(claimed, known)) == "MeanOfDate"


@pytest.mark.parametrize(("factor", "words"), [(1e3, "1000 times"), (1 / 0.3048, "3.28084 times")])
def test_a_wrong_unit_is_put_right_but_does_not_fit(factor, words):
    found = identify_frame(np.round(MEAN_OF_DATE * factor, 3) * u.m, IN_GCRS)
    assert (name_of(found), found.fits) == ("MeanOfDate", False)
    assert f"{words} as long as the known: check the units" in found.message
    within(found.reproduce(IN_GCRS).xyz.value.T / factor - MEAN_OF_DATE, 5e-8, "m")


def test_attributes_that_the_known_positions_remember_do_not_leak_into_the_answer():
    known = IN_GCRS.transform_to(hf.TrueOfDate(pn_model="2000B")).gcrs
    found = identify_frame(MEAN_OF_DATE * u.m, known)
    within(known.transform_to(found.frame).cartesian.xyz.value.T - MEAN_OF_DATE, 1e-4, "m")


def test_a_date_outside_the_earth_orientation_table_warns_once():
    time = Time("1950-01-01", scale="tt")
    with pytest.warns(hf.EOPWarning):
        unknown = state(GCRS(obstime=time), KNOWN).transform_to(hf.ITRS())
    with pytest.warns(hf.EOPWarning) as caught:
        found = identify_frame(unknown, state(GCRS(obstime=time), KNOWN))
    assert (name_of(found), len(caught)) == ("ITRS", 1)


def test_the_result_pickles():
    found = identify_frame(MEAN_OF_DATE * u.m, IN_GCRS)
    stored = pickle.dumps(found)
    assert b"candidates" not in stored
    assert str(pickle.loads(stored)) == str(found)
    assert pickle.loads(stored).frame.is_equivalent_frame(found.frame)


@pytest.mark.parametrize(
    ("unknown", "known", "options", "error", "match"),
    [
        (KNOWN, IN_GCRS, {}, u.UnitsError, "unknown needs positions with a unit of length"),
        (KNOWN.T * u.m, IN_GCRS, {}, ValueError, "last axis"),
        (KNOWN[:5] * u.m, IN_GCRS, {}, ValueError, r"shape \(5,\) but known has \(12,\)"),
        (KNOWN[:0] * u.m, IN_GCRS[:0], {}, ValueError, "no position"),
        (KNOWN * np.nan * u.m, IN_GCRS, {}, ValueError, "no position"),
        (KNOWN * 1e200 * u.m, IN_GCRS, {}, ValueError, "fill value"),
        (KNOWN * u.m, KNOWN * u.m, {}, TypeError, "known must be a SkyCoord"),
        (KNOWN * u.m, state(GCRS(), KNOWN), {}, ValueError, "needs an obstime"),
        (KNOWN[0] * u.m, SkyCoord(1, 2, unit="deg"), {}, u.UnitsError, "identify_bias"),
        (KNOWN * u.m, IN_GCRS, {"errors": 1}, u.UnitsError, "errors needs a unit"),
        (KNOWN * u.m, IN_GCRS, {"errors": -1 * u.m}, ValueError, "negative"),
        (KNOWN * u.m, IN_GCRS, {"errors": [1, 2] * u.m}, ValueError, "errors has shape"),
        (KNOWN * u.m, IN_GCRS, {"eop": "nonsense"}, hf.EOPError, "not a known name"),
    ],
)
def test_bad_input_is_named(unknown, known, options, error, match):
    with pytest.raises(error, match=match):
        identify_frame(unknown, known, **options)
