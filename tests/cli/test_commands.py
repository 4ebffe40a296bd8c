import re
import subprocess
import sys
from pathlib import Path

import astropy.units as u
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from matplotlib import pyplot
from matplotlib.image import imread

import hiltonframes as hf
from hiltonframes.cli import main

from ..helpers import SITE, TIME, apart, state, within, xyz

AT = f"--time {TIME.isot}"


def command(*words):
    return subprocess.run(
        [sys.executable, "-m", "hiltonframes", *words], capture_output=True, text=True, check=False
    )


def test_as_a_subprocess():
    done = command("compare", "353.22987757", "+52.27730247", "--from", "j2000dynamical")
    assert (done.returncode, done.stderr) == (0, "")
    lines = done.stdout.splitlines()
    assert len({len(line) for line in lines[2:]}) == 1
    assert lines[3].split() == ["deg", "deg", "mas", "mas", "mas", "mas"]
    # Table 3 through eq. (5), computed with pyerfa's rotations.
    assert lines[7].split()[:5] == ["3", "rotating", "rotating", "353.2298963987", "52.2773068304"]

    failed = command("transform", "1", "2", "--to", "J2000")
    assert (failed.returncode, failed.stdout, failed.stderr.count("\n")) == (2, "", 1)
    assert command("--version").stdout == f"hiltonframes {hf.__version__}\n"


