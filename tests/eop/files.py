"""Earth orientation files in each layout, written from the C04 values in astropy-iers-data."""

import re
from functools import cache

import astropy.units as u
import astropy_iers_data
import numpy as np
import pytest
from astropy.time import Time

import hiltonframes as hf

FIRST_MJD, DAYS = 58849, 12
DATES = Time(FIRST_MJD + np.arange(DAYS), format="mjd")
IERS_HEADER = (
    "MJD;Year;Month;Day;Type;x_pole;sigma_x_pole;y_pole;sigma_y_pole;Type;UT1-UTC;sigma_UT1-UTC;"
    "LOD;sigma_LOD;Type;dPsi;sigma_dPsi;dEpsilon;sigma_dEpsilon;dX;sigma_dX;dY;sigma_dY"
)


@cache
def c04():
    return np.loadtxt(astropy_iers_data.IERS_B_FILE)


@cache
def rows():
    """Return year, month, day, MJD, x, y, UT1 − UTC, LOD, dX and dY, in arcseconds and seconds."""
    table = c04()
    table = table[(table[:, 4] >= FIRST_MJD) & (table[:, 4] < FIRST_MJD + DAYS)]
    return [(*map(int, row[[0, 1, 2, 4]]), *row[[5, 6, 7, 12, 8, 9]]) for row in table]


def finals(dpsi_mas=0.0, observed=DAYS, bulletin_b=0):
    lines = []
    for n, (year, month, day, mjd, x, y, ut1, lod, dx, dy) in enumerate(rows()):
        flag, dx, dy = "I" if n < observed else "P", dx * 1e3 + dpsi_mas, dy * 1e3
        # Where there is a Bulletin B, Bulletin A is made wrong, to show which is read.
        a = 0.01 if n < bulletin_b else 0
        line = (
            f"{year % 100:2}{month:2}{day:2} {mjd:8.2f} {flag} {x + a:9.6f}{1e-4:9.6f} {y:9.6f}"
            f"{1e-4:9.6f}  {flag}{ut1 + a:10.7f}{1e-5:10.7f} {lod * 1e3:7.4f}{0.01:7.4f}  {flag} "
            f"{dx:9.3f}{0.1:9.3f} {dy:9.3f}{0.1:9.3f}"
        )
        lines.append(line + (f"{x:10.6f}{y:10.6f}{ut1:11.7f}{dx:10.3f}{dy:10.3f}" if a else ""))
    return lines


def c04_14(names="dX dY"):
    header = [
        "EOP (IERS) 14 C04",
        "",
        f"  Date  MJD  x  y  UT1-UTC  LOD  {names}",
        "  (0h UTC)",
        "",
    ]
    layout = "{:4}{:4}{:4}{:7}{:11.6f}{:11.6f}{:12.7f}{:12.7f}{:11.6f}{:11.6f}" + "   0.000050" * 6
    return header + [layout.format(*row) for row in rows()]


def c04_20():
    layout = (
        "{0:4}{1:4}{2:4}   0{3:10.2f}{4:12.6f}{5:12.6f}{6:12.7f}{8:12.6f}{9:12.6f}"
        "    0.001000    0.001000{7:12.7f}" + "    0.000050" * 8
    )
    return ["# EOP (IERS) 20 C04", "# YR MM DD HH MJD x y UT1-UTC(s) dX dY"] + [
        layout.format(*row) for row in rows()
    ]


def iers_csv(pole=1, lod=1, offsets=1, kind="final"):
    """Return the IERS's CSV, with each factor 1 or 1000."""
    return [IERS_HEADER] + [
        f"{mjd};{year};{month};{day};{kind};{x * pole:.6f};0.1;{y * pole:.6f};0.1;{kind};"
        f"{ut1 * pole:.7f};0.1;{length * lod:.7f};;{kind};;;;;"
        f"{dx * offsets:.6f};;{dy * offsets:.6f};0.1"
        for year, month, day, mjd, x, y, ut1, length, dx, dy in rows()
    ]


def celestrak():
    layout = (
        "{0}-{1:02}-{2:02},{3},{4:.6f},{5:.6f},{6:.7f},{7:.7f},-0.107,-0.007,{8:.6f},{9:.6f},37,O"
    )
    return ["DATE,MJD,X,Y,UT1-UTC,LOD,DPSI,DEPS,DX,DY,DAT,DATA_TYPE"] + [
        layout.format(*row) for row in rows()
    ]


