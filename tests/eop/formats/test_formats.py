"""Each published format. The expected values are those that the files were written from."""

import gzip
import re

import astropy.units as u
import astropy_iers_data
import erfa
import numpy as np
import pytest
from astropy.time import Time
from astropy.utils import iers

import hiltonframes as hf
from hiltonframes.eop.formats.detect import read_file

from ...helpers import within
from .. import files
from ..files import DATES, FORMATS, assert_clean, read, refused, write

# The made-up files end in predictions that are long past.
pytestmark = pytest.mark.filterwarnings("ignore:A past date is served from a prediction")
LACKING = {"Bulletin A": {3}, "JPL": {3}, "IGS": {4, 5}, "IGS with UT1-TAI": {4, 5}}
FORMS = {
    "clean": str.encode,
    "packed, from Windows": lambda text: gzip.compress(text.replace("\n", "\r\n").encode("utf-16")),
    "typographic minus": lambda text: re.sub(r"(?<=[ >])-(?=\d)", "\u2212", text).encode(),
}


@pytest.mark.parametrize("name", sorted(FORMATS.keys() - files.LAYOUTS.keys()))
@pytest.mark.parametrize("form", FORMS)
def test_every_format(tmp_path, name, form):
    path = write(tmp_path, FORMS[form]("\n".join(FORMATS[name]())))
    time = Time(DATES.mjd, format="mjd", scale="tai") if name == "JPL" else DATES
    assert_clean(read(path, time), set(range(6)) - LACKING.get(name, set()))


@pytest.mark.parametrize(
    ("lines", "counts"),
    [
        (lambda: files.celestrak_text(5), (5, 0, 7)),
        (files.bulletin_a, (3, 4, 5)),
        (lambda: files.bulletin_b(5), (5, 7, 0)),
        (files.bulletin_b_until_2009, (6, 6, 0)),
        (lambda: [s.replace('"final"', '"prediction"') for s in files.xml()], (0, 0, 12)),
        (lambda: files.xml("both"), (12, 0, 0)),
        (lambda: files.finals_xml(observed=7, bulletin_b=3), (3, 4, 5)),
        (lambda: files.finals_xml(observed=7), (0, 7, 5)),
    ],
)
def test_status(tmp_path, lines, counts):
    expected = np.repeat(["final", "rapid", "predicted"], counts).tolist()
    assert read(write(tmp_path, lines())).status.tolist() == expected


def test_jpl_predicts_after_its_last_datum(tmp_path):
    time = Time(["2020-01-08", "2020-01-09"], scale="tai")
    assert read(write(tmp_path, files.jpl()), time).status.tolist() == ["final", "predicted"]


@pytest.mark.parametrize(
    ("name", "row", "expected"),
    [
        # In mas and ms: xp, yp, UT1 − UTC, LOD, dX and dY.
        ("finals2000A", 5, [0.1, 0.1, 0.01, 0.01, 0.1, 0.1]),
        ("C04 14", 5, [0.05] * 6),
        ("Bulletin B CSV", 5, [0.1, 0.1, 0.1, None, None, 0.1]),
        ("Bulletin A", 5, [0.05, 0.03, 0.01, None, 0.044, 0.07]),
        ("Bulletin A", 10, [0.68 * 4**0.8, 0.68 * 4**0.8, 0.25 * 4**0.75]),
        ("Bulletin B", 5, [0.042, 0.038, 0.0046, 0.0188, 0.018, 0.019]),
        ("Bulletin B until 2009", 3, [0.02, 0.03, 0.001, None, 0.04, 0.05]),
        ("XML", 5, [0.039]),
        ("older XML of finals", 5, [0.041, None, 0.0175, 0.006]),
        ("JPL", 5, [0.0528, 0.0453, 0.0049, None, 0.027, 0.026]),
        ("IGS", 5, [0.004, 0.005, 0.006, 0.0008]),
    ],
)
def test_error_columns(tmp_path, name, row, expected):
    assert_errors(read(write(tmp_path, FORMATS[name]()), DATES[row]).sigma, expected)


def assert_errors(sigma, expected):
    for name, value in zip(("xp", "yp", "ut1_utc", "lod", "dx", "dy"), expected, strict=False):
        unit = u.ms if name in ("ut1_utc", "lod") else u.mas
        assert value is None or getattr(sigma, name).to_value(unit) == pytest.approx(value, 1e-6)


