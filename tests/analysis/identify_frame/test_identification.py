"""`identify_frame` on positions that other tools made. It is told nothing of how."""

import astropy.coordinates as ac
import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import GCRS, CartesianRepresentation
from astropy.time import Time
from astropy.utils import iers

import hiltonframes as hf
from hiltonframes import identify_frame

from ... import reference
from ...helpers import directions, jd, state, within, xyz

START = Time("2019-05-03 04:00")


def ephemeris(count, radius=2.6e7, days=3):
    return START + np.round(np.linspace(0, days * 86400, count)) * u.s, directions(count) * radius


def identified(unknown, known, time, kind=GCRS, decimals=3, **options):
    """Round both lists as a file would, and check that the answer gives the unknown numbers."""
    unknown = CartesianRepresentation(np.round(unknown, decimals) * u.m, xyz_axis=-1)
    known = state(kind(obstime=time), np.round(known, decimals))
    found = identify_frame(unknown, known, **options)
    if found.fits:  # The returned frame is enough.
        gaps = (known.transform_to(found.frame).cartesian - unknown).norm() / unknown.norm()
        assert gaps.mean() < 0.6 * erfa.DMAS2R + 2 * 10.0**-decimals / unknown.norm().min().value
    if found.explained:
        gaps = (found.reproduce(known) - unknown).norm().to_value(u.m)
        assert np.sqrt(np.mean(gaps**2)) == pytest.approx(
            found.table["rms"][0].value, rel=0.2, abs=1e-6
        )
    return found


def name_of(found):
    assert found.explained, found.message
    return found.table["name"][0]


def by_pyerfa(time, *, ut1=True, pole=True, late=0.0):
    """Return GCRS to ITRS as astropy has it, or with something wrong."""
    time = time + late * u.s
    table = iers.IERS_B.open()
    xp, yp = (angle.to_value(u.rad) * pole for angle in table.pm_xy(time))
    return erfa.c2t06a(
        *jd(time.tt), *erfa.utcut1(*jd(time), table.ut1_utc(time).value * ut1), xp, yp
    )


LIKE_ASTROPY = "pole offsets, tides or libration, with linear interpolation"
PYERFA = {
    "GCRS": lambda t: np.eye(3),
    "EME2000": lambda t: erfa.bp00(*jd(t.tt))[0],
    "MeanOfDate": lambda t: erfa.pmat06(*jd(t.tt)),
    "MeanOfDate by IAU 1976/1980, with no frame bias": lambda t: erfa.pmat76(*jd(t.tt)),
    "TrueOfDate without pole offsets": lambda t: erfa.pnm06a(*jd(t.tt)),
    "TrueOfDate by IAU 2000A, without pole offsets": lambda t: erfa.pnm00a(*jd(t.tt)),
    "TrueOfDate by IAU 1976/1980, with no frame bias": lambda t: erfa.pnm80(*jd(t.tt)),
    "TrueOfDate of the first epoch, without pole offsets": lambda t: erfa.pnm06a(*jd(t[0].tt)),
    "CIRS by IAU 2000B, without pole offsets": lambda t: erfa.c2i00b(*jd(t.tt)),
    "ITRS": reference.gcrs_to_itrs,
    "ITRS without libration": lambda t: reference.gcrs_to_itrs(t, ("ocean",)),
    "ITRS without tides or libration": lambda t: reference.gcrs_to_itrs(t, ()),
    f"ITRS without {LIKE_ASTROPY}": by_pyerfa,
    "ITRS with no Earth orientation applied": lambda t: by_pyerfa(t, ut1=False, pole=False),
    f"TIRS (ITRS without polar motion) without {LIKE_ASTROPY}": lambda t: by_pyerfa(t, pole=False),
}


@pytest.mark.parametrize("name", PYERFA)
def test_a_thousand_positions_from_pyerfa(name):
    time, known = ephemeris(1000)
    unknown = erfa.rxp(PYERFA[name](time), known)
    found = identified(unknown, known, time)
    assert name_of(found) == name
    assert found.fits
    assert not found.ambiguous
    assert found.time_offset == 0 * u.s
    again = state(GCRS(obstime=time), known).transform_to(found.frame)
    within(xyz(again) - unknown, 0.002, "m")


