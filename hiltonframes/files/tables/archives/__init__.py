"""What archives and programs leave to convention, filled in as what each column states."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from hiltonframes.text.columns import Field
from hiltonframes.text.decoding import plain
from hiltonframes.text.header import ColumnFinder, Header, find_header

from . import catalogues, gmat, horizons, icrf

#: After a line that starts so, a text file has another table.
NEXT_TABLE = ("#RESOURCE", "#Table")


def with_conventions(fields: list[Field]) -> list[Field]:
    """Return a table's columns with all that their archive means by them."""
    # A column with a clock of its own holds times, whatever it is called.
    fields = [replace(f, ucd="time.epoch") if f.clock.scale and not f.ucd else f for f in fields]
    fields = horizons.with_aliases(gmat.described(catalogues.described(fields)))
    return list(map(horizons.with_caution, fields))


def header_of(
    top: Sequence[str], blocks: Callable[[], Iterable[str]], find_columns: ColumnFinder
) -> Header | None:
    """Return the layout of a text table, with what an archive says in the lines above it.

    `blocks` gives the whole text, for an archive that says some of it below the rows.
    """

    def find(fields: list[Field]) -> list[int]:
        return find_columns(with_conventions(fields))

    # These are ASCII, until a copy from a web page gives them no-break spaces.
    clean = list(map(plain, top))
    header = horizons.header_of(clean, lambda: map(plain, blocks()), find)
    if header := header or icrf.header_of(clean, find):
        return header
    known = catalogues.vizier_fields(top)

    def described(fields: list[Field]) -> list[Field]:
        own = [replace(known.get(field.name, field), unit=field.unit) for field in fields]
        return gmat.described(own)

    others = ["" if text.startswith(("#Column", "#INFO", "$$")) else text for text in top]
    header = find_header(others, lambda fields: find(described(fields)))
    return header and replace(header, fields=described(header.fields))
