"""The top of a text table: titles and comments, then the names, perhaps with units under them."""

import re
from bisect import bisect
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import mode

import astropy.units as u

from hiltonframes.exceptions import InputError

from .columns import Field
from .dates import is_date
from .numbers import is_blank
from .sniffing import GAPS, SPACES, separator_of, split
from .time_names import is_time_name, whole_times
from .units import find_unit

#: Given a row of names, returns the indices of the columns that would be read, or none at all.
#: It is all that one kind of table must bring.
ColumnFinder = Callable[[list[Field]], list[int]]
#: A line that is drawn across a table, or a fence of Markdown.
RULE = re.compile(r"[-=*+_|:;,\s\"]*+|```\w*\s*")
MOST_TITLE_LINES = 5000

_SAMPLE_ROWS = 12
# In characters split. It keeps a large file with no header quick to refuse.
_MOST_EFFORT = 1_500_000
_COMMENT_MARK = re.compile(r"^\s*(?:#+|%|!|//)")
_HAS_DIGIT_FIRST = re.compile(r"[\W_]*\d")
# A name and the unit in brackets after it, as in "x (mas)".
_NAME_WITH_UNIT = re.compile(r"[^\s(\[]+(?:\s*[(\[][^()\[\]]{0,40}[)\]])?\S*")


@dataclass(frozen=True)
class Header:
    """How a text table is laid out."""

    fields: list[Field]
    separator: str
    #: How many lines come before the rows.
    lines: int
    #: The indices of the columns that will be read. The first is one that every row needs.
    used: list[int]
    #: The lines of the names and the units, which files that were joined repeat.
    own_lines: tuple[str, ...] = ()

    @property
    def is_spaced(self) -> bool:
        """Whether spaces part the cells, so that an empty cell leaves no trace."""
        return self.separator in (SPACES, GAPS)

    @cached_property
    def _times(self) -> list[int]:
        return whole_times(self.fields, ())

    def as_rows(self, blocks: Iterable[str]) -> Iterable[str]:
        """Return the file's text with a row on each line. A layout of its own may rewrite it."""
        return blocks

    def cells_of(self, text: str, line: int | None = None) -> list[str]:
        """Return the cells of a row. Between spaces, "31 Jan 2024 12:00" is still one time."""
        cells = split(text, self.separator, line)
        extra = len(cells) - len(self.fields)
        for start in self._times if extra > 0 and self.is_spaced else ():
            if is_date(time := " ".join(cells[start : start + extra + 1])):
                return [*cells[:start], time, *cells[start + extra + 1 :]]
        return cells


def find_header(lines: Sequence[str], find_columns: ColumnFinder) -> Header | None:
    """Return the layout that the first lines of a file show, or None if they hold no table."""
    # Names in a comment usually stand just above the rows, but a legend may come between.
    found = _names(lines, find_columns, _SAMPLE_ROWS)
    if not (found and found.used) and (far := _names(lines, find_columns, 200)) and far.used:
        found = far
    if found and not (found.own_lines and _has_names(found)):
        found = _without_names(found, lines, find_columns) or found
    return found and _with_units(found, lines)


def _has_names(header: Header) -> bool:
    """Return False for a row such as "Vega,18:37 +38:47", which passes for a header."""
    return not _is_row([field.name for field in header.fields], header.used)


def _is_row(cells: Sequence[str], used: Sequence[int]) -> bool:
    """Return whether the cells of the position hold values, or are empty."""
    position = [cell for n, cell in enumerate(cells) if n in used[:2]]
    has_all = bool(used) and len(cells) > max(used[:2])
    return has_all and all(not cell or _HAS_DIGIT_FIRST.match(cell) for cell in position)


def _without_names(
    header: Header, lines: Sequence[str], find_columns: ColumnFinder
) -> Header | None:
    """Return a table with no header from its very first row, which may differ in length."""
    rows = {
        index: split(text, header.separator, index + 1)
        for index, text in enumerate(lines[: header.lines + _SAMPLE_ROWS])
        if not (RULE.fullmatch(text) or _is_comment(text))
    }
    start = next((n for n, cells in rows.items() if _is_row(cells, header.used)), header.lines)
    start = min(start, header.lines)
    widths = [len(_trimmed(cells)) for index, cells in rows.items() if index >= start] or [0]
    # A lone row that is wider than those around it may have decimal commas, and is refused.
    fields = _numbered(max(len(header.fields), widths[0], mode(widths)))
    used = find_columns(fields)
    return Header(fields, header.separator, start, used) if used else None


