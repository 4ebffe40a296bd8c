"""One list of the ways to write a time, read from a table of positions and from one of the pole.

Each row is at 18:45 UTC on a day of January 2020. astropy's `Time` gives the expected instants.
TAI − UTC was 37 s, TT − UTC 69.184 s and GPS − UTC 18 s (IERS Bulletin C).
"""

import numpy as np
import pytest
from astropy.time import Time

import hiltonframes as hf

from ..helpers import within

DAYS = range(13, 19)
EXPECTED = Time([f"2020-01-{day}T18:45:00" for day in DAYS])
# The first day is the Monday of GPS week 2088.
CASES = {
    "time": "2020-01-{d}T18:45:00",
    "date": "2020-01-{d} 18:45",
    "datetime": "{d} Jan 2020 18:45:00",
    "Date": "January {d} 2020 6:45 PM",
    "timestamp": "2020-01-{d}T20:45:00+02:00",
    "epoch": "2020-0{d}T18:45:00Z",
    "Time (UTC-05:00)": "2020-01-{d} 13:45",
    "time (TT)": "2020-01-{d}T18:46:09.184",
    "time_tai": "2020-01-{d}T18:45:37",
    "obstime": "2020-01-{d} 18:45:18 GPS",
    "date,UTC": "2020-01-{d},18:45:00",
    "date,time": "{d}.01.2020,18:45",
    "Date,Time": "1/{d}/2020,6:45:00 PM",
    "date,time,ampm": "2020-01-{d},06:45,PM",
    "date,time,timesys": "2020-01-{d},18:45:37,TAI",
    "date,hours": "2020-01-{d},18.75",
    "date,hhmmss": "202001{d},184500",
    "date,hour,minute,second": "2020-01-{d},18.0,45.0,0.0",
    "date,sod": "2020-01-{d},67500",
    "date,mjd": "2020-01-{d},{mjd}.78125",
    "mjd": "{mjd}.78125",
    "JD": "{jd}",
    "jd1,jd2": "2400000.5,{mjd}.78125",
    "jd,fr": "{midnight},0.78125",
    "mjd,sod": "{mjd},67500",
    "mjd,time": "{mjd},18:45",
    "mjd_tai,sod": "{mjd},67537",
    "unix": "{unix}",
    "gps_week,sow": "2088,{sow}",
    "year,month,day,hour,minute": "2020,1,{d},18,45",
    "year,mon,day,time": "2020,Jan,{d},18:45",
    "yy,mm,dd,hh,mi,ss": "20,01,{d},18,45,00",
    "yy,mm,dd,time": "20,1,{d},18:45:00",
    "year,doy,sod": "2020,{d},67500",
    "year,doy": "2020,{d}.78125",
}
# Where spaces part the cells, a time may still have some of its own.
SPACED = {
    "time": "2020-01-{d} 18:45:00",
    "Time": "{d} Jan 2020 18:45:00.000",
    "date UTC": "2020-01-{d} 18:45:00",
    "yy mm dd hh mi": "20 1 {d} 18 45",
    "! mjd": "{mjd}.78125",
    "% date time": "2020-01-{d} 18:45",
}
SPELLINGS = [(*case, ",") for case in CASES.items()] + [(*case, " ") for case in SPACED.items()]


def save(path, header, layout, separator, names):
    lines = [separator.join([header, *names])]
    for day in DAYS:
        mjd, seconds = 58848 + day, 86400 * (day - 12) + 67500
        time = layout.format(
            d=day, mjd=mjd, jd=mjd + 2400001.28125, midnight=mjd + 2400000.5,
            unix=1578787200 + seconds, sow=seconds + 18,
        )  # fmt: skip
        lines.append(separator.join([time, f"{day / 100:.6f}", "0.300000", "-0.170000"]))
    path.write_text("\n".join([*lines, ""]))
    return path


@pytest.mark.parametrize(("header", "layout", "separator"), SPELLINGS)
def test_in_a_table_of_positions(tmp_path, header, layout, separator):
    path = save(tmp_path / "states.txt", header, layout, separator, "xyz")
    states = hf.read_coordinates(path, frame="GCRF", units="km")
    within((states.obstime - EXPECTED).sec, 2e-11, "s")


@pytest.mark.parametrize(("header", "layout", "separator"), SPELLINGS)
def test_in_a_table_of_the_pole(tmp_path, header, layout, separator):
    path = save(tmp_path / "pole.txt", header, layout, separator, ["x", "y", "UT1-UTC"])
    values = hf.EOP.table(path, tides=False, libration=False).at(EXPECTED[1:-1])
    # The pole moves by 0.01″ a day, so it tells when each row was taken to be.
    within((values.xp.value * 100 - np.array(DAYS)[1:-1]) * 86400, 3e-10, "s")


def test_a_time_of_day_that_was_not_read_is_never_dropped_in_silence(tmp_path):
    path = save(tmp_path / "in.csv", "date,when", "2020-01-{d},18:45", ",", ["x", "y", "UT1-UTC"])
    with pytest.warns(UserWarning, match="If column when holds the time of day, rename it"):
        hf.ITRS(eop=path)
    save(path, "date,when", "2020-01-{d},18:45", ",", "xyz")
    with pytest.raises(ValueError, match=r'give columns=\{"time": "date\+when"\}'):
        hf.read_coordinates(path, frame="GCRF", units="km")
    states = hf.read_coordinates(path, frame="GCRF", units="km", columns={"time": "date+when"})
    assert np.all(states.obstime == EXPECTED)


@pytest.mark.parametrize("zone", ["EST", "CEST", "local"])
def test_a_zone_by_name_is_not_passed_over_in_silence_when_the_scale_is_given(tmp_path, zone):
    path = save(tmp_path / "in.csv", f"Time ({zone})", "2020-01-{d} 18:45", ",", "xyz")
    with pytest.warns(UserWarning, match=f"'{zone}' in its heading was passed over") as caught:
        states = hf.read_coordinates(path, frame="GCRF", units="km", scale="utc")
    assert len(caught) == 1
    assert np.all(states.obstime == EXPECTED)


def test_a_scale_settles_an_unknown_one_in_a_heading(tmp_path):
    path = save(tmp_path / "in.csv", "Time (ET)", "2020-01-{d} 18:45", ",", "xyz")
    assert hf.read_coordinates(path, frame="GCRF", units="km", scale="tdb").obstime.scale == "tdb"
