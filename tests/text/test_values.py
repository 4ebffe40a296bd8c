"""Numbers, units, angles and times in a table's cells. Expected values are worked by hand."""

import json

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Table
from astropy.time import Time

from ..files.tables.samples import added, as_csv
from ..helpers import within

SAME = "--from icrs --to icrs"
MARKS = {None: "", ".": "--decimal point", ",": "--decimal comma"}


def lengths(*cells):
    zeros = ["0"] * len(cells)
    return as_csv({"x_m": cells, "y_m": zeros, "z_m": zeros})


@pytest.mark.parametrize(
    ("text", "decimal", "value"),
    [
        (" +1.5 ", None, 1.5), ("1,5", None, 1.5), ("−1.5", None, -1.5), ("–1,5E2", ",", -150),
        ("1.5D-1", None, 0.15), ("1,234.5", None, 1234.5), ("1.234,5", None, 1234.5),
        ("1\u202f234,5", ",", 1234.5), ("1'234.5", ".", 1234.5), ("1,234", ".", 1234),
        ("1,234", ",", 1.234), ("1.234", ",", 1234), ("'-1.5", None, -1.5), ('="7"', None, 7),
        ("", None, np.nan), ("NA", None, np.nan), ("--", None, np.nan), ("null", None, np.nan),
    ],
)  # fmt: skip
def test_numbers(convert, text, decimal, value):
    found = added(convert(lengths("2", text), f"{SAME} {MARKS[decimal]}"), "icrs")
    np.testing.assert_equal(found[0], [2, value])


@pytest.mark.parametrize("text", ["1_000", "inf", "1e999", "1.2.3", "12 5", "1,5", "0x10", "5 km"])
def test_what_is_no_number_is_named_by_its_place(convert, text):
    assert "line 4, column x_m" in convert.refusal(lengths("1", "", text), f"{SAME} {MARKS['.']}")


def test_the_decimal_mark_comes_from_a_number_that_shows_it(convert):
    assert "--decimal" in convert.refusal(lengths("1,234", "7.000", "12"), SAME)
    telling = {"0,123": 1.234, "1.234.567": 1.234, "1,234.5": 1234, "1 234.5": 1234}
    for other, value in telling.items():
        assert added(convert(lengths("1,234", other), SAME), "icrs")[0, 0] == value


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("dist", "KM", u.km), ("dist", "Mm", u.Mm), ("dist", "ＫＭ", u.km),
        ("dist", "earthRad", u.earthRad), ("pmra", "MAS/YR", u.mas / u.yr),
        ("pmra", "mas.yr**-1", u.mas / u.yr), ("pmra", "Angular Velocity[mas/year]", u.mas / u.yr),
        ("rv", "km s-1", u.km / u.s), ("rv", "km/sec", u.km / u.s), ("rv", "AU/D", u.au / u.day),
        ("ra", "″", u.arcsec), ("ra", "[Deg]", u.deg), ("ra", "h", "hours"),
        ("ra", '"h:m:s"', "hours"),
    ],
)  # fmt: skip
def test_units(convert, name, text, expected):
    units = {"ra": "deg", "dec": "deg", "dist": "pc", "pmra": "", "pmdec": "", "rv": ""}
    columns = [{"name": key, "unit": unit} for key, unit in (units | {name: text}).items()]
    convert(json.dumps({"metadata": columns, "data": [[1] * 6]}), "--to icrs")
    assert f"= {name} ({str(expected).replace(' / ', '/')})" in convert.said


@pytest.mark.parametrize("text", ["km", "J2000", "10**99999999"])
def test_a_unit_of_another_kind_is_refused(convert, text):
    cause = convert.refusal("ra,dec\n100,2\n", f"--to icrs --unit ra={text}")
    assert f"'{text}' is not a unit like deg" in cause


def test_headings_hold_units_but_a_last_letter_is_none(convert):
    convert("X in KM,y[km],z/km,v_x_km_s,v_y,vz\n1,2,3,4,5,6\n", SAME)
    assert "x = X in KM (km), y = y[km] (km), z = z/km (km), " in convert.said
    assert "v_x = v_x_km_s (km/s), v_y = v_y (km/s)" in convert.said


@pytest.mark.parametrize(
    ("text", "hours", "degrees"),
    [
        ("−00 30 00", False, -0.5), ("-0:30", False, -0.5), ("12:30:36", True, 187.65),
        ("12 30 36,0", False, 12.51), ("12h30m36s", False, 187.65), ("12H30M36S", False, 187.65),
        ("12°30′36″", True, 12.51), ("12d30m36s.0", True, 12.51), ("12 30.6", False, 12.51),
        ("12.5", True, 12.5), ("12.5h", False, 187.5), ("12,5°", True, 12.5), ("52S", False, -52),
        ("52°30'N", False, 52.5), ("S 0 30 00", False, -0.5), ("30arcmin", False, 0.5),
        ("- 5 30 00", False, -5.5), ("0 30 36 S", False, -0.51), ("1e1 deg", False, 10),
    ],
)  # fmt: skip
def test_angles(convert, text, hours, degrees):
    # A right ascension counts hours, and only a latitude may be north or south.
    name, other = ("b", "l") if set(text) & {*"NS"} and "H" not in text else ("l", "b")
    name, other, frame = ("ra", "dec", "icrs") if hours else (name, other, "galactic")
    table = convert(as_csv({name: [text, "30"], other: ["0", "0"]}), f"--to {frame}")
    expected = degrees if name == "b" else degrees % 360
    assert float(table[f"{frame}_{name}"][0]) == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize(
    "text", ["12:60:00", "1:2:61", "25:00:00", "1.5:30", "1N", "-5E", "1 -2 3"]
)
def test_what_is_no_angle_is_named_by_its_place(convert, text):
    cause = convert.refusal(as_csv({"ra": ["01:02:03", "", text], "dec": "000"}), "--to icrs")
    assert f"line 4, column ra: '{text}' is not an angle" in cause