def test_every_example_in_the_help_that_needs_no_file_runs(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pyplot.close("all")
    with pytest.raises(SystemExit, match="0"):
        main(["--help"])
    lines = capsys.readouterr().out.split("examples:")[1].strip().splitlines()
    examples = [line for line in lines if not re.search(r"\.(csv|oem|vot|txt)", line)]
    assert [main(example.split()[1:]) for example in examples] == [0] * 9
    assert not pyplot.get_fignums()
    assert all(imread(tmp_path / name).std() > 0.05 for name in ("biases.png", "eop.png"))


@pytest.mark.parametrize(
    "words",
    [
        ["352.5", "-0.5"],
        ["23h30m00s", "-0d30m00s"],
        ["23:30:00.0", "-00:30:00"],
        ["23 30 00", "\u221200 30 00"],
        ["23", "30", "00", "-00", "30", "00"],
        ["352.5d", "-.5"],
        ["352.5,-0.5"],
        ["23h30m -0°30′"],
    ],
)
def test_positions_as_astronomers_type_them(rows, words):
    assert rows(["transform", *words, "--to", "icrs"]) == [
        pytest.approx({"ra": 352.5, "dec": -0.5})
    ]


def test_transform_passes_every_attribute(rows):
    (row,) = rows(
        f"transform --site -1,52,100 10 20 --distance 3pc --to hf_hadec {AT} --pn-model 2000b "
        "--eop zero --no-diurnal-aberration --pressure 90kPa "
        "--temperature 280K --relative-humidity 50% --obswl 21cm"
    )
    frame = hf.HADec(
        obstime=TIME, location=SITE, pn_model="2000B", eop="zero", diurnal_aberration=False,
        pressure=900 * u.hPa, temperature=6.85 * u.deg_C, relative_humidity=0.5, obswl=21 * u.cm,
    )  # fmt: skip
    expected = SkyCoord(10 * u.deg, 20 * u.deg, 3 * u.pc).transform_to(frame)
    within(apart(SkyCoord(row["ha"], row["dec"], unit="deg"), expected), 2e-4)
    assert row["distance"] == pytest.approx(expected.distance.pc)


def test_states_sites_and_variants(rows):
    (row,) = rows(
        f"transform 7000 -100 50 --unit km --from TOD --axes-epoch J2010 --to ITRF2020 {AT}"
    )
    start = state(hf.TrueOfDate(obstime=TIME, axes_epoch="J2010"), [7e6, -1e5, 5e4])
    within(xyz(start.hf_itrs) / 1000 - [row["x"], row["y"], row["z"]], 1e-11, "km")

    (row,) = rows(f"transform 0 90 --distance 1km --from hf_altaz --to TOD --site -1 52 100 {AT}")
    assert row["distance"] == pytest.approx(6366, abs=1)
    (row,) = rows(f"transform 7000 0 0 --unit km --from TOD --to hf_cirs --site -1 52 100 {AT}")
    expected = state(hf.TrueOfDate(obstime=TIME), [7e6, 0, 0]).transform_to(hf.CIRS(location=SITE))
    assert row["distance"] == pytest.approx(expected.distance.km)

    (row,) = rows(
        "transform 0 0 --from j2000dynamical --from-frame-bias 3 --to j2000dynamical --frame-bias 1"
    )
    assert row["ra"] * 3.6e6 == pytest.approx(93.66, abs=1e-5)


@pytest.mark.parametrize(
    "date", ["1965-01-01", "38761", "2438761.5", "1965-01-01 00:00", "1965-001T00:00:00"]
)
def test_eop(rows, date):
    (row,) = rows(f"eop {date} --eop table(tides=False,libration=False)")
    assert (row["ut1_utc"], row["status"]) == (pytest.approx(-0.0182914), "final")


def test_explain_as_ecsv(capsys):
    assert main(f"explain 10 20 --to hf_cirs {AT} --format ecsv".split()) == 0
    table = QTable.read(capsys.readouterr().out, format="ascii.ecsv")
    assert u.allclose(
        table["angle"], hf.explain(SkyCoord(10, 20, unit="deg"), hf.CIRS(obstime=TIME))["angle"]
    )


def test_a_warning_is_one_line_and_no_failure(capsys):
    assert main(["eop", "1961-01-01"]) == 0
    out, err = capsys.readouterr()
    assert "outside" in out
    assert err.startswith("hiltonframes: warning: 1961-01-01T00:00:00 UTC is outside")
    assert err.count("\n") == 1


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "COMMAND"),
        ("compare 10", "two angles"),
        ("compare 10 91", "within ±90"),
        ("compare 400 0", "within ±360"),
        ("compare 25:00:00 0", "not an angle"),
        ("compare 10 12:60:00", "not an angle"),
        ("compare nan 0", "not an angle"),
        ("compare 1 2 --reference 9", 'reference must be "icrs"'),
        ("compare 1 2 --plot maps", "file name with its format"),
        ("compare 1 2 --format xml", "invalid choice"),
        ("transform 1 2", "--to"),
        ("transform 1 2 --to TOD", "--time"),
        ("transform 1 2 --from gcrs --to TOD", "--time"),
        ("transform 1 2 --to itrs", "--time"),
        ("transform 1 2 --to tete", "--time"),
        ("transform 1 2 --to TOD --time yesterday", "not a time"),
        (f"transform 1 2 --to hf_altaz {AT}", "--site"),
        (f"transform 1 2 --to hf_altaz {AT} --site 1", "LON,LAT"),
        (f"transform 1 2 --to hf_altaz {AT} --site 1,2 --pressure 5km", "not a unit like hPa"),
        (f"transform 1 2 --to TOD {AT} --frame-bias 3", "--frame-bias applies to neither"),
        (f"transform 1 2 --to TOD {AT} --from-frame-bias 3", "does not apply to icrs"),
        ("transform 1 2 --to fk5 --distance 5", "with a unit"),
        ("transform 1 2 --to fk5 --distance -5pc", "positive"),
        ("transform 1 2 --from gcrs --to eme2000 --unit km", "three numbers"),
        (f"transform 7000 0 0 --unit km --to ITRF {AT}", "give --from"),
        ("eop 2020-01-01 --eop missing.txt", "existing file"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(capsys, line, cause):
    assert main(line.split()) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert cause in err


def test_compare_takes_a_catalogue(rows, refused):
    Path("stars.txt").write_text("a d\n18:36:56 +38:47:01\n05:32:00 -00:17:57\n")
    found = rows("compare stars.txt --columns ra=a,dec=d --reference 1 --plot maps.png")
    stars = SkyCoord(["18h36m56s +38d47m01s", "05h32m00s -00d17m57s"])
    expected = hf.compare_biases(stars, 1, summary=True)
    assert [row["rms"] for row in found] == pytest.approx(expected["rms"].value, abs=1e-7)
    assert Path("maps.png").read_bytes().startswith(b"\x89PNG")
    assert "--columns ra=NAME,dec=NAME" in refused("compare stars.txt")
    assert "none.csv: No such file" in refused("compare none.csv")
    assert "--epoch is for a file" in refused("compare 10 20 --epoch J2016")
