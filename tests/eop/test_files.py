"""The user's own files. The expected values are the C04 rows that they were written from."""

import gzip
import os
import re

import astropy.units as u
import pytest

import hiltonframes as hf
from hiltonframes.eop import orientation, sources

from ..helpers import apart, stars, state, within
from . import files
from .files import DATES, LAYOUTS, assert_clean, read, refused, write

each_layout = pytest.mark.parametrize("layout", LAYOUTS)


FORMS = {
    "clean": lambda text: text.encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "Windows line ends": lambda text: text.replace("\n", "\r\n").encode(),
    "old Mac line ends": lambda text: text.replace("\n", "\r").encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "commas for semicolons": lambda text: text.replace(";", ",").encode(),
    "tabs for semicolons": lambda text: text.replace(";", "\t").encode(),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "a title in a code page": lambda text: ("Données de l'IERS, sans dPsi\n\n" + text).encode(
        "cp1252"
    ),
    "typographic minus": lambda text: re.sub(r"-(?=\d*\.)", "\u2212", text).encode(),
    "blank last rows": lambda text: (text + "\n  \n;;;;\n").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
}


@each_layout
@pytest.mark.parametrize("form", FORMS)
def test_files_as_people_keep_them(tmp_path, layout, form):
    assert_clean(read(write(tmp_path, FORMS[form]("\n".join(LAYOUTS[layout]()) + "\n"))))


@pytest.mark.parametrize(
    ("layout", "tail"),
    [
        ("finals2000A", ["20 113 58861.00 P  0.060000 0.000100", "20 114 58862.00"]),
        ("C04 14", ["2020   1  13  58861   0.060000", "2020   1  14  58862"]),
        ("C04 20", ["2020   1  13   0  58861.00"]),
        ("C04 CSV", ["58861;2020;1;13;;0.060000" + ";" * 17, "58862;2020;1;14"]),
        ("CelesTrak", ["2020-01-13,58861,0.060000,,,,,,,,37,P", "2020-01-14"]),
    ],
)
def test_half_filled_last_rows(tmp_path, layout, tail):
    path = write(tmp_path, LAYOUTS[layout]() + tail)
    assert_clean(read(path))
    assert read(path, DATES[-1] + 1 * u.day, outside="ignore").status == "outside"


def test_quoted_fields_and_dropped_trailing_blanks(tmp_path):
    lines = files.iers_csv()
    quoted = [",".join(f'"{cell.replace(".", ",")}"' for cell in line.split(";")) for line in lines]
    assert_clean(read(write(tmp_path, quoted)))
    lines[-2:] = [";".join(line.split(";")[:11]) for line in lines[-2:]]
    assert read(write(tmp_path, lines)).has_pole_offsets.tolist() == [True] * 10 + [False] * 2


def test_columns_in_another_order(tmp_path):
    values = read(
        write(tmp_path, [";".join(line.split(";")[::-1]) for line in files.iers_csv(kind="rapid")])
    )
    assert_clean(values)
    assert set(values.status) == {"rapid"}


def test_rows_with_offsets_alone_as_in_bulletin_a(tmp_path):
    lines = files.iers_csv(offsets=1000)
    for n in (1, 2, 3):
        cells = lines[n].split(";")
        lines[n] = ";".join(cells[:4] + [""] * 10 + cells[14:])
    values = read(write(tmp_path, lines), outside="ignore")
    assert values.status.tolist() == ["outside"] * 3 + ["final"] * 9
    within(values.dx.value - [row[8] * 1e3 for row in files.rows()], 2e-16, "mas")


def test_bulletin_b_columns_of_the_finals_csv(tmp_path):
    header, *lines = files.iers_csv(lod=1000, offsets=1000)
    lines = [line + (";0.075;0.28;-0.175" if n < 2 else ";;;") for n, line in enumerate(lines)]
    values = read(write(tmp_path, [header + ";bulB/x_pole;bulB/y_pole;bulB/UT-UTC", *lines]))
    assert values.status.tolist() == ["final"] * 2 + ["rapid"] * 10
    within([values.xp[0].value - 0.075, values.ut1_utc[1].value + 0.175], 1e-11, "")


def test_status_and_old_predictions(tmp_path, monkeypatch):
    path = write(tmp_path, files.finals(observed=6, bulletin_b=3))
    last_observed = files.FIRST_MJD + 5 - 51544.5
    monkeypatch.setattr(orientation, "now_days", lambda: last_observed + 29)
    assert read(path).status.tolist() == ["final"] * 3 + ["rapid"] * 3 + ["predicted"] * 6
    assert read(path, DATES[[2, 5]] + 1 * u.hour).status.tolist() == ["rapid", "predicted"]

    monkeypatch.setattr(orientation, "now_days", lambda: last_observed + 31)
    assert read(path, DATES[5]).status == "rapid"
    with pytest.warns(hf.EOPWarning, match="prediction that is 31 days old.*Update it") as caught:
        stars(1).transform_to(hf.ITRS(obstime=DATES, eop=path))
    assert len(caught) == 1


def five_rows(ut1):
    return [files.celestrak()[0]] + [
        f"2020-01-0{n + 1},{58849 + n},0.1,0.3,{ut1},0,0,0,0,0,37,O" for n in range(5)
    ]


