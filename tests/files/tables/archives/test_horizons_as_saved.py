"""Horizons' layouts, sites, clocks and air.

The rows under `REAL` are JPL's own. The others are in its layout, with numbers from Skyfield.
"""

import json
import warnings

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import ICRS, EarthLocation
from astropy.time import Time
from skyfield.api import load, load_file, wgs84

import hiltonframes as hf

from ....helpers import SITE, apart, within
from ....kernel import DE421, DUT1, EOP, XP, YP, de421
from ..samples import added, floats
from .test_horizons import TIMES, TO_HORIZON, error_mas, state_of, vectors

LA_PALMA = ["Center-site name: La Palma", "Center geodetic : 342.12,28.76,2.396 {E-lon(deg),Lat}"]
GEOCENTRE = ["Center-site name: GEOCENTRIC", "Center geodetic : 0.0, 0.0, -6378.137"]


@pytest.fixture(autouse=True)
def _kernel():
    with de421():
        yield


def table(settings, heading, *rows, body="Earth (399)", below=()):
    top = ["Target body name: Moon (301)", f"Center body name: {body}   {{source: DE441}}"]
    return "\n".join([*top, *settings, "***", heading, "***", "$$SOE", *rows, "$$EOE", *below, ""])


def site(place, *more):
    return ["Center-site name: (user defined site below)", f"Center geodetic : {place}", *more]


def directions(found, *names):
    return erfa.s2c(*np.radians(floats(found, *names)))


def among_stars(convert, content, options=""):
    return erfa.s2c(*np.radians(added(convert(content, f"--to icrs {options}"), "icrs")))


# The Moon in December 2018, from below the horizon to the meridian.
REAL = table(
    site("279.000000,29.0000000,0.0100000", "Atmos refraction: YES", "RA format       : DEG"),
    " Date__(UT)__HR:MN     R.A._(ICRF/J2K)_DEC R.A._(r-appar)_DEC. Azi_(r-appr)_Elev",
    " 2018-Dec-02 00:00     186.22187   1.87572 186.74270   2.35388 329.7308 -54.6846",
    " 2018-Dec-02 07:15     191.14310   0.39682 190.81304   0.61009  88.5069  -1.4343",
    " 2018-Dec-02 07:25  r  191.23172   0.36245 191.04672   0.49493  89.7100   0.4978",
    " 2018-Dec-02 07:45  m  191.40441   0.29357 191.48020   0.28184  92.1208   4.3995",
    "",
    ">..... Daylight Cut-off Requested .....<",
    "",
    " 2018-Dec-02 13:35 *t  193.62535  -0.92930 193.86121  -1.01891 180.4667  59.9803",
)


@pytest.mark.parametrize(
    ("options", "limit"), [("--from TOD", 0.15), ("--from hf_altaz", 0.6)], ids=["ra", "azimuth"]
)
def test_refracted_places_give_horizons_own_astrometric_ones(convert, options, limit):
    found = convert(REAL, f"--to icrs {options}")
    assert "refracted" in convert.said
    assert "warning" not in convert.said
    theirs = directions(found, "R.A._(ICRF/J2K)", "DEC_(ICRF/J2K)")
    within(apart(directions(found, "icrs_ra", "icrs_dec"), theirs) / 1e6, limit, "arcsec")


def test_the_users_air_is_for_the_target_or_else_replaces_the_files(convert):
    content = table(
        LA_PALMA, "Date__(UT)__HR:MN, Azi_(r-app), Elev_(r-app)", "2020-Jan-01 0:00,78,20"
    )
    # The air lifts it by 164″, and Horizons' formula and the package's own differ by 8.8″.
    found = convert(content, "--to hf_altaz --pressure 1010 --temperature 10")
    within((floats(found, "hf_altaz_alt") - 20) * 3600, 9, "arcsec")
    assert "warning" not in convert.said
    site = EarthLocation.from_geodetic(342.12, 28.76, 2396)
    seen = hf.AltAz(
        78 * u.deg, 20 * u.deg, obstime="2020-01-01", location=site, pressure=700 * u.hPa
    )
    expected = seen.transform_to(ICRS()).cartesian.xyz.value
    within(apart(among_stars(convert, content, "--pressure 700"), expected), 1)
    assert "--pressure overrules the file" in convert.said


