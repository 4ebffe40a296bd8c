"""A table as people, spreadsheets and archives save it gives the result of a clean one."""

import gzip
import json
import re
import warnings

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import FK4, FK5, CartesianRepresentation, SkyCoord
from astropy.table import Table
from astropy.time import Time

from .samples import GAIA, NIGHT, STARS, STATES, added

_SEMICOLONS = STARS.replace(",", ";").replace(".", ",")
STAR_LISTS = {
    "UTF-16": STARS.replace("\n", "\r\n").encode("utf-16"),
    "packed, with a mark": gzip.compress(STARS.encode("utf-8-sig")),
    "decimal commas": "sep=;\n" + _SEMICOLONS,
    "quoted decimal commas": 'name,ra,dec\n"Vega","279,25","38,75"\n"Mintaka","83,0","-0,5"',
    "title and blank rows": "RA Dec list,,\n\n,,\n" + STARS.replace("5\n", "5\n,,\n\n"),
    "comments": "# ra, dec of my stars\n" + STARS.replace("Min", "# faint\nMin"),
    "joined files": STARS.replace("Min", "name,ra,dec\nMin"),
    "letter case and units": STARS.replace("ra,dec", " RA [Deg] , Declination (°) "),
    "a row of units": "ra\tdec\nh\tarcmin\n18.616666666666667\t2325\n5.533333333333333\t-30\n",
    "radians": "ra_rad dec_rad\n"
    + "\n".join(f"{np.radians(ra)} {np.radians(dec)}" for ra, dec in ((279.25, 38.75), (83, -0.5))),
    "numpy's header": "# ra dec\n279.25 38.75\n83.0   -0.5\n",
    "colons": "RA (J2000),Dec (J2000)\n18:37:00,+38:45:00\n05:32:00.0,-00:30:00\n",
    "spaces and a minus": "Star  RA  Dec\na Lyr  18 37 00   +38 45 00\nd Ori  5 32 0  −00 30 00",
    "letters": "ra|dec\n18h37m00s|38°45′00″N\n5h32m|0d30m00sS\n",
    "a column a field": "RAh,RAm,RAs,DE-,DEd,DEm,DEs\n18,37,0,+,38,45,0\n05,32,0,-,00,30,0\n",
    "Markdown": "```\n| ra | dec |\n|---|---|\n| 279.25 | 38.75 |\n| 83 | –0.5 |\n```\n",
    "names with digits first": "2MASS,ra,dec,[3.6]\n1836+38,279.25,38.75,0\n0532-00,83,-0.5,2\n",
    "the ICRS beside others": "RA (app),Dec (app),RA1950,DE1950,RA_ICRS,DE_ICRS,equinox\n"
    "50,5,60,6,279.25,38.75,J2000\n50,5,60,6,83,-0.5,\n",
    "a separator too many": STARS.replace("\n", ",\n"),
    "SIMBAD's text": (
        "C.D.S.  -  SIMBAD4 rel 1.8\n\ncoord 18 37 +38 45, radius: 9 deg\n-----\n\n"
        "Number of objects : 2\n\n# |dist(asec)| identifier |typ| coord1 (ICRS,J2000/2000) |#bib\n"
        "--|----------|------------|---|--------------------------|----\n"
        "1 |      0.46|* alf Lyr   |dS*|18 37 00.0 +38 45 00.0    |2817\n"
        "2 |     91.90|* del Ori   |** |05 32.0 -00 30            |   ~\n=================\n"
    ),
}


@pytest.mark.parametrize("content", STAR_LISTS.values(), ids=STAR_LISTS)
def test_star_lists(convert, content):
    found = added(convert(content, "--to icrs"), "icrs")
    np.testing.assert_allclose(found, [[279.25, 83], [38.75, -0.5]], rtol=0, atol=1e-12)


def _with_times(heading, first, second):
    old = ("time", "2020-01-31T12:00:00", "2020-02-01T00:01:30.5")
    text = STATES
    for before, after in zip(old, (heading, first, second), strict=True):
        text = text.replace(before, after)
    return text


