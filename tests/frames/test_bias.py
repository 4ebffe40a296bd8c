"""Hilton & Hohenkerk (2004): their matrices, and what users can pass as a frame bias."""

import pickle

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import SkyCoord

import hiltonframes as hf

from ..helpers import apart, stars, turned, within

ULP = 1.2e-16  # The spacing of float64 below 1, which is coarser than some printed uncertainties.


def printed(r11, r22, r33, r12, r13, r23):
    """Return a matrix and its uncertainties, from the paper's (value, uncertainty) pairs."""
    (a, da), (b, db), (c, dc) = np.multiply([r12, r13, r23], 1e-8)
    values = [[r11[0], a, b], [-a, r22[0], c], [-b, -c, r33[0]]]
    return np.array(values), np.array(
        [[r11[1] + ULP, da, db], [da, r22[1] + ULP, dc], [db, dc, r33[1] + ULP]]
    )


def test_matrix_8():
    # The printed R11 is variant 2's, and R22 repeats it through the misprint in eq. (6).
    diagonal = (0.99999999999999332, 4e-17)
    matrix, error = printed(
        diagonal,
        diagonal,
        (0.999999999999996208, 4e-18),
        (7.2, 0.2),
        (-8.056, 0.008),
        (-3.306, 0.004),
    )
    wrong = np.abs(hf.FrameBias.parse(1).matrix - matrix) > error
    assert np.argwhere(wrong).tolist() == [[0, 0], [1, 1]]
    assert abs(hf.FrameBias.parse(2).matrix[0, 0] - matrix[0, 0]) < error[0, 0]


def test_matrix_13():
    diagonal = (0.9999999999999938, 2e-16)
    matrix, error = printed(
        diagonal, diagonal, (0.99999999999999598, 5e-17), (7.1, 0.2), (-8.6, 0.3), (-2.6, 0.1)
    )
    assert np.argwhere(np.abs(hf.FrameBias.parse(5).matrix - matrix) > error).tolist() == [[1, 1]]


@pytest.mark.parametrize(
    ("variant", "r12", "error"), [(2, 8.29, 0.05), (3, -38.3, 0.2), (4, -37.1, 0.2)]
)
def test_equations_9_11_and_12(variant, r12, error):
    matrix, first = hf.FrameBias.parse(variant).matrix, hf.FrameBias.parse(1).matrix
    assert abs(matrix[0, 1] * 1e8 - r12) < error
    assert abs(matrix[1, 0] * 1e8 + r12) < error
    np.testing.assert_allclose(matrix[2], first[2], rtol=0, atol=1e-13)


@pytest.mark.parametrize("variant", range(1, 6))
def test_matrix_is_the_euler_product_of_equation_5(variant):
    bias = hf.FrameBias.parse(variant)
    ex, ey, gamma, delta = (
        a.to_value(u.rad) for a in (bias.epsilon_x, bias.epsilon_y, bias.gamma_y, bias.delta_o)
    )
    pa, d = np.arctan2(ey, ex), np.hypot(ex, ey)
    within(
        turned(bias.matrix, erfa.rz(-pa - gamma, erfa.rx(d, erfa.rz(pa + delta, np.eye(3))))), 1e-4
    )


@pytest.mark.parametrize(
    ("variant", "ra", "dec"),
    [
        # Table 3 through eq. (5), computed with pyerfa's rotations.
        (1, 353.2298703821, 52.2773068304),
        ("VLBI", 353.2298696871, 52.2773068304),
        ("3", 353.2298963987, 52.2773068304),
        ("rotating-vlbi", 353.2298957037, 52.2773068304),
        (np.int64(5), 353.2298708565, 52.2773071769),
    ],
)
def test_a_star_in_each_variant(variant, ra, dec):
    star = SkyCoord(
        353.22987757, 52.27730247, unit="deg", frame=hf.J2000Dynamical(frame_bias=variant)
    ).icrs
    within([star.ra.deg - ra, star.dec.deg - dec], 5e-11, "deg")


def test_default_is_pyerfas_bias_and_a_hundredth_of_a_mas_from_variant_1():
    default = hf.FrameBias.parse(None).matrix
    within(turned(default.T, erfa.bp00(erfa.DJ00, 0)[0]), 2e-4)
    assert turned(default, hf.FrameBias.parse(1).matrix) == pytest.approx(10, abs=0.01)


@pytest.mark.parametrize("kind", [hf.J2000Dynamical, hf.EME2000])
def test_changing_variant_moves_the_coordinate(kind):
    inertial = SkyCoord(0, 0, unit="deg", frame=kind(frame_bias=1))
    assert apart(inertial, inertial.transform_to(kind(frame_bias=3))) == pytest.approx(
        93660, abs=0.01
    )


def test_a_users_bias_survives_as_its_string():
    bias = hf.FrameBias(
        1 * u.mas, 0.002 * u.arcsec, -3e-5 * u.mas, 4 * u.mas, uncertainties=[1, 2, 3, 4] * u.uas
    )
    frame = hf.J2000Dynamical(frame_bias=bias)
    assert hf.FrameBias.parse(frame.frame_bias) == pickle.loads(pickle.dumps(bias)) == bias
    assert len({bias, hf.FrameBias.parse(str(bias).upper().replace("MAS", "mas"))}) == 1
    assert repr(hf.FrameBias.parse(2)) == "FrameBias.parse('vlbi')"
    catalogue = stars(5)
    within(
        apart(catalogue.transform_to(frame), catalogue.cartesian.xyz.value.T @ bias.matrix), 2.5e-4
    )


def test_table_1_gives_table_2():
    llr = hf.FrameBias.from_offsets(-44.5 * u.mas, -5.36 * u.mas, 55.42 * u.mas)
    within(
        u.Quantity([llr.epsilon_x, llr.epsilon_y, llr.gamma_y]).value - [-5.36, 17.70, 40.83],
        0.0025,
        "mas",
    )


@pytest.mark.parametrize(
    "value", [0, 6, True, 1.0, "fk5", "angles(epsilon_x=1 mas)", "angles(__import__('os'))", [1]]
)
def test_a_wrong_bias_lists_what_is_accepted(value):
    with pytest.raises(ValueError, match=r'1 or "iers".*5 or "llr", "iau2000"'):
        hf.J2000Dynamical(frame_bias=value)


@pytest.mark.parametrize(
    ("first", "uncertainties", "cause"),
    [
        (1.0, None, "epsilon_x needs a unit"),
        ([1, 2] * u.mas, None, "single value"),
        (np.nan * u.mas, None, "impossible"),
        (5 * u.deg, None, "impossible"),
        (1 * u.mas, [1, 1, 1, -1] * u.mas, "negative"),
        (1 * u.mas, 1 * u.mas, "expected 4 values"),
    ],
)
def test_wrong_angles_are_refused(first, uncertainties, cause):
    with pytest.raises(ValueError, match=cause):
        hf.FrameBias(first, *[0, 0, 0] * u.mas, uncertainties=uncertainties)
