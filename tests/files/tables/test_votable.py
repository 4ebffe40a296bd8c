"""COOSYS and TIMESYS, as VOTable 1.5 defines them. What is written must fit the IVOA's schema."""

import io
from pathlib import Path

import astropy.io.votable
import astropy.units as u
import pytest
from astropy.coordinates import FK4, FK5, ICRS, BarycentricMeanEcliptic, Galactic, Supergalactic
from astropy.table import Table
from astropy.time import Time
from lxml import etree

import hiltonframes as hf

from ...helpers import within
from .archives.test_catalogues import skybot
from .archives.test_gmat import report
from .archives.test_horizons import vectors
from .archives.test_horizons_as_saved import REAL
from .samples import GAIA, added, votable
from .test_fits_keywords import STAR, save, save_state

SCHEMA = Path(astropy.io.votable.__file__).parent / "data" / "VOTable.v1.4.xsd"


def valid(path):
    """Return the document, once it has passed the IVOA's schema, which astropy carries."""
    etree.XMLSchema(etree.parse(SCHEMA)).assertValid(etree.parse(path))
    return astropy.io.votable.parse(path, verify="ignore")


def angles(top, ref='ref="c"', names=("ra", "dec"), inside=""):
    fields = {f'name="{name}" ID="{name}" unit="deg" {ref}': 50.0 for name in names}
    return votable(fields, top, inside)


SYSTEMS = [
    ("", FK5()),
    ('equinox="J1975"', FK5(equinox="J1975")),
    ('system="FK4"', FK4(obstime="B1950")),
    ('system="eq_FK4" equinox="1900" epoch="B1920"', FK4(equinox="B1900", obstime="B1920")),
    ('system="barycentric"', ICRS()),
    ('system="GALACTIC"', Galactic()),
    ('system="SUPER_GALACTIC"', Supergalactic()),
    ('system="ECLIPTIC"', BarycentricMeanEcliptic()),
    ('system="geo_app"', hf.TrueOfDate()),
    ('system="GAPPT"', hf.TrueOfDate()),  # As release 0.2 wrote it.
]


@pytest.mark.parametrize(("attributes", "frame"), SYSTEMS, ids=[each for each, _ in SYSTEMS])
def test_systems_are_read_and_written(convert, attributes, frame):
    convert.save(angles(f'<COOSYS ID="c" {attributes}/>', names=("lon", "lat")))
    assert hf.read_coordinates("in.csv").frame.is_equivalent_frame(frame)
    convert.files("in.csv out.vot --to GCRF --time 2020-01-01")
    assert len(list(valid("out.vot").iter_coosys())) == 1
    assert hf.read_coordinates("out.vot", columns={"lon": "lon"}).frame.is_equivalent_frame(frame)


_FK4, _FK5 = '<COOSYS ID="c" system="eq_FK4"/>', '<COOSYS ID="d" system="eq_FK5"/>'
_GROUP = '<GROUP ID="g" ref="c"><FIELDref ref="ra"/><FIELDref ref="dec"/></GROUP>'


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (angles(_FK4, ref=""), "fk4"),
        (angles(_FK4 + _FK5, ref="", inside=_GROUP), "fk4"),
        (angles(_FK4 + _FK5, ref='ref="g"', inside='<GROUP ID="g" ref="c"/>'), "fk4"),
        (angles('<COOSYS ID="c" system="galactic"/>', ref=""), "icrs"),
        (angles(_FK4, names=("glon", "glat")), "galactic"),
    ],
    ids=["no ref", "FIELDref", "ref to a group", "another kind", "a ref of another kind"],
)
def test_which_system_a_column_has(convert, content, name):
    convert.save(content)
    assert hf.read_coordinates("in.csv").frame.name == name


@pytest.mark.parametrize("system", ["xy", "UNKNOWN", "BODY", "GALACTIC_I", "ecl_FK4", "EQUATORIAL"])
def test_a_system_with_no_frame_stops(convert, system):
    content = angles(f'<COOSYS ID="c" system="{system}"/>')
    assert f"in the system '{system}'" in convert.refusal(content, "--to icrs")
    convert(content, "--from icrs --to icrs")
    assert "--from overrules" in convert.said


