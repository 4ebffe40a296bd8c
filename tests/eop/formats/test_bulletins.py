"""Bulletins A and B in their printed layouts.

The numbers are the IERS's, from the bulletin that each table names. Orekit keeps copies in
src/test/resources. The second source is the series C04 in astropy-iers-data.
"""

import astropy.units as u
import pytest

from ...helpers import within
from .. import c04, files
from ..files import read, refused, write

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
# Bulletin A, vol. XIX, no. 1.
A_2006 = """
    IERS Rapid Service
             MJD     x    error    y    error  UT1-UTC   error
                     "      "      "      "       s        s
   5 12 31  53735  .05378 .00002  .38384 .00002 -.661145  .000009
   6  1  1  53736  .05269 .00002  .38329 .00003  .338787  .000008
    IERS Final Values
             MJD     x       y     UT1-UTC
   5 12  4  53708   .0670   .3903  -.64761
   5 12  5  53709   .0664   .3906  -.64775
    S x,y = 0.00068 (MJD-53740)**0.80   S t = 0.00025 (MJD-53740)**0.75
               MJD   x(arcsec)  y(arcsec)  UT1-UTC(sec)
  2006  1  6  53741    0.0490     0.3818     0.33544
  2006  1  7  53742    0.0486     0.3815     0.33445
"""
# Bulletin B 220.
B_2006 = """
 1 - EARTH ORIENTATION PARAMETERS (IERS evaluation).
   Date   MJD     x       y    UT1R-UTC   UT1R-TAI   dPsi dEpsilon
 MAY  4  53859 0.10967 0.35802 0.233268 -32.766732  -53.3  -6.7
 Preliminary extension
 MAY  9  53864 0.10803 0.35283 0.227232 -32.772768  -53.3  -5.8
   2006   MJD     x       y    UT1-UTC UT1-UT1R  D    dPsi dEpsilon
  (0 h UTC)       "       "       s       ms    ms   0.001" 0.001"
 MAY 19  53874 0.11137 0.34625 0.216290  1.505 1.024 -53.5  -6.7
 MAY 20  53875 0.11161 0.34552 0.215149  1.381 1.249 -53.6  -6.3
   2006   MJD     x       y    UT1-UTC   dPsi  dEps   x    y   UT1 dPsi dEps
  (0 h UTC)       "       "       s        0.001"    0.001" 0.0001s  0.001"
 MAY 19  53874 0.11136 0.34624 0.216289 -53.43 -6.74 0.01 0.01 0.02 0.07 0.04
 MAY 24  53879 0.11358 0.34337 0.209166    -     -   0.02 0.02 0.02  -    -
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
        within(values.xp[5].value - files.rows()[5][4], 3e-5, "arcsec")


@pytest.mark.parametrize("line_end", ["\n", "\n\n", "\n" * 25], ids=["single", "double", "wide"])
def test_bulletin_a_with_years_of_one_digit_at_any_spacing(tmp_path, line_end):
    values = read_on(tmp_path, A_2006.replace("\n", line_end), [53709, 53735, 53736, 53741])
    assert values.status.tolist() == ["final", "rapid", "rapid", "predicted"]
    within(values.ut1_utc.value - [-0.64775, -0.661145, 0.338787, 0.33544], 2e-11, "s")
    assert values.sigma.xp[3].to_value(u.arcsec) == pytest.approx(0.00068)


def test_bulletin_b_whose_last_errors_are_dashes(tmp_path):
    days = [53874, 53875]
    values = read_on(tmp_path, B_2006, days)
    assert values.status.tolist() == ["rapid", "rapid"]
    within(values.ut1_utc.value - [0.216290, 0.215149], 2e-11, "s")
    within(values.lod.to_value(u.ms) - [1.024, 1.249], 1e-9, "ms")
    within(values.sigma.xp.to_value(u.mas) - [0.01, 0.012], 1e-9, "mas")
    assert values.sigma.dy[0].to_value(u.mas) == pytest.approx(0.04)
    assert values.sigma.dy[1].to_value(u.mas) > 0.04
    # UT1R would be 1.5 ms away, and offsets taken from the wrong model 20 mas.
    within(values.ut1_utc.value - c04.column("ut1_utc", days), 2e-5, "s")
    within([getattr(values, n).value - c04.column(n, days) for n in ("dx", "dy")], 0.5, "mas")


def test_a_bulletin_cut_in_the_first_row_of_a_table(tmp_path):
    text = A_2006[: A_2006.index("0.33544") + 4]
    refused(write(tmp_path, text.encode()), "ends in the first row", 13)


def test_a_daily_value_cut_after_its_sign_is_no_dash(tmp_path):
    refused(write(tmp_path, [B_2006.partition("6.3")[0]]), "cut", 10)


@pytest.mark.parametrize(
    ("text", "old", "new", "cause", "line"),
    [
        (A_2013, "UT1-UTC   error", "UT1R-UTC error", "UT1R lacks the zonal tides", 3),
        (A_2006, "UT1-UTC(sec)", "UT1-TAI(sec)", "'UT1-TAI' where the bulletins have UT1-UTC", 12),
        (A_2006, "(sec)", "(msec)", "units are arcsec, ms, but the bulletins' are arcsec, s", 12),
        (A_2013, "msec. of arc", "arcsec", "units are arcsec, but the bulletins' are mas", 13),
        (B_2006, "UT1-UTC UT1-", "UT1R-UTC UT1-", "UT1R lacks the zonal tides", 7),
        (B_2006, "0.0001s", "0.001s", "units are arcsec, s, mas, 0.001s, mas", 11),
    ],
    ids=range(6),
)
def test_other_names_or_units_than_the_usual(tmp_path, text, old, new, cause, line):
    refused(write(tmp_path, [text.replace(old, new)]), cause, line)


def test_the_present_bulletin_b_is_held_to_its_names(tmp_path):
    lines = [line.replace("  UT1-UTC", "  UT1R-UTC") for line in files.bulletin_b()]
    refused(write(tmp_path, lines), "UT1R lacks the zonal tides", 3)
