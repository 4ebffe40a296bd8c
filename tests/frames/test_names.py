"""Frames by name."""

import astropy.coordinates as ac
import pytest
from astropy.utils.exceptions import AstropyUserWarning

import hiltonframes as hf
from hiltonframes.frames.names import read_name


@pytest.mark.parametrize(
    ("names", "frame"),
    [
        ("EME2000, eme2000, EME-2000, J2000A", hf.EME2000),
        ("GCRF, gcrs, GCRS, GCRF2", ac.GCRS),
        ("ICRF, ICRF3, icrs", ac.ICRS),
        ("MOD, mod, MeanOfDate, mean of date, MOD_EARTH", hf.MeanOfDate),
        ("TOD,  trueofdate , true-of-date, True_Of_Date, TOD_EARTH", hf.TrueOfDate),
        ("TEME, teme", ac.TEME),
        ("TEMEOFDATE, TEME of date, hf_teme", hf.TEME),
        ("TIRS, TIRF, GTOD, EFG, PEF, pef", hf.TIRS),
        ("CIRS, hf_cirs, CIRF", hf.CIRS),
        ("cirs, Cirs", ac.CIRS),
        ("ITRF, ITRF2020, ITRF20, hf_itrs, FIXED_EARTH, ECEF, WGS84, WGS-84, IGS20", hf.ITRS),
        ("itrs, ITRS", ac.ITRS),
        ("J2000Dynamical", hf.J2000Dynamical),
    ],
)
def test_frames_by_name(names, frame):
    assert {hf.frame_from_name(name) for name in names.split(", ")} == {frame}


@pytest.mark.parametrize("name", ["TDR", "grc"])
def test_a_name_that_has_polar_motion_elsewhere_warns_wherever_it_is_taken(name):
    frame = hf.EME2000(obstime="2024-01-01")
    with pytest.warns(AstropyUserWarning, match="has no polar motion here"):
        assert hf.frame_from_name(name) is hf.TIRS
    for call in (
        lambda: hf.rotation(frame, name),
        lambda: hf.rotator(name, hf.ITRS, "2024-01-01"),
        lambda: hf.explain(ac.SkyCoord(1, 2, unit="deg", frame=frame), name),
    ):
        with pytest.warns(AstropyUserWarning, match="has no polar motion here"):
            call()


def test_every_name_in_the_graph_keeps_its_meaning():
    for name in ac.frame_transform_graph.get_names():
        assert hf.frame_from_name(name) is ac.frame_transform_graph.lookup_name(name)


@pytest.mark.parametrize(
    ("name", "itrf"),
    [
        ("ITRF-93", "ITRF93"),
        ("ITRF1997", "ITRF97"),
        ("itrf 2014", "ITRF2014"),
        ("IGb08", "ITRF2008"),
    ],
)
def test_a_realisation_is_carried_or_else_warned_of(name, itrf):
    assert read_name(name).attributes == {"itrf": itrf}
    with pytest.warns(AstropyUserWarning, match=f'itrf="{itrf}"') as caught:
        assert hf.frame_from_name(name) is hf.ITRS
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("name", "frame"),
    [
        ("MOE_EARTH", hf.MeanOfDate),
        ("mean-of-epoch", hf.MeanOfDate),
        ("toe_earth", hf.TrueOfDate),
        ("TEMEOfEpoch", hf.TEME),
    ],
)
def test_a_frame_of_epoch_is_warned_of(name, frame):
    with pytest.warns(AstropyUserWarning, match="of date unless it is given axes_epoch") as caught:
        assert hf.frame_from_name(name) is frame
    assert [warning.filename for warning in caught] == [__file__]


def test_a_year_with_no_realisation_is_warned_of():
    with pytest.warns(AstropyUserWarning, match="'ITRF2026' is not a.*taken as ITRF2020"):
        assert hf.frame_from_name("ITRF2026") is hf.ITRS


def test_a_name_says_whether_its_axes_are_frozen():
    for axes, names in {
        "epoch": "TOE_EARTH MOE_EARTH TEMEOFEPOCH true-of-epoch",
        "date": "TOD_EARTH MOD_EARTH TEMEOFDATE",
        None: "TOD MOD TEME EME2000",
    }.items():
        assert {read_name(name).axes_of for name in names.split()} == {axes}


@pytest.mark.parametrize(
    ("name", "center", "frame"),
    [
        ("ICRF", "EARTH", ac.GCRS),
        ("ICRF2", " Earth", ac.GCRS),
        ("EME2000", "EARTH", hf.EME2000),
        ("TEME", "earth", ac.TEME),
        ("ICRF", "SOLAR SYSTEM BARYCENTER", ac.ICRS),
        ("EME2000", "SOLAR_SYSTEM_BARYCENTER", hf.J2000Dynamical),
    ],
)
def test_the_centre_chooses_the_origin(name, center, frame):
    assert hf.frame_from_name(name, center=center) is frame


@pytest.mark.parametrize(
    ("name", "center", "cause"),
    [
        ("ICRF", "EROS", "origin at 'EROS'"),
        ("GCRF", "EARTH BARYCENTER", "GCRF cannot have its origin at the EARTH BARYCENTER"),
        ("ICRF", "", "origin at ''"),
        ("TOD", "SSB", "TOD cannot have its origin at the SOLAR SYSTEM BARYCENTER"),
        ("j2000dynamical", "EARTH", "cannot have its origin at the EARTH"),
        ("hf_altaz", "EARTH", "cannot have its origin at the EARTH"),
        ("j2000", None, r"ambiguous.*icrs.*j2000dynamical.*fk5.*rotating"),
        ("ITRF123", None, r"'ITRF123' is not.*EME2000.*hf_itrs"),
        ("true-of-dat", None, "Did you mean trueofdate"),
        ("EME200", None, "Did you mean EME2000"),
        ("TOD_MOON", None, "not the name of a frame"),
        ("", None, "not the name of a frame"),
        ("x" * 100_000, None, "not the name of a frame"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_cannot_be_served_is_refused(name, center, cause):
    with pytest.raises(ValueError, match=cause):
        hf.frame_from_name(name, center)


@pytest.mark.parametrize(
    ("name", "center", "keywords"),
    [
        ("ECLIPJ2000", None, 'ref_axes="ECLIPJ2000"'),
        ("eclip-j2000", "Sun", 'center_body="sun", ref_axes="ECLIPJ2000"'),
        ("ICRF", "MARS BARYCENTER", 'center_body="mars-barycenter", ref_axes="ICRF"'),
        ("EME2000", "MOON", 'center_body="moon", ref_axes="EME2000"'),
    ],
)
def test_geometric_comes_with_what_to_give_it(name, center, keywords):
    with pytest.warns(AstropyUserWarning, match=rf"Use Geometric\({keywords}\)"):
        assert hf.frame_from_name(name, center) is hf.Geometric
    assert hf.frame_from_name("geometric") is hf.Geometric


def test_names_are_strings():
    for arguments in ([2000], ["ICRF", 399]):
        with pytest.raises(TypeError, match="string"):
            hf.frame_from_name(*arguments)