def test_its_other_angles_are_no_right_ascensions(convert):
    content = table(
        GEOCENTRE, " Date__(UT)__HR:MN  ObsEcLon  ObsEcLat", " 2024-Jul-09 00:00  107.3  0.0"
    )
    options = "--to icrs --columns lon=ObsEcLon,lat=ObsEcLat"
    assert "Horizons' ObsEcLon" in convert.refusal(content, options)


def test_the_centre_of_another_body_is_no_site(convert):
    content = vectors("mars", 10)
    bodycentric = content.replace("BODY CENTER", "BODYCENTRIC")
    assert convert(bodycentric, "--to icrs") == convert(content, "--to icrs")


def test_a_table_that_has_lost_its_centre_is_warned_of(convert):
    rows = "Date__(UT)__HR:MN, R.A._(ICRF), DEC_(ICRF), delta", "2020-Jan-01 00:00, 78, 20, 0.0025"
    whole = table(LA_PALMA, *rows)
    for content in (whole.replace("Center body", "Cut"), "\n".join(rows)):
        convert(content, TO_HORIZON)
        assert "does not name its centre" in convert.said
    convert(whole.replace("***", "RA format : DEG\n***", 1), TO_HORIZON)
    assert "warning" not in convert.said


def test_no_break_spaces_from_a_web_page_hide_no_setting(convert):
    copied = REAL.replace(" ", "\N{NO-BREAK SPACE}")
    assert convert(copied, "--to icrs --from TOD") == convert(REAL, "--to icrs --from TOD")


def test_the_plain_layout_gets_the_columns_of_the_one_with_commas(convert):
    convert(REAL, "--to icrs")
    lines = convert.out.splitlines()
    assert lines[0].startswith("Date__(UT)__HR:MN,,,R.A._(ICRF/J2K),DEC_(ICRF/J2K),R.A._(r-appar),")
    assert lines[-1].startswith("2018-Dec-02 13:35,*,t,193.62535,-0.92930,193.86121,-1.01891,")
    assert len(lines) == 6


_HEADING = (
    " Date__(UT)__HR:MN     R.A._(ICRF/J2000.0)_DEC  L_Ap_Sid_Time   T-O-M/MN_Illu%"
    "             delta  S-O-T /r"
)
_ROW = (
    " 2022-Sep-01 00:00 Cm  20 58 02.84 -00 43 53.4  23 28 20.4496    46.3/ 18.1776"
    "  0.83358292175713  153.5 /T"
)


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        (_HEADING, _ROW),
        (" ".join(_HEADING.split()), " ".join(_ROW.split())),
        (_HEADING.replace("L_Ap_Sid_Time", "Some_New_Time"), _ROW),
    ],
    ids=["aligned", "pasted from a page", "an unknown quantity"],
)
def test_values_of_several_words_stay_under_their_headings(convert, heading, row):
    found = convert(table(GEOCENTRE, heading, row), "--to icrs")
    assert [cells[0] for cells in found.values()][2:9] == [
        "20 58 02.84", "-00 43 53.4", "23 28 20.4496", "46.3/ 18.1776", "0.83358292175713",
        "153.5", "/T",
    ]  # fmt: skip
    within(added(found, "icrs")[:, 0] - [314.51183333333, -0.7315], 1e-11, "deg")