def celestrak_text(observed=DAYS):
    layout = "{0} {1:02} {2:02} {3} {4:9.6f} {5:9.6f} {6:10.7f} {7:10.7f} -0.107000 -0.007000"
    lines = [(layout + " {8:9.6f} {9:9.6f}  37").format(*row) for row in rows()]
    return [
        *("VERSION 1.1", "UPDATED 2020 Feb 01 00:00:00 UTC"),
        "#   Date    MJD      x         y       UT1-UTC      LOD       dPsi    dEpsilon     dX"
        "        dY    DAT",
        *("BEGIN NGA_COEFFICIENTS", "58849.00   .110000   .000000", "END NGA_COEFFICIENTS"),
        *(f"NUM_OBSERVED_POINTS {observed}", "BEGIN OBSERVED", *lines[:observed], "END OBSERVED"),
        *("BEGIN PREDICTED", *lines[observed:], "END PREDICTED"),
    ]


def bulletin_a(final=3, rapid=4):
    """Return a Bulletin A, with more decimals than a real one. It has no length of day."""
    data, last = rows(), FIRST_MJD + final + rapid - 1
    dated = "{0:5} {1:2} {2:2}  {3}"
    short = [(year % 100, *rest) for year, *rest in data]
    return [
        "      *      I E R S   B U L L E T I N - A      *",
        "         MJD = Julian Date - 2 400 000.5 days",
        *("      IERS Rapid Service", "     MJD      x    error     y    error   UT1-UTC   error"),
        '               "      "       "      "        s        s',
        *(
            (dated + " {4:.6f} .00005 {5:.6f} .00003 {6:.7f} 0.000010").format(*row)
            for row in short[final : final + rapid]
        ),
        *("      IERS Final Values", "      MJD        x        y      UT1-UTC"),
        *((dated + " {4:.6f} {5:.6f} {6:.7f}").format(*row) for row in short[:final]),
        f"      S x,y = 0.00068 (MJD-{last})**0.80   S t = 0.00025 (MJD-{last})**0.75",
        "      MJD      x(arcsec)   y(arcsec)   UT1-UTC(sec)",
        *((dated + " {4:.6f} {5:.6f} {6:.7f}").format(*row) for row in data[final + rapid :]),
        *("      NEOS Celestial Pole Offset Series", "   MJD   dpsi   error   deps   error"),
        *(f"    {row[3]}  -107.00  0.11   -7.00  0.07" for row in data),
        *("      IAU2000A Celestial Pole Offset Series", "   MJD   dX   error   dY   error"),
        *(f"    {row[3]}  {row[8] * 1e3:.3f}  0.044  {row[9] * 1e3:.3f}  0.070" for row in data),
    ]


def bulletin_b(final=DAYS):
    dates = ["{} {:3} {:3}   {}".format(*row) for row in rows()]
    milli = np.array(rows())[:, 4:] * 1e3
    first = [
        f"{date} {x:8.3f} {y:8.3f} {ut1:9.4f} {dx:7.3f} {dy:7.3f}  0.042  0.038  0.0046 0.018 0.019"
        for date, (x, y, ut1, _, dx, dy) in zip(dates, milli, strict=True)
    ]
    return [
        *("   BULLETIN B 385", " 1 - DAILY FINAL VALUES OF x, y, UT1-UTC, dX, dY"),
        "   DATE  MJD  x  y  UT1-UTC  dX  dY  x err  y err  UT1 err  X err  Y err",
        " Mean formal error      0.041    0.037    0.0053    0.021  0.019",
        *(*first[:final], " Preliminary extension", *first[final:]),
        " 2 - DAILY FINAL VALUES OF CELESTIAL POLE OFFSETS dPsi1980 & dEps1980",
        "   DATE  MJD  dPsi1980  dEps1980  sig dPsi  sig dEps",
        *(f"{date}  -107.000  -7.000  0.045  0.019" for date in dates),
        *(" 3 - EARTH ANGULAR VELOCITY", "   DATE  MJD  LOD  sigma  OMEGA  sigma"),
        *(
            f"{date}  {row[3]:.4f}  0.0188  15.04106695955  0.00000000327"
            for date, row in zip(dates, milli, strict=True)
        ),
        *(" 4 - INFORMATION ON TIME SCALES", " 58849.21 to 58860.21  117  318  17"),
    ]


