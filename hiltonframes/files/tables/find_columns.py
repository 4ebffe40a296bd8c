"""Which columns of a table hold the position, its motion and its time."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from operator import attrgetter

import astropy.units as u
from astropy.coordinates import FK4, ICRS, BaseCoordinateFrame, frame_transform_graph
from astropy.time import Time

from hiltonframes.exceptions import InputError, argument, quoted
from hiltonframes.frames.facts import (
    FrameClass,
    is_catalogue_frame,
    is_local,
    is_terrestrial,
    twin_of,
)
from hiltonframes.frames.lending import set_attributes
from hiltonframes.text.columns import Cells, Field, as_text, squeezed, ucd_words, unit_of
from hiltonframes.text.decoding import plain
from hiltonframes.text.time_names import find_time
from hiltonframes.text.units import split_heading

from . import column_names as names
from .column_names import ANGLES, AXES, FAMILIES, OTHERS, PROPER_MOTIONS, VELOCITIES
from .record import Record
from .request import Request
from .systems import stated_frame, viewpoint_of

_PREFIXED = re.compile(r"(\w+?)_(?:ra|l|lon|az|ha|sgl|x)")
_BOTH_ANGLES = re.compile(r"coord\d?|coords|coordinates|radec")
_SIGN = re.compile(r"(?i)dec?_?(-|sign)")
_NOT_PLACES = {"stat.error", "arith.diff", "arith.rate", "instr.offset"}
_GROUPS = (ANGLES, PROPER_MOTIONS, AXES, VELOCITIES)


@dataclass(frozen=True)
class Pick:
    """The columns of one role, and how to take its part of them."""

    columns: tuple[int, ...]
    #: What the table says of it.
    field: Field
    part: Callable[[Cells], Cells] | None = None


@dataclass(frozen=True)
class Found:
    """The columns of a table by their roles, and their frame if the columns themselves tell it."""

    picks: dict[str, Pick]
    frame: BaseCoordinateFrame | None = None
    #: The key in `names.FAMILIES` of its angles, if they are plain columns.
    family: str | None = None
    #: Whether a conversion added these columns.
    converted: bool = False
    record: Record | None = None

    @property
    def first(self) -> Field:
        """The first column of the position."""
        return (self.picks.get("lon") or self.picks["x"]).field


def used_columns(fields: list[Field], named: Mapping[str, str]) -> list[int]:
    """Return the indices of the columns that would be read, or none if there is no position."""
    finder = _ColumnFinder(fields, named, None)
    try:
        found = finder.named_or_found()
    except InputError:
        return []
    picks = {} if found is None else found.picks
    return [index for pick in picks.values() for index in pick.columns]


def find_columns(fields: list[Field], request: Request, record: Record | None = None) -> Found:
    """Return the columns to read, or raise with the argument that would name them."""
    finder = _ColumnFinder(fields, request.columns, request.frame)
    found = finder.recorded(record) or finder.named_or_found()
    if found is None:
        own = names.components(request.frame or ICRS)
        angles, axes = ({own[role]: "NAME" for role in roles} for roles in (ANGLES, AXES))
        raise InputError(
            f"no columns of positions were found among {_listed(fields)}. Name them, or give "
            f"their numbers, with {argument('columns', **angles)} or {argument('columns', **axes)}"
        )
    for group in _GROUPS:
        have = [role for role in group if role in found.picks]
        if have and (missing := [role for role in group if role not in have]):
            raise InputError(
                f"column {found.picks[have[0]].field.name} has no {missing[0]} to go with it: "
                f"give {argument('columns', {missing[0]: 'NAME'})}, or "
                f"{argument('columns', {have[0]: ''})} to leave it out"
            )
    return found


def original_columns(fields: list[Field]) -> Found | None:
    """Return the columns of positions that no conversion added."""
    try:
        return _ColumnFinder(fields, {}, None).by_usual_names()
    except InputError:
        return None


class _ColumnFinder:
    """Gives columns their roles. `given` has the user's names by role, and `frame` is theirs."""

    def __init__(
        self, fields: list[Field], given: Mapping[str, str], frame: FrameClass | None
    ) -> None:
        self._fields, self._given, self._frame = fields, given, frame
        self._keys = [field.key for field in fields]

    def recorded(self, record: Record | None) -> Found | None:
        """Return the columns that the file's record names, unless the user asks for others."""
        if record is None or self._frame not in (None, type(record.frame)):
            return None
        given = self._given
        if any(given[role] != record.columns.get(role) for role in given.keys() & {"lon", "x"}):
            return None
        try:
            picks = {role: self._named(name) for role, name in record.columns.items()}
        except InputError:
            return None  # Its columns were since dropped or renamed.
        for role in record.units.keys() & picks.keys():  # pandas holds no units.
            if (field := picks[role].field).unit == "":
                picks[role] = replace(picks[role], field=replace(field, unit=record.units[role]))
        return self._completed(Found(picks, record.frame, converted=True, record=record))

    def named_or_found(self) -> Found | None:
        """Return the user's columns, or else the last that a conversion added, or else any."""
        given = self._given
        first = given.get("lon") or given.get("x")
        sets = list(self._converted())
        if first:
            index = self._named(first).columns
            if self._fields[index[0]].coord is not None:
                self._given = {role: name for role, name in given.items() if name != first}
                return self._completed(_of_sky_coord(index[0], self._fields[index[0]]))
            own = [s for s in sets if index in [pick.columns for pick in s.picks.values()]]
            kind = "x" if given.get("x") else "lon"
            axes = self._axes(names.axes_word(self._fields[index[0]])) if kind == "x" else {}
            found = own[0] if own else self._with_motions(kind, axes, self._family_of(index[0]))
            unwanted = (*ANGLES, *PROPER_MOTIONS, "distance") if kind == "x" else AXES + VELOCITIES
            picks = {role: pick for role, pick in found.picks.items() if role not in unwanted}
            return self._completed(replace(found, picks=picks))
        wanted = [s for s in sets if self._frame in (None, type(s.frame))]
        coords = (_of_sky_coord(n, f) for n, f in enumerate(self._fields) if f.coord is not None)
        chosen = wanted[-1] if wanted else next(coords, None) or self.by_usual_names()
        return None if chosen is None else self._completed(chosen)

    def by_usual_names(self) -> Found | None:
        frame = self._frame
        axes = self._axes(self._word_of_axes())
        vectors = self._with_motions("x", axes, None) if len(axes) == len(AXES) else None
        # Beside a star's angles, x and y are more likely pixels, and z a redshift.
        if vectors is not None and frame and not (is_catalogue_frame(frame) or is_local(frame)):
            return vectors
        for family in self._families():
            if angles := self._angles(family):
                return self._with_motions("lon", angles, family)
        return vectors

    def _axes(self, word: str, roles: tuple[str, ...] = AXES) -> dict[str, Pick]:
        """Pick the components whose names have a word such as "ecef", or else have none."""
        picks = {}
        for role in roles:
            found = self._matching(OTHERS[role][0])
            words = {names.axes_word(self._fields[n]): n for n in reversed(found)}
            if (index := words.get(word, words.get(""))) is not None:
                picks[role] = self._only(index)
        return picks

    def _word_of_axes(self) -> str:
        """Choose between sets of components, such as x_eci and x_ecef, by the frame."""
        fields = [self._fields[n] for n in self._matching(OTHERS["x"][0])]
        words = list(dict.fromkeys(map(names.axes_word, fields))) or [""]
        frame = self._frame
        if stated := [field for field in fields if field.system]:
            known = [field for field in stated if stated_frame(field) is not None]
            wanted = [field for field in known if self._is_wanted(field)]
            if frame is None or wanted:
                return names.axes_word((wanted or known or stated)[0])
        word = words[0] if frame is None or len(words) == 1 else names.word_for(frame, words)
        if word is None:
            advice = argument("columns", x="NAME")
            raise InputError(f"it has positions in {_listed(fields)}: give {advice}")
        return word

    def _is_wanted(self, field: Field) -> bool:
        """Return whether a column's system is the frame that the user names."""
        frame = stated_frame(field)
        return None not in (frame, self._frame) and twin_of(frame) is twin_of(self._frame)

    def _families(self) -> list[str]:
        frame = self._frame
        if frame is None:
            return list(FAMILIES)
        own = "ecliptic" if "ecliptic" in frame.name else names.components(frame)["lon"]
        return [family for family in dict.fromkeys((own, "lon")) if family in FAMILIES]

    def _family_of(self, index: int) -> str | None:
        """Return the family of angles that a column named by the user belongs to."""
        if self._frame is not None:
            return self._families()[0]
        field = self._fields[index]
        matching = (n for n, f in FAMILIES.items() if _is_angle(field, f.lon, f.ucds[0]))
        return next(matching, "ra")

    def _angles(self, name: str) -> dict[str, Pick]:
        family = FAMILIES[name]
        lons, lats = map(self._named_as_angle, (family.lon, family.lat), family.ucds)
        if name == "ra" and (split := self._angles_in_fields()):
            parts = {index for pick in split.values() for index in pick.columns}
            lons, lats = ([n for n in found if n not in parts] for found in (lons, lats))
            if not (lons and lats):
                return split
        if not (lons and lats):
            both = self._matching(_BOTH_ANGLES.pattern) if name == "ra" else []
            return self._halves(both[0], ANGLES) if both else {}
        lon = min(lons, key=self._rank)
        lat = min(lats, key=lambda n: (self._style(n) != self._style(lon), n < lon, abs(n - lon)))
        return {"lon": self._only(lon), "lat": self._only(lat)}

    def _named_as_angle(self, pattern: str, ucd: str = "") -> list[int]:
        return self._where(lambda field: _is_angle(field, pattern, ucd))

    def _rank(self, index: int) -> tuple[bool, ...]:
        """Put first angles in the user's frame, then a catalogue's own, main and decimal ones."""
        field, wanted = self._fields[index], self._frame
        stated, viewpoint = names.frame_in_name(field), viewpoint_of(field)
        return (
            not (viewpoint and self._is_wanted(field)),
            bool(viewpoint and viewpoint.light != "astrometric" and wanted is None),
            isinstance(stated, str) != (wanted is not None and not is_catalogue_frame(wanted)),
            wanted is not None and type(stated) is not wanted,
            field.name.startswith("_"),
            "meta.main" not in ucd_words(field),
            self._style(index)[-1],
            isinstance(stated, FK4),
            "2000" in field.name,
        )

    def _style(self, index: int) -> tuple[bool, str, bool]:
        """Return what two angles of one pair have in common."""
        field = self._fields[index]
        system = "".join(re.findall(r"icr|fk[45]|app|\d{4}", field.name.lower()))
        in_fields = re.search(r"[hd]:?m:?s", f"{field.name} {field.unit}".lower()) is not None
        return field.name.startswith("_"), system, in_fields

    def _angles_in_fields(self) -> dict[str, Pick]:
        """Pick angles that have a column for each field, and perhaps one for the sign."""
        raw = [squeezed(field.name) for field in self._fields]
        picks = {}
        for role, patterns in names.FIELDS_OF_ANGLES.items():
            found = [[n for n, key in enumerate(raw) if re.fullmatch(p, key)][:1] for p in patterns]
            # With no seconds beside it, ra_min is the edge of a box.
            if not all(found[:2]) or (raw[found[1][0]].endswith("min") and not found[2]):
                return {}
            signs = self._where(lambda field: _SIGN.fullmatch(field.name)) if role == "lat" else []
            picks[role] = self._joined([n for own in (signs, *found) for n in own])
        if raw[picks["lon"].columns[0]] == "rad":  # Degrees, as in ra_d, and not hours.
            picks["lon"] = replace(picks["lon"], field=replace(picks["lon"].field, unit=u.deg))
        return picks

    def _with_motions(self, kind: str, picks: dict[str, Pick], family: str | None) -> Found:
        """Add to a position the other columns that belong to it."""
        frame = self._frame
        if kind == "x":
            word = names.axes_word(picks["x"].field) if "x" in picks else ""
            return Found(picks | self._axes(word, VELOCITIES))
        if family is not None:
            patterns = FAMILIES[family]
            for role, ucd in zip(PROPER_MOTIONS, patterns.ucds, strict=True):
                found = self._matching(getattr(patterns, role)) or self._proper_motions_of(ucd)
                picks = picks | ({role: self._only(found[0])} if found else {})
        if "lon" in picks and picks["lon"].part and (both := self._matching("pm")):
            picks = self._halves(both[0], PROPER_MOTIONS) | picks
        lengths = ["parallax", "distance"]
        if frame is not None and not is_catalogue_frame(frame):
            lengths = ["height", "distance"] if is_terrestrial(frame) else ["distance"]
        given = [role for role in ("parallax", "distance", "height") if role in self._given]
        for role in [] if any(self._given[role] for role in given) else lengths:
            if role not in given and (pick := self._other(role)):
                picks = picks | {role: pick}
                break
        if speed := self._other("radial_velocity"):
            picks = picks | {"radial_velocity": speed}
        return Found(picks, family=family)

    def _completed(self, found: Found) -> Found:
        """Add the epoch and the time, and let the user's columns replace those found."""
        picks = dict(found.picks)
        given = self._given
        moving = bool(given.get("pm_lon", "pm_lon" in picks))
        # Beside VizieR's RAJ2000, a column of epochs may be that of other positions.
        own_epoch = "lon" not in picks or not re.fullmatch("_?RAJ2000", picks["lon"].field.name)
        if moving and own_epoch and "epoch" not in picks and (epoch := self._other("epoch")):
            picks["epoch"] = epoch
        if "time" not in picks and (time := self._time(picks)):
            picks["time"] = time
        for role, name in given.items():
            group = next((group for group in _GROUPS if role in group), (role,))
            if not name:
                picks = {own: pick for own, pick in picks.items() if own not in group}
            elif len(group) == 2 and given.get(group[0]) == given.get(group[1]):
                picks |= self._halves(self._named(name).columns[0], group)
            else:
                picks[role] = self._named(name)
        if "lon" in picks and "lat" not in picks:
            family = FAMILIES[self._family_of(picks["lon"].columns[0]) or "ra"]
            lats = self._named_as_angle(family.lat)
            picks |= {"lat": self._only(lats[0])} if len(lats) == 1 else {}
        if "pm_lon" not in picks:
            picks.pop("radial_velocity", None)
        order = [*ANGLES, *AXES]
        return replace(found, picks={role: picks[role] for role in order if role in picks} | picks)

    def _time(self, picks: Mapping[str, Pick]) -> Pick | None:
        taken = {index for pick in picks.values() for index in pick.columns}
        # A report on several craft may give each its own time.
        craft = picks["x"].field.group.partition(".")[0] if "x" in picks else ""
        if craft and self._where(lambda field: field.clock.scale and field.group == craft):
            taken |= {*self._where(lambda field: field.group not in ("", craft))}
        found = find_time(self._fields, taken, by_ucd="pm_lon" not in picks)
        return self._joined(found) if len(found) > 1 else self._only(found[0]) if found else None

    def _converted(self) -> Iterator[Found]:
        """Yield each set of columns that are named as `convert` names them."""
        bare = {split_heading(f.name)[0].lower(): n for n, f in enumerate(self._fields)}
        prefixes = (match[1] for name in bare if (match := _PREFIXED.fullmatch(name)))
        for prefix in dict.fromkeys(prefixes):
            frame = frame_transform_graph.lookup_name(prefix)
            if frame is not None and not prefix.startswith("skyoffset"):  # It needs its origin.
                own = {role: f"{prefix}_{name}" for role, name in names.components(frame).items()}
                own |= {v: f"{prefix}_v{v[-1]}" for v in VELOCITIES if own[v] not in bare}
                picks = {role: self._only(bare[name]) for role, name in own.items() if name in bare}
                if set(AXES) <= picks.keys():
                    picks = {role: picks[role] for role in AXES + VELOCITIES if role in picks}
                if set(AXES) <= picks.keys() or set(ANGLES) <= picks.keys():
                    yield Found(picks, frame(), converted=True)

    def _other(self, role: str) -> Pick | None:
        pattern, ucds = OTHERS[role]
        found = self._matching(pattern) or self._where(lambda field: ucd_words(field)[0] in ucds)
        if role == "distance":
            # One on the sky is from the centre of a search.
            found = [n for n in found if unit_of(self._fields[n], u.deg) is None]
        return self._only(found[0]) if found else None

    def _proper_motions_of(self, ucd: str) -> list[int]:
        return self._where(lambda field: ucd_words(field)[:2] == ["pos.pm", ucd])

    def _where(self, test: Callable[[Field], object]) -> list[int]:
        return [n for n, field in enumerate(self._fields) if test(field)]

    def _matching(self, pattern: str) -> list[int]:
        return [n for n, key in enumerate(self._keys) if re.fullmatch(pattern, key)]

    def _only(self, index: int) -> Pick:
        """Pick a column, unless another has the very same name."""
        field = self._fields[index]
        if any(other.name == field.name for other in self._fields[index + 1 :]):
            advice = f"give the number of one in {argument('columns')}"
            raise InputError(f"two columns are called {field.name}: {advice}")
        return Pick((index,), field=field)

    def _joined(self, indices: list[int]) -> Pick:
        label = "+".join(self._fields[n].name for n in indices)
        first = self._fields[indices[0]]
        return Pick(tuple(indices), field=replace(first, name=label, unit="", default_unit=""))

    def _halves(self, index: int, roles: tuple[str, ...]) -> dict[str, Pick]:
        """Pick the two halves of a column whose cells hold both of a pair."""
        field = self._fields[index]
        return {role: Pick((index,), field, _half_of(which)) for which, role in enumerate(roles)}

    def _named(self, name: str) -> Pick:
        """Pick what the user names: a column, its number, or several joined by +."""
        name = name.strip()
        ways = (
            [field.name == name for field in self._fields],
            [field.name.lower() == name.lower() for field in self._fields],
            [str(n + 1) == name for n in range(len(self._fields))],
            [key == squeezed(name) != "" and "+" not in name for key in self._keys],
        )
        if found := next((way for way in ways if any(way)), None):
            index = found.index(True)
            return Pick((index,), self._fields[index]) if found is ways[2] else self._only(index)
        if name.endswith(".obstime"):
            (index,) = self._named(name.removesuffix(".obstime")).columns
            if self._fields[index].coord is not None:
                return Pick((index,), Field(name), attrgetter("obstime"))
        if "+" in name:
            # A name may have its own +, as in Time (UTC+2).
            parts = re.split(r"\+(?![^()\[\]]*[)\]])", name)
            if len(parts) > 1:
                return self._joined([self._named(part).columns[0] for part in parts])
        raise InputError(f"no column is called {quoted(name)}. There are {_listed(self._fields)}")


