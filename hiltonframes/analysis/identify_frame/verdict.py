"""What `identify_frame` found, in words."""

import math

import astropy.units as u
import numpy as np
from astropy.coordinates import GCRS

from hiltonframes.frames.facts import borrows_choices
from hiltonframes.frames.terrestrial import ITRS
from hiltonframes.models.constants import ARCSEC, MAS
from hiltonframes.numerics.dual import Array, Plain

from .candidates import NO_UT1, ZERO, Candidate, Space
from .inputs import Pairs

_MODELS = {
    "2006": "",
    "2000A": "by IAU 2000A",
    "2000B": "by IAU 2000B",
    "1980": "by IAU 1976/1980",
    "1980-corrected": "by IAU 1976/1980 with observed offsets",
}
_OBLIQUITY, _SPIN = math.radians(23.4393), 7.292115e-5


def described(space: Space, candidate: Candidate, offset_s: Plain) -> str:
    """Return a candidate as a frame's name, followed by whatever departs from the best practice."""
    name, offsets = candidate.model
    tides, libration = candidate.subdaily
    is_tirs = candidate.kind is ITRS and not candidate.polar_motion
    left_out = {
        "UT1-UTC": candidate.clock == NO_UT1,
        "polar motion": not (candidate.polar_motion or is_tirs),
        "pole offsets": not offsets and name != "1980-corrected",
        "tides": not tides,
        "libration": not libration,
    }
    # Mean axes take no offsets: "corrected" then only means that they start from the GCRS.
    has_pole = any("eop" in dict(spec.attributes) for spec in space.specs(candidate) if spec)
    is_bare = name == "1980-corrected" and not (offsets and has_pole)
    is_astropys = borrows_choices(space.known) and candidate.kind is GCRS
    pole = "the pole of IAU 2006" if candidate.source.eop == ZERO else "observed offsets"
    parts = [
        f"made from the {space.known_kind.__name__}" * space.is_detour,
        "by astropy's own transform" * (is_astropys and candidate.reading == "stated"),
        "of the first epoch" * candidate.frozen,
        _MODELS["1980" if is_bare else name].replace("observed offsets", pole),
        "with no frame bias" * (is_bare or candidate.reading == "swapped"),
        f'with the frame bias "{candidate.bias}"' * (candidate.bias != "iau2000"),
        candidate.source.words
        or "with no Earth orientation applied" * (candidate.source.eop == ZERO),
        _listed("without ", [effect for effect, is_out in left_out.items() if is_out], "or"),
        "with the tides of Desai & Sibois" * (tides == "desai-sibois"),
        "with linear interpolation" * (candidate.interpolation == "linear"),
    ]
    if candidate.itrf:
        parts.append(f"{'in' if candidate.kind is ITRS else 'from'} {candidate.itrf}")
    if candidate.clock not in (None, NO_UT1):
        written, read = candidate.clock or NO_UT1
        parts.append(f"with {written} read as {read} ({np.median(offset_s):+.5g} s)")
    frame = "TIRS (ITRS without polar motion)" if is_tirs else candidate.kind.__name__
    return f"{frame} {', '.join(filter(None, parts))}".strip()


def verdict(best: str, residuals: Array, from_full_m: float | None, rivals: list[str]) -> str:
    """Return the sentences for a candidate that fits."""
    gap = "" if from_full_m is None else f": {length(from_full_m)} from the full procedure"
    text = f"The frame is {best}{gap} (residual {length(_rms(residuals))} rms)."
    if rivals:
        more = f"; or {len(rivals) - 2} more in the table" * (len(rivals) > 2)
        text = text.replace("The frame is", "The plainest fit is", 1)
        text += f" The data cannot tell it from {'; '.join(rivals[:2])}{more}."
    return text


def failure(nearest: str, pairs: Pairs, made: Array, known: Array, allowed_m: float) -> str:
    """Return the sentences for positions that nothing fits, from what the nearest made of them."""
    gaps = np.linalg.norm(pairs.unknown - made, axis=-1)
    cause = (
        _strays(gaps, pairs.index, allowed_m)
        or _lag(pairs.unknown, made, pairs.seconds)
        or _distortion(pairs.unknown, made, known, allowed_m)
    )
    distance = length(_rms(gaps))
    return f"No candidate fits. The nearest is {nearest}, {distance} rms away. {cause}".strip()