_NO_UNITS = STATES.replace(" (km)", "").replace(" (km/s)", "")
EPHEMERIDES = {
    "day first": (_with_times("Date", "31/01/2020 12:00", "01/02/2020 00:01:30.5"), ""),
    "month first": (
        _with_times("UTC", "1/31/20 12:00 PM", "2/1/20 12:01:30.5 AM"),
        "--date-order mdy",
    ),
    "STK's": (
        _with_times("Time (UTCG)", "31 Jan 2020 12:00:00.000", "1 Feb 2020 00:01:30.500"),
        "",
    ),
    "two columns": (_with_times("date,time", "2020-01-31,12:00", "2020-02-01,00:01:30.5"), ""),
    "six columns": (
        _with_times("year,month,day,hour,minute,second", "2020,1,31,12,0,0", "2020,2,1,0,1,30.5"),
        "",
    ),
    "short names": (
        _with_times("yr,mon,day,hr,min,sec", "2020,1,31,12,0,0", "2020,2,1,0,1,30.5"),
        "",
    ),
    "a date and its fields": (
        _with_times("Date,Hour,Min,Sec", "2020-01-31,12,0,0", "2020-02-01,0,1,30.5"),
        "",
    ),
    "fields and a clock": (
        _with_times("year,month,day,time", "2020,1,31,12:00", "2020,2,1,00:01:30.5"),
        "",
    ),
    "a zone in the name": (
        _with_times("Time (UTC-05:30)", "2020-01-31 06:30", "2020-01-31 18:31:30.5"),
        "",
    ),
    "a scale in the first name": (
        _with_times("Date (TAI),Time (hh:mm:ss)", "2020-01-31,12:00:37", "2020-02-01,0:02:07.5"),
        "",
    ),
    "two sets of components": (
        STATES.replace(
            "time,x (km),y (km),z", "x_ecef,y_ecef,z_ecef,time,x_eci (km),y_eci,z_eci"
        ).replace("\n2020", "\n1,2,3,2020"),
        "",
    ),
    "zones": (_with_times("t", "2020-01-31T14:00+02:00", "2020-032T00:01:30.5Z"), ""),
    "a scale in the name": (
        _with_times("epoch_tai", "2020-01-31 12:00:37", "2020-02-01 00:02:07.5"),
        "",
    ),
    "MJD": (_with_times("MJD", '"58,879.5"', "58880.001047453703704"), ""),
    "JD": (_with_times("Julian Date", "2458880", "2458880.501047453703704"), ""),
    "MJD and seconds": (_with_times("MJD,SOD (s)", "58879,43200", "58880,90.5"), ""),
    "a date and seconds": (
        _with_times("date,seconds_of_day", "2020-01-31,43218", "2020-02-01,108.5"),
        "--scale gps",
    ),
    "sgp4's JD": (_with_times("jd,fr", "2458879.5,0.5", "2458880.5,0.001047453703704"), ""),
    "astropy's JD": (_with_times("jd1,jd2", "2458880,0", "2458881,-0.498952546296296"), ""),
    "seconds beside a whole time": (
        _with_times("MJD,seconds", "58879.5,30", "58880.001047453703704,30"),
        "",
    ),
    "MJD and a clock": (_with_times("mjd,UT", "58879,12:00", "58880,0:01:30.5"), ""),
    "milliseconds": (_with_times("mjd,sod (ms)", "58879,43200000", "58880,90500"), ""),
    "a unit of the day": (
        _with_times("date,time (min)", "2020-01-31,720", "2020-02-01,1.50833333333333"),
        "",
    ),
    "a unit given": (
        _with_times("date,time", "2020-01-31,43200", "2020-02-01,90.5"),
        "--unit time=s",
    ),
    "digits alone": (
        _with_times("date,time", "20200131,120000", "20200201,130.5"),
        "--unit time=hhmmss",
    ),
    "a scale beside the count": (_with_times("mjd,sod_tai", "58879,43237", "58880,127.5"), ""),
    "SOFA's JD": (
        _with_times("jd1,jd2", "2400000.5,58879.5", "2458880.5,0.001047453703704"),
        "",
    ),
    "a day of the year": (_with_times("year,doy,sod", "2020,31,43200", "2020,32,90.5"), ""),
    "its decimals": (_with_times("year,doy", "2020,31.5", "2020,32.001047453703704"), ""),
    # Week 2090 began on 26 January 2020.
    "GPS weeks": (_with_times("GPSWeek,GPSTime", "2090,475218", "2090,518508.5"), ""),
    "letters for fields": (
        _with_times("YYYY,MM,DD,hh,mm,ss,ms", "2020,1,31,12,0,0,0", "2020,2,1,0,1,30,500"),
        "",
    ),
    "a day, then the whole": (
        _with_times("DATE-OBS,MJD-OBS", "2020-01-31,58879.5", "2020-02-01,58880.001047453703704"),
        "",
    ),
    "a day, then the whole as text": (
        _with_times("date,utc", "2020-01-31,2020-01-31T12:00", "2020-02-01,2020-02-01T00:01:30.5"),
        "",
    ),
    "seconds that repeat it": (
        _with_times("mjd,sod,hr", "58879.5,43200,7001", "58880.001047453703704,90.5,7001"),
        "",
    ),
    "columns of words": (
        _with_times(
            "date,time,ampm,time_system",
            "2020-01-31,12:00:18,PM,GPS",
            "2020-02-01,12:01:48.5,AM,GPS",
        ),
        "",
    ),
    "a column of zones": (
        _with_times("time,tz", "2020-01-31 14:00,+02:00", "2020-02-01 0:01:30.5,+00:00"),
        "--columns time=time+tz",
    ),
    "a zone and seconds": (
        _with_times("date (UTC+2),sod", "2020-01-31,50400", "2020-02-01,7290.5"),
        "",
    ),
    "time elapsed": (
        _with_times("epoch,t (s)", "2020-01-30T12:00,86400", "2020-01-30T12:00,129690.5"),
        "--columns time=epoch+t",
    ),
    "names with the frame": (
        "time,eme2000_x (km),eme2000_y,eme2000_z,eme2000_vx (km/s),eme2000_vy,eme2000_vz\n"
        + STATES.partition("\n")[2],
        "",
    ),
    **{
        f"a whole time beside {names}": (
            _with_times(f"time,{names}", f"2020-01-31T12:00,{row}", f"2020-02-01T00:01:30.5,{row}"),
            "",
        )
        for names, row in {
            "epoch": "2020-01-20T03:00",
            "mjd": "58879.51",
            "date": "2019-05-05",
            "week": "5",
            "year,month,day,hour": "2020,1,31,12",
            "timescale": "35",
        }.items()
    },
    **{
        f"a clock beside {names}": (
            _with_times(
                f"date,{names},UT", f"2020-01-31,{row},12:00", f"2020-02-01,{row},0:01:30.5"
            ),
            "",
        )
        for names, row in {
            "time_local": "07:00",
            "time_exp (s)": "300",
            "hours,fr": "2,0.5",
        }.items()
    },
    "the date of the file": (
        _with_times(
            "DATE,DATE-OBS", "2021-01-01,2020-01-31T12:00", "2021-01-01,2020-02-01T00:01:30.5"
        ),
        "",
    ),
    "a scale said twice": (
        _with_times("DATE-OBS,TIMESYS", "2020-01-31T12:00Z,UTC", "2020-02-01T00:01:30.5Z,UTC"),
        "",
    ),
    "Unix": (_with_times("timestamp", "1580472000", "1580515290.5"), "--unit time=unix"),
    "serial days": (_with_times("time", "43861.5", "43862.0010474537"), "--unit time=spreadsheet"),
    "the unit of transform": (_NO_UNITS, "--unit KM"),
    "a row of units": (_NO_UNITS.replace("vz\n", "vz\nUTC,km,km,km,km/s,km s-1,KM/S\n"), ""),
    "units beside numbers": (STATES.replace("7000.125", "7000.125 km"), ""),
    "thousands": (STATES.replace(",", ";").replace(".", ",").replace("42164,0", "42.164"), ""),
    "no header": (
        STATES.partition("\n")[2],
        "--columns time=1,x=2,y=3,z=4,vx=5,vy=6,vz=7 --unit km",
    ),
    "other names": (
        STATES.replace(",x ", ",E, 1 ").replace("E, 1 (km)", '"E, 1"'),
        "--columns 'x=E, 1'",
    ),
    "Horizons": (
        "*****\nTarget body name: test\n*****\n"
        " JDUT, Calendar Date (UT), X, Y, Z, VX, VY, VZ,\n***\n$$SOE\n"
        "2458880.0, A.D. 2020-Jan-31 12:00:00.0000, 7000.125, -1234.5, 0.0, 0.5, 7.546, 0.125,\n"
        "2458880.501047453703704, A.D. 2020-Feb-01 00:01:30.5, "
        "-6941.5, 42164.0, 15.25, -0.974, 2.483, 0.124,\n"
        "$$EOE\n*****\nTIME\n",
        "--unit km",
    ),
}


