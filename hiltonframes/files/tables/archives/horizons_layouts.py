"""The three layouts of JPL Horizons: with commas, in aligned columns, and vectors in blocks."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import dropwhile, takewhile

from hiltonframes.exceptions import InputError, warn_caller
from hiltonframes.text.columns import Field
from hiltonframes.text.decoding import plain
from hiltonframes.text.header import RULE, Header
from hiltonframes.text.numbers import NUMBER
from hiltonframes.text.sniffing import SPACES, split

START, _END = (re.compile(rf'[\s"]*\$\${mark}') for mark in ("SOE", "EOE"))
_CUT_OFF = re.compile(r'[\s"]*>\.{3,}.*<')  # As in ">..... Daylight Cut-off Requested .....<".

# The plain layout has one heading for two angles, as in R.A._____(ICRF)_____DEC.
_PAIR = re.compile(r"(R\.?A\.?|Azi(?:muth)?)_*(\(.+\))_*(DEC|Elev(?:ation)?)\.?")
_IN_THREE_WORDS = re.compile(r"L_Ap_(?:Sid_Time|SOL_Time|Hour_Ang)")
# After the time come a mark for daylight or twilight, and one for the Moon or an event.
_MARKS = re.compile(r"(?:\s+([*CNA]?)([a-z]?)(?=\s))?")
_TIME = re.compile(r"\s*(b?\d{4}-\w{3}-\d\d\s+[\d:.]+|-?[\d.]+)")
_WORD = re.compile(r"\S+/ +\S+|\S+")  # One value may be "46.3/ 18.1".

# A vector's block starts as "2451545.0 = A.D. 2000-Jan-01 12:00:00.0000 UTC [del_T= 64.18 s]".
_BLOCK = re.compile(
    r"\s*(-?[\d.]+) += +([AB]\.[DC]\. +\S+ +[\d:.]+)(?:[^[]*\[del_T= *(\S+) s\])?[^=]*"
)
_LABEL = re.compile(r"[A-Za-z]\w* *[=:]")
_VALUE = re.compile(rf"{NUMBER}|n\.a\.")


@dataclass(frozen=True)
class Layout(Header):
    """A table whose rows stand between $$SOE and $$EOE. This class reads those with commas."""

    first_row: Sequence[str] = ()

    def as_rows(self, blocks: Iterable[str]) -> Iterator[str]:
        """Yield the lines up to $$EOE, with a blank one for each that marks a cut-off."""
        lines = (text for block in blocks for text in plain(block).removesuffix("\n").split("\n"))
        numbered = enumerate(lines, 1)
        for line, text in numbered:
            if line > self.lines and _END.match(text):
                break
            yield "\n" if line <= self.lines or _CUT_OFF.match(text) else f"{text}\n"
        else:
            warn_caller("the table of JPL Horizons has no $$EOE, so its last rows may be cut")
        for line, _ in filter(lambda item: START.match(item[1]), numbered):
            raise InputError("a second table starts here: save one table in each file", line)


@dataclass(frozen=True)
class _Aligned(Layout):
    """An observer's table in the plain layout, in which a value may be several words."""

    heading: str = ""

    def cells_of(self, text: str, line: int | None = None) -> list[str]:
        headings, cells, end = list(_WORD.finditer(self.heading)), [], 0
        while headings and headings[0][0].startswith("Date") and (time := _TIME.match(text, end)):
            cells.append(time[1])
            headings, end = headings[1:], time.end()
        marks = _MARKS.match(text, end)
        assert marks is not None
        words = list(_WORD.finditer(text, marks.end()))
        groups = _in_order(headings, words) or _by_place(headings, words)
        cells += marks.groups("")
        for heading, group in zip(headings, groups, strict=True):
            is_pair = _PAIR.fullmatch(heading[0])
            if not group or (is_pair and len(group) not in (2, 6)):
                raise InputError(f"the row is cut, or does not line up with {heading[0]}", line)
            half = len(group) // 2
            cells += map(" ".join, (group[:half], group[half:]) if is_pair else (group,))
        return cells


class _Blocks(Layout):
    """A table of vectors in the plain layout, which gives each time several lines."""

    def as_rows(self, blocks: Iterable[str]) -> Iterator[str]:
        """Yield each block as one row with commas, on the line at which the block starts."""
        block: list[str] = []
        for line, text in enumerate(super().as_rows(blocks), 1):
            if block and _BLOCK.fullmatch(text):
                yield self._row(block, line - len(block))
                block = []
            if block or text.strip():
                block.append(text)
            else:
                yield text
        if block:
            yield self._row(block, line + 1 - len(block))

    def _row(self, block: list[str], line: int) -> str:
        cells = _cells_of_block(block, line)
        if len(cells) != len(self.fields):
            cause = f"this time has {len(cells)} values but the heading {len(self.fields)}"
            raise InputError(f"{cause}: it is cut or garbled", line)
        return ",".join(cells) + "\n" * len(block)


