"""Whatever a message states of its frame, epochs or units is honoured, refused or warned of.

Sections and tables are those of CCSDS 502.0-B-3.
"""

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import ConvertError
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning

import hiltonframes as hf
from hiltonframes.exceptions import collected_notes

from ...helpers import jd, within
from .messages import STATE, TRIANGLE, contents, covariance, read, text, written

NOW, EPOCH = STATE[:19], "2020-01-01T00:00:00"
THREE = [STATE.replace("00:00 ", f"0{minute}:00 ") for minute in range(3)]


@pytest.mark.parametrize(
    "keys",
    [
        {"REF_FRAME": "EME2000"},
        {"REF_FRAME": "GCRF", "REF_FRAME_EPOCH": "soon"},
        {"REF_FRAME": "ITRF2014"},
        {"REF_FRAME": "ITRF2000", "REF_FRAME_EPOCH": "2000-01-01T12:00:00"},
        {"REF_FRAME": "ICRF", "CENTER_NAME": "MARS"},
    ],
)
def test_an_epoch_that_the_frame_cannot_take_gives_a_warning(keys):
    """Table 5-3 has it only for a frame whose epoch is not intrinsic."""
    with pytest.warns(AstropyUserWarning, match=f"EPOCH is ignored: {keys['REF_FRAME']} has"):
        message = read(text(**{"REF_FRAME_EPOCH": EPOCH} | keys))
    plain = read(text(**keys | {"REF_FRAME_EPOCH": None}))
    assert contents(message.transform_to("ICRF")) == contents(plain.transform_to("ICRF"))


def test_the_epoch_may_be_that_of_a_covariances_axes():
    """Against pyerfa's pmat06."""
    message = read(text(STATE, covariance(NOW, "MOE_EARTH"), REF_FRAME_EPOCH=EPOCH))
    turn = np.kron(np.eye(2), erfa.pmat06(*jd(Time(EPOCH).tt)))
    expected = turn.T @ message.segments[0].covariances[0] @ turn
    within(message.transform_to("GCRF").segments[0].covariances[0] - expected, 1e-18, "km²")


def test_a_covariance_that_cannot_be_turned_is_named_and_never_loses_its_epoch():
    """In SANA's registry, ALIGN_EARTH is the Earth-fixed axes as they were at an epoch."""
    with collected_notes() as notes:
        for name in ("J2000", "RTN"):
            read(text(STATE, covariance(NOW, name))).transform_to("TOD")
    assert notes == ["covariances in J2000 cannot be turned, and keep that frame"]
    aligned = read(text(STATE, covariance(NOW, "ALIGN_EARTH"), REF_FRAME_EPOCH=EPOCH))
    with pytest.raises(ConvertError, match=r"ALIGN_EARTH cannot be turned.*REF_FRAME_EPOCH"):
        aligned.transform_to("TOD")
    kept = aligned.transform_to(hf.TrueOfDate(axes_epoch=EPOCH)).segments[0]
    assert kept.covariance_frames == ("ALIGN_EARTH",)


@pytest.mark.parametrize(
    ("keys", "frame", "said"),
    [
        ({"REF_FRAME": "GCRF"}, "EME2000", "GCRF, which is taken as EME2000"),
        ({"REF_FRAME": "ITRF-93"}, "ITRF2014", "ITRF-93, which is taken as ITRF2014"),
        ({"REF_FRAME": "TOD", "REF_FRAME_EPOCH": EPOCH}, "TOD_EARTH", f"TOD of {EPOCH}, which"),
        ({"REF_FRAME_EPOCH": EPOCH}, "GCRF", f"GCRF of {EPOCH}, which is taken as GCRF"),
        ({"REF_FRAME": "MOD"}, hf.TrueOfDate(pn_model="1980"), "MOD, which is taken as TOD"),
        ({"REF_FRAME": "TDR"}, "GCRF", "TDR, which is taken as GCRF"),
    ],
)
def test_a_frame_that_contradicts_the_file_gives_a_warning(keys, frame, said):
    with pytest.warns(AstropyUserWarning, match=f"has REF_FRAME = {said}"):
        read(text(**keys), frame=frame)


@pytest.mark.parametrize(
    ("keys", "frame", "said"),
    [
        ({"REF_FRAME": "J2000"}, "ICRF", "J2000, which is taken as ICRF"),
        ({"REF_FRAME": "TDR"}, "ITRF", "TDR, which is taken as ITRF"),
        ({"REF_FRAME": "MOD", "REF_FRAME_EPOCH": EPOCH}, hf.MeanOfDate(pn_model="1980"), None),
        ({"REF_FRAME": "ICRF"}, "GCRF", None),
        ({"REF_FRAME": None}, "GCRF", None),
    ],
)
def test_a_frame_that_settles_the_files_is_only_noted(keys, frame, said):
    with collected_notes() as notes:
        read(text(**keys), frame=frame)
    assert [f"has REF_FRAME = {said}" in each for each in notes] == ([True] if said else [])


