"""The comments that this package adds to a segment, for what its keys cannot say."""

import re
from collections.abc import Iterable
from pathlib import PurePath

from hiltonframes.eop import EOP
from hiltonframes.exceptions import argument, note

from .axes import RECORDED, Keys, is_earth_fixed

_PREFIX = "hiltonframes: "
_ATTRIBUTE = re.compile(rf"{_PREFIX}(\S+) has ({'|'.join(RECORDED)}) = (.+)")
_RESTS_ON = "rests on the Earth orientation file"
_WITHOUT_A_FILE = re.compile(r"iers|zero|astropy|(fixed|table)\((?!.*source).*\)", re.IGNORECASE)
_ALONG_THE_ORBIT = ("RTN", "RSW", "RIC", "QSW", "TNW", "NTW", "VNC", "UVW", "LVLH")


def comments_for(metadata: Keys, attributes: Keys, covariances: Iterable[str | None]) -> list[str]:
    """Return comments that say what the keys cannot."""
    name, comments = metadata["REF_FRAME"], []
    for key, value in attributes.items():
        if key == "eop" and (file := _file_of(value)):
            comments.append(f"{name} {_RESTS_ON} {PurePath(file).name}")
        else:
            comments.append(f"{name} has {key} = {value}")
    # A reader might otherwise build those axes from the Earth-fixed velocity.
    if is_earth_fixed(name):
        comments += [
            f"{axes} axes follow the inertial orbit, not the Earth-fixed velocity"
            for axes in dict.fromkeys(covariances)
            if axes and is_along_the_orbit(axes)
        ]
    return [_PREFIX + comment for comment in comments]


def on_the_model(metadata: Keys, attributes: Keys) -> tuple[str, ...]:
    """Return a comment for states that were turned by another model than their name implies."""
    name = metadata["REF_FRAME"]
    # SANA's registry defines MOD_EARTH by the precession of 1976.
    if name not in ("MOD_EARTH", "MOE_EARTH") or "pn_model" in attributes:
        return ()
    return (f"{_PREFIX}{name} follows the precession of IAU 2006, not that of 1976",)


def split_comments(
    comments: Iterable[str], metadata: Keys
) -> tuple[dict[str, str], tuple[str, ...]]:
    """Return the attributes that `comments_for` recorded, and the other comments."""
    attributes, others = {}, []
    for comment in comments:
        match = _ATTRIBUTE.fullmatch(comment.strip())
        # Another program may have changed the frame and kept the comment. No comment opens a file.
        if (
            match
            and match[1] == metadata.get("REF_FRAME")
            and (match[2] != "eop" or _WITHOUT_A_FILE.fullmatch(match[3]))
        ):
            attributes[match[2]] = match[3]
        else:
            others.append(comment)
        if comment.startswith(f"{_PREFIX}{metadata.get('REF_FRAME')} {_RESTS_ON}"):
            said = comment.removeprefix(_PREFIX)[:200]
            note(f"the message's {said}, which is used only if given with {argument('eop')}")
    return attributes, tuple(others)


def is_along_the_orbit(name: str) -> bool:
    """Return whether a COV_REF_FRAME has the orbit's own axes, such as RTN."""
    return name.upper().startswith(_ALONG_THE_ORBIT)


def is_ours(comment: str) -> bool:
    """Return whether `comments_for` wrote a comment, which then holds for one frame only."""
    return comment.startswith(_PREFIX)


def _file_of(eop: str) -> str | None:
    source = EOP.parse(eop).source
    return None if source == "astropy" else source
