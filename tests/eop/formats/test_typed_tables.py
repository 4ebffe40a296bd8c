"""Tables typed by hand or written by programs, from the rows of C04 that they must give back."""

import json

import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable
from astropy.time import Time
from astropy.utils import iers

import hiltonframes as hf

from ...helpers import within
from .. import files
from ..files import DATES, assert_clean, read, refused, write


def typed(header, layout):
    """Return a table whose `layout` takes the fields below; a capital is a thousand times more."""
    lines = header.split("\n")
    for year, month, day, mjd, *values in files.rows():
        fields = dict(zip(("x", "y", "ut", "lod", "dx", "dy"), values, strict=True))
        fields["tai"] = 37 - fields["ut"]
        fields |= {name.upper(): round(value * 1e3, 4) for name, value in fields.items()}
        dates = {"year": year, "month": month, "day": day, "mjd": mjd, "jd": mjd + 2400000.5}
        lines.append(layout.format(**fields, **dates))
    return lines


TABLES = [
    ("mjd,xp,yp,dut1", "{mjd},{x},{y},{ut}"),
    ("# MJD PM_x PM_y UT1_UTC", "{mjd} {x} {y} {ut}"),
    ("My values of x and y, by date\n\nJD\tx pole\ty pole\tΔUT1", "{jd}\t{x}\t{y}\t{ut}"),
    ("Date;X [mas];Y [mas];UT1-UTC [ms]", "{day:02}.{month:02}.{year};{X};{Y};{UT}"),
    ('date, x ("), y ("), UT1 - UTC (ms), remark', "{day} Jan {year}, {x}, {y}, {UT}, fine"),
    ("date x (mas) y (mas) UT1-UTC (s)", "{year}-{month:02}-{day:02} {X} {Y} {ut}"),
    ("Time  x pole  y pole  UT1-UTC", "{day} Jan {year} 00:00:00  {x}  {y}  {ut}"),
    ("Date MJD x y UT1-UTC", "{year} {month} {day} {mjd} {x} {y} {ut}"),
    ("year month day MJD y x UT1-UTC", "{year} {month} {day} {mjd} {y} {x} {ut}"),
    ("YY MM DD x y UT1-UTC", "20 {month} {day} {x} {y} {ut}"),
    ("year,doy,xp_mas,yp_mas,ut1_utc_ms", "{year},{day},{X},{Y},{UT}"),
    ("date,time,x,y,ut1", "{year}/{month}/{day},00:00,{x},{y},{ut}"),
    ("MJD,x,y,UT1-UTC\nd,mas,mas,s", "{mjd},{X},{Y},{ut}"),
    ('MJD;x;y;UT1-UTC\n;";";ms', "{mjd};{x};{y};{UT}"),
    ('MJD x y UT1-UTC\n 0.001" 0.001" s\n--- --- --- ---', "{mjd} {X} {Y} {ut}"),
    ("| MJD | x | y | UT1-UTC |\n|---|---|---|---|", "| {mjd} | {x} | {y} | {ut} |"),
    ("MJD x y UT1-UTC", "{mjd} {X} {Y} {UT}"),
    ("MJD     x         y        UT1-UTC\n        mas       mas", "{mjd} {X} {Y} {ut}"),
    ("```\nMJD;x;y;UT1-UTC", "{mjd:,};{x};{y};{ut}"),
    ("MJD x y TAI-UT1", "{mjd} {x} {y} {tai}"),
    ("epoch,x,y,UT1-UTC,LOD,dX,dY", "{mjd},{x},{y},{ut},NA,#N/A,-"),
    ("time (TT),x,y,UT1-UTC", "{year}-01-{day:02}T00:01:09.184,{x},{y},{ut}"),
    ("time,x,y,UT1-UTC", "{year}-01-{day:02} 00:00:18 GPS,{x},{y},{ut}"),
    ("MJD,X,Y,DUT1,UT1-UTC,flag", "{mjd},{x},{y},-0.2,{ut},checked"),
    ("time_tai,x,y,UT1-UTC", "{year}-01-{day:02}T00:00:37,{x},{y},{ut}"),
    ("mjd_tai,sod,x,y,UT1-UTC", "{mjd},37,{x},{y},{ut}"),
    ("mjd_tt,time,x,y,UT1-UTC", "{mjd},00:01:09.184,{x},{y},{ut}"),
    ("date (TT),hour,min,sec,x,y,UT1-UTC", "{year}-01-{day:02},0,1,9.184,{x},{y},{ut}"),
]