def test_two_systems_and_no_ref_stop(convert):
    assert "no ref to say which" in convert.refusal(angles(_FK4 + _FK5, ref=""), "--to icrs")


def state(top, time, attributes='name="t" unit="d" ref="t"', ref=""):
    axes = {f'name="{axis}" unit="km" {ref}': 7000.0 * (axis == "x") for axis in "xyz"}
    return votable({attributes: time} | axes, top)


def test_the_reference_position_is_the_origin(convert):
    top = '<COOSYS ID="c" system="ICRS" refposition="GEOCENTER"/>'
    content = state(top, 60000.0, 'name="mjd"', 'ref="c"')
    assert added(convert(content, "--to GCRF"), "gcrs").ravel().tolist() == [7000, 0, 0]
    assert "FK5 at GEOCENTER" in convert.refusal(content.replace("ICRS", "FK5"), "--to GCRF")
    stars = {f'name="{name}" ref="c"': 50.0 for name in ("ra", "dec", "parallax")}
    convert(votable(stars, top), "--to galactic")
    assert "may be off by its parallax" in convert.said


def timesys(scale, origin=None):
    origin = "" if origin is None else f'timeorigin="{origin}"'
    return f'<TIMESYS ID="t" timescale="{scale}" refposition="GEOCENTER" {origin}/>'


NOON = Time(60000.5, format="mjd", scale="tt")
CLOCKS = [
    (timesys("TT", "MJD-origin"), 60000.5, 'name="t" unit="d"'),
    (timesys("TT", "JD-origin"), 2460001.0, 'name="anything"'),
    (timesys("TT", 2450000), 10001.0, 'name="JD" unit="d"'),
    (timesys("TAI", 2460000.5), 43200 - 32.184, 'name="t" unit="s"'),
    (timesys("GPS", 2460000.5), 43200 - 51.184, 'name="t" unit="s"'),
    (timesys("TT"), "2023-02-25T12:00:00", 'name="seen" xtype="timestamp"'),
    (timesys("UT"), "2023-02-25T11:58:50.816", 'name="seen"'),
]


@pytest.mark.parametrize(("top", "time", "attributes"), CLOCKS)
def test_clocks_are_read_and_kept(convert, top, time, attributes):
    convert.save(state(top, time, f'{attributes} ref="t"'))
    convert.files("in.csv one.ecsv --from GCRF --to ITRF")
    convert.files("one.ecsv out.vot --to TOD")
    for name in ("in.csv", "one.ecsv", "out.vot"):
        within((hf.read_coordinates(name, frame="GCRF").obstime - NOON).sec, 1e-9, "s")
    (before,), (after,) = valid_input("in.csv").iter_timesys(), valid("out.vot").iter_timesys()
    for name in ("timeorigin", "timescale", "refposition"):
        assert getattr(after, name) == getattr(before, name)
    assert valid("out.vot").get_first_table().fields[0].ref == after.ID


def valid_input(path):
    return astropy.io.votable.parse(path, verify="ignore")


@pytest.mark.parametrize(("unit", "form"), [("yr", "jyear"), ("Ba", "byear")])
def test_years_have_no_origin(convert, unit, form):
    convert.save(state(timesys("TT"), 2020.5, f'name="seen" unit="{unit}" ref="t"'))
    time = hf.read_coordinates("in.csv", frame="GCRF").obstime
    assert time == Time(2020.5, format=form, scale="tt")


def test_a_clock_that_is_not_used_is_named(convert):
    unknown = state(timesys("UNKNOWN", "MJD-origin"), 60000.0)
    assert "'UNKNOWN', which is not known" in convert.refusal(unknown, "--from GCRF --to ITRF")
    convert(state(timesys("TT", "MJD-origin"), 60000.0, 'name="mjd"'), "--from GCRF --to ITRF")
    assert "has no ref to the file's TIMESYS" in convert.said


