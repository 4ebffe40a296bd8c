import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import Column
from scipy import stats

import hiltonframes as hf
from hiltonframes.analysis.directions import east_and_north
from hiltonframes.analysis.star_lists.outliers import find_outliers

from ..helpers import apart, directions, stars, within, xyz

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
    within(apart(icrs.transform_to(result.frame), seen_in(name, icrs)), 0.01)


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


def spoiled(coord, wrong):
    """Return the sources with some moved, from {index: angle}, each toward its own side."""
    distance = np.zeros(coord.size) * u.mas
    distance[list(wrong)] = u.Quantity(list(wrong.values()))
    return coord.directional_offset_by(np.arange(coord.size) * u.rad, distance)


@pytest.mark.parametrize("errors", [None, 5 * u.mas])
@pytest.mark.parametrize(
    ("count", "wrong", "words"),
    [
        (200, {17: 2 * u.arcsec}, "Source 17 is 1.98 arcsec off, and was left out."),
        (200, {17: 3 * u.deg}, "Source 17 is 3 deg off"),
        (200, {0: 179.99 * u.deg}, "Source 0 is 180 deg off"),
        (200, {9: 40 * u.deg, 3: 5 * u.arcmin, 150: 60 * u.mas}, "9 (40 deg off), 3 (5 arcmin"),
        (200, {n: (100 - n) * u.arcsec for n in range(90)}, "4 (1.6 arcmin off) and 85 more."),
        (9, {4: 9 * u.arcsec, 1: 5 * u.arcsec, 7: 2 * u.arcsec}, "Of 9 sources, 3 disagree"),
        (4, {2: 2 * u.arcsec}, "Source 2 is"),
    ],
)
def test_mismatched_sources_are_named_and_the_rest_are_judged(count, wrong, words, errors):
    icrs = stars(count)
    measured = noisy(seen_in("fk5", icrs), 5)
    result = hf.identify_bias(spoiled(measured, wrong), icrs, errors)
    assert result.outliers == tuple(wrong)
    assert words in result.message
    good = np.delete(np.arange(count), list(wrong))
    clean = hf.identify_bias(measured[good], icrs[good], errors)
    assert (result.best, result.fits, clean.outliers) == ("fk5", True, ())
    assert result.message.startswith(clean.message)
    within((result.angles - clean.angles).value, 1e-6, "mas")


def test_sources_from_another_frame_do_not_hide_each_other():
    icrs = stars(100)
    vectors = seen_in("fk5", icrs)
    vectors[:40] = vectors[:40] @ erfa.rz(1e-5, np.eye(3)).T
    result = hf.identify_bias(noisy(vectors, 5), icrs)
    assert (result.best, result.fits, sorted(result.outliers)) == ("fk5", True, [*range(40)])


def test_each_source_is_judged_by_its_own_error():
    icrs = stars(60)
    sigma = np.where(np.arange(60) < 20, 0.1, 200)
    measured = noisy(seen_in("llr", icrs), sigma[:, np.newaxis])
    result = hf.identify_bias(spoiled(measured, {5: 3 * u.mas}), icrs, sigma * u.mas)
    assert (result.best, result.fits, result.outliers) == ("llr", True, (5,))


def test_outliers_are_numbered_as_in_the_input():
    icrs = stars(12)
    vectors = xyz(icrs)
    vectors[[1, 8]] = np.full(3, np.nan), vectors[9]
    with np.errstate(invalid="ignore"):
        result = hf.identify_bias(noisy(vectors, 1).reshape(3, 4), icrs.reshape(3, 4))
    assert result.outliers == (8,)


@pytest.mark.parametrize("in_sigmas", [False, True])
@pytest.mark.parametrize("count", [4, 6, 12, 200])
def test_clean_lists_raise_no_false_alarm(count, in_sigmas):
    random = np.random.default_rng(count)
    for seed in range(100):
        vectors = directions(count, seed)
        design = np.cross(east_and_north(vectors), vectors[:, np.newaxis])
        data = design @ [20, -10, 30] + random.normal(size=(count, 2))
        assert not find_outliers(design, data, 1e-4, in_sigmas).any()


def test_rounding_small_errors_and_a_lone_source_are_not_outliers():
    icrs = stars(500)
    fk5 = icrs.fk5
    field = directions(30) * 1e-3 + [1, 0, 0]
    field = SkyCoord(*erfa.c2s(np.vstack([field, [0, 0, 1]])), unit="rad")
    for arguments in [
        (icrs, icrs),
        (fk5, icrs),
        (SkyCoord(fk5.to_string("hmsdms", precision=2)), icrs),
        (SkyCoord(np.float32(fk5.ra.deg), np.float32(fk5.dec.deg), unit="deg"), icrs),
        (noisy(xyz(fk5), 5), icrs, 0.5 * u.mas),
        (noisy(xyz(field.fk5), 5), field),
    ]:
        assert hf.identify_bias(*arguments).outliers == ()


@pytest.mark.parametrize("degrees", [2, 100])
def test_a_large_rotation_is_fitted_whole(degrees):
    icrs = stars(200)
    turned = noisy(xyz(icrs) @ erfa.ry(np.radians(degrees), np.eye(3)).T, 1)
    result = hf.identify_bias(turned, icrs, 1 * u.mas)
    assert (result.best, result.explained, result.outliers) == ("icrs", False, ())
    assert "another rotation" in result.message
    assert result.message.endswith(f"turned by {degrees} deg about (0, 1, 0).")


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
