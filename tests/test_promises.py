"""What each release promised: its programs keep working, and what it stored keeps opening.

The expected values are the records that ``tools/record_release.py`` made with that release.
"""

import copy
import dataclasses
import io
import json
import pickle
import re
import runpy
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import ICRS, BaseCoordinateFrame, SkyCoord
from astropy.table import QTable, vstack
from astropy.time import Time

import hiltonframes as hf
from hiltonframes.functions.observation import NoHorizonError

from .helpers import SITE, TIME, apart, frame_at, stars

DATA = Path(__file__).parent / "data"
RECORDER = runpy.run_path(str(Path(__file__).parents[1] / "tools" / "record_release.py"))
ROUNDING = re.compile(r"[\d.]+e-\d+")
RELEASES = sorted(path.stem.removeprefix("interface-of-") for path in DATA.glob("interface-of-*"))
PICKLES = {
    (release, name): stored
    for release in RELEASES
    for record in ("saved-by", "containers-of")
    for name, stored in pickle.loads((DATA / f"{record}-{release}.pickle").read_bytes()).items()
}
FRAMES = [name for name in hf.__all__ if hasattr(getattr(hf, name), "frame_attributes")]


def interface_of(release):
    return json.loads((DATA / f"interface-of-{release}.json").read_text())


def assert_callable_as_before(old, new, name):
    positional = [p for p in old if p.startswith("POSITIONAL")]
    assert new[: len(positional)] == positional, name
    assert set(old) <= set(new), name
    assert all("=" in p or p.startswith("VAR_") for p in set(new) - set(old)), name


@pytest.fixture(scope="module")
def today():
    return dict(RECORDER["samples"]()) | dict(RECORDER["containers"]())


@pytest.mark.parametrize("release", RELEASES)
def test_names_parameters_and_attributes_are_kept(release):
    now = RECORDER["interface"]()["names"]
    for name, old in interface_of(release)["names"].items():
        new = now[name]
        assert_callable_as_before(old.get("parameters", []), new.get("parameters", []), name)
        for member, parameters in old.get("members", {}).items():
            assert_callable_as_before(parameters or [], new["members"][member] or [], member)
        for key in ("attributes", "bases"):
            assert set(old.get(key, ())) <= set(new.get(key, ())), name
        for key in ("name", "components"):
            assert new.get(key) == old.get(key), name


@pytest.mark.parametrize("release", RELEASES)
def test_an_old_frame_gains_no_attribute_that_a_skycoord_could_lend_it(release):
    old = {n: set(d.get("attributes", ())) for n, d in interface_of(release)["names"].items()}
    in_use = set().union(*old.values())
    for name in filter(old.get, old):
        assert set(getattr(hf, name).frame_attributes) & in_use == old[name]


@pytest.mark.parametrize("release", RELEASES)
def test_the_commands_flags_are_kept(release):
    now = RECORDER["interface"]()["commands"]
    for command, flags in interface_of(release)["commands"].items():
        for flag, words in flags.items():
            accepted = now[command][flag]
            assert accepted is None or set(words) <= set(accepted), flag


def test_every_public_class_has_a_sample(today):
    assert {name for name in hf.__all__ if isinstance(getattr(hf, name), type)} <= today.keys()


def limit_for(old):
    """In µas. Release 0.1 bent a site's light as the geocentre's, 0.23 off for these stars."""
    return 0.02 if getattr(old, "location", None) is None else 0.25


def is_unset(stored, name):
    try:
        return getattr(stored, name) is None
    except NoHorizonError:
        return True


def assert_same(old, new):
    assert type(old) is type(new)
    if isinstance(old, SkyCoord | BaseCoordinateFrame):
        # The origin of offsets is itself a result, which may differ as the stars do.
        if getattr(old, "origin", None) is None:
            assert old.is_equivalent_frame(getattr(new, "frame", new))
        else:
            assert_same(old.origin, new.origin)
        if old.has_data:
            assert apart(old, new).max() < limit_for(old)
    elif isinstance(old, hf.FrameRotation):
        np.testing.assert_allclose(old.matrix, new.matrix, rtol=0, atol=1e-15)
        np.testing.assert_allclose(old.rate.value, new.rate.value, rtol=0, atol=1e-19)
    elif isinstance(old, hf.Rotator):
        np.testing.assert_allclose(old.state_matrix(60.0), new.state_matrix(60.0), atol=1e-15)
    elif isinstance(old, Time):
        assert np.all(old == new)
    elif isinstance(old, tuple):
        for one, other in zip(old, new, strict=True):
            assert_same(one, other)
    elif isinstance(old, QTable):
        for column in old.colnames:
            assert_same(old[column], new[column])
    elif isinstance(old, np.ndarray) and old.dtype.kind == "f":
        assert u.allclose(old, new, rtol=1e-5, atol=1e-9 * np.abs(new).max(initial=0))
    elif dataclasses.is_dataclass(old):
        for field in dataclasses.fields(old):
            # What a later release added may be absent, but must be there to ask for.
            if not is_unset(old, field.name):
                assert_same(getattr(old, field.name), getattr(new, field.name))
    else:
        # A residual at the level of rounding differs from one NumPy to the next.
        assert ROUNDING.sub("", str(old)) == ROUNDING.sub("", str(new))


