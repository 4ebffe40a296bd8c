"""``convert`` on orbit messages."""

import csv
import gzip
import io
import re
import sys
from pathlib import Path

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.table import Table

import hiltonframes as hf

from ..files.oem.messages import FULL, STATE, contents, read, text
from ..helpers import SITE, within

OF_EPOCH = text(REF_FRAME="TOD", REF_FRAME_EPOCH="2024-01-01T00:00:00")
MARS = text(CENTER_NAME="MARS", REF_FRAME="EME2000")


@pytest.fixture
def converted(run):
    def converted(content, words):
        Path("in.oem").write_text(content, "utf-8")
        return run(f"convert in.oem - {words}")[0]

    return converted


def metres(output):
    return read(output).segments[0].positions.to_value(u.m)[0]


@pytest.mark.parametrize(
    ("words", "form"),
    [("out.oem", "kvn"), ("out.xml", "xml"), ("out.txt --out-format XML", "xml"),
     ("out.kvn.gz", "kvn"), ("out.2024", "kvn")],
)  # fmt: skip
def test_a_message_becomes_a_message(run, refused, words, form):
    Path("in.dat").write_bytes(gzip.compress(FULL.encode("utf-16")))
    _, err = run(f"convert in.dat {words} --to ITRF2014")
    assert "took 4 states and 2 covariances in EME2000 around EARTH, TOD of 2017-01-01" in err
    result = hf.read_oem(words.split()[0])
    read(FULL).transform_to("ITRF2014").write("expected")
    assert (result.form, contents(result)) == (form, contents(hf.read_oem("expected")))
    assert "--overwrite" in refused(f"convert in.dat {words} --to TOD")
    run(f"convert in.dat {words} --to TOD --overwrite")


def test_the_standard_streams(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(OF_EPOCH.encode())))
    output, _ = run("convert - - --to TOD --eop zero")
    # pyerfa's pnm06a at the two dates.
    within(metres(output) - [6999999.938, 851.445, 369.872], 5e-4, "m")
    assert "REF_FRAME_EPOCH" not in output


def test_options_reach_the_right_frame(converted):
    of_date, there = text(REF_FRAME="TOD"), metres(converted(OF_EPOCH, "--to TOD"))
    for source in ("TOD", "TOE_EARTH"):
        words = f"--from {source} --from-axes-epoch 2024-01-01 --to TOD"
        assert (metres(converted(of_date, words)) == there).all()
    frozen = converted(converted(OF_EPOCH, "--to TOD"), "--to TOE_EARTH --axes-epoch 2024-01-01")
    assert "REF_FRAME = TOE_EARTH\nREF_FRAME_EPOCH = 2024-01-01T00:00:00\n" in frozen
    within(metres(frozen) - [7e6, 0, 0], 1e-8, "m")

    stk = read(of_date, frame=hf.TrueOfDate(pn_model="1980")).transform_to("EME2000").segments[0]
    found = metres(converted(of_date, "--to EME2000 --pn-model 1980"))
    within(found - stk.positions.to_value(u.m), 1e-8, "m")
    assert "REF_FRAME = ICRF\n" in converted(of_date, "--to ICRF")
    assert "REF_FRAME = ITRF-97\n" in converted(text(REF_FRAME="ITRF"), "--to ITRF --itrf 97")
    assert "TEME has pn_model = 1980" in converted(text(), "--to TEME --pn-model 1980")
    assert "ITRF2020 has eop = zero" in converted(text(), "--to ITRS --eop zero")
    frozen = converted(of_date, "--to TEME --axes-epoch '2020-01-01 TT' --scale tt")
    assert "REF_FRAME = TEMEOFEPOCH\nREF_FRAME_EPOCH = 2020-01-01T00:00:00\n" in frozen


@pytest.mark.parametrize("target", ["TEME", "TOE --axes-epoch J2010", "ITRF-93"])
def test_a_table_records_all_that_its_frame_needs(run, target):
    Path("in.oem").write_text(text(REF_FRAME="TOD"))
    run(f"convert in.oem out.ecsv --to {target} --pn-model 1980")
    run("convert out.ecsv back.ecsv --to TOD --prefix back")
    (row,) = Table.read("back.ecsv")
    within([row["back_x"] - 7000, row["back_y"], row["back_z"]], 1e-10, "km")


def test_options_replace_keys_and_say_so(run, refused):
    Path("in.oem").write_text(text(REF_FRAME="J2000", TIME_SYSTEM="MRT", CENTER_NAME="399"))
    assert "--scale" in refused("convert in.oem - --to TOD")
    assert "--from" in refused("convert in.oem - --to TOD --scale gps")
    output, err = run("convert in.oem - --to TOD --scale gps --from ICRF --center earth")
    assert "TIME_SYSTEM = MRT, which is taken as GPS" in err
    expected = read(text(TIME_SYSTEM="GPS")).transform_to("TOD").segments[0]
    assert read(output).segments[0].metadata == expected.metadata
    within(metres(output) - expected.positions.to_value(u.m), 1e-8, "m")


