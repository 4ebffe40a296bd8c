"""A message's frame, and turning it."""

import astropy.coordinates as ac
import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import ConvertError
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning

import hiltonframes as hf

from ...helpers import FLOAT32_NOISE, SITE, apart, jd, within
from .messages import FULL, STATE, covariance, read, rows, text, written

WHEN = Time(STATE[:19])
OF_EPOCH = {"REF_FRAME": "TOD", "REF_FRAME_EPOCH": "2024-01-01T00:00:00"}
SPIN = 2 * np.pi * 1.00273781191135448 / 86400  # The rate of the Earth rotation angle.


def only(message):
    (segment,) = message.segments
    return segment


def test_icrf_around_the_earth_is_the_gcrs():
    # The first state of the low orbit in the tests of the Python package "oem".
    row = "2020-06-01T12:00:00 -4706.641952872011 -2918.623186846944 3932.995817738559 1 -6 -4"
    states = only(read(text(row, CENTER_NAME="Earth", REF_FRAME="ICRF"))).states
    height = states.hf_itrs.earth_location.height.to_value(u.m)
    assert height.round() == 421_612
    time, position = states.obstime, states.cartesian.xyz.to_value(u.m).T
    fixed = erfa.rxp(erfa.c2t06a(*jd(time.tt), *jd(time), 0, 0), position)
    height = states.transform_to(hf.ITRS(eop="zero")).earth_location.height.to_value(u.m)
    within(height - erfa.gc2gd(1, fixed)[2], 1e-6, "m")


@pytest.mark.parametrize(
    ("keys", "frame"),
    [
        ({"REF_FRAME": "eme2000", "REF_FRAME_EPOCH": "2000-001T12:00:00"}, hf.EME2000()),
        ({"REF_FRAME": "TEME"}, hf.TEME()),
        (OF_EPOCH | {"REF_FRAME": "TEME"}, hf.TEME(axes_epoch="2024-01-01")),
        (OF_EPOCH | {"REF_FRAME": "MOE_EARTH"}, hf.MeanOfDate(axes_epoch="2024-01-01")),
        ({"REF_FRAME": "ITRF-93"}, hf.ITRS(itrf="ITRF93")),
        ({"REF_FRAME": "GTOD"}, hf.TIRS()),
        ({"REF_FRAME": "ICRF", "CENTER_NAME": "SOLAR SYSTEM BARYCENTER"}, ac.ICRS()),
        ({"REF_FRAME": "EME2000", "CENTER_NAME": "SSB"}, hf.J2000Dynamical()),
    ],
)
def test_the_keys_give_the_frame(keys, frame):
    states = only(read(text(**keys))).states
    assert states.obstime == WHEN
    assert states.v_y == 7.5 * u.km / u.s
    timed = {"obstime": states.obstime} if "obstime" in frame.frame_attributes else {}
    assert states.frame.is_equivalent_frame(frame.replicate_without_data(**timed))


@pytest.mark.parametrize(("system", "behind_tai"), [("GPS", 19), ("tai", 0), ("TT", -32.184)])
def test_the_time_system_governs_every_time(system, behind_tai, tmp_path):
    message = read(text(TIME_SYSTEM=system, **OF_EPOCH))
    states = only(message).states
    within((states.obstime - Time(STATE[:19], scale="tai")).sec - behind_tai, 1e-10, "s")
    within((states.axes_epoch - Time("2024-01-01", scale="tai")).sec - behind_tai, 1e-10, "s")
    mean = message.transform_to(hf.MeanOfDate(axes_epoch=states.axes_epoch))
    assert "REF_FRAME_EPOCH = 2024-01-01T00:00:00\n" in written(mean, tmp_path)


@pytest.mark.parametrize("system", ["UT1", "TDB", "TCB", "TCG"])
def test_the_other_time_systems(system):
    segment = only(read(text(STATE + " 0 0 0", TIME_SYSTEM=system)).transform_to("TIRS"))
    time = Time(STATE[:19], scale=system.lower())
    start = ac.GCRS([7000, 0, 0] * u.km, representation_type="cartesian", obstime=time)
    expected = start.transform_to(hf.TIRS(obstime=time))
    within(apart(segment.positions.value, expected), FLOAT32_NOISE)