@pytest.mark.parametrize("name", [name for name in PYERFA if "first epoch" not in name][::2])
def test_one_position_from_pyerfa(name):
    time, known = ephemeris(1)
    found = identified(erfa.rxp(PYERFA[name](time), known)[0], known[0], time[0])
    assert name_of(found).split()[0] == name.split()[0]
    # What it names is the truth, or is too near it to tell, or has the truth for a rival.
    assert found.table["angle"][0] < 0.05 * u.mas or name in found.rivals


def test_the_verdict_is_one_sentence_with_the_size_of_what_was_left_out():
    time, known = ephemeris(20)
    unknown = erfa.rxp(by_pyerfa(time, ut1=False, pole=False), known)
    gap = np.sqrt(3 * np.mean((unknown - erfa.rxp(reference.gcrs_to_itrs(time), known)) ** 2))
    found = identified(unknown, known, time)
    assert found.message.startswith(
        f"The frame is ITRS with no Earth orientation applied: {gap:.0f} m from the full procedure"
    )
    assert found.message.count(". ") == 0
    assert found.table["fits"].tolist() == [True] + [False] * (len(found.table) - 1)
    assert np.all(np.diff(found.table["rms"]) > 0)
    assert str(found).startswith(f"{found.message}\n{found.call}\n")
    assert str(found).splitlines()[6].endswith("True ITRS with no Earth orientation applied")


@pytest.mark.parametrize(
    ("clock", "seconds"),
    [("TAI read as UTC", 37), ("UTC read as TT", -69.184), ("GPS read as UTC", 18)],
)
def test_a_wrong_clock(clock, seconds):
    time, known = ephemeris(10)
    unknown = erfa.rxp(reference.gcrs_to_itrs(time + seconds * u.s), known)
    found = identified(unknown, known, time)
    assert name_of(found) == f"ITRS with {clock} ({seconds:+} s)"
    assert (found.fits, found.ambiguous) == (False, True)
    assert "cannot tell it from a UT1 that is wrong by as much" in found.message
    assert found.time_offset.isscalar
    assert found.time_offset.to_value(u.s) == pytest.approx(seconds, abs=1e-8)
    # The manual's recipe.
    later = found.frame.obstime + found.time_offset
    frame = found.frame.replicate_without_data(obstime=later)
    within(xyz(state(GCRS(obstime=later), known).transform_to(frame)) - unknown, 1e-4, "m")


def test_a_wrong_clock_across_a_leap_second():
    time = Time(["2016-12-30 10:00", "2016-12-31 20:00", "2017-01-01 04:00", "2017-01-02 09:00"])
    known, seconds = directions(4) * 7e6, [36, 36, 37, 37] * u.s
    found = identified(erfa.rxp(reference.gcrs_to_itrs(time + seconds), known), known, time)
    assert "TAI read as UTC" in name_of(found)
    within((found.time_offset - seconds).value, 1e-8, "s")


def test_ut1_left_out_and_tt_taken_for_it():
    time, known = ephemeris(20)
    found = identified(erfa.rxp(by_pyerfa(time, ut1=False), known), known, time)
    assert name_of(found) == f"ITRS without UT1-UTC, {LIKE_ASTROPY}"
    within((found.time_offset + iers.IERS_B.open().ut1_utc(time)).value, 1e-8, "s")
    found = identified(erfa.rxp(erfa.c2t06a(*jd(time.tt), *jd(time.tt), 0, 0), known), known, time)
    assert "with TT read as UT" in name_of(found)


def test_the_rotating_equinox():
    time, known = ephemeris(3)
    # Hilton & Hohenkerk (2004), Table 3: the rotating equinox is 93.66 mas east of the inertial.
    matrix = erfa.rz(93.66 * erfa.DAS2R / 1e3, erfa.bp00(erfa.DJ00, 0)[0])
    found = identified(known @ matrix.T, known, time)
    assert name_of(found) == 'EME2000 with the frame bias "rotating"'
    stars = state(ac.ICRS(), np.round(known * 1e4, 3))
    found = identify_frame(np.round(known @ matrix.T * 1e4, 3) * u.m, stars)
    assert (type(found.frame), found.frame.frame_bias) == (hf.J2000Dynamical, "rotating")


