"""Numbers as people and spreadsheets write them."""

import contextlib
import math
import re
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from hiltonframes.exceptions import InputError, quoted

from .decoding import plain

_BLANKS = {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", "none", "\\n", "~", "?"}
#: The pattern of a plain number, such as -1.5e3.
NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_NUMBER = re.compile(NUMBER, re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([,.' ])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]*)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_SPACE_AFTER_SIGN = re.compile(r"^([-+]) +")


def is_blank(cell: str) -> bool:
    """Return whether a cell holds no value: it is empty, dashes, or a word such as NA or null."""
    word = plain(cell).strip().lower()
    return word in _BLANKS or not word.strip("-") or not word.strip(".…")


def number(cell: str, line: int | None = None, *, decimal: str | None = None) -> float:
    """Read a finite number, or NaN from a blank.

    `decimal` is the decimal mark, where it is known. The other mark then parts thousands if it
    can, as in 1,234. Otherwise a lone point or comma is the decimal mark.
    """
    with contextlib.suppress(ValueError):
        value = float(cell)
        if math.isfinite(value) and "_" not in cell and not (decimal == "," and "." in cell):
            return value
    if is_blank(cell):
        return math.nan
    text = _bare(cell)
    if grouped := _GROUPED.fullmatch(text):
        lone = _EITHER_WAY.fullmatch(text) and decimal in (None, grouped[1])
        text = text if lone else text.replace(grouped[1], "")
    elif decimal == "." and "," in text:
        raise InputError(f"{quoted(cell)} has a comma, but the decimal mark is a point", line)
    text = text.replace(",", ".").replace("d", "e")  # Fortran writes exponents with D.
    if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        raise InputError(f"{quoted(cell)} is not a number", line)
    return float(text)


def numbers(cells: Sequence[str], *, decimal: str | None = None) -> NDArray[np.float64]:
    """Read a column as `number` would. An error has the `index` of its cell."""
    values = plain_numbers(cells, decimal)
    if values is not None:
        return values
    values = np.empty(len(cells))
    for index, cell in enumerate(cells):
        try:
            values[index] = number(cell, decimal=decimal)
        except InputError as error:
            raise InputError(str(error), index=index) from None
    return values


def plain_numbers(cells: Sequence[str], decimal: str | None) -> NDArray[np.float64] | None:
    """Read a column of plain numbers and empty cells quickly, or give None for any other."""
    joined = "\0".join(cells)
    if "_" in joined or (decimal == "," and "." in joined):
        return None
    if decimal != "." and "," in joined:
        cells = joined.replace(",", ".").split("\0") if joined.count("\0") < len(cells) else cells
    if "" in cells or "null" in joined:
        cells = ["nan" if cell in ("", "null") else cell for cell in cells]
    try:
        values = np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        return None
    return None if np.isinf(values).any() else values


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark that the first telling number shows. 1,234 and 1.234 tell nothing."""
    for cell in cells:
        text = _bare(cell)
        if _EITHER_WAY.fullmatch(text):
            continue
        if (grouped := _GROUPED.fullmatch(text)) and grouped[1] in ".,":
            return "," if grouped[1] == "." else "."
        text = text.replace(grouped[1], "") if grouped else text
        for mark in ".,":
            if mark in text and _NUMBER.fullmatch(text.replace(mark, ".")):
                return mark
    return None


def _bare(cell: str) -> str:
    """Drop what keeps a cell text in a spreadsheet: a leading apostrophe, or ="..."."""
    text = plain(cell).strip().lower().removeprefix("=").strip("'\" ")
    return _SPACE_AFTER_SIGN.sub(r"\1", text)
