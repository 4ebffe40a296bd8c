"""`read_coordinates` and `transform_table`, on tables in memory and in files."""

import io
import pickle
import re

import astropy.coordinates as ac
import astropy.units as u
import dask.dataframe as dd
import erfa
import numpy as np
import pandas as pd
import pytest
from astropy.table import QTable, Table
from astropy.time import Time

import hiltonframes as hf

from ...helpers import within
from ..oem.messages import STATE, text
from .samples import GAIA, STARS, STATES, added

WHEN = Time("2020-03-04T05:06:07")
GAIA_UNITS = {"ra": "deg", "dec": "deg", "parallax": "mas", "pmra": "mas/yr", "pmdec": "mas/yr"}
GAIA_UNITS |= {"radial_velocity": "km/s", "ref_epoch": "yr"}


def astropys(content):
    return Table.read(content, format="ascii.csv")


def pandas(content):
    return pd.read_csv(io.StringIO(content))


def gaia():
    """Return the stars as astroquery does: read from a VOTable, with units and masks."""
    table, file = astropys(GAIA), io.BytesIO()
    for name, unit in GAIA_UNITS.items():
        table[name].unit = unit
    table.write(file, format="votable")
    return Table.read(io.BytesIO(file.getvalue()), format="votable")


def new_columns(table, prefix):
    columns = (table[name] for name in table.columns if name.startswith(f"{prefix}_"))
    values = (getattr(column, "value", column) for column in columns)
    return np.array([v.filled(np.nan) if hasattr(v, "filled") else np.array(v) for v in values])


@pytest.mark.parametrize("kind", ["Table", "QTable", "pandas", "path"])
@pytest.mark.parametrize(
    ("content", "flags", "keywords", "prefix"),
    [
        (STARS, "--to galactic", {"to_frame": "galactic"}, "galactic"),
        (GAIA, f"--to TOD --time {WHEN}", {"to_frame": "TOD", "obstime": WHEN}, "trueofdate"),
        (
            GAIA,
            f"--to hf_altaz --time {WHEN} --site 1W,52N --pressure 990 --prefix seen",
            {"to_frame": hf.AltAz(obstime=WHEN, location="1W,52N", pressure=990 * u.hPa)},
            "seen",
        ),
        (
            STATES,
            "--from EME2000 --to ITRF --components geodetic",
            {"to_frame": hf.ITRS, "from_frame": hf.EME2000, "components": "geodetic"},
            "hf_itrs",
        ),
    ],
    ids=["directions", "apparent", "observed", "states"],
)
def test_each_kind_of_table_gives_the_commands_numbers(
    convert, kind, content, flags, keywords, prefix
):
    expected = added(convert(content, flags), prefix)
    table = {"Table": astropys, "QTable": lambda c: QTable(astropys(c)), "pandas": pandas}
    table = table[kind](content) if kind != "path" else "in.csv"
    before = pickle.dumps(table)
    result = hf.transform_table(table, **keywords, prefix=prefix)
    assert type(result) is (QTable if kind == "path" else type(table))
    np.testing.assert_array_equal(new_columns(result, prefix), expected)
    assert pickle.dumps(table) == before


def test_the_result_shares_no_memory_with_its_input():
    table, frame = astropys(STARS), pandas(STARS)
    hf.transform_table(table, "galactic")["ra"][0] = 0
    result = hf.transform_table(frame, "galactic")
    result.loc[0, "ra"] = 0
    hf.read_coordinates(table).data.lon[0] = 0 * u.deg
    assert table["ra"][0] == frame["ra"][0] == 279.25