def seen_from_la_palma(body):
    """Return Skyfield's geometric, astrometric and apparent positions."""
    scale = load.timescale(delta_t=69.184 - DUT1)
    scale.polar_motion_table = np.array([0.0, 1e7]), np.full(2, XP), np.full(2, YP)
    kernel, times = load_file(DE421), scale.tdb_jd(TIMES.jd)
    try:
        here, target = kernel["earth"] + wgs84.latlon(28.76, -17.88, 2396), kernel[body]
        seen = here.at(times).observe(target)
        found = [(target - here).at(times), seen, seen.apparent(deflectors=(10,))]
        return [np.hstack([each.position.km.T, each.velocity.km_per_s.T]) for each in found]
    finally:
        kernel.close()


def angles_table(settings, names, vectors_km, unit="AU"):
    lon, lat, distance = erfa.p2s(vectors_km[:, :3])
    distance = distance / (erfa.DAU / 1000 if unit == "AU" else 1)
    rows = zip(TIMES.tt.jd, np.degrees(lon) % 360, np.degrees(lat), distance, strict=True)
    lines = [", ".join(map(str, row)) + "," for row in rows]
    below = [f"toward the observer.  Units: {unit} and KM/S"]
    settings = [*settings, "RA format       : DEG"]
    return table(settings, f"Date_________JDTT, {names}, delta,", *lines, below=below)


@pytest.mark.parametrize(
    ("names", "kind"), [("R.A._(ICRF), DEC_(ICRF)", 1), ("RA_(ICRF-a-app), DEC_(ICRF-a-app)", 2)]
)
@pytest.mark.parametrize(("body", "limit"), [("moon", 7), ("mars", 1)])
def test_places_from_one_site_reach_skyfields_horizon_at_another(convert, names, kind, body, limit):
    states = seen_from_la_palma(body.replace("mars", "mars barycenter"))
    content = angles_table(LA_PALMA, names, states[kind])
    within(error_mas(convert(content, TO_HORIZON), body), limit, "mas")
    assert "warning" not in convert.said
    found = among_stars(convert, content, f"--eop '{EOP}'" * (kind == 2))
    within(apart(found, states[1][:, :3]), 300)  # Skyfield adds the Earth's own deflection.


def test_a_horizon_with_no_site_is_the_tables_own(convert):
    content = angles_table(LA_PALMA, "R.A._(ICRF), DEC_(ICRF)", seen_from_la_palma("moon")[1])
    assert convert(content, "--to hf_altaz") == convert(
        content, "--to hf_altaz --site 342.12,28.76,2.396km"
    )


@pytest.mark.parametrize(
    ("kind", "correction", "limit"),
    [(0, "GEOMETRIC", 0.4), (1, "LT CORRECTED", 0.4), (2, "LT+S CORRECTED", 0.6)],
)
@pytest.mark.parametrize("axes", ["ICRF", "Ecliptic of J2000.0"])
def test_vectors_from_a_site(convert, kind, correction, limit, axes):
    rows = seen_from_la_palma("moon")[kind]
    if axes != "ICRF":
        rows = (rows.reshape(-1, 3) @ erfa.rx(84381.448 * erfa.DAS2R, np.eye(3)).T).reshape(-1, 6)
    settings = [*LA_PALMA, "Output units    : KM-S", f"Output type     : {correction} cartesian"]
    lines = [", ".join(map(str, [jd, *row, ""])) for jd, row in zip(TIMES.jd, rows, strict=True)]
    content = table([*settings, f"Reference frame : {axes}"], "JDTDB, X, Y, Z, VX, VY, VZ,", *lines)
    within(error_mas(convert(content, TO_HORIZON), "moon"), limit, "mas")


