"""The ``eop`` command: the Earth's orientation and its errors, at one time or over a span."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time

from hiltonframes.analysis.plot_eop import plot_eop
from hiltonframes.eop import EOP
from hiltonframes.eop.parameters import EOPValues, load
from hiltonframes.text import typed
from hiltonframes.text.times import from_datetimes

from . import route
from .output import add_column, check_plot, save_plot

MOST_ROWS = 100_000
_DIGITS = {u.arcsec: ".7f", u.s: ".8f", u.mas: ".4f", u.ms: ".4f"}
_WITH_ERRORS = ("xp", "yp", "ut1_utc", "dx", "dy", "lod")
# WGS84's equatorial radius, and the geostationary orbit's.
_RADII = {"equator": 6_378_137 * u.m, "geostationary": 42_164_000 * u.m}
_EARTHS_SPIN = 1.002737811911 * u.cycle / u.day
_SHORT_SPAN = 4 * u.day


def eop(options: Namespace) -> QTable | None:
    """Return the Earth's orientation, or draw it."""
    source = EOP.parse(route.as_typed(options.eop))
    start, *end = _span(options.time, options.scale)
    if not end and (options.plot is not None or options.step is not None):
        raise ValueError("--plot and --step need two times: hiltonframes eop START END")
    if end and not end[0] > start:
        raise ValueError(f"the end, {end[0].isot}, must be later than the start, {start.isot}")
    if options.plot is not None:
        check_plot(options.plot)
        save_plot(plot_eop(source, start, end[0]), options.plot)
        if options.step is None and options.format == "table":
            return None

    time = _steps(start, end[0], options.step) if end else start
    values, scale = source.at(time), time.scale.upper()
    table = QTable()
    if end:
        table["time" if scale == "UTC" else f"time_{time.scale}"] = time.isot
    else:
        table.meta["time"] = f"{time.isot} {scale}"
    # The option tells a reader of this table whether the sub-daily terms are in it.
    table.meta |= {"eop": load(source, time).name, "eop_option": str(source)}
    for field in fields(values):
        if field.name != "sigma":
            _add(table, field.name, getattr(values, field.name))

    errors = {name: getattr(values.sigma, name) for name in (*_WITH_ERRORS, "delta_t")}
    lengths = {name: _turn_error(values) * radius for name, radius in _RADII.items()}
    if end or options.format != "table":
        for name, error in (errors | lengths).items():
            _add(table, f"sigma_{name}", error)
    else:  # As columns, they would push the values off a terminal's edge.
        table.meta["1 sigma"] = ", ".join(f"{name} {q:.2g}" for name, q in errors.items())
        table.meta["1 sigma of a position"] = (
            f"{_metres(lengths['equator'])} on the equator, "
            f"{_metres(lengths['geostationary'])} at geostationary height"
        )
    return table


def _steps(start: Time, end: Time, step_text: str | None) -> Time:
    """Return times from the start to the end at even readings of the start's clock."""
    first, last = (_clock(getattr(time, start.scale)) for time in (start, end))
    span = (last - first) / np.timedelta64(1, "s") * u.s
    step = 1 * (u.hour if span < _SHORT_SPAN else u.day)
    if step_text is not None:
        step = typed.quantity("--step", step_text, u.day)
    if not step >= 1 * u.ms:
        raise ValueError(f"--step must be at least 1 ms, not {step}")
    count = int((span / step).to_value(u.one) + 1e-9) + 1
    if count > MOST_ROWS:
        advice = "give a longer --step, such as 30d or 1yr"
        raise ValueError(f"that is {count:,} rows, and the most is {MOST_ROWS:,}: {advice}")
    ticks = np.rint(np.arange(count) * min(step, 2 * span).to_value(u.ms)).astype(np.int64)
    return from_datetimes(first + ticks.astype("timedelta64[ms]"), start.scale)


def _clock(time: Time) -> np.datetime64:
    year, month, day, hour, minute, second = time.ymdhms.tolist()
    milliseconds = round((((day - 1) * 24 + hour) * 60 + minute) * 60_000 + second * 1000)
    return np.datetime64((year - 1970) * 12 + month - 1, "M") + np.timedelta64(milliseconds, "ms")


def _turn_error(values: EOPValues) -> Any:
    """Return the error of a position's direction in radians, as the rms around the equator."""
    sigma = values.sigma
    spin = (np.maximum(sigma.ut1_utc, sigma.delta_t) * _EARTHS_SPIN).to_value(u.rad)
    tilts = (error.to_value(u.rad) for error in (sigma.xp, sigma.yp, sigma.dx, sigma.dy))
    return np.sqrt(spin**2 + sum(tilt**2 for tilt in tilts) / 2)


def _metres(length: u.Quantity) -> str:
    value = length.to_value(u.m)
    return f"{np.format_float_positional(value, 2, fractional=False, trim='-')} m"


def _add(table: QTable, name: str, value: Any) -> None:
    add_column(table, name, value, (_DIGITS | {u.m: ".4f"}).get(getattr(value, "unit", None)))


def _span(words: Sequence[str], scale: str | None) -> list[Time]:
    """Read one time, or two. Each may have several words."""
    try:
        return [typed.time(" ".join(words), scale)]
    except ValueError as error:
        fault = error
    # The longest start wins, so that a time of day stays with its date.
    for cut in range(min(len(words) - 1, 8), 0, -1):
        try:
            start = typed.time(" ".join(words[:cut]), scale)
        except ValueError as error:
            fault = error if len(words) == 2 else fault
            continue
        try:
            return [start, typed.time(" ".join(words[cut:]), scale)]
        except ValueError as error:
            fault = error
    raise fault