@pytest.mark.parametrize("suffix", ["csv", "ecsv", "fits", "parquet"])
@pytest.mark.parametrize("system", ["UTC", "GPS"])
def test_a_table_has_both_frames_and_converts_back(run, suffix, system):
    content = FULL if system == "UTC" else text(STATE + " 1e-3 0 0", TIME_SYSTEM=system)
    Path("in.oem").write_text(content, "utf-8")
    _, err = run(f"convert in.oem out.{suffix} --to ITRF")
    assert ("no covariances" in err) == ("are all in EME2000" in err) == (system == "UTC")
    run(f"convert out.{suffix} back.ecsv --to MOD")
    table = Table.read("back.ecsv")
    for target, name in (("ITRF", "hf_itrs"), ("MOD", "meanofdate")):
        segments = read(content).transform_to(target).segments
        for column, part in (("y", "positions"), ("v_y", "velocities")):
            expected = np.hstack([getattr(each, part).value[:, 1] for each in segments])
            within(table[f"{name}_{column}"] - expected, 1e-10, "km")
    expected = read(content).transform_to("ITRF").segments[0]
    assert float(table["hf_itrs_a_z"][0]) == expected.accelerations[0, 2].value
    assert table[f"time_{system.lower()}"][0] == expected.epochs[0]


def test_a_ground_track_and_a_pass(converted):
    content = text(REF_FRAME="ICRF")
    states = read(content).segments[0].states

    def row(words):
        return Table.read(converted(content, f"{words} --out-format csv"), format="ascii.csv")[0]

    track, place = row("--to ITRF --components geodetic"), states.hf_itrs.earth_location[0]
    assert track["hf_itrs_lat"] == pytest.approx(place.lat.deg, abs=1e-9)
    assert track["hf_itrs_height"] == pytest.approx(place.height.to_value(u.km), abs=1e-8)
    seen = states.transform_to(hf.AltAz(location=SITE))[0]
    assert row("--to hf_altaz --site -1,52,100")["hf_altaz_az"] == pytest.approx(seen.az.deg)
    assert row("--to ICRF")["gcrs_x"] == 7000


def test_columns_around_mars_name_their_centre(converted, refused):
    output = converted(MARS, "--to ICRF --out-format csv")
    (row,) = Table.read(output, format="ascii.csv")
    assert row["center_name"] == "MARS"
    assert row["mars_icrf_y"] == read(MARS).transform_to("ICRF").segments[0].positions[0, 1].value
    Path("mars.csv").write_text(output)
    assert "--from" in refused("convert mars.csv - --to ITRF")


@pytest.mark.parametrize(
    ("content", "words", "cause"),
    [
        (MARS, "out.oem --to ITRF", "centred on MARS"),
        (MARS, "out.csv --to ITRF", "centred on MARS"),
        (text(), "out.oem --to icrs", "GCRF has the same axes"),
        (text(), "out.oem --to hf_altaz --site 1,2", "cannot be in the frame hf_altaz"),
        (text(), "out.oem --to TOD --time 2024-01-01", "--time is for a table"),
        (text(), "out.oem --to TOD --sexagesimal", "--sexagesimal is for a table"),
        (text(), "out.oem --to TOD --itrf 93", "neither the message's GCRF nor TOD"),
        (text(), "out.oem --to TOD --from-axes-epoch J2010", "needs --from"),
        (text(), "out.oem --to TOD --axes-epoch 2020-01-01 --scale tt", "replaces the message's"),
        (text(STATE, "oops"), "out.oem --to TOD", "in.oem, line 14"),
        ("CCSDS_OPM_VERS = 2.0\n", "out.oem --to TOD", "this is a CCSDS OPM"),
        (FULL.replace("= Earth", "= SUN"), "out.csv --to ICRF", "differ in CENTER_NAME"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_refusal_leaves_no_file(refused, content, words, cause):
    Path("in.oem").write_text(content, "utf-8")
    assert cause in refused(f"convert in.oem {words}")
    assert [path.name for path in Path().iterdir()] == ["in.oem"]


def test_the_note_names_the_variants_of_both_frames(run):
    """Hilton & Hohenkerk's variant 4 is 91 mas from the IAU's, mostly about the pole."""
    Path("in.oem").write_text(text("2020-01-01T00:00:00 7000 0 0 0 7.5 0", REF_FRAME="EME2000"))
    Path("in.csv").write_text("time,x (km),y (km),z (km)\n2020-01-01,7000,0,0\n")

    def moved(words):
        out, said = run(f"convert {words} --to EME2000 --frame-bias 4 --out-format csv")
        row = next(csv.DictReader(io.StringIO(out)))
        return abs(float(row["eme2000_y"])) * 1e3, re.findall(r"with frame_bias ([-\w]+)", said)

    # A file that states its frame keeps its own variant. A frame that is typed takes the option.
    metres = pytest.approx(7e6 * 91e-3 * erfa.DAS2R, abs=0.01)
    assert moved("in.oem -") == (metres, ["iau2000", "rotating-vlbi"])
    assert moved("in.csv - --from EME2000") == (0, ["rotating-vlbi", "rotating-vlbi"])
    typed = "in.csv - --from EME2000 --from-frame-bias iau2000"
    assert moved(typed) == (metres, ["iau2000", "rotating-vlbi"])