def test_what_is_ambiguous_asks_for_an_option():
    with pytest.raises(ValueError, match=r"J2000 is ambiguous.*frame="):
        read(text(REF_FRAME="J2000"))
    with pytest.raises(ValueError, match=r"TIME_SYSTEM = MRT .*time_system="):
        read(text(TIME_SYSTEM="MRT"))
    with pytest.raises(ValueError, match="TOE_EARTH needs a REF_FRAME_EPOCH"):
        read(text(REF_FRAME="TOE_EARTH"))
    with pytest.raises(ValueError, match="Did you mean EME2000"):
        read(text(REF_FRAME="EME200"))
    with pytest.warns(AstropyUserWarning, match="REF_FRAME_EPOCH is ignored"):
        read(text(**OF_EPOCH | {"REF_FRAME": "TOD_EARTH"}))

    unclear = text(STATE, covariance(STATE[:19], "J2000"), REF_FRAME="J2000", TIME_SYSTEM="MRT")
    segment = only(read(unclear, frame="ICRF", time_system="tt", center="earth"))
    assert (segment.states.frame.name, segment.times.scale) == ("gcrs", "tt")
    assert (segment.metadata["REF_FRAME"], segment.covariance_frames) == ("ICRF", ("ICRF",))


def test_a_frame_that_the_user_gives_keeps_what_it_leaves_unsaid():
    states = only(read(text(**OF_EPOCH), frame=hf.TrueOfDate(pn_model="1980"))).states
    assert (states.pn_model, states.axes_epoch) == ("1980", Time("2024-01-01"))
    with pytest.warns(AstropyUserWarning, match="which is taken as TOD_EARTH"):
        assert only(read(text(**OF_EPOCH), frame="TOD_EARTH")).states.axes_epoch is None
    assert only(read(text(REF_FRAME="ITRF-97"), frame=hf.ITRS(eop="zero"))).states.itrf == "ITRF97"


def test_true_of_epoch_to_true_of_date():
    segment = only(read(text(**OF_EPOCH)).transform_to(hf.TrueOfDate(eop="zero")))
    then, now = (erfa.pnm06a(*jd(time.tt)) for time in (Time("2024-01-01"), WHEN))
    within(segment.positions.to_value(u.m) - now @ then.T @ [7e6, 0, 0], 2e-7, "m")
    within(segment.positions.to_value(u.m) - [6999999.938, 851.445, 369.872], 5e-4, "m")
    assert "REF_FRAME_EPOCH" not in segment.metadata


def test_a_realisation_is_changed_and_never_lent():
    message = read(text(STATE + " 0 0 0", covariance(STATE[:19]), REF_FRAME="ITRF-93"))
    expected = only(message).states.transform_to(hf.ITRS(itrf="ITRF2020")).cartesian.xyz.T
    for target in ("ITRF", hf.ITRS, ac.ITRS()):
        segment = only(message.transform_to(target))
        assert segment.metadata["REF_FRAME"] == "ITRF2020"
        within((segment.positions - expected).to_value(u.m), 1e-8, "m")
    assert 0.1 * u.m < np.linalg.norm(expected - only(message).positions) < 0.3 * u.m
    assert np.allclose(segment.covariances, only(message).covariances, rtol=1e-12, atol=0)


@pytest.mark.parametrize(
    ("frame", "name"),
    [
        ("icrf", "ICRF"), (ac.GCRS, "GCRF"), ("EFG", "EFG"), ("ECEF", "ITRF2020"),
        ("itrf93", "ITRF-93"), (hf.ITRS(itrf=94), "ITRF1994"), ("true-of-date", "TOD"),
        (ac.TEME(), "TEME"), ("CIRS", "CIRS"),
    ],
)  # fmt: skip
def test_the_name_that_is_written_reads_back(frame, name, tmp_path):
    there = read(written(read(text(REF_FRAME="EME2000")).transform_to(frame), tmp_path))
    assert only(there).metadata["REF_FRAME"] == name
    within(only(there.transform_to("EME2000")).positions.value - [7000, 0, 0], 1e-11, "km")


