"""A candidate's name: its frame, and what departs from the best practice."""

from astropy.coordinates import GCRS, ICRS

from hiltonframes.frames.facts import borrows_choices
from hiltonframes.frames.terrestrial import ITRS
from hiltonframes.numerics.dual import Plain

from .candidates import ZERO, Candidate, Space
from .clocks import NO_UT1, clock_in_words
from .words import MODELS, NO_ORIENTATION, listed, qualified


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
    missing = [effect for effect, is_out in left_out.items() if is_out]
    # Mean axes take no offsets: "corrected" then only means that they start from the GCRS.
    has_pole = any("eop" in dict(spec.attributes) for spec in space.specs(candidate) if spec)
    is_bare = name == "1980-corrected" and not (offsets and has_pole)
    is_astropys = borrows_choices(space.known) and candidate.kind is GCRS
    pole = "the pole of IAU 2006" if candidate.source.eop == ZERO else "observed offsets"
    parts = [
        f"made from the {space.known_kind.__name__}" * space.is_detour,
        "by astropy's own transform" * (is_astropys and candidate.reading == "stated"),
        "of the first epoch" * candidate.frozen,
        MODELS["1980" if is_bare else name].replace("observed offsets", pole),
        "with no frame bias" * (is_bare or candidate.reading == "swapped"),
        f'with the frame bias "{candidate.bias}"' * (candidate.bias != "iau2000"),
        candidate.source.words or NO_ORIENTATION * (candidate.source.eop == ZERO),
        f"without {listed(missing, 'or')}" * bool(missing),
        "with the tides of Desai & Sibois" * (tides == "desai-sibois"),
        "with linear interpolation" * (candidate.interpolation == "linear"),
    ]
    if candidate.itrf:
        parts.append(f"{'in' if candidate.kind is ITRS else 'from'} {candidate.itrf}")
    if candidate.clock is not None and candidate.clock != NO_UT1:
        parts.insert(0, clock_in_words(candidate.clock, offset_s))
    frame = "TIRS (ITRS without polar motion)" if is_tirs else candidate.kind.__name__
    if space.centre is not None:
        axes = "ICRF" if candidate.kind is ICRS else "EME2000"
        frame = f'{axes} about "{space.centre}"'
    return qualified(frame, parts)