def test_gaias_stars_become_apparent_places_in_one_line():
    """The reference is pyerfa's atciq, with the years counted from Gaia's epoch."""
    stars = gaia()
    stars["ra"] = np.ma.array(stars["ra"], mask=False)
    stars.add_row(stars[0])
    stars["ra"].mask[3] = True
    result = hf.transform_table(stars, hf.CIRS(obstime=WHEN, eop="zero"))
    assert result["hf_cirs_ra"].mask.tolist() == [False, False, False, True]
    assert result["hf_cirs_distance"].mask.tolist() == [False, True, True, True]
    assert result["source_id"].tolist() == stars["source_id"].tolist()

    ra, dec = (np.radians(np.array(stars[name][:3])) for name in ("ra", "dec"))
    names = ("pmra", "pmdec", "parallax", "radial_velocity")
    pm_ra, pm_dec, parallax, speed = (np.array(stars[name][:3].filled(0)) for name in names)
    motion = pm_ra / np.cos(dec) * erfa.DMAS2R, pm_dec * erfa.DMAS2R
    years, tt = WHEN.tdb.jyear - 2016, WHEN.tt
    astrom, _ = erfa.apci13(tt.jd1, tt.jd2)
    astrom["pmt"] = years
    expected = erfa.atciq(ra, dec, *motion, np.maximum(parallax, 0) / 1e3, speed, astrom)
    found = np.radians(new_columns(result, "hf_cirs")[:2, :3])
    within(erfa.seps(*found, *expected) / erfa.DMAS2R * 1e3, 0.03)

    seen = hf.observe(hf.read_coordinates(stars), WHEN, eop="zero").cirs
    assert seen.mask.tolist() == [False, False, False, True]
    # The two differ by one rounding of an angle in radians.
    within(erfa.seps(*found, seen.ra.rad[:3], seen.dec.rad[:3]) / erfa.DMAS2R * 1e3, 5e-5)


def test_coordinates_have_their_motions_epochs_and_frame():
    stars = hf.read_coordinates(gaia())
    assert (stars.frame.name, stars.shape) == ("icrs", (3,))
    assert np.all(stars.obstime == Time("J2016.0"))
    np.testing.assert_array_equal(stars.pm_dec.value, [10362.39, np.nan, 19.23])
    np.testing.assert_allclose(stars.distance.pc, [1000 / 546.97, np.nan, np.nan], rtol=1e-15)
    assert "pm_ra_cosdec = pmra (mas/yr)" in stars.info.description


def test_stars_with_no_parallax_keep_their_directions_without_that_column():
    assert 'columns={"parallax": None}' in hf.read_coordinates(gaia()).info.description
    stars = hf.read_coordinates(gaia(), columns={"parallax": None})
    expected = ac.SkyCoord(stars.ra, stars.dec).galactic
    within((stars.galactic.b - expected.b).to_value(u.uas), 3e-5)


@pytest.mark.parametrize("frame", ["GCRF", "EME2000", "icrs"])
def test_states_have_their_times_and_velocities(frame):
    states = hf.read_coordinates(pandas(STATES), frame=frame)
    assert states.obstime.isot.tolist() == ["2020-01-31T12:00:00.000", "2020-02-01T00:01:30.500"]
    assert (states.x[0], states.v_y[0]) == (7000.125 * u.km, 7.546 * u.km / u.s)


def test_a_result_is_read_back_in_its_own_frame():
    frame = hf.TrueOfDate(obstime=WHEN, pn_model="2000B")
    for table in (astropys(STARS), pandas(STARS)):
        result = hf.transform_table(table, frame)
        assert hf.read_coordinates(result).frame.is_equivalent_frame(frame)
        back = hf.transform_table(result, "icrs")
        within((np.array(back["icrs_dec"]) - [38.75, -0.5]) * 3.6e9, 6e-5)


def test_a_column_of_coordinates():
    stars = ac.SkyCoord([10, 20] * u.deg, [5, -5] * u.deg, frame="fk4")
    result = hf.transform_table(QTable({"place": stars}), "icrs")
    within((result["icrs_ra"] - stars.icrs.ra).to_value(u.uas), 1e-9)


