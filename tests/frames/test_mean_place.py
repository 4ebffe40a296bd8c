"""`MeanPlace`, against pyerfa's precession matrices."""

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from astropy.time import Time

import hiltonframes as hf

from ..helpers import TIME, apart, catalogue, jd, stars, times, turned, within, xyz

EQUINOX = Time("J2024.5")


def matrix(equinox, **attributes):
    return hf.rotation("icrs", hf.MeanPlace(equinox=equinox, **attributes)).matrix


def test_vega_in_the_almanac():
    vega = SkyCoord(279.23473479, 38.78368896, unit="deg")
    place = vega.transform_to(hf.MeanPlace(equinox="J2024.5"))
    within(apart(place, erfa.pmat06(*jd(EQUINOX)) @ xyz(vega)), 0.28)
    within([place.ra.deg - 279.440463111, place.dec.deg - 38.805821147], 5e-10, "deg")


def test_each_model_is_pyerfas():
    equinox = times(1800, 2200)
    # The angles of IAU 2006 hold the frame bias rounded to a microarcsecond.
    within(turned(matrix(equinox), erfa.pmat06(*jd(equinox))), 0.28)
    within(turned(matrix(equinox, pn_model="2000A"), erfa.pmat00(*jd(equinox))), 2e-4)
    expected = erfa.pmat76(*jd(equinox)) @ erfa.bp00(erfa.DJ00, 0)[0]
    within(turned(matrix(equinox, pn_model="1980"), expected), 2e-4)
    ancient = Time([-10_000.0, -3000.0], format="jyear", scale="tt")
    within(turned(matrix(ancient, pn_model="long-term"), erfa.ltpb(ancient.jyear)), 2)
    with pytest.raises(ValueError, match="long-term"):
        matrix(ancient)


@pytest.mark.parametrize("variant", range(1, 6))
def test_a_variant_is_precessed_from_its_own_j2000(variant):
    bias = hf.FrameBias.parse(variant).matrix.T
    precession = erfa.bp06(*jd(EQUINOX))[1]
    within(turned(matrix(EQUINOX, frame_bias=variant), precession @ bias), 2e-4)
    for unset in (None, "J2000"):
        within(turned(matrix(unset, frame_bias=variant), bias), 1e-4)


def test_only_the_equinox_moves_it():
    frame = hf.MeanPlace(equinox=EQUINOX)
    timed = stars(3, obstime=TIME).transform_to(frame)
    np.testing.assert_array_equal(xyz(timed), xyz(stars(3).transform_to(frame)))
    old = stars(3, frame="fk4")
    expected = matrix("B1950") @ xyz(old.icrs).T
    within(apart(old.transform_to(hf.MeanPlace(equinox=old.equinox)), expected.T), 2e-4)
    assert hf.MeanPlace().is_equivalent_frame(hf.MeanPlace(equinox="J2000"))


def test_motions_turn_with_the_axes_and_a_table_keeps_the_frame(tmp_path):
    frame, given = hf.MeanPlace(equinox=EQUINOX, frame_bias=3), catalogue()[:5]
    QTable({"star": SkyCoord(given.frame).transform_to(frame)}).write(tmp_path / "stars.ecsv")
    read = QTable.read(tmp_path / "stars.ecsv")["star"]
    assert read.frame.is_equivalent_frame(frame)
    expected = matrix(EQUINOX, frame_bias=3) @ given.velocity.d_xyz
    within((read.velocity.d_xyz - expected).to_value(u.m / u.s), 1e-9, "m/s")


def test_explain_shows_the_bias_and_the_precession():
    table = hf.explain(stars(1)[0], hf.MeanPlace(equinox=EQUINOX))
    assert table["effect"].tolist() == ["frame bias", "precession", "model"]
    bias, precession, both = (m @ xyz(stars(1)[0]) for m in erfa.bp06(*jd(EQUINOX)))
    expected = erfa.sepp([precession, bias], both) * u.rad
    within((table["angle"][:2] - expected).to_value(u.uas), 0.2)


def test_the_variants_are_compared_in_it_both_ways():
    given = stars(2)
    there = hf.compare_biases(given, equinox="J2024.5")
    back = hf.compare_biases(stars(2, frame=hf.MeanPlace(equinox=EQUINOX)))
    assert (there.meta["equinox"], back.meta["direction"]) == ("J2024.5", "J2000 to ICRS")
    precession = erfa.bp06(*jd(EQUINOX))[1]
    for rows, inverse in ((there, False), (back, True)):
        for row in rows:
            turn = precession @ hf.FrameBias.parse(row["name"]).matrix.T
            star = xyz(given[row["source"]])
            expected, unbiased = ((m.T if inverse else m) @ star for m in (turn, precession))
            within(apart(SkyCoord(row["ra"], row["dec"]), expected), 3e-4)
            within(row["offset"].to_value(u.uas) - apart(expected, unbiased), 2e-4)