def test_a_realisation():
    pyproj = pytest.importorskip("pyproj")
    time, known = ephemeris(12, radius=7e6)
    itrf2020 = erfa.rxp(reference.gcrs_to_itrs(time), known)
    to_itrf93 = pyproj.Transformer.from_pipeline("+init=ITRF2020:ITRF93")
    unknown = np.transpose(to_itrf93.transform(*itrf2020.T, time.jyear)[:3])
    assert name_of(identified(unknown, known, time)) == "ITRS in ITRF93"
    assert identified(unknown, itrf2020, time, hf.ITRS).frame.itrf == "ITRF93"


@pytest.mark.parametrize("kind", [hf.ITRS, ac.ITRS])
def test_the_known_positions_may_be_the_ones_fixed_to_the_earth(kind):
    time, known = ephemeris(10)
    unknown = erfa.trxp(by_pyerfa(time, ut1=False, pole=False), known)
    found = identified(unknown, known, time, kind)
    assert name_of(found) == "GCRS with no Earth orientation applied"
    assert found.known_frame.eop == "zero"
    # astropy's ITRS takes its Earth orientation from our frames, and the GCRS is not one.
    assert not found.fits


def test_two_tools_that_started_from_the_itrs():
    time, fixed = ephemeris(10)
    known = erfa.trxp(reference.gcrs_to_itrs(time), fixed)
    found = identified(erfa.trxp(by_pyerfa(time, ut1=False, pole=False), fixed), known, time)
    assert name_of(found) == "GCRS made from the ITRS, with no Earth orientation applied"
    assert isinstance(found.via, hf.ITRS)


@pytest.mark.parametrize(
    ("frame", "kind"),
    [("true_equator_and_equinox_of_date", hf.TrueOfDate), ("TEME", hf.TEME), ("itrs", hf.TIRS)],
)
@pytest.mark.parametrize(("count", "decimals"), [(1, 3), (30, 3), (1000, 0)])
def test_skyfield(frame, kind, count, decimals):
    pytest.importorskip("skyfield")
    from skyfield import api, framelib, sgp4lib

    time, known = ephemeris(count, radius=7e6, days=1)
    # Unless it is given a table of its own, Skyfield leaves polar motion out.
    theirs = sgp4lib.TEME if frame == "TEME" else getattr(framelib, frame)
    matrices = theirs.rotation_at(api.load.timescale(builtin=True).tt_jd(*jd(time.tt)))
    found = identified(np.einsum("ijn,nj->ni", matrices, known), known, time, decimals=decimals)
    assert found.fits
    assert (type(found.frame), found.frame.pn_model) == (kind, "2006")
    assert ("pole offsets" in name_of(found)) == (decimals == 3)