@pytest.mark.parametrize(
    ("clock", "value"),
    [(timesys("TT"), "2023-02-25T12:00"), (timesys("TT", 2460000.5), "0.5"), ("", "60000.5 TT")],
)
def test_a_parameter_may_be_the_time_of_all_rows(convert, clock, value):
    ref = 'ref="t"' * bool(clock)
    date = (
        f'<PARAM name="date" ucd="time.epoch" datatype="char" arraysize="*" value="{value}" {ref}/>'
    )
    convert.save(state(clock + date, 1.0, 'name="mag"'))
    within((hf.read_coordinates("in.csv", frame="GCRF").obstime - NOON).sec, 1e-9, "s")
    convert.files("in.csv - --from GCRF --to ITRF --time 2020-01-01")
    assert "--time overrules the time that the file states" in convert.said


def test_a_parameter_may_be_the_epoch_of_stars(convert):
    fields = {f'name="{name}"': 50.0 for name in ("ra", "dec", "pmra", "pmdec")}
    epoch = '<PARAM name="Epoch" ucd="time.epoch" datatype="double" unit="yr" value="2015.5"/>'
    convert.save(votable(fields, epoch))
    assert hf.read_coordinates("in.csv").obstime == Time("J2015.5")
    for top in (epoch, '<COOSYS ID="c" system="ICRS" epoch="J2000"/>'):
        convert.save(votable(fields | {'name="ref_epoch"': 2016.0}, top))
        assert hf.read_coordinates("in.csv").obstime == Time("J2016")


def parameter(ucd, value, more=""):
    return f'<PARAM name="p" ucd="{ucd}" datatype="char" arraysize="*" value="{value}" {more}/>'


def test_parameters_may_give_the_frame_and_the_scale(convert):
    unsized = parameter("pos.frame", "FK4").replace('arraysize="*"', "")
    for top in (unsized, parameter("time.equinox;pos.eq", "1950")):
        convert.save(angles(top, ref=""))
        assert hf.read_coordinates("in.csv").frame.name == "fk4"
    convert.save(state(parameter("time.scale", "TT"), 60000.5, 'name="mjd"'))
    assert hf.read_coordinates("in.csv", frame="GCRF").obstime == NOON


@pytest.mark.parametrize(
    "top",
    [
        parameter("time.epoch", "unknown"),
        timesys("TT", "MJD-origin") + parameter("time.epoch", 6e4, 'ref="t" unit="m"'),
        timesys("TDB", "MJD-origin").replace("GEO", "BARY")
        + parameter("time.epoch", 6e4, 'ref="t"'),
    ],
)
def test_a_parameters_time_that_cannot_be_used_stops_only_what_needs_it(convert, top):
    content, to_horizon = angles(top, ref=""), "--to hf_altaz --site 1W,52N"
    assert "cannot be used: give --time" in convert.refusal(content, to_horizon)
    assert convert(content, f"{to_horizon} --time 2020-01-01")
    assert convert(content, "--to icrs")["icrs_ra"] == ["50.0"]


def test_an_equinox_that_cannot_be_read_yields_to_the_users_frame(convert):
    content = angles('<COOSYS ID="c" system="eq_FK5" equinox="soon"/>')
    assert "'soon' is not an epoch" in convert.refusal(content, "--to icrs")
    assert convert(content, "--from icrs --to icrs")["icrs_ra"] == ["50.0"]
    assert "--from overrules" in convert.said


def test_stars_need_no_time_whatever_their_origin_or_their_unit(convert):
    top = '<COOSYS ID="c" system="ICRS" epoch="J2016" refposition="HELIOCENTER"/>'
    axes = {f'name="{axis}" unit="pc" ref="c"': 3.0 for axis in "xyz"}
    assert convert(votable(axes, top), "--to icrs")["icrs_x"] == ["3.0"]
    assert "taken as barycentric" in convert.said
    star = {f'name="{name}" ref="c"': 50.0 for name in ("ra", "dec")}
    star |= {f'name="{name}" unit="mas/d"': 1.0 for name in ("pmra", "pmdec")}
    convert.save(votable(star, top))
    assert hf.read_coordinates("in.csv").obstime == Time("J2016")