def _numbered(count: int) -> list[Field]:
    return [Field(f"col{n + 1}") for n in range(count)]


def _names(lines: Sequence[str], find_columns: ColumnFinder, reach: int) -> Header | None:
    """Find the row of names. One in a comment is at most `reach` lines above the rows."""
    row_indices = [
        n for n, text in enumerate(lines) if not (RULE.fullmatch(text) or _is_comment(text))
    ]
    fitting = named = likely = None
    rows_of_values = effort = 0
    for index, text in enumerate(lines):
        start = bisect(row_indices, index)
        below = row_indices[start : start + _SAMPLE_ROWS]
        far_above = _is_comment(text) and (below or [len(lines)])[0] - index > reach
        if far_above or RULE.fullmatch(text):
            continue
        effort += sum(min(len(lines[n]), 10_000) for n in (index, *below))
        if effort > _MOST_EFFORT:
            break
        rows = [lines[row] for row in below]
        header = _as_header(text, rows, index + 1, find_columns)
        has_values = not (_is_comment(text) or header.used) and _holds_values(header.fields)
        if _names_columns(header) and _fits(header, rows[:3]):
            fitting = header  # Unless it is a title, and the true header is still to come.
        elif not _is_comment(text) and (fitting or rows_of_values > _SAMPLE_ROWS):
            break
        named = named or (header if header.used else None)
        if has_values and likely is None and _agreement(header, rows) * 2 >= len(rows):
            fields = _numbered(len(header.fields))
            likely = Header(fields, header.separator, index, find_columns(fields))
        elif not (rows_of_values or has_values or _is_comment(text)) and len(header.fields) > 1:
            likely = likely or (header if _agreement(header, rows) * 2 >= len(rows) else None)
        rows_of_values += has_values
    return fitting or named or likely


def _is_comment(text: str) -> bool:
    return _COMMENT_MARK.match(text) is not None


def _names_columns(header: Header) -> bool:
    """Tell names from units and blanks, which columns that are given by number also match."""
    cells = [header.fields[index].name for index in header.used]
    return not all(is_blank(cell) or find_unit(cell) is not None for cell in cells)


def _holds_values(fields: list[Field]) -> bool:
    return sum(bool(_HAS_DIGIT_FIRST.match(field.name)) for field in fields) >= 2


def _as_header(text: str, rows: list[str], line: int, find_columns: ColumnFinder) -> Header:
    """Read a line as if it were the header, in the first way that suits the rows under it."""
    readings = []
    for separator, names in dict.fromkeys(_ways_to_split(text, rows, line)):
        width = max((len(_trimmed(split(row, separator))) for row in rows), default=0)
        fields = [Field(name) for name in names[: max(len(_trimmed(names)), width)]]
        used = find_columns(fields)
        # Names such as 2MASS may start with a digit, but those of a position do not.
        if _holds_values(fields) and any(_HAS_DIGIT_FIRST.match(names[n]) for n in used):
            used = []
        readings.append(Header(fields, separator, line, used, (text,)))

    def merit(header: Header) -> tuple[int, ...]:
        # If every name is known, as with "x pole", no cell is free text with spaces of its own.
        all_known = len(header.used) == len(header.fields)
        spaced = all_known and header.separator == SPACES
        return bool(header.used), _agreement(header, rows), all_known, spaced

    return max(readings, key=merit)


def _ways_to_split(text: str, rows: list[str], line: int) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Yield what may part the rows' cells, each with the names that the header would then have."""
    separator = separator_of([text, *rows])
    # A first column may be called "#" or "!flag", but NumPy writes its header as a comment.
    versions = (re.sub(rf"(?!!\w){_COMMENT_MARK.pattern}(?!\s*[|;,])", "", text), text)
    if separator != SPACES:
        yield from ((separator, tuple(split(version, separator, line))) for version in versions)
        return
    if re.search(r"\s[(\[]", text) and '"' not in text.replace('(")', ""):
        yield SPACES, tuple(_NAME_WITH_UNIT.findall(versions[0]))
    for of_rows, of_names in ((SPACES, SPACES), (GAPS, GAPS), (SPACES, GAPS)):
        yield from ((of_rows, tuple(split(version, of_names, line))) for version in versions)


