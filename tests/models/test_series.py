"""The fast paths against the plain float64 formulas, and those against pyerfa."""

from concurrent.futures import ThreadPoolExecutor

import erfa
import numpy as np
import pytest

from hiltonframes.models import blocks, developments, dual, nutation
from hiltonframes.models.arguments import fundamental_arguments
from hiltonframes.models.cip import MODELS
from hiltonframes.models.piecewise import Piecewise
from hiltonframes.models.subdaily import subdaily_terms

from ..helpers import within
from ..reference import MICROARCSEC

CENTURIES = np.random.default_rng(0).uniform(-10, 10, 500)


def test_fundamental_arguments_match_pyerfa():
    names = ["l", "lp", "f", "d", "om", "me", "ve", "e", "ma", "ju", "sa", "ur", "ne", "pa"]
    expected = [getattr(erfa, f"fa{name}03")(CENTURIES) for name in names]
    within(erfa.anpm(fundamental_arguments(CENTURIES) - expected), 4e-11, "rad")


@pytest.mark.parametrize(
    "series",
    [
        nutation._series_2000a,
        lambda: developments.XY_2006._series,
        lambda: developments.XY_2000._series,
    ],
)
def test_mixed_precision_matches_the_plain_sum(series):
    arguments = fundamental_arguments(CENTURIES)
    within(
        (series()(arguments, CENTURIES) - series().plain(arguments, CENTURIES)) / MICROARCSEC, 0.006
    )


@pytest.mark.parametrize("name", MODELS)
def test_pieces_match_the_series(name):
    days = np.random.default_rng(0).uniform(8000, 8100, 1000)
    model = MODELS[name]
    within((model.pole(days) - model.pole_from_series(days / 36525)) / MICROARCSEC, 0.005)


def test_pieces_give_values_and_rates_of_a_known_function():
    pieces = Piecewise(lambda days: np.array([np.sin(days)]), 2.0, 20)
    days = np.linspace(-7, 7, 30).reshape(5, 6)
    (result,) = pieces(dual.Dual(days, 1 / 86400))
    within(result.value - np.sin(days), 3e-15, "")
    within(result.rate * 86400 - np.cos(days), 7e-14, "a day")


def test_pieces_are_used_only_when_epochs_outnumber_nodes_and_are_then_reused():
    sizes = []

    def function(days):
        sizes.append(days.size)
        return np.array([days])

    pieces = Piecewise(function, 1.0, 10)
    for days in (np.linspace(0, 0.9, 7), np.linspace(0, 1.9, 500), np.linspace(1, 1.9, 500)):
        np.testing.assert_allclose(pieces(days)[0], days, atol=1e-14)
    assert sizes == [7, 20]


def test_pieces_are_safe_under_threads():
    pieces = Piecewise(lambda days: np.array([np.sin(days)]), 1.0, 16)
    batches = [np.linspace(n % 7, n % 7 + 2, 300) for n in range(300)]
    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(lambda days: pieces(days)[0], batches))
    within(np.array(results) - np.sin(batches), 2.5e-15, "")


@pytest.mark.parametrize(
    ("time_shape", "other_shape"),
    [
        ((100,), ()),
        ((), (100,)),
        ((100,), (100,)),
        ((9, 1), (50,)),
        ((50,), (3, 1)),
        ((12, 11), (11,)),
        ((4, 1, 1), (6, 30)),
    ],
)
def test_blocks_cover_every_element_and_stay_small(monkeypatch, time_shape, other_shape):
    monkeypatch.setattr(blocks, "BLOCK_SIZE", 24)
    random = np.random.default_rng(0)
    days, other = random.random(time_shape), random.random(other_shape)
    sizes = []

    def prepare(times):
        part = times.take(days)

        def compute(block):
            total = part + 10 * block.take(other)
            sizes.append(total.size)
            return [total]

        return compute

    (result,) = blocks.in_blocks(prepare, days, np.broadcast_shapes(time_shape, other_shape))
    np.testing.assert_array_equal(result, days + 10 * other)
    assert max(sizes) <= 24


def test_dual_numbers_follow_the_rules_of_calculus():
    t = 0.7
    x = dual.Dual(t, 1.0)
    sin, cos = dual.sin_cos(x)
    result = dual.arctan2(2 - sin, dual.sqrt(x) / cos) + 3 / x - (x - 1) * -x
    y, w = 2 - np.sin(t), np.sqrt(t) / np.cos(t)
    dw = w * (0.5 / t + np.tan(t))
    assert result.value == pytest.approx(np.arctan2(y, w) + 3 / t + t * (t - 1), rel=1e-15)
    expected = (-w * np.cos(t) - y * dw) / (w * w + y * y) - 3 / t**2 + 2 * t - 1
    assert result.rate == pytest.approx(expected, rel=1e-15)


@pytest.mark.parametrize(
    ("mjd", "tides", "row", "expected", "limit"),
    [
        # The test values of the IERS's PMSDNUT2 and UTLIBR, in µas and µs.
        (54335.0, False, 0, 24.83144, 1e-5),
        (54335.0, False, 1, -14.09241, 1e-5),
        (44239.1, False, 2, 2.44114, 1e-5),
        (55227.4, False, 2, -2.65571, 1e-5),
        # Those of ORTHO_EOP, which is another formulation of the same tides.
        (47100.0, True, 0, -162.84, 0.5),
        (47100.0, True, 1, 117.79, 0.5),
        (47100.0, True, 2, -23.391, 0.03),
    ],
)
def test_subdaily_terms_match_the_iers_routines(mjd, tides, row, expected, limit):
    days = np.array([mjd - 51544.5])
    terms = subdaily_terms(days, days, tides=tides, libration=not tides)[:, 0]
    within(
        terms[row] / (1e-6 if row == 2 else MICROARCSEC) - expected,
        limit,
        "µs" if row == 2 else "µas",
    )
