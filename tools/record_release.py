"""Record what a release promises: its public names and flags, and pickles of its classes.

Run it once at each release, with the oldest supported astropy and NumPy, whose pickles every
later version of those can read::

    python tools/record_release.py tests/data
"""

import argparse
import dataclasses
import inspect
import io
import json
import pickle
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import astropy.units as u
from astropy.coordinates import (
    GCRS,
    TEME,
    BaseCoordinateFrame,
    CartesianRepresentation,
    EarthLocation,
    SkyCoord,
)
from astropy.table import QTable
from astropy.time import Time

import hiltonframes as hf
from hiltonframes.cli import options

TIME = Time(["2020-01-03", "2020-01-05 06:00"])
SITE = EarthLocation(lon=-1 * u.deg, lat=52 * u.deg)
STARS = SkyCoord([0, 90, 200, 300], [0, 30, -40, 70], unit="deg")
FIXED = hf.EOP.fixed(xp=0.1 * u.arcsec, ut1_utc=-0.2 * u.s, dx=0.3 * u.mas)
ORBIT = """CCSDS_OEM_VERS = 3.0
META_START
CENTER_NAME = EARTH
REF_FRAME = TOD
TIME_SYSTEM = UTC
META_STOP
2020-01-03T00:00:00 6800 0 0 0 4.8 6.0
"""


def interface() -> dict[str, Any]:
    """Return the public names with their parameters and members, and the command's flags."""
    names = {name: _described(getattr(hf, name)) for name in hf.__all__}
    (commands,) = (a for a in options._parser()._actions if isinstance(a.choices, dict))
    return {"names": names, "commands": {n: _flags(p) for n, p in commands.choices.items()}}


def samples() -> Iterator[tuple[str, Any]]:
    """Yield an object of each public class."""
    # These come first: release 0.1 could pickle a rotation only while it held no fitted series.
    yield "FrameRotation", hf.rotation(GCRS(), hf.EME2000(frame_bias=3))
    yield "FrameRotation of date", hf.rotation(hf.EME2000(obstime=TIME), hf.MeanOfDate)
    yield "FrameRotation, frozen", hf.rotation(GCRS(), hf.MeanOfDate(axes_epoch=TIME))
    yield "FrameRotation, turning", hf.rotation(TEME(obstime=TIME), hf.ITRS(eop=FIXED))
    yield "FrameRotation at a site", hf.rotation(hf.HADec(location=SITE), hf.AltAz)

    for name, frame in _frames():
        yield name, STARS[:2].transform_to(frame)
    rotating = STARS.transform_to(hf.J2000Dynamical(frame_bias=3))
    yield "BiasIdentification", hf.identify_bias(rotating, STARS, 0.1 * u.mas)
    yield "EOP", hf.EOP.table(tides=False, outside="raise")
    yield "EOPError", hf.EOPError("the cause")
    yield "EOPSigma", FIXED.at(TIME).sigma
    yield "EOPValues", FIXED.at(TIME)
    yield "EOPWarning", hf.EOPWarning("the cause")
    yield "FrameBias", hf.FrameBias(*[-6, 17, 40, 55] * u.mas)
    known = SkyCoord(CartesianRepresentation(7e6, 0, 0, u.m), frame="gcrs", obstime=TIME[0])
    unknown = CartesianRepresentation(7e6, 0.4955, -0.5639, u.m)
    yield "FrameIdentification", hf.identify_frame(unknown, known)
    message = hf.read_oem(io.StringIO(ORBIT))
    yield "OrbitMessage", message
    yield "OrbitSegment", message.segments[0]
    yield "Rotator", hf.rotator(GCRS(), hf.ITRS(eop=FIXED), TIME[0])
    yield "TimeMismatchWarning", hf.TimeMismatchWarning("the cause")
    yield "Observation", hf.observe(STARS[:2], TIME[0], SITE, eop=FIXED)
    craft = message.segments[0].states[0]
    craft = SkyCoord(GCRS(craft.data, obstime=TIME[0]))
    yield "Observation, in orbit", hf.observe(STARS[:2], TIME[0], craft, eop=FIXED)
    yield "FrameIdentification, of a unit", hf.identify_frame([7e3, 0, 0] * u.m, known)