def bulletin_b_until_2009():
    dates = [f" JAN {row[2]:3}  {row[3]}" for row in rows()]
    sampled = [
        f"{date}  0.07000  0.28000 -0.177000  -37.177000  0.42  -0.24" for date in dates[::5]
    ]
    daily = "{} {:.6f} {:.6f} {:.7f}  1.047 {:.4f} {:.3f} {:.3f}"
    return [
        " 1 - EARTH ORIENTATION PARAMETERS (IERS evaluation).",
        "    Date    MJD       x       y    UT1R-UTC      UT1R-TAI     dX      dY",
        *(*sampled[:2], " Preliminary extension, to be updated", *sampled[2:]),
        "  2020    MJD       x        y     UT1-UTC UT1-UT1R   D    dX      dY",
        *(
            daily.format(date, *row[4:7], *np.multiply(row[7:], 1e3))
            for date, row in zip(dates, rows(), strict=True)
        ),
        " 2020  MJD      x       y     UT1-UTC    dX    dY     x    y   UT1   dX  dY",
        *(f"{d} 0.07 0.28 -0.17 0.362 -.172   0.02 0.03 0.01 0.04 0.05" for d in dates[::5]),
        *("  4 - DURATION OF THE DAY", f"{dates[0]}  0.00042  72.921  15111"),
    ]


def xml(source="", pole=1):
    """Return the IERS's XML. With a `source`, Bulletin B stands beside a wrong Bulletin A."""
    angle, time = ("arcsec", "sec") if pole == 1 else ("marcsec", "msec")
    units = {"X": angle, "Y": angle, "UT1-UTC": time, "LOD": "msec", "dX": "marcsec"}
    units |= {"dY": "marcsec", "sigma_X": "marcsec"}
    sources = [' source="BulletinA"', ' source="BulletinB"'] if source else [""]

    def tags(pairs):
        return "".join(f"<{name}>{value}</{name}>" for name, value in pairs.items())

    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<EOP xmlns="http://example.invalid/eop">']
    products = "".join(f"<product{which}>{tags(units)}</product>" for which in sources)
    lines += [f"<headerLine><headerLineUnits>{products}</headerLineUnits></headerLine><data>"]
    for year, month, day, mjd, x, y, ut1, lod, dx, dy in rows():
        date = tags({"dateYear": year, "dateMonth": month, "dateDay": day, "MJD": mjd})
        lines += [f"<timeSeries><time>{date}</time><dataEOP>"]
        for which in sources:
            wrong = 0.01 * ("A" in which)
            groups = {
                "pole": {"X": f"{x * pole + wrong:.6f}", "Y": f"{y * pole:.6f}", "sigma_X": 0.039},
                "UT": {"UT1-UTC": f"{ut1 * pole + wrong:.7f}", "LOD": f"{lod * 1e3:.4f}"},
                "nutation": {"dX": f"{dx * 1e3 + wrong:.3f}", "dY": f"{dy * 1e3:.3f}"},
            }
            lines += [f'<{g}{which} type="final">{tags(v)}</{g}>' for g, v in groups.items()]
        lines += ["</dataEOP></timeSeries>"]
    return [*lines, "</data></EOP>"]


def finals_xml(observed=DAYS, bulletin_b=0, offsets=None):
    """Return the IERS's older XML of finals. `offsets` are dψ and dε of IAU 1980, in mas."""
    model, first, second = (
        ("2000A", "dX", "dY") if offsets is None else ("1980", "dPsi", "dEpsilon")
    )
    lines = [f'<Finals xmlns="http://example.invalid/iers" type="IAU{model}"><data>']
    for n, (year, month, day, mjd, x, y, ut1, lod, dx, dy) in enumerate(rows()):
        kind = "iers" if n < observed else "prediction"
        one, other = (dx * 1e3, dy * 1e3) if offsets is None else offsets[n]
        nutation = f"<{first}>{one:.3f}</{first}><{second}>{other:.3f}</{second}>"
        # Where there is a Bulletin B, Bulletin A is made wrong, to show which is read.
        a = 0.01 if n < bulletin_b else 0
        lines += [
            f"<EOPSet><date>{year}-{month:02}-{day:02}</date><MJD>{mjd}</MJD><bulletinA>",
            f'<pole type="{kind}"><X>{x + a:.6f}</X><sigmaX>0.000041</sigmaX><Y>{y:.6f}</Y></pole>',
            f'<UT1 type="{kind}"><UT1_UTC>{ut1 + a:.7f}</UT1_UTC><LOD>{lod * 1e3:.4f}</LOD>',
            "<sigmaUT1_UTC>0.0000175</sigmaUT1_UTC><sigmaLOD>0.0060</sigmaLOD></UT1>",
            f'<nutation type="{kind}">{nutation}</nutation></bulletinA>',
        ]
        if a:
            lines += [
                f"<bulletinB><pole><X>{x:.6f}</X><Y>{y:.6f}</Y></pole>",
                f"<UT1_UTC>{ut1:.7f}</UT1_UTC><nutation>{nutation}</nutation></bulletinB>",
            ]
        lines += ["</EOPSet>"]
    return [*lines, "</data></Finals>"]


