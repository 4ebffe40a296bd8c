"""Values as people type them."""

import random

import pytest
from astropy.time import Time

from hiltonframes.cli import main

NOON = Time("2024-01-31T12:00")


@pytest.mark.parametrize(
    "words",
    [
        "'2024/01/31 12:00'", "31 Jan 2024 12:00", "2024-Jan-31 12:00", "2024-031T12:00",
        "2024-01-31 12:00 UTC", "2024-01-31T14:00+02:00", "2024-01-31 07:00 -05:00",
        "2024\u201301\u201331T12:00", "2024:031:12:00", "+02024-01-31T12:00:00", "60340.5",
        "2024-01-31T12:00:18 --scale GPS", "2024-01-31T12:00:37 TAI",
    ],
)  # fmt: skip
def test_times_with_or_without_quotes(rows, words):
    line = "transform 10 20 --to TIRS --eop zero --time"
    assert rows(f"{line} {words}") == [pytest.approx(rows(f"{line} {NOON.isot}")[0], abs=1e-11)]


def test_a_position_may_still_follow_the_time(rows):
    after = rows("transform --to MOD --time 2024-01-31 12:00 30:00")
    assert after == rows("transform 180 30 --to MOD --time 2024-01-31")


def test_now(rows, monkeypatch):
    monkeypatch.setattr(Time, "now", lambda: Time(NOON.datetime))
    line = "transform 10 20 --to TIRS --eop zero --time"
    assert rows(f"{line} ' Now'") == rows(f"{line} now --scale tt") == rows(f"{line} {NOON.isot}")


@pytest.mark.parametrize(
    "words",
    [
        ["1.5W,52N"], ["52N,1.5W"], ["52n", "1.5w"], ["\u20131.5,52"], ["-1.5,", "52,", "0"],
        ["1.5", "W,", "52", "N,", "0", "KM"], ["1°30′W,52°N"], ["1 30 00 W, 52 00 00 N"],
        ["-1:30,52:00,0ft"],
    ],
)  # fmt: skip
def test_sites(rows, words):
    line = f"transform 7000 0 0 --unit km --from GCRF --to hf_altaz --time {NOON.isot} --site"
    (expected,) = rows(f"{line} -1.5,52,0")
    assert rows([*line.split(), *words]) == [pytest.approx(expected, abs=1e-10)]


@pytest.mark.parametrize(
    ("option", "text", "plain"),
    [
        ("temperature", "10C", "10"), ("temperature", "\u20135 °C", "-5"),
        ("temperature", "283.15K", "10"), ("distance", "70000KM", "7e7m"),
        ("distance", "70Mm", "7e7m"), ("distance", "1AU", "149597870700m"),
        ("pressure", "1013 MB", "1013"), ("pressure", "1013mb", "1013"),
        ("pressure", "5e7mPa", "500"),
    ],
)  # fmt: skip
def test_quantities(rows, option, text, plain):
    line = (
        f"transform 300 20 --from GCRF --to hf_altaz --time {NOON.isot} --site 1,2 --pressure 900"
    )
    found, expected = (rows(f"{line} --{option} '{value}'")[0]["alt"] for value in (text, plain))
    assert found == pytest.approx(expected, abs=1e-11)


def test_dashes_from_a_word_processor(rows):
    line = "transform 7000 {0}100 0 {1}unit KM {1}from GCRF {1}to EME2000"
    assert rows(line.format("\u2013", "\u2014")) == rows(line.format("-", "--"))
    line = "eop 2020-01-01 --eop 'fixed(xp={}0.1 arcsec)'"
    assert rows(line.format("\u2212")) == rows(line.format("-"))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--time 01/02/2024", "write it as 2024-01-31"),
        ("--time 2024-02-30", "no such day"),
        ("--time '2024-01-31 TT' --scale utc", "is in TT"),
        ("--time 2024-01-31 --site 1W,52E", "N and S"),
        ("--time 2024-01-31 --site 1,2 --temperature 10km", "not a unit like deg_C"),
        ("--time " + "1" * 201, "longer than 200 characters"),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_unclear_is_refused(refused, words, cause):
    assert cause in refused(f"transform 1 2 --to hf_altaz {words}")


@pytest.mark.parametrize(
    ("line", "sample"),
    [
        ("transform 1 2 --to MOD --time", "2024-01-31T12:00:00.5+02:00"),
        ("eop --scale tt --step 1000yr --eop zero", "31 Jan 2024 12:00 60350.5"),
        ("transform 1 2 --to hf_hadec --time J2020 --site", "1 30 00 W, 52N, 1.5 km"),
        ("transform --to icrs", "23h32m55.1s -52:16:38"),
        ("transform --from icrs --to icrs --unit km", "7e3 0 1"),
        ("transform 1 2 --to hf_hadec --time J2020 --site 1,2 --obswl", "1.4e0 GHz"),
    ],
)
def test_any_text_gives_a_value_or_our_own_error(capsys, line, sample):
    generator, statuses = random.Random(8), set()
    pieces = [*"0123456789 .,:-+eTNSWhmd/°\u2013\0é(*", "nan", "1e999", "9" * 20, "Jan", "km"]
    for _ in range(150):
        text = sample
        for _ in range(generator.randint(1, 3)):
            at = generator.randrange(len(text) + 1)
            text = text[:at] + generator.choice(pieces) + text[at + generator.randint(0, 2) :]
        statuses.add(main([*line.split(), *(text.split() if "eop" in line else [text])]))
        assert "internal error" not in capsys.readouterr().err, text
    assert statuses == {0, 2}