def containers() -> Iterator[tuple[str, Any]]:
    """Yield each frame in the other things that hold one. Their stars are those of `samples`."""
    for name, frame in _frames():
        stars = STARS[:2].transform_to(frame)
        yield f"{name}, empty", frame
        yield f"{name}, bare", stars.frame
        yield f"{name}, in a table", QTable({"place": stars})
        yield f"{name}, as offsets", stars.transform_to(stars[0].skyoffset_frame())


def _frames() -> Iterator[tuple[str, BaseCoordinateFrame]]:
    attributes = {
        "obstime": TIME[0],
        "location": SITE,
        "frame_bias": 3,
        "pn_model": "2000A",
        "eop": FIXED,
    }
    for name in hf.__all__:
        kind = getattr(hf, name)
        if _is_frame(kind):
            yield name, kind(**{k: v for k, v in attributes.items() if k in kind.frame_attributes})


def _is_frame(value: Any) -> bool:
    return inspect.isclass(value) and issubclass(value, BaseCoordinateFrame)


def _described(value: Any) -> dict[str, Any]:
    if not inspect.isclass(value):
        return {"parameters": _parameters(value)} if callable(value) else {}
    own = {
        name: getattr(value, name)
        for base in value.__mro__
        if base.__module__.startswith("hiltonframes")
        for name in vars(base)
        if not name.startswith("_") and name not in getattr(value, "frame_attributes", ())
    }
    members = {n: _parameters(m) if inspect.isroutine(m) else None for n, m in own.items()}
    if dataclasses.is_dataclass(value):
        members |= {f.name: None for f in dataclasses.fields(value) if not f.name.startswith("_")}
    described: dict[str, Any] = {"members": members}
    if _is_frame(value):
        components = value().representation_component_names
        described |= {"name": value.name, "components": list(components)}
        described["attributes"] = list(value.frame_attributes)
    elif issubclass(value, Exception):
        described["bases"] = [base.__name__ for base in value.__mro__]
    else:
        described["parameters"] = _parameters(value)
    return described


def _parameters(function: Callable[..., Any]) -> list[str]:
    """Return each public parameter as its kind, its name, and its default if it has one."""
    return [
        f"{p.kind.name} {p.name}" + ("" if p.default is p.empty else f"={p.default!s}")
        for p in inspect.signature(function).parameters.values()
        if not p.name.startswith("_")
    ]


def _flags(parser: argparse.ArgumentParser) -> dict[str, list[str] | None]:
    """Return each flag with the words that it accepts, if it has a list of them."""
    return {
        flag: None if action.choices is None else list(action.choices)
        for action in parser._actions
        for flag in action.option_strings
    }


def _pickled(objects: Iterator[tuple[str, Any]]) -> bytes:
    """Pickle each object apart, so that one that fails to load spoils no other."""
    return pickle.dumps({name: pickle.dumps(value) for name, value in objects})


def main() -> None:
    """Write those of this release's records that are missing, and never over an earlier one."""
    folder, release = Path(sys.argv[1]), hf.__version__.rpartition(".")[0]
    records: dict[str, Callable[[], bytes]] = {
        f"saved-by-{release}.pickle": lambda: _pickled(samples()),
        f"containers-of-{release}.pickle": lambda: _pickled(containers()),
        f"interface-of-{release}.json": lambda: f"{json.dumps(interface(), indent=1)}\n".encode(),
    }
    for name, record in records.items():
        if (folder / name).exists():
            print(f"{name} exists, and is kept")
        else:
            (folder / name).write_bytes(record())


if __name__ == "__main__":
    main()
