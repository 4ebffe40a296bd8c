"""The keywords of FITS 4.0, sections 8 and 9. astropy's frames and times give the right values."""

from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import FK4, FK5, ICRS, FK4NoETerms, SkyCoord
from astropy.io import fits
from astropy.table import Table
from astropy.time import Time

import hiltonframes as hf

from ...helpers import apart, within
from .samples import added

STAR = {"RA": [100.0], "DEC": [20.0]}


def save(columns, header, primary=(), units=None):
    hdu = fits.table_to_hdu(Table(columns, units=units))
    hdu.header.update(header)
    top = fits.PrimaryHDU(header=fits.Header(dict(primary)))
    fits.HDUList([top, hdu]).writeto("in.fits", overwrite=True)


def of_1950(kind=FK4, equinox="B1950", epoch=None):
    return kind(equinox=equinox, obstime=epoch or equinox)


FRAMES = [
    ({}, ICRS()),
    ({"EQUINOX": 1950.0}, of_1950()),
    ({"EQUINOX": 1983.9}, of_1950(equinox="B1983.9")),
    ({"EQUINOX": 1984}, FK5(equinox="J1984")),
    ({"EQUINOX": "J1975"}, FK5(equinox="J1975")),
    ({"EPOCH": 1950.0}, of_1950()),
    ({"EPOCH": 1950.0, "EQUINOX": 2000.0}, FK5()),
    ({"RADESYS": "ICRS", "EQUINOX": 1950.0}, ICRS()),
    ({"RADESYS": "FK4"}, of_1950()),
    ({"RADECSYS": "FK5", "EQUINOX": 1975.0}, FK5(equinox="J1975")),
    ({"RADESYS": "FK4-NO-E", "EQUINOX": 1900.0}, of_1950(FK4NoETerms, "B1900")),
    ({"EQUINOX": 1950.0, "MJD-OBS": 45000.0}, of_1950(epoch=Time(45000, format="mjd"))),
    ({"RADESYS": "ICRS", "RADE1": "FK4", "RADE2": "FK4"}, of_1950()),
    ({"EQUINOX": 2000.0, "EQUI1": 1900.0, "EQUI2": 1900.0}, of_1950(equinox="B1900")),
    ({"RADESYS": "FK5", "EQUI1": 1975.0}, FK5(equinox="J1975")),
    ({"RADE1": "FK4", "EPOCH": 1900.0}, of_1950(equinox="B1900")),
    ({"RADE1": "FK4", "MJD-OBS": 45000.0}, of_1950(epoch=Time(45000, format="mjd"))),
    ({"RADE1": "FK5", "EQUI1": None, "EQUINOX": None}, FK5()),
    ({"EPOCH": 57000.5}, ICRS()),
    ({"EPOCH": "J2015.5"}, ICRS()),
]


@pytest.mark.parametrize(("header", "frame"), FRAMES, ids=[str(each) for each, _ in FRAMES])
def test_frames_in_a_file_in_memory_and_in_each_format(convert, header, frame):
    expected = SkyCoord(100, 20, unit="deg", frame=frame).icrs
    save(STAR, header)
    for table in ("in.fits", Table.read("in.fits")):
        within(apart(hf.read_coordinates(table).icrs, expected), 0.01)
    for suffix in ("ecsv", "fits", "vot", "parquet"):
        convert.files(f"in.fits out.{suffix} --to galactic")
        found = hf.read_coordinates(f"out.{suffix}", columns={"ra": "RA", "dec": "DEC"})
        within(apart(found.icrs, expected), 0.01)


