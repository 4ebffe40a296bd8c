"""One reader for each file format. Each returns None if the lines are not in its format."""

from collections.abc import Sequence

from hiltonframes.eop.errors import RowError
from hiltonframes.eop.records import Records

from .c04 import read_c04
from .delimited import read_delimited
from .finals import read_finals


def read_records(lines: Sequence[str]) -> Records:
    """Read lines in any known format, told from their content."""
    for reader in (read_delimited, read_finals, read_c04):
        records = reader(lines)
        if records is not None:
            return records
    raise RowError(
        "the format is not recognised: expected finals2000A, C04 in the 14 or 20 layout, "
        "the IERS's CSV or CelesTrak's CSV"
    )
