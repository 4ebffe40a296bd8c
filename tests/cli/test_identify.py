"""``identify``, on files that pyerfa made."""

import json
from pathlib import Path

import erfa
import numpy as np
import pytest
from astropy.time import Time, TimeDelta

import hiltonframes as hf

from ..files.oem.messages import rows as lines_of
from ..files.oem.messages import text
from ..files.tables.samples import GAIA
from ..helpers import directions, jd

TIME = Time("2020-03-01") + TimeDelta(np.arange(12) * 600, format="sec")
KNOWN = directions(12) * np.linspace(7000, 9000, 12)[:, None]
CLASSICAL = erfa.rxp(erfa.pnm80(*jd(TIME.tt)), KNOWN).round(7)
PLACES = directions(30)


def save(name, header, *columns):
    body = (",".join(map(str, row)) for row in zip(*columns, strict=True))
    Path(name).write_text("\n".join([header, *body, ""]))


def save_stars(name, vectors, order=slice(None), header="name,ra,dec"):
    ra, dec = np.degrees(erfa.c2s(vectors))
    names = np.array([f"S{row}" for row in range(len(ra))])
    save(name, header, names[order], (ra % 360)[order], dec[order])


@pytest.fixture
def verdict(run):
    def verdict(words):
        out, err = run(f"identify {words} --format json")
        return json.loads(out), err

    return verdict


def test_stars_are_paired_by_name_and_an_outlier_is_named(run, verdict):
    theirs = erfa.trxp(erfa.fk5hip()[0], PLACES)
    theirs[7] += 1e-5
    save_stars("theirs.csv", theirs, slice(25, 2, -1), "Name,RAJ2000,DEJ2000")
    save_stars("known.csv", PLACES)
    found, err = verdict("theirs.csv known.csv --errors 5mas")
    assert (found["rows"][0]["name"], found["fits"]) == ("fk5", True)
    assert found["left out"] == "source 18 is row 19 of theirs.csv (S7)"
    assert "paired 23 of 23 rows by name" in err
    assert "warning" not in err
    assert run("identify theirs.csv known.csv --errors 5mas")[0].startswith("verdict: The frame is")


@pytest.mark.parametrize(("error", "fits"), [(10, True), (1, False)])
def test_the_lists_own_errors_serve(verdict, error, fits):
    noise = np.random.default_rng(6).normal(0, np.radians(10 / 3.6e6), PLACES.shape)
    ra, dec = np.degrees(erfa.c2s(PLACES + noise))
    save("theirs.csv", "ra,dec,e_ra (mas),e_dec (mas)", ra % 360, dec, *np.full((2, 30), error))
    save_stars("known.csv", PLACES)
    found, err = verdict("theirs.csv known.csv")
    assert (found["rows"][0]["name"], found["fits"]) == ("icrs", fits)
    assert "those that UNKNOWN gives" in err


def test_known_stars_are_moved_to_the_other_epoch(verdict):
    ra, dec = erfa.c2s(PLACES)
    rate = np.linspace(-40, 40, 30)  # mas a year, northward.
    later = erfa.s2c(ra, dec + np.radians(rate * 10 / 3.6e6))
    save_stars("theirs.csv", erfa.rxp(erfa.bp06(erfa.DJ00, 0)[0], later), header="n,a,d")
    degrees = np.degrees(ra) % 360, np.degrees(dec)
    save("known.csv", "ra,dec,pmra (mas/yr),pmdec (mas/yr)", *degrees, 0 * rate, rate)
    words = "theirs.csv known.csv --columns ra=a,dec=d --errors 0.1mas"
    found, _ = verdict(f"{words} --epoch 2000 --time J2010")
    assert (found["rows"][0]["name"], found["fits"]) == ("iers", True)
    found, err = verdict(words)
    assert (found["fits"], found["explained"]) == (False, True)
    assert "+10.000" in found["verdict"]
    assert "give --time" in err
    assert "the epoch J2010.000" in verdict(f"{words} --epoch 2000")[0]["verdict"]


def test_stars_in_another_frame_are_still_paired_by_name(verdict):
    save_stars("theirs.csv", erfa.s2c(*erfa.icrs2g(*erfa.c2s(PLACES))), slice(None, None, -1))
    save_stars("known.csv", PLACES)
    found, err = verdict("theirs.csv known.csv")
    assert found["rows"][0]["name"] == "galactic"
    assert "by name" in err


def test_hours_with_no_unit_get_a_verdict_but_must_not_be_the_known(verdict, refused):
    ra, dec = np.degrees(erfa.c2s(PLACES))
    save("hours.csv", "ra,dec", ra % 360 / 15, dec)
    save_stars("known.csv", PLACES)
    assert "hours were read as degrees" in verdict("hours.csv known.csv")[0]["verdict"]
    assert "--unit hours" in refused("identify known.csv hours.csv")


