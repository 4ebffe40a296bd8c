"""Each row against the change when that effect is switched off, or against pyerfa."""

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import GCRS, ConvertError, SkyCoord, get_body_barycentric_posvel

import hiltonframes as hf

from ..helpers import SITE, TIME, apart, directions, jd, stars, state, times, within, xyz

SATELLITE = state(GCRS(obstime=TIME), directions(1)[0] * 4.2e7)
VALUES = {"xp": 0.1 * u.arcsec, "yp": 0.3 * u.arcsec, "ut1_utc": 0.2 * u.s, "dx": 0.3 * u.mas}
FIXED = {"eop": hf.EOP.fixed(**VALUES)}
LOCAL = {"location": SITE, "pressure": 900 * u.hPa}


def fixed_without(*names):
    return {"eop": hf.EOP.fixed(**{k: v for k, v in VALUES.items() if k not in names})}


def row(table, effect):
    return table[table["effect"].tolist().index(effect)]


@pytest.mark.parametrize(
    ("effect", "kind", "on", "off"),
    [
        (
            "frame bias",
            hf.EME2000,
            {"frame_bias": 3},
            {"frame_bias": hf.FrameBias(*[0, 0, 0, 0] * u.mas)},
        ),
        ("pole offsets", hf.ITRS, {}, {"eop": hf.EOP.table(pole_offsets=False)}),
        ("pole offsets", hf.TrueOfDate, {"axes_epoch": "J2010"}, {"eop": "zero"}),
        ("tides", hf.ITRS, {}, {"eop": hf.EOP.table(tides=False)}),
        ("libration", hf.AltAz, LOCAL, {"eop": hf.EOP.table(libration=False)}),
        ("UT1-UTC", hf.ITRS, FIXED, fixed_without("ut1_utc")),
        ("polar motion", hf.ITRS, FIXED, fixed_without("xp", "yp")),
        ("model", hf.ITRS, {}, {"pn_model": "2000A"}),
        ("model", hf.CIRS, {"pn_model": "2000B"}, {"pn_model": "2006"}),
        ("diurnal aberration", hf.HADec, LOCAL, {"diurnal_aberration": False}),
        ("refraction", hf.AltAz, LOCAL, {"pressure": 0 * u.hPa}),
    ],
)
def test_a_row_is_the_change_when_its_effect_is_switched_off(effect, kind, on, off):
    found = row(hf.explain(SATELLITE, kind(**on)), effect)
    a, b = (SATELLITE.transform_to(kind(**attributes)) for attributes in (on, on | off))
    assert found["angle"].to_value(u.uas) == pytest.approx(apart(a, b), rel=1e-5, abs=1e-3)
    assert found["distance"].value == pytest.approx(np.linalg.norm(xyz(a) - xyz(b)), abs=1e-7)
    assert apart(a, b) > 1


def test_precession_nutation_and_the_models_own_bias():
    table = hf.explain(SATELLITE, hf.TrueOfDate(eop="zero"))
    *_, bias, precession, _, nutation, npb = erfa.pn06a(*jd(TIME.tt))
    without = {
        "frame bias": nutation @ precession,
        "precession": nutation @ bias,
        "nutation": precession @ bias,
    }
    for effect, matrix in without.items():
        expected = apart(matrix @ xyz(SATELLITE), npb @ xyz(SATELLITE))
        assert row(table, effect)["angle"].to_value(u.uas) == pytest.approx(expected, rel=1e-5)


def test_parallax_deflection_and_aberration():
    direction = directions(1)[0]
    star = SkyCoord(*erfa.c2s(direction) * u.rad, 10 * u.pc).galactic
    table = hf.explain(star, GCRS(obstime=TIME))
    assert table.meta == {"from": "icrs", "to": "gcrs", "eop": "none"}
    astrom = erfa.apcg13(*jd(TIME.tdb))
    earth = get_body_barycentric_posvel("earth", TIME)[0].xyz.to_value(u.pc)
    moved = {
        "parallax": direction - earth / 10,
        "deflection": erfa.ldsun(direction, astrom["eh"], astrom["em"]),
        "aberration": erfa.ab(direction, astrom["v"], astrom["em"], astrom["bm1"]),
    }
    assert table["effect"].tolist() == list(moved)
    np.testing.assert_allclose(
        table["angle"].to_value(u.uas), apart(list(moved.values()), direction), rtol=1e-4
    )


def test_the_table_names_its_source_and_what_astropy_leaves_out():
    table = hf.explain(stars(3), hf.ITRS(obstime=times(2000, 2020, 2)[:, np.newaxis]))
    assert table["angle"].shape == (12, 2, 3)
    assert "distance" not in table.colnames
    assert table["effect"][~table["in_astropy"]].tolist() == ["pole offsets", "tides", "libration"]
    assert table.meta["eop"].startswith("iers: astropy-iers-data")
    within(row(table, "parallax")["angle"].value, 1e-12, "mas")


def test_routes_with_nothing_to_explain():
    assert len(hf.explain(SATELLITE, "gcrs")) == 0
    with pytest.raises(ConvertError, match="cannot end in galactic"):
        hf.explain(SATELLITE, "galactic")
