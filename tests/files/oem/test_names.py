"""The names of frames in messages, against the standard, the registry and other programs."""

import astropy.units as u
import erfa
import pytest
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning

import hiltonframes as hf

from ...helpers import jd, within
from .messages import STATE, covariance, read, text, written

WHEN, EPOCH = Time(STATE[:19]), "2020-01-01T00:00:00"


@pytest.mark.parametrize(
    ("frame", "name"),
    [
        # CCSDS 502.0-B-3, section 3.2.3.3. Orekit's CelestialBodyFrame has each of these.
        ("gcrs", "GCRF"), (hf.EME2000, "EME2000"), (hf.TrueOfDate, "TOD"), (hf.TEME, "TEME"),
        (hf.ITRS(itrf=93), "ITRF-93"), (hf.ITRS(itrf=97), "ITRF-97"),
        (hf.ITRS(itrf=2000), "ITRF2000"),
        # SANA's registry of celestial body reference frames.
        ("MOD", "MOD_EARTH"), (hf.CIRS, "CIRS"), (hf.TIRS, "TIRS"), (hf.ITRS, "ITRF2020"),
        ("TOD_EARTH", "TOD_EARTH"), ("TEMEOFDATE", "TEMEOFDATE"),
        (hf.MeanOfDate(axes_epoch=EPOCH), "MOE_EARTH"),
        (hf.TrueOfDate(axes_epoch=EPOCH), "TOE_EARTH"),
        (hf.TEME(axes_epoch=EPOCH), "TEMEOFEPOCH"),
    ],
)  # fmt: skip
def test_a_name_is_the_standards_or_else_the_registrys(frame, name, tmp_path):
    start = read(text(STATE, covariance(STATE[:19], "GCRF")))
    output = written(start.transform_to(frame), tmp_path)
    assert f"\nREF_FRAME = {name}\n" in output
    assert f"\nCOV_REF_FRAME = {name}\n" in output
    back = read(output).transform_to("GCRF").segments[0]
    within(back.positions.value - [7000, 0, 0], 1e-11, "km")
    within(back.covariances - start.segments[0].covariances, 1e-17, "km²")


@pytest.mark.parametrize("epoch", [None, EPOCH])
def test_the_bare_mod_of_release_0_2_keeps_its_epoch_and_its_model(epoch, tmp_path):
    """Against pyerfa's pmat76."""
    old = text(
        REF_FRAME="MOD\nCOMMENT hiltonframes: MOD has pn_model = 1980", REF_FRAME_EPOCH=epoch
    )
    expected = erfa.pmat76(*jd(Time(epoch or WHEN).tt)).T @ [7e6, 0, 0]
    renamed = written(read(old).transform_to(read(old).segments[0].states.frame[0]), tmp_path)
    assert f"REF_FRAME = {'MOE' if epoch else 'MOD'}_EARTH" in renamed
    for content in (old, written(read(old), tmp_path), renamed):
        found = read(content).transform_to("EME2000").segments[0].positions
        within(found.to_value(u.m) - expected, 1e-8, "m")


def test_a_comment_says_that_mod_earth_is_not_of_the_registrys_model(tmp_path):
    """The registry defines MOD_EARTH by the precession of IAU 1976."""
    mean = read(written(read(text()).transform_to("MOD"), tmp_path))
    assert written(mean, tmp_path).count("MOD_EARTH follows the precession of IAU 2006") == 1
    for frame in ("GCRF", hf.MeanOfDate(pn_model="1980")):
        assert "IAU 2006" not in written(mean.transform_to(frame), tmp_path)


def test_the_registrys_ecliptic_is_not_taken_for_spices_unasked():
    with pytest.raises(ValueError, match=r"J2000_ECLIPTIC.* ambiguous.*ECLIPJ2000.*frame="):
        read(text(REF_FRAME="J2000_ECLIPTIC"))
    assert (
        read(text(REF_FRAME="J2000_ECLIPTIC"), frame="ECLIPJ2000").segments[0].states.x.value
        == 7000
    )


@pytest.mark.parametrize(("name", "programs"), [("TDR", "GMAT,"), ("grc", "GMAT and Orekit,")])
def test_names_that_have_polar_motion_in_other_programs_give_a_warning(name, programs, tmp_path):
    """GMAT's CcsdsEphPropagator.cpp takes both as BodyFixed, which BodyFixedAxes.cpp gives it."""
    content, cause = text(REF_FRAME=name), f"{name.upper()} has no polar motion here.* {programs}"
    with pytest.warns(AstropyUserWarning, match=f"{cause}.*frame="):
        assert isinstance(read(content).segments[0].states.frame, hf.TIRS)
    with pytest.warns(AstropyUserWarning, match=f"{cause}.*COV_REF_FRAME"):
        read(text(STATE, covariance(STATE[:19], name)))
    turned = read(text()).transform_to(name)
    with pytest.warns(AstropyUserWarning, match=f"{cause}.*convert to ITRF"):
        assert f"REF_FRAME = {name.upper()}\n" in written(turned, tmp_path)

    # Either answer ends the warning, and pyerfa's pom00 is what lies between them.
    pole = hf.ITRS(eop=hf.EOP.fixed(xp=0.2 * u.arcsec, yp=0.4 * u.arcsec))
    ours, theirs = (read(content, frame=f).transform_to(pole).segments[0] for f in ("TIRS", pole))
    matrix = erfa.pom00(0.2 * erfa.DAS2R, 0.4 * erfa.DAS2R, erfa.sp00(*jd(WHEN.tt)))
    within((ours.positions - theirs.positions @ matrix.T).to_value(u.m), 1e-8, "m")
