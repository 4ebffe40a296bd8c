"""The numbers that ``convert`` adds to a table."""

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import FK4, EarthLocation, SkyCoord, get_body_barycentric_posvel
from astropy.table import QTable, Table
from astropy.time import Time

import hiltonframes as hf

from ...helpers import SITE, apart, within
from ...kernel import EOP, de421, skyfield_altaz
from .samples import GAIA, NIGHT, STARS, STATES, added, floats

WHEN = Time("2020-03-04T05:06:07")
STATE_TIMES = Time(["2020-01-31T12:00:00", "2020-02-01T00:01:30.5"])
POSITIONS = np.array([[7000.125, -1234.5, 0.0], [-6941.5, 42164.0, 15.25]])
VELOCITIES = np.array([[0.5, 7.546, 0.125], [-0.974, 2.483, 0.124]])


def sky(lon, lat):
    return SkyCoord(lon, lat, unit="deg")


def states_in(frame):
    axes = dict(zip(("x", "y", "z"), POSITIONS.T * u.km, strict=True))
    axes |= dict(zip(("v_x", "v_y", "v_z"), VELOCITIES.T * u.km / u.s, strict=True))
    kinds = {"representation_type": "cartesian", "differential_type": "cartesian"}
    return hf.EME2000(**axes, **kinds, obstime=STATE_TIMES).transform_to(frame)


def test_gaia_stars_reach_the_horizon_as_in_erfa(convert):
    table = convert(GAIA, f"--to hf_altaz {NIGHT} --eop zero")
    ra, dec, parallax, pm_ra, pm_dec, speed = np.nan_to_num(
        floats(table, "ra", "dec", "parallax", "pmra", "pmdec", "radial_velocity")
    )
    ra, dec, mas = np.radians(ra), np.radians(dec), erfa.DMAS2R
    site = (SITE.lon.rad, SITE.lat.rad, 100)
    astrom, _ = erfa.apco13(WHEN.jd1, WHEN.jd2, 0, *site, 0, 0, 0, 0, 0, 1)
    astrom["pmt"] -= 16  # Gaia's epoch, not J2000.
    motion = (pm_ra * mas / np.cos(dec), pm_dec * mas, np.maximum(parallax, 0) / 1000, speed)
    azimuth, zenith, *_ = erfa.atioq(*erfa.atciq(ra, dec, *motion, astrom), astrom)
    ours = sky(*floats(table, "hf_altaz_az", "hf_altaz_alt"))
    within(apart(ours, sky(np.degrees(azimuth), 90 - np.degrees(zenith))), 12)
    assert table["hf_altaz_distance"][1:] == ["", ""]
    assert "pm_ra_cosdec = pmra (mas/yr, assumed)" in convert.said
    assert "for want of a proper motion: 1 of 3 rows" in convert.said


def test_stars_go_through_observe_each_at_its_own_time_and_epoch(convert):
    content = "ra,dec,pmra,pmdec,plx,rv,epoch,date\n" + "".join(
        f"269.4,4.7,-801,10362,547,-110,{epoch},{date}\n"
        for epoch, date in (("1991.25", "2001-02-03"), ("2016", "2019-10-11"))
    )
    motion = {"pm_ra_cosdec": -801 * u.mas / u.yr, "pm_dec": 10362 * u.mas / u.yr}
    motion |= {"distance": 1000 / 547 * u.pc, "radial_velocity": -110 * u.km / u.s}
    star = SkyCoord(269.4 * u.deg, 4.7 * u.deg, **motion, obstime=["J1991.25", "J2016"])
    expected = hf.observe(star, Time(["2001-02-03", "2019-10-11"])).apparent
    found = added(convert(content, "--to TOD"), "trueofdate")
    within(apart(sky(*found[:2]), sky(expected.ra, expected.dec)), 0.001)