@pytest.mark.parametrize(
    ("primary", "header", "frame"),
    [
        ({"EQUINOX": 1950.0}, {}, of_1950()),
        ({"EQUINOX": 1950.0}, {"RADESYS": "ICRS"}, ICRS()),
        ({"EQUINOX": 1950.0}, {"INHERIT": False}, ICRS()),
        ({"EQUINOX": 1975.0}, {"RADESYS": "FK5"}, FK5(equinox="J1975")),
        ({"EQUINOX": 1975.0}, {"RADE1": "FK5"}, FK5(equinox="J1975")),
        ({"RADESYS": "ICRS"}, {"EQUINOX": 2000.0}, ICRS()),
        ({"RADESYS": "ICRS"}, {"EPOCH": 2015.5}, ICRS()),
        ({"RADESYS": "ICRS"}, {"EQUINOX": 1950.0}, of_1950()),
        ({"RADESYS": "FK5", "EQUINOX": 2000.0}, {"RADESYS": "FK4"}, of_1950()),
    ],
    ids=str,
)
def test_the_primary_header_gives_what_a_table_lacks(convert, primary, header, frame):
    save(STAR, header, primary)
    assert hf.read_coordinates("in.fits").frame.is_equivalent_frame(frame)


def test_an_equinox_that_is_no_year_stops_unless_the_frame_is_given(convert):
    save(STAR, {"RADESYS": "FK5", "EQUINOX": 0.0})
    assert convert.run("in.fits - --to icrs") == 2
    assert "EQUINOX = 0.0" in convert.said
    assert convert.files("in.fits - --from icrs --to icrs")["icrs_ra"] == ["100.0"]


def test_the_header_does_not_hold_for_columns_that_were_added(convert):
    save(STAR, {"EQUINOX": 1950.0})
    convert.files("in.fits one.fits --to icrs --prefix new")
    convert.files("one.fits two.fits --to galactic")
    found = hf.read_coordinates("two.fits", columns={"ra": "new_ra", "dec": "new_dec"})
    within(apart(found.icrs, SkyCoord(100, 20, unit="deg", frame=of_1950()).icrs), 0.01)


@pytest.mark.parametrize("suffix", ["ecsv", "fits", "vot", "parquet"])
def test_a_saved_table_keeps_its_doubts(convert, suffix):
    save(STAR | {"MJD": [60000.0]}, {"EPOCH": 2016.0, "TREFPOS": "BARYCENTER"})
    convert.files(f"in.fits out.{suffix} --from icrs --to galactic")
    convert.files(f"out.{suffix} - --to icrs --columns ra=RA,dec=DEC")
    assert "EPOCH = 2016.0 was taken as the equinox" in convert.said
    assert convert.run(f"out.{suffix} - --to hf_altaz --site 1W,52N") == 2
    assert "over 8 minutes" in convert.said


def test_the_header_holds_for_any_right_ascension_and_no_other_angle(convert):
    columns = {"p": [100.0], "q": [20.0], "GLON": [5.0], "GLAT": [6.0]}
    save(columns | {"RAh": [6], "RAm": [40], "DEd": [20], "DEm": [0]}, {"EQUINOX": 1950.0})
    for names, frame in (
        ({"ra": "p", "dec": "q"}, "fk4"),
        ({}, "fk4"),
        ({"l": "GLON"}, "galactic"),
    ):
        assert hf.read_coordinates("in.fits", columns=names).frame.name == frame


@pytest.mark.parametrize(
    ("columns", "header", "options", "warning"),
    [
        (STAR, {"EPOCH": 2016.0}, "", "EPOCH = 2016.0 was taken as the equinox"),
        (STAR, {"TCDLT1": 0.01}, "", "without its TCRPX, TCRVL and TCDLT"),
        (STAR, {"EQUINOX": 1950.0}, "--from fk5", "--from overrules the frame"),
        (STAR, {"EQUINOX": 1950.0}, "--equinox B1900", "--equinox overrules the equinox"),
        (STAR, {"EQUINOX": 1950.0, "DATE-OBS": "soon"}, "", "date of observation cannot be read"),
        ({"RA1950": [99.0], "DE1950": [2.0]}, {"EQUINOX": 2000.0}, "", "taken as its name says"),
        ({"RAJ2000": [99.0], "DEJ2000": [2.0]}, {"EQUINOX": 1950.0}, "", "taken as its name says"),
    ],
)
def test_what_is_in_doubt_is_warned_of(convert, columns, header, options, warning):
    save(columns, header)
    convert.files(f"in.fits - --to icrs {options}")
    assert warning in convert.said.partition("warning")[2]


