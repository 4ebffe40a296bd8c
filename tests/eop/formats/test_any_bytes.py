"""Any file gives a table or an `EOPError`, and one past a limit is refused without being read."""

import gzip
import json
import random
import re
import tracemalloc

import numpy as np
import pytest
from astropy.table import Table

import hiltonframes as hf
from hiltonframes.eop import sources

from .. import files
from ..files import FORMATS, refused, write
from .test_typed_tables import TABLES, typed

TRIALS = 60
NAMES = ("year", "month", "day", "mjd", "xp", "yp", "ut1_utc", "lod", "dx", "dy")
PIECES = [
    *(b"", b" ", b"\n", b"\t", b",", b";", b"|", b'"', b"#", b"-", b".", b"0", b"9", b"<", b"{"),
    *(b"NA", b"nan", b"inf", b"1e308", b"-1e99", b"99999999999999999999", b"MJD", b"58849", b"[]"),
    *(b"\xff", b"\x00", b"\xe2\x88\x92", b"\xd9\xa3", b"\xc2\xb2", b"\x0c", b"null", b"\\ud800"),
]


def ecsv(folder):
    Table(rows=files.rows(), names=NAMES, meta={"eop_option": "iers"}).write(folder / "seed.ecsv")
    return (folder / "seed.ecsv").read_text().split("\n")


def as_json(_):
    rows = [dict(zip(NAMES, row, strict=True)) for row in files.rows()]
    return json.dumps(
        {"eop_option": "iers", "units": {"xp": "arcsec"}, "rows": rows}, indent=1
    ).split("\n")


SEEDS = {name: lambda _, lines=lines: lines() for name, lines in FORMATS.items()}
SEEDS |= {f"typed {n}": lambda _, n=n: typed(*TABLES[n]) for n in (3, 6, 9, 11, 14, 21)}
SEEDS |= {"ECSV": ecsv, "JSON": as_json}


def damaged(content, chance):
    """Return a file with a few of its bytes, words or lines changed, moved or lost."""
    for _ in range(chance.randint(1, 3)):
        parts = re.split(chance.choice([rb"(\n)", rb"([\s,;<>]+)", rb"(\d)"]), content)
        here, there = (chance.randrange(len(parts)) for _ in range(2))
        match chance.randrange(7):
            case 0:
                del parts[here:]
            case 1:
                del parts[here:there]
            case 2:
                parts[here] = parts[there]
            case 3:
                parts[here] = chance.randbytes(chance.randint(1, 4))
            case _:
                parts[here] = chance.choice(PIECES)
        content = b"".join(parts)
    return content


@pytest.mark.parametrize("name", SEEDS)
@pytest.mark.filterwarnings("ignore:The column .* lacks its pair:hiltonframes.EOPWarning")
@pytest.mark.filterwarnings("ignore:The row for .* lacks the pole or UT1:hiltonframes.EOPWarning")
def test_any_damage_gives_a_table_or_our_error(tmp_path, name):
    good = "\n".join(SEEDS[name](tmp_path)).encode()
    sources.file_table(str(write(tmp_path, good)))
    chance, refusals = random.Random(name), 0
    for _ in range(TRIALS):
        path = write(tmp_path, damaged(good, chance))
        try:
            table = sources.file_table(str(path))
        except hf.EOPError:
            refusals += 1
        else:
            curves = table.rotation("lagrange")
            assert np.isfinite(curves(curves.days[0])).all()
    assert refusals


@pytest.mark.parametrize(
    ("start", "repeated", "cause"),
    [
        (b"", b"1 ", "line 1: the line is longer than 10,000 characters"),
        (b"MJD,x,y,UT1-UTC\n", b"1,", "line 2: the line is longer than 10,000 characters"),
        (b"<EOP>", b"1 ", "line 1: the line is longer than 10,000,000 characters"),
        (b"", b"1\n", "more than 120000 lines"),
    ],
)
def test_95_mb_in_a_small_gzip_is_not_unpacked(tmp_path, start, repeated, cause):
    path = write(tmp_path, gzip.compress(start) + gzip.compress(repeated * 500_000) * 95)
    tracemalloc.start()
    try:
        with pytest.raises(hf.EOPError, match=cause):
            hf.EOP.table(path)
        assert tracemalloc.get_traced_memory()[1] < 30e6
    finally:
        tracemalloc.stop()


def test_too_many_columns_and_too_deep(tmp_path):
    wide = "more than 200 columns"
    refused(write(tmp_path, ["MJD,x,y,UT1-UTC" + ",a" * 200]), wide, 1)
    refused(write(tmp_path, ["MJD,x,y,UT1-UTC", "58849" + "," * 200]), wide, 2)
    refused(write(tmp_path, ["2020 1 1 58849" + " 0.1" * 200]), wide, 1)
    refused(write(tmp_path, ["<EOP>" + "<a/>" * 201]), "over 200 elements", 1)
    refused(write(tmp_path, ["<Finals>" + "<a/>" * 201]), "over 200 elements", 1)
    attributes = "".join(f' a{n}="1"' for n in range(201))
    refused(write(tmp_path, [f"<EOP><timeSeries{attributes}/></EOP>"]), "over 200 elements", 1)
    # What follows the first row is no JSON, so it was not parsed.
    refused(write(tmp_path, [f"[{json.dumps(dict.fromkeys(range(201), 1))}, ?"]), wide)
    refused(write(tmp_path, ["<EOP>" + "<a>" * 20]), "nested too deeply", 1)
    refused(write(tmp_path, ['{"a":' * 100_000]), "nested too deeply")
