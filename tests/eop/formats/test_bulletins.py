"""Bulletins A and B in their printed layouts.

The numbers are the IERS's, from the bulletin that each table names. Orekit keeps copies in
src/test/resources. The second source is the series C04 in astropy-iers-data.
"""

import pytest

from ...helpers import within
from .. import c04, files
from ..files import read, write

pytestmark = pytest.mark.filterwarnings("ignore:A past date is served from a prediction")

# Bulletin A, vol. XXVI, no. 36.
A_2013 = """
    IERS Rapid Service
             MJD     x    error    y    error  UT1-UTC   error
                     "      "      "      "       s        s
  13  8 30  56534 0.16762 .00009 0.32705 .00009 0.038697 0.000019
  13  8 31  56535 0.16669 .00010 0.32564 .00010 0.038471 0.000019
    IERS Final Values
             MJD     x       y     UT1-UTC
                     "       "        s
  13  7 31  56504  0.1712  0.3617  0.05093
  13  8  1  56505  0.1716  0.3608  0.05087
    NEOS Celestial Pole Offset Series
     MJD    dpsi  error   deps  error
            (msec. of arc)
    56519  -87.47  0.13  -12.96  0.08
    56520  -87.72  0.13  -13.20  0.08
    IAU2000A Celestial Pole Offset Series
     MJD     dX   error    dY   error
            (msec. of arc)
    56519  -0.246 0.052  -0.223 0.080
    56520  -0.239 0.052  -0.248 0.080
"""


def read_on(folder, text, mjd):
    return read(write(folder, text.split("\n")), c04.utc(mjd), outside="ignore")


def test_bulletin_a_has_offsets_between_its_final_and_its_rapid_values(tmp_path):
    values = read_on(tmp_path, A_2013, [56505, 56519, 56534])
    assert values.status.tolist() == ["final", "outside", "rapid"]
    within(values.xp.value[::2] - [0.1716, 0.16762], 1e-12, "arcsec")
    within(values.ut1_utc.value[::2] - [0.05087, 0.038697], 2e-11, "s")
    within([values.dx[1].value + 0.246, values.dy[1].value + 0.223], 1e-12, "mas")


def test_offsets_of_1980_may_stand_alone_too(tmp_path):
    values = read_on(tmp_path, A_2013.partition("IAU2000A")[0], 56519)
    # The bulletin's own dX and dY, which are from IAU 2000A and not from IAU 2006.
    within([values.dx.value + 0.246, values.dy.value + 0.223], 0.2, "mas")


def test_days_with_offsets_alone_within_the_csv_and_the_xml(tmp_path):
    csv, xml = files.iers_csv(offsets=1000), files.xml()
    cells = csv[6].split(";")
    csv[6] = ";".join(cells[:4] + [""] * 10 + cells[14:])
    row = next(n for n, line in enumerate(xml) if "58854" in line)
    del xml[row + 1 : row + 3]
    for lines in (csv, xml):
        values = read(write(tmp_path, lines))
        files.assert_clean(values, [4, 5])
        within(values.xp[5].value - files.rows()[5][4], 1e-4, "arcsec")