@pytest.mark.parametrize(("content", "options"), EPHEMERIDES.values(), ids=EPHEMERIDES)
def test_ephemerides(convert, content, options):
    clean = added(convert(STATES, "--from EME2000 --to ITRF"), "hf_itrs")
    found = added(convert(content, f"--from EME2000 --to ITRF {options}"), "hf_itrs")
    np.testing.assert_allclose(found, clean, rtol=0, atol=1e-9)


_VIZIER = """\
#
#   VizieR Astronomical Server
#Coosys\tJ2000:\teq_FK5 J2000
#INFO\t-out.max=50\t

#RESOURCE=yCat_1355
#Coosys\tH_2016.000:\tICRS
#Table\tI_355_gaiadr3:
#Column\t_RAJ2000\t(A12)\tRight ascension (FK5, Equinox=J2000.0) at Epoch=J2000\t[ucd=pos.eq.ra]
#Column\t_DEJ2000\t(A12)\tDeclination (FK5, Equinox=J2000.0) at Epoch=J2000\t[ucd=pos.eq.dec]
#Column\tRA_ICRS\t(F15.11)\tRight ascension (ICRS) at Ep=2016.0 (ra)\t[ucd=pos.eq.ra;meta.main]
#Column\tDE_ICRS\t(F15.11)\tDeclination (ICRS) at Ep=2016.0 (dec)\t[ucd=pos.eq.dec;meta.main]
_RAJ2000;_DEJ2000;RA_ICRS;DE_ICRS;Plx;pmRA;pmDE;RV
"h:m:s";"d:m:s";deg;deg;mas;mas/yr;mas/yr;km/s
--------;---------;--------;--------;------;-------;--------;-------
17 57 48;+04 41 36;269.4485;+04.7394;546.97;-801.55;10362.39;-110.47
18 39 58;-59 59 59;279.9932;-59.9998;      ;       ;        ;
03 00 01;+00 01 11;045.0049;+00.0198; -0.31;  29.54;   19.23;

"""
_ROWS = [line.split(",") for line in GAIA.splitlines()[1:]]
_VOTABLE = (
    '<?xml version="1.0"?><VOTABLE version="1.3"><RESOURCE>'
    '<COOSYS ID="G" system="ICRS" epoch="2016.0"/><TABLE name="stars">'
    + "".join(
        f'<FIELD name="c{n}" datatype="double" ucd="{ucd}" unit="{unit}" ref="G"/>'
        for n, (ucd, unit) in enumerate([
            ("pos.eq.ra;meta.main", "deg"), ("stat.error;pos.eq.ra", "mas"),
            ("pos.eq.dec;meta.main", "deg"), ("stat.error;pos.eq.dec", "mas"),
            ("pos.parallax.trig", "mas"), ("pos.pm;pos.eq.ra", "mas.yr**-1"),
            ("pos.pm;pos.eq.dec", "mas.yr-1"), ("spect.dopplerVeloc.opt", "km/s"),
        ])
    )
    + "<DATA><TABLEDATA>"
    + "".join("<TR>" + "".join(f"<TD>{c}</TD>" for c in row[2:]) + "</TR>" for row in _ROWS)
    + "</TABLEDATA></DATA></TABLE></RESOURCE></VOTABLE>"
)  # fmt: skip
_BULK = (
    "# %ECSV 1.0\n# ---\n# delimiter: ','\n# datatype:\n"
    + "".join(
        f"# - {{name: {name}, datatype: {'int64' if name == 'source_id' else 'float64'}}}\n"
        for name in GAIA.partition("\n")[0].split(",")
    )
    + GAIA.replace(",,,,", ",null,null,null,null").replace(",\n", ",null\n")
)
EXPORTS = {
    "vizier.csv": _VIZIER,
    "vizier.tsv": _VIZIER.replace("a;m", "a:m").replace("c;m", "c:m").replace(";", "\t"),
    "by_ucd.vot": _VOTABLE,
    "no_declaration.vot": _VOTABLE.partition("?>")[2],
    "gaia.json": json.dumps(
        {
            "metadata": [{"name": name, "unit": None} for name in GAIA.split()[0].split(",")],
            "data": [[json.loads(cell or "null") for cell in row] for row in _ROWS],
        }
    ),
    "simbad_script.txt": "::script::::\n\nquery id vega\n\n::data::::\n\n" + _VOTABLE,
    "bulk.csv.gz": gzip.compress(_BULK.encode()),
    "bulk.ecsv": _BULK,
}