def test_apparent_places_are_of_the_headers_date(convert):
    save(STAR, {"RADESYS": "GAPPT", "DATE-OBS": "2020-03-04T06:00:00", "TIMESYS": "TT"})
    frame = hf.TrueOfDate(obstime=Time("2020-03-04T06:00", scale="tt"))
    place = SkyCoord(100, 20, unit="deg", frame=frame)
    assert hf.read_coordinates("in.fits").frame.is_equivalent_frame(frame)
    found = added(convert.files("in.fits - --to icrs"), "icrs")
    within(found.ravel() - [place.icrs.ra.deg, place.icrs.dec.deg], 1e-12, "deg")
    later = place.transform_to(hf.TrueOfDate(obstime="2024-01-01"))
    found = added(convert.files("in.fits - --to TOD --time 2024-01-01"), "trueofdate")
    within(found.ravel() - [later.ra.deg, later.dec.deg], 1e-12, "deg")
    convert.files("in.fits - --to icrs --time 2024-01-01")
    assert "--time overrules the time that the file states" in convert.said


NOON = Time(60000.5, format="mjd", scale="tt")
_SINCE_1998 = (60000.5 - 50814) * 86400
CLOCKS = [
    ("MJD", 60000.5, {"TIMESYS": "TT"}),
    ("MJD", 60000.5, {"TIMESYS": "TT(TAI)", "MJDREF": 50814.0, "TIMEUNIT": "s"}),
    ("JD", 2460001.0, {"TIMESYS": "ET"}),
    ("DATE-OBS", "2023-02-25T11:59:08.816", {"TIMESYS": "GPS", "MJDREF": 50814.0}),
    ("TIME", "2023-02-25T11:59:27.816", {"TIMESYS": "IAT", "MJDREF": 50814.0}),
    ("TIME", _SINCE_1998, {"TIMESYS": "TT", "MJDREF": 50814.0}),
    ("TIME", 0.5, {"TIMESYS": "TT", "MJDREF": 60000.0, "TIMEUNIT": "d"}),
    ("TIME", 12.0, {"TIMESYS": "TT", "MJDREF": 60000.0, "TIMEUNIT": "d", "TUNIT1": "h"}),
    ("TIME", 43135.816, {"TIMESYS": "TT", "MJDREFI": 60000, "MJDREFF": 7.428703703703703e-4}),
    ("TIME", 0.0, {"TIMESYS": "TT", "MJDREF": 1.0, "MJDREFI": 60000, "MJDREFF": 0.5}),
    ("TIME", 43200.0, {"TIMESYS": "TT", "JDREF": 2460000.5}),
    ("TIME", 43200.0, {"TIMESYS": "TT", "JDREFI": 2460000, "JDREFF": 0.5}),
    ("TIME", 43200.0, {"TIMESYS": "TT", "MJDREF": 60000.0, "JDREF": 2450000.5}),
    ("TIME", 3600.0, {"TIMESYS": "TT", "DATEREF": "2023-02-25T11:00:00"}),
    ("TIME", 43196.5, {"TIMESYS": "TT", "MJDREF": 60000.0, "TIMEZERO": 3.5}),
    ("TIME", 0.25, {"TIMESYS": "TT", "MJDREF": 60000.0, "TIMEOFFS": 0.25, "TIMEUNIT": "d"}),
    ("TIME", 60000.5, {"TIMESYS": "TT", "MJDREF": 0.0}),
    ("TIME", 60000.5 * 86400, {"TIMESYS": "TT", "MJDREF": 0.0, "TIMEUNIT": "s"}),
    ("TIME", 43130.816, {"MJDREF": 60000.0}),
    ("TIME", 43130.816, {"MJDREF": 60000.0, "TCTYP1": None, "TRPOS1": None}),
    ("TIME", 60000.5, {"TIMESYS": "TT", "MJDREF": 50814.0, "TUNIT1": "MJD"}),
    ("TIME", 0.5 / 36525, {"TIMESYS": "TT", "MJDREF": 60000.0, "TIMEUNIT": "cy"}),
    ("TIME", 43200.0, {"TIMESYS": "TT", "TCTYP1": "TT", "TUNIT1": "s", "MJDREF": 60000.0}),
    ("STAMP", 43200.0, {"TIMESYS": "UTC", "TCTYP1": "TT", "MJDREF": 60000.0}),
    ("STAMP", 0.5, {"TIMESYS": "TT", "TCTYP1": "TIME", "TCUNI1": "d", "MJDREF": 60000.0}),
]