def test_without_a_time_motions_turn_with_the_axes(convert):
    found = added(convert(GAIA, "--to galactic"), "galactic")
    motion = {"pm_ra_cosdec": -801.55 * u.mas / u.yr, "pm_dec": 10362.39 * u.mas / u.yr}
    star = SkyCoord(269.4485 * u.deg, 4.7394 * u.deg, **motion).galactic
    expected = [star.l.deg, star.b.deg, 1000 / 546.97, star.pm_l_cosb.value, star.pm_b.value]
    np.testing.assert_allclose(found[:, 0], [*expected, -110.47], rtol=1e-11)
    assert np.isnan(found).sum(axis=0).tolist() == [0, 4, 2]


def test_states_keep_their_units(convert):
    content = STATES.replace("x (km),y (km),z (km)", "x_m,y_m,z_m")
    for value in POSITIONS.ravel():
        content = content.replace(f",{value},", f",{value * 1000},")
    table, fixed = (
        convert(content, "--from EME2000 --to ITRF"),
        states_in(hf.ITRS(obstime=STATE_TIMES)),
    )
    assert list(table)[7:] == [f"hf_itrs_{n}" for n in ("x", "y", "z", "v_x", "v_y", "v_z")]
    expected = [*fixed.cartesian.xyz.to_value(u.m), *fixed.velocity.d_xyz.to_value(u.km / u.s)]
    np.testing.assert_allclose(added(table, "hf_itrs"), expected, rtol=1e-12)


def test_states_become_a_ground_track_and_come_back(convert):
    convert.save(STATES)
    convert.files("in.csv track.ecsv --from EME2000 --to ITRF --components geodetic")
    track = QTable.read("track.ecsv")
    place = EarthLocation(*(track[f"hf_itrs_{name}"] for name in ("lon", "lat", "height")))
    expected = states_in(hf.ITRS(obstime=STATE_TIMES)).cartesian.xyz
    within(np.abs(u.Quantity(place.geocentric) - expected).to_value(u.mm), 1e-4, "mm")
    back = added(convert.files("track.ecsv - --to EME2000"), "eme2000")
    within(np.abs(back - POSITIONS.T) * 1e6, 1e-4, "mm")


def test_states_at_a_site_are_angles_range_and_their_rates(convert):
    table = convert(STATES, "--from EME2000 --to hf_altaz --site -1,52,100")
    seen = states_in(hf.AltAz(location=SITE, obstime=STATE_TIMES))
    seen = seen.replicate(representation_type="spherical", differential_type="sphericalcoslat")
    rates = (seen.pm_az_cosalt.to(u.deg / u.s), seen.pm_alt.to(u.deg / u.s), seen.radial_velocity)
    expected = [seen.az.deg, seen.alt.deg, seen.distance.km, *(rate.value for rate in rates)]
    np.testing.assert_allclose(added(table, "hf_altaz"), expected, rtol=1e-9)


@pytest.mark.parametrize("suffix", ["ecsv", "fits", "vot", "parquet", "ecsv.gz"])
@pytest.mark.parametrize(
    ("content", "there", "back", "names"),
    [
        (STARS, f"--to hf_altaz {NIGHT} --pressure 990 --temperature 5", "icrs", "ra dec"),
        (STARS, "--to j2000dynamical --frame-bias rotating --sexagesimal", "icrs", "ra dec"),
        (GAIA, "--to galactic", "icrs", "ra dec"),
        (STATES, "--from GCRF --to TOD --pn-model 2000B --scale gps", "GCRF", "x y z vx vy vz"),
    ],
    ids=["air", "bias", "motions", "states"],
)
def test_the_output_converts_back_with_no_options(convert, suffix, content, there, back, names):
    convert.save(content)
    convert.files(f"in.csv there.{suffix} {there}")
    table = convert.files(f"there.{suffix} - --to {back} --prefix back")
    originals = [next(n for n in table if n.split()[0] == name) for name in names.split()]
    np.testing.assert_allclose(
        added(table, "back")[: len(originals)], floats(table, *originals), rtol=0, atol=1e-9
    )