def test_an_orbit_message(tmp_path):
    (path := tmp_path / "orbit.oem").write_text(text(STATE))
    expected = hf.read_oem(path).segments[0].states
    states = hf.read_coordinates(path)
    assert states.frame.name == expected.frame.name
    assert np.all(states.cartesian.xyz == expected.cartesian.xyz)
    result = hf.transform_table(path, "ITRF")
    within((result["hf_itrs_x"] - expected.hf_itrs.x).to_value(u.m), 1e-9, "m")


def test_an_index_of_times_is_kept_and_read():
    frame = pandas(STATES)
    expected = hf.transform_table(frame, "ITRF", from_frame="GCRF")["hf_itrs_x"]
    times = pd.to_datetime(frame.pop("time"), format="ISO8601", utc=True)
    frame.index = pd.DatetimeIndex(times, name=None).tz_convert("Asia/Tokyo")
    result = hf.transform_table(frame, "ITRF", from_frame="GCRF")
    assert result.index.equals(frame.index)
    within(result["hf_itrs_x"].to_numpy() - expected.to_numpy(), 1e-12, "km")


@pytest.mark.parametrize("make", [astropys, pandas])
def test_a_table_with_no_rows(make):
    assert hf.read_coordinates(make(GAIA)[:0]).shape == (0,)
    result = hf.transform_table(make(STATES)[:0], "ITRF", from_frame="GCRF")
    assert (len(result), len(result.columns)) == (0, 13)


def test_what_was_guessed_is_open_to_the_caller(convert):
    convert(GAIA, f"--to TOD --time {WHEN}")
    printed = re.findall("note: (.*)", convert.said)
    assert "pm_dec = pmdec (mas/yr, assumed)" in printed[0]
    assert printed[1] == "not moved, for want of a proper motion: 1 of 3 rows"
    assert hf.transform_table("in.csv", "TOD", obstime=WHEN).meta["hf_notes"] == printed
    assert hf.transform_table(pandas(GAIA), "TOD", obstime=WHEN).attrs["hf_notes"] == printed
    assert hf.transform_table("in.csv", "TOD", obstime=WHEN, output="out.fits") == printed


@pytest.mark.parametrize(
    ("content", "keywords", "in_python", "in_the_command"),
    [
        ("a,b\n1,2\n", {}, 'columns={"ra": "NAME", "dec": "NAME"}', "--columns ra=NAME,dec=NAME"),
        ("ra,dec\n1,2\n", {}, 'units="hours"', "--unit hours"),
        (STATES, {}, "give from_frame=, such as", "give --from, such as"),
        (STARS, {"to_frame": "TOD"}, "give obstime=", "give --time"),
        (STARS, {"epoch": "J2016"}, "epoch= is that of", "--epoch is that of"),
        ("ra,dec,galactic_l\n50,2,3\n", {}, "give prefix=", "give --prefix"),
    ],
)
def test_an_error_names_the_argument_or_else_the_flag(
    convert, content, keywords, in_python, in_the_command
):
    keywords = {"to_frame": "galactic"} | keywords
    flags = " ".join(f"--{name.removesuffix('_frame')} {v}" for name, v in keywords.items())
    assert in_the_command in convert.refusal(content, flags)
    for table in ("in.csv", astropys(content)):
        with pytest.raises(ValueError, match=re.escape(in_python)) as error:
            hf.transform_table(table, **keywords)
        assert "--" not in str(error.value)


def test_a_warning_names_the_argument_and_the_callers_line():
    table = astropys("RAJ2000,DEJ2000\n50,2\n")
    with pytest.warns(UserWarning, match="give from_frame=$") as caught:
        hf.transform_table(table, "galactic")
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="give frame=$"):
        hf.read_coordinates(table)