@pytest.mark.parametrize("name", EXPORTS)
def test_exports_of_archives(convert, name):
    clean = added(convert(GAIA, f"--to hf_altaz {NIGHT}"), "hf_altaz")
    convert.save(EXPORTS[name], name)
    found = added(convert.files(f"{name} - --to hf_altaz {NIGHT}"), "hf_altaz")
    np.testing.assert_allclose(found, clean, rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    "content",
    [
        "main_id,ra,dec,plx_value,pmra,pmdec,rvz_radvel\nV,15.0,4.5,546.97,-801.55,10362.39,-110\n",
        "#|identifier|coord1 (ICRS,J2000/2000)|pm|plx|radvel\n"
        "1|V|01 00 +04 30|-801.55 10362.39|546.97|-110",
    ],
)
def test_simbads_positions_are_for_j2000(convert, content):
    clean = "ra_deg,dec,plx,pmra,pmdec,rv\n15,4.5,546.97,-801.55,10362.39,-110\n"
    expected = added(convert(clean, "--to icrs --time J2020 --epoch J2000"), "icrs")
    np.testing.assert_allclose(added(convert(content, "--to icrs --time J2020"), "icrs"), expected)
    assert expected[1] - 4.5 == pytest.approx(20 * 10.36239 / 3600, rel=2e-3)


def test_viziers_own_column_is_in_the_frame_that_it_describes(convert):
    convert(_VIZIER, "--to galactic --columns ra=_RAJ2000,dec=_DEJ2000")
    assert "epoch = J2000, in fk5" in convert.said


def test_pixels_redshifts_and_separations_are_not_taken_for_positions(convert):
    convert("source_id,x,y,z,ra,dec,dist,date\n1,5,6,0.1,10,20,0.002,yesterday\n", "--to galactic")
    assert "took ra = ra (deg), dec = dec (deg), in icrs;" in convert.said


def test_columns_given_by_number_lose_no_row_to_the_header(convert):
    table = convert("star,p,q\n,h,deg\nlost,,\nVega,2,38\n", "--to icrs --columns ra=2,dec=3")
    assert (table["star"], table["icrs_ra"]) == (["lost", "Vega"], ["", "30.0"])


def test_longitude_and_latitude_are_geodetic_only_with_a_height(convert):
    table = convert("lon,lat,alt (m)\n90E,0,10\n", "--from ITRF --to hf_itrs")
    np.testing.assert_allclose(added(table, "hf_itrs").T, [[0, 6378147, 0]], atol=1e-8)  # WGS84.
    convert("lon,lat\n90,0\n", "--from ITRF --to hf_itrs")
    assert "taken as a direction" in convert.said


def test_one_of_several_tables_is_chosen(convert):
    table = _VOTABLE[_VOTABLE.index("<TABLE ") : _VOTABLE.index("</RESOURCE>")]
    content = _VOTABLE.replace(table, table + table.replace("stars", "more").replace("269", "100"))
    assert "give --table with one of 1 (stars), 2 (more)" in convert.refusal(content, "--to icrs")
    assert convert(content, "--to icrs --table more")["c0"][0] == "100.4485"


@pytest.mark.parametrize("suffix", ["html", "tbl", "rdb", "tsv"])
def test_other_formats_of_astropy(convert, suffix):
    convert.save(STARS.replace("Vega", "007"))
    convert.files(f"in.csv out.{suffix} --to galactic")
    table = convert.files(f"out.{suffix} - --to icrs")
    assert table["name"] == ["007", "Mintaka"]
    np.testing.assert_allclose(added(table, "icrs"), [[279.25, 83], [38.75, -0.5]], atol=1e-9)


def test_times_and_angles_in_the_types_of_parquet_and_astropy(convert):
    arrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    clean = added(convert(STATES, "--from EME2000 --to ITRF"), "hf_itrs")
    table = Table.read(STATES, format="csv")
    instants = arrow.array([1580472000000, 1580515290500], arrow.timestamp("ms", "Asia/Tokyo"))
    columns = {name: np.array(table[name]) for name in table.colnames}
    parquet.write_table(arrow.table(columns | {"time": instants}), "in.parquet")
    found = convert.files("in.parquet - --from EME2000 --to ITRF")
    np.testing.assert_allclose(added(found, "hf_itrs"), clean, rtol=0, atol=1e-9)
    assert found["time"] == ["2020-01-31T12:00:00.000Z", "2020-02-01T00:01:30.500Z"]