def test_the_errors_of_the_bundled_c04_are_those_that_astropy_reads():
    table = iers.IERS_B.open()
    row = table[table["MJD"].value == files.FIRST_MJD][0]
    names = ("PM_x", "PM_y", "UT1_UTC", "LOD", "dX_2000A", "dY_2000A")
    expected = [row[f"e_{n}"].to_value(u.ms if n[0] in "UL" else u.mas) for n in names]
    assert_errors(read(None, DATES[0]).sigma, expected)


def test_a_daily_erp_covers_its_day_by_its_rates(tmp_path):
    *_, x, y, ut1, lod, _, _ = files.rows()[0]
    values = read(write(tmp_path, files.erp(noon=0.5)[:5]), DATES[:2])
    within(values.xp.value - [x + 0.001, x - 0.001], 1e-12, "arcsec")
    within(values.yp.value - [y - 0.0002, y + 0.0002], 1e-12, "arcsec")
    within(values.ut1_utc.value - [ut1 + lod / 2, ut1 - lod / 2], 2e-11, "s")


def test_bulletin_a_as_xml_has_days_with_offsets_alone(tmp_path):
    lines = [line.replace('"final"', '"rapid"') for line in files.xml()]
    del lines[4:6]  # The first day's pole and UT1.
    values = read(write(tmp_path, lines), outside="ignore")
    assert values.status.tolist() == ["outside"] + ["rapid"] * 11
    assert_clean(values, [4, 5])


def test_a_gap_is_outside(tmp_path):
    lines = files.c04_14()
    path = write(tmp_path, [*lines[:6], lines[-1]])
    with pytest.warns(hf.EOPWarning, match="gap of 11 days"):
        values = read(path, DATES[[0, 5, 11]])
    assert values.status.tolist() == ["final", "outside", "final"]


def test_bulletin_b_zeros_in_finals_are_not_data(tmp_path):
    lines = [line[:165] + f"{0:10.3f}" * 2 for line in files.finals(bulletin_b=12)]
    path = write(tmp_path, lines)
    assert_clean(read(path))

    # The published file has them too, and astropy's table of it.
    time = Time("2018-11-17")
    with iers.earth_orientation_table.set(iers.IERS_A.open(astropy_iers_data.IERS_A_FILE)):
        for source in (astropy_iers_data.IERS_A_FILE, "astropy"):
            values = read(source, time)
            within([values.dx.value - 0.303, values.dy.value - 0.138], 1e-9, "mas")


def nutation_offsets(rows, model):
    """Return the dψ and dε, in arcseconds, that move a model of pyerfa's to the pole of C04."""
    tt = Time(rows[:, 4], format="mjd").tt
    jd = tt.jd1, tt.jd2
    x, y = np.array(erfa.xys06a(*jd)[:2]) + rows[:, 8:10].T * erfa.DAS2R
    pole = np.transpose([x, y, np.sqrt(1 - x * x - y * y)])
    if model == 1980:
        mean, obliquity, (dpsi, deps) = erfa.pmat76(*jd), erfa.obl80(*jd), erfa.nut80(*jd)
    else:
        mean, obliquity, (dpsi, deps) = erfa.pmat06(*jd), erfa.obl06(*jd), erfa.nut06a(*jd)
    x, y, z = erfa.rxp(erfa.rx(obliquity, mean), pole).T
    angles = np.arctan2(x, y) - dpsi, np.arctan2(np.hypot(x, y), z) - obliquity - deps
    return np.transpose(angles) / erfa.DAS2R


def as_c04(rows, offsets):
    header = '# YR MM DD HH MJD x(") y(") UT1-UTC(s) dPsi(") dEps(") xrt(") yrt(") LOD(s) x Er'
    rows = rows.copy()
    rows[:, 8:10] = offsets
    layout = "{:.0f} {:.0f} {:.0f} {:.0f} {:.2f}" + " {:.7f}" * 16
    return [header, *(layout.format(*row) for row in rows)]


