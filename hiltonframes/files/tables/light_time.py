"""Deciding whether a table's positions still need the light time, and from which origin."""

from astropy.coordinates import ICRS, BaseCoordinateFrame, BaseRepresentation

from hiltonframes.engine.representations import in_solar_system
from hiltonframes.exceptions import InputError, argument, warn_caller
from hiltonframes.frames.astropy_frames import HELIOCENTRIC
from hiltonframes.frames.facts import FrameClass, centre_of, is_catalogue_frame, is_local
from hiltonframes.frames.geometric import Geometric

from .positions import Positions
from .request import Request
from .viewpoints import SITE, metres_apart, site_of

# So far apart, two sites see the Moon within 0.05″ of one direction.
_SAME_SITE_M = 100


class LightTime:
    """Whether a table's bodies are moved back for the light time on their way to a frame."""

    def __init__(self, positions: Positions, request: Request, *, to_angles: bool) -> None:
        picks, astrometric, frame = positions.picks, positions.astrometric, positions.frame
        # A change of centre that was asked for follows no light.
        target, shifted = request.frames.target().frame, request.frames.to_center is not None
        if astrometric and (shifted or target is Geometric):
            raise InputError(
                "these places are where the light left the body, and not where it is, so their "
                "centre cannot be changed. Ask Horizons for geometric vectors"
            )
        start = (request.frame or ICRS) if frame is None else type(frame)
        geometric, system = start is Geometric, picks["x"].field.system if "x" in picks else ""
        # An ephemeris's vectors from the Sun are those of a body, just as barycentric ones are.
        from_sun = geometric and positions.viewpoint is not None and centre_of(frame) == "sun"
        of_body = from_sun or _is_far_from_earth(start)
        at_earth = not (_is_far_from_earth(target) or target is Geometric)
        # Otherwise a state is only shifted, unless it is to be seen.
        seen = to_angles and (not shifted or is_local(target))
        inward = at_earth and ((of_body and not shifted) or (seen and (of_body or geometric)))
        #: What to record of the result: see `Record.light`.
        self.kind = positions.light if at_earth else None
        if at_earth and "x" in picks and (of_body or geometric):
            self.kind = "apparent" if inward else "geometric"
        if is_catalogue_frame(target) and (positions.is_seen or positions.light == "astrometric"):
            self.kind = "astrometric"
        if not geometric:
            _check_earlier_light(positions.light, target, shifted=shifted, to_angles=to_angles)
        retarded = astrometric or "corrected" in system
        present = inward and not retarded and (geometric or "x" in picks)
        converted = positions.converted and not geometric
        #: Whether states in the solar system get their light time, and so need their velocities.
        self.is_followed = present and "v_x" in picks and not converted
        self._warning = ""
        if present and converted and "v_x" in picks:
            # They may have come from the Earth, and then are already where the light left.
            self._warning = (
                "these states are from an earlier conversion, and were not moved back for the "
                "light time. For a body's place in the sky, name its first columns with "
                + argument("columns")
            )
        elif present and not (converted or self.is_followed):
            self._warning = "with no velocities, these were not moved back for the light time"
        if inward:
            _check_origin(positions)

    def applies_to(self, data: BaseRepresentation) -> bool:
        """Return whether some rows are to be moved back. If they cannot be, warn once."""
        if not (self.is_followed or self._warning):
            return False
        near = in_solar_system(data)
        if self._warning and near.any():
            warn_caller(self._warning)
            self._warning = ""
        if self.is_followed and near.any() and not near.all():
            raise InputError("it holds both bodies of the solar system and stars: part them")
        return self.is_followed and bool(near.any())


def _check_earlier_light(
    kind: str | None, target: FrameClass, *, shifted: bool, to_angles: bool
) -> None:
    """Warn if what an earlier conversion brought to the Earth is now taken for the other kind."""
    far, shifted = _is_far_from_earth(target), shifted or target is Geometric
    if kind == "apparent" and shifted:
        cause = "they have light time and aberration, which a change of centre does not take out"
    elif kind == "geometric" and far and not shifted:
        cause = "they are geometric, but an aberration was taken out of them, as "
        cause += f"{argument('to_center')} avoids"
    elif kind == "geometric" and to_angles and not shifted:
        cause = "they are geometric, and were not moved back for the light time"
    elif kind == "astrometric" and not far:
        cause = "they are a body's directions among the stars, and lack its range and its observer"
    else:
        return
    warn_caller(
        f"these states are from an earlier conversion: {cause}. To start from the first columns, "
        f"name them with {argument('columns')}"
    )


def _check_origin(positions: Positions) -> None:
    """Refuse a body's range from an origin that is not stated."""
    picks = positions.picks
    if positions.has_ranges and positions.origin_assumed:
        raise InputError(
            f"column {picks['distance'].field.name} is in {positions.units['distance'].unit}, "
            f"so the origin matters: give {argument('from_frame', 'GCRF')}, EME2000 or TOD for an "
            f"apparent place from the Earth, or {argument('from_frame', 'icrs')} for one from the "
            "solar system's barycentre"
        )


def check_observer(positions: Positions, end: BaseCoordinateFrame) -> None:
    """Refuse places that were seen from another body, and warn of a parallax that is not known."""
    viewpoint = positions.viewpoint
    if viewpoint is None or not positions.is_seen or is_catalogue_frame(end):
        return
    if viewpoint.origin not in ("earth", SITE):
        raise InputError(
            f"these places are {viewpoint}, where other light arrives than at the Earth. They "
            "convert only to a frame for stars, such as icrs. For any other, ask for the places "
            "from the Earth, or for geometric vectors"
        )
    site = site_of(end)
    if not viewpoint.is_located:
        warn_caller(
            "these places are from a site that the file does not locate, and keep its parallax. "
            "They hold only for that site"
        )
    elif "distance" not in positions.picks and metres_apart(site, viewpoint.site) > _SAME_SITE_M:
        origin = "the Earth's centre" if viewpoint.site is None else "another site"
        whose = "the site's parallax" if site is not None else "the parallax to the Earth's centre"
        warn_caller(
            f"these places are from {origin} and have no range, so they lack {whose}, up to 1° "
            "for the Moon. Ask Horizons for the range, its quantity 20"
        )


def _is_far_from_earth(frame: FrameClass) -> bool:
    return issubclass(frame, HELIOCENTRIC) or is_catalogue_frame(frame)
