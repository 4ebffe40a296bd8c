"""`rotation`: matrices, their rates, and covariances."""

import pickle
from functools import partial

import astropy.coordinates as ac
import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import GCRS, ICRS, ConvertError
from astropy.time import Time

import hiltonframes as hf

from ..helpers import (
    GEOCENTRIC,
    SITE,
    TIME,
    apart,
    directions,
    state,
    times,
    turned,
    velocity,
    within,
    xyz,
)

POSITIONS = directions(6) * np.geomspace(6.8e6, 4.2164e7, 6)[:, np.newaxis]
VELOCITIES = directions(6, seed=2) * 5e3


@pytest.mark.parametrize("source", [GCRS, ac.ITRS, ac.TEME, *GEOCENTRIC])
@pytest.mark.parametrize("target", GEOCENTRIC)
def test_rotation_is_orthonormal_and_agrees_with_transform_to(source, target):
    time = times(1990, 2024, 6)
    turn = hf.rotation(source(obstime=time), target())
    assert np.abs(turn.matrix @ turn.matrix.swapaxes(-1, -2) - np.eye(3)).max() < 5e-16
    result = state(source(obstime=time), POSITIONS, VELOCITIES).transform_to(target())
    moved = (turn.state_matrix @ np.hstack([POSITIONS, VELOCITIES])[..., np.newaxis])[..., 0]
    assert apart(moved[:, :3], result).max() < 0.01
    assert np.abs(moved[:, 3:] - velocity(result)).max() < 1e-9
    np.testing.assert_array_equal(turn.rate.to_value(1 / u.s), turn.state_matrix[..., 3:, :3])


def test_rotation_between_astropys_frames_barycentric_frames_and_site_frames():
    within(
        turned(
            hf.rotation("gcrs", ac.ITRS(obstime=TIME)).matrix,
            hf.rotation(GCRS, hf.ITRS(obstime=TIME)).matrix,
        ),
        1e-4,
    )
    within(
        turned(
            hf.rotation(hf.J2000Dynamical(frame_bias=3), ICRS()).matrix,
            hf.FrameBias.parse(3).matrix,
        ),
        1e-4,
    )
    matrix = hf.rotation(hf.HADec(location=SITE), hf.AltAz()).matrix
    within(apart(matrix @ erfa.s2c(0.3, 0.4), erfa.s2c(*erfa.hd2ae(0.3, 0.4, SITE.lat.rad))), 2e-4)
    topocentric = state(hf.CIRS(obstime=TIME, location=SITE), POSITIONS)
    within(
        apart(POSITIONS @ hf.rotation(topocentric, hf.AltAz).matrix.T, topocentric.hf_altaz), 2e-4
    )


@pytest.mark.parametrize(
    ("source", "target", "reason"),
    [
        (ICRS(), hf.ITRS(obstime=TIME), "different origins.*aberration.*use GCRS"),
        (ICRS(), ac.ITRS(), "different origins"),
        (
            hf.ITRS(obstime=TIME),
            hf.AltAz(location=SITE),
            "different origins: a site and the geocentre",
        ),
        (hf.CIRS(obstime=TIME), hf.CIRS(obstime=TIME + 1 * u.s), "obstimes differ"),
        (hf.HADec(location=SITE), hf.AltAz(pressure=900 * u.hPa), "refraction"),
        (
            hf.HADec(obstime=TIME, location=SITE),
            hf.AltAz(diurnal_aberration=False),
            "diurnal aberration",
        ),
        (ac.FK4(), ICRS(), "does not know the frame fk4"),
        (ac.LSR(), ICRS(), "does not know the frame lsr"),
        (ac.Galactocentric(), ICRS(), "does not know the frame galactocentric"),
        (ac.Galactic(), hf.EME2000(obstime=TIME), "aberration"),
        (hf.Geometric(center_body="moon"), hf.ITRS(obstime=TIME), "different centres"),
        (hf.EME2000(), hf.ITRS(), "obstime"),
    ],
)
def test_rotation_says_why_none_exists(source, target, reason):
    with pytest.raises(ConvertError, match=reason):
        hf.rotation(source, target)