_ITRF = "--from EME2000 --to ITRF"
REFUSALS = {
    "hours or degrees": ("ra,dec\n18.6,38\n", "--to icrs", "give --unit deg or --unit hours"),
    "day or month": (
        _with_times("date", "01/02/2020", "02/03/2020"),
        _ITRF,
        "line 2, column date: '01/02/2020' may have the day or the month first: give --date-order",
    ),
    "MJD or serial": (_with_times("date", "43861.5", "43862"), _ITRF, "--unit time=spreadsheet"),
    "elapsed seconds": (_with_times("t (s)", "58879", "58880"), _ITRF, "start that is not known"),
    "a zone by name": (STATES.replace("time", "time (EST)"), _ITRF, "'EST' in its heading"),
    "ephemeris time": (STATES.replace("time", "time (ET)"), _ITRF, "'ET' in its heading"),
    "part of a time": (
        _with_times("jd,fraction", "2458879.5,0.5", "2458880.5,0"),
        _ITRF,
        "column fraction may hold the rest of the time",
    ),
    "days and a clock": (
        _with_times("mjd,Uhrzeit", "58879,12:00", "58880,0:01"),
        _ITRF,
        "give --columns time=mjd+Uhrzeit, or --columns time=mjd",
    ),
    "days and bare numbers": (
        _with_times("date,time", "2020-01-31,12", "2020-02-01,0"),
        _ITRF,
        "--unit time=s",
    ),
    "a column of zones": (
        _with_times("time,tz", "2020-01-31 14:00,+02:00", "2020-02-01 0:00,+00:00"),
        _ITRF,
        "give --columns time=time+tz",
    ),
    "a zone in a name": (
        _with_times("Date,Time_EST", "2020-01-31,7:00", "2020-02-01,8:00"),
        _ITRF,
        "Time_EST may",
    ),
    "no time": (_with_times("when", "2020-01-31", "2020-02-01"), _ITRF, "--columns time=NAME"),
    "a body's range": (
        "ra,dec,range (km)\n188,-2,404236\n",
        f"--to hf_altaz {NIGHT}",
        "the origin matters",
    ),
    "a body among stars": (
        "x_au,y,z,vx (km/s),vy,vz\n2,0,0,0,20,0\n3e5,0,0,0,20,0\n",
        f"--from icrs --to TOD {NIGHT}",
        "both bodies of the solar system and stars",
    ),
    "bad seconds": (_with_times("mjd,sod", "58879,x", "58880,1"), _ITRF, "'x' is not a number"),
    "seconds twice": (
        _with_times("mjd,sod", "58879,0", "58880.5,43200"),
        f"{_ITRF} --columns time=mjd+sod",
        "line 3, column mjd+sod: its day is not a whole one",
    ),
    "two Julian dates": (
        _with_times("jd1,jd2", "2458880,2458881", "2458881,2458882"),
        _ITRF,
        "2458881 d is not a part of a day",
    ),
    "a narrow cell": (_with_times("time", "########", "2020-01-01"), _ITRF, "line 2, column time"),
    "a failed cell": ("ra,dec\n#VALUE!,2\n100,2\n", "--to icrs", "line 2, column ra"),
    "of date": (STARS.replace("ra,", "RA (JNow),"), "--to icrs", "not plainly in the ICRS"),
    "a year": (STARS.replace("ra,", "RA (2024.5),"), "--to icrs", "not plainly in the ICRS"),
    "an equinox": ("ra,dec,equinox\n100,2,1900\n", "--to icrs", "equinox has '1900'"),
    "an old epoch": ("ra,dec,epoch\n100,2,B1950\n", "--to icrs", "epoch has 'B1950'"),
    "neither set": ("x_tod,x_teme,y,z\n1,2,3,4\n", _ITRF, "give --columns x=NAME"),
    "the epoch of others": (
        "_RAJ2000,_DEJ2000,pmRA,pmDE,Epoch\n100,2,3,4,2016\n",
        f"--to TOD {NIGHT}",
        "give --epoch",
    ),
    "a cross-match": (
        "source_id,main_id,ra,dec,pmra,pmdec\n1,V,100,2,3,4\n",
        f"--to TOD {NIGHT}",
        "give --epoch",
    ),
    "au a second": (_NO_UNITS, f"{_ITRF} --unit au", "column vx has no unit"),
    "a point elsewhere": ("x_m;y_m;z_m;v\n7,000;0;0;2.5\n", "--from icrs --to icrs", "--decimal"),
    "other JSON": ('[{"ra": 1, "dec": 2}]', "--to icrs", "only the form of Gaia's archive"),
    "no length": (_NO_UNITS, _ITRF, "column x has no unit: give one, as in --unit km"),
    "no speed": (STATES.replace(" (km/s)", ""), _ITRF, "--unit v_x=km/s"),
    "another unit": (STATES, f"{_ITRF} --unit m", "--unit is m, but the file says km"),
    "a unit unknown": ("ra,dec,plx (2mas)\n100,2,3\n", "--to icrs", "not known, '2mas'"),
    "a unit unlike": ("ra,dec (km)\n100,2\n", "--to icrs", "'km' is not a unit like deg"),
    "thousands": ("x_m;y_m;z_m\n7,000;0;0\n", "--from GCRF --to EME2000", "--decimal comma"),
    "no frame": (STATES, "--to ITRF", "give --from, such as GCRF"),
    "no epoch": ("ra,dec,pmra,pmdec\n100,2,3,4\n", f"--to TOD {NIGHT}", "give --epoch"),
    "stars in EME2000": (GAIA, f"--from EME2000 --to TOD {NIGHT}", "--from j2000dynamical"),
    "half a motion": ("ra,dec,pmra\n100,2,3\n", "--to icrs", "--columns pm_lat=NAME"),
    "no columns": ("a,c\n1,2\n", "--to icrs", "among 'a', 'c'. Name them"),
    "a wrong name": (STARS, "--to icrs --columns ra=alpha", "no column is called 'alpha'"),
    "a wrong role": (STARS, "--to icrs --columns mag=ra", "'mag' is not a role"),
    "one name twice": ("ra,dec,ra\n100,2,3\n", "--to icrs", "two columns are called ra"),
    "a name taken": ("ra,dec,icrs_ra\n100,2,3\n", "--to icrs", "give --prefix"),
    "a bad cell": (
        "title\n\n" + STARS + "\nx,12..5,3\n",
        "--to icrs",
        "in.csv, line 7, column ra: '12..5' is not an angle",
    ),
    "a bad cell after a break": (
        'n,ra,dec\n"a\nb",100,2\nc,100,95\n',
        "--to icrs",
        "line 4, column dec: 95 degrees is beyond ±90",
    ),
    "a bad distance": ("ra,dec,dist_pc\n100,2,-3\n", "--to icrs", "line 2, column dist_pc"),
    "commas twice over": (
        STARS + "x,100,5,2,5\n",
        "--to icrs",
        "line 4: the row has 5 cells but the header 3: a comma also marks decimals",
    ),
    "a cut row": (STARS + "x,100", "--to icrs", "line 4: the row has 2 cells"),
    "spaces twice over": (
        "n ra dec\nx 18 37 00 38 45 00\n",
        "--to icrs",
        "where spaces part the cells",
    ),
    "an open quote": (STARS + '"x,100,2\n', "--to icrs", "line 4: a quotation mark opens"),
    "two tables": (_VIZIER + "#Table\tnext:\na;b\n", "--to icrs", "a second table"),
    "empty": ("\n", "--to icrs", "in.csv: the file is empty"),
    "a web page": ("<!DOCTYPE html><p>Not found", "--to icrs", "the download may have failed"),
    "another file": (
        _VOTABLE.replace("<TABLEDATA>", '<FITS><STREAM href="in.fits"/>'),
        "--to icrs",
        "not followed",
    ),
    "a long line": (
        gzip.compress(b"1," * 2_000_000),
        "--to icrs",
        "line 1: the line is longer than 100,000",
    ),
    "many columns": ("ra,dec" + ",a" * 2000, "--to icrs", "more than 2,000 columns"),
    "two times": (STATES, f"{_ITRF} --columns time=time --time 2020-01-01", "not both"),
    "no distances": (STARS, "--to icrs --components cartesian", "need distances"),
    "a message": (STARS, "--to icrs --out-format kvn", "a table cannot become one"),
    "a format": (STARS, "--to icrs --out-format xlsx", "'xlsx' is not a format"),
}


