"""Units in any letter case, alone or in a column's heading."""

import re

import astropy.units as u

from .decoding import plain

_SPELLINGS = {
    u.deg: "deg degs degree degrees ° º d:m:s dms dd:mm:ss",
    u.hourangle: "hourangle h:m:s hms hh:mm:ss",
    u.rad: "rad radian radians",
    u.arcmin: "arcmin arcmins arcminute arcminutes '",
    u.arcsec: "arcsec arcsecs arcsecond arcseconds asec as \" ''",
    u.mas: "mas milliarcsec milliarcsecond milliarcseconds marcsec",
    u.uas: "uas µas μas muas microarcsec microarcsecond microarcseconds",
    u.nm: "nm",
    u.micron: "um µm μm micron microns",
    u.mm: "mm",
    u.cm: "cm",
    u.m: "m metre metres meter meters",
    u.km: "km kilometre kilometres kilometer kilometers",
    u.imperial.ft: "ft foot feet",
    u.au: "au",
    u.lyr: "ly lyr lightyear lightyears",
    u.pc: "pc parsec parsecs",
    u.kpc: "kpc",
    u.Mpc: "mpc",
    u.us: "us µs μs usec microsec microsecond microseconds",
    u.ms: "ms msec millisec millisecond milliseconds",
    u.s: "s sec secs second seconds",
    u.min: "min mins minute minutes",
    u.h: "h hr hrs hour hours",
    u.day: "d day days",
    u.yr: "a y yr yrs year years",
    u.hyr: "cy century",
    u.km / u.s: "kms kmps kps",
    u.m / u.s: "mps",
    u.mas / u.yr: "masyr maspyr",
    u.deg_C: "c °c ºc degc deg_c celsius ℃",
    u.imperial.deg_F: "f °f ºf degf deg_f fahrenheit ℉",
    u.K: "k kelvin",
    u.Pa: "pa",
    u.hPa: "hpa mb mbar millibar",
    u.kPa: "kpa",
    u.bar: "bar",
    u.MHz: "mhz",
    u.GHz: "ghz",
    u.percent: "% percent",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
# Miriade gives a unit to each field of an angle. astropy reads them as a product, in any order.
_OF_FIELDS = {frozenset(("h", "min", "s")): "hms", frozenset(("deg", "arcmin", "arcsec")): "dms"}
# What a word means where an angle is wanted.
_AS_ANGLES = {u.h: u.hourangle, u.day: u.deg}
_RATE = re.compile(
    r"(.+?)(?: ?/ ?|[ _]per[ _]|_)(\w+)|(.+?)[ .*·]+([^\W\d]+)(?:\*\*|\^)?\(?(?:-1|⁻¹)\)?"
)
# A small step of a unit, as in 0.1mas or 10**-6".
_SCALED = re.compile(r"(0?\.0{0,12}1|1e-\d\d?|10\*\*-\d\d?)\s*([^\d\s.].*)")
_BRACKETS = re.compile(r"(.*?)[\s_]*[(\[{]([^()\[\]{}]*)[)\]}]")
_BEFORE_SUFFIX = re.compile(r"(?:,? in |[_ /,]+)", re.IGNORECASE)
_LONGEST = 80


def find_unit(text: str, like: u.UnitBase | None = None) -> u.UnitBase | None:
    """Return the unit that some text spells, if it spells one that converts to `like`."""
    text = plain(text).strip()
    if len(text) > _LONGEST:
        return None
    if text[:1] + text[-1:] in ("()", "[]", "{}", '""') and len(text) > 2:
        text = text[1:-1].strip()
    if labelled := re.fullmatch(r"[A-Za-z ]+\[(.+)\]", text):  # Gaia DR2 has Angle[deg].
        text = labelled[1]
    text = _OF_FIELDS.get(frozenset(text.split()), text)
    if scaled := _SCALED.fullmatch(text):
        unit = find_unit(scaled[2], like)
        return None if unit is None else u.Unit(float(scaled[1].replace("10**", "1e")) * unit)
    found = _word(text)
    if found is None and (rate := _RATE.fullmatch(text)):
        above, below = _word(rate[1] or rate[3]), _word(rate[2] or rate[4])
        if above is not None and below is not None and below.is_equivalent(u.s):
            found = above / below
    if found is None or like is None:
        return found
    if like.is_equivalent(u.deg):
        found = _AS_ANGLES.get(found, found)
    return found if found.is_equivalent(like, u.temperature()) else None


def writable_unit(unit: u.UnitBase | None, standard: str) -> u.UnitBase | None:
    """Return a unit as plain text if a standard lacks it: astropy would drop it, or raise."""
    if unit is not None:
        try:
            unit.to_string(standard)
        except ValueError:
            return u.UnrecognizedUnit(str(unit).replace(" / ", "/"))
    return unit


def split_heading(heading: str) -> tuple[str, str | None]:
    """Return a column's name, and the text of its unit: from "x (km)", "x_km" or "vx [km/s]".

    Whatever stands in final brackets is returned, unit or not, as in "RA (J2000)".
    """
    heading = plain(heading).strip()
    if len(heading) > _LONGEST:
        return heading, None
    if (brackets := _BRACKETS.fullmatch(heading)) and brackets[1]:
        return brackets[1], brackets[2].strip()
    for gap in _BEFORE_SUFFIX.finditer(heading, 1):
        suffix = heading[gap.end() :]
        # A lone letter is more often part of the name, as in v_y or pm_a.
        if suffix.lower() not in "acfky" and _is_spelled_out(suffix):
            return heading[: gap.start()], suffix
    return heading, None


def _is_spelled_out(text: str) -> bool:
    rate = _RATE.fullmatch(text)
    first = (rate[1] or rate[3]) if rate else text
    return first.lower() in _UNITS and find_unit(text) is not None


def _word(text: str) -> u.UnitBase | None:
    if text != "Mm" and text.lower() in _UNITS:
        return _UNITS[text.lower()]
    # astropy's parser takes a tenth of a second to refuse a word, looking for one to suggest.
    found = vars(u).get(text) if len(text) > 1 else None
    return found if isinstance(found, u.UnitBase) else None
