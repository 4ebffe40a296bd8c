"""What `identify_bias` found, in words, and the call that takes the measured stars to the ICRS."""

import astropy.units as u
import numpy as np
from astropy.coordinates import ICRS
from astropy.time import Time

from hiltonframes.analysis.directions import angle_in_words, direction_in_words, with_error
from hiltonframes.analysis.frame_code import frame_in_code
from hiltonframes.models.constants import DAYS_PER_YEAR, MAS

from .judgement import Judgement
from .place_fit import PlaceFit

_OUTLIERS_NAMED = 5
# The turn about the centre of a field 10° across has this many times the others' variance.
_SMALL_FIELD = 250.0
_B1950 = 1949.99979
_MONTHS = "January February March April May June July August September October November December"


def message(found: Judgement) -> str:
    """Return the verdict."""
    reading = found.reading
    text = _of_j2000(found) if found.is_j2000 else _of_place(found)
    if reading.fit.years_moved is not None:
        epoch = _epoch(found)
        text = f"{text} {epoch}." if not found.is_j2000 else f"{epoch}. Once moved, {_lower(text)}"
    if reading.misreading is not None:
        words = reading.misreading.words
        text = f"In {words}. With that put right, {_lower(text)}"
    return text + _left_out(found.outliers, len(reading.stars.known), found.lists.unusable)


def _of_j2000(found: Judgement) -> str:
    best = f"{found.best['name']} ({_rms(found)})"
    if found.is_scattered:
        text = (
            f"No candidate fits, nor does any rotation: {_scatter(found)}. The nearest is {best}."
        )
        if found.lists.has_errors:
            return text
        lacks_motions = found.reading.stars.motion is None
        motions = ", and give any proper motions with the known stars" * lacks_motions
        return f"{text} If that is noise, give it as errors{motions}."
    if not found.explained:
        angles = found.rotation.angles - found.best["angles"].value
        size = float(np.linalg.norm(angles))
        turn = angle_in_words(2 * np.arctan(size * MAS / 2) / MAS, 4)
        return (
            f"No candidate fits: the data show another rotation. The nearest is {best}, from which "
            f"the axes are turned by {turn} about {direction_in_words(angles / size)}."
        )
    if found.rivals:
        return (
            f"The best fit is {best}, but the data cannot tell it from {', '.join(found.rivals)}."
        )
    return f"The frame is {best}.{_of_small_field(found)}"


def _of_small_field(found: Judgement) -> str:
    if found.best["name"] == "icrs" or np.linalg.cond(found.rotation.normal) < _SMALL_FIELD:
        return ""
    return " In so small a field that is only a shift, which any offset of the list would give too."


def _of_place(found: Judgement) -> str:
    place, *rivals = (_place(fit, found) for fit in [found.reading.fit, *found.reading.rivals])
    remark = found.reading.fit.place.remark * found.is_exact
    place += f", {remark}" * bool(remark)
    text = (
        f"The positions are {'nearest to ' * (not found.explained)}{place}, with {_rms(found)} left"
    )
    if not found.explained:
        text += f", and {_scatter(found) if found.is_scattered else 'part of that is a rotation'}"
    return f"{text}.{f' The data cannot tell them from {rivals[0]}.' if rivals else ''}"


def _scatter(found: Judgement) -> str:
    if found.lists.has_errors:
        return f"the scatter is {found.left.scatter:.3g} times the errors"
    return "the scatter is more than the digits account for"


def _rms(found: Judgement) -> str:
    rms = found.best["rms"]
    return f"{rms:.3g} rms" if rms < 999 * u.mas else f"{angle_in_words(rms.value)} rms"


def _place(fit: PlaceFit, found: Judgement) -> str:
    if fit.year is None:
        return fit.place.words
    error = found.error(fit, "year")
    if fit.place.follows == "year":
        is_1950 = abs(fit.year - _B1950) < 3 * error + 0.01
        return fit.place.words.format(
            "B1950.0, fitted as " * is_1950 + f"J{with_error(fit.year, error)}"
        )
    date = Time(fit.year, format="jyear", scale="tt").ymdhms
    days = f"± {error * DAYS_PER_YEAR:.1g} days" if error * DAYS_PER_YEAR > 0.5 else ""
    if not fit.knows_year:
        day = f"about {date['day']} {_MONTHS.split()[date['month'] - 1]} {days}"
        return fit.place.words.format(f"{day.strip()}, in a year that the data do not show")
    day = f"{date['year']}-{date['month']:02}-{date['day']:02} (J{with_error(fit.year, error)})"
    return fit.place.words.format("about " * bool(days or not found.explained) + day)


def _epoch(found: Judgement) -> str:
    fit, known_epoch = found.reading.fit, found.lists.epoch
    assert fit.years_moved is not None
    years, error = fit.years_moved, found.error(fit, "years_moved")
    if known_epoch is not None:
        epoch = with_error(known_epoch + years, error)
        return f"The stars have moved to the epoch J{epoch} by their proper motions"
    return (
        f"The stars have moved by their proper motions for {with_error(years, error, '+')} years, "
        f"to the epoch J{2000 + years:.1f} if the known ones are at J2000"
    )


def _lower(text: str) -> str:
    return text[0].lower() + text[1:]


def converting_call(found: Judgement) -> str | None:
    """Return lines that set ``converted``, and ``moved`` if the known stars have another epoch."""
    fit, misreading = found.reading.fit, found.reading.misreading
    if not found.explained or (misreading and misreading.factors[0] > 1):
        return None
    lines, data = [], "measured.data"
    if misreading is not None:
        lon, lat = (f" * {1 / factor:.16g}" * (factor != 1) for factor in misreading.factors)
        lines = [f"data = UnitSphericalRepresentation({data}.lon{lon}, {data}.lat{lat})"]
        data = "data"
    start = fit.place.frames(fit.year)[0]
    call = frame_in_code(found.frame, data)
    if not isinstance(found.frame, ICRS):
        call += f".transform_to({frame_in_code(start)})"
    lines.append(f"converted = {call if isinstance(start, ICRS) else f'ICRS({call}.data)'}")
    if fit.years_moved is not None and found.lists.epoch is not None:
        lines.append(f'moved = hf.observe(icrs, "J{found.lists.epoch + fit.years_moved:.5f}").bcrs')
    return "\n".join(lines)


def _left_out(outliers: dict[int, float], count: int, unusable: int) -> str:
    """Return the sentences on what was left out, from each outlier's index and offset in mas."""
    text, named = "", list(outliers.items())[:_OUTLIERS_NAMED]
    if len(outliers) == 1:
        text = f" Source {named[0][0]} is {angle_in_words(named[0][1])} off, and was left out."
    elif outliers:
        listed = ", ".join(f"{index} ({angle_in_words(mas)} off)" for index, mas in named)
        more = f" and {len(outliers) - len(named)} more" if len(outliers) > len(named) else ""
        text = (
            f" Of {count} sources, {len(outliers)} disagree with the rest and were left out: "
            f"sources {listed}{more}."
        )
    return text + (f" Masked or NaN sources left out: {unusable}." if unusable else "")