def test_apparent_places_of_date_have_horizons_equinox_and_its_range(convert):
    # Ceres from the Earth's centre, by JPL, with the astrometric place 101.73343, 26.78554.
    row = " 2022-Jun-10 00:00, , , 102.07267, 26.76211, 3.51731638211972,"
    heading = " Date__(UT)__HR:MN, , , R.A._(a-app), DEC_(a-app), delta,"
    content = table([*GEOCENTRE, "RA format       : DEG"], heading, row)
    expected = erfa.s2c(*np.radians([101.73343, 26.78554]))
    within(apart(among_stars(convert, content), expected) / 1000, 19, "mas")
    ours = added(convert(content, "--to TOD"), "trueofdate")[:, 0]
    assert (ours[0] - 102.07267) * 3.6e6 == pytest.approx(53, abs=1)  # As Horizons' notes say.
    assert ours[2] == pytest.approx(3.51731638211972)
    same = added(convert(content, "--to TOD --pn-model 1980-corrected"), "trueofdate")[:2, 0]
    within(same - [102.07267, 26.76211], 1e-12, "deg")
    assert convert(content, "--to hf_cirs")


def test_a_low_satellites_range_in_km_is_told_by_the_notes(convert):
    near = np.tile([100.0, 0, 0], (3, 1))
    convert(angles_table(LA_PALMA, "R.A._(ICRF), DEC_(ICRF)", near, "KM"), "--to TOD")
    assert "distance = delta (km)" in convert.said


def test_a_far_range_whose_note_is_cut_off_is_warned_of(convert):
    far = np.tile([250 * erfa.DAU / 1000, 0, 0], (3, 1))
    whole = angles_table(LA_PALMA, "R.A._(ICRF), DEC_(ICRF)", far)
    cut = whole.partition("toward")[0]
    convert(cut, "--to TOD")
    assert "was taken as km. If it is in au, give --unit distance=au" in convert.said
    expected = convert(whole, "--to TOD")
    assert convert(cut, "--to TOD --unit distance=au") == expected
    assert "warning" not in convert.said


def test_places_from_another_body_stay_among_the_stars(convert):
    heading = " Date__(UT)__HR:MN, , , R.A._(ICRF), DEC_(ICRF), R.A._(a-app), DEC_(a-app), delta,"
    settings = ["Center-site name: BODY CENTER", "RA format       : DEG"]
    content = table(settings, heading, " 2024-Jul-01 06:00,,,30,20,40,25,1.5,", body="Mars (499)")
    within(added(convert(content, "--to icrs"), "icrs")[:, 0] - [30, 20], 1e-13, "deg")
    assert "astrometric from Mars" in convert.said
    assert "astrometric from Mars, where other light" in convert.refusal(content, TO_HORIZON)
    # There, the equator of date is that of Mars.
    assert "apparent from Mars" in convert.refusal(content, "--to icrs --columns ra=6,dec=7")
    convert.save(content)
    with pytest.warns(UserWarning, match="do not hold for the Earth"):
        assert hf.read_coordinates("in.csv").ra.deg == pytest.approx([30])


def test_what_a_table_cannot_give_is_warned_of(convert):
    convert(REAL, "--to hf_altaz")
    assert "warning" not in convert.said
    convert(REAL, TO_HORIZON)
    assert "from another site and have no range" in convert.said
    convert(REAL.replace("Center geodetic", "Other"), TO_HORIZON)
    assert "a site that the file does not locate" in convert.said
    convert(REAL.partition("$$EOE")[0], "--to icrs")
    assert "no $$EOE" in convert.said
    convert(REAL, "--from fk5 --to icrs")
    assert "--from overrules the frame that the file states: astrometric from" in convert.said
    convert.files("in.csv stars.ecsv --to icrs")
    convert.files(f"stars.ecsv - {TO_HORIZON} --time 2020-01-01")
    assert "a body's directions among the stars" in convert.said


def test_a_site_that_is_given_with_the_frame_overrules_the_tables(convert):
    own = convert(REAL, "--from hf_altaz --to icrs")
    assert convert(REAL, "--from hf_altaz --site 279,29,10 --to icrs") == own
    assert "warning" not in convert.said
    assert convert(REAL, "--from hf_altaz --site 0,29 --to icrs") != own
    assert "--site overrules the location that the file states" in convert.said


