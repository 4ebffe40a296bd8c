"""The recipes of the manual's page on other tools, against those tools' own numbers."""

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import GCRS, EarthLocation, SkyCoord, solar_system_ephemeris
from astropy.table import QTable
from astropy.time import Time

import hiltonframes as hf

from .helpers import apart, jd, python, state, times, turned, velocity, within, xyz

SPICE_KERNEL = """
FRAME_{name} = {id}
FRAME_{id}_NAME = '{name}'
FRAME_{id}_CLASS = 5
FRAME_{id}_CLASS_ID = {id}
FRAME_{id}_CENTER = 399
FRAME_{id}_RELATIVE = 'J2000'
FRAME_{id}_DEF_STYLE = 'PARAMETERIZED'
FRAME_{id}_FAMILY = '{name}_EQUATOR_AND_EQUINOX_OF_DATE'
FRAME_{id}_PREC_MODEL = 'EARTH_IAU_1976'
FRAME_{id}_NUT_MODEL = 'EARTH_IAU_1980'
FRAME_{id}_ROTATION_STATE = 'ROTATING'
"""


def test_stks_true_of_date():
    # STK's own output for this state.
    theirs = [42163281.189, 225804.135, 98121.606]
    satellite = state(hf.EME2000(obstime=Time("2024-01-16", scale="tai")), [42164000, 0, 0])
    ours, by_default = (
        xyz(satellite.transform_to(hf.TrueOfDate(pn_model=m))) for m in ("1980", None)
    )
    within(np.linalg.norm(ours - theirs) * 1e3, 0.6, "mm")
    assert np.linalg.norm(by_default - theirs) == pytest.approx(14, abs=0.5)


def test_gmats_earth_fixed_state():
    # From the page "State Management with the GMAT API" of GMAT's manual, in km and km/s.
    inertial = [
        [-5094.78342738948, -4974.90690275114, 3633.58223782105],
        [2.51690119563542, -5.37973553882847, -3.82351788214577],
    ]
    theirs = [
        [3980.76962635961, -5904.07220072334, 3633.84663580491],
        [5.31337371013498, 1.22119010212553, -3.82343374194999],
    ]
    inertial, theirs = 1e3 * np.array([inertial, theirs])
    satellite = state(hf.EME2000(obstime=Time("2000-01-01 12:00", scale="tai")), *inertial)
    eop = hf.EOP.table(tides=False, libration=False, interpolation="linear")
    ours = satellite.transform_to(hf.ITRS(pn_model="1980", eop=eop))
    within(np.linalg.norm(xyz(ours) - theirs[0]) * 1e3, 0.9, "mm")
    within(np.linalg.norm(velocity(ours) - theirs[1]) * 1e3, 0.02, "mm/s")
    assert np.linalg.norm(xyz(satellite.hf_itrs) - theirs[0]) == pytest.approx(0.38, abs=0.01)


@pytest.mark.parametrize(
    ("date", "turn", "from_the_bias_mas", "limit_mas"),
    # Rows of ICRF_Table.txt in GMAT R2026a, at noon TAI: a rotation vector in radians.
    [
        ("1995-02-20", [-2.507238171516e-8, 4.461436604969e-8, 9.112692526784e-9], 15, 2),
        ("2010-09-18", [-4.429954300024e-8, 1.451489343355e-7, 2.884247784540e-11], 20, 0.4),
        ("2024-08-28", [-4.823244661126e-8, 2.359771472836e-7, -1.236019864687e-9], 35, 0.5),
    ],
)
def test_gmats_table_from_mj2000eq_to_the_icrf(date, turn, from_the_bias_mas, limit_mas):
    theirs, time = erfa.rv2m(turn), Time(f"{date} 12:00", scale="tai")
    bias = hf.rotation(hf.EME2000, GCRS).matrix
    assert turned(bias, theirs) / 1e3 == pytest.approx(from_the_bias_mas, abs=0.5)
    down = hf.rotation(hf.EME2000(obstime=time), hf.ITRS(pn_model="1980")).matrix
    up = hf.rotation(hf.ITRS(obstime=time), GCRS).matrix
    within(turned(up @ down, theirs) / 1e3, limit_mas, "mas")


