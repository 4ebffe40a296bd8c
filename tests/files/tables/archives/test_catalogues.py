"""Files in the layouts of SkyBoT, Miriade, the exoplanet archive and the ICRF3."""

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import FK4, SkyCoord
from astropy.table import Table
from astropy.time import Time

import hiltonframes as hf

from ....helpers import apart, within
from ....kernel import de421
from ..samples import added, votable
from .test_horizons import TIMES, TO_HORIZON, error_mas, state_of
from .test_horizons_as_saved import seen_from_la_palma


def parameters(**values):
    tag = '<PARAM name="{}" datatype="char" arraysize="*" value="{}"/>'
    return "".join(tag.format(name.replace("_", " "), value) for name, value in values.items())


_COOSYS = '<COOSYS ID="J2000" equinox="J2000" epoch="J2000" system="eq_FK5"/>'


def skybot(ra=81.0, dec=4.0, au=1.5, date="2025-01-02 00:00:00.00", observer="500"):
    top = f'<PARAM name="Epoch" datatype="char" arraysize="*" ucd="time.epoch" value="{date}"/>'
    top += parameters(Observer=observer, RefSys="EQJ2000") if observer else ""
    fields = {
        'name="RA" ucd="pos.eq.ra;meta.main" unit="deg"': ra,
        'name="DEC" ucd="pos.eq.dec;meta.main" unit="deg"': dec,
        'name="dRAcosDec" ucd="pos.pm;pos.eq.ra" unit="arcsec/h"': 0,
        'name="dDEC" ucd="pos.pm;pos.eq.dec" unit="arcsec/h"': 36,
        'name="Dgeo" ucd="phys.distance" unit="AU"': au,
    }
    return votable(fields, _COOSYS + top)


def test_skybots_bodies_are_at_its_epoch_with_their_parallax(convert):
    lon, lat, km = erfa.p2s(state_of("moon", 399, "LT")[:, :3])
    places = zip(np.degrees(lon) % 360, np.degrees(lat), km * 1000 / erfa.DAU, strict=True)
    dates = Time(TIMES.utc, precision=6).iso
    with de421():
        rows = [
            convert(skybot(*at, day), TO_HORIZON) for at, day in zip(places, dates, strict=True)
        ]
    assert "warning" not in convert.said
    found = {name: [row[name][0] for row in rows] for name in rows[0]}
    within(error_mas(found, "moon"), 12, "mas")


@pytest.mark.parametrize("observer", ["500", ""])
def test_rates_by_the_hour_run_from_the_epoch_and_not_from_j2000(convert, observer):
    content, to = skybot(observer=observer), "icrs" if observer else "fk5"
    now = added(convert(content, f"--to {to} --time 2025-01-02"), to)
    within(now.ravel() - [81, 4], 1e-13, "deg")
    assert "warning" not in convert.said
    later = added(convert(content, f"--to {to} --time 2025-01-02T01:00"), to)
    within(later.ravel() - [81, 4.01], 2e-10, "deg")
    assert "holds only for hours" in convert.said
    assert "galactic_pm_b" in convert(content, "--to galactic")
    assert hf.read_coordinates("in.csv").data.differentials == {}


def test_rates_by_the_hour_with_no_date_are_not_run_from_the_systems_epoch(convert):
    content = skybot(observer="").replace("time.epoch", "meta.note")
    assert "give --epoch" in convert.refusal(content, "--to TOD --time 2025-01-02")


def test_an_observatorys_code_is_no_place(convert):
    convert(skybot(observer="586"), TO_HORIZON)
    assert "a site that the file does not locate" in convert.said


def miriade(row, time, **changes):
    said = {"Frame_type": "J2000 astrometric", "Coordinate_type": "Equatorial"}
    said |= {"Frame_center": "Topocenter", "Location_coordinates": "-17.88 28.76 2396"}
    place = SkyCoord(*erfa.c2s(row[:3]), unit="rad").to_string("hmsdms", sep=" ", precision=7)
    fields = {
        'name="Date" ucd="time.epoch"': time,
        'name="RA" ucd="pos.eq.ra;meta.main" unit="h min s"': place[:16],
        'name="DEC" ucd="pos.eq.dec;meta.main" unit="deg arcmin arcsec"': place[17:],
        'name="Dobs" ucd="phys.distance" unit="au"': np.linalg.norm(row[:3]) * 1000 / erfa.DAU,
        'name="dRAcosDEC" ucd="pos.eq.ra;arith.rate" unit="arcsec/min"': 0.2,
    }
    clock = '<GROUP><PARAM name="TimeScale" datatype="char" arraysize="*" value="TT" '
    clock += 'utype="stc:AstroCoordSystem.TimeFrame.TimeScale"/></GROUP>'
    return votable(fields, '<COOSYS ID="I" system="ICRS"/>' + clock + parameters(**said | changes))


def test_miriades_units_site_and_clock(convert):
    with de421():
        pairs = zip(seen_from_la_palma("moon")[1], TIMES.tt.jd, strict=True)
        rows = [convert(miriade(*pair), TO_HORIZON) for pair in pairs]
    assert "warning" not in convert.said
    found = {name: [row[name][0] for row in rows] for name in rows[0]}
    within(error_mas(found, "moon"), 7, "mas")
    assert len(hf.transform_table("in.csv", "galactic")) == 1


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"Frame_type": "Mean of the date"}, "Miriade's Mean of the date"),
        ({"Coordinate_type": "Ecliptic"}, "Ecliptic"),
        ({"Frame_center": "Heliocenter"}, "astrometric from the Sun"),
    ],
)
def test_miriades_other_places_stop(convert, changes, cause):
    assert cause in convert.refusal(miriade(np.full(3, 1e8), 2460000.5, **changes), TO_HORIZON)