@pytest.mark.parametrize(("content", "options", "cause"), REFUSALS.values(), ids=REFUSALS)
def test_what_is_ambiguous_or_wrong_names_its_cause(convert, tmp_path, content, options, cause):
    assert cause in convert.refusal(content, options)
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]


def test_the_options_that_refusals_name_settle_them(convert):
    assert convert("ra,dec\n2.5,38\n", "--to icrs --unit hours")["icrs_ra"] == ["37.5"]
    assert convert("ra,dec\n2.5,38\n", "--to icrs --unit deg")["icrs_ra"] == ["2.5"]
    for mark, value in (("comma", 7), ("point", 7000)):
        table = convert("x_m;y_m;z_m\n7,000;0;0\n", f"--from icrs --to icrs --decimal {mark}")
        assert added(table, "icrs")[0, 0] == value
    russian = STARS.replace("Vega", "Вега").encode("cp1251")
    convert(russian, "--to icrs")
    assert "line 2: the text is not UTF-8" in convert.said
    assert convert(russian, "--to icrs --encoding cp1251")["name"][0] == "Вега"


@pytest.mark.parametrize(
    ("heading", "frame"),
    [
        ("RA_FK4,DEC_FK4", FK4()),
        ("RA (B1900),Dec (B1900)", FK4(equinox="B1900", obstime="B1900")),
        ("RA (FK5 J2024.5),Dec", FK5(equinox="J2024.5")),
    ],
)
def test_a_heading_states_its_frame(convert, heading, frame):
    expected = SkyCoord(100, 20, unit="deg", frame=frame).icrs  # astropy's own.
    found = added(convert(f"{heading}\n100,20\n", "--to icrs"), "icrs")
    np.testing.assert_allclose(found.ravel(), [expected.ra.deg, expected.dec.deg], atol=1e-12)


def test_the_named_frame_chooses_between_sets_of_columns(convert):
    convert("RA2000,DE2000,RA1950,DE1950\n100,2,99,3\n", "--from fk4 --to icrs")
    assert "ra = RA1950 (deg), dec = DE1950" in convert.said
    states = "x_eci,y_eci,z_eci,vx_eci,vy_eci,vz_eci,x_ecef,y_ecef,z_ecef\n1,2,3,4,5,6,7,8,9\n"
    table = convert(states, "--from ITRF --to hf_itrs --unit km")
    assert added(table, "hf_itrs").ravel().tolist() == [7, 8, 9]


