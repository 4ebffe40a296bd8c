"""Which option goes to which frame, and a body's name as the position."""

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import SkyCoord, solar_system_ephemeris
from astropy.table import QTable
from astropy.time import Time

import hiltonframes as hf

from ..helpers import apart, jd, state, within, xyz
from ..kernel import DE421

WHEN = Time("2024-07-01")
START = f"transform 7000000 0 0 --unit m --time {WHEN.isot}"


@pytest.fixture
def moved(rows):
    def moved(words):
        (row,) = rows(f"{START} {words}")
        return np.array([row["x"], row["y"], row["z"]])

    return moved


@pytest.mark.parametrize(
    "words",
    [
        "--from TOE --axes-epoch 2024-01-01 --to TOD",
        "--from TOD --from-axes-epoch 2024-01-01 --to TOD",
        "--from TOD --axes-epoch 2024-01-01 --to TOD_EARTH",
    ],
)
def test_frozen_axes_are_not_lent_to_a_frame_of_date(moved, rows, words):
    then, now = (erfa.pnm06a(*jd(time.tt)) for time in (Time("2024-01-01"), WHEN))
    within(moved(f"{words} --eop zero") - now @ then.T @ [7e6, 0, 0], 2e-7, "m")
    effects = rows(f"{START} {words} --eop zero".replace("transform", "explain"))
    assert max(row["distance"] for row in effects) > 800


@pytest.mark.parametrize(
    ("words", "source", "target"),
    [
        ("--from ITRF-93 --to ITRF", "ITRF93", "ITRF2020"),
        ("--from ITRF --to ITRF --itrf 93", "ITRF2020", "ITRF93"),
        ("--from ITRF --to IGS14 --itrf ITRF97", "ITRF97", "ITRF2014"),
        ("--from ITRF2008 --to ITRF2014 --itrf 2014", "ITRF2008", "ITRF2014"),
    ],
)
def test_realisations(moved, words, source, target):
    start = state(hf.ITRS(obstime=WHEN, itrf=source), [7e6, 0, 0])
    within(moved(words) - xyz(start.transform_to(hf.ITRS(itrf=target))), 1e-8, "m")
    assert np.abs(moved(words) - [7e6, 0, 0]).max() > 1e-3


def test_a_centre_moves_the_names_of_axes(moved):
    assert (moved("--from ICRF --center earth --to TOD") == moved("--from GCRF --to TOD")).all()
    assert (moved("--from TOD --center EARTH --to ICRF") == moved("--from TOD --to GCRF")).all()
    barycentric = moved("--from icrs --to j2000dynamical")
    assert (moved("--from ICRF --center SSB --to EME2000") == barycentric).all()


@pytest.mark.parametrize("target", ["EME2000", "TOD"])
def test_teme_takes_a_model(moved, target):
    start = state(hf.TEME(obstime=WHEN, pn_model="1980"), [7e6, 0, 0])
    expected = xyz(start.transform_to(hf.frame_from_name(target)()))
    within(moved(f"--from TEME --to {target} --pn-model 1980") - expected, 1e-8, "m")


def test_teme_is_frozen_only_if_no_other_frame_can_be(moved):
    words = "--to MOD --axes-epoch J2010 --pn-model 2000A"
    assert (moved(f"--from TEME {words}") == moved(f"--from TEMEOFDATE {words}")).all()
    words = "--to GCRF --axes-epoch J2010"
    assert (moved(f"--from TEME {words}") == moved(f"--from TEMEOFEPOCH {words}")).all()


def test_astropys_frames_are_named_as_such(run, refused):
    assert "altaz is astropy's own frame; this package's is hf_altaz" in refused(
        f"{START} --from GCRF --to altaz --site 1,2 --no-diurnal-aberration"
    )
    _, err = run(f"{START} --from TOD --to ITRS")
    assert err.startswith("hiltonframes: note: ITRS is astropy's own frame")
    assert err.count("\n") == 1
    assert (
        run(f"{START} --from TEME --to ITRF")[1] == run(f"{START} --from GCRF --to CIRS")[1] == ""
    )