def test_rotation_has_the_shape_of_the_times_and_takes_ccsds_names():
    assert hf.rotation(GCRS(obstime=times(2000, 2020, 2)), "EME2000").state_matrix.shape == (
        2,
        6,
        6,
    )
    np.testing.assert_array_equal(
        hf.rotation(hf.ITRS(obstime=TIME), "TOD").matrix,
        hf.rotation(hf.ITRS(obstime=TIME), hf.TrueOfDate).matrix,
    )


def test_covariances_agree_with_a_monte_carlo_sample():
    random = np.random.default_rng(0)
    root = random.normal(size=(6, 6)) * np.repeat([100, 0.01], 3)[:, np.newaxis]
    sample = random.normal(size=(40_000, 6)) @ root.T
    moved = state(
        hf.EME2000(obstime=TIME), POSITIONS[0] + sample[:, :3], VELOCITIES[0] + sample[:, 3:]
    ).hf_itrs
    measured = np.cov(np.hstack([xyz(moved), velocity(moved)]).T)

    turn = hf.rotation(hf.EME2000(obstime=TIME), hf.ITRS())
    predicted = turn.covariance(root @ root.T)
    sigma = np.sqrt(predicted.diagonal())
    within((measured - predicted) / np.outer(sigma, sigma), 0.012, "of σσ")
    position = turn.covariance((root @ root.T)[:3, :3] * u.m**2)
    np.testing.assert_allclose(position.to_value(u.m**2), predicted[:3, :3], rtol=1e-12)


def test_wrong_covariances_and_frames_are_refused():
    turn = hf.rotation(GCRS, hf.EME2000)
    with pytest.raises(ValueError, match=r"3, 3.*6, 6"):
        turn.covariance(np.eye(4))
    with pytest.raises(u.UnitsError, match="mixed units"):
        turn.covariance(np.eye(6) * u.m**2)
    with pytest.raises(ValueError, match="3 is not a frame"):
        hf.rotation(3, GCRS)


def test_uncertainty_is_the_earth_orientations_about_each_axis():
    # About x and y the pole's error adds to that of the celestial pole, which the day turns round.
    time = Time(["1985-03-04", "2020-03-04"])
    sigma, turn = hf.EOP().at(time).sigma, hf.rotation(GCRS(obstime=time), hf.ITRS())
    angle = hf.earth_rotation_angle(time)
    cos, sin = np.cos(angle), np.sin(angle)
    expected = [
        np.sqrt(sigma.yp**2 + (sigma.dy * cos) ** 2 + (sigma.dx * sin) ** 2),
        np.sqrt(sigma.xp**2 + (sigma.dx * cos) ** 2 + (sigma.dy * sin) ** 2),
        sigma.ut1_utc * 15.04107 * u.arcsec / u.s,
    ]
    assert u.allclose(turn.uncertainty, u.Quantity(expected).T, rtol=1e-4)
    old = hf.rotation(GCRS(obstime=time), hf.ITRS(pn_model="1980-corrected"))
    assert u.allclose(old.uncertainty, turn.uncertainty, rtol=3e-3)


@pytest.mark.parametrize(
    ("source", "target", "mas"),
    [
        # Hilton & Hohenkerk's Tables 1 and 2: εx, εy, and γy with Δo.
        (GCRS(), hf.EME2000(), [0.015, 0.008, np.hypot(0.46, 0.11)]),
        (hf.J2000Dynamical(frame_bias=5), ICRS(), [0.54, 0.20, np.hypot(0.46, 0.11)]),
        (GCRS(), hf.MeanOfDate(pn_model="1980", axes_epoch="J2000"), [0.015, 0.008, 0.473]),
        # Two variants share the pole and Δo, and differ in γy alone.
        (hf.EME2000(frame_bias=1), hf.EME2000(frame_bias=2), [0, 0, np.hypot(0.46, 0.018)]),
        (hf.EME2000(obstime=TIME), hf.MeanOfDate(pn_model="1980"), [0, 0, 0]),
        (GCRS(obstime=TIME), hf.ITRS(eop="zero"), [0, 0, 0]),
        (hf.ITRS(obstime=TIME), hf.ITRS(eop="table(tides=False)"), [0, 0, 0]),
    ],
)
def test_uncertainty_has_the_frame_bias_and_no_error_that_cancels(source, target, mas):
    within(hf.rotation(source, target).uncertainty.to_value(u.mas) - mas, 1e-4, "mas")


