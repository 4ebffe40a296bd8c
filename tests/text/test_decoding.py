"""From bytes to lines, and from lines to cells."""

import bz2
import gzip
import lzma
import tracemalloc

import pytest

TEXT = "name,ra,dec (°)\nBoötes,100,–1\n"
CELLS = {"name": ["Boötes"], "ra": ["100"], "dec (°)": ["–1"], "icrs_ra": ["100.0"]}


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(convert, encoding, end):
    table = convert(TEXT.replace("\n", end).encode(encoding), "--to icrs")
    assert table == CELLS | {"icrs_dec": ["-1.0"]}


@pytest.mark.parametrize("packing", [gzip, bz2, lzma])
def test_packed_files_and_cut_ones(convert, packing):
    content = packing.compress(TEXT.encode())
    assert convert(content, "--to icrs").items() > CELLS.items()
    assert "cut or damaged" in convert.refusal(content[:-9], "--to icrs")


def test_an_encoding_must_be_one_of_text(convert):
    assert "not an encoding" in convert.refusal(TEXT, "--to icrs --encoding zlib")


def test_characters_and_line_ends_survive_the_edges_of_blocks(convert):
    rows = [f"{'é' * (300 + row % 2)}" for row in range(6000)]
    table = convert("n,ra,dec\r\n" + "".join(f"{name},99,1\r\n" for name in rows), "--to icrs")
    assert table["n"] == rows


def test_a_long_line_is_refused_before_the_rest_is_read(convert):
    content = gzip.compress(b"a\n" + b"1" * 50_000_000, 1)
    convert(TEXT.replace("Boötes", "n" * (100_000 - len(",100,–1"))), "--to icrs")
    tracemalloc.start()
    try:
        assert "line 2: the line is longer than 100,000" in convert.refusal(content, "--to icrs")
        assert tracemalloc.get_traced_memory()[1] < 10e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("content", "cause"), [(b"PK\x03\x04", "spreadsheet"), (b"ab\n\0\0", "binary file")]
)
def test_what_is_not_text_is_named(convert, content, cause):
    assert cause in convert.refusal(content, "--to icrs")


@pytest.mark.parametrize(
    "content",
    [
        "l;b;a, c\n1,5;2;x y",
        'l,b,"a, c"\n"1,5",2, x y',
        "l\tb\ta, c\n1,5\t2\tx y",
        "l | b | a, c\n1,5 | 2 | x y",
        'l b  "a, c"\n1,5 2 "x y"',
    ],
)
def test_separators(convert, content):
    table, added = convert(content, "--to galactic"), "1,5" if ";" in content else "1.5"
    assert (table["l"], table["a, c"], table["galactic_l"]) == (["1,5"], ["x y"], [added])
