"""Tables written by ``hiltonframes eop``, whose rows may hold the sub-daily terms already."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hiltonframes.eop import notation
from hiltonframes.eop.records import Records
from hiltonframes.exceptions import InputError, quoted
from hiltonframes.models.constants import DAY
from hiltonframes.models.subdaily import subdaily_terms
from hiltonframes.numerics.dual import Dual, rate_of, value_of

_TIDES: dict[str, bool | str] = {"true": True, "false": False, "desai-sibois": "desai-sibois"}
_UNSAID = (
    "the table does not say whether its rows hold the tides and the libration: "
    'put the line "# eop_option: iers" above the header if they do, '
    'or "# eop_option: table(tides=False, libration=False)" if not'
)


def without_subdaily_terms(records: Records, meta: Mapping[str, str], is_ours: bool) -> Records:
    """Take out the tides and the libration that the table's ``eop_option`` says it holds.

    A `Table` adds them back at each time. Left in, they would count twice, and a curve through
    daily rows could not follow them.
    """
    terms = _terms(meta.get("eop_option", ""))
    if terms is None:
        if is_ours:
            raise InputError(_UNSAID)
        return records
    tides, libration = terms
    if not (tides or libration):
        return records
    records = records.oldest_first()
    records.check()
    days, lag = records.ut1_minus_tt()
    tt, ut1 = Dual(days, 1 / DAY), Dual(days + np.nan_to_num(lag) / DAY, 1 / DAY)
    xp, yp, turn = subdaily_terms(tt, ut1, tides=tides, libration=libration)
    values = records.values.copy()
    values[:4] -= [value_of(xp), value_of(yp), value_of(turn), -DAY * rate_of(turn)]
    return replace(records, values=values)


def _terms(eop: str) -> tuple[bool | str, bool] | None:
    """Return the tides and the libration that the string of an `EOP` adds, if it is one."""
    if eop.lower() == "zero" or eop.startswith("fixed("):
        return False, False
    if eop.lower() in ("iers", "astropy"):
        return True, True
    try:
        options = notation.read_call(eop, "table")
        if options is None:
            return None
        tides, libration = (options.get(name, "true") for name in ("tides", "libration"))
        return _TIDES[tides.strip('"').lower()], bool(_TIDES[libration.strip('"').lower()])
    except (KeyError, ValueError):
        raise InputError(f"the eop_option above the table, {quoted(eop)}, cannot be read") from None