def test_the_command_gives_the_verdict_and_the_call_of_the_function(run, verdict):
    spun = erfa.rz(erfa.gmst82(*jd(TIME)), np.eye(3))
    moving = KNOWN[::-1] / 1e3
    columns = "time,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s"
    save("theirs.csv", columns, TIME.isot, *erfa.rxp(spun, KNOWN).T, *erfa.rxp(spun, moving).T)
    save("known.csv", columns, TIME.isot, *KNOWN.T, *moving.T)
    found, _ = verdict("theirs.csv known.csv --from GCRF")
    assert "spun by GMST with no precession or nutation" in found["verdict"]
    assert "ω × r (omega cross r) was left out" in found["verdict"]

    theirs, known = (
        hf.read_coordinates(name, frame="gcrs") for name in ("theirs.csv", "known.csv")
    )
    same = hf.identify_frame(theirs.data, known)
    assert (found["verdict"], found["call"]) == (same.message, same.call)
    printed = run("identify theirs.csv known.csv --from GCRF")[0]
    assert all(line in printed for line in same.call.splitlines())


def test_a_table_against_a_message(run, verdict):
    Path("known.oem").write_text(text(*lines_of(TIME, KNOWN, KNOWN / 1e3), REF_FRAME="EME2000"))
    save("theirs.csv", "time,x,y,z", TIME.isot[:2:-1], *CLASSICAL[:2:-1].T)
    found, err = verdict("theirs.csv known.oem --unit km")
    best = found["rows"][0]
    assert (best["frame"], best["pn_model"], found["fits"]) == ("trueofdate", "1980", True)
    assert "paired 9 of 9 rows by time" in err
    assert "UNKNOWN's times" not in err
    assert "1980" in run("identify theirs.csv known.oem --unit km")[0].splitlines()[0]


def test_a_message_with_a_false_name_and_clock_against_a_table(verdict, refused):
    late = TIME + TimeDelta(600, format="sec")  # These would pair by time, and wrongly.
    Path("theirs.oem").write_text(text(*lines_of(late, CLASSICAL, KNOWN), REF_FRAME="J2000"))
    save("known.csv", "time,a_km,b_km,c_km", TIME.isot, *KNOWN.T)
    words = "theirs.oem known.csv --known-columns x=2,y=3,z=4"
    assert "give --from" in refused(f"identify {words}")
    found, err = verdict(f"{words} --from EME2000")
    assert (found["rows"][0]["pn_model"], found["fits"]) == ("1980", True)
    assert "in order" in err
    assert "UNKNOWN's times are +600 s from KNOWN's" in err


@pytest.mark.parametrize("centre", ["EARTH", "MOON", "SOLAR SYSTEM BARYCENTER", "CERES"])
def test_the_velocities_and_the_centre_of_messages(verdict, centre):
    ecliptic, moving = erfa.rx(84381.448 * erfa.DAS2R, np.eye(3)), KNOWN[::-1] / 1e3
    keys = {"REF_FRAME": "ICRF", "CENTER_NAME": centre}
    Path("known.oem").write_text(text(*lines_of(TIME, KNOWN, moving), **keys))
    Path("theirs.oem").write_text(text(*lines_of(TIME, KNOWN @ ecliptic.T, moving), **keys))
    found, _ = verdict("theirs.oem known.oem")
    assert (found["fits"], found["explained"]) == (False, True)
    assert "were not turned at all" in found["verdict"]
    assert ('center_body="moon", ref_axes="ECLIPJ2000"' in found["call"]) == (centre == "MOON")


def test_files_that_do_not_go_together(refused):
    save_stars("stars.csv", PLACES)
    save("few.csv", "ra,dec", [30, 100, 200], [1, 2, 3])
    Path("orbit.oem").write_text(text())
    assert "orbit.oem holds x y z but stars.csv" in refused("identify stars.csv orbit.oem")
    assert "3 rows and KNOWN has 30" in refused("identify few.csv stars.csv")
    assert "not a unit like mas" in refused("identify stars.csv stars.csv --errors 2km")
    assert "missing.csv: No such file" in refused("identify missing.csv stars.csv")
    assert "only one" in refused("identify - -")


def test_gaias_errors_are_in_mas_and_its_stars_have_names(verdict):
    Path("gaia.csv").write_text(GAIA)
    header, *stars = GAIA.splitlines()
    # The second star's errors are 3.04 and 2.21 mas. It is moved by 3.6 mas, or by 36.
    for declination, fits in (("-59.999801", True), ("-59.99981", False)):
        moved = "\n".join([header, *stars[::-1]]).replace("-59.9998", declination)
        Path("theirs.csv").write_text(moved)
        found, err = verdict("theirs.csv gaia.csv")
        assert found["fits"] == fits
        assert "paired 3 of 3 rows by name" in err
        assert "those that both lists give" in err


def test_states_come_whole_from_many_chunks(verdict, small_chunks):
    save("theirs.csv", "time,x,y,z", ["", *TIME.isot[1:]], *CLASSICAL.T)
    save("known.csv", "time,x,y,z", TIME.isot, *KNOWN.T)
    found, _ = verdict("theirs.csv known.csv --unit km --from EME2000")
    assert (found["rows"][0]["pn_model"], found["fits"]) == ("1980", True)
