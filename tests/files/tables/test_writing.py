"""Other columns pass through unchanged, in chunks, and nothing is lost."""

import io
import os
import subprocess
import sys

import numpy as np
import pytest
from astropy.io import votable
from astropy.table import MaskedColumn, Table

from .samples import STARS, added, as_csv

OTHERS = {
    "id": ["4472832130942575873", "", "999999"],
    "code": ["007", "12", "1E5"],
    "huge": ["12345678901234567890123", "1", "2"],
    "exact": ["2460000.123456789012", "1.5", "2"],
    "mag": ["1.5", "", "-3e-05"],
    "note": ['a "b", c', "#5; x", "NA"],
}


def stars_with(**columns):
    count = len(next(iter(columns.values())))
    return as_csv({**columns, "ra": ["100"] * count, "dec": ["-20"] * count})


@pytest.mark.parametrize("suffix", ["csv", "ecsv", "fits", "vot", "parquet"])
def test_other_columns_come_through_two_conversions_with_every_digit(convert, suffix):
    convert.save(stars_with(**OTHERS))
    convert.files(f"in.csv one.{suffix} --to galactic")
    convert.files(f"one.{suffix} two.{suffix} --to fk5")
    table = convert.files(f"two.{suffix} - --to icrs")
    assert {name: table[name] for name in OTHERS} == OTHERS


def test_numbers_become_numbers_and_names_stay_text(convert):
    convert.save(stars_with(**OTHERS, comma=["1,5", "", "2"]))
    convert.files("in.csv out.ecsv --to galactic")
    table = Table.read("out.ecsv")
    assert "".join(column.dtype.kind for column in table.itercols()) == "iUUUfUfiiff"
    assert table["comma"].tolist() == [1.5, None, 2]


def test_formulas_stay_text_in_a_spreadsheet_and_numbers_stay_numbers(convert):
    formulas = ["=1+1", "+A1", "-1+1", "@SUM(1)", "-cmd|x", "=a\nb"]
    harmless = ["-1.5e-3", "+38:47:01.2", "-00 30 00", "-", "a=b", "a;=1"]
    table = convert(stars_with(**{"=name": formulas + harmless}), "--to galactic")
    assert table["'=name"] == [f"'{cell}" for cell in formulas] + harmless
    assert '"a;=1"' in convert.out
    convert.files("in.csv out.ecsv --to galactic")
    assert Table.read("out.ecsv")["=name"][0] == "=1+1"


def test_units_descriptions_and_systems_survive_between_formats(convert):
    meta = {"ucd": "pos.eq.ra", "CoosysSystem": "eq_FK5", "CoosysEquinox": "J1975"}
    table = Table({"dec": [20.0, 30.0]}, units=["deg"])
    table["a"] = MaskedColumn([10.0, 0], mask=[0, 1], unit="deg", description="Mine", meta=meta)
    table["flux"] = MaskedColumn([[1, 2], [3, 4]], unit="electron/s")
    table.write("0.ecsv")
    first = added(convert.files("0.ecsv - --to icrs"), "icrs")
    for number, (old, new) in enumerate([("ecsv", "fits"), ("fits", "vot"), ("vot", "vot")]):
        convert.files(f"{number}.{old} {number + 1}.{new} --to galactic --prefix g{number}")
        assert "warning" not in convert.said
    field = votable.parse_single_table("3.vot").get_field_by_id_or_name("a")
    assert (field.ucd, field.description, field.unit) == ("pos.eq.ra", "Mine", "deg")
    last = convert.files("3.vot - --to icrs --columns ra=a,dec=dec")
    np.testing.assert_array_equal(added(last, "icrs"), first)
    assert last["flux"] == ["[1, 2]", "[3, 4]"]


def test_fits_refuses_text_that_it_cannot_hold(convert):
    cause = convert.refusal(stars_with(name=["α Cen"]), "--to icrs --out-format fits")
    assert "FITS holds only ASCII text, but column name has 'α Cen'" in cause


