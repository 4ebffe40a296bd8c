import erfa
import numpy as np
import pytest
from scipy.integrate import quad

from hiltonframes.models.refraction import refraction, refraction_constants

from ..helpers import within

WEATHERS = [
    (1013.0, 10.0, 0.0, 0.55),
    (620.0, -20.0, 0.3, 2.2),
    (1000.0, 30.0, 0.9, 2e5),
    (1050.0, 55.0, 1.0, 1e4),
]


@pytest.mark.parametrize("weather", WEATHERS)
def test_constants_match_pyerfa(weather):
    np.testing.assert_allclose(
        refraction_constants(*np.array(weather)), erfa.refco(*weather), rtol=1e-13
    )


@pytest.mark.parametrize("weather", WEATHERS)
def test_true_zenith_distance_rises_all_the_way_to_the_nadir(weather):
    z = np.linspace(0, np.pi, 100_001)
    assert np.all(np.diff(z + refraction(z, *refraction_constants(*np.array(weather)))) > 0)


def ray_traced(z, refractivity, kelvin=283.15):
    """Integrate through the standard atmosphere: 6.5 K/km up to 11 km, then isothermal."""
    radius, lapse, g_over_r = 6378120.0, 0.0065, 0.03416

    def index(h):
        temperature = kelvin - lapse * min(h, 11e3)
        density = (temperature / kelvin) ** (g_over_r / lapse - 1)
        density *= np.exp(-g_over_r * max(h - 11e3, 0) / temperature)
        return 1 + refractivity * density, -refractivity * density * (
            g_over_r - lapse * (h < 11e3)
        ) / temperature

    def bending(root):
        n, slope = index(root**2)
        sin = (1 + refractivity) * radius * np.sin(z) / (n * (radius + root**2))
        return -slope / n * sin / np.sqrt(1 - sin**2) * 2 * root

    return quad(bending, 0.05, 283, points=[11e3**0.5])[0] + 0.05 * bending(0.05)


@pytest.mark.parametrize(
    ("altitude", "limit"), [(20, 0.05), (15, 0.05), (10, 0.4), (5, 2), (2, 15), (0, 150)]
)
def test_low_altitudes_follow_a_ray_trace(altitude, limit):
    a, b = refraction_constants(*np.array(WEATHERS[0]))
    refractivity = a / (1 - 4.4474e-6 * 283.15)
    z = np.radians(90 - altitude)
    within((refraction(z, a, b) - ray_traced(z, refractivity)) * erfa.DR2AS, limit, "arcsec")