def _is_angle(field: Field, pattern: str, ucd: str) -> bool:
    """Return whether a column is a certain angle, by its name or by its UCD."""
    words = ucd_words(field)
    has_ucd = words[0] == ucd != "" and _NOT_PLACES.isdisjoint(words)
    return has_ucd or names.match_angle(pattern, field) is not None


def _listed(fields: list[Field]) -> str:
    shown = ", ".join(quoted(field.name) for field in fields[:12])
    return shown + (f" and {len(fields) - 12} more" if fields[12:] else "")


def _of_sky_coord(index: int, field: Field) -> Found:
    """Pick the components of a column that is a SkyCoord."""
    coord = field.coord
    assert coord is not None
    frame = coord.frame
    motion = frame.data.differentials.get("s")
    if "x" in frame.data.components or "d_x" in getattr(motion, "components", ()):
        parts = {role: f"cartesian.{role}" for role in AXES}
        parts |= {f"v_{axis}": f"velocity.d_{axis}" for axis in AXES if motion is not None}
    else:
        parts = {role: f"spherical.{role}" for role in ANGLES}
        if "distance" in frame.data.components:
            parts["distance"] = "spherical.distance"
        if "d_lat" in getattr(motion, "components", ()):
            own = names.components(type(frame))
            parts |= {role: own[role] for role in PROPER_MOTIONS}
            if "d_distance" in motion.components:
                parts["radial_velocity"] = "radial_velocity"
    picks = {
        role: Pick((index,), Field(field.name, attrgetter(part)(coord).unit), attrgetter(part))
        for role, part in parts.items()
    }
    attributes = set_attributes(frame)
    is_epoch = "pm_lon" in picks and is_catalogue_frame(type(frame))
    if isinstance(coord.obstime, Time) and (is_epoch or not coord.obstime.isscalar):
        pick = Pick((index,), Field(f"{field.name}.obstime"), attrgetter("obstime"))
        picks["epoch" if is_epoch else "time"] = pick
        if not coord.obstime.isscalar:
            attributes.pop("obstime", None)
    if arrays := [name for name, value in attributes.items() if getattr(value, "shape", ())]:
        cause = f"has its own {arrays[0]} for each row"
        raise InputError(f"column {field.name} {cause}: use transform_to")
    return Found(picks, type(frame)(**attributes))


def _half_of(which: int) -> Callable[[Cells], list[str]]:
    """Return what takes the first or second value from cells that hold two, as "01 00 +04 30"."""

    def half(cell: str) -> str:
        words = re.sub(r"(?<=[\ds])([-+])", r" \1", plain(cell).replace(", ", " ")).split()
        signed = [n for n, word in enumerate(words) if n and word[0] in "+-"]
        if not signed and (len(words) % 2 or words == ["No", "Coord."]):
            return "" if len(words) == 2 else cell
        cut = signed[0] if signed else len(words) // 2
        return " ".join(words[cut:] if which else words[:cut])

    return lambda cells: list(map(half, as_text(cells)))