def as_typed(scale):
    layout = "{:.0f} {:.6f} {:.6f} {:.7f} {:.7f} {:.7f}"
    return lambda rows, offsets: [
        "MJD x y UT1-UTC dPsi dEps",
        *(layout.format(*row) for row in np.hstack([rows[:, 4:8], offsets * scale])),
    ]


@pytest.mark.parametrize("first", [46_800, 48_500, 58_849], ids=["1987", "1991", "2020"])
@pytest.mark.parametrize("model", [1980, 2000])
@pytest.mark.parametrize("layout", [as_c04, as_typed(1), as_typed(1000)], ids=["C04", "as", "mas"])
def test_dpsi_and_deps_of_either_model_give_dx_and_dy(tmp_path, first, model, layout):
    rows = files.c04()[np.abs(files.c04()[:, 4] - first) < 10]
    path = write(tmp_path, layout(rows, nutation_offsets(rows, model)))
    values = read(path, Time(rows[:, 4], format="mjd"))
    assert values.has_pole_offsets.all()
    within(np.transpose([values.dx.value, values.dy.value]) * 1e3 - rows[:, 8:10] * 1e6, 0.1)


def test_finals_does_not_name_its_1980_offsets(tmp_path):
    rows = files.c04()[np.isin(files.c04()[:, 4], DATES.mjd)]
    lines = [
        f"{line[:97]}{dpsi:9.3f}{0.5:9.3f} {deps:9.3f}{0.1:9.3f}"
        for line, (dpsi, deps) in zip(
            files.finals(), nutation_offsets(rows, 1980) * 1e3, strict=True
        )
    ]
    values = read(write(tmp_path, lines))
    within(np.transpose([values.dx.value, values.dy.value]) * 1e3 - rows[:, 8:10] * 1e6, 0.6)
    assert values.sigma.dx[0].to_value(u.mas) == pytest.approx(0.5 * np.sin(0.4091), rel=1e-3)


@pytest.mark.parametrize(("model", "other"), [("1980", "2000A"), ("2000A", "1980")])
def test_the_older_xml_names_the_model_of_its_dpsi_and_deps(tmp_path, model, other):
    rows = files.c04()[np.isin(files.c04()[:, 4], DATES.mjd)]
    offsets = nutation_offsets(rows, int(model[:4])) * 1e3
    text = "\n".join(files.finals_xml(bulletin_b=6, offsets=offsets))
    values = read(write(tmp_path, [text.replace("IAU1980", f"IAU{model}")]))
    within(np.transpose([values.dx.value, values.dy.value]) * 1e3 - rows[:, 8:10] * 1e6, 0.6)
    path = write(tmp_path, [text.replace("IAU1980", f"IAU{other}")])
    refused(path, f"from IAU {other[:4]}, but they are not")


def test_ut1_minus_tai_in_the_older_xml(tmp_path):
    text = "\n".join(files.finals_xml(bulletin_b=6)).replace("UT1_UTC", "UT1_TAI")
    # TAI − UTC has been 37 s since 2017 (Bulletin C 52).
    text = re.sub("(?<=<UT1_TAI>)[^<]+", lambda ut1: f"{float(ut1[0]) - 37:.7f}", text)
    values = read(write(tmp_path, [text]))
    assert_clean(values)
    assert values.status.tolist() == ["final"] * 6 + ["rapid"] * 6


def test_the_units_of_the_older_xml_are_not_told_by_size(tmp_path):
    text = "\n".join(files.finals_xml())
    small = re.sub("<LOD>[^<]*", "<LOD>0.0050", text)
    within(read(write(tmp_path, [small])).lod.to_value(u.ms) - 0.005, 1e-9, "ms")
    stated = re.sub("<LOD>([^<]*)", r'<LOD unit="s">\1e-3', text)
    assert_clean(read(write(tmp_path, [stated])))


