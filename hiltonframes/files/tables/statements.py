"""What a file states of a column, as the column's metadata keep it from one format to the next.

Saved tables hold these keys, so they never change. Those of COOSYS and TIMESYS are TOPCAT's, and
are in Gaia's ECSV files.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hiltonframes.text.columns import Field

_OF_FIELD = {
    "ucd": "ucd",
    **{name: f"Coosys{name.title()}" for name in ("system", "equinox", "epoch", "refposition")},
    **{name: f"hf_{name}" for name in ("site", "obstime", "pn_model", "caution")},
}
_OF_CLOCK = {
    "scale": "TimesysTimescale",
    "origin": "TimesysTimeorigin",
    "position": "TimesysRefposition",
    **{name: f"hf_time_{name}" for name in ("unit", "zone", "calendar")},
}


def as_meta(field: Field) -> dict[str, str]:
    """Return what is stated of a column."""
    pairs = ((field, _OF_FIELD), (field.clock, _OF_CLOCK))
    said = {key: getattr(each, name) for each, keys in pairs for name, key in keys.items()}
    return {key: value for key, value in said.items() if value}


def with_meta(field: Field, meta: Mapping[str, Any]) -> Field:
    """Return a column with what some metadata state of it."""

    def said(keys: Mapping[str, str]) -> dict[str, Any]:
        return {
            name: str(meta[key]) for name, key in keys.items() if meta.get(key) not in (None, "")
        }

    return replace(field, **said(_OF_FIELD), clock=replace(field.clock, **said(_OF_CLOCK)))