def save_state(name, time, header, primary=()):
    columns = {name: [time], "X": [7000.0], "Y": [0.0], "Z": [0.0]}
    save(columns, header, primary, units=dict.fromkeys("XYZ", u.km))


@pytest.mark.parametrize(("name", "time", "header"), CLOCKS, ids=[str(each) for each in CLOCKS])
def test_clocks_in_a_file_and_in_each_format(convert, name, time, header):
    save_state(name, time, header)
    within((hf.read_coordinates("in.fits", frame="GCRF").obstime - NOON).sec, 1e-9, "s")
    for suffix in ("ecsv", "fits", "vot", "parquet"):
        convert.files(f"in.fits out.{suffix} --from GCRF --to ITRF")
        for options in ({}, {"frame": "GCRF"}):  # By its record, and by its first columns.
            within((hf.read_coordinates(f"out.{suffix}", **options).obstime - NOON).sec, 1e-9, "s")


def test_csv_tells_of_a_scale_that_it_loses(convert):
    for name, scale, is_lost in (
        ("MJD", "TT", True),
        ("MJD_TT", "TT", False),
        ("MJD", "UTC", False),
    ):
        save(STAR | {name: [60000.5]}, {"TIMESYS": scale})
        convert.files("in.fits - --to galactic")
        assert ("column MJD" in convert.said) == is_lost
        assert ("give --scale tt to read it again" in convert.said) == is_lost


def test_seconds_of_utc_count_leap_seconds_with_a_warning(convert):
    save_state("TIME", 86401.0, {}, {"MJDREF": 57753.0})
    with pytest.warns(UserWarning, match="include the leap seconds"):
        time = hf.read_coordinates("in.fits", frame="GCRF").obstime
    within((time - Time("2017-01-01")).sec, 1e-9, "s")


@pytest.mark.parametrize("header", [{"MJDREF": 0.0, "TIMEUNIT": "s"}, {"JDREF": 0, "TUNIT1": "d"}])
def test_a_zero_that_no_time_counts_from_is_passed_over_with_a_warning(convert, header):
    save_state("TIME", 60000.5, header | {"TIMESYS": "TT"})
    with pytest.warns(UserWarning, match="taken as a plain MJD"):
        assert hf.read_coordinates("in.fits", frame="GCRF").obstime == NOON


def test_a_column_that_astropy_reads_rightly_comes_back_as_a_time(convert):
    header = {"TIMESYS": "TT", "TCTYP1": "TT", "TUNIT1": "s", "MJDREF": 60000.0}
    save_state("TIME", 43200.0, header)
    assert hf.transform_table("in.fits", "ITRF", from_frame="GCRF")["TIME"] == NOON
    save_state("TIME", 43100.0, header | {"TIMEZERO": 100.0})  # astropy overlooks this.
    assert hf.transform_table("in.fits", "ITRF", from_frame="GCRF")["TIME"] == 43100 * u.s


def test_a_time_is_not_saved_under_another_zero(convert):
    columns = {"t": NOON.reshape(1), "x_km": [7000.0], "y_km": [0.0], "z_km": [0.0]}
    Table(columns, meta={"MJDREF": 50814.0}).write("in.ecsv")
    convert.files("in.ecsv out.fits --from GCRF --to ITRF")
    Table.read("in.ecsv").write("astropys.fits")
    for name in ("out.fits", "astropys.fits"):
        assert hf.read_coordinates(name, frame="GCRF").obstime == NOON