@pytest.mark.parametrize(("release", "name"), PICKLES)
def test_pickles_open_whole(release, name, today):
    assert_same(pickle.loads(PICKLES[release, name]), today[name])


def coordinates_in(stored):
    """Yield each coordinate and frame that an object holds."""
    if isinstance(stored, SkyCoord | BaseCoordinateFrame):
        yield stored
    elif isinstance(stored, QTable):
        yield from (column for column in stored.itercols() if isinstance(column, SkyCoord))
    elif isinstance(stored, hf.OrbitSegment):
        yield stored.states
    elif isinstance(stored, hf.OrbitMessage):
        yield from (segment.states for segment in stored.segments)
    elif dataclasses.is_dataclass(stored):
        for field in dataclasses.fields(stored):
            if not is_unset(stored, field.name):
                yield from coordinates_in(getattr(stored, field.name))


def use(coord):
    """Do with a coordinate what its owner would: slice, copy, stack, compare and save it."""
    if not coord.has_data:
        assert coord.copy().is_equivalent_frame(coord)
        coord = coord.realize_frame(stars(2).data)
    # astropy cannot pickle a column apart from its table, in any frame, but it can a copy.
    saved = pickle.dumps(coord.copy())
    for same in (coord[:], coord.copy(), copy.deepcopy(coord), pickle.loads(saved)):
        assert np.all(same == coord)
    assert coord[0].separation(coord)[0] < 1e-4 * u.uas
    table = QTable({"place": SkyCoord(coord)})
    if getattr(coord.obstime if hasattr(coord, "obstime") else None, "shape", ()) == ():
        assert np.all(vstack([table, table])["place"][len(coord) :] == coord)
    if getattr(coord, "origin", None) is None:  # astropy cannot write offsets, in any frame.
        table.write(text := io.StringIO(), format="ascii.ecsv")
        assert apart(QTable.read(text.getvalue(), format="ascii.ecsv")["place"], coord).max() < 1e-3


@pytest.mark.parametrize(("release", "name"), PICKLES)
def test_what_was_pickled_can_be_used(release, name, today):
    old = pickle.loads(PICKLES[release, name])
    for again in (copy.copy(old), copy.deepcopy(old), pickle.loads(pickle.dumps(old))):
        assert_same(again, today[name])
    for coord in coordinates_in(old):
        use(coord)
    assert " at 0x" not in repr(old)


@pytest.mark.parametrize(
    ("release", "name"), [key for key in PICKLES if key[1].partition(",")[0] in FRAMES]
)
def test_pickled_coordinates_transform_and_mix_with_new_ones(release, name, today):
    (old,) = coordinates_in(pickle.loads(PICKLES[release, name]))
    (new,) = coordinates_in(today[name])
    catalogue = RECORDER["STARS"][:2]
    assert apart(catalogue.transform_to(old), catalogue.transform_to(new)).max() < limit_for(old)
    if old.has_data:
        assert apart(old.transform_to(ICRS()), catalogue).max() < limit_for(old)
    if old.has_data and getattr(old, "origin", None) is None:
        stacked = vstack([QTable({"place": SkyCoord(part)}) for part in (old, new)])["place"]
        assert np.all(stacked[:2] == old)
        assert np.all(stacked[2:] == new)


@pytest.mark.parametrize("name", FRAMES)
def test_a_pickle_may_lack_any_attribute(name):
    """Each attribute in turn stands for one that a later release adds."""
    kind = getattr(hf, name)
    frame = frame_at(kind, TIME, location=SITE, frame_bias=3, eop="zero")
    whole = frame.realize_frame(stars(2).data, representation_type="cartesian")
    for gained in kind.frame_attributes:
        old = kind.__new__(kind)
        old.__setstate__({key: value for key, value in vars(whole).items() if key != f"_{gained}"})
        assert old.is_frame_attr_default(gained)
        assert old.representation_type is whole.representation_type
        assert np.all(old[:] == whole.replicate(**{gained: None}))


def test_a_subclass_keeps_its_own_state_when_it_gains_an_attribute():
    class Labelled(hf.ITRS):
        def __init__(self, *args, label, **kwargs):
            super().__init__(*args, **kwargs)
            self.label = label

    state = vars(Labelled(stars(2).data, label="A"))
    old = Labelled.__new__(Labelled)
    old.__setstate__({key: value for key, value in state.items() if key != "_itrf"})
    assert (old.label, old.itrf) == ("A", None)


@pytest.mark.parametrize("release", RELEASES)
def test_the_stages_of_an_old_observation_are_its_own(release):
    old = pickle.loads(PICKLES[release, "Observation"])
    before = old.bcrs.copy(), old.altaz.copy()
    old.astrometric[0], old.observed[0] = old.astrometric[1], old.observed[1]
    assert np.all(old.bcrs == before[0])
    assert np.all(old.altaz == before[1])