def test_sexagesimal_output_carries_and_keeps_the_sign_of_a_small_angle(convert):
    content = "ra,dec\n359.999999999999,-0.5\n0,14.99999999999999\n0,\n"
    table = convert(content, "--to icrs --sexagesimal")
    assert table["icrs_dec"] == ["-00:30:00.000000", "+15:00:00.000000", ""]
    assert table["icrs_ra"][0] == "00:00:00.0000000"


NOON = [
    "2024-01-31T12:00:00.000Z", "2024/01/31 12:00", "31 Jan 2024 12:00", "2024-Jan-31 12:00",
    "2024-031T12:00", "2024:031:12:00:00", "2024-01-31 12:00 UTC", "2024-01-31T14:00+02:00",
    "2024-02-01T01:30:00+1330", "January 31, 2024 12:00 PM", "31.01.2024 12:00:00,0",
    "1/31/2024 12:00", "31/01/2024 12:00", "20240131T120000Z", "60340.5", "2460341.0",
    "MJD 60340,5", "A.D. 2024-Jan-31 12:00:00.0000", "Wed, 31 Jan 2024 12:00:00 GMT",
    "2024–01–31 12h", "2024 01 31.5", "6.03405e4", "2024-01-31 12:00:18 GPS", "2024 1 31 12 0 0",
]  # fmt: skip


@pytest.fixture
def turned(convert):
    """Give where a point is at some times, in seconds of the Earth's turn."""

    def turned(cells, options=""):
        fixed = {f"{axis}_km": ["13713.44" if axis == "x" else "0"] * len(cells) for axis in "xyz"}
        line = f"--from GCRF --to TIRS --eop zero {options}"
        return added(convert(as_csv({"time": cells, **fixed}), line), "tirs").T

    return turned


@pytest.mark.parametrize("text", NOON)
def test_times(turned, text):
    within(turned([text]) - turned(["2024-01-31T12:00"]), 1e-10, "s")


def test_a_column_of_times_may_mix_spellings_and_blanks(turned):
    found = turned([*(text for text in NOON if text != "1/31/2024 12:00"), "", "NA"])
    within(found[:-2] - turned(["2024-01-31T12:00"]), 1e-10, "s")
    assert np.isnan(found[-2:]).all()


def test_leap_seconds_epochs_and_digits_are_kept(turned):
    alike = {
        "2017-01-01T01:59:60.5+02:00": "2017-01-01T00:00:36.5 TAI",
        "J2016.0": "2016-01-01T12:00 TT",
        "2460341.000000000001": "2024-01-31T12:00:00.0000000864",
        "-0500-03-01 TT": "JD 1538497.5 TT",  # erfa.cal2jd
    }
    for text, plain in alike.items():
        within(turned([text]) - turned([plain]), 1e-10, "s")


@pytest.mark.parametrize(
    ("text", "cause"),
    {
        "01/02/2024": "day or the month first: give --date-order", "1/2/24": "--date-order",
        "2023-02-29": "no such day", "2023-366": "no such day", "2024-01-31 25:00": "no clock",
        "2024-01-31T23:59:60": "no leap second", "2024-01-31 TT": "scale given is UTC",
        "2024": "is not a time", "JD 1e99": "too far",
    }.items(),
)  # fmt: skip
def test_what_is_no_time_says_why(convert, text, cause):
    content = f"time,x_km,y_km,z_km\n{text},1,2,3\n"
    assert cause in convert.refusal(content, "--from GCRF --to TOD --scale utc")


def test_the_order_of_a_date_comes_from_its_column_or_the_option(turned):
    assert (turned(["01/02/2024", "13/02/2024"]) == turned(["2024-02-01", "2024-02-13"])).all()
    assert (turned(["01/02/2024", "01/13/2024"]) == turned(["2024-01-02", "2024-01-13"])).all()
    for order, date in {"dmy": "2001-02-03", "mdy": "2001-03-02", "ymd": "2003-02-01"}.items():
        assert (turned(["03/02/01"], f"--date-order {order}") == turned([date])).all()


@pytest.mark.parametrize("scale", ["utc", "tt"])
def test_numpys_dates_are_read_as_astropy_reads_their_text(convert, scale):
    arrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    # Out of order, and on days that end with a leap second or with a smaller step.
    texts = ["2016-12-31T23:59:59.5", "2016-12-31T06:00", "1971-12-31T18:00", "2017-01-01T00:00"]
    texts += ["2016-12-31T12:00:00.000000001", "1965-06-30T20:00"]
    fixed = {"x_km": [13713.44] * 6, "y_km": [0] * 6, "z_km": [0] * 6}
    dates = arrow.table({"time": np.array(texts, "datetime64[ns]"), **fixed})
    parquet.write_table(dates, "in.parquet")
    Table({"time": Time(texts, scale=scale), **fixed}).write("in.fits")
    line = f"- --from GCRF --to TIRS --eop zero --scale {scale}"
    found, known = (
        added(convert.files(f"in.{form} {line}"), "tirs") for form in ("parquet", "fits")
    )
    within(found - known, 1e-10, "s")