def test_a_file_of_earth_orientation_that_a_comment_names_is_asked_for():
    comment = "COMMENT hiltonframes: ITRF2020 rests on the Earth orientation file own.csv"
    with collected_notes() as notes:
        read(text(REF_FRAME=f"ITRF2020\n{comment}"))
    assert notes[0].endswith("own.csv, which is used only if given with eop=")


def test_a_z_in_another_time_system_gives_a_warning():
    """A Z stands for UTC (7.5.10), but TIME_SYSTEM governs every epoch (7.5.11)."""
    content = text(STATE.replace(" ", "Z ", 1), TIME_SYSTEM="TAI")
    with pytest.warns(AstropyUserWarning, match=r"ends in Z.* TAI.*time_system="):
        assert read(content).segments[0].times == Time(NOW, scale="tai")
    with pytest.warns(AstropyUserWarning, match="TAI, which is taken as UTC"):
        assert read(content, time_system="utc").segments[0].times == Time(NOW, scale="utc")


@pytest.mark.parametrize("system", ["GMST", "MET", "MRT", "SCLK"])
def test_the_standards_other_clocks_are_refused(system):
    """Section 3.2.3.2."""
    with pytest.raises(ValueError, match=f"TIME_SYSTEM = {system} cannot"):
        read(text(TIME_SYSTEM=system))


@pytest.mark.parametrize("system", ["UTC", "GPS"])
def test_states_outside_the_useable_span_give_a_warning_as_they_leave_the_message(system, tmp_path):
    """Table 5-3 lets them be fictitious."""
    span = {"USEABLE_START_TIME": "2024-183T00:01:00", "USEABLE_STOP_TIME": THREE[1][:19]}
    turned = read(text(*THREE, TIME_SYSTEM=system, **span)).transform_to("TOD")
    assert read(written(turned, tmp_path)).segments[0].metadata.items() >= span.items()
    cause = "1 state before its USEABLE_START_TIME.* 1 state after its USEABLE_STOP_TIME"
    for take in (
        lambda: turned.segments[0].states,
        lambda: hf.read_coordinates(tmp_path / "written"),
        lambda: hf.transform_table(tmp_path / "written", "GCRF"),
    ):
        with pytest.warns(AstropyUserWarning, match=cause):
            assert len(take()) == 3
    assert read(text(THREE[1], **span)).segments[0].states.x == 7000 * u.km


def test_states_outside_the_total_span_give_a_warning():
    """In table 5-3, START_TIME and STOP_TIME cover all the data."""
    with pytest.warns(AstropyUserWarning, match="2 states after its STOP_TIME"):
        assert len(read(text(*THREE, STOP_TIME=NOW)).segments[0].epochs) == 3
    with pytest.warns(AstropyUserWarning, match="START_TIME is ignored: 'soon' is not an epoch"):
        read(text(START_TIME="soon"))
    read(text(START_TIME=f"{NOW}.0005", STOP_TIME="2999-01-01T00:00:00"))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (STATE.replace("7000", "7000 [m]"), "line 14: .*no units in brackets"),
        (covariance(NOW).replace("4e-4", "4e-4[km**2]"), "line 16: .*no units in brackets"),
        (
            covariance(NOW).replace(TRIANGLE, f"{TRIANGLE}\nCOV_REF_FRAME = RTN\nEPOCH = {NOW}"),
            "line 22: COV_REF_FRAME must stand between its EPOCH and its matrix",
        ),
    ],
    ids=["state", "covariance", "frame"],
)
def test_kvn_shows_no_units_and_keeps_its_order(data, cause):
    """Sections 7.7.2 and 7.4.8."""
    with pytest.raises(ValueError, match=cause):
        read(text(STATE, data))


@pytest.mark.parametrize(
    ("tag", "cause"),
    [
        ('X UNITS="m"', "X must be in km, not m"),
        ('X_DOT unit="m/s"', "X_DOT must be in km/s, not m/s"),
        ('X_DDOT ndm:units="m/s**2"', r"X_DDOT must be in km/s\*\*2"),
        ('CX_DOT_X units="km**2"', r"CX_DOT_X must be in km\*\*2/s,"),
        ('stateVector units="m"', "stateVector no attribute 'units'"),
        ('EPOCH scale="TAI"', "EPOCH no attribute 'scale'"),
        ('REF_FRAME epoch="2020"', "REF_FRAME no attribute 'epoch'"),
        ('CX_DOT_X_DOT units="km**2/s**2" xmlns=""', None),
        ('stateVector id="7"', None),
    ],
)
def test_an_attribute_of_xml_is_the_schemas_or_is_refused(tag, cause, tmp_path):
    """The schema gives each number one unit, and no other element an attribute."""
    plain = written(read(text(STATE + " 0 0 0", covariance(NOW))), tmp_path, "xml")
    content = plain.replace(f"<{tag.split()[0]}>", f"<{tag}>")
    if cause is None:
        assert contents(read(content)) == contents(read(plain))
        return
    with pytest.raises(ValueError, match=cause):
        read(content)
