"""Our frames in the libraries that astropy's users work with."""

import pickle
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import QTable, vstack
from astropy.time import Time

import hiltonframes as hf
from hiltonframes.cli import main

from .eop import files
from .helpers import (
    EARTH_FRAMES,
    FLOAT32_NOISE,
    SITE,
    TIME,
    apart,
    frame_at,
    python,
    stars,
    state,
    velocity,
    within,
    xyz,
)

ALL_FRAMES = [hf.J2000Dynamical, *EARTH_FRAMES]
SAVED = Path(__file__).parent / "data"
each_frame = pytest.mark.parametrize("kind", ALL_FRAMES)


def moving_stars():
    motion = {"pm_ra_cosdec": [30, 40] * u.mas / u.yr, "pm_dec": [-5, 6] * u.mas / u.yr}
    return SkyCoord(
        [10, 200] * u.deg,
        [-30, 40] * u.deg,
        [5, 7] * u.pc,
        radial_velocity=[20, -10] * u.km / u.s,
        **motion,
    )


def table_in_every_frame(path_eop="table(interpolation=linear)"):
    """Return the same two stars in each frame, with no attribute left at its default."""
    eops = [
        "zero",
        hf.EOP.fixed(xp=0.1 * u.arcsec, ut1_utc=-0.2 * u.s),
        hf.EOP.table(tides=False),
        path_eop,
    ]
    bias = hf.FrameBias(*[-6, 17, 40, 55] * u.mas, uncertainties=[0.1, 0.2, 0.3, 0.4] * u.mas)
    table = QTable()
    for n, kind in enumerate(ALL_FRAMES):
        frame = frame_at(
            kind,
            Time(["2020-01-03", "2020-01-05 06:00"]),
            frame_bias=bias if n else 3,
            pn_model="2000A-xy",
            eop=eops[n % 4],
            axes_epoch=Time("J2010"),
            diurnal_aberration=False,
            pressure=900 * u.hPa,
        )
        table[kind.name] = moving_stars().transform_to(frame)
    return table


def assert_same(read, written, revised=False, rows=slice(None)):
    """Compare two tables; if `revised`, the IERS may have revised its data in between."""
    assert read.colnames == written.colnames
    for name in written.colnames:
        assert read[name].frame.name == name
        assert read[name].frame.is_equivalent_frame(written[name].frame)
        # Release 0.1 bent a site's light as the geocentre's, 0.19 µas off for these stars.
        at_site = revised and read[name].location is not None
        limit = 500 if revised and "table" in str(read[name].eop) else 0.2 if at_site else 0.02
        assert apart(read[name], written[name]).max() < limit
        # Each processor rounds the float32 sums in its own way, and far stars magnify their rates.
        speeds = velocity(written[name])
        assert np.abs(velocity(read[name]) - speeds).max() < 2e-7 * limit * np.abs(speeds).max()
        assert apart(read[name].icrs, moving_stars()[rows]).max() < limit


READ_BACK = """
import pickle, sys
import asdf, hiltonframes
from astropy.table import QTable
folder = sys.argv[1]
tables = [QTable.read(f"{folder}/table.{kind}") for kind in ("ecsv", "fits")]
tables.append(pickle.load(open(f"{folder}/table.pickle", "rb")))
with asdf.open(f"{folder}/table.asdf", lazy_load=False) as file:
    tables.append(file["table"])
    pickle.dump(tables, open(f"{folder}/read.pickle", "wb"))
"""


@pytest.mark.filterwarnings("ignore:asdf.extensions plugin from package sunpy")
def test_tables_survive_each_format_in_a_new_process(tmp_path):
    import asdf

    table = table_in_every_frame(files.write(tmp_path, files.finals(), "données, 2020.txt"))
    table.write(tmp_path / "table.ecsv")
    table.write(tmp_path / "table.fits")
    (tmp_path / "table.pickle").write_bytes(pickle.dumps(table))
    asdf.AsdfFile({"table": table}).write_to(tmp_path / "table.asdf")
    python(READ_BACK, tmp_path)
    for read in pickle.loads((tmp_path / "read.pickle").read_bytes()):
        assert_same(read, table)