@pytest.mark.parametrize("line", ["transform 1 2 --to MOD --time 2190-01-01", "eop 1900-01-01"])
def test_erfas_doubts_become_one_warning_of_ours(run, line):
    _, err = run(line)
    assert "dubious" not in err
    assert sum("UTC" in text for text in err.splitlines()) == 1


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--from TOE --to TOD", "TOE has the axes of one epoch: give --axes-epoch"),
        ("--from GCRF --to TOD_EARTH --axes-epoch J2010", "neither GCRF nor TOD_EARTH"),
        ("--from GCRF --to TOD --from-axes-epoch J2010", "does not apply to GCRF"),
        ("--from GCRF --to ITRF2014 --itrf 2008", "--itrf disagrees with ITRF2014"),
        ("--from GCRF --to TOD --itrf 2008", "--itrf applies to neither"),
        ("--from ICRF --to TOD --center EROS", "The centre must be"),
        ("--from GCRF --to TOD --to-center moon", "TOD cannot have its origin at the MOON"),
        ("--from ECLIPJ2000 --to TOD", "give their origin"),
        ("--from fk5 --to TOD --to-center earth", "not fk5"),
        ("--from GCRF --to ECLIPJ2000 --frame-bias 3", "--frame-bias applies to neither"),
        ("--from GCRF --to TOD --equinox J2024", "--equinox applies to neither"),
        ("--from GCRF --to TODD", "Did you mean TOD"),
        ("--from GCRF --to TOD --ephemeris de421.bsp", "goes with a body's name"),
    ],
)
def test_an_option_that_does_not_fit_is_refused(refused, words, cause):
    assert cause in refused(f"{START} {words}")


def test_the_moon_on_a_jpl_kernel(rows):
    line = f"transform Moon --ephemeris '{DE421}'"
    # Both are Skyfield's places on DE421, to the digits given.
    (row,) = rows(
        f"{line} --to hf_altaz --time 2022-12-24T02:00 --site 148.263519,-32.99839,414.666"
    )
    within([row["az"] - 64.576295, row["alt"] - 77.920713], 3e-6, "deg")
    (row,) = rows(f"{line} --to icrs --time 2017-04-06 --site 67.787260W,22.959748S,5186")
    expected = SkyCoord("09h05m23.65s +15d36m28.9s")
    within(apart(SkyCoord(row["ra"], row["dec"], unit="deg"), expected), 9e4)
    assert solar_system_ephemeris.get() == "builtin"


def test_a_body_is_seen_as_observe_sees_it(rows, run):
    (row,) = rows(f"transform sun --to TOD --time {WHEN.isot} --pn-model 1980")
    expected = hf.observe("sun", WHEN, pn_model="1980").apparent
    within(apart(SkyCoord(row["ra"], row["dec"], unit="deg"), expected), 1e-3)
    assert row["distance"] == pytest.approx(expected.distance.to_value(u.km), rel=1e-14)
    assert (
        "place: astrometric, from the geocentre" in run("transform mars --to fk5 --time J2020")[0]
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("transform vega --to icrs --time J2020", "or one of sun, moon"),
        ("transform earth --to icrs --time J2020", "or one of sun, moon"),
        ("transform moon --to icrs", "needs a time"),
        ("transform moon --to hf_altaz --time J2020", "--site"),
        ("transform moon --to ITRF --time J2020 --site 1,2", "--site does not apply to ITRF"),
        ("transform moon --from icrs --to TOD --time J2020", "--from does not apply"),
        ("transform moon --to TOD --time J2020 --ephemeris missing.bsp", "is no file"),
        ("explain moon --to TOD --time J2020", "takes a position"),
    ],
)
def test_a_body_needs_what_it_needs(refused, line, cause):
    assert cause in refused(line)


@pytest.mark.parametrize("name", ["de421.bsp", "DE440s.bsp", "de430", "jpl", "builtin"])
def test_a_kernel_in_the_working_folder_is_read_whatever_its_name(name, tmp_path, monkeypatch):
    # astropy itself takes each of these names for something other than the file.
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).symlink_to(DE421)
    state = QTable({"x": [2000] * u.km, "y": [0] * u.km, "z": [0] * u.km})
    moon = hf.Geometric(center_body="moon", obstime="2024-01-01")
    by_name, by_path = (
        hf.transform_table(state, "ICRF", from_frame=moon, to_center="earth", ephemeris=kernel)
        for kernel in (name, DE421)
    )
    assert by_name.as_array() == by_path.as_array()


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("--from EME2000 --to ICRF", "ICRF is taken to have the centre barycenter"),
        ("--from EME2000 --to ICRF --to-center earth", None),
        ("--from EME2000 --center earth --to ICRF", None),
        ("--from GCRF --to EME2000", None),
        ("--from GCRF --to TDR", "TDR has no polar motion here"),
    ],
)
def test_a_name_that_means_more_than_one_thing_is_remarked_on(run, words, said):
    remarks = run(f"{START} {words}")[1]
    assert said in remarks if said else not remarks


def test_a_unit_that_contradicts_the_heading_gives_a_warning(run, tmp_path):
    (tmp_path / "star.csv").write_text("ra (deg),dec\n10,20\n")
    line = "convert star.csv - --to galactic --unit ra="
    assert "overrules the unit that column ra (deg) states: deg" in run(f"{line}hours")[1]
    assert "overrules" not in run(f"{line}deg")[1]
