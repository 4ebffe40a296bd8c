"""Finding the table among a file's titles, comments and blank lines."""

import re
from collections.abc import Sequence

# No real header or title runs longer, so a file in another format is refused at once.
_LONGEST_PREAMBLE = 200


def first_match(lines: Sequence[str], pattern: re.Pattern[str]) -> int | None:
    """Return the index of the first line near the top that starts like `pattern`."""
    top = enumerate(lines[:_LONGEST_PREAMBLE])
    return next((index for index, line in top if pattern.match(line[:1000])), None)


def numbered_rows(lines: Sequence[str], start: int) -> list[tuple[int, str]]:
    """Return the lines from `start` on with their numbers, without blanks and comments."""
    return [
        (number, line)
        for number, line in enumerate(lines[start:], start + 1)
        if line.strip(' \t;,|"') and not line.lstrip().startswith("#")
    ]