# From Orekit 13.1.9: `FramesFactory.getGCRF().getStaticTransformTo(frame, date)`, for each of
# these methods of `FramesFactory`, with the IERS's EOP 20 C04. Metres.
OREKIT_TIMES = ["2012-03-04 05:06:07", "2015-09-20 13:00", "2018-01-11 21:30", "2021-06-30 02:15"]
OREKIT_GCRF = 1e6 * np.array([[26, 3, -4], [-9, 21, 13], [2, -15, 22], [-17, -19, -7]])
OREKIT = {
    "getEME2000()": [
        [25999999.465, 3000001.708, -4000002.194],
        [-9000000.439, 20999999.793, 13000000.031],
        [2000002.834, -14999999.131, 22000000.335],
        [-16999999.219, -19000001.435, -6999998.002],
    ],
    "getMOD(false)": [
        [25996450.123, 3070766.379, -3969253.692],
        [-9093604.276, 20968200.161, 12986182.783],
        [2021921.147, -14991890.919, 22003523.389],
        [-16893819.761, -19081460.106, -7035391.539],
    ],
    "getTOD(false)": [
        [25996346.65, 3072705.372, -3968430.739],
        [-9093622.368, 20968746.888, 12985287.297],
        [2021648.051, -14991235.417, 22003995.088],
        [-16895328.585, -19080210.458, -7035157.489],
    ],
    "getTEME()": [
        [25996581.84, 3070714.918, -3968430.739],
        [-9093608.11, 20968753.071, 12985287.297],
        [2022398.662, -14991134.174, 22003995.088],
        [-16894027.923, -19081362.101, -7035157.489],
    ],
    "getGTOD(false)": [
        [-16059369.882, 20672401.807, -3968430.739],
        [3710063.02, -22552555.204, 12985287.297],
        [-13835792.773, -6115148.282, 22003995.088],
        [2819463.072, -25328979.196, -7035157.489],
    ],
    "getCIRF(IERS_2010, true)": [
        [26004843.691, 2999941.656, -3968432.269],
        [-9019843.856, 21000588.597, 12985287.652],
        [1961939.75, -14999166.617, 22003994.937],
        [-16985552.747, -18999936.665, -7035154.911],
    ],
    "getTIRF(IERS_2010, false)": [
        [-16060082.954, 20671847.543, -3968432.269],
        [3709653.241, -22552622.407, 12985287.652],
        [-13835885.341, -6114939.38, 22003994.937],
        [2819771.177, -25328945.613, -7035154.911],
    ],
    "getITRF(IERS_2010, false)": [
        [-16060083.294, 20671852.897, -3968403.001],
        [3709667.095, -22552643.641, 12985246.815],
        [-13835880.694, -6114967.07, 22003990.164],
        [2819764.237, -25328931.262, -7035209.362],
    ],
    "getITRF(IERS_2010, true)": [
        [-16060083.315, 20671852.884, -3968402.986],
        [3709667.114, -22552643.638, 12985246.815],
        [-13835880.69, -6114967.094, 22003990.16],
        [2819764.244, -25328931.269, -7035209.333],
    ],
}


@pytest.mark.parametrize(
    ("method", "name"),
    [
        ("getEME2000()", "EME2000"),
        ("getMOD(false)", "MeanOfDate by IAU 1976/1980"),
        ("getTOD(false)", "TrueOfDate by IAU 1976/1980"),
        ("getTEME()", "TEME by IAU 1976/1980"),
        ("getGTOD(false)", "ITRS by IAU 1976/1980, with no Earth orientation applied"),
        ("getCIRF(IERS_2010, true)", "CIRS"),
        ("getTIRF(IERS_2010, false)", "TIRS (ITRS without polar motion) without libration"),
        ("getITRF(IERS_2010, false)", "ITRS without libration"),
        ("getITRF(IERS_2010, true)", "ITRS without tides or libration"),
    ],
)
def test_orekit(method, name):
    assert name_of(identified(OREKIT[method], OREKIT_GCRF, Time(OREKIT_TIMES))) == name


# Vallado, Fundamentals of Astrodynamics and Applications, 4th ed., Example 3-15 and Table 3-6, in
# km. The frames marked + have the observed offsets.
VALLADO = {
    "ITRF": [-1033.479383, 7901.2952754, 6380.3565958],
    "PEF": [-1033.4750313, 7901.3055856, 6380.3445327],
    "TEME": [5094.1801621, 6127.6446595, 6380.3445327],
    "TOD": [5094.5147804, 6127.3664612, 6380.3445327],
    "TOD+": [5094.516203, 6127.3652784, 6380.3445327],
    "MOD": [5094.0290167, 6127.8709363, 6380.2478885],
    "MOD+": [5094.0283745, 6127.8708164, 6380.2485164],
    "J2000": [5102.5096, 6123.01152, 6378.1363],
    "GCRF": [5102.5089579, 6123.0114007, 6378.1369282],
}


