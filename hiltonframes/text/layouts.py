"""Reading a column by its layouts, so that a pattern is matched once and not once a cell."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hiltonframes.exceptions import InputError, quoted

from .decoding import plain

TO_ZEROS = str.maketrans("123456789", "0" * 9)
_LONGEST_CELL = 200


@dataclass(frozen=True)
class Layout:
    """The cells of a column that differ only in their digits."""

    #: Their text, with 0 for each digit.
    text: str
    #: Their places in the column.
    rows: NDArray[np.intp]
    cells: Sequence[str]
    digits: NDArray[np.uint8]

    def whole(self, match: re.Match[str], group: str) -> NDArray[np.float64]:
        """Return the whole numbers at a group of a match of `text`, or zeros if it took no part."""
        start, end = match.span(group) if group in match.re.groupindex else (0, 0)
        return self.digits[:, start:end] @ 10.0 ** np.arange(end - start - 1, -1, -1)

    def fraction(self, match: re.Match[str], group: str) -> NDArray[np.float64]:
        """Return the digits at a group as the decimals of a number."""
        return self.whole(match, group) / 10.0 ** len(match.groupdict().get(group) or "")

    def refuse(self, cause: str, where: NDArray[np.bool_] | bool = True) -> None:
        """Raise for the first of these cells that `where` marks, if it marks any."""
        if np.any(where):
            first = int(np.argmax(where))
            raise InputError(f"{quoted(self.cells[first])} {cause}", index=int(self.rows[first]))


def layouts(cells: Sequence[str]) -> Iterator[Layout]:
    """Yield the layouts of a column, in the order in which they first appear."""
    if not len(cells):
        return
    joined = plain("\0".join(cells))
    texts = joined.translate(TO_ZEROS).split("\0")
    if len(texts) != len(cells) or max(map(len, texts)) > _LONGEST_CELL:
        index = next(i for i, c in enumerate(cells) if "\0" in c or len(c) > _LONGEST_CELL)
        raise InputError(f"{quoted(cells[index])} is garbled, or too long for a value", index=index)
    numbered = {text: number for number, text in enumerate(dict.fromkeys(texts))}
    kinds = np.fromiter(map(numbered.__getitem__, texts), np.intp, len(texts))
    groups = np.split(np.argsort(kinds, kind="stable"), np.cumsum(np.bincount(kinds))[:-1])
    cleaned = np.array(joined.split("\0"), dtype=object)
    for text, rows in zip(numbered, groups, strict=True):
        own = cleaned[rows].tolist()
        codes = np.frombuffer("".join(own).encode("ascii", "replace"), np.uint8)
        yield Layout(text, rows, own, (codes - np.uint8(48)).reshape(len(rows), len(text)))
