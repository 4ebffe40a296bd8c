import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import Column
from scipy import stats

import hiltonframes as hf

from ..helpers import stars, within, xyz

CANDIDATES = [
    "icrs",
    "iers",
    "vlbi",
    "rotating",
    "rotating-vlbi",
    "llr",
    "fk5",
    "iau2000-transposed",
]


def noisy(vectors, sigma_mas, seed=0):
    noise = np.random.default_rng(seed).normal(size=vectors.shape) * np.radians(sigma_mas / 3.6e6)
    return SkyCoord(*erfa.c2s(vectors + noise), unit="rad")


def seen_in(name, icrs):
    if name == "iau2000-transposed":
        return xyz(icrs) @ erfa.bp00(erfa.DJ00, 0)[0]
    return xyz(
        icrs.transform_to(name if name in ("icrs", "fk5") else hf.J2000Dynamical(frame_bias=name))
    )


@pytest.mark.parametrize("name", CANDIDATES)
@pytest.mark.parametrize(
    "errors", [None, 1 * u.mas, Column(np.ones(200), unit="mas"), np.ones((200, 2)) * u.mas]
)
def test_each_candidate_is_recovered(name, errors):
    icrs = stars(200)
    result = hf.identify_bias(noisy(seen_in(name, icrs), 1), icrs, errors)
    assert (result.best, result.fits, result.ambiguous) == (name, True, False)
    assert str(result).startswith(f"The frame is {name} (")
    assert sorted(result.table["name"]) == sorted(CANDIDATES)


def test_exact_data_give_the_iers_angles():
    icrs = stars(5)
    result = hf.identify_bias(icrs.transform_to(hf.J2000Dynamical(frame_bias=1)), icrs.galactic)
    assert (result.best, result.fits) == ("iers", True)
    # R1(−η0) R2(ξ0) R3(dα0), with Table 3's digits.
    within(result.angles.value - [6.819, -16.6171, -14.59], 1e-5, "mas")


def test_the_conventional_bias_counts_as_variant_1():
    icrs = stars(20)
    result = hf.identify_bias(icrs.j2000dynamical, icrs)
    assert (result.best, result.fits, result.ambiguous) == ("iers", True, False)


def test_float32_positions_are_taken_at_their_exact_values():
    lon, lat = np.float32([[0, 1, 2, 3], [0.5, -1, 0.1, np.pi / 2]]) * u.rad
    icrs = SkyCoord(lon, lat)
    result = hf.identify_bias(
        icrs[:3].transform_to(hf.J2000Dynamical(frame_bias=2)), icrs[:3], 0.1 * u.mas
    )
    assert (result.best, result.fits) == ("vlbi", True)
    assert hf.compare_biases(icrs[3])["offset"][0].value == pytest.approx(np.hypot(6.819, 16.6171))


def test_the_covariance_agrees_with_the_scatter_of_many_fits():
    icrs = stars(6)
    fits = [hf.identify_bias(noisy(xyz(icrs), 2, seed), icrs, 2 * u.mas) for seed in range(150)]
    measured = np.std([fit.angles.value for fit in fits], axis=0)
    np.testing.assert_allclose(measured, np.sqrt(fits[0].covariance.value.diagonal()), rtol=0.12)


@pytest.mark.parametrize("errors", [None, 20 * u.mas])
def test_p_values_match_scipy(errors):
    icrs = stars(5)
    table = hf.identify_bias(noisy(xyz(icrs), 20), icrs, errors).table
    expected = (
        stats.f.sf(table["chi2"] / 3, 3, 7) if errors is None else stats.chi2.sf(table["chi2"], 3)
    )
    np.testing.assert_allclose(table["p_value"], expected, rtol=1e-9)


def test_poor_data_cannot_tell_candidates_apart():
    icrs = stars(30)
    result = hf.identify_bias(noisy(seen_in("rotating", icrs), 10), icrs, 10 * u.mas)
    assert {result.best, *result.rivals} == {"rotating", "rotating-vlbi"}
    assert "cannot tell" in result.message


def test_no_candidate_fits():
    icrs = stars(50)
    other = hf.identify_bias(noisy(xyz(icrs) @ erfa.rx(1e-6, np.eye(3)).T, 1), icrs)
    assert not other.fits
    assert "another rotation" in other.message
    assert other.angles[0].value == pytest.approx(206.3, abs=0.5)
    scattered = hf.identify_bias(noisy(xyz(icrs), 5), icrs, 1 * u.mas)
    assert not scattered.fits
    assert "nor does any rotation" in scattered.message


def test_nan_sources_are_left_out_and_counted():
    icrs = stars(10)
    vectors = xyz(icrs)
    vectors[3] = np.nan
    with np.errstate(invalid="ignore"):
        measured = noisy(vectors, 0.1)
    result = hf.identify_bias(measured, icrs)
    assert result.best == "icrs"
    assert result.message.endswith("left out: 1.")


@pytest.mark.parametrize(
    ("measured", "icrs", "errors", "message"),
    [
        (stars(3), stars(4), None, "3 sources but icrs has 4"),
        (stars(2), stars(2), None, "too few sources"),
        (stars(1)[0], stars(1)[0], 1 * u.mas, "too few sources"),
        (stars(4)[[0, 0, 0]], stars(4)[[0, 0, 0]], None, "one direction"),
        (stars(4)[::-1], stars(4), None, "same order"),
        (stars(4), stars(4), [1, 2] * u.mas, "shape"),
        (stars(4), stars(4), 0 * u.mas, "positive"),
        (stars(4), stars(4), 1.0, "unit of angle"),
    ],
)
def test_bad_input(measured, icrs, errors, message):
    with pytest.raises((ValueError, u.UnitsError), match=message):
        hf.identify_bias(measured, icrs, errors)