def test_no_row_or_field_is_lost_in_silence(convert):
    table = convert("ra,dec,name\n#N/A,#N/A,kept\n#100,2,out\n102,11,A\n", "--to icrs")
    assert table["name"] == ["kept", "A"]
    assert "line 3: a row that starts with # was taken for a comment" in convert.said
    gaps = "RAh,RAm,RAs,DEd,DEm,DEs\n5,,30,1,0,0\n5,0,0,,30,0\n5,30,,1,,\n"
    assert convert(gaps, "--to icrs")["icrs_ra"] == ["", "", "82.5"]
    no_clock = _with_times("date,time", "2020-01-31,", "2020-02-01,00:01")
    assert [bool(cell) for cell in convert(no_clock, _ITRF)["hf_itrs_x"]] == [False, True]
    convert.save("id,ra,dec\n1.10,100,2\n1.1,100,3\n")
    convert.files("in.csv out.ecsv --to icrs")
    assert list(Table.read("out.ecsv")["id"]) == ["1.10", "1.1"]


def test_stars_move_only_when_asked_and_only_from_their_own_columns(convert):
    stars = "ra,dec,pmra,pmdec,epoch,date\n100,2,0,9000,2016,1916-05-01\n101,3,,,,\n"
    assert added(convert(stars, "--to icrs"), "icrs")[1] == pytest.approx([2, 3])
    moved = added(convert(stars, "--to icrs --time J2026"), "icrs")
    assert moved[1] == pytest.approx([2.025, 3], abs=1e-6)
    convert.files("in.csv out.ecsv --to galactic --time J2020")
    convert.files("out.ecsv - --to icrs --time J2026")
    assert "give --columns lon=ra,lat=dec" in convert.said


# Ceres, from JPL Horizons, with the preamble cut short.
_HORIZONS = """*******
JPL/HORIZONS   1 Ceres (A801 AA)   2022-Jun-10 08:57:46
""" + "  EC= .0768  QR= 2.5564  TP= 2458240.179\n" * 20 + """*******
Center body name: Sun (10)                        {source: DE441}
Center-site name: BODY CENTER
Start time      : A.D. 2022-Jul-10 00:00:00.0000 TDB
Output units    : AU-D
Reference frame : Ecliptic of J2000.0
*******
  JDTDB,  Calendar Date (TDB),  X,  Y,  Z,  VX,  VY,  VZ,
*******
$$SOE
2459770.5, A.D. 2022-Jul-10 00:00:00.0000, -1.1283875, 2.3116828, 0.2809146, -0.0095, -0.0054, 0,
$$EOE
"""  # fmt: skip


def test_horizons_states_its_own_frame_and_units(convert):
    time = Time(2459770.5, format="jd", scale="tdb")
    position = CartesianRepresentation(-1.1283875, 2.3116828, 0.2809146, "au")
    expected = SkyCoord(position, frame="heliocentriceclipticiau76", obstime=time).icrs.cartesian
    found = added(convert(_HORIZONS, "--to icrs"), "icrs")
    np.testing.assert_allclose(found[:3, 0], expected.xyz.value, rtol=0, atol=1e-14)
    assert "v_x = VX (AU/d)" in convert.said
    convert(_HORIZONS, "--to TOD")
    assert "moved back for the light time: 1 of 1 rows" in convert.said

    assert "at Titan (606)" in convert.refusal(
        _HORIZONS.replace("Sun (10)", "Titan (606)"), "--to icrs"
    )


@pytest.mark.parametrize(
    ("names", "row", "advice"),
    [
        ("mjd,x1", "58879,43200", "time=mjd+x1"),
        ("date,hour,min,rest", "2020-01-31,12,0,30", "time=date+hour+min+rest"),
        ("date,time,ms", "2020-01-31,12:00:00,500", "time=date+time+ms"),
        ("epoch,dt", "2020-01-31T00:00:00,60", "time=epoch+dt"),
        ("mjd,sec", "58879,90", "If it is a duration, give --columns time=mjd"),
        ("year,month,day", "20,1,31", "taken as 1957 to 2056"),
        ("week,sow", "42,475218", "add 1024 or 2048"),
    ],
)
def test_a_time_that_may_be_incomplete_is_warned_of(convert, names, row, advice):
    convert(_with_times(names, row, row), _ITRF)
    assert advice in convert.said.partition("warning")[2]


@pytest.mark.parametrize(
    ("names", "row"),
    [
        ("id,date,mag", "7,2020-01-31,12.5"),
        ("time,LST", "2020-01-31T00:00:00,08:05:00"),
        ("date,hour,mag", "2020-01-31,3,12.5"),
        ("time,week,T", "2020-01-31T03:00,5,12.5"),
        ("date,hour,min,sec", "2020-01-31,3,0,1e-05"),
        ("date,time", "2020-01-31,--"),
    ],
)
def test_other_numbers_beside_a_time_bring_no_warning(convert, names, row):
    convert(_with_times(names, row, row), _ITRF)
    assert "warning" not in convert.said


def test_a_column_of_astropys_times_ignores_its_heading(convert):
    table = Table.read(STATES, format="csv")
    table["time"] = Time(list(table["time"]))
    table.rename_column("time", "Time (UTC+2)")
    table.write("in.ecsv")
    found = added(convert.files(f"in.ecsv - {_ITRF}"), "hf_itrs")
    np.testing.assert_allclose(found, added(convert(STATES, _ITRF), "hf_itrs"), rtol=0, atol=1e-9)