def test_a_column_that_the_user_names_keeps_the_kind_of_its_angle(convert):
    fields = {'name="p" ucd="pos.galactic.lon"': 50.0, 'name="q" ucd="pos.galactic.lat"': 5.0}
    convert.save(votable(fields))
    assert hf.read_coordinates("in.csv", columns={"lon": "p", "lat": "q"}).frame.name == "galactic"
    convert("SubLon,SubLat\n50,5\n", "--to galactic --columns lon=SubLon,lat=SubLat")
    assert "SubLon was taken as a right ascension" in convert.said


def test_a_cell_that_does_not_fit_its_field_is_kept_or_warned_of(convert):
    content = votable({'name="ra"': "21 57 13.24921", 'name="dec"': 5.0, 'name="n"': 7.0})
    for size in ('arraysize="13"', ""):
        found = convert(content.replace('arraysize="*"', size), "--to icrs")
        assert found["ra"] == ["21 57 13.24921"]
        assert "warning" not in convert.said
    convert(content.replace("7.0", "many"), "--to icrs")
    assert "a cell does not fit its FIELD" in convert.said


@pytest.mark.parametrize("value", ["[1]", "x", "{&quot;ra&quot;: 3}"])
def test_damaged_statements_are_refused(convert, value):
    content = angles(f'<INFO name="hf_columns" value="{value}"/>', ref="")
    assert "hf_columns is damaged" in convert.refusal(content, "--to icrs")


@pytest.mark.parametrize(
    "content",
    [GAIA, REAL, vectors("mars", 10), report("EarthMJ2000Eq", "A1ModJulian", "21545"), skybot(),
     'ra,dec,,2 x,hf_system1,"a<b"\n100,2,3,4,5,6\n'],
    ids=["Gaia", "Horizons' angles", "Horizons' vectors", "GMAT", "SkyBoT", "odd names"],
)  # fmt: skip
def test_what_is_written_is_valid(convert, content):
    convert.save(content)
    convert.files("in.csv out.vot --to galactic")
    assert valid("out.vot").get_first_table().array.size > 0


def test_what_fits_states_is_written_in_the_standards_words(convert):
    save(STAR, {"RADESYS": "GAPPT", "MJD-OBS": 60000.0, "TUCD1": "POS_EQ_RA/MAIN"})
    convert.files("in.fits out.vot --to icrs")
    assert [each.system for each in valid("out.vot").iter_coosys()] == ["geo_app"]
    save_state("TIME", 5.0, {"TIMESYS": "TDT", "MJDREF": 60000.0})
    convert.files("in.fits two.vot --from GCRF --to ITRF")
    (clock,), table = valid("two.vot").iter_timesys(), valid("two.vot").get_first_table()
    assert (clock.timescale, clock.timeorigin, table.fields[0].unit) == ("TT", 2460000.5, u.s)
    assert [field.ref for field in table.fields] == [clock.ID, *[None] * 6]


def test_a_voparquet_file_keeps_its_units_and_its_systems(convert):
    arrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    fields = {'name="ra" unit="rad" ref="c"': 1.0, 'name="dec" unit="rad" ref="c"': 0.5}
    top = votable(fields | {'name="flux" unit="mJy" ucd="phot.flux"': 3.0}, _FK4)
    key = b"IVOA.VOTable-Parquet."
    meta = {key + b"version": b"1.0"}
    meta[key + b"content"] = top[: top.index("<DATA>")] + top[top.index("</TABLE>") :]
    columns = {"ra": [1.0], "dec": [0.5], "flux": [3.0]}
    parquet.write_table(arrow.table(columns, metadata=meta), "in.parquet")
    found = hf.read_coordinates("in.parquet")
    assert (found.frame.name, found.ra.rad) == ("fk4", pytest.approx([1]))
    convert.files("in.parquet out.parquet --to icrs")
    assert Table.read("out.parquet", format="parquet")["flux"].unit == u.mJy
    written = parquet.read_metadata("out.parquet").metadata[key + b"content"]
    Path("top.vot").write_bytes(written)
    units = [field.unit for field in valid("top.vot").get_first_table().fields]
    assert units == [u.rad, u.rad, u.mJy, u.deg, u.deg]
    assert etree.parse(io.BytesIO(written)).find(".//{*}DATA") is None
    assert hf.read_coordinates("out.parquet").frame.name == "icrs"
