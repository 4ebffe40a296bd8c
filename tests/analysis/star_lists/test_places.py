"""The kinds of place that `identify_bias` names, in lists that pyerfa, Skyfield and SPICE made."""

import pickle

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import Distance, SkyCoord
from astropy.time import Time

import hiltonframes as hf

from ...helpers import apart, within
from ..grading import RIGHT, WRONG, graded_stars, run_call
from ..made_by_others import STAR_LISTS, Sky

CASES = list(enumerate(STAR_LISTS))


def sky_of(count=50, seed=0, radius_deg=180):
    return Sky(np.random.default_rng(seed), count, radius_deg)


def as_stars(vectors, **motion):
    return SkyCoord(*erfa.c2s(vectors) * u.rad, **motion)


def moving(sky, **more):
    east, north = sky.motion * u.mas / u.yr
    return as_stars(sky.vectors, pm_ra_cosdec=east, pm_dec=north, **more)


@pytest.mark.parametrize(("number", "name"), CASES)
def test_stars_over_the_sky_give_the_kind_of_place(number, name):
    grade, found = graded_stars(name, number, 180, 40, (7, None)[number % 2])
    assert grade == RIGHT, found and found.message


@pytest.mark.parametrize(("number", "name"), CASES)
def test_few_stars_or_a_small_field_get_no_false_cause(number, name):
    grade, found = graded_stars(name, number, *((180, 4), (0.5, 20))[number % 2], 5)
    assert grade != WRONG, found and found.message


@pytest.mark.parametrize("name", ["mean place", "true place", "GCRS", "pyerfa galactic"])
def test_a_place_fits_only_if_the_frame_gives_it(name):
    sky = sky_of(seed=1)
    measured, known = as_stars(STAR_LISTS[name][0](sky)), as_stars(sky.vectors)
    found = pickle.loads(pickle.dumps(hf.identify_bias(measured, known)))
    gap_mas = apart(known.transform_to(found.frame), measured).max() / 1e3
    assert found.explained
    assert found.fits == (gap_mas < 2) == (name in ("mean place", "GCRS"))
    assert str(found).startswith(f"{found.message}\n{found.call}\n")


def test_the_year_and_the_epoch_are_measured_within_their_errors():
    pulls = []
    for seed in range(8):
        sky = sky_of(seed=seed)
        noise = sky.random.normal(0, 20 * erfa.DMAS2R, sky.vectors.shape)
        measured = as_stars(sky.moved() @ erfa.pmat06(*sky.tt).T + noise)
        fitted = hf.identify_bias(measured, moving(sky), 20 * u.mas).fitted
        for name, truth in (("year", sky.year), ("years_moved", sky.year - 2000)):
            value, error = fitted[name].value
            pulls.append((value - truth) / error)
    assert 0.5 < np.std(pulls) < 1.6


def test_radial_velocities_change_the_motions_of_near_stars():
    sky = sky_of()
    parallax, speed = sky.random.uniform(0.2, 0.7, 50), sky.random.normal(0, 100, 50)
    sky.motion *= 30
    east, north = np.radians(sky.motion / 3.6e6)
    later = erfa.pmpx(
        sky.ra, sky.dec, east / np.cos(sky.dec), north, parallax, speed, 16, [0, 0, 0]
    )
    distance, speed = Distance(parallax=parallax * u.arcsec), speed * u.km / u.s
    known = moving(sky, distance=distance, radial_velocity=speed, obstime="J2000")
    found = hf.identify_bias(as_stars(later), known, 0.01 * u.mas)
    assert (found.best, found.explained, found.outliers) == ("icrs", True, ())


def test_a_long_list_is_fitted_whole():
    sky = sky_of(10_000)
    noise = sky.random.normal(0, 10 * erfa.DMAS2R, sky.vectors.shape)
    measured = as_stars(sky.vectors @ erfa.pmat06(*sky.tt).T + noise)
    found = hf.identify_bias(measured, as_stars(sky.vectors))
    assert (found.best, found.fits) == ("mean place", True)