def long_table(count=60):
    """Return rows whose later ones tell more: the unit, the kind of a column, a name's length."""
    return {
        "name": [f"line\nbreak{'n' * n}" for n in range(count)],
        "late": [str(n) if n < count - 1 else "0.5" for n in range(count)],
        "ra": [str(n / 2) for n in range(count)],
        "dec": [str(n) for n in range(count)],
    }


@pytest.mark.parametrize("suffix", ["csv", "parquet", "ecsv"])
def test_chunks_give_what_one_piece_does(convert, request, suffix):
    whole = convert(as_csv(long_table()), "--to galactic")
    request.getfixturevalue("small_chunks")
    convert.files(f"in.csv out.{suffix} --to galactic")
    found = convert.files(f"out.{suffix} - --to icrs")
    assert found["name"] == whole["name"]
    assert found["late"][-1] == "0.5"
    np.testing.assert_allclose(added(found, "galactic"), added(whole, "galactic"), atol=1e-12)
    if suffix == "parquet":
        table = Table.read("out.parquet")
        assert (list(table["name"]), table["galactic_l"].unit) == (whole["name"], "deg")


def test_a_late_bad_cell_leaves_the_old_output(convert, small_chunks, tmp_path):
    convert.save("old", "out.csv")
    content = as_csv(long_table()) + "x,1,100,north\n"
    assert "--overwrite" in convert.refusal(content, "--to galactic")
    assert "line 122, column dec" in convert.refusal(content, "--to galactic --overwrite")
    assert (tmp_path / "out.csv").read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 2


def test_a_file_converts_in_place(convert, tmp_path):
    convert.save(STARS)
    convert.files("in.csv in.csv --to icrs --overwrite")
    assert (tmp_path / "in.csv").read_text().splitlines()[2] == "Mintaka,83.0,-0.5,83.0,-0.5"


@pytest.mark.parametrize("suffix", ["csv", "ecsv", "fits", "vot", "parquet"])
def test_a_table_with_no_rows_gains_its_columns(convert, suffix):
    convert.save("time,x_km,y_km,z_km\n")
    convert.files(f"in.csv out.{suffix} --from GCRF --to ITRF")
    assert convert.files(f"out.{suffix} - --to TOD")["hf_itrs_z"] == []


def test_a_terminal_gets_a_progress_bar_and_a_log_does_not(convert, small_chunks, monkeypatch):
    convert.save(as_csv(long_table()))
    convert.files("in.csv in.parquet --to fk5")
    convert.files("in.parquet - --to galactic")
    assert "\r" not in convert.said
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    convert.files("in.parquet out.csv --to galactic")
    assert f"\r[{'#' * 30}] 100% 60 rows" in convert.said


def test_csv_needs_no_pyarrow_and_parquet_says_how_to_get_it(convert, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert convert(STARS, "--to icrs")["icrs_dec"] == ["38.75", "-0.5"]
    cause = convert.refusal(STARS, "--to icrs --out-format parquet")
    assert 'pip install "hiltonframes[parquet]"' in cause


def command(*words, **options):
    words = [sys.executable, "-m", "hiltonframes", "convert", *map(str, words), "--to", "icrs"]
    return subprocess.run(words, capture_output=True, check=False, **options)


def test_pipes_at_both_ends():
    done = command("-", "-", "--out-format", "parquet", input=STARS.encode("utf-16"))
    assert Table.read(io.BytesIO(done.stdout), format="parquet")["icrs_ra"].tolist() == [279.25, 83]


@pytest.mark.skipif(os.name != "posix", reason="limits the size of files")
@pytest.mark.parametrize("out", ["out.csv", "out.parquet"])
def test_a_disk_that_fills_gives_one_line_and_no_file(tmp_path, out):
    import resource

    (tmp_path / "in.csv").write_text(stars_with(name=[f"{n**4:x}s" for n in range(9000)]))
    done = command(
        tmp_path / "in.csv",
        tmp_path / out,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )
    _, error = done.stderr.decode().splitlines()
    assert (done.returncode, error.endswith(f"{out}: file too large")) == (2, True)
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]


