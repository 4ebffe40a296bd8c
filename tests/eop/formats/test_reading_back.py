"""What ``hiltonframes eop`` prints is itself a file of Earth orientation."""

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time

import hiltonframes as hf
from hiltonframes.cli import main

from ...helpers import within
from ..files import refused, write

# A leap second falls in the middle.
SPAN = ["2016-12-26", "2017-01-06"]
BETWEEN = Time("2016-12-27") + np.linspace(0, 9, 50) * u.day
UNITS = {"xp": u.uas, "yp": u.uas, "ut1_utc": u.us, "lod": u.us, "dx": u.uas, "dy": u.uas}


@pytest.fixture
def printed(capsys):
    def run(*words):
        assert main(["eop", *words]) == 0
        return capsys.readouterr().out.splitlines()

    return run


def differences(ours, theirs):
    return [(getattr(ours, n) - getattr(theirs, n)).to_value(unit) for n, unit in UNITS.items()]


@pytest.mark.parametrize("style", ["table", "ecsv", "json"])
@pytest.mark.parametrize("tides", [True, False, "desai-sibois"])
def test_between_the_rows_the_tides_count_once(tmp_path, printed, style, tides):
    source = hf.EOP.table(tides=tides)
    path = write(tmp_path, printed(*SPAN, "--eop", str(source), "--format", style))
    ours, theirs = hf.EOP.table(path, tides=tides).at(BETWEEN), source.at(BETWEEN)
    # The tides reach 700 µas and 60 µs. The aligned table rounds to 0.05 µas and 0.05 µs.
    within(differences(ours, theirs), 0.07 if style == "table" else 1e-4, "µas or µs")
    assert (ours.status == theirs.status).all()
    within(differences(ours.sigma, theirs.sigma), 1e-9, "µas or µs")


@pytest.mark.parametrize("scale", ["utc", "tai", "tt"])
def test_hourly_rows_in_any_scale(tmp_path, printed, scale):
    path = write(tmp_path, printed(*SPAN, "--step", "1h", "--scale", scale, "--format", "json"))
    time = Time("2016-12-31 12:00", scale=scale) + np.arange(12) * u.hour
    within(differences(hf.EOP.table(path).at(time), hf.EOP.table().at(time)), 0.001, "µas or µs")


def test_the_aligned_table_with_its_spaces_squeezed(tmp_path, printed):
    path = write(tmp_path, [" ".join(line.split()) for line in printed(*SPAN)])
    within(differences(hf.EOP.table(path).at(BETWEEN), hf.EOP.table().at(BETWEEN)), 0.07)


def test_rows_before_1984_have_no_offsets(tmp_path, printed):
    values = hf.EOP.table(write(tmp_path, printed("1983-12-25", "1984-01-05"))).at(
        Time(["1983-12-27", "1984-01-03"])
    )
    assert values.has_pole_offsets.tolist() == [False, True]


def test_without_its_heading_or_with_one_row(tmp_path, printed):
    lines = [line for line in printed(*SPAN) if not line.startswith("eop")]
    refused(write(tmp_path, lines), "does not say whether its rows hold the tides")
    for style in ("table", "ecsv", "json"):
        with pytest.raises(hf.EOPError, match="needs two rows"):
            hf.EOP.table(write(tmp_path, printed(SPAN[0], "--format", style)))