def test_a_table_saved_by_release_0_1_still_opens():
    """Never write this file again: it stands for what users have stored."""
    read, today = QTable.read(SAVED / "saved-by-0.1.ecsv"), table_in_every_frame()
    # The first star is far below the horizon, where that release still refracted it by 0.5°.
    assert_same(read[1:], today[1:], revised=True, rows=slice(1, None))
    assert_same(read[read.colnames[:-2]], today[read.colnames[:-2]], revised=True)


def table_of_release_0_2():
    """Return states with the frames and the strings that release 0.2 added."""
    time, fixed = Time(["2020-01-03", "2020-01-05 06:00"]), {"dpsi": 9 * u.mas, "deps": 1 * u.mas}
    satellite = state(hf.EME2000(obstime=time), [[7e6, 0, 1e6], [0, 4e7, 0]], [[0, 7e3, 0]] * 2)
    frames = [
        hf.TEME(pn_model="1980", axes_epoch="J2020"),
        hf.TrueOfDate(pn_model="1980-corrected", eop=hf.EOP.fixed(**fixed)),
        hf.MeanOfDate(pn_model="long-term"),
        hf.ITRS(itrf="ITRF93", eop="zero"),
        hf.TIRS(eop=hf.EOP.table(tides="desai-sibois")),
        hf.TopocentricEME2000(location=SITE, frame_bias=3, eop="zero"),
    ]
    return QTable({frame.name: satellite.transform_to(frame) for frame in frames})


def test_a_table_saved_by_release_0_2_still_opens():
    """Never write this file again either."""
    read, today = QTable.read(SAVED / "saved-by-0.2.ecsv"), table_of_release_0_2()
    assert read.colnames == today.colnames
    for name in today.colnames:
        assert read[name].frame.is_equivalent_frame(today[name].frame)
        # The IERS may revise the data behind the TIRS.
        angle, speed = (500, 1e-4) if name == "tirs" else (FLOAT32_NOISE, 1e-10)
        within(apart(read[name], today[name]), angle)
        within(velocity(read[name]) - velocity(today[name]), speed, "m/s")


def table_of_release_0_3():
    """Return coordinates with the frames and the strings that release 0.3 added."""
    time, motion = Time("2020-01-03"), ([[7e6, 0, 1e6], [0, 4e7, 0]], [[0, 7e3, 0]] * 2)
    about = {
        "moon": {"ref_axes": "ECLIPJ2000"},
        "jupiter-barycenter": {"ref_axes": "ecliptic", "frame_bias": 3},
        "barycenter": {"ref_axes": "EME2000"},
    }
    table = QTable(
        {
            centre: state(hf.Geometric(obstime=time, center_body=centre, **axes), *motion)
            for centre, axes in about.items()
        }
    )
    mean = hf.MeanPlace(equinox="J2024.5", frame_bias="llr", pn_model="1980")
    table["mean"] = moving_stars().transform_to(mean)
    craft = state(hf.EME2000(obstime=time), *motion)[0]
    table["in orbit"] = hf.observe(stars(2), time, craft, eop="zero").topocentric
    return table


def test_a_table_saved_by_release_0_3_still_opens_and_can_be_used(tmp_path):
    """Never write this file again, nor the other files of that release."""
    read, today = QTable.read(SAVED / "saved-by-0.3.ecsv"), table_of_release_0_3()
    vstack([read[:1], read.copy()[1:]]).write(tmp_path / "again.ecsv")
    for table in (read, QTable.read(tmp_path / "again.ecsv")):
        assert table.colnames == today.colnames
        for name in today.colnames:
            assert table[name].frame.is_equivalent_frame(today[name].frame)
            within(apart(table[name].icrs, today[name].icrs), FLOAT32_NOISE)


@pytest.mark.parametrize("suffix", ["ecsv", "fits", "vot", "parquet"])
def test_a_file_converted_by_release_0_3_converts_back(suffix):
    """States in EME2000 about the Moon were taken to ECLIPJ2000, at times in TT."""
    path = SAVED / f"converted-by-0.3.{suffix}"
    states = hf.read_coordinates(path)
    assert (states.center_body, states.ref_axes) == ("moon", "ECLIPJ2000")
    assert np.all(states.obstime == Time(["2020-01-03", "2020-01-05"], scale="tt"))
    back = hf.transform_table(path, "EME2000", to_center="moon", prefix="back")
    within([(back[f"back_{axis}"] - back[axis]).to_value(u.m) for axis in "xyz"], 1e-8, "m")