def from_vallado(unknown, known, **options):
    kind = {"GCRF": GCRS, "J2000": hf.EME2000, "ITRF": hf.ITRS}[known]
    data = CartesianRepresentation(VALLADO[known] * u.km)
    known = ac.SkyCoord(kind(data, obstime="2004-04-06 07:51:28.386009"))
    found = identify_frame(CartesianRepresentation(VALLADO[unknown] * u.km), known, **options)
    within((found.reproduce(known).xyz - VALLADO[unknown] * u.km).to_value(u.m), 0.02, "m")
    return found


HELD = "with the Earth orientation of 0h UTC held all day"


@pytest.mark.parametrize(
    ("unknown", "known", "name"),
    [
        ("ITRF", "GCRF", f"ITRS {HELD}"),
        ("PEF", "GCRF", f"TIRS (ITRS without polar motion) {HELD}"),
        ("TEME", "GCRF", "TEME"),
        ("TOD+", "GCRF", "TrueOfDate by IAU 1976/1980 with observed offsets"),
        ("MOD+", "GCRF", "MeanOfDate by IAU 1976/1980, with no frame bias"),
        ("J2000", "GCRF", "EME2000 made from the ITRS, by IAU 1976/1980"),
        ("TEME", "J2000", "TEME by IAU 1976/1980"),
        ("TOD", "J2000", "TrueOfDate by IAU 1976/1980"),
        ("MOD", "J2000", "MeanOfDate by IAU 1976/1980"),
        ("GCRF", "J2000", "GCRS made from the ITRS"),
        ("J2000", "ITRF", f"EME2000 by IAU 1976/1980, {HELD}"),
    ],
)
def test_vallado(unknown, known, name):
    assert name_of(from_vallado(unknown, known)) == name


def test_vallado_with_his_own_earth_orientation():
    eop = "fixed(xp=-0.140682 arcsec, yp=0.333309 arcsec, ut1_utc=-0.4399619 s, "
    found = from_vallado("TOD+", "GCRF", eop=eop + "dpsi=-52.195 mas, deps=-3.875 mas)")
    assert found.frame.pn_model == "1980-corrected"
    assert found.table["rms"][0] < 0.1 * u.mm


def test_coarse_rounding_leaves_the_plainest_and_names_its_rivals():
    time, known = ephemeris(5, radius=7e6)
    found = identified(erfa.rxp(PYERFA["EME2000"](time), known), known, time, decimals=-1)
    assert name_of(found) == "GCRS"
    assert found.ambiguous
    assert found.rivals[0] == "EME2000"
    assert "cannot tell it from EME2000" in found.message


def test_a_position_on_the_axis_cannot_show_the_turn_about_it():
    pole = erfa.pnm06a(*jd(START.tt))[2] * 7e6
    found = identified([0, 0, 7e6], pole, START)
    kinds = {name.split()[0] for name in (name_of(found), *found.rivals)}
    assert kinds >= {"ITRS", "TEME", "TrueOfDate", "CIRS"}


@pytest.mark.parametrize("date", ["2010-03-01", "2019-12-09", "2024-06-20"])
@pytest.mark.parametrize("errors", [None, 1 * u.cm])
def test_sidereal_time_alone_from_a_teme_with_the_observed_pole(date, errors):
    """SGP4's users turn TEME by pyerfa's ``gmst82`` of UTC, and apply nothing else."""
    time, teme = Time(date) + np.arange(48) * 30 * u.min, directions(48) * 6.8e6
    unknown = erfa.rxp(erfa.rz(erfa.gmst82(*jd(time)), np.eye(3)), teme)
    known = xyz(state(hf.TEME(obstime=time), teme).gcrs)
    assert name_of(identified(unknown, known, time, errors=errors)) in (
        "ITRS with no Earth orientation applied",
        "TIRS (ITRS without polar motion) without UT1-UTC",
    )


def test_astropys_teme_is_not_taken_for_the_1980_theory():
    time, known = ephemeris(24)
    unknown = xyz(state(GCRS(obstime=time), known).transform_to(ac.TEME(obstime=time)))
    assert name_of(identified(unknown, known, time)) == "TEME without pole offsets"


def test_three_positions_in_columns_are_pointed_out():
    time, known = ephemeris(3)
    assert "pass their transpose" in identified(known.T, known, time).message