@pytest.mark.parametrize(("header", "layout"), TABLES)
def test_usual_names_units_and_dates(tmp_path, header, layout):
    assert_clean(read(write(tmp_path, typed(header, layout))), range(3))


def test_every_column_newest_first_with_errors(tmp_path):
    header, *rows = typed(
        "MJD x error y σ_y UT1-UTC UT1_err(ms) LOD(ms/day) dX(mas) dY",
        "{mjd} {x} 0.0002 {y} 0.0003 {ut} 0.04 {LOD} {DX} {DY}",
    )
    values = read(write(tmp_path, [header, *rows[::-1]]))
    assert_clean(values)
    sigma = values.sigma
    found = [
        sigma.xp[0].to_value(u.mas),
        sigma.yp[0].to_value(u.mas),
        sigma.ut1_utc[0].to_value(u.ms),
    ]
    assert found == pytest.approx([0.2, 0.3, 0.04])


def test_a_row_with_na_is_passed_over(tmp_path):
    lines = typed("MJD x y UT1-UTC", "{mjd} {x} {y} {ut}")
    lines[6] = "58854 0.07 0.28 NA"
    with pytest.warns(hf.EOPWarning, match="MJD 58854 lacks the pole.*other values are left out"):
        values = read(write(tmp_path, lines), DATES[5])
    # The cubic through the days around it.
    within(values.ut1_utc.value - files.rows()[5][6], 2e-5, "s")


def test_a_row_of_nothing_but_na_loses_nothing_and_gives_no_warning(tmp_path):
    lines = typed("MJD x y UT1-UTC", "{mjd} {x} {y} {ut}")
    lines[6] = "58854 NA NA NA"
    within(read(write(tmp_path, lines), DATES[5]).ut1_utc.value - files.rows()[5][6], 2e-5, "s")


@pytest.mark.parametrize(
    ("header", "layout", "cause", "line"),
    [
        ("date,x,y,UT1-UTC", "{day:02}/01/{year},{x},{y},{ut}", "day or the month first", 3),
        ("MJD,x (m),y,UT1-UTC", "{mjd},{x},{y},{ut}", "'m' is not a unit.*arcsec or mas", 1),
        ("MJD,x,xp,y,UT1-UTC", "{mjd},{x},{x},{y},{ut}", "'x' and 'xp' name one quantity", 1),
        ("MJD (UT1),x,y,UT1-UTC", "{mjd},{x},{y},{ut}", "dates are in UT1", 1),
        ("MJD,x,y,UT1-UTC", "{mjd},{x},{y},{UT}", "impossible.*unit", 2),
        ("MJD x y UT1-UTC LOD", "{mjd} {x} {y} {ut}", "4 cells but the header 5.*write NA", 2),
        ("date,x,y,UT1-UTC", "438{day:02},{x},{y},{ut}", "MJD or a spreadsheet's", 2),
        ("MJD x y UT1-UTC\n          mas mas", "{mjd} {x} {y} {ut}", "units do not line up", 2),
        ("x,y,UT1-UTC", "{x},{y},{ut}", "no column MJD or date", 1),
    ],
)
def test_what_is_ambiguous_is_refused(tmp_path, header, layout, cause, line):
    refused(write(tmp_path, typed(header, layout)), cause, line)


def test_a_sign_typed_wrong(tmp_path):
    lines = typed("MJD x y UT1-UTC", "{mjd} {x} {y} {ut}")
    lines[5] = lines[5].replace("-", "")
    refused(write(tmp_path, lines), r"UT1-UTC jumps by 0.358 s on 2020-01-05", 6)


