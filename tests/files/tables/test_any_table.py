"""Any file gives a table or our own error. The cases are random, from a fixed seed."""

import random

import pytest

from .test_reading import EPHEMERIDES, EXPORTS, STAR_LISTS

SAMPLES = [*STAR_LISTS.values(), *(text for text, _ in EPHEMERIDES.values()), *EXPORTS.values()]
PIECES = [bytes([byte]) for byte in b'0159 ,;\t|\n\n\r"#.-:()+=ex\xff\0'] + [b"ra", b"1e999", b""]


def garbled(seed, count):
    chance = random.Random(seed)
    for _ in range(count):
        sample = chance.choice(SAMPLES)
        content = bytearray(sample if isinstance(sample, bytes) else sample.encode())
        for _ in range(chance.randrange(1, 5)):
            place = chance.randrange(len(content) + 1)
            content[place : place + chance.choice([0, 1, 1, 9])] = chance.choice(PIECES)
        yield bytes(
            content[: chance.choice([None, None, None, chance.randrange(len(content) + 1)])]
        )


def status_of(convert, content):
    """Return 0 for a table, 2 for a refusal and 1 for a bug."""
    convert.save(content)
    unit = "--unit km" * (b"7000" in content)
    return convert.run(f"in.csv - --from icrs --to icrs --prefix new --out-format ecsv {unit}")


def test_a_garbled_table_gives_rows_or_our_error(convert):
    statuses = {content: status_of(convert, content) for content in garbled(0, 600)}
    assert [content for content, status in statuses.items() if status == 1] == []
    assert 50 < list(statuses.values()).count(2) < 550


@pytest.mark.parametrize("piece", [" ", "1 ", "1,", '"', '" ', "(", "a_", "<", "\n#", "\nra", "\n"])
def test_a_long_run_of_one_piece_does_not_hang(convert, piece):
    run = piece * (90_000 // len(piece)) + "x"
    assert status_of(convert, f"{run},ra\n".encode()) == 2
    assert status_of(convert, f"ra,dec,plx\n100,2,x{run}\n".encode()) == 2