def test_miriades_older_layout(convert):
    said = {"frameType": "Astrometric J2000", "Coordinates": "Equatorial", "Time_Scale": "TT"}
    said |= {"frameCentre": "Topocenter"}
    said |= {"Location_Coordinates": " 1h 11m 31.2s W ; 28d 45m 36.0s N ; 2396.0m"}
    with de421():
        rows = []
        for row, time in zip(seen_from_la_palma("moon")[1], TIMES.tt.jd, strict=True):
            fields = {'name="Date"': time} | {
                f'name="{name}" unit="km{"/s" * (n > 2)}"': row[n]
                for n, name in enumerate(("X", "Y", "Z", "Xp", "Yp", "Zp"))
            }
            rows.append(convert(votable(fields, parameters(**said)), TO_HORIZON))
    assert "warning" not in convert.said
    within(error_mas({name: [row[name][0] for row in rows] for name in rows[0]}, "moon"), 7, "mas")


def test_miriades_apparent_places_are_of_date(convert):
    content = miriade(np.full(3, 1e8), 2460000.5, Frame_type="Apparent", Frame_center="Geocenter")
    assert float(convert(content, "--to TOD")["trueofdate_ra"][0]) == pytest.approx(45, abs=1e-9)


@pytest.mark.parametrize("prefix", ["st", "sy", "SY"])
def test_the_exoplanet_archives_motions(convert, prefix):
    content = f"ra,dec,{prefix}_pmra,{prefix}_pmraerr,{prefix}_pmdec,{prefix}_plx\n"
    content += "26.021364,-15.939556,-1721.8,0.1,854.1,273.8\n"
    found = added(convert(content, "--to GCRF --time 2024-07-01 --epoch J2000"), "gcrs")
    ra, dec, tt = *np.radians([26.021364, -15.939556]), Time("2024-07-01").tdb
    rates = -1721.8 * erfa.DMAS2R / np.cos(dec), 854.1 * erfa.DMAS2R
    expected = erfa.atciq(ra, dec, *rates, 0.2738, 0, erfa.apcg13(tt.jd1, tt.jd2))
    within(apart(erfa.s2c(*np.radians(found[:2, 0])), erfa.s2c(*expected)), 0.01)


def test_a_plain_name_outranks_the_exoplanet_archives(convert):
    found = convert("ra,dec,st_dist,dist\n100,20,5,7\n", "--to icrs --unit pc")
    assert found["icrs_distance"] == ["7.0"]


@pytest.mark.parametrize(
    "names",
    ["gaia_pmra,gaia_pmdec", "PM_RA_2,PM_DEC_2", "mua (mas/yr),mud (mas/yr)", "pml,pmb", "pm,pa"],
)
def test_an_unused_proper_motion_is_warned_of(convert, names):
    content = f"ra,dec,{names}\n100,2,3,4\n"
    convert(content, "--to galactic")
    assert f"warning: column {names.partition(',')[0]} " in convert.said
    convert(content, "--to galactic --columns pm_ra=")
    assert "warning" not in convert.said


@pytest.mark.parametrize("names", ["pmra_error,e_pmDE", "mu_max,rpm", "ampm,PM2.5", "mud,pmode"])
def test_other_columns_are_no_motions(convert, names):
    convert(f"ra,dec,{names}\n100,2,3,4\n", "--to galactic")
    assert "warning" not in convert.said


# Two sources of Charlot et al. (2020).
ICRF3 = """Coordinates of some sources.
------------------
ICRF Designation        IERS Des. Inf.  Right Ascension       Declination          Uncertainty
      (1)                 (2)     (3)   J2000.0               J2000.0              R.A.     Dec.
                                        h  m  s               o  '  "              s        "
------------------
ICRF J000027.0+030715    2357+028       00 00 27.02251377     03 07 15.6463606     0.00005931 \
0.0003421 -0.0119   57974.7  57974.7  57974.7     1     28      0
ICRF J000435.6-473619    0002-478  D    00 04 35.65548526    -47 36 19.6040054     0.00000655 \
0.0001076  0.2307   55601.6  49330.5  58024.8    62    443      0
"""


@pytest.mark.parametrize("space", [" ", "\N{NO-BREAK SPACE}"])
def test_the_list_of_the_icrf3(convert, space):
    found = convert(ICRF3.replace(" ", space), "--to icrs")
    expected = SkyCoord(
        ["00 00 27.02251377 +03 07 15.6463606", "00 04 35.65548526 -47 36 19.6040054"],
        unit=(u.hourangle, u.deg),
    )
    within(added(found, "icrs") - [expected.ra.deg, expected.dec.deg], 1e-13, "deg")
    assert (found["Information"], found["Delays"]) == (["", "D"], ["28", "443"])
    assert "warning" not in convert.said
    assert "line 9" in convert.refusal(
        ICRF3 + "ICRF J000435.6-473619  0002-478  00 04", "--to icrs"
    )


def test_a_description_may_say_b1950():
    table = Table({"RAh": [6], "RAm": [40], "DEd": [20], "DEm": [0]})
    table["RAh"].description = "Hour of Right Ascension (B1950)"
    assert hf.read_coordinates(table).frame.is_equivalent_frame(FK4(obstime="B1950"))