def layout_of(top: Sequence[str], start: int) -> Layout | None:
    """Return the layout of a table whose $$SOE has the index `start`, or None with no heading."""
    above = dropwhile(RULE.fullmatch, reversed(top[:start]))
    heading = list(takewhile(lambda text: not (RULE.fullmatch(text) or ": " in text), above))
    if not heading:
        return None
    below = takewhile(lambda text: not _END.match(text), top[start + 1 :])
    rows = [text for text in below if not (RULE.fullmatch(text) or _CUT_OFF.match(text))]
    if separator := next(
        (mark for mark in ",;" if mark in heading[0]), "\t" * ("\t" in heading[0])
    ):
        # The heading of vector table 2x lacks the comma after JDTDB.
        text = re.sub(r"^(\s*JD[A-Z]+) +(?=Calendar)", rf"\1{separator}", heading[0])
        names = split(text.rstrip(f" {separator}"), separator)
        layout = Layout(list(map(Field, names)), separator, start + 1, [])
    elif heading[0].lstrip().startswith("Date"):
        fields = list(map(Field, _names_of_columns(heading[0])))
        layout = _Aligned(fields, SPACES, start + 1, [], heading=heading[0])
    else:
        names = _names_in_blocks(" ".join(reversed(heading)).split(), rows)
        return _Blocks(list(map(Field, names)), ",", start + 1, [])
    line = top.index(rows[0], start) + 1 if rows else None
    return replace(layout, first_row=layout.cells_of(rows[0], line) if rows else ())


def _names_of_columns(heading: str) -> list[str]:
    """Return the names that the same table would have with commas."""
    words = _WORD.findall(heading)
    names = list(takewhile(lambda word: word.startswith("Date"), words))
    words, names = words[len(names) :], [*names, "", ""]
    for word in words:
        pair = _PAIR.fullmatch(word)
        names += [f"{pair[1]}_{pair[2]}", f"{pair[3]}_{pair[2]}"] if pair else [word]
    return names


def _in_order(headings: list[re.Match[str]], words: list[re.Match[str]]) -> list[list[str]] | None:
    """Give each heading as many words as its quantity has, or None if they do not come out even."""
    rest, groups = [word[0] for word in words], []
    for heading in headings:
        pair = _PAIR.fullmatch(heading[0])
        # Hours, minutes and seconds start with a whole number.
        is_sexagesimal = rest and "." not in rest[0] and (pair or _IN_THREE_WORDS.match(heading[0]))
        count = (2 if pair or heading[0].endswith("_Y") else 1) * (3 if is_sexagesimal else 1)
        if len(rest) < count:
            return None
        groups.append(rest[:count])
        del rest[:count]
    return None if rest else groups


def _by_place(headings: list[re.Match[str]], words: list[re.Match[str]]) -> list[list[str]]:
    """Give each word to the heading that stands over most of it, or else is nearest."""
    groups: list[list[str]] = [[] for _ in headings]
    for word in words if headings else ():
        overlaps = [min(h.end(), word.end()) - max(h.start(), word.start()) for h in headings]
        groups[overlaps.index(max(overlaps))].append(word[0])
    return groups


def _names_in_blocks(words: list[str], rows: Sequence[str]) -> list[str]:
    """Return the names of a block's values. The first block shows any that the heading lacks."""
    first = [*rows[:1], *takewhile(lambda text: not _BLOCK.fullmatch(text), rows[1:])]
    start = _BLOCK.fullmatch(first[0]) if first else None
    names = [words[0], f"Calendar Date ({words[0].removeprefix('JD')})"]
    names += ["delta-T"] * bool(start and start[3])
    names += [word for word in words[1:] if word != "delta-T" and not word.endswith(":")]
    count = len(_cells_of_block(first, None)) if start else 0
    return names + [f"col{n + 1}" for n in range(len(names), count)]


def _cells_of_block(block: Sequence[str], line: int | None) -> list[str]:
    start = _BLOCK.fullmatch(block[0])
    values = _LABEL.sub(" ", " ".join(block[1:])).split()
    if start is None or not all(map(_VALUE.fullmatch, values)):
        raise InputError("these lines are not a time and its vectors, as Horizons has them", line)
    return [*filter(None, start.groups()), *values]