def test_csv_converts_back_by_the_names_of_its_columns(convert):
    convert.save(STATES)
    convert.files("in.csv fixed.csv --from EME2000 --to ITRF")
    back = added(convert.files("fixed.csv - --to EME2000"), "eme2000")
    np.testing.assert_allclose(back.T, np.hstack([POSITIONS, VELOCITIES]), rtol=0, atol=1e-9)
    assert "x = hf_itrs_x (km)" in convert.said
    assert "does not record the attributes of hf_itrs" in convert.said


def test_a_recorded_time_is_not_replaced_by_that_of_the_target(convert):
    convert.save(STARS)
    convert.files("in.csv then.ecsv --to TOD --time 2001-01-01")
    later = added(convert.files(f"then.ecsv - --to hf_altaz {NIGHT}"), "hf_altaz")
    direct = added(convert.files(f"in.csv - --to hf_altaz {NIGHT}"), "hf_altaz")
    within(apart(sky(*later), sky(*direct)), 0.01)


def test_a_recorded_epoch_serves_a_later_conversion(convert):
    convert.save(GAIA.replace("ref_epoch", "year"))
    convert.files("in.csv turned.fits --to galactic --epoch 2016")
    later = added(convert.files(f"turned.fits - --to hf_altaz {NIGHT}"), "hf_altaz")
    direct = added(convert(GAIA, f"--to hf_altaz {NIGHT}"), "hf_altaz")
    within(apart(sky(*later[:2]), sky(*direct[:2])), 0.01)


@pytest.mark.parametrize("suffix", ["ecsv", "fits", "parquet"])
def test_a_column_that_is_a_skycoord_brings_its_frame_and_times(convert, suffix):
    xyz = states_in(hf.TrueOfDate(obstime=STATE_TIMES)).cartesian.xyz
    where = SkyCoord(*xyz, frame="trueofdate", obstime=STATE_TIMES, representation_type="cartesian")
    Table({"id": [1, 2], "where": where}).write(f"in.{suffix}")
    convert.files(f"in.{suffix} out.{suffix} --to EME2000")
    out = Table.read(f"out.{suffix}", **({"astropy_native": True} if suffix == "fits" else {}))
    assert isinstance(out["where"], SkyCoord)
    np.testing.assert_allclose([out[f"eme2000_{n}"] for n in "xyz"], POSITIONS.T, atol=1e-9)
    back = added(convert.files(f"out.{suffix} - --to GCRF"), "gcrs")
    np.testing.assert_allclose(back[:3].T, POSITIONS, atol=0.005)  # The frame bias, at 42,000 km.


def test_b1950_and_galactic_columns_name_their_own_frames(convert):
    found = added(convert("RAB1950,DEB1950\n279.25,38.75\n", "--to icrs"), "icrs")
    expected = SkyCoord(279.25, 38.75, unit="deg", frame=FK4).icrs
    within(apart(sky(*found), expected), 0.001)
    found = added(convert("GLON,GLAT\n10,20\n", "--to icrs"), "icrs")
    within(apart(sky(*found), SkyCoord(10, 20, unit="deg", frame="galactic").icrs), 0.001)


def test_hour_angles_east_of_the_meridian_are_negative(convert):
    expected = sky([279.25, 83], [38.75, -0.5]).transform_to(hf.HADec(obstime=WHEN, location=SITE))
    np.testing.assert_allclose(
        added(convert(STARS, f"--to hf_hadec {NIGHT}"), "hf_hadec")[0], expected.ha.deg
    )
    assert convert(STARS, f"--to hf_hadec {NIGHT} --sexagesimal")["hf_hadec_ha"][0][:4] == "-02:"


def test_sexagesimal_output(convert):
    table = convert(STARS, "--to icrs --sexagesimal")
    assert table["icrs_ra"] == ["18:37:00.0000000", "05:32:00.0000000"]
    assert table["icrs_dec"] == ["+38:45:00.000000", "-00:30:00.000000"]


