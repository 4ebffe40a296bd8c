"""A bug of ours is told from bad input, and Ctrl-C ends the command quietly at any moment."""

import signal
import subprocess
import sys
from pathlib import Path

import jplephem.commandline
import numpy as np
import pytest
from astropy.table import Table

from hiltonframes.cli import commands
from hiltonframes.files.tables import open_table

from ..helpers import TIME, python
from ..kernel import DE421

COMPARE = "compare 10 20"
BUGS = {
    "KeyError": lambda *_, **__: {}["ra"],
    "TypeError": lambda *_, **__: len(5),
    "ValueError": lambda *_, **__: np.zeros(2) + np.zeros(3),
    "ZeroDivisionError": lambda *_, **__: 1 / 0,
}


@pytest.mark.parametrize("kind", BUGS)
def test_a_bug_is_called_one_and_can_show_its_traceback(run, monkeypatch, kind):
    monkeypatch.setattr(commands, "compare_biases", BUGS[kind])
    out, err = run(COMPARE, 1)
    assert (out, err.count("\n")) == ("", 1)
    assert err.startswith(f"hiltonframes: internal error: {kind}: ")
    assert "This is a bug in hiltonframes" in err
    assert "--traceback" in err
    for line in (f"--traceback {COMPARE}", f"{COMPARE} --traceback"):
        assert "Traceback (most recent call last)" in run(line, 1)[1]


def test_a_bug_in_reading_a_table_is_not_blamed_on_the_file(run, monkeypatch, tmp_path):
    (tmp_path / "stars.csv").write_text("ra,dec\n10,20\n")
    monkeypatch.setattr(open_table, "_read_delimited", None)
    assert "internal error" in run("convert stars.csv out.ecsv --from ICRS --to FK5", 1)[1]


def test_bad_input_stays_bad_input_with_a_traceback(run, refused):
    cause = refused("compare 10 200")
    assert "bug" not in cause
    _, err = run("compare 10 200 --traceback", 2)
    assert err.startswith("Traceback")
    assert err.endswith(f"{cause}\n")


# Python runs this before the command. It presses Ctrl-C just as astropy's coordinates are imported.
PRESS = """
import signal, sys

signal.signal(signal.SIGINT, signal.default_int_handler)

class Press:
    def find_spec(self, name, *_):
        if name == "astropy.coordinates":
            signal.raise_signal(signal.SIGINT)

sys.meta_path.insert(0, Press())
"""


@pytest.mark.parametrize("how", [["-m", "hiltonframes"], ["bin/hiltonframes"]], ids=" ".join)
def test_ctrl_c_during_start_up_is_quiet(how, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(PRESS)
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/hiltonframes").write_text("from hiltonframes.cli import main\nmain()\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    command = [sys.executable, *how, *COMPARE.split()]
    done = subprocess.run(command, capture_output=True, text=True, check=False, cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr) == (128 + signal.SIGINT, "", "")


def test_another_program_keeps_its_ctrl_c():
    program = """
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)
import hiltonframes
print(signal.getsignal(signal.SIGINT) is signal.default_int_handler)
"""
    assert python(program) == "True\n"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("transform 10 20 --to lsr", "insufficient"),
        ("convert s.csv - --to galactic --in-format ecsv", "has no ECSV header"),
        ("convert s.csv out --to galactic --out-format votable.parquet", "is not a format"),
        ("convert s.csv out --to galactic --out-format parquet.votable", "is not a format"),
        ("convert damaged.csv - --to galactic", "a column with no name"),
        ("convert times.ecsv - --to galactic", "column ra"),
        ("transform moon --to TOD --time J2020 --ephemeris s.csv", "s.csv is not a whole JPL"),
    ],
)
def test_what_a_library_refuses_is_bad_input(refused, tmp_path, line, cause):
    (tmp_path / "s.csv").write_text("ra,dec\n100,20\n")
    (tmp_path / "damaged.csv").write_text(
        "# %ECSV 1.0\n# ---\n# datatype:\n# - {unit: deg}\nra\n1\n"
    )
    Table({"ra": TIME.reshape(1), "dec": [1.0]}).write(tmp_path / "times.ecsv")
    assert cause in refused(line)


@pytest.mark.filterwarnings("ignore::ResourceWarning")  # jplephem leaves such a file open.
@pytest.mark.parametrize("size", [0, 1024, 2500, 5000, 8_000_000])
def test_a_kernel_that_was_cut_off_is_bad_input(refused, tmp_path, size):
    (tmp_path / "cut.bsp").write_bytes(Path(DE421).read_bytes()[:size])
    cause = refused(f"transform moon --to TOD --time J2020 --ephemeris {tmp_path / 'cut.bsp'}")
    assert "cut.bsp is not a whole JPL kernel" in cause


def test_a_kernel_that_lacks_the_body_is_bad_input(refused, tmp_path):
    days = ("2019/12/1", "2020/2/1")
    jplephem.commandline.main(["excerpt", "--targets", "3,399,10", *days, DE421, "part.bsp"])
    cause = refused(f"transform mars --to TOD --time J2020 --ephemeris {tmp_path / 'part.bsp'}")
    assert cause.endswith("part.bsp has no mars")


@pytest.mark.parametrize("stream", ["stdin", "stdout"])
def test_a_closed_stream_is_no_bug(run, monkeypatch, stream):
    monkeypatch.setattr(sys, stream, None)
    assert "is closed" in run("convert - - --to galactic", 2)[1]