def test_the_record_keeps_a_split_time_with_a_plus_in_its_name(convert):
    convert.save("date,time (UTC+2),x_km,y_km,z_km\n2024-01-31,12:00,42164,0,0\n")
    convert.files("in.csv out.ecsv --from GCRF --to TOD --pn-model 1980")
    back = added(convert.files("out.ecsv - --to GCRF"), "gcrs")
    np.testing.assert_allclose(back.T, [[42164, 0, 0]], rtol=0, atol=1e-10)


def test_a_comma_beside_both_decimal_marks_is_not_guessed(convert):
    content = "date;sod;x_km;y_km;z_km;v\n31.01.2024;45,015;7000.5;0;0;2,5\n"
    assert "--decimal" in convert.refusal(content, _ITRF)


def test_horizons_observer_table_gives_its_astrometric_place(convert):
    content = (
        "RA format       : DEG\n***\n Date__(UT)__HR:MN, , , R.A._(a-app), DEC_(a-app), "
        "R.A._(ICRF), DEC_(ICRF), 1-way_down_LT, 399_ins_LT,\n***\n$$SOE\n"
        " 2022-Jun-10 00:00, , , 10.3, 26.7, 10.0, 26.5, 29.2, 0.0,\n$$EOE\n"
    )
    convert(content, "--to TOD")
    assert "ra = R.A._(ICRF) (deg), dec = DEC_(ICRF) (deg), time = Date__(UT)" in convert.said


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("ra_h,ra_m,ra_s,dec_d,dec_m,dec_s\n12,30,10.5,-00,30,10\n", ""),
        ("ra_h,ra_m,ra_s,dec_d,dec_m,dec_s\n12.0,30.0,10.5,-0.0,30.0,10.0\n", ""),
        ("RAh,RAm,RAs,DE-,DEd,DEm,DEs\n12.0,30.0,10.5,-,0.0,30.0,10.0\n", ""),
        ("ra_d,ra_m,ra_s,dec_d,dec_m,dec_s\n187,32,37.5,-0,30,10\n", ""),
        ("ra;dec\n12:30:10,5;-00:30:10,0\n", "--decimal comma"),
    ],
)
def test_angles_in_fields(convert, content, options):
    expected = SkyCoord("12h30m10.5s", "-00d30m10s")
    found = added(convert(content, f"--to icrs {options}"), "icrs")[:, 0]
    np.testing.assert_allclose(found, [expected.ra.deg, expected.dec.deg], rtol=0, atol=1e-13)


def test_the_decimal_mark_holds_for_angles_too(convert):
    content = "ra;dec\n100,125;1,250\n"
    assert added(convert(content, "--to icrs --decimal comma"), "icrs").T.tolist() == [
        [100.125, 1.25]
    ]
    assert "100125 degrees is beyond" in convert.refusal(content, "--to icrs --decimal point")


@pytest.mark.parametrize("suffix", ["ecsv", "fits", "vot", "parquet"])
def test_a_column_that_passes_through_keeps_its_unit_as_typed(convert, suffix):
    convert.save("ra,dec,rate,current,size,speed\nDEG,degrees,mHz,A,MB,KM/S\n50,2,1,2,3,4\n")
    convert.files(f"in.csv out.{suffix} --to galactic")
    with warnings.catch_warnings(action="ignore"):  # astropy does not know KM/S.
        table = Table.read(f"out.{suffix}")
    units = [table[name].unit for name in ("ra", "dec", "rate", "current", "size")]
    assert units[:4] == [u.deg, u.deg, u.mHz, u.A]
    assert str(units[4]) in ("MB", "Mbyte")


def test_supergalactic_is_about_the_barycentre_as_galactic_is(convert):
    content = "x (au),y (au),z (au)\n1,2,3\n"
    for frame in ("galactic", "supergalactic"):
        plain = convert(content, f"--from {frame} --to icrs")
        assert convert(content, f"--from {frame} --center SSB --to icrs") == plain
    assert "cannot have its origin" in convert.refusal(
        content, "--from galactocentric --center SSB --to icrs"
    )


@pytest.mark.parametrize(
    "content",
    [
        "ra_d,dec_d,ra_min,ra_max,dec_min,dec_max\n40,20,39,41,19,21\n",
        "name ra dec mag\n# M dwarfs\na 40 20 3\n",
        "name ra dec mag\n# positions in degrees\na 40 20 3\n",
        "name ra dec plx\n- deg deg\na 40 20 3\n",
        "Звезды <5 mag\nra,dec\n40,20\n",
        "HDF\nra,dec\n40,20\n",
        "!flag,ra,dec\n1,40,20\n",
    ],
)
def test_what_only_looks_like_something_else(convert, content):
    table = convert(content, "--to icrs")
    assert added(table, "icrs")[:2, 0].tolist() == [40, 20]
    assert next(iter(table)) in re.split("[, \n]", content)


def test_minutes_beside_a_day_are_a_duration(convert):
    assert convert("mjd,minutes,ra,dec\n58849,3000,40,20\n", "--to TOD")
    assert "time = mjd (UTC)" in convert.said


def test_an_output_with_no_name_is_refused(convert):
    convert.save(STARS)
    assert convert.run("in.csv '' --to galactic") == 2
