"""--center, --to-center and --equinox, against SPICE on DE421 and against pyerfa."""

from pathlib import Path

import erfa
import numpy as np
import pytest
import spiceypy
from astropy.table import Table
from astropy.time import Time

from ..files.oem.messages import STATE, covariance, read, text
from ..helpers import apart, jd, within
from ..kernel import DE421, de421_everywhere, spice_state

WHEN, KERNEL = Time(STATE[:19]), f"--ephemeris '{DE421}'"


def expected_km(old, new):
    with de421_everywhere():
        return spice_state(old, new, WHEN)[:3] / 1e3 + [7000, 0, 0]


@pytest.mark.parametrize(
    ("words", "old", "new"),
    [
        ("--from ICRF --center moon --to GCRF", 301, 399),
        ("--from GCRF --to ICRF --to-center SSB", 399, 0),
        ("--from GCRF --to geometric --to-center 'mars barycenter'", 399, 4),
        ("--from GCRF --to geometric", 399, 0),
        ("--from hcrs --to GCRF --to-center earth", 10, 399),
    ],
)
def test_a_typed_position_changes_its_centre(rows, words, old, new):
    (row,) = rows(f"transform 7000 0 0 --unit km --time {WHEN.isot} {words} {KERNEL}")
    within([row[axis] for axis in "xyz"] - expected_km(old, new), 3e-6, "km")


@pytest.mark.parametrize("source", ["ICRF", "GCRF", "ICRF --center sun"])
def test_the_ecliptic_keeps_the_centre_and_needs_no_time(rows, source):
    (row,) = rows(f"transform 7000 1000 2000 --unit km --from {source} --to ECLIPJ2000")
    expected = spiceypy.pxform("J2000", "ECLIPJ2000", 0.0) @ [7000, 1000, 2000]
    within([row[axis] for axis in "xyz"] - expected, 4e-13, "km")


@pytest.mark.parametrize(
    ("old", "new", "prefix"), [(301, 399, "gcrs"), (399, 301, "moon_icrf"), (10, 499, "mars_icrf")]
)
def test_a_message_changes_its_centre_as_a_message_or_a_table(run, old, new, prefix):
    Path("in.oem").write_text(text(CENTER_NAME=spiceypy.bodc2n(old), REF_FRAME="ICRF"))
    line = f"convert in.oem - --to ICRF --to-center {spiceypy.bodc2n(new)}"
    output, said = run(f"{line} {KERNEL}")
    (segment,) = read(output).segments
    assert segment.metadata["CENTER_NAME"] == spiceypy.bodc2n(new)
    within(segment.positions.value - expected_km(old, new), 8e-7, "km")
    (row,) = Table.read(run(f"{line} {KERNEL} --out-format csv")[0], format="ascii.csv")
    within([row[f"{prefix}_{axis}"] for axis in "xyz"] - expected_km(old, new), 8e-7, "km")
    assert "built-in ephemeris" not in said
    assert "built-in ephemeris" in run(line)[1]


def test_a_centre_that_contradicts_a_message_gives_a_warning(run):
    Path("in.oem").write_text(text(CENTER_NAME="MOON", REF_FRAME="ICRF"))
    line = "convert in.oem - --to EME2000 --center"
    assert "warning: in.oem has CENTER_NAME = MOON" in run(f"{line} earth")[1]
    assert "CENTER_NAME" not in run(f"{line} 301")[1]


def test_compare_keeps_the_abbreviation_of_equinox_that_0_2_took(rows):
    assert rows("compare 10 20 --e J2024.5") == rows("compare 10 20 --equinox J2024.5")


def test_mean_places_take_their_equinox(rows):
    star = erfa.s2c(*np.radians([279.25, 38.75]))
    matrix = erfa.pmat06(*jd(Time("J2024.5")))
    for words, turn in (("--to meanplace", matrix), ("--from meanplace --to icrs", matrix.T)):
        (row,) = rows(f"transform 279.25 38.75 {words} --equinox 2024.5")
        within(apart(erfa.s2c(*np.radians([row["ra"], row["dec"]])), turn @ star), 0.28)
    for words, turn in (("", matrix), ("--from meanplace", matrix.T)):
        row = rows(f"compare 279.25 38.75 {words} --equinox J2024.5")[0]
        # The first variant is the IERS's bias, with fewer digits.
        within(apart(erfa.s2c(*np.radians([row["ra"], row["dec"]])), turn @ star), 10)


def test_ecliptic_angles_are_compared_on_the_equator(rows):
    row = rows("compare 10 20 --from ECLIPJ2000")[0]
    expected = spiceypy.pxform("ECLIPJ2000", "J2000", 0.0) @ erfa.s2c(*np.radians([10, 20]))
    assert apart(erfa.s2c(*np.radians([row["ra"], row["dec"]])), expected) == pytest.approx(
        row["offset"] * 1000
    )


def test_a_table_of_states_needs_no_covariance(run):
    Path("in.oem").write_text(text(STATE, covariance(STATE[:19], "RTN")))
    output, _ = run(f"convert in.oem - --to geometric --to-center sun --out-format csv {KERNEL}")
    (row,) = Table.read(output, format="ascii.csv")
    within([row[f"sun_icrf_{axis}"] for axis in "xyz"] - expected_km(399, 10), 2e-6, "km")


def test_the_axes_of_states_about_the_moon_are_identified(run):
    Path("in.csv").write_text("time,x (km),y (km),z (km)\n2024-01-01T00:00,1800,300,-700\n")
    run("convert in.csv out.csv --from ICRF --center moon --to EME2000")
    columns = "--columns x=geometric_x,y=geometric_y,z=geometric_z --unit km"
    assert "EME2000" in run(f"identify out.csv in.csv --from ICRF --center moon {columns}")[0][:80]