def times_of(tmp_path, settings, heading, *cells):
    rows = (f"{cell}, , , 30.0, 20.0," for cell in cells)
    content = table([*GEOCENTRE, *settings], f" {heading}, , , R.A._(a-app), DEC_(a-app),", *rows)
    (tmp_path / "in.txt").write_text(content)
    with warnings.catch_warnings(action="ignore", category=hf.EOPWarning):
        return hf.read_coordinates(tmp_path / "in.txt").obstime


@pytest.mark.parametrize(
    ("settings", "heading", "cell", "jd", "scale"),
    [
        (
            ["Time zone       : UT+03:00"],
            "Date_(ZONE)_HR:MN",
            "2020-Aug-09 03:00",
            2459070.5,
            "utc",
        ),
        (["Time zone       : UT-12:00"], "Date_(ZONE)_HR:MN", "1900-Jan-01 00:00", 2415021, "ut1"),
        ([], "Date__(TT)__HR:MN:SC.fff", "2000-Jan-01 12:00:00.000", 2451545, "tt"),
        ([], "Date__(UT)__HR:MN:SS", "1961-Dec-31 12:00:00", 2437665, "ut1"),
        ([], "Date_________JDUT", "2437665.5", 2437665.5, "utc"),
        ([], "Date_________JDUT", "2415020.5", 2415020.5, "ut1"),
        # These four are in Meeus (1991), chapter 7.
        ([], "Date__(UT)__HR:MN", "0837-Apr-10 07:12", 2026871.8, "ut1"),
        ([], "Date__(UT)__HR:MN", "b1001-Feb-29 00:00", 1355866.5, "ut1"),
        ([], "Date__(UT)__HR:MN", "1582-Oct-04 00:00", 2299159.5, "ut1"),
        ([], "Date__(UT)__HR:MN", "1582-Oct-15 00:00", 2299160.5, "ut1"),
        (
            ["Calendar mode   : Gregorian"],
            "Date__(UT)__HR:MN",
            "1582-Oct-04 0:00",
            2299149.5,
            "ut1",
        ),
        ([], "Date__(UT)__HR:MN", "b2016-Feb-18 06:59", 985127.790972222, "ut1"),  # JPL's own.
    ],
)
def test_clocks_and_calendars(tmp_path, settings, heading, cell, jd, scale):
    time = times_of(tmp_path, settings, heading, cell)
    assert (time.scale, time.jd) == (scale, pytest.approx(jd, abs=1e-9))


@pytest.mark.parametrize("chunks", ["one", "small_chunks"])
def test_a_table_may_run_from_ut1_into_utc(tmp_path, request, chunks):
    if chunks != "one":
        request.getfixturevalue(chunks)
    cells = ["2433300.5"] * 9 + ["2451545.0"] * 9
    time = times_of(tmp_path, [], "Date_________JDUT", *cells)
    late = (time.tt.jd1 - np.array(cells, float) + time.tt.jd2) * 86400
    # Horizons prints these for the two dates.
    within(late[:9] - 28.950881, 4e-4, "s")
    within(late[9:] - 64.184, 1e-5, "s")


def test_a_day_that_the_reform_skipped_is_refused(tmp_path):
    with pytest.raises(ValueError, match="no such day"):
        times_of(tmp_path, [], "Date__(UT)__HR:MN", "1582-Oct-10 00:00")


def in_blocks(line_of, *more_names):
    top = vectors("mars", 10).partition("***")[0]
    lines = [top, "***", "JDTDB", "   X     Y     Z", "   VX    VY    VZ", *more_names, "***"]
    lines.append("$$SOE")
    for time, row in zip(TIMES, state_of("mars", 10), strict=True):
        lines.append(f"{time.jd:.9f} = A.D. {time.strftime('%Y-%b-%d %H:%M:%S')}.0000 TDB ")
        lines.append(line_of(*(f"{value: .17E}" for value in row)))
    return "\n".join([*lines, "$$EOE", "***", " X = the first component", ""])