def test_an_empty_cell_masks_its_own_row_and_an_empty_speed_only_the_speeds(convert):
    first, *rows = STATES.splitlines()
    blanks = [rows[0].replace("7000.125", ""), rows[0][19:], rows[0].replace("7.546", "NA")]
    table = convert("\n".join([first, *blanks, *rows]), "--from EME2000 --to ITRF")
    found, whole = (
        added(table, "hf_itrs"),
        states_in(hf.ITRS(obstime=STATE_TIMES)).cartesian.xyz.value,
    )
    assert np.isnan(found).sum(axis=0).tolist() == [6, 6, 3, 0, 0]
    np.testing.assert_allclose(found[:3, 2:], whole[:, [0, 0, 1]], rtol=1e-12)
    assert "left empty, for want of a position or a time: 2 of 5 rows" in convert.said


def test_a_near_body_with_no_distance_is_left_empty_but_a_star_is_not(convert):
    content = "ra,dec,distance (UNIT)\n100,20,\n100,20,3\n"
    assert convert(content.replace("UNIT", "au"), "--to galactic")["galactic_l"][0] == ""
    far = convert(content.replace("UNIT", "kpc"), "--to galactic")
    np.testing.assert_allclose(*added(far, "galactic")[:2].T)


@pytest.mark.parametrize("body", ["moon", "mars"])
def test_a_barycentric_state_gets_its_light_time_as_in_skyfield(convert, body):
    times = Time(["2022-01-01", "2022-04-05T06:00", "2022-09-01"], scale="tt")
    with de421():
        position, velocity = get_body_barycentric_posvel(body, times)
        states = np.vstack([position.xyz.to_value(u.km), velocity.xyz.to_value(u.km / u.s)]).T
        rows = [",".join(map(str, [t, *row])) for t, row in zip(times.isot, states, strict=True)]
        content = "\n".join(["time (TT),x,y,z,vx,vy,vz", *rows, "2022-01-02,1e8,0,0,,,"])
        options = f"--from icrs --to hf_altaz --site -1,52,100 --unit km --eop '{EOP}'"
        az, alt, distance = added(convert(content, options), "hf_altaz")[:3]
    expected = skyfield_altaz(body, times, SITE)
    # Skyfield adds the Earth's own deflection, of up to 0.4 mas.
    within(apart(sky(az[:3], alt[:3]), expected) / 1000, 0.36, "mas")
    within(distance[:3] * 1000 - np.linalg.norm(expected, axis=-1), 0.1, "m")
    assert np.isnan(az[3])
    assert "for want of a position, a velocity or a time: 1 of 4" in convert.said


def test_no_light_time_for_stars_or_for_states_that_came_from_the_earth(convert):
    star = "x (pc),y (pc),z (pc),vx (km/s),vy,vz\n3,4,5,10,20,30\n"
    convert(star, f"--from icrs --to hf_altaz {NIGHT}")
    assert "light time" not in convert.said
    convert.save(STATES)
    convert.files("in.csv out.ecsv --from EME2000 --to icrs")
    back = added(convert.files("out.ecsv - --to EME2000"), "eme2000")
    within(back[:3].T - POSITIONS, 3e-8, "km")
    assert "were not moved back for the light time" in convert.said


def test_seconds_of_a_day_run_through_its_leap_second(convert):
    options = "--from EME2000 --to ITRF --unit km"
    rows = "mjd,sod,x,y,z\n57753,86400.5,7000,0,0\n57753,,7000,0,0\n,5,7000,0,0\n"
    found = added(convert(rows, options), "hf_itrs")
    expected = added(convert("time,x,y,z\n2016-12-31T23:59:60.5,7000,0,0\n", options), "hf_itrs")
    within(found[:, :1] - expected, 1e-11, "km")
    assert np.isnan(found[:, 1:]).all()


def test_the_galactocentric_frame_is_recorded(convert):
    convert.save("ra,dec,parallax\n269.45,4.69,547\n")
    convert.files("in.csv out.ecsv --to galactocentric")
    back = added(convert.files("out.ecsv - --to icrs"), "icrs")
    np.testing.assert_allclose(back.T, [[269.45, 4.69, 1000 / 547]], rtol=0, atol=1e-9)
