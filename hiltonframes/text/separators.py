"""From a line to its cells."""

import csv
import re
from collections import Counter
from collections.abc import Sequence

from hiltonframes.exceptions import InputError

MOST_COLUMNS = 2000
#: Stands for any run of spaces and tabs.
SPACES = " "
#: Stands for two spaces or more, or a tab: the cells may then hold single spaces.
GAPS = "  "
# Of two that fit equally well, the earlier is less likely to be part of a cell.
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_IN_QUOTES = re.compile(r'(?<![^\s,;|])"[^"]*"')
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')


def separator_of(lines: Sequence[str]) -> str:
    """Return what parts the cells of a header, which is the first line, and the rows under it."""
    bare = [_IN_QUOTES.sub("_", line) for line in lines if line.strip()]

    def agreement(separator: str) -> float:
        counts = [line.count(separator) for line in bare]
        return Counter(counts)[counts[0]] if counts and counts[0] else 0

    best = max(_SEPARATORS[:-1], key=agreement)
    if agreement(best) * 2 > len(bare):
        return best
    # Tabs that line columns up come in runs of any length.
    aligned = len({len(line.split()) for line in bare}) == 1
    return best if agreement(best) and not (best == "\t" and aligned) else SPACES


def split(text: str, separator: str, line: int | None = None) -> list[str]:
    """Return the cells of one line, without their quotes and the spaces around them."""
    if separator == GAPS:
        text, separator = re.sub(r"\s{2,}", "\t", text.strip()), "\t"
    if separator == SPACES:
        words = _WORD.findall(text) if '"' in text else None
        cells = text.split() if words is None else [b or a.replace('""', '"') for a, b in words]
    elif '"' not in text:
        cells = text.split(separator)
    else:
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"the row is garbled: {error}", line) from None
    if len(cells) > MOST_COLUMNS:
        raise InputError(f"the row has more than {MOST_COLUMNS:,} columns", line)
    return [cell.strip() for cell in cells]