def test_a_model_is_recorded_in_a_comment_that_opens_no_file(tmp_path):
    start = read(text(REF_FRAME="EME2000", version="1.0"))
    frame = hf.TrueOfDate(pn_model="1980", eop="zero", axes_epoch="2020-01-01")
    output = written(start.transform_to(frame), tmp_path)
    assert output.startswith("CCSDS_OEM_VERS = 2.0")  # Version 1 has no REF_FRAME_EPOCH.
    assert "COMMENT hiltonframes: TOE_EARTH has pn_model = 1980\n" in output
    back = read(output).transform_to("EME2000")
    within(only(back).positions.value - [7000, 0, 0], 1e-11, "km")
    assert "COMMENT" not in written(back, tmp_path)
    assert only(read(output.replace("= TOE_EARTH", "= MOE_EARTH"))).states.pn_model is None

    own = tmp_path / "own.csv"
    own.write_text("mjd,xp,yp,ut1_utc\n" + "".join(f"{60490 + n},0.1,0.4,0\n" for n in range(5)))
    for eop in (own, hf.EOP.table(source=own)):
        assert only(read(output.replace("eop = zero", f"eop = {eop}"))).states.eop is None
    output = written(read(text(REF_FRAME="ITRF2020"), frame=hf.ITRS(eop=own)), tmp_path)
    assert "rests on the Earth orientation file own.csv\n" in output


def test_a_point_on_the_ground_is_accelerated_toward_the_axis():
    ground = read(text(STATE[:19] + " 4000 3000 3900 0 0 0 0 0 0", REF_FRAME="TIRS"))
    turned = only(ground.transform_to(hf.CIRS(eop="zero")))
    expected = -(SPIN**2) * turned.positions.to_value(u.m) * [1, 1, 0]
    within(turned.accelerations.to_value(u.m / u.s**2) - expected, 1e-13, "m/s²")


def test_accelerations_are_the_rates_of_pyerfas_positions():
    seconds, rate = np.arange(-3, 4) * 30.0, 1.1e-3
    time = Time(WHEN + 3600 * u.s + seconds * u.s, precision=6)
    plane = np.array([[1, 0, 0], [0, 0.6, 0.8]]) * 7000
    r, v, a = (
        rate**n * np.cos(rate * seconds[:, None] + [n, n - 1] * np.array(np.pi / 2)) @ plane
        for n in range(3)
    )
    fixed = read(text(*rows(time, r, v, a))).transform_to(hf.ITRS(eop="zero"))
    positions = erfa.rxp(erfa.c2t06a(*jd(time.tt), *jd(time), 0, 0), r)
    second_rate = np.array([2, -27, 270, -490, 270, -27, 2]) @ positions / (180 * 30.0**2)
    # Coriolis's term is 0.7 m/s² here, and the centrifugal one 0.04 m/s².
    within((only(fixed).accelerations.value[3] - second_rate) * 1e3, 3e-9, "m/s²")
    within((only(fixed.transform_to("GCRF")).accelerations.value - a) * 1e3, 1e-13, "m/s²")


@pytest.mark.parametrize("named", [None, "GCRF", "EME2000"])
def test_a_covariance_turns_as_a_cloud_of_states_does(named):
    later = Time(["2024-07-01T05:00:00"] * 6)  # It has an epoch of its own.
    message = read(text(STATE, covariance(later[0].isot, named)))
    cloud = np.linalg.cholesky(only(message).covariances[0]).T
    moved = only(read(text(*rows(later, cloud), REF_FRAME=named or "GCRF")).transform_to("ITRF"))
    offsets = np.hstack([moved.positions.value, moved.velocities.value])
    turned = only(message.transform_to("ITRF"))
    within(turned.covariances[0] / (offsets.T @ offsets) - 1, 3e-12, "of itself")
    assert turned.covariance_frames == (named and "ITRF2020",)


def test_rtn_is_the_same_covariance_in_a_frame_that_turns(tmp_path):
    def inertial(message):
        """Return the covariance in the GCRS, from the axes of the inertial orbit."""
        segment = only(message)
        states = segment.states.transform_to(ac.GCRS(obstime=segment.times))[0]
        r, v = states.cartesian.xyz.value, states.velocity.d_xyz.value
        normal = np.cross(r, v)
        axes = np.array([x / np.linalg.norm(x) for x in (r, np.cross(normal, r), normal)])
        both = np.kron(np.eye(2), axes)
        return both.T @ segment.covariances[0] @ both

    start = read(text(STATE[:19] + " 5000 4000 3000 -4 2 5", covariance(STATE[:19], "RTN")))
    output = written(start.transform_to("ITRF"), tmp_path)
    assert "RTN axes follow the inertial orbit" in output
    for message in (read(output), read(output).transform_to("TOD")):
        assert only(message).covariance_frames == ("RTN",)
        within(inertial(message) / inertial(start) - 1, 2e-13, "of itself")