def test_astropys_own_times_stay_times(convert):
    table = Table({"t": NOON.reshape(1), "x_km": [7000.0], "y_km": [0.0], "z_km": [0.0]})
    table.write("in.fits")
    assert hf.read_coordinates("in.fits", frame="GCRF").obstime == NOON


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ({"TIMESYS": "LOCAL", "MJDREF": 60000.0}, "time scale as 'LOCAL'"),
        ({"TIMEUNIT": "ta", "MJDREF": 60000.0}, "counted in 'ta'"),
        ({"TIMEUNIT": "s"}, "from a start that is not known"),
        ({"MJDREF": "soon"}, "is not a Julian date"),
        ({"MJDREF": 6e4, "TCTYP1": "TT", "TCDLT1": 2.0, "TUNIT1": "s"}, "TCDLT"),
        ({"MJDREF": 6e4, "TCRVL1": 100.0}, "TCRVL"),
        ({"TCTYP1": "UTC", "TCRVL1": 0.5}, "TCRVL"),
        ({"MJDREF": 6e4, "TIMEUNIT": "cy"}, "too far from the present"),
    ],
)
def test_a_clock_that_is_not_honoured_stops(convert, header, cause):
    save_state("TIME", 60000.0, header)
    assert convert.run("in.fits - --from GCRF --to ITRF") == 2
    assert cause in convert.said
    assert convert.files("in.fits - --from GCRF --to EME2000 --time 2020-01-01")


def test_options_and_headings_outrank_the_clock_and_say_so(convert):
    for name, options, warning in (
        ("MJD", "--scale utc", "but --scale says UTC"),
        ("MJD_UTC", "", "but the heading MJD_UTC says UTC"),
        ("TIME", "--unit time=mjd --scale utc", "--unit time=mjd overrules the origin"),
    ):
        save_state(name, 60000.0, {"TIMESYS": "TT", "MJDREF": 50814.0})
        found = convert.files(f"in.fits - --from GCRF --to ITRF {options}")
        assert warning in convert.said
        assert float(found["hf_itrs_x"][0]) == pytest.approx(-6307.802, abs=1e-3)  # astropy's.


@pytest.mark.parametrize(
    "header", [{"TREFPOS": "BARYCENT"}, {"TIMEREF": "SOLARSYSTEM"}, {"TRPOS3": "HELIOCENTER"}]
)
def test_a_stars_times_at_the_barycentre_are_not_the_sites(convert, header):
    save(STAR | {"MJD": [60000.0]}, header | {"TIMESYS": "TDB"})
    assert convert.run("in.fits - --to hf_altaz --site 1W,52N") == 2
    assert "over 8 minutes" in convert.said
    convert.files("in.fits - --to hf_altaz --site 1W,52N --columns time=MJD")
    assert "over 8 minutes" in convert.said.partition("warning")[2]
    convert.files("in.fits - --to galactic")
    assert "warning" not in convert.said


def test_a_result_that_ignored_timesys_still_converts_back(convert):
    """Release 0.2 took these times as UTC, and kept the keyword."""
    save_state("MJD", 60000.0, {})
    convert.files("in.fits old.fits --from GCRF --to ITRF")
    fits.setval("old.fits", "TIMESYS", value="TT", ext=1)
    within(added(convert.files("old.fits - --to GCRF"), "gcrs").ravel() - [7000, 0, 0], 1e-11, "km")


def test_an_ipac_tables_equinox():
    for equinox, name in (("J2000", "icrs"), ("B1950", "fk4"), ("'B1950'", "fk4")):
        table = Table(STAR, meta={"keywords": {"EQUINOX": {"value": equinox}}})
        assert hf.read_coordinates(table).frame.name == name
    assert np.all(hf.read_coordinates(Table(STAR, meta={"epoch": 1950})).icrs.ra.deg == 100)


def test_a_broken_card_of_the_primary_header_is_not_read(convert):
    save(STAR, {}, {"EQUINOX": 1950.0, "OBSERVER": "Jo"})
    content = Path("in.fits").read_bytes()
    Path("in.fits").write_bytes(content.replace(b"'Jo      '", b"J o o     "))
    assert hf.read_coordinates("in.fits").frame.name == "fk4"