def test_uncertainty_in_antiquity_is_that_of_delta_t_unless_the_time_is_ut1():
    # Morrison et al. (2021) give 15 s in the year 1000, and the Earth turns 15″ a second.
    eop = hf.EOP.table(outside="ignore")
    for scale, arcsec in (("tt", 15 * 15.04), ("ut1", 0)):
        time = Time("1002-01-01", scale=scale)
        about_pole = hf.rotation(hf.CIRS(obstime=time, eop=eop), hf.TIRS()).uncertainty[2]
        assert about_pole.to_value(u.arcsec) == pytest.approx(arcsec, rel=0.01)


def test_a_name_says_whether_its_axes_are_of_date_or_of_epoch():
    frozen = hf.MeanOfDate(obstime=TIME, axes_epoch="2000-01-01")
    expected = hf.rotation(frozen, GCRS()).matrix
    expected = hf.rotation(GCRS(obstime=TIME), hf.TrueOfDate()).matrix @ expected
    rotator = pickle.loads(pickle.dumps(hf.rotator(frozen, "TOD_EARTH", TIME)))
    within(turned(hf.rotation(frozen, "TOD_EARTH").matrix, expected), 1e-4)
    within(turned(rotator.matrix(0.0), expected), 0.002)
    for function in (hf.rotation, partial(hf.rotator, start=TIME), hf.explain):
        with pytest.raises(ValueError, match="TEMEOFEPOCH needs the epoch of its axes"):
            function(state(hf.EME2000(obstime=TIME), [7e6, 0, 0]), "TEMEOFEPOCH")


def test_frames_frozen_at_one_epoch_share_the_error_of_its_pole():
    frames = hf.TrueOfDate(obstime=TIME, axes_epoch=TIME), hf.TEME(axes_epoch=TIME)
    frozen = hf.rotation(*frames).uncertainty
    of_date = hf.rotation(hf.TrueOfDate(obstime=TIME), hf.TEME()).uncertainty
    within((frozen - of_date).to_value(u.mas), 1e-9, "mas")


@pytest.mark.parametrize(
    "theirs",
    [
        ac.FK5(),
        ac.FK5(equinox=times(1900, 2100, 3)),
        ac.Galactic(),
        ac.Supergalactic(),
        ac.BarycentricMeanEcliptic(equinox="J2024"),
        ac.BarycentricTrueEcliptic(equinox="J2024"),
        ac.CustomBarycentricEcliptic(),
    ],
    ids=lambda frame: frame.name,
)
@pytest.mark.parametrize(
    "ours",
    [
        hf.J2000Dynamical(frame_bias=3),
        hf.MeanPlace(equinox="J1975"),
        hf.Geometric(ref_axes="ecliptic"),
    ],
    ids=lambda frame: frame.name,
)
def test_astropys_fixed_axes_give_what_transform_to_does(ours, theirs):
    vectors = directions(3)
    if "equinox" in theirs.frame_attributes:  # Or else it would take the other frame's.
        theirs = theirs.replicate_without_data(equinox=theirs.equinox)
    there, back = hf.rotation(ours, theirs), hf.rotation(theirs, ours)
    expected = ours.realize_frame(ac.CartesianRepresentation(vectors.T)).transform_to(theirs)
    within(apart(np.einsum("...ij,...j->...i", there.matrix, vectors), expected), 3e-4)
    within(turned(there.matrix, back.matrix.swapaxes(-1, -2)), 2e-4)
    assert not there.rate.value.any()
    # That of the frame bias, on other axes.
    sigmas = (np.linalg.norm(t.uncertainty, axis=-1) for t in (there, hf.rotation(ours, ICRS())))
    assert u.allclose(*sigmas)


def test_fk5_and_galactic_by_name_are_near_pyerfas():
    within(turned(hf.rotation("icrs", "fk5").matrix, erfa.fk5hip()[0].T), 0.003)
    poles = (
        erfa.s2c(*erfa.g2icrs(0.0, np.pi / 2)),
        hf.rotator("icrs", "galactic", TIME).matrix(0)[2],
    )
    # pyerfa has the pole of Hipparcos, and astropy derives its own from the FK4.
    within(apart(*poles) / 1000, 20, "mas")