def test_astropys_own_tables_as_ecsv(tmp_path):
    table = iers.IERS_B.open()
    table = QTable(table[np.isin(table["MJD"].value, DATES.mjd)], meta={})
    table.write(tmp_path / "c04.ecsv")
    assert_clean(read(tmp_path / "c04.ecsv"))

    columns = {"epoch": DATES.tt, "x": table["PM_x"].to(u.rad), "y": table["PM_y"].to(u.deg)}
    QTable({**columns, "dut1": table["UT1_UTC"].to(u.us)}).write(tmp_path / "own.ecsv")
    assert_clean(read(tmp_path / "own.ecsv"), range(3))


def test_json_on_one_line(tmp_path):
    names = ("year", "month", "day", "mjd", "x", "y", "ut1_utc", "lod", "dx", "dy")
    rows = [dict(zip(names, row, strict=True), note="." * 1000) for row in files.rows()]
    assert_clean(read(write(tmp_path, [json.dumps(rows)])))
    rows[2]["x"] = "a"
    with pytest.raises(hf.EOPError, match=r"row 3: .*column 'x'"):
        read(write(tmp_path, [json.dumps(rows)]))


def test_a_row_within_a_leap_second(tmp_path):
    lines = ["time,x,y,UT1-UTC", "2016-12-30T23:59:59,0.08,0.26,-0.4078"]
    lines += ["2016-12-31T23:59:60,0.08,0.26,-0.4087", "2017-01-01T23:59:59,0.08,0.26,0.5902"]
    values = read(write(tmp_path, lines), Time("2017-01-01"))
    within(values.ut1_utc.value - 0.5913, 3e-8, "s")


def test_one_offset_without_the_other_is_left_out_with_a_warning(tmp_path):
    """Release 0.1 read such a file, so it cannot be refused."""
    path = tmp_path / "eop.csv"
    path.write_text(
        "MJD,x,y,UT1-UTC,dX (mas)\n58859,0.06,0.28,-0.18,0.4\n58860,0.06,0.28,-0.18,0.4\n"
    )
    with pytest.warns(hf.EOPWarning, match="lacks its pair"):
        values = hf.EOP.table(path, tides=False, libration=False).at("2020-01-11 12:00")
    assert (values.xp.value, values.dx.value) == pytest.approx((0.06, 0))


@pytest.mark.parametrize(
    ("header", "layout"),
    [
        ("# scale: MJD (TT)\nmjd,sod,x,y,UT1-UTC", "{mjd},69.184,{x},{y},{ut}"),
        ("Date (UTC at 0h),x,y,UT1-UTC", "{year}-01-{day:02},{x},{y},{ut}"),
        ("mjd(0hUTC),x,y,UT1-UTC", "{mjd},{x},{y},{ut}"),
        ("mjd_utc,mjd_tt,x,y,UT1-UTC", "{mjd},{mjd}.0008,{x},{y},{ut}"),
        ('MJD x y UT1-UTC\n" " s', "{mjd} {x} {y} {ut}"),
        ("mjd,jd,x,y,UT1-UTC", "{mjd},{jd},{x},{y},{ut}"),
        ("mjd,x,y,UT1-UTC,source", '{mjd},{x},{y},{ut},"'),
    ],
)
def test_remarks_and_ditto_marks(tmp_path, header, layout):
    assert_clean(read(write(tmp_path, typed(header, layout))), range(3))


@pytest.mark.parametrize(
    ("header", "layout", "warning"),
    [
        ("year,month,day,epoch", "{year},{month},{day},2020.04", "column epoch was not read"),
        ("year,doy,t", "{year},{day},{day}", "column t was not read"),
        ("mjd,time", "{mjd},2020.04", "column time was not read"),
        ("mjd,tai", "{mjd},37", "column tai was not read"),
        ("MJD (IERS)", "{mjd}", "'IERS' in its heading is not a time scale"),
    ],
)
def test_what_is_no_part_of_the_time_is_left_with_a_warning(tmp_path, header, layout, warning):
    path = write(tmp_path, typed(f"{header},x,y,UT1-UTC", layout + ",{x},{y},{ut}"))
    with pytest.warns(Warning, match=warning):
        assert_clean(read(path), range(3))


def test_a_zone_by_its_name_is_refused(tmp_path):
    lines = typed("Time (EST),x,y,UT1-UTC", "{year}-01-{day:02} 19:00,{x},{y},{ut}")
    refused(write(tmp_path, lines), "write a zone as", 1)