_LABELLED = " X ={} Y ={} Z ={}\n VX={} VY={} VZ={}"
VECTORS = {
    "labelled": in_blocks(_LABELLED.format),
    "bare": in_blocks("  {} {} {}\n  {} {} {}".format),
    "with a range": in_blocks(f"{_LABELLED}\n LT= 1.0 RG= 2.0 RR=-3.0".format, "   LT    RG    RR"),
    "with errors": in_blocks("  XYZ   : {} {} {} {} {} {}\n  sigmas: 1 2 3 n.a. 5 6".format),
    "table 2x": vectors("mars", 10).replace(" JDTDB, ", " JDTDB    Calendar Date (TDB), ")
    .replace(".5, ", ".5, A.D. 2000-Jan-01, ").replace(".75, ", ".75, A.D. 2000-Jan-01, "),
    "coordinate time": in_blocks(_LABELLED.format).replace("JDTDB", "JDCT"),
    "the API's": json.dumps(
        {"signature": {"source": "NASA/JPL Horizons API"}, "result": in_blocks(_LABELLED.format)}
    ),
}  # fmt: skip


@pytest.mark.parametrize("content", VECTORS.values(), ids=VECTORS)
def test_vectors_in_every_layout(convert, content):
    found = convert(content, "--to ICRF --to-center SSB")
    within(added(found, "icrs").T - state_of("mars", 0), 2e-7, "km")


REFUSALS = {
    "two tables": (REAL + REAL, "line 29: a second table"),
    "a cut row": (REAL.replace("180.4667  59.9803", ""), "line 18: the row is cut"),
    "a cut block": (VECTORS["labelled"].replace(" VZ=", "\n$$EOE\n", 1), "has 7 values but"),
    "words in a block": (VECTORS["labelled"].replace(" VX=", "oh ", 1), "not a time and its vec"),
    "elements": (table([], "JDTDB, EC, QR,", "2451545.0, 0.1, 2,"), "orbital elements"),
    "an error": ('{"signature": {"source": "Horizons"}, "error": "No ephemeris"}', "No ephemeris"),
    "no zone": (REAL.replace("Date__(UT)_", "Date_(ZONE)"), "time scale as 'ZONE'"),
}


@pytest.mark.parametrize(("content", "cause"), REFUSALS.values(), ids=REFUSALS)
def test_what_cannot_be_read_names_its_cause(convert, content, cause):
    assert cause in convert.refusal(content, "--to TOD")


@pytest.mark.parametrize("suffix", ["ecsv", "fits", "vot", "parquet"])
def test_a_saved_table_keeps_its_site_its_air_and_its_clock(convert, suffix):
    content = REAL.replace("Date__(UT)_", "Date_(ZONE)").replace(
        "RA f", "Time zone : UT+03:00\nRA f"
    )
    options = "--to icrs --columns ra=6,dec=7"
    expected = added(convert(content, options), "icrs")
    convert.files(f"in.csv out.{suffix} --to TOD")
    np.testing.assert_array_equal(
        added(convert.files(f"out.{suffix} - {options}"), "icrs"), expected
    )
    convert.files(f"out.{suffix} - --to GCRF")
    assert "(UTC+03:00)" in convert.said


def test_python_reads_the_same_places(convert):
    convert.save(REAL)
    seen = hf.read_coordinates("in.csv", frame="hf_altaz")
    assert seen.location == EarthLocation.from_geodetic(279, 29, 10 * u.m)
    assert seen.obstime[0] == Time("2018-12-02")
    within(apart(seen.icrs, among_stars(convert, REAL, "--from hf_altaz")), 1e-3)
    convert.save(angles_table(LA_PALMA, "R.A._(ICRF), DEC_(ICRF)", seen_from_la_palma("moon")[1]))
    there = hf.read_coordinates("in.csv").transform_to(hf.AltAz(location=SITE, eop=EOP))
    found = {"hf_altaz_az": there.az.deg.astype(str), "hf_altaz_alt": there.alt.deg.astype(str)}
    within(error_mas(found, "moon"), 50, "mas")