@pytest.mark.parametrize(
    ("keywords", "kind", "cause"),
    [
        ({"table": {"ra": [1]}}, TypeError, "a table is an astropy table"),
        ({"columns": "ra=alpha"}, TypeError, "columns is a dictionary"),
        ({"frame_bais": 2}, TypeError, "there is no argument 'frame_bais'"),
        ({"components": "polar"}, ValueError, "components= must be one of spherical"),
        ({"encoding": "cp1251"}, ValueError, "is for a file"),
        ({"obstime": WHEN + [0, 1] * u.s}, ValueError, "Put times in a column"),
        ({"obstime": WHEN, "to_frame": hf.CIRS(obstime="2021-01-01")}, ValueError, "disagrees"),
        ({"table": astropys("ra,dec\n50,2\n50,92\n")}, ValueError, "row 2, column dec: 92 deg"),
    ],
)
def test_bad_arguments(keywords, kind, cause):
    with pytest.raises(kind, match=cause):
        hf.transform_table(**{"table": astropys(STARS), "to_frame": "galactic"} | keywords)


@pytest.mark.parametrize("origin", ["icrs", "galactic"])
def test_sky_offsets_are_added_but_not_recorded(origin):
    target = ac.SkyCoord(279, 38, unit="deg", frame=origin).skyoffset_frame()
    result = hf.transform_table(astropys(STARS), target)
    assert hf.read_coordinates(result).ra.deg.tolist() == [279.25, 83]
    expected = ac.SkyCoord([279.25, 83], [38.75, -0.5], unit="deg").transform_to(target)
    within((result[f"skyoffset{origin}_lat"] - expected.lat).to_value(u.uas), 1e-9)


def partitioned(frame, *args, **keywords):
    lazy = dd.from_pandas(frame, chunksize=2, sort=False)
    lazy = lazy.map_partitions(hf.transform_table, *args, **keywords)
    result = lazy.compute(scheduler="sync")
    assert list(lazy.columns) == list(result.columns)
    return result


def test_every_partition_is_read_alike_whatever_its_rows_hold():
    # The first part has no right ascension beyond 24, the second no motions, the third no places.
    stars = pandas(GAIA).iloc[[0, 2, 1, 1, 0, 0, 2]].reset_index(drop=True)
    stars.loc[:1, "ra"], stars.loc[4:5, ["ra", "dec"]] = [1.5, 23.0], np.nan
    whole = hf.transform_table(stars, "TOD", obstime=WHEN)
    pd.testing.assert_frame_equal(
        partitioned(stars, "TOD", obstime=WHEN), whole, rtol=0, atol=1e-13
    )


def test_partitions_of_text():
    states = pd.concat([pandas(STATES)] * 3, ignore_index=True)
    states.loc[:1, "time"] = ["2020-01-31", "2020-02-01"]
    whole = hf.transform_table(states, "ITRF", from_frame="GCRF")
    result = partitioned(states, "ITRF", from_frame="GCRF")
    within(new_columns(result, "hf_itrs") - new_columns(whole, "hf_itrs"), 1e-12, "km")


def test_a_part_never_lets_its_values_choose_how_it_is_read():
    with pytest.warns(UserWarning, match="It was taken as degrees"):
        low = hf.read_coordinates(pd.DataFrame({"ra": [1.0, 2.0], "dec": [0.0, 0.0]}))
    assert low.ra.deg.tolist() == [1, 2]
    commas = pd.DataFrame({"x": ["7000,5", "7,000"], "y": 0, "z": 0})
    with pytest.raises(ValueError, match='give decimal="comma"'):
        hf.read_coordinates(commas, frame="GCRF", units="km")
    states = pandas(STATES).assign(time=["13/02/2020", "01/02/2020"])
    for part in (states[:1], states[1:]):
        times = hf.read_coordinates(part, frame="GCRF", date_order="dmy").obstime
        assert times.ymdhms["month"] == 2
        with pytest.raises(ValueError, match='give date_order="dmy"'):
            hf.read_coordinates(part, frame="GCRF")


