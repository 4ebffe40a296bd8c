"""Against Orekit, with the same Earth orientation file. Run it with ``tox -e orekit``."""

import shutil

import astropy_iers_data
import erfa
import numpy as np
import pytest
from astropy.coordinates import GCRS
from astropy.time import Time

import hiltonframes as hf

from .helpers import apart, directions, state, velocity, within

orekit_jpype = pytest.importorskip("orekit_jpype")


@pytest.fixture(scope="module")
def itrf(tmp_path_factory):
    """Return Orekit's ITRF, from astropy-iers-data's C04 and pyerfa's leap seconds."""
    folder = tmp_path_factory.mktemp("orekit")
    shutil.copy(astropy_iers_data.IERS_B_FILE, folder / "eopc04.62")
    months = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split()  # noqa: SIM905
    lines = [
        f" {year} {months[month - 1]}  1 =JD {sum(erfa.cal2jd(year, month, 1))}"
        f"  TAI-UTC= {seconds:11.7f} S + (MJD - 41317.) X 0.0      S\n"
        for year, month, seconds in erfa.leap_seconds.get()
        if year >= 1972
    ]
    (folder / "tai-utc.dat").write_text("".join(lines))

    orekit_jpype.initVM()
    from java.io import File
    from org.orekit.data import DataContext, DirectoryCrawler
    from org.orekit.frames import FramesFactory
    from org.orekit.utils import IERSConventions

    DataContext.getDefault().getDataProvidersManager().addProvider(
        DirectoryCrawler(File(str(folder)))
    )
    return FramesFactory.getITRF(IERSConventions.IERS_2010, False)


def test_states_in_the_itrs(itrf):
    from org.hipparchus.geometry.euclidean.threed import Vector3D
    from org.orekit.frames import FramesFactory
    from org.orekit.time import AbsoluteDate
    from org.orekit.utils import PVCoordinates

    seconds = np.random.default_rng(0).integers(0, 24 * 365 * 86400, 64).astype(float)
    time = Time(erfa.DJ00 + seconds // 86400, seconds % 86400 / 86400, format="jd", scale="tt")
    positions, speeds = directions(64) * 4.2164e7, directions(64, seed=2) * 3e3
    theirs = []
    for elapsed, position, speed in zip(seconds, positions, speeds, strict=True):
        transform = FramesFactory.getGCRF().getTransformTo(
            itrf, AbsoluteDate.J2000_EPOCH.shiftedBy(elapsed)
        )
        moved = transform.transformPVCoordinates(
            PVCoordinates(Vector3D(*position), Vector3D(*speed))
        )
        theirs.append([list(moved.getPosition().toArray()), list(moved.getVelocity().toArray())])
    theirs = np.array(theirs)

    eop = hf.EOP.table(astropy_iers_data.IERS_B_FILE, libration=False)
    ours = state(GCRS(obstime=time), positions, speeds).transform_to(hf.ITRS(eop=eop))
    within(apart(ours, theirs[:, 0]), 40)
    within(np.linalg.norm(velocity(ours) - theirs[:, 1], axis=1), 4e-5, "m/s")
