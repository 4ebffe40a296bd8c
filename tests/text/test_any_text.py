"""Any text or bytes give a value or our own error. The cases are random, from a fixed seed."""

import contextlib
import gzip
import io
import random
import warnings

import numpy as np
import pytest

from hiltonframes.exceptions import InputError
from hiltonframes.text.angles import angle, angles, sexagesimal
from hiltonframes.text.decoding import Decoder
from hiltonframes.text.numbers import decimal_mark, number, numbers
from hiltonframes.text.sniffing import separator_of, split
from hiltonframes.text.times import times
from hiltonframes.text.units import find_unit, split_heading

SEEDS = [
    "2024-01-31T23:59:60.5+02:00", "31 Jan 2024 12:00 PM UT1", "1/2/24", "2024-031", "J2016.0",
    "MJD 6.0e4 GPS", "−00 30 00.5", "12h30m36s.5", "52°30′N", "1.234,5e-3", '="1 234"', "km.s**-1",
    "x (mas/yr)", "v_x_km_s", "0000-00-00", "2460000.5", "60,340.5", "1e308rad",
]  # fmt: skip
PIECES = [*"0123456789" * 2, *" .,:;-+/TeEdhms°'\"()[]_\t\n\0٣²é", "99999", "inf", "nan", "Jan"]


def garbled(seed, count):
    chance = random.Random(seed)
    for _ in range(count):
        letters = list(chance.choice(SEEDS))
        for _ in range(chance.randrange(4)):
            place = chance.randrange(len(letters) + 1)
            letters[place : place + chance.randrange(3)] = chance.choices(
                PIECES, k=chance.randrange(3)
            )
        yield "".join(letters)


READERS = {
    "number": lambda text: np.isinf(number(text, decimal=decimal_mark([text]))),
    "angle": lambda text: np.isinf(angle(text, hours=True, compass="NS")),
    "time": lambda text: np.isnan(times([text], order="dmy")[0].jd[0]),
    "count": lambda text: np.isnan(times([text, "60000"], count="mjd")[0].jd).any(),
    "unit": lambda text: isinstance(find_unit(split_heading(text)[1] or text), str),
    "cells": lambda text: None in split(text, separator_of(text.split("\n"))),
}


@pytest.mark.parametrize("name", READERS)
def test_garbled_text_gives_a_finite_value_or_our_error(name):
    read = 0
    for text in garbled(name, 1500):
        with contextlib.suppress(InputError), warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*dubious year")
            assert not READERS[name](text), text
            read += 1
    assert read > 20


@pytest.mark.parametrize("name", READERS)
@pytest.mark.parametrize("piece", [" ", "0", "1 ", "1,", "(", '"', "a_", "-"])
def test_a_long_run_of_one_piece_does_not_hang(name, piece):
    with contextlib.suppress(InputError):
        assert not READERS[name]("1" + piece * (100_000 // len(piece)) + "x")


@pytest.mark.parametrize("decimal", [None, ".", ","])
def test_a_column_reads_as_its_cells_do(decimal):
    def outcome(read):
        try:
            return repr(float(read()))
        except InputError:
            return "refused"

    for text in garbled(1, 3000):
        one = outcome(lambda: number(text, decimal=decimal))  # noqa: B023
        assert one == outcome(lambda: numbers([text], decimal=decimal)[0]), text  # noqa: B023


@pytest.mark.parametrize("hours", [False, True])
def test_sexagesimal_text_reads_back(hours):
    degrees = np.random.default_rng(0).uniform(-90, 360, 5000)
    back = angles(sexagesimal(degrees, hours=hours, signed=False), hours=hours)
    assert np.abs(back - degrees).max() * 3.6e9 < 0.76  # Half of the last digit, in µas.


def test_any_bytes_give_text_or_our_error():
    chance, read = random.Random(0), 0
    starts = [
        b"",
        b"\xff\xfe",
        b"\xef\xbb\xbf",
        b"\0",
        gzip.compress(b"a,b\n" * 9)[:20],
        b"\xfd7zXZ\0",
    ]
    for _ in range(2000):
        content = chance.choice(starts) + chance.randbytes(chance.randrange(30))
        with contextlib.suppress(InputError):
            text = "".join(Decoder(io.BytesIO(content)))
            assert not {"\r", "\0"} & set(text.encode().decode())
            read += 1
    assert read > 500