def jpl():
    """Return JPL's EOP2, whose rows are at 0h TAI. It has no length of day."""
    return [
        " $  Last UTPM Data Point   2020-01-08T00:00:00 UTC",
        *(" EOP2UT1='UT1'", " $   MJD,      PMx,        PMy,     TAI-UT1,", " EOP2="),
        *(
            f" {mjd}.0, {x * 1e3:.4f}, {y * 1e3:.4f}, {(37 - ut1) * 1e3:.4f}, 0.0528, 0.0453, "
            f"0.0049, -0.1797, -0.0541, 0.0333, {dx * 1e3:.3f}, {dy * 1e3:.3f}, 0.027, 0.026, "
            f"0.000,  $ {year}-{month:02}-{day:02}"
            for year, month, day, mjd, x, y, ut1, _, dx, dy in rows()
        ),
    ]


def erp(ut1="UT1-UTC", noon=0.0):
    """Return the IGS's .erp, which has no pole offsets."""
    return [
        *("version 2", "EOP  SOLUTION"),
        f"  MJD  X  Y  {ut1}  LOD  Xsig  Ysig  UTsig LODsig  Nr Nf Nt  Xrt  Yrt  Xrtsig Yrtsig",
        '     10**-6"    .1us    .1us/d    10**-6"     .1us  .1us/d     10**-6"/d    10**-6"/d',
        *(
            f"{mjd + noon:.2f} {x * 1e6:.0f} {y * 1e6:.0f} {(dut - 37 * ('TAI' in ut1)) * 1e7:.0f} "
            f"{lod * 1e7:.0f}  4  5  60  8  0 0 0  -2000  400  13  14"
            for *_, mjd, x, y, dut, lod, _, _ in rows()
        ),
    ]


#: Those with a line for each day and nothing after them.
LAYOUTS = {
    "finals2000A": finals,
    "finals2000A with Bulletin B": lambda: finals(bulletin_b=6),
    "C04 14": c04_14,
    "C04 20": c04_20,
    "C04 CSV": lambda: iers_csv(kind=""),
    "Bulletin A CSV": lambda: iers_csv(lod=1000, offsets=1000, kind="rapid"),
    "Bulletin B CSV": lambda: iers_csv(pole=1000, lod=1000, offsets=1000),
    "CelesTrak": celestrak,
}


FORMATS = LAYOUTS | {
    "CelesTrak text": celestrak_text,
    "Bulletin A": bulletin_a,
    "Bulletin B": bulletin_b,
    "Bulletin B until 2009": bulletin_b_until_2009,
    "XML": xml,
    "XML in mas": lambda: xml(pole=1000),
    "XML of finals": lambda: xml("both"),
    "older XML of finals": lambda: finals_xml(bulletin_b=6),
    "JPL": jpl,
    "IGS": erp,
    "IGS with UT1-TAI": lambda: erp("UT1-TAI"),
}


def write(folder, content, name="eop.txt"):
    path = folder / name
    path.write_bytes(
        content if isinstance(content, bytes) else ("\n".join(content) + "\n").encode()
    )
    return path


def read(path, time=DATES, **options):
    return hf.EOP.table(path, tides=False, libration=False, **options).at(time)


def assert_clean(values, columns=range(6)):
    """Assert that values are the rows of C04, in some of x, y, UT1 − UTC, LOD, dX and dY."""
    numbers = [values.xp.value, values.yp.value, values.ut1_utc.value, values.lod.to_value(u.s)]
    numbers += [values.dx.to_value(u.arcsec), values.dy.to_value(u.arcsec)]
    expected = np.array(rows())[:, 4:].T
    np.testing.assert_allclose(np.array(numbers)[[*columns]], expected[[*columns]], 0, 2e-11)


def refused(path, cause, line=None):
    where = re.escape(str(path)) + ("" if line is None else f", line {line}")
    with pytest.raises(hf.EOPError, match=f"^{where}: .*({cause})"):
        hf.ITRS(eop=path)