def _trimmed(cells: Sequence[str]) -> Sequence[str]:
    return cells[: max((n + 1 for n, cell in enumerate(cells) if cell), default=0)]


def _agreement(header: Header, rows: list[str]) -> int:
    return sum(len(header.cells_of(row)) == len(header.fields) for row in rows)


def _fits(header: Header, rows: list[str]) -> bool:
    return not rows or any(len(header.cells_of(row)) > header.used[0] for row in rows)


def _with_units(header: Header, lines: Sequence[str]) -> Header:
    """Take in the row of units, if one follows the names."""
    following = (n for n in range(header.lines, len(lines)) if not RULE.fullmatch(lines[n]))
    if (index := next(following, None)) is None:
        return header
    text = _COMMENT_MARK.sub(lambda mark: " " * len(mark[0]), lines[index])
    # A lone " is an arcsecond, and not the start of a quoted cell.
    cells = [cell.strip() for cell in text.split(header.separator.strip(" ") or None)]
    if not any(cell.count('"') == 1 for cell in cells):
        cells = split(text, header.separator, index + 1)
    is_short = header.is_spaced and len(cells) < len(header.fields)
    used = cells if is_short else [cell for n, cell in enumerate(cells) if n in header.used]
    units = [find_unit(cell) for cell in used]
    values = (cell for cell, unit in zip(used, units, strict=True) if unit is None)
    has_units = header.used and units.count(None) < len(units)
    if not has_units or any(map(_HAS_DIGIT_FIRST.match, values)):
        return header
    if is_short:
        first_row = next((lines[n] for n in following if not _is_comment(lines[n])), "")
        cells = _under_names(header, text, header.cells_of(first_row), index + 1)
        if not any(find_unit(cells[n]) for n in header.used):  # A remark, such as "# M dwarfs".
            return header
    cells += [""] * (len(header.fields) - len(cells))
    fields = [
        replace(field, unit=cell.strip("[]()") if cell.strip("-[]() ") else "")
        for field, cell in zip(header.fields, cells, strict=False)
    ]
    own_lines = (*header.own_lines, lines[index])
    return replace(header, fields=fields, lines=index + 1, own_lines=own_lines)


def _under_names(header: Header, units: str, first_row: list[str], line: int) -> list[str]:
    """Match the words of a short row of units to columns: by where they stand, or else in order."""
    words = list(re.finditer(r"\S+", units.expandtabs()))
    names, spans, end = "".join(header.own_lines).expandtabs(), [], 0
    for field in header.fields:
        end = max(names.find(field.name, end), end) + len(field.name)
        spans.append((end - len(field.name), end))
    nearest = (min(spans, key=lambda span: abs(sum(span) - sum(word.span()))) for word in words)
    places = list(map(spans.index, nearest))
    pairs = zip(places, words, strict=True)
    under = all(spans[n][0] < word.end() and word.start() < spans[n][1] for n, word in pairs)
    is_aligned = under and "  " in units and len(set(places)) == len(places)
    if not is_aligned and not words[0][0].strip("-"):  # A dash stands for the first column.
        places = list(range(len(words)))
    elif not is_aligned:
        # Names, times and words have no unit. Columns that are not read may lack theirs too.
        numbers = [
            n
            for n, (field, cell) in enumerate(zip(header.fields, first_row, strict=False))
            if not is_time_name(field) and (is_blank(cell) or _HAS_DIGIT_FIRST.match(cell))
        ]
        used = [n for n in numbers if n in header.used]
        in_order = used if len(used) == len(words) else numbers[: len(words)]
        are_measures = all(find_unit(word[0]) not in (None, u.day) for word in words[: len(used)])
        if len(in_order) == len(words) and in_order[: len(used)] == used and are_measures:
            places = in_order
    if len(set(places)) < len(places) and all(find_unit(word[0]) for word in words):
        raise InputError("the units do not line up with the names: write them as in x(mas)", line)
    by_place = dict(zip(places, (word[0] for word in words), strict=True))
    return [by_place.get(n, "") for n in range(len(header.fields))]