def test_a_variant_in_a_small_field_is_said_to_be_only_a_shift():
    sky = sky_of(radius_deg=0.2)
    found = hf.identify_bias(
        as_stars(sky.vectors @ erfa.fk5hip()[0]), as_stars(sky.vectors), 1 * u.mas
    )
    assert found.best == "fk5"
    assert "only a shift" in found.message


def test_aberration_shows_its_year_only_in_precise_positions():
    sky = sky_of(seed=1)
    exact = hf.identify_bias(as_stars(sky.aberrated(bent=True)), as_stars(sky.vectors))
    within(exact.fitted["year"][0].value - sky.year, 1e-8, "years")
    noise = sky.random.normal(0, 300 * erfa.DMAS2R, sky.vectors.shape)
    rough = hf.identify_bias(
        as_stars(sky.aberrated() + noise), as_stars(sky.vectors), 0.3 * u.arcsec
    )
    assert (rough.best, rough.fits) == ("aberration", True)
    assert "in a year that the data do not show" in rough.message
    assert "year" not in rough.fitted


def test_an_apparent_place_with_parallax_and_a_wrong_match():
    sky = sky_of()
    parallax = sky.random.uniform(0.01, 0.3, 50)
    ra, dec, origins = erfa.atci13(sky.ra, sky.dec, 0, 0, parallax, 0, *sky.tt)
    measured = SkyCoord(ra - origins + (np.arange(50) == 7), dec, unit="rad")
    known = as_stars(sky.vectors, distance=Distance(parallax=parallax * u.arcsec))
    found = hf.identify_bias(measured, known)
    assert (found.best, found.fits, found.outliers) == ("apparent place", True, (7,))


def test_an_almanacs_rounding_is_read_from_the_digits():
    sky = sky_of()
    mean = as_stars(sky.vectors @ erfa.pmat06(*erfa.epj2jd(2024.5)).T)
    found = hf.identify_bias(SkyCoord(mean.to_string("hmsdms", precision=0)), as_stars(sky.vectors))
    assert (found.best, found.fits) == ("mean place", True)
    assert abs(found.fitted["year"][0].value - 2024.5) < 3 * found.fitted["year"][1].value < 0.1


def test_motions_that_were_not_given_are_no_fit_and_no_story():
    sky = sky_of()
    found = hf.identify_bias(as_stars(sky.moved()), as_stars(sky.vectors))
    assert (found.best, found.fits, found.explained, found.fitted) == ("icrs", False, False, {})
    assert "give any proper motions with the known stars" in found.message


def test_stars_with_epochs_of_their_own_and_a_variant():
    sky = sky_of()
    epochs = sky.random.uniform(1990, 1993, 50)
    east, north = sky.motion * u.mas / u.yr
    sky.year, year = epochs, sky.year
    known = as_stars(
        sky.moved(), pm_ra_cosdec=east, pm_dec=north, obstime=Time(epochs, format="jyear")
    )
    sky.year = year
    found = hf.identify_bias(as_stars(sky.moved() @ erfa.fk5hip()[0]), known)
    assert (found.best, found.fits, found.explained) == ("fk5", False, True)
    assert f"the epoch J{year:.2f}" in found.message


@pytest.mark.parametrize(
    ("factors", "words"),
    [((15, 1), "degrees were read as hours"), ((np.pi / 180,) * 2, "radians were read as degrees")],
)
def test_other_wrong_units(factors, words):
    sky = sky_of()
    known = as_stars(sky.vectors)
    measured = SkyCoord(known.ra * factors[0], known.dec * factors[1])
    found = hf.identify_bias(measured, known)
    assert (found.best, found.fits, words in found.message) == ("icrs", False, True)
    if factors[0] < 1:
        within(apart(run_call(found, measured=measured)["converted"], known), 1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_a_small_field_that_is_shifted_gets_no_story(seed):
    sky = sky_of(30, seed, radius_deg=0.2)
    shift = 10 ** sky.random.uniform(-5.5, -3) * sky.random.normal(size=3)
    noise = sky.random.normal(0, 30 * erfa.DMAS2R, sky.vectors.shape)
    found = hf.identify_bias(as_stars(sky.vectors + shift + noise), as_stars(sky.vectors))
    assert found.message.startswith("No candidate fits")
