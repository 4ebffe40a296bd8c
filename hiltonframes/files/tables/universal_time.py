"""Times in "UT", which is UT1 before 1962 and UTC since. One `Time` cannot hold both."""

from collections.abc import Sequence

import numpy as np
from astropy.time import Time

from hiltonframes.eop import EOP
from hiltonframes.eop.parameters import instants_for
from hiltonframes.eop.timescales import any_year
from hiltonframes.models.constants import J2000_JD
from hiltonframes.text.columns import Chunk
from hiltonframes.text.time_reader import TimeReader, Times
from hiltonframes.text.times import concatenated

_JD_OF_1962 = 2437665.5


def read_universal(reader: TimeReader, chunk: Chunk, eop: EOP) -> Times:
    """Read a chunk in UTC or in UT1, or in TT if it has rows of both."""
    with any_year():
        utc, blank = reader.read(chunk)
    early = np.asarray(utc.jd < _JD_OF_1962)
    if not early.any():
        return utc, blank
    ut1, _ = reader.read(chunk, universal="ut1")
    if early.all():
        return ut1, blank
    rows = np.concatenate([np.flatnonzero(early), np.flatnonzero(~early)])
    return joined([ut1[early], utc[~early]], eop)[np.argsort(rows)], blank


def joined(parts: Sequence[Time], eop: EOP) -> Time:
    """Join arrays of times. astropy knows no UT1 before 1962, so that goes to TT by our ΔT."""
    scales = {part.scale for part in parts}
    if "ut1" in scales and len(scales) > 1:
        found = (instants_for(eop, part) for part in parts)
        parts = [Time(J2000_JD + tt.day, tt.fraction, format="jd", scale="tt") for tt in found]
    return concatenated(parts)
