"""The rows of a text table, in chunks. Cells stay text, so they pass through unchanged."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import repeat

from hiltonframes.exceptions import InputError

from .columns import Chunk
from .header import RULE, Header

CHUNK_CHARACTERS = 4_000_000


class RowSplitter:
    """One pass over the rows of a text table, which comes in blocks of whole lines.

    Each kind of table says in a subclass what a row that lacks cells means.
    """

    #: Whether a cell in quotes may run on to the next line.
    cells_span_lines = True

    def __init__(self, blocks: Iterable[str], header: Header) -> None:
        self.header, self._blocks = header, iter(header.as_rows(blocks))
        self._width, self._separator = len(header.fields), header.separator
        self._names = [field.name for field in header.fields]
        #: A subclass sets these to read no further, and to see each line from then on.
        self.ended = self.is_past_table = False

    def check_short(self, cells: list[str], line: int, count: str) -> None:
        """Refuse a row that lacks its last cells, or let them be empty. `count` says how many."""
        raise NotImplementedError

    def is_skipped(self, text: str, line: int) -> bool:
        """Return whether a line is a comment, a rule or a repeat of the header."""
        is_comment = text.lstrip()[:1] == "#"
        return is_comment or text in self.header.own_lines or bool(RULE.fullmatch(text))

    def chunks(self) -> Iterator[Chunk]:
        """Yield the rows, in one empty chunk if there are none."""
        line, any_yet = 1, False
        while not self.ended and (lines := self._more_lines()):
            skipped = min(max(self.header.lines + 1 - line, 0), len(lines))
            lines, line = lines[skipped:], line + skipped
            columns, places = self._split_plain(lines, line) or self._split_each(lines, line)
            line += len(lines)
            if places:
                any_yet = True
                yield Chunk(columns, places)
        if not any_yet:
            yield Chunk([[] for _ in range(self._width)], [])

    def _more_lines(self) -> list[str]:
        text = ""
        while len(text) < CHUNK_CHARACTERS and (block := next(self._blocks, "")):
            text += block
        return text.removesuffix("\n").split("\n") if text else []

    def _split_plain(self, lines: list[str], line: int) -> tuple[list[list[str]], range] | None:
        """Split all lines at once, if they are whole rows with no quotes or comments."""
        separator = self._separator
        text = separator.join(lines)
        if self.header.is_spaced or '"' in text or "#" in text or self.is_past_table:
            return None
        if any(own in lines for own in self.header.own_lines) or any(map(RULE.fullmatch, lines)):
            return None
        if set(map(str.count, lines, repeat(separator))) != {self._width - 1}:
            return None
        cells = text.split(separator)
        if f" {separator}" in text or f"{separator} " in text or " " in (text[0], text[-1]):
            cells = list(map(str.strip, cells))
        columns = [cells[n :: self._width] for n in range(self._width)]
        key = self.header.used[0] if self.header.used else 0
        repeats_names = self._names[key] in columns[key]
        return None if repeats_names else (columns, range(line, line + len(lines)))

    def _split_each(self, lines: list[str], line: int) -> tuple[list[list[str]], list[int]]:
        rows, places, index = [], [], 0
        while index < len(lines) and not self.ended:
            text, place = lines[index], line + index
            if self.is_skipped(text, place):
                index += 1
                continue
            if '"' in text and self.cells_span_lines and not self.header.is_spaced:
                cells, taken = self._split_quoted(lines, index, place)
            else:
                cells, taken = self.header.cells_of(text, place), 1
            index += taken
            cells = cells if len(cells) == self._width else self.fitted(cells, place)
            if cells != self._names:
                rows.append(cells)
                places.append(place)
        columns = [list(column) for column in zip(*rows, strict=True)]
        return columns or [[] for _ in range(self._width)], places

    def _split_quoted(self, lines: list[str], start: int, place: int) -> tuple[list[str], int]:
        """Return a row's cells and its number of lines, adding to `lines` if it runs past them."""

        def following() -> Iterator[str]:
            index = start
            while index < len(lines):
                yield lines[index] + "\n"
                index += 1
                if index == len(lines):
                    lines.extend(self._more_lines())
            raise csv.Error

        reader = csv.reader(following(), delimiter=self._separator, skipinitialspace=True)
        try:
            cells = next(reader)
        except csv.Error:
            raise InputError("a quotation mark opens a cell, and none closes it", place) from None
        padded = re.search(f" (?:{re.escape(self._separator)}|$)", lines[start])
        return [cell.strip() for cell in cells] if padded else cells, reader.line_num

    def fitted(self, cells: list[str], line: int) -> list[str]:
        """Mend a row that differs from the header only in empty cells at its end."""
        count = f"the row has {len(cells)} cells but the header {self._width}"
        if len(cells) < self._width:
            self.check_short(cells, line, count)
        elif self.header.is_spaced:
            cause = "it is garbled, or where spaces part the cells, one with a space needs quotes"
            raise InputError(f"{count}: {cause}", line)
        elif any(cell.strip() for cell in cells[self._width :]):
            cause = "a comma also marks decimals, or " if self._separator == "," else ""
            raise InputError(f"{count}: {cause}a cell with the separator needs quotes", line)
        return (cells + [""] * self._width)[: self._width]