@pytest.mark.filterwarnings("ignore:.*USEABLE_START_TIME")
def test_each_segment_has_its_own_frame_and_keeps_its_text():
    before = read(FULL)
    after = before.transform_to("TEME")
    assert (after.header, after.comments) == (before.header, before.comments)
    for old, new in zip(before.segments, after.segments, strict=True):
        kept = {key: value for key, value in old.metadata.items() if key != "REF_FRAME_EPOCH"}
        assert new.metadata == kept | {"REF_FRAME": "TEME"}
        for name in ("epochs", "comments", "metadata_comments", "covariance_comments"):
            assert getattr(new, name) == getattr(old, name)
        expected = old.states.frame.transform_to(hf.TEME(obstime=old.times))
        within((new.velocities - expected.velocity.d_xyz.T).value, 1e-14, "km/s")
    assert np.isnan(after.segments[0].accelerations).all(axis=1).tolist() == [False, True, False]


@pytest.mark.parametrize("center", ["MARS BARYCENTER", "SOLAR SYSTEM BARYCENTER"])
def test_around_another_centre_only_inertial_axes_turn(center, tmp_path):
    data = STATE, covariance(STATE[:19], "ITRF1997")
    message = read(text(*data, CENTER_NAME=center, REF_FRAME="ICRF"))
    bias, _, with_precession = erfa.bp06(*jd(WHEN.tt))
    turned = only(message.transform_to("EME2000"))
    within(turned.positions.to_value(u.m) - bias @ [7e6, 0, 0], 1e-5, "m")
    assert (turned.metadata["CENTER_NAME"], turned.covariance_frames) == (center, ("ITRF1997",))
    assert np.array_equal(turned.covariances, only(message).covariances)

    frozen = read(written(message.transform_to(hf.MeanOfDate(axes_epoch=WHEN)), tmp_path))
    assert only(frozen).metadata["REF_FRAME"] == "MOE_EARTH"
    within(only(frozen).positions.to_value(u.m) - with_precession @ [7e6, 0, 0], 1e-8, "m")
    assert only(frozen.transform_to(ac.ICRS)).metadata["REF_FRAME"] == "ICRF"

    for target in ("ITRF", "TOD", "TEME"):
        with pytest.raises(ConvertError, match=f"centred on {center}"):
            message.transform_to(target)
    for keys in ({"REF_FRAME": "MCI"}, {"REF_FRAME": "ITRF"}, OF_EPOCH):
        with pytest.raises(ConvertError, match="only inertial axes"):
            read(text(CENTER_NAME=center, **keys)).transform_to("ICRF")


@pytest.mark.parametrize(
    ("center", "axes"), [("EROS", "EME2000"), ("MARS", "MCI"), ("MARS", "TOD")]
)
def test_states_that_no_frame_can_place_are_not_taken_for_the_earths(center, axes):
    states = only(read(text(CENTER_NAME=center, REF_FRAME=axes))).states
    assert (states.x, states.obstime, states.center_name) == (7000 * u.km, WHEN, center)
    with pytest.raises(ConvertError):
        states.transform_to(hf.ITRS())


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (ac.ICRS(), "GCRF has the same axes"),
        ("j2000dynamical", "EME2000 has the same axes"),
        (hf.AltAz(location=SITE), "cannot be in the frame hf_altaz"),
        (hf.TrueOfDate(location=SITE), "at a site"),
        (ac.GCRS(obsgeoloc=[1, 0, 0] * u.km), "at a site"),
        (hf.MeanOfDate(axes_epoch=["J2000", "J2010"]), "one REF_FRAME_EPOCH"),
        ("TOE_EARTH", "needs the epoch"),
    ],
)
def test_a_frame_that_no_message_can_name_is_refused(frame, cause):
    with pytest.raises((ConvertError, ValueError), match=cause):
        read(text()).transform_to(frame)