@pytest.mark.parametrize("through", ["memory", "to_parquet", "output"])
def test_pandas_keeps_the_frame_and_the_units_of_a_result(tmp_path, through):
    states, path = pandas(STATES.replace("km/s", "m/s")), tmp_path / "out.parquet"
    result = hf.transform_table(states, "ITRF2014", from_frame="GCRF")
    if through == "to_parquet":
        result.to_parquet(result := path)
    elif through == "output":
        hf.transform_table(states, "ITRF2014", from_frame="GCRF", output=path)
        result = pd.read_parquet(path)
    fixed = hf.read_coordinates(result, units="km")
    assert (fixed.itrf, fixed.data.differentials["s"].d_x.unit) == ("ITRF2014", u.m / u.s)


def test_times_and_quantities_in_the_cells_of_pandas():
    expected = Time(["2020-01-01", "2020-01-02"], scale="tai")
    states = pd.DataFrame({"time": list(expected), "y": 0, "z": 0})
    states["x"] = pd.Series([7000 * u.km, None], dtype=object)
    found = hf.read_coordinates(states, frame="GCRF", units="km")
    assert np.all(found.obstime == expected)
    assert (found.x[0], found.mask.tolist()) == (7000 * u.km, [False, True])


def test_arguments_that_contradict_a_column_are_warned_of():
    table = QTable({"place": ac.SkyCoord([1], [2], unit="deg", frame="galactic")})
    with pytest.warns(UserWarning, match="from_frame= overrules the frame"):
        hf.transform_table(table, "fk5", from_frame="icrs")
    table["time"] = Time(["2020-01-01"], scale="tai")
    with pytest.warns(UserWarning, match="is in tai: scale= was not used"):
        hf.transform_table(table, "TOD", scale="utc")


def test_one_of_two_columns_of_coordinates_is_chosen():
    table = QTable({name: ac.SkyCoord([ra], [2], unit="deg") for name, ra in (("a", 1), ("b", 5))})
    assert hf.read_coordinates(table, columns={"ra": "b"}).ra.deg.tolist() == [5]


@pytest.mark.parametrize("frame", ["lsr", "galactocentric"])
@pytest.mark.parametrize("components", [None, "spherical"])
def test_a_frame_that_needs_distances_leaves_the_other_rows_empty(frame, components):
    result = hf.transform_table(gaia(), frame, components=components)
    assert np.isnan(new_columns(result, frame)[0]).tolist() == [False, True, True]


@pytest.mark.parametrize("suffix", ["csv", "ecsv", "fits", "vot", "parquet"])
def test_unusual_columns_pass_through_to_a_file(tmp_path, suffix):
    table, frame = astropys(STARS), pandas(STARS)
    table["site"] = ac.EarthLocation([1, 2] * u.m, [3, 4] * u.m, [5, 6] * u.m)
    hf.transform_table(table, "galactic", output=(path := tmp_path / f"a.{suffix}"))
    back = Table.read(path)
    assert list(back["site"].y.value if "site" in back.colnames else back["site.y"]) == [3, 4]
    frame = frame.assign(flag=pd.array([True, False]), wait=pd.to_timedelta([1, 240], "h"))
    hf.transform_table(frame, "galactic", output=(path := tmp_path / f"b.{suffix}"))
    back = pd.read_parquet(path) if suffix == "parquet" else Table.read(path)
    assert [str(flag) for flag in back["flag"]] == ["True", "False"]
    assert pd.Timedelta(str(back["wait"][1])) == pd.Timedelta(days=10)


def test_columns_of_pandas_on_two_levels():
    frame = pd.concat({"place": pandas(STARS)}, axis=1)
    result = hf.transform_table(frame, "icrs", columns={"ra": 2, "dec": 3}, units="deg")
    assert result["icrs_ra"].tolist() == [279.25, 83]


def test_a_year_or_an_mjd_may_be_a_number():
    stars = astropys(GAIA)["ra", "dec", "pmra", "pmdec"]
    found = hf.transform_table(stars, "TOD", obstime=58849.0, epoch=2016 * u.yr)
    expected = hf.transform_table(stars, "TOD", obstime=Time("2020-01-01"), epoch=Time("J2016"))
    assert np.all(found["trueofdate_ra"] == expected["trueofdate_ra"])