def _strays(gaps: Array, index: Array, allowed_m: float) -> str:
    """Return a sentence on the few positions that spoil a fit, if it is they that do."""
    far = gaps > 3 * allowed_m
    if not 0 < far.sum() <= len(gaps) / 4 or _rms(gaps[~far]) > allowed_m:
        return ""
    return (
        f"It fits all but {far.sum()} of the {len(gaps)} positions: the worst is number "
        f"{index[np.argmax(gaps)]}, which is {length(gaps.max())} off."
    )


def _distortion(unknown: Array, nearest: Array, known: Array, allowed_m: float) -> str:
    """Return a sentence on a change of scale or a fixed turn, if the positions show one."""
    gaps = np.linalg.norm(unknown - nearest, axis=-1)
    size = np.linalg.norm(known, axis=-1)
    lengths = np.linalg.norm(unknown, axis=-1)
    ratio = float(np.median(lengths[size > 0] / size[size > 0])) if size.any() else 1.0
    if abs(ratio - 1) > 0.2 and np.allclose(lengths, ratio * size, rtol=1e-3):
        return f"The unknown positions are {ratio:.4g} times as long as the known: check the units."
    if len(size) == 3 and np.allclose(np.linalg.norm(unknown, axis=0), size, rtol=1e-6):
        return "The unknown numbers seem to have x, y and z in rows: pass their transpose."
    if (stretch := _rms(lengths - size)) > max(allowed_m, 0.02 * _rms(gaps)):
        return (
            f"Their distances from the origin differ by {length(stretch)} rms, which no turn of "
            "the axes explains: the origins, the epochs or the orbits differ. If that is noise, "
            "give it as errors."
        )
    for start, name in ((nearest, "those axes"), (known, "the known axes")):
        turn = _fixed_turn(start, unknown)
        if turn is not None and _rms(start @ turn.T - unknown) < max(allowed_m, 0.01 * _rms(gaps)):
            return f"They are {name} turned by {_turn_in_words(turn)}."
    return ""


def _lag(unknown: Array, nearest: Array, seconds: Array) -> str:
    """Return a sentence on positions that are those of the same orbit at other times, if so."""
    if len(seconds) < 5 or np.any(np.diff(seconds) <= 0):
        return ""
    speed, gaps = np.gradient(nearest, seconds, axis=0, edge_order=2), unknown - nearest
    if not speed.any():
        return ""
    late = float(np.sum(gaps * speed) / np.sum(speed**2))
    if _rms(gaps - late * speed) > 0.2 * _rms(gaps):
        return ""
    return (
        f"They are where the known object is about {abs(late):.3g} s "
        f"{'later' if late > 0 else 'earlier'}: check the time scale of each list."
    )


def length(metres: float) -> str:
    """Return a length to three digits, in a unit that suits it."""
    for unit, size in (("km", 1e3), ("m", 1.0), ("mm", 1e-3)):
        if metres >= 0.9995 * size:
            return (
                f"{metres / size:,.0f} {unit}" if metres > 999e3 else f"{metres / size:.3g} {unit}"
            )
    return f"{metres * 1e3:.2g} mm" if metres >= 1e-6 else "under 0.001 mm"


def _listed(opening: str, items: list[str], conjunction: str) -> str:
    if not items:
        return ""
    return opening + f" {conjunction} ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _rms(values: Array) -> float:
    return math.sqrt(np.sum(values**2) / len(values))


def _fixed_turn(start: Array, end: Array) -> Array | None:
    """Return the rotation that best takes positions to others (Kabsch 1976), if they fix one."""
    left, sizes, right = np.linalg.svd(end.T @ start)
    if len(start) < 3 or sizes[1] < 1e-6 * sizes[0]:
        return None
    turn: Array = left @ np.diag([1, 1, np.linalg.det(left @ right)]) @ right
    return turn


def _turn_in_words(turn: Array) -> str:
    axis = (turn - turn.T)[[1, 2, 0], [2, 0, 1]] / 2
    sine = float(np.linalg.norm(axis))
    angle = math.atan2(sine, (np.trace(turn) - 1) / 2)
    unit = u.mas if angle < 1e3 * MAS else u.arcsec if angle < 3600 * ARCSEC else u.deg
    words = f"a fixed {(angle * u.rad).to(unit):.4g}"
    if sine < 1e-15:
        return words
    x, y, z = np.round(axis / sine, 2) + 0.0
    words += f" about ({x:g}, {y:g}, {z:g})"
    if x == 1 and abs(angle - _OBLIQUITY) < 1e-3:
        return words + ", as the axes of the ecliptic are"
    return words + f", which the Earth turns in {angle / _SPIN:.4g} s" * int(abs(z) == 1)