def test_two_tables_side_by_side_and_a_changed_file(tmp_path):
    paths = [write(tmp_path, five_rows(ut1), f"{ut1}.csv") for ut1 in (0.100, 0.101)]
    start = state(hf.CIRS(obstime=DATES[2]), [1e7, 0, 0]).frame
    first, second = (start.transform_to(hf.ITRS(eop=path)) for path in paths)
    # A millisecond of rotation: 15.041″ a second.
    assert apart(first, second) == pytest.approx(15041, abs=0.2)
    write(tmp_path, five_rows(0.101), paths[0].name)
    within(apart(start.transform_to(hf.ITRS(eop=paths[0])), second), 1e-6)


def test_a_settled_file_is_read_once_until_it_changes(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "_SETTLING_SECONDS", -1)
    path = write(tmp_path, five_rows(0.1))
    assert sources.file_table(str(path)) is sources.file_table(str(path))
    write(tmp_path, five_rows(0.25))
    assert read(path, DATES[2]).ut1_utc.value == pytest.approx(0.25)


def test_two_rows_are_joined_by_a_line(tmp_path):
    values = read(write(tmp_path, files.celestrak()[:3]), DATES[0] + 12 * u.hour)
    assert values.xp.value == pytest.approx((files.rows()[0][4] + files.rows()[1][4]) / 2)


@each_layout
@pytest.mark.parametrize("row", [-12, -5, -1])
def test_a_cut_or_garbled_row(tmp_path, layout, row):
    lines = LAYOUTS[layout]()
    good, line = lines[row], len(lines) + row + 1
    in_a_number = re.search(r"\.\d{3}", good).start() + 2
    for bad in (good[:in_a_number], good[:in_a_number] + "x" + good[in_a_number + 1 :]):
        lines[row] = bad
        refused(write(tmp_path, lines), "cut|garbled", line)


@each_layout
def test_dates_out_of_order(tmp_path, layout):
    lines = LAYOUTS[layout]()
    lines[-4], lines[-3] = lines[-3], lines[-4]
    refused(write(tmp_path, lines), "out of order", len(lines) - 2)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (",0.1,", ",7.1,", "x = 7.1 arcsec is impossible"),
        (",0.2,", ",-37.0,", "UT1-UTC = -37 s is impossible"),
        (",0,0,37", ",0.1,0,37", "dX = 100 mas is impossible"),
        (",0.2,", ",-0.8,", "leap seconds"),
        (",0.2,", ",-0.2,", "UT1-UTC jumps by 0.4 s on 2020-01-03.*a sign"),
        (",0.3,", ",-0.3,", "y jumps by 0.6 arcsec"),
        (",0.2,", ",,", "lacks the pole or UT1"),
        (",0.2,", ",inf,", "not a number"),
        (",0.2,", ",0,2,", "13 cells"),
        (",58851,", ",,", "not a date"),
        ("2020-01-03", "2020-01-08", "calendar date"),
        (",O", ",maybe", "not a type of data"),
    ],
)
def test_impossible_values(tmp_path, old, new, cause):
    lines = five_rows(0.2)
    lines[3] = lines[3].replace(old, new)
    refused(write(tmp_path, lines), cause, 4)


def test_wrong_dates_and_missing_columns(tmp_path):
    lines = files.c04_14()
    refused(
        write(tmp_path, [*lines[:-1], lines[-1].replace("2020", "2021")]),
        "calendar date",
        len(lines),
    )
    refused(write(tmp_path, lines[:6]), "two rows")
    refused(write(tmp_path, ["MJD,UT1-UTC", "58849,0.1"]), "no column x_pole or X", 1)
    refused(write(tmp_path, [*files.finals(), "end of file"]), "columns of finals", 13)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (b"\n<!DOCTYPE html><html><body>404 Not Found</body></html>", "HTML"),
        (b"Dear diary,\n1 2 3\n", "not recognised"),
        (b"PK\x03\x04rest", "zip archive"),
        (b"\x89PNG\r\n\x1a\n\x00\x00", "binary"),
        (gzip.compress(b"MJD" * 1000)[:20], "gzip file is cut"),
        ("MJD".encode("utf-16")[:-1], "not valid utf-16"),
        (b"1\n" * 120_001, "more than 120000 lines"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_are_no_table(tmp_path, content, cause):
    with pytest.raises(hf.EOPError, match=f"eop.txt(, line \\d)?: .*{cause}"):
        hf.EOP.table(write(tmp_path, content))


def test_more_than_100_mb(tmp_path):
    path = write(tmp_path, b"")
    os.truncate(path, 100_000_001)
    refused(path, "larger than 100 MB")
    refused(write(tmp_path, gzip.compress((b" " * 999 + b"\n") * 1000) * 101), "larger than 100 MB")


def test_urls_folders_and_missing_files(tmp_path):
    with pytest.raises(hf.EOPError, match=r"example\.invalid/finals.*URL"):
        hf.ITRS(eop="https://example.invalid/finals")
    refused(tmp_path, "folder")
    with pytest.raises(hf.EOPError, match=r"nothing\.txt: No such file"):
        hf.EOP.table(tmp_path / "nothing.txt")
    with pytest.raises(hf.EOPError, match="existing file"):
        hf.ITRS(eop="x" * 5000)


def test_a_relative_path_is_kept_absolute_and_its_string_outlives_the_file(tmp_path, monkeypatch):
    path = write(
        tmp_path, files.finals(), 'odd, "name" = é).txt' if os.name == "posix" else "odd, é).txt"
    )
    monkeypatch.chdir(tmp_path)
    text = hf.ITRS(eop=path.name).eop
    assert text.isascii()
    assert hf.EOP.parse(text).source == str(path)
    path.unlink()
    frame = hf.ITRS(obstime=DATES[0], eop=text)
    with pytest.raises(hf.EOPError, match="No such file"):
        stars(1).transform_to(frame)