def test_teme_without_the_terms_of_1994():
    # GMAT's TEME, like Orekit's before 1997, is the true equator turned by Δψ cos ε alone.
    time = times(1990, 2024, 500)
    theirs = erfa.rz(
        erfa.nut80(*jd(time))[0] * np.cos(erfa.obl80(*jd(time))), erfa.pnm80(*jd(time))
    )
    ours = hf.rotation(hf.EME2000(obstime=time), hf.TEME(pn_model="1980")).matrix
    assert turned(ours, theirs).max() / 1e3 == pytest.approx(2.65, abs=0.05)


@pytest.mark.parametrize(("name", "kind"), [("MEAN", hf.MeanOfDate), ("TRUE", hf.TrueOfDate)])
def test_spices_frames_of_date(name, kind):
    spice = pytest.importorskip("spiceypy")
    time = times(1970, 2024, 50)
    spice.lmpool(SPICE_KERNEL.format(name=name, id=1_400_000).strip().splitlines())
    try:
        seconds = ((time.tdb.jd1 - erfa.DJ00) + time.tdb.jd2) * 86400
        theirs = np.array([spice.sxform("J2000", name, et) for et in seconds])
    finally:
        spice.kclear()

    bare = {"eop": hf.EOP.fixed(dpsi=0 * u.mas, deps=0 * u.mas)} if kind is hf.TrueOfDate else {}
    ours = hf.rotation(GCRS(obstime=time), kind(pn_model="1980-corrected", **bare))
    within(turned(ours.matrix, theirs[:, :3, :3]), 0.008)
    within((ours.rate.value - theirs[:, 3:, :3]) * 4.2e7, 3e-9, "m/s at geostationary height")


def test_horizons_apparent_moon():
    skyfield_data = pytest.importorskip("skyfield_data")
    # JPL Horizons, airless apparent places, as astropy's tests hold them (jpl_moon.dat).
    theirs = [
        [170.167332531, 10.269112037],
        [172.381766539, 8.840674927],
        [175.864375310, 7.213246666],
        [180.655815385, 5.737565957],
        [183.902395443, 4.585696512],
    ]
    time = Time("2020-04-06") + [0, 6, 12, 18, 23] * u.hour
    site = EarthLocation(lon=-67.787260 * u.deg, lat=-22.959748 * u.deg, height=5186 * u.m)
    with solar_system_ephemeris.set(f"{skyfield_data.__path__[0]}/data/de421.bsp"):
        ours, by_default = (
            hf.observe("moon", time, site, pn_model=model).topocentric
            for model in ("1980-corrected", "2006")
        )
    within(apart(ours, erfa.s2c(*np.radians(theirs).T)) / 1e3, 1.8, "mas")
    within((by_default.ra - ours.ra).to_value(u.mas) - 53, 0.5, "mas")


def test_how_far_gappt_of_the_fits_standard_is():
    # FITS means the IAU 1976/1980 theory with nothing observed added.
    time = Time(2024 + np.linspace(0, 1, 50), format="jyear", scale="tt")
    ours = hf.rotation(GCRS(obstime=time), hf.TrueOfDate(eop="zero")).matrix
    assert np.median(turned(ours, erfa.pnm80(*jd(time)))) / 1e3 == pytest.approx(69, abs=0.5)
    stk = hf.rotation(GCRS(obstime=time), hf.TrueOfDate(pn_model="1980")).matrix
    assert turned(ours, stk).max() * 1e-6 * erfa.DAS2R * 42164e3 == pytest.approx(16, abs=0.6)


def test_a_stripped_result_opens_without_this_package(tmp_path):
    star = SkyCoord(10, 30, unit="deg", frame=hf.J2000Dynamical(frame_bias="rotating")).icrs
    for name, place in (("kept", star), ("stripped", SkyCoord(star.frame))):
        QTable({"place": place[np.newaxis]}).write(tmp_path / f"{name}.ecsv")
    program = """
import sys
from astropy.table import QTable
for name in ("stripped", "kept"):
    try:
        print(QTable.read(f"{sys.argv[1]}/{name}.ecsv")["place"].frame.name)
    except ValueError as error:
        print(error)
"""
    stripped, kept = python(program, tmp_path).splitlines()[:2]
    assert stripped == "icrs"
    assert "frame_bias" in kept