@pytest.mark.parametrize(
    ("old", "new", "count", "cause"),
    [
        ("IAU2000A", "IAU1980", 1, "IAU1980, but it has dX and dY"),
        ("IAU2000A", "IAU2000B", 1, "'IAU2000B', not IAU1980 or IAU2000A"),
        ("UT1_UTC", "UT1R_UTC", -1, "UT1R lacks the zonal tides"),
        ('"iers"', '"guess"', 1, "'guess' is not a type of data"),
        ("<X>", '<X unit="mas">', 1, "unit of 'X' is not that of the rows before"),
        ("<X>", "<X>0.1</X><X>", 1, "'X' twice"),
        ("2020-01-03", "2020-01-04", 1, "calendar date"),
    ],
)
def test_faults_in_the_older_xml(tmp_path, old, new, count, cause):
    text = "\n".join(files.finals_xml(bulletin_b=6)).replace(old, new, count)
    with pytest.raises(hf.EOPError, match=cause):
        hf.EOP.table(write(tmp_path, [text]))


@pytest.mark.parametrize("name", ["CelesTrak", "CelesTrak text", "Bulletin A", "Bulletin B"])
def test_a_file_with_both_kinds_of_offsets_keeps_both(tmp_path, name):
    records = read_file(write(tmp_path, FORMATS[name]()))
    within(records.offsets_1980.T / erfa.DMAS2R - [-107, -7], 1e-12, "mas")


@pytest.mark.parametrize(
    "name", ["CelesTrak text", "Bulletin A", "Bulletin B", "Bulletin B until 2009", "JPL", "XML"]
)
def test_a_cut_or_garbled_row(tmp_path, name):
    lines = FORMATS[name]()
    index = next(i for i, line in enumerate(lines) if "58853" in line)
    index += name == "XML"
    good = lines[index]
    spot = re.search(r"\.\d{3}", good).start() + 2
    for bad in (good[:spot], good[:spot] + "x" + good[spot + 1 :]):
        lines[index] = bad
        with pytest.raises(hf.EOPError, match=r"line \d+: .*(cut|garbled)") as caught:
            hf.EOP.table(write(tmp_path, lines))
        assert name == "XML" or f"line {index + 1}:" in str(caught.value)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["DATATYPE CssiSpaceWeather", "BEGIN OBSERVED", "1957 10 01 1700 19 43"], "space weather"),
        (["  Paris, 6 July 2016", "  Bulletin C 52"], "Bulletin C"),
        (["#  File expires on 28 June 2027", "#  MJD  Date  TAI-UTC (s)"], "list of leap seconds"),
        ([" 1961 JAN  1 =JD 2437300.5  TAI-UTC=   1.4228180 S"], "list of leap seconds"),
        ([" EOPLBL='EOP. LAST DATUM'", " EOP="], "JPL's older"),
        (["%=SNX 2.02 IGN 20:010:00000"], "SINEX"),
        (["2", "58849 0.07 0.0001 0.28 0.0001 -0.17 0.00001"], "STK's older"),
        (["CCSDS_OEM_VERS = 2.0"], "CCSDS message"),
        (['<?xml version="1.0"?>', "<VOTABLE/>"], "VOTable"),
        (["<rss/>"], "root is 'rss'"),
        (['{"EOP": {"data": {}}}'], "the IERS's JSON"),
        (["SIMPLE  =                    T"], "FITS"),
        (["version https://git-lfs.example.invalid/spec/v1"], "Git LFS"),
        (lambda: files.bulletin_a() * 2, "more than one bulletin"),
        (lambda: files.bulletin_b() * 2, "more than one bulletin"),
        (lambda: files.erp()[1:], "version 1"),
        (lambda: files.erp("UT1R-UTC"), "UT1R"),
        (lambda: [line.replace("'UT1'", "'UT1R'") for line in files.jpl()], "UT1R"),
        (["MJD x y UT1R-UTC", "58849 0.1 0.3 0.2"], "UT1R"),
    ],
)
def test_what_is_not_read_is_named(tmp_path, lines, cause):
    with pytest.raises(hf.EOPError, match=cause):
        hf.EOP.table(write(tmp_path, lines() if callable(lines) else lines))


def test_xml_entities_are_never_read(tmp_path):
    secret = write(tmp_path, ["0.25"], "other.txt")
    declaration, *body = files.xml()
    for entity in (f'SYSTEM "{secret.as_uri()}"', '"0.25"'):
        lines = [declaration, f"<!DOCTYPE EOP [<!ENTITY x {entity}>]>", *body]
        refused(write(tmp_path, lines), "DOCTYPE", 2)
    refused(write(tmp_path, ["<EOP>&x;</EOP>"]), "undefined entity", 1)
