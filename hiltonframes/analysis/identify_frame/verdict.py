"""What `identify_frame` found, in two or three sentences."""

import math

from hiltonframes.eop import EOP

from .conclusion import Conclusion
from .leftover import is_one_place, of_one, shape_of
from .scoring import OTHER_DETAILS, SAME_PROCEDURE
from .words import angle, length, rms

_MOST_SENTENCES = 3
# A second rival is named only if both fit in this many letters.
_LONGEST_RIVALS = 80


def message(found: Conclusion) -> str:
    """Return the verdict."""
    pairs = found.pairs
    first, *rest = _explained(found) if found.is_explained else _unexplained(found)
    if not found.is_explained and found.velocities and not found.velocities.agrees:
        rest.append(found.velocities.sentence.replace("But the", "Besides, the"))
    if pairs.scale != 1:
        first = (
            f"The unknown positions are {pairs.scale:.6g} times as long as the known: check the "
            f"units. With that put right, {first[0].lower()}{first[1:]}"
        )
    left_out = f"Masked or NaN positions left out: {pairs.left_out}." * bool(pairs.left_out)
    return " ".join(filter(None, [first, *rest, left_out]))


def _explained(found: Conclusion) -> list[str]:
    """Return the sentences for an explanation that matches: those needed, then any that fit in."""
    best, pairs, scorer, velocities = found.best, found.pairs, found.scorer, found.velocities
    left = rms(pairs.unknown - found.made)
    is_1980 = getattr(found.trial.via, "pn_model", None) == "1980"
    is_unchecked = velocities is None and pairs.has_unknown_velocities
    reason = ", since the known positions have none" * (pairs.velocities is None)
    needed = [
        velocities.sentence if velocities and not velocities.agrees else "",
        f"The velocities were not checked{reason}." * is_unchecked,
        "The known positions were themselves made from the ITRS by IAU 1976/1980." * is_1980,
        _rivals(found),
    ]
    needed = [*filter(None, needed)]
    room = _MOST_SENTENCES - (pairs.scale != 1) - len(needed)

    if found.is_a_frame:
        gap = found.from_proper_frame() if best.fitted else 0.0
        gap = gap if best.faults else found.trial.from_full_procedure(found.outcome.candidate)
        opening = "The plainest fit is" if found.rivals else "The frame is"
        from_full = f": {length(gap)} from the full procedure" * bool(gap)
        finding = [f"{opening} {best.name}{from_full} (residual {length(left)} rms)."]
    else:
        gap = found.from_proper_frame()
        size = f"puts them {length(gap)} from {found.frame_name} proper"
        size += f", and leaves {length(left)} rms unexplained."
        finding = [f"The positions were taken to {best.name}.", f"That {size}"]
        finding = (
            finding if room > 1 else [f"The positions were taken to {best.name}, which {size}"]
        )

    is_one = len(pairs.unknown) == 1 and best.tolerance > SAME_PROCEDURE and not _rivals(found)
    is_beyond_errors = scorer.mean_square(found.made) > scorer.allowed(SAME_PROCEDURE)
    is_iers = found.trial.space.sources[0].eop == EOP.table()
    source = "the IERS's values" if is_iers else "the values that were given"
    is_small = not best.faults and 0 < gap < OTHER_DETAILS * scorer.radius
    optional = [
        velocities.sentence if velocities and velocities.agrees else "",
        f"The offsets are from {source}, as a stale file leaves them."
        * bool(best.fitted and not best.twin),
        "One position cannot show a turn about its own direction, or how the axes move." * is_one,
        "The terms that it lacks are the smallest, and most programs leave them out."
        * (is_small and "without" in best.name),
        f"The residual, {angle(left / (scorer.radius or math.inf), 2)}, is more than the errors of "
        "the data, but no more than programs differ by."
        * bool(is_beyond_errors and not best.faults),
    ]
    return [*finding, *needed, *[*filter(None, optional)][: max(room - len(finding), 0)]]


def _rivals(found: Conclusion) -> str:
    names = found.rivals
    shown = names[: 2 if len("".join(names[:2])) <= _LONGEST_RIVALS or found.best.twin else 1]
    more = f"; or from {len(names) - len(shown)} more in the table" * (len(names) > len(shown))
    subject = "One position" if len(found.pairs.unknown) == 1 else "The data"
    return f"{subject} cannot tell it from {'; or from '.join(shown)}{more}." * bool(names)


def _unexplained(found: Conclusion) -> list[str]:
    best, pairs, rough = found.best, found.pairs, found.outcome.rough
    gap = rms(pairs.unknown - found.made)
    opening = f"No candidate fits. The nearest is {best.name}, {length(gap)} rms away"
    if rough is None and is_one_place(best, found.trial.sample):
        how, cannot = of_one(best, found.trial.sample)
        return [f"{opening.replace(' rms ', ' ')}: {how}.", cannot]
    opening += "."
    if rough is None:
        return [opening, shape_of(best, found.made, pairs, found.trial.sample)]
    twin = f", or with {rough.twin}" * bool(rough.twin)
    left = length(math.sqrt(rough.mean_square))
    return [opening, f"All but {left} of that goes if they were taken to {rough.name}{twin}."]