@pytest.mark.parametrize("suffix", ["kvn", "xml"])
def test_a_message_written_by_release_0_3_converts_back(suffix):
    """A state in EME2000 was taken to the mean axes of 2010, by the theory of 1980."""
    message = hf.read_oem(SAVED / f"message-by-0.3.{suffix}")
    (back,) = message.transform_to("EME2000").segments
    within(back.positions.to_value(u.m) - [6800e3, 0, 0], 1e-8, "m")
    within(back.velocities.to_value(u.m / u.s) - [0, 4800, 6000], 1e-11, "m/s")


def test_a_file_converted_by_release_0_2_converts_back(capsys):
    """It was ``--to hf_altaz`` with a time, a site, air, a model and fixed Earth orientation."""
    assert main(["convert", str(SAVED / "converted-by-0.2.ecsv"), "-", "--to", "icrs"]) == 0
    table = QTable.read(capsys.readouterr().out, format="ascii.csv")
    within([(table[f"icrs_{name}"] - table[name]) * 3.6e9 for name in ("ra", "dec")], FLOAT32_NOISE)


@each_frame
def test_separation_matching_slicing_and_stacking(kind):
    catalogue = stars(20, obstime=TIME)
    ours = catalogue.transform_to(frame_at(kind, TIME, pn_model="2000B", frame_bias=3))
    within(ours.separation(catalogue, origin_mismatch="ignore").to_value(u.uas), 5e-4)
    index, distance, _ = catalogue[::-1].match_to_catalog_sky(ours)
    assert index.tolist() == list(range(20))[::-1]
    within(distance.to_value(u.uas), 6e-4)
    stacked = vstack([QTable({"c": ours[:5]}), QTable({"c": ours[5:]})])["c"]
    assert np.all(stacked == ours)


@pytest.mark.parametrize("kind", ALL_FRAMES)
def test_sky_offset_frames(kind):
    centre, other = stars(2).transform_to(frame_at(kind, TIME, eop="zero", frame_bias=3))
    offset = stars(2)[1].transform_to(centre.skyoffset_frame())
    within(apart([1, 0, 0], offset) - apart(centre, other), 3e-4)


def test_attribute_access():
    star = stars(3, obstime=TIME, location=SITE)
    for kind in ALL_FRAMES:
        np.testing.assert_array_equal(xyz(getattr(star, kind.name)), xyz(star.transform_to(kind)))
    assert isinstance(star.trueofdate.frame, hf.TrueOfDate)


def test_an_unset_attribute_equals_its_default():
    unset, spelled = (
        stars(2).transform_to(hf.J2000Dynamical(frame_bias=b)) for b in (None, "iau2000")
    )
    assert np.all(unset == spelled)
    assert hf.CIRS().is_equivalent_frame(hf.CIRS(pn_model=2006, eop="iers"))
    assert not hf.CIRS().is_equivalent_frame(hf.CIRS(eop="zero"))
    assert not hf.CIRS().is_equivalent_frame(hf.TrueOfDate())


def test_earth_location():
    assert SkyCoord(SITE.get_itrs(TIME)).hf_itrs.earth_location == SITE


@pytest.mark.parametrize("kind", [hf.J2000Dynamical, hf.TrueOfDate, hf.CIRS])
def test_an_astroplan_target(kind):
    from astroplan import FixedTarget, Observer

    sirius = SkyCoord(101.28715533, -16.71611586, unit="deg")
    ours, plain = (FixedTarget(c) for c in (sirius.transform_to(frame_at(kind, TIME)), sirius))
    observer, later = Observer(SITE), TIME + [0, 3, 6] * u.hour
    within(apart(observer.altaz(later, ours), observer.altaz(later, plain)) / 1000, 0.5, "mas")
    within(
        (observer.target_set_time(TIME, ours) - observer.target_set_time(TIME, plain)).sec,
        0.01,
        "s",
    )
