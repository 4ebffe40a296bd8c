"""The Earth's orientation over a span of time, with its error, as a figure."""

import textwrap
import warnings
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.time import Time

from hiltonframes.eop import EOP, EOPValues, EOPWarning
from hiltonframes.eop.orientation import days_of
from hiltonframes.eop.outside import UTC_START_DAYS
from hiltonframes.eop.parameters import instants_for, load
from hiltonframes.models.constants import DAY, DAYS_PER_CENTURY, DAYS_PER_YEAR, J2000_JD
from hiltonframes.numerics.dual import Array

from .plot import pyplot

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Enough to follow the tides over weeks, and the pole's wobble over centuries.
_FEWEST_SAMPLES, _MOST_SAMPLES, _SAMPLE_DAYS = 2000, 20_000, 10.0
_J2000 = np.datetime64("2000-01-01T12:00:00")
# The days that a calendar axis can show, and the longest span that needs one.
_CALENDAR_DAYS, _CALENDAR_SPAN = (-1998 * DAYS_PER_YEAR, 7998 * DAYS_PER_YEAR), 6 * DAYS_PER_YEAR
_EQUATORIAL_RADIUS, _EQUATORIAL_SPEED = 6_378_137 * u.m / u.rad, 465.1 * u.m / u.s

_KINDS = {"final": "observed", "rapid": "observed", "outside": "extrapolated"}
_SHADES = {"observed": "white", "fixed": "white", "predicted": "#fdf0c8"}
_SHADES |= {"extrapolated": "#e8e8e8", "historical UT1": "#e8e8e8"}
# 1962.0, when the IERS's series begin. Earlier UT1 comes from eclipses and occultations.
_SERIES_START_DAYS = -13_879.5
_POLE, _UT1, _OFFSETS = ("#0072b2", "#b8860b"), "#d55e00", ("#009e73", "#a04c8c")
_MOST_NAMED = 5


class _Stretch(NamedTuple):
    """A run of days whose values are of one kind."""

    kind: str
    start: float
    end: float


def plot_eop(eop: EOP, start: Time, end: Time, figure: "Figure | None" = None) -> "Figure":
    """Draw the pole, UT1 and the celestial pole offsets with their 1σ bands, and those errors."""
    plt = pyplot("A plot of Earth orientation")
    first, last = (float(days_of(instants_for(eop, time))) for time in (start, end))
    if not last > first:
        raise ValueError("a plot needs an end that is later than its start")
    count = int(np.clip((last - first) / _SAMPLE_DAYS, _FEWEST_SAMPLES, _MOST_SAMPLES))
    days = np.linspace(first, last, count)
    values = eop.at(_times(days))
    rotation, offsets = (_stretches(eop, days, values, of_offsets) for of_offsets in (False, True))

    calendar = (
        _CALENDAR_DAYS[0] < first and last < _CALENDAR_DAYS[1] and last - first < _CALENDAR_SPAN
    )
    on_axis = _dates if calendar else _years
    if figure is None:
        figure = plt.figure(figsize=(10, 9), layout="constrained")
    axes = figure.subplots(4, sharex=True)
    x = on_axis(days)
    _draw_values(
        axes, x, values, has_utc=first >= UTC_START_DAYS and last - first < DAYS_PER_CENTURY
    )
    _draw_errors(axes[3], x, values)
    for ax, stretches in zip(axes, (rotation, rotation, offsets, rotation), strict=True):
        _shade(ax, stretches, on_axis)
        ax.grid(color="0.8", linewidth=0.4)
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    _name(axes[0], rotation)
    _name(axes[2], offsets)
    _label_time(axes[3], x, calendar)
    title = f"Earth orientation, with bands of 1σ. Source: {load(eop, end).name}"
    figure.suptitle(textwrap.fill(title, 110), fontsize=10, parse_math=False)
    return figure


def _times(days: Array) -> Time:
    return Time(J2000_JD, days, format="jd", scale="tt")


def _dates(days: Any) -> Any:
    return _J2000 + np.rint(np.multiply(days, DAY * 1e3)).astype("timedelta64[ms]")


def _years(days: Any) -> Any:
    return 2000 + np.divide(days, DAYS_PER_YEAR)


def _kinds(days: Array, values: EOPValues, of_offsets: bool) -> Array:
    kinds = np.array([_KINDS.get(status, status) for status in values.status], dtype=object)
    if of_offsets:
        kinds[~values.has_pole_offsets & (kinds != "fixed")] = "extrapolated"
    else:
        kinds[(kinds == "extrapolated") & (days < _SERIES_START_DAYS + 1)] = "historical UT1"
    return kinds


