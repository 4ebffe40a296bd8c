"""Reports in GMAT's layout. The frames are built by hand with pyerfa."""

import erfa
import numpy as np
import pytest
from astropy.time import Time

import hiltonframes as hf

from ....helpers import within
from ..samples import STATES, added

STATE = np.array([[6771.0, 100, -200], [0.1, 4.9, 5.8]])
NOON = Time("2000-01-01 12:00")


def report(system, clock="UTCGregorian", time="01 Jan 2000 12:00:00.000", gap="   "):
    names = [f"Sat.{clock}", *(f"Sat.{system}.{v}{axis}" for v in ("", "V") for axis in "XYZ")]
    return f"{gap.join(names)}\n{gap.join([time, *map(str, STATE.ravel())])}\n"


def read(tmp_path, content, **options):
    (tmp_path / "report.txt").write_text(content)
    return hf.read_coordinates(tmp_path / "report.txt", **options)


@pytest.mark.parametrize(
    ("clock", "time"),
    # GMAT's mathematical specification, section 2: A.1 = TAI + 0.0343817 s.
    [
        ("UTCGregorian", "01 Jan 2000 12:00:00.000"),
        ("TAIGregorian", "01 Jan 2000 12:00:32.000"),
        ("A1Gregorian", "01 Jan 2000 12:00:32.0343817"),
        ("TTGregorian", "01 Jan 2000 12:01:04.184"),
        ("UTCModJulian", "21545"),
        ("TAIModJulian", str(21545 + 32 / 86400)),
        ("A1ModJulian", str(21545 + 32.0343817 / 86400)),
        ("TDBModJulian", str(21545 + (64.184 - 99.3e-6) / 86400)),
    ],
)
@pytest.mark.parametrize("gap", ["   ", " ", ","])
def test_clocks(tmp_path, clock, time, gap):
    found = read(tmp_path, report("EarthMJ2000Eq", clock, time, gap))
    within((found.obstime - NOON).sec, 3e-7, "s")
    assert found.frame.name == "eme2000"
    assert found.velocity.d_xyz.to_value("km/s").ravel().tolist() == STATE[1].tolist()


def _from_gcrs(axes):
    bias, tt = erfa.bp00(erfa.DJ00, 0)[0], (NOON.tt.jd1, NOON.tt.jd2)
    return {
        "ICRF": np.eye(3),
        "MJ2000Eq": bias,
        "MJ2000Ec": erfa.rx(84381.448 * erfa.DAS2R, bias),
        "MODEq": erfa.pmat76(*tt) @ bias,
        "TODEq": erfa.pnm80(*tt) @ bias,
        "Fixed": erfa.rz(erfa.gmst82(erfa.DJ00, 0) + erfa.eqeq94(*tt), erfa.pnm80(*tt) @ bias),
    }[axes]


@pytest.mark.parametrize("axes", ["ICRF", "MJ2000Eq", "MJ2000Ec", "MODEq", "TODEq", "Fixed"])
def test_axes_at_the_earth(convert, axes):
    eop = "--eop zero" * (axes == "Fixed")
    found = added(convert(report(f"Earth{axes}"), f"--to GCRF {eop}"), "gcrs")[:3, 0]
    within(found - _from_gcrs(axes).T @ STATE[0], 2e-11, "km")
    assert "warning" not in convert.said


def test_other_centres(tmp_path, convert):
    about_moon = read(tmp_path, report("LunaMJ2000Eq"))
    assert (about_moon.center_body, about_moon.ref_axes) == ("moon", "EME2000")
    assert read(tmp_path, report("SunMJ2000Ec")).center_body == "sun"
    for system in ("MarsFixed", "MyVNB"):
        assert f"GMAT's {system}" in convert.refusal(report(system), "--to GCRF")
    assert convert(report("MyVNB"), "--from GCRF --to GCRF")["gcrs_x"] == ["6771.0"]


def test_one_of_several_vectors_is_taken_whole(convert):
    names = [f"{who}.{axis}" for axis in "XYZ" for who in ("A.Own", "A.EarthICRF", "B.EarthFixed")]
    content = f"A.UTCModJulian {' '.join(names)}\n21545 1 2 3 4 5 6 7 8 9\n"
    assert added(convert(content, "--to GCRF"), "gcrs").ravel().tolist() == [2, 5, 8]
    for options in ("--from ITRF", "--columns x=B.EarthFixed.X"):
        found = added(convert(content, f"--to ITRF {options}"), "hf_itrs")
        within(found.ravel() - [3, 6, 9], 1e-14, "km")


def test_options_outrank_the_headings_and_say_so(convert):
    content = report("EarthMJ2000Ec", "TAIModJulian", "21545")
    found = convert(content, "--from EME2000 --to EME2000")
    assert found["eme2000_y"] == ["100.0"]
    assert "--from overrules the frame that the file states" in convert.said
    convert(content, "--to ITRF --scale utc")
    assert "states the time scale TAI, but --scale says UTC" in convert.said


@pytest.mark.parametrize("suffix", ["ecsv", "fits", "vot", "parquet"])
def test_a_result_converts_back(convert, suffix):
    convert.save(report("EarthMJ2000Eq", "A1ModJulian", "21545.25"))
    convert.files(f"in.csv out.{suffix} --to ITRF")
    found = added(convert.files(f"out.{suffix} - --to EME2000"), "eme2000")
    within(found.ravel() - STATE.ravel(), 1e-11, "km")
    assert "warning" not in convert.said


def test_each_craft_has_its_own_time(tmp_path):
    first, second = report("EarthFixed", time="02 Jan 2000 12:00:00.000"), report("EarthFixed")
    lines = zip(first.splitlines(), second.replace("Sat", "B").splitlines(), strict=True)
    found = read(tmp_path, "\n".join(map("   ".join, lines)), columns={"x": "B.EarthFixed.X"})
    assert found.obstime == NOON


def test_its_angles_are_no_places_of_stars(convert):
    content = "Sat.UTCModJulian Sat.EarthFixed.RA Sat.EarthFixed.DEC\n30001.0 100 20\n"
    assert "GMAT's EarthFixed" in convert.refusal(content, "--to GCRF --columns ra=2,dec=3")


@pytest.mark.parametrize("name", ["TDR", "grc", "TIRS"])
def test_its_names_for_axes_with_polar_motion_are_warned_of(convert, name):
    for options in (f"--from {name} --to GCRF", f"--from GCRF --to {name}"):
        convert(STATES, options)
        assert convert.said.count("has no polar motion here") == (name != "TIRS")
