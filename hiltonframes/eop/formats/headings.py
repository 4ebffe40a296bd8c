"""What a column holds, from the names that people and programs give it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import astropy.units as u

from hiltonframes.exceptions import InputError, quoted
from hiltonframes.text.columns import Field
from hiltonframes.text.units import find_unit, split_heading

# Spelled in lower case, with letters and digits alone.
_QUANTITIES = {
    "x": "x xp px pmx xpole polex xpol xpm xwobble polarx polarmotionx xpolarmotion",
    "y": "y yp py pmy ypole poley ypol ypm ywobble polary polarmotiony ypolarmotion",
    "ut1": "ut1utc ut1minusutc ututc dut1 dut dut1utc ut1 deltaut1utc",
    "utc_ut1": "utcut1 utcminusut1",
    "ut1_tai": "ut1tai ut1minustai",
    "tai_ut1": "taiut1 taiminusut1",
    "tt_ut1": "ttut1 ttminusut1 deltat",
    "ut1r": "ut1r ut1rutc ut1rtai",
    "lod": "lod dlod lengthofday excesslod excesslengthofday",
    "dx": "dx dx2000 dx2000a dx2006 ddx cipdx dxcip",
    "dy": "dy dy2000 dy2000a dy2006 ddy cipdy dycip",
    "dpsi": "dpsi ddpsi dpsi1980 dpsi2000 dpsi2000a",
    "deps": "deps ddeps depsilon ddepsilon deps1980 depsilon1980 deps2000 deps2000a",
}
_OTHERS = {
    "status": "status type datatype flag ut1flag",
    "has_offsets": "haspoleoffsets",
    "leap_seconds": "taiutc taiminusutc dat leapseconds",  # Not read, but no part of the time.
}
_SPELLINGS = {
    word: name for name, words in (_QUANTITIES | _OTHERS).items() for word in words.split()
}
_OFFICIAL = ("x_pole", "y_pole", "ut1-utc", "lod", "dx", "dy")
_ERROR = "(?:sigma|sig|stddev|std|sd|error|err|er|uncertainty|unc|e)"
_GREEK = str.maketrans({"δ": "d", "ψ": "psi", "ε": "eps", "σ": "sigma"})
_REMARK = re.compile(r"iau|1980|2000|2006|itrf|bulletin", re.IGNORECASE)


@dataclass(frozen=True)
class Heading:
    """A column as the file describes it, our name for it or "", and the text of its unit."""

    field: Field
    name: str
    unit: str = ""

    @property
    def quantity(self) -> str:
        """The quantity whose value or error the column holds, or ""."""
        name = self.name.removeprefix("sigma_").removesuffix("_b")
        return name if name in _QUANTITIES else ""

    def factor(self, line: int | None) -> float | None:
        """Return the unit in radians or seconds, if one is stated."""
        if not self.unit or _REMARK.search(self.unit):
            return None
        like = u.s if "ut1" in self.quantity or self.quantity == "lod" else u.rad
        # The length of day may be in ms/day.
        if (unit := find_unit(re.sub(r"\s*/\s*d(ay)?$", "", self.unit), like)) is None:
            example = "s or ms" if like == u.s else "arcsec or mas"
            cause = f"{quoted(self.unit)} is not a unit for {quoted(self.field.name)}"
            raise InputError(f"{cause}, such as {example}", line)
        return float(unit.to(like))


def read_headings(fields: Sequence[Field]) -> list[Heading]:
    """Name each column but those of the time. A bare "error" belongs to the column before it."""
    headings: list[Heading] = []
    for field in fields:
        name, unit = _name(field.name), None
        if not name:
            stem, unit = split_heading(re.sub(r'(?<=\w)"$', ' "', field.name))
            name = _name(stem)
        if name == "sigma_":
            name = f"sigma_{headings[-1].name}" if headings and headings[-1].quantity else ""
        if field.name.lower() in ("min", "mn"):  # Here it is no minimum.
            field = replace(field, name="minute")
        headings.append(Heading(field, name, str(field.unit or unit or "")))
    # The IERS's own name for a quantity prevails over any other, as UT1-UTC does over DUT1.
    official = [heading for heading in headings if heading.field.name.lower() in _OFFICIAL]
    taken = {heading.name for heading in official}
    return [replace(h, name="") if h.name in taken and h not in official else h for h in headings]


def _name(text: str) -> str:
    # pandas numbers the repeats of a name.
    bare = _bare(re.sub(r"\.\d$", "", text))
    if bare in _SPELLINGS:
        return _SPELLINGS[bare]
    bare = bare.replace("delta", "d")
    if _SPELLINGS.get(bare) in _QUANTITIES:
        return _SPELLINGS[bare]
    if bare.startswith("bulb") and _SPELLINGS.get(bare[4:]) in _QUANTITIES:
        return f"{_SPELLINGS[bare[4:]]}_b"
    if re.fullmatch(_ERROR, bare):
        return "sigma_"
    for pattern in (f"{_ERROR}(.+)", f"(.+?){_ERROR}"):
        if (error := re.fullmatch(pattern, bare)) and _SPELLINGS.get(error[1]) in _QUANTITIES:
            return f"sigma_{_SPELLINGS[error[1]]}"
    return ""


def _bare(text: str) -> str:
    return re.sub("[^a-z0-9]", "", text[:80].lower().translate(_GREEK))