def _stretches(eop: EOP, days: Array, values: EOPValues, of_offsets: bool) -> list[_Stretch]:
    """Return the runs of each kind of value, with their ends found to a tenth of a day."""
    kinds = _kinds(days, values, of_offsets)
    changes = np.flatnonzero(kinds[1:] != kinds[:-1])
    stretches = [_Stretch(kinds[0], days[0], days[-1])]
    for n in changes:
        fine = np.linspace(days[n], days[n + 1], int(min(10 * (days[n + 1] - days[n]), 1e4)) + 2)
        with warnings.catch_warnings():
            # The whole span has had its warning.
            warnings.simplefilter("ignore", EOPWarning)
            fine_kinds = _kinds(fine, eop.at(_times(fine)), of_offsets)
        for (before, kind), day in zip(pairwise(fine_kinds), fine[1:], strict=True):
            if kind != before:
                stretches[-1] = stretches[-1]._replace(end=day)
                stretches.append(_Stretch(kind, day, days[-1]))
    return stretches


def _draw_values(axes: Any, x: Any, values: EOPValues, has_utc: bool) -> None:
    ut1 = ("ut1_utc", "UT1 − UTC") if has_utc else ("delta_t", "ΔT = TT − UT1")
    panels = [
        ("Polar motion", [("xp", "x", _POLE[0]), ("yp", "y", _POLE[1])]),
        ("Rotation", [(*ut1, _UT1)]),
        ("Pole offsets", [("dx", "dX", _OFFSETS[0]), ("dy", "dY", _OFFSETS[1])]),
    ]
    observed = np.isin(values.status, ("final", "rapid"))
    for ax, (title, curves) in zip(axes, panels, strict=False):
        reach = []
        for field, label, colour in curves:
            quantity = getattr(values, field)
            value, sigma = quantity.value, getattr(values.sigma, field).to_value(quantity.unit)
            ax.plot(x, value, color=colour, linewidth=0.9, label=label)
            ax.fill_between(x, value - sigma, value + sigma, color=colour, alpha=0.22, linewidth=0)
            if observed.any():
                # On a few days the file's error is so large that its band would flatten the curve.
                sigma = np.where(observed, np.minimum(sigma, 3 * np.median(sigma[observed])), sigma)
            reach += [np.min(value - sigma), np.max(value + sigma)]
        if np.ptp(reach) > 0:
            ax.set_ylim(min(reach) - 0.05 * np.ptp(reach), max(reach) + 0.05 * np.ptp(reach))
        ax.set_ylabel(f"{title} ({quantity.unit})")
        ax.ticklabel_format(axis="y", useOffset=False)


def _draw_errors(ax: Any, x: Any, values: EOPValues) -> None:
    """Draw the errors on one scale, since the bands of observed values are thinner than a line."""
    sigma = values.sigma
    errors = [
        ("pole", np.hypot(sigma.xp, sigma.yp) * _EQUATORIAL_RADIUS, _POLE[0]),
        ("UT1", sigma.delta_t * _EQUATORIAL_SPEED, _UT1),
        ("offsets", np.hypot(sigma.dx, sigma.dy) * _EQUATORIAL_RADIUS, _OFFSETS[0]),
    ]
    for label, error, colour in errors:
        ax.plot(x, error.to_value(u.m), color=colour, linewidth=0.9, label=label)
    if any(np.any(error > 0) for _, error, _ in errors):
        ax.set_yscale("log")
    ax.set_ylabel("1σ on the ground (m)")


def _shade(ax: Any, stretches: list[_Stretch], on_axis: Any) -> None:
    for n, (kind, start, end) in enumerate(stretches):
        ax.axvspan(on_axis(start), on_axis(end), color=_SHADES[kind], linewidth=0, zorder=0)
        if n:
            ax.axvline(on_axis(start), color="0.3", linewidth=0.7, linestyle="--")


def _name(ax: Any, stretches: list[_Stretch]) -> None:
    """Write above a panel what each shade means, and the day on which it begins."""
    from matplotlib.legend import Legend
    from matplotlib.patches import Patch

    if len(stretches) > _MOST_NAMED:
        labels = {stretch.kind: stretch.kind for stretch in stretches}
    else:
        labels = {stretches[0].kind: stretches[0].kind}
        for kind, start, _ in stretches[1:]:
            labels[f"{kind} from {np.datetime_as_string(_dates(start), unit='D')}"] = kind
    keys = [Patch(facecolor=_SHADES[kind], edgecolor="0.3") for kind in labels.values()]
    legend = Legend(
        ax, keys, list(labels), loc="lower left", bbox_to_anchor=(0, 1), ncols=4,
        frameon=False, fontsize=8.5, borderaxespad=0, handlelength=1.2, columnspacing=1.2,
    )  # fmt: skip
    ax.add_artist(legend).set_clip_on(False)


def _label_time(ax: Any, x: Any, calendar: bool) -> None:
    ax.set_xlim(x[0], x[-1])
    ax.set_xlabel("Date (TT)" if calendar else "Year")
    if calendar:
        from matplotlib import dates

        concise: Any = dates.ConciseDateFormatter
        ax.xaxis.set_major_formatter(concise(ax.xaxis.get_major_locator()))
    else:
        ax.ticklabel_format(axis="x", style="plain", useOffset=False)