def test_a_list_of_numbers_is_no_formula(convert):
    lists = [
        "-1.880 -6.689",
        "+1.5e-3 +2E-4",
        "-00 30 00 -10 00 00",
        "-1.5, -2.5",
        "-.5 .5",
        "-Inf",
    ]
    formulas = ["-1 -A1", "-E5", "+d1", "-1 +cmd|x", "-1 -2+3", "-1 =2"]
    table = convert(stars_with(cell=lists + formulas), "--to galactic")
    assert table["cell"] == lists + [f"'{cell}" for cell in formulas]
    assert "were given an apostrophe" in convert.said
    convert(stars_with(cell=lists), "--to galactic")
    assert "apostrophe" not in convert.said


@pytest.mark.parametrize(
    ("content", "options", "row"),
    [
        ("n;ra;dec\na.b;100,5;-2,25\n", "", "a.b;100,5;-2,25;100,5;-2,25"),
        ("mag;ra;dec\n1,5;100;-2\n", "", "1,5;100;-2;100,0;-2,0"),
        ("ra;dec\n6:42:00,0;-2:15\n", "--sexagesimal", "06:42:00,0000000;-02:15:00,000000"),
        ("ra\tdec\n100,5\t2\n", "--out-format tsv", "100,5\t2\t100,5\t2,0"),
        ("n;ra;dec\n1,2;100.5;2\n", "", '"1,2",100.5,2,100.5,2.0'),
    ],
)
def test_new_columns_have_the_decimal_commas_of_a_file_with_semicolons(
    convert, content, options, row
):
    convert(content, f"--to icrs {options}")
    assert convert.out.splitlines()[1].endswith(row)
    again = convert(convert.out, "--to icrs --prefix again")
    assert added(again, "again")[0, 0] in (100, 100.5)


@pytest.mark.parametrize(
    "rows",
    [
        ["A,279.25,38.75", "B,101,-16,bright", "C,310,45,far"],
        ["A,279.25,38.75,bright", "B,101,-16", "C,310,45"],
        ["A,279.25,38.75", "B,101,-16,1", "C,310,45,1,2", "D,50,5,1,2", "E,60,6,1,2"],
        ["A,,", "B,101,-16", "C,310,45"],
        ["A,101,", "B,101,-16,3", "C,310,45,3"],
    ],
)
@pytest.mark.parametrize("title", ["", "Observed on 2024-01-01, by night\n"])
def test_a_file_with_no_header_keeps_its_first_rows(convert, rows, title):
    table = convert(title + "\n".join(rows), "--to icrs --columns ra=2,dec=3")
    assert table["col1"] == [row[0] for row in rows]


def test_a_first_row_with_both_angles_in_one_cell_is_no_header(convert):
    table = convert("A,18:37 +38:45\nB,06:45 -16:43\n", "--to icrs --columns ra=2,dec=2")
    assert table["col1"] == ["A", "B"]


def test_a_short_first_row_between_spaces_is_refused(convert):
    content = "A 07 29 09.4 +20 54 45.9 2000\nB 18 53 36.0 -33 02 00.0 2000 vmag=9\n"
    cause = convert.refusal(content, "--to icrs --columns ra=2+3+4,dec=5+6+7")
    assert "line 1: the row has 8 cells" in cause


def test_an_empty_flag_stays_empty_in_fits(convert):
    flags = MaskedColumn([False, True, False], mask=[True, False, False])
    Table({"ra": [100.0] * 3, "dec": [2.0] * 3, "flag": flags}).write("in.vot", format="votable")
    convert.files("in.vot out.fits --to galactic")
    assert Table.read("out.fits")["flag"].tolist() == [None, True, False]
